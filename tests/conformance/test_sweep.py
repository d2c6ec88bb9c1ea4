"""A sweep gives the exact engine's figure and verdict in every scenario."""

import math

import pytest
from conformance.harness import agrees, case_at, claim, each_row, exact, rulebook, shown, verdict_in

import annexure

# A handful of scenarios would be checked one by one, and never compiled.
COPIES = 8


def swept(row, rules, column, *expressions):
    """Each point alone, where the error bounds are at their tightest, and then all of them together."""
    compiled = annexure.Sweep(case_at(rules, row.points[0]), ["a", "b"], *expressions)
    for points in (*([point] for point in row.points), row.points):
        scenarios = [*points] * COPIES
        results = compiled({name: [float(point[n]) for point in scenarios] for n, name in enumerate("ab")})
        yield from set(zip(scenarios, results[column].tolist(), strict=True))


@each_row("sweep figure")
def test_figures(row):
    for point, figure in swept(row, rulebook(row.text), "f", "f"):
        assert agrees(None if math.isnan(figure) else figure, exact(row.text, point)), f"{figure} at {shown(point)}"


@pytest.mark.long
@each_row("sweep verdict")
def test_verdicts(row):
    for sign in ("<=", ">"):
        rules = rulebook(row.text, claim(row, sign))
        expected = {point: verdict_in(case_at(rules, point)) for point in row.points}
        for point, verdict in swept(row, rules, "verdict"):
            assert verdict == expected[point], f"{claim(row, sign)} at {shown(point)}"
