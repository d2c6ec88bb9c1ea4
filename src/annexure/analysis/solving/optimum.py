"""The best values of several inputs, and a proof of how much better any could be.

Floating-point solvers search one piece of the problem at a time. Z3 then either offers a better point, whose piece is
searched next, or shows that there is none. Every point goes through the exact checker.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from annexure.analysis.solving.general import GeneralSolver
from annexure.analysis.solving.linear import LinearSolver
from annexure.analysis.solving.pieces import Piece
from annexure.analysis.solving.problem import Branch, Conflict, SolvedInput, SolvingProblem, no_answer
from annexure.analysis.solving.ranges import RangeFinder
from annexure.analysis.solving.rounding import decimals_near
from annexure.analysis.solving.tangents import TangentSolver
from annexure.engine.backends.crossings import well_between
from annexure.engine.backends.exact import exact_value
from annexure.engine.evaluator import Evaluator
from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.errors import AnnexureError
from annexure.values.compare import margin
from annexure.values.inexact import Inexact
from annexure.values.numbers import Exact, midpoint, round_half_away
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

if TYPE_CHECKING:
    from annexure.analysis.solving.proving import Prover

# With more inputs than this, Z3 is asked only whether anything complies.
_MOST_PROVED = 40
_OTHER_STARTS = 12
_MOST_QUESTIONS = 150
_MOST_MISSES = 6
_MOST_PIECES = 40
_MOST_CHECKED = 60
_NEGLIGIBLE = Fraction(1, 10**11)
_FAR, _RUNAWAY = 10**4, 10**40
_CAN_FAIL = (Op.POWER, Op.EXP, Op.LN, Op.SQRT, Op.CALL, Op.FAULT)


class Found(NamedTuple):
    cost: Exact
    values: list[Exact]


class Optimiser:
    """The cost is the objective times `direction` or, with no objective, the total relative change."""

    def __init__(self, problem: SolvingProblem, direction: int) -> None:
        self._problem, self._direction = problem, direction
        self.best: Found | None = None
        # Proved: nothing that complies costs less.
        self._floor: Exact | None = None
        self.is_impossible = False
        self._searched: list[Any] = []
        self._failed: list[list[Exact]] = []
        self._costs: dict[tuple[Exact, ...], Exact | None] = {}
        self._first: LinearSolver | None = None
        self._linear_conflicts: list[Conflict] | None = None
        self._has_run_away = False
        self._has_an_inexact_cost = False

    @property
    def gap(self) -> Exact | None:
        """Values that the checker has passed below the floor would refute it, so it is then withdrawn."""
        if self.best is None or self._floor is None or self.best.cost + self._negligible < self._floor:
            return None
        return max(0, self.best.cost - self._floor)

    @property
    def is_as_good_as_best(self) -> bool:
        """Without steps the best may be out of a decimal's reach, as 1/3 and the end of a strict bound are."""
        return self.gap is not None and self.gap <= self._negligible

    def is_within_the_gap(self, values: Sequence[Exact]) -> bool:
        """Whether there is a gap, and it would still be true if these values complied."""
        cost = self._cost_at(values) if self.gap else None
        return cost is not None and self._floor is not None and cost >= self._floor

    @property
    def _negligible(self) -> Fraction:
        if self.best is None or (self._is_stepped and not (self._is_inexact or self._has_an_inexact_cost)):
            return Fraction(0)
        return _NEGLIGIBLE * (abs(Fraction(self.best.cost)) or 1)

    @cached_property
    def _is_stepped(self) -> bool:
        return all(each.step for each in self._problem.varied)

    @cached_property
    def _terms(self) -> list[Term]:
        branches = self._problem.branches
        holds = [condition.holds for branch in branches for condition in branch.conditions]
        return in_order(
            [*holds, *(term for each in branches for term in (each.objective, *each.path, *each.also_needed))]
        )

    @cached_property
    def _is_inexact(self) -> bool:
        return any(Inexact in map(type, term.args) for term in self._terms)

    @cached_property
    def _prover(self) -> Prover:
        from annexure.analysis.solving.proving import Prover

        return Prover(self._problem)

    @cached_property
    def _complies(self) -> Any:
        return self._prover.complies()

    def run(self) -> None:
        problem = self._problem
        self._search(problem.start)
        if self.best is None or not self.tolerant_equalities:
            self._consider(problem.start)
        if self.best and self._first and not problem.branches[0].path:
            self._floor = self._first.floor(self.best.cost)
        if self.best is None:
            self._find_any()
        if self.best and self.gap != 0 and len(problem.varied) <= _MOST_PROVED:
            self._improve()
        if not self.is_impossible and not self.is_as_good_as_best and len(problem.varied) <= _MOST_PROVED:
            self._search_elsewhere()
        if self._has_run_away and self._floor is None:
            raise _no_limit(is_certain=False)

    def conflicts(self) -> list[Conflict]:
        if not self.is_impossible:
            return []
        return self._linear_conflicts or self._prover.conflicts(self._failed)

    def _cost_term(self, branch: Branch) -> Operand:
        problem, graph = self._problem, self._problem.graph
        if problem.objective:
            return graph.make(Op.MULTIPLY, self._direction, branch.objective)
        pairs = zip(problem.inputs, problem.varied, strict=True)
        return graph.make(Op.ADD, *(abs(leaf - each.start) * (1 / each.size) for leaf, each in pairs))

    def _cost_at(self, values: Sequence[Exact]) -> Exact | None:
        if (key := tuple(values)) not in self._costs:
            self._costs[key] = self._worked_out_cost(values)
        return self._costs[key]

    def _worked_out_cost(self, values: Sequence[Exact]) -> Exact | None:
        problem = self._problem
        if not problem.objective:
            return sum(
                abs((value - each.start) / each.size) for each, value in zip(problem.varied, values, strict=True)
            )
        try:
            value: Any = Evaluator(problem.case.rulebook, problem.inputs_at(values)).evaluate(
                problem.objective.expression
            )
        except AnnexureError:
            return None
        if type(value) is Unknown:
            problem.close_calls += [values] * (value.only_too_close and problem.passes(values))
            return None
        if type(value) is Inexact:
            # The most that it could be, or a gain within its error would be ruled out with no proof.
            self._has_an_inexact_cost = True
            return max(self._direction * end for end in value.ends())
        return self._direction * midpoint(value)

    def _consider(self, values: list[Exact]) -> bool:
        """Keeps the values if they are the best so far. True if they comply, or would gain nothing by it."""
        if not all(each.is_on_step(value) for each, value in zip(self._problem.varied, values, strict=True)):
            return False
        if self._problem.leaves_out(values) or (cost := self._cost_at(values)) is None:
            return False
        if self.best and cost >= self.best.cost - self._negligible / 4:
            return True
        if is_compliant := self._problem.passes(values):
            self.best = Found(cost, values)
        return is_compliant

    def _consider_near(self, point: list[Exact]) -> None:
        """Z3's points are any fractions, and a case needs decimals."""
        # Each is rounded by its own size, which may be far below that of its start.
        varied = [each._replace(current=value or None) for each, value in zip(self._problem.varied, point, strict=True)]
        for values in decimals_near(varied, point, (3, 6, 9, 12, 15, 20)):
            self._consider(values)
        if self.best is None or not all(map(SolvedInput.is_decimal, varied, self.best.values)):
            self._consider(point)

    def _search(self, point: list[Exact], is_new_start: bool = False) -> None:
        """For the best values in the piece around the point. A linear piece needs searching only once."""
        problem = self._problem
        if len(self._searched) >= _MOST_PIECES or (branch := self._branch_at(point)) is None or branch.causes:
            return
        piece = Piece(problem, branch, point, self._cost_term(branch) if problem.objective else None)
        linear = LinearSolver(problem, piece)
        self._first = self._first or linear
        if (piece.constraints, piece.cost) in self._searched and (piece.is_linear or not is_new_start):
            return
        self._searched.append((piece.constraints, piece.cost))
        # Where the numbers are beyond floating point, it is left to Z3.
        with suppress(OverflowError):
            self._search_piece(piece, linear, point)

    def _search_piece(self, piece: Piece, linear: LinearSolver, point: list[Exact]) -> None:
        problem = self._problem
        solver: Any = linear
        if not piece.is_linear:
            solver = (GeneralSolver if len(point) <= _MOST_PROVED else TangentSolver)(problem, piece, point)
        found = next(filter(self._consider, islice(solver.candidates(), _MOST_CHECKED)), None)
        if found and solver.seems_unbounded and problem.passes(found):
            self._refuse_if_unbounded(piece, linear, found)

    def _branch_at(self, point: list[Exact]) -> Branch | None:
        try:
            return self._problem.branch_at(point) or self._problem.unrolled_at(point)
        except AnnexureError:
            return None

    def _refuse_if_unbounded(self, piece: Piece, linear: LinearSolver, found: list[Exact]) -> None:
        """Something in the piece complies. So does all that lies along a way down, unless arithmetic fails there."""
        if not piece.is_linear:
            # A solver also runs away towards a limit that is merely large.
            pairs = zip(self._problem.varied, found, strict=True)
            far = [value * _RUNAWAY if abs(Fraction(value)) > _FAR * each.size else value for each, value in pairs]
            self._has_run_away |= self._gains(found, far)
        elif way := self._prover.way_down([row.slopes for row in linear.rows], linear.cost.slopes):
            divisors = [term.args[1] for term in self._terms if term.op is Op.DIVIDE]
            can_fail = Term in map(type, divisors) or any(term.op in _CAN_FAIL for term in self._terms)
            if self._gains(found, [value + move * _RUNAWAY for value, move in zip(found, way, strict=True)]):
                raise _no_limit(self._problem.is_covered and not (can_fail or self._is_inexact or piece.is_rough))

    def _gains(self, near: list[Exact], far: list[Exact]) -> bool:
        """Whether the far values comply and cost less."""
        near_cost, far_cost = self._cost_at(near), self._cost_at(far)
        return near_cost is not None and far_cost is not None and far_cost < near_cost and self._problem.passes(far)

    def _ask(self, *formulas: Any, cost: Any = None) -> Any:
        """For values that comply, and have any cost asked for. A point that falls short is then ruled out."""
        from annexure.analysis.solving.proving import Answer

        def will_do(point: list[Exact]) -> bool:
            return self._problem.passes(point) and (cost is None or self._cost_at(point) is not None)

        prover = self._prover
        while True:
            others = [prover.negated(prover.is_at(each)) for each in self._failed]
            answer = prover.find(self._complies, *formulas, *others, cost=cost)
            if (point := answer.point) is None:
                return answer if self._problem.is_covered else Answer(seems_impossible=answer.is_impossible)
            if self._problem.leaves_out(point):
                return Answer()
            if will_do(point):
                return answer
            if len(self._failed) >= _MOST_MISSES:
                answer = prover.find(self._complies, prover.has_all_that_is_needed(), *formulas, cost=cost)
                is_found = answer.point and not self._problem.leaves_out(answer.point) and will_do(answer.point)
                return answer if is_found else Answer(seems_impossible=answer.is_impossible)
            self._failed.append(point)
            self._search(point)

    def _is_impossible_by_rows(self) -> bool:
        if self._first and not self._problem.branches[0].path:
            self._linear_conflicts = self._first.conflicts()
        self.is_impossible = bool(self._linear_conflicts)
        return self.is_impossible

    def _find_any(self) -> None:
        is_large = len(self._problem.varied) > _MOST_PROVED
        if is_large and self._is_impossible_by_rows():
            return
        answer = self._ask()
        self.is_impossible = answer.is_impossible
        if not (answer.point or answer.is_impossible or is_large):
            self._is_impossible_by_rows()
        if answer.point:
            self._search(answer.point)
        if answer.point and self.best is None:
            self._consider_near(answer.point)
        if answer.point and self.best is None:
            cost, has_cost = self._prover.cost_of([self._cost_term(branch) for branch in self._problem.branches])
            if (point := self._ask(has_cost, cost=cost).point) is None:
                raise no_answer("the objective has no value at the compliant values found", "check the objective")
            self._consider_near(point)

    @cached_property
    def tolerant_equalities(self) -> list[list[Operand]]:
        """For each branch, the gaps of its equalities that have a tolerance."""
        gaps = [
            [
                margin("=", each.equality.left, each.equality.right)
                for each in branch.conditions
                if each.equality and each.equality.tolerance is not None and each.equality.applies is True
            ]
            for branch in self._problem.branches
        ]
        return gaps if any(gaps) else []

    def _as_near_as_now(self) -> Any:
        """No equality uses more of its tolerance than it does at the best values so far."""
        assert self.best
        encoder, graph, leaves = self._prover.encoder, self._problem.graph, self._problem.leaves(self.best.values)

        def as_near(gap: Any) -> Any:
            now = exact_value(gap, leaves)
            return encoder.equals(graph.compare("<=", abs(gap), 0 if type(now) is Unknown else abs(now)), True)

        return self._prover.on_each_branch([encoder.every([*map(as_near, gaps)]) for gaps in self.tolerant_equalities])

    def _improve(self) -> None:
        cost, has_cost = self._prover.cost_of([self._cost_term(branch) for branch in self._problem.branches])
        if self.tolerant_equalities:
            self._descend(cost, [has_cost, self._as_near_as_now()], keeps=True)
        self._floor = self._descend(cost, [has_cost], keeps=not self.tolerant_equalities)

    def _descend(self, cost: Any, formulas: list[Any], keeps: bool) -> Exact | None:
        """Gives a proved floor. It asks in turn for any gain, and for a bold one that halves what is in doubt."""
        assert self.best
        number, floor = self._prover.encoder.number, self._floor
        first = reached = self.best.cost
        is_bold, likely_floor = False, floor
        for _ in range(_MOST_QUESTIONS):
            if likely_floor is not None and reached - likely_floor <= (self._negligible / 4 if is_bold else 0):
                break
            target = self._bold_target(likely_floor, reached, first) if is_bold else reached
            answer = self._ask(*formulas, cost <= number(target) if is_bold else cost < number(target), cost=cost)
            if answer.is_impossible:
                floor = likely_floor = target
            elif answer.seems_impossible:
                likely_floor = target
            elif answer.point is None:
                if not self._is_inexact:
                    break
                # This gain may lie within an inexact limit's error, and a larger one can still be ruled out.
                reached = target
            else:
                if keeps:
                    self._follow(answer.point, first)
                if not self._is_true_cost(answer.cost, answer.point):
                    break
                reached = min(answer.cost, self.best.cost)
            is_bold = not is_bold
        return floor

    def _follow(self, point: list[Exact], first_cost: Exact) -> None:
        self._search(point)
        self._consider_near(point)
        self._has_run_away |= bool(self.best and self.best.cost < -_RUNAWAY * max(1, first_cost, -first_cost))

    def _is_true_cost(self, cost: Exact, point: list[Exact]) -> bool:
        """It is not where Z3 made up the value of a function that it does not know, and then it can show no more."""
        true = self._cost_at(point)
        return true is not None and abs(Fraction(true - cost)) <= _NEGLIGIBLE * (abs(Fraction(true)) or 1)

    def _bold_target(self, floor: Exact | None, reached: Exact, first: Exact) -> Exact:
        if floor is not None:
            return well_between(floor, reached)
        return reached - max(1000 * (first - reached), self._negligible / 4)

    def _search_elsewhere(self) -> None:
        if len(self._problem.varied) == 1:
            with suppress(AnnexureError):
                for end in (end for stretch in RangeFinder(self._problem).stretches() for end in stretch):
                    if end is not None:
                        self._consider([end])
        if self._floor is None or not self._is_stepped:
            for point in self._other_starts():
                self._search(point, is_new_start=True)

    def _other_starts(self) -> Iterator[list[Exact]]:
        draw = random.Random(0)
        for count in range(_OTHER_STARTS):
            spread = (0.3, 1, 5)[count % 3]
            drawn = [(each, each.start + each.size * Fraction(draw.gauss(0, spread))) for each in self._problem.varied]
            # Beyond an input's bounds, a recursion may never reach its base case.
            yield [each.within_limits(round_half_away(value, each.step or each.size / 1000)) for each, value in drawn]


def _no_limit(is_certain: bool) -> AnnexureError:
    claim = "has no limit" if is_certain else "seems to have no limit"
    return no_answer(f"the objective {claim} under these requirements", "vary fewer inputs, or give them bounds")
