"""A case with some inputs left free: its requirements as terms, and the exact test of any answer."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any, NamedTuple

from annexure.analysis.figures import problems_of
from annexure.analysis.findings import Finding, verdict_of, weigh_all
from annexure.analysis.solving.closures import SolvingGraph, SolvingUnroller
from annexure.analysis.solving.programme import clamped
from annexure.engine.backends.crossings import is_decimal, well_between
from annexure.engine.backends.exact import exact_value, exact_values
from annexure.engine.backends.growth import is_too_long, most_growth
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.requirements import Weighing
from annexure.engine.exact.run import Ref
from annexure.engine.terms.closures import compared
from annexure.engine.terms.graph import NeedsValue, Term, in_order, is_arithmetic
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError, Problem
from annexure.inputs.case import Case
from annexure.inputs.cells.periods import YEARS
from annexure.inputs.store import Inputs, with_values
from annexure.rulebook.loading import Formula
from annexure.rulebook.model import Bound, Requirement, Slot
from annexure.rulebook.types import is_whole
from annexure.values.collections import Items, Key, Value, as_exact
from annexure.values.display import reference
from annexure.values.numbers import Exact, tidy
from annexure.values.primitives import Op
from annexure.values.unknown import Cause, Unknown

# A year before a recursion's base case takes seconds to reach the checker's own limit.
_DEEPEST_ELSEWHERE = 3_000


class SolvedInput(NamedTuple):
    ref: Ref
    slot: Slot
    current: Exact | None
    step: Exact | None
    label: str
    name_as_typed: str

    @property
    def bounds(self) -> tuple[Bound, ...]:
        """Those declared, and those of its type: the members of a set, or the years that a case can give."""
        if labels := self.slot.type.labels:
            return (*self.slot.bounds, Bound("in", Items(labels)))
        years = (Bound(">=", YEARS[0]), Bound("<=", YEARS[-1])) if self._is_a_year else ()
        return (*self.slot.bounds, *years)

    @property
    def _is_a_year(self) -> bool:
        return self.slot.type.kind in ("year", "financial_year")

    @property
    def bounds_source(self) -> Conflict:
        return Conflict(f"the bounds of {self.name_as_typed} ({self.slot.bounds_text or self.slot.type})", None)

    def admits(self, value: Exact) -> bool:
        of_its_type = self.slot.type.labels or (YEARS if self._is_a_year else (value,))
        return self.slot.admits(value) and value in of_its_type

    @property
    def one(self) -> Fraction:
        """One of its declared unit. Values are in base units, where $0.25/kWh is no decimal."""
        return self.slot.type.unit.scale

    def is_decimal(self, value: Exact) -> bool:
        return is_decimal(value / self.one)

    def well_between(self, low: Exact, high: Exact) -> Exact:
        return tidy(well_between(low / self.one, high / self.one) * self.one)

    def is_on_step(self, value: Exact) -> bool:
        return not self.step or not value % self.step

    def limit(self, direction: str) -> Exact | None:
        """The tightest declared bound below (`>`) or above (`<`)."""
        limits = [as_exact(bound.limit) for bound in self.slot.bounds if bound.operator.startswith(direction)]
        return (max if direction == ">" else min)(limits, default=None)

    def within_limits(self, value: Exact) -> Exact:
        return clamped(value, self.limit(">"), self.limit("<"))

    @property
    def size(self) -> Fraction:
        """How large its values are likely to be."""
        return abs(Fraction(self.start)) or self.one

    @property
    def start(self) -> Exact:
        if self.current is not None:
            return self.current
        low, high, one = self.limit(">"), self.limit("<"), self.one
        if low is not None and high is not None:
            return self.well_between(low, high)
        if self._is_a_year and low is None and high is None:
            return well_between(YEARS[0], YEARS[-1])
        return max(one, low + one) if low is not None else min(one, high - one) if high is not None else one


class Conflict(NamedTuple):
    name: str
    clause: str | None


class RequirementAt(Conflict):
    """A conflict that is a requirement at one index. It is still a pair, since programs may unpack it."""

    ref: Ref

    @classmethod
    def of(cls, name: str, index: Key, clause: str | None) -> RequirementAt:
        made = cls(reference(name, index), clause)
        made.ref = name, index
        return made


SOMETHING_APPLIES = Conflict("the need for some requirement to apply", None)
HAS_A_VALUE = Conflict("the need for every formula to have a value", None)
THE_STEP = Conflict("keeping to whole steps", None)


class Condition(NamedTuple):
    """What must hold. `equality` is there for a requirement that is one equality."""

    source: Conflict
    holds: Any
    equality: Weighing | None = None


class Branch(NamedTuple):
    """The rules as they run wherever each term in `path` has the value given there.

    A label, an index or the members of a sample cannot be a term, so each way that they can go is a branch.
    `also_needed` may include terms that the checker never reaches, so it can guide a search but not prove anything.
    """

    path: dict[Term, Any]
    conditions: list[Condition]
    objective: Value
    also_needed: list[Term]
    # Why it has no verdict anywhere, if that is so.
    causes: list[tuple[Cause, Requirement | None]]

    def contains(self, leaves: dict[Ref, Exact]) -> bool:
        known = exact_values(in_order(self.path), leaves)
        return all(
            type(known[term]) is Unknown if type(value) is Unknown else known[term] == value
            for term, value in self.path.items()
        )


class SolvingProblem:
    """It starts with the branch that the case is on. `is_covered` says that no values within `bounds` lie on any other.

    `bounds` are the conditions that are the same on every branch: the inputs' own, and perhaps some requirements.
    """

    def __init__(self, case: Case, varied: Sequence[SolvedInput], objective: Formula | None = None) -> None:
        self.case, self.varied, self.objective = case, list(varied), objective
        self.start = [each.start for each in varied]
        self.graph = SolvingGraph()
        self.inputs: list[Any] = [self.graph.input(each.ref) for each in varied]
        self.bounds = [self._bounds_of(each) for each in varied if each.bounds]
        self.unrollings = 0
        self.has_find = False
        self.has_left_out_long_values = False
        # The values that were too close to call, or whose objective was, and that failed for no other reason.
        self.close_calls: list[Sequence[Exact]] = []
        self._failures: dict[tuple[Exact, ...], list[Conflict]] = {}
        self._causes_met: list[Cause] = []
        self.branches = [self.unrolled_at(self.start, None)]
        self.is_covered = not self.branches[0].path
        self.bounds += [] if self.is_covered else self._on_every_branch()

    def _unroller(self, inputs: Inputs) -> SolvingUnroller:
        return SolvingUnroller(self.case.rulebook, inputs, {each.ref for each in self.varied}.__contains__, self.graph)

    def _on_every_branch(self) -> list[Condition]:
        """The requirements that can be unrolled without assuming anything."""
        run, found = self._unroller(self.inputs_at(self.start)), []
        for requirement in run.rulebook.requirements.values():
            with suppress(NeedsValue):
                for index in run.instances(requirement):
                    if not isinstance(index, Unknown):
                        found.append(_condition(requirement, index, run.weigh_at(requirement, index)))
        return [each for each in found if type(each.holds) is Term]

    def _bounds_of(self, varied: SolvedInput) -> Condition:
        leaf = self.graph.input(varied.ref)
        tests = [compared(self.graph, bound.operator, leaf, bound.limit) for bound in varied.bounds]
        return Condition(varied.bounds_source, reduce(self.graph.both, tests))

    def unrolled_at(self, values: Sequence[Exact], deepest: int | None = _DEEPEST_ELSEWHERE) -> Branch:
        leaves, inputs = self.leaves(values), self.inputs_at(values)
        try:
            while True:
                self.unrollings += 1
                run = self._unroller(inputs)
                run.deepest = deepest
                try:
                    return self._unrolled(run)
                except NeedsValue as needed:
                    self.graph.assumed[needed.term] = exact_value(needed.term, leaves)
        finally:
            self.graph.assumed = {}

    def _unrolled(self, run: Unroller) -> Branch:
        conditions: list[Condition] = []
        causes: list[tuple[Cause, Requirement | None]] = []
        applies: list[Any] = []
        for requirement in run.rulebook.requirements.values():
            for index in run.instances(requirement):
                weighing = Weighing(index) if isinstance(index, Unknown) else run.weigh_at(requirement, index)
                applies.append(weighing.applies)
                if isinstance(weighing.holds, Unknown) and not weighing.holds.only_too_close:
                    causes += [(cause, requirement) for cause in weighing.holds.causes]
                if weighing.holds is not True:
                    conditions.append(_condition(requirement, () if isinstance(index, Unknown) else index, weighing))
        if not any(each is True for each in applies):
            conditions.append(Condition(SOMETHING_APPLIES, reduce(self.graph.either, [False, *applies])))
        objective = run.evaluate(self.objective.expression) if self.objective else None
        causes += [(cause, None) for cause in objective.causes] if isinstance(objective, Unknown) else []
        self.has_find |= bool(run.finds)
        return Branch(self.graph.assumed, conditions, objective, list(run.also_needed), causes)

    def refuse_if_never_decided(self) -> None:
        """With the errors that `check` would give."""
        if all(branch.causes for branch in self.branches):
            raise AnnexureError(*problems_of(self.case.rulebook, self.branches[0].causes))

    @property
    def has_undecided(self) -> bool:
        """Whether a requirement or the objective is too close to call in a part that no varied input moves."""
        return any(each.only_too_close for each in _unknowns_in(self._roots))

    @property
    def _roots(self) -> list[Any]:
        verdicts = [condition.holds for branch in self.branches for condition in branch.conditions]
        return [*verdicts, *(branch.objective for branch in self.branches)]

    @property
    def absences_noticed(self) -> list[str]:
        """Varied inputs that the case does not give, where the rules may tell that from its giving any value."""
        absent = [each for each in self.varied if not is_given(self.case, each.ref)]
        return [each.label for each in absent if self.graph.may_ask_of_a_formula or self.asks_if_given(each.ref)]

    def asks_if_given(self, ref: Ref) -> bool:
        return is_within(ref, self.graph.asked_if_given)

    def missing_inputs(self) -> list[str]:
        """Those that the rules would need at some values of the varied inputs."""
        causes = [*(cause for each in _unknowns_in(self._roots) for cause in each.causes), *self._causes_met]
        return list(dict.fromkeys(cause.wanted for cause in causes if cause.kind == "missing"))

    def branch_at(self, values: Sequence[Exact]) -> Branch | None:
        leaves = self.leaves(values)
        return next((branch for branch in self.branches if branch.contains(leaves)), None)

    def leaves(self, values: Sequence[Exact]) -> dict[Ref, Exact]:
        return {each.ref: value for each, value in zip(self.varied, values, strict=True)}

    def inputs_at(self, values: Sequence[Exact]) -> Inputs:
        return with_values(self.case.inputs, self.leaves(values), "solve")

    @cached_property
    def _growth(self) -> int:
        return most_growth(in_order(self._roots))

    def leaves_out(self, values: Sequence[Exact]) -> bool:
        """Whether the values have too many digits to try. Nothing is then known of them."""
        is_left_out = list(values) != self.start and any(is_too_long(value, self._growth) for value in values)
        self.has_left_out_long_values |= is_left_out
        return is_left_out

    def passes(self, values: Sequence[Exact]) -> bool:
        return not self.failures_at(values)

    def failures_at(self, values: Sequence[Exact]) -> list[Conflict]:
        """By the exact checker itself."""
        if (key := tuple(values)) not in self._failures:
            trial = tried(self.case, self.varied, values)
            self._failures[key] = trial.failures
            self._causes_met += trial.causes
            self.close_calls += [key] * trial.is_only_too_close
        return self._failures[key]


class Trial(NamedTuple):
    """The values comply if there are no `failures`. `causes` are the missing inputs and the faults that were met."""

    failures: list[Conflict]
    causes: Sequence[Cause] = ()
    is_only_too_close: bool = False


def tried(case: Case, varied: Sequence[SolvedInput], values: Sequence[Exact]) -> Trial:
    """What the exact checker makes of the case with these values in it."""
    pairs = list(zip(varied, values, strict=True))
    for each, value in pairs:
        if not each.admits(value) or (is_whole(each.slot.type) and value.denominator != 1):
            return Trial([each.bounds_source])
    inputs = with_values(case.inputs, {each.ref: value for each, value in pairs}, "solve")
    try:
        findings, causes = weigh_all(Evaluator(case.rulebook, inputs))
    except AnnexureError:
        return Trial([HAS_A_VALUE])
    statuses = {each.status for each in findings}
    if not causes and verdict_of(statuses) == "pass":
        return Trial([])
    failures = unmet_of(findings) or [HAS_A_VALUE if causes else SOMETHING_APPLIES]
    is_only_too_close = "undecided" in statuses and "fail" not in statuses and not causes
    return Trial(failures, [cause for cause, _ in causes], is_only_too_close)


def is_given(case: Case, ref: Ref) -> bool:
    name, key = ref
    return name in case.inputs and key in case.inputs[name].values


def is_within(ref: Ref, parts: Container[Ref]) -> bool:
    """Whether the entry is one of these, or under one that has only the first of its keys."""
    name, key = ref
    return any((name, key[:length]) in parts for length in range(len(key) + 1))


def unmet_of(findings: Iterable[Finding]) -> list[Conflict]:
    unmet = (each for each in findings if each.status in ("fail", "undecided"))
    return [RequirementAt.of(each.name, each.index, each.clause) for each in unmet]


def unmet_among(conditions: Sequence[Condition], known: dict[Term, Any]) -> list[Conflict]:
    return [each.source for each in conditions if type(each.holds) is not Term or known[each.holds] is not True]


def _unknowns_in(values: Sequence[Any]) -> list[Unknown]:
    faults = [term.detail for term in in_order(values) if term.op is Op.FAULT]
    return [each for each in (*values, *faults) if type(each) is Unknown]


def _condition(requirement: Requirement, index: Key, weighing: Weighing) -> Condition:
    sides = weighing.left, weighing.right
    is_equality = requirement.is_equality and type(weighing.headroom) is Term and all(map(is_arithmetic, sides))
    source = RequirementAt.of(requirement.name, index, requirement.clause)
    return Condition(source, weighing.holds, weighing if is_equality else None)


def no_answer(message: str, remedy: str) -> AnnexureError:
    return AnnexureError(Problem(message, None, remedy))
