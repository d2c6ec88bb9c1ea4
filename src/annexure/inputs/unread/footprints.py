"""The part of a sheet that one entry of a case read."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.wording.targets import Target, target_of
from annexure.rulebook.model import Input


@dataclass(eq=False)
class Footprint:
    """`rows` are in order. `figures` and `keys` are columns, and `keys` includes those of units and of other fields.

    `labels` are those of the keys where any text will do. `key_rows` and `key_cells` give keys or units too.
    """

    sheet: Sheet
    entry: Input
    rows: Sequence[int]
    figures: Sequence[int]
    keys: Collection[int] = ()
    labels: Collection[int] = ()
    key_rows: Collection[int] = ()
    key_cells: Collection[tuple[int, int]] = ()

    @cached_property
    def columns(self) -> set[int]:
        """All that were read."""
        selection = self.sheet.selection
        return {*self.figures, *self.keys, *(selection.columns if selection else ())}

    def has_row(self, row: int) -> bool:
        at = bisect_left(self.rows, row)
        return at < len(self.rows) and self.rows[at] == row

    def has_cell(self, row: int, column: int) -> bool:
        is_in_line = column in self.columns and (row in self.key_rows or self.has_row(row))
        return is_in_line or (row, column) in self.key_cells

    @cached_property
    def targets(self) -> list[Target]:
        """One for each kind of figure."""
        slots = [slot for slot in self.entry.columns or (self.entry.value,) if slot.type.kind in ("number", "integer")]
        return [target_of(self.sheet.gathering.rulebook, slot) for slot in slots]

    @property
    def reads_sheet_name(self) -> bool:
        """Whether the name gave a key."""
        return any(each == "sheet" for each in self.sheet.options.keys.values())

    @property
    def is_list(self) -> bool:
        """Whether the rules are likely to go through every row, whatever it is called."""
        return bool(self.entry.columns or self.labels)
