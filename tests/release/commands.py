"""Every command and every flag."""

import csv
import json
import re
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path

import pyarrow.parquet
from release.asking import ATCO, PROPOSAL, file_kind, run, run_json, verdict
from release.matching import includes, kind, promised, roughly

HOME = "'price[2017, Home]'"
DEARER = "--set 'price[2017, Home]=10.30'"
DRAWS = "'limit=uniform(1%, 3%)' 'price[2017, Home]=normal(10.15, 0.1)' 'volume[Home]=triangular(1e5, 2e5, 3e5)'"

# Each is run as it stands, for its exit status, and again with --json.
LINES = [
    "check network.toml",
    f"check network.toml {DEARER} --set limit=2.5%",
    "check network.toml --rules network-tighter.rule",
    "check network.toml --set N=2016",
    "check network.toml --set N=2030",
    "check network.toml --set nothing=1",
    "check network.toml --no-such-flag",
    "check absent.toml",
    "check network.toml --report out.html",
    "eval network.toml",
    "eval network.toml -2^2 revenue --rules network-tighter.rule --set limit=1%",
    "eval network.toml 1/0",
    f"eval {PROPOSAL} allowed_change 'P[2016, \"B3\", 3]' --set 'X[2016]=-9%'",
    "explain network.toml 'growth[\"Home\"]'",
    "explain network.toml revenue_cap --depth 1 --rules network-tighter.rule --set limit=1%",
    f"explain {PROPOSAL} b3_bill_cap --depth 0",
    "solve network.toml --set limit=1.2%",
    "solve network.toml --vary limit --step 0.001%",
    f"solve network.toml --vary {HOME} --step 0.01 --rules network-tighter.rule",
    f"solve network.toml --vary {HOME} --maximise 'price[2017, \"Home\"]' --step 0.01",
    f"solve network.toml --vary {HOME} --maximize 'price[2017, \"Home\"]' --step 0.05",
    "solve network.toml --vary limit --minimise limit",
    "solve network.toml --vary limit --minimize limit --step 0.1%",
    f"solve network.toml --vary 'price[2016, Business]' {DEARER}",
    f"solve {PROPOSAL} --vary 'P[2016, B3, 3]' 'P[2016, B3, 4]' --maximise 'b3_bill[2016]' --step 0.01",
    "diff network.rule network.rule",
    "diff network.rule network-tighter.rule --case network.toml --set limit=3% --seconds 20 --output out.html",
    "diff network.rule network-tighter.rule --output out.docx",
    "diff network.rule absent.rule",
    "sweep network.toml revenue --scenarios network-scenarios.csv --report out.html",
    f"sweep network.toml 'growth[\"Home\"]' --draw {DRAWS} --count 200 --seed 7",
    "sweep network.toml --draw 'limit=grid(2%, 3%, 3)' --draw 'N=each(2017)' --set 'volume[Home]=1'",
    "sweep network.toml --draw 'limit=choice(1%, 2%)' --count 50 --rules network-tighter.rule",
    "sweep network.toml --draw 'N=each(2018)'",
    "test network.toml",
    "test network.toml --rules network-tighter.rule --set limit=1%",
    "test absent.toml",
    "lint network.rule",
    "lint bad/unused.rule",
    "lint bad/unknown-name.rule",
    "fmt frozen --check",
    "fmt bad/untidy.rule --check",
    "fmt bad/unfinished.rule",
    "render network.rule --output out.html",
    "render network.rule --output out.docx",
    "render network.rule --output out.tex",
    "render network.rule --output out.pdf.txt",
    "export network.toml --output out.xlsx --rules network-tighter.rule --set limit=3%",
    "schema network.rule",
    "list",
]


def _command(line):
    plain, _ = run(line)
    status, data = run_json(line)
    kept = promised(data)
    if line.startswith("lint") and data["warnings"]:
        kept["warnings"] = promised(data["warnings"])
    if "written" in data:
        kept["written"] = [Path(path).name for path in data["written"]]
    written = {name: file_kind(Path(name).read_bytes()) for name in re.findall(r"out\.\w+", line) if status != 2}
    return {"exit": plain, "exit with --json": status, "files": written, "json": kept}


def _shipped_diff():
    status, data = run_json(f"diff {ATCO}-june {ATCO} --case {PROPOSAL}")
    return {
        "exit": status,
        "same": data["same"],
        "changes": {each["name"]: each["kind"] for each in data["changes"] if each["what"] != "reading"},
        "verdicts": [data["impact"]["old_verdict"], data["impact"]["new_verdict"]],
    }


def _diff_from_git():
    identity = "-c user.name=Test -c user.email=test@example.invalid -c commit.gpgsign=false"
    for line in ("init", "add network.rule network-shared.rule", "commit -m Rules"):
        subprocess.run(shlex.split(f"git {identity} {line}"), check=True, capture_output=True)
    return [run(f"diff HEAD:network.rule {new}")[0] for new in ("network.rule", "network-tighter.rule")]


def _expectations(folder):
    status, data = run_json(f"test {folder}")
    statuses = {
        Path(case["path"]).stem: {each["expression"]: each["status"] for each in case["expectations"]}
        for case in data["cases"]
    }
    return {"exit": status, "passed": data["passed"], "cases": statuses}


def _solve_output():
    status, _ = run(f"solve network.toml {DEARER} --vary {HOME} --step 0.01 --output solved.toml")
    return {"exit": status, "check": verdict("solved.toml")}


def _sweep_output():
    line = "sweep network.toml revenue --scenarios network-scenarios.csv --output"
    statuses = [run(f"{line} {name}")[0] for name in ("rows.csv", "rows.parquet")]
    with open("rows.csv", encoding="utf-8-sig", newline="") as file:
        tables = {"csv": list(csv.DictReader(file)), "parquet": pyarrow.parquet.read_table("rows.parquet").to_pylist()}
    return {"exit": statuses} | {
        name: {row["scenario"]: roughly(row) | {"reason": kind(row["reason"])} for row in rows}
        for name, rows in tables.items()
    }


def _new():
    status, data = run_json(f"new {ATCO} blank")
    return {
        "exit": status,
        "json": promised(data) | {"written": includes(Path(path).name for path in data["written"])},
        "exit a second time": run(f"new {ATCO} blank")[0],
        "exit of check": run("check blank/case.toml")[0],
    }


def _fmt():
    status, data = run_json("fmt bad/untidy.rule")
    return {"exit": status, "changed": len(data["changed"]), "text": Path("bad/untidy.rule").read_text()}


def _help():
    names = [*sorted({line.split()[0] for line in LINES}), "new", "serve", "lsp"]
    flags = {name: includes(sorted(re.findall(r"--[a-z][a-z-]*", run(f"{name} --help")[1]))) for name in names}
    statuses = {line: run(line)[0] for line in ("", "help", "-h", "--help", "--version", "--json list", "nonsense")}
    return {"flags": flags, "exit": statuses, "version starts": run("--version")[1].split()[0]}


def _lsp():
    messages = [
        {"id": 1, "method": "initialize", "params": {"processId": None, "rootUri": None, "capabilities": {}}},
        {"id": 2, "method": "shutdown"},
        {"method": "exit"},
    ]
    bodies = [json.dumps({"jsonrpc": "2.0", **message}) for message in messages]
    sent = "".join(f"Content-Length: {len(body)}\r\n\r\n{body}" for body in bodies).encode()
    words = [sys.executable, "-m", "annexure", "lsp", "--stdio"]
    done = subprocess.run(words, input=sent, capture_output=True, timeout=60)
    replies = map(json.loads, re.split(rb"Content-Length:.*?\r\n\r\n", done.stdout, flags=re.S)[1:])
    offered = next(reply for reply in replies if reply.get("id") == 1)["result"]["capabilities"]
    return {"exit": done.returncode, "capabilities": includes(sorted(name for name in offered if offered[name]))}


COMMANDS = {line: partial(_command, line) for line in LINES} | {
    "diff of shipped rulebooks": _shipped_diff,
    "diff from git": _diff_from_git,
    "test frozen/jgn-2015": partial(_expectations, "frozen/jgn-2015"),
    "test frozen/dbngp-2016": partial(_expectations, "frozen/dbngp-2016"),
    "lint of a folder and a shipped rulebook": lambda: run(f"lint frozen {ATCO}")[0],
    "solve --output": _solve_output,
    "sweep --output": _sweep_output,
    "new": _new,
    "fmt": _fmt,
    "help": _help,
    "lsp": _lsp,
}
