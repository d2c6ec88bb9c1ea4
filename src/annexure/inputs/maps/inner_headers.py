"""Rows within `values` that are headers and not figures: a repeat, a second table's, or a row of units."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from annexure.errors import AnnexureError
from annexure.inputs.cells.cell import Marked
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.wording.phrases import is_unit

if TYPE_CHECKING:
    from annexure.inputs.maps.region import Region


def is_year(value: Any) -> bool:
    return value is not None and not isinstance(value, Marked) and frequency_of(value) == "year"


def _are_keys(values: list[Any]) -> bool:
    return all(is_year(value) for value in values if looks_numeric(value))


class InnerHeaders:
    def __init__(self, region: Region) -> None:
        self._region, self._sheet = region, region.sheet
        above = {*region.named_rows, region.area.top - 1}
        self._rows = [row for row in above if 0 <= row < len(self._sheet.rows) and not region.has_amounts(row)]
        self._tops = {row: region.inside(row) for row in self._rows}

    def is_repeat(self, row: int) -> bool:
        """As after a page break."""
        cells = self._sheet.rows[row]
        return any(
            above < row and cells == self._sheet.rows[above] and isinstance(self._sheet.lead(row), str)
            for above in self._rows
        )

    def is_header(self, row: int) -> bool:
        """Whether it has the header's own keys under another label, as `Capex | 2025 | 2026` may.

        One with other keys is refused, since the figures under it would be filed under the wrong ones.
        """
        inside = self._region.inside(row)
        filled = [value for value in inside if value is not None]
        if not filled:
            return False
        for above, top in self._tops.items():
            if inside == top and _are_keys(filled) and (len(filled) > 1 or self._shares_corner(row, above)):
                return True
            if above in self._region.named_rows and above < row and self._has_other_keys(row, above, filled):
                raise self._second_table(row)
            if len(filled) == 1 and inside == top and is_year(filled[0]):
                message = f"`{filled[0]}` is also this column's heading, but was read as a figure"
                self._sheet.warn(message, "if a second table starts here, give it a map of its own", row)
        self._check_units(row, filled)
        return False

    def _shares_corner(self, row: int, above: int) -> bool:
        lead = self._sheet.lead(row)
        if not isinstance(lead, str) or lead != self._sheet.lead(above):
            return False
        column = self._sheet.rows[row].index(lead)
        return column < self._region.area.left and self._sheet.grid.anchor(row, column)[0] == row

    def _has_other_keys(self, row: int, above: int, filled: list[Any]) -> bool:
        top = [value for value in self._tops[above] if value is not None]
        if self._shares_corner(row, above):
            return True
        if len(filled) < 2:
            return False
        if all(map(is_year, filled)) and all(map(frequency_of, top)):
            return all(abs(int(second) - int(first)) == 1 for first, second in pairwise(filled))
        return all(isinstance(value, str) and not looks_numeric(value) and value in top for value in filled)

    def _check_units(self, row: int, filled: list[Any]) -> None:
        region, names = self._region, self._sheet.unit_names
        if not (region.holds_numbers and filled) or region.has_figures(row) or region.skips_row(row):
            return
        if all(isinstance(value, str) and is_unit(value, names) for value in filled):
            remedy = f'add `units = "row {row + 1}"` to the map; if it is for only some rows, give those their own map'
            raise self._sheet.refusal("this row holds units, where the map expects figures", remedy, row)

    def _second_table(self, row: int) -> AnnexureError:
        remedy = "end `values` above it, and give the second table a map of its own"
        return self._sheet.refusal("this row starts a second table, under other headings", remedy, row)
