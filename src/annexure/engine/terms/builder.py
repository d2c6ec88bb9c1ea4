"""Reads a built-in's decomposition as terms."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from annexure.engine.terms.graph import Member, Several, Term, demand, is_arithmetic, terms_in
from annexure.errors import Fault
from annexure.rulebook.nodes import Expr
from annexure.values.arithmetic import exactly, too_few
from annexure.values.collections import Items, Value
from annexure.values.numbers import in_order
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import unknown_among

if TYPE_CHECKING:
    from annexure.engine.terms.unrolling import Unrolling

# Ranking by MIN and MAX takes the square of this many terms. More are ranked exactly, case by case.
_MOST_RANKED = 64


def members_of(value: Any) -> Sequence[Member]:
    return value if type(value) is Several else [(True, item) for item in value]


def collection_of(run: Unrolling, members: Sequence[Member]) -> Value:
    if unknown := unknown_among(item for test, item in members if test is True):
        return unknown
    found = Several((test, run.graph.operand(item)) for test, item in members)
    if not terms_in(found):
        return Items(item for _, item in members)
    for test, item in found:
        run.also_needed.update(dict.fromkeys(terms_in(test)))
        for term in terms_in(item):
            run.also_needed.update(dict.fromkeys(terms_in(run.graph.choose(test, term, 0))))
    return found


class TermBuilder:
    """Its `items` are members, each with its condition. `node` is the place of any fault."""

    def __init__(self, run: Unrolling, node: Expr) -> None:
        self._run, self._graph, self._node = run, run.graph, node

    def make(self, op: Op, *operands: Any, detail: Any = None) -> Any:
        if Term not in map(type, operands):
            return exactly(op, operands, detail, self._run.meter)
        if op is Op.ROUND:
            self.settled(operands[1])
        if op in (Op.ROUND, Op.DIVIDE) and type(operands[1]) is not Term:
            # A step or a divisor that can never do is a fault now, whatever the other operand is.
            exactly(op, (0, operands[1]), detail, self._run.meter)
        return self._graph.make(op, *operands, detail=detail)

    def first(self, members: Iterable[Member], fault: Fault) -> Value:
        candidates: list[Member] = []
        result: Value = self._run.failed(fault, self._node)
        for test, value in members:
            if test is True:
                result = value
                break
            candidates.append((test, value))
        for test, value in reversed(candidates):
            result = self._graph.choose(test, value, result)
        return result

    def fold(self, op: Op, items: Sequence[Member], each: Callable[[Any], Any] | None = None) -> Any:
        if not all(is_arithmetic(item) for _, item in items):
            demand(test for test, _ in items)
        # What is no member is replaced by a value that changes nothing.
        idle = 0 if op is Op.ADD else 1 if op is Op.MULTIPLY else self.first(items, too_few(0, f"`{op.name.lower()}`"))
        parts = (self._graph.choose(test, each(item) if each else item, idle) for test, item in items)
        return self._graph.make(op, *parts)

    def count(self, items: Sequence[Member], least: int = 0, what: str = "") -> Any:
        graph = self._graph
        graph.watch(() if least else items)
        count = graph.make(Op.ADD, *(graph.choose(test, 1, 0) for test, _ in items))
        if sum(test is True for test, _ in items) >= least:
            return count
        if len(items) < least:
            raise too_few(len(items), what)
        lack = Fault(f"too few items are left to have a {what}", "check the `where`, or test `count(…)` first")
        return graph.choose(graph.compare(">=", count, least), count, self._run.failed(lack, self._node))

    def listed(self, items: Sequence[Member]) -> list[Any]:
        demand(test for test, _ in items)
        self._graph.watch(items)
        return [item for _, item in items]

    def ranked(self, items: Sequence[Member]) -> Callable[[int], Any]:
        values = self.listed(items)
        moving = [value for value in values if type(value) is Term]
        fixed = in_order([value for value in values if type(value) is not Term])
        merged = self._merged((len(fixed), fixed.__getitem__), self._sorted(moving))[1]

        def at(place: int) -> Any:
            function = Opaque("sorted", partial(_at_place, place), f"SMALL({{range}},{place + 1})", cost=len(values))
            if len(moving) > _MOST_RANKED:
                return self._graph.make(Op.CALL, *values, detail=function)
            return self._graph.named(function, values, merged(place))

        return cache(at)

    def _sorted(self, values: Sequence[Any]) -> Ranks:
        if not (half := len(values) // 2):
            return len(values), values.__getitem__
        return self._merged(self._sorted(values[:half]), self._sorted(values[half:]))

    def _merged(self, first: Ranks, second: Ranks) -> Ranks:
        """Of all the ways to take the lowest few from each list, the right one has the least last item."""

        @cache
        def at(place: int) -> Any:
            lasts = []
            for taken in range(max(0, place + 1 - first[0]), min(second[0], place + 1) + 1):
                ends = [each[1](count - 1) for each, count in ((first, place + 1 - taken), (second, taken)) if count]
                lasts.append(self.make(Op.MAX, *ends) if ends[1:] else ends[0])
            return self.make(Op.MIN, *lasts) if lasts[1:] else lasts[0]

        return first[0] + second[0], at

    def collection(self, items: Sequence[Any]) -> Value:
        return collection_of(self._run, members_of(items))

    def settled(self, number: Any) -> Any:
        demand([number])
        return number


# How many items there are, and the one at each place in ascending order.
Ranks = tuple[int, Callable[[int], Any]]


def _at_place(place: int, *items: Any) -> Any:
    return in_order(items)[place]
