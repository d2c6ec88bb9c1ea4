import random
from fractions import Fraction as F

import numpy as np
import pytest
from scipy.optimize import brentq, least_squares
from support import case, figure, refusal

import annexure

CURVES = """
input bonds : table(term: number > 0, yield: {unit}, weight: number default 1)
let level(x) = (1 - exp(-x)) / x
let hump(x) = level(x) - exp(-x)
let ns(τ, β0, β1, β2, λ) = β0 + β1 * level(λ * τ) + β2 * hump(λ * τ)
find fit vary β0 : {unit}, β1 : {unit}, β2 : {unit}, λ from {start}
  minimise sum((b.yield - ns(b.term, β0, β1, β2, λ))^2 for b in bonds)
  subject to β0 >= 0, β0 + β1 >= 0, λ > 0 search {search}
let ten = ns(10, fit.β0, fit.β1, fit.β2, fit.λ)
"""


def nelson_siegel(p, terms):
    x = p[3] * terms
    level = -np.expm1(-x) / x
    return p[0] + p[1] * level + p[2] * (level - np.exp(-x))


def sample(seed, count=25):
    rng = np.random.default_rng(seed)
    terms = rng.uniform(2, 14, count).round(2)
    truth = [rng.uniform(3, 7), rng.uniform(-3, 0), rng.uniform(-5, 5), rng.uniform(0.1, 1.5)]
    return terms, (nelson_siegel(truth, terms) + rng.normal(0, 0.3, count)).round(2)


def fitted(terms, yields, unit="%", search="local", start=0.7, order=None):
    scale = {"%": 1, "bp": 100, "number": 1}[unit]
    rows = [
        {"term": t, "yield": f"{y * scale:.4f} {unit.replace('number', '')}"}
        for t, y in zip(terms, yields, strict=True)
    ]
    rules = CURVES.format(unit=unit, search=search, start=start)
    return annexure.evaluate(case(rules, bonds=order(rows) if order else rows), "fit", "ten")


def best_of_restarts(terms, yields, restarts):
    """In β0 and β0 + β1, the constraints are plain bounds."""
    rng, low = np.random.default_rng(1), [0, 0, -np.inf, 1e-6]

    def residuals(p):
        return nelson_siegel([p[0], p[1] - p[0], p[2], p[3]], terms) - yields

    starts = ([*rng.uniform(0, 10, 2), rng.uniform(-10, 10), np.exp(rng.uniform(-4, 2))] for _ in range(restarts))
    return min(2 * least_squares(residuals, start, bounds=(low, np.inf), max_nfev=60).cost for start in starts)


@pytest.mark.long
@pytest.mark.parametrize("seed", (0, 101))
def test_a_global_search_is_no_worse_than_200_restarts(seed):
    terms, yields = sample(seed)
    fit = fitted(terms, yields, search="global")["fit"].raw.fields
    assert float(fit["objective"]) * 1e4 <= best_of_restarts(terms, yields, 200) * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_no_result_breaks_a_constraint(seed):
    terms, yields = sample(seed)
    fit = fitted(terms, yields - 3.5, search=("local", "global")[seed % 2])["fit"].raw.fields
    β0, β1, λ = (F(fit[name].value) for name in ("β0", "β1", "λ"))
    assert β0 >= 0 and β0 + β1 >= 0 and λ > 0


def test_units_and_the_order_of_rows_do_not_matter():
    terms, yields = sample(3)
    ten = fitted(terms, yields)["ten"].value
    assert fitted(terms, yields, "bp")["ten"].value == ten
    assert fitted(terms, yields, order=lambda rows: random.Random(0).sample(rows, len(rows)))["ten"].value == ten
    assert float(fitted(terms, yields, "number")["ten"]) == pytest.approx(100 * float(ten), rel=1e-8)


def test_a_decay_that_goes_to_zero_leaves_the_curve_steady():
    terms = np.arange(2.0, 14)
    result = fitted(terms, 1 + 0.3 * terms + 0.01 * terms**2, start=0.1)
    assert float(result["ten"]) == pytest.approx(0.05, abs=1e-5)
    assert result["ten"].raw.error < 1e-6
    assert any("does not pin down" in warning.message for warning in result.warnings)


def test_a_drafters_own_weighted_curve():
    terms, yields = sample(4)
    weights = np.arange(1, len(terms) + 1)
    rules = """input bonds : table(term: number, yield: number, w: number)
    find q vary a, b, c minimise mean(r.w * (r.yield - a - b * ln(r.term) - c * ln(r.term)^2)^2 for r in bonds)"""
    rows = [{"term": t, "yield": y, "w": w} for t, y, w in zip(terms, yields, weights, strict=True)]
    found = annexure.evaluate(case(rules, bonds=rows), "q.c", "q.b", "q.a")
    assert [float(each.figure) for each in found.values] == pytest.approx(
        np.polyfit(np.log(terms), yields, 2, w=weights**0.5)
    )
    assert not found.warnings


IRR = brentq(lambda r: sum(30 / (1 + r) ** t for t in range(1, 5)) - 100, 0, 1, xtol=1e-15)
HUMP = "maximise (1 - exp(-2.5 * x)) / (2.5 * x) - exp(-2.5 * x)"
PEAK = brentq(lambda u: np.exp(-u) * (u * u + u + 1) - 1, 1, 3) / 2.5


@pytest.mark.parametrize(
    ("body", "x"),
    [
        ("vary x : % from 5% subject to sum($30 / (1 + x)^t for t in 1..4) = $100", IRR),
        (f"vary x from 1 {HUMP}", PEAK),
        (f"vary x from 1e-14 {HUMP}", PEAK),
        ("vary x from -1 subject to x^2 = 2", -(2**0.5)),
        ("vary x from 1, y from 4 subject to x * y = 6, x + y = 5", 2),
        ("vary x from -1 subject to x^2 = 4, x >= 0 search global", 2),
        ("vary x from -1.2, y from 1 minimise 100 * (y - x^2)^2 + (1 - x)^2", 1),
        ("vary x, y minimise x^2 + y^2 subject to x + 2 * y = 5", 1),
        ("vary x, y maximise 3 * x + 4 * y subject to x^2 + y^2 <= 25", 3),
        ("vary x, y maximise x * y subject to x + y <= 10, x >= 0, y >= 0", 5),
        ("vary x from 0 minimise x^4 - 2 * x^2 subject to x >= -0.5", 1),
        ("vary x minimise (x - 5)^2 subject to x <= 2", 2),
        ("vary x minimise exp(x) - 1000 * x", np.log(1000)),
        ("vary x : $ minimise (x - $5000000)^2 / $1 + x", 4999999.5),
        ("vary x minimise sum(if abs(x - v) < 1 then (x - v)^2 / 2 else abs(x - v) - 0.5 for v in {1, 2, 90})", 2),
    ],
)
def test_objectives_constraints_and_roots(body, x):
    result = figure("f.x", f"find f {body}")
    assert float(result) == pytest.approx(x, rel=1e-8) and not result.exact


def test_a_better_optimum_is_warned_of_with_both_values():
    rules = "find f vary x from 2 minimise (x^2 - 1)^2 + x / 2 {} let twice = 2 * f.x"
    low, _, high = sorted(np.roots([4, 0, -4, 0.5]).real)
    local = annexure.evaluate(case(rules.format("")), "twice")
    assert f"twice would be {2 * low:.4g}, not {2 * high:.4g}" in local.warnings[0].message
    assert float(figure("f.x", rules.format("search global"))) == pytest.approx(low)


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("vary x, y minimise (x + y - 1)^2", "fewer observations than unknowns"),
        ("vary x minimise x^2 subject to x >= 2, x <= 1", "no feasible point"),
        ("vary x, y minimise exp(x) + y^4 subject to x^2 + y^2 <= -1", "no feasible point"),
        ("vary x subject to x^2 = -1", "does not converge"),
        ("vary x maximise x", "does not converge"),
        ("vary x maximise x^2 subject to x > 0", "does not converge"),
        ("vary x from 0 minimise 1 / x", "no value at the start"),
        ("vary x minimise round(x, 1)^2", "inside a rounding"),
        ("vary x minimise {1: 2}[x]", "as an index"),
        ("vary x minimise sum(x for t in 1..0)", "nothing to find"),
        ("vary x minimise (x - gap)^2", "missing input: gap"),
    ],
)
def test_failures_are_errors(body, said):
    assert said in refusal(figure, "f.x", f"input gap : number find f {body}")


def test_a_result_is_too_inexact_to_meet_an_equality():
    rules = "find f vary x subject to x^2 = 4 require a: f.x = 2 require b: f.x = 2 within 1e-6"
    assert [each.status for each in annexure.check(case(rules)).requirements] == ["undecided", "pass"]


def test_a_find_with_indices_and_a_series_argument():
    rules = "let s[t] = t find root(g, n) vary x subject to x^2 = g[n] let a = root(s, 9).x"
    assert float(figure("a", rules)) == pytest.approx(3)


def test_the_working_of_a_fit():
    rules = "input v[integer] : number find f vary x minimise sum((v[k] - x)^2 for k in 1..2) subject to x <= 1"
    working = annexure.explain(case(rules, v={1: 2, 2: 4}), "f").working
    assert working.details[0].startswith("start: x = 3") and working.details[2] == "active constraints: x <= 1"
    assert working.details[3].endswith("1 and 3") and [used.label for used in working.uses] == ["v[1]", "v[2]"]


def test_solving_beside_a_find():
    rules = "input p : number find f vary x subject to x^2 = 2 require r: p <= f.x"
    assert 0 < 2**0.5 - float(annexure.solve(case(rules, p=1), "p").highest) < 1e-7


def test_solving_through_a_find():
    rules = "input c : number > 0 find f vary x subject to x^2 = c require r: f.x <= 3.005"
    assert annexure.solve(case(rules, c=4), "c", step="0.01").highest.value == F("9.03")
