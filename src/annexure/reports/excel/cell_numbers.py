"""Exact values as the numbers that cells hold."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction

from annexure.engine.live.live_graph import is_number
from annexure.values.collections import Value
from annexure.values.numbers import Real, midpoint
from annexure.values.units import PERCENT, PLAIN, Unit

_PERCENTAGE, _ONE = Unit.of(PERCENT), Fraction(1)


def is_percentage(unit: Unit) -> bool:
    return unit.is_rate and unit == _PERCENTAGE


def scale_of(unit: Unit) -> Fraction:
    """What a cell's number is multiplied by to give base units. Excel itself holds 2.5% as 0.025."""
    return _ONE if is_percentage(unit) else unit.scale


def as_float(value: Value) -> float:
    """Not a number, for anything that a cell cannot hold as one. A flag is 1 or 0."""
    try:
        if type(value) is Fraction:
            return value.numerator / value.denominator
        if type(value) is int or type(value) is bool:
            return float(value)
        return float(midpoint(value)) if is_number(value) else math.nan
    except OverflowError:
        return math.nan


def in_its_cell(value: Real, unit: Unit) -> float:
    return as_float(value if unit is PLAIN or (scale := scale_of(unit)) == 1 else value * (1 / scale))


def can_be_typed(value: Value) -> bool:
    """Whether it is a decimal of no more than the 15 digits that a spreadsheet takes."""
    return math.isfinite(number := as_float(value)) and Fraction(Decimal(f"{number:.15g}")) == value
