"""What `solve` says complies, and what it says does not, agrees with `check`."""

from fractions import Fraction as F

import pytest
from conformance.harness import assert_declines, case_at, claim, each_row, rulebook, shown, verdict_in
from conformance.rows import ARITHMETIC

import annexure
from annexure.analysis.solving import optimum, proving

BOUNDS = ">= -400 and <= 400"
NARROW = F(1, 10**6)


def passes(rules, point):
    return verdict_in(case_at(rules, point)) == "pass"


def change(start, point):
    return sum(abs(F(now) - was) / (abs(was) or 1) for was, now in zip(start, point, strict=True))


def solved(row, rules, points, *vary):
    """Starts from a point in breach, if there is one. None if there is rightly no solution.

    A search may give up, so long as it says that it is not certain; but not on plain arithmetic.
    """
    order = ["fail", "pass", "undecided"]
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


@pytest.mark.long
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


@pytest.mark.long
@each_row("solve two")
def test_two_inputs(row, monkeypatch):
    # Most of the time would go on closing the gap. Less work leaves it wider, and it must still be true.
    monkeypatch.setattr(optimum, "_MOST_QUESTIONS", 3)
    monkeypatch.setattr(optimum, "_OTHER_STARTS", 2)
    monkeypatch.setattr(proving, "_WORK_FOR_ALL", 200_000)
    rules = rulebook(row.text, claim(row, ">="), BOUNDS)
    result = solved(row, rules, row.points, "a", "b")
    if result and result.gap is not None:
        start = [each.was.value for each in result.values]
        least = change(start, [each.value.value for each in result.values]) - result.gap.value
        assert [shown(point) for point in row.points if change(start, point) < least and passes(rules, point)] == []
