"""Reads the figures of one sheet through a map, each with its key, its unit and its cell."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from annexure.errors import AnnexureError, Fault, Problem, column_letters
from annexure.inputs.cells import Cell, Style
from annexure.inputs.figures import FigureReader, Statement
from annexure.inputs.formats.areas import Area, area_text
from annexure.inputs.gathering import MOST_PROBLEMS
from annexure.inputs.maps.plan import Index, Plan, Subject
from annexure.inputs.maps.region import Found, Line, Region, spelling
from annexure.inputs.maps.surroundings import Surroundings
from annexure.inputs.remarks import Remark, may_state_unit
from annexure.inputs.repeats import Repeats
from annexure.inputs.scale_columns import with_scale
from annexure.inputs.sheets import Sheet
from annexure.inputs.summaries import may_be_summary
from annexure.inputs.wording.phrases import is_unit, label_unit
from annexure.inputs.wording.targets import Target
from annexure.rulebook.model import Slot
from annexure.values.collections import Key, Value
from annexure.values.labels import fold

_FIGURES = ("number", "integer")


class MapReader:
    def __init__(self, sheet: Sheet, area: Area, plan: Plan, subject: Subject) -> None:
        self._sheet, self._plan, self._subject, self._gathering = sheet, plan, subject, sheet.gathering
        self.region = Region(sheet, area, plan.sources, plan.units, plan.value, self._is_section)
        self._lines = self.region.lines()
        self.surroundings = Surroundings(self.region)
        columns = [*self.region.columns, *(self.region.named_columns if subject.is_table else ())]
        self._style = sheet.number_style([line.row for line in self._lines], columns)
        self._readers: dict[str, FigureReader] = {}
        self._styles: dict[tuple[Any, ...], Style] = {}
        self._keys: dict[tuple[Any, ...], Value] = {}
        self._headers: dict[int, tuple[list[Remark], list[Remark]]] = {}
        self._check_not_empty(area)

    def _check_not_empty(self, area: Area) -> None:
        sheet = self._sheet
        if any(sheet.grid.at(line.row, column) is not None for line in self._lines for column in self.region.columns):
            return
        if sheet.selection:
            raise sheet.selection.nothing_kept()
        message = f"{self._subject.name}: there is nothing to read in {area_text(area)} of {sheet.place()}"
        raise sheet.refusal_in_case(
            message, "check `values`, `sheet` and `skip`; `annexure map` shows where the figures are"
        )

    def entries(self) -> Iterator[tuple[Key, Cell]]:
        """A blank comes too, where its row and column name it, so that it is known to have been listed."""
        plan, subject = self._plan, self._subject
        assert plan.value is not None
        repeats = Repeats(self._sheet, subject.name, [index.slot for index in plan.indices])
        for line in self._lines:
            for column in self.region.columns:
                is_given = not self._sheet.is_blank(self._sheet.grid.at(line.row, column))
                parts = [[self.region.read(source, line, column) for source in index.sources] for index in plan.indices]
                if self._is_skipped(parts) or not (is_given or self._is_listed(parts, line, column)):
                    continue
                key = tuple(self._key(index, found, is_given) for index, found in zip(plan.indices, parts, strict=True))
                if None not in key:
                    key = (*subject.prefix, *key)
                    cell = self._cell(line, column, plan.value, key)
                    repeats.see(
                        key, cell, [self._spelt(index, found) for index, found in zip(plan.indices, parts, strict=True)]
                    )
                    yield key, cell
        repeats.check_frequency(self.region.columns)
        self._doubt_labels()

    def records(self) -> Iterator[dict[str, Cell]]:
        """A table's rows: one for each figure or, where every field has a source, one for each row of the sheet."""
        plan, grid = self._plan, self._sheet.grid
        for line in self._lines:
            filled = [column for column in self.region.columns if grid.at(line.row, column) is not None]
            for column in filled if plan.value else filled[:1]:
                record = {index.slot.name: self._field(index, line, column) for index in plan.indices}
                key = self._gathering.row_key(self._gathering.rulebook.inputs[self._subject.name], record)
                for index in plan.indices:
                    if (
                        index.slot.type.kind in _FIGURES
                        and [source.kind for source in index.sources] == ["column"]
                        and not index.labels
                    ):
                        record[index.slot.name] = self._cell(line, index.sources[0].column, index.slot, key)
                yield record | ({plan.value.name: self._cell(line, column, plan.value, key)} if plan.value else {})
        self._doubt_labels()

    def _field(self, index: Index, line: Line, column: int) -> Cell:
        parts = [self.region.read(source, line, column) for source in index.sources]
        source, grid = index.sources[0], self._sheet.grid
        # Only the leftmost column is taken to group the rows. Elsewhere a blank is a missing value.
        if source.kind == "column" and len(parts) == 1 and source.column > min(self.region.named_columns):
            parts = [Found(grid.at(line.row, source.column), (line.row, source.column))]
        value = self._spelt(index, parts)
        is_missing = self._sheet.is_marked_missing(value) or any(part.from_outside for part in parts)
        return Cell(None if is_missing else value, grid.origin, parts[0].at, self._style)

    def _is_skipped(self, parts: list[list[Found]]) -> bool:
        return bool(self._sheet.options.skip) and any(
            self.region.is_skipped(*found)
            for index, found in zip(self._plan.indices, parts, strict=True)
            if index.sources[0].kind != "position"
        )

    def _is_listed(self, parts: list[list[Found]], line: Line, column: int) -> bool:
        """A spacer row or column only repeats its neighbour's keys."""
        pairs = [
            pair
            for index, found in zip(self._plan.indices, parts, strict=True)
            for pair in zip(index.sources, found, strict=True)
        ]
        down = [
            found.at[0] for source, found in sorted(pairs, key=lambda pair: pair[0].column) if source.kind == "column"
        ]
        across = [found.at[1] for source, found in sorted(pairs, key=lambda pair: pair[0].row) if source.kind == "row"]
        return down[-1:] in ([], [line.row]) and across[-1:] in ([], [column])

    def _spelt(self, index: Index, parts: Sequence[Found]) -> Any:
        """The key as the sheet has it, or as `labels` puts it."""
        values = [part.value for part in parts if part.value is not None]
        if index.labels:
            if (whole := fold(" ".join(map(spelling, values)))) in index.labels:
                return index.labels[whole]
            values = [index.labels.get(fold(spelling(value)), value) for value in values]
        return " ".join(map(spelling, values)) if len(values) > 1 else next(iter(values), None)

    def _is_section(self, label: Any) -> bool | None:
        for index in self._plan.indices:
            if [source.kind for source in index.sources] == ["section"]:
                if fold(spelling(label)) in index.labels:
                    return True
                if not _is_free(index.slot):
                    return self._sheet.fits(Cell(label), index.slot)
        return None

    def _key(self, index: Index, parts: list[Found], is_needed: bool) -> Value:
        """None if it is no key. That is a problem only where a figure needs one."""
        identity = (index.slot.name, *((type(part.value), part.value, part.from_outside) for part in parts))
        if identity in self._keys:
            return self._keys[identity]
        try:
            key = self._converted(index, parts)
        except Fault as fault:
            if not is_needed:
                return None
            if len(self._gathering.problems) <= MOST_PROBLEMS:
                self._gathering.problems.append(self._not_a_key(index, parts, fault))
            key = None
        self._keys[identity] = key
        return key

    def _converted(self, index: Index, parts: list[Found]) -> Value:
        value, converter = self._spelt(index, parts), self._gathering.converter
        is_labelled = value != self._spelt(Index(index.slot, index.sources, {}), parts)
        if _is_free(index.slot) and not is_labelled and any(part.from_outside for part in parts):
            value = None
        cell = Cell(value, self._sheet.grid.origin, parts[0].at, Style() if is_labelled else self._style)
        if isinstance(value, str) and not _is_free(index.slot) and not self._sheet.fits(cell, index.slot):
            # A key may carry the unit of its figures, as in `2016 ($m)`.
            unit = label_unit(value, self._sheet.unit_names)
            cell = cell._replace(value=value[: value.rindex(unit)].rstrip(" ([,")) if unit and unit in value else cell
        return converter.key(cell, index.slot)

    def _not_a_key(self, index: Index, parts: list[Found], fault: Fault) -> Problem:
        name, text = index.slot.name, " ".join(part.text for part in parts if part.value is not None)
        place = self._sheet.grid.origin.place(parts[-1].at)
        if not text or (_is_free(index.slot) and any(part.from_outside for part in parts)):
            lacks = (
                "no section heading stands above this row, within `values`"
                if index.sources[0].kind == "section"
                else f"there is no {name} here"
            )
            return Problem(
                f"{self._subject.head}: {lacks}", place, f"check `values`, and the source of {name} under `keys`"
            )
        text = " ".join(text.split())[:120]
        remedy = f'give its key, as in `labels.{name} = {{ "{text}" = … }}`, or leave it out with `skip = ["{text}"]`'
        hint = f"{fault.remedy} Otherwise " if fault.remedy and fault.remedy.endswith("?") else ""
        return Problem(f"{self._subject.head}: {fault.message}", place, hint + remedy)

    def _doubt_labels(self) -> None:
        """Where any text is a key, or rows are only counted, a total or a heading would pass unseen."""
        sheet, indices = self._sheet, self._plan.indices
        is_open = (
            any(_is_free(index.slot) or index.sources[0].kind == "position" for index in indices)
            or self._subject.is_table
        )
        labels = (
            [self.region.label(line.row) for line in self._lines if self.region.has_figures(line.row)]
            if is_open
            else []
        )
        for index in filter(lambda index: _is_free(index.slot), indices):
            for source in index.sources if self._lines else ():
                if source.kind == "row":
                    labels += [self.region.read(source, self._lines[0], column) for column in self.region.columns]
                elif source.kind == "column":
                    labels += [self.region.read(source, line, 0) for line in self._lines]
        known = {text for index in indices for text in index.labels}
        for text, at in {label.value: label.at for label in labels if label and isinstance(label.value, str)}.items():
            if may_be_summary(sheet, text) and fold(text) not in known:
                sheet.warn(
                    f"`{text[:60]}` may be a total or an average, but was read as data",
                    f'if it is, add `skip = ["{text[:60]}"]`',
                    *at,
                )

    def _cell(self, line: Line, column: int, slot: Slot, key: Key) -> Cell:
        sheet = self._sheet
        if slot.name not in self._readers:
            self._readers[slot.name] = FigureReader(sheet, self._style, self._asked(slot))
        reader = self._readers[slot.name]
        if slot.type.kind not in _FIGURES or sheet.is_blank(sheet.grid.at(line.row, column)):
            return reader.cell(line.row, column)
        try:
            target = self._subject.target_at(slot, key)
        except Fault as fault:
            raise AnnexureError(fault.at(sheet.place(line.row, column))) from None
        units = self._units(line, column, slot)
        labels = self._labels(line)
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

    def _units(self, line: Line, column: int, slot: Slot) -> list[Statement]:
        """From the map's `units`, with any scale that the row has beside it."""
        sheet, scales = self._sheet, self.surroundings.scale_columns
        sources = [source for source in self._plan.units if not (source.kind == "column" and source.column in scales)]
        statements = []
        if sources and (slot is self._plan.value or (self._plan.value is None and slot.type.unit.powers)):
            parts = [self.region.read(source, line, column) for source in sources]
            text = " ".join(part.text for part in parts if part.value is not None and not part.from_outside)
            row, left = parts[0].at
            at = (line.row if row is None else row, column if left is None else left)
            statements = [Statement(text, at, "unit")]
        elif scales:
            beside = ((line.row, each) for each in self.surroundings.headed_units)
            statements = [Statement(text, at, "unit") for at in beside if isinstance(text := sheet.grid.at(*at), str)]
        is_scaled = scales and (slot is self._plan.value or slot.type.unit.dimension)
        return with_scale(sheet, line.row, scales, statements, bool(slot.type.unit.powers)) if is_scaled else statements

    def _labels(self, line: Line) -> list[Remark]:
        """The row's own words that may speak of a unit, then its section's."""
        grid, region = self._sheet.grid, self.region
        found = [region.read(source, line, 0) for source in self._plan.sources if source.kind in ("column", "cell")]
        found += [each for each in (region.label(line.row), line.section) if each]
        labels = {each.value: each.at for each in found if may_state_unit(each.value)}
        remarks = [Remark(text, (row or 0, column or 0), "label") for text, (row, column) in labels.items()]
        for column in (
            self.surroundings.unit_columns if not self._plan.units and not self.surroundings.scale_columns else ()
        ):
            if isinstance(text := grid.at(line.row, column), str) and is_unit(text, self._sheet.unit_names):
                remarks.append(Remark(text, (line.row, column), "column"))
        return remarks

    def _style_for(
        self, reader: FigureReader, target: Target, column: int, units: list[Statement], labels: list[Remark]
    ) -> Style:
        if column not in self._headers:
            self._headers[column] = self.surroundings.headers(column)
        own, others = self._headers[column]
        own = [remark for remark in own if all(remark.at != each.at for each in units)]
        stated = [each for each in units if each.text]
        if units and target.unit.dimension and not self._sheet.options.unit and reader.factor(target, stated) is None:
            where = f"`{units[0].text[:40]}` states no unit" if stated else "there is no unit here"
            remedy = (
                f"check `units` in the map: the figures in column {column_letters(column + 1)} must be in {target.unit}"
            )
            raise self._sheet.refusal(f"{self._subject.name}: {where}", remedy, *units[0].at)
        # Once `units` says what each figure is for, a header's bare `$` adds nothing, and is only looked over.
        if not any(re.search(r"/|\bper\b", each.text) for each in stated):
            stated += [Statement(each.text, each.at, "label") for each in labels if each.kind == "label"]
            stated += [Statement(each.text, each.at, "header") for each in own]
            own = []
        return reader.style_for(target, stated, lambda: [*labels, *own, *others, *self.surroundings.remarks])


def _is_free(slot: Slot) -> bool:
    return slot.type.kind == "text" and not slot.type.labels
