"""Writes pages as an .xlsx file, styled for the screen and for print."""

from __future__ import annotations

import datetime
import io
import math
import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from annexure.engine.live.live_graph import LiveGraph, is_number
from annexure.errors import AnnexureError, Problem
from annexure.reports.excel.cell_numbers import in_its_cell
from annexure.reports.excel.number_formats import GROUPED, LEAST_GROUPED, fallbacks, number_format, with_its_unit
from annexure.reports.excel.pages import CHECK, HEADROOM, TOO_CLOSE, Band, Page, Shown, Written
from annexure.reports.excel.sheet_xml import Sheet, Stored, style_number
from annexure.values.calendar import Month
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.units import PLAIN, Unit
from annexure.values.unknown import Unknown

_RULED = {"bottom": 1, "bottom_color": "#DDE2E8"}
_BOXED = {"border": 1, "border_color": "#C9CED6", "align": "right"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#1F3552"},
    "note": {"font_color": "#505A66"},
    "remark": {},
    "warning": {"bold": True, "font_color": "#A11212"},
    "verdict": {"bold": True, "font_size": 18, "valign": "vcenter", "align": "left"},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3552"},
    "label": {"bold": True, "align": "right", **_RULED},
    "result": {**_RULED, "align": "right"},
    "gap": {},
    "section": {"bold": True, "bg_color": "#E8EEF4"},
    "text": _RULED,
    "status": {**_RULED, "align": "center"},
    "figure": {**_RULED, "align": "right"},
    "copy": {**_RULED, "align": "right", "font_color": "#6B7480"},
    "step": {**_RULED, "align": "right"},
    "error": {**_RULED, "align": "right", "font_color": "#6B7480", "num_format": "0.0E+00;;0"},
    "input": {**_BOXED, "font_color": "#0000FF", "bg_color": "#FFF9DB"},
    "fixed": {**_BOXED, "italic": True, "bg_color": "#ECECEC"},
}
_COLOURS = [
    (("pass",), {"font_color": "#14602E", "bg_color": "#E2F3E6"}),
    (("fail", "invalid", "invalid input"), {"font_color": "#A11212", "bg_color": "#FBE3E3", "bold": True}),
    (
        ("export again", "solve again", "undecided", "no result", TOO_CLOSE),
        {"font_color": "#7A4B00", "bg_color": "#FFE9BF"},
    ),
]
_EARLIEST = datetime.date(1900, 3, 1)
_TALLEST, _LONGEST_MESSAGE, _MOST_FROZEN = 409, 220, 700
_MOST_ROWS = 1_048_576
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# The styles of the sheet's own working, whose numbers need no format of their own.
_UNFORMATTED = ("error", "step")


def _clean(text: str) -> str:
    text = (text if text.isprintable() else _UNWRITABLE.sub("\ufffd", text))[:32_000]
    # XlsxWriter would take this for its own markup.
    return f"{text} " if text.startswith("<r>") else text


def _lines(text: str, width: float) -> int:
    room = width * 1.08 - 1
    if len(text) <= room and "\n" not in text:
        return 1
    return sum(max(1, math.ceil(len(line) / room)) for line in text.split("\n"))


def _height(lines: int) -> float:
    """Not every viewer grows a row to fit its text."""
    return min(_TALLEST, 13 * lines + 3)


class _Live(NamedTuple):
    """`unit` is one that the format itself shows. Its `label` tells two measures of it apart."""

    column: int
    digits: str
    style: str
    unit: Unit
    label: str


class _Writer:
    def __init__(self, book: Any, graph: LiveGraph) -> None:
        self._book, self._graph = book, graph
        self._styles: dict[tuple[str, str, str], int] = {}
        # Of the page in hand: the runs of rows that hold each sort of live number.
        self._live: dict[_Live, list[list[int]]] = {}

    def _style(self, style: str, digits: str = "General", align: str = "") -> int:
        if (key := (style, digits, align)) not in self._styles:
            base = {"font_name": "Calibri", "font_size": 10, "valign": "top", "text_wrap": True, "num_format": digits}
            own = base | _STYLES[style] | ({"align": align} if align else {})
            own |= {"indent": 1, "align": "left"} if style in ("text", "heading") and not align else {}
            self._styles[key] = style_number(self._book.add_format(own))
        return self._styles[key]

    def page(self, page: Page) -> None:
        sheet, top = self._book.add_worksheet(page.name, Sheet), page.first_row - 1
        for row, band in enumerate([Band(page.title, "title"), *page.lead, Band(page.introduction, "note")]):
            self._band(sheet, page, row, band)
        self._headings(sheet, page)
        for row, cells in enumerate(page.rows, top):
            if isinstance(cells, Band):
                self._band(sheet, page, row, cells)
            else:
                self._row(sheet, page, row, cells)
        sheet.finish(len(page.columns))
        self._follow_edits(sheet, page)
        if page.printed_columns:
            sheet.print_area(0, 0, page.next_row - 2, page.printed_columns - 1)
        if not page.for_typing:
            sheet.protect(options={"format_columns": True, "format_rows": True, "format_cells": True})
        has_headings = bool(page.columns[0][0]) and len(page.introduction) <= _MOST_FROZEN
        sheet.freeze_panes(top if has_headings else 1 + len(page.lead), 0)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top - 1)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")

    def _follow_edits(self, sheet: Any, page: Page) -> None:
        """A format that suits the figure at export could show a later one as zero, or without its separators."""
        for (column, digits, style, unit, _), runs in self._live.items():
            ranges = " ".join(xl_range(first, column, last, column) for first, last in runs)
            tiny_is_real = style != "figure" or page.columns[column][0] == HEADROOM
            rules = [
                ({"type": "cell", "criteria": "between", "minimum": low, "maximum": high}, wider)
                for low, high, wider in fallbacks(digits, style == "input", tiny_is_real)
            ]
            if digits == "General":
                # A whole number's format has no places, so it may be used only while the number is whole.
                cell = xl_rowcol_to_cell(runs[0][0], column)
                is_large = f"=AND(ABS({cell})>={LEAST_GROUPED},{cell}=INT({cell}))"
                rules.append(({"type": "formula", "criteria": is_large}, GROUPED))
            for test, wider in rules:
                look = self._book.add_format({"num_format": with_its_unit(wider, unit)})
                rule = test | {"format": look, "multi_range": ranges, "stop_if_true": True}
                sheet.conditional_format(runs[0][0], column, runs[0][1], column, rule)
        self._live.clear()

    def _colour(self, sheet: Any, first: int, column: int, last: int) -> None:
        for words, look in _COLOURS:
            style = self._book.add_format(look)
            for word in words:
                rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": style}
                sheet.conditional_format(first, column, last, column, rule)

    def _headings(self, sheet: Sheet, page: Page) -> None:
        written, top = [], page.first_row - 1
        style = "heading" if page.columns[0][0] else "note"
        for column, (heading, width) in enumerate(page.columns):
            sheet.set_column(column, column, width)
            below = (cells[column] for cells in page.rows if isinstance(cells, list) and column < len(cells))
            is_figure = any(isinstance(cell, Shown | Written) and cell.style != "status" for cell in below)
            align = "right" if is_figure else "center" if heading in (CHECK, "Status") else ""
            written.append(sheet.cell(column, self._style(style, align=align), _clean(heading)))
            if align == "center":
                self._colour(sheet, top, column, max(top, page.next_row - 2))
        lines = max(_lines(heading, width) for heading, width in page.columns)
        sheet.add_row(written, _height(lines if style == "heading" else 0))

    def _band(self, sheet: Sheet, page: Page, row: int, band: Band) -> None:
        style, content = self._style(band.style), band.content
        text, formula = (content, "") if isinstance(content, str) else (content.value, content.formula)
        sheet.merge_range(row, 0, row, len(page.columns) - 1, "")
        if band.style == "verdict":
            self._colour(sheet, row, 0, row)
        # A merged cell does not grow to fit its text.
        size = _STYLES[band.style].get("font_size", 10)
        room = sum(width for _, width in page.columns) * 10 / size
        lines = max(_lines(text, room), math.ceil(_LONGEST_MESSAGE / room) if formula and size == 10 else 1)
        first = sheet.cell(0, style, _clean(text), formula.replace(page.prefix, ""))
        sheet.add_row([first], min(_TALLEST, 1.3 * size * lines + 5))

    def _row(self, sheet: Sheet, page: Page, row: int, cells: list[Any]) -> None:
        written, lines, prefix, plain = [], 1, page.prefix, self._style("text")
        for column, (cell, (_, width)) in enumerate(zip_longest(cells, page.columns)):
            if cell is None or type(cell) is str:
                value: Stored = cell and _clean(cell)
                style, formula = plain, ""
            elif type(cell) is Written and type(cell.value) is float and cell.style in _UNFORMATTED:
                # Most cells of a large workbook are these.
                value = "#N/A" if math.isnan(cell.value) else cell.value
                style, formula = self._style(cell.style), cell.formula.replace(prefix, "")
            else:
                formula = cell.formula.replace(prefix, "") if type(cell) is Written else ""
                value, digits = self._stored(self._graph.value(cell.value), cell)
                stated, unit = type(cell) is Written and cell.digits, cell.unit if cell.style == "result" else PLAIN
                if not stated and (cell.style == "input" or (formula and cell.style in ("figure", "result"))):
                    self._add_live(row, _Live(column, digits, cell.style, unit, unit.label))
                style = self._style(
                    cell.style, stated or digits if unit is PLAIN else with_its_unit(stated or digits, unit)
                )
            if type(value) is str and not formula:
                lines = max(lines, _lines(value, width))
            written.append(sheet.cell(column, style, value, formula))
        sheet.add_row(written, _height(lines))

    def _add_live(self, row: int, live: _Live) -> None:
        runs = self._live.setdefault(live, [])
        if runs and runs[-1][1] == row - 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])

    def _stored(self, value: Value | float, cell: Shown | Written) -> tuple[Stored, str]:
        """What the cell holds, and its number format."""
        if type(value) is str:
            # An edit may turn a result that is words into a number.
            digits = number_format(0, cell.unit, False) if cell.style == "result" else "General"
            return _clean(value), "@" if cell.style == "fixed" else digits
        if isinstance(value, float) or is_number(value):
            number = value if isinstance(value, float) else in_its_cell(value, cell.unit)
            is_input, is_lacking = cell.style in ("input", "fixed", "copy"), math.isnan(number)
            is_plain = cell.style in _UNFORMATTED
            digits = "General" if is_plain else number_format(0 if is_lacking else number, cell.unit, is_input)
            if digits == "General" and cell.style in ("fixed", "copy") and abs(number) >= LEAST_GROUPED:
                digits = GROUPED
            return ("#N/A" if isinstance(value, float) else "#NUM!") if is_lacking else number, digits
        if isinstance(value, datetime.date) and value >= _EARLIEST:
            return value, "yyyy-mm-dd"
        if value is None or isinstance(value, bool):
            return value, "General" if value is None or cell.style == "input" else '"TRUE";"TRUE";"FALSE"'
        if isinstance(value, Unknown):
            # An edit may give it a value.
            return "#N/A", number_format(0, cell.unit, False)
        text = str(value) if isinstance(value, Month) else show(value, cell.unit)
        return _clean(text), "@" if cell.style == "fixed" else "General"


def xlsx(pages: Sequence[Page], title: str, graph: LiveGraph) -> bytes:
    for page in pages:
        if page.next_row > _MOST_ROWS:
            message = f"the sheet {page.name} would need {page.next_row:,} rows, which is more than Excel allows"
            raise AnnexureError(Problem(message, None, "export a smaller case, or use `check --report`"))
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"title": _clean(title)[:255], "created": datetime.datetime(2000, 1, 1)})
        writer = _Writer(book, graph)
        for page in pages:
            writer.page(page)
    return buffer.getvalue()
