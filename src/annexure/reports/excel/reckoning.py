"""Formulas written with Python's operators and NumPy's functions, so that a sheet can use a sweep's error rules."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from typing import Any, cast

import numpy as np

from annexure.reports.excel.formula_text import ATOM, SHORT, SUM, Text, Working, levels_of


def _whole(function: Callable[..., int]) -> Callable[..., float]:
    return lambda *numbers: function(*map(int, numbers)) if max(numbers) < 2**53 else math.nan


_MEANINGS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    "=": operator.eq,
    "ABS": abs,
    "EXP": math.exp,
    "LN": math.log,
    "SQRT": math.sqrt,
    "INT": math.floor,
    "SIGN": lambda number: (number > 0) - (number < 0),
    "ROUND": lambda number, places: round(number),
    "GCD": _whole(math.gcd),
    "LCM": _whole(math.lcm),
    "MAX": lambda *items: max(items),
    "PRODUCT": lambda *items: math.prod(items),
    "AND": lambda *items: all(items),
    "OR": lambda *items: any(items),
}
_FUNCTIONS = {np.maximum: "MAX", np.absolute: "ABS", np.log: "LN", np.sqrt: "SQRT"}


def _operator(sign: str) -> Callable[[Reckoning, Reckoning | float], Reckoning]:
    """A large workbook does this a million times, so all that can be is settled beforehand."""
    meaning, (level, left_level, right_level) = _MEANINGS[sign], levels_of(sign)
    idle = "0" if sign in "+-" else "1" if sign in "*/^" else None
    is_product, commutes = sign == "*", sign in "+*"

    def joined(left: Reckoning, right: Reckoning | float) -> Reckoning:
        if not isinstance(right, Reckoning):
            right = left.like(right)
        first, second = left.text, right.text
        if second == idle or (is_product and first == "0"):
            return left
        if (commutes and first == idle) or (is_product and second == "0"):
            return right
        first = first if left.level >= left_level else f"({first})"
        second = second if right.level >= right_level else f"({second})"
        try:
            value = math.nan if math.isnan(left.value) or math.isnan(right.value) else meaning(left.value, right.value)
        except (ArithmeticError, ValueError):
            value = math.nan
        return Reckoning(f"{first}{sign}{second}", float(value), left.working, level)

    return joined


class Reckoning(Text):
    """A formula, and its value at export. An error value is not a number.

    A Python float that meets one is an allowance or a safety factor, and is written to three digits.
    """

    __slots__ = ("value", "working")

    def __init__(self, text: str, value: float, working: Working, level: int = ATOM) -> None:
        self.text, self.level, self.place, self.working = text, level, None, working
        self.value = value if math.isfinite(value) else math.nan
        if len(text) > SHORT and self.is_long:
            cell = working.shortened(self, self.value)
            self.text, self.level, self.place = cell.text, cell.level, cell.place

    @staticmethod
    def of(text: Text, value: float, working: Working) -> Reckoning:
        number = Reckoning(text.text, value, working, text.level)
        number.place = number.place or text.place
        return number

    def like(self, other: Reckoning | float) -> Reckoning:
        if isinstance(other, Reckoning):
            return other
        known: dict[tuple[type, float], Reckoning] = self.working.allowances
        if (number := known.get(key := (type(other), other))) is None:
            text = str(other) if type(other) is int else f"{other:.3G}"
            number = known[key] = Reckoning(text, float(text), self.working, ATOM if other >= 0 else SUM)
        return number

    @property
    def is_zero(self) -> bool:
        """Whatever the inputs are."""
        return self.text == "0"

    @property
    def is_one(self) -> bool:
        return self.text == "1"

    __add__, __sub__, __mul__, __truediv__, __pow__, __lt__, __le__, __gt__ = map(_operator, [*"+-*/^<", "<=", ">"])
    _equals = _operator("=")

    def __eq__(self, other: Any) -> Any:
        return self._equals(other)

    def __radd__(self, other: float) -> Reckoning:
        return self.like(other) + self

    def __rmul__(self, other: float) -> Reckoning:
        return self.like(other) * self

    def __abs__(self) -> Reckoning:
        if not self.place and self.text.replace(".", "").isdigit():
            return self
        return Reckoning(f"ABS({self.text})", abs(self.value), self.working)

    def __array_ufunc__(self, function: Any, method: str, *operands: Any) -> Reckoning:
        if function is np.expm1:
            # A spreadsheet has none, and this is no smaller.
            return self * call("EXP", self)
        return call(_FUNCTIONS[function], *operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return choose(*operands) if function is np.where else NotImplemented


def call(name: str, *operands: Reckoning | float) -> Reckoning:
    first = operands[0] if isinstance(operands[0], Reckoning) else cast("Reckoning", operands[1])
    parts = [part if isinstance(part, Reckoning) else first.like(part) for part in operands]
    if name in ("MAX", "LCM"):
        parts = list({part.text: part for part in parts if not (name == "LCM" and part.is_one)}.values())
        if len(parts) < 2:
            return parts[0] if parts else first
    values = [part.value for part in parts]
    try:
        value = math.nan if any(map(math.isnan, values)) else float(_MEANINGS[name](*values))
    except (ArithmeticError, ValueError):
        value = math.nan
    listed = first.working.arguments(parts, values) if len(parts) > 3 else ",".join([part.text for part in parts])
    return Reckoning(f"{name}({listed})", value, first.working)


def choose(test: Reckoning, value: Reckoning | float, otherwise: Reckoning | float) -> Reckoning:
    value, otherwise = test.like(value), test.like(otherwise)
    chosen = math.nan if math.isnan(test.value) else (value if test.value else otherwise).value
    return Reckoning(f"IF({test.text},{value.text},{otherwise.text})", chosen, test.working)


def or_zero(number: Reckoning) -> Reckoning:
    """Zero in place of an error value."""
    value = 0 if math.isnan(number.value) else number.value
    return Reckoning(f"IFERROR({number.text},0)", value, number.working)


def no_value(like: Reckoning) -> Reckoning:
    return Reckoning("NA()", math.nan, like.working)
