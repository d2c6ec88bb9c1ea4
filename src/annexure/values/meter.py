"""Counts the work of one run. Sums and products go through it, since they are how numbers grow."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from itertools import repeat
from math import gcd

from annexure import limits
from annexure.errors import OverLimit
from annexure.values.inexact import Inexact, too_large
from annexure.values.numbers import MOST_BITS, Exact, Real, bits, divide, power

_LONG = 2000
_LARGE, _MINUS_LARGE = 2**_LONG, -(2**_LONG)


class Meter:
    __slots__ = ("steps",)

    def __init__(self) -> None:
        self.steps = 0

    def charge(self, steps: int) -> None:
        self.steps += steps
        if self.steps > limits.STEPS:
            raise OverLimit(
                f"this calculation takes more than the limit of {limits.STEPS:,} steps",
                "look for a range that is too long, or a `for` inside a `for` over large collections; "
                "for a figure on each row of a long table, use `annexure sweep`",
            )

    def made(self, result: Real, left: Real, right: Real) -> Real:
        """Charges for arithmetic on long numbers, whose cost is the product of their lengths."""
        if type(result) is Inexact:
            self.steps += 2
            return result
        top, bottom = result.as_integer_ratio()
        size = max(top.bit_length(), bottom.bit_length())
        if size > _LONG:
            if size > MOST_BITS:
                raise too_large()
            self.charge((bits(left) + _LONG) * (bits(right) + _LONG) // 1_000_000)  # type: ignore[arg-type]
        return top if bottom == 1 else result

    def total(self, numbers: Sequence[Real], subtracted: Sequence[bool] = ()) -> Real:
        signs = subtracted or repeat(False)
        if (short := _short_total(numbers, signs)) is not None:
            return short
        result, *rest = (-number if minus else number for number, minus in zip(numbers, signs, strict=False))
        for number in rest:
            result = self.made(result + number, result, number)
        return result

    def times(self, left: Real, right: Real) -> Real:
        if type(left) is not Inexact and type(right) is not Inexact:
            (top, bottom), (other_top, other_bottom) = left.as_integer_ratio(), right.as_integer_ratio()
            if (short := _if_short(top * other_top, bottom * other_bottom)) is not None:
                return short
        return self.made(left * right, left, right)

    def product(self, numbers: Sequence[Real]) -> Real:
        return reduce(self.times, numbers or (1,))

    def quotient(self, top: Real, bottom: Real) -> Real:
        return self.made(divide(top, bottom), top, bottom)

    def power(self, base: Real, exponent: Real) -> Real:
        result = power(base, exponent)
        self.charge(40 if isinstance(result, Inexact) else 1 + bits(result) ** 2 // 20_000_000)
        return result


def _short_total(numbers: Sequence[Real], subtracted: Iterable[bool]) -> Exact | None:
    """Over a common denominator, since making a `Fraction` for each step is most of the cost of a sum."""
    top, bottom = 0, 1
    for number, minus in zip(numbers, subtracted, strict=False):
        if type(number) is Inexact:
            return None
        own_top, own_bottom = number.as_integer_ratio()
        if bottom % own_bottom:
            widening = own_bottom // gcd(bottom, own_bottom)
            top, bottom = top * widening, bottom * widening
        top += (-own_top if minus else own_top) * (bottom // own_bottom)
        if bottom > _LARGE or not _MINUS_LARGE < top < _LARGE:
            return None
    return _if_short(top, bottom)


def _if_short(top: int, bottom: int) -> Exact | None:
    """A longer number has to be charged for."""
    if bottom >= _LARGE or not _MINUS_LARGE < top < _LARGE:
        return None
    return Fraction(top, bottom) if top % bottom else top // bottom
