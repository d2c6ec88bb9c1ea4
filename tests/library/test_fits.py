"""The fitted curves and the dividend growth model, against SciPy."""

import csv

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares, minimize_scalar
from support import ROOT

import annexure

RATINGS = ["BBB-", "BBB", "BBB+"]
RATING_CURVES = "jgn-2015/cases/rating-curves"
ROBUST_CURVE = "united-energy-2016/cases/robust-curve"
DIVIDENDS = "dbngp-2016/cases/dividend-growth"


def value(case, expression):
    return float(annexure.evaluate(case, expression)[0].value)


def read_bonds(name):
    """Each bond's rating as a row of dummies, its term, and its yield in per cent."""
    with (ROOT / f"rules/{name}-bonds.csv").open(encoding="utf-8") as file:
        ratings, terms, yields = zip(*list(csv.reader(file))[1:], strict=True)
    return np.eye(3)[[RATINGS.index(each) for each in ratings]], np.array(terms, float), np.array(yields, float)


def design(dummies, terms, decay):
    x = np.asarray(terms) / decay
    level = (1 - np.exp(-x)) / x
    return np.column_stack([dummies, level, level - np.exp(-x)])


def ordinary_fit(dummies, terms, yields):
    """The coefficients and the decay in years, by a scan of the decay and then Brent's method."""

    def coefficients(decay):
        return np.linalg.lstsq(design(dummies, terms, decay), yields, rcond=None)[0]

    def error(decay):
        return ((yields - design(dummies, terms, decay) @ coefficients(decay)) ** 2).sum()

    grid = np.geomspace(0.05, 200, 300)
    best = np.argmin([error(each) for each in grid])
    decay = minimize_scalar(error, bracket=tuple(grid[best - 1 : best + 2])).x
    return coefficients(decay), decay


@pytest.mark.parametrize("fitting", ["Single", "Multiple"])
def test_rating_curves(fitting):
    dummies, terms, yields = read_bonds(RATING_CURVES)
    kept = terms <= 20
    assert not kept.all()
    dummies, bbb = (np.ones((len(terms), 1)), [1]) if fitting == "Single" else (dummies, [0, 1, 0])
    coefficients, decay = ordinary_fit(dummies[kept], terms[kept], yields[kept])
    fitted = design([bbb] * 3, [7, 8.55, 10], decay) @ coefficients
    spreads = (fitted - np.interp([7, 8.55, 10], [7, 8, 9, 10], [2.77, 2.84, 2.90, 2.96])) / 100
    expected = {
        f"{fitting.lower()}.β0": decay,
        f'yield_10["{fitting}"]': fitted[2] / 100,
        f'spread_10["{fitting}"]': spreads[2],
        f'bval_slope["{fitting}"]': (spreads[2] - spreads[0]) / 3,
        f'rba_slope["{fitting}"]': (spreads[2] - spreads[1]) / 1.45,
    }
    if fitting == "Multiple":
        expected |= {f'rating_intercept["{name}"]': coefficients[at] / 100 for at, name in enumerate(RATINGS)}
    case = annexure.load_case(RATING_CURVES)
    assert {name: value(case, name) for name in expected} == pytest.approx(expected, rel=1e-6)


def test_robust_curve():
    dummies, terms, yields = read_bonds(ROBUST_CURVE)

    def residuals(unknowns):
        return yields - design(dummies, terms, unknowns[-1]) @ unknowns[:-1]

    def ten_year(unknowns):
        return (design([dummies.mean(axis=0)], [10], unknowns[-1]) @ unknowns[:-1])[0] / 100

    ordinary = np.append(*ordinary_fit(dummies, terms, yields))
    bend = 1.345 * np.sqrt((residuals(ordinary) ** 2).sum() / (len(terms) - 6))
    # SciPy's soft_l1 is the pseudo-Huber loss.
    robust = least_squares(residuals, ordinary, loss="soft_l1", f_scale=bend, xtol=1e-14, ftol=1e-14, gtol=1e-14).x
    expected = {
        "δ": bend / 100,
        "ordinary_yield_10": ten_year(ordinary),
        "yield_10": ten_year(robust),
        "annual_yield_10": (1 + ten_year(robust) / 2) ** 2 - 1,
    }
    case = annexure.load_case(ROBUST_CURVE)
    assert {name: value(case, name) for name in expected} == pytest.approx(expected, rel=1e-6)
    # The outliers are all high, and pull the robust curve up less.
    assert expected["yield_10"] < expected["ordinary_yield_10"] - 0.0005


@pytest.mark.parametrize(("price", "m"), [(5860, 0.75), (5860, 0), (1500, 1), (90000, 0.25)])
def test_dividend_growth(price, m):
    def gap(k):
        times = [m / 2, m + 0.5, m + 1.5, m + 1.5]
        return np.array([m * 300, 315, 335, 335 * 1.046 / (k - 0.046)]) @ (1 + k) ** -np.array(times) - price

    case = annexure.load_case(DIVIDENDS, changes={"P0": price, "m": m})
    assert value(case, "dgm_return") == pytest.approx(brentq(gap, 0.046001, 1), rel=1e-8)


@pytest.mark.parametrize("name", [RATING_CURVES, ROBUST_CURVE])
def test_the_samples_pass_without_warnings(name):
    result = annexure.check(annexure.load_case(name))
    assert (result.verdict, list(result.warnings)) == ("pass", [])
