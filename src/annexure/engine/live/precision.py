"""How far a spreadsheet's binary arithmetic can stray from the exact value."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.numbers import midpoint

# The most that one operation rounds by, as a share of its result.
ROUNDING = 2.0**-53


def is_number(value: Value) -> bool:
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


def drift(op: str, result: float, operands: Sequence[float], drifts: Sequence[float]) -> float:
    """A first-order bound on the error of a result, given the errors of its operands."""
    try:
        found = _inherited(op, abs(result), [abs(each) for each in operands], drifts) + ROUNDING * abs(result)
    except (ArithmeticError, ValueError):
        return 0.0
    return found if math.isfinite(found) else 0.0


def _inherited(op: str, result: float, sizes: Sequence[float], drifts: Sequence[float]) -> float:
    if op in ("+", "-"):
        return sum(drifts)
    if op in ("sum", "mean"):
        total = sum(drifts) + ROUNDING * math.sqrt(len(sizes)) * sum(sizes)
        return total / len(sizes) if op == "mean" else total
    if op in ("*", "product"):
        product, error = sizes[0], drifts[0]
        for size, own in zip(sizes[1:], drifts[1:], strict=True):
            product, error = product * size, error * size + product * own + ROUNDING * product * size
        return error
    if op == "/":
        return (drifts[0] + result * drifts[1]) / sizes[1]
    if op == "^":
        return result * (sizes[1] * drifts[0] / sizes[0] + abs(math.log(sizes[0])) * drifts[1] + ROUNDING)
    if op == "exp":
        return result * (drifts[0] + ROUNDING)
    if op == "ln":
        return drifts[0] / sizes[0]
    if op == "sqrt":
        return drifts[0] / (2 * result) if result else math.sqrt(drifts[0])
    if op == "stdev":
        return 2 * max(drifts) + 4 * ROUNDING * max(sizes)
    return ROUNDING * result if op.startswith("round") else max(drifts)
