"""Rows of a list that were read as data, but seem to be worked out from their neighbours, or to be part of one."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile

from annexure.errors import listed
from annexure.inputs.formats.grid import INDENTED_ROWS, Grid
from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.sheets.summaries import (
    MOST_ROUNDING,
    RunningSums,
    figures_in_row,
    may_be_summary,
    warn_of_closing_sum,
)

_SHORT_ROWS, _MOST_SUBTOTALLED = 60, 12
_PART = re.compile(r"\W*(?:of which|o/w|including|incl\.)(?!\w)", re.I)
_WORKED_OUT = re.compile(r"\b(?:gross|net|(?:before|after) \w+)\b", re.I)
_LESS = re.compile(r"\W*(?:less|deduct|minus)\b", re.I)
_REMEDY = "if it is counted twice, remove the row; in a map, list it under `skip`"

_Figures = dict[int, Fraction]


def warn_of_double_counting(sheet: Sheet, rows: Sequence[int], columns: Iterable[int]) -> None:
    columns = list(columns)
    if not columns:
        return
    told = {rows[-1]} if warn_of_closing_sum(sheet, rows, columns) else set()
    short = _ShortList(sheet, rows, columns) if len(rows) <= _SHORT_ROWS else None
    for at, row in enumerate(rows[:_SHORT_ROWS]):
        if row in told or (label := _free_label(sheet, row)) is None:
            continue
        if at and _PART.match(label):
            sheet.warn(f"`{label[:60]}` seems to be part of the row above, but was read as well", _REMEDY, row)
            told.add(row)
        elif short and at and rows[at - 1] in told and short.repeats(at):
            sheet.warn(f"`{label[:60]}` repeats the figure of the row before, but was read as well", _REMEDY, row)
            told.add(row)
        elif short and (how := short.working(at)):
            sheet.warn(f"`{label[:60]}` is {how}, but was read as data", _REMEDY, row)
            told.add(row)
    if sheet.grid.indents:
        _warn_of_indents(sheet, rows[:INDENTED_ROWS], columns, told)


def _free_label(sheet: Sheet, row: int) -> str | None:
    """One that sounds like a total has a warning of its own, and one that the rulebook names is data."""
    label = sheet.lead(row)
    if not isinstance(label, str) or may_be_summary(sheet, label) or sheet.gathering.converter.is_rulebook_label(label):
        return None
    return label


class _ShortList:
    def __init__(self, sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> None:
        self._labels = [str(sheet.lead(row)) for row in rows]
        self._figures = [figures_in_row(sheet.grid, row, columns) for row in rows]
        self._is_formula = [any((row, column) in sheet.grid.formulas for column in columns) for row in rows]
        # The more rows there are, the likelier that one comes near a sum by chance, unless it does in several columns.
        self._share = MOST_ROUNDING if len(columns) > 1 or len(rows) < 5 else MOST_ROUNDING * 5 / len(rows)
        self._closing, self._opening = self._group_ends(range(len(rows))), self._group_ends(reversed(range(len(rows))))

    def repeats(self, at: int) -> bool:
        """As a sum that is brought forward to a new page does."""
        return any(self._figures[at].values()) and self._figures[at] == self._figures[at - 1]

    def working(self, at: int) -> str | None:
        """How the row follows from its neighbours, if it does."""
        own, label = self._figures[at], self._labels[at]
        if not any(own.values()):
            return None
        above, below = self._figures[:at][::-1][:_MOST_SUBTOTALLED], self._figures[at + 1 :][:_MOST_SUBTOTALLED]
        is_named = _WORKED_OUT.search(label) is not None
        # A round figure could be a sum by chance, so something else must point to it.
        stands_out = is_named or (self._is_formula[at] and 2 * sum(self._is_formula) <= len(self._figures))
        digits = sum(map(_digits, own.values()))
        is_telling, is_slight = stands_out or digits > 2, not stands_out and digits == 3
        if at in self._closing or (is_telling and self._is_sum(own, above, is_slight)):
            return "the sum of the rows just above it"
        if at in self._opening or (is_telling and self._is_sum(own, below, is_slight)):
            return "the sum of the rows just below it"
        if at and (stands_out or _LESS.match(self._labels[at - 1])) and self._is_difference(own, above):
            return "the difference of the rows just above it"
        return None

    def _is_sum(self, own: _Figures, nearest: Sequence[_Figures], is_slight: bool = False) -> bool:
        """Where the evidence `is_slight`, rounding is allowed only in a sum of all the rows on that side."""
        rounded, exact = RunningSums(self._share), RunningSums(Fraction(0))
        for count, figures in enumerate(nearest, 1):
            rounded.add(figures)
            exact.add(figures)
            sums = exact if is_slight and count < len(nearest) else rounded
            if all(sums.summed_up_by({column: figure}, True) for column, figure in own.items() if figure):
                return True
        return False

    def _is_difference(self, own: _Figures, above: Sequence[_Figures]) -> bool:
        """Whether it is one row less all those between."""
        taken = [{column: -figure for column, figure in figures.items()} for figures in above]
        return any(self._is_sum(own, [above[first], *taken[:first]]) for first in range(1, len(above)))

    def _group_ends(self, order: Iterable[int]) -> set[int]:
        """The rows that are exactly the sum of all since the last such row. Two or more are no chance."""
        ends, group = set[int](), list[_Figures]()
        for at in order:
            own = self._figures[at]
            sums = {column: sum(each.get(column, 0) for each in group) for column in own}
            if sum(any(each.values()) for each in group) > 1 and any(own.values()) and sums == own:
                ends.add(at)
                group = []
            else:
                group.append(own)
        return ends if len(ends) > 1 else set()


def _digits(figure: Fraction) -> int:
    """The significant ones: three for 12.6, and one for 500."""
    return len((Decimal(figure.numerator) / figure.denominator).normalize().as_tuple().digits) if figure else 0


def _warn_of_indents(sheet: Sheet, rows: Sequence[int], columns: Sequence[int], told: Collection[int]) -> None:
    """One warning for the rows under each parent. The rows in `told` have had a warning."""
    grid, untold, parts = sheet.grid, set(rows) - set(told), dict[tuple[int, int], list[int]]()
    for row in sorted(untold):
        label = _free_label(sheet, row)
        if label is None or sheet.looked_at.has_cell(row, None):
            continue
        column = sheet.rows[row].index(label)
        if (above := _parent(grid, row, column)) is not None and above in untold:
            whole, own = (sum(map(abs, figures_in_row(grid, each, columns).values())) for each in (above, row))
            if 0 < own <= whole:
                parts.setdefault((above, column), []).append(row)
    for parent, children in parts.items():
        labels = listed([f"`{str(sheet.lead(row))[:60]}`" for row in children])
        are, were = ("is", "was") if len(children) == 1 else ("are", "were")
        message = f"{labels} {are} indented under `{grid.at(*parent)[:60]}`, so may be part of it"
        sheet.warn(f"{message}, but {were} read as well", _REMEDY, children[0])


def _parent(grid: Grid, row: int, column: int) -> int | None:
    """The nearest row above whose label is set in less, with no gap in the labels between."""
    depth = grid.indents.get((row, column), 0)
    labelled = takewhile(lambda above: isinstance(grid.at(above, column), str), range(row - 1, -1, -1))
    return next((above for above in labelled if grid.indents.get((above, column), 0) < depth), None) if depth else None
