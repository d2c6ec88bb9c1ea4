"""`solve`: which question is being asked, and the answer once the exact checker has passed it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Any

from annexure.analysis.check import check
from annexure.analysis.evaluate import figure_of
from annexure.analysis.figures import Figure
from annexure.analysis.findings import weigh_all
from annexure.analysis.proposed import proposed_by
from annexure.analysis.solving.branches import explore
from annexure.analysis.solving.digits import every_digit
from annexure.analysis.solving.fixes import suspects
from annexure.analysis.solving.problem import (
    SOMETHING_APPLIES,
    Conflict,
    SolvedInput,
    SolvingProblem,
    is_given,
    no_answer,
    unmet_of,
)
from annexure.analysis.solving.programme import clamped
from annexure.analysis.solving.ranges import RangeFinder
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import Term
from annexure.errors import AnnexureError, Fault, Place, Problem, listed
from annexure.files import Source
from annexure.inputs.case import Case, number_references
from annexure.inputs.cells.cell import Cell
from annexure.inputs.gathering import Gathering
from annexure.rulebook.loading import read_formula
from annexure.rulebook.types import is_whole, quantity
from annexure.stack import room_to_recurse
from annexure.values.collections import as_exact
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, round_up
from annexure.values.units import PERCENT, PLAIN, Unit

_MOST_FIXES_TRIED = 300
_SAMPLED = "the range was found by sampling and could not be proved, so a narrow stretch or a gap may have been missed"
_ONLY_SAMPLES = "only samples were tried, so a narrow stretch that complies may have been missed"
_ONLY_ON_STEPS = "the range is of values on the step, and some between the steps may not comply"
_UNPROVEN = "these values comply, but they were found by a search, so better ones may exist"
_WITHIN_TOLERANCE = "these values comply, but better ones may exist, perhaps by using more of an equality's tolerance"
_SEARCHED = "the search proved nothing of the values that it did not try"
_UNCOVERED = "proofs are limited where a varied input decides something like an index, a date, a sample or a `find`"
_TOO_LONG = "values with many digits were not tried, since these rules raise them to a very high power"
_IRRATIONAL = "only a number that no decimal or fraction equals would comply, so the rules need a tolerance (`within`)"
_TOO_CLOSE = "some values tried were too close to call, so they or others may comply"
_UNDECIDED = "a comparison may be too close to call at some or all values of these inputs, so nothing is proved"


@dataclass(frozen=True)
class Solved:
    """`ranges` are the compliant stretches, where a single input was varied. None at an end is no limit."""

    input: str
    value: Figure
    was: Figure | None
    ranges: tuple[tuple[Figure | None, Figure | None], ...] = ()
    # Of a fix: whether the input is the business's to change, or None if the rulebook does not say.
    is_proposed: bool | None = None
    # For the reports: the input's name and key.
    ref: Ref = field(default=("", ()), repr=False, compare=False)


@dataclass(frozen=True)
class SolveResult:
    """`case` is the one asked about, and `solution` is that case with the `values` in it. `fixes` are alternatives."""

    case: Case
    complies: bool
    values: tuple[Solved, ...] = ()
    fixes: tuple[Solved, ...] = ()
    objective: Figure | None = None
    conflicts: tuple[Conflict, ...] = ()
    solution: Case | None = None
    warnings: tuple[Problem, ...] = ()
    # False where finding nothing does not show that there is nothing.
    is_certain: bool = True
    # Whether what was found is proved to be all: the whole range, every fix, or the best values.
    is_proven: bool = False
    # The most by which any compliant values could do better, if proved. With no objective, in relative change.
    gap: Figure | None = None

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.case.sources

    @property
    def lowest(self) -> Figure | None:
        return self.values[0].ranges[0][0] if self.values and self.values[0].ranges else None

    @property
    def highest(self) -> Figure | None:
        return self.values[0].ranges[-1][1] if self.values and self.values[0].ranges else None


@room_to_recurse()
def solve(
    case: Case,
    *vary: str,
    maximise: str | None = None,
    minimise: str | None = None,
    step: str | float | Decimal | Fraction | None = None,
) -> SolveResult:
    """The compliant range of one input, or the best compliant values of several; with none, every one-input fix.

    >>> rules = annexure.parse_rulebook("input price : $ let bill = 4 * price require cap: bill <= $50")
    >>> case = annexure.make_case(rules, {"price": 13})
    >>> annexure.solve(case, "price").highest
    <Figure $12.50>
    """
    if maximise and minimise:
        raise no_answer("there can be only one objective", "give --maximise or --minimise, not both")
    objective = read_formula(case.rulebook, maximise or minimise or "", "objective") if maximise or minimise else None
    if objective and (not vary or objective.signature.result.family != "number"):
        raise no_answer("an objective must be a number, with inputs to vary", "name the inputs after --vary")
    if not vary:
        return _fixes(case, step)
    problem = SolvingProblem(
        case, solved_inputs(case, number_references(case, vary, "--vary", "vary"), step), objective
    )
    explore(problem)
    try:
        is_a_range = len(problem.varied) == 1 and objective is None
        result = _range(problem) if is_a_range else _optimum(problem, -1 if maximise else 1)
    except AnnexureError:
        problem.refuse_if_never_decided()
        raise
    # Only now, since a branch that could not be listed may have had a verdict.
    if not result.complies:
        problem.refuse_if_never_decided()
    return result


def solved_inputs(case: Case, refs: Iterable[Ref], step: Any) -> list[SolvedInput]:
    run, converter = Evaluator(case.rulebook, case.inputs), Gathering(case.rulebook).converter

    @cache
    def step_in(unit: Unit, _measures: object) -> Exact | None:
        """Units are equal whatever their measures, so the cache needs those too."""
        try:
            size = None if step is None else as_exact(converter.typed(Cell(step), quantity(unit)))
            if size is not None and size <= 0:
                raise Fault("the step must be above zero", "give a step such as 0.01")
        except Fault as fault:
            raise AnnexureError(fault.at(Place(f"--step {step}"))) from None
        return size

    varied = []
    for ref in refs:
        entry = case.rulebook.inputs[ref[0]]
        unit = case.rulebook.unit_shown(entry, entry.value, ref[1])
        slot = entry.value._replace(type=replace(entry.value.type, unit=unit))
        size = step_in(unit, unit.measures)
        size = Fraction(size or 1).numerator if is_whole(slot.type) else size
        value = run.figure(*ref)
        current = value if type(value) is int or type(value) is Fraction else None
        varied.append(SolvedInput(ref, slot, current, size, entry.name_to_set(ref[1]), entry.entry_name(ref[1])))
    return varied


def _solved(varied: SolvedInput, value: Exact, stretches: Sequence[Sequence[Exact | None]] = ()) -> Solved:
    def figure(number: Exact | None) -> Figure | None:
        return None if number is None else Figure(number, varied.slot.type.unit)

    ranges = tuple((figure(low), figure(high)) for low, high in stretches)
    return Solved(varied.label, Figure(value, varied.slot.type.unit), figure(varied.current), ranges, ref=varied.ref)


def _answer(problem: SolvingProblem, values: Sequence[Solved], cautions: Sequence[str]) -> SolveResult:
    case = problem.case
    changes = {**case.changes, **{each.input: each.value.written for each in values}}
    inputs = problem.inputs_at([each.value.value for each in values])
    solution = replace(case, inputs=inputs, changes=changes, changes_in_words={}, claims=())
    notes = [*_explained(problem, cautions), *_lacking(problem), *_once_given(problem), *_fractions_in(values)]
    notes += _only_to_be_given(case, [each for each in values if problem.asks_if_given(each.ref)])
    warnings = (*check(solution).warnings, *notes)
    return SolveResult(case, True, tuple(values), solution=solution, warnings=warnings, is_proven=not cautions)


def _explained(problem: SolvingProblem, cautions: Sequence[str]) -> list[Problem]:
    return [*map(Problem, cautions), *[Problem(_TOO_LONG)] * bool(cautions and problem.has_left_out_long_values)]


def _lacking(problem: SolvingProblem) -> list[Problem]:
    names = listed(problem.missing_inputs(), "or", most=5)
    return [Problem(f"values that need {names} were taken not to comply", None, "give what is missing")] * bool(names)


def _fractions_in(values: Iterable[Solved]) -> list[Problem]:
    unwritten = [each for each in values if each.value.written is None]
    names = listed([each.input for each in unwritten], most=5)
    is_long = any(every_digit(each.value.value / each.value.shown_in.scale) for each in unwritten)
    decimal = "decimal of up to 60 places and 200 digits" if is_long else "decimal"
    message = f"no {decimal} equals the value found for {names}, so the digits shown may not comply"
    remedy = "give any equality a tolerance with `within`, and any step as a decimal of the input's own unit"
    return [Problem(message, None, remedy)] * bool(names)


def sign_changes(values: Iterable[Solved]) -> list[Problem]:
    """A negative price complies unless the rules forbid it, but is seldom one that could be proposed."""
    moves = [(each.input, each.was.value, each.value.value) for each in values if each.was]
    names = listed([name for name, was, now in moves if now < 0 <= was or was < 0 < now], most=5)
    remedy = "if that is not allowed, give the input a bound such as `>= 0` in the rule file"
    return [Problem(f"the sign would change for {names}", None, remedy)] * bool(names)


def is_least_change(result: SolveResult) -> bool:
    """With no objective. A proved range does not show it, since the value offered may be chosen to meet an equality."""
    if not (result.is_proven and result.values and (only := result.values[0]).ranges):
        return result.is_proven
    if only.was is None:
        return False
    was = only.was.value
    nearest = (clamped(was, *(end.value if end else None for end in ends)) for ends in only.ranges)
    return all(abs(only.value.value - was) <= abs(each - was) for each in nearest)


def _once_given(problem: SolvingProblem) -> list[Problem]:
    """Every value tried is a given one, so `has` may take the rules another way than it does in the case."""
    absent = [each.label for each in problem.varied if not is_given(problem.case, each.ref)]
    if not absent or problem.passes(problem.start):
        return []
    with suppress(AnnexureError):
        if check(problem.case).verdict == "pass":
            return [Problem(f"the case complies as it stands, without {listed(absent, most=5)}")]
    return []


def _only_to_be_given(case: Case, values: Iterable[Solved]) -> list[Problem]:
    """These would otherwise seem to change nothing."""
    unmoved = [each for each in values if each.was and each.was.value == each.value.value]
    names = listed([each.input for each in unmoved if not is_given(case, each.ref)], most=5)
    return [Problem(f"the change to {names} is to give it in the case, at the value of its default")] * bool(names)


def _close_calls(problem: SolvingProblem, is_allowed_for: Callable[[Sequence[Exact]], bool]) -> list[str]:
    """Values that the checker cannot call are ruled out of a search, but that does not show that they fail.

    Every inexact limit has such values beside it, so those that the answer would hold of either way are no matter.
    """
    if problem.has_undecided:
        return [_UNDECIDED]
    return [] if all(map(is_allowed_for, list(problem.close_calls))) else [_TOO_CLOSE]


def _absences_not_tried(problem: SolvingProblem) -> list[str]:
    names = listed(problem.absences_noticed, most=5)
    return [f"leaving {names} out of the case was not tried, and might change the answer"] * bool(names)


def _made_up_starts(problem: SolvingProblem) -> list[Problem]:
    """With no objective, the change is measured from these."""
    unset = [each for each in problem.varied if each.current is None and not problem.objective]
    starts = listed([f"{each.label} = {Figure(each.start, each.slot.type.unit)}" for each in unset], most=5)
    return [Problem(f"change was measured from {starts}, for want of an exact value in the case")] * bool(unset)


def _nothing(problem: SolvingProblem, conflicts: Sequence[Conflict], doubts: Sequence[str]) -> SolveResult:
    cautions = [*_close_calls(problem, lambda _: False), *doubts]
    cautions += [_UNCOVERED] if cautions and not problem.is_covered else []
    conflicts = _unmet_as_it_stands(problem.case) if cautions else conflicts
    return SolveResult(
        problem.case,
        False,
        conflicts=() if list(conflicts) == [SOMETHING_APPLIES] else tuple(conflicts),
        warnings=(*problem.case.warnings, *_explained(problem, cautions), *_lacking(problem), *_once_given(problem)),
        is_certain=not cautions,
        is_proven=not cautions,
    )


def _unmet_as_it_stands(case: Case) -> list[Conflict]:
    """Not at the search's start, which has a value for each varied input even where the case has none."""
    try:
        findings, causes = weigh_all(Evaluator(case.rulebook, case.inputs))
    except AnnexureError:
        return []
    return unmet_of(each for each in findings if each.status == "fail" or not causes)


def _doubts_of_nothing(finder: RangeFinder, has_stretches: bool) -> list[str]:
    if finder.is_complete and not has_stretches:
        return [_IRRATIONAL] * finder.needs_an_irrational
    return [_ONLY_SAMPLES]


def _range(problem: SolvingProblem) -> SolveResult:
    finder = RangeFinder(problem)
    stretches = finder.stretches()
    if not stretches or (value := finder.choice(stretches)) is None:
        return _nothing(problem, finder.conflicts(), _doubts_of_nothing(finder, bool(stretches)))
    cautions = _close_calls(problem, partial(finder.is_at_an_end, stretches))
    cautions += [] if finder.is_complete else [_SAMPLED]
    result = _answer(problem, [_solved(problem.varied[0], value, stretches)], cautions)
    if finder.is_complete and not finder.holds_between_steps(stretches):
        return replace(result, warnings=(*result.warnings, Problem(_ONLY_ON_STEPS)))
    return result


def _optimum(problem: SolvingProblem, direction: int) -> SolveResult:
    # Imported here, since SciPy is slow to load.
    from annexure.analysis.solving.optimum import Optimiser

    objective, branches = problem.objective, problem.branches
    if objective and not branches[0].path and type(branches[0].objective) is not Term:
        raise no_answer("the objective does not depend on the varied inputs", "check the objective, and --vary")
    optimiser = Optimiser(problem, direction)
    optimiser.run()
    if optimiser.best is None:
        return _nothing(
            problem, optimiser.conflicts(), _absences_not_tried(problem) if optimiser.is_impossible else [_SEARCHED]
        )
    left_out = [*_close_calls(problem, optimiser.is_within_the_gap), *_absences_not_tried(problem)]
    values, gap = optimiser.best.values, None if left_out else optimiser.gap
    cautions = (
        [] if optimiser.is_as_good_as_best else [_WITHIN_TOLERANCE if optimiser.tolerant_equalities else _UNPROVEN]
    )
    cautions += left_out if problem.is_covered else [*left_out, _UNCOVERED]
    result = _answer(problem, [_solved(*pair) for pair in zip(problem.varied, values, strict=True)], cautions)
    reached = objective and figure_of(Evaluator(problem.case.rulebook, problem.inputs_at(values)), objective)
    # Two digits are enough, and rounding up keeps it true.
    unit = reached.shown_in if reached else PLAIN
    gap = gap and round_up(gap, unit.scale * Fraction(10) ** (magnitude(gap / unit.scale) - 1))
    shown = None if gap is None else Figure(gap, unit)
    warnings = (*result.warnings, *_made_up_starts(problem), *sign_changes(result.values))
    return replace(result, objective=reached, gap=shown, is_proven=gap == 0, warnings=warnings)


def _fixes(case: Case, step: Any) -> SolveResult:
    result = check(case)
    if result.verdict == "pass":
        return SolveResult(case, True, solution=case, warnings=result.warnings, is_proven=True)
    failing = [each for each in result.requirements if each.status in ("fail", "undecided")]
    refs, is_proposed = suspects(case, result.run, failing), proposed_by(result.run)
    # The business's own have an allowance to themselves, so that the others cannot crowd them out.
    own = [ref for ref in refs if is_proposed and is_proposed(*ref)]
    tried = list(dict.fromkeys([*refs[:_MOST_FIXES_TRIED], *own[:_MOST_FIXES_TRIED]]))
    # An inexact default gives nothing to measure a change from, so it is only named among the doubts.
    outcomes = {each.ref: _fix(case, each) for each in _each_alone(case, tried, step) if each.current is not None}
    fixes = [
        replace(fix, is_proposed=is_proposed(*ref) if is_proposed else None)
        for ref, (fix, _) in outcomes.items()
        if fix
    ]
    fixes.sort(key=_relative_change)
    doubted = [result.run.name_of(ref) for ref in refs if ref not in outcomes or not outcomes[ref][1]]
    doubt = (
        f"there may be other fixes, or smaller ones, since not every value was settled for {listed(doubted, most=5)}"
    )
    cautions = [Problem(doubt)] if doubted else []
    return SolveResult(
        case,
        bool(fixes),
        fixes=tuple(fixes),
        conflicts=() if fixes else tuple(unmet_of(failing)),
        warnings=(*result.warnings, *cautions, *_fractions_in(fixes), *_only_to_be_given(case, fixes)),
        is_certain=False,
        is_proven=bool(fixes) and not doubted,
    )


def _each_alone(case: Case, refs: Sequence[Ref], step: Any) -> list[SolvedInput]:
    """The step is for those whose unit it fits. It is an error only if it fits none of its own sort."""
    varied, refusals, is_used = solved_inputs(case, refs, None), [], False
    is_a_rate = step is not None and _is_a_rate(case, step)
    for at, each in enumerate(varied):
        if step is not None and each.slot.type.unit.is_rate == is_a_rate:
            try:
                (varied[at],), is_used = solved_inputs(case, [each.ref], step), True
            except AnnexureError as refusal:
                refusals.append(refusal)
    if refusals and not is_used:
        raise refusals[0]
    return varied


def _is_a_rate(case: Case, step: Any) -> bool:
    """However it is spelt, as `5 bps` and `0.1%/year` are."""
    with suppress(Fault):
        return bool(Gathering(case.rulebook).converter.typed(Cell(step), quantity(Unit.of(PERCENT))))
    return "%" in str(step) or "bp" in str(step)


def _fix(case: Case, varied: SolvedInput) -> tuple[Solved | None, bool]:
    """The least change to one input that complies, and whether it is proved that there is no smaller."""
    ref, is_rate = varied.ref, varied.slot.type.unit.is_rate
    try:
        problem = SolvingProblem(case, [varied])
        explore(problem)
    except AnnexureError:
        return None, False
    finder = RangeFinder(problem)
    stretches = finder.on_known_branches()
    cell = case.inputs[ref[0]].cells.get(ref[1], Cell("")) if ref[0] in case.inputs else Cell("")
    value = finder.choice(stretches, max(_places_given(cell, varied), 2 * is_rate)) if stretches else None
    is_proved = finder.is_complete and not _close_calls(problem, partial(finder.is_at_an_end, stretches))
    if value is None:
        return None, is_proved
    # Without a proof, a gap between stretches may be only where the search did not go.
    known = [each for each in stretches if is_proved or each.nearest(value) == value]
    return _solved(varied, value, known), is_proved


def _places_given(cell: Cell, varied: SolvedInput) -> int:
    """The decimals of the declared unit that its digits reach: in $/kWh, two for both `$0.25/kWh` and `25 c/kWh`."""
    if not (numeral := re.search(r"\.?\d[\d.,]*", cell.written)):
        return 0
    if not varied.current:
        return len(numeral[0].partition(".")[2])
    digits = re.sub(r"\D", "", numeral[0]).lstrip("0")
    return max(0, len(digits) - 1 - magnitude(varied.current / varied.one))


def _relative_change(fix: Solved) -> Any:
    """From zero, it is measured against one of the declared unit, as it is where several inputs are varied."""
    if fix.was is None:
        return 0
    return abs(fix.value.value - fix.was.value) / Fraction(abs(fix.was.value) or fix.was.shown_in.scale)
