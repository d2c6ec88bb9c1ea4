"""The derivative of a term, as another term."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any, assert_never

from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.numbers import divide, midpoint
from annexure.values.primitives import Op, Opaque


def slopes_of(values: Sequence[Operand], name: Any, through_rounding: bool = False) -> list[Any]:
    """By the input of this name. At a corner it is that of the branch taken."""
    known: dict[Term, Any] = {}

    def slope(value: Operand) -> Any:
        return known[value] if type(value) is Term else 0

    for term in in_order(values):
        parts = list(map(slope, term.args))
        if term.op is Op.INPUT:
            known[term] = int(term.detail == name)
        elif term.op is Op.ROUND and through_rounding:
            known[term] = parts[0]
        else:
            known[term] = _slope(term, parts) if any(part != 0 for part in parts) else 0
    return list(map(slope, values))


def _slope(term: Term, slopes: list[Any]) -> Any:  # noqa: C901
    graph, args = term.graph, term.args
    make = graph.make

    def chain(*factors: Any) -> Any:
        """Each factor is made only if its operand moves."""
        return make(Op.ADD, *(factor() * slope for factor, slope in zip(factors, slopes, strict=True) if slope != 0))

    match term.op:
        case Op.ADD | Op.CELL:
            return make(Op.ADD, *slopes)
        case Op.SUBTRACT:
            return slopes[0] if slopes[1] == 0 else -slopes[1] if slopes[0] == 0 else slopes[0] - slopes[1]
        case Op.NEGATE:
            return -slopes[0]
        case Op.MULTIPLY:
            return chain(*(lambda at=at: make(Op.MULTIPLY, *args[:at], *args[at + 1 :]) for at in range(len(args))))
        case Op.DIVIDE:
            return make(Op.DIVIDE, chain(lambda: 1, lambda: -term), args[1])
        case Op.POWER:
            return chain(lambda: _by_base(term), lambda: 0 if args[0] == 0 else term * make(Op.LN, args[0]))
        case Op.EXP:
            return term * slopes[0]
        case Op.LN:
            return make(Op.DIVIDE, slopes[0], args[0])
        case Op.SQRT:
            return make(Op.DIVIDE, slopes[0], 2 * term)
        case Op.ABS:
            return graph.choose(graph.compare("<", args[0], 0), -slopes[0], slopes[0])
        case Op.MIN | Op.MAX:
            result = slopes[-1]
            for arg, slope in reversed(list(zip(args, slopes, strict=True))[:-1]):
                result = graph.choose(graph.compare("<=" if term.op is Op.MIN else ">=", arg, term), slope, result)
            return result
        case Op.IF:
            return graph.choose(args[0], slopes[1], slopes[2])
        case Op.CALL:
            return chain(
                *(lambda at=at: make(Op.CALL, *args, detail=_partial(term.detail, at)) for at in range(len(args)))
            )
        case Op.ROUND | Op.COMPARE | Op.NOT | Op.AND | Op.OR | Op.INPUT | Op.FAULT:
            return 0
        case _:
            assert_never(term.op)


def _by_base(power: Term) -> Any:
    """Written without dividing by the base, which may be zero."""
    base, exponent = power.args
    if exponent in (0, 1, 2):
        return 2 * base if exponent == 2 else exponent
    return exponent * power.graph.make(Op.POWER, base, exponent - 1)


@cache
def _partial(function: Opaque, position: int) -> Opaque:
    """A central difference. With fifty digits to hand, it is good to about twenty."""

    def exact(*numbers: Any) -> Any:
        at = midpoint(numbers[position])
        step = abs(Fraction(at or 1, 10**20))
        low, high = (function.exact(*numbers[:position], at + way, *numbers[position + 1 :]) for way in (-step, step))
        return divide(high - low, 2 * step)

    return Opaque(f"the slope of {function.name}", exact, "NA()", cost=2 * function.cost)
