"""What the readers of every layout share: headers, the conventions of a file, and rows that are not data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from typing import Any

from annexure.errors import AnnexureError, Fault, Place, Problem
from annexure.inputs.case_file import FileOptions
from annexure.inputs.cells import Cell, Style
from annexure.inputs.conversion import Converter
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import Gathering
from annexure.inputs.numerals import decimal_marks, decimal_style, looks_numeric
from annexure.inputs.periods import date_order
from annexure.inputs.unit_text import exact_factor, read_unit
from annexure.inputs.unit_wording import is_unit
from annexure.rulebook.model import Slot
from annexure.values.labels import fold

HEADER_SEARCH_ROWS = 60
NOTE = re.compile(
    r"(sources?|notes?|footnotes?|nb|prepared by|(exported|generated|printed)( on| by| at)?)\s*(:|$)|source\b|[*†©]|# "
    r"|\([a-z0-9]\) |page \d+( of \d+)?$|\(?continued\b",
    re.I,
)
UNIT_HEADINGS = ("unit", "units", "uom", "u o m", "unit of measure", "units of measure", "unit of measurement")
_STATUSES = ("actual", "actuals", "forecast", "estimate", "estimated", "budget", "proposed", "approved")


@lru_cache(maxsize=1024)
def heading(text: str) -> str:
    """A header or a name, without its case, punctuation or unit."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]|(?<=\w)[ _,]+(in )?(%|\$\S*|bps?|per ?cent|pct)$", " ", fold(text))
    return " ".join(re.findall(r"[^\W_]+", bare))


class Sheet:
    """One grid, as it is being read for one input."""

    def __init__(self, grid: Grid, options: FileOptions, gathering: Gathering, asked_at: Place) -> None:
        self.grid, self.rows, self.options = grid, grid.rows, options
        self.gathering, self.asked_at = gathering, asked_at
        self.units = gathering.rulebook.units
        self.remarks: dict[str, tuple[int, int]] | None = None
        # Trying a cell out must not settle how its text is spelt.
        self._trial = Converter(gathering.rulebook)

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        return self.grid.origin.place((row, column))

    def refusal(self, message: str, remedy: str, row: int | None = None, column: int | None = None) -> AnnexureError:
        return AnnexureError(Problem(message, self.place(row, column), remedy))

    @cached_property
    def opening_rows(self) -> list[int]:
        """The first rows that are not blank, among which the header must be."""
        filled = (number for number, row in enumerate(self.rows) if row)
        return [number for number, _ in zip(filled, range(HEADER_SEARCH_ROWS), strict=False)]

    @cached_property
    def _style(self) -> Style:
        return Style("point?", date_order(value for row in self.rows for value in row), None, True)

    def cell(self, row: int, column: int, style: Style | None = None) -> Cell:
        cells = self.rows[row]
        return Cell(
            cells[column] if column < len(cells) else None, self.grid.origin, (row, column), style or self._style
        )

    def converts(self, row: int, column: int, slot: Slot) -> bool:
        return self.fits(self.cell(row, column), slot)

    def header_key(self, row: int, column: int, slot: Slot) -> Cell:
        """A key across the top may carry the unit of its column, as in `2016 (%)`."""
        cell = self.cell(row, column)
        if isinstance(cell.value, str) and (match := re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", cell.value)):
            return cell._replace(value=match[1]) if read_unit(match[2], self.units).says_something else cell
        return cell

    def unit_fits(self, text: str, slot: Slot) -> bool:
        try:
            return bool(exact_factor(text, slot.type.unit, self.units))
        except Fault:
            return False

    def fits(self, cell: Cell, slot: Slot) -> bool:
        try:
            return cell.value is not None and self._trial.typed(cell, slot.type) is not None
        except Fault:
            return False

    def columns_headed(self, row: int, name: str) -> list[int]:
        """The columns with this header, by the closest kind of match that finds any."""
        texts = [
            (column, self.cell(row, column).written) for column, value in enumerate(self.rows[row]) if value is not None
        ]
        for form in (fold, heading, lambda text: heading(text).replace(" ", "")):
            if form(name) and (found := [(column, text) for column, text in texts if form(text) == form(name[:80])]):
                # Case matters only where the rulebook has names that differ by nothing else.
                exact = [column for column, text in found if text == name and self._has_twin(name)]
                return exact or [column for column, _ in found]
        return []

    def _has_twin(self, name: str) -> bool:
        inputs = self.gathering.rulebook.inputs.values()
        names = {slot.name for entry in inputs for slot in (entry.value, *entry.indices, *entry.columns)}
        return any(other != name and fold(other) == fold(name) for other in names)

    def number_style(self, rows: Sequence[int], columns: Iterable[int]) -> Style:
        """The file's conventions, judged first by the cells to be read."""
        if self.options.decimal:
            return self._style._replace(decimal="point" if self.options.decimal == "." else "comma")
        lines = [self.rows[row] for row in rows]
        marks = decimal_marks([line[column] for column in columns for line in lines if column < len(line)])
        if marks["either"] and not (marks["point"] or marks["comma"]):
            marks = decimal_marks(value for row in rows for value in self.rows[row])
        return self._style._replace(decimal=decimal_style(marks, self.grid.delimiter))

    def units_row(self, header: int) -> int | None:
        """A row straight under the header that holds only units, or words such as `Forecast`."""
        row = next((number for number in self.opening_rows if number > header), None)
        if row is None:
            return None
        own = [
            value for column, value in enumerate(self.rows[row]) if value not in (None, self.grid.at(header, column))
        ]
        if not own or not all(isinstance(value, str) and not looks_numeric(value) for value in own):
            return None
        is_labelled = heading(own[0]) in UNIT_HEADINGS
        in_brackets = all(value[0] + value[-1] in ("()", "[]") for value in own)
        # The first column is left out, since BP may well be an issuer.
        has_unit = any(is_unit(value, self.units) for value in self.rows[row][1:] if value in own)
        is_status = all(heading(value) in _STATUSES for value in own)
        return (
            row
            if is_labelled or is_status or in_brackets or (has_unit and all(len(value) < 25 for value in own))
            else None
        )

    def body(self, header: int | None, first: int) -> Iterator[int]:
        """The rows from `first` on, less blanks, notes, and the titles and header where a page repeats them."""
        above = {_outline(self.rows[row]) for row in self.opening_rows if row < first}
        openers = {outline[0] for outline in above}
        width = len(self.rows[header]) if header is not None and self.grid.delimiter == "," else None
        names = self.rows[header] if header is not None else []
        corner, name = next(((c, heading(text)) for c, text in enumerate(names) if isinstance(text, str)), (0, ""))
        for number in range(first, len(self.rows)):
            if not (row := self.rows[number]):
                continue
            lead = row[0] if row[0] is not None else next(value for value in row if value is not None)
            if _folded(lead) in openers and _outline(row) in above:
                continue
            if isinstance(lead, str) and not lead[0].isdigit():
                if NOTE.match(lead) and not self._is_label(lead) and (":" in lead or not any(map(looks_numeric, row))):
                    continue
                if name and len(row) > corner + 1 and row[corner] is lead and heading(lead) == name:
                    raise self.second_header(number, next(_differences(row, names), corner))
            if width and len(row) > width and looks_numeric(row[width]) and looks_numeric(row[width - 1]):
                message = "this row has more cells than the header, so a comma may have split a number in two"
                remedy = "put quotes around a number that holds a comma, or give the extra column a header"
                self.gathering.problems.append(Problem(message, self.place(number, width), remedy))
                continue
            yield number

    def second_header(self, row: int, column: int) -> AnnexureError:
        message = "this row starts a second block under another header, so its figures may be of another kind or unit"
        remedy = "give each block a file or a sheet of its own, or make the headers the same"
        return self.refusal(message, remedy, row, column)

    def _is_label(self, text: str) -> bool:
        return self.gathering.converter.is_rulebook_label(text)


def _folded(value: Any) -> str:
    return fold(value) if isinstance(value, str) else str(value)


def _differences(row: list[Any], other: list[Any]) -> Iterator[int]:
    return (column for column, pair in enumerate(zip(row, other, strict=False)) if _folded(pair[0]) != _folded(pair[1]))


def _outline(row: list[Any]) -> tuple[str, ...]:
    return tuple(_folded(value) for value in row if value is not None)
