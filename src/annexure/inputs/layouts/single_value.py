"""Reads a single value from a sheet."""

from __future__ import annotations

import re
from collections.abc import Sequence

from annexure.errors import AnnexureError, Fault
from annexure.inputs.cells.cell import Cell, Marked
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.formats.areas import read_cell
from annexure.inputs.layouts.figure_columns import FigureColumn
from annexure.inputs.layouts.recognition import is_value
from annexure.inputs.layouts.unit_columns import UnitColumns
from annexure.inputs.sheets.row_labels import label_column, warn_of_deductions
from annexure.inputs.sheets.sheet import UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording.phrases import is_unit
from annexure.inputs.wording.targets import Target, target_of
from annexure.rulebook.model import Input, Slot
from annexure.values.collections import Key

_VALUE_HEADINGS = ("value", "values", "amount", "figure")
_NAME_HEADINGS = ("name", "item", "input", "parameter", "description")


def read_single(sheet: Sheet, entry: Input, key: Key) -> Cell:
    """From the cell that the case names, or the one figure to the right of the input's name."""
    try:
        target = target_of(sheet.gathering.rulebook, entry.value, key)
    except Fault as fault:
        raise AnnexureError(fault.at(sheet.asked_at)) from None
    if sheet.options.cell:
        return named_cell(sheet, entry.value, target)
    named = [(row, column) for row in sheet.opening_rows for column in sheet.columns_headed(row, entry.name)]
    if len(named) != 1:
        remedy = (
            f'put {entry.name} once, to the left of its value, or add `cell = "B3"` beside the file\'s path in the case'
        )
        raise sheet.refusal(f"cannot tell which cell holds `{entry.name}`", f"{remedy}; or {sheet.map_advice}")
    row, label = named[0]
    return _figure(sheet, entry.value, target, row, _value_column(sheet, entry, row, label), label)


def named_cell(sheet: Sheet, slot: Slot, target: Target) -> Cell:
    try:
        row, column = read_cell((sheet.options.cell or "").strip())
    except ValueError:
        raise sheet.refusal_in_case(
            f"cannot tell which cell holds `{slot.name}`", 'write it as in `cell = "B3"`'
        ) from None
    if row >= len(sheet.rows):
        raise sheet.refusal(f"the cell given for `{slot.name}` is below the last row", "check `cell`", row, column)
    return _figure(sheet, slot, target, row, column, label_column(sheet, row, column))


def _figure(sheet: Sheet, slot: Slot, target: Target, row: int, column: int, label: int | None) -> Cell:
    above = _header_rows(sheet, row, column)
    labels = [] if label is None else [label]
    value = sheet.grid.at(row, column)
    # A list mixes kinds of figure, so one that has its own unit does not answer to the column's header.
    has_unit = isinstance(value, Marked) or (isinstance(value, str) and not re.search(r"[\d.]\)?$", value))
    figures = FigureColumn(
        sheet,
        slot,
        column,
        sheet.number_style([row], [column]),
        headers=[*((row, c) for c in labels), *((r, column) for r in above if not has_unit)],
        beside=UnitColumns(sheet, _names_row(above), [row], {column: slot}, labels),
        top=0,
        heeds_remarks=not has_unit,
        target=target,
        # The corner of the header may speak for the whole block, as `Item ($m)` does.
        nearby=[(r, c) for r in above for c in labels],
    )
    warn_of_deductions(sheet, slot.name, [row], [column])
    return figures.cell(row)


def _header_rows(sheet: Sheet, row: int, column: int) -> list[int]:
    """The rows with text over this cell, nearest first, as far as the header of its block."""
    found = []
    for above in reversed(range(row)):
        text, cells = sheet.grid.at(above, column), sheet.rows[above]
        names = {heading(value) for value in cells if isinstance(value, str)}
        is_header = not names.isdisjoint((*_VALUE_HEADINGS, *_NAME_HEADINGS, *UNIT_HEADINGS))
        is_text = isinstance(text, str) and not looks_numeric(text)
        if is_text or (is_header and text is not None):
            found.append(above)
            if is_header or not sheet.rows[above - 1]:
                break
    return found


def _names_row(above: list[int]) -> int | None:
    return above[-1] if above else None


def _value_column(sheet: Sheet, entry: Input, row: int, label: int) -> int:
    first = label + 1
    if entry.value.type.kind == "text":
        return first
    figures = _figures_from(sheet, entry, row, first)
    is_split = sheet.grid.delimiter == "," and _has_split_number(sheet.rows[row], figures)
    if not is_split and (headed := _headed_value(sheet, row, first, figures)) is not None:
        return headed
    if len(figures) > 1:
        remedy = 'keep one, or add `cell = "B3"` beside the file\'s path in the case'
        if is_split:
            remedy = f"put quotes around a number that holds a comma; otherwise {remedy}"
        message = f"`{entry.name}` takes one value, but its row has {len(figures)}"
        raise sheet.refusal(message, remedy, row, figures[1])
    beside = sheet.grid.at(row, first)
    return figures[0] if figures and isinstance(beside, str) and is_unit(beside, sheet.unit_names) else first


def _figures_from(sheet: Sheet, entry: Input, row: int, first: int) -> list[int]:
    """The columns of the row's figures, as far as the name of another input."""
    inputs = {heading(name) for name in sheet.gathering.rulebook.inputs}
    figures = []
    for column, value in enumerate(sheet.rows[row][first:], first):
        if isinstance(value, str) and heading(value) in inputs:
            break
        if is_value(sheet, row, column, entry.value) and not re.fullmatch(r"\$?'?000s?", str(value)):
            figures.append(column)
    return figures


def _has_split_number(cells: Sequence[object], figures: list[int]) -> bool:
    """As when `1,234` is not in quotes."""
    pairs = (f"{cells[column - 1]},{cells[column]}" for column in figures if column - 1 in figures)
    return any(re.fullmatch(r"\$?-?\$?\d{1,3},\d{3}(\.\d+)?\D*", pair) for pair in pairs)


def _headed_value(sheet: Sheet, row: int, first: int, figures: list[int]) -> int | None:
    """The column headed `Value`, so long as the row's other figures have headers too."""
    header = _names_row(_header_rows(sheet, row, figures[0] if figures else first))
    if header is None or any(sheet.grid.at(header, column) is None for column in figures):
        return None
    headed = [column for column in sheet.columns_headed(header, "value") if column >= first]
    return headed[0] if len(headed) == 1 else None
