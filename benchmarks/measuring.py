"""Timing, and the one form in which every figure is reported."""

import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ANNEXURE = [str(Path(sys.executable).with_name("annexure"))]
_PEAK = """import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL).returncode
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - start, peak / (1024 ** 2 if sys.platform == "darwin" else 1024), status)"""


class Result(NamedTuple):
    what: str
    seconds: float
    peer: str
    peer_seconds: float
    target: str = ""
    met: bool | None = None

    def __str__(self):
        outcome = "" if self.met is None else f"{self.target}: {'met' if self.met else 'MISSED'}"
        cells = (self.what, f"{self.seconds:.3g} s", self.peer, f"{self.peer_seconds:.3g} s")
        return f"| {' | '.join(cells)} | {self.seconds / self.peer_seconds:.2f} | {outcome} |"


def best_of(*works, rounds=5):
    """The least time of each. They take turns, so that a busy moment hits all alike."""
    times = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def process(*words):
    """Something for `best_of` that runs a command, which must give a result."""

    def run():
        done = subprocess.run([str(word) for word in words], capture_output=True, text=True)
        assert done.returncode in (0, 1) and "Traceback" not in done.stderr, done.stderr

    return run


def time_and_megabytes(*words):
    done = subprocess.run([sys.executable, "-c", _PEAK, *map(str, words)], capture_output=True, text=True)
    seconds, megabytes, status = map(float, done.stdout.split())
    assert status in (0, 1), words
    return seconds, megabytes


START_UP = (sys.executable, "-c", "import sympy, lark, pydantic.main")
