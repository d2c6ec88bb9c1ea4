"""Generates formulas as rule text, each with an independent way to work it out."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction as F
from typing import NamedTuple

from hypothesis import strategies as st

RULES = "input a : number input b : number input c : number"
DECIMALS = st.sampled_from(["0", "1", "2", "3", "0.1", "0.2", "0.3", "2.675", "0.01", "20000000.01", "20000000"])
SIGNED = st.builds(lambda digits, sign: sign * F(digits), DECIMALS, st.sampled_from([1, -1]))
INPUTS = st.fixed_dictionaries(dict.fromkeys("abc", SIGNED))

_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_COMPARISONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, "!=": operator.ne, ">=": operator.ge}
_ROUNDINGS = {
    "round": lambda x: (1 if x > 0 else -1) * math.floor(abs(x) + F(1, 2)),
    "round_down": math.floor,
    "round_up": math.ceil,
}
_AGGREGATES = {"sum": sum, "product": math.prod, "min": min, "max": max, "mean": lambda xs: sum(xs) / len(xs)}


class Formula(NamedTuple):
    text: str
    work: Callable


def value_or_none(formula, inputs):
    try:
        return formula.work(inputs)
    except ZeroDivisionError:
        return None


def _binary(sign, x, y):
    return Formula(f"({x.text} {sign} {y.text})", lambda v: _ARITHMETIC[sign](x.work(v), y.work(v)))


def _power(x, n):
    return Formula(f"(({x.text})^{n})", lambda v: x.work(v) ** n)


def _rounded(name, x, step):
    return Formula(f"{name}({x.text}, {step})", lambda v: _ROUNDINGS[name](x.work(v) / F(step)) * F(step))


def _aggregate(name, xs):
    return Formula(f"{name}({{{', '.join(x.text for x in xs)}}})", lambda v: _AGGREGATES[name]([x.work(v) for x in xs]))


def _loop(x, n):
    return Formula(f"sum(t * {x.text} for t in 1..{n})", lambda v: sum((t * x.work(v) for t in range(1, n + 1)), F(0)))


def _choice(sign, left, right, x, y):
    text = f"(if {left.text} {sign} {right.text} then {x.text} else {y.text})"
    return Formula(text, lambda v: (x if _COMPARISONS[sign](left.work(v), right.work(v)) else y).work(v))


def _larger(parts):
    return st.one_of(
        st.builds(_binary, st.sampled_from(sorted(_ARITHMETIC)), parts, parts),
        st.builds(_binary, st.sampled_from(sorted(_ARITHMETIC)), parts, parts),
        st.builds(_power, parts, st.integers(-2, 3)),
        parts.map(lambda x: Formula(f"(-{x.text})", lambda v: -x.work(v))),
        parts.map(lambda x: Formula(f"abs({x.text})", lambda v: abs(x.work(v)))),
        st.builds(_rounded, st.sampled_from(sorted(_ROUNDINGS)), parts, st.sampled_from(["1", "0.01", "0.25"])),
        st.builds(_aggregate, st.sampled_from(sorted(_AGGREGATES)), st.lists(parts, min_size=1, max_size=3)),
        st.builds(_loop, parts, st.integers(0, 3)),
        st.builds(_choice, st.sampled_from(sorted(_COMPARISONS)), parts, parts, parts, parts),
    )


def numbers(most_leaves=10):
    names = st.sampled_from("abc").map(lambda name: Formula(name, lambda v: F(v[name])))
    literals = DECIMALS.map(lambda digits: Formula(digits, lambda v: F(digits)))
    return st.recursive(st.one_of(names, literals), _larger, max_leaves=most_leaves)
