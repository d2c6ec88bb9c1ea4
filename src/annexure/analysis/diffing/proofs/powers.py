"""Powers, roots and logarithms in a proof.

Each is split over the factors of its base, taken so that all are positive. The usual laws then hold, and equal
things come out alike: `sqrt(a * b)` and `exp((ln(a) + ln(b)) / 2)` are both `sqrt(a) * sqrt(b)`.
"""

from __future__ import annotations

from typing import Any

import sympy

from annexure.analysis.diffing.proofs.paths import POSITIVE, ZERO, Path
from annexure.analysis.diffing.proofs.polynomials import canonical, factors, terms
from annexure.analysis.diffing.proofs.symbols import Undefined, opaque, spread_power

_LARGEST_EXPONENT, _HIGHEST_ROOT = 2200, 1000
_LARGEST_PRIME, _MOST_BITS = 2**12, 2000


def power(path: Path, base: Any, exponent: Any, text: str) -> Any:
    """`text` names the base, for a note on where there is no value."""
    exponent = canonical(exponent)
    is_too_large = not all(_is_small(*term) for term in terms(exponent)) or _is_long(base)
    if exponent.is_Integer and exponent >= 0 and not is_too_large:
        return base**exponent
    if path.has_sign(base, ZERO):
        if path.has_sign(exponent, {-1}):
            raise Undefined(None if base.is_number else f"{text} = 0")
        return sympy.Integer(int(path.has_sign(exponent, ZERO)))
    if exponent.is_Integer and not is_too_large:
        return base**exponent
    is_negative = path.has_sign(base, {-1})
    if is_negative and exponent.is_Rational and not exponent.is_Integer:
        raise Undefined(None if base.is_number else f"{text} < 0")
    if is_too_large or (is_negative and not exponent.is_integer):
        return opaque("power", base, exponent, assume=() if is_negative else ("positive",))
    size = sympy.Mul(*(_raised(each, times * exponent) for each, times in _positive_factors(path, base)))
    return spread_power(sympy.S.NegativeOne, exponent) * size if is_negative else size


def logarithm(path: Path, value: Any) -> Any:
    """Of a value that is positive in this case."""
    return sympy.Add(*(times * _log(each) for each, times in _positive_factors(path, value)))


def exponential(exponent: Any) -> Any:
    result = sympy.S.One
    for multiple, rest in terms(canonical(exponent)):
        found = next((part for part in sympy.Mul.make_args(rest) if isinstance(part, sympy.log)), None)
        if not _is_small(multiple, rest / found if found else rest):
            result *= opaque("power", sympy.E, multiple * rest, assume=("positive",))
        else:
            result *= _raised(found.args[0], multiple * rest / found) if found else sympy.exp(multiple * rest)
    return result


def _is_small(multiple: Any, rest: Any) -> bool:
    """Of a term of an exponent. SymPy would work out a tower of irrational numbers, however high."""
    return bool(
        abs(multiple) <= _LARGEST_EXPONENT and multiple.q <= _HIGHEST_ROOT and (rest == 1 or not rest.is_number)
    )


def _is_long(base: Any) -> bool:
    return any(max(abs(each.p), each.q).bit_length() > _MOST_BITS for each in base.atoms(sympy.Rational))


def _log(value: Any) -> Any:
    return sympy.S.One if value is sympy.E else sympy.log(value, evaluate=False)


def _raised(base: Any, exponent: Any) -> Any:
    return exponential(exponent) if base is sympy.E else spread_power(base, exponent)


def _positive_factors(path: Path, value: Any) -> list[tuple[Any, Any]]:
    """Those of its size, each with its power."""
    number, parts = factors(value)
    primes = [sympy.factorint(each, limit=_LARGEST_PRIME) for each in (abs(number.p), number.q)]
    found = [
        (sympy.Integer(prime), way * times)
        for way, each in zip((1, -1), primes, strict=True)
        for prime, times in each.items()
    ]
    for factor, times in parts:
        base, exponent = factor.as_base_exp()
        if exponent != 1 and path.has_sign(base, POSITIVE):
            found.append((base, times * exponent))
        elif base != -1:
            found.append((factor if path.has_sign(factor, POSITIVE) else canonical(-factor), times))
    return found
