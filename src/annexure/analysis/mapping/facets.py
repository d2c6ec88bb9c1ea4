"""The places round a block that say something of each figure: the sources that a map could name."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of, whole_number
from annexure.errors import column_letters
from annexure.inputs.formats.areas import cell_name
from annexure.inputs.maps.region import spelling
from annexure.inputs.sheets.period_headings import start_heading
from annexure.inputs.sheets.scale_columns import is_scale_column
from annexure.inputs.sheets.sheet import UNIT_HEADINGS, heading
from annexure.inputs.wording.phrases import is_unit, read_phrase

FILE_NAME = "the file's name"
_ASIDES = ("note", "notes", "comment", "comments", "source", "sources", "reference")
# `2025 ($)` is a key with its unit, where `$ 2025` is a unit alone.
_STARTS_WITH_PERIOD = re.compile(r"(?!real)(?:[a-z]{3,9}[ -])?(?:19|20)\d\d|[FC]Y", re.I)


@dataclass(eq=False)
class Facet:
    """`values` go by row where it runs `down`, by column where it runs `across`, and otherwise have one entry."""

    source: str
    way: Literal["down", "across", "fixed"]
    values: dict[int, Any]
    heading: str = ""
    column: int | None = None
    row: int | None = None
    is_unit: bool = False
    # A heading such as `Year commencing 1 July`, by which a bare year is the start of a financial one.
    start_heading: str = ""
    # How the keys of each type of index were read from it.
    keys: dict[object, dict[Any, Any]] = field(default_factory=dict)

    @cached_property
    def distinct(self) -> list[Any]:
        return [value for value in dict.fromkeys(self.values.values()) if value is not None]

    def text(self, position: int) -> str:
        value = self.values.get(position)
        return "" if value is None else spelling(value)


class Facets:
    """Those of one block. It has `twins` where other blocks, on other sheets or on its own, have the same header."""

    def __init__(self, block: Block, unit_names: frozenset[str]) -> None:
        self.block, self.unit_names = block, unit_names
        self.twins: set[str] = set()
        labels = [self._column(column) for column in block.label_columns]
        labels = [each for each in labels if heading(each.heading) not in _ASIDES and not is_scale_column(each.heading)]
        headers = [self._row(row) for row in block.header_rows]
        self.units = [each for each in (*labels, *headers) if each.is_unit]
        self.down = [*self._section(), *(each for each in labels if not each.is_unit)]
        self.across = [each for each in headers if not each.is_unit]
        self.fixed = list(self._fixed())

    @cached_property
    def counters(self) -> list[Facet]:
        """Columns of whole numbers among the figures, which may number the rows or be their codes."""
        block = self.block
        return [
            self._column(column)
            for column in block.columns[:-1][:4]
            if all(whole_number(block.grid.at(row, column)) is not None for row in block.rows[:200])
        ]

    @cached_property
    def context(self) -> tuple[str, ...]:
        """Words about the whole block."""
        return tuple(each.text(0) for each in self.fixed)

    @cached_property
    def header(self) -> tuple[tuple[Any, ...], ...]:
        return tuple(tuple(each.distinct) for each in self.across)

    def _column(self, column: int) -> Facet:
        grid, values, last = self.block.grid, dict[int, Any](), None
        for row in self.block.rows:
            own = grid.at(row, column)
            values[row] = last = last if own is None else own
        over = [grid.at(row, column) for row in reversed(self.block.header_rows)]
        title = next((spelling(value) for value in over if value is not None), "")
        facet = Facet(f"column {column_letters(column + 1)}", "down", values, title, column)
        if words := start_heading(grid, self.block.rows[0], column, is_across=False):
            facet.start_heading = words.text
        return self._marked(facet)

    def _row(self, row: int) -> Facet:
        block, values, last = self.block, dict[int, Any](), None
        for column in range(block.columns[0], block.columns[-1] + 1):
            own = block.grid.at(*block.grid.anchor(row, column))
            values[column] = last = last if own is None else own
        # What stands straight over a column of labels is about them, and not about this row.
        beside = [c for c in range(block.columns[0]) if c not in block.label_columns or row != block.header_rows[-1]]
        texts = [text for c in beside if isinstance(text := block.grid.at(row, c), str) and not self._spans(row, c)]
        values = {column: values[column] for column in block.columns}
        facet = Facet(f"row {row + 1}", "across", values, texts[-1] if texts else "", row=row)
        if words := start_heading(block.grid, row, block.columns[0], is_across=True):
            facet.start_heading = words.text
        return self._marked(facet)

    def _spans(self, row: int, column: int) -> bool:
        """Whether the text is the heading of a column of labels, over several rows."""
        grid = self.block.grid
        return column in self.block.label_columns and grid.at(row + 1, column) in (None, grid.at(row, column))

    def _marked(self, facet: Facet) -> Facet:
        values = facet.distinct[:50]
        texts = [text for text in values if isinstance(text, str) and (len(text) > 1 or not text.isalpha())]
        units = [text for text in texts if kind_of(text) is CellKind.TEXT and is_unit(text, self.unit_names)]
        units = [text for text in units if not _STARTS_WITH_PERIOD.match(text)]
        # `days` and `customers` are units only in the company of others.
        counts = [text for text in texts if units and text not in units and _is_counted(text, self.unit_names)]
        # Over the first column, `Units` may be the label of the header's last row.
        is_headed = heading(facet.heading) in UNIT_HEADINGS and facet.column not in self.block.label_columns[:1]
        facet.is_unit = is_headed or len(units) + len(counts) > 0.6 * len(values)
        return facet

    def _section(self) -> list[Facet]:
        block, values, last = self.block, dict[int, Any](), None
        if not block.sections:
            return []
        for row in sorted([*block.rows, *block.sections]):
            values[row] = last = block.sections.get(row, last)
        return [Facet("section", "down", values)]

    def _fixed(self) -> Iterator[Facet]:
        """Nearest first."""
        block = self.block
        for at in (*block.corner, *block.titles):
            if (value := block.grid.at(*at)) is not None:
                yield Facet(f"cell {cell_name(*at)}", "fixed", {0: value})
        if block.sheet:
            yield Facet("sheet", "fixed", {0: block.sheet})
        for at in block.sheet_titles:
            yield Facet(f"cell {cell_name(*at)}", "fixed", {0: block.grid.at(*at)})
        yield Facet(FILE_NAME, "fixed", {0: Path(block.path).stem.replace("_", " ")})


def _is_counted(text: str, unit_names: frozenset[str]) -> bool:
    phrase = read_phrase(text, unit_names)
    return text.islower() and phrase.is_bare and bool(phrase.loose)


def mark_twins(every: list[Facets]) -> None:
    alike: dict[object, list[Facets]] = {}
    for each in every:
        if each.header:
            alike.setdefault((each.block.path, each.header), []).append(each)
    for group in alike.values():
        sheets = [each.block.sheet for each in group]
        for each in group:
            each.twins |= {"sheet"} if len(set(sheets)) > 1 else set()
            each.twins |= {"cell"} if sheets.count(each.block.sheet) > 1 else set()
