"""What Z3 is told of each atom: an input's bounds, rounding as integer arithmetic, powers, and the calendar.

Each lemma must hold for any arguments at all, since it may be applied where a formula would not have been evaluated.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import accumulate, combinations
from typing import Any

import sympy
import z3

from annexure.analysis.diffing.proofs import dates
from annexure.analysis.diffing.proofs.polynomials import canonical, terms
from annexure.analysis.diffing.proofs.symbols import FLOOR, ROUND, constant, head, name_of
from annexure.analysis.diffing.proofs.theory import HIGHEST_DEGREE, Theory
from annexure.rulebook.model import Slot
from annexure.values.compare import ORDERINGS

_DAYS_IN = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_MOST_PAIRED = 12


def about(theory: Theory, atom: Any, slots: Mapping[Any, Slot]) -> Iterator[Any]:
    value = theory.number(atom)
    if atom.is_number:
        yield from _between_decimals(theory, atom)
    elif atom.is_nonnegative:
        yield value > 0 if atom.is_positive else value >= 0
    elif atom.is_nonzero:
        yield value != 0
    if slot := slots.get(head(atom)):
        yield from _declared(theory, value, slot)
    if name_of(atom) in (FLOOR, ROUND):
        yield _rounded(name_of(atom), value, theory.number(atom.args[0]))
    yield from _of_power(theory, atom)
    yield from _of_date(theory, atom)


def between(theory: Theory, atoms: list[Any]) -> Iterator[Any]:
    """That powers, logarithms and dates keep the order of their arguments, and that roundings keep close."""
    for pair in combinations([each for each in atoms if name_of(each) in (FLOOR, ROUND)][:_MOST_PAIRED], 2):
        yield from _close_together(theory, *pair)
    rising = [each for each in atoms if isinstance(each, sympy.exp | sympy.log)][:_MOST_PAIRED]
    for first, second in combinations(rising, 2):
        if first.func is second.func:
            a, b = theory.number(first.args[0]), theory.number(second.args[0])
            is_defined = theory.all_of([a > 0, b > 0] if first.func is sympy.log else [])
            yield z3.Implies(is_defined, _in_step(a - b, theory.number(first) - theory.number(second)))
    for first, second in combinations([each for each in atoms if _is_power(each)][:_MOST_PAIRED], 2):
        a, m, b, n = map(theory.number, (*first.args, *second.args))
        gap = theory.number(first) - theory.number(second)
        yield z3.Implies(z3.And(a > 0, b > 0, m == n, m > 0), _in_step(a - b, gap))
        yield z3.Implies(z3.And(a == b, a > 1), _in_step(m - n, gap))
    days = list(dict.fromkeys(day for atom in atoms for day in _days_in(atom)))[:_MOST_PAIRED]
    for pair in combinations(days, 2):
        first, second = (year * 372 + month * 31 + day for year, month, day in (_civil(theory, each) for each in pair))
        yield _in_step(theory.whole(pair[0]) - theory.whole(pair[1]), first - second)


def _in_step(first: Any, second: Any) -> Any:
    return z3.And((first > 0) == (second > 0), (first < 0) == (second < 0))


def _between_decimals(theory: Theory, number: Any) -> Iterator[Any]:
    near = number.evalf(30)
    if near.is_Float and 1e-30 < abs(near) < 1e30:
        middle = sympy.Rational(str(near))
        yield theory.number(number) >= theory.number(middle - abs(middle) / 10**20)
        yield theory.number(number) <= theory.number(middle + abs(middle) / 10**20)


def _declared(theory: Theory, value: Any, slot: Slot) -> Iterator[Any]:
    bounds = [*slot.bounds, *([("in", slot.type.labels)] if slot.type.labels else [])]
    for operator, limit in bounds:
        coded = constant(limit)  # type: ignore[arg-type]
        limits = [theory.number(int(each) if isinstance(each, bool) else each) for each in _listed(coded)]
        if operator in ORDERINGS:
            yield ORDERINGS[operator](value, limits[0])
        else:
            is_one = z3.Or(*(value == each for each in limits), theory.context)
            yield is_one if operator in ("in", "=") else z3.Not(is_one)
    if slot.type.kind == "quarter":
        yield z3.ToInt(value) % 3 == 2


def _listed(coded: Any) -> tuple[Any, ...]:
    return coded if isinstance(coded, tuple) else (coded,)


def _rounded(way: str, whole: Any, number: Any) -> Any:
    if way == FLOOR:
        return z3.And(whole <= number, number < whole + 1)
    twice = 2 * (number - whole)
    return z3.If(number >= 0, z3.And(twice >= -1, twice < 1), z3.And(twice > -1, twice <= 1))


def _close_together(theory: Theory, first: Any, second: Any) -> Iterator[Any]:
    """Two roundings of one number differ by a bounded whole number. Unless that is named, Z3 searches without end."""
    own, other = ({rest: multiple for multiple, rest in terms(each.args[0])} for each in (first, second))
    shared = next((rest for rest in own if rest in other and not rest.is_integer), None)
    if shared is None:
        return
    ratio = other[shared] / own[shared]
    offset = canonical(second.args[0] - ratio * first.args[0])
    if offset.is_Rational:
        gap = theory.function(("gap", first, second), [], True)
        yield gap == ratio.q * theory.whole(second) - ratio.p * theory.whole(first)
        middle, reach = int(ratio.q * offset), ratio.q + abs(ratio.p) + 1
        yield z3.And(gap >= middle - reach, gap <= middle + reach)


def _is_power(atom: Any) -> bool:
    return bool(atom.is_Pow and not atom.exp.is_Integer)


def _of_power(theory: Theory, atom: Any) -> Iterator[Any]:
    value = theory.number(atom)
    if isinstance(atom, sympy.exp):
        exponent = theory.number(atom.args[0])
        yield z3.And(value > 0, value >= exponent + 1, _in_step(exponent, value - 1))
    elif isinstance(atom, sympy.log):
        number = theory.number(atom.args[0])
        yield z3.Implies(number > 0, z3.And(value <= number - 1, _in_step(number - 1, value)))
    elif _is_power(atom):
        base, exponent = map(theory.number, atom.args)
        yield z3.Implies(base > 0, value > 0)
        yield z3.Implies(z3.And(base > 0, exponent > 0), _in_step(base - 1, value - 1))
        yield z3.Implies(z3.And(base > 0, exponent < 0), _in_step(base - 1, 1 - value))
        yield z3.Implies(z3.And(base > 0, exponent == 0), value == 1)
        if not theory.is_linear and atom.exp.is_Rational and atom.exp.p == 1 and atom.exp.q <= HIGHEST_DEGREE:
            yield z3.Implies(base > 0, z3.Product([value] * atom.exp.q) == base)


def _days_in(atom: Any) -> list[Any]:
    """The dates that it takes apart or puts together."""
    taken = atom.args[:1] if name_of(atom) in (dates.YEAR, dates.MONTH, dates.MONTHS_LATER) else ()
    return [*taken, *([atom] if name_of(atom) in (dates.DATE, dates.MONTHS_LATER) else ())]


def _civil(theory: Theory, day: Any) -> tuple[Any, ...]:
    """Its year, month and day of the month."""
    return tuple(theory.function(("civil", part), [theory.number(day)], True) for part in range(3))


def _by_month(month: Any, values: Any, context: Any) -> Any:
    result = z3.IntVal(values[-1], context)
    for number in range(11, 0, -1):
        result = z3.If(month == number, values[number - 1], result)
    return result


def _leap_day(year: Any) -> Any:
    return z3.If(z3.And(year % 4 == 0, z3.Or(year % 100 != 0, year % 400 == 0)), 1, 0)


def _length(year: Any, month: Any) -> Any:
    return _by_month(month, _DAYS_IN, year.ctx) + z3.If(month == 2, _leap_day(year), 0)


def _exists(year: Any, month: Any, day: Any) -> Any:
    return z3.And(month >= 1, month <= 12, day >= 1, day <= _length(year, month))


def _count_of_days(year: Any, month: Any, day: Any) -> Any:
    past = year - 1
    before_month = _by_month(month, [0, *accumulate(_DAYS_IN)][:12], year.ctx) + z3.If(month > 2, _leap_day(year), 0)
    return 365 * past + past / 4 - past / 100 + past / 400 + before_month + day


def _of_date(theory: Theory, atom: Any) -> Iterator[Any]:
    name = name_of(atom)
    for each in _days_in(atom):
        yield z3.And(_exists(*_civil(theory, each)), _count_of_days(*_civil(theory, each)) == theory.whole(each))
    if name in (dates.YEAR, dates.MONTH):
        yield theory.whole(atom) == _civil(theory, atom.args[0])[name == dates.MONTH]
    elif name == dates.REMAINDER:
        left, period = theory.whole(atom), int(atom.args[1])
        yield z3.And(left >= 0, left < period, left == theory.whole(atom.args[0]) % period)
    elif name == dates.IS_DATE:
        yield (theory.number(atom) > 0) == _exists(*map(theory.whole, atom.args))
    elif name == dates.DATE:
        given = list(map(theory.whole, atom.args))
        yield z3.Implies(_exists(*given), z3.And(*(a == b for a, b in zip(given, _civil(theory, atom), strict=True))))
    elif name == dates.MONTHS_LATER:
        (year, month, day), (new_year, new_month, new_day) = _civil(theory, atom.args[0]), _civil(theory, atom)
        last = _length(new_year, new_month)
        yield 12 * new_year + new_month == 12 * year + month + theory.whole(atom.args[1])
        yield new_day == z3.If(day > last, last, day)
