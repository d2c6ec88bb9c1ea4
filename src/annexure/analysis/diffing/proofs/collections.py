"""Collections, ranges and `{key: value}` lists in a proof."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import sympy

from annexure.analysis.diffing.proofs.paths import POSITIVE, ZERO, Path
from annexure.analysis.diffing.proofs.polynomials import Unprovable, canonical, in_order
from annexure.analysis.diffing.proofs.symbols import (
    FOR,
    RANGE,
    Family,
    Unapplied,
    Undefined,
    ascending,
    binder,
    facts_of,
    floor,
    name_of,
    opaque,
    substituted,
    unknowns_in,
)

_LONGEST_LIST = 2000
_SINGLE_VALUES = {"number", "text", "date", "month", "row"}


def truth(path: Path, value: Any) -> bool:
    return value if isinstance(value, bool) else path.has_sign(value, POSITIVE)


def coded(value: Any) -> Any:
    """As something that a function can take."""
    if isinstance(value, Undefined):
        raise Unprovable
    if isinstance(value, Unapplied):
        return opaque(f"series {value.known_as}", *map(coded, value.given))
    if isinstance(value, dict):
        return opaque("pairs", *(coded(part) for key in ascending(value) for part in (key, value[key])))
    if isinstance(value, tuple):
        return opaque("list", *map(coded, value))
    return sympy.Integer(int(value)) if isinstance(value, bool) else value


def holds_a_keyed_list(codes: tuple[Any, ...]) -> bool:
    """Its code has the values of its entries, and does not show which of them lack their inputs."""
    return any("pairs" in name_of(each).split() for code in codes for each in unknowns_in(code))


def defined(value: Any) -> Any:
    if isinstance(value, Undefined):
        raise value
    return value


def gathered(members: list[Any]) -> Any:
    if not any(isinstance(member, Family) for member in members):
        return tuple(members)
    return opaque("joined", *map(_member_code, members))


def _member_code(member: Any) -> Any:
    if not isinstance(member, Family):
        return opaque("item", coded(member))
    cases = [opaque("when", case, *map(_member_code, items)) for case, items in member.cases]
    return binder(FOR, member.variable, member.collection, *cases)


def as_made(code: Any) -> Family | None:
    """The reverse of `gathered`, for a collection that one `for` made of single values."""
    if name_of(code) != "joined" or len(code.args) != 1:
        return None
    variable, collection, *cases = code.args[0].args
    if any(name_of(item) != "item" for case in cases for item in case.args[1:]):
        return None
    decoded = ((case.args[0], tuple(item.args[0] for item in case.args[1:])) for case in cases)
    return Family(variable, collection, tuple(decoded))


def items_for(path: Path, family: Family, member: Any) -> list[Any]:
    """What it gives for one member of its collection. At most one of its cases holds."""
    at = {family.variable: member}
    for case, items in family.cases:
        if all(path.has_sign(substituted(factor, at), signs) for factor, signs in facts_of(case)):
            return [substituted(item, at) for item in items]
    return []


def from_to(path: Path, first: Any, last: Any, text: str) -> Any:
    """A range that is not listed is never reversed by more than one, which `totals` relies on."""
    for end in (first, last):
        if not is_whole(path, end):
            raise Undefined(None if end.is_number else f"an end of {text} is not a whole number")
    length = canonical(last - first + 1)
    length = length if length.is_number else path.settled(length)
    if length.is_Integer and length <= _LONGEST_LIST:
        return tuple(first + offset for offset in range(length))
    return () if path.has_sign(last - first + 1, {-1}) else opaque(RANGE, first, last)


def is_whole(path: Path, value: Any) -> bool:
    return path.has_sign(value - floor(value), ZERO)


def is_between(path: Path, value: Any, low: Any, high: Any) -> bool:
    return path.has_sign(value - low, {0, 1}) and path.has_sign(high - value, {0, 1})


def contains(path: Path, items: Any, value: Any) -> bool:
    if isinstance(items, tuple):
        return value in items or any(_equal(path, item, value) for item in items)
    if name_of(items) == RANGE:
        return is_between(path, value, *items.args) and is_whole(path, value)
    return truth(path, opaque("member", coded(value), coded(items)))


def are_equal(path: Path, left: Any, right: Any, families: set[str]) -> bool:
    if families == {"flag"}:
        return truth(path, left) == truth(path, right)
    is_plain = isinstance(left, tuple | bool) and isinstance(right, tuple | bool)
    if is_plain or (families and families <= _SINGLE_VALUES):
        return _equal(path, left, right)
    # Collections can be equal without being alike in order or repeats.
    sides = in_order(map(coded, (left, right)))
    return bool(sides[0] == sides[1] or truth(path, opaque("same", *sides)))


def _equal(path: Path, left: Any, right: Any) -> bool:
    if isinstance(left, bool) or isinstance(right, bool):
        return truth(path, left) == truth(path, right)
    if isinstance(left, tuple) and isinstance(right, tuple):
        return all(contains(path, one, each) for one, other in ((right, left), (left, right)) for each in other)
    if not (isinstance(left, sympy.Expr) and isinstance(right, sympy.Expr)):
        raise Unprovable
    return path.has_sign(left - right, ZERO)


def keyed(pairs: list[tuple[Any, Any]]) -> Any:
    if len({key for key, _ in pairs}) < len(pairs):
        raise Undefined
    if all(coded(key).is_Rational for key, _ in pairs):
        return dict(pairs)
    return opaque("unsorted pairs", *(coded(part) for pair in pairs for part in pair))


def entry_at(path: Path, series: Any, key: Any) -> Any:
    if not isinstance(series, dict):
        return opaque("at", coded(series), coded(key))
    found = next((known for known in series if _equal(path, known, key)), None)
    if found is None:
        raise Undefined
    return defined(series[found])


def interpolated(path: Path, series: dict[Any, Any], at: Any) -> Any:
    """At a key, the neighbouring entries are not needed."""
    keys = ascending(series)
    for low, high in pairwise(keys):
        if path.has_sign(at - low, POSITIVE) and path.has_sign(high - at, POSITIVE):
            start, end = defined(series[low]), defined(series[high])
            return start + (end - start) * (at - low) / (high - low)
    return entry_at(path, series, at)
