"""Formulas written with Python's operators and NumPy's functions, so that a sheet can use a sweep's error rules."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partialmethod
from typing import Any

import numpy as np

from annexure.reports.excel.formula_text import SUM, Text, Working, binary


def _whole(function: Callable[..., int]) -> Callable[..., float]:
    return lambda *numbers: function(*map(int, numbers)) if max(numbers) < 2**53 else math.nan


_MEANINGS: dict[str, Callable[..., Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, "=": operator.eq},
    **{
        "ABS": np.abs,
        "SIGN": np.sign,
        "EXP": np.exp,
        "LN": np.log,
        "SQRT": np.sqrt,
        "INT": np.floor,
        "LOG10": np.log10,
    },
    **{"GCD": _whole(math.gcd), "LCM": _whole(math.lcm), "ROUND": lambda number, places: np.rint(number)},
    **{"MAX": lambda *items: max(items), "SUM": lambda *items: sum(items), "PRODUCT": lambda *items: math.prod(items)},
    **{"MIN": min, "MOD": operator.mod, "AND": lambda *items: all(items), "OR": lambda *items: any(items)},
}
_FUNCTIONS = {np.maximum: "MAX", np.absolute: "ABS", np.log: "LN", np.sqrt: "SQRT"}


class Reckoning:
    """A formula, and its value at export. An error value is not a number.

    A Python float that meets one is an allowance or a safety factor, and is written to three digits.
    """

    def __init__(self, text: Text, value: float, working: Working) -> None:
        self.value, self.working = value if math.isfinite(value) else math.nan, working
        self.text = working.shortened(text, self.value)

    def like(self, other: Reckoning | float) -> Reckoning:
        if isinstance(other, Reckoning):
            return other
        text = str(other) if type(other) is int else f"{other:.3G}"
        return Reckoning(Text(text) if other >= 0 else Text(text, SUM), float(text), self.working)

    @property
    def is_zero(self) -> bool:
        """Whatever the inputs are."""
        return self.text.text == "0"

    @property
    def is_one(self) -> bool:
        return self.text.text == "1"

    def _joined(self, sign: str, other: Reckoning | float, is_reversed: bool = False) -> Reckoning:
        left, right = (self.like(other), self) if is_reversed else (self, self.like(other))
        if (right.is_zero and sign in "+-") or (right.is_one and sign in "*/^") or (left.is_zero and sign == "*"):
            return left
        if (left.is_zero and sign == "+") or (sign == "*" and (left.is_one or right.is_zero)):
            return right
        return Reckoning(binary(sign, left.text, right.text), _value(sign, left, right), self.working)

    __add__, __radd__ = partialmethod(_joined, "+"), partialmethod(_joined, "+", is_reversed=True)
    __mul__, __rmul__ = partialmethod(_joined, "*"), partialmethod(_joined, "*", is_reversed=True)
    __sub__, __rsub__ = partialmethod(_joined, "-"), partialmethod(_joined, "-", is_reversed=True)
    __truediv__, __pow__ = partialmethod(_joined, "/"), partialmethod(_joined, "^")
    __rpow__ = partialmethod(_joined, "^", is_reversed=True)
    __lt__, __le__, __gt__ = partialmethod(_joined, "<"), partialmethod(_joined, "<="), partialmethod(_joined, ">")

    def __eq__(self, other: Any) -> Any:
        return self._joined("=", other)

    def __abs__(self) -> Reckoning:
        return self if self.text.text.replace(".", "").isdigit() else call("ABS", self)

    def __array_ufunc__(self, function: Any, method: str, *operands: Any) -> Reckoning:
        if function is np.expm1:
            # A spreadsheet has none, and this is no smaller.
            return self * call("EXP", self)
        return call(_FUNCTIONS[function], *operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Any:
        return choose(*operands) if function is np.where else NotImplemented


def _value(name: str, *operands: Reckoning) -> float:
    if any(math.isnan(each.value) for each in operands):
        return math.nan
    with np.errstate(all="ignore"):
        return float(_MEANINGS[name](*(np.float64(each.value) for each in operands)))


def call(name: str, *operands: Reckoning | float) -> Reckoning:
    first = next(each for each in operands if isinstance(each, Reckoning))
    parts = list(map(first.like, operands))
    if name in ("MAX", "LCM"):
        parts = list({part.text.text: part for part in parts if not (name == "LCM" and part.is_one)}.values())
        if len(parts) < 2:
            return parts[0] if parts else first
    if len(parts) > 2 and name not in ("AND", "OR"):
        listed = first.working.arguments([part.text for part in parts], [part.value for part in parts])
    else:
        listed = ",".join(part.text.text for part in parts)
    return Reckoning(Text(f"{name}({listed})"), _value(name, *parts), first.working)


def choose(test: Reckoning, value: Reckoning | float, otherwise: Reckoning | float) -> Reckoning:
    value, otherwise = test.like(value), test.like(otherwise)
    chosen = math.nan if math.isnan(test.value) else (value if test.value else otherwise).value
    return Reckoning(Text(f"IF({test.text.text},{value.text.text},{otherwise.text.text})"), chosen, test.working)


def or_zero(number: Reckoning) -> Reckoning:
    """Zero in place of an error value."""
    return Reckoning(Text(f"IFERROR({number.text.text},0)"), np.nan_to_num(number.value), number.working)


def no_value(like: Reckoning) -> Reckoning:
    return Reckoning(Text("NA()"), math.nan, like.working)
