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
