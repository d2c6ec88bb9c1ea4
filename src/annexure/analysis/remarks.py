"""The notes and warnings of a run. They have no effect on a verdict."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from annexure.analysis.fits import fit_warnings
from annexure.analysis.left_out import blanks_passed_over
from annexure.analysis.measures import unit_shown
from annexure.analysis.provenance import calendar_of
from annexure.engine.evaluator import Evaluator
from annexure.errors import Problem, cite, listed
from annexure.inputs.case import Case
from annexure.rulebook import types
from annexure.rulebook.amended import caution
from annexure.rulebook.closures import settled
from annexure.rulebook.model import Remark, Result, Slot
from annexure.values.collections import Key, Value
from annexure.values.display import show
from annexure.values.units import Unit
from annexure.values.unknown import Unknown
from annexure.values.writing import told_apart
from annexure.version import VERSION


@dataclass(frozen=True)
class Note:
    """What a rulebook's `note` says about a case. One with no `name` is about the inputs or the calendar."""

    name: str
    clause: str | None
    text: str
    # The same with its figures as a regulator writes them, where the rulebook supplies figures.
    display: str = field(default="", repr=False, compare=False)
    is_about_calendar: bool = field(default=False, repr=False, compare=False)
    outdated_by: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def caption(self) -> str:
        """Its text, with a caution if an amendment may have made it untrue. `display` has that too."""
        return self.text + caution(self.outdated_by)


def remarks(case: Case, run: Evaluator) -> tuple[tuple[Note, ...], tuple[Problem, ...]]:
    """The rulebook's notes, and every warning of the run. A remark whose inputs are not given is left unsaid."""
    warnings = [*case.warnings, *_defaults_used(run), *_not_as_stated(run), *blanks_passed_over(run)]
    notes = []
    for remark in (each for each in case.rulebook.every(Remark) if not isinstance(each, Result)):
        for index in run.instances(remark):
            if isinstance(index, Unknown) or (parts := _parts(run, remark, index)) is None:
                continue
            display = "".join(told_apart(parts)) + caution(remark.text_outdated_by)
            if remark.keyword == "note":
                notes.append(
                    Note(remark.name, remark.clause, _in_notation(parts), display, False, remark.text_outdated_by)
                )
            else:
                warnings.append(Problem(display + (f" ({cite(remark.clause)})" if remark.clause else "")))
    notes += [Note("", None, text) for text in case.notes]
    notes += [Note("", None, text, is_about_calendar=True) for text in holidays_skipped(run)]
    return tuple(notes), tuple(dict.fromkeys([*warnings, *fit_warnings(run)]))


def remark_text(run: Evaluator, remark: Remark, index: Key) -> str | None:
    return None if (parts := _parts(run, remark, index)) is None else _in_notation(parts)


def _in_notation(parts: list[tuple[Value, Unit, str]]) -> str:
    return "".join(value if isinstance(value, str) else show(value, unit) for value, unit, _ in parts)


def _parts(run: Evaluator, remark: Remark, index: Key) -> list[tuple[Value, Unit, str]] | None:
    """Each with its unit and kind. None if the remark is not made."""
    variables, signature = run.variables_of(remark, index), run.rulebook.checker.general(remark.name)
    if remark.when is not None and run.evaluate(remark.when, variables) is not True:
        return None
    values = [settled(run.evaluate(part, variables)) for part in remark.parts]
    if any(isinstance(value, Unknown) for value in values):
        return None
    kinds = [signature.type_of(part) for part in remark.parts]
    return [
        (value, unit_shown(run, types.unit_of(kind), [part], variables, signature), types.kind_of(kind))
        for value, part, kind in zip(values, remark.parts, kinds, strict=True)
    ]


def _defaults_used(run: Evaluator) -> list[Problem]:
    used = [run.name_of(ref) for ref in run.steps if ref[0] in run.rulebook.inputs]
    return [Problem(f"not given, so the rulebook's default was used: {listed(used)}")] if used else []


def _not_as_stated(run: Evaluator) -> Iterator[Problem]:
    """A definition's stated type fixes only its unit, so `let half : integer` can come to 3.5."""
    stated = {name: each for name, each in run.rulebook.definitions.items() if each.stated_type}
    for ref, step in run.steps.items() if stated else ():
        entry = stated.get(ref[0])
        if entry is None or entry.stated_type is None or isinstance(step.value, Unknown):
            continue
        if misfit := Slot(entry.name, entry.stated_type).misfit(step.value):
            message = f"{run.name_of(ref)} comes to {show(step.value)}, which {misfit}"
            yield Problem(message, entry.place, "amend its formula, or the type that it states")
            del stated[entry.name]


def holidays_skipped(run: Evaluator) -> Iterator[str]:
    """The same rules and case can give another verdict with another version of the calendar."""
    if (calendar := calendar_of(run)) is None:
        return
    for region, holidays in calendar.skipped.items():
        names = [f"{day} ({name})" for day, name in holidays]
        yield (
            f"Business days in {region} skipped {listed(names, most=len(names)) if names else 'no public holiday'}, "
            f"by version {calendar.version} of the `holidays` calendar and Annexure {VERSION}."
        )
