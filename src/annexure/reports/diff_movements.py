"""What a new version does to a case, as tables of figures in a regulator's writing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from annexure.analysis.check import CheckResult
from annexure.analysis.diffing.diff import DiffResult
from annexure.analysis.diffing.impact import Group, Impact, Movement
from annexure.analysis.diffing.moved_results import MovedResult, moved_results
from annexure.analysis.diffing.outcomes import in_base_units, look_alike, singular
from annexure.analysis.figures import Figure
from annexure.analysis.findings import Status
from annexure.errors import listed
from annexure.rulebook import types
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, round_half_away
from annexure.values.writing import as_written

_LEAST_PLACES, _MOST_PLACES = 2, 40
_DIGITS_OF_A_FIGURE, _DIGITS_OF_A_CHANGE = 3, 2
_MONEY = ("$", "£", "€")
_NO_VALUE = "no value"


class MovedRow(NamedTuple):
    """`parts` split the change among its causes. `expression` is set where the subject can be asked for by name."""

    subject: str
    old: str
    new: str
    change: str = ""
    parts: tuple[tuple[str, str], ...] = ()
    statuses: tuple[Status | None, Status | None] = (None, None)
    expression: str | None = None


class MovedTable(NamedTuple):
    heading: str
    rows: Sequence[MovedRow]


def every_movement(result: DiffResult, impact: Impact) -> list[MovedTable]:
    own, safeguards = (
        [requirement_row(each, result) for each in impact.requirements if is_safeguard(each.name, result) == wanted]
        for wanted in (False, True)
    )
    tables = [
        MovedTable("Requirements, and the change in their headroom", own),
        MovedTable("The drafter's safeguards, and the change in their headroom", safeguards),
        *result_tables(result, impact),
        MovedTable("Figures", [figure_row(each, impact) for each in impact.figures]),
    ]
    return [table for table in tables if table.rows]


def is_safeguard(name: str, result: DiffResult) -> bool:
    """In the latest version that has it."""
    return (result.new.requirements.get(name) or result.old.requirements[name]).safeguard


def requirement_row(movement: Movement, result: DiffResult) -> MovedRow:
    movement = _unmistakable(movement)
    step, statuses = _step_for(movement), (movement.old_status, movement.new_status)
    old_name = next((each.old_name for each in result.changes if each.name == movement.name and each.old_name), None)
    entries = result.old.requirements.get(old_name or movement.name), result.new.requirements.get(movement.name)
    old, new = (
        _standing(status, headroom, step, "not met" if entry and entry.safeguard else "breached")
        for status, headroom, entry in zip(statuses, _in_one_unit(movement), entries, strict=True)
    )
    return MovedRow(movement.expression, old, new, *_change_and_parts(movement, step), statuses, movement.expression)


def _standing(status: Status | None, headroom: Figure | None, step: Exact | None, failing: str) -> str:
    words = {"pass": "met", "fail": failing, "undecided": "too close to call", None: "not in this version"}
    said = words.get(status, "not applicable")
    if headroom is None or status not in ("pass", "fail"):
        return said
    if not headroom.value:
        return f"{said}, at the limit"
    amount = singular(as_written(abs(headroom.value), headroom.shown_in, step=step))
    return f"{said}, {amount} to spare" if status == "pass" else f"{said} by {amount}"


def figure_row(movement: Movement, impact: Impact) -> MovedRow:
    movement = _unmistakable(movement)
    step = _step_for(movement)
    old, new = (
        as_written(each.raw, each.shown_in, _kind_of(movement.name, own, impact), step) if each else _NO_VALUE
        for each, own in zip(_in_one_unit(movement), (impact.old, impact.new), strict=True)
    )
    return MovedRow(movement.expression, old, new, *_change_and_parts(movement, step), expression=movement.expression)


def _kind_of(name: str, own: CheckResult, impact: Impact) -> str:
    """In its own version, since $5 may have become 5. One that was renamed is of the kind that it was."""
    rulebook = (own if name in own.case.rulebook.declared else impact.new).case.rulebook
    found = rulebook.checker.general(name).result
    return found.kind if isinstance(found, types.Scalar) else ""


def result_tables(result: DiffResult, impact: Impact) -> list[MovedTable]:
    renames = {change.old_name: change.name for change in result.changes if change.old_name}
    tables: dict[str, list[MovedResult]] = {}
    for moved in moved_results(impact, renames):
        tables.setdefault(moved.table.name, []).append(moved)
    return [MovedTable(cells[0].table.caption, list(map(_result_row, cells))) for cells in tables.values()]


def _result_row(moved: MovedResult) -> MovedRow:
    """At the document's precision, unless that hides the movement."""
    cells = moved.old, moved.new
    *was, label = dict.fromkeys(cell.label for cell in cells if cell)
    # Columns that were paired by their place may be two different things.
    subject = ", ".join((*moved.row.names, f"{label} (was {was[0]})" if was else label))
    old, new = (cell.figure if cell else None for cell in cells)
    texts = [cell.display if cell and cell.figure else _NO_VALUE for cell in cells]
    if old and new and look_alike(old, new):
        old, new = in_base_units(old), in_base_units(new)
        texts = [as_written(each.raw, each.shown_in) for each in (old, new)]
    if not (old and new and old.is_number and new.is_number and old.shown_in == new.shown_in):
        return MovedRow(subject, texts[0], texts[1])
    movement = Movement(subject, None, old, new, Figure(new.value - old.value, new.shown_in))
    step = _step_for(movement)
    if texts[0] == texts[1]:
        texts = [as_written(each.raw, each.shown_in, step=step) for each in (old, new)]
    return MovedRow(subject, texts[0], texts[1], *_change_and_parts(movement, step))


def _unmistakable(movement: Movement) -> Movement:
    """In base units where a unit was resized, since its name then stands for two amounts."""
    old, new, change = movement.old, movement.new, movement.change
    if not (old and new and look_alike(old, new)) or (change and old.shown_in.measures != new.shown_in.measures):
        return movement
    parts = tuple((names, in_base_units(part)) for names, part in movement.parts)
    change = change and in_base_units(change)
    return replace(movement, old=in_base_units(old), new=in_base_units(new), change=change, parts=parts)


def _in_one_unit(movement: Movement) -> tuple[Figure | None, Figure | None]:
    """The new version's, so that the two can be compared at a glance."""
    old, new = movement.old, movement.new
    if old and new and movement.change and old.shown_in.measures == new.shown_in.measures:
        return Figure(old.raw, new.shown_in), new
    return old, new


def _step_for(movement: Movement) -> Exact | None:
    """One precision for a whole row, fine enough to show the change. None where nothing need be rounded."""
    if (change := movement.change) is None:
        return None
    scale, sides = change.shown_in.scale, [each for each in _in_one_unit(movement) if each]
    wanted = [(change, _DIGITS_OF_A_CHANGE), *((each, _DIGITS_OF_A_FIGURE) for each in sides)]
    if change.shown_in.label in _MONEY:
        # Cents are enough, unless they would show an amount as nothing.
        wanted = [(each, 1) for each, _ in wanted]
    places = [digits - 1 - magnitude(Fraction(each.value) / scale) for each, digits in wanted if each.value]
    step: Fraction = scale / 10 ** min(max([_LEAST_PLACES, *places]), _MOST_PLACES)
    figures = (change, *sides, *(part for _, part in movement.parts))
    return None if _are_multiples(figures, Fraction(scale) / 10**_LEAST_PLACES) else step


def _are_multiples(figures: Iterable[Figure], step: Fraction) -> bool:
    return all(each.value % step == 0 for each in figures)


def _change_and_parts(movement: Movement, step: Exact | None) -> tuple[str, tuple[tuple[str, str], ...]]:
    if movement.change is None:
        return "", ()
    change, parts = adding_up(movement, step) if step else (movement.change, list(movement.parts))
    return _signed(change, step), tuple((listed(names, most=3), _signed(part, step)) for names, part in parts)


def adding_up(movement: Movement, step: Exact) -> tuple[Figure, list[tuple[Group, Figure]]]:
    """The change and its parts, rounded so that they still add up as printed."""
    assert movement.change is not None
    total, unit = round_half_away(movement.change.value, step), movement.change.shown_in
    amounts = {names: round_half_away(part.value, step) for names, part in movement.parts}
    if amounts:
        largest, _ = max(movement.parts, key=lambda part: abs(part[1].value))
        amounts[largest] += total - sum(amounts.values())
    return Figure(total, unit), [(names, Figure(amount, unit)) for names, amount in amounts.items()]


def _signed(change: Figure, step: Exact | None) -> str:
    """A rate that goes from 7% to 8% has not risen by 1%."""
    text = "+" * (change.value > 0) + singular(as_written(change.raw, change.shown_in, step=step))
    return f"{text[:-1]} percentage points" if text.endswith("%") else text
