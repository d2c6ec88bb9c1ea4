"""Sums and the other aggregates, in a proof."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import sympy

from annexure.analysis.diffing.signs import canonical
from annexure.analysis.diffing.symbols import Family, Undefined, opaque
from annexure.rulebook.builtins import BUILTINS

if TYPE_CHECKING:
    from annexure.analysis.diffing.algebra import Algebra

_MOST_COMPARED = 5


def aggregate(algebra: Algebra, name: str, members: Iterator[Any]) -> Any:
    if name in ("any", "all", "first"):
        return _short_circuit(algebra, name, members)
    items = list(members)
    if name in ("sum", "count", "mean"):
        count = _total(items, lambda item: sympy.S.One)
        if name == "mean":
            algebra.needs_sign(count, {-1, 1}, "there is nothing to average")
        return count if name == "count" else _total(items, lambda item: item) / (count if name == "mean" else 1)
    if name == "distinct" or any(isinstance(item, Family) for item in items):
        return opaque(name, algebra.coded(algebra.gathered(items)))
    if len(items) < {"product": 0, "stdev": 2}.get(name, 1):
        raise Undefined
    if name not in ("min", "max"):
        return BUILTINS[name].symbolic(*items)  # type: ignore[misc]
    if len(items) > _MOST_COMPARED and not all(item.is_number for item in items):
        return opaque(name, *sorted(set(map(canonical, items)), key=sympy.default_sort_key))
    best = items[0]
    for item in items[1:]:
        best = item if algebra.path.has_sign(item - best, {1 if name == "max" else -1}) else best
    return best


def _short_circuit(algebra: Algebra, name: str, members: Iterator[Any]) -> Any:
    for member in members:
        if isinstance(member, Family) and name != "first" and _is_decided(member):
            settling = _total([member], lambda item: sympy.Integer(int(item == (name == "any"))))
            if algebra.path.has_sign(settling, {1}):
                return name == "any"
            continue
        if isinstance(member, Family):
            rest = opaque(name, algebra.gathered([member, *members]))
            return rest if name == "first" else algebra.truth(rest)
        if name == "first":
            return member
        if algebra.truth(member) == (name == "any"):
            return name == "any"
    if name == "first":
        raise Undefined
    return name == "all"


def _is_decided(member: Any) -> bool:
    if isinstance(member, Family):
        return all(_is_decided(item) for _, items in member.cases for item in items)
    return isinstance(member, bool)


def _total(members: list[Any] | tuple[Any, ...], counted: Callable[[Any], Any]) -> Any:
    """A sum over an unknown collection is split into its terms, with whatever does not vary taken outside."""
    parts = []
    for member in members:
        if not isinstance(member, Family):
            parts.append(counted(member))
            continue
        for condition, items in member.cases:
            top, bottom = sympy.fraction(canonical(_total(items, counted)))
            outside, inside = sympy.factor(bottom).as_independent(member.variable, as_Add=False)
            for term in sympy.Add.make_args(sympy.expand(top)):
                fixed, moving = term.as_independent(member.variable, as_Add=False)
                assume = ("nonnegative",) if (moving / inside).is_nonnegative else ()
                parts.append(
                    fixed
                    / outside
                    * opaque("sum", member.variable, member.collection, condition, moving / inside, assume=assume)
                )
    return sympy.Add(*parts)
