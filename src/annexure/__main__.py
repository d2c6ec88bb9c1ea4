from annexure.cli.main import run

run()
