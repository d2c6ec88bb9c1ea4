"""What one version of a statement gives, and a witness that two versions differ."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any, NamedTuple

from annexure.analysis.figures import Figure
from annexure.analysis.findings import finding_of
from annexure.analysis.measures import unit_of_figure
from annexure.analysis.remarks import remark_text
from annexure.engine.evaluator import Evaluator
from annexure.errors import TooClose
from annexure.rulebook import model, types
from annexure.rulebook.closures import settled
from annexure.values.collections import Items, Kept, Key, Row, Value, as_exact
from annexure.values.compare import equal
from annexure.values.display import PLACES
from annexure.values.lookups import Lookup
from annexure.values.unknown import Unknown, unknown_among

_UNSAID = "nothing is said"
_NOISE = 1e-9


class Showing(IntEnum):
    """What a witness shows, from the least to the most.

    One version refuses the case; or only one has the figure; or both have it, and it moves.
    """

    REFUSAL = 0
    ABSENCE = 1
    MOVEMENT = 2


class Gist(NamedTuple):
    """A result's `labels` say which of its figures is which."""

    keyword: str
    figures: tuple[Figure, ...]
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """A `figure`, or else a `status`: a requirement's, `no value`, `accepted` or `refused`. `detail` adds to it."""

    figure: Figure | None = None
    status: str | None = None
    detail: str = ""
    places: int = PLACES
    # For a remark, what it says apart from its wording.
    gist: Gist | None = None

    def __str__(self) -> str:
        text = self.figure.text(self.places) if self.figure else self.status or ""
        text = f'"{text}"' if self.gist else "not said" if text == _UNSAID else text
        return f"{text} ({self.detail})" if self.detail else text


@dataclass(frozen=True)
class Witness:
    """Inputs on which `expression` comes out differently. `inputs` has a figure for each value, or a table's rows.

    `cases` holds them again for the old and the new rulebook, as `make_case` takes them. `made_up` names those of the
    inputs that are not from a case, and `source` is the case that the others are from.
    """

    expression: str
    inputs: Mapping[str, Figure | list[dict[str, Figure]]]
    old: Outcome
    new: Outcome
    cases: tuple[dict[str, Any], dict[str, Any]]
    made_up: tuple[str, ...] = ()
    source: str | None = None
    showing: Showing = Showing.MOVEMENT

    @property
    def name(self) -> str:
        return statement_of(self.expression)


def statement_of(expression: str) -> str:
    """Its name, without indices or a field."""
    return re.split(r"[\[(.]", expression)[0]


def outcome_of(run: Evaluator, entry: model.Declared, key: Key, kind: types.Type | None = None) -> Outcome | None:
    """None where there is no telling: an input is missing, or a comparison is too close to call."""
    if isinstance(entry, model.Requirement | model.Remark) and key not in (instances := list(run.instances(entry))):
        is_said = isinstance(entry, model.Remark)
        return None if unknown_among(instances) else Outcome(status=_UNSAID if is_said else "not applicable")
    if isinstance(entry, model.Remark):
        return _said(run, entry, key)
    if isinstance(entry, model.Requirement):
        weighing = run.weigh_at(entry, key)
        value = weighing.holds
        if not isinstance(value, Unknown):
            finding = finding_of(run, entry, key, weighing)
            detail = f"headroom {singular(str(finding.headroom))}" if finding.headroom else ""
            return Outcome(status=finding.status, detail=detail)
    else:
        value = settled(run.figure(entry.name, key))
    if isinstance(value, Unknown):
        if isinstance(entry, model.Input) and entry.default is None and value.causes[0].kind == "missing":
            return Outcome(status="refused", detail="where it is needed and not given")
        faults = [cause.problem.message for cause in value.causes if cause.kind == "fault"]
        return Outcome(status="no value", detail=faults[0]) if len(faults) == len(value.causes) else None
    if isinstance(entry, model.Input):
        kind = entry.value.type
    unit = types.unit_of(kind or run.rulebook.checker.general(entry.name).result)
    return Outcome(Figure(value, unit_of_figure(run, unit, (entry.name, key))))


def singular(amount: str) -> str:
    """Headroom between dates is in a unit called `days`."""
    return re.sub(r"^([+-]?1) days$", r"\1 day", amount)


def _said(run: Evaluator, remark: model.Remark, key: Key) -> Outcome | None:
    variables = run.variables_of(remark, key)
    if remark.when is not None and run.evaluate(remark.when, variables) is False:
        return Outcome(status=_UNSAID)
    if (text := remark_text(run, remark, key)) is None:
        return None
    kinds = run.rulebook.checker.general(remark.name)
    figures = [
        Figure(settled(run.evaluate(each, variables)), types.unit_of(kinds.type_of(each))) for each in remark.figures
    ]
    labels = remark.labels if isinstance(remark, model.Result) else ()
    text = _labelled(labels, figures) or text
    return Outcome(
        status=text, detail="a warning" * (remark.keyword == "warn"), gist=Gist(remark.keyword, tuple(figures), labels)
    )


def _labelled(labels: Sequence[str], figures: Sequence[Figure]) -> str:
    return ", ".join(f"{label} {figure}" for label, figure in zip(labels, figures, strict=False))


def in_base_units(figure: Figure) -> Figure:
    return Figure(figure.raw, figure.shown_in.base)


def _with_base_units(outcome: Outcome, gist: Gist) -> Outcome:
    figures = list(map(in_base_units, gist.figures))
    if gist.labels:
        return replace(outcome, status=_labelled(gist.labels, figures))
    return replace(outcome, detail=", ".join(filter(None, (outcome.detail, *map(str, figures)))))


def told_apart(old: Outcome, new: Outcome) -> tuple[Outcome, Outcome]:
    """With as many digits as it takes to show that they differ."""
    if old.figure and new.figure and look_alike(old.figure, new.figure):
        old, new = (Outcome(in_base_units(each)) for each in (old.figure, new.figure))
    if old.gist and new.gist and any(look_alike(was, now) for was in old.gist.figures for now in new.gist.figures):
        old, new = _with_base_units(old, old.gist), _with_base_units(new, new.gist)
    while str(old) == str(new) and old.places < 100:
        old, new = (replace(each, places=each.places + 4) for each in (old, new))
    return old, new


def look_alike(old: Figure, new: Figure) -> bool:
    """Whether one word stands for two units, so that a fall from 2 TJ could read as a rise to 4 TJ."""
    return old.shown_in != new.shown_in and (str(old) == str(new) or old.shown_in.label == new.shown_in.label)


def differ(old: Outcome, new: Outcome, renames: Mapping[str, str]) -> bool:
    if old.gist is not None and new.gist is not None:
        return _gists_differ(old.gist, new.gist, renames)
    if old.figure is None or new.figure is None:
        return old.status != new.status
    return measure_differs(old.figure, new.figure, renames) or values_differ(old.figure.raw, new.figure.raw)


def measure_differs(old: Figure, new: Figure, renames: Mapping[str, str]) -> bool:
    """A renamed unit measures what it did, and nothing is nothing in any unit."""
    dimension = {renames.get(name, name): power for name, power in old.shown_in.dimension}
    return bool(old.is_number and old.value and dimension != dict(new.shown_in.dimension))


def _gists_differ(old: Gist, new: Gist, renames: Mapping[str, str]) -> bool:
    if old.keyword != new.keyword or len(old.figures) != len(new.figures):
        return True
    return _shared_figures_differ(old, new, renames)


def _shared_figures_differ(old: Gist, new: Gist, renames: Mapping[str, str]) -> bool:
    columns = paired_columns(old.labels, new.labels) if old.labels else [(at, at) for at in range(len(old.figures))]
    return any(differ(Outcome(old.figures[was]), Outcome(new.figures[now]), renames) for was, now in columns)


def paired_columns(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of those that both versions of a result have. Labels are only wording, unless a column moves."""
    by_label = [(at, new.index(label)) for at, label in enumerate(old) if label in new]
    if len(old) == len(new) and all(was == now for was, now in by_label):
        return [(at, at) for at in range(len(old))]
    return by_label


def showing_of(old: Outcome, new: Outcome, renames: Mapping[str, str]) -> Showing:
    """Of two that differ."""
    statuses = {old.status, new.status}
    if "refused" in statuses:
        return Showing.REFUSAL
    if statuses & {"no value", _UNSAID}:
        return Showing.ABSENCE
    if old.gist and new.gist and old.gist.labels and new.gist.labels:
        return Showing.MOVEMENT if _shared_figures_differ(old.gist, new.gist, renames) else Showing.ABSENCE
    return Showing.MOVEMENT


def _entries_differ(ours: Mapping[Kept, Value], theirs: Mapping[Kept, Value]) -> bool:
    return ours.keys() != theirs.keys() or any(values_differ(ours[key], theirs[key]) for key in ours)


def _fits_differ(ours: Mapping[str, Value], theirs: Mapping[str, Value]) -> bool:
    """An objective that cancels to nothing is left with the noise of floating point, which is no difference."""
    if abs(float(as_exact(ours["objective"]) - as_exact(theirs["objective"]))) < _NOISE:
        theirs = {**theirs, "objective": ours["objective"]}
    return _fields_differ(ours, theirs)


def _rows_differ(ours: Row, theirs: Row) -> bool:
    """One row of one table may be read with other capitals, which a report has no way to show."""
    is_one_table = ours.table == theirs.table
    fields = {name: cell for name, cell in ours.fields.items() if not (is_one_table and isinstance(cell, str))}
    return ours.number != theirs.number or _fields_differ(fields, theirs.fields)


def _fields_differ(ours: Mapping[str, Value], theirs: Mapping[str, Value]) -> bool:
    """Of those that both have."""
    return any(values_differ(ours[name], theirs[name]) for name in ours if name in theirs)


def values_differ(first: Value, second: Value) -> bool:
    """Only where that is certain."""
    if isinstance(first, Items) and isinstance(second, Items):
        return len(first) != len(second) or any(map(values_differ, first, second))
    if isinstance(first, Row) and isinstance(second, Row) and (first.number or second.number):
        return _rows_differ(first, second)
    if isinstance(first, Row) and isinstance(second, Row):
        return _fits_differ(first.fields, second.fields)
    if isinstance(first, Lookup) and isinstance(second, Lookup):
        return _entries_differ(first.entries, second.entries)
    if not (Figure(first).is_number and Figure(second).is_number):
        return type(first) is not type(second) or bool(first != second)
    try:
        return not equal(first, second)
    except TooClose:
        return False
