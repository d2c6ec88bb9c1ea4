"""Sums, products and extremes of collections whose length is not known.

A sum is split into its terms, with whatever does not vary taken outside. Over a range of whole numbers it is the
difference of a running total at the two ends, so that ranges which overlap, or differ by a year, can be compared.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from annexure.analysis.diffing.proofs.paths import POSITIVE, ZERO, Path
from annexure.analysis.diffing.proofs.polynomials import canonical, factors, terms
from annexure.analysis.diffing.proofs.powers import power
from annexure.analysis.diffing.proofs.symbols import (
    FOR,
    GREATEST,
    INTEGER,
    RANGE,
    SUM,
    Family,
    binder,
    name_of,
    opaque,
    substituted,
)

_NEAR = 60
_HIGHEST_POWER = 8


class NotListed(Exception):
    """The decomposition needs what the proof does not know, so the function is taken as opaque."""


def total(path: Path, members: Sequence[Any], counted: Callable[[Any], Any]) -> Any:
    parts = []
    for member in members:
        if not isinstance(member, Family):
            parts.append(counted(member))
            continue
        for case, items in member.cases:
            inner = _nested_total(items, counted)
            is_whole_range = name_of(member.collection) == RANGE and not case.args
            for fixed, moving in _split(inner, member.variable):
                parts.append(
                    fixed * (_over_range(path, member, moving) if is_whole_range else _summed(member, case, moving))
                )
    return sympy.Add(*parts)


def _nested_total(members: Sequence[Any], counted: Callable[[Any], Any]) -> Any:
    """An inner `for` may depend on the outer one's item, of which the path knows nothing."""
    parts = [counted(member) for member in members if not isinstance(member, Family)]
    for family in (member for member in members if isinstance(member, Family)):
        for case, items in family.cases:
            split = _split(_nested_total(items, counted), family.variable)
            parts += [fixed * _summed(family, case, moving) for fixed, moving in split]
    return sympy.Add(*parts)


def _split(value: Any, variable: Any) -> Iterator[tuple[Any, Any]]:
    """Each term, as what does not vary and what does."""
    for multiple, rest in terms(canonical(value)):
        number, found = factors(rest)
        fixed, moving = ([f**times for f, times in found if f.has(variable) == moves] for moves in (False, True))
        yield multiple * number * sympy.Mul(*fixed), sympy.Mul(*moving)


def _summed(family: Family, case: Any, term: Any) -> Any:
    assume = ("nonnegative",) * bool(term.is_nonnegative) + INTEGER * bool(term.is_integer)
    return binder(SUM, family.variable, family.collection, case, term, assume=assume)


def _at(term: Any, variable: Any, point: Any) -> Any:
    return substituted(term, {variable: point})


def _over_range(path: Path, family: Family, term: Any) -> Any:
    (first, last), variable = family.collection.args, family.variable
    base, exponent = term.as_base_exp()
    if term == 1 or (base == variable and exponent.is_Integer and 0 < exponent <= _HIGHEST_POWER):
        end = sympy.Dummy(integer=True)
        up_to = sympy.summation(term, (variable, 1, end))
        return _at(up_to, end, last) - _at(up_to, end, first - 1)
    if (ratio := _ratio(term, variable)) is not None:
        if path.has_sign(ratio - 1, ZERO):
            return (last - first + 1) * _at(term, variable, first)
        return (_at(term, variable, last + 1) - _at(term, variable, first)) / (ratio - 1)
    shift = _shift(term, variable)
    parts = _split(_at(term, variable, variable - shift), variable)
    return sympy.Add(
        *(
            fixed * way * _running(path, sympy.Add, variable, moving, end + shift)
            for fixed, moving in parts
            for way, end in ((1, last), (-1, first - 1))
        )
    )


def _ratio(term: Any, variable: Any) -> Any:
    """What each term of a geometric series is multiplied by, or None for any other."""
    powers = [part.as_base_exp() for part in sympy.Mul.make_args(term)]
    if any(base.has(variable) or canonical(exponent / variable).has(variable) for base, exponent in powers):
        return None
    return _at(term, variable, sympy.S.One)


def _shift(term: Any, variable: Any) -> Any:
    """By how much the term looks ahead or back, so that `x[t - 1]` and `x[t]` are seen to be one series."""
    found = []
    for key in (key for atom in term.atoms(AppliedUndef) for key in atom.args):
        offset, rest = key.as_coeff_Add()
        if (step := canonical(rest / variable)).is_Integer and step > 0:
            found.append(sympy.floor(offset / step))
    return min(found, default=sympy.S.Zero)


def _running(path: Path, join: Any, variable: Any, term: Any, end: Any, start: Any = None) -> Any:
    """The terms up to `end`, joined by `Add` or `Mul`. With no `start`, it is only known up to a constant."""
    series = opaque(f"every {join.__name__}", binder(FOR, variable, term), *([] if start is None else [start]))
    assume = ("nonzero",) if join is sympy.Mul and start is None else ()
    up_to, end = partial(opaque, "up to", series, assume=assume), canonical(end)
    for known in path.ends_of(series):
        gap = canonical(end - known)
        if not gap.is_Integer or abs(gap) > _NEAR or (gap < 0 and start is not None):
            continue
        between = join(*(_at(term, variable, known + step + 1) for step in range(min(gap, 0), max(gap, 0))))
        undone = -between if join is sympy.Add else 1 / between
        return join(up_to(known), between if gap >= 0 else undone)
    path.note_end(series, end)
    return up_to(end)


def product(path: Path, members: Sequence[Any]) -> Any:
    return sympy.Mul(*(_multiplied(path, each) if isinstance(each, Family) else each for each in members))


def _multiplied(path: Path, family: Family) -> Any:
    if name_of(family.collection) != RANGE or len(family.cases) != 1:
        raise NotListed
    (first, last), variable, [(case, items)] = family.collection.args, family.variable, family.cases
    if case.args or any(isinstance(item, Family) for item in items):
        raise NotListed
    number, found = factors(canonical(sympy.Mul(*items)))
    fixed = number * sympy.Mul(*(factor**times for factor, times in found if not factor.has(variable)))
    result = power(path, fixed, last - first + 1, "a factor")
    for factor, times in (each for each in found if each[0].has(variable)):
        shift = _shift(factor, variable)
        running = partial(_running, path, sympy.Mul, variable, canonical(_at(factor, variable, variable - shift)))
        if path.knowledge.allows((factor, ZERO)):
            # One product cannot be divided by another where a factor may be zero.
            result *= running(last + shift, canonical(first + shift)) ** times
        else:
            result *= (running(last + shift) / running(first - 1 + shift)) ** times
    return result


def contenders(path: Path, members: Sequence[Any], way: int) -> list[Any]:
    """The values among which is the greatest (`way` 1) or least (-1)."""
    found = [member for member in members if not isinstance(member, Family)]
    for family in (member for member in members if isinstance(member, Family)):
        for case, items in family.cases:
            if any(isinstance(item, Family) for item in items):
                raise NotListed
            if path.has_sign(_summed(family, case, sympy.S.One), POSITIVE):
                found += [
                    way * binder(GREATEST, family.variable, family.collection, case, way * each) for each in items
                ]
    return found
