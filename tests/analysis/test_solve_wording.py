"""An answer from `solve` carries whatever a reader needs so as not to be misled by it."""

from fractions import Fraction as F

import pytest
from support import case, refusal

import annexure

X = "input x : number "


def said(result):
    return " ".join(each.message for each in result.warnings)


@pytest.mark.parametrize(
    ("rules", "step", "is_warned"),
    [
        (X + "in 0..9 require r: round(x, 1) = x", 1, True),
        ("input x : integer in 0..9 require r: x != 3", 2, True),
        (X + "in 0..9 require r: round(x, 1) <= 5", 1, False),
        (X + "in 0..9 require r: x <= 5", 1, False),
    ],
)
def test_a_range_says_when_it_holds_only_on_the_step(rules, step, is_warned):
    result = annexure.solve(case(rules, x=1), "x", step=step)
    assert result.is_proven and ("between the steps" in said(result)) == is_warned


@pytest.mark.parametrize("vary", [["x"], []])
def test_a_value_that_no_decimal_equals(vary):
    assert "no decimal equals" in said(annexure.solve(case(X + "require r: 3 * x = 1", x=1), *vary))


def test_a_case_that_complies_only_without_the_input():
    rules = X + "default 0 input y : number require a: y > 0 require b when has(x): y > 5"
    result = annexure.solve(case(rules, y=1), "x")
    assert not result.complies and "complies as it stands, without x" in said(result)


def test_a_change_from_no_value():
    result = annexure.solve(case(X + "input y : number require r: x + y >= 10", y=1), "x", "y")
    assert "measured from x = 1" in said(result)


def test_an_input_that_only_the_objective_lacks():
    rules = X + "input m : number require r: x <= 5"
    result = annexure.solve(case(rules, x=1), "x", maximise="if x > 2 then m else x")
    assert result.objective.value == 2 and "values that need m" in said(result)


def test_a_step_in_dollars_is_for_the_fixes_in_dollars():
    both = case("unit GJ input p : $ input g : GJ require r: p * g <= $9.99 * 1 GJ", p=5, g=4)
    assert {fix.input: fix.value.value for fix in annexure.solve(both, step="$0.10").fixes} == {"p": F("2.4"), "g": 1}
    assert "above zero" in refusal(annexure.solve, both, step="-1")


def test_what_the_terminal_does_not_overstate(write, cli):
    write("r.rule", X + "input y : number require r: x + y < 10 require s: normal_cdf(y) > 0.6")
    write("c.toml", 'rules = "r.rule"\ninputs = { x = 1, y = 1 }')
    assert "is then about 9." in cli("solve", "c.toml", "--vary", "x", "--maximise", "x").out
    write("r.rule", X + "input y : number require r: x < 0 require s: normal_cdf(x) > 2")
    assert "As the case stands, the check does not pass r and s." in cli("solve", "c.toml", "--vary", "x").out


@pytest.mark.parametrize(("bound", "is_warned"), [("", True), (" >= 0", False)])
def test_a_price_that_would_change_sign_is_named(bound, is_warned):
    # Cutting `a` is ten times as useful, so the least change takes it from 1 to -0.5 unless its bound stops it.
    rules = annexure.parse_rulebook(f"input a : ${bound} input b : $ require cap: 100 * a + 10 * b <= -$40")
    solved = annexure.solve(annexure.make_case(rules, {"a": 1, "b": 1}), "a", "b")
    messages = [each.message for each in solved.warnings]
    assert ("the sign would change for a" in messages) == is_warned
    assert (solved.values[0].value.value < 0) == is_warned


@pytest.mark.parametrize(("was", "limit", "is_warned"), [(0, "<= -3", True), (0, ">= 3", False), (-1, ">= 0", False)])
def test_a_fall_from_zero_changes_the_sign(was, limit, is_warned):
    result = annexure.solve(case(X + f"input y : number require r: x {limit} and y > 0", x=was, y=1), "x", "y")
    assert ("the sign would change for x" in said(result)) == is_warned


def test_an_equality_that_does_not_apply_does_not_draw_the_value_offered():
    failing = case(X + "require r: x >= 5 and x <= 12 require e when x > 100: x = 200", x=1)
    assert annexure.solve(failing, "x").values[0].value.value == annexure.solve(failing).fixes[0].value.value == 5


@pytest.mark.parametrize(("more", "unmet"), [("", []), ("require low: has(x)", ["low"])])
def test_what_is_unmet_as_it_stands_is_not_judged_at_a_made_up_start(more, unmet):
    rules = X + "input y : number require a: y > 0 require b when has(x): normal_cdf(x) > 2 " + more
    result = annexure.solve(case(rules, y=1), "x")
    assert not result.is_certain and [name for name, _ in result.conflicts] == unmet


def test_the_text_says_when_it_speaks_only_of_a_step(write, cli):
    write("r.rule", X + "require r: x >= 4.6 and x <= 5.4")
    write("c.toml", 'rules = "r.rule"\ninputs.x = 1')
    text = cli("solve", "c.toml", "--vary", "x", "--step", "1").out
    assert "complies only at 5" in text and "only of values in steps of 1." in text


@pytest.mark.parametrize(
    ("index", "key", "formula"), [("kWh", "100", "100 kWh"), ("number", "0.12345678901234567", "0.12345678901234567")]
)
def test_a_key_with_a_unit_or_many_digits_names_its_own_entry(write, cli, index, key, formula):
    write("r.rule", f'use "common/units" input p[size: {index}] : $ input q[size: {index}] : $')
    write("s.rule", f'use "r.rule" require r: p[{formula}] + q[{formula}] <= $5')
    write("c.toml", f'rules = "s.rule"\ninputs.p."{key}" = 9\ninputs.q."{key}" = 7')
    text = cli("solve", "c.toml", "--set", f"q[{key}]=1", "--vary", "p", "--output", "out.toml").out
    assert f"p[{key}] complies at or below $4.00" in text and cli("check", "out.toml").status == 0


def test_a_conflict_names_a_financial_year_as_it_is_typed(write, cli):
    write("r.rule", "input p[financial_year] : $ >= $4 require cap[y in keys(p)]: p[y] <= $1")
    write("c.toml", 'rules = "r.rule"\ninputs.p.2019-20 = 9')
    text = " ".join(cli("solve", "c.toml", "--vary", "p").out.split())
    assert "cap[2019-20] and the bounds of p[2019-20]" in text
