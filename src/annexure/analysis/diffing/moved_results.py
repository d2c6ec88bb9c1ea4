"""The figures of a rulebook's `result` tables that a new version moves."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from annexure.analysis.check import CheckResult
from annexure.analysis.diffing.impact import Impact, Portable, moves, portable
from annexure.analysis.diffing.outcomes import paired_columns
from annexure.analysis.results import ResultRow, ResultTable, ResultValue
from annexure.rulebook.model import Result


class MovedResult(NamedTuple):
    """`table` and `row` are those of the latest version that has the row. Where one lacks the figure, it is None."""

    table: ResultTable
    row: ResultRow
    old: ResultValue | None
    new: ResultValue | None


def moved_results(impact: Impact, renames: Mapping[str, str]) -> Iterator[MovedResult]:
    """Of the `result` statements that both versions have. `renames` gives new names by old."""
    before, after = (_rows(each, renames) for each in (impact.old, impact.new))
    was, now = (
        {renames.get(entry.name, entry.name) for entry in each.case.rulebook.every(Result)}
        for each in (impact.old, impact.new)
    )
    for place in (place for place in after | before if place[0] in was & now):
        table, row = after.get(place) or before[place]
        cells = [rows[place][1].values if place in rows else () for rows in (before, after)]
        for old, new in _paired_cells(*cells):
            figures = [cell.figure if cell else None for cell in (old, new)]
            if moves(figures, renames) or figures.count(None) == 1:
                yield MovedResult(table, row, old, new)


def _rows(result: CheckResult, renames: Mapping[str, str]) -> dict[tuple[str, Portable], tuple[ResultTable, ResultRow]]:
    return {
        (renames.get(table.name, table.name), portable(row.index, renames)): (table, row)
        for table in result.results
        for row in table.rows
    }


def _paired_cells(
    old: Sequence[ResultValue], new: Sequence[ResultValue]
) -> Iterator[tuple[ResultValue | None, ResultValue | None]]:
    columns = paired_columns([cell.label for cell in old], [cell.label for cell in new])
    earlier = {now: was for was, now in columns}
    yield from ((old[earlier[at]] if at in earlier else None, cell) for at, cell in enumerate(new))
    yield from ((cell, None) for at, cell in enumerate(old) if at not in earlier.values())
