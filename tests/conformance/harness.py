"""What the back ends' tests share: the rows as parameters, and the exact engine's answers."""

import math
import re
from fractions import Fraction as F
from functools import cache, lru_cache

import pytest
from conformance.disagreements import KNOWN
from conformance.rows import FIXED_INPUTS, FIXED_RULES, ROWS

import annexure


def each_row(back_end):
    def marks(row):
        if reason := KNOWN.get((row.text, back_end)):
            yield pytest.mark.xfail(reason=reason, strict=True)

    return pytest.mark.parametrize("row", [pytest.param(row, id=row.text, marks=list(marks(row))) for row in ROWS])


@lru_cache(maxsize=16)
def rulebook(text, more="", bounds=""):
    """The formula is `f`."""
    inputs = f"input a : number {bounds} input b : number {bounds} {FIXED_RULES}"
    return annexure.parse_rulebook(f"{inputs}\nlet f = {text}\n{more}")


def case_at(rules, point):
    return annexure.make_case(rules, FIXED_INPUTS | dict(zip("ab", point, strict=True)))


def value_in(case, expression="f"):
    """None where there is no value."""
    try:
        return annexure.evaluate(case, expression)[0].value
    except annexure.AnnexureError:
        return None


@cache
def exact(text, point):
    return value_in(case_at(rulebook(text), point))


def verdict_in(case):
    try:
        return annexure.check(case).verdict
    except annexure.AnnexureError:
        return "undecided"


def is_condition(row):
    return isinstance(exact(row.text, row.points[0]), bool)


def as_number(row):
    return f"(if {row.text} then 1 else 0)" if is_condition(row) else f"({row.text})"


def literal(number):
    """Exactly, unless the number is long, as an irrational one is."""
    number = F(number) if F(number).denominator < 10**20 else round(F(number), 6)
    return f"({number.numerator} / {number.denominator})"


def claim(row, sign):
    """A requirement whose limit is the middle one of the row's values, so that a point lies on its boundary."""
    if is_condition(row):
        return "require r: not f" if sign == "<=" else "require r: f"
    values = sorted({exact(row.text, point) for point in row.points} - {None}) or [0]
    middle = values[(len(values) - (sign == "<=")) // 2]
    return f"require r: f {sign} {literal(middle)}"


def with_inputs(text, **others):
    return re.sub(r"\b[ab]\b", lambda name: others.get(name[0], name[0]), text)


def shown(point):
    return "a = {:.15g}, b = {:.15g}".format(*map(float, point))


def agrees(found, expected, within=1e-9):
    """None stands for no value."""
    if found is None or expected is None:
        return found is expected
    return math.isclose(found, expected, rel_tol=within, abs_tol=within * 1e-4)


def assert_declines(error, row, *reasons):
    """A refusal must name one of the row's functions or one of the `reasons`, outside the rule text that it quotes.

    Where the formula never has a value, the exact engine's own reason will do.
    """
    try:
        annexure.evaluate(case_at(rulebook(row.text), row.points[0]), "f")
    except annexure.AnnexureError as own:
        reasons += (*(problem.message for problem in own.problems), "nothing meets the condition")
    words = " ".join(f"{problem.message} {problem.remedy or ''}" for problem in error.problems)
    names_function = any(re.search(rf"`{name}\b|\b{name}\(", words) for name in row.functions)
    assert names_function or any(reason in words for reason in reasons), words
