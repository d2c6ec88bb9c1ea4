"""Asks SymPy whether an inexact number is exactly zero, going by how it was made. The work is bounded, not timed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy

from annexure.errors import Fault
from annexure.values.primitives import Op
from annexure.values.symbolic import rational, symbolically

_MOST_OPERATIONS = 3000
_MOST_TERMS = 3000
_MOST_BITS = 4000
_LARGEST_FACTOR = 10_000


class Origin(NamedTuple):
    """How a number was made. Each operand is rational, or else has an origin of its own."""

    op: Op
    operands: tuple[Any, ...]
    depth: int
    detail: Any = None


class _Beyond(Exception):
    pass


def _rebuilt(origin: Origin, of_rational: Callable[[Any], Any], combine: Callable[[Origin, list[Any]], Any]) -> Any:
    known: dict[int, Any] = {}
    pending = [origin]
    while pending:
        step = pending[-1]
        if waiting := [each for each in step.operands if type(each) is Origin and id(each) not in known]:
            pending.append(waiting[0])
            continue
        if len(known) > _MOST_OPERATIONS:
            raise _Beyond
        parts = [known[id(each)] if type(each) is Origin else of_rational(each) for each in step.operands]
        known[id(pending.pop())] = combine(step, parts)
    return known[id(origin)]


def closed_form(origin: Origin) -> Any | None:
    """Such as `sqrt(2) + 1`. None if it is too long, or SymPy lacks a function in it."""
    try:
        return _rebuilt(origin, rational, lambda step, parts: symbolically(step.op, parts, step.detail))
    except (_Beyond, Fault):
        return None


def is_zero(origin: Origin) -> bool:
    """True only with a proof. Each step is kept as a ratio of two expanded sums, so that what can cancel does."""
    try:
        top, _ = _rebuilt(origin, lambda number: (_short(rational(number)), sympy.S.One), _ratio)
    except (_Beyond, Fault):
        return False
    return bool(top == 0)


def _short(expression: Any) -> Any:
    if any(max(abs(each.p), each.q).bit_length() > _MOST_BITS for each in expression.atoms(sympy.Rational)):
        raise _Beyond
    return expression


def _times(first: Any, second: Any) -> Any:
    if len(sympy.Add.make_args(first)) * len(sympy.Add.make_args(second)) > _MOST_TERMS:
        raise _Beyond
    return _short(sympy.expand(first * second, multinomial=True, power_exp=False, power_base=False, log=False))


def _ratio(step: Origin, parts: list[tuple[Any, Any]]) -> tuple[Any, Any]:
    (a, b), (c, d) = parts[0], parts[-1]
    if step.op is Op.ADD:
        return (a + c, b) if b == d else (_times(a, d) + _times(c, b), _times(b, d))
    if step.op is Op.MULTIPLY:
        return _times(a, c), _times(b, d)
    if step.op is Op.DIVIDE:
        top, bottom = _times(a, d), _times(b, c)
        return (top, bottom) if bottom.is_Add else (_times(top, 1 / bottom), sympy.S.One)
    if step.op is Op.NEGATE:
        return -a, b
    args = [_times(top, 1 / bottom) for top, bottom in parts]
    if step.op is Op.LN:
        return _logarithm(args[0]), sympy.S.One
    if step.op in (Op.POWER, Op.EXP):
        _check_exponent(args[-1])
    result = symbolically(step.op, args, step.detail)
    if step.op is Op.POWER and len(sympy.Add.make_args(args[0])) == 2:
        result = sympy.sqrtdenest(result)
    return _times(result, sympy.S.One), sympy.S.One


def _check_exponent(exponent: Any) -> None:
    """SymPy would work out the whole part of a power in full."""
    if any(
        abs(term.as_coeff_Mul()[0]) > 50 or term.as_coeff_Mul()[0].q > 10**6 for term in sympy.Add.make_args(exponent)
    ):
        raise _Beyond


def _logarithm(number: Any) -> Any:
    """Of a positive number, as a sum over its factors, so that ln(6) is ln(2) + ln(3)."""
    factors = sympy.Mul.make_args(number)
    if not all(factor.is_positive for factor in factors):
        return sympy.log(number)
    parts = []
    for base, power in (factor.as_base_exp() for factor in factors):
        if base.is_Rational:
            primes = sympy.factorrat(base, limit=_LARGEST_FACTOR, use_rho=False, use_pm1=False)
            parts += [_times(power * count, sympy.log(prime)) for prime, count in primes.items()]
        else:
            parts.append(_times(power, sympy.log(base)) if base.is_positive else sympy.log(base**power))
    return sympy.Add(*parts)
