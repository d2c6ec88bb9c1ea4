"""Columns that give each row's unit, and which of the row's figures they are about."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, partial

from annexure.errors import Fault, Problem, listed
from annexure.inputs.cells.cell import is_blank
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.sheets.asides import Asides
from annexure.inputs.sheets.figures import Statement
from annexure.inputs.sheets.scale_columns import is_scale_column, with_scale
from annexure.inputs.sheets.sheet import UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording.conversion import Unconvertible
from annexure.inputs.wording.phrases import is_currency, is_unit, label_unit
from annexure.inputs.wording.targets import target_of
from annexure.inputs.wording.understanding import format_factor
from annexure.rulebook.model import Slot
from annexure.values.labels import fold

_MAY_HOLD_UNITS = ("", "currency", "ccy", "scale", "measure", "basis", "note", "notes", "comment", "comments")
_MAY_END_IN_UNIT = re.compile(r"[)\]]$|[$£€¢%/]")


class UnitColumns:
    """`figures` gives the slot that each column of figures is read for. `taken` are other columns in use."""

    def __init__(
        self, sheet: Sheet, header: int | None, rows: Sequence[int], figures: Mapping[int, Slot], taken: Iterable[int]
    ) -> None:
        self._sheet, self._figures, taken = sheet, figures, list(taken)
        self._doubted: set[int] = set()
        free = set(range(sheet.width(rows))) - {*figures, *taken}
        titles = {column: None if header is None else sheet.grid.at(header, column) for column in sorted(free)}
        self._names = {column: heading(str(title or "")) for column, title in titles.items()}
        self._headed = [c for c, name in self._names.items() if name in UNIT_HEADINGS or self._named_for(header, c)]
        self._owners = {column: self._named_for(header, column) for column in self._headed}
        self._scales = [column for column, title in titles.items() if is_scale_column(title)]
        self._labels: set[int] = set()
        # The units in each column, with a row that has each.
        self.texts = self._units_in(rows)
        self._asides = partial(Asides, sheet, header, rows, may_be_about_others=len(set(figures.values())) > 1)
        self._taken = {*figures, *taken, *self._headed, *self._scales}
        self._about = {
            (column, text): self._subjects(column, text, row)
            for column, texts in self.texts.items()
            for text, row in texts.items()
        }

    def _units_in(self, rows: Sequence[int]) -> dict[int, dict[str, int]]:
        found = {}
        for column, name in self._names.items():
            if column in self._headed or name in _MAY_HOLD_UNITS:
                cells = self._sheet.first_rows(rows, column)
                if texts := {text: row for text, row in cells.items() if self._states_unit(column, text)}:
                    found[column] = texts
        return found

    @property
    def says_something(self) -> bool:
        return bool(self.texts or self._scales)

    @property
    def columns(self) -> list[int]:
        """Those that are there to give a unit or a scale."""
        return [*self._headed, *self._scales]

    @cached_property
    def asides(self) -> Asides:
        return self._asides(self._taken, self._labels)

    def add_labels(self, rows: Sequence[int], columns: Iterable[int]) -> None:
        """A label may give its row's unit, as in `Capex ($m)`."""
        sheet = self._sheet
        is_one_input = len({id(slot) for slot in self._figures.values()}) == 1
        for column in columns:
            self._labels.add(column)
            for text, row in sheet.first_rows(rows, column).items():
                if (
                    isinstance(text, str)
                    and _MAY_END_IN_UNIT.search(text)
                    and (unit := label_unit(text, sheet.unit_names))
                ):
                    self.texts.setdefault(column, {})[text] = row
                    self._about[column, text] = [
                        c for c, slot in self._figures.items() if is_one_input or self._concerns(unit, slot)
                    ]

    def statements(self, row: int, column: int) -> list[Statement]:
        """What this row states of the unit of the figure in this column."""
        stating = (c for c in self.texts if column in self._about.get((c, self._sheet.grid.at(row, c)), ()))
        found = [self._statement(row, c) for c in stating]
        slot = self._figures[column]
        # In a table, a scale is not that of a year or a rate beside the amount.
        if not self._scales or (
            len(self._figures) > 1 and not slot.type.unit.dimension and len(set(self._figures.values())) > 1
        ):
            return found
        return with_scale(self._sheet, row, self._scales, found, bool(slot.type.unit.powers))

    def elsewhere(self, column: int) -> list[Statement]:
        """A cell for each unit that some row states for this column."""
        return [
            self._statement(self.texts[c][text], c) for (c, text), subjects in self._about.items() if column in subjects
        ]

    def _statement(self, row: int, column: int) -> Statement:
        return Statement(self._sheet.grid.at(row, column), (row, column), "label" if column in self._labels else "unit")

    def _named_for(self, header: int | None, column: int) -> list[int]:
        """The figures that a header such as "Amount unit" names."""
        name, _, last = self._names[column].rpartition(" ")
        if header is None or not name or last not in UNIT_HEADINGS:
            return []
        named = self._sheet.columns_headed(header, name)
        return [c for c, slot in self._figures.items() if c in named or heading(slot.name) == name]

    def _states_unit(self, column: int, text: object) -> bool:
        if not isinstance(text, str) or is_blank(text):
            return False
        if column in self._headed:
            return True
        # A bare currency leaves the scale open, and a lone letter may be a footnote.
        if fold(text) == "c" or (looks_numeric(text) and text.strip("$£€'0s")):
            return False
        if is_currency(text) and len(text) > 1 and any(self._fits(text, slot) for slot in self._figures.values()):
            return False
        return is_unit(text, self._sheet.unit_names)

    def _subjects(self, column: int, text: str, row: int) -> list[int]:
        """The columns of figures that this unit is about."""
        sheet, left = self._sheet, column - 1
        if self._owners.get(column):
            return self._owners[column]
        if self._is_paired(row, column):
            return [left] if left in self._figures else []
        fitting = [c for c, slot in self._figures.items() if self._concerns(text, slot)]
        names = list(dict.fromkeys(f"`{self._figures[c].name}`" for c in fitting))
        is_currency_column = self._names[column] in ("currency", "ccy")
        if is_currency_column and self._is_foreign(text):
            # It may be the currency of issue, beside figures that are already converted.
            if names and column not in self._doubted:
                self._doubted.add(column)
                message = f"some rows are marked `{text}`, but their {listed(names)} was read as it stands, unconverted"
                sheet.warn(message, "check the currency of each row", row, column)
            return []
        if len(names) > 1:
            message = f"the unit `{text}` was taken to be that of {listed(names)}"
            sheet.gathering.warnings.append(Problem(message, sheet.place(row, column), "or put each in its header"))
        follows_unread_figure = left in self._names and looks_numeric(sheet.grid.at(row, left))
        if fitting or follows_unread_figure or is_currency_column:
            return fitting
        # It fits nothing, so it goes to the nearest figure, to be refused there.
        return self._nearest(column)

    def _is_paired(self, row: int, column: int) -> bool:
        """Where each figure has a unit beside it, the unit is for that figure alone."""
        grid = self._sheet.grid
        paired = [c for c in self.texts if c and looks_numeric(grid.at(row, c - 1)) and self._is_like(c, column)]
        return len(paired) > 1 and column in paired

    def _is_foreign(self, text: str) -> bool:
        return is_currency(text) and not any(self._fits(text, slot) for slot in self._figures.values())

    def _nearest(self, column: int) -> list[int]:
        """Every column of the slot that is read nearest to this one."""
        if not self._figures:
            return []
        nearest = self._figures[min(self._figures, key=lambda each: (abs(each - column), each))]
        return [each for each, slot in self._figures.items() if slot is nearest]

    def _is_like(self, one: int, other: int) -> bool:
        return (one in self._headed) == (other in self._headed)

    def _fits(self, text: str, slot: Slot) -> bool:
        return bool(slot.type.unit.dimension) and self._sheet.unit_fits(text, slot)

    def _concerns(self, text: str, slot: Slot) -> bool:
        try:
            return bool(
                slot.type.unit.powers and format_factor(text, target_of(self._sheet.gathering.rulebook, slot), [])
            )
        except Fault as fault:
            return isinstance(fault, Unconvertible) or slot.type.unit.varies
