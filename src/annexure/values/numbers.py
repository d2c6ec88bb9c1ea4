"""Arithmetic: rational wherever the answer is, and `Inexact` elsewhere."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from annexure import limits
from annexure.errors import Fault, TooClose
from annexure.values.inexact import Inexact, division_by_zero, too_large
from annexure.values.primitives import Op

Exact: TypeAlias = int | Fraction
Real: TypeAlias = int | Fraction | Inexact

MOST_BITS = int(limits.DIGITS * math.log2(10))


def tidy(number: Fraction) -> Exact:
    return number.numerator if number.denominator == 1 else number


def from_decimal(number: Decimal) -> Exact:
    """A typed decimal, exactly."""
    if not number.is_finite():
        raise Fault(f"{number} is not a number", "write a number in digits")
    if abs(number.adjusted()) > limits.LITERAL_DIGITS or len(number.as_tuple().digits) > limits.LITERAL_DIGITS:
        raise Fault(f"this number is longer than the limit of {limits.LITERAL_DIGITS:,} digits", "shorten it")
    top, bottom = number.as_integer_ratio()
    return top if bottom == 1 else Fraction(top, bottom)


def from_digits(text: str) -> Exact:
    """A decimal in plain or scientific notation, exactly."""
    exponent = text.lower().partition("e")[2]
    return from_decimal(Decimal(text if len(exponent) < 9 else "1e99999999"))


def midpoint(number: Real) -> Exact:
    return Fraction(number.value) if isinstance(number, Inexact) else number


def bits(number: Exact) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def sign(number: Real) -> int:
    if isinstance(number, Inexact):
        return number.sign()
    return (number.numerator > 0) - (number.numerator < 0)


def order(left: Real, right: Real) -> int:
    """-1, 0 or 1 as `left` is below, at or above `right`."""
    if isinstance(left, Inexact) or isinstance(right, Inexact):
        return 0 if left is right else sign(left - right)
    return (left > right) - (left < right)


def whole(number: Real, what: str) -> int:
    if isinstance(number, Inexact) or number.denominator != 1:
        raise Fault(f"{what} must be a whole number", "round it first, as in `round(x, 1)`")
    return number.numerator


def divide(top: Real, bottom: Real) -> Real:
    if isinstance(bottom, Inexact):
        return top * bottom.reciprocal()
    if not bottom:
        raise division_by_zero()
    if isinstance(top, Inexact):
        return top * (Fraction(1) / bottom)
    return tidy(Fraction(top, bottom) if isinstance(top, int) and isinstance(bottom, int) else Fraction(top) / bottom)


def power(base: Real, exponent: Real) -> Real:
    if not isinstance(exponent, Inexact) and exponent.denominator == 1:
        return _whole_power(base, exponent.numerator)
    side = sign(base)
    if side < 0:
        raise Fault("a negative number has no root or fractional power", "check the sign of the inputs behind it")
    if side == 0:
        if sign(exponent) < 0:
            raise division_by_zero()
        return 0 if sign(exponent) else 1
    if not isinstance(base, Inexact) and not isinstance(exponent, Inexact):
        root = _rational_root(base, exponent.denominator)
        if root is not None:
            return _whole_power(root, exponent.numerator)
    return (Inexact.of(base).ln() * exponent).exp().made_by(Op.POWER, base, exponent)


def _whole_power(base: Real, exponent: int) -> Real:
    if exponent < 0:
        return divide(1, _whole_power(base, -exponent))
    if not isinstance(base, Inexact):
        size = math.log2(max(abs(base.numerator), base.denominator))
        if size and exponent > MOST_BITS / size:
            raise too_large()
        return tidy(Fraction(base) ** exponent)
    if exponent.bit_length() > 64:
        raise too_large()
    result: Real = 1
    for digit in bin(exponent)[2:]:
        result = result * result * base if digit == "1" else result * result
    return result


def _rational_root(number: Exact, degree: int) -> Exact | None:
    from sympy import integer_nthroot

    if number == 1:
        return 1
    if not degree <= bits(number) <= 20_000:
        return None
    top, top_is_exact = integer_nthroot(number.numerator, degree)
    bottom, bottom_is_exact = integer_nthroot(number.denominator, degree)
    return tidy(Fraction(int(top), int(bottom))) if top_is_exact and bottom_is_exact else None


def sqrt(number: Real) -> Real:
    return power(number, Fraction(1, 2))


def exp(number: Real) -> Real:
    return 1 if number == 0 else Inexact.of(number).exp().made_by(Op.EXP, number)


def ln(number: Real) -> Real:
    if sign(number) <= 0:
        raise Fault("only a number above zero has a logarithm", "check the inputs behind this figure")
    return 0 if number == 1 else Inexact.of(number).ln().made_by(Op.LN, number)


def _to_step(number: Real, step: Real, to_whole: Callable[[Fraction], int]) -> Exact:
    if isinstance(step, Inexact) or step <= 0:
        raise Fault("the step of a rounding must be an exact number above zero", "use a step such as 0.01")
    ends = number.ends() if isinstance(number, Inexact) else (Fraction(number),)
    counts = {to_whole(end / step) for end in ends}
    if len(counts) > 1:
        # Every boundary is at a whole number of half steps.
        halves = round(2 * Fraction(midpoint(number)) / step)
        with suppress(TooClose):
            if order(number, Fraction(halves, 2) * step) == 0:
                return tidy(Fraction(step) * to_whole(Fraction(halves, 2)))
        raise TooClose("an inexact value is too close to a rounding boundary to call", "round to a finer step first")
    return tidy(Fraction(step) * counts.pop())


def round_half_away(number: Real, step: Real) -> Exact:
    return _to_step(number, step, lambda steps: sign(steps) * math.floor(abs(steps) + Fraction(1, 2)))


def round_down(number: Real, step: Real) -> Exact:
    return _to_step(number, step, math.floor)


def round_up(number: Real, step: Real) -> Exact:
    return _to_step(number, step, math.ceil)


def extreme(numbers: Sequence[Real], direction: int) -> Real:
    """The greatest (`direction` 1) or least (-1). A near tie among inexact values widens the error."""
    best = numbers[0]
    for number in numbers[1:]:
        try:
            best = number if order(number, best) == direction else best
        except TooClose:
            gap = Inexact.of(number - best)
            best = best + Inexact(Decimal(0), 2 * (gap.value.copy_abs() + gap.error))
    return best


def in_order(numbers: Sequence[Real]) -> list[Real]:
    """Ascending. A near tie among inexact values widens the error, since either may come first."""
    # Floats sort many times faster than fractions, and leave next to nothing for the exact sort to do.
    with suppress(OverflowError):
        numbers = sorted(numbers, key=float)
    ordered = sorted(numbers, key=midpoint)
    if Inexact not in map(type, ordered):
        return ordered
    with suppress(TooClose):
        if all(order(first, second) <= 0 for first, second in pairwise(ordered)):
            return ordered
    ends = [each.ends() if isinstance(each, Inexact) else (Fraction(each), Fraction(each)) for each in ordered]
    ranked = zip(sorted(low for low, _ in ends), sorted(high for _, high in ends), strict=True)
    return [
        low if low == high else Inexact(Inexact.of((low + high) / 2).value, Inexact.of(high - low).value)
        for low, high in ranked
    ]
