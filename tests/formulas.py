"""Generates formulas as rule text, each with an independent way to work it out."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction as F
from typing import NamedTuple

from conformance import independent as py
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


_LEAVES = st.one_of(
    st.sampled_from("abc").map(lambda name: Formula(name, lambda v: F(v[name]))),
    DECIMALS.map(lambda digits: Formula(digits, lambda v: F(digits))),
)


def numbers(most_leaves=10):
    """Formulas under `RULES` whose values are rational."""
    return st.recursive(_LEAVES, _larger, max_leaves=most_leaves)


# The wider generator. Its values are fractions while they are rational, and otherwise have 80 digits.

WIDE_RULES = f'use "common/units" {RULES}'
_DAY = "2016-01-31"
_FURTHEST_DAYS = 50_000


class Unsettled(Exception):
    """The independent calculation cannot say what the engine should do: a near tie, or a value of extreme size."""


def real_or_none(formula, inputs):
    try:
        return formula.work(inputs)
    except py.NO_VALUE:
        return None


def _settled(x):
    """Bounding the inexact values also bounds what cancellation can cost."""
    reach = 1e60 if py.is_rational(x) else 1e10
    if not (1 / reach < abs(x) < reach or (x == 0 and py.is_rational(x))):
        raise Unsettled
    return x


def _alike(*xs):
    return xs if all(map(py.is_rational, xs)) else tuple(map(py.real, xs))


def _applied(template, work, *parts):
    """`work` is given fractions, or else only inexact numbers."""
    text = template.format(*(part.text for part in parts))
    return Formula(text, lambda v: _settled(work(*_alike(*(part.work(v) for part in parts)))))


def _holds(sign, x, y):
    return _COMPARISONS[sign](_settled(operator.sub(*_alike(x, y))), 0)


def _steps(name, x, step):
    """How many steps `x` rounds to."""
    if py.is_rational(x):
        return _ROUNDINGS[name](x / F(step))
    steps = x / py.real(F(step))
    _settled(2 * steps - py.mp.nint(2 * steps))
    return int({"round": py.mp.nint, "round_down": py.mp.floor, "round_up": py.mp.ceil}[name](steps))


def _exp(x):
    if abs(x) > 100:
        raise Unsettled
    return py.exp(x)


def _raised(x, y):
    """An inexact exponent may be a whole number in disguise."""
    if abs(y) > 20 or (x < 0 and not py.is_rational(y)):
        raise Unsettled
    return py.power(x, y)


def _stdev(xs):
    py.given(len(xs) > 1)
    mean = sum(xs) / len(xs)
    return py.sqrt(_settled(sum((x - mean) ** 2 for x in xs) / (len(xs) - 1)))


_WIDE_AGGREGATES = _AGGREGATES | {"stdev": _stdev, "count": len}
_OF_ONE = {
    "exp({})": _exp,
    "ln({})": py.ln,
    "ln(1 + abs({}))": lambda x: py.ln(1 + abs(x)),
    "sqrt({})": py.sqrt,
    "sqrt(abs({}))": lambda x: py.sqrt(abs(x)),
    "(-{})": operator.neg,
    **{f"(({{}})^({n}))": lambda x, n=n: py.power(x, F(n)) for n in ("2", "-1", "0", "1/3", "1.5", "-0.5", "2/7")},
}
_OF_TWO = {
    **{f"({{}} {sign} {{}})": work for sign, work in _ARITHMETIC.items()},
    "(({})^({}))": _raised,
    "(({} * $1m - {} * $2k) / $1k)": lambda x, y: 1000 * x - 2 * y,
    "(({} * (1 kWh) + {} * (1 MJ)) / (1 MJ))": lambda x, y: x * 18 / 5 + y,
    "({} * 2.5% + {} * (105 bp))": lambda x, y: x / 40 + y * 105 / 10000,
    "(sqrt({} * (1 km) * {} * (1 km)) / (1 m))": lambda x, y: 1000 * py.sqrt(x * y),
}
_OF_DATES = {
    "days({}, {})": lambda start, end: (end - start).days,
    "yearfrac({}, {})": py.yearfrac,
    "(add_months({}, 13) - {})": lambda start, end: (py.add_months(start, 13) - end).days,
    "(year_of({}) - month_of({}))": lambda start, end: start.year - end.month,
}


def _money_rounded(name, x, step):
    return _applied(f"({name}({{}} * $1, ${step}) / $1)", lambda x: _steps(name, x, step) * F(step), x)


def _gathered(name, items):
    total = _WIDE_AGGREGATES[name](_alike(*items))
    return F(total) if py.is_rational(total) else _settled(total)


def _wide_aggregate(name, xs):
    return Formula(f"{name}({{{', '.join(x.text for x in xs)}}})", lambda v: _gathered(name, [x.work(v) for x in xs]))


def _filtered(name, xs, sign, limit):
    def work(v):
        return _gathered(name, [x for x in [x.work(v) for x in xs] if _holds(sign, x, limit.work(v))])

    # A `where` inside the limit has a shorter limit of its own, and so another name.
    each = f"v{len(limit.text)}"
    items = ", ".join(x.text for x in xs)
    return Formula(f"{name}({each} for {each} in {{{items}}} where {each} {sign} {limit.text})", work)


def _wide_choice(sign, left, right, x, y):
    text = f"(if {left.text} {sign} {right.text} then {x.text} else {y.text})"
    return Formula(text, lambda v: (x if _holds(sign, left.work(v), right.work(v)) else y).work(v))


def _dated(template, x, y):
    def day(tenths):
        if abs(later := _steps("round", tenths, "0.1")) > _FURTHEST_DAYS:
            raise Unsettled
        return py.day(_DAY, later)

    text = template.format(*(f"({_DAY} + round(10 * {each.text}, 1))" for each in (x, y)))
    return Formula(text, lambda v: F(_OF_DATES[template](day(x.work(v)), day(y.work(v)))))


def _wider(parts):
    def one_of(table):
        return st.sampled_from(sorted(table))

    several = st.lists(parts, min_size=1, max_size=3)
    return st.one_of(
        st.builds(lambda form, x: _applied(form, _OF_ONE[form], x), one_of(_OF_ONE), parts),
        st.builds(lambda form, x, y: _applied(form, _OF_TWO[form], x, y), one_of(_OF_TWO), parts, parts),
        st.builds(_money_rounded, one_of(_ROUNDINGS), parts, st.sampled_from(["1", "0.01", "0.25"])),
        st.builds(_wide_aggregate, one_of(_WIDE_AGGREGATES), several),
        st.builds(_filtered, one_of(_WIDE_AGGREGATES), several, one_of(_COMPARISONS), parts),
        st.builds(_wide_choice, one_of(_COMPARISONS), parts, parts, parts, parts),
        st.builds(_dated, one_of(_OF_DATES), parts, parts),
    )


def reals(most_leaves=8):
    """Formulas under `WIDE_RULES`, with `exp`, `ln`, roots, `stdev`, `where`, units and dates."""
    inexact = st.builds(lambda form, x: _applied(form, _OF_ONE[form], x), st.sampled_from(sorted(_OF_ONE)), _LEAVES)
    return st.recursive(st.one_of(_LEAVES, inexact), _wider, max_leaves=most_leaves)
