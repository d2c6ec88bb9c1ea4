"""A sheet as rows of raw values, whatever format it came from."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable
from typing import Any

from annexure import limits
from annexure.errors import AnnexureError, Fault, Place, Problem
from annexure.inputs.cells import Broken, SheetOrigin

NOT_STORED = Broken(
    "this cell holds a formula with no stored value",
    "open the workbook in Excel or LibreOffice, let it calculate, and save it",
)


class Grid:
    """A blank is None, and a row ends at its last value."""

    def __init__(self, file: str, sheet: str | None = None, delimiter: str | None = None) -> None:
        self.origin = SheetOrigin(file, sheet)
        self.delimiter = delimiter
        self.rows: list[list[Any]] = []
        self._cells = 0

    def add_row(self, values: Iterable[Any]) -> None:
        row = [(value.strip() or None) if isinstance(value, str) else value for value in values]
        self._count(len(row))
        while row and row[-1] is None:
            row.pop()
        self.rows.append(row)

    def _count(self, cells: int) -> None:
        self._cells += cells
        if len(self.rows) >= limits.ROWS or self._cells > limits.CELLS:
            raise too_long(self.origin.place((None, None)))

    def at(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else None

    def merge(self, first_row: int, last_row: int, column: int) -> None:
        """Repeats the value of cells merged down a column."""
        if first_row < len(self.rows) and (value := self.at(first_row, column)) is not None:
            for row in self.rows[first_row + 1 : last_row + 1]:
                self._count(1 + max(0, column - len(row)))
                row += [None] * (column + 1 - len(row))
                row[column] = value


def too_long(place: Place) -> AnnexureError:
    message = f"this file has more than the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells in a sheet"
    return AnnexureError(Problem(message, place, "split it, or cut out what is not needed"))


def open_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never reads past a member's declared size, so these sizes can be trusted as an upper limit.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise Fault(
            f"this workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // 1_000_000} MB",
            "save the sheets that are needed in a workbook of their own, or as CSV",
        )
    return archive
