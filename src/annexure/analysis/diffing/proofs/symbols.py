"""The symbolic values of a proof.

Labels, dates and months are coded as whole numbers. A known collection is a tuple, and a `{key: value}` list a
dictionary. Anything else that is not known is an uninterpreted function, about which only `lemmas` says anything.
"""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from annexure.analysis.diffing.proofs.polynomials import Unprovable, canonical, terms
from annexure.errors import Fault
from annexure.rulebook import types
from annexure.values.calendar import Month
from annexure.values.collections import Value, ordinal
from annexure.values.numbers import midpoint, tidy
from annexure.values.symbolic import fraction, rational

# The first argument of these is a variable that stands for each item in turn.
SUM, GREATEST, FOR = "sum", "greatest", "for"
BINDERS = (SUM, GREATEST, FOR)
RANGE, FLOOR, ROUND = "range", "floor", "round"
INTEGER = ("integer",)
_BOUND = "bound "
_HIGHEST_POWER = 20_000
# No figure is so large as a code that starts with this.
_LABEL = b"\1" * 12

# A polynomial, and the signs that it may have.
Fact = tuple[Any, frozenset[int]]


class Undefined(Exception):
    """The formula has no value in this case. `where` is set if that is only so for particular values of its inputs."""

    def __init__(self, where: str | None = None) -> None:
        self.where = where


@dataclass(frozen=True)
class Unapplied:
    """An input or definition with indices still to come. It is `known_as` one name in both only if it is the same."""

    name: str
    known_as: str
    given: tuple[Any, ...]


@dataclass(frozen=True)
class Family:
    """The items that a `for` gives for each member of an unknown collection, in each case of that member."""

    variable: Any
    collection: Any
    cases: tuple[tuple[Any, tuple[Any, ...]], ...]


@cache
def _function(name: str, *assumptions: str) -> Any:
    return sympy.Function(name, **dict.fromkeys(("real", *assumptions), True))


def opaque(name: str, *args: Any, assume: tuple[str, ...] = ()) -> Any:
    if not args:
        return sympy.Symbol(name, **dict.fromkeys(("real", *assume), True))
    return _function(name, *assume)(*map(canonical, args))


def name_of(atom: Any) -> str:
    return str(atom.name) if isinstance(atom, sympy.Symbol | AppliedUndef) else ""


def head(atom: Any) -> Any:
    """What all the values of one input have in common."""
    return atom.func if atom.args else atom


def binder(name: str, variable: Any, *parts: Any, assume: tuple[str, ...] = ()) -> Any:
    """Its variable is named for how many binders lie inside, so that it is the same wherever it is met."""
    inside = [each.name for part in parts for each in part.free_symbols if each.name.startswith(_BOUND)]
    height = 1 + max((int(each.removeprefix(_BOUND)) for each in inside), default=0)
    bound = opaque(f"{_BOUND}{height}", assume=INTEGER * bool(variable.is_integer))
    return opaque(name, bound, *(substituted(part, {variable: bound}) for part in parts), assume=assume)


def condition(facts: list[Fact]) -> Any:
    return opaque("case", *(opaque("sign", sympy.Integer(sum(2 ** (s + 1) for s in signs)), f) for f, signs in facts))


def facts_of(coded: Any) -> list[Fact]:
    """The reverse of `condition`."""
    return [(each.args[1], frozenset(s for s in (-1, 0, 1) if int(each.args[0]) >> (s + 1) & 1)) for each in coded.args]


def floor(value: Any) -> Any:
    value = canonical(value)
    if value.is_Rational or value.is_integer:
        return sympy.floor(value)
    return opaque(FLOOR, value, assume=INTEGER)


def spread_power(base: Any, exponent: Any) -> Any:
    """With a factor for each term of the exponent, so that `u^(n + 1)` and `u * u^n` come out alike."""
    parts = terms(canonical(exponent))
    if any(abs(multiple) > _HIGHEST_POWER for multiple, _ in parts):
        raise Unprovable
    return sympy.Mul(*(base ** (multiple * rest) for multiple, rest in parts))


def substituted(expression: Any, values: Mapping[Any, Any]) -> Any:
    """The arguments of each function are made canonical again."""
    if expression in values:
        return values[expression]
    if not expression.args or not expression.has(*values):
        return expression
    args = [substituted(part, values) for part in expression.args]
    if isinstance(expression, AppliedUndef):
        return expression.func(*map(canonical, args))
    if isinstance(expression, sympy.exp):
        return spread_power(sympy.E, args[0])
    return spread_power(*args) if expression.is_Pow and not expression.exp.is_Rational else expression.func(*args)


@lru_cache(maxsize=50_000)
def unknowns_in(expression: Any) -> frozenset[Any]:
    return frozenset(expression.atoms(sympy.Symbol, AppliedUndef))


def constant(value: Value) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return sympy.Integer(int.from_bytes(_LABEL + value.encode(errors="surrogatepass")))
    return tuple(map(constant, value)) if isinstance(value, tuple) else rational(midpoint(ordinal(value)))


def label_of(code: int | Fraction) -> str | None:
    if not isinstance(code, int) or code < 0:
        return None
    coded = code.to_bytes((code.bit_length() + 7) // 8)
    return coded.removeprefix(_LABEL).decode(errors="replace") if coded.startswith(_LABEL) else None


def ascending(keys: Any) -> tuple[Any, ...]:
    """Known keys, in the evaluator's order."""
    return tuple(sorted(set(keys), key=lambda key: key if isinstance(key, bool) else _label_or_number(fraction(key))))


def _label_or_number(code: int | Fraction) -> Any:
    return code if (label := label_of(code)) is None else label


def decoded(code: int | Fraction, kind: types.Type) -> Value:
    """The value that a number stands for, or None if there is none."""
    code = tidy(Fraction(code))
    if kind.family == "text" or label_of(code) is not None:
        return f"Other {code}" if (label := label_of(code)) is None else label
    if kind.family == "flag":
        return code > 0
    if not isinstance(code, int):
        return None if kind.family in ("date", "month") or types.is_whole(kind) else code
    try:
        if kind.family == "date":
            return datetime.date.fromordinal(code)
        return Month.from_number(code) if kind.family == "month" else code
    except (ValueError, OverflowError, Fault):
        return None
