"""Generated formulas, each written out as rule text and worked out with plain `Fraction` arithmetic."""

from formulas import INPUTS, RULES, numbers, value_or_none
from hypothesis import given, settings
from support import refusal, value

from annexure.rulebook.loading import parse_rulebook
from annexure.rulebook.notation import notation


@settings(max_examples=400)
@given(numbers(), INPUTS)
def test_the_engine_agrees_with_fractions(formula, inputs):
    expected = value_or_none(formula, inputs)
    if expected is None:
        assert "division by zero" in refusal(value, formula.text, RULES, **inputs)
    else:
        assert value(formula.text, RULES, **inputs) == expected


@given(numbers())
def test_printing_keeps_the_formula(formula):
    first = parse_rulebook(f"{RULES} let f = {formula.text}").definitions["f"].expression
    assert notation(parse_rulebook(f"{RULES} let f = {notation(first)}").definitions["f"].expression) == notation(first)
