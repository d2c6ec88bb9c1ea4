"""Case analysis for proofs: every way that the comparisons in a formula can come out, less those that are impossible.

A comparison is reduced to the signs of irreducible polynomials. A case is dropped only when exact elimination shows
it to be contradictory, taking each product of unknowns as an unknown of its own, so no real case is ever lost.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product
from typing import Any, TypeVar

import sympy

from annexure.values.symbolic import fraction

Result = TypeVar("Result")
ANY_SIGN = frozenset((-1, 0, 1))
_MOST_ROWS = 400
_ONE = sympy.S.One

# Coefficients by monomial, whose sum is above zero if strict and otherwise at least zero.
_Row = tuple[dict[Any, Fraction], bool]


class Unprovable(Exception):
    """The formula is beyond this method, which says nothing about whether it changed."""


@lru_cache(maxsize=20_000)
def canonical(expression: Any) -> Any:
    if expression.is_Atom:
        return expression
    result = sympy.cancel(expression)
    if result.has(sympy.nan, sympy.zoo, sympy.I):
        raise Unprovable
    return result


@lru_cache(maxsize=20_000)
def _factors(expression: Any) -> tuple[int, tuple[tuple[Any, int], ...]]:
    sign, found = 1, []
    for part in sympy.fraction(canonical(expression)):
        if part.is_number:
            sign *= _sign_of_number(part)
            continue
        try:
            constant, factors = sympy.factor_list(part)
        except sympy.PolynomialError:
            constant, factors = _ONE, [(part, 1)]
        if not all(sympy.Integer(1) * power == int(power) > 0 for _, power in factors):
            constant, factors = _ONE, [(part, 1)]
        sign *= _sign_of_number(constant)
        found += [(sympy.expand(factor), int(power)) for factor, power in factors]
    return sign, tuple(found)


def _sign_of_number(number: Any) -> int:
    if not (number.is_zero or number.is_positive or number.is_negative):
        raise Unprovable
    return 0 if number.is_zero else 1 if number.is_positive else -1


class Path:
    """One case. `explore` runs the same work once for each, answering its questions differently each time.

    Under a `for` over an unknown collection there is an inner path, which passes to its `outer` every question that
    does not concern its `variable`.
    """

    def __init__(
        self, script: list[int], bounds: dict[Any, list[tuple[Any, bool]]], outer: Path | None, variable: Any
    ) -> None:
        self._script, self.bounds, self._outer, self.variable = script, bounds, outer, variable
        self.taken: list[tuple[int, int]] = []
        self.signs: dict[Any, frozenset[int]] = {}
        self._picked: dict[Hashable, Any] = {}
        self.depth: int = outer.depth + 1 if outer else 0

    def _branch(self, options: Sequence[Result]) -> Result:
        if len(options) == 1:
            return options[0]
        choice = self._script[len(self.taken)] if len(self.taken) < len(self._script) else 0
        self.taken.append((choice, len(options)))
        return options[choice]

    def pick(self, what: Hashable, options: Sequence[Result]) -> Result:
        """One of a few values, the same each time that it is asked for."""
        if self._outer:
            return self._outer.pick(what, options)
        if what not in self._picked:
            self._picked[what] = self._branch(options)
        picked: Result = self._picked[what]
        return picked

    def has_sign(self, expression: Any, wanted: set[int] | frozenset[int]) -> bool:
        sign, factors = _factors(expression)
        for factor, power in factors[:-1]:
            if self._is_among(factor, frozenset([0])):
                return 0 in wanted
            sign *= 1 if power % 2 == 0 or self._is_among(factor, frozenset([1])) else -1
        if not factors or not sign:
            return sign in wanted
        factor, power = factors[-1]
        return self._is_among(factor, frozenset(each for each in ANY_SIGN if sign * each**power in wanted))

    def _is_among(self, factor: Any, signs: frozenset[int]) -> bool:
        if self._outer and not factor.has(self.variable):
            return self._outer._is_among(factor, signs)
        possible = frozenset(each for each in self.signs.get(factor, ANY_SIGN) if self._allows(factor, each))
        if not possible:
            raise _Impossible
        options = [each for each in (possible & signs, possible - signs) if each]
        chosen = self._branch(options)
        if len(options) > 1:
            self.signs[factor] = chosen
        return chosen <= signs

    def _allows(self, factor: Any, sign: int) -> bool:
        if (factor.is_positive and sign <= 0) or (factor.is_nonnegative and sign < 0):
            return False
        facts = [*self.signs.items(), (factor, frozenset([sign]))]
        # A known non-zero that the other facts force to zero is a contradiction too.
        splits = [other for other, signs in facts if signs == {-1, 1} and other.free_symbols & factor.free_symbols][:3]
        return any(self._is_consistent(facts + extra) for extra in _each_way(splits))

    def _is_consistent(self, facts: list[tuple[Any, frozenset[int]]]) -> bool:
        rows: list[_Row] = []
        for factor, signs in facts:
            rows += [_row(way * factor, 0 not in signs) for way in (1, -1) if -way not in signs]
        for monomial in {each for row, _ in rows for each in row if each is not _ONE}:
            rows += [_row(margin, is_strict) for margin, is_strict in self.bounds.get(monomial, ())]
            if monomial.is_nonnegative:
                rows.append(({monomial: Fraction(1)}, bool(monomial.is_positive)))
        return _is_feasible(rows)

    def equalities(self) -> dict[Any, Any]:
        """What this case's zeros say each of some unknowns is."""
        known: dict[Any, Any] = {}
        for factor in (factor for factor, signs in self.signs.items() if signs == {0}):
            rest = sympy.expand(factor.xreplace(known))
            for monomial, coefficient in rest.as_coefficients_dict().items():
                other = monomial - rest / coefficient
                if (monomial.is_Symbol or monomial.is_Function) and not sympy.expand(other).has(monomial):
                    known = {k: v.xreplace({monomial: other}) for k, v in known.items()} | {
                        monomial: sympy.expand(other)
                    }
                    break
        return known


class _Impossible(Exception):
    pass


def _each_way(factors: list[Any]) -> list[list[tuple[Any, frozenset[int]]]]:
    ways: list[list[tuple[Any, frozenset[int]]]] = [[]]
    for factor in factors:
        ways = [[*way, (factor, frozenset([sign]))] for way in ways for sign in (1, -1)]
    return ways


def explore(
    work: Callable[[Path], Result], outer: Path | None = None, variable: Any = None
) -> Iterator[tuple[Path, Result]]:
    script: list[int] = []
    bounds = outer.bounds if outer else {}
    while True:
        path = Path(script, bounds, outer, variable)
        try:
            result = work(path)
        except _Impossible:
            if outer:
                raise Unprovable from None
        else:
            yield path, result
        taken = path.taken
        while taken and taken[-1][0] + 1 == taken[-1][1]:
            taken.pop()
        if not taken:
            return
        script = [choice for choice, _ in taken[:-1]] + [taken[-1][0] + 1]


@lru_cache(maxsize=20_000)
def _row(margin: Any, is_strict: bool) -> _Row:
    row = {
        monomial: Fraction(fraction(each))
        for monomial, each in sympy.expand(margin).as_coefficients_dict().items()
        if each
    }
    if all(monomial.is_integer for monomial in row) and set(row) - {_ONE}:
        # Among whole numbers, above 2015 is at least 2016.
        moving = [each for monomial, each in row.items() if monomial is not _ONE]
        scale = Fraction(
            math.lcm(*(each.denominator for each in moving)), math.gcd(*(each.numerator for each in moving))
        )
        row = {monomial: each * scale for monomial, each in row.items()}
        constant = row.get(_ONE, Fraction(0))
        row[_ONE], is_strict = Fraction(math.ceil(constant) - 1 if is_strict else math.floor(constant)), False
    return row, is_strict


def _eliminated(rows: list[_Row], target: Any) -> list[_Row]:
    """The rows without the target, and a row for each pair that bound it from opposite sides."""
    above, below = ([each for each in rows if way * each[0].get(target, 0) > 0] for way in (1, -1))
    found = [each for each in rows if target not in each[0]]
    for (first, first_strict), (second, second_strict) in product(above, below):
        sums = {m: first.get(m, 0) / first[target] - second.get(m, 0) / second[target] for m in {*first, *second}}
        found.append(({m: each for m, each in sums.items() if each}, first_strict or second_strict))
    return found


def _is_feasible(rows: list[_Row]) -> bool:
    """Fourier-Motzkin elimination. If it grows too large, the answer is yes, which is always safe."""
    while len(rows) <= _MOST_ROWS:
        counts: dict[Any, list[int]] = {}
        for row, is_strict in rows:
            moving = [monomial for monomial in row if monomial is not _ONE]
            if not moving and (row.get(_ONE, 0) < 0 or (is_strict and not row.get(_ONE, 0))):
                return False
            for monomial in moving:
                counts.setdefault(monomial, [0, 0])[row[monomial] > 0] += 1
        if not counts:
            break
        target = min(counts, key=lambda monomial: counts[monomial][0] * counts[monomial][1])
        rows = _eliminated(rows, target)
    return True
