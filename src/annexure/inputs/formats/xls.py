"""Excel 97-2003 workbooks, through xlrd."""

from __future__ import annotations

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd

from annexure.inputs.formats.areas import Area, DefinedName, area_text
from annexure.inputs.formats.excel_styles import UNKNOWN_FORMAT, built_in_format
from annexure.inputs.formats.grid import INDENTED_ROWS, NOT_STORED, Grid
from annexure.inputs.formats.number_formats import NumberFormat, number_format
from annexure.inputs.formats.print_headers import excel_texts
from annexure.inputs.formats.rich_text import joined

# The kinds of record that the file is searched for, as [MS-XLS] numbers them.
_BEGIN, _END, _CALCULATED_BY = 0x0809, 0x000A, 0x01C1
_FORMULA, _PRINTED = (0x0006, 0x0206, 0x0406), (0x0014, 0x0015)
# What a program that cannot calculate stores for a formula: empty text, and no options.
_PLACEHOLDER = b"\x03\0\0\0\0\0\xff\xff" + bytes(6)
_REFERENCE_TOKENS = (0x3A, 0x3B)
_WORKBOOK_SCOPE = -1
_SUPERSCRIPT = 1
_EXCEL_97 = 80


class XlsBook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        # Without `on_demand`, xlrd discards the records, which alone say where the formulas are.
        self._book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
        self._formats = {number: self._format(style.format_key) for number, style in enumerate(self._book.xf_list)}
        self.sheets = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def grid(self, title: str) -> Grid:
        sheet, grid = self._book.sheet_by_name(title), Grid(self._name, title)
        grid.from_1904 = bool(self._book.datemode)
        for row in sheet.get_rows():
            grid.add_row(map(self._value, row))
        for at, runs in sheet.rich_text_runlist_map.items():
            grid.put(at[0], at[1], self._rich_text(sheet.cell_value(*at), runs))
        self._mark_formulas(grid, sheet.number)
        self._add_marks(grid, sheet)
        grid.printed = [text for coded in self._printed(sheet.number) for text in excel_texts(coded)]
        for top, row_after, left, column_after in sheet.merged_cells:
            grid.merge(Area(top, left, row_after - 1, column_after - 1))
        return grid

    def defined_names(self) -> list[DefinedName]:
        titles = dict(enumerate(self._book.sheet_names()))
        return [
            DefinedName(entry.name, titles.get(entry.scope), *self._target(entry, titles))
            for entry in self._book.name_obj_list
            if not entry.macro and (entry.scope == _WORKBOOK_SCOPE or entry.scope in titles)
        ]

    def _target(self, entry: Any, titles: dict[int, str]) -> tuple[str, str] | tuple[None, None]:
        result = entry.result
        if result is None or result.kind != xlrd.oREF or len(result.value or ()) != 1:
            return None, None
        # xlrd also works some formulas out to a reference.
        if entry.raw_formula[0] not in _REFERENCE_TOKENS:
            return None, None
        sheet, sheet_after, top, row_after, left, column_after = result.value[0].coords
        if sheet not in titles or sheet_after != sheet + 1:
            return None, None
        area = Area(top, left, row_after - 1, column_after - 1)
        return titles[sheet], area_text(area, self._book.sheet_by_index(sheet).utter_max_rows)

    def _format(self, key: int) -> NumberFormat | None:
        found = self._book.format_map.get(key)
        return number_format(found.format_str) if found and found.format_str else built_in_format(key)

    def _value(self, cell: Any) -> Any:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            found = self._formats.get(cell.xf_index)
            return found.read(cell.value, bool(self._book.datemode)) if found else UNKNOWN_FORMAT
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def _rich_text(self, text: str, runs: list[tuple[int, int]]) -> str:
        """Each run is where it starts and the number of its font."""
        raised = {number for number, font in enumerate(self._book.font_list) if font.escapement == _SUPERSCRIPT}
        ends = [*(start for start, _ in runs), len(text)]
        fonts = [(0, None), *runs]
        return joined((text[start:end], font in raised) for (start, font), end in zip(fonts, ends, strict=True))

    def _add_marks(self, grid: Grid, sheet: Any) -> None:
        grid.comments = {at: note.text for at, note in sheet.cell_note_map.items() if note.text.strip()}
        grid.hidden_rows = {row for row, info in sheet.rowinfo_map.items() if info.hidden}
        grid.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
        indents = {number: style.alignment.indent_level for number, style in enumerate(self._book.xf_list)}
        for row in range(min(sheet.nrows, INDENTED_ROWS)):
            for column in range(sheet.row_len(row)):
                grid.indent(row, column, indents.get(sheet.cell_xf_index(row, column), 0))
        fonts = {number for number, font in enumerate(self._book.font_list) if font.struck_out}
        if fonts:
            styles = {number for number, style in enumerate(self._book.xf_list) if style.font_index in fonts}
            cells = ((row, column) for row in range(sheet.nrows) for column in range(sheet.row_len(row)))
            grid.struck = {at for at in cells if sheet.cell_xf_index(*at) in styles}
            grid.struck |= {at for at, runs in sheet.rich_text_runlist_map.items() if any(f in fonts for _, f in runs)}

    def _mark_formulas(self, grid: Grid, sheet: int) -> None:
        """Every cell of a shared or an array formula has a record of its own."""
        if self._book.mem is None:
            return
        records = [data for kind, data in self._records(self._book._sh_abs_posn[sheet]) if kind in _FORMULA]
        grid.formulas = {struct.unpack_from("<HH", data) for data in records}
        is_from_excel = any(kind == _CALCULATED_BY for kind, _ in self._records(self._book.base))
        if not is_from_excel and all(data[6:20] == _PLACEHOLDER for data in records):
            for at in grid.formulas:
                grid.put(*at, NOT_STORED)

    def _printed(self, sheet: int) -> Iterator[str]:
        """Each starts with its length and, since Excel 97, a byte that says how wide its characters are."""
        book = self._book
        for kind, data in self._records(book._sh_abs_posn[sheet]) if book.mem is not None else ():
            if kind in _PRINTED and len(data) > 3 and book.biff_version < _EXCEL_97:
                yield data[1:].decode(book.encoding, "replace")
            elif kind in _PRINTED and len(data) > 3:
                yield data[3:].decode("utf-16-le" if data[2] & 1 else "latin-1", "replace")

    def _records(self, position: int) -> Iterator[tuple[int, bytes]]:
        """The kind and data of each record in the sheet that begins here, less those of the charts within it."""
        stream, depth = self._book.mem, 0
        while position + 4 <= len(stream):
            kind, length = struct.unpack_from("<HH", stream, position)
            position += 4 + length
            depth += (kind == _BEGIN) - (kind == _END)
            if depth == 0:
                return
            if depth == 1:
                yield kind, stream[position - length : position]
