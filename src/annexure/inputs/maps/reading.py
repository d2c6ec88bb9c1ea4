"""Reads the figures of one sheet through a map, each with its key, its unit and its cell."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from typing import Any

from annexure.errors import Fault, Problem
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.formats.areas import Area, area_text
from annexure.inputs.gathering import MOST_PROBLEMS
from annexure.inputs.maps.doubts import check_periods, warn_of_rows
from annexure.inputs.maps.edges import Edges
from annexure.inputs.maps.figures import FIGURES, MapFigures
from annexure.inputs.maps.key_doubts import check_labelled_period, check_positions
from annexure.inputs.maps.plan import Index, MapPlan, Subject
from annexure.inputs.maps.region import Found, MapRow, Region, spelling
from annexure.inputs.maps.surroundings import Surroundings
from annexure.inputs.sheets.repeats import Repeats
from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.wording.phrases import label_unit
from annexure.rulebook.model import Input
from annexure.values.collections import Key, Value
from annexure.values.labels import fold


class MapReader:
    def __init__(self, sheet: Sheet, area: Area, plan: MapPlan, subject: Subject) -> None:
        self._sheet, self._plan, self._subject, self._gathering = sheet, plan, subject, sheet.gathering
        self.region = Region(sheet, area, plan.sources, plan.units, plan.value, self._is_section)
        self._lines = self.region.lines()
        self.surroundings = Surroundings(self.region)
        columns = [*self.region.columns, *(self.region.named_columns if subject.is_table else ())]
        self._style = sheet.number_style([line.row for line in self._lines], columns)
        self._figures = MapFigures(
            self.surroundings, self.region, plan, subject, self._style, [line.row for line in self._lines]
        )
        self._keys: dict[tuple[Any, ...], Value] = {}
        self._keys_by_row: dict[int, Key] = {}
        self._has_warned = False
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
        repeats = Repeats(self._sheet, subject.name, [index.slot for index in plan.indices], self._keys_as_spelt)
        for line in self._lines:
            for column in self.region.columns:
                is_given = not self._sheet.is_blank(self._sheet.grid.at(line.row, column))
                parts = [[self.region.read(source, line, column) for source in index.sources] for index in plan.indices]
                if self._is_skipped(parts) or not (is_given or self._is_listed(parts, line, column)):
                    continue
                key = tuple(self._key(index, found, is_given) for index, found in zip(plan.indices, parts, strict=True))
                if None not in key:
                    key = (*subject.prefix, *key)
                    self._keys_by_row[line.row] = key
                    cell = self._figures.cell(line, column, plan.value, key)
                    if repeats.differs(key, cell) and self._has_no_label(line):
                        raise self._sheet.refusal(
                            f"{subject.head}: this row has no label of its own, and may be a total",
                            "if it is, end `values` above it, and give the rows below another map; if not, label it",
                            line.row,
                        )
                    repeats.see(key, cell)
                    yield key, cell
        repeats.check_frequency(self.region.columns)
        self._review()

    def _has_no_label(self, line: MapRow) -> bool:
        columns = [source.column for source in self._plan.sources if source.kind == "column"]
        return bool(columns) and all(self._sheet.grid.at(line.row, column) is None for column in columns)

    def _review(self) -> None:
        check_periods(self.region, self._lines, self._plan, self._subject.name)
        warn_of_rows(self.region, self._lines, self._plan, self._subject)
        for index in self._plan.indices:
            if [source.kind for source in index.sources] == ["position"]:
                check_positions(self.region, self._lines, index, self._keys_by_row)

    def footprint(self, entry: Input) -> Footprint:
        region, indices = self.region, self._plan.indices
        down = [(index, source.column) for index in indices for source in index.sources if source.kind == "column"]
        fields = [column for index, column in down if entry.columns and index.slot.type.kind == "number"]
        figures = sorted({*(region.columns if self._plan.value else ()), *fields}) or region.columns
        has_sections = any(source.kind == "section" for source in (*self._plan.sources, *self._plan.units))
        sections = [each.at for each in region.headings if has_sections]
        labels = {column for index, column in down if index.is_free}
        if self._lines and any(source.kind == "position" for source in self._plan.sources):
            # Counting the rows stands in for their labels.
            labels.update(set(region.shape(self._lines[0].row)[:1]) - region.named_columns)
        return Footprint(
            self._sheet,
            entry,
            [line.row for line in self._lines if self._sheet.rows[line.row]],
            figures,
            keys=(region.named_columns | labels) - set(figures),
            labels=labels,
            key_rows=region.named_rows,
            key_cells={*region.named_cells, *((row or 0, column or 0) for row, column in sections)},
        )

    @property
    def edges(self) -> Edges:
        return Edges(self.region, self.surroundings, self._plan, self._subject)

    def _keys_as_spelt(self, cell: Cell) -> list[Any]:
        row, column = cell.at
        line = self._lines[bisect_left(self._lines, row, key=lambda each: each.row)]
        return [
            self._spelt(index, [self.region.read(source, line, column) for source in index.sources])
            for index in self._plan.indices
        ]

    def records(self) -> Iterator[dict[str, Cell]]:
        """A table's rows: one for each figure or, where every field has a source, one for each row of the sheet."""
        columns = self.region.columns
        for line in self._lines:
            filled = [column for column in columns if self._sheet.grid.at(line.row, column) is not None]
            if self._plan.value is None:
                filled = filled[:1]
            elif 0 < len(filled) < len(columns):
                self._warn_of_blank(line, filled)
            # A row with no figure is still a row, so that its figure is known to be missing.
            for column in filled or columns[:1]:
                yield self._record(line, column)
        self._review()

    def _record(self, line: MapRow, column: int) -> dict[str, Cell]:
        plan = self._plan
        record = {index.slot.name: self._field(index, line, column) for index in plan.indices}
        key = self._gathering.row_key(self._gathering.rulebook.inputs[self._subject.name], record)
        for index in plan.indices:
            is_one_column = [source.kind for source in index.sources] == ["column"]
            if index.slot.type.kind in FIGURES and is_one_column and not index.labels:
                record[index.slot.name] = self._figures.cell(line, index.sources[0].column, index.slot, key)
        if plan.value:
            record[plan.value.name] = self._figures.cell(line, column, plan.value, key)
        return record

    def _warn_of_blank(self, line: MapRow, filled: list[int]) -> None:
        region, across = self.region, [source for source in self._plan.sources if source.kind == "row"]
        for column in (column for column in region.columns if column not in filled and not self._has_warned):
            if any(region.read(source, line, column).at[1] == column for source in across):
                self._has_warned = True
                message = f"this cell is blank, so `{self._subject.name}` has no row for it"
                self._sheet.warn(message, "check that no figure is missing", line.row, column)

    def _field(self, index: Index, line: MapRow, column: int) -> Cell:
        parts = [self.region.read(source, line, column) for source in index.sources]
        source, grid = index.sources[0], self._sheet.grid
        is_key = self._gathering.rulebook.inputs[self._subject.name].unique == (index.slot.name,)
        # Only the leftmost column groups the rows, and not if each row has its own. Elsewhere a blank is missing.
        if source.kind == "column" and len(parts) == 1 and (is_key or source.column > min(self.region.named_columns)):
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

    def _is_listed(self, parts: list[list[Found]], line: MapRow, column: int) -> bool:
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
                if not index.is_free:
                    return self._sheet.fits(Cell(label), index.slot)
        return None

    def _key(self, index: Index, parts: list[Found], is_needed: bool) -> Value:
        """None if it is no key. That is a problem only where a figure needs one."""
        identity = (index.slot.name, *((type(part.value), part.value, part.from_outside) for part in parts))
        if identity in self._keys:
            return self._keys[identity]
        try:
            key = self._converted(index, parts)
            if index.labels and len(parts) == 1:
                check_labelled_period(self.region, self.surroundings.header_rows, index, parts[0], key)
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
        if index.is_free and not is_labelled and any(part.from_outside for part in parts):
            value = None
        cell = Cell(value, self._sheet.grid.origin, parts[0].at, Style() if is_labelled else self._style)
        if isinstance(value, str) and not index.is_free and not self._sheet.fits(cell, index.slot):
            # A key may carry the unit of its figures, as in `2016 ($m)`.
            unit = label_unit(value, self._sheet.unit_names)
            cell = cell._replace(value=value[: value.rindex(unit)].rstrip(" ([,")) if unit and unit in value else cell
        return converter.key(cell, index.slot)

    def _not_a_key(self, index: Index, parts: list[Found], fault: Fault) -> Problem:
        name, text = index.slot.name, " ".join(part.text for part in parts if part.value is not None)
        place = self._sheet.grid.origin.place(parts[-1].at)
        if not text or (index.is_free and any(part.from_outside for part in parts)):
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
