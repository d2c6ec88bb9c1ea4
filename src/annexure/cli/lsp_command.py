"""`annexure lsp`."""

from __future__ import annotations

import logging
import os
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from importlib.util import find_spec

from annexure.errors import missing_extra


def run_lsp(options: Namespace) -> int:
    if find_spec("pygls") is None:
        raise missing_extra("the language server", "editor")
    from annexure.lsp.server import Server

    if not os.environ.get("ANNEXURE_DEBUG"):
        # pygls logs a traceback for each refused request, though the editor is told the reason.
        logging.getLogger("pygls").setLevel(logging.CRITICAL)
    server = Server()
    # pygls closes the stream that it is given, and a stray print would corrupt the protocol.
    with open(os.dup(sys.stdout.fileno()), "wb") as protocol, redirect_stdout(sys.stderr):
        server.start_io(sys.stdin.buffer, protocol)
    return 0 if server.was_shut_down else 1
