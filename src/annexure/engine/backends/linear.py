"""Terms as straight lines, where they are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, assert_never

from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.numbers import Exact, midpoint
from annexure.values.primitives import Op

NOT_LINEAR = 2

# A coefficient for each input, and then a constant.
Line = list[Fraction]


def weighted_parts(term: Term) -> list[tuple[Exact, Operand]] | None:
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
            known = [midpoint(arg) for arg in args if type(arg) is not Term]
            return [(known[0], arg) for arg in args if type(arg) is Term] if known and len(args) == 2 else None
        case Op.DIVIDE:
            return None if type(args[1]) is Term else [(1 / Fraction(midpoint(args[1])), args[0])]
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
            pending += [(weight * own, part) for own, part in reversed(parts)]
    return found


def lines_of(values: Sequence[Operand], positions: Mapping[Any, int]) -> list[Line] | None:
    """None if any is not linear."""
    size, known = len(positions), dict[Term, dict[int, Exact]]()

    def line(value: Operand) -> dict[int, Exact]:
        return known[value] if type(value) is Term else {size: midpoint(value)}

    for term in in_order(values):
        own = known.setdefault(term, {positions[term.detail]: 1} if term.op is Op.INPUT else {})
        if (parts := [] if own else weighted_parts(term)) is None:
            return None
        for weight, part in parts:
            for position, coefficient in line(part).items():
                own[position] = own.get(position, 0) + weight * coefficient
    return [[Fraction(line(value).get(position, 0)) for position in range(size + 1)] for value in values]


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
