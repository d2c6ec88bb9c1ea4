"""A sheet as rows of raw values, whatever format it came from."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import Any

from annexure import limits
from annexure.errors import AnnexureError, Fault, Place, Problem
from annexure.inputs.cells.cell import Broken, SheetOrigin
from annexure.inputs.formats.areas import Area

NOT_STORED = Broken(
    "this cell holds a formula with no stored value",
    "open the workbook in Excel or LibreOffice, let it calculate, and save it",
)
INDENTED_ROWS = 500


class Grid:
    """A blank is None, and a row ends at its last value. Rows and columns count from 0.

    `covered` has the values that a merge hides from a person, where they differ from the one that it shows.
    `formulas` has the cells whose value comes from a formula. `from_1904` is where the workbook's date serials start.
    `struck` has the cells with a line through some of their text. `indents` has how far each text near the top is
    set in by its style, and by spaces. They serve only to compare one label with another. `printed` has the words of
    the print header and footer.
    """

    def __init__(self, file: str, sheet: str | None = None, delimiter: str | None = None) -> None:
        self.origin = SheetOrigin(file, sheet)
        self.delimiter = delimiter
        self.rows: list[list[Any]] = []
        self.covered: dict[tuple[int, int], Any] = {}
        self.formulas: set[tuple[int, int]] = set()
        self.comments: dict[tuple[int, int], str] = {}
        self.has_lost_comments = False
        self.printed: list[str] = []
        self.struck: set[tuple[int, int]] = set()
        self.indents: dict[tuple[int, int], float] = {}
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.from_1904 = False
        self._merges: list[Area] = []
        self._merges_by_column: dict[int, list[Area]] = {}
        self._cells = self._visits = 0

    def add_row(self, values: Iterable[Any]) -> None:
        if len(self.rows) < INDENTED_ROWS:
            values = list(values)
            for column, value in enumerate(values):
                self._note_spaces(len(self.rows), column, value)
        row = [(value.strip() or None) if isinstance(value, str) else value for value in values]
        self._count(len(row))
        if len(self.rows) >= limits.ROWS:
            raise too_long(self.origin.place((None, None)))
        while row and row[-1] is None:
            row.pop()
        self.rows.append(row)

    def put(self, row: int, column: int, value: Any) -> None:
        """Sets one cell, and adds rows to reach it."""
        self.extend_to(row)
        cells = self.rows[row]
        if column >= len(cells):
            self._count(column + 1 - len(cells))
            cells += [None] * (column + 1 - len(cells))
        self._note_spaces(row, column, value)
        cells[column] = (value.strip() or None) if isinstance(value, str) else value
        while cells and cells[-1] is None:
            cells.pop()

    def indent(self, row: int, column: int, depth: float) -> None:
        if depth and row < INDENTED_ROWS:
            self.indents[row, column] = self.indents.get((row, column), 0) + depth

    def _note_spaces(self, row: int, column: int, value: Any) -> None:
        # One space is more often a slip.
        if isinstance(value, str) and len(value) > 2 and value[:2].isspace():
            self.indent(row, column, len(value) - len(value.lstrip()))

    def extend_to(self, row: int) -> None:
        if row >= limits.ROWS:
            raise too_long(self.origin.place((None, None)))
        while len(self.rows) <= row:
            self.rows.append([])

    def _count(self, cells: int) -> None:
        self._cells += cells
        if self._cells > limits.CELLS:
            raise too_long(self.origin.place((None, None)))

    def at(self, row: int, column: int) -> Any:
        try:
            return self.rows[row][column]
        except IndexError:
            return None

    def filled(self, area: Area) -> Iterator[tuple[int, int]]:
        """The cells of an area that hold a value."""
        for row in range(area.top, min(area.bottom + 1, len(self.rows))):
            cells = self.rows[row][area.left : area.right + 1]
            # Overlapping areas could otherwise make a small file take for ever.
            self._visits += 1 + len(cells)
            if self._visits > 4 * limits.CELLS:
                raise too_long(self.origin.place((None, None)))
            yield from ((row, column) for column, value in enumerate(cells, area.left) if value is not None)

    def merge(self, area: Area) -> None:
        """Repeats a merge's value down its first column, and notes what it hides. All rows must have been added."""
        self._merges.append(area)
        self._merges_by_column.clear()
        shown, is_formula = self.at(area.top, area.left), (area.top, area.left) in self.formulas
        self.covered.update({at: self.at(*at) for at in self.filled(area) if self.at(*at) != shown})
        for row in range(area.top + 1, min(area.bottom + 1, len(self.rows))):
            if shown is not None or (row, area.left) in self.covered:
                self.put(row, area.left, shown)
            if is_formula:
                self.formulas.add((row, area.left))
            else:
                self.formulas.discard((row, area.left))

    def anchor(self, row: int, column: int) -> tuple[int, int]:
        """The top-left cell of the merge that holds this cell, or else the cell itself."""
        if column not in self._merges_by_column:
            self._merges_by_column[column] = sorted(area for area in self._merges if area.left <= column <= area.right)
        merges = self._merges_by_column[column]
        after = bisect_right(merges, row, key=lambda area: area.top)
        if after and row <= merges[after - 1].bottom:
            return merges[after - 1].top, merges[after - 1].left
        return row, column


def same_title(title: str) -> Fault:
    return Fault(f'this workbook has two sheets called "{title}"', "rename one of them")


def too_long(place: Place) -> AnnexureError:
    message = f"this file has more than the limit of {limits.ROWS:,} rows or {limits.CELLS:,} cells in a sheet"
    return AnnexureError(Problem(message, place, "split it, or cut out what is not needed"))
