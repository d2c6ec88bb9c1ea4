"""Room on Python's stack for deeply nested formulas, lent for one call so that the host keeps its own limit."""

from __future__ import annotations

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from annexure import limits

# A formula is walked with several calls a level, through definitions that call one another.
_FRAMES = 50 * limits.NESTING
_lock = threading.Lock()
# The limit that each open call found. Only the first is the host's, and it goes back when the last call ends.
_found: list[int] = []


@contextmanager
def room_to_recurse() -> Iterator[None]:
    with _lock:
        _found.append(sys.getrecursionlimit())
        if _found[-1] < _FRAMES:
            sys.setrecursionlimit(_FRAMES)
    try:
        yield
    finally:
        with _lock:
            limit = _found.pop()
            if not _found and limit < _FRAMES:
                sys.setrecursionlimit(limit)
