"""`check` on the shipped proposal as a whole process, beside importing SymPy, Lark and Pydantic."""

from measuring import ANNEXURE, START_UP, Result, best_of, process


def measure(folder):
    ours, peer = best_of(process(*ANNEXURE, "check", "atco-2015/cases/2016-proposal"), process(*START_UP), rounds=12)
    yield Result(
        "`check` on the 2016 proposal, as a process",
        ours,
        "importing SymPy, Lark and Pydantic",
        peer,
        "ratio 1.5",
        ours <= 1.5 * peer,
    )
