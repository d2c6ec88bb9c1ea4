"""What stands round a map's figures: their headers, and the titles and notes."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile
from typing import Any

from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.maps.region import Region
from annexure.inputs.sheets.remarks import FIRST_TITLE, NearbyText, may_state_unit, name_remarks
from annexure.inputs.sheets.scale_columns import is_scale_column
from annexure.inputs.sheets.sheet import NOTE, UNIT_HEADINGS, heading
from annexure.inputs.wording.phrases import is_unit

_LONGEST_HEADER_WORDS = 16


class Surroundings:
    def __init__(self, region: Region) -> None:
        self._region, self._sheet, self._grid, self._area = region, region.sheet, region.sheet.grid, region.area

    def _has_amounts(self, row: int) -> bool:
        return row not in self._region.named_rows and any(map(is_amount, self._sheet.rows[row]))

    def over(self, row: int) -> list[Any]:
        """What a row has over the columns of figures. A title merged across the whole table is no part of that."""
        anchors = (self._grid.anchor(row, column) for column in range(self._area.left, self._area.right + 1))
        values = [self._grid.at(*at) for at in anchors]
        is_title = (
            self._area.left > 0
            and sum(value is not None for value in self._sheet.rows[row]) == 1
            and self._grid.at(row, 0) is not None
        )
        return [] if is_title else [value for value in values if value is not None]

    @cached_property
    def _header(self) -> tuple[list[int], bool]:
        """The rows of the nearest header above, lowest first, and whether another table may lie between."""
        rows: list[int] = []
        passed_figures = is_apart = False
        for row in range(min(self._area.top, len(self._sheet.rows)) - 1, -1, -1):
            over = self.over(row)
            if row in self._region.named_rows or (over and (rows or self._could_head(over))):
                rows.append(row)
            elif rows:
                break
            else:
                if not is_apart and not self._sheet.rows[row]:
                    is_apart = passed_figures or self._has_figures_above(row)
                passed_figures = passed_figures or bool(over)
        named = sorted(self._region.named_rows - set(rows), reverse=True)
        return rows + [row for row in named if row < len(self._sheet.rows)], is_apart

    def _could_head(self, values: list[Any]) -> bool:
        words = (value for value in values if isinstance(value, str) and not looks_numeric(value))
        return not all(map(self._sheet.is_blank, words)) or not any(map(is_amount, values))

    @property
    def header_rows(self) -> list[int]:
        """Lowest first."""
        return self._header[0]

    def _has_figures_above(self, row: int) -> bool:
        above = next((number for number in range(row, -1, -1) if self._sheet.rows[number]), None)
        return above is not None and self._has_amounts(above)

    def headers(self, column: int) -> tuple[list[NearbyText], list[NearbyText]]:
        """The texts over a column: those that are surely its own, and those that only may be."""
        rows, is_apart = self._header
        own, others = list[NearbyText](), list[NearbyText]()
        for row in rows:
            at = self._grid.anchor(row, column)
            if isinstance(text := self._grid.at(*at), str):
                is_own = (not is_apart or row in self._region.named_rows) and len(text.split()) <= _LONGEST_HEADER_WORDS
                (own if is_own else others).append(NearbyText(text, at, "header" if is_own else "title"))
            elif text is None:
                # Without a merge, a heading to the left may still be meant to cover this column.
                left = next(
                    (
                        c
                        for c in range(min(column, len(self._sheet.rows[row])) - 1, -1, -1)
                        if self._grid.at(row, c) is not None
                    ),
                    None,
                )
                others += self._texts([(row, left)], "title") if left is not None else []
        return own, others

    @cached_property
    def scale_columns(self) -> list[int]:
        return self._headed(is_scale_column)

    @cached_property
    def unit_columns(self) -> list[int]:
        """Those that the map does not name, but that hold units."""
        sheet, region = self._sheet, self._region
        rows = sheet.rows[self._area.top : self._area.bottom + 1]
        outside = [
            c
            for c in range(max(map(len, rows), default=0))
            if not self._area.left <= c <= self._area.right and c not in region.named_columns
        ]
        return [
            column
            for column in outside
            if any(
                type(text) is str and len(text) > 1 and not looks_numeric(text) and is_unit(text, sheet.unit_names)
                for text in {row[column] for row in rows[:2000] if column < len(row)}
            )
        ]

    @cached_property
    def headed_units(self) -> list[int]:
        return self._headed(lambda text: isinstance(text, str) and heading(text) in UNIT_HEADINGS)

    def _headed(self, is_wanted: Callable[[Any], bool]) -> list[int]:
        return sorted(
            {
                column
                for row in self.header_rows
                for column, text in enumerate(self._sheet.rows[row])
                if column and is_wanted(text)
            }
        )

    def corner(self) -> list[NearbyText]:
        """The header's own texts to the left of the figures, such as `Revenue ($m)` over the labels."""
        left, holds_figures = range(self._area.left), self._region.holds_figures
        # With tables side by side, the labels nearest to these figures are theirs.
        last = next((column for column in reversed(left) if self._holds_labels(column)), self._area.left)
        start = next((column + 1 for column in reversed(left[:last]) if self._is_gap(column)), 0)
        columns = takewhile(lambda column: not holds_figures(column), left[start:])
        return self._texts(((row, column) for column in columns for row in self.header_rows), "title")

    def _is_gap(self, column: int) -> bool:
        rows = (*self.header_rows, *range(self._area.top, min(self._area.bottom + 1, self._area.top + 200)))
        is_empty = all(self._grid.at(row, column) is None for row in rows)
        return is_empty or (self._region.holds_figures(column) and column + 1 in self._region.named_columns)

    def _holds_labels(self, column: int) -> bool:
        named = [each for each in self._region.named_columns if each < self._area.left]
        return column == min(named) if named else isinstance(self._grid.at(self._area.top, column), str)

    @cached_property
    def remarks(self) -> list[NearbyText]:
        """The titles of this table and of the sheet, nearest first, then the notes under each."""
        found = [*self._titles(), *self._notes(), *name_remarks(self._sheet)]
        return list({remark.text: remark for remark in reversed(found)}.values())[::-1]

    def _titles(self) -> list[NearbyText]:
        top = min(self._area.top, len(self._sheet.rows))
        ceiling = min((row for row in self.header_rows if row < top), default=top)
        between = [row for row in range(top - 1, ceiling, -1) if not self._has_amounts(row)]
        above = [*between, *self._prose(range(ceiling - 1, -1, -1))]
        first = [row for row in self._prose(range(ceiling), True) if row not in above]
        return [*self._titles_in(above, "title"), *self.corner(), *self._titles_in(first, FIRST_TITLE)]

    def _titles_in(self, rows: list[int], kind: str) -> list[NearbyText]:
        return self._texts(self._cells(row for row in rows if row not in self.header_rows), kind)

    def _notes(self) -> list[NearbyText]:
        last = len(self._sheet.rows) - 1
        rows = [row for each in self._region.headings if (row := each.at[0]) is not None and NOTE.match(each.text)]
        rows += self._prose(range(self._area.bottom + 1, last + 1), True)
        rows += self._prose(range(last, self._region.last_entry, -1))
        return self._texts((at for at in self._cells(rows) if not self._is_rows_unit(*at)), "note")

    def _cells(self, rows: Iterable[int]) -> Iterator[tuple[int, int]]:
        return ((row, column) for row in rows for column in range(len(self._sheet.rows[row])))

    def _is_rows_unit(self, row: int, column: int) -> bool:
        return column in self._region.unit_columns and row <= self._area.bottom

    def _prose(self, rows: range, may_lead_to_table: bool = False) -> list[int]:
        """These rows, as far as the first with figures. Where that starts another table, its header is left out."""
        run = list(takewhile(lambda row: sum(map(is_amount, self._sheet.rows[row])) == 0 or self._is_detail(row), rows))
        if not may_lead_to_table or len(run) == len(rows):
            return run
        lone = [row for row in run if sum(value is not None for value in self._sheet.rows[row]) == 1]
        # Titles at the very top may speak for the whole sheet.
        return [row for row in lone if rows.start == 0 or NOTE.match(str(self._sheet.lead(row)))]

    def _is_detail(self, row: int) -> bool:
        """Such as `Version | 2` above a table."""
        return (
            row < self._area.top
            and sum(value is not None for value in self._sheet.rows[row]) == 2
            and not self._region.has_figures(row)
        )

    def _texts(self, cells: Iterable[tuple[int, int]], kind: str) -> list[NearbyText]:
        return [NearbyText(text, at, kind) for at in cells if may_state_unit(text := self._grid.at(*at))]
