"""A time limit that holds even inside SymPy, which cannot be asked to stop."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

Result = TypeVar("Result")


class _OutOfTime(BaseException):
    """Not an `Exception`, so that no library mistakes it for an error to recover from."""


def within(seconds: float, work: Callable[[], Result]) -> Result | None:
    """The result, or None if it takes too long. Unlike a signal, this works in any thread and on Windows."""
    if seconds <= 0:
        return None
    worker, lock, finished = ctypes.c_ulong(threading.get_ident()), threading.Lock(), threading.Event()

    def interrupt() -> None:
        wait = seconds
        # Again and again, since an exception raised in a finaliser is swallowed.
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(worker, ctypes.py_object(_OutOfTime))
            wait = 0.5

    try:
        try:
            threading.Thread(target=interrupt, daemon=True).start()
            return work()
        finally:
            # An interruption already sent lands in this call. Withdrawing it would hang Python 3.11 under a profiler.
            with lock:
                finished.set()
    except (_OutOfTime, RecursionError):
        finished.set()
        return None
