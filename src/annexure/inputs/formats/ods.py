"""OpenDocument spreadsheets. They are streamed, since a few bytes can declare a million repeated cells."""

from __future__ import annotations

import datetime
import re
from typing import Any

from defusedxml.ElementTree import iterparse

from annexure import limits
from annexure.inputs.formats.grid import NOT_STORED, Grid, open_zip, too_long
from annexure.inputs.formats.number_formats import displayed_number, spreadsheet_number

_MOST_COLUMNS = 16_384


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Any) -> dict[str, str]:
    # LibreOffice gives `value-type` twice; its own, which comes last, is the one that marks an error.
    return {_local(name): value for name, value in element.attrib.items()}


def _text(element: Any) -> str:
    parts = [element.text or ""]
    for child in element:
        parts += [" " if _local(child.tag) in ("s", "tab", "line-break") else _text(child), child.tail or ""]
    return "".join(parts)


class OdsBook:
    def __init__(self, content: bytes, name: str) -> None:
        self._grids: dict[str, Grid] = {}
        self._blank_rows = 0
        self._merges: list[tuple[int, int, int]] = []
        grid = Grid(name)
        archive = open_zip(content)
        styles = archive.read("styles.xml") if "styles.xml" in archive.namelist() else b""
        self._divisors = {1, *map(int, re.findall(rb"display-factor=.([1-9][0-9]{0,15})", styles))}
        with archive.open("content.xml") as markup:
            for event, element in iterparse(markup, ("start", "end")):
                tag = _local(element.tag)
                if tag == "table" and event == "start":
                    title = _attributes(element).get("name", "")
                    grid = self._grids[title] = Grid(name, title)
                    self._blank_rows, self._merges = 0, []
                elif tag == "table":
                    for merge in self._merges:
                        grid.merge(*merge)
                elif tag == "table-row" and event == "end":
                    self._add_row(grid, element)
                    element.clear()
                elif tag == "number" and event == "end":
                    self._divisors.add(int(float(_attributes(element).get("display-factor", 1))) or 1)
        self.sheets = dict.fromkeys(self._grids, True)

    def grid(self, title: str) -> Grid:
        return self._grids[title]

    def _add_row(self, grid: Grid, element: Any) -> None:
        values: list[Any] = []
        blanks, row = 0, len(grid.rows) + self._blank_rows
        for cell in element:
            attributes = _attributes(cell)
            repeats = int(attributes.get("number-columns-repeated", 1))
            value = None if _local(cell.tag) == "covered-table-cell" else _value(cell, attributes, self._divisors)
            if value is None:
                blanks += repeats
                continue
            if len(values) + blanks + repeats > _MOST_COLUMNS:
                raise too_long(grid.origin.place((row, None)))
            if (spanned := int(attributes.get("number-rows-spanned", 1))) > 1:
                self._merges.append((row, row + spanned - 1, len(values) + blanks))
            values, blanks = values + [None] * blanks + [value] * repeats, 0
        repeats = int(_attributes(element).get("number-rows-repeated", 1))
        if not values:
            self._blank_rows += repeats
            return
        if row + repeats > limits.ROWS or repeats * len(values) > limits.CELLS:
            raise too_long(grid.origin.place((None, None)))
        for count in range(self._blank_rows + repeats):
            grid.add_row(values if count >= self._blank_rows else ())
        self._blank_rows = 0


def _value(cell: Any, attributes: dict[str, str], divisors: set[int]) -> Any:
    kind = attributes.get("value-type")
    paragraphs = [_text(child) for child in cell if _local(child.tag) == "p"]
    text = " ".join(paragraphs)
    if kind == "error" or ("formula" in attributes and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "currency", "percentage") and "value" in attributes:
        suffix = re.search(r"%|bps?\b", text)
        if kind != "percentage" and not suffix:
            return displayed_number(float(attributes["value"]), text, divisors)
        return spreadsheet_number(
            float(attributes["value"]), f'"{suffix[0]}"' if suffix and kind != "percentage" else "%"
        )
    if kind == "date":
        return datetime.date.fromisoformat(attributes["date-value"][:10])
    if kind == "boolean":
        return attributes.get("boolean-value") == "true"
    if "formula" in attributes and kind != "string" and not paragraphs:
        return NOT_STORED
    return text or attributes.get("string-value") or None
