"""Generated formulas with irrational values, units and dates, against their independent calculation."""

import contextlib
import math
from fractions import Fraction as F

import pytest
from conformance.independent import is_rational, real
from formulas import INPUTS, WIDE_RULES, Unsettled, real_or_none, reals
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import case

import annexure

SCENARIOS = st.lists(INPUTS, min_size=3, max_size=5)

# The engine raises Python's recursion limit on first use, which Hypothesis warns of if it happens inside a test.
annexure.evaluate(case(), "1")


def settled(formula, scenarios):
    """Each scenario that the independent calculation can settle, with its value or None."""
    found = []
    for inputs in scenarios:
        with contextlib.suppress(Unsettled):
            found.append((inputs, real_or_none(formula, inputs)))
    assume(found)
    return found


@settings(max_examples=100)
@given(reals(), SCENARIOS)
def test_the_exact_engine(formula, scenarios):
    rules = annexure.parse_rulebook(f"{WIDE_RULES} let f = {formula.text}")
    for inputs, expected in settled(formula, scenarios):
        if expected is None:
            with pytest.raises(annexure.AnnexureError):
                annexure.evaluate(annexure.make_case(rules, inputs), "f")
            continue
        figure = annexure.evaluate(annexure.make_case(rules, inputs), "f")[0]
        if figure.exact and is_rational(expected):
            assert figure.value == expected
        else:
            assert abs(real(figure.value) - real(expected)) <= 1e-25 * abs(real(expected))


@settings(max_examples=60)
@given(reals(), SCENARIOS)
def test_the_sweep(formula, scenarios):
    """The limit is each scenario's own result, to the nearest float, so floats alone cannot give the verdict."""
    rows = settled(formula, scenarios) * 4
    columns = {name: [float(inputs[name]) for inputs, _ in rows] for name in "abc"}
    limits = [float(expected or 0) for _, expected in rows]
    loaded = case(f"{WIDE_RULES} input limit : number let f = {formula.text} require r: f <= limit")
    results = annexure.sweep(loaded, columns | {"limit": limits}, "f")
    for (_, expected), limit, figure, verdict in zip(rows, limits, results["f"], results["verdict"], strict=True):
        if expected is None:
            assert math.isnan(figure) and verdict == "undecided"
            continue
        assert figure == pytest.approx(float(expected), rel=1e-9, abs=0)
        gap = expected - F(repr(limit)) if is_rational(expected) else expected - real(F(repr(limit)))
        # An irrational route to a short decimal, such as sqrt(2)^2, is rightly too close to call.
        if is_rational(gap) or abs(gap) > 1e-25 * abs(limit):
            assert verdict == ("pass" if gap <= 0 else "fail")
