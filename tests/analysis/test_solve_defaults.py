"""What `solve` says of an input left to its default, and of a fix that it could not search in full."""

import math

import pytest
from support import case

import annexure

INPUTS = "input d : number default 5 input x : number "


@pytest.mark.parametrize("claim", ["not has(d) and x >= 4", "if has(d) then x >= 8 else x >= 4"])
def test_nothing_is_proved_where_leaving_a_default_alone_was_not_tried(claim):
    rules = f"{INPUTS} require r: {claim}"
    assert annexure.check(case(rules, x=4)).verdict == "pass"
    result = annexure.solve(case(rules, x=1), "d", "x")
    assert not result.is_proven and result.gap is None and (result.complies or not result.is_certain)


def test_a_default_that_the_rules_do_not_ask_about_spoils_no_proof():
    result = annexure.solve(case(INPUTS + "require r: x >= 4 and d > 0", x=1), "d", "x")
    assert result.is_proven and not result.warnings


@pytest.mark.parametrize("options", [(), ("--vary", "d")])
def test_a_fix_that_only_gives_an_input_says_so(write, cli, options):
    write("r.rule", INPUTS + "require r: has(d) or x > 9")
    write("c.toml", 'rules = "r.rule"\ninputs.x = 1')
    shown = cli("solve", "c.toml", *options)
    assert "5 (default)" in shown.out and "the change to d is to give it in the case" in shown.out + shown.err


def test_only_a_proved_fix_shows_a_hole_between_ranges():
    sampled, proved = (
        annexure.solve(case(f"input x : number require r: {high} or x <= -3", x=1))
        for high in ("exp(x) >= 5", "x >= 2")
    )
    assert proved.is_proven and len(proved.fixes[0].ranges) == 2
    ((lowest, highest),) = sampled.fixes[0].ranges
    assert not sampled.is_proven and highest is None and lowest.value == pytest.approx(math.log(5))


@pytest.mark.parametrize("default", ["", "default sqrt(2)"])
@pytest.mark.parametrize("options", [{}, {"maximise": "x"}])
def test_nothing_is_proved_where_leaving_an_input_out_was_not_tried(default, options):
    rules = f"input e : number {default} input x : number require r: x >= 4 and x <= (if has(e) then 3 else 9)"
    assert annexure.check(case(rules, x=4)).verdict == "pass"
    result = annexure.solve(case(rules, x=1), "e", "x", **options)
    assert not result.complies and not result.is_certain


@pytest.mark.parametrize("asked", ["k", "2 * e"])
def test_has_of_a_formula_tells_whether_an_input_was_left_out(asked):
    rules = f"input e : number input x : number let k = 2 * e require r: x <= (if has({asked}) then 3 else 9)"
    assert annexure.check(case(rules, x=9)).verdict == "pass"
    result = annexure.solve(case(rules, x=12), "e", "x", maximise="x")
    assert result.objective.value == 3 and not result.is_proven and result.gap is None


@pytest.mark.parametrize(
    ("asked", "is_noticed"),
    [("has(p[1, 1])", False), ("count(keys(p[1])) > 0", False), ("has(p[2])", True), ("count(keys(p)) > 0", True)],
)
def test_only_the_entries_asked_about_are_said_to_matter(asked, is_noticed):
    rules = f"input p[integer, integer] : number default 1 require r: {asked} and p[1, 1] >= 3 * p[2, 1] / p[2, 1]"
    result = annexure.solve(case(rules, p={(1, 1): 1}), "p[1, 1]", "p[2, 1]", step=1)
    assert result.is_proven != is_noticed and bool(result.warnings) == is_noticed


def test_fixes_are_not_all_proved_where_an_inexact_default_was_not_tried():
    rules = "input d : number default sqrt(2) input x : number require r: d <= 1 or x <= 0"
    assert annexure.check(case(rules, d=1, x=9)).verdict == "pass"
    result = annexure.solve(case(rules, x=9))
    assert [fix.input for fix in result.fixes] == ["x"] and not result.is_proven
    assert result.warnings[-1].message.endswith("not every value was settled for d")


@pytest.mark.parametrize(
    "rules",
    [
        "input e : number input d : number default (if x > 5 then 1 else e) let k = 2 * d let open = not has(k)",
        "input d : number let k = d > 0 find z vary t : number from 1 subject to t = (if has(k) then 3 else 7)"
        " let open = z.t > 5",
    ],
    ids=["a default that may lack an input", "has in a find"],
)
def test_nothing_is_proved_where_a_formula_would_lack_an_input_that_was_left_out(rules):
    rules = f"input x : number {rules} require r: x <= (if open then 4 else 2)"
    assert annexure.check(case(rules, x=4)).verdict == "pass"
    best = annexure.solve(case(rules, x=9), "x", "d", maximise="x")
    assert not best.is_proven and best.gap is None
    nothing = annexure.solve(case(f"{rules} require s: x >= 3", x=9), "x", "d")
    assert not nothing.complies and not nothing.is_certain


@pytest.mark.parametrize("claim", ["count(keys(p)) > 1 or x < 3", "sum(p) >= 2 or x < 3"])
def test_giving_a_default_is_a_fix_where_the_failing_requirement_only_lists_it(claim):
    rules = f"input p[integer] : number default 1 input x : number require r: {claim} require s: p[2] > 0"
    assert annexure.check(case(rules, x=9, p={1: 1, 2: 1})).verdict == "pass"
    fix = annexure.solve(case(rules, x=9, p={1: 1})).fixes[0]
    assert (fix.input, fix.value.value) == ("p[2]", 1)
