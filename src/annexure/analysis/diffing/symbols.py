"""The symbolic values of a proof.

Labels, dates and months are coded as whole numbers. A known collection is a tuple, and a `{key: value}` list a
dictionary. Anything else that is not known is an uninterpreted function, about which nothing is assumed.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy

from annexure.analysis.diffing.signs import canonical
from annexure.values.collections import Value, ordinal
from annexure.values.numbers import midpoint
from annexure.values.symbolic import rational


class Undefined(Exception):
    """The formula has no value in this case. `where` is set if that is only so for particular values of its inputs."""

    def __init__(self, where: str | None = None) -> None:
        self.where = where


@dataclass(frozen=True)
class Unapplied:
    """An input or definition with indices still to come."""

    name: str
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


def constant(value: Value) -> Any:
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return sympy.Integer(int.from_bytes(b"\1" + value.encode(errors="surrogatepass")))
    return tuple(map(constant, value)) if isinstance(value, tuple) else rational(midpoint(ordinal(value)))
