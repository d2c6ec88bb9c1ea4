"""Inputs that hold another kind of value in each version. A witness counts only if one case can give them to both."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from annexure.analysis.diffing.common import Pair
from annexure.analysis.diffing.sampling import Records
from annexure.analysis.diffing.worlds import World, form_of
from annexure.analysis.figures import Figure
from annexure.errors import AnnexureError
from annexure.inputs.case import make_case
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.values.collections import Key, Value, as_exact
from annexure.values.display import reference
from annexure.values.numbers import tidy
from annexure.values.units import Unit


def retyped_inputs(pair: Pair) -> list[tuple[Input, Input]]:
    """Of those that the statement rests on."""
    used = pair.old.upstream(pair.was.name), pair.new.upstream(pair.now.name)
    both = ((was, pair.new.inputs.get(pair.renames.get(name, name))) for name, was in pair.old.inputs.items())
    return [
        (was, now)
        for was, now in both
        if now and (was.name in used[0] or now.name in used[1]) and _is_retyped(was, now, pair)
    ]


def _is_retyped(was: Input, now: Input, pair: Pair) -> bool:
    columns = {slot.name: slot for slot in now.columns}
    slots = [
        *zip((was.value, *was.indices), (now.value, *now.indices), strict=False),
        *((slot, columns[slot.name]) for slot in was.columns if slot.name in columns),
    ]
    return form_of(was) != form_of(now) or any(_writing(old, pair.renames) != _writing(new, {}) for old, new in slots)


def _writing(slot: Slot, renames: Mapping[str, str]) -> object:
    """What decides how a case must write its value."""
    unit = slot.type.unit
    return slot.type.kind, unit.is_rate, {renames.get(name, name): power for name, power in unit.dimension}


def as_one_case(world: World, versions: tuple[Input, Input]) -> dict[str, Any] | None:
    """The input's figures, written so that each version reads from them what it has in this world. None if no way is
    found. A bare number may do where a unit would not."""
    written = [_all_written(world, side, versions[side], bare) for bare in (False, True) for side in range(2)]
    if all(given is None for given, _ in written):
        return {}
    wanted = [_read(*each) for each in zip(world.rulebooks, versions, (written[0][0], written[1][0]), strict=True)]
    for given, shown in written:
        read = [_read(book, entry, given) for book, entry in zip(world.rulebooks, versions, strict=True)]
        if None not in read and read == wanted:
            return shown
    return None


def _all_written(world: World, side: int, entry: Input, is_bare: bool) -> tuple[Any, dict[str, Any]]:
    case, book = dict[str, Any](), world.rulebooks[side]
    shown = {
        reference(*shared): written_into(case, book, entry, key, world.values[shared], is_bare)
        for (name, key), shared in world.own_refs(side).items()
        if name == entry.name
    }
    return case.get(entry.name), shown


def _read(book: Rulebook, entry: Input, given: Any) -> object:
    if given is None:
        return None
    try:
        read = make_case(book, {entry.name: given}).inputs[entry.name]
    except AnnexureError:
        return None
    return [row.fields for row in read.rows] if entry.columns else read.values


def written_into(
    case: dict[str, Any], book: Rulebook, entry: Input, key: Key, value: Value | Records, is_bare: bool = False
) -> Any:
    """Adds a value to a case as it would be typed there, and gives its figure, or a table's rows of them."""

    def figure_of(value: Value, unit: Unit) -> Figure:
        figure = Figure(value, unit)
        return Figure(tidy(as_exact(value) / unit.scale)) if is_bare and figure.is_number else figure

    if isinstance(value, Records):
        rows = [{s.name: figure_of(row[s.name], s.type.unit) for s in entry.columns if s.name in row} for row in value]
        case[entry.name] = [{field: each.written for field, each in row.items()} for row in rows]
        return rows
    figure = figure_of(value, book.unit_shown(entry, entry.value, key))
    keys = [str(Figure(part, slot.type.unit).written) for part, slot in zip(key, entry.indices, strict=True)]
    *outer, last = entry.name, *keys
    for part in outer:
        case = case.setdefault(part, {})
    case[last] = figure.written
    return figure
