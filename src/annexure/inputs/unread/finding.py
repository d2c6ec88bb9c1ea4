"""Finds every text that stands beside, over or under the figures that were read, whatever it says."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from enum import Enum, auto
from functools import cached_property
from itertools import islice, pairwise, takewhile
from typing import Any, NamedTuple

from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.cells.cell import Cell
from annexure.inputs.cells.numerals import is_scale_in_noughts, looks_numeric
from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.sheets.scale_columns import is_scale_column
from annexure.inputs.sheets.sheet import NOTE, Sheet
from annexure.inputs.unread.footprints import Footprint

# How far to look from the figures, and how many different texts of one column to weigh.
_REACH, _MOST_TEXTS = 300, 2000


class Stands(Enum):
    """Where a text stands. The order is that in which they are quoted."""

    COMMENT = auto()
    # Over the figures, or under them, in their own column.
    IN_COLUMN = auto()
    BESIDE = auto()
    # It says which part of the sheet the figures are in.
    HEADING = auto()
    # A row of words among the figures or after them.
    NOTE = auto()
    # A numbered note on another sheet, to which the figures refer.
    CITED = auto()
    TITLE = auto()
    # In the header, over the labels.
    CORNER = auto()
    # The header of other figures in the same rows, and the label of other figures in the same columns.
    OVER_FIGURES = auto()
    BESIDE_FIGURES = auto()
    # These were read, but may say more than the key. A row of other figures was not, and only its label is weighed.
    KEY = auto()
    LABEL = auto()
    OTHER_ROW = auto()


class Remark(NamedTuple):
    """`header` is what its column is called or, for one in a figure's column, its row.

    For a title that stands in no cell, it is where the title is.
    """

    text: str
    at: tuple[int, int]
    stands: Stands
    header: str = ""


class UnreadColumn(NamedTuple):
    """`remarks` has the first cell with each text, rarest first. `distinct` is how many texts there are in all."""

    header: str
    at: tuple[int, int]
    remarks: list[Remark]
    distinct: int
    has_blanks: bool
    is_figures: bool


def is_words(value: Any) -> bool:
    return isinstance(value, bool) or (
        isinstance(value, str) and (not looks_numeric(value) or is_scale_in_noughts(value) or value[-1].isalpha())
    )


def _written(value: Any) -> str:
    return " ".join(value.split()) if isinstance(value, str) else Cell(value).written


class Finder:
    """`others` are the footprints of all that the case reads on this sheet."""

    def __init__(self, footprint: Footprint, others: Sequence[Footprint]) -> None:
        self._own, self._others = footprint, [each for each in others if each is not footprint]
        self._sheet: Sheet = footprint.sheet
        self._grid, self._rows = footprint.sheet.grid, footprint.sheet.rows

    def columns(self) -> Iterator[UnreadColumn]:
        """Those that have something in the rows of the figures, and that nothing reads there."""
        for column in sorted(set(range(self._sheet.width(self._own.rows))) - self._own.columns):
            rows = self._own.rows
            for other in (each for each in self._others if column in each.columns):
                rows = [row for row in rows if not other.has_row(row)]
            if found := self._column(column, rows):
                yield found

    def _column(self, column: int, rows: Sequence[int]) -> UnreadColumn | None:
        sheet, header_at = self._sheet, self._header_of(column)
        header = "" if header_at is None else _written(self._grid.at(*header_at))
        if is_scale_column(header) or sheet.looked_at.has_text(header):
            return None
        values = sheet.down(rows, column)
        counts, first_rows = Counter(values), dict(zip(reversed(values), reversed(rows), strict=True))
        rarest = sorted(counts, key=counts.__getitem__)[:_MOST_TEXTS]
        filled = [value for value in rarest if not sheet.is_blank(value)]
        words = [value for value in filled if is_words(value)]
        # Figures say nothing of their neighbours unless their header does, which a period's does not.
        if not words and (not header or frequency_of(header) or sheet.options.series):
            return None
        remarks = [
            Remark(_written(each), (first_rows[each], column), Stands.BESIDE, header) for each in words or filled
        ]
        if not remarks:
            return None
        count = len(remarks) + len(counts) - len(rarest)
        return UnreadColumn(header, header_at or remarks[0].at, remarks, count, len(filled) < len(rarest), not words)

    def _header_of(self, column: int) -> tuple[int, int] | None:
        cells = (self._grid.anchor(row, column) for row in self._above[0])
        return next((at for at in cells if self._grid.at(*at) is not None), None)

    def remarks(self) -> Iterator[Remark]:
        """All but those in `columns`."""
        found = [*self._comments(), *self._keys()]
        # A series is known by its id, and the rest is its publisher's description of the whole file.
        if not self._sheet.options.series:
            found += [*self._over(), *self._among(), *self._under()]
        is_own = (Stands.COMMENT, Stands.KEY, Stands.LABEL)
        return (each for each in found if each.stands in is_own or not self._is_read(*each.at))

    def _is_read(self, row: int, column: int) -> bool:
        return any(each.has_cell(row, column) for each in (self._own, *self._others))

    def _comments(self) -> Iterator[Remark]:
        own = self._own
        for (row, column), text in sorted(self._grid.comments.items()):
            is_over = column in own.columns and row in self._above[0] and not self._sheet.options.series
            is_others = not own.has_cell(row, column) and self._is_read(row, column)
            if is_over or own.has_cell(row, column) or (own.has_row(row) and not is_others):
                yield Remark(_written(text), (row, column), Stands.COMMENT)

    def _keys(self) -> Iterator[Remark]:
        own, at = self._own, self._grid.at
        for column in own.keys:
            # Keys from a set, and periods, are few or alike, so the ends of a long file will do for them.
            is_label = column in own.labels
            rows = own.rows if is_label or len(own.rows) < 2 * _REACH else [*own.rows[:_REACH], *own.rows[-_REACH:]]
            texts = {text: row for text, row in self._sheet.first_rows(rows, column).items() if type(text) is str}
            stands = Stands.LABEL if is_label else Stands.KEY
            yield from (
                Remark(text, (row, column), stands) for text, row in islice(reversed(texts.items()), _MOST_TEXTS)
            )
        for cell in (*own.key_cells, *((row, column) for row in own.key_rows for column in own.figures)):
            if isinstance(text := at(*cell), str):
                yield Remark(text, cell, Stands.KEY)

    def _has_amounts(self, row: int) -> bool:
        if row in self._own.key_rows:
            return False
        cells = self._rows[row]
        own = [cells[column] for column in self._own.figures if column < len(cells) and cells[column] is not None]
        return any(map(is_amount, own or cells))

    def _is_lone(self, row: int) -> bool:
        """Whether it is a line of words, and not a row of the table."""
        cells = self._rows[row]
        if len(cells) - cells.count(None) != 1 or row in self._own.key_rows:
            return False
        return len(cells) == 1 or len(cells) - 1 < min(self._own.figures)

    @cached_property
    def _above(self) -> tuple[list[int], list[int], list[int]]:
        """The rows of the header, nearest first; the titles; and the rows of other figures on the way to them."""
        headers, titles, passed = list[int](), list[int](), list[int]()
        for row in islice(filter(self._rows.__getitem__, reversed(range(self._own.rows[0]))), _REACH):
            if self._has_amounts(row):
                if headers and not self._is_within_table(headers):
                    break
                passed.append(row)
            elif not self._is_lone(row):
                headers.append(row)
            elif headers or not (titles and passed):
                # Below the header, the heading of an earlier section is not about these figures.
                titles.append(row)
        first = takewhile(lambda row: row not in headers and self._is_front_matter(row), range(self._own.rows[0]))
        return headers, list(dict.fromkeys([*titles, *first])), passed

    def _is_front_matter(self, row: int) -> bool:
        """A line of words, or the like of `Period | Six months` that heads no figures."""
        cells = self._rows[row]
        if not cells or self._is_lone(row):
            return True
        return len(cells) - cells.count(None) <= 2 and not self._has_amounts(row) and not self._has_amounts(row + 1)

    def _is_within_table(self, rows: list[int]) -> bool:
        """Whether these rows of words have figures straight above them, so that the header is further up."""
        return (
            rows[-1] > 0
            and bool(self._rows[rows[-1] - 1])
            and rows[-1] not in self._own.key_rows
            and self._has_amounts(rows[-1] - 1)
        )

    def _over(self) -> Iterator[Remark]:
        headers, titles, passed = self._above
        for row in headers:
            yield from self._in_columns(row)
            corner = (column for column in range(min(self._own.figures)) if self._is_corner(row, column))
            yield from self._words(row, corner, Stands.CORNER)
            yield from self._words(row, self._side_columns(row), Stands.NOTE)
        for row in titles:
            stands = Stands.HEADING if self._heads_a_part(row) else Stands.TITLE
            yield from self._words(row, range(len(self._rows[row])), stands)
        yield from self._group_labels()
        yield from self._other_rows(passed)

    def _side_columns(self, row: int) -> Iterator[int]:
        """Those in which this row of the header has words that head nothing."""
        for column in range(max(self._own.columns) + 1, len(self._rows[row])):
            is_filled = self._rows[row][column] is not None
            if is_filled and all(self._grid.at(each, column) is None for each in self._own.rows):
                yield column

    def _heads_a_part(self, title: int) -> bool:
        """It does if it is under the header, or is the nearest over a header that the sheet has again."""
        headers, titles, _ = self._above
        if not headers or title > headers[0]:
            return bool(headers)
        last = self._own.rows[-1]
        others = [*self._rows[max(title - _REACH, 0) : title], *self._rows[last + 1 : last + _REACH]]
        return title == titles[0] and self._rows[headers[0]] in others

    def _group_labels(self) -> Iterator[Remark]:
        """A label to the left may be given once, in an earlier row, for all the rows beneath it."""
        first, (headers, _, passed) = self._own.rows[0], self._above
        rows = [row for row in passed if headers and row > headers[0]]
        label = next((column for column, value in enumerate(self._rows[first]) if value is not None), 0)
        for column in (column for column in range(label) if column not in self._own.columns):
            filled = [row for row in rows if self._grid.at(row, column) is not None]
            if filled and self._grid.at(filled[0], label) is not None:
                yield from self._words(filled[0], [column], Stands.HEADING)

    def _is_corner(self, row: int, column: int) -> bool:
        """Over the keys, or first in its row. The header of a column that nothing reads goes with that column."""
        return column in self._own.keys or self._grid.at(row, column) is self._sheet.lead(row)

    def _in_columns(self, row: int) -> Iterator[Remark]:
        cells, first = self._rows[row], min(self._own.figures)
        label = next((_written(value) for value in cells[:first] if isinstance(value, str)), "")
        for column in self._own.figures:
            # Without a merge, a heading to the left may still be meant to cover this column.
            filled = (left for left in reversed(range(min(column + 1, len(cells)))) if cells[left] is not None)
            left = next(filled, None)
            if left is not None and (left == column or (left and row in self._above[0][1:])):
                yield from (each._replace(header=label) for each in self._words(row, [left], Stands.IN_COLUMN))

    def _among(self) -> Iterator[Remark]:
        rows = self._own.rows
        if rows[-1] - rows[0] < len(rows):
            return
        gaps = (row for above, below in pairwise(rows) if below - above > 1 for row in range(above + 1, below))
        headers = [self._rows[row] for row in self._above[0]]
        for row in islice(filter(self._rows.__getitem__, gaps), _MOST_TEXTS):
            selection = self._sheet.selection
            is_left_out = selection is not None and not self._is_lone(row) and not selection.keeps(row)
            if not (is_left_out or self._has_amounts(row) or self._rows[row] in headers):
                yield from self._words(row, range(len(self._rows[row])), Stands.NOTE)

    def _under(self) -> Iterator[Remark]:
        """The rest of the table, the notes after it, and those at the foot of the sheet."""
        last, end = self._own.rows[-1], len(self._rows)
        if self._sheet.selection is None:
            table = list(islice(takewhile(self._rows.__getitem__, range(last + 1, end)), _REACH))
        else:
            table = []
        yield from self._other_rows([row for row in table if self._has_amounts(row)])
        foot = set(islice(takewhile(lambda row: not self._has_amounts(row), range(end - 1, last, -1)), _REACH))
        for row in sorted({*foot, *self._notes_after_table(table)}):
            if row in table and not self._is_lone(row) and (found := list(self._in_columns(row))):
                yield from found
            else:
                yield from self._words(row, range(len(self._rows[row])), Stands.NOTE)

    def _notes_after_table(self, table: list[int]) -> Iterator[int]:
        """Words that lead straight to more figures are a heading of those, unless they read like a note."""
        after = (table[-1] if table else self._own.rows[-1]) + 1
        beyond = takewhile(lambda row: not self._has_amounts(row), range(after, min(after + _REACH, len(self._rows))))
        for row in table:
            if not self._has_amounts(row) and (row == table[-1] or not self._is_lone(row) or self._is_note(row)):
                yield row
        yield from filter(self._is_note, beyond)

    def _is_note(self, row: int) -> bool:
        lead = self._sheet.lead(row)
        if not isinstance(lead, str):
            return False
        stands_apart = row + 1 == len(self._rows) or not self._rows[row + 1] or self._is_lone(row + 1)
        return NOTE.match(lead) is not None or (self._is_lone(row) and (stands_apart or lead.endswith(".")))

    def _other_rows(self, rows: list[int]) -> Iterator[Remark]:
        """Each figure in these columns, with its row's label, which may be the like of `Months covered`."""
        for row in rows:
            label = self._sheet.lead(row)
            for column in self._own.figures if isinstance(label, str) else ():
                if (value := self._grid.at(row, column)) is not None:
                    yield Remark(_written(value), (row, column), Stands.OTHER_ROW, _written(label))

    def _words(self, row: int, columns: Iterable[int], stands: Stands) -> Iterator[Remark]:
        for column in columns:
            if is_words(value := self._grid.at(row, column)) and not self._sheet.is_blank(value):
                yield Remark(_written(value), (row, column), stands)
