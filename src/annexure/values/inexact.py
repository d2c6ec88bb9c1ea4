"""Numbers that are not rational, each with a bound on its error, so that a comparison can tell when it is safe."""

from __future__ import annotations

from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from typing import Any, final

from annexure import limits
from annexure.errors import Fault, OverLimit, TooClose
from annexure.values.primitives import Op
from annexure.values.ties import Origin, is_zero

_VALUE = Context(prec=50, Emax=10**9, Emin=-(10**9))
_ERROR = Context(prec=8, rounding=ROUND_UP, Emax=10**9, Emin=-(10**9))
_LAST_DIGIT = Decimal("1e-48")
_ZERO = Decimal(0)
# A longer history is forgotten, since it would fill the memory and be too much to reason about.
_DEEPEST_ORIGIN = 1000
_LARGEST_EXPONENT = Decimal(limits.DIGITS * 2)


def too_large() -> OverLimit:
    return OverLimit(
        f"this number would have more than the limit of {limits.DIGITS:,} digits",
        "check the powers in this formula, or round a figure that compounds for many periods",
    )


def division_by_zero() -> Fault:
    return Fault("division by zero", "check the inputs behind this figure, or cover the case with `if`")


@final
class Inexact:
    """A number known to lie within `error` of `value`. Its `origin` gives it exactly, where that is known."""

    __slots__ = ("error", "origin", "value")

    def __init__(self, value: Decimal, error: Decimal = _ZERO) -> None:
        if value and abs(value.adjusted()) > limits.DIGITS:
            if value.adjusted() > 0:
                raise too_large()
            value, error = _ZERO, _ERROR.add(error, Decimal(f"1e-{limits.DIGITS}"))
        if error and error.adjusted() > limits.DIGITS:
            raise too_large()
        self.value = value
        self.error = _ERROR.fma(value.copy_abs(), _LAST_DIGIT, error)
        self.origin: Origin | None = None

    def made_by(self, op: Op, *operands: int | Fraction | Inexact, detail: Any = None) -> Inexact:
        parts: list[Any] = []
        depth = 0
        for operand in operands:
            if type(operand) is not Inexact:
                parts.append(operand)
            elif operand.origin is None or operand.origin.depth > _DEEPEST_ORIGIN:
                self.origin = None
                return self
            else:
                parts.append(operand.origin)
                depth = max(depth, operand.origin.depth)
        self.origin = Origin(op, tuple(parts), depth + 1, detail)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Without its origin, which may be too deep to pickle."""
        return Inexact, (self.value,), (None, {"error": self.error})

    @staticmethod
    def of(number: int | Fraction | Inexact) -> Inexact:
        if isinstance(number, Inexact):
            return number
        return Inexact(_VALUE.divide(_to_decimal(number.numerator), _to_decimal(number.denominator)))

    def __repr__(self) -> str:
        return f"Inexact({self.value:.17g} ± {self.error:.1g})"

    def __eq__(self, other: object) -> bool:
        """The same approximation, which the memo needs. It does not show that the true values are equal."""
        return isinstance(other, Inexact) and (self.value, self.error) == (other.value, other.error)

    def __hash__(self) -> int:
        return hash(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __add__(self, other: Any) -> Inexact:
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        near = Inexact.of(other)
        return Inexact(_VALUE.add(self.value, near.value), _ERROR.add(self.error, near.error)).made_by(
            Op.ADD, self, other
        )

    def __mul__(self, other: Any) -> Inexact:
        if not isinstance(other, _NUMBERS):
            return NotImplemented
        near = Inexact.of(other)
        reach = _ERROR.add(near.value.copy_abs(), near.error)
        error = _ERROR.fma(self.error, reach, _ERROR.multiply(self.value.copy_abs(), near.error))
        return Inexact(_VALUE.multiply(self.value, near.value), error).made_by(Op.MULTIPLY, self, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Inexact:
        return Inexact(self.value.copy_negate(), self.error).made_by(Op.NEGATE, self)

    def __abs__(self) -> Inexact:
        size = Inexact(self.value.copy_abs(), self.error)
        return size.made_by(Op.ABS, self) if size.value <= size.error else -self if self.value < 0 else self

    def __sub__(self, other: Any) -> Inexact:
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> Inexact:
        return (-self).__add__(other)

    def ends(self) -> tuple[Fraction, Fraction]:
        value, error = Fraction(self.value), Fraction(self.error)
        return value - error, value + error

    def sign(self) -> int:
        if self.error and self.value.copy_abs() <= self.error:
            if self.origin and is_zero(self.origin):
                return 0
            raise TooClose("too close to call on inexact values", "give the comparison a tolerance, or round")
        return (self.value > 0) - (self.value < 0)

    def _relative_error(self) -> Decimal:
        return _ERROR.divide(self.error, _VALUE.subtract(self.value.copy_abs(), self.error))

    def reciprocal(self) -> Inexact:
        if self.sign() == 0:
            raise division_by_zero()
        value = _VALUE.divide(1, self.value)
        return Inexact(value, _ERROR.multiply(value.copy_abs(), self._relative_error())).made_by(Op.DIVIDE, 1, self)

    def exp(self) -> Inexact:
        if _VALUE.add(self.value, self.error) < -_LARGEST_EXPONENT:
            return Inexact(_ZERO, _ERROR.multiply(2, _ERROR.exp(-_LARGEST_EXPONENT)))
        if self.value > _LARGEST_EXPONENT or self.error > _LARGEST_EXPONENT:
            raise too_large()
        value = _VALUE.exp(self.value)
        growth = _ERROR.multiply(2, self.error if self.error < 1 else _ERROR.exp(self.error))
        return Inexact(value, _ERROR.multiply(value, growth))

    def ln(self) -> Inexact:
        """The logarithm of a number whose sign is known to be positive."""
        return Inexact(_VALUE.ln(self.value), self._relative_error())


_NUMBERS = (int, Fraction, Inexact)


def _to_decimal(whole: int) -> Decimal:
    # Converting a very long integer takes quadratic time, and only its leading digits matter.
    spare = whole.bit_length() - 256
    if spare <= 0:
        return Decimal(whole)
    return _VALUE.multiply(Decimal(whole >> spare), _VALUE.power(2, spare))
