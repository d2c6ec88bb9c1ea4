"""Exact questions about a problem, put to Z3 within a fixed amount of work."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

import z3

from annexure.analysis.solving.problem import THE_STEP, Branch, Conflict, SolvingProblem
from annexure.engine.backends.smt import Encoder
from annexure.engine.terms.graph import Term
from annexure.values.numbers import Exact, bits, tidy
from annexure.values.unknown import Unknown

# In Z3's own count of its work, which is the same on every machine.
_WORK_FOR_ONE = 3_000_000
_WORK_TO_SPARE_ONE = 100_000
_WORK_FOR_ALL = 8_000_000
_WORK_FOR_EACH_INPUT = 2_000
# Some of Z3's work on polynomials goes uncounted. Running out of time loses a proof, and never makes a wrong one.
_MILLISECONDS = 10_000
_MOST_SPARED = 40
# Towards a pole, each of Z3's points can be twice as long as the last.
_LONGEST_BITS = 2_000

Ends = tuple[Exact | None, Exact | None]


class Answer(NamedTuple):
    """With no point, and not impossible, Z3 could not tell."""

    point: list[Exact] | None = None
    is_impossible: bool = False
    cost: Exact | None = None
    # Impossible on an assumption that can guide a search but prove nothing.
    seems_impossible: bool = False


class Prover:
    """Each formula is true of all values that comply, and perhaps of others. Only "impossible" needs no checking."""

    def __init__(self, problem: SolvingProblem, keeps_to_steps: bool = True) -> None:
        self._problem, self._context = problem, z3.Context()
        self._extra_work = _WORK_FOR_EACH_INPUT * len(problem.varied)
        self._work_left = _WORK_FOR_ALL + 4 * self._extra_work
        self._work_counted = 0
        leaves: dict[Any, Any] = {}
        self.encoder = Encoder(self._context, leaves)
        for each in problem.varied:
            if each.step and keeps_to_steps:
                leaves[each.ref] = z3.ToReal(z3.FreshInt(ctx=self._context)) * self.encoder.number(each.step)
            else:
                leaves[each.ref] = z3.FreshReal(ctx=self._context)
        self.inputs = list(leaves.values())

    def negated(self, formula: Any) -> Any:
        return z3.Not(formula)

    def is_on(self, branch: Branch) -> Any:
        return self.encoder.every([self._comes_to(term, value) for term, value in branch.path.items()])

    def _comes_to(self, term: Term, value: Any) -> Any:
        if type(value) is Unknown:
            return z3.Not(self.encoder.has_value(term))
        return self.encoder.equals(term, value if type(value) is bool else self.encoder.of(value).value)

    def is_on_a_branch(self) -> Any:
        return self.encoder.some([self.is_on(branch) for branch in self._problem.branches])

    def is_at(self, values: Sequence[Exact]) -> Any:
        number = self.encoder.number
        return self.encoder.every([leaf == number(value) for leaf, value in zip(self.inputs, values, strict=True)])

    def is_at_the_steps_of(self, values: Sequence[Exact]) -> Any:
        """The inputs that have no step may be anywhere."""
        triples = zip(self._problem.varied, self.inputs, values, strict=True)
        return self.encoder.every([leaf == self.encoder.number(value) for each, leaf, value in triples if each.step])

    def is_in_bounds(self) -> Any:
        return self.encoder.every([self.encoder.equals(each.holds, True) for each in self._problem.bounds])

    def on_each_branch(self, formulas: Sequence[Any]) -> Any:
        """Each formula holds where its own branch is taken."""
        pairs = zip(self._problem.branches, formulas, strict=True)
        return self.encoder.every([z3.Implies(self.is_on(branch), formula) for branch, formula in pairs])

    def has_all_that_is_needed(self) -> Any:
        every, has_value = self.encoder.every, self.encoder.has_value
        return self.on_each_branch([every([*map(has_value, each.also_needed)]) for each in self._problem.branches])

    def conditions(self, failed: Sequence[Sequence[Exact]] = ()) -> dict[Conflict, Any]:
        """Each also rules out those of the `failed` points at which the checker found it unmet."""
        found: dict[Conflict, list[Any]] = {}
        for branch in self._problem.branches:
            is_on = self.is_on(branch)
            for condition in branch.conditions:
                holds = self.encoder.equals(condition.holds, True)
                found.setdefault(condition.source, []).append(z3.Implies(is_on, holds) if branch.path else holds)
        for condition in self._problem.bounds:
            found.setdefault(condition.source, []).append(self.encoder.equals(condition.holds, True))
        for point in failed:
            for source in self._problem.failures_at(point):
                found.setdefault(source, []).append(self.negated(self.is_at(point)))
        return {source: self.encoder.every(formulas) for source, formulas in found.items()}

    def complies(self) -> Any:
        return self.encoder.every([*self.conditions().values(), self.is_on_a_branch()])

    def is_misplaced(self, inner: Sequence[Ends], outer: Sequence[Ends]) -> Any:
        """The only input is within an inner stretch and does not comply, or complies and is outside every outer one."""
        encoder, (leaf,) = self.encoder, self.inputs

        def is_within(low: Exact | None, high: Exact | None) -> Any:
            above = [] if low is None else [leaf >= encoder.number(low)]
            return encoder.every(above if high is None else [*above, leaf <= encoder.number(high)])

        complies = self.complies()
        surely = z3.And(complies, self.has_all_that_is_needed())
        is_inner, is_outer = (encoder.some([is_within(*ends) for ends in each]) for each in (inner, outer))
        return z3.Or(z3.And(is_inner, z3.Not(surely)), z3.And(z3.Not(is_outer), complies))

    def cost_of(self, costs: Sequence[Any]) -> tuple[Any, Any]:
        """One formula for a cost that each branch has a term for, and what makes it so."""
        encoder = self.encoder
        if not costs[1:] and (value := encoder.of(costs[0]).value) is not None:
            return value, encoder.has_value(costs[0])
        cost = z3.FreshReal(ctx=self._context)
        return cost, self.on_each_branch([encoder.equals(term, cost) for term in costs])

    def find(self, *formulas: Any, cost: Any = None) -> Answer:
        solver, outcome = self._ask(formulas)
        if outcome != z3.sat:
            return Answer(is_impossible=outcome == z3.unsat)
        model = solver.model()
        point = [_number_in(model, leaf) for leaf in self.inputs]
        if max(map(bits, point)) > _LONGEST_BITS:
            return Answer()
        return Answer(point, cost=None if cost is None else _number_in(model, cost))

    def _ask(
        self, formulas: Sequence[Any], assumptions: Sequence[Any] = (), work: int = _WORK_FOR_ONE
    ) -> tuple[Any, Any]:
        solver = z3.Solver(ctx=self._context)
        if self._work_left <= 0:
            return solver, z3.unknown
        allowed = min(self._work_left, work + self._extra_work)
        solver.set(rlimit=allowed, timeout=_MILLISECONDS)
        solver.add(*formulas, *self.encoder.facts)
        outcome = solver.check(*assumptions)
        statistics = solver.statistics()
        counted = next((count for name, count in statistics if name == "rlimit count"), self._work_counted)
        self._work_left -= allowed if outcome == z3.unknown else counted - self._work_counted
        self._work_counted = counted
        return solver, outcome

    def conflicts(self, failed: Sequence[Sequence[Exact]] = ()) -> list[Conflict]:
        """Where nothing complies: some conditions that cannot all be met, less any easily spared."""
        conditions = self.conditions(failed)
        marks = {source: z3.FreshBool(ctx=self._context) for source in conditions}
        marked = [z3.Implies(marks[source], formula) for source, formula in conditions.items()]
        solver, outcome = self._ask(marked, list(marks.values()))
        core = {mark.get_id() for mark in solver.unsat_core()} if outcome == z3.unsat else None
        kept = [source for source, mark in marks.items() if core is None or mark.get_id() in core]
        for spared in kept[::-1] if len(kept) <= _MOST_SPARED else ():
            rest = [source for source in kept if source != spared]
            _, outcome = self._ask([conditions[source] for source in rest], work=_WORK_TO_SPARE_ONE)
            kept = rest if outcome == z3.unsat else kept
        return kept if self._conflict_between_steps(kept, failed) else [*kept, THE_STEP]

    def _conflict_between_steps(self, sources: Sequence[Conflict], failed: Sequence[Sequence[Exact]]) -> bool:
        if not any(each.step for each in self._problem.varied):
            return True
        free = Prover(self._problem, keeps_to_steps=False)
        conditions = free.conditions(failed)
        return free.find(*(conditions[source] for source in sources)).is_impossible

    def way_down(self, rows: Sequence[dict[int, Exact]], cost: dict[int, Exact]) -> list[Exact] | None:
        """A move, in whole steps, that lowers the cost and lowers no row. Each has a slope for each input."""
        moves = [z3.FreshReal(ctx=self._context) for _ in self.inputs]

        def change(slopes: dict[int, Exact]) -> Any:
            return z3.Sum([self.encoder.number(0), *(self.encoder.number(a) * moves[at] for at, a in slopes.items())])

        solver, outcome = self._ask([change(cost) < 0, *(change(row) >= 0 for row in rows)])
        if outcome != z3.sat:
            return None
        model = solver.model()
        way = [_number_in(model, move) for move in moves]
        pairs = zip(way, self._problem.varied, strict=True)
        times = lcm(*((Fraction(move) / (each.step or each.size)).denominator for move, each in pairs))
        return [move * times for move in way]


def _number_in(model: Any, formula: Any) -> Exact:
    value = model.eval(formula, model_completion=True)
    value = value.approx(30) if z3.is_algebraic_value(value) else value
    if not z3.is_rational_value(value):
        return 0
    return tidy(Fraction(*(int(Decimal(part.as_string())) for part in (value.numerator(), value.denominator()))))
