"""Formulas by which a sheet knows how good each step of its own arithmetic is, whatever inputs are typed in.

A step has an *error*, the most by which it can differ from the exact figure, and a *denominator*, a whole number that
would make the exact figure whole. Two figures that differ do so by at least one over their common denominator. So if
the sheet finds them closer than that, errors included, they are exactly equal.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import assert_never

from annexure.engine.backends.float_error import ULP, Size, error_of
from annexure.engine.terms.graph import Term
from annexure.reports.excel.cell_numbers import as_float
from annexure.reports.excel.formula_text import PRODUCT, SUM, Text, Working, constant, to_the_last_digit
from annexure.reports.excel.reckoning import Reckoning, call, choose, no_value
from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.primitives import Op

# A spreadsheet takes numbers this close, as a share of their size, to be equal, and their difference to be zero.
RESOLUTION = 5e-15
# Whole numbers below this have all their digits.
_LARGEST_WHOLE = 1e15
# Near this size a float starts to lose digits, and then becomes zero.
TINY = 1e-290
# A spreadsheet's distributions are not good to the last digit: a share of the result, and an amount.
_FUNCTION_ERROR = 1e-10, 1e-12
# LibreOffice takes the chance given to T.INV from 1, and so is blind to this much of it.
_CHANCE_ERROR = 1e-15


@dataclass(slots=True, eq=False)
class Step:
    """`error` is an error value if there is no bound, and `denominator` is 0 if none is known. A flag is 1 or 0."""

    value: Reckoning
    error: Reckoning
    denominator: Reckoning
    _size: Size | None = None
    _numerator: Reckoning | None = None

    def at(self, value: Reckoning) -> Step:
        """Of a value that is just as good."""
        return Step(value, self.error, self.denominator)

    @property
    def size(self) -> Size:
        if self._size is None:
            size = abs(self.value)
            self._size = Size(size, size, self.error)
        return self._size

    @property
    def numerator(self) -> Reckoning:
        """Without its sign. It is 0 unless the step is good enough to show what it is."""
        if self._numerator is None:
            whole = call("ROUND", self.size.most * self.denominator, 0)
            self._numerator = choose(self.error * self.denominator < 0.25, whole, 0)
        return self._numerator

    def is_exactly(self, whole: Reckoning | int) -> Reckoning:
        is_near = (abs(self.value - whole) + self.error + RESOLUTION * abs(self.value)) * self.denominator < 0.5
        return call("AND", self.denominator > 0, is_near)


def trusted(denominator: Reckoning) -> Reckoning:
    """The denominator, or 0 if it has no value or too many digits."""
    text = f"IFERROR(MOD(MIN({denominator.text},{_LARGEST_WHOLE:G}),{_LARGEST_WHOLE:G}),0)"
    return Reckoning(text, denominator.value if denominator.value < _LARGEST_WHOLE else 0, denominator.working)


def fixed_step(value: Value, working: Working) -> Step:
    number = Reckoning.of(constant(value), as_float(value), working)
    denominator = value.denominator if isinstance(value, int | Fraction) and value.denominator < _LARGEST_WHOLE else 0
    if denominator == 1 and abs(number.value) < _LARGEST_WHOLE:
        return Step(number, number.like(0), number.like(1))
    if math.isnan(number.value):
        return Step(number, number, number.like(0))
    # A spreadsheet may read only 15 digits of a number in a formula.
    share = 2 * RESOLUTION if len(number.text) > 15 else ULP
    error = share * abs(number.value) + (float(value.error) if type(value) is Inexact else 0.0)
    return Step(number, number.like(max(error, TINY)), number.like(denominator))


def typed_step(cell: Reckoning, is_lenient: bool) -> Step:
    """A cell stands for the decimal that was typed into it. One with more than 15 digits has no denominator."""
    text, size = cell.text, abs(cell.value)
    power = f"10^MAX(0,14-INT(LOG10(MAX(ABS({text}),0.1))))"
    digits = f"ROUND({text}*{power},0)"
    is_decimal = to_the_last_digit("=", Text(f"{digits}/{power}", PRODUCT), cell, is_lenient)
    formula = f"IF({is_decimal.text},{power}/GCD(ABS({digits}),{power}),0)"
    denominator = Reckoning(formula, _typed_denominator(size, is_lenient), cell.working)
    return Step(cell, (4 if is_lenient else 1) * ULP * abs(cell), denominator)


def _typed_denominator(size: float, is_lenient: bool) -> int:
    if not size < 2**53:
        return 0
    power: int = 10 ** max(0, 14 - math.floor(math.log10(max(size, 0.1))))
    digits = round(size * power)
    return power // math.gcd(digits, power) if abs(digits / power - size) <= is_lenient * 2 * ULP * size else 0


def next_step(term: Term, value: Reckoning, operands: Sequence[Step]) -> Step:  # noqa: C901
    """Of anything but an input, a comparison or a rounding."""
    op, a, b, one = term.op, operands[0], operands[-1], value.like(1)
    match op:
        case Op.CELL | Op.NEGATE | Op.ABS | Op.NOT:
            return a.at(value)
        case Op.AND | Op.OR:
            branches = (b.error, one.like(0)) if op is Op.AND else (one.like(0), b.error)
            return Step(value, a.error + _either(a.value, *branches), one)
        case Op.IF:
            error = a.error + _either(a.value, operands[1].error, b.error)
            return Step(value, error, _either(a.value, operands[1].denominator, b.denominator))
        case Op.ADD | Op.SUBTRACT:
            lost = RESOLUTION * (abs(a.value) if len(operands) == 2 else sum(abs(each.value) for each in operands))
            return Step(value, _error(op, value, operands, lost), call("LCM", *(each.denominator for each in operands)))
        case Op.MULTIPLY:
            return product_step(value, operands)
        case Op.DIVIDE:
            denominator = _cancelled(a.denominator, b.denominator) * _cancelled(b.numerator, a.numerator)
            lost = TINY * call("SIGN", abs(a.value) + a.error)
            return Step(value, _error(op, value, operands, lost), denominator)
        case Op.SQRT:
            return _power_step(op, value, a, fixed_step(Fraction(1, 2), value.working), Fraction(1, 2))
        case Op.POWER:
            return _power_step(op, value, a, b, term.args[1])
        case Op.EXP | Op.LN:
            return Step(value, _error(op, value, operands, TINY), choose(a.is_exactly(int(op is Op.LN)), 1, 0))
        case Op.MIN | Op.MAX:
            return _extreme_step(value, operands)
        case Op.CALL:
            return _distribution_step(term, value, operands)
        case Op.INPUT | Op.FAULT | Op.COMPARE | Op.ROUND:
            raise AssertionError(op)
        case _:
            assert_never(op)


def _either(test: Reckoning, value: Reckoning, otherwise: Reckoning) -> Reckoning:
    return value if value.text == otherwise.text else choose(test, value, otherwise)


def _error(op: Op, value: Reckoning, operands: Sequence[Step], lost: Reckoning | float) -> Reckoning:
    """`lost` is the most that can be hidden in a result that the spreadsheet has made zero."""
    error: Reckoning = error_of(op, [each.size for each in operands], size := abs(value))
    return error + choose(size < TINY, lost, 0)


def product_step(value: Reckoning, factors: Sequence[Step]) -> Step:
    signs = [call("SIGN", each.size.most + each.error) for each in factors]
    error = _error(Op.MULTIPLY, value, factors, call("PRODUCT", TINY, *signs))
    if len(factors) > 2:
        return Step(value, error, call("PRODUCT", *(each.denominator for each in factors)))
    a, b = factors
    denominator = _cancelled(a.denominator, b.numerator) * _cancelled(b.denominator, a.numerator)
    return Step(value, error, choose(error == 0, 1, denominator))


def _cancelled(bottom: Reckoning, top: Reckoning) -> Reckoning:
    """What is left of the bottom of a fraction in its lowest terms. A top that is not known cancels nothing."""
    return bottom if bottom.is_one else bottom / call("GCD", bottom, call("MAX", 1, top))


def _extreme_step(value: Reckoning, items: Sequence[Step]) -> Step:
    """Only an item that is within its error of the result can be the exact one."""
    error = call("MAX", *(each.error - abs(each.value - value) for each in items))
    reach = 2 * call("MAX", *(each.error for each in items))
    if len(items) > 2:
        reach = Reckoning.of(value.working.cell(reach, reach.value, "The reach of errors"), reach.value, value.working)
    denominators = [choose(abs(each.value - value) <= reach, each.denominator, 1) for each in items]
    return Step(value, error, call("LCM", *denominators))


def _power_step(op: Op, value: Reckoning, base: Step, exponent: Step, fixed: Value) -> Step:
    """`fixed` is the exponent as the rulebook gives it, which may be live."""
    if fixed == 0:
        return Step(value, base.error, value.like(1))
    none, is_zero = no_value(value), call("OR", base.error == 0, base.is_exactly(0))
    usual = _error(op, value, [base] if op is Op.SQRT else [base, exponent], TINY)
    # The usual rule has no bound for a base that may be zero.
    near_zero = (3 * base.error) ** exponent.value + TINY * call("SIGN", base.error)
    if not isinstance(fixed, int | Fraction):
        whole = call("ROUND", exponent.value, 0)
        is_whole = exponent.is_exactly(whole)
        usual = choose(call("OR", base.value > 0, is_whole), usual, none)
        near_zero = choose(call("AND", is_zero, exponent.value > 2 * exponent.error), near_zero, none)
        near_zero = choose(call("AND", exponent.value == 0, exponent.error == 0), 0, near_zero)
        denominator = choose(is_whole, choose(whole < 0, base.numerator, base.denominator) ** abs(whole), 0)
    else:
        near_zero = none if fixed < 0 else near_zero if fixed.denominator == 1 else choose(is_zero, near_zero, none)
        denominator = _denominator_of_power(base, Fraction(fixed))
    return Step(value, choose(abs(base.value) > 2 * base.error, usual, near_zero), denominator)


def _denominator_of_power(base: Step, exponent: Fraction) -> Reckoning:
    top, bottom, root = base.numerator, base.denominator, exponent.denominator
    if root == 1:
        return (bottom if exponent > 0 else top) ** abs(exponent.numerator)
    # A root of top/bottom is a fraction only if this is a perfect power.
    radicand = top * bottom ** (root - 1)
    rooted = call("ROUND", radicand ** (top.like(1) / root), 0)
    is_perfect = call("AND", call("OR", top > 0, base.is_exactly(0)), radicand < 1e14, rooted**root == radicand)
    return choose(is_perfect, (bottom if exponent > 0 else rooted) ** abs(exponent.numerator), 0)


def _distribution_step(term: Term, value: Reckoning, operands: Sequence[Step]) -> Step:
    """Each rises steadily with its first argument, so it is tried on either side. A second is a whole number."""
    a, *counts = operands

    def at(number: Reckoning) -> Reckoning:
        text = term.detail.excel.format(number.at(SUM), *(each.value.at(SUM) for each in counts))
        return Reckoning(text, value.value, value.working)

    name = term.detail.name
    reach = 2 * a.error + (_CHANCE_ERROR if name == "t_quantile" else 0)
    spread = abs(at(a.value + reach) - at(a.value - reach))
    error = spread + _FUNCTION_ERROR[0] * abs(value) + _FUNCTION_ERROR[1]
    if name in ("t_cdf", "t_quantile"):
        error += _lost_near_zero(a.value if name == "t_cdf" else value, counts[0].value)
    for count in counts:
        error = choose(count.is_exactly(call("ROUND", count.value, 0)), error, no_value(value))
    return Step(value, error, value.like(0))


def _lost_near_zero(t: Reckoning, degrees: Reckoning) -> Reckoning:
    """Student's t is worked out from `degrees + t^2`, which keeps few of the digits of a small t."""
    lost = ULP * abs(degrees)
    return 4 * lost / call("MAX", abs(t), call("SQRT", lost))
