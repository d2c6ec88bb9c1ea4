"""OpenDocument spreadsheets. They are streamed, since a few bytes can declare a million repeated cells."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from annexure import limits
from annexure.inputs.formats.areas import SHEET_COLUMNS, Area, DefinedName, fixed_cells, unquoted
from annexure.inputs.formats.grid import Grid, same_title, too_long
from annexure.inputs.formats.markup import attributes_of, local, streamed
from annexure.inputs.formats.ods_cells import Styles, cell_value, comment_on, has_struck_run
from annexure.inputs.formats.print_headers import ods_texts

_SHEET = r"\$?('(?:[^']|'')+'|[^'.:\s]+)"
_ADDRESS = re.compile(rf"{_SHEET}\.([$\w]+)(?::(?:{_SHEET})?\.([$\w]+))?")


class OdsBook:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._name, self._styles, self._from_1904 = name, Styles(), False
        self._grids: dict[str, Grid] = {}
        self._names: list[tuple[str, str | None, str]] = []
        self.sheets: dict[str, bool] = {}
        self._printed: dict[str, list[str]] = {}
        if "styles.xml" in archive.namelist():
            for factor in re.findall(rb"display-factor=.([0-9.]+)", archive.read("styles.xml")):
                self._styles.add_divisor(factor.decode())
            with suppress(ParseError, ValueError), archive.open("styles.xml") as markup:
                self._printed = ods_texts(markup)
        with archive.open("content.xml") as markup:
            self._read(streamed(markup, with_starts=True))

    def grid(self, title: str) -> Grid:
        return self._grids[title]

    def defined_names(self) -> list[DefinedName]:
        return [DefinedName(name, scope, *self._target(address)) for name, scope, address in self._names]

    def _target(self, address: str) -> tuple[str, str] | tuple[None, None]:
        if match := _ADDRESS.fullmatch(address):
            sheet, first, last_sheet, last = match.groups()
            cells = fixed_cells(f"{first}:{last or first}")
            if cells and unquoted(sheet) in self.sheets and unquoted(last_sheet or sheet) == unquoted(sheet):
                return unquoted(sheet), cells
        return None, None

    def _read(self, events: Iterator[tuple[str, Element]]) -> None:
        # A table within a drawing, or one that caches a link, is not a sheet.
        sheet: _Sheet | None = None
        depth = 0
        for event, element in events:
            tag = local(element.tag)
            if tag in ("table", "dde-link"):
                depth += 1 if event == "start" else -1
                if tag == "table" and event == "start" and depth == 1:
                    sheet = self._new_sheet(attributes_of(element))
                elif sheet and depth == 0:
                    sheet.finish()
                    sheet = None
            elif event == "start":
                continue
            elif tag == "table-row" and sheet and depth == 1:
                sheet.add_row(element)
                element.clear()
            else:
                self._note_setting(tag, element, sheet)

    def _note_setting(self, tag: str, element: Element, sheet: _Sheet | None) -> None:
        if tag in ("named-range", "named-expression"):
            entry, scope = attributes_of(element), sheet.grid.origin.sheet if sheet else None
            self._names.append((entry.get("name", ""), scope, entry.get("cell-range-address", "")))
        elif tag == "table-column" and sheet:
            sheet.add_column(attributes_of(element))
        elif tag == "null-date":
            self._from_1904 = attributes_of(element).get("date-value", "").startswith("1904-01-01")
        elif tag == "style":
            self._styles.add(element)
        elif tag == "number":
            self._styles.add_divisor(attributes_of(element).get("display-factor", ""))

    def _new_sheet(self, attributes: dict[str, str]) -> _Sheet:
        title = attributes.get("name", "")
        if title in self._grids:
            raise same_title(title)
        grid = self._grids[title] = Grid(self._name, title)
        grid.from_1904 = self._from_1904
        grid.printed = self._printed.get(self._styles.pages.get(attributes.get("style-name", ""), ""), [])
        self.sheets[title] = attributes.get("style-name") not in self._styles.hidden
        return _Sheet(grid, self._styles)


class _Sheet:
    """Fills a grid row by row. Blanks are only counted, until a value follows them."""

    def __init__(self, grid: Grid, styles: Styles) -> None:
        self.grid, self._styles = grid, styles
        self._row = 0
        # A cell with no style of its own has its column's.
        self._column_styles: list[str | None] = []
        self._merges: list[Area] = []
        self._formulas: list[Area] = []

    def add_column(self, attributes: dict[str, str]) -> None:
        first = len(self._column_styles)
        columns = range(first, min(first + int(attributes.get("number-columns-repeated", 1)), SHEET_COLUMNS))
        self._column_styles += [attributes.get("default-cell-style-name")] * len(columns)
        if attributes.get("visibility", "visible") != "visible":
            self.grid.hidden_columns.update(columns)

    def add_row(self, element: Element) -> None:
        grid, row, column = self.grid, self._row, 0
        rows = int(attributes_of(element).get("number-rows-repeated", 1))
        values: list[Any] = []
        struck: list[int] = []
        for cell in element:
            if local(cell.tag) not in ("table-cell", "covered-table-cell"):
                continue
            attributes = attributes_of(cell)
            columns = int(attributes.get("number-columns-repeated", 1))
            if (value := cell_value(cell, attributes, self._styles)) is not None:
                if column + columns > SHEET_COLUMNS:
                    raise too_long(grid.origin.place((row, None)))
                values += [None] * (column - len(values)) + [value] * columns
                if self._styles.indents:
                    inherited = self._column_styles[column] if column < len(self._column_styles) else None
                    grid.indent(row, column, self._styles.indents.get(attributes.get("style-name", inherited or ""), 0))
                if self._styles.struck:
                    struck += self._struck(cell, attributes, range(column, column + columns))
            if len(cell) > (value is not None) and (comment := comment_on(cell, self._styles)):
                grid.comments[row, column] = comment
            self._note_spans(attributes, Area(row, column, row + rows - 1, column + columns - 1))
            column += columns
        self._row += rows
        if values:
            self._add_rows(range(row, self._row), values)
            grid.struck.update((each, at) for at in struck for each in range(row, self._row))
            if attributes_of(element).get("visibility", "visible") != "visible":
                grid.hidden_rows.update(range(row, self._row))

    def _add_rows(self, rows: range, values: list[Any]) -> None:
        if rows.stop > limits.ROWS or len(rows) * len(values) > limits.CELLS:
            raise too_long(self.grid.origin.place((None, None)))
        self.grid.extend_to(rows.start - 1)
        for _ in rows:
            self.grid.add_row(values)

    def _struck(self, cell: Element, attributes: dict[str, str], columns: range) -> list[int]:
        if attributes.get("style-name") in self._styles.struck or has_struck_run(cell, self._styles):
            return list(columns)
        inherited = [] if "style-name" in attributes else self._column_styles[columns.start : columns.stop]
        return [column for column, style in zip(columns, inherited, strict=False) if style in self._styles.struck]

    def _note_spans(self, attributes: dict[str, str], repeated: Area) -> None:
        """`repeated` is all the cells that one element stands for."""
        if "formula" in attributes:
            down, across = _span(attributes, "number-matrix")
            self._formulas.append(repeated._replace(bottom=repeated.bottom + down, right=repeated.right + across))
        down, across = _span(attributes, "number")
        if not (down or across):
            return
        rows = range(repeated.top, repeated.bottom + 1, down + 1)
        columns = range(repeated.left, repeated.right + 1, across + 1)
        if len(self._merges) + len(rows) * len(columns) > limits.ROWS:
            raise too_long(self.grid.origin.place((None, None)))
        self._merges += [Area(row, column, row + down, column + across) for row in rows for column in columns]

    def finish(self) -> None:
        for area in self._formulas:
            self.grid.formulas.update(self.grid.filled(area))
        for area in self._merges:
            self.grid.merge(area)


def _span(attributes: dict[str, str], prefix: str) -> tuple[int, int]:
    """How many further rows and columns a cell reaches over."""
    rows, columns = attributes.get(f"{prefix}-rows-spanned", 1), attributes.get(f"{prefix}-columns-spanned", 1)
    return max(int(rows) - 1, 0), max(int(columns) - 1, 0)
