"""A client that talks to `annexure lsp` over pipes. It shares no code with the server, or with pygls."""

import itertools
import json
import queue
import re
import subprocess
import sys
import threading
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest

CODECS = {"utf-16": ("utf-16-le", 2), "utf-8": ("utf-8", 1), "utf-32": ("utf-32-le", 4)}


class Editor:
    def __init__(self, encoding="utf-16"):
        command = [sys.executable, "-m", "annexure", "lsp", "--stdio"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.codec, self.unit_size = CODECS[encoding]
        self.texts, self.told, self.folder = {}, [], None
        self._inbox, self._numbers = queue.Queue(), itertools.count(1)
        threading.Thread(target=self._listen, daemon=True).start()
        able = {"general": {"positionEncodings": [encoding]}, "textDocument": {"rename": {"prepareSupport": True}}}
        self.capabilities = self.ask("initialize", processId=None, rootUri=None, capabilities=able)["capabilities"]
        self.tell("initialized")

    def _listen(self):
        length = 0
        for line in self.process.stdout:
            if line == b"\r\n":
                self._inbox.put(json.loads(self.process.stdout.read(length)))
            elif line.startswith(b"Content-Length: "):
                length = int(line[16:])
            elif not line.startswith(b"Content-Type: "):
                self._inbox.put({"stray": line})

    def _send(self, **message):
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def _wait_for(self, wanted):
        while not (found := next(filter(wanted, self.told), None)):
            self.told.append(self._inbox.get(timeout=60))
            assert "stray" not in self.told[-1]
        self.told.remove(found)
        return found

    def tell(self, method, **params):
        self._send(method=method, params=None if method == "exit" else params)

    def reply(self, method, **params):
        number = next(self._numbers)
        self._send(id=number, method=method, params=params or None)
        return self._wait_for(lambda message: message.get("id") == number)

    def ask(self, method, **params):
        reply = self.reply(method, **params)
        assert "error" not in reply, reply["error"]
        return reply["result"]

    def move_to(self, folder):
        for uri in list(self.texts):
            self.close(uri)
        self.told.clear()
        added, removed = ([{"uri": f.as_uri(), "name": f.name}] if f else [] for f in (folder, self.folder))
        self.tell("workspace/didChangeWorkspaceFolders", event={"added": added, "removed": removed})
        self.folder = folder

    def save(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text.encode())
        return path.as_uri()

    def open(self, name, text):
        uri = name if ":" in name else self.save(name, text)
        self.texts[uri] = text
        self.tell("textDocument/didOpen", textDocument={"uri": uri, "languageId": "", "version": 0, "text": text})
        return uri

    def change(self, uri, text):
        self.texts[uri] = text
        document = {"uri": uri, "version": next(self._numbers)}
        self.tell("textDocument/didChange", textDocument=document, contentChanges=[{"text": text}])

    def close(self, uri):
        del self.texts[uri]
        self.tell("textDocument/didClose", textDocument={"uri": uri})
        self._wait_for(lambda m: m.get("params") == {"uri": uri, "diagnostics": []})

    def diagnostics(self, uri, severity=1):
        """The next that are published for a document."""
        published = self._wait_for(lambda message: message.get("params", {}).get("uri") == uri)
        return [each for each in published["params"]["diagnostics"] if each["severity"] == severity]

    def messages(self):
        return [each["params"]["message"] for each in self.told if each.get("method") == "window/showMessage"]

    def at(self, uri, marked):
        """The parameters for a cursor at the `|` in a piece of the document."""
        offset = self.texts[uri].index(marked.replace("|", "")) + marked.index("|")
        lines = re.split(r"\r\n|\r|\n", self.texts[uri][:offset])
        position = {"line": len(lines) - 1, "character": len(lines[-1].encode(self.codec)) // self.unit_size}
        return {"textDocument": {"uri": uri}, "position": position}

    def text(self, uri):
        if uri in self.texts:
            return self.texts[uri]
        return Path(unquote(urlparse(uri).path)).read_bytes().decode("utf-8-sig")

    def _offset(self, text, position):
        start = [0, *(end.end() for end in re.finditer(r"\r\n|\r|\n", text))][position["line"]]
        return start + len(text[start:].encode(self.codec)[: position["character"] * self.unit_size].decode(self.codec))

    def under(self, uri, extent):
        text = self.text(uri)
        return text[self._offset(text, extent["start"]) : self._offset(text, extent["end"])]

    def edited(self, uri, edits):
        text = self.text(uri)
        places = [(*(self._offset(text, e["range"][end]) for end in ("start", "end")), e["newText"]) for e in edits]
        for start, end, new in sorted(places, reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def quit(self):
        self.ask("shutdown")
        self.tell("exit")
        return self.process.wait(30)


@pytest.fixture(scope="session")
def start_editor():
    pytest.importorskip("pygls")
    started = []

    def start(**options):
        started.append(Editor(**options))
        return started[-1]

    yield start
    for each in started:
        each.process.kill()
        each.process.wait()


@pytest.fixture(scope="session")
def shared_editor(start_editor):
    return start_editor()


@pytest.fixture
def editor(shared_editor, tmp_path):
    """In a fresh folder, whose name has to be percent-encoded."""
    folder = tmp_path / "my rules 100% é"
    folder.mkdir()
    shared_editor.move_to(folder)
    return shared_editor
