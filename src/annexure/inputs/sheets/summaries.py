"""Tells rows of totals and averages from data. Every such judgement is reported."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from annexure.errors import Fault, Problem
from annexure.inputs.cells.cell import Marked
from annexure.inputs.cells.numerals import looks_numeric, read_numeral
from annexure.inputs.sheets.sheet import Sheet

_WORD = r"(?:(?:grand|sub|weighted|simple|sample|overall)[- ]?)?(?:totals?|sum|average|avg\.?|mean|median|overall|all)"
_CERTAIN = re.compile(rf"{_WORD}(?: ?\([^()]*\))?:?", re.I)
_POSSIBLE = re.compile(
    rf"{_WORD}(?!\w).*|.*\b(?:(?:sub)?totals?|average)\)?:?|min(?:imum)?|max(?:imum)?|count|std\.? ?dev.*", re.I | re.S
)


def may_be_summary(sheet: Sheet, text: str) -> bool:
    return _POSSIBLE.fullmatch(text) is not None and not sheet.gathering.converter.is_rulebook_label(text)


def without_summaries(sheet: Sheet, rows: list[int], labels: Sequence[int], figures: Sequence[int]) -> list[int]:
    """`labels` are the columns of free text, where a summary would pass for data."""
    leads = [cells[0] or _lead(cells) for cells in map(sheet.rows.__getitem__, rows)]
    texts = {*leads, *(sheet.grid.at(row, column) for column in labels for row in rows)}
    suspects = {text for text in texts if isinstance(text, str) and may_be_summary(sheet, text)}
    if not suspects:
        return rows
    kept, reported, sums = [], set(), _Sums(sheet, figures)
    for row, lead in zip(rows, leads, strict=True):
        label = next((text for text in (lead, *(sheet.grid.at(row, c) for c in labels)) if text in suspects), None)
        if label is not None and ((label is lead and _CERTAIN.fullmatch(label)) or sums.summed_up_by(row)):
            message = f"`{label[:60]}` was taken for a row of totals or averages, and left out"
            sheet.gathering.warnings.append(Problem(message, sheet.place(row), "rename it if it is data"))
            sums.start_group()
            continue
        if label is not None and label not in reported:
            reported.add(label)
            message = f"`{label[:60]}` may be a row of totals or averages, but was kept as data"
            sheet.gathering.warnings.append(Problem(message, sheet.place(row), "remove it if it is not data"))
        sums.add(row)
        kept.append(row)
    return kept


def _lead(cells: list[Any]) -> Any:
    return next(value for value in cells if value is not None)


class _Sums:
    """Running sums of each column, over all rows and over those since the last summary."""

    def __init__(self, sheet: Sheet, columns: Sequence[int]) -> None:
        self._sheet, self._columns = sheet, columns
        self._sums: list[dict[int, Fraction]] = [{}, {}]
        self._counts: list[Counter[int]] = [Counter(), Counter()]

    def start_group(self) -> None:
        self._sums[1], self._counts[1] = {}, Counter()

    def add(self, row: int) -> None:
        for column, figure in self._figures(row).items():
            for sums, counts in zip(self._sums, self._counts, strict=True):
                sums[column] = sums.get(column, 0) + figure
                counts[column] += 1

    def summed_up_by(self, row: int) -> bool:
        """Whether most of its figures are the sum or the mean of two or more above."""
        figures = self._figures(row)
        is_total = any("total" in value.lower() for value in self._sheet.rows[row] if isinstance(value, str))
        for sums, counts in zip(self._sums, self._counts, strict=True):
            matches = [
                figure != 0
                and any(
                    abs(sums[column] / share - figure) * 10**6 <= abs(figure)
                    for share in ((1,) if is_total else (1, counts[column]))
                )
                for column, figure in figures.items()
                if counts[column] > 1
            ]
            if any(matches) and 2 * sum(matches) >= len(matches):
                return True
        return False

    def _figures(self, row: int) -> dict[int, Fraction]:
        figures = {}
        for column in self._columns:
            value = self._sheet.grid.at(row, column)
            if looks_numeric(value):
                text = str(value.number if isinstance(value, Marked) else value)
                style = "comma" if self._sheet.grid.delimiter == ";" and "," in text else "point"
                try:
                    figures[column] = Fraction(read_numeral(text, style, True)[0])
                except Fault:
                    continue
        return figures
