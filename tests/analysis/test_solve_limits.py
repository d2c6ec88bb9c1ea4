"""What `solve` says where the checker needs more than a requirement's own arithmetic shows."""

from fractions import Fraction as F

import pytest
from support import case

import annexure

X = "input x : number "
FIRST = " let first_of(a, b) = a "


def names(result):
    assert not result.complies and result.is_certain
    return [each.name.partition(" (")[0] for each in result.conflicts]


@pytest.mark.parametrize(
    ("rules", "aim"),
    [
        ("require r: x >= 0", "first_of(x, sqrt(5 - x))"),
        ("input m : number require r: x >= 0", "first_of(x, if x > 5 then m else 1)"),
        ("input d : number >= 0 default 5 - x require r: x >= 0", "first_of(x, d)"),
        ("require r: first_of(x, sqrt(5 - x)) >= 0", "x"),
        ("require r: x >= 0 and count({1, if x > 5 then 1 / 0 else 1}) = 2", "x"),
    ],
)
def test_an_unused_argument_can_limit_the_objective(rules, aim):
    assert annexure.solve(case(X + FIRST + rules, x=1), "x", maximise=aim, step=1).objective.value == 5


def test_a_conflict_names_the_requirement_that_has_no_value():
    rules = "input x : integer in 0..1 input y : integer in 0..1 require idle: x + y <= 9 require same: x = y"
    rules += FIRST + "require apart: first_of(1, 1 / (x - y)) = 1"
    found = names(annexure.solve(case(rules, x=1, y=0), "x", "y"))
    assert {"same", "apart"} <= set(found) and "idle" not in found


def test_a_conflict_names_the_bounds_that_a_ratio_relies_on():
    # Without its bound, p[1] = -1 meets both.
    rules = "input p[integer] : number >= 0 require r: 1 / p[1] <= 1 require s: p[1] <= 0.5"
    many = case(rules, p=dict.fromkeys(range(1, 46), 1))
    assert names(annexure.solve(many, "p")) == ["r", "s", "the bounds of p[1]"]


@pytest.mark.parametrize(("bounds", "is_proven"), [("", False), ("<= 100", True)])
def test_a_range_is_not_proved_where_exp_is_too_large_to_check(bounds, is_proven):
    result = annexure.solve(case(X + bounds + " require r: x > 2 and exp(x) > 1", x=1), "x")
    assert result.is_proven == is_proven


def test_a_tiny_irrational_end():
    result = annexure.solve(case(X + "require r: x^2 <= 2e-60", x=1), "x")
    assert result.is_proven and result.highest.value == F("1.41421356237309e-30") == -result.lowest.value


def test_a_decimal_is_offered_before_a_fraction():
    assert annexure.solve(case(X + "require r: 3 * x = 1 or x >= 7", x=1), "x").values[0].value.value == 7


def test_a_very_large_irrational_end():
    # Far out, the sum is 1e10 / (1 + x) and a little more, so it falls to 1e-10 just above x = 1e20.
    result = annexure.solve(case(X + "> 0 require r: sum(1e10 * t / (1 + x)^t for t in 1..25) >= 1e-10", x=1), "x")
    assert result.is_proven and result.highest.value == 10**20


def test_a_year_that_may_fall_before_its_recursion_starts():
    rules = "input x : year in 2012..2025 input y : number >= 1 require r: b[x] <= 2"
    late = case(rules + " let b[t] = if t = 2015 then y else b[t - 1] * 1.1", x=2024, y=1)
    result = annexure.solve(late, "x", "y", maximise="x")
    # 1.1^7 is 1.95, and 1.1^8 is 2.14. The years before 2015 could not be followed, so nothing is proved.
    assert (result.objective.value, result.is_proven) == (2022, False)


@pytest.mark.parametrize(
    ("claim", "reach"),
    [
        ("(x - 1e10)^2 <= 2e-20", F("1e-10")),
        ("abs(x - 1e10) <= sqrt(2e-20)", F("1e-10")),
        ("(x - 1e10)^2 <= 2e-60", F("1e-30")),
        ("x > 1e10 and (x - 1e10)^2 <= 2e-60", F("1e-30")),
    ],
)
def test_a_stretch_too_narrow_for_fifteen_digits_gets_more(claim, reach):
    result = annexure.solve(case(f"{X} require r: {claim}", x=1), "x")
    assert result.is_proven and F("1.41") < (result.highest.value - 10**10) / reach < F("1.41422")


def test_a_rounded_range_is_proved_next_to_a_power_of_ten():
    rules = "input x : % > -100% require r: round($10 * (1 + x), $0.01) <= $10.30"
    result = annexure.solve(case(rules, x="5%"), "x")
    assert result.is_proven and F("0.03049") < result.highest.value < F("0.0305")


@pytest.mark.long
@pytest.mark.parametrize(("vary", "aim"), [("x", None), ("x", "x"), ("xy", "x + y")])
def test_repeated_squaring_is_searched_within_a_limit(vary, aim):
    rules = "input y : number let s[t] = if t = 0 then x else s[t - 1] * s[t - 1] require r: s[14] <= 5 and y <= x"
    result = annexure.solve(case(X + rules, x=2, y=0), *vary, maximise=aim)
    # The 16,384th root of 5 is just under 1.0001.
    assert result.complies and not result.is_proven and result.values[0].value.value < F("1.0001")
    assert any("search" in each.message or "sampling" in each.message for each in result.warnings)
    assert aim or any("many digits were not tried" in each.message for each in result.warnings)


@pytest.mark.parametrize("kind", ["year", "financial_year"])
def test_a_year_is_one_that_a_case_can_give(kind):
    year = f"input x : {kind} "
    assert names(annexure.solve(case(year + "require r: x < 100", x=2015), "x")) == ["r", "the bounds of x"]
    assert annexure.solve(case(year + "require r: x > 2020", x=2015), "x", maximise="x").objective.value == 2999


@pytest.mark.parametrize("start", [0, 1])
def test_a_sampled_range_is_tried_towards_an_end_with_no_limit(start):
    # Any other number outgrows the checker when it is squared 30 times.
    rules = "let s[t] = if t = 0 then x else s[t - 1] * s[t - 1] require r: s[30] <= 5"
    ranges = annexure.solve(case(X + rules, x=start), "x").values[0].ranges
    assert [(low.value, high.value) for low, high in ranges] == [(-1, -1), (0, 0), (1, 1)]


def test_a_sampled_range_does_not_join_values_that_comply_alone():
    keyed = case(X + "input S[integer] : number require r: has(S[5 * x])", x=0, S={0: 1, 1: 1, 2: 1})
    ranges = annexure.solve(keyed, "x").values[0].ranges
    assert all(low == high and low.value in (0, F("0.2"), F("0.4")) for low, high in ranges)
