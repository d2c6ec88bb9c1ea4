"""Rectangles of cells, and the names that a workbook gives them."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from annexure.errors import column_letters, column_number

SHEET_ROWS, SHEET_COLUMNS = 1_048_576, 16_384
_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([1-9][0-9]{0,8})")


class Area(NamedTuple):
    """Rows and columns count from 0, and the last of each is included."""

    top: int
    left: int
    bottom: int
    right: int


class DefinedName(NamedTuple):
    """`scope` is the sheet that the name is local to.

    `sheet` and `cells` are None unless the name is one fixed rectangle in this workbook.
    """

    name: str
    scope: str | None
    sheet: str | None = None
    cells: str | None = None


@lru_cache(maxsize=SHEET_COLUMNS)
def _column(letters: str) -> int:
    return column_number(letters) - 1


def read_cell(reference: str) -> tuple[int, int]:
    """The row and column of a cell such as `B4`."""
    match = _CELL.fullmatch(reference)
    if match is None:
        raise ValueError(f"{reference!r} is not a cell")
    return int(match[2]) - 1, _column(match[1])


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column + 1)}{row + 1}"


def read_area(reference: str) -> Area:
    """From `B4`, `C5:D27`, whole columns such as `C:D`, or whole rows such as `3:5`."""
    first, _, last = reference.replace("$", "").partition(":")
    if first.isalpha() and last.isalpha():
        first, last = f"{first}1", f"{last}{SHEET_ROWS}"
    elif first.isdigit() and last.isdigit():
        first, last = f"A{first}", f"{column_letters(SHEET_COLUMNS)}{last}"
    rows, columns = zip(read_cell(first), read_cell(last or first), strict=True)
    return Area(min(rows), min(columns), max(rows), max(columns))


def area_text(area: Area, sheet_rows: int = SHEET_ROWS) -> str:
    """An area that reaches the foot of the sheet is left open, as in `C1:D`."""
    first, right = cell_name(area.top, area.left), column_letters(area.right + 1)
    if (area.top, area.left) == (area.bottom, area.right):
        return first
    return f"{first}:{right}" if area.bottom + 1 >= sheet_rows else f"{first}:{right}{area.bottom + 1}"


def fixed_cells(reference: str) -> str | None:
    """`$C$5:$D$27` as `C5:D27`. With a `$` left out, a name moves with the cell that uses it, so it has no cells."""
    if not re.fullmatch(r"(?:\$(?:[A-Za-z]+|[0-9]+)|:)+", reference):
        return None
    try:
        return area_text(read_area(reference))
    except ValueError:
        return None


def unquoted(sheet: str) -> str:
    """A sheet's name, from its spelling in a reference."""
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet
