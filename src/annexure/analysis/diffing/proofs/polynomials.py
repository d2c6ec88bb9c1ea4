"""Normal forms for ratios of polynomials, with a limit on how large they may grow.

Anything but a sum, a product or a whole power is taken for an unknown of its own, which is called an atom.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import sympy
from sympy.core.exprtools import decompose_power
from sympy.polys.rings import PolyRing

_MOST_PRODUCTS, _MOST_TERMS = 150_000, 4_000
# SymPy cannot be stopped while it seeks a divisor or factors, so it is only asked where that is quick.
_MOST_FOR_DIVISOR = 100_000
_MOST_FACTORED_ATOMS, _MOST_FACTORED_TERMS, _MOST_FACTORED_DEGREE = 8, 64, 16

# In `rate^(year - 2015)`, the constant part of the power is too high to multiply out.
_THOUSANDTH_POWER = sympy.Function("thousandth power", real=True, nonnegative=True)

Factors = tuple[Any, tuple[tuple[Any, int], ...]]


class Unprovable(Exception):
    """The formula is beyond this method, which says nothing about whether it changed."""


def in_order(expressions: Any) -> list[Any]:
    return sorted(expressions, key=sympy.default_sort_key)


@cache
def _ring(count: int) -> Any:
    return PolyRing([f"x{each}" for each in range(max(count, 1))], sympy.QQ)


def _whole_powers(expression: Any) -> list[tuple[Any, int]]:
    """As whole powers of other things. `u^(3/2)` is `u` times its root, so that it can cancel with those."""
    if not (expression.is_Pow and expression.exp.is_Rational):
        return [decompose_power(expression)]
    whole, rest = divmod(expression.exp.p, expression.exp.q)
    root = sympy.Pow(expression.base, sympy.Rational(1, expression.exp.q), evaluate=False)
    thousands = int(whole / 1000)
    parts = ((_THOUSANDTH_POWER(expression.base), thousands), (expression.base, whole - 1000 * thousands), (root, rest))
    return [(base, power) for base, power in parts if power]


def _atoms(expression: Any) -> Iterator[Any]:
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from _atoms(part)
    elif not expression.is_Rational:
        for base, _ in _whole_powers(expression):
            yield from _atoms(base) if base.is_Add or base.is_Mul or base.is_Rational else [base]


class _Ratio:
    """An expression as one polynomial over another."""

    def __init__(self, expression: Any) -> None:
        if expression.has(sympy.nan, sympy.zoo, sympy.I, sympy.oo):
            raise Unprovable
        self.atoms = in_order(set(_atoms(expression)))
        self._ring, self._products = _ring(len(self.atoms)), 0
        self._unknowns = dict(zip(self.atoms, self._ring.gens, strict=False))
        top, bottom = self._of(expression)
        if not bottom:
            raise Unprovable
        _, top, bottom = _with_divisor(top, bottom)
        self.top, self.bottom = top.quo_ground(bottom.LC), bottom.monic()

    def expression(self, polynomial: Any) -> Any:
        return polynomial.as_expr(*self.atoms) if self.atoms else polynomial.as_expr()

    def _times(self, first: Any, second: Any) -> Any:
        self._products += len(first) * len(second)
        if self._products > _MOST_PRODUCTS or len(product := first * second) > _MOST_TERMS:
            raise Unprovable
        return product

    def _of(self, expression: Any) -> tuple[Any, Any]:
        one = self._ring.one
        if expression.is_Rational:
            return self._ring(expression), one
        if expression in self._unknowns:
            return self._unknowns[expression], one
        if expression.is_Add:
            top, bottom = self._ring.zero, one
            for other_top, other_bottom in map(self._of, expression.args):
                _, own, other = _with_divisor(bottom, other_bottom)
                top = top + other_top if own == other else self._times(top, other) + self._times(other_top, own)
                bottom = bottom if own == other else self._times(bottom, other)
            return top, bottom
        top, bottom = one, one
        for base, power in [(part, 1) for part in expression.args] if expression.is_Mul else _whole_powers(expression):
            above, below = self._of(base)[:: 1 if power > 0 else -1]
            for _ in range(abs(power)):
                top, bottom = self._times(top, above), self._times(bottom, below)
        return top, bottom


def _with_divisor(first: Any, second: Any) -> tuple[Any, Any, Any]:
    """A common divisor, the greatest where that is quick to find, and what is left of each."""
    one = first.ring.one
    if first == second:
        return first, one, one
    degrees = list(zip(first.degrees(), second.degrees(), strict=True)) if first else []
    if first and not any(map(min, degrees)):
        return one, first, second
    is_quick = min(len(first), len(second)) <= 1 or math.prod(max(each) + 1 for each in degrees) <= _MOST_FOR_DIVISOR
    return first.cofactors(second) if is_quick else (one, first, second)


@lru_cache(maxsize=50_000)
def canonical(expression: Any) -> Any:
    """Equal ratios of polynomials come out alike, and in any case zero comes out as 0."""
    if expression.is_Rational or expression.is_Symbol or isinstance(expression, sympy.core.function.AppliedUndef):
        return expression
    # Roots that meet in a product combine, and leave more to cancel.
    for _ in range(4):
        ratio, before = _Ratio(expression), expression
        expression = ratio.expression(ratio.top) / ratio.expression(ratio.bottom)
        if expression == before or not any(atom.is_Pow or isinstance(atom, sympy.exp) for atom in ratio.atoms):
            break
    return expression


def terms(expression: Any) -> list[tuple[Any, Any]]:
    """A canonical expression as rational multiples of products, each over the whole denominator."""
    divisors = [part for part in sympy.Mul.make_args(expression) if part.is_Pow and part.exp.is_negative]
    below = sympy.Mul(*divisors)
    above = sympy.Mul(*(part for part in sympy.Mul.make_args(expression) if part not in divisors))
    split = (term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(above))
    return [(multiple, rest * below) for multiple, rest in split if multiple]


@lru_cache(maxsize=50_000)
def factors(expression: Any) -> Factors:
    """A rational number, times whole powers of polynomials that are irreducible unless they are large."""
    if expression.is_Mul:
        parts = [factors(part) for part in expression.args]
    else:
        ratio = _Ratio(canonical(expression))
        parts = [_factored(ratio, ratio.top, 1), _factored(ratio, ratio.bottom, -1)]
    return sympy.Mul(*(number for number, _ in parts)), tuple(each for _, found in parts for each in found)


def _factored(ratio: _Ratio, polynomial: Any, way: int) -> Factors:
    number = ratio.expression(polynomial.ring(polynomial.LC)) ** way
    if not polynomial or polynomial.is_ground:
        return number, ()
    common = tuple(map(min, zip(*polynomial.monoms(), strict=True)))
    found = [(atom, way * power) for atom, power in zip(ratio.atoms, common, strict=True) if power]
    rest = polynomial.quo_term((common, polynomial.LC))
    degree = max(map(sum, rest.monoms()))
    is_small = len(ratio.atoms) <= _MOST_FACTORED_ATOMS and len(rest) <= _MOST_FACTORED_TERMS
    pieces = rest.factor_list()[1] if is_small and 1 < degree <= _MOST_FACTORED_DEGREE else [(rest, 1)] * bool(degree)
    return number, (*found, *((ratio.expression(piece.monic()), way * power) for piece, power in pieces))
