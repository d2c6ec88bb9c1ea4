"""Figures that a map stops just short of. Next year's sheet will have a row more."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from annexure.errors import Problem, counted
from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.formats.areas import area_text
from annexure.inputs.maps.plan import MapPlan
from annexure.inputs.maps.region import Region
from annexure.inputs.maps.surroundings import Surroundings
from annexure.inputs.sheets.sheet import NOTE_COLUMN, heading
from annexure.inputs.sheets.summaries import RunningSums, figures_in_row, is_plain_summary
from annexure.inputs.wording.bases import bases_in
from annexure.rulebook.model import Input

_TOTAL = re.compile(r"\b(?:sub-?)?totals?\b", re.I)
_MOVEMENT = r"(?:change|increase|movement|variance|difference|growth)"
_CHANGE = re.compile(rf"(?:%|per ?cent(?:age)?) ?{_MOVEMENT}\b.*|{_MOVEMENT}[ ,(]*%?\)?", re.I)
_CARRIES_ON = re.compile(
    r"\b(?:less|plus|add|deduct|minus|net|adjust\w*|revis\w*|correct\w*|restat\w*|amend\w*|updat\w*|final|actuals?)\b",
    re.I,
)
_MOST_ROWS = 2000

Cells = list[tuple[int, int]]


class Edges:
    """`entry` is the input that the map reads, if it reads one."""

    def __init__(self, region: Region, surroundings: Surroundings, plan: MapPlan, entry: Input | None) -> None:
        self._region, self._surroundings, self._entry = region, surroundings, entry
        self._bases = entry.basis if entry else ()
        self._sheet, self._grid, self._area = region.sheet, region.sheet.grid, region.area
        self._key_kinds = {source.kind for source in plan.sources}

    def warnings(self, is_known: Callable[[int, int], bool]) -> Iterator[tuple[Problem, Cells]]:
        """Each with the cells that it is about. A cell `is_known` if it was read, or has had its warning."""
        if self._area.top > self._area.bottom:
            return
        for side, cells in self._sides().items():
            unread = [at for at in cells if self._is_stray(*at) and not is_known(*at)]
            if unread and not self._is_derived(*unread[0]) and not self._is_another_item(unread[0][0]):
                message = f"no map reads the {counted(len(unread), 'figure')} just {side} {area_text(self._area)}"
                remedy = "widen `values` if they belong with the rest; if not, list their label under `skip`"
                yield Problem(message, self._sheet.place(*unread[0]), remedy), unread

    def _sides(self) -> dict[str, Cells]:
        area, columns, right = self._area, self._region.columns, self._next_column()
        rows = range(area.top, area.bottom + 1)
        has_row_above = area.top > 0 and area.top - 1 not in self._surroundings.header_rows
        return {
            "below": [(row, column) for row in self._next_row() for column in columns],
            "above": [(area.top - 1, column) for column in columns if has_row_above],
            "to the right of": [(row, right) for row in rows],
            "to the left of": [(row, area.left - 1) for row in rows if area.left],
        }

    def _next_row(self) -> list[int]:
        """A new row may come after a blank one, and a new section has its heading first."""
        rows, area = self._sheet.rows, self._area
        for row in range(area.bottom + 1, min(area.bottom + 4, len(rows))):
            if over := self._surroundings.over(row):
                return [row] if row == area.bottom + 1 or any(map(is_amount, over)) else []
            if rows[row] and not self._region.headings:
                break
        return []

    def _next_column(self) -> int:
        """A new period may come after a blank column."""
        right, grid = self._area.right, self._grid
        is_blank = all(grid.at(row, right + 1) is None for row in range(self._area.top, self._area.bottom + 1))
        tops = [(grid.at(row, right), grid.at(row, right + 2)) for row in self._region.named_rows]
        goes_on = any(all(pair) and frequency_of(pair[0]) and len(set(map(frequency_of, pair))) == 1 for pair in tops)
        return right + 2 if is_blank and goes_on else right + 1

    def _is_stray(self, row: int, column: int) -> bool:
        region, value = self._region, self._grid.at(row, column)
        if not looks_numeric(value) or hasattr(value, "year") or isinstance(value, bool):
            return False
        is_named = row in region.named_rows or column in region.named_columns or (row, column) in region.named_cells
        if is_named or column in self._surroundings.scale_columns:
            return False
        selection = self._sheet.selection
        if selection and (column in selection.columns or not selection.keeps(row)):
            return False
        return not region.skips_row(row) and not region.skips_column(column)

    def _is_another_item(self, row: int) -> bool:
        """As `Capex` is, next to the one row that is read for `opex` and is called just that."""
        entry, top = self._entry, self._area.top
        if entry is None or entry.columns or top != self._area.bottom or row == top:
            return False
        if not self._key_kinds.isdisjoint(("column", "position", "section")):
            return False
        name, own, other = heading(entry.name), self._row_texts(top), " ".join(self._row_texts(row))
        # A row beneath may carry the same item on, as `Less one-off costs` does.
        carries_on = _CARRIES_ON.search(other) if row > top else None
        words = re.findall(r"[^\W\d_]+", other.lower())
        is_apart = bool(words) and not carries_on and not any(part in word for part in name.split() for word in words)
        return is_apart and name in map(heading, own)

    def _is_derived(self, row: int, column: int) -> bool:
        """Whether it is plainly a total, a change, a note's number, or the same figure on another basis of tax."""
        if self._area.top <= row <= self._area.bottom:
            texts, may_be_key = self._column_texts(column), "row" in self._key_kinds
            # A heading that is not one of those that give keys cannot be a new key.
            has_total = self._says_total(texts) and not (may_be_key and self._says_total(self._key_texts(column)))
        else:
            texts, may_be_key = self._row_texts(row), not self._key_kinds.isdisjoint(("column", "position"))
            # Among fees, `Total disconnection` is one more.
            has_total = self._says_total(texts) and (not may_be_key or self._sums_the_map(row))
        if any(map(NOTE_COLUMN.fullmatch, texts)):
            return True
        if has_total or any(is_plain_summary(text) or _CHANGE.fullmatch(text) for text in texts):
            return True
        taxes = _taxes(texts)
        return bool(taxes and self._own_taxes) and taxes.isdisjoint(self._own_taxes)

    @staticmethod
    def _says_total(texts: Iterable[str]) -> bool:
        return any(map(_TOTAL.search, texts))

    def _row_texts(self, row: int) -> list[str]:
        return [value for value in self._sheet.rows[row][: self._area.left] if isinstance(value, str)]

    def _column_texts(self, column: int) -> list[str]:
        """Its own headings. One that is merged over the map's columns too, or over the labels, is not its own."""
        anchors = (self._grid.anchor(row, column) for row in self._surroundings.header_rows)
        return [text for at in anchors if at[1] == column and isinstance(text := self._grid.at(*at), str)]

    def _key_texts(self, column: int) -> list[str]:
        return [text for row in self._region.named_rows if isinstance(text := self._grid.at(row, column), str)]

    def _sums_the_map(self, row: int) -> bool:
        sums, columns = RunningSums(), self._region.columns
        for above in range(self._area.top, self._area.bottom + 1)[:_MOST_ROWS]:
            if not self._region.skips_row(above):
                sums.add(figures_in_row(self._grid, above, columns))
        return sums.summed_up_by(figures_in_row(self._grid, row, columns), is_total=True)

    @cached_property
    def _own_taxes(self) -> set[bool]:
        headings = [text for column in self._region.columns for text in self._column_texts(column)]
        return _taxes([*self._bases, *headings, *self._row_texts(self._area.top)])


def _taxes(texts: Iterable[str]) -> set[bool]:
    """True for tax included, and false for tax left out."""
    return {basis.value for text in texts for basis in bases_in(text) if basis.aspect == "tax"}
