"""What each primitive means, exactly. The other back ends are held to this one."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, assert_never

from annexure.errors import Fault
from annexure.values import numbers
from annexure.values.compare import compare
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter
from annexure.values.primitives import Op, Rounding


def too_few(count: int, what: str) -> Fault:
    amount = "a single value" if count else "an empty collection"
    return Fault(f"{amount} has no {what}", "check the range and the `where`, or test `count(…)` first")


def exactly(op: Op, args: Sequence[Any], detail: Any, meter: Meter) -> Any:  # noqa: C901
    """Raises `Fault` where there is no value. No operand that it needs may be `Unknown`."""
    match op:
        case Op.ADD:
            return meter.total(args)
        case Op.MIN | Op.MAX:
            return _extreme(args, 1 if op is Op.MAX else -1)
        case Op.MULTIPLY:
            return meter.product(args)
        case Op.SUBTRACT:
            return meter.made(args[0] - args[1], args[0], args[1])
        case Op.DIVIDE:
            return meter.quotient(args[0], args[1])
        case Op.NEGATE:
            return -args[0]
        case Op.POWER:
            return meter.power(args[0], args[1])
        case Op.EXP:
            return numbers.exp(args[0])
        case Op.LN:
            return numbers.ln(args[0])
        case Op.SQRT:
            return numbers.sqrt(args[0])
        case Op.ABS:
            return abs(args[0])
        case Op.ROUND:
            return _rounded(detail, args[0], args[1])
        case Op.COMPARE:
            return compare(detail, args[0], args[1])
        case Op.NOT:
            return not args[0]
        case Op.AND:
            return args[0] and args[1]
        case Op.OR:
            return args[0] or args[1]
        case Op.IF:
            return args[1] if args[0] else args[2]
        case Op.CELL:
            return args[0]
        case Op.CALL:
            meter.charge(detail.cost)
            result = detail.exact(*args)
            return result.made_by(op, *args, detail=detail) if type(result) is Inexact and not result.origin else result
        case Op.INPUT | Op.FAULT:
            raise ValueError(f"{op} has no operands to work on")
        case _:
            assert_never(op)


def _extreme(items: Sequence[Any], direction: int) -> Any:
    if not items:
        raise too_few(0, "greatest value" if direction > 0 else "least value")
    if Inexact in map(type, items):
        return numbers.extreme(items, direction)
    if len(items) == 2:
        return items[compare("<" if direction > 0 else ">", *items)]
    return max(items) if direction > 0 else min(items)


def _rounded(way: Rounding, number: numbers.Real, step: numbers.Real) -> numbers.Exact:
    match way:
        case "round":
            return numbers.round_half_away(number, step)
        case "round_down":
            return numbers.round_down(number, step)
        case "round_up":
            return numbers.round_up(number, step)
        case _:
            assert_never(way)
