"""What the readers of every layout share: headers, the conventions of a file, and rows that are not data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

from annexure.errors import AnnexureError, Fault, Place, Problem, listed, shell_word
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.cells.cell import Cell, Marked, Style, is_blank
from annexure.inputs.cells.conversion import Converter
from annexure.inputs.cells.numerals import decimal_marks, decimal_style, looks_numeric
from annexure.inputs.cells.periods import date_order
from annexure.inputs.formats.areas import Area, area_text
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import Gathering
from annexure.inputs.sheets.looked_at import LookedAt
from annexure.inputs.sheets.selection import Selection
from annexure.inputs.wording.bases import Basis, without_bases
from annexure.inputs.wording.phrases import is_unit, read_phrase
from annexure.inputs.wording.targets import Target, own_unit_names, target_of
from annexure.inputs.wording.understanding import exact_factor
from annexure.rulebook.model import Slot
from annexure.values.labels import fold

if TYPE_CHECKING:
    from annexure.inputs.sheets.remarks import NearbyText

HEADER_SEARCH_ROWS = 60
NOTE = re.compile(
    r"(sources?|notes?|footnotes?|nb|prepared by|(exported|generated|printed)( on| by| at)?)\s*(:|$)|source\b|[*†©]|# "
    r"|\([a-z0-9]\) |page \d+( of \d+)?$|\(?continued\b",
    re.I,
)
NOTE_COLUMN = re.compile(r"(?:foot)?notes?(?: (?:no|number|ref|reference))?\.?", re.I)
UNIT_HEADINGS = (
    "unit",
    "units",
    "uom",
    "u o m",
    "unit of measure",
    "units of measure",
    "unit of measurement",
    "unit measure",
    "unit measure unit of measure",
    "preunit",
)
_FREQUENCIES = {"month": "month", "quart": "quarter", "annua": "year", "year": "year", "yearl": "year"}
_FREQUENCIES |= {"weekl": "week", "daily": "day"}
_STATUSES = ("actual", "actuals", "forecast", "estimate", "estimated", "budget", "proposed", "approved")


@lru_cache(maxsize=1024)
def heading(text: str) -> str:
    """A header or a name, without its case, punctuation or unit."""
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]|(?<=\w)[ _,]+(in )?(%|\$\S*|bps?|per ?cent|pct)$", " ", fold(text))
    return " ".join(re.findall(r"[^\W_]+", bare))


class Sheet:
    """One grid, as it is being read for one input."""

    def __init__(self, grid: Grid, options: FileOptions, gathering: Gathering, asked_at: Place) -> None:
        self.gathering, self.options, self.asked_at = gathering, options, asked_at
        self.selection = Selection(grid, options.where, asked_at) if options.where else None
        # A map says where its figures are, so it needs no help in finding them.
        self.grid = self.selection.applied(gathering.warnings) if self.selection and not options.values else grid
        self.rows = self.grid.rows
        self.unit_names = own_unit_names(gathering.rulebook)
        self.marks = {_as_mark(mark) for mark in options.missing}
        self.looked_at = LookedAt(options.skip)
        # Those that gave some figure its unit.
        self.unit_texts: set[str] = set()
        # What bare numbers were read for, where nothing gave their unit.
        self.assumed: dict[str, Target] = {}
        # For each input and factor, the words that gave figures their unit.
        self.stated: dict[tuple[str, Fraction], tuple[Target, str]] = {}
        # Each basis that an input is to be on, where nothing here or in the case says that it is.
        self.assumed_bases: dict[tuple[str, Basis], str] = {}
        self.remarks: list[NearbyText] | None = None
        # One warning serves for a whole column of like words.
        self.doubted: set[tuple[str, str, int]] = set()
        # Trying a cell out must not settle how its text is spelt.
        self._trial = Converter(gathering.rulebook)

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        return self.grid.origin.place((row, column))

    def refusal(self, message: str, remedy: str, row: int | None = None, column: int | None = None) -> AnnexureError:
        return AnnexureError(Problem(message, self.place(row, column), remedy))

    @property
    def map_advice(self) -> str:
        words = [self.gathering.rulebook.name, self.grid.origin.name]
        command = " ".join(map(shell_word, words))
        return f"run `annexure map {command}`, which proposes a map that says where the figures are"

    def unrecognised(self, head: str, tried: str | None = None, remedy: str | None = None) -> AnnexureError:
        """One message for a layout that is none of the usual ones, with what the sheet does hold."""
        figures = [
            (r, c) for r, row in enumerate(self.rows[:5000]) for c, value in enumerate(row) if looks_numeric(value)
        ]
        found = "no figures"
        if figures:
            rows, columns = zip(*figures, strict=True)
            last = len(self.rows) - 1 if len(self.rows) > 5000 else max(rows)
            found = f"figures in {area_text(Area(min(rows), min(columns), last, max(columns)))}"
        top = max(
            self.opening_rows[:12],
            key=lambda row: sum(isinstance(v, str) and not looks_numeric(v) for v in self.rows[row]),
            default=None,
        )
        if top is not None and (
            texts := [f"`{' '.join(v.split())[:40]}`" for v in self.rows[top] if isinstance(v, str)]
        ):
            found += f", and row {top + 1} has {listed(texts, most=6)}"
        message = f"cannot find the values of `{head}` in this file: it has {found}" + (f"; {tried}" if tried else "")
        return self.refusal(message, self.map_advice + (f"; or {remedy}" if remedy else ""))

    def refusal_in_case(self, message: str, remedy: str) -> AnnexureError:
        return AnnexureError(Problem(message, self.asked_at, remedy))

    def warn(self, message: str, remedy: str | None, row: int | None = None, column: int | None = None) -> None:
        if row is not None and self.looked_at.has_cell(row, column):
            return
        if (warning := Problem(message, self.place(row, column), remedy)) not in self.gathering.warnings:
            self.gathering.warnings.append(warning)

    def width(self, rows: Iterable[int]) -> int:
        return max(map(len, map(self.rows.__getitem__, rows)), default=0)

    def down(self, rows: Iterable[int], column: int) -> list[Any]:
        return [cells[column] if column < len(cells) else None for cells in map(self.rows.__getitem__, rows)]

    def first_rows(self, rows: Sequence[int], column: int) -> dict[Any, int]:
        """Each value in a column, with the first of these rows that has it."""
        return dict(zip(self.down(reversed(rows), column), reversed(rows), strict=True))

    def lead(self, row: int) -> Any:
        """The first thing in a row."""
        return next((value for value in self.rows[row] if value is not None), None)

    def is_marked_missing(self, value: Any) -> bool:
        return value is not None and _as_mark(value) in self.marks

    def is_blank(self, value: Any) -> bool:
        """Whether a cell says that there is no figure."""
        return is_blank(value) or (bool(self.marks) and self.is_marked_missing(value))

    def unit_asked(self, name: str) -> str | None:
        asked = self.options.unit
        return asked.get(name, asked.get("value")) if isinstance(asked, dict) else asked

    @cached_property
    def _frequency_row(self) -> int | None:
        return next((row for row in self.opening_rows if heading(str(self.lead(row))) == "frequency"), None)

    def frequency(self, column: int) -> tuple[str, int] | None:
        """Whether a statistical series says that it is by `month`, `quarter` or `year`, and in which row."""
        row = self._frequency_row
        found = None if row is None else _FREQUENCIES.get(fold(str(self.grid.at(row, column)))[:5])
        return None if row is None or found is None else (found, row)

    @cached_property
    def opening_rows(self) -> list[int]:
        """The first rows that are not blank, among which the header must be."""
        filled = (number for number, row in enumerate(self.rows) if row)
        return [number for number, _ in zip(filled, range(HEADER_SEARCH_ROWS), strict=False)]

    @cached_property
    def _style(self) -> Style:
        opening = [value for row in self.opening_rows for value in self.rows[row]]
        width = 0 if self._frequency_row is None else len(self.rows[self._frequency_row])
        return Style(
            "point?",
            date_order(value for row in self.rows for value in row),
            in_file=True,
            from_1904=self.grid.from_1904,
            annual=any(stated and stated[0] == "year" for stated in map(self.frequency, range(width))),
            flags=any(isinstance(value, str) and "\\time" in value.lower() for value in opening),
            series=bool(self.options.series),
        )

    def cell(self, row: int, column: int, style: Style | None = None) -> Cell:
        cells = self.rows[row]
        return Cell(
            cells[column] if column < len(cells) else None, self.grid.origin, (row, column), style or self._style
        )

    def converts(self, row: int, column: int, slot: Slot) -> bool:
        return self.fits(self.cell(row, column), slot)

    def header_key(self, row: int, column: int) -> Cell:
        """A key across the top may carry the unit of its column, as in `2016 (%)`."""
        cell = self.cell(row, column)
        if isinstance(cell.value, str) and (match := re.fullmatch(r"(.+?)\s*[(\[](.+)[)\]]", cell.value)):
            return cell._replace(value=match[1]) if read_phrase(match[2], self.unit_names).says_something else cell
        return cell

    def unit_fits(self, text: str, slot: Slot) -> bool:
        try:
            return bool(exact_factor(without_bases(text), target_of(self.gathering.rulebook, slot)))
        except Fault:
            return slot.type.unit.varies

    def fits(self, cell: Cell, slot: Slot) -> bool:
        try:
            return cell.value is not None and self._trial.typed(cell, slot.type) is not None
        except Fault:
            return self._trial.named_key(cell.value, slot) is not None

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
        cells = self.rows[row]
        own = [value for column, value in enumerate(cells) if value not in (None, self.grid.at(header, column))]
        if not own or not all(map(_is_wording, own)) or (own[0] is cells[0] and self._is_label(own[0])):
            return None
        if heading(own[0]) in UNIT_HEADINGS:
            return row
        if any(self._is_unit_column(header, column) for column, value in enumerate(cells) if value in own):
            # A row whose figures were left blank still has its unit.
            return None
        return row if self._are_under_headings(own, cells) else None

    def _are_under_headings(self, own: list[str], cells: list[Any]) -> bool:
        """`own` are the row's texts that do not repeat the header."""
        if all(heading(text) in _STATUSES for text in own) or all(text[0] + text[-1] in ("()", "[]") for text in own):
            return True
        # The first column is left out, since BP may well be an issuer.
        has_unit = any(is_unit(value, self.unit_names) for value in cells[1:] if value in own)
        return has_unit and all(len(text) < 25 for text in own)

    def body(self, header: int | None, first: int) -> Iterator[int]:
        """The rows from `first` on, less blanks, notes, and the titles and header where a page repeats them."""
        names = [] if header is None else self.rows[header]
        width = len(names) if self.grid.delimiter == "," else 0
        # A header of two rows may name its last column only in the upper one.
        if header and width and heading(str(self.grid.at(header - 1, width))) in ("total", "totals"):
            width += 1
        corner, name = _corner(names)
        for number, row, lead in self._new_rows(first):
            if isinstance(lead, str) and not lead[0].isdigit():
                if self._is_note(lead, row):
                    continue
                if name and len(row) > corner + 1 and row[corner] is lead and _is_headed(lead, name):
                    raise self.second_header(number, next(_differences(row, names), corner))
            if 0 < width < len(row) and looks_numeric(row[width]) and looks_numeric(row[width - 1]):
                message = "this row has more cells than the header, so a comma may have split a number in two"
                remedy = "put quotes around a number that holds a comma, or give the extra column a header"
                self.gathering.problems.append(Problem(message, self.place(number, width), remedy))
                continue
            yield number

    def _new_rows(self, first: int) -> Iterator[tuple[int, list[Any], Any]]:
        """Those that are kept and that repeat no row above `first`, each with its cells and the first of them."""
        above = {_outline(self.rows[row]) for row in self.opening_rows if row < first}
        openers = {outline[0] for outline in above}
        for number in range(first, len(self.rows)):
            row = self.rows[number]
            if not row or (self.selection and not self.selection.keeps(number)):
                continue
            lead = self.lead(number) if row[0] is None else row[0]
            if _folded(lead) not in openers or _outline(row) not in above:
                yield number, row, lead

    def _is_note(self, lead: str, row: list[Any]) -> bool:
        if not NOTE.match(lead) or self._is_label(lead):
            return False
        return ":" in lead or not any(map(looks_numeric, row))

    def second_header(self, row: int, column: int) -> AnnexureError:
        message = "this row starts a second block under another header, so its figures may be of another kind or unit"
        remedy = f"make the headers the same, or give each block a map: {self.map_advice}"
        return self.refusal(message, remedy, row, column)

    def _is_unit_column(self, header: int, column: int) -> bool:
        return heading(str(self.grid.at(header, column))) in UNIT_HEADINGS

    def _is_label(self, text: str) -> bool:
        return self.gathering.converter.is_rulebook_label(text)


def _is_wording(value: object) -> bool:
    return isinstance(value, str) and not looks_numeric(value)


def _is_headed(text: str, name: str) -> bool:
    """The first test spares `heading` nearly every row of a long file."""
    return (name.partition(" ")[0] in text.lower() or not text.isascii()) and heading(text) == name


def _corner(header: list[Any]) -> tuple[int, str]:
    """The first text of a header, with its column."""
    return next(((column, heading(text)) for column, text in enumerate(header) if isinstance(text, str)), (0, ""))


def _as_mark(value: Any) -> str:
    """-999 and -999.00 are one mark, whatever the cell's format."""
    text = fold(Cell(value.number if isinstance(value, Marked) else value).written).replace("−", "-")
    return re.sub(r"(?<=\d)[.,]0+$|(?<=\d),(?=\d{3})", "", text) if re.fullmatch(r"-?[\d.,]+", text) else text


def _folded(value: Any) -> str:
    return fold(value) if isinstance(value, str) else str(value)


def _differences(row: list[Any], other: list[Any]) -> Iterator[int]:
    return (column for column, pair in enumerate(zip(row, other, strict=False)) if _folded(pair[0]) != _folded(pair[1]))


def _outline(row: list[Any]) -> tuple[str, ...]:
    return tuple(_folded(value) for value in row if value is not None)
