"""The cells of one sheet of an xlsx file, streamed into a grid."""

from __future__ import annotations

import re
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element

from annexure.inputs.cells.cell import Broken
from annexure.inputs.formats.areas import SHEET_COLUMNS, Area, read_area, read_cell
from annexure.inputs.formats.dates import from_iso
from annexure.inputs.formats.excel_styles import UNKNOWN_FORMAT, is_struck
from annexure.inputs.formats.grid import NOT_STORED, Grid
from annexure.inputs.formats.markup import children, local, streamed
from annexure.inputs.formats.number_formats import NumberFormat
from annexure.inputs.formats.print_headers import excel_texts
from annexure.inputs.formats.rich_text import joined

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_FLAGS = {"1": True, "true": True, "0": False, "false": False}
_SAVE_AGAIN = "open the workbook in Excel or LibreOffice, check the cell, and save it"
_GIVEN_TWICE = Broken("the file gives this cell two different values", _SAVE_AGAIN)
_DAMAGED = Broken("this cell's value is damaged", _SAVE_AGAIN)


def _unescaped(text: str) -> str:
    """A character that XML cannot hold, such as a carriage return, is stored as `_x000D_`."""
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)


def string_text(string: Element) -> str:
    """A shared or inline string, less any guide to its pronunciation."""
    runs = []
    for part in string:
        if local(part.tag) == "t":
            runs.append((part.text or "", False))
        elif local(part.tag) == "r":
            is_raised = any(each.get("val") == "superscript" for each in children(part, "rPr", "vertAlign"))
            runs += [(each.text or "", is_raised) for each in children(part, "t")]
    return _unescaped(joined(runs))


def has_struck_run(string: Element) -> bool:
    return any(map(is_struck, children(string, "r", "rPr")))


def _is_hidden(line: Element, size: str) -> bool:
    """Of a row or a column, which may also have been dragged shut."""
    return line.get("hidden") in ("1", "true") or line.get(size) in ("0", "0.0")


def _columns_of(element: Element) -> range:
    first, last = element.get("min", ""), element.get("max", "")
    return range(int(first) - 1, min(int(last), SHEET_COLUMNS)) if first.isdecimal() and last.isdecimal() else range(0)


class Shared(NamedTuple):
    """What a workbook's sheets have in common. Those that are struck through go by their number, as it is written."""

    strings: list[str]
    formats: dict[int, NumberFormat]
    struck_strings: set[str]
    struck_styles: set[str]
    indents: dict[str, int]


class SheetReader:
    def __init__(self, grid: Grid, shared: Shared) -> None:
        self._grid, self._shared, self._strings, self._formats = grid, shared, shared.strings, shared.formats
        self._row = -1
        self._arrays: list[Area] = []
        self._has_results = False

    def read(self, markup: IO[bytes], awaits_calculation: bool) -> None:
        grid, merges, is_past_cells = self._grid, [], False
        for _, element in streamed(markup):
            tag = local(element.tag)
            if tag == "row" and not is_past_cells:
                self._add_row(element)
                element.clear()
            elif tag == "sheetData":
                # The place of a button, further on, is also given by a `row`.
                is_past_cells = True
            elif tag == "col" and _is_hidden(element, "width"):
                grid.hidden_columns.update(_columns_of(element))
            elif tag == "mergeCell" and (reference := element.get("ref")):
                merges.append(read_area(reference))
            elif tag == "headerFooter":
                grid.printed = [text for part in element for text in excel_texts(_unescaped(part.text or ""))]
        self._finish(merges, awaits_calculation)

    def _finish(self, merges: list[Area], awaits_calculation: bool) -> None:
        grid = self._grid
        # Only the first cell of an array holds its formula.
        for area in self._arrays:
            grid.formulas.update(grid.filled(area))
        # A program that cannot calculate stores 0 for every formula, and asks Excel to calculate on opening.
        if awaits_calculation and not self._has_results:
            for at in grid.formulas:
                if grid.at(*at) is not None:
                    grid.put(*at, NOT_STORED)
        for area in merges:
            grid.merge(area)

    def _add_row(self, element: Element) -> None:
        """A row or a cell that does not give its place follows the one before."""
        grid, column = self._grid, -1
        self._row = int(float(element.get("r") or self._row + 2)) - 1
        if self._row < 0:
            raise ValueError("rows are numbered from 1")
        for cell in element:
            if local(cell.tag) != "c":
                continue
            reference = cell.get("r")
            self._row, column = read_cell(reference) if reference else (self._row, column + 1)
            if len(cell) and (value := self._content(cell, (self._row, column))) is not None:
                earlier = grid.at(self._row, column)
                grid.put(self._row, column, value if earlier is None or earlier == value else _GIVEN_TWICE)
        grid.extend_to(self._row)
        if _is_hidden(element, "ht"):
            grid.hidden_rows.add(self._row)

    def _content(self, cell: Element, at: tuple[int, int]) -> Any:
        parts = {local(part.tag): part for part in cell}
        stored = parts["v"].text or "" if "v" in parts else None
        shared = self._shared
        if cell.get("s") in shared.struck_styles or (stored in shared.struck_strings and cell.get("t") == "s"):
            self._grid.struck.add(at)
        if shared.indents:
            self._grid.indent(*at, shared.indents.get(cell.get("s", "0"), 0))
        if "f" in parts:
            self._grid.formulas.add(at)
            if parts["f"].get("t") in ("array", "dataTable") and (reference := parts["f"].get("ref")):
                self._arrays.append(read_area(reference))
            if not stored and "is" not in parts:
                # Empty text is a result, as of `=""`.
                return None if stored == "" and cell.get("t") in ("str", "inlineStr") else NOT_STORED
            self._has_results |= stored != "0"
        if "is" in parts:
            if has_struck_run(parts["is"]):
                self._grid.struck.add(at)
            return string_text(parts["is"])
        try:
            return self._value(cell, stored) if stored and not stored.isspace() else None
        except (ValueError, LookupError):
            return _DAMAGED

    def _value(self, cell: Element, stored: str) -> Any:
        kind = cell.get("t") or "n"
        if kind == "n":
            found = self._formats.get(int(cell.get("s") or 0))
            return found.read(float(stored), self._grid.from_1904) if found else UNKNOWN_FORMAT
        if kind == "s":
            return self._strings[int(stored)] if stored.strip().isdecimal() else _DAMAGED
        if kind == "b":
            return _FLAGS[stored.strip().lower()]
        if kind == "d":
            return from_iso(stored.strip())
        return _unescaped(stored)
