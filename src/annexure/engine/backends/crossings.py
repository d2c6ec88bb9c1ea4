"""Where, along one free input, a comparison may change from true to false."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise, product
from math import prod
from operator import add, mul, sub, truediv
from typing import Any, NamedTuple, assert_never

import sympy

from annexure.engine.backends.exact import exact_values
from annexure.engine.backends.growth import is_too_long, most_growth
from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.collections import Value
from annexure.values.display import magnitude
from annexure.values.inexact import Inexact
from annexure.values.numbers import Exact, midpoint, sign
from annexure.values.primitives import Op
from annexure.values.symbolic import fraction, rational
from annexure.values.unknown import unknown_among

_MOST_PIECES = 64
_HIGHEST_DEGREE = 60
# The width around an irrational root. For a root below 1, it is a share of the root.
_BRACKET = Fraction(1, 10**24)
# A bracket is also this many times narrower than its distance from the next crossing.
_CLEARANCE, _MOST_NARROWINGS = 10**6, 20
# A rounding can change without end, and the points of one test are samples for the next.
_MOST_CHANGES, _MOST_SAMPLED = 24, 400
_ARITHMETIC = {Op.ADD: add, Op.SUBTRACT: sub, Op.MULTIPLY: mul, Op.DIVIDE: truediv}
_FIELD, _X = sympy.field("x", sympy.QQ)


class Crossings:
    """`points` holds every crossing if `is_complete`.

    Each term is taken as the ratios of polynomials that it can be, whichever way its branches go. Where it is not
    such a ratio, as under `exp` or a rounding, its zeros are sought by sampling.
    """

    def __init__(self, roots: Iterable[Value], around: Exact) -> None:
        self._around = around
        self._pieces: dict[Term, list[Any] | None] = {}
        self.points: set[Exact] = set()
        self.is_complete = True
        self._unsolved: list[tuple[Operand, Operand]] = []
        # The polynomials whose roots are the irrational crossings.
        self._polynomials: set[Any] = set()
        terms = in_order(roots)
        for term in terms:
            for left, right in _tests(term):
                self._cross(left, right)
            self._pieces[term] = self._pieces_of(term)
        self._bracket_irrational_crossings()
        self._sample(terms)

    @property
    def has_irrational(self) -> bool:
        return any(polynomial.intervals(fast=True) for polynomial in self._polynomials)

    def _of(self, value: Operand) -> list[Any] | None:
        if type(value) is Term:
            return self._pieces[value]
        self.is_complete &= not isinstance(value, Inexact)
        return [] if isinstance(value, bool) else [_FIELD(rational(midpoint(value)))]

    def _pieces_of(self, term: Term) -> list[Any] | None:
        operands = [self._of(arg) for arg in term.args]
        known = [each for each in operands if each is not None]
        match term.op:
            case Op.INPUT:
                return [_X]
            case Op.COMPARE | Op.AND | Op.OR | Op.NOT | Op.FAULT:
                return []
            case Op.EXP | Op.LN | Op.SQRT | Op.ROUND | Op.CALL:
                return None
            case _ if len(known) < len(operands):
                return None
            case Op.IF | Op.MIN | Op.MAX | Op.CELL:
                return list({piece for each in known for piece in each})
            case Op.ABS:
                return list({way * piece for piece in known[0] for way in (1, -1)})
            case Op.NEGATE:
                return [-piece for piece in known[0]]
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.DIVIDE | Op.POWER:
                return _combined(term, known)
            case _:
                assert_never(term.op)

    def _cross(self, left: Operand, right: Operand) -> None:
        first, second = self._of(left), self._of(right)
        if first is None or second is None:
            self._unsolved.append((left, right))
            return
        for a, b in product(first, second):
            polynomial = sympy.Poly((a - b).numer.as_expr(), sympy.Symbol("x"))
            for factor, _ in polynomial.factor_list()[1] if polynomial.degree() > 0 else ():
                if factor.degree() == 1:
                    self.points.add(fraction(-factor.nth(0) / factor.nth(1)))
                else:
                    self._polynomials.add(factor.monic())

    def _bracket_irrational_crossings(self) -> None:
        """A stretch between two crossings would be missed if their brackets met."""
        brackets = [each for polynomial in self._polynomials for each in _brackets_of(polynomial)]
        brackets += [_Bracket(at, at, ()) for at in self.points]
        for _ in range(_MOST_NARROWINGS):
            brackets.sort()
            crowded = {
                each
                for a, b in pairwise(brackets)
                for each in (a, b)
                if each.width and each.width * _CLEARANCE > b.low - a.high
            }
            if not crowded:
                break
            brackets = [each.narrowed(each.width / _CLEARANCE) if each in crowded else each for each in brackets]
        else:
            self.is_complete = False
        self.points.update(end for each in brackets for end in (each.low, each.high))

    def _sample(self, terms: list[Term]) -> None:
        if not self._unsolved:
            return
        self.is_complete = False
        leaf = next(term.detail for term in terms if term.op is Op.INPUT)
        size = abs(Fraction(self._around)) or Fraction(1)
        steps = [size * Fraction(10) ** power * digit for power in range(-4, 7) for digit in (1, 2, 5)]
        steps += [size * 10**power for power in (9, 12, 15)]
        grid = {self._around, 0, *(at + way * step for at in (0, self._around) for step in steps for way in (1, -1))}
        solved = len(self.points)
        # Inner tests come first, and their zeros join the grid: that is where a narrow tolerance lies.
        for left, right in self._unsolved:
            behind = in_order([left, right])
            side = partial(_side, behind, leaf, left, right)
            self.points |= changes_of(side, grid | self.points, self._around, growth=most_growth(behind))
            if len(self.points) > solved + _MOST_SAMPLED:
                break


class _Bracket(NamedTuple):
    """Around one root of the polynomial with these coefficients."""

    low: Exact
    high: Exact
    coefficients: tuple[int, ...]

    @property
    def width(self) -> Fraction:
        return Fraction(self.high - self.low)

    def _is_positive(self, at: Exact) -> bool:
        total, scale = 0, 1
        for coefficient in self.coefficients:
            total, scale = total * at.numerator + coefficient * scale, scale * at.denominator
        return total > 0

    def narrowed(self, width: Exact) -> _Bracket:
        """By halving, since SymPy's own narrowing can crawl where a root is large."""
        low, high, starts_positive = self.low, self.high, self._is_positive(self.low)
        while high - low > min(width, _BRACKET * max(low, -high)):
            middle = Fraction(low + high, 2)
            low, high = (middle, high) if self._is_positive(middle) == starts_positive else (low, middle)
        return _Bracket(low, high, self.coefficients)


def _brackets_of(polynomial: Any) -> Iterator[_Bracket]:
    """Close around each root, none of which is rational."""
    coefficients = tuple(int(each) for each in polynomial.clear_denoms()[1].all_coeffs())
    for (low, high), _ in polynomial.intervals(fast=True):
        yield _Bracket(fraction(low), fraction(high), coefficients).narrowed(_BRACKET)


def _side(terms: list[Term], leaf: Any, left: Operand, right: Operand, at: Exact) -> int | str | None:
    known = exact_values(terms, {leaf: at})
    a, b = (known[each] if type(each) is Term else each for each in (left, right))
    if unknown := unknown_among((a, b)):
        return None if unknown.only_too_close else "no value"
    return sign(midpoint(a) - midpoint(b))


def changes_of(
    state: Callable[[Exact], object], grid: Iterable[Exact], near: Exact, halvings: int = 64, growth: int = 1
) -> set[Exact]:
    """Points close on either side of the nearest changes that the grid reveals. A state of None says nothing."""
    found: set[Exact] = set()
    known = [(at, each) for at in sorted(grid) if not is_too_long(at, growth) and (each := state(at)) is not None]
    for (low, low_state), (end, end_state) in sorted(
        pairwise(known), key=lambda pair: abs(Fraction(pair[0][0] - near))
    ):
        for _ in range(3):
            if low_state == end_state or len(found) >= 2 * _MOST_CHANGES:
                break
            high, high_state = end, end_state
            for _ in range(halvings):
                middle = simplest_between(low + Fraction(high - low) * 7 / 16, low + Fraction(high - low) * 9 / 16)
                if is_too_long(middle, growth):
                    break
                if (middle_state := state(middle)) == low_state:
                    low = middle
                else:
                    high, high_state = middle, middle_state
            found.update((low, high))
            low, low_state = high, high_state
    return found


def _combined(term: Term, operands: list[list[Any]]) -> list[Any] | None:
    """For each way that the operands' branches can go. None if that would be too much to solve."""
    exponent = term.args[-1]
    if prod(map(len, operands)) > _MOST_PIECES:
        return None
    if term.op is not Op.POWER:
        ways = (each for each in product(*operands) if term.op is not Op.DIVIDE or each[1])
        found = [reduce(_ARITHMETIC[term.op], each) for each in ways]
    elif type(exponent) is int and abs(exponent) <= _HIGHEST_DEGREE:
        found = [piece**exponent if exponent else _FIELD(1) for piece in operands[0] if piece or exponent >= 0]
    else:
        return None
    return None if any(max(p.numer.degree(), p.denom.degree()) > _HIGHEST_DEGREE for p in found) else found


def _tests(term: Term) -> list[tuple[Operand, Operand]]:
    """The pairs whose order decides something in this term."""
    if term.op is Op.COMPARE:
        return [] if any(isinstance(arg, bool) for arg in term.args) else [(term.args[0], term.args[1])]
    is_root = term.op is Op.POWER and not (type(term.args[1]) is int and term.args[1] >= 0)
    if is_root or term.op in (Op.DIVIDE, Op.LN, Op.SQRT, Op.ABS, Op.CALL):
        tested = term.args[1 if term.op is Op.DIVIDE else 0]
        return [(tested, 0)] if type(tested) is Term else []
    return []


def simplest_between(low: Exact, high: Exact) -> Exact:
    """The decimal with fewest digits from `low` to `high`, which must differ unless it is a decimal itself."""
    if low <= 0 <= high:
        return 0
    # A step wider than the interval has at most one multiple in it, so no coarser step can find another.
    coarsest = -30 if low >= high else max(-30, -1 - magnitude(high - low))
    for places in range(min(coarsest, 79), 80):
        step = Fraction(10) ** -places
        candidate = round(Fraction(low + high, 2) / step) * step
        if low <= candidate <= high:
            return candidate.numerator if candidate.denominator == 1 else candidate
    return low


def well_between(low: Exact, high: Exact) -> Exact:
    """The simplest decimal in the middle half."""
    quarter = Fraction(high - low, 4)
    return simplest_between(low + quarter, high - quarter)


def is_decimal(number: Exact, places: int = 18) -> bool:
    """Whether it can be typed into a case."""
    return bool(10**places % number.denominator == 0)
