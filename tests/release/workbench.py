"""The workbench's routes, asked of a real `annexure serve`."""

import base64
import json
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
from release.asking import ATCO, file_kind
from release.matching import includes, kind, promised

RULES = {"name": "network.rule"}
CASE = {"case": "network.toml"}
BOTH = {"old": RULES, "rules": {"name": "network-tighter.rule"}, **CASE}
DEARER = base64.b64encode(b"Class,2016,2017\nHome,10,11\nBusiness,7,7\n").decode()
DOCUMENTS = ("report.html", "workbook.xlsx", "inputs.xlsx", "comparison.html", "redline.docx")

POSTS = {
    "folder": {},
    "catalogue": {},
    "open": RULES,
    "open shipped": {"name": ATCO},
    "open absent": {"name": "absent.rule"},
    "save": {"name": "saved.rule", "text": "let a = 1\n", "version": None},
    "save over another": {"name": "network.rule", "text": "let a = 1\n", "version": None},
    "draft": {"page": "one", "rules": RULES, **CASE},
    "draft with an error": {"rules": {"name": "draft.rule", "text": "let total = 1\nlet b = totl"}},
    "typeset": {"rules": {"name": "draft.rule", "text": 'rulebook "Mine" amends "network.rule"\nlet a = 1'}},
    "format": {"rules": {"name": "draft.rule", "text": "let  a=1"}},
    "report": CASE,
    "report shipped": {"case": "atco-2015/cases/2016-breach-b3-bill"},
    "check": CASE,
    "check with changes": {**CASE, "changes": {"limit": "1%"}},
    "check with a file": {
        **CASE,
        "dropped": [{"name": "new.csv", "content": DEARER, "input": "price", "sheet": "", "series": ""}],
    },
    "check with bad input": {**CASE, "changes": {"N": "2030"}},
    "working": {**CASE, "expression": "revenue"},
    "compare": BOTH,
    **{f"download {name}": {**BOTH, "document": name} for name in DOCUMENTS},
}


@contextmanager
def _serving():
    with socket.socket() as spare:
        spare.bind(("127.0.0.1", 0))
        port = spare.getsockname()[1]
    words = [sys.executable, "-m", "annexure", "serve", ".", "--port", str(port), "--no-browser"]
    with subprocess.Popen(words, text=True, stdout=subprocess.PIPE) as process:
        try:
            address = next(found[0] for line in process.stdout if (found := re.search(r"http://\S+", line)))
            origin = f"http://127.0.0.1:{port}"
            assert address.startswith(f"{origin}/")
            with httpx.Client(base_url=address, headers={"origin": origin}, trust_env=False, timeout=60) as client:
                yield client
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.communicate(timeout=20)
            finally:
                process.kill()


def _field(route, name, value):
    # A comparison borrows the verdict's colours, but has no verdict of its own.
    has_verdict = name in ("html", "verdict") and route != "compare"
    if has_verdict and (found := re.search(r'class="verdict (\w+)', value)):
        return f"a page with the verdict {found[1]}"
    if name == "content":
        return file_kind(base64.b64decode(value))
    if name in ("problems", "errors"):
        return includes(promised(each) | {"place": kind(each["place"])} for each in value)
    if name in ("rulebooks", "cases"):
        return promised(value)
    if name == "base":
        return promised([each | {"heading": kind(each["heading"])} for each in value])
    if name == "inputs":
        return promised([each | {"type": kind(each["type"])} for each in value])
    return promised(value) if name in ("formulas", "done", "conflict") else kind(value)


def _post(client, route, body):
    response = client.post(f"api/{route}", json=body)
    reply = {name: value for line in response.text.splitlines() for name, value in json.loads(line).items()}
    fields = {name: _field(route, name, value) for name, value in reply.items()}
    return {"status": response.status_code, "type": response.headers["content-type"], "reply": fields}


def routes():
    with _serving() as client:
        found = {f"POST {name}": _post(client, name.split()[0], body) for name, body in POSTS.items()}
        opened = client.post("api/open", json={"name": "saved.rule"}).json()
        client.post("api/save", json={"name": "saved.rule", "text": "let a = 2\n", "version": opened["version"]})
        found["opened, then saved"] = [opened["text"], Path("saved.rule").read_text()]
        for path in ("", "index.html", "report.css", "absent"):
            response = client.get(path)
            found[f"GET /{path}"] = [response.status_code, response.headers["content-type"].split(";")[0]]
        found["POST absent"] = client.post("api/absent", json={}).status_code
    return found
