"""The notes and warnings of a run. They have no effect on a verdict."""

from __future__ import annotations

from dataclasses import dataclass

from annexure.analysis.fits import fit_warnings
from annexure.analysis.left_out import blanks_passed_over
from annexure.analysis.measures import unit_shown
from annexure.engine.evaluator import Evaluator
from annexure.errors import Problem, cite, listed
from annexure.inputs.case import Case
from annexure.rulebook import types
from annexure.rulebook.closures import settled
from annexure.rulebook.model import Remark
from annexure.values.collections import Key
from annexure.values.display import show
from annexure.values.unknown import Unknown


@dataclass(frozen=True)
class Note:
    """What a rulebook's `note` statement says about a case. One with no `name` is about how the inputs were read."""

    name: str
    clause: str | None
    text: str


def remarks(case: Case, run: Evaluator) -> tuple[tuple[Note, ...], tuple[Problem, ...]]:
    """The rulebook's notes, and every warning of the run. A remark whose inputs are not given is left unsaid."""
    warnings = [*case.warnings, *_defaults_used(run), *blanks_passed_over(run)]
    notes = []
    for remark in case.rulebook.every(Remark):
        for index in run.instances(remark):
            if isinstance(index, Unknown) or (text := remark_text(run, remark, index)) is None:
                continue
            if remark.keyword == "note":
                notes.append(Note(remark.name, remark.clause, text))
            else:
                warnings.append(Problem(text + (f" ({cite(remark.clause)})" if remark.clause else "")))
    notes += [Note("", None, text) for text in case.notes]
    return tuple(notes), tuple(dict.fromkeys([*warnings, *fit_warnings(run)]))


def remark_text(run: Evaluator, remark: Remark, index: Key) -> str | None:
    variables, signature = run.variables_of(remark, index), run.rulebook.checker.general(remark.name)
    if remark.when is not None and run.evaluate(remark.when, variables) is not True:
        return None
    values = [settled(run.evaluate(part, variables)) for part in remark.parts]
    if any(isinstance(value, Unknown) for value in values):
        return None
    units = [
        unit_shown(run, types.unit_of(signature.type_of(part)), [part], variables, signature) for part in remark.parts
    ]
    return "".join(
        value if isinstance(value, str) else show(value, unit) for value, unit in zip(values, units, strict=True)
    )


def _defaults_used(run: Evaluator) -> list[Problem]:
    used = [run.name_of(ref) for ref in run.steps if ref[0] in run.rulebook.inputs]
    return [Problem(f"not given, so the rulebook's default was used: {listed(used)}")] if used else []
