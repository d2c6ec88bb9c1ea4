"""A case's inputs as tables, with where each came from."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from annexure.engine.exact.run import Ref
from annexure.errors import Place, counted
from annexure.inputs.case import Case
from annexure.inputs.store import Given
from annexure.reports.file_names import FileNames
from annexure.reports.filing.blocks import Block, Column, Folded, Paragraph, Row, Table
from annexure.reports.finding_phrases import key_in_words
from annexure.rulebook.model import Input, Rulebook
from annexure.values.collections import Key
from annexure.values.writing import in_full

_MOST_ROWS = 200
_MOST_ROWS_OPEN = 12


def input_tables(case: Case, read: list[Ref], file_names: FileNames) -> Iterator[Block]:
    for name, entry in case.rulebook.inputs.items():
        given = case.inputs.get(name)
        if not given or not given.values:
            continue
        sheet = ""
        if entry.columns:
            sheet, sources = _row_sources(given)
            table, count = _table(case.rulebook, entry, given, list(map(file_names, sources))), len(given.rows)
        else:
            keys_read = {key for each, key in read if each == name}
            table, count = _series(case.rulebook, entry, given, keys_read, file_names), len(given.values)
        blocks: list[Block] = [table]
        if count > len(table.rows):
            blocks.append(Paragraph(f"Only {len(table.rows)} are shown.", "aside"))
        size = counted(count, "row" if entry.columns else "value") + (f", from {file_names(sheet)}" if sheet else "")
        about = f"{entry.caption} ({size})"
        yield Folded(entry.head, about.strip(), blocks, count <= _MOST_ROWS_OPEN)


def _source(given: Given, key: Key) -> str:
    return str(given.cells[key].place) if key in given.cells else ""


def _row_sources(given: Given) -> tuple[str, list[str]]:
    """Where all the rows come from one sheet, it is named once, and each row has only its number there."""
    cells = [given.cells.get((row.number, next(iter(row.fields), ""))) for row in given.rows[:_MOST_ROWS]]
    places = [cell.place if cell else Place("") for cell in cells]
    sheets = {str(Place(each.file, sheet=each.sheet)) for each in places}
    if len(sheets) == 1 and all(each.line for each in places):
        return sheets.pop(), [f"{'row' if each.is_cell else 'line'} {each.line}" for each in places]
    return "", [str(Place(each.file, each.line, sheet=each.sheet, is_cell=each.is_cell)) for each in places]


def _table(rulebook: Rulebook, entry: Input, given: Given, sources: list[str]) -> Table:
    rows = []
    for row, source in zip(given.rows, sources, strict=False):
        cells = [
            in_full(row.fields[slot.name], rulebook.unit_shown(entry, slot, entry.key_of(row)), slot.type.kind)
            if slot.name in row.fields
            else ""
            for slot in entry.columns
        ]
        rows.append(Row([str(row.number), *cells, source]))
    return Table([Column("Row"), *(Column(slot.name) for slot in entry.columns), Column("From", "source")], rows)


def _series(rulebook: Rulebook, entry: Input, given: Given, read: set[Key], file_names: FileNames) -> Table:
    """Of a long series, the entries that the check read come first."""
    keys = list(given.values)
    if len(keys) > _MOST_ROWS:
        keys.sort(key=lambda key: key not in read)
    rows = []
    for key in islice(keys, _MOST_ROWS):
        name, named = entry.entry_name(key), key_in_words(rulebook, entry.name, key)
        value = in_full(given.values[key], rulebook.unit_shown(entry, entry.value, key), entry.value.type.kind)
        rows.append(Row([name, value, file_names(_source(given, key))], name, remarks=[named] * bool(named)))
    return Table([Column("Input", "name"), Column("Value", "number"), Column("From", "source")], rows)
