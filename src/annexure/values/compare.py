"""Comparisons, and how far a comparison is from failing."""

from __future__ import annotations

from fractions import Fraction
from operator import ge, gt, le, lt
from typing import Any

from annexure.errors import Fault, TooClose
from annexure.values.collections import Items, Value, ordinal
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.numbers import order
from annexure.values.primitives import Comparison

ORDERINGS = {"<": lt, "<=": le, ">": gt, ">=": ge}
MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def compare(operator: str, left: Any, right: Any) -> bool:
    if operator in ("in", "not in"):
        return contains(right, left) == (operator == "in")
    if operator in ("=", "!="):
        return equal(left, right) == (operator == "=")
    if type(left) is Inexact or type(right) is Inexact:
        return bool(ORDERINGS[operator](order(left, right), 0))
    if type(left) is Fraction and type(right) in (int, Fraction):
        # Whole numbers compare in a quarter of the time.
        (top, bottom), (other_top, other_bottom) = left.as_integer_ratio(), right.as_integer_ratio()
        left, right = top * other_bottom, other_top * bottom
    return bool(ORDERINGS[operator](left, right))


def equal(left: Any, right: Any) -> bool:
    """Collections are equal when they have the same members, in any order."""
    if type(left) is str:
        return bool(left == right)
    if isinstance(left, Inexact) or isinstance(right, Inexact):
        return order(left, right) == 0
    if isinstance(left, Items):
        return all(contains(right, item) for item in left) and all(contains(left, item) for item in right)
    if isinstance(left, Lookup):
        return left.keys() == right.keys() and all(equal(v, right.entries[k]) for k, v in left.entries.items())
    return bool(left == right)


def contains(items: Items, value: Value) -> bool:
    if not (isinstance(value, Inexact | Items | Lookup) or items.has_inexact):
        return value in items.members
    too_close = None
    for item in items:
        try:
            if equal(value, item):
                return True
        except TooClose as error:
            too_close = error
    if too_close:
        raise too_close
    return False


def in_range(value: Value, first: Value, last: Value) -> bool:
    """Membership of `first..last`, without listing it."""
    value = ordinal(value)
    inside = order(ordinal(first), value) <= 0 and order(value, ordinal(last)) <= 0
    if inside and (isinstance(value, Inexact) or value.denominator != 1):
        raise Fault(
            "a range holds whole numbers only, and this value lies between two of them",
            "to test an interval, write `x >= low and x <= high`",
        )
    return inside


def margin(operator: str, left: Any, right: Any) -> Any:
    """The difference that the comparison wants above zero, or for `=` at zero. It serves terms and SymPy too."""
    return ordinal(right) - ordinal(left) if operator in ("<", "<=") else ordinal(left) - ordinal(right)


def headroom(operator: str, left: Any, right: Any, tolerance: Any = None) -> Any:
    """How far an ordering or equality is from failing. Between dates it is in days."""
    gap = 0 if left is right and isinstance(left, Inexact) else margin(operator, left, right)
    room = -abs(gap) if operator == "=" else gap
    return room if tolerance is None else room + tolerance


def sign_wanted(operator: str) -> Comparison:
    """How a margin or a headroom must compare with zero."""
    return ">" if operator in ("<", ">") else ">="
