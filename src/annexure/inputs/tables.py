"""Reads a table, or a single value, from a sheet."""

from __future__ import annotations

import re
from fractions import Fraction

from annexure.errors import AnnexureError, Problem, listed, suggest
from annexure.inputs.cells import Cell
from annexure.inputs.numerals import looks_numeric
from annexure.inputs.sheets import Sheet, heading
from annexure.rulebook.model import Input, Slot

_LONGEST_LABEL_WORDS = 7


def find_header(sheet: Sheet, entry: Input) -> tuple[int, dict[str, list[int]]]:
    """The row that heads most of the table's columns, with the columns that it gives each."""
    headers = {slot.name: sheet.options.columns.get(slot.name, slot.name) for slot in entry.columns}
    found = [
        (row, {name: sheet.columns_headed(row, text) for name, text in headers.items()}) for row in sheet.opening_rows
    ]
    if not found:
        raise sheet.refusal(
            f"there is nothing here for the table `{entry.name}`", f"head its columns {listed(list(headers))}"
        )
    return max(found, key=lambda pair: (sum(map(bool, pair[1].values())), sum(map(bool, sheet.rows[pair[0]])) > 1))


def _columns(sheet: Sheet, entry: Input) -> tuple[int, dict[Slot, int]]:
    header, found = find_header(sheet, entry)
    texts = [value for value in sheet.rows[header] if isinstance(value, str)]
    problems, place = [], sheet.place(header)
    for slot in entry.columns:
        wanted = sheet.options.columns.get(slot.name, slot.name)
        near = [text for text in texts if f" {heading(wanted)} " in f" {heading(text)} "] or texts
        hint = f"is it `{near[0]}`?" if len(near) == 1 else suggest(wanted, near, f"its headers are {listed(texts)}.")
        remedy = f'{hint} Name it in the case, as in `columns = {{ {slot.name} = "its header" }}`'
        if len(found[slot.name]) > 1:
            problems.append(Problem(f"more than one column is headed `{wanted}`", place, "give each its own header"))
        elif not found[slot.name] and (slot.default is None or slot.name in sheet.options.columns):
            problems.append(Problem(f"the table `{entry.name}` needs a column headed `{wanted}`", place, remedy))
        elif not found[slot.name]:
            message = f"no column is headed `{wanted}`, so every row of `{entry.name}` takes its default"
            sheet.gathering.warnings.append(Problem(message, place))
    if problems:
        raise AnnexureError(*problems)
    return header, {slot: found[slot.name][0] for slot in entry.columns if found[slot.name]}


def _factors(sheet: Sheet, header: int, columns: dict[Slot, int]) -> dict[Slot, Fraction | None]:
    units_row, asked = sheet.units_row(header), sheet.options.unit
    if isinstance(asked, str):
        # One `unit` for a whole table applies to the columns that it fits.
        fitting = {slot.name: asked for slot in columns if slot.type.unit.powers and sheet.unit_fits(asked, slot)}
        if not fitting:
            remedy = f'say which column it is for, as in `unit = {{ {next(iter(columns)).name} = "{asked}" }}`'
            raise AnnexureError(Problem(f'no column of this table can be in "{asked}"', sheet.asked_at, remedy))
        sheet.options = sheet.options.model_copy(update={"unit": fitting})
    return {
        slot: sheet.factor(
            slot, [(header, column)], [(units_row, column)] if units_row else [], header if slot.type.unit.powers else 0
        )
        for slot, column in columns.items()
    }


def read_table(sheet: Sheet, entry: Input) -> None:
    header, columns = _columns(sheet, entry)
    rows = _without_notes(sheet, list(sheet.body(header, (sheet.units_row(header) or header) + 1)), columns)
    style = sheet.number_style(rows, [column for slot, column in columns.items() if slot.type.family == "number"])
    styles = {slot: style._replace(factor=factor) for slot, factor in _factors(sheet, header, columns).items()}
    # A sheet that nobody filled in leaves the table missing. An empty table is written as [] in the case.
    records = sheet.gathering.rows.setdefault(entry.name, []) if rows else []
    # Only the leftmost column is taken to group the rows. Elsewhere a blank is a missing value.
    leftmost = next(column for column, value in enumerate(sheet.rows[header]) if value is not None)
    grouping = next(
        (slot.name for slot, column in columns.items() if column == leftmost and slot.type.kind == "text"), None
    )
    label: Cell | None = None
    carried = []
    places = [(slot.name, column, styles[slot]) for slot, column in columns.items()]
    for row in rows:
        record = {name: sheet.cell(row, column, column_style) for name, column, column_style in places}
        if grouping and record[grouping].value is None and label:
            record[grouping] = label
            carried.append(row)
        label = record[grouping] if grouping and record[grouping].value is not None else None
        records.append(record)
    if carried:
        message = (
            f"a blank {grouping} was taken to repeat the one above, in row {listed([str(row + 1) for row in carried])}"
        )
        sheet.gathering.warnings.append(
            Problem(message, sheet.place(carried[0], leftmost), "write n/a where there is none")
        )


def _without_notes(sheet: Sheet, rows: list[int], columns: dict[Slot, int]) -> list[int]:
    """A row with one text and no figures is a note if it is prose or comes after the last full row."""
    lone = {row for row in rows if len(sheet.rows[row]) - sheet.rows[row].count(None) == 1}
    last_full = next((row for row in reversed(rows) if row not in lone), 0)
    slots, notes = {column: slot for slot, column in columns.items()}, set()
    for row in sorted(lone):
        column = len(sheet.rows[row]) - 1
        text, slot = sheet.rows[row][column], slots.get(column)
        if slot is None or (isinstance(text, str) and len(text.split()) > _LONGEST_LABEL_WORDS):
            notes.add(row)
        elif looks_numeric(text) or (len(columns) == 1 and sheet.converts(row, column, slot)):
            continue
        elif " " in text if len(columns) == 1 else row > last_full or not sheet.converts(row, column, slot):
            notes.add(row)
            sheet.gathering.warnings.append(Problem("this row was taken for a note, and left out", sheet.place(row)))
        elif len(columns) > 1:
            message = f"this row has only its {slot.name}, and was kept with the rest missing"
            sheet.gathering.warnings.append(Problem(message, sheet.place(row), "remove it if it is a heading"))
    return [row for row in rows if row not in notes]


def read_single(sheet: Sheet, entry: Input) -> None:
    """From the cell that the case names, or the one to the right of the input's name."""
    named = [(row, column) for row in sheet.opening_rows for column in sheet.columns_headed(row, entry.name)]
    headers = []
    if sheet.options.cell and (
        match := re.fullmatch(r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})", sheet.options.cell.upper())
    ):
        row = int(match[2]) - 1
        column = sum(26**place * (ord(letter) - 64) for place, letter in enumerate(match[1][::-1])) - 1
        if row >= len(sheet.rows):
            raise sheet.refusal(f"the cell given for `{entry.name}` is below the last row", "check `cell`", row, column)
    elif len(named) == 1 and not sheet.options.cell:
        (row, column), headers = (named[0][0], named[0][1] + 1), named
    else:
        remedy = (
            f'put {entry.name} once, to the left of its value, or add `cell = "B3"` beside the file\'s path in the case'
        )
        raise sheet.refusal(f"cannot tell which cell holds `{entry.name}`", remedy)
    style = sheet.number_style([row], [column])._replace(factor=sheet.factor(entry.value, headers, [], 0))
    sheet.gathering.add(entry, (), sheet.cell(row, column, style))
