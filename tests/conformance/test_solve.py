"""What `solve` says complies, and what it says does not, agrees with `check`."""

from fractions import Fraction as F

from conformance.harness import assert_declines, case_at, claim, each_row, rulebook, shown, verdict_in
from conformance.rows import ARITHMETIC

import annexure

BOUNDS = ">= -400 and <= 400"
NARROW = F(1, 10**6)
# From a breach these are flat, and the search for two inputs takes 5 to 10 seconds over each.
SLOW = {"0^a", "max(a, b, 2)", "product(v * b for v in {1, 2, 4} where v > a)", "a / b > 0 and false or a > b"}


def passes(rules, point):
    return verdict_in(case_at(rules, point)) == "pass"


def solved(row, rules, points, *vary):
    """Starts from a point in breach, if there is one. None if there is rightly no solution.

    A search may give up, so long as it says that it is not certain; but not on plain arithmetic.
    """
    order = ["pass", "fail", "undecided"] if row.text in SLOW and "b" in vary else ["fail", "pass", "undecided"]
    start = min(points, key=lambda point: order.index(verdict_in(case_at(rules, point))))
    try:
        result = annexure.solve(case_at(rules, start), *vary)
    except annexure.AnnexureError as error:
        assert_declines(error, row, *([] if row in ARITHMETIC else ["as an index", "fell short of the exact checker"]))
        return None
    if not result.complies:
        if result.is_certain or row in ARITHMETIC:
            assert [shown(point) for point in points if passes(rules, point)] == [], f"from {shown(start)}"
        return None
    values = dict(zip("ab", start, strict=True)) | {each.input: each.value.value for each in result.values}
    assert verdict_in(result.solution) == "pass" and passes(rules, values.values())
    return result


@each_row("solve one")
def test_the_range_of_one_input(row):
    rules, b = rulebook(row.text, claim(row, "<="), BOUNDS), row.points[0][1]
    points = list(dict.fromkeys((a, b) for a, _ in row.points))
    if not (result := solved(row, rules, points, "a")):
        return
    ranges = result.values[0].ranges
    is_sampled = any("sampling" in warning.message for warning in result.warnings)
    for a, _ in points:
        complies = passes(rules, (a, b))
        # Sampling warns that it may miss a narrow stretch, such as the one whole number that is a valid index.
        if is_sampled and complies and not passes(rules, (a - NARROW, b)) and not passes(rules, (a + NARROW, b)):
            continue
        assert any(low.value <= a <= high.value for low, high in ranges) == complies, f"{shown((a, b))} in {ranges}"


@each_row("solve two")
def test_two_inputs(row):
    solved(row, rulebook(row.text, claim(row, ">="), BOUNDS), row.points, "a", "b")
