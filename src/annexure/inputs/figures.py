"""Gives each figure the unit that its sheet states for it, wherever that is, and refuses statements that disagree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any

from annexure.errors import AnnexureError, Fault
from annexure.inputs.cells import Cell, Marked, Style, is_blank
from annexure.inputs.formats.number_formats import Formatted
from annexure.inputs.remarks import check_remarks
from annexure.inputs.sheets import Sheet
from annexure.inputs.unit_columns import UnitColumns
from annexure.inputs.unit_text import exact_factor
from annexure.inputs.unit_wording import is_money, is_unit, label_unit, stated_factor, unit_parts
from annexure.rulebook.model import Slot

_SCALE_WORDS = {"k": "thousand", "m": "million", "mm": "million", "b": "billion"}
_GIVE_UNIT = "or add `unit = …` beside the file's path in the case"


@dataclass
class Figures:
    """One column, read for one slot. `headers` may state a unit among other words; `units` are there to state one.

    The rows above `top` are titles. With no `top`, titles and notes are not looked at.
    """

    sheet: Sheet
    slot: Slot
    column: int
    style: Style
    headers: Sequence[tuple[int, int]] = ()
    units: Sequence[tuple[int, int]] = ()
    beside: UnitColumns | None = None
    top: int | None = None
    _styles: dict[tuple[Any, ...], Style] = field(default_factory=dict)
    _formats: dict[tuple[str, int, Fraction | None], Fraction | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._is_figure = self.slot.type.kind in ("number", "integer")
        self._wanted = self.slot.type.unit
        asked = self.sheet.options.unit
        self._asked = asked.get(self.slot.name) if isinstance(asked, dict) else asked

    def cell(self, row: int) -> Cell:
        sheet, value = self.sheet, self.sheet.grid.at(row, self.column)
        if not self._is_figure or value is None:
            return Cell(value, sheet.grid.origin, (row, self.column), self.style)
        own = self.beside.cells(row, self.column) if self.beside and self.beside.texts else ()
        stated = tuple(sheet.grid.at(*at) for at in own) if own else ()
        if (style := self._styles.get(stated)) is None:
            style = self.style
            if not is_blank(value):
                style = self._styles[stated] = style._replace(factor=self._row_factor(row, own))
        cell = Cell(value, sheet.grid.origin, (row, self.column), style)
        return self._as_formatted(cell, value) if type(value) is Formatted else cell

    def _row_factor(self, row: int, own: Sequence[tuple[int, int]]) -> Fraction | None:
        factor = self._factor(own)
        if own or self._asked or self._wanted.is_rate:
            return factor
        for at in self.beside.elsewhere(self.column) if self.beside and factor is None else ():
            if self._factor([at]) not in (None, self._wanted.scale):
                message = f"this row states no unit, but another is in `{self.sheet.grid.at(*at)}`"
                raise self.sheet.refusal(message, "give the unit in every row", row, at[1])
        if self.top is not None:
            header_rows = {at[0] for at in (*self.headers, *self.units)}
            check_remarks(self.sheet, self.slot, factor, self.top, header_rows)
        return factor

    def _factor(self, own: Sequence[tuple[int, int]]) -> Fraction | None:
        """For bare numbers, from `unit =`, the row's `own` unit cells, the units row and the headers."""
        sheet, wanted, asked = self.sheet, self._wanted, self._asked
        try:
            factor = exact_factor(asked, wanted, sheet.units) if asked else None
        except Fault as fault:
            raise AnnexureError(fault.at(sheet.asked_at)) from None
        source = f'`unit = "{asked}"`'
        for at in (*own, *self.units, *self.headers):
            text = sheet.grid.at(*at)
            if not isinstance(text, str):
                continue
            parts = [text] if at in own or at in self.units else unit_parts(text, wanted, sheet.units)
            if at in own and (unit := label_unit(text, sheet.units)) and not is_unit(text, sheet.units):
                parts = [unit]
            try:
                found = stated_factor(parts, wanted, sheet.units)
                if found is None and at in own and wanted.dimension and not re.match("real|nominal", text, re.I):
                    found = exact_factor(text, wanted, sheet.units)
            except Fault as fault:
                if asked:
                    continue
                raise AnnexureError(fault.at(sheet.place(*at))) from None
            if factor is not None and found not in (None, factor):
                raise sheet.refusal(f"`{text}` here disagrees with {source}", "make the two state the same unit", *at)
            if found is not None:
                factor, source = found, f"`{text}`"
        return factor

    def _as_formatted(self, cell: Cell, value: Formatted) -> Cell:
        if value.words == "$" and value.divisor == 1:
            # A currency format is read as the same `$` typed before the figure would be.
            is_open = is_money(self._wanted) and cell.style.factor is None and self._wanted.scale != 1
            return cell._replace(value=Marked(Decimal(value), "$")) if is_open else cell
        key = value.words, value.divisor, cell.style.factor
        if key not in self._formats:
            try:
                self._formats[key] = self._format_factor(*key)
            except Fault as fault:
                raise AnnexureError(fault.at(cell.place)) from None
        return cell._replace(style=cell.style._replace(factor=self._formats[key]))

    def _format_factor(self, words: str, divisor: int, stated: Fraction | None) -> Fraction | None:
        """For the number as stored. The format's words are about the number as shown."""
        spelt = words
        if is_money(self._wanted) or divisor != 1:
            spelt = " ".join(_SCALE_WORDS.get(word.lower(), word) for word in words.split())
        try:
            shown = None if words == "$" else stated_factor([spelt], self._wanted, self.sheet.units)
        except Fault:
            if not self._asked:
                raise
            shown = None
        if shown is not None:
            if stated in (None, shown, shown / divisor):
                return shown / divisor
            message = f"this cell's format shows `{words}`, which disagrees with the unit stated for it"
            raise Fault(message, "make the two state the same unit")
        scale = self._wanted.scale if stated is None else stated
        if divisor == 1 or scale == 1 or self._asked:
            return stated
        if scale == divisor:
            # Dollars shown in thousands, under a header that says thousands.
            return Fraction(1)
        message = f"this cell's format shows its number divided by {divisor:,}, so its unit can be read two ways"
        raise Fault(message, f"give it a plain number format, {_GIVE_UNIT}")
