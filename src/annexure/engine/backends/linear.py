"""Terms as straight lines, where they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from heapq import heappop, heappush
from typing import NamedTuple, assert_never

from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.numbers import Exact, Real, divide, midpoint
from annexure.values.primitives import Op

NOT_LINEAR = 2


class Line(NamedTuple):
    """A constant, plus each term times its slope. The terms are inputs, and whatever else is not a weighted sum."""

    slopes: dict[Term, Real]
    constant: Real = 0

    @property
    def is_straight(self) -> bool:
        return all(term.op is Op.INPUT for term in self.slopes)

    def times(self, factor: Real) -> Line:
        return weighted_sum([(factor, self)])

    def plus(self, amount: Real) -> Line:
        return Line(self.slopes, self.constant + amount)

    def replaced(self, meanings: Mapping[Term, Line]) -> Line:
        if self.is_straight:
            return self
        parts = [(slope, meanings.get(term) or Line({term: 1})) for term, slope in self.slopes.items()]
        return weighted_sum(parts).plus(self.constant)


def weighted_sum(parts: Iterable[tuple[Real, Line]]) -> Line:
    slopes: dict[Term, Real] = {}
    constant: Real = 0
    for weight, line in parts:
        constant += weight * line.constant if line.constant != 0 else 0
        for term, slope in line.slopes.items():
            slopes[term] = slopes[term] + weight * slope if term in slopes else weight * slope
    return Line({term: slope for term, slope in slopes.items() if slope != 0}, constant)


def line_of(value: Operand) -> Line:
    """Weights are handed down from the newest term to the oldest, so a term that is shared is visited once."""
    if type(value) is not Term:
        return Line({}, value)
    slopes: dict[Term, Real] = {}
    constant: Real = 0
    weights: dict[Term, Real] = {value: 1}
    pending = [(-value.number, value)]
    while pending:
        term = heappop(pending)[1]
        weight = weights.pop(term)
        if (parts := weighted_parts(term)) is None:
            slopes[term] = weight
        for own, part in parts or ():
            share = weight if own == 1 else weight * own
            if type(part) is not Term:
                constant += share * part if part != 0 else 0
            elif part in weights:
                weights[part] += share
            else:
                weights[part] = share
                heappush(pending, (-part.number, part))
    return Line({term: slope for term, slope in reversed(slopes.items()) if slope != 0}, constant)


def weighted_parts(term: Term) -> list[tuple[Real, Operand]] | None:
    """If it is a sum of its operands, each times a known number."""
    args = term.args
    match term.op:
        case Op.ADD | Op.CELL:
            return [(1, arg) for arg in args]
        case Op.SUBTRACT:
            return [(1, args[0]), (-1, args[1])]
        case Op.NEGATE:
            return [(-1, args[0])]
        case Op.MULTIPLY:
            known = [arg for arg in args if type(arg) is not Term]
            return [(known[0], arg) for arg in args if type(arg) is Term] if known and len(args) == 2 else None
        case Op.DIVIDE:
            return None if type(args[1]) is Term or args[1] == 0 else [(divide(1, args[1]), args[0])]
        case Op.INPUT | Op.FAULT | Op.POWER | Op.EXP | Op.LN | Op.SQRT | Op.ABS | Op.MIN | Op.MAX | Op.ROUND | Op.CALL:
            return None
        case Op.COMPARE | Op.NOT | Op.AND | Op.OR | Op.IF:
            return None
        case _:
            assert_never(term.op)


def summands(value: Operand, weight: Exact = 1) -> list[tuple[Exact, Term]]:
    """The parts that depend on the inputs, each with its constant factor."""
    found, pending = [], [(weight, value)]
    while pending:
        weight, term = pending.pop()
        if type(term) is not Term or not weight:
            continue
        if (parts := weighted_parts(term)) is None:
            found.append((weight, term))
        else:
            pending += [(weight * midpoint(own), part) for own, part in reversed(parts)]
    return found


def degree(values: Iterable[Operand], among: set[int]) -> int:
    """0 if these terms are free of those inputs, 1 if they are linear in them together, and otherwise 2."""
    values, known = list(values), dict[Term, int]()
    for term in in_order(values):
        parts = [known[arg] if type(arg) is Term else 0 for arg in term.args]
        if term.op is Op.INPUT:
            known[term] = int(term.detail in among)
        elif term.op is Op.MULTIPLY or (term.op is Op.DIVIDE and not parts[1]):
            known[term] = min(sum(parts), NOT_LINEAR)
        elif (term.op is Op.IF and not parts[0]) or weighted_parts(term) is not None:
            known[term] = max(parts)
        else:
            known[term] = NOT_LINEAR if any(parts) else 0
    return max((known[value] for value in values if type(value) is Term), default=0)
