"""Ways of asking whichever Annexure is installed, as a user's program would."""

import io
import json
import shlex
import shutil
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from release.matching import display, label, roughly

from annexure.cli.main import main

HERE = Path(__file__).parent
ATCO = "atco-2015/tariff-variation"
PROPOSAL = "frozen/atco-2015/cases/2016-proposal.toml"


def frozen_names(suffix):
    root = HERE / "rules"
    return sorted(path.relative_to(root).as_posix().removesuffix(suffix) for path in root.rglob(f"*{suffix}"))


@contextmanager
def workspace(with_library):
    """Works in a copy of the user's files, with the release's library as `frozen` if it is wanted."""
    with TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(HERE / "user", ".", dirs_exist_ok=True)
        if with_library:
            shutil.copytree(HERE / "rules", "frozen")
        yield


def run(line):
    out = io.StringIO()
    with redirect_stdout(out), redirect_stderr(io.StringIO()):
        status = main(shlex.split(line))
    return status, out.getvalue()


def run_json(line):
    status, out = run(f"{line} --json")
    return status, json.loads(out)


def _errors(data):
    # Kept only so that a failure says why there is no result.
    return {"errors": [error["message"] for error in data["errors"]]} if "errors" in data else {}


def values(words):
    """`eval`, with a line for each figure: its value, unit and display."""
    status, data = run_json(f"eval {words}")
    lines = {
        each["expression"]: [
            each["value"] if each["exact"] else roughly(each["value"]),
            each["unit"],
            display(each["display"], each["unit"]),
        ]
        for each in data.get("values", [])
    }
    return {"exit": status, "values": lines, **_errors(data)}


def verdict(words):
    """`check`, with a line for each requirement: its status, clause, comparison, tolerance, headroom and unit."""
    status, data = run_json(f"check {words}")
    lines = {}
    for each in data.get("requirements", []):
        figures = [each[key] for key in ("left", "operator", "right", "tolerance", "headroom")]
        line = [each["status"], each["clause"], *(figures if each["exact"] else roughly(figures)), each["unit"]]
        lines[label(each["name"], each["index"])] = line[:2] if each["status"] == "not applicable" else line
    return {"exit": status, "verdict": data.get("verdict"), "requirements": lines, **_errors(data)}


def file_kind(content):
    marks = {b"PK": "zip", b"PAR1": "parquet", b"<!doctype html": "html"}
    found = [name for mark, name in marks.items() if content.lower().startswith(mark.lower())]
    return found[0] if found else "tex" if rb"\begin{document}" in content else "text"
