"""What a `find` reports holds in the exact engine."""

from fractions import Fraction as F

import pytest
from conformance.harness import (
    agrees,
    as_number,
    assert_declines,
    case_at,
    each_row,
    exact,
    literal,
    rulebook,
    with_inputs,
)
from conformance.rows import ARITHMETIC

import annexure

# The search starts this far from the row's first point, which is a solution.
AWAY = F(1, 16)


def solved(row, unknown, aim):
    """The point found, and the objective reported there. None if the `find` rightly declines."""
    text, start = as_number(row), dict(zip("ab", row.points[0], strict=True))
    start[unknown] += AWAY
    find = f"find s vary x from {literal(start[unknown])} {aim.format(with_inputs(text, **{unknown: 'x'}))}"
    try:
        case = case_at(rulebook(row.text, find), row.points[0])
        x, objective = (each.figure.value for each in annexure.evaluate(case, "s.x", "s.objective").values)
    except annexure.AnnexureError as error:
        here, beside = (exact(text, tuple((start | {unknown: start[unknown] + n * AWAY}).values())) for n in (0, 1))
        reasons = [] if row in ARITHMETIC else ["cannot be varied smoothly"]
        if here is None:
            reasons += ["no value at the start"]
        elif here == beside:
            reasons += ["not depend on the unknowns", "does not converge"]
        assert_declines(error, row, *reasons)
        return None
    return tuple((start | {unknown: x}).values()), objective


@pytest.mark.long
@each_row("fit equation")
def test_a_root_is_a_root(row):
    target = literal(exact(as_number(row), row.points[0]) or 0)
    if found := solved(row, "a", f"subject to {{}} = {target}"):
        gap = exact(f"{as_number(row)} - {target}", found[0])
        assert gap is not None and abs(gap) <= 1e-7 * max(1, abs(exact(target, found[0]))), found


@pytest.mark.long
@each_row("fit objective")
def test_an_objective_is_as_reported_and_no_worse_than_at_the_start(row):
    a, b = row.points[0]
    unknown, start = ("b", (a, b + AWAY)) if with_inputs(row.text, b="x") != row.text else ("a", (a + AWAY, b))
    # The second term leaves one best point, even where the formula is flat.
    target, centre = literal(exact(as_number(row), (a, b)) or 0), literal(b if unknown == "b" else a)
    if found := solved(row, unknown, f"minimise ({{}} - {target})^2 + (x - {centre})^2 + 1"):
        point, reported = found
        objective = f"({as_number(row)} - {target})^2 + ({unknown} - {centre})^2 + 1"
        assert agrees(reported, exact(objective, point), 1e-6), found
        assert exact(objective, start) is None or reported <= exact(objective, start), found
