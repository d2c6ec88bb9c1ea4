import subprocess
import sys

import pytest
from support import PROPOSAL

SCRIPT = "import sys; from annexure.cli.main import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        (["--help"], "sympy scipy numpy lark pydantic"),
        (["sweep", "--help"], "sympy scipy numpy"),
        (["check", PROPOSAL], "scipy numpy jinja2 docx xlsxwriter openpyxl xlrd holidays tomlkit pyarrow"),
    ],
)
def test_only_what_is_used_is_imported(words, unwanted):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *words], capture_output=True, text=True)
    assert "annexure.cli.main" in done.stderr and not set(unwanted.split()) & set(done.stderr.split())
