"""Guards against rows that become one: a key given twice, or finer periods than the input is indexed by."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from annexure.errors import Problem
from annexure.inputs.cells.cell import Cell, is_blank
from annexure.inputs.cells.periods import READERS, frequency_of, instant_of, run_together
from annexure.inputs.sheets.sheet import Sheet
from annexure.rulebook.model import Slot
from annexure.values.collections import Key

_ADJECTIVES = {"month": "monthly", "quarter": "quarterly", "year": "annual", "week": "weekly", "day": "daily"}
_ORDER = {"day": 0, "week": 0, "month": 1, "quarter": 2, "year": 3, "financial_year": 3}


class Repeats:
    """For one reading of one sheet. It gives the indices `slots`, and `spelt` has a cell's keys as written."""

    def __init__(self, sheet: Sheet, name: str, slots: Sequence[Slot], spelt: Callable[[Cell], Sequence[Any]]) -> None:
        self._sheet, self._name, self._slots, self._spelt = sheet, name, slots, spelt
        self._seen: dict[Key, Cell] = {}
        self._has_warned = False

    def differs(self, key: Key, cell: Cell) -> bool:
        """Whether an earlier row has another figure under this key."""
        earlier = self._seen.get(key, cell)
        return earlier.at[0] != cell.at[0] and not is_blank(cell.value) and earlier.value != cell.value

    def see(self, key: Key, cell: Cell) -> None:
        if is_blank(cell.value):
            return
        earlier = self._seen.setdefault(key, cell)
        if earlier is cell:
            return
        for slot, first, second in zip(self._slots, self._spelt(earlier), self._spelt(cell), strict=True):
            if slot.type.kind in READERS and (fault := run_together(first, second, slot.type.kind, cell.style.dates)):
                raise self._sheet.refusal(f"{self._name}: {fault.message}", fault.remedy or "", *cell.at)
        if earlier.value == cell.value and not self._has_warned:
            self._has_warned = True
            message = f"this figure of `{self._name}` repeats an earlier one under the same key, and was counted once"
            also = ((earlier.place, "the earlier one"),)
            self._sheet.gathering.warnings.append(
                Problem(message, cell.place, "if both count, give each a key of its own", "", also)
            )

    def check_frequency(self, columns: Iterable[int]) -> None:
        sheet = self._sheet
        for position, slot in enumerate(self._slots):
            if slot.type.kind in _ORDER:
                for column in columns:
                    self._check_stated(slot, column)
            if slot.type.kind in ("month", "quarter"):
                self._check_not_financial_years(position)
            if slot.type.kind == "quarter":
                months = {}
                for cell in self._seen.values():
                    spelt = self._spelt(cell)
                    if frequency_of(spelt[position]) in ("month", "date") and (
                        at := instant_of(spelt[position], cell.style.dates)
                    ):
                        months[at[0] * 12 + at[1]] = Cell(spelt[position]).written, cell
                for first, second in pairwise(sorted(months)):
                    if second == first + 1:
                        said = f"it has `{months[first][0]}` and `{months[second][0]}`"
                        raise sheet.refusal(*self._other_frequency("month", slot, said), *months[second][1].at)

    def _check_not_financial_years(self, position: int) -> None:
        """`2010-11` and `2011-12` could be two months."""
        cells = {str(self._spelt(cell)[position]): cell for cell in self._seen.values()}
        pairs = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", text) for text in cells]
        if len(pairs) > 1 and all(pair and int(pair[1]) + 1 == int(pair[2]) for pair in pairs):
            message, remedy = self._other_frequency(
                "year", self._slots[position], f"it has `{min(cells)}` and `{max(cells)}`"
            )
            raise self._sheet.refusal(message, remedy, *cells[min(cells)].at)

    def _check_stated(self, slot: Slot, column: int) -> None:
        sheet = self._sheet
        if (stated := sheet.frequency(column)) is None or _ORDER[stated[0]] == _ORDER[slot.type.kind]:
            return
        message, remedy = self._other_frequency(stated[0], slot, "so its own heading says")
        if (stated[0], slot.type.kind) == ("quarter", "month"):
            sheet.warn(f"{message}; each quarter was taken for its month", remedy, stated[1], column)
        else:
            raise sheet.refusal(message, remedy, stated[1], column)

    def _other_frequency(self, frequency: str, slot: Slot, evidence: str) -> tuple[str, str]:
        period = slot.type.kind.replace("_", " ")
        wanted = _ADJECTIVES.get(slot.type.kind, "annual")
        message = (
            f"this file is {_ADJECTIVES[frequency]} ({evidence}), but `{self._name}` takes one figure for each {period}"
        )
        return (
            message,
            f"use the {wanted} series, or index the input by {frequency} and work out each {period} in the rulebook",
        )
