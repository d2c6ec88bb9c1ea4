"""Writes pages as an .xlsx file, styled for the screen and for print."""

from __future__ import annotations

import datetime
import io
import math
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import Worksheet

from annexure.engine.live.live_graph import LiveGraph, is_number
from annexure.errors import AnnexureError, Problem
from annexure.reports.excel.cell_numbers import as_float, scale_of
from annexure.reports.excel.number_formats import fallbacks, number_format
from annexure.reports.excel.pages import CHECK, HEADROOM, TOO_CLOSE, Band, Page, Shown, Written
from annexure.values.calendar import Month
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.units import PLAIN
from annexure.values.unknown import Unknown

_RULED = {"bottom": 1, "bottom_color": "#DDE2E8"}
_BOXED = {"border": 1, "border_color": "#C9CED6", "align": "right"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14, "font_color": "#1F3552"},
    "note": {"font_color": "#505A66"},
    "warning": {"bold": True, "font_color": "#A11212"},
    "verdict": {"bold": True, "font_size": 18, "valign": "vcenter", "align": "left"},
    "heading": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3552"},
    "section": {"bold": True, "bg_color": "#E8EEF4"},
    "text": _RULED,
    "status": {**_RULED, "align": "center"},
    "figure": {**_RULED, "align": "right"},
    "copy": {**_RULED, "align": "right", "font_color": "#6B7480"},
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
_TALLEST = 409
_MOST_ROWS = 1_048_576


def _clean(text: str) -> str:
    text = re.sub(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)[:32_000]
    # XlsxWriter would take this for its own markup.
    return f"{text} " if text.startswith("<r>") else text


def _lines(text: str, width: float) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(max(1, math.ceil(len(line) / width)) for line in text.split("\n"))


def _height(cells: Sequence[Any], page: Page) -> float:
    """Not every viewer grows a row to fit its text."""
    contents = (cell.value if isinstance(cell, Shown) else cell for cell in cells)
    sized = zip(contents, page.columns, strict=False)
    lines = max((_lines(text, width * 1.08 - 1) for text, (_, width) in sized if isinstance(text, str)), default=1)
    return min(_TALLEST, 13 * lines + 3)


class _EveryDigit(float):
    """XlsxWriter writes 16 digits, and a fitted value whose terms nearly cancel needs its 17th."""

    def __format__(self, spec: str) -> str:
        return repr(self).removesuffix(".0").upper()


class _Sheet(Worksheet):
    def _prepare_formula(self, formula: str, *_: Any) -> str:
        """Formulas come with the prefixes that newer functions need, and XlsxWriter's search for those is slow."""
        return formula.removeprefix("=")


class _Writer:
    def __init__(self, book: Any, graph: LiveGraph) -> None:
        self._book, self._graph = book, graph
        self._formats: dict[tuple[str, str, str], Any] = {}
        # Of the page in hand: the runs of rows that hold live numbers, by column, format and whether they are inputs.
        self._live: dict[tuple[int, str, bool], list[list[int]]] = {}

    def _format(self, style: str, digits: str = "General", align: str = "") -> Any:
        if (key := (style, digits, align)) not in self._formats:
            base = {"font_name": "Calibri", "font_size": 10, "valign": "top", "text_wrap": True, "num_format": digits}
            own = base | _STYLES[style] | ({"align": align} if align else {})
            is_indented = style in ("text", "heading") and not align
            self._formats[key] = self._book.add_format(own | ({"indent": 1, "align": "left"} if is_indented else {}))
        return self._formats[key]

    def page(self, page: Page) -> None:
        sheet, top = self._book.add_worksheet(page.name, _Sheet), page.first_row - 1
        for row, band in enumerate([Band(page.title, "title"), *page.lead, Band(page.introduction, "note")]):
            self._band(sheet, page, row, band)
        for column, (heading, width) in enumerate(page.columns):
            sheet.set_column(column, column, width)
            below = (cells[column] for cells in page.rows if isinstance(cells, list) and column < len(cells))
            is_figure = any(isinstance(cell, Shown | Written) and cell.style != "status" for cell in below)
            align = "right" if is_figure else "center" if heading in (CHECK, "Status") else ""
            sheet.write_string(top - 1, column, _clean(heading), self._format("heading", align=align))
            if align == "center":
                self._colour(sheet, top, column, max(top, page.next_row - 2))
        for row, cells in enumerate(page.rows, top):
            if isinstance(cells, Band):
                self._band(sheet, page, row, cells)
                continue
            for column in range(len(page.columns)):
                self._cell(sheet, page, row, column, cells[column] if column < len(cells) else None)
            sheet.set_row(row, _height(cells, page))
        self._widen_small_numbers(sheet, page)
        if page.printed_columns:
            sheet.print_area(0, 0, page.next_row - 2, page.printed_columns - 1)
        sheet.freeze_panes(top, 0)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top - 1)
        sheet.set_footer("&L&8&A&R&8Page &P of &N")

    def _widen_small_numbers(self, sheet: Any, page: Page) -> None:
        """A format that suits the figure at export could show a later one as zero."""
        for (column, digits, is_input), runs in self._live.items():
            ranges = " ".join(xl_range(first, column, last, column) for first, last in runs)
            for low, high, wider in fallbacks(digits, is_input, page.columns[column][0] == HEADROOM):
                rule = {"type": "cell", "criteria": "between", "minimum": low, "maximum": high, "stop_if_true": True}
                rule |= {"format": self._book.add_format({"num_format": wider}), "multi_range": ranges}
                sheet.conditional_format(runs[0][0], column, runs[0][1], column, rule)
        self._live.clear()

    def _colour(self, sheet: Any, first: int, column: int, last: int) -> None:
        for words, look in _COLOURS:
            style = self._book.add_format(look)
            for word in words:
                rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": style}
                sheet.conditional_format(first, column, last, column, rule)

    def _band(self, sheet: Any, page: Page, row: int, band: Band) -> None:
        style, content = self._format(band.style), band.content
        sheet.merge_range(row, 0, row, len(page.columns) - 1, "", style)
        if isinstance(content, Written):
            sheet.write_formula(row, 0, self._local(page, content.formula), style, content.value)
        else:
            sheet.write_string(row, 0, _clean(content), style)
        if band.style == "verdict":
            self._colour(sheet, row, 0, row)
        # A merged cell does not grow to fit its text.
        size = _STYLES[band.style].get("font_size", 10)
        room = sum(width for _, width in page.columns) * 11 / size
        sheet.set_row(row, min(_TALLEST, 1.3 * size * _lines(content if isinstance(content, str) else "", room) + 5))

    def _local(self, page: Page, formula: str) -> str:
        return "=" + formula.replace(page.prefix, "")

    def _cell(self, sheet: Any, page: Page, row: int, column: int, cell: Any) -> None:
        if not isinstance(cell, Shown | Written):
            cell = Shown(cell, PLAIN, "text")
        formula = cell.formula if isinstance(cell, Written) else ""
        value, digits = self._stored(self._graph.value(cell.value), cell)
        style = self._format(cell.style, digits)
        if formula or cell.style == "input":
            runs = self._live.setdefault((column, digits, not formula), [])
            if runs and runs[-1][1] == row - 1:
                runs[-1][1] = row
            else:
                runs.append([row, row])
        if formula:
            sheet.write_formula(row, column, self._local(page, formula), style, value)
        elif isinstance(value, str) and value:
            sheet.write_string(row, column, value, style)
        elif isinstance(value, float):
            sheet.write_number(row, column, _EveryDigit(value), style)
        else:
            sheet.write(row, column, value, style)

    def _stored(self, value: Value | float, cell: Shown | Written) -> tuple[Any, str]:
        if isinstance(value, float):
            if math.isnan(value):
                return "#N/A", "General"
            return value, "General" if cell.style == "error" else number_format(value, PLAIN, False)
        if is_number(value):
            scale = scale_of(cell.unit)
            number = as_float(value if scale == 1 else value * (1 / scale))
            if math.isnan(number):
                return "#NUM!", number_format(0, cell.unit, False)
            return number, number_format(number, cell.unit, cell.style in ("input", "fixed", "copy"))
        if isinstance(value, datetime.date) and value >= _EARLIEST:
            return value, "yyyy-mm-dd"
        if value is None or isinstance(value, bool):
            return value, "General" if value is None or cell.style == "input" else '"TRUE";"TRUE";"FALSE"'
        if isinstance(value, Unknown):
            # An edit may give it a value.
            return "#N/A", number_format(0, cell.unit, False)
        text = str(value) if isinstance(value, str | Month) else show(value, cell.unit)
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
