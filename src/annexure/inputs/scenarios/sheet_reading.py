"""Reads scenarios from a sheet cell by cell, by all the rules for data files."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.cells.cell import Cell
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import Gathering
from annexure.inputs.layouts.figure_columns import FigureColumn
from annexure.inputs.scenarios.columns import Column, SweptInput, column_of
from annexure.inputs.scenarios.headers import HEADER_UNIT, Extras, Roles, roles_of
from annexure.inputs.sheets.asides import Asides
from annexure.inputs.sheets.sheet import Sheet
from annexure.rulebook.model import Rulebook

_TOTAL = re.compile(r"(.+ )?(sub-? ?)?totals?:?|sum", re.I)


class SheetReading:
    """`rows` are those that are scenarios. Problems and warnings go to `gathering`."""

    def __init__(self, rulebook: Rulebook, grids: Iterable[Grid], name: str, extras: Extras) -> None:
        self.gathering = Gathering(rulebook)
        self._sheet, self.header = _scenario_sheet(grids, name, self.gathering)
        sheet, header = self._sheet, self.header
        texts = [
            (at, str(text), sheet.place(header, at)) for at, text in enumerate(sheet.rows[header]) if text is not None
        ]
        self.roles: Roles = roles_of(rulebook, texts, extras)
        self._units_row = sheet.units_row(header)
        body = sheet.body(header, (self._units_row or header) + 1)
        self.rows = [row for row in body if not _is_note(sheet.rows[row], self.roles.inputs)]
        self._look_for_totals(extras.are_added_up)
        self.style = sheet.number_style(self.rows, self.roles.figures)
        self._asides = Asides(
            sheet, header, self.rows, self.roles.figures, may_be_about_others=len(self.roles.figures) > 1
        )

    def _look_for_totals(self, are_added_up: bool) -> None:
        """It may be a scenario's name, so it is kept. Among customers it would spoil every mean and share."""
        sheet = self._sheet
        for row in self.rows:
            if isinstance(lead := sheet.lead(row), str) and _TOTAL.fullmatch(lead):
                message = (
                    f"this row says `{lead}`, and {'would be' if are_added_up else 'is'} counted as one more scenario"
                )
                remedy = "if it adds up the others, delete it; otherwise rename it"
                found = self.gathering.problems if are_added_up else self.gathering.warnings
                found.append(Problem(message, sheet.place(row, 0), remedy))

    def cells(self, at: int) -> Iterable[Cell]:
        sheet, header, varied = self._sheet, self.header, self.roles.figures[at]
        stated = [(header, at)] if HEADER_UNIT.fullmatch(str(sheet.rows[header][at])) else []
        units = [(self._units_row, at)] if self._units_row else []
        figures = FigureColumn(sheet, varied.slot, at, self.style, header, stated, units)
        figures.asides = self._asides
        return (figures.cell(row, varied.ref[1]) for row in self.rows)

    def column(self, at: int, cells: Iterable[Cell] | None = None) -> Column:
        return column_of(self.gathering, self.roles.figures[at], self.cells(at) if cells is None else cells)

    def texts(self, at: int) -> list[str]:
        sheet = self._sheet
        return [sheet.cell(row, at).written if sheet.grid.at(row, at) is not None else "" for row in self.rows]

    def warnings(self) -> tuple[Problem, ...]:
        """Raises `AnnexureError` with every problem so far."""
        if self.gathering.problems:
            raise AnnexureError(*self.gathering.problems)
        return (*self.gathering.warnings, *self.gathering.converter.warnings)


def _scenario_sheet(grids: Iterable[Grid], name: str, gathering: Gathering) -> tuple[Sheet, int]:
    """With the row of its header. Where no row names an input, the first is taken, for the sake of a useful error."""
    options, place = FileOptions.model_validate({"path": name}), Place(name)
    sheets = [Sheet(grid, options, gathering, place) for grid in grids]
    headed = [
        (sheet, row)
        for sheet in sheets
        if (row := _header_row(sheet.rows, sheet.opening_rows, gathering.rulebook)) is not None
    ]
    if len(headed) > 1:
        raise AnnexureError(Problem("more than one sheet has scenarios", place, "keep one such sheet in the workbook"))
    if headed:
        return headed[0]
    for sheet in sheets:
        if sheet.opening_rows:
            return sheet, sheet.opening_rows[0]
    remedy = "head each column with an input, such as X[2016]"
    raise AnnexureError(Problem("there are no scenarios in this file", place, remedy))


def _header_row(rows: list[list[Any]], opening: list[int], rulebook: Rulebook) -> int | None:
    def is_input(text: Any) -> bool:
        return isinstance(text, str) and re.split(r"\s*[\[(]", text)[0] in rulebook.inputs

    return next((row for row in opening if any(map(is_input, rows[row]))), None)


def _is_note(cells: list[Any], inputs: dict[int, SweptInput]) -> bool:
    return (
        len(cells) == 1
        and isinstance(cells[0], str)
        and cells[0].count(" ") > 2
        and (0 not in inputs or inputs[0].is_number)
    )
