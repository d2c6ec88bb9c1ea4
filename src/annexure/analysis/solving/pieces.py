"""The part of a problem that lies around one point: margins that must not be negative, with each choice settled."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, prod
from typing import Any, NamedTuple

from annexure.analysis.solving.problem import Branch, Conflict, SolvingProblem
from annexure.engine.backends.exact import exact_values
from annexure.engine.backends.linear import Line, line_of, weighted_sum
from annexure.engine.terms.graph import Operand, Term, in_order, is_a
from annexure.values.compare import margin
from annexure.values.inexact import Inexact
from annexure.values.numbers import Exact, Real, divide, midpoint
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
# How far a rounding can move a number, in steps.
_MOVES = {"round": (Fraction(-1, 2), Fraction(1, 2)), "round_down": (-1, 0), "round_up": (0, 1)}
_ZERO = Line({})


class Constraint(NamedTuple):
    """`margin` is at least zero (`>=`), above it (`>`), or within `tolerance` of it (`=`)."""

    margin: Line
    kind: str
    tolerance: Line = _ZERO


class Piece:
    """Each `or`, `if`, `min` and the like goes as it does at `point`, which often leaves a linear problem.

    `constraints` describe the piece. `necessary` are those that hold on the whole branch however the choices go, so
    only they can bound the cost; `least_cost` is likewise never above the cost anywhere on the branch.
    """

    def __init__(self, problem: SolvingProblem, branch: Branch, point: list[Exact], cost: Operand | None) -> None:
        self._problem, self._branch, self._point, self._cost = problem, branch, point, cost
        self.constraints: list[Constraint] = []
        self.necessary: list[tuple[Constraint, Conflict | None]] = []
        # The inputs whose declared sign was relied on, in restating each source.
        self.signs_used: dict[Conflict | None, list[Term]] = {}
        self._source: Conflict | None = None
        self._settled: dict[Term, Line] = {}
        self._asked: set[tuple[Term, bool, bool]] = set()
        self._pending: list[tuple[Any, bool, bool]] = []
        self._lowest = {leaf: each.limit(">") for leaf, each in zip(problem.inputs, problem.varied, strict=True)}
        # Whether a rounding was replaced by a number near it.
        self.is_rough = False
        for condition in [*branch.conditions, *problem.bounds]:
            equality: Any = condition.equality
            self._source = condition.source
            if equality and equality.tolerance is not None and equality.applies is True:
                gap = line_of(margin("=", equality.left, equality.right))
                self._add_equality(gap, line_of(equality.tolerance), True)
            else:
                self._pending.append((condition.holds, True, True))
            self._settle()
        self._source = None
        self._keep_to(branch)
        self.cost = None if cost is None else self._unrounded(line_of(cost), self._resolved)[0]
        self.least_cost = None if cost is None else self._extreme(line_of(cost), -1)
        self._settle()

    def _settle(self) -> None:
        while self._pending:
            self._require(*self._pending.pop())

    def _keep(self, constraint: Constraint, is_necessary: bool) -> None:
        self.constraints.append(constraint)
        if is_necessary:
            self.necessary.append((constraint, self._source))

    @property
    def is_linear(self) -> bool:
        lines = [line for each in self.constraints for line in (each.margin, each.tolerance)]
        return all(line.is_straight for line in [*lines, self.cost or _ZERO])

    @cached_property
    def _known(self) -> dict[Term, Any]:
        branch, problem = self._branch, self._problem
        roots = [each.holds for each in [*branch.conditions, *problem.bounds]]
        return exact_values(
            in_order([*roots, *branch.path, *branch.also_needed, self._cost]), problem.leaves(self._point)
        )

    def _at_point(self, value: Any) -> Any:
        """What has no value there counts as zero, or false."""
        found = self._known[value] if type(value) is Term else value
        return 0 if type(found) is Unknown else midpoint(found)

    def _keep_to(self, branch: Branch) -> None:
        for term, value in branch.path.items():
            if type(value) is bool:
                self._pending.append((term, value, True))
            elif type(value) is not Unknown:
                self._add_equality(line_of(term).plus(-value), _ZERO, True)

    def _require(self, flag: Any, wanted: bool, is_necessary: bool) -> None:
        if type(flag) is not Term or flag.op is Op.FAULT:
            if flag is not wanted:
                self._add(Line({}, -1), ">=", is_necessary)
        elif (flag, wanted, is_necessary) not in self._asked:
            self._asked.add((flag, wanted, is_necessary))
            if flag.op is Op.COMPARE and not any(map(_is_flag, flag.args)):
                self._compare(flag, wanted, is_necessary)
            else:
                self._pending += self._parts(flag, wanted, is_necessary)

    def _parts(self, flag: Term, wanted: bool, is_necessary: bool) -> list[tuple[Any, bool, bool]]:
        first, second = flag.args[0], flag.args[-1]
        if flag.op in (Op.NOT, Op.CELL):
            return [(first, wanted is (flag.op is Op.CELL), is_necessary)]
        if flag.op is (Op.AND if wanted else Op.OR):
            return [(first, wanted, is_necessary), (second, wanted, is_necessary)]
        if flag.op in (Op.AND, Op.OR):
            is_first_better = self._at_point(first) is wanted and self._at_point(second) is not wanted
            return [(first if is_first_better else second, wanted, False)]
        taken = bool(self._at_point(first))
        if flag.op is Op.IF:
            return [(first, taken, False), (flag.args[1 if taken else 2], wanted, False)]
        return [(first, taken, False), (second, taken is (wanted is (flag.detail == "=")), False)]

    def _compare(self, flag: Term, wanted: bool, is_necessary: bool) -> None:
        operator = flag.detail if wanted else _OPPOSITES[flag.detail]
        left, right = flag.args
        if operator == "!=":
            operator, is_necessary = "<" if self._at_point(left) < self._at_point(right) else ">", False
        gap = _difference(right, left) if operator[0] == "<" else _difference(left, right)
        if operator == "=":
            self._add_equality(gap, _ZERO, is_necessary)
        else:
            self._add(gap, operator.replace("<", ">"), is_necessary)

    def _add_equality(self, gap: Line, tolerance: Line, is_necessary: bool) -> None:
        if gap.is_straight and tolerance.is_straight:
            self._keep(Constraint(gap, "=", tolerance), is_necessary)
        elif [term.op for term in gap.slopes] == [Op.ROUND]:
            for way in (1, -1):
                self._add(weighted_sum([(way, gap), (1, tolerance)]), ">=", is_necessary)
        else:
            gap, tolerance = (self._unrounded(line, self._resolved)[0] for line in (gap, tolerance))
            self.constraints.append(Constraint(gap, "=", tolerance))

    def _add(self, gap: Line, kind: str, is_necessary: bool) -> None:
        if gap.is_straight:
            self._keep(Constraint(gap, kind), is_necessary)
        elif parts := self._equivalents(gap, kind):
            for part in parts:
                self._add(part.margin, part.kind, is_necessary)
        else:
            if is_necessary and (most := self._extreme(gap, 1)):
                self.necessary.append((Constraint(most, kind), self._source))
            smooth, (least, _) = self._unrounded(gap, self._resolved)
            self.constraints.append(Constraint(smooth.plus(least), kind))

    def _equivalents(self, gap: Line, kind: str) -> list[Constraint]:
        """Simpler constraints that together say the same, where only one term in it is not an input."""
        term, *others = (each for each in gap.slopes if each.op is not Op.INPUT)
        slope, rest = gap.slopes[term], Line({t: a for t, a in gap.slopes.items() if t is not term}, gap.constant)
        if others or isinstance(slope, Inexact):
            return []
        if term.op is (Op.MIN if slope > 0 else Op.MAX):
            return [Constraint(weighted_sum([(1, rest), (slope, line_of(arg))]), kind) for arg in term.args]
        if term.op is Op.ABS and slope < 0:
            inner = line_of(term.args[0])
            return [Constraint(weighted_sum([(1, rest), (way, inner)]), kind) for way in (slope, -slope)]
        if term.op is Op.DIVIDE and not rest.slopes and self._is_never_negative(below := line_of(term.args[1])):
            self.signs_used.setdefault(self._source, []).extend(below.slopes)
            cleared = weighted_sum([(slope, line_of(term.args[0])), (rest.constant, below)])
            return [Constraint(cleared, kind), Constraint(below, ">")]
        if term.op is Op.ROUND and not rest.slopes and Inexact not in (type(rest.constant), type(term.args[1])):
            return [_before_rounding(term, slope, midpoint(rest.constant), kind)]
        return []

    def _is_never_negative(self, line: Line) -> bool:
        lowest = [self._lowest.get(term) for term in line.slopes]
        numbers = [line.constant, *line.slopes.values(), *lowest]
        return all(isinstance(each, int | Fraction) and each >= 0 for each in numbers)

    def _extreme(self, line: Line, way: int) -> Line | None:
        """A straight line that is never below it (1) or never above it (-1), if there is an obvious one."""
        smooth, (least, most) = self._unrounded(line, lambda same: same)
        return smooth.plus(most if way > 0 else least) if smooth.is_straight else None

    def _unrounded(self, line: Line, settle: Callable[[Line], Line]) -> tuple[Line, tuple[Real, Real]]:
        """Without its roundings, and the least and the most that they could add."""
        least: Real = 0
        most: Real = 0
        line = settle(line)
        while rounded := [term for term in line.slopes if term.op is Op.ROUND]:
            self.is_rough = True
            for term in rounded:
                size: Any = line.slopes[term] * term.args[1]
                low, high = _MOVES[term.detail] if midpoint(size) > 0 else _MOVES[term.detail][::-1]
                least, most = least + low * size, most + high * size
            line = settle(line.replaced({term: line_of(term.args[0]) for term in rounded}))
        return line, (least, most)

    def _resolved(self, line: Line) -> Line:
        for term in line.slopes:
            if term.op is not Op.INPUT and term not in self._settled:
                self._settled[term] = self._chosen(term) or Line({term: 1})
        return line.replaced(self._settled)

    def _chosen(self, term: Term) -> Line | None:
        """What it comes to with its choices made. The constraints that keep them so are added."""
        args = term.args
        if term.op is Op.IF:
            taken = bool(self._at_point(args[0]))
            self._pending.append((args[0], taken, False))
            return self._resolved(line_of(args[1 if taken else 2]))
        if term.op in (Op.MIN, Op.MAX, Op.ABS):
            return self._greatest(term)
        if term.op not in (Op.MULTIPLY, Op.DIVIDE):
            return None
        lines = [self._resolved(line_of(arg)) for arg in args]
        if term.op is Op.DIVIDE:
            is_known = not lines[1].slopes and midpoint(lines[1].constant)
            return lines[0].times(divide(1, lines[1].constant)) if is_known else None
        moving, *others = sorted(lines, key=lambda line: not line.slopes)
        return None if any(line.slopes for line in others) else moving.times(prod(line.constant for line in others))

    def _greatest(self, term: Term) -> Line:
        way = -1 if term.op is Op.MIN else 1
        options = [(1, term.args[0]), (-1, term.args[0])] if term.op is Op.ABS else [(way, arg) for arg in term.args]
        best = max(options, key=lambda option: option[0] * self._at_point(option[1]))
        line = self._resolved(line_of(best[1])).times(best[0])
        for other in options:
            if other is not best:
                self._add(weighted_sum([(1, line), (-other[0], line_of(other[1]))]), ">=", False)
        return line.times(way)


def _is_flag(value: object) -> bool:
    while is_a(value, Op.IF, Op.CELL):
        value = value.args[1 if is_a(value.args[-1], Op.FAULT) and value.op is Op.IF else -1]
    return type(value) is bool or is_a(value, Op.COMPARE, Op.NOT, Op.AND, Op.OR)


def _difference(left: Operand, right: Operand) -> Line:
    return weighted_sum([(1, line_of(left)), (-1, line_of(right))])


def _before_rounding(term: Term, slope: Exact, constant: Exact, kind: str) -> Constraint:
    """A limit on a rounded number, as a limit on the number itself. An upper one is a lower one on its negative."""
    way, step = 1 if slope > 0 else -1, term.args[1]
    assert isinstance(step, int | Fraction)
    limit = Fraction(-constant) / (way * slope * step)
    steps = floor(limit) + 1 if kind == ">" else ceil(limit)
    if term.detail == "round":
        edge, is_strict = steps - Fraction(1, 2), steps <= 0
    else:
        is_strict = (term.detail == "round_up") == (way > 0)
        edge = Fraction(steps - is_strict)
    return Constraint(line_of(term.args[0]).times(way).plus(-edge * step), ">" if is_strict else ">=")
