"""What `solve` says at a close call, at an inexact limit and within a tolerance."""

from fractions import Fraction as F

import pytest
from support import case, refusal

import annexure
from annexure.reports.solving_phrases import why_nothing_complies

X = "input x : number "
# True, but the sides differ beyond the fiftieth digit.
TOO_CLOSE = "exp(1/3) <= exp(1/3) + 1e-70"


@pytest.mark.parametrize("options", [{}, {"minimise": "x"}])
@pytest.mark.parametrize(
    "rules",
    [
        f"require r: x > 5 and {TOO_CLOSE}",
        f"require r when x > 5: {TOO_CLOSE} require s: x > 6",
        "require r: x = 1 require s: exp(x / 3) <= exp(1/3) + 1e-70",
    ],
)
def test_a_close_call_does_not_prove_that_a_requirement_cannot_be_met(rules, options):
    result = annexure.solve(case(X + rules, x=2), "x", **options)
    assert not result.complies and not result.is_certain
    assert any("too close to call" in each.message for each in result.warnings)


@pytest.mark.parametrize("limit", ["<= sqrt(3)^2", "<= exp(ln(3))", "= sqrt(3)^2"])
def test_a_limit_that_is_exactly_a_short_decimal_is_reached(limit):
    failing = case(X + f"require r: x {limit}", x=5)
    assert annexure.solve(failing, "x").highest.value == 3
    assert annexure.solve(failing).fixes[0].value.value == 3


@pytest.mark.parametrize(
    ("rules", "was", "offered"),
    [
        # 1/x is nearest 5 at the top of the range, though the bottom is nearer the pole.
        ("require r: 1/x = 5 within 100 require s: x > 0 and x <= 0.1", "0.2", F(1, 10)),
        ("require r: 0 * (1/x) = 0", 1, 1),
        ("require r: abs(x) + x = 10 within 10", -1, 5),
    ],
)
def test_a_pole_or_a_corner_is_not_taken_to_meet_an_equality(rules, was, offered):
    assert annexure.solve(case(X + rules, x=was), "x").values[0].value.value == offered


def test_a_count_of_days_is_not_called_an_index():
    late = case("input n : integer input d : date require r: d + n >= 2020-01-05", n=1, d="2020-01-01")
    assert "each value of n must be tried in turn" in refusal(annexure.solve, late, "n")


def test_values_that_were_all_tried_are_not_said_to_be_untried():
    rules = "input n : integer in 1..3 find f vary z from 1 subject to z = n require r: f.z >= 3"
    assert not any("not all" in each.message for each in annexure.solve(case(rules, n=1), "n").warnings)


def test_a_long_decimal_is_not_called_a_fraction(write, cli):
    write("r.rule", X + "require r: x > 0 and x <= 1e-70")
    write("c.toml", 'rules = "r.rule"\ninputs.x = 9')
    assert "up to 60 places" in cli("solve", "c.toml", "--vary", "x", "--output", "o.toml").err


def test_an_index_is_shown_in_its_own_unit():
    rules = 'use "common/units" input p[size: kWh] : $ require r[s in keys(p)]: p[s] <= $1 require q: p[5 kWh] > $2'
    result = annexure.solve(case(rules, p={5: 3}), "p[5]")
    assert why_nothing_complies(result) == "These cannot all be met: r[5 kWh] and q."


def is_doubted(result):
    return not result.is_proven and result.gap is None and any("too close" in each.message for each in result.warnings)


@pytest.mark.parametrize("options", [{}, {"step": 1}, {"minimise": "x", "step": 1}])
@pytest.mark.parametrize(
    "rules",
    [
        f"require r: x >= 9 or (x > 5 and {TOO_CLOSE})",
        "require r: x = 1 or x >= 9 require s: x > 2 or sqrt(x + 1) <= sqrt(2) + 1e-70",
    ],
)
def test_an_answer_is_not_proved_where_a_close_call_was_passed_over(rules, options):
    failing = case(X + rules, x=2)
    result = annexure.solve(failing, "x", **options)
    assert result.values[0].value.value == 9 and is_doubted(result)
    assert not annexure.solve(failing).is_proven


@pytest.mark.parametrize(
    "objective", [f"if x > 4 and {TOO_CLOSE} then 100 else x", "if sqrt(x) >= sqrt(5) + 1e-70 then 0 else x"]
)
def test_the_best_is_not_proved_where_the_objective_is_too_close_to_call(objective):
    limited = case(X + ">= 0 require r: x <= 5", x=1)
    assert is_doubted(annexure.solve(limited, "x", maximise=objective, step=1))


def test_the_close_calls_beside_an_inexact_limit_do_not_spoil_a_range():
    assert annexure.solve(case(X + "require r: x <= sqrt(2)", x=9), "x").is_proven


def test_a_gain_within_the_error_of_an_objective_is_not_ruled_out():
    limited = case(X + ">= 0 require r: x <= 5", x=1)
    result = annexure.solve(limited, "x", maximise="sqrt(2 + x * 1e-60)", step=1)
    assert not result.is_proven and F(1, 10**59) < result.gap.value < F(1, 10**9)


def test_no_value_is_offered_for_meeting_an_equality_that_does_not_apply_there():
    rules = "require r when x < 3: x = 9 within 7 require s: x >= 2.5"
    assert annexure.solve(case(X + rules, x=1), "x").values[0].value.value < 3
