"""Warnings where a row's label casts doubt on the figures that were read from it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.inputs.sheets.summaries import figures_in_row
from annexure.inputs.wording.phrases import is_unit
from annexure.rulebook.model import Input

# It may follow the row's number or letter, as in `(B) Less rebates`.
_DEDUCTION = re.compile(r"(?:\(?\w{1,3}[.)] *)?\(?(?:less|deduct|minus)\b(?! than)", re.I)
_MOST_ROWS = 2000


def label_column(sheet: Sheet, row: int, column: int) -> int | None:
    """That of the nearest text to the left that is not a unit."""
    for at in reversed(range(min(column, len(sheet.rows[row])))):
        text = sheet.rows[row][at]
        if isinstance(text, str) and not looks_numeric(text) and not is_unit(text, sheet.unit_names):
            return at
    return None


def warn_of_deductions(sheet: Sheet, name: str, rows: Sequence[int], columns: Sequence[int]) -> None:
    """`Less depreciation` is often shown as negative, and a rule that subtracts it would then add it."""
    first = min(columns, default=0)
    texts = {value for row in rows for value in sheet.rows[row][:first] if isinstance(value, str)}
    labels = set(filter(_DEDUCTION.match, texts))
    if not labels:
        return
    for row in rows:
        label = next((value for value in sheet.rows[row][:first] if value in labels), None)
        if label is None:
            continue
        figures = figures_in_row(sheet.grid, row, columns)
        negative = [column for column, figure in figures.items() if figure < 0]
        if len(negative) > sum(figure > 0 for figure in figures.values()):
            message = f"`{label[:60]}` is negative here, so a rule that subtracts `{name}` will add it"
            remedy = "check the sign that the rulebook expects; if it is the other, give the figures with that sign"
            sheet.warn(message, remedy, row, negative[0])
            labels.remove(label)


def warn_of_wrong_row(sheet: Sheet, entry: Input, row: int, column: int) -> None:
    """A case names a cell by its address, which holds another figure once a row is inserted above it."""
    label, names = _label(sheet, row, column), _plain_names(entry)
    if _bare(sheet, label) in names:
        return
    said = f"the row labelled `{label[:60]}`" if label else "a row with no label"
    remedy = "check the cell that the case gives, since rows may have moved"
    if (better := _row_named(sheet, names, column)) is not None:
        message = f"`{entry.name}` was read from {said}, but row {better + 1} is `{_label(sheet, better, column)[:60]}`"
        sheet.warn(message, remedy, row, column)
    elif heading(label) not in names and (other := _input_named(sheet, label, entry)):
        sheet.warn(f"`{entry.name}` was read from {said}, which names the input `{other}`", remedy, row, column)


def _label(sheet: Sheet, row: int, column: int) -> str:
    at = label_column(sheet, row, column)
    return "" if at is None else sheet.rows[row][at]


def _bare(sheet: Sheet, label: str) -> str:
    """Without its unit. Other words in brackets stay, since `CPI (previous year)` is not plainly `CPI`."""
    if all(is_unit(inner, sheet.unit_names) for inner in re.findall(r"\(([^()]*)\)", label)):
        return heading(label)
    return heading(re.sub(r"[()]", " ", label))


def _plain_names(entry: Input) -> set[str]:
    """Its name, and the first sentence of its description."""
    sentence = entry.description.partition(". ")[0]
    names = {heading(entry.name), heading(sentence), heading(re.sub(r"[()]", " ", sentence))}
    return {name.removeprefix("the ") for name in names} - {""}


def _row_named(sheet: Sheet, names: set[str], column: int) -> int | None:
    for row, cells in enumerate(sheet.rows[:_MOST_ROWS]):
        has_name = any(isinstance(text, str) and heading(text) in names for text in cells[:column])
        if has_name and sheet.grid.at(row, column) is not None and _bare(sheet, _label(sheet, row, column)) in names:
            return row
    return None


def _input_named(sheet: Sheet, label: str, entry: Input) -> str | None:
    # `base_cpi` may well be one figure in the row of `cpi`.
    if f" {heading(label)} " in f" {heading(entry.name)} ":
        return None
    inputs = sheet.gathering.rulebook.inputs.values()
    return next((other.name for other in inputs if heading(label) in _plain_names(other)), None)
