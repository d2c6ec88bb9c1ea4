"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from typing import Any

import openpyxl
from openpyxl.utils import coordinate_to_tuple, range_boundaries

from annexure import limits
from annexure.errors import Place
from annexure.inputs.formats.grid import NOT_STORED, Grid, open_zip, too_long
from annexure.inputs.formats.number_formats import spreadsheet_number

_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")


class XlsxBook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name, self._archive = name, open_zip(content)
        with warnings.catch_warnings(action="ignore"):
            self._book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        self.sheets = {sheet.title: sheet.sheet_state == "visible" for sheet in self._book.worksheets}

    def grid(self, title: str) -> Grid:
        sheet, grid = self._book[title], Grid(self._name, title)
        markup = self._archive.read(sheet._worksheet_path)
        if markup.count(b"<row") > limits.ROWS:
            raise too_long(Place(self._name, sheet=title))
        # Some programs record the wrong extent for a sheet.
        sheet.reset_dimensions()
        with warnings.catch_warnings(action="ignore"):
            for row in sheet.iter_rows():
                grid.add_row(map(_value, row))
        for row_number, column_number in self._uncalculated(markup):
            if row_number <= len(grid.rows):
                cells = grid.rows[row_number - 1]
                cells += [None] * (column_number - len(cells))
                cells[column_number - 1] = NOT_STORED
        for merged in _MERGED.findall(markup):
            column, first_row, _, last_row = range_boundaries(merged.decode())
            grid.merge(first_row - 1, last_row - 1, column - 1)
        return grid

    def _uncalculated(self, markup: bytes) -> list[tuple[int, int]]:
        """openpyxl gives a cell's formula or its value, never both, so these are found in the markup."""
        formulas = _FORMULA.findall(markup) if re.search(rb"<(?:\w+:)?f\b", markup) else []
        # A program that cannot calculate stores 0 for every formula, and asks Excel to calculate on opening.
        placeholders = all(stored in (b"0", b"") for _, stored in formulas) and bool(
            re.search(rb"fullCalcOnLoad=.(1|true)", self._archive.read("xl/workbook.xml"))
        )
        return [
            coordinate_to_tuple(cell[1].decode())
            for attributes, stored in formulas
            if ((placeholders and stored) or not (stored or re.search(rb"t=.(str|inlineStr)", attributes)))
            and (cell := re.search(rb"\br=.([A-Z]{1,3}\d+)", attributes))
        ]


def _value(cell: Any) -> Any:
    value = cell.value
    if type(value) in (int, float):
        return spreadsheet_number(value, cell.number_format or "")
    return value.date() if isinstance(value, datetime.datetime) else value
