"""`solve`: which question is being asked, and the answer once the exact checker has passed it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from annexure.analysis.check import check
from annexure.analysis.evaluate import figure_of
from annexure.analysis.figures import Figure
from annexure.analysis.solving.constraints import Constraint, alternatives_of
from annexure.analysis.solving.problem import Conflict, SolvedInput, SolvingProblem, conflict_of, no_answer
from annexure.analysis.solving.ranges import RangeFinder
from annexure.engine.backends.exact import exact_value
from annexure.engine.backends.linear import lines_of
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import Operand, Term
from annexure.errors import AnnexureError, Fault, Place, Problem
from annexure.files import Source
from annexure.inputs.case import Case, number_references
from annexure.inputs.cells.cell import Cell
from annexure.inputs.gathering import Gathering
from annexure.rulebook.loading import Formula, read_formula
from annexure.rulebook.types import is_whole, quantity
from annexure.stack import room_to_recurse
from annexure.values.collections import as_exact
from annexure.values.numbers import Exact, midpoint

_MOST_FIXES_TRIED = 300
_SAMPLED = "these requirements are not all ratios of polynomials in the input, so its range was found by sampling"
_UNPROVEN = "these values comply, but they were found by a search, so better ones may exist"
_ASSUMED = "an index, a label, a sample or a `find` depends on a varied input, and was kept as the case has it"


@dataclass(frozen=True)
class Solved:
    """`ranges` are the compliant stretches, where a single input was varied. None at an end is no limit."""

    input: str
    value: Figure
    was: Figure | None
    ranges: tuple[tuple[Figure | None, Figure | None], ...] = ()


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
        case, [_varied(case, ref, step) for ref in number_references(case, vary, "--vary", "vary")], objective
    )
    if len(problem.varied) == 1 and objective is None:
        return _range(problem)
    return _optimum(problem, objective, -1 if maximise else 1)


def _varied(case: Case, ref: Ref, step: Any) -> SolvedInput:
    entry = case.rulebook.inputs[ref[0]]
    unit = case.rulebook.unit_shown(entry, entry.value, ref[1])
    slot = entry.value._replace(type=replace(entry.value.type, unit=unit))
    try:
        size = None if step is None else as_exact(Gathering(case.rulebook).converter.typed(Cell(step), quantity(unit)))
        if size is not None and size <= 0:
            raise Fault("the step must be above zero", "give a step such as 0.01")
    except Fault as fault:
        raise AnnexureError(fault.at(Place(f"--step {step}"))) from None
    if is_whole(slot.type):
        size = Fraction(size or 1).numerator
    current = Evaluator(case.rulebook, case.inputs).figure(*ref)
    return SolvedInput(ref, slot, current if type(current) is int or type(current) is Fraction else None, size)


def _solved(varied: SolvedInput, value: Exact, stretches: Sequence[Sequence[Exact | None]] = ()) -> Solved:
    def figure(number: Exact | None) -> Figure | None:
        return None if number is None else Figure(number, varied.slot.type.unit)

    ranges = tuple((figure(low), figure(high)) for low, high in stretches)
    return Solved(varied.label, Figure(value, varied.slot.type.unit), figure(varied.current), ranges)


def _answer(problem: SolvingProblem, values: Sequence[Solved], cautions: Sequence[str]) -> SolveResult:
    case = problem.case
    changes = {**case.changes, **{each.input: each.value.written for each in values}}
    solution = replace(
        case, inputs=problem.inputs_at([each.value.value for each in values]), changes=changes, claims=()
    )
    warnings = (*check(solution).warnings, *map(Problem, cautions))
    return SolveResult(case, True, tuple(values), solution=solution, warnings=warnings)


def _range(problem: SolvingProblem) -> SolveResult:
    finder = RangeFinder(problem)
    stretches = finder.stretches()
    cautions = [] if finder.is_complete else [_SAMPLED]
    if not stretches:
        warnings = (*problem.case.warnings, *map(Problem, cautions))
        return SolveResult(
            problem.case, False, conflicts=tuple(finder.conflicts()), warnings=warnings, is_certain=finder.is_complete
        )
    return _answer(problem, [_solved(problem.varied[0], finder.choice(stretches), stretches)], cautions)


def _optimum(problem: SolvingProblem, objective: Formula | None, direction: int) -> SolveResult:
    case, cautions = problem.case, [_ASSUMED] * problem.assumed
    if beyond := problem.beyond_reach:
        conflicts, warnings = tuple(map(conflict_of, beyond)), (*case.warnings, *map(Problem, cautions))
        return SolveResult(case, False, conflicts=conflicts, warnings=warnings, is_certain=not problem.assumed)
    if objective and type(problem.objective) is not Term:
        raise no_answer("the objective does not depend on the varied inputs", "check the objective, and --vary")
    aim = None if objective is None else direction * problem.graph.operand(problem.objective)
    solvers = [_solver(problem, constraints, aim) for constraints in alternatives_of(problem)]
    try:
        found = [values for solver in solvers if (values := next(filter(problem.passes, solver.candidates()), None))]
    except AnnexureError:
        # That the objective has no limit would be shown only for the case as it stands.
        if not problem.assumed:
            raise
        raise no_answer(f"no best value was found, since {_ASSUMED}", "vary one input, to see its range") from None
    is_proven = all(solver.is_proven for solver in solvers) and not problem.assumed
    if not found:
        warnings = (*case.warnings, *map(Problem, cautions))
        return SolveResult(case, False, conflicts=_conflicts(solvers), warnings=warnings, is_certain=is_proven)

    def cost(values: list[Exact]) -> Any:
        if aim is not None:
            return midpoint(exact_value(aim, problem.leaves(values)))
        return sum(abs((value - each.start) / each.size) for each, value in zip(problem.varied, values, strict=True))

    values = min(found, key=cost)
    solved = [_solved(each, value) for each, value in zip(problem.varied, values, strict=True)]
    result = _answer(problem, solved, cautions + [_UNPROVEN] * (not is_proven))
    reached = objective and figure_of(Evaluator(case.rulebook, problem.inputs_at(values)), objective)
    return replace(result, objective=reached or None)


def _solver(problem: SolvingProblem, constraints: list[Constraint], aim: Operand | None) -> Any:
    positions = {each.ref: position for position, each in enumerate(problem.varied)}
    values = [each.margin for each in constraints] + [each.tolerance for each in constraints]
    lines = lines_of([*values, 0 if aim is None else aim], positions)
    if lines is None:
        from annexure.analysis.solving.general import GeneralSolver

        return GeneralSolver(problem, constraints, aim)
    from annexure.analysis.solving.linear import LinearSolver

    return LinearSolver(problem, constraints, lines[:-1], None if aim is None else lines[-1])


def _conflicts(solvers: list[Any]) -> tuple[Conflict, ...]:
    """Drops each requirement in turn, and keeps it only if the rest could then be met."""

    def can_be_met(sources: list[Conflict]) -> bool:
        return any(
            solver.is_feasible([position for position, each in enumerate(solver.constraints) if each.source in sources])
            for solver in solvers
        )

    kept = list(dict.fromkeys(each.source for solver in solvers for each in solver.constraints))
    if can_be_met(kept):
        raise no_answer(
            "the solver's answers all fell short of the exact checker",
            "try a finer --step, give an equality a tolerance, or vary fewer inputs",
        )
    for spared in kept[::-1]:
        if not can_be_met(rest := [source for source in kept if source != spared]):
            kept = rest
    return tuple(kept)


def _fixes(case: Case, step: Any) -> SolveResult:
    result = check(case)
    run, failing = result.run, [each for each in result.requirements if each.status in ("fail", "undecided")]
    if not failing:
        return SolveResult(case, result.verdict == "pass", solution=case, warnings=result.warnings)
    behind = [_inputs_behind(run, (each.name, each.index)) for each in failing]
    fixes = []
    for ref in [ref for ref in behind[0] if all(ref in others for others in behind[1:])][:_MOST_FIXES_TRIED]:
        slot = case.rulebook.inputs[ref[0]].value
        cell = case.inputs[ref[0]].cells.get(ref[1], Cell("")) if ref[0] in case.inputs else Cell("")
        if slot.type.kind in ("number", "integer"):
            fits_step = step is not None and slot.type.unit.is_rate == str(step).rstrip().endswith(("%", "bp"))
            problem = SolvingProblem(case, [_varied(case, ref, step if fits_step else None)])
            finder = RangeFinder(problem)
            if not problem.assumed and (stretches := finder.stretches()):
                places = len(cell.written.rstrip("%bp) ").partition(".")[2])
                fixes.append(
                    _solved(
                        problem.varied[0], finder.choice(stretches, max(places, 2 * slot.type.unit.is_rate)), stretches
                    )
                )
    fixes.sort(
        key=lambda fix: abs(fix.value.value - fix.was.value) / Fraction(abs(fix.was.value) or 1) if fix.was else 0
    )
    conflicts = () if fixes else tuple(Conflict(each.label, each.clause) for each in failing)
    return SolveResult(
        case, bool(fixes), fixes=tuple(fixes), conflicts=conflicts, warnings=result.warnings, is_certain=False
    )


def _inputs_behind(run: Evaluator, start: Ref) -> dict[Ref, None]:
    run.figure(*start)
    seen, pending = dict[Ref, None](), [start]
    while pending:
        if (ref := pending.pop()) not in seen:
            seen[ref] = None
            pending += reversed(run.steps[ref].uses) if ref in run.steps else ()
    singles = {name: len(entry.indices) for name, entry in run.rulebook.inputs.items() if not entry.columns}
    return {
        ref: None for ref in seen if singles.get(ref[0]) == len(ref[1]) and type(run.figure(*ref)) in (int, Fraction)
    }
