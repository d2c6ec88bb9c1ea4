"""How far a spreadsheet's binary arithmetic can stray from the exact value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, TypeGuard

import numpy as np

from annexure.engine.backends.float_error import ULP, Size, error_of
from annexure.errors import Fault
from annexure.values.arithmetic import exactly
from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter
from annexure.values.numbers import Real, midpoint
from annexure.values.primitives import Op
from annexure.values.units import PERCENT, Unit

# The most that one operation rounds by, as a share of its result.
ROUNDING = ULP / 2
# A spreadsheet's distributions are not good to the last digit.
_FUNCTION_ACCURACY = 1e-12


def is_percentage(unit: Unit) -> bool:
    return unit == Unit.of(PERCENT)


def scale_of(unit: Unit) -> Fraction:
    """What a cell's number is multiplied by to give base units. Excel itself holds 2.5% as 0.025."""
    return Fraction(1) if is_percentage(unit) else unit.scale


def is_number(value: object) -> TypeGuard[Real]:
    return type(value) in (int, Fraction, Inexact)


def as_float(value: Value) -> float:
    """Not a number, for anything that a cell cannot hold as one."""
    try:
        return float(midpoint(value)) if is_number(value) else math.nan
    except OverflowError:
        return math.nan


def rounded_up(size: float) -> Fraction:
    """To one significant digit."""
    if not 1e-300 < size < 1e300:
        return Fraction(0)
    place = Fraction(10) ** math.floor(math.log10(size))
    return math.ceil(Fraction(size) / place) * place


def drift(op: Op, detail: Any, result: Real, operands: Sequence[Real], drifts: Sequence[float]) -> float:
    """A bound on the error of a result, given the errors of its operands."""
    size = abs(as_float(result))
    if op is Op.CALL:
        return _by_trial(op, detail, result, operands, drifts) + _FUNCTION_ACCURACY * size
    sizes = (np.float64(abs(as_float(each))) for each in operands)
    with np.errstate(all="ignore"):
        found = float(error_of(op, [Size(each, each, own) for each, own in zip(sizes, drifts, strict=True)], size))
    # There is no bound where an operand may be zero, as under a root.
    return found if math.isfinite(found) else _by_trial(op, detail, result, operands, drifts)


def _by_trial(op: Op, detail: Any, result: Real, operands: Sequence[Real], drifts: Sequence[float]) -> float:
    """How far the result moves when the operands do. A whole number after the first is a count or a power."""
    moved = [
        each if at and type(each) is int else each + Fraction(own)
        for at, (each, own) in enumerate(zip(operands, drifts, strict=True))
    ]
    try:
        found = 2 * abs(as_float(exactly(op, moved, detail, Meter()) - result))
    except Fault:
        return 0.0
    return found if math.isfinite(found) else 0.0
