"""Every pair of shipped rulebooks from one decision, in one process; then the slowest pair as a whole process."""

import itertools
import time

from measuring import ANNEXURE, START_UP, Result, best_of, process

import annexure


def measure(folder):
    names = [each.name for each in annexure.library().rulebooks]
    seconds = {}
    for pair in itertools.combinations(names, 2):
        if len({name.split("/")[0] for name in pair}) > 1:
            continue
        start = time.perf_counter()
        annexure.diff(*pair)
        seconds[pair] = time.perf_counter() - start
    slowest = max(seconds, key=seconds.get)
    ours, peer = best_of(process(*ANNEXURE, "diff", *slowest), process(*START_UP), rounds=3)
    what = f"`diff`, the slowest of {len(seconds)} pairs ({' against '.join(slowest)})"
    yield Result(what, ours, "importing SymPy, Lark and Pydantic", peer, "5 s", ours < 5)
