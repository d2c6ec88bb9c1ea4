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
