"""How far a float result can be from the exact one. The same rules serve a scenario, a block and a workbook."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple, assert_never

import numpy as np

from annexure.engine.backends.floats import to_whole
from annexure.values.primitives import Op, Rounding

# Twice the largest relative error of one operation, which also covers the arithmetic on the bounds themselves.
ULP = 2.0**-52
# Outputs are good to this share of their size, or else are worked out exactly.
ACCURACY = 1e-11


class Size(NamedTuple):
    """The least and greatest magnitude of a computed value, and its error."""

    least: Any
    most: Any
    error: Any


def _clear_of_zero(size: Size) -> Any:
    """How far the exact value must be from zero. Dividing by this gives infinity where it may be zero."""
    return np.maximum(size.least - size.error, 0.0)


def error_of(op: Op, operands: Sequence[Size], result: Any) -> Any:  # noqa: C901
    """`result` is the greatest magnitude of the computed result. An error that is not finite means no bound."""
    a, b, own = operands[0], operands[-1], ULP * result
    match op:
        case Op.ADD | Op.SUBTRACT if len(operands) == 2:
            return (a.error + b.error) * (1 + ULP) + own
        case Op.ADD | Op.SUBTRACT:
            # In whatever order they are added, no running total is larger than all of them together.
            partials = len(operands) * ULP / 2 * sum(each.most for each in operands)
            return sum(each.error for each in operands) * (1 + len(operands) * ULP) + partials
        case Op.MULTIPLY:
            for each in operands[1:]:
                most = result if len(operands) == 2 else a.most * each.most
                error = (a.error * each.most + each.error * a.most + a.error * each.error) * (1 + 4 * ULP)
                a = Size(0.0, most, error + ULP * most)
            return a.error
        case Op.DIVIDE:
            return (a.error + result * b.error) / _clear_of_zero(b) * (1 + 8 * ULP) + own
        case Op.EXP:
            return result * np.expm1(a.error) * 1.01 + 8 * own
        case Op.LN:
            return a.error / _clear_of_zero(a) * 1.01 + 8 * own
        case Op.SQRT:
            return np.where(a.error == 0, 0, a.error / np.sqrt(_clear_of_zero(a))) + own
        case Op.POWER:
            logarithm = np.maximum(np.abs(np.log(_clear_of_zero(a))), np.abs(np.log(a.most + a.error)))
            growth = (b.most + b.error) * a.error / _clear_of_zero(a) + b.error * logarithm
            return result * np.expm1(growth) * 1.01 + 8 * own
        case Op.MIN | Op.MAX | Op.ABS | Op.NEGATE | Op.CELL | Op.IF:
            # These round nothing. IF is given only the branches that it may take.
            return reduce(np.maximum, (each.error for each in operands))
        case Op.ROUND | Op.INPUT:
            # The caller must have seen that no boundary lies within the error of what is rounded.
            return own
        case Op.COMPARE | Op.NOT | Op.AND | Op.OR:
            return 0.0
        case Op.CALL | Op.FAULT:
            return np.inf
        case _:
            assert_never(op)


def whole_and_gap(way: Rounding, steps: Any) -> tuple[Any, Any]:
    """A number of steps made whole, and how far it was from coming out otherwise. A half is never trusted."""
    nearest = np.rint(steps)
    gap = np.abs(steps - nearest)
    return (nearest, 0.5 - gap) if way == "round" else (to_whole(way, steps), gap)
