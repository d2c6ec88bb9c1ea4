"""`where`: the rows of a sheet that a case keeps."""

from __future__ import annotations

import copy
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from annexure.errors import AnnexureError, Place, Problem, column_number, listed, suggest
from annexure.inputs.cells.cell import Cell
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.formats.grid import Grid
from annexure.values.labels import fold

_HEADER_ROWS = 60


class _Test(NamedTuple):
    """`part` is a position in a cell that joins several keys with commas, as Eurostat's do."""

    name: str
    column: int
    part: int | None
    wanted: frozenset[object]


class Selection:
    """`header` is the last row in which a column was found by name. Nothing down to it is left out."""

    def __init__(self, grid: Grid, where: Mapping[str, Any], asked_at: Place) -> None:
        self._grid, self._asked_at, self.header = grid, asked_at, -1
        self._tests = [self._test(name, wanted) for name, wanted in where.items()]
        self.columns = {test.column for test in self._tests}
        self._said = listed([f"{name} = {wanted}" for name, wanted in where.items()])

    def _test(self, name: str, wanted: Any) -> _Test:
        values = frozenset(map(_comparable, wanted if isinstance(wanted, list) else [wanted]))
        if letters := re.fullmatch(r"column ([a-z]{1,3})", fold(name)):
            return _Test(name, column_number(letters[1]) - 1, None, values)
        opening = list(islice(((number, row) for number, row in enumerate(self._grid.rows) if row), _HEADER_ROWS))
        for number, row in opening:
            if found := _headed(row, name):
                if len(found) > 1:
                    message = f"more than one column is headed `{name}`"
                    raise AnnexureError(
                        Problem(
                            message, self._grid.origin.place((number, None)), 'name it by its letter, as in "column A"'
                        )
                    )
                self.header = max(self.header, number)
                return _Test(name, *found[0], values)
        texts = [value for _, row in opening[:10] for value in row if isinstance(value, str)]
        remedy = suggest(name, texts, 'give its header, or its letter, as in "column A"')
        raise AnnexureError(
            Problem(
                f"`where` names `{name}`, but no column of {self._grid.origin.name} is headed so",
                self._asked_at,
                remedy,
            )
        )

    def keeps(self, row: int, value_at: Callable[[int, int], Any] | None = None) -> bool:
        return all(_comparable(self._value(test, row, value_at)) in test.wanted for test in self._tests)

    def _value(self, test: _Test, row: int, value_at: Callable[[int, int], Any] | None = None) -> Any:
        value = (value_at or self._grid.at)(row, test.column)
        if test.part is None or not isinstance(value, str):
            return value
        return next(iter(value.split(",")[test.part :]), None)

    def doubt(self, row: int, value_at: Callable[[int, int], Any] | None = None) -> Problem | None:
        """Of a row left out straight after one that was kept: a blank there may mean the same again."""
        for test in self._tests:
            if self._value(test, row, value_at) is None and any(map(looks_numeric, self._grid.rows[row])):
                message = f"this row has no `{test.name}`, so `where` left it out"
                return Problem(
                    message, self._grid.origin.place((row, test.column)), "fill it in if it belongs with the row above"
                )
        return None

    def nothing_kept(self) -> AnnexureError:
        remedy = "no one row matches them all"
        for test in self._tests:
            values = [self._value(test, row) for row in range(self.header + 1, len(self._grid.rows))]
            if test.wanted.isdisjoint(map(_comparable, values)):
                texts = list(dict.fromkeys(Cell(value).written for value in values if value is not None))
                remedy = suggest(
                    str(next(iter(test.wanted), "")),
                    texts[:2000],
                    f"`{test.name}` has {listed(texts, most=8) or 'nothing'}",
                    '"',
                )
        return AnnexureError(Problem(f"no row of {self._grid.origin.name} has {self._said}", self._asked_at, remedy))

    def applied(self, warnings: list[Problem]) -> Grid:
        """A copy with the other rows of figures made blank, so that a layout is recognised by what is kept."""
        rows = self._grid.rows
        kept = [number for number in range(self.header + 1, len(rows)) if rows[number] and self.keeps(number)]
        if not kept:
            raise self.nothing_kept()
        header = self.header
        if header < 0:
            header = next((number for number in range(kept[0]) if _could_head(rows[number])), -1)
        staying = set(kept)
        after = (row + 1 for row in kept if row + 1 < len(rows) and row + 1 not in staying)
        warnings += islice(filter(None, map(self.doubt, after)), 1)
        grid = copy.copy(self._grid)
        grid.rows = [
            row if number <= header or number in staying or not any(map(looks_numeric, row)) else []
            for number, row in enumerate(rows)
        ]
        return grid


def _could_head(row: list[Any]) -> bool:
    filled = [value for value in row if value is not None]
    return len(filled) > 1 and all(frequency_of(value) for value in filled if looks_numeric(value))


def _headed(row: list[Any], name: str) -> list[tuple[int, int | None]]:
    def bare(text: str) -> str:
        return "".join(re.findall(r"[^\W_]+", fold(text)))

    texts = [(column, Cell(value).written) for column, value in enumerate(row) if value is not None]
    whole: list[tuple[int, int | None]] = [(column, None) for column, text in texts if fold(text) == fold(name)]
    whole = whole or [(column, None) for column, text in texts if bare(name) and bare(text) == bare(name)]
    return whole or [
        (column, part)
        for column, text in texts
        if "\\" in text
        for part, each in enumerate(text.partition("\\")[0].split(","))
        if fold(each) == fold(name)
    ]


def _comparable(value: Any) -> object:
    """So that 1000 in a case matches `1000` in a CSV and 1000.0 in a workbook, but `007` is not 7."""
    text = "" if value is None else fold(value if isinstance(value, str) else Cell(value).written)
    return Decimal(text) if re.fullmatch(r"-?(?:0|[1-9]\d{0,30})(?:\.\d{1,30})?", text) else text
