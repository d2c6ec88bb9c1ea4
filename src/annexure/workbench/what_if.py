"""Trying other figures on a case, which stays as it is."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from annexure.analysis.breaches import breaches_of
from annexure.analysis.check import CheckResult, check
from annexure.analysis.figures import Figure
from annexure.analysis.proposed import proposed_by
from annexure.analysis.solving.fixes import read_for
from annexure.analysis.solving.solve import Solved, SolveResult, is_least_change, sign_changes, solve
from annexure.engine.exact.run import Ref
from annexure.errors import AnnexureError, Problem, cite
from annexure.inputs.case import Case, number_references
from annexure.reports import phrases
from annexure.reports.breach_phrases import told
from annexure.reports.solving_phrases import why_nothing_complies
from annexure.values.numbers import round_half_away
from annexure.workbench.dropped import with_changes
from annexure.workbench.folder import Folder
from annexure.workbench.loading import case_of
from annexure.workbench.messages import Question, Reply, problem_json, refusal

_MOST_LEVERS, _MOST_TRACED, _MOST_BREACHES, _MOST_SCENARIOS = 5000, 50, 12, 20
# The scenarios first offered: so many per cent of a figure, or for a rate so many points.
_MOVES = [Fraction(halves, 200) for halves in (-2, -1, 0, 1, 2)]
# Tables, flags, defaults and figures on a branch that is not taken may be proposed too, but are not varied.
_TRIED = "the proposed figures that were tried"


def outcome(result: CheckResult) -> Reply:
    """The verdict in brief."""
    is_calculation = phrases.is_calculation(result)
    unmet = [each for each in result.requirements if each.status in ("fail", "undecided")]
    single = [(table, table.rows[0]) for table in result.results if len(table.rows) == 1]
    return {
        "status": "none" if is_calculation else result.verdict,
        "summary": "These rules calculate, and require nothing." if is_calculation else phrases.summary(result),
        "slip": phrases.first_slip(result),
        "warnings": len(result.warnings),
        "unmet": [each.label + (f" ({cite(each.clause)})" if each.clause else "") for each in unmet[:_MOST_BREACHES]],
        "results": [
            f"{table.caption}: " + ", ".join(f"{each.label} {phrases.result_text(each)}" for each in row.values)
            for table, row in single
        ],
    }


def _told(result: CheckResult) -> Reply:
    """With what it rests on, and each breach as the report tells it."""
    breaches = breaches_of(result)[:_MOST_BREACHES] if result.verdict != "pass" else []
    rulebook = result.case.rulebook
    return outcome(result) | {
        "rulebook": rulebook.title or rulebook.name,
        "made_up": phrases.illustrative(result.case),
        "breaches": [told(rulebook, each)._asdict() for each in breaches],
    }


def verdict(folder: Folder, question: Question) -> Iterator[Reply]:
    yield {"outcome": _told(check(case_of(folder, question)))}


def _figure(case: Case, ref: Ref) -> Figure:
    entry = case.rulebook.inputs[ref[0]]
    return Figure(case.inputs[ref[0]].values[ref[1]], case.rulebook.unit_shown(entry, entry.value, ref[1]))


def _numbers_read(result: CheckResult) -> list[Ref]:
    """In the rulebook's order. A calculation reads its inputs only for its results, so for one all are taken."""
    case, read = result.case, set(result.run.inputs_read())
    return [
        (name, key)
        for name, entry in case.rulebook.inputs.items()
        if name in case.inputs and not entry.columns and entry.value.type.kind in ("number", "integer")
        for key in case.inputs[name].values
        if (name, key) in read or phrases.is_calculation(result)
    ]


def _behind_breaches(result: CheckResult) -> set[Ref]:
    failing = (each for each in result.requirements if each.status == "fail")
    return {ref for each in islice(failing, _MOST_TRACED) for ref in read_for(result.run, each)}


def levers(folder: Folder, question: Question) -> Iterator[Reply]:
    """The numbers that the rules read, and which of them are the business's to change."""
    result = check(case := case_of(folder, question))
    is_proposed, behind, found = proposed_by(result.run), _behind_breaches(result), []
    refs = sorted(_numbers_read(result), key=lambda ref: not (is_proposed and is_proposed(*ref)))
    for name, key in refs[:_MOST_LEVERS]:
        entry, figure = case.rulebook.inputs[name], _figure(case, (name, key))
        found.append(
            {
                "reference": entry.entry_name(key),
                "name": name,
                "words": ", ".join(filter(None, case.rulebook.key_names(entry, key))),
                "description": entry.caption,
                "shown": figure.text(),
                "written": figure.written,
                "is_proposed": bool(is_proposed and is_proposed(name, key)),
                "is_behind_breach": (name, key) in behind,
            }
        )
    yield {"levers": found, "left_out": len(refs[_MOST_LEVERS:]), "outcome": _told(result)}


def _places(figure: Figure) -> int:
    return len((figure.written or "").rstrip("%bp ").partition(".")[2])


def _finest(case: Case, refs: list[Ref]) -> int:
    return max(2, *(_places(_figure(case, ref)) for ref in refs))


def _least_change(case: Case, refs: list[Ref]) -> SolveResult:
    """To as many decimals as the finest of these prices has."""
    figures = [_figure(case, ref) for ref in refs]
    step = "0." + "1".rjust(_finest(case, refs), "0")
    units = {each.shown_in.label if each.shown_in.is_rate else "" for each in figures}
    names = [case.rulebook.inputs[name].entry_name(key) for name, key in refs]
    return solve(case, *names, step=step + units.pop() if len(units) == 1 else None)


def nearest(folder: Folder, question: Question) -> Iterator[Reply]:
    """First the proposed prices that a breach rests on are varied, and failing that all of them."""
    result = check(case := case_of(folder, question))
    if result.verdict == "pass":
        yield {"words": "These figures comply as they stand.", "values": []}
        return
    if (is_proposed := proposed_by(result.run)) is None:
        solved = solve(case)
        words = "The rulebook does not say which figures are the business's to change. Any one of these would do:"
        yield _answer(solved, solved.fixes, words) | {"are_alternatives": True}
        return
    if not (refs := [ref for ref in _numbers_read(result) if is_proposed(*ref)]):
        remedy = "the search varies only numbers that the case gives, outside any table, and that the rules read"
        raise AnnexureError(Problem("there is no proposed figure that the search can vary", None, remedy))
    behind = _behind_breaches(result)
    some = [ref for ref in refs if ref in behind] or refs
    solved = _least_change(case, some)
    if not solved.complies and some != refs:
        solved = _least_change(case, some := refs)
    how = f"No smaller change to {_TRIED} complies, in these decimals."
    how = how if is_least_change(solved) else "A smaller change may also comply."
    if (plainer := _in_own_decimals(case, some, solved)) is not solved:
        solved, how = plainer, "A smaller change may also comply."
    caution = ", but a figure changes sign" if sign_changes(solved.values) else ""
    yield _answer(solved, _moved(solved), f"The exact check passes with these{caution}. {how}")


def _moved(solved: SolveResult) -> tuple[Solved, ...]:
    return tuple(each for each in solved.values if each.was is None or each.value.value != each.was.value)


def _in_own_decimals(case: Case, refs: list[Ref], solved: SolveResult) -> SolveResult:
    """A price in cents should not get five decimals because another, which did not move, has them."""
    moved = [each.ref for each in _moved(solved)]
    if not moved or _finest(case, moved) == _finest(case, refs):
        return solved
    again = _least_change(case, moved)
    return again if again.complies else solved


def _answer(solved: SolveResult, values: tuple[Solved, ...], words: str) -> Reply:
    if not solved.complies:
        words = (
            f"Nothing complies by changing only {_TRIED}, in their present decimals."
            if solved.is_certain
            else "The search found no figures that comply."
        )
        words = f"{words} {why_nothing_complies(solved)}".rstrip()
    known, inputs = check(solved.case).warnings, solved.case.rulebook.inputs
    return {
        "words": words,
        "values": [
            {
                "reference": inputs[each.ref[0]].entry_name(each.ref[1]),
                "was": each.was.text(60) if each.was else "",
                "shown": each.value.text(60),
                "written": each.value.written,
            }
            for each in values
        ],
        "warnings": [problem_json(each, "warning") for each in solved.warnings if each not in known],
    }


def _around(case: Case, written: str) -> list[str]:
    """A few values either side of the case's, to its own decimals."""
    ref = next(iter(number_references(case, [written], "scenarios of", "vary")))
    figure = _figure(case, ref)
    unit, is_whole = figure.shown_in, case.rulebook.inputs[ref[0]].value.type.kind == "integer"
    step = (
        1
        if is_whole
        else unit.scale / Fraction(10) ** max(_places(figure), 1 if abs(figure.value) >= 20 * unit.scale else 3)
    )
    moved = (figure.value + (move if unit.is_rate else move * abs(figure.value)) for move in _MOVES)
    return list(dict.fromkeys(Figure(round_half_away(each, step), unit).written or "" for each in moved))


def scenarios(folder: Folder, question: Question) -> Iterator[Reply]:
    """They are few, so each has the exact check, which also names what is breached."""
    case = case_of(folder, question)
    values = question.values[:_MOST_SCENARIOS] or _around(case, question.expression)
    rows = []
    for value in values:
        try:
            rows.append({"value": value, "outcome": outcome(check(with_changes(case, {question.expression: value})))})
        except AnnexureError as error:
            rows.append({"value": value} | refusal(error.problems))
    yield {"scenarios": rows}
