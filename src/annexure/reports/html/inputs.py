"""A case's inputs as tables, with where each came from."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from annexure.errors import Place
from annexure.inputs.case import Case
from annexure.inputs.store import Given
from annexure.rulebook.model import Input, Rulebook
from annexure.values.collections import Key
from annexure.values.display import show

_MOST_ROWS = 200
_PLACES = 20


@dataclass(frozen=True)
class InputTable:
    """Each row ends with its source. `count` includes the rows left out."""

    entry: Input
    headings: list[str]
    rows: list[list[str]]
    count: int


def _source(given: Given, key: Key, whole_row: bool = False) -> str:
    if (cell := given.cells.get(key)) is None:
        return ""
    place = cell.place
    return str(Place(place.file, place.line, sheet=place.sheet, is_cell=place.is_cell) if whole_row else place)


def _table(rulebook: Rulebook, entry: Input, given: Given) -> InputTable:
    rows = []
    for row in given.rows[:_MOST_ROWS]:
        values = [
            (row.fields.get(slot.name), rulebook.unit_shown(entry, slot, entry.key_of(row))) for slot in entry.columns
        ]
        cells = ["" if v is None else v if isinstance(v, str) else show(v, unit, _PLACES) for v, unit in values]
        rows.append([str(row.number), *cells, _source(given, (row.number, next(iter(row.fields), "")), True)])
    return InputTable(entry, ["Row", *(slot.name for slot in entry.columns), "From"], rows, len(given.rows))


def _series(rulebook: Rulebook, entry: Input, given: Given, read: set[Key]) -> InputTable:
    """Of a long series, the entries that the check read come first."""
    keys = list(given.values)
    if len(keys) > _MOST_ROWS:
        keys.sort(key=lambda key: key not in read)
    rows = [
        [
            entry.entry_name(key),
            show(given.values[key], rulebook.unit_shown(entry, entry.value, key), _PLACES),
            _source(given, key),
        ]
        for key in islice(keys, _MOST_ROWS)
    ]
    return InputTable(entry, ["Input", "Value", "From"], rows, len(keys))


def input_tables(case: Case, read: list[tuple[str, Key]]) -> list[InputTable]:
    return [
        _table(case.rulebook, entry, given)
        if entry.columns
        else _series(case.rulebook, entry, given, {key for each, key in read if each == name})
        for name, entry in case.rulebook.inputs.items()
        if (given := case.inputs.get(name)) and given.values
    ]
