"""What Z3 is told of sums and extremes over a collection that is not known.

Each is spoken of through a few of its items, such as the one that adds least to a sum. If even that adds something,
the sum is positive. Since sums are linear, the same goes for any combination of sums over one collection.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import sympy
import z3

from annexure.analysis.diffing.proofs.polynomials import canonical, terms
from annexure.analysis.diffing.proofs.symbols import (
    GREATEST,
    INTEGER,
    RANGE,
    SUM,
    Fact,
    facts_of,
    name_of,
    opaque,
    substituted,
)
from annexure.analysis.diffing.proofs.theory import Theory

_MOST_SUMS, _MOST_COMBINATIONS = 8, 40

# What each sum is multiplied by.
_Combination = dict[Any, Any]


def about_collections(theory: Theory, facts: Sequence[Fact]) -> Iterator[Any]:
    by_collection: dict[Any, list[Any]] = {}
    for atom in list(theory.met):
        if name_of(atom) in (SUM, GREATEST):
            by_collection.setdefault(atom.args[1], []).append(atom)
    for number, (collection, atoms) in enumerate(by_collection.items()):
        yield from _Collection(theory, collection, number, atoms).lemmas(facts)


class _Collection:
    def __init__(self, theory: Theory, collection: Any, number: int, atoms: list[Any]) -> None:
        self._theory, self._collection, self._number = theory, collection, number
        self._sums, self._extremes = ([each for each in atoms if name_of(each) == name] for name in (SUM, GREATEST))
        self._has_items = z3.Bool(f"has items {number}", theory.context)
        self._items: list[Any] = []

    def lemmas(self, facts: Sequence[Fact]) -> Iterator[Any]:
        about_items: list[Any] = []
        sums = self._sums[:_MOST_SUMS]
        ends = {each: (self._item(), self._item()) for each in sums}
        tops = {each: self._item() for each in self._extremes[:_MOST_SUMS]}
        for atom, (least, most) in ends.items():
            about_items += self._of_sum(atom, least, most)
            yield z3.Or(self._has_items, self._theory.number(atom) == 0)
        for combination in self._combinations(sums, facts)[:_MOST_COMBINATIONS]:
            about_items += self._of_combination(combination)
        for atom, top in tops.items():
            about_items += self._of_extreme(atom, top)
        if name_of(self._collection) == RANGE:
            first, last = map(self._theory.number, self._collection.args)
            yield self._has_items == (first <= last)
            about_items += [z3.And(first <= at, at <= last) for at in map(self._theory.number, self._items)]
        yield z3.Implies(self._has_items, self._theory.all_of(about_items))

    def _item(self) -> Any:
        is_whole = name_of(self._collection) == RANGE
        self._items.append(opaque(f"some item {self._number}.{len(self._items)}", assume=INTEGER * is_whole))
        return self._items[-1]

    def _counts(self, atom: Any, item: Any) -> Any:
        """Whether the item meets the atom's condition."""
        case = substituted(atom.args[2], {atom.args[0]: item})
        return self._theory.all_of([self._theory.holds(fact) for fact in facts_of(case)])

    def _term(self, atom: Any, item: Any, multiple: Any = 1) -> Any:
        return self._theory.number(canonical(multiple * substituted(atom.args[3], {atom.args[0]: item})))

    def _adds(self, combination: _Combination, item: Any) -> Any:
        parts = [(self._counts(atom, item), self._term(atom, item, times)) for atom, times in combination.items()]
        return z3.Sum([z3.If(counts, term, 0) for counts, term in parts])

    def _of_sum(self, atom: Any, least: Any, most: Any) -> Iterator[Any]:
        total, low, high = self._theory.number(atom), self._adds({atom: 1}, least), self._adds({atom: 1}, most)
        yield z3.And(z3.Implies(low >= 0, total >= high), z3.Implies(high <= 0, total <= low))
        for item in self._items:
            yield z3.And(low <= (added := self._adds({atom: 1}, item)), added <= high)

    def _of_combination(self, combination: _Combination) -> Iterator[Any]:
        total = self._theory.number(canonical(sympy.Add(*(atom * times for atom, times in combination.items()))))
        yield z3.Implies(total < 0, self._adds(combination, self._item()) < 0)
        yield z3.Implies(total > 0, self._adds(combination, self._item()) > 0)

    def _of_extreme(self, atom: Any, top: Any) -> Iterator[Any]:
        greatest = self._theory.number(atom)
        is_reached = z3.And(self._counts(atom, top), self._term(atom, top) == greatest)
        for item in self._items:
            yield z3.Implies(self._counts(atom, item), z3.And(is_reached, self._term(atom, item) <= greatest))

    def _combinations(self, sums: list[Any], facts: Sequence[Fact]) -> list[_Combination]:
        """The part of each fact that is linear in the sums, and the difference of any two such parts or sums."""
        parts = [part for factor, _ in facts if (part := _linear_part(factor, sums))]
        found = [part for part in parts if len(part) > 1]
        for first, second in combinations(parts, 2):
            found += [_joined(first, second, -1), _joined(first, second, 1)]
        found += [{first: 1, second: -1} for first, second in combinations(sums, 2)]
        return [each for at, each in enumerate(found) if len(each) > 1 and each not in found[:at]]


def _linear_part(polynomial: Any, sums: list[Any]) -> _Combination:
    found: _Combination = {}
    for multiple, rest in terms(polynomial):
        if atom := next((each for each in sums if each in sympy.Mul.make_args(rest)), None):
            found = _joined(found, {atom: multiple * rest / atom}, 1)
    return found


def _joined(first: _Combination, second: _Combination, way: int) -> _Combination:
    both = {atom: canonical(first.get(atom, 0) + way * second.get(atom, sympy.S.Zero)) for atom in first | second}
    return {atom: times for atom, times in both.items() if times != 0}
