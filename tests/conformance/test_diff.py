"""`diff` never calls different formulas the same, and its witnesses replay."""

import re

import pytest
from conformance.harness import agrees, as_number, each_row, exact, rulebook, shown, value_in

import annexure

SECONDS = 3
MOST_VARIANTS = 6
# An input or a number, but no part of a date, a quantity or a name, and no key.
ARGUMENT = re.compile(r"\b[ab]\b|(?<![\w$-])(?<!\d\.)\d+(\.\d+)?(?![\w%:-]|\.\d| bp)")


def variants(text):
    """The formula with each argument changed in turn."""
    found = [f"{text[: each.start()]}({each[0]} + 1){text[each.end() :]}" for each in ARGUMENT.finditer(text)]
    return found[:MOST_VARIANTS]


def compared(old, new):
    result = annexure.diff(rulebook(old), rulebook(new), seconds=SECONDS)
    for change in result.changes:
        assert (change.kind == "changed") == bool(change.witness), new
        if witness := change.witness:
            sides = zip((result.old, result.new), witness.cases, strict=True)
            values = [value_in(annexure.make_case(rules, inputs), witness.expression) for rules, inputs in sides]
            assert values[0] != values[1], f"{new} with {witness.inputs}"
            assert values == [side.figure and side.figure.value for side in (witness.old, witness.new)], new
    return result


@pytest.mark.long
@each_row("diff same")
def test_adding_nothing_is_no_change(row):
    result = compared(as_number(row), f"{as_number(row)} + 0")
    assert {change.kind for change in result.changes} <= {"equivalent", "undecided"}


@pytest.mark.long
@each_row("diff changed")
def test_a_changed_argument_is_not_the_same(row):
    assert variants(row.text)
    for variant in variants(row.text):
        # "Equivalent" speaks only of where both have a value.
        pairs = ((point, exact(row.text, point), exact(variant, point)) for point in row.points)
        differing = (point for point, *values in pairs if None not in values and not agrees(*values, 1e-14))
        if point := next(differing, None):
            assert not compared(row.text, variant).same, f"{variant} at {shown(point)}"
