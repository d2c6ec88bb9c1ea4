"""The nearest figures that comply claim no more than was proved."""

import pytest


def nearest(bench, rules, inputs):
    bench.write("n.rule", "input a : $ input b : $ proposed a proposed b " + rules)
    bench.write("n.toml", f'rules = "n.rule"\ninputs = {{ {inputs} }}')
    return bench.post("nearest", case="n.toml")


@pytest.mark.parametrize(("claim", "is_least"), [("a = $10 within $2", False), ("a >= $10", True)])
def test_a_value_that_meets_an_equality_is_not_called_the_least_change(bench, claim, is_least):
    reply = nearest(bench, f"require it: {claim}", "a = 1")
    assert reply["values"][0]["written"] == "10" and ("No smaller change" in reply["words"]) == is_least


def test_nothing_complies_is_said_only_of_the_figures_that_were_tried(bench):
    # With a = 6 and b = 1 it would pass, but b is not read as the case stands.
    reply = nearest(bench, "require it: a > $5 and b < $2", "a = 1, b = 9")
    assert reply["words"].startswith("Nothing complies by changing only the proposed figures that were tried")


def test_a_conflict_is_not_said_to_be_unmet_and_a_safeguard_has_no_clause(bench):
    reply = nearest(bench, 'clause "3" require cap: a <= $5 require floor: a >= $6 safeguard floor', "a = 7")
    assert reply["words"].endswith("These cannot all be met: cap (clause 3) and floor (drafter's safeguard).")


def test_the_least_change_is_claimed_only_of_the_figures_that_were_tried(bench):
    # The default is behind the breach too, and 1% off it would do.
    rules = "input c : $ default $100 proposed c require cap: a + c <= $101 require other: b > $0"
    assert "No smaller change to the proposed figures that were tried" in nearest(bench, rules, "a = 2, b = 1")["words"]


def test_a_proposed_table_is_not_said_to_be_unread(bench):
    rules = "input t : table(fee: $) proposed t require cap: sum(each.fee for each in t) <= $1"
    assert "no proposed figure that the search can vary" in str(nearest(bench, rules, "t = [{ fee = 2 }]"))


def test_a_close_call_marks_no_figure_as_behind_a_breach(bench):
    nearest(bench, "require close: a * exp(1/3) <= $1 * exp(1/3) + $1e-70 require cap: b <= $1", "a = 1, b = 2")
    levers = bench.post("levers", case="n.toml")["levers"]
    assert {each["name"]: each["is_behind_breach"] for each in levers} == {"a": False, "b": True}
