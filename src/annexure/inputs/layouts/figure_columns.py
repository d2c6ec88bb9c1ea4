"""A column of figures in a layout that was recognised, with the headers and unit columns that speak for it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from annexure.errors import AnnexureError, Fault
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.layouts.unit_columns import UnitColumns
from annexure.inputs.sheets.asides import Asides
from annexure.inputs.sheets.figures import FigureReader, Statement
from annexure.inputs.sheets.remarks import NearbyText, may_state_unit, sheet_remarks
from annexure.inputs.sheets.scale_columns import scaled
from annexure.inputs.sheets.sheet import UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording.targets import Target, target_of
from annexure.rulebook.model import Slot
from annexure.values.collections import Key

_UNIT_ROWS = (*UNIT_HEADINGS, "currency")


@dataclass
class FigureColumn:
    """One column, read for one slot. `headers` may state a unit among other words; `units` are there to state one.

    The rows above `top` are titles. Unless it `heeds_remarks`, their units are not looked at.
    """

    sheet: Sheet
    slot: Slot
    column: int
    style: Style
    top: int
    headers: Sequence[tuple[int, int]] = ()
    units: Sequence[tuple[int, int]] = ()
    beside: UnitColumns | None = None
    heeds_remarks: bool = True
    heeds_titles: bool = True
    header_rows: Sequence[int] = ()
    target: Target | None = None
    # Cells that may speak of these figures, and are checked as a title is.
    nearby: Sequence[tuple[int, int]] = ()
    scale: Statement | None = None

    def __post_init__(self) -> None:
        self._is_figure = self.slot.type.kind in ("number", "integer")
        self._target = self.target or target_of(self.sheet.gathering.rulebook, self.slot)
        self._varies = self.slot.type.unit.varies and self.target is None
        self._asked = self.sheet.unit_asked(self.slot.name)
        self._reader = FigureReader(self.sheet, self.style, self._asked)
        self.asides: Asides | None = self.beside.asides if self.beside and self._is_figure else None
        self._styles: dict[tuple[Any, ...], Style] = {}
        # Once it is known that every row has the same style, a plain figure needs no more looking at.
        self._shared: Style | None = None
        if not self._is_figure and self._is_uniform():
            self._shared = self.style

    def cell(self, row: int, key: Key | None = None) -> Cell:
        """`key` picks the measure, where the unit has one for each."""
        if self._shared is not None:
            grid = self.sheet.grid
            if type(value := grid.at(row, self.column)) is str:
                return Cell(value, grid.origin, (row, self.column), self._shared)
        return self._styled(row, key)

    def cells(self, rows: Sequence[int]) -> Iterator[Cell]:
        """As `cell` gives them one by one, and as lazily, but with less to do for each of a long column."""
        grid, column, made = self.sheet.grid, self.column, Cell._make
        for row in rows:
            values = grid.rows[row]
            if self._shared is not None and column < len(values) and type(values[column]) is str:
                yield made((values[column], grid.origin, (row, column), self._shared))
            else:
                yield self._styled(row, None)

    def _is_uniform(self) -> bool:
        has_own = self._varies or self.asides or (self.beside and self.beside.says_something)
        return not (has_own or self.sheet.marks or self.sheet.grid.covered)

    def _styled(self, row: int, key: Key | None) -> Cell:
        sheet, target = self.sheet, self._target
        if not self._is_figure or sheet.is_blank(sheet.grid.at(row, self.column)):
            return self._reader.cell(row, self.column)
        if self._varies:
            try:
                target = target_of(sheet.gathering.rulebook, self.slot, key)
            except Fault as fault:
                raise AnnexureError(fault.at(sheet.place(row, self.column))) from None
        own = self.beside.statements(row, self.column) if self.beside and self.beside.says_something else ()
        asides = self.asides.of(row) if self.asides else ()
        identity = (target, *(each.text for each in own), None, *(each.text for each in asides))
        if (style := self._styles.get(identity)) is None:
            statements = [*own, *self._above()]
            unread = [each for each in asides if all(each.at[1] != other.at[1] for other in own)]
            style = self._styles[identity] = self._reader.style_for(
                target, statements, lambda: [*unread, *self._remarks()], self.heeds_remarks
            )
            if not own and style.factor is None:
                self._refuse_lone_blank(row, target)
            self._shared = style if self._is_uniform() else None
        return self._reader.cell(row, self.column, style)

    def _above(self) -> list[Statement]:
        sheet = self.sheet
        texts = {at: text for at in (*self.units, *self.headers) if isinstance(text := sheet.grid.at(*at), str)}
        labelled = [at for at in self.units if at in texts and heading(str(sheet.lead(at[0]))) in _UNIT_ROWS]
        # A series may give its unit in parts, as `£` and `m`.
        parts = dict.fromkeys(texts[at] for at in labelled)
        found = [Statement(" ".join(parts), labelled[-1], "unit")] if labelled else []
        if self.scale and found and not self._asked:
            found = [scaled(found[0], self.scale.text)]
        elif self.scale:
            found.append(self.scale)
        others = (at for at in texts if at not in labelled)
        return found + [Statement(texts[at], at, "under header" if at in self.units else "header") for at in others]

    def _remarks(self) -> list[NearbyText]:
        sheet = self.sheet
        rows = {*self.header_rows, *(row for row, _ in (*self.headers, *self.units))}
        headers = {value for row in rows for value in sheet.rows[row]}
        is_list = self.target is not None
        nearby = [NearbyText(text, at, "heading") for at in self.nearby if may_state_unit(text := sheet.grid.at(*at))]
        titles = sheet_remarks(sheet, self.top, is_list)
        if not self.heeds_titles:
            titles = [remark._replace(heeds_unit=False) for remark in titles]
        return nearby + [remark for remark in titles if remark.text not in headers]

    def _refuse_lone_blank(self, row: int, target: Target) -> None:
        """Where other rows state another unit than the declared one, a row that states none is in doubt."""
        for other in self.beside.elsewhere(self.column) if self.beside and not target.unit.is_rate else ():
            try:
                differs = self._reader.factor(target, [other]) not in (None, target.declared.scale)
            except AnnexureError:
                differs = not self._varies
            if differs:
                message = f"this row states no unit, but another is in `{other.text}`"
                raise self.sheet.refusal(message, "give the unit in every row", row, other.at[1])
