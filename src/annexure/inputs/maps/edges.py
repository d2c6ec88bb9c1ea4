"""Figures that a map stops just short of. Next year's sheet will have a row more."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile

from annexure.errors import Problem, counted
from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.formats.areas import area_text
from annexure.inputs.maps.plan import MapPlan, Subject
from annexure.inputs.maps.region import Region
from annexure.inputs.maps.surroundings import Surroundings
from annexure.inputs.sheets.sheet import NOTE_COLUMN, heading
from annexure.inputs.sheets.summaries import RunningSums, figures_in_row, is_plain_summary
from annexure.inputs.wording.bases import Basis, bases_in

_TOTAL = re.compile(r"\b(?:sub-?)?totals?\b", re.I)
_MOVEMENT = r"(?:change|increase|movement|variance|difference|growth)"
_CHANGE = re.compile(rf"(?:%|per ?cent(?:age)?) ?{_MOVEMENT}\b.*|{_MOVEMENT}[ ,(]*%?\)?", re.I)
_CARRIES_ON = re.compile(
    r"\b(?:less|plus|add|deduct|minus|net|adjust\w*|revis\w*|correct\w*|restat\w*|amend\w*|updat\w*|final|actuals?"
    r"|proposed|resubmi\w*)\b",
    re.I,
)
_PAGE_BREAK = re.compile(r"^page \d|\b(?:continued|cont'?d)\b", re.I)
_MOST_ROWS, _MOST_AT_A_PAGE_BREAK = 2000, 15

Cells = list[tuple[int, int]]


class Edges:
    def __init__(self, region: Region, surroundings: Surroundings, plan: MapPlan, subject: Subject) -> None:
        self._region, self._surroundings, self._subject = region, surroundings, subject
        entry = region.sheet.gathering.rulebook.inputs.get(subject.name)
        self._bases = entry.basis if entry else ()
        self._sheet, self._grid, self._area = region.sheet, region.sheet.grid, region.area
        self._key_kinds = {source.kind for source in plan.sources}

    def warnings(self, is_known: Callable[[int, int], bool]) -> Iterator[tuple[Problem, Cells]]:
        """Each with the cells that it is about. A cell `is_known` if it was read, or has had its warning."""
        if self._area.top > self._area.bottom:
            return
        for side, cells in self._sides().items():
            unread = [at for at in cells if self._is_stray(*at) and not is_known(*at)]
            if unread and not self._is_derived(*unread[0]) and not self._is_another_item(*unread[0]):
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
        start = self._after_page_break() if self._runs_down else area.bottom + 1
        for row in range(start, min(start + 3, len(rows))):
            if (over := self._surroundings.over(row)) and start > area.bottom + 1:
                return list(takewhile(self._is_entry, range(row, min(row + _MOST_ROWS, len(rows)))))
            if over:
                return [row] if row == area.bottom + 1 or any(map(is_amount, over)) else []
            if rows[row] and not (self._region.headings or self._runs_down):
                break
        return []

    def _is_entry(self, row: int) -> bool:
        return any(map(is_amount, self._surroundings.over(row))) and not self._is_derived(row, self._area.left)

    def _after_page_break(self) -> int:
        """The first row below that is not a page's number, or the titles and the header over again."""
        rows, area = self._sheet.rows, self._area
        start, opening = area.bottom + 1, rows[max(area.top - _MOST_AT_A_PAGE_BREAK, 0) : area.top]
        for row in range(start, min(start + _MOST_AT_A_PAGE_BREAK, len(rows))):
            if not rows[row]:
                continue
            is_marked = _PAGE_BREAK.search(str(self._sheet.lead(row))) and not self._surroundings.over(row)
            if not is_marked and rows[row] not in opening:
                break
            start = row + 1
        return start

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

    def _is_another_item(self, row: int, column: int) -> bool:
        """As `Capex` is, next to the one row or column that is read for `opex`.

        That needs a map with no key that runs this way, and so no room for a row or a column more.
        """
        area = self._area
        if area.top <= row <= area.bottom:
            own, other = self._column_texts(area.left), self._column_texts(column)
            has_room, is_after = "row" in self._key_kinds, column > area.right
        else:
            own, other = self._row_texts(area.top), self._row_texts(row)
            has_room, is_after = self._runs_down, row > area.bottom
        name, words = heading(self._subject.name), _words(other)
        # With `at`, each row or column has a map of its own, and this one may lack its map.
        if has_room or (self._subject.prefix and name not in map(heading, own)):
            return False
        # What follows may carry the same item on, as `Less one-off costs` does, or be the same for a later year.
        if is_after and (_CARRIES_ON.search(words) or words == _words(own)):
            return False
        return bool(words) and other != own and not all(part in words for part in name.split())

    @property
    def _runs_down(self) -> bool:
        return self._subject.is_table or not self._key_kinds.isdisjoint(("column", "position", "section"))

    def _is_derived(self, row: int, column: int) -> bool:
        """Whether it is plainly a total, a change, a note's number, or the same figure on another basis."""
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
        if self._area.top <= row <= self._area.bottom:
            texts = self._group_texts(column)
        own = self._own_bases
        return any(
            (alike := [each for each in own if each.aspect == basis.aspect])
            and all(each.agrees_with(basis) is False for each in alike)
            for basis in _bases(texts)
        )

    @staticmethod
    def _says_total(texts: Iterable[str]) -> bool:
        return any(map(_TOTAL.search, texts))

    def _row_texts(self, row: int) -> list[str]:
        return [value for value in self._sheet.rows[row][: self._area.left] if isinstance(value, str)]

    def _column_texts(self, column: int) -> list[str]:
        """Its own headings. One that is merged over the map's columns too, or over the labels, is not its own."""
        anchors = (self._grid.anchor(row, column) for row in self._surroundings.header_rows)
        return [text for at in anchors if at[1] == column and isinstance(text := self._grid.at(*at), str)]

    def _group_texts(self, column: int) -> list[str]:
        """Its headings, with any that it shares with other columns beyond the map."""
        anchor, rows = self._grid.anchor, self._surroundings.header_rows
        anchors = [anchor(row, column) for row in rows]
        own = {anchor(row, each) for row in rows for each in (self._area.left, self._area.right)}
        return [text for at in anchors if at not in own and isinstance(text := self._grid.at(*at), str)]

    def _key_texts(self, column: int) -> list[str]:
        return [text for row in self._region.named_rows if isinstance(text := self._grid.at(row, column), str)]

    def _sums_the_map(self, row: int) -> bool:
        sums, columns = RunningSums(), self._region.columns
        for above in range(self._area.top, self._area.bottom + 1)[:_MOST_ROWS]:
            if not self._region.skips_row(above):
                sums.add(figures_in_row(self._grid, above, columns))
        return sums.summed_up_by(figures_in_row(self._grid, row, columns), is_total=True)

    @cached_property
    def _own_bases(self) -> list[Basis]:
        headings = [text for column in self._region.columns for text in self._column_texts(column)]
        return _bases([*self._bases, *headings, *self._row_texts(self._area.top)])


def _words(texts: Iterable[str]) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", " ".join(texts).lower()))


def _bases(texts: Iterable[str]) -> list[Basis]:
    return [basis for text in texts for basis in bases_in(text)]
