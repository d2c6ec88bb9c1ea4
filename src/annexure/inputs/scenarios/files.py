"""Reads scenarios from a sheet or a Parquet file: a column for each input, and a row for each scenario."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

from annexure import files, limits
from annexure.errors import AnnexureError, Fault, Place, Problem, missing_extra
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.cells.cell import Cell, SheetOrigin, Style
from annexure.inputs.gathering import Gathering
from annexure.inputs.scenarios.columns import (
    BATCH,
    Batch,
    Column,
    Scenarios,
    SweptInput,
    as_written,
    column_of,
    from_array,
    varied_inputs,
)
from annexure.inputs.wording.understanding import exact_factor
from annexure.rulebook.model import Rulebook

if TYPE_CHECKING:
    from annexure.inputs.sheets.sheet import Sheet

# Columns that name a scenario. They are carried through to the output.
_LABELS = ("scenario", "id", "name", "label", "note", "notes", "description")
_HEADER_UNIT = re.compile(r"(.*?[\w\]])\s*\(([^()]*)\)\s*")


def _headers(rulebook: Rulebook, written: list[tuple[int, str, Place]]) -> tuple[dict[int, SweptInput], dict[int, str]]:
    """The inputs and the names, by column."""
    names = {at: text for at, text, _ in written if text.casefold() in _LABELS and text not in rulebook.inputs}
    refs = [
        (at, match[1] if (match := _HEADER_UNIT.fullmatch(text)) else text, place)
        for at, text, place in written
        if at not in names
    ]
    if not refs:
        raise AnnexureError(
            Problem("no column is headed by an input", written[0][2], "head each with one, such as X[2016]")
        )
    varied = varied_inputs(rulebook, [(text, place) for _, text, place in refs])
    return dict(zip((at for at, _, _ in refs), varied, strict=True)), names


def read_scenarios(rulebook: Rulebook, path: Path) -> Scenarios:
    if path.suffix.lower() in (".parquet", ".pq"):
        return _read_parquet(rulebook, path)
    from annexure.inputs.layouts.figure_columns import FigureColumn
    from annexure.inputs.sheets.asides import Asides

    content, name, gathering = files.read_bytes(path, limits.DATA_FILE_BYTES), files.shown(path), Gathering(rulebook)
    sheet, header = _scenario_sheet(content, name, gathering)
    texts = [(at, str(text), sheet.place(header, at)) for at, text in enumerate(sheet.rows[header]) if text is not None]
    inputs, names = _headers(rulebook, texts)
    units_row = sheet.units_row(header)
    rows = [row for row in sheet.body(header, (units_row or header) + 1) if not _is_note(sheet.rows[row], inputs)]
    style = sheet.number_style(rows, inputs)
    asides = Asides(sheet, header, rows, inputs, may_be_about_others=len(inputs) > 1)
    columns = []
    for at, varied in inputs.items():
        stated = [(header, at)] if _HEADER_UNIT.fullmatch(str(sheet.rows[header][at])) else []
        figures = FigureColumn(sheet, varied.slot, at, style, header, stated, [(units_row, at)] if units_row else [])
        figures.asides = asides
        columns.append(column_of(gathering, varied, (figures.cell(row, varied.ref[1]) for row in rows)))
    if gathering.problems:
        raise AnnexureError(*gathering.problems)
    carried = {
        text: [sheet.cell(row, at).written if sheet.grid.at(row, at) is not None else "" for row in rows]
        for at, text in names.items()
    }
    return Scenarios(
        list(inputs.values()),
        len(rows),
        [Batch(columns, carried)],
        (files.Source.of(name, content),),
        (*gathering.warnings, *gathering.converter.warnings),
    )


def _scenario_sheet(content: bytes, name: str, gathering: Gathering) -> tuple[Sheet, int]:
    """With the row of its header. Where no row names an input, the first is taken, for the sake of a useful error."""
    from annexure.inputs.formats.books import Book
    from annexure.inputs.sheets.sheet import Sheet

    book, options, place = Book(content, name), FileOptions.model_validate({"path": name}), Place(name)
    sheets = [Sheet(book.grid(title), options, gathering, place) for title, is_shown in book.sheets.items() if is_shown]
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


def _header_factor(header: str, varied: SweptInput, rulebook: Rulebook, place: Place) -> Fraction | None:
    """For a Parquet column's bare numbers. A rate has none unless its header says."""
    if stated := _HEADER_UNIT.fullmatch(header):
        try:
            return exact_factor(stated[2], varied.target(rulebook))
        except Fault as fault:
            raise AnnexureError(fault.at(place)) from None
    unit = varied.slot.type.unit
    return None if unit.is_rate else unit.scale


def _read_parquet(rulebook: Rulebook, path: Path) -> Scenarios:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Parquet", "parquet") from None
    name, gathering = files.shown(path), Gathering(rulebook)
    try:
        with path.open("rb") as content:
            source = files.Source(name, hashlib.file_digest(content, "sha256").hexdigest())
        file = pyarrow.parquet.ParquetFile(path)
    except (OSError, pyarrow.ArrowException):
        raise AnnexureError(
            Problem(f"cannot read {name} as a Parquet file", Place(name), "check the path and the file")
        ) from None
    headers = file.schema_arrow.names
    inputs, names = _headers(
        rulebook, [(at, text, Place(name)) for at, text in enumerate(headers) if not text.startswith("__")]
    )
    origin = SheetOrigin(name, None)

    def column(at: int, array: Any, first: int) -> Column:
        varied = inputs[at]
        factor = _header_factor(headers[at], varied, rulebook, Place(name))
        holds_numbers = pyarrow.types.is_floating(array.type) or pyarrow.types.is_integer(array.type)
        if factor == 1 and varied.is_number and holds_numbers:
            return from_array(gathering, varied, array)
        is_float = pyarrow.types.is_floating(array.type)
        items = as_written(array.to_numpy(zero_copy_only=False)).tolist() if is_float else array.to_pylist()
        style = Style(factor=factor, in_file=True)
        return column_of(
            gathering, varied, (Cell(item, origin, (first + row, at), style) for row, item in enumerate(items))
        )

    def batches() -> Iterator[Batch]:
        first = 0
        for batch in file.iter_batches(BATCH):
            columns = [column(at, batch.column(at), first) for at in inputs]
            if gathering.problems:
                raise AnnexureError(*gathering.problems)
            yield Batch(
                columns,
                {
                    text: ["" if item is None else str(item) for item in batch.column(at).to_pylist()]
                    for at, text in names.items()
                },
            )
            first += batch.num_rows

    return Scenarios(list(inputs.values()), file.metadata.num_rows, batches(), (source,))
