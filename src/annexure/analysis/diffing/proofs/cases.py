"""What the two versions of a statement give in each case, at the same indices."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy

from annexure.analysis.diffing.common import NEW, OLD, Common
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs import collections
from annexure.analysis.diffing.proofs.algebra import NOT_APPLICABLE, Algebra, Key, Variables
from annexure.analysis.diffing.proofs.paths import NOT_ZERO, Knowledge, Path, explore
from annexure.analysis.diffing.proofs.polynomials import canonical
from annexure.analysis.diffing.proofs.symbols import INTEGER, RANGE, Fact, Undefined, name_of, opaque
from annexure.analysis.diffing.proofs.unknowns import Method
from annexure.rulebook import model

_OUTSIDE = "outside its ranges"


@dataclass(frozen=True)
class Case:
    """Each of the `results` is a value, a requirement's status, or `Undefined`."""

    path: Path
    key: Key
    algebras: tuple[Algebra, ...]
    results: tuple[Any, ...]
    # Whether the key, or its start, is within the ranges of only one.
    ranges_differ: bool

    @property
    def undefined(self) -> list[tuple[int, Undefined]]:
        return [(side, each) for side, each in enumerate(self.results) if isinstance(each, Undefined)]

    def ways_to_differ(self) -> Iterator[list[Fact]]:
        """What else would have to hold for the results to differ, other than by a stated want of a value."""
        if undefined := self.undefined:
            yield from [[]] * (len(undefined) == 1 and undefined[0][1].where is None)
            return
        for gap in _gaps(*self.results):
            if (gap := canonical(gap)) != 0 and (gap.is_Rational or self.path.settled(gap) != 0):
                yield [] if gap.is_Rational else [(gap.as_numer_denom()[0], NOT_ZERO)]


def _gaps(first: Any, second: Any) -> Iterator[Any]:
    if isinstance(first, dict) and isinstance(second, dict) and first.keys() == second.keys():
        for key in first:
            yield from _gaps(first[key], second[key])
    elif isinstance(first, tuple) and isinstance(second, tuple) and len(first) == len(second):
        for pair in zip(first, second, strict=True):
            yield from _gaps(*pair)
    elif isinstance(first, sympy.Expr) and isinstance(second, sympy.Expr):
        yield first - second
    elif not (isinstance(first, Undefined) and isinstance(second, Undefined)):
        is_same = type(first) is type(second) and not isinstance(first, dict | tuple)
        yield sympy.Integer(int(not is_same or _plain(first) != _plain(second)))


def _plain(value: Any) -> Any:
    return value if isinstance(value, str) else collections.coded(value)


class Cases:
    """Where the statement calls itself, the two are taken to agree already, which is a step of induction.

    The induction is on the length of the chain of calls, which is finite wherever a figure has a value.
    """

    def __init__(self, common: Common, name: str, method: Method, effort: Effort) -> None:
        self._common, self._method, self._knowledge = common, method, Knowledge(effort)
        pair = common.pair(name)
        self._entries = pair.was, pair.now
        self._recurs = [
            isinstance(entry, model.Definition) and entry.name in book.upstream(*entry.mentions)
            for book, entry in zip(common.books, self._entries, strict=True)
        ]
        # The recursion goes first, as its base case may settle the length of a range in the other.
        self._order = (NEW, OLD) if self._recurs[NEW] else (OLD, NEW)
        self._base = self._lowest_index() if sum(self._recurs) == 1 else None

    def __iter__(self) -> Iterator[Case]:
        return (case for _, case in explore(self._case, self._knowledge))

    def _algebra(self, side: int, path: Path) -> Algebra:
        return Algebra(self._common, side, self._method, path)

    def _case(self, path: Path) -> Case:
        algebras = tuple(self._algebra(side, path) for side in (OLD, NEW))
        key, scopes, ranges_differ = self._indices(algebras)
        outside = Undefined() if isinstance(self._entries[NEW], model.Definition) else NOT_APPLICABLE
        results = {}
        for side in self._order:
            algebra, scope = algebras[side], scopes[side]
            algebra.hypothesis = partial(self._hypothesis, side, algebra) if self._recurs[side] else None
            if isinstance(scope, dict):
                results[side] = _attempt(partial(self._outcome, side, algebra, scope))
            else:
                results[side] = outside if scope is _OUTSIDE else scope
        return Case(path, key, algebras, (results[OLD], results[NEW]), ranges_differ)

    def _outcome(self, side: int, algebra: Algebra, variables: Variables) -> Any:
        if self._recurs[side] and self._base is not None:
            [(name, index)] = variables.items()
            if not (collections.is_whole(algebra.path, index) and algebra.path.has_sign(index - self._base, {0, 1})):
                raise Undefined(f"{name} is not a whole number from {self._base} on")
        return algebra.outcome(self._entries[side], variables)

    def _hypothesis(self, side: int, algebra: Algebra, key: Key) -> Any:
        codes = tuple(canonical(collections.coded(part)) for part in key)
        unknown, algebra.reads.are_exact = algebra.shut(self._entries[side], codes), False
        if all(self._recurs):
            return opaque("itself", *codes)
        other = _attempt(partial(self._algebra(1 - side, algebra.path).expanded, self._entries[1 - side], key))
        return unknown if isinstance(other, Undefined) else other

    def _lowest_index(self) -> Any:
        """Of a recursion that counts down by whole numbers to fixed ones, and so has a value nowhere else."""
        side = self._order[0]
        entry, index = self._entries[side], opaque("index")
        if len(entry.parameters) != 1 or entry.parameters[0].over is not None:
            return None

        def calls_made(path: Path) -> tuple[Any, list[Any]]:
            algebra, steps = self._algebra(side, path), []

            def note(key: Key) -> Any:
                steps.append(canonical(index - key[0]))
                return opaque("itself", key[0])

            algebra.hypothesis = note
            _attempt(partial(algebra.outcome, entry, {entry.variables[0]: index}))
            # Where the reads are not exact, a call that was noted may never be made.
            return path.settled(index), steps if algebra.reads.are_exact else []

        bases = []
        for _, (at, steps) in explore(calls_made, self._knowledge):
            if at.is_Integer:
                bases.append(at)
            elif not steps or not all(step.is_Integer and step > 0 for step in steps):
                return None
        return min(bases, default=None)

    def _indices(self, algebras: tuple[Algebra, ...]) -> tuple[Key, list[Any], bool]:
        """With each version's variables, unless they are outside its ranges or a range is `Undefined`."""
        key, scopes, differ = [], list[Any]([{}, {}]), False
        for position in range(len(self._entries[NEW].variables)):
            ranges = {}
            for side in (side for side in (OLD, NEW) if isinstance(scopes[side], dict)):
                parameters = self._entries[side].parameters
                over = parameters[position].over if parameters else None
                found = None if over is None else _attempt(partial(algebras[side].value, over, scopes[side]))
                if isinstance(found, Undefined):
                    scopes[side] = found
                else:
                    ranges[side] = found
            path = algebras[OLD].path
            key.append(index := _index(path, position, list(ranges.values())))
            for side, items in ranges.items():
                is_inside = index is not None and (items is None or collections.contains(path, items, index))
                scopes[side] = (
                    {**scopes[side], self._entries[side].variables[position]: index} if is_inside else _OUTSIDE
                )
            differ |= _OUTSIDE in scopes and any(isinstance(scope, dict) for scope in scopes)
        return tuple(key), scopes, differ


def _index(path: Path, position: int, ranges: list[Any]) -> Any:
    if all(isinstance(each, tuple) for each in ranges):
        options = list(dict.fromkeys(item for each in ranges for item in each))
        return path.pick(("index", position), options) if options else None
    is_whole = all(name_of(each) == RANGE or each == () for each in ranges)
    return opaque(f"index {position}", assume=INTEGER * is_whole)


def _attempt(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except Undefined as undefined:
        return undefined
