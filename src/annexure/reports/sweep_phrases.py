"""Wording that the reports of a sweep share."""

from __future__ import annotations

from annexure.analysis.sweeping.summary import SAMPLE, Spread, SweepSummary
from annexure.errors import counted
from annexure.values.display import with_unit

LEVELS = {0: "least", 5: "5th", 50: "median", 95: "95th", 100: "most"}
SAMPLED = f"The inner percentiles are from a seeded sample of about {SAMPLE:,} scenarios."


def share(count: int, total: int) -> str:
    """Never 0% or 100% unless it is."""
    places = 1
    while 0 < count < total and round(100 * count / total, places) in (0, 100):
        places += 1
    return f"{100 * count / max(total, 1):.{places}f}%"


def headline(summary: SweepSummary) -> str:
    passing, failing, open_ = (summary.verdicts[verdict] for verdict in ("pass", "fail", "undecided"))
    rest = f"{failing:,} in breach" + (f", and {open_:,} undecided" if open_ else "")
    total = counted(summary.scenarios, "scenario")
    return f"{share(passing, summary.scenarios)} comply: {passing:,} of {total}, with {rest}."


def amount(value: float, spread: Spread) -> str:
    scaled = value / float(spread.unit.scale)
    return with_unit(f"{scaled:.0f}" if 1e6 <= abs(scaled) < 1e15 else f"{scaled:.6g}", spread.unit)


def spread_cells(spread: Spread) -> list[str]:
    """The figures under `mean` and each of `LEVELS`."""
    values = [spread.mean, *(spread.percentiles[level] for level in LEVELS)] if spread.scenarios else []
    return [amount(value, spread) for value in values] or ["no value"] * (1 + len(LEVELS))
