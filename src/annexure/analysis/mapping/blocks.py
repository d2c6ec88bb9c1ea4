"""Finds the blocks of figures on a sheet, each with its header rows, label columns, sections and titles."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from annexure.analysis.mapping.cell_kinds import CellKind, is_size, kind_of, whole_number
from annexure.inputs.formats.areas import Area
from annexure.inputs.formats.grid import Grid
from annexure.inputs.sheets.scale_columns import is_scale_column
from annexure.inputs.sheets.sheet import NOTE

_SAMPLE_ROWS, _MOST_HEADER_ROWS, _MOST_TITLE_ROWS, _LONGEST_GAP = 400, 8, 5, 5
_WIDEST_YEAR_STEP = 5
_FIGURES = (CellKind.AMOUNT, CellKind.YEAR)
_DATES = (CellKind.PERIOD, CellKind.YEAR)
_WORDS = (CellKind.TEXT, CellKind.PERIOD)

# The kind of each cell that is filled, by its column.
Kinds = dict[int, CellKind]


@dataclass(eq=False)
class Block:
    """Rows and columns count from 0. `titles` are the cells above its header, and `sheet_titles` those at the top."""

    path: str
    grid: Grid
    rows: list[int]
    columns: list[int]
    label_columns: list[int]
    header_rows: list[int] = field(default_factory=list)
    sections: dict[int, Any] = field(default_factory=dict)
    titles: list[tuple[int, int]] = field(default_factory=list)
    sheet_titles: list[tuple[int, int]] = field(default_factory=list)

    @property
    def sheet(self) -> str | None:
        return self.grid.origin.sheet

    @property
    def area(self) -> Area:
        return Area(self.rows[0], self.columns[0], self.rows[-1], self.columns[-1])

    @property
    def corner(self) -> list[tuple[int, int]]:
        """The cell over its labels, which often names the whole table."""
        return [(row, column) for row in self.header_rows[:1] for column in self.label_columns[:1]]

    def has_figure(self, row: int, column: int) -> bool:
        value = self.grid.at(row, column)
        return value is not None and kind_of(value) in _FIGURES


def find_blocks(path: str, grid: Grid) -> list[Block]:
    kinds = [{c: kind_of(value) for c, value in enumerate(row) if value is not None} for row in grid.rows]
    _mark_sizes(grid, kinds)
    strips = _strips(kinds)
    if len(strips) > 1:
        parts = [[{c: kind for c, kind in row.items() if c in strip} for row in kinds] for strip in strips]
    else:
        parts = [kinds]
    blocks = [block for part in parts for block in _Finder(path, grid, part).blocks()]
    for block in blocks[1:]:
        # Where each table has a title, the nearest one over the first table is that table's own.
        block.sheet_titles = blocks[0].titles[1:] if block.titles else blocks[0].titles
    return blocks


def _mark_sizes(grid: Grid, kinds: list[Kinds]) -> None:
    """`20mm` or `11 kV` is a label where it leads a row, or stands over plain figures."""
    for row, own in enumerate(kinds):
        sizes = [column for column, kind in own.items() if kind is CellKind.AMOUNT and is_size(grid.rows[row][column])]
        below = (grid.at(row + 1, column) for column in sizes)
        if len(sizes) > 1 and all(each is not None and not is_size(each) for each in below):
            own.update(dict.fromkeys(sizes, CellKind.TEXT))
        elif sizes and sizes[0] == min(own) and len(own) > 1:
            own[sizes[0]] = CellKind.TEXT


def _strips(kinds: list[Kinds]) -> list[range]:
    """Tables side by side have an empty column between them, and then labels of their own."""
    counts: dict[int, Counter[CellKind]] = {}
    for row in kinds[:_SAMPLE_ROWS]:
        for column, kind in row.items() if CellKind.AMOUNT in row.values() else ():
            counts.setdefault(column, Counter())[kind] += 1
    figures = [column for column, count in counts.items() if count[CellKind.AMOUNT]]
    starts = [
        column
        for before, column in pairwise(sorted(counts))
        if column - before > 1 and not counts[column][CellKind.AMOUNT] and min(figures) < column < max(figures)
    ]
    return [range(start, end) for start, end in pairwise([0, *starts, 1 << 20])]


class _Finder:
    def __init__(self, path: str, grid: Grid, kinds: list[Kinds]) -> None:
        self._path, self._grid, self._kinds = path, grid, kinds

    def blocks(self) -> Iterator[Block]:
        ceiling = 0
        for rows in self._runs():
            columns, labels = self._columns(rows)
            if columns:
                block = Block(self._path, self._grid, rows, columns, labels)
                self._add_surroundings(block, ceiling)
                yield block
            ceiling = rows[-1] + 1

    def _runs(self) -> Iterator[list[int]]:
        """The rows of figures, split wherever a new header comes between."""
        run: list[int] = []
        columns: set[int] = set()
        for row, kinds in enumerate(self._kinds):
            if not kinds or not self._has_figures(row, bool(run) and run[-1] == row - 1):
                continue
            if run and run[-1] < row - 1 and self._is_break(run, row, columns):
                yield run
                run, columns = [], set()
            run.append(row)
            columns.update(column for column, kind in kinds.items() if kind is CellKind.AMOUNT)
        if run:
            yield run

    def _has_figures(self, row: int, follows_figures: bool) -> bool:
        kinds = self._kinds[row]
        if CellKind.AMOUNT in kinds.values():
            return len(kinds) > 1 and (follows_figures or not self._is_numbered_header(row))
        lead = next(iter(kinds))
        years = [column for column, kind in kinds.items() if kind is CellKind.YEAR]
        after_lead = [column for column in years if column != lead]
        if not after_lead or self._is_run_of_years(row, years):
            return False
        return follows_figures or kinds[lead] in _DATES or self._is_under_header(row, lead, after_lead[0])

    def _is_run_of_years(self, row: int, columns: list[int]) -> bool:
        numbers = [int(self._grid.at(row, column)) for column in columns]
        return len(numbers) > 1 and all(abs(b - a) <= _WIDEST_YEAR_STEP for a, b in pairwise(numbers))

    def _is_under_header(self, row: int, lead: int, column: int) -> bool:
        above = self._kinds[row - 1] if row else {}
        return lead in above and column in above and self._grid.at(row - 1, lead) != self._grid.at(row, lead)

    def _is_numbered_header(self, row: int) -> bool:
        """Such as `Block | 1 | 2 | 3`, or terms of `3 | 5 | 10` years, over figures that are not whole."""
        columns = [column for column, kind in self._kinds[row].items() if kind is CellKind.AMOUNT]
        numbers = [whole_number(self._grid.at(row, column)) or 0 for column in columns]
        if len(numbers) < 2 or not all(0 < a < b <= 50 for a, b in pairwise(numbers)):
            return False
        above = next((each for each in reversed(self._kinds[max(row - 3, 0) : row]) if len(each) > 1), {})
        below = [self._grid.at(row + 1, column) for column in columns]
        return columns[-1] not in above and any(each is not None and whole_number(each) is None for each in below)

    def _is_break(self, run: list[int], row: int, columns: set[int]) -> bool:
        between = range(run[-1] + 1, row)
        blanks = sum(not self._kinds[each] for each in between)
        headers = [each for each in between if self._heads(each, columns - {min(self._kinds[run[-1]])})]
        if blanks > _LONGEST_GAP or (headers and blanks):
            return True
        if headers:
            return not all(self._is_worded_item(each, run[0], columns) for each in headers)
        return blanks > 0 and self._is_another_shape(run, row, columns)

    def _is_another_shape(self, run: list[int], row: int, columns: set[int]) -> bool:
        """Such as a list of single values under a wide table, or figures where the table has its units."""
        kinds = self._kinds[row]
        if columns.isdisjoint(kinds) or len(kinds) == 2 < len(columns):
            return True
        worded = {column for column, kind in self._kinds[run[-1]].items() if kind is CellKind.TEXT} - columns
        amounts = [column for column in worded - {min(kinds)} if kinds.get(column) is CellKind.AMOUNT]
        # A whole number among words may be a code.
        return any(whole_number(self._grid.at(row, column)) is None for column in amounts)

    def _heads(self, row: int, columns: set[int]) -> bool:
        return any(column in columns and kind is not CellKind.MARK for column, kind in self._kinds[row].items())

    def _is_worded_item(self, row: int, top: int, columns: set[int]) -> bool:
        """A row amid the figures that says `POA` or `Yes` in their place."""
        kinds, grid = self._kinds[row], self._grid
        cells = [column for column in kinds if column in columns]
        if len(kinds) == len(cells) or any(kinds[column] is not CellKind.TEXT for column in cells):
            return False
        texts = {grid.at(row, column) for column in cells}
        is_titled = len(self._kinds[row - 1]) == 1 and CellKind.TEXT in self._kinds[row - 1].values()
        return len(texts) == 1 and not is_titled and grid.at(max(top - 1, 0), cells[0]) not in texts

    def _columns(self, rows: list[int]) -> tuple[list[int], list[int]]:
        """Those of figures, and those of labels."""
        counts: defaultdict[int, Counter[CellKind]] = defaultdict(Counter)
        for row in rows:
            for column, kind in self._kinds[row].items():
                counts[column][kind] += 1
        numeric = [c for c in sorted(counts) if _total(counts[c], _FIGURES) > _total(counts[c], _WORDS)]
        codes = self._codes(rows, numeric, counts)
        codes += [c for c in numeric if is_scale_column(self._grid.at(max(rows[0] - 1, 0), c))]
        worded = [c for c in counts if c not in numeric and _total(counts[c], _WORDS)]
        return [column for column in numeric if column not in codes], sorted({*codes, *worded})

    def _codes(self, rows: list[int], numeric: list[int], counts: dict[int, Counter[CellKind]]) -> list[int]:
        """Whole numbers that come first, or before the dates, are codes or years, unless a period heads them."""
        if not numeric:
            return []
        dated = [c for c in counts if c < numeric[-1] and _is_dated(counts[c])]
        last_key = max([min(counts), *dated])
        over = self._kinds[rows[0] - 1] if rows[0] else {}
        leading = [c for c in numeric[:-1] if c <= last_key and (over.get(c) not in _DATES or len(over) == 1)]
        sample = rows[:: len(rows) // _SAMPLE_ROWS + 1]
        return [c for c in leading if (len(rows) > 1 or counts[c][CellKind.YEAR]) and self._is_whole(sample, c)]

    def _is_whole(self, rows: list[int], column: int) -> bool:
        values = (self._grid.at(row, column) for row in rows if self._kinds[row].get(column) in _FIGURES)
        return all(whole_number(value) is not None for value in values)

    def _add_surroundings(self, block: Block, ceiling: int) -> None:
        top, columns = block.rows[0], set(block.columns)
        nearest = range(top - 1, max(ceiling, top - _LONGEST_GAP - 1) - 1, -1)
        row = next((each for each in nearest if self._is_header(each, columns)), -1)
        while row >= ceiling and self._is_header(row, columns) and len(block.header_rows) < _MOST_HEADER_ROWS:
            block.header_rows.insert(0, row)
            row -= 1
        self._add_sections(block, range(block.header_rows[-1] + 1 if block.header_rows else top, block.rows[-1]))
        if block.sections and not block.header_rows and top > ceiling:
            self._add_sections(block, range(top - 1, top))
        block.titles = self._titles(ceiling, min([top, *block.header_rows, *block.sections]))

    def _titles(self, ceiling: int, first: int) -> list[tuple[int, int]]:
        """Nearest first. Under another table, a note is that table's."""
        above = [each for each in range(ceiling, first) if self._kinds[each]][-_MOST_TITLE_ROWS:]
        cells = [
            (each, column) for each in reversed(above) for column in self._kinds[each] if len(self._kinds[each]) < 4
        ]
        return [at for at in cells if not (ceiling and NOTE.match(str(self._grid.at(*at))))]

    def _is_header(self, row: int, columns: set[int]) -> bool:
        return self._heads(row, columns) and (len(self._kinds[row]) > 1 or min(self._kinds[row]) in columns)

    def _add_sections(self, block: Block, rows: range) -> None:
        for row in rows:
            if len(self._kinds[row]) == 1 and (column := min(self._kinds[row])) < block.columns[0]:
                value = self._grid.at(row, column)
                # A date with no figure is a gap in a series, if the other rows are dated too.
                is_gap = self._kinds[row][column] in _DATES and self._kinds[block.rows[0]].get(column) in _DATES
                if not is_gap and not NOTE.match(str(value)):
                    block.sections[row] = value


def _total(counts: Counter[CellKind], kinds: tuple[CellKind, ...]) -> int:
    return sum(counts[kind] for kind in kinds)


def _is_dated(counts: Counter[CellKind]) -> bool:
    return _total(counts, _DATES) > 0.8 * counts.total() and counts.total() > 1
