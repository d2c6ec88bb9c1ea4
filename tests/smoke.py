"""Runs each main job once, and so calls on every library that Annexure depends on.

It needs no test tools, so it runs in any environment where `annexure[all]` is installed: `python tests/smoke.py`.
CI runs it on the lowest versions that pyproject.toml allows, and on each later Python.
"""

import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
import urllib.request
import zipfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path

from annexure.cli.main import main

ATCO, PROPOSAL = "atco-2015/tariff-variation", "atco-2015/cases/2016-proposal"
RULES = """
input price : $
input cost[year] : $
require cap: 4 * price <= $50
find rate vary r : % from 5% subject to 100 * (1 + r)^2 = 121
let days = business_days(2016-04-26, 2, "AU-NSW")
"""


def run(line, status=0):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        found = main(line.split())
    assert found == status, f"annexure {line} gave status {found}\n{out.getvalue()}{err.getvalue()}"
    return out.getvalue()


def text_of(document):
    with zipfile.ZipFile(document) as archive:
        return "".join(archive.read(name).decode() for name in archive.namelist() if name.endswith(".xml"))


def check_and_report():
    assert "$216.41" in run("check atco-2015/cases/2016-submission --report report.docx", 1)
    assert "FAIL" in text_of("report.docx")
    assert json.loads(run(f"check {PROPOSAL} --json --report report.html"))["verdict"] == "pass"
    assert "PASS" in Path("report.html").read_text(encoding="utf-8")


def calculate():
    # 25 April is Anzac Day, and 1.1 squared is 1.21.
    shown = run("eval cap.toml rate.r days")
    assert "10" in shown and re.search(r"22\D+2016|2016-04-22", shown), shown
    assert "Anzac Day".lower() in run("explain cap.toml days").lower()


def solve():
    run("solve cap.toml --vary price --maximise price --output best.toml")
    assert "12.5" in run("eval best.toml price")
    run(f"solve {PROPOSAL} --vary P[2016,B3,3] P[2016,B3,4] --maximise b3_bill[2016] --step 0.01")
    assert "4" in run("formula cap.toml cap --free price")


def sweep():
    run("sweep cap.toml --draw price=each(12,13) --output rows.parquet --report sweep.html", 1)
    import pyarrow.parquet

    assert pyarrow.parquet.read_table("rows.parquet")["verdict"].to_pylist() == ["pass", "fail"]
    import annexure

    compiled = annexure.Sweep(annexure.load_case("cap.toml"), ["price"])
    assert compiled.compile() and compiled({"price": [12.4, 12.5, 12.6]}).complies.tolist() == [True, True, False]


def compare():
    Path("tighter.rule").write_text(RULES.replace("$50", "$40"))
    assert "tighter" in run("diff cap.rule tighter.rule --output redline.docx", 1)
    assert "<w:ins " in text_of("redline.docx")


def read_and_write_workbooks():
    run(f"export {PROPOSAL} --output live.xlsx")
    assert "<f>" in text_of("live.xlsx")
    run(f"new {ATCO} blank")
    Path("sent.csv").write_text("Year,Cost ($)\n2015,4\n2016,6\n")
    run("map cap.rule sent.csv --output mapped.toml")
    assert "$10" in run("eval mapped.toml sum(cost)")
    from annexure.inputs.formats.books import Book

    assert Book(Path("book.xls").read_bytes(), "book.xls").sheets
    assert "price" in json.loads(run("schema cap.rule"))["properties"]


def language_server():
    messages = [
        {"id": 1, "method": "initialize", "params": {"capabilities": {}, "processId": None, "rootUri": None}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = [json.dumps({"jsonrpc": "2.0", **each}) for each in messages]
    sent = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies).encode()
    done = subprocess.run([sys.executable, "-m", "annexure", "lsp"], input=sent, capture_output=True, timeout=300)
    assert b"hoverProvider" in done.stdout, done.stderr.decode()


def workbench():
    words = [sys.executable, "-m", "annexure", "serve", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, encoding="utf-8") as server:
        try:
            address = next(found for line in server.stdout if (found := re.search(r"(http://[^/]+)\S+", line)))
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            assert b"Annexure" in fetch(address[0], timeout=300).read()
            headers = {"Origin": address[1], "Content-Type": "application/json"}
            question = urllib.request.Request(f"{address[0]}api/check", b'{"case": "cap.toml"}', headers)
            assert b"$52.00" in fetch(question, timeout=300).read()
        finally:
            server.terminate()


JOBS = (check_and_report, calculate, solve, sweep, compare, read_and_write_workbooks, language_server, workbench)

if __name__ == "__main__":
    old_workbook = Path(__file__).resolve().parent / "release/user/book.xls"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        shutil.copy(old_workbook, ".")
        Path("cap.rule").write_text(RULES)
        Path("cap.toml").write_text('rules = "cap.rule"\ninputs.price = 13\n')
        for job in JOBS:
            job()
            print("ok", job.__name__.replace("_", " "), flush=True)
