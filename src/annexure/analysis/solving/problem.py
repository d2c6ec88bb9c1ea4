"""A case with some inputs left free: its requirements as terms, and the exact test of any answer."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from annexure.analysis.figures import problems_of
from annexure.analysis.findings import verdict_of, weigh_all
from annexure.engine.backends.crossings import well_between
from annexure.engine.backends.exact import exact_value
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.requirements import Weighing
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import Graph, NeedsValue, Term
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError, Problem
from annexure.inputs.case import Case
from annexure.inputs.store import Inputs, with_values
from annexure.rulebook.loading import Formula
from annexure.rulebook.model import Requirement, Slot
from annexure.values.collections import Value, as_exact
from annexure.values.display import reference
from annexure.values.numbers import Exact
from annexure.values.unknown import Unknown


class SolvedInput(NamedTuple):
    ref: Ref
    slot: Slot
    current: Exact | None
    step: Exact | None

    @property
    def label(self) -> str:
        return reference(*self.ref)

    def limit(self, direction: str) -> Exact | None:
        """The tightest declared bound below (`>`) or above (`<`)."""
        limits = [as_exact(bound.limit) for bound in self.slot.bounds if bound.operator.startswith(direction)]
        return (max if direction == ">" else min)(limits, default=None)

    @property
    def size(self) -> Fraction:
        """How large its values are likely to be."""
        return abs(Fraction(self.start)) or self.slot.type.unit.scale

    @property
    def start(self) -> Exact:
        if self.current is not None:
            return self.current
        low, high, one = self.limit(">"), self.limit("<"), self.slot.type.unit.scale
        if low is not None and high is not None:
            return well_between(low, high)
        return max(one, low + one) if low is not None else min(one, high - one) if high is not None else one


class Condition(NamedTuple):
    """One requirement at one index."""

    label: str
    requirement: Requirement
    weighing: Weighing


class Conflict(NamedTuple):
    name: str
    clause: str | None


class SolvingProblem:
    """`assumed` is true where an index or a label depends on a varied input, and was kept as the case has it."""

    def __init__(self, case: Case, varied: Sequence[SolvedInput], objective: Formula | None = None) -> None:
        self.case, self.varied = case, list(varied)
        self.start = [each.start for each in varied]
        graph, free = Graph(), {each.ref for each in varied}
        while True:
            try:
                self._unroll(Unroller(case.rulebook, self.inputs_at(self.start), free.__contains__, graph), objective)
                break
            except NeedsValue as needed:
                graph.assumed[needed.term] = exact_value(needed.term, self.leaves(self.start))
        self.graph, self.assumed = graph, bool(graph.assumed)

    def _unroll(self, run: Unroller, objective: Formula | None) -> None:
        self.conditions: list[Condition] = []
        unknowns: list[tuple[Unknown, Requirement | None]] = []
        for requirement in run.rulebook.requirements.values():
            for index in run.instances(requirement):
                weighing = Weighing(index) if isinstance(index, Unknown) else run.weigh_at(requirement, index)
                if isinstance(weighing.holds, Unknown) and not weighing.holds.only_too_close:
                    unknowns.append((weighing.holds, requirement))
                elif weighing.holds is not True and not isinstance(index, Unknown):
                    self.conditions.append(Condition(reference(requirement.name, index), requirement, weighing))
        self.objective: Value = run.evaluate(objective.expression) if objective else None
        unknowns += [(self.objective, None)] if isinstance(self.objective, Unknown) else []
        if unknowns:
            causes = ((cause, asker) for unknown, asker in unknowns for cause in unknown.causes)
            raise AnnexureError(*problems_of(run.rulebook, causes))

    @property
    def beyond_reach(self) -> list[Condition]:
        """Those that are not met, and that no varied input bears on."""
        return [each for each in self.conditions if type(each.weighing.holds) is not Term]

    def leaves(self, values: Sequence[Exact]) -> dict[Ref, Exact]:
        return {each.ref: value for each, value in zip(self.varied, values, strict=True)}

    def inputs_at(self, values: Sequence[Exact]) -> Inputs:
        return with_values(self.case.inputs, self.leaves(values), "solve")

    def passes(self, values: Sequence[Exact]) -> bool:
        """By the exact checker itself."""
        for each, value in zip(self.varied, values, strict=True):
            if not each.slot.admits(value) or value not in (each.slot.type.labels or (value,)):
                return False
        try:
            findings, causes = weigh_all(Evaluator(self.case.rulebook, self.inputs_at(values)))
        except AnnexureError:
            return False
        return not causes and verdict_of(finding.status for finding in findings) == "pass"


def conflict_of(condition: Condition) -> Conflict:
    return Conflict(condition.label, condition.requirement.clause)


def bounds_conflict(varied: SolvedInput) -> Conflict:
    return Conflict(f"the bounds of {varied.label} ({varied.slot.bounds_text})", None)


def no_answer(message: str, remedy: str) -> AnnexureError:
    return AnnexureError(Problem(message, None, remedy))
