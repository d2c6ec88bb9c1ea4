"""Gives each figure of a map its unit: from `units`, or else from its header, its label and its section."""

from __future__ import annotations

import re
from typing import Any

from annexure.errors import AnnexureError, Fault, column_letters, listed
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.maps.inner_headers import is_year
from annexure.inputs.maps.plan import MapPlan, Subject
from annexure.inputs.maps.region import MapRow, Region
from annexure.inputs.maps.sources import KeySource
from annexure.inputs.maps.surroundings import Surroundings
from annexure.inputs.sheets.asides import Asides
from annexure.inputs.sheets.figures import FigureReader, Statement
from annexure.inputs.sheets.remarks import NearbyText, may_state_unit
from annexure.inputs.sheets.scale_columns import with_scale
from annexure.inputs.wording.bases import bases_in
from annexure.inputs.wording.phrases import is_unit, label_unit
from annexure.inputs.wording.targets import Target
from annexure.inputs.wording.understanding import unit_cell_factor
from annexure.rulebook.model import Slot
from annexure.values.collections import Key

FIGURES = ("number", "integer")


class MapFigures:
    def __init__(
        self, surroundings: Surroundings, region: Region, plan: MapPlan, subject: Subject, style: Style, rows: list[int]
    ) -> None:
        self._surroundings, self._region, self._sheet = surroundings, region, region.sheet
        self._plan, self._subject, self._style = plan, subject, style
        self._readers: dict[str, FigureReader] = {}
        self._styles: dict[tuple[Any, ...], Style] = {}
        self._headers: dict[int, tuple[list[NearbyText], list[NearbyText]]] = {}
        self._fitting: dict[str, list[Slot]] = {}
        area = region.area
        taken = {*range(area.left, area.right + 1), *region.named_columns, *surroundings.scale_columns}
        is_shared = subject.is_table or any(
            looks_numeric(self._sheet.grid.at(row, column))
            for row in rows[:20]
            for column in range(len(self._sheet.rows[row]))
            if column not in taken and not is_year(self._sheet.grid.at(row, column))
        )
        self._asides = Asides(self._sheet, area.top - 1 if area.top else None, rows, taken, (), is_shared)

    def cell(self, line: MapRow, column: int, slot: Slot, key: Key) -> Cell:
        sheet = self._sheet
        if slot.name not in self._readers:
            self._readers[slot.name] = FigureReader(sheet, self._style, self._asked(slot))
        reader = self._readers[slot.name]
        if slot.type.kind not in FIGURES or sheet.is_blank(sheet.grid.at(line.row, column)):
            return reader.cell(line.row, column)
        try:
            target = self._subject.target_at(slot, key)
        except Fault as fault:
            raise AnnexureError(fault.at(sheet.place(line.row, column))) from None
        units = self._units(line, column, slot, key)
        labels = self._labels(line) + self._overhead(line, column)
        identity = (target, column, *(each.text for each in units), None, *(each.text for each in labels))
        if identity not in self._styles:
            self._styles[identity] = self._style_for(reader, target, column, units, labels)
        return reader.cell(line.row, column, self._styles[identity])

    def _asked(self, slot: Slot) -> str | None:
        """One `unit` for a whole table applies to the fields that it fits."""
        asked = self._sheet.unit_asked(slot.name)
        is_shared = self._subject.is_table and isinstance(self._sheet.options.unit, str)
        return (
            None
            if asked and is_shared and not (slot.type.unit.powers and self._sheet.unit_fits(asked, slot))
            else asked
        )

    def _units(self, line: MapRow, column: int, slot: Slot, key: Key) -> list[Statement]:
        """From the map's `units`, with any scale that the row has beside it."""
        scales, is_value = self._surroundings.scale_columns, slot is self._plan.value
        sources = [source for source in self._plan.units if not (source.kind == "column" and source.column in scales)]
        statements = []
        if sources and (is_value or slot.type.unit.powers):
            statement = self._named_unit(sources, line, column)
            if not self._is_for_whole_row(sources) or slot in self._fields_for(statement, key):
                statements = [statement]
        elif scales:
            statements = self._headed_units(line.row)
        if scales and (is_value or slot.type.unit.dimension):
            return with_scale(self._sheet, line.row, scales, statements, bool(slot.type.unit.powers))
        return statements

    def _is_for_whole_row(self, sources: list[KeySource]) -> bool:
        return self._subject.is_table and all(source.kind != "row" for source in sources)

    def _headed_units(self, row: int) -> list[Statement]:
        beside = ((row, column) for column in self._surroundings.headed_units)
        return [Statement(text, at, "unit") for at in beside if isinstance(text := self._sheet.grid.at(*at), str)]

    def _named_unit(self, sources: list[KeySource], line: MapRow, column: int) -> Statement:
        region = self._region
        parts = [region.read(source, line, column) for source in sources]
        for source, part in zip(sources, parts, strict=True):
            if source.kind == "column" and region.is_carried_over(part, line) and not self._sheet.options.unit:
                message = f"{self._subject.name}: there is no unit here, and `{part.text[:40]}` is another group's"
                remedy = "give these rows a map of their own, with `unit = …`"
                raise self._sheet.refusal(message, remedy, line.row, source.column)
        text = " ".join(part.text for part in parts if part.value is not None and not part.from_outside)
        row, left = parts[0].at
        return Statement(text, (line.row if row is None else row, column if left is None else left), "unit")

    def _fields_for(self, unit: Statement, key: Key) -> list[Slot]:
        """One unit for a table's row is for the fields that it fits. If it fits none, each has to refuse it."""
        if unit.text not in self._fitting:
            value = self._plan.value
            fields = [slot for slot in self._subject.slots if slot.type.unit.powers]
            fitting = [slot for slot in fields if self._fits(unit.text, slot, key)]
            if len(fitting) > 1:
                message = f"`{unit.text[:40]}` was taken for the unit of {listed([slot.name for slot in fitting])}"
                self._sheet.warn(message, "if it is not, give each its own, as in `unit = { cost = … }`", *unit.at)
            self._fitting[unit.text] = fitting or ([value] if value and value not in fields else fields)
        return self._fitting[unit.text]

    def _fits(self, text: str, slot: Slot, key: Key) -> bool:
        try:
            return unit_cell_factor(text, self._subject.target_at(slot, key), []) is not None
        except Fault:
            return False

    def _overhead(self, line: MapRow, column: int) -> list[NearbyText]:
        """Words within `values` that may head this row, though they are no section's: a skipped heading, say."""
        region, found = self._region, []
        for row in line.under:
            label = region.label(row)
            if label and label != line.section and may_state_unit(label.value):
                found.append(NearbyText(label.text, (row, label.at[1] or 0), "heading"))
            if may_state_unit(text := self._sheet.grid.at(row, column)) and not (label and label.at[1] == column):
                found.append(NearbyText(text, (row, column), "heading"))
        return found

    def _labels(self, line: MapRow) -> list[NearbyText]:
        """The row's own words that may speak of a unit, then its section's."""
        region = self._region
        found = [region.read(source, line, 0) for source in self._plan.sources if source.kind in ("column", "cell")]
        found += filter(None, (region.label(line.row), line.section))
        labels = {each.value: each.at for each in found if may_state_unit(each.value)}
        remarks = [NearbyText(text, (row or 0, column or 0), "label") for text, (row, column) in labels.items()]
        remarks += self._unnamed_units(line.row)
        return remarks + [each for each in self._asides.of(line.row) if all(each.text != e.text for e in remarks)]

    def _unnamed_units(self, row: int) -> list[NearbyText]:
        """Those in a column of units, where the map names none."""
        if self._plan.units or self._surroundings.scale_columns:
            return []
        return [
            NearbyText(text, (row, column), "column")
            for column in self._surroundings.unit_columns
            if isinstance(text := self._sheet.grid.at(row, column), str) and is_unit(text, self._sheet.unit_names)
        ]

    def _style_for(
        self, reader: FigureReader, target: Target, column: int, units: list[Statement], labels: list[NearbyText]
    ) -> Style:
        own, others = self._headers_over(column, units)
        stated = [each for each in units if each.text]
        if units and target.unit.dimension and not self._sheet.options.unit and reader.factor(target, stated) is None:
            raise self._no_unit(units, target, column)
        labels = _still_in_force(labels, bool(stated), target)
        stated += self._own_title(units)
        # Once `units` says what each figure is for, a header's bare `$` adds nothing, and is only looked over.
        if not any(re.search(r"/|\bper\b", each.text) for each in stated):
            stated += [Statement(each.text, each.at, "label") for each in labels if each.kind == "label"]
            stated += [Statement(each.text, each.at, "header") for each in own]
            own = []
        return reader.style_for(target, stated, lambda: [*labels, *own, *others, *self._surroundings.remarks])

    def _headers_over(self, column: int, units: list[Statement]) -> tuple[list[NearbyText], list[NearbyText]]:
        """The column's own, less those that `units` names, and those that only may be its own."""
        if column not in self._headers:
            self._headers[column] = self._surroundings.headers(column)
        own, others = self._headers[column]
        return [remark for remark in own if all(remark.at != each.at for each in units)], others

    def _no_unit(self, units: list[Statement], target: Target, column: int) -> AnnexureError:
        has_text = any(each.text for each in units)
        where = f"`{units[0].text[:40]}` states no unit" if has_text else "there is no unit here"
        letters = column_letters(column + 1)
        remedy = f"check `units` in the map: the figures in column {letters} must be in {target.unit}"
        return self._sheet.refusal(f"{self._subject.name}: {where}", remedy, *units[0].at)

    def _own_title(self, units: list[Statement]) -> list[Statement]:
        """A title that is nearer than the cell named by `units` must agree with it."""
        if not units or any(source.kind != "cell" for source in self._plan.units):
            return []
        return [
            Statement(each.text, each.at, "label")
            for each in self._surroundings.remarks
            if each.kind == "title" and each.at[0] > units[0].at[0] and label_unit(each.text, self._sheet.unit_names)
        ]


def _still_in_force(labels: list[NearbyText], is_stated: bool, target: Target) -> list[NearbyText]:
    """Where a row has its own unit, the words above it may be those of an item left blank."""
    if not is_stated and not any(each.kind == "label" and label_unit(each.text, target.names) for each in labels):
        return labels
    return [each for each in labels if each.kind != "heading" or bases_in(each.text) or "/" not in each.text]
