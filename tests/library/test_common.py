"""Every function in rules/common, against a calculation made here."""

import calendar
import datetime as dt
from fractions import Fraction as F

import numpy as np
import pytest
from support import refusal, value

RATES = 'use "common/rates"'
DATES = 'use "common/dates"'
LINES = 'use "common/lines" input xs[integer] : number input ys[integer] : number'

BASIS_POINTS = dict(
    zip(
        range(2007, 2029),
        [800, 850, 900, 810, 600, 615, 700, 790, 705, 625, 540, 480, 455, 310, 275, 520, 660, 640, 585, 730, 505, 690],
        strict=True,
    )
)
RATE = {y: F(bp, 10_000) for y, bp in BASIS_POINTS.items()}
# The balance rises, stands still and falls.
DEBT = dict(zip(range(2015, 2029), [100, 115, 121, 121, 160, 150, 155, 190, 191, 185, 220, 240, 238, 260], strict=True))


@pytest.mark.parametrize("text", ["0", "0.0472", "-0.005", "0.25"])
def test_compounding(text):
    rate = F(text)
    assert value(f"annualise({text})", RATES) == rate + rate * rate / 4
    assert float(value(f"semi_annualise({text})", RATES)) == pytest.approx(2 * np.expm1(np.log1p(float(rate)) / 2))
    assert value(f"semi_annualise(annualise({text}))", RATES) == rate
    for periods in (1, 2, 4, 12):
        balance = F(1)
        for _ in range(periods):
            balance += balance * rate / periods
        assert value(f"annualise_from({text}, {periods})", RATES) == balance - 1


@pytest.mark.parametrize(("real", "inflation"), [("0.0894", "0.019"), ("-0.01", "0.03"), ("0.02", "-0.005")])
def test_the_fisher_equation(real, inflation):
    nominal = F(real) + F(inflation) + F(real) * F(inflation)
    assert value(f"nominal_rate({real}, {inflation})", RATES) == nominal
    assert value(f"real_rate({nominal}, {inflation})", RATES) == F(real)
    assert value(f"implied_inflation({nominal}, {real})", RATES) == F(inflation)


@pytest.mark.parametrize("x", [1, 3, 5, 7, 10])
def test_a_line_through_two_points(x):
    expected = np.polyval(np.polyfit([3, 7], [1.5, 2.3], 1), x)
    assert float(value(f"line_through(3, 1.5, 7, 2.3, {x})", LINES)) == pytest.approx(expected)


@pytest.mark.parametrize("over", [[3, 5, 7, 10], [5, 7, 10], [3, 10]])
def test_regression_uses_only_the_keys_asked_for(over):
    xs = {3: "3.9", 5: "5.1", 7: "6.6", 10: "8.7"}
    ys = {3: "181.2", 5: "199.5", 7: "230.1", 10: "221.8"}
    x, y = (np.array([float(series[k]) for k in over]) for series in (xs, ys))
    slope, intercept = np.polyfit(x, y, 1)
    for call, expected in [
        ("regression_slope(ys, xs", slope),
        ("regression_intercept(ys, xs", intercept),
        ("mean_over(ys", y.mean()),
    ]:
        assert float(value(f"{call}, {set(over)})", LINES, xs=xs, ys=ys)) == pytest.approx(expected)


@pytest.mark.parametrize("year", [2015, 2016, 2100])
def test_months_and_financial_years(year):
    for month in range(1, 13):
        first, last = dt.date(year, month, 1), dt.date(year, month, calendar.monthrange(year, month)[1])
        for when in (first, last, f"{first:%b}({year})"):
            assert value(f"month_start({when})", DATES) == first
            assert value(f"month_end({when})", DATES) == last
            assert value(f"financial_year_of({when})", DATES) == year + (month >= 7)


@pytest.mark.parametrize("year", [2015, 2016])
def test_the_days_of_a_year(year):
    calendar_days = np.arange(f"{year}-01", f"{year + 1}-01", dtype="datetime64[D]")
    financial_days = np.arange(f"{year - 1}-07", f"{year}-07", dtype="datetime64[D]")
    assert list(value(f"days_of_year({year})", DATES)) == calendar_days.tolist()
    assert list(value(f"days_of_financial_year({year})", DATES)) == financial_days.tolist()


@pytest.fixture(params=["year", "financial_year"])
def kind(request):
    return request.param


def spelt(kind, year):
    return str(year) if kind == "year" else f"{year - 1}-{year % 100:02}"


def worked(kind, expression, y, without=None):
    """The expression in year y, with 2016 as `start`, where years are written as this kind."""
    return value(
        expression,
        f"""use "common/weighted-trailing-average"
        input rate[{kind}] : % input debt[{kind}] : $m
        let y = {spelt(kind, y)} let start = {spelt(kind, 2016)}""",
        rate={spelt(kind, t): f"{bp} bp" for t, bp in BASIS_POINTS.items() if t != without},
        debt={spelt(kind, t): balance for t, balance in DEBT.items()},
    )


def portfolio(y, n, on_the_day=False, debt=None):
    """The interest over the principal in year y, from a ledger of n loans that is rolled on from 2016."""
    debt = debt or dict.fromkeys(DEBT, 1)
    # The oldest loan is refinanced in 2016, so its earlier rate never counts.
    interest = [0] + [RATE[2016 if on_the_day else t] * debt[2015] / n for t in range(2017 - n, 2016)]
    for t in range(2016, y + 1):
        interest = [*interest[1:], RATE[t] * debt[t - 1] / n]
        interest = [each + RATE[t] * (debt[t] - debt[t - 1]) / n for each in interest]
    return sum(interest) / debt[y]


@pytest.mark.parametrize(("y", "n"), [(2016, 10), (2020, 10), (2025, 10), (2028, 10), (2023, 5), (2019, 1)])
def test_the_averages_match_a_ledger_of_loans(kind, y, n):
    simple, transition = f"trailing_average(rate, y, {n})", f"transition_average(rate, y, start, {n})"
    for expression, expected in [
        (simple, portfolio(y, n)),
        (transition, portfolio(y, n, on_the_day=True)),
        (f"debt_weighted_average(rate, debt, y, start, {n})", portfolio(y, n, debt=DEBT)),
        (f"capex_weighted_average({simple}, rate, debt, y, start, {n})", portfolio(y, n, debt=DEBT)),
        (f"capex_weighted_average({transition}, rate, debt, y, start, {n})", portfolio(y, n, True, DEBT)),
    ]:
        assert worked(kind, expression, y) == expected, expression


def test_the_parts_of_the_weighted_averages(kind):
    assert worked(kind, "rate_after_borrowing(8%, 6.25%, $100, $115)", 2016) == (8 + F("0.0625") * 15) / 115
    assert worked(kind, "vintage_weight(debt, start + 1, y)", 2019) == F(6, 160)
    adjusted = (100 * RATE[2012] + 15 * RATE[2016] + 6 * RATE[2017]) / 121
    assert worked(kind, "debt_adjusted_rate(rate, debt, start - 4, y, start)", 2017) == adjusted
    blend = F("0.7") * F("0.05") + F("0.1") * (9 * RATE[2016] + RATE[2017]) / 10 + F("0.2") * RATE[2017]
    assert worked(kind, "vintage_average(5%, rate, {2016: 10%, 2017: 20%}, y, start, 10)", 2017) == blend


def test_nothing_is_weighted_before_the_start(kind):
    simple = sum(RATE[t] for t in range(2011, 2016)) / 5
    assert worked(kind, "debt_weighted_average(rate, debt, y, start, 5)", 2015) == simple
    assert worked(kind, "capex_weighted_average(5%, rate, debt, y, start, 5)", 2015) == F("0.05")


@pytest.mark.parametrize(
    "expression",
    [
        "trailing_average(rate, y, 10)",
        "transition_average(rate, y, start, 10)",
        "debt_weighted_average(rate, debt, y, start, 10)",
        "capex_weighted_average(5%, rate, debt, y, start, 10)",
    ],
)
def test_a_missing_year_is_named(kind, expression):
    assert f"rate[{spelt(kind, 2018)}]" in refusal(worked, kind, expression, 2020, without=2018)


def test_the_gaussian_kernel():
    terms = np.array([3, 7, 7, 10, 14.5])
    weights = np.exp(-0.5 * ((terms - 10) / 1.5) ** 2)
    for term, weight in zip(terms, weights, strict=True):
        share = f"gaussian_share({term}, {{3, 7, 7, 10, 14.5}}, 10, 1.5)"
        assert float(value(f"gaussian_weight({term}, 10, 1.5)", 'use "common/kernel"')) == pytest.approx(weight)
        assert float(value(share, 'use "common/kernel"')) == pytest.approx(weight / weights.sum())
