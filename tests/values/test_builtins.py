import statistics
from datetime import date
from decimal import Decimal, localcontext
from fractions import Fraction as F

import pytest
from support import figure, refusal, value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("round(-2.675, 0.01)", F("-2.68")),
        ("round(2.5, 1)", 3),
        ("round_down(-2.671, 0.01)", F("-2.68")),
        ("round_up(2.671, 0.05)", F("2.7")),
        ("sum({})", 0),
        ("product(t for t in 1..0)", 1),
        ("mean({1, 1, 4})", 2),
        ("min(3, 1, 2)", 1),
        ("max(2015-01-01, 2016-01-01)", date(2016, 1, 1)),
        ("count(distinct({1, 1, 2}))", 2),
        ("any(t > 2 for t in 1..3) and not all(t > 2 for t in 1..3)", True),
        ("first(t for t in 1..9 where t^2 > 10)", 4),
        ("sqrt(2.25)", F(3, 2)),
        ("interpolate({7: 2, 10: 5}, 8)", 3),
        ("interpolate({2015-01-01: 0, 2015-01-31: 3}, 2015-01-11)", 1),
        ("keys({2: 0, 1: 0})", (1, 2)),
        ("days(2016-02-01, 2016-03-01)", 29),
        ("2016-02-28 + 2", date(2016, 3, 1)),
        ("count(2016-01-01..2016-12-31)", 366),
        ("add_months(2016-01-31, 1)", date(2016, 2, 29)),
        ("add_months(Mar(2016), -3) = Dec(2015)", True),
        ("year_of(date(2015, 9, 30)) + month_of(Sep(2015))", 2024),
        # Microsoft's own example for YEARFRAC gives 0.58055556.
        ("yearfrac(2012-01-01, 2012-07-30)", F(209, 360)),
        ("yearfrac(2015-02-28, 2016-02-29)", 1),
        ("yearfrac(2015-01-31, 2015-03-31)", F(60, 360)),
        ("yearfrac(2015-01-15, 2015-03-31)", F(76, 360)),
        # The averaging periods of the ERA's DBNGP draft decision, paragraph 603, and of CEG's JGN report.
        ('first(business_days(2015-04-02, 20, "AU-NSW"))', date(2015, 3, 6)),
        ('count(business_days(2015-03-06, 2015-04-07, "AU-NSW"))', 21),
        ('first(business_days(2015-01-30, 20, "AU-NSW"))', date(2015, 1, 2)),
    ],
)
def test_value(text, expected):
    assert value(text) == expected


def test_stdev_is_the_sample_one():
    assert float(figure("stdev({1, 2, 4, 8})")) == pytest.approx(statistics.stdev([1, 2, 4, 8]), rel=1e-15)


def test_inexact_values_survive_cancellation():
    with localcontext(prec=100):
        small = Decimal("1e-14")
        expected = F((1 - (-small).exp()) / small)
    low, high = figure("(1 - exp(-1e-14)) / 1e-14").raw.ends()
    assert low <= expected <= high and high - low < F(1, 10**30)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("interpolate({7: 2, 10: 5}, 11)", "runs from 7 to 10"),
        ("mean({})", "empty"),
        ("stdev({1})", "single value"),
        ("first(t for t in 1..2 where t > 5)", "found nothing"),
        ("ln(0)", "above zero"),
        ("sqrt(-1)", "negative"),
        ("0^-1", "division by zero"),
        ("round(1, 0)", "step"),
        ("date(2015, 2, 30)", "no such date"),
        ("{1: 2}[3]", "no entry for 3"),
        ('business_days(2015-01-30, 5, "AU-XX")', "no holiday calendar"),
    ],
)
def test_refusal(text, said):
    assert said in refusal(value, text)
