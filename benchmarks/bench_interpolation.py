"""Ten years of month-end figures, interpolated to each day and averaged by year, after start-up."""

import datetime
from fractions import Fraction

from measuring import Result, best_of

import annexure

RULES = """
use "common/dates"
input spread[date] : %
input swap[date] : %
let daily[d] = interpolate(spread, d) + interpolate(swap, d)
let yearly[y in 2006..2015] = mean(daily[d] for d in days_of_year(y))
let average = mean(yearly)
"""
ENDS = [datetime.date(2006 + n // 12, n % 12 + 1, 1) - datetime.timedelta(1) for n in range(121)]
SERIES = {name: [200 + n * step % 170 for n in range(121)] for name, step in (("spread", 37), ("swap", 53))}


def by_hand():
    years = {}
    for n in range(120):
        length = (ENDS[n + 1] - ENDS[n]).days
        for day in range(1, length + 1):
            parts = (
                Fraction(bp[n], 10**4) + Fraction(bp[n + 1] - bp[n], 10**4) * day / length for bp in SERIES.values()
            )
            years.setdefault(ENDS[n + 1].year, []).append(sum(parts))
    return sum(sum(days) / len(days) for days in years.values()) / 10


def measure(folder):
    inputs = {name: {end: f"{bp} bp" for end, bp in zip(ENDS, values, strict=True)} for name, values in SERIES.items()}
    case = annexure.make_case(annexure.parse_rulebook(RULES), inputs)
    assert annexure.evaluate(case, "average")[0].value == by_hand()
    ours, peer = best_of(lambda: annexure.evaluate(case, "average"), by_hand)
    yield Result("Ten years of daily interpolation", ours, "hand-written `Fraction` loop", peer, "1 s", ours < 1)
