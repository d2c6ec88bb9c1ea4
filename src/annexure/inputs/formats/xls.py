"""Excel 97-2003 workbooks, through xlrd."""

from __future__ import annotations

import io
from typing import Any

import xlrd

from annexure.inputs.formats.grid import Grid
from annexure.inputs.formats.number_formats import spreadsheet_number


class XlsBook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def grid(self, title: str) -> Grid:
        sheet, grid = self._book.sheet_by_name(title), Grid(self._name, title)
        for row in sheet.get_rows():
            grid.add_row(map(self._value, row))
        for first_row, row_after, column, _ in sheet.merged_cells:
            grid.merge(first_row, row_after - 1, column)
        return grid

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE and 1 <= cell.value < 2_958_466:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode).date()
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            found = self._book.format_map.get(self._book.xf_list[cell.xf_index].format_key)
            return spreadsheet_number(cell.value, (found and found.format_str) or "")
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
