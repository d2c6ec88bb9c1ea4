"""The normal, chi-squared and t distributions, each value with a bound on its error."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import mpmath
import sympy

from annexure.errors import Fault
from annexure.values.collections import as_number
from annexure.values.inexact import Inexact
from annexure.values.numbers import Real, order, sign, whole

# A context of our own, so that a host's precision is neither used nor changed.
_MP = mpmath.MPContext()
_MP.dps = 80
_TRUSTED = _MP.mpf(10) ** -50
_HALF = Fraction(1, 2)
MOST_DEGREES = 10_000
_FARTHEST = 10**100
_LEAST_TAIL = Fraction(1, 10**20)


def _rising(function: Callable[[Any], Any], x: Real) -> Inexact:
    """A rising function of an inexact number lies between its values at the two ends."""
    ends = x.ends() if isinstance(x, Inexact) else (Fraction(x),)
    values = [function(_MP.mpf(end.numerator) / end.denominator) for end in ends]
    middle = (values[0] + values[-1]) / 2
    radius = 2 * abs(values[-1] - middle) + _TRUSTED * abs(middle)
    if middle and abs(middle) < _MP.mpf(10) ** -1000:
        return Inexact(Decimal(0), Decimal("1e-999"))
    return Inexact(Decimal(_MP.nstr(middle, 55)), Decimal(_MP.nstr(radius, 5)))


def _degrees(number: Real) -> int:
    degrees = whole(number, "the degrees of freedom")
    if not 1 <= degrees <= MOST_DEGREES:
        raise Fault(f"the degrees of freedom must be from 1 to {MOST_DEGREES:,}", "check the size of the sample")
    return degrees


def _within_reach(x: Real) -> Real:
    if order(as_number(abs(x)), _FARTHEST) > 0:
        raise Fault("this value is too far out in the tail of its distribution", "check the inputs behind it")
    return x


def _probability(p: Real) -> Real:
    if sign(p) <= 0 or order(p, 1) >= 0:
        raise Fault("a quantile needs a probability above 0 and below 1", "write it as a share, such as 97.5%")
    if order(p, _LEAST_TAIL) < 0 or order(1 - p, _LEAST_TAIL) < 0:
        raise Fault("this probability is within 1e-20 of 0 or 1, too near for a quantile", "check the inputs behind it")
    return p


def _chi_squared(degrees: int, x: Any) -> Any:
    shape = _MP.mpf(degrees) / 2
    if x > 2 * degrees + 1000:
        # The upper tail is then below 1e-100, by Chernoff's bound.
        return _MP.one
    return (x / 2) ** shape * _MP.exp(-x / 2) * _MP.hyp1f1(1, shape + 1, x / 2, maxterms=10**6) / _MP.gamma(shape + 1)


def _student(degrees: int, x: Any) -> Any:
    if x * x < min(degrees, 40):
        return (1 + _MP.sign(x) * _beta(_MP.mpf(1) / 2, _MP.mpf(degrees) / 2, x * x / (degrees + x * x))) / 2
    tail = _beta(_MP.mpf(degrees) / 2, _MP.mpf(1) / 2, degrees / (degrees + x * x)) / 2
    return tail if x < 0 else 1 - tail


def _beta(a: Any, b: Any, x: Any) -> Any:
    """The regularised incomplete beta function, by a series whose terms are all positive."""
    series = _MP.hypsum(2, 1, "RRR", [a + b, _MP.one, a + 1], x, maxterms=10**6)
    return x**a * (1 - x) ** b * series / (a * _MP.beta(a, b))


@lru_cache(maxsize=256)
def _quantile(name: str, degrees: int, p: Any) -> Any:
    """SciPy gives a start. The result is taken only if the probability is seen to lie between its two sides."""
    from scipy import special

    near = float(min(p, 1 - p))
    if name == "chi-squared":
        cdf = partial(_chi_squared, degrees)
        start = 2 * (special.gammaincinv if p < 0.5 else special.gammainccinv)(degrees / 2, near)
    else:
        cdf = partial(_student, degrees)
        start = (special.stdtrit(degrees, near) if near < 0.4999 else 3 * (p - 0.5) * _MP.sign(0.5 - p)) * _MP.sign(
            0.5 - p
        )
    before, x = _MP.mpf(start) * (1 + 1e-9), _MP.mpf(start)
    miss_before = cdf(before) - p
    for _ in range(40):
        miss = cdf(x) - p
        if abs(x - before) <= _TRUSTED * abs(x) or miss == miss_before:
            break
        before, miss_before, x = x, miss, x - miss * (x - before) / (miss - miss_before)
    if not cdf(x - _TRUSTED * abs(x)) <= p <= cdf(x + _TRUSTED * abs(x)):
        raise Fault(f"this quantile of the {name} distribution could not be found", "check the probability")
    return x


def normal_cdf(x: Real) -> Real:
    return _HALF if x == 0 else _rising(_MP.ncdf, _within_reach(x))


def normal_quantile(p: Real) -> Real:
    return 0 if p == _HALF else _rising(lambda at: _MP.sqrt(2) * _MP.erfinv(2 * at - 1), _probability(p))


def chi_squared_cdf(x: Real, degrees: Real) -> Real:
    count = _degrees(degrees)
    if sign(x) < 0:
        raise Fault("a chi-squared value cannot be negative", "check the inputs behind this figure")
    return _rising(partial(_chi_squared, count), _within_reach(x)) if sign(x) else 0


def chi_squared_quantile(p: Real, degrees: Real) -> Real:
    return _rising(partial(_quantile, "chi-squared", _degrees(degrees)), _probability(p))


def t_cdf(x: Real, degrees: Real) -> Real:
    count = _degrees(degrees)
    return _HALF if x == 0 else _rising(partial(_student, count), _within_reach(x))


def t_quantile(p: Real, degrees: Real) -> Real:
    count = _degrees(degrees)
    return 0 if p == _HALF else _rising(partial(_quantile, "t", count), _probability(p))


def normal_cdf_form(x: Any) -> Any:
    return (1 + sympy.erf(x / sympy.sqrt(2))) / 2


def normal_quantile_form(p: Any) -> Any:
    return sympy.sqrt(2) * sympy.erfinv(2 * p - 1)


def chi_squared_cdf_form(x: Any, degrees: Any) -> Any:
    return sympy.lowergamma(degrees / 2, x / 2, evaluate=False) / sympy.gamma(degrees / 2)


def t_cdf_form(x: Any, degrees: Any) -> Any:
    half = sympy.S.Half
    scale = sympy.gamma((degrees + 1) / 2) / sympy.gamma(degrees / 2) / sympy.sqrt(sympy.pi * degrees)
    return half + x * scale * sympy.hyper([half, (degrees + 1) / 2], [3 * half], -(x**2) / degrees)
