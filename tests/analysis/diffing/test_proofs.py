"""Rewrites that `diff` must prove, and near misses of each for which it must find a witness."""

from pathlib import Path

import pytest
from diffs import assert_replays, change

import annexure

PAIRS = Path(__file__).with_name("pairs")
CAP = "let f[t] = if t = 2015 then p else f[t - 1] * (1 + drp[t])"
RAB = "let f[t] = if t = 2015 then p else f[t - 1] + series[t]"


def pairs_in(folder):
    return sorted(each.name.removesuffix(".old.rule") for each in (PAIRS / folder).glob("*.old.rule"))


def compared(folder, name):
    return annexure.diff(*(PAIRS / folder / f"{name}.{side}.rule" for side in ("old", "new")), seconds=300)


@pytest.mark.parametrize("name", pairs_in("same"))
def test_a_pair_that_means_the_same(name):
    result = compared("same", name)
    assert result.can_change is False
    assert {each.kind for each in result.changes} - {"added"} == {"equivalent"}


@pytest.mark.parametrize("name", pairs_in("differs"))
def test_a_pair_that_differs(name):
    result = compared("differs", name)
    [found] = result.changes
    assert found.kind == "changed" and result.can_change is True
    assert_replays(result, found)


# Each has the old formula, a rewrite, and a rewrite with a slip in it.
ROUNDING = [
    ("let f = round(pos, 0.01)", "round_down(pos + 0.005, 0.01)", "round_up(pos - 0.005, 0.01)"),
    ("let f = round(p, 0.01)", "-round(-p, 0.01)", "round_down(p + 0.005, 0.01)"),
    ("let f = round(p, 0.01)", "round(100 * p, 1) / 100", "round(round(p, 0.001), 0.01)"),
    ("let f = round_down(p + k, 1)", "round_down(p, 1) + k", "round_down(p, 1) + round(k / 2, 1) * 2"),
    ("let f = round_down(2 * p, 1)", "round_down(p, 1) + round_down(p + 0.5, 1)", "2 * round_down(p, 1)"),
    ("let f = max(round(p, 0.05), 10)", "round(max(p, 10), 0.05)", "round(max(p, 10.03), 0.05)"),
    ("let f = round_down(round_down(p, 0.001), 0.01)", "round_down(p, 0.01)", "round_down(p + 1e-9, 0.01)"),
    ("require f: round(pos * q, 0.01) <= 100", "pos * q < 100.005", "pos * q < 100.00501"),
    ("require f: round_up(p, 5) <= 20", "p <= 20", "p < 20"),
]
POWERS = [
    ("let f = ((1 + pos)^(1 / 12))^12 - 1", "pos", "((1 + pos)^0.0833333333)^12 - 1"),
    ("let f = (1 + pos)^(k / 365)", "exp(k * ln(1 + pos) / 365)", "exp(k * ln(1 + pos) / 366)"),
    ("let f = (1 + pos)^y * (1 + pos)", "(1 + pos)^(y + 1)", "(1 + pos)^(y - 1)"),
    ("let f = (1 + pos)^0.5 * (1 + pos)", "(1 + pos)^1.5", "(1 + pos)^1.4999999"),
    ("let f = ln(pos^2 / 4)", "2 * (ln(pos) - ln(2))", "2 * (ln(pos) - 0.693147180559945)"),
    ("require f: sqrt(pos) <= 1.025", "pos <= 1.050625", "pos <= 1.0506251"),
    ("require f: ln(pos) >= 0", "pos >= 1", "pos > 1"),
    ("require f: exp(p) <= exp(q)", "p <= q", "p < q"),
    ("require f: p^2 <= 4", "abs(p) <= 2", "p <= 2"),
    ("require f: p^2 + q^2 >= 2 * p * q", "true", "p != q"),
    ("let f = (1 + p)^k", "if k = 0 then 1 else (1 + p) * (1 + p)^(k - 1)", "if p = -1 then 0 else (1 + p)^k"),
]
RECURSIONS = [
    (CAP, "p * product(1 + drp[s] for s in 2016..t)", "p * product(1 + drp[s] for s in 2015..t)"),
    (RAB, "p + sum(series[s] for s in 2016..t)", "p + sum(series[s - 1] for s in 2016..t)"),
    (RAB, "p + sum(series[s + 1] for s in 2015..t - 1)", "p + sum(series[s] for s in 2016..min(t, 2030))"),
    ("let f[t] = if t = 0 then p else f[t - 1] * (1 + pos)", "p * (1 + pos)^t", "p * (1 + t * pos)"),
    ("let f[t] = if t = 2015 then p else f[t - 1] * (1 + pos)", "p * (1 + pos)^(t - 2015)", "p * (1 + pos)^(t - 2016)"),
    ("let f[t] = if t = 2015 then p else f[t - 1] * 1.025", "p * 1.025^(t - 2015)", "p * 1.025^min(t - 2015, 30)"),
    ("let f[t] = if t <= 2015 then p else f[t - 1] + q", "p + q * count(2016..t)", "p + q * (t - 2015)"),
    (
        "let f[t] = if t = 2015 then 1 else f[t - 1] * CPI[Sep(t - 1)] / CPI[Sep(t - 2)]",
        "CPI[Sep(t - 1)] / CPI[Sep(2014)]",
        "CPI[Sep(t)] / CPI[Sep(2015)]",
    ),
    (
        "let f[t] = mean(drp[s] for s in t - 9..t)",
        "if t = 2015 then mean(drp[s] for s in 2006..2015) else f[t - 1] + (drp[t] - drp[t - 10]) / 10",
        "if t = 2015 then mean(drp[s] for s in 2006..2015) else f[t - 1] + (drp[t] - drp[t - 9]) / 10",
    ),
    (
        "let f[t in 2016..2016 + n] = sum(series[s] for s in 2016..t)",
        "if t = 2016 then series[t] else f[t - 1] + series[t]",
        "if t <= 2017 then series[t] else f[t - 1] + series[t]",
    ),
]
RANGES = [
    ("let f = sum(t for t in 1..n)", "n * (n + 1) / 2", "n * (n - 1) / 2"),
    ("let f = sum(p for t in 1..k)", "p * max(k, 0)", "p * k"),
    ("let f = sum(p / 1.05^t for t in 1..n)", "p * (1 - 1.05^-n) / 0.05", "p * (1 - 1.05^-n) / 0.05 * 1.05"),
    ("let f = sum(series[t] - series[t - 1] for t in 1..n)", "series[n] - series[0]", "series[n] - series[1]"),
    (
        "let f = sum(series[t] for t in 1..n + 1)",
        "series[1] + sum(series[t] for t in 2..n) + series[n + 1]",
        "series[1] + sum(series[t] for t in 3..n) + series[n + 1]",
    ),
    (
        "let f = product(CPI[Sep(t)] / CPI[Sep(t - 1)] for t in 2016..2015 + n)",
        "CPI[Sep(2015 + n)] / CPI[Sep(2015)]",
        "CPI[Sep(2015 + n)] / CPI[Sep(2016)]",
    ),
]
YIELDS = "b.yield for b in bonds"
TABLES = [
    (
        f"let f = sum({YIELDS})",
        f"sum({YIELDS} where b.term < 5) + sum({YIELDS} where b.term >= 5)",
        f"sum({YIELDS} where b.term < 5) + sum({YIELDS} where b.term > 5)",
    ),
    (
        f"let f = sum({YIELDS} where b.term > 2)",
        "sum((if b.term > 2 then b.yield else 0) for b in bonds where b.term > 1)",
        "sum((if b.term > 2 then b.yield else 0) for b in bonds where b.term > 2.0001)",
    ),
    ("let f = mean(b.yield + p for b in bonds)", f"mean({YIELDS}) + p", f"mean({YIELDS}) + p / count(bonds)"),
    (
        "let f = sum(max(b.yield, 1%) for b in bonds)",
        "1% * count(bonds) + sum(b.yield - 1% for b in bonds where b.yield > 1%)",
        "1% * count(bonds) + sum(b.yield - 1% for b in bonds where b.yield > 1.0001%)",
    ),
    (f"let f = max(2 * {YIELDS})", f"-2 * min(-{YIELDS})", "2 * max(abs(b.yield) for b in bonds)"),
    (
        "require f: any(b.term > 10 for b in bonds)",
        "count(b for b in bonds where b.term > 10) >= 1",
        "count(b for b in bonds where b.term > 10) = 1",
    ),
    (f"require f: min({YIELDS}) > 2%", "all(b.yield > 2% for b in bonds)", "all(b.yield >= 2% for b in bonds)"),
    (f"require f: mean({YIELDS}) <= max({YIELDS})", "true", f"mean({YIELDS}) < max({YIELDS})"),
    (
        f"require f: sum({YIELDS}) <= p",
        f'sum({YIELDS} where b.rating = "A") <= p - sum({YIELDS} where b.rating != "A")',
        f'sum({YIELDS} where b.rating = "A") <= p - sum({YIELDS} where b.rating = "B")',
    ),
    (
        "let f = sum(b.term * c.yield for b in bonds for c in bonds)",
        f"sum(b.term for b in bonds) * sum({YIELDS})",
        "sum(b.term * b.yield for b in bonds)",
    ),
]
CALENDAR = [
    (
        "require f: year_of(day) = N",
        "day >= date(N, 1, 1) and day <= date(N, 12, 31)",
        "day in date(N, 1, 2)..2030-01-01",
    ),
    ("require f: year_of(day) < k", "day < date(k, 1, 1)", "day <= date(k, 1, 1)"),
    (
        "let f = year_of(add_months(day, 6))",
        "if month_of(day) >= 7 then year_of(day) + 1 else year_of(day)",
        "if month_of(day) > 7 then year_of(day) + 1 else year_of(day)",
    ),
    ("let f = add_months(Sep(k), -12)", "Sep(k - 1)", "Sep(k - 2)"),
    ("let f = year_of(add_months(Dec(k), 3))", "k + 1", "k"),
    ("let f = weekday(day + 7)", "weekday(day)", "weekday(day + 1)"),
    ("let f = days(day, day + k)", "k", "abs(k)"),
    ("let f = date(k, 12, 31) + 1", "date(k + 1, 1, 1)", "date(k, 1, 1) + 365"),
    ("let f = month_of(add_months(day, 12))", "month_of(day)", "month_of(day + 365)"),
    ("let f = add_months(date(k, 7, 1), 6)", "date(k + 1, 1, 1)", "date(k, 7, 1) + 183"),
]
OTHERS = [
    ("require f: weekday(day) <= 5", "weekday(day) not in {6, 7}", "weekday(day) not in {0, 6}"),
    (
        "let f = sum(b.yield for b in bonds where b.term > 2 and b.term < 9)",
        "sum(b.yield for b in long where b.term < 9) let long = {b for b in bonds where b.term > 2}",
        "sum(b.yield for b in long where b.term < 9) let long = {b for b in bonds where b.term >= 2}",
    ),
    (
        "let f = mean(2 * b.yield for b in bonds)",
        "2 * mean(yields) let yields = {b.yield for b in bonds}",
        "2 * mean(distinct(yields)) let yields = {b.yield for b in bonds}",
    ),
    ("let f = {1: p / q, 2: y}[2]", "y", "if q = 0 then 99 else y"),
    ("let f = if k in 1..100000 then 1 else 0", "if k >= 1 and k <= 1e5 then 1 else 0", "if k >= 1 then 1 else 0"),
    (
        "let f = p * q",
        "if k = 37 and p > 41 and p < 41.1 and k > 37 then 0 else q * p",
        "if k = 37 and p > 41 and p < 41.1 and q > 9e6 * p then 0 else q * p",
    ),
]
TRIPLES = ROUNDING + POWERS + RECURSIONS + RANGES + TABLES + CALENDAR + OTHERS


def rewritten(old, formula):
    return f"{old.split(':')[0]}: {formula}" if old.startswith("require") else f"{old.split(' = ')[0]} = {formula}"


@pytest.mark.long
@pytest.mark.parametrize(("old", "same", "_"), TRIPLES)
def test_a_rewrite_is_proved(old, same, _):
    assert change(old, rewritten(old, same)).kind == "equivalent"


@pytest.mark.long
@pytest.mark.parametrize(("old", "_", "slip"), TRIPLES)
def test_a_slip_has_a_witness(old, _, slip):
    assert change(old, rewritten(old, slip)).kind == "changed"


@pytest.mark.long
@pytest.mark.parametrize(("old", "_", "slip"), TRIPLES)
def test_a_slip_is_not_proved_even_with_no_trial_to_catch_it(old, _, slip, monkeypatch):
    monkeypatch.setattr("annexure.analysis.diffing.witness.WitnessSearch._confirmed", lambda *_: None)
    monkeypatch.setattr("annexure.analysis.diffing.witness.WitnessSearch.by_sampling", lambda *_: None)
    monkeypatch.setattr("annexure.analysis.diffing.judge.clues", lambda *_: [])
    assert change(old, rewritten(old, slip)).kind == "undecided"
