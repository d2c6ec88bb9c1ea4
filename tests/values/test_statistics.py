"""Order statistics and distributions, against Python's and SciPy's own, and against mpmath by another route."""

import datetime
import random
import statistics
from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import case, figure, refusal, value

import annexure
from annexure.values import distributions
from annexure.values.inexact import Inexact

NUMBERS = st.lists(st.integers(-5, 5), min_size=1, max_size=9)


def braced(items):
    return "{" + ", ".join(map(str, items)) + "}"


@given(NUMBERS, st.integers(0, 100))
def test_order_statistics(items, share):
    assert value(f"median({braced(items)})") == statistics.median(map(F, items))
    assert value(f"sorted({braced(items)})") == tuple(sorted(items))
    assert float(value(f"percentile({braced(items)}, {share}%)")) == pytest.approx(np.percentile(items, share))


@pytest.mark.parametrize("count", [1, 2, 5, 12, 70])
def test_ranking_in_a_sweep(count):
    """Up to a limit the ranking is by `min` and `max`, and beyond it is exact."""
    draws, fixed = np.random.default_rng(count).integers(-9, 9, (count, 30)), [-3, 0, 4]
    rules = f"input x[integer] : number let all_items = {braced([*(f'x[{at + 1}]' for at in range(count)), *fixed])}"
    swept = annexure.sweep(
        case(rules), {f"x[{at}]": row for at, row in enumerate(draws, 1)}, "percentile(all_items, 30%)"
    )
    expected = [np.percentile([*column, *fixed], 30) for column in draws.T]
    assert list(swept["percentile(all_items, 30%)"]) == pytest.approx(expected)


def test_a_median_of_many():
    draws = random.Random(1).choices(range(10**6), k=35_000)
    rows = [{"cost": draw / 100} for draw in draws]
    assert value("median(r.cost for r in t)", "input t : table(cost: $)", t=rows) == F(statistics.median(draws)) / 100


def test_a_near_tie_keeps_its_doubt():
    assert (
        annexure.check(case("require r: item(sorted(sqrt(2) + 1e-70, sqrt(2)), 1) = sqrt(2) + 1e-70")).verdict
        == "undecided"
    )


def test_units_dates_and_rows():
    assert str(figure("median($1, $2, $4, $9)")) == "$3"
    assert value("item(sorted(2020-03-01, 2019-01-01), 1)") == datetime.date(2019, 1, 1)
    assert value("item(t, 2).name", "input t : table(name: text)", t=[{"name": "a"}, {"name": "b"}]) == "b"
    # 20 December 2026 is a Sunday.
    assert value("{weekday(d) for d in 2026-12-20..2026-12-22}") == (7, 1, 2)


def test_npv_is_as_excels():
    flows = [-10_000, 3000, 4200, 6800]
    expected = sum(F(flow) / F(11, 10) ** period for period, flow in enumerate(flows, 1))
    found = figure("npv(10%, {-$10000, $3000, $4200, $6800})", 'use "common/discounting"')
    assert (found.value, found.unit) == (expected, "$")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("median(x for x in 1..0)", "no median"),
        ("percentile({1, 2}, 90)", "`90%`"),
        ("percentile({1, 2}, $1)", "cannot have a unit"),
        ("percentile(3, 90%)", "{x[t] for t in 1..4}"),
        ("percentile(x for x in 1..3, 90%)", "braces"),
        ("item({1, 2}, 0)", "positions run from 1"),
        ("item({1, 2}, 1.5)", "whole number"),
        ("normal_quantile(1)", "above 0 and below 1"),
        ("t_cdf(1, 0)", "from 1 to"),
        ("chi_squared_cdf(-1, 2)", "cannot be negative"),
    ],
)
def test_refusals(text, words):
    assert words in refusal(value, text)


DEGREES = [1, 2, 5, 30, 10_000]
SHARES = ["1e-15", "0.001", "0.3", "0.49999", "0.5", "0.975", "0.999999"]


@pytest.mark.parametrize("degrees", DEGREES)
def test_distributions_agree_with_scipy(degrees):
    for name, peer, more in (
        ("normal", stats.norm, ""),
        ("t", stats.t(degrees), f", {degrees}"),
        ("chi_squared", stats.chi2(degrees), f", {degrees}"),
    ):
        for share in SHARES:
            quantile = f"{name}_quantile({share}{more})"
            assert float(value(quantile)) == pytest.approx(peer.ppf(float(share)), rel=1e-8, abs=1e-15)
            low, high = figure(f"{name}_cdf({quantile}{more}) + 0 * exp(1)").raw.ends()
            assert low <= F(share) <= high and high - low < F(share) / 10**40
        for x in ("0.01", "1", "6.4", "39", "1e5"):
            assert float(value(f"{name}_cdf({x}{more})")) == pytest.approx(peer.cdf(float(x)), rel=1e-9)


@pytest.mark.parametrize(
    ("text", "closed_form"),
    [
        ("t_cdf(-2.5, 1)", lambda: mpmath.atan(-2.5) / mpmath.pi + 0.5),
        ("t_cdf(0.5, 2)", lambda: 0.5 + 0.25 / mpmath.mpf(1.5)),
        ("chi_squared_cdf(3, 2)", lambda: 1 - mpmath.exp(-1.5)),
        ("chi_squared_quantile(0.75, 2)", lambda: 2 * mpmath.log(4)),
        ("normal_cdf(-sqrt(2))", lambda: mpmath.erfc(1) / 2),
    ],
)
def test_their_error_bounds_hold(text, closed_form):
    found = figure(text).raw
    with mpmath.workdps(90):
        assert abs(mpmath.mpf(str(found.value)) - closed_form()) <= mpmath.mpf(str(found.error)) < 1e-44


def test_an_arguments_own_error_is_carried():
    found = distributions.normal_cdf(Inexact(Decimal(0), Decimal("0.01")))
    assert found.ends()[0] <= F(stats.norm.cdf(-0.01)) and F(stats.norm.cdf(0.01)) <= found.ends()[1]


def test_an_exact_tie_is_ranked_exactly():
    assert value("median(sqrt(2)^2, 2, 3) = 2") is True


@pytest.mark.parametrize(
    ("old", "new", "same"),
    [
        ("median(x, y)", "(x + y) / 2", True),
        ("median(x, y, 1)", "percentile({1, y, x}, 50%)", True),
        ("item(sorted(x, y, 1), 3)", "max(x, y, 1)", True),
        ("median(x, y, 1)", "mean(x, y, 1)", False),
        ("t_cdf(x, 3)", "t_cdf(x, 4)", False),
    ],
)
def test_diff_sees_through_them(write, old, new, same):
    inputs = "input x : number input y : number"
    paths = [write(f"{at}.rule", f"{inputs} let f = {text}") for at, text in enumerate((old, new))]
    assert [each.kind for each in annexure.diff(*paths).changes] == ["equivalent" if same else "changed"]
