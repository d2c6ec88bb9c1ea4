"""What was not placed: inputs, with the reason and any choices, and figures that nothing reads."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.contest import ContestResult, Tried
from annexure.analysis.mapping.facets import FILE_NAME, Facet, Facets
from annexure.analysis.mapping.labels import Labeller
from annexure.analysis.mapping.results import Choice, Unplaced, Unused
from annexure.analysis.mapping.series import SeriesSheet
from annexure.analysis.mapping.wanted import Wanted
from annexure.errors import Problem, counted, listed
from annexure.inputs.formats.areas import Area, area_text
from annexure.inputs.unread.quotation import excerpt

_MOST_RUNS = 6
Cells = set[tuple[int, int]]


def unplaced(wanted: Wanted, outcome: ContestResult, every: list[Facets], labeller: Labeller) -> Unplaced:
    if outcome.rivals:
        others = listed(list(dict.fromkeys(outcome.rivals)))
        return Unplaced(
            wanted.name, f"The same figures fit {others} as well, so neither has them.", _choices(outcome.tied)
        )
    if outcome.tied:
        return Unplaced(wanted.name, "Several places fit it equally, so none was picked.", _choices(outcome.tied))
    if outcome.refused and (not outcome.doubtful or outcome.refused[0].candidate.words.has_name):
        tried = outcome.refused[0]
        return Unplaced(wanted.name, refusal(tried.trial.problems[0]), _choices([tried]))
    if outcome.doubtful:
        reason = "These figures could be read for it, but the sheet's words do not show that they are meant."
        return Unplaced(wanted.name, reason, _choices(outcome.doubtful))
    if hint := _hinted_year(wanted, every, labeller):
        return Unplaced(wanted.name, f"No cell gives it, though {hint[1]} suggests {hint[0]}.", suggestion=hint[0])
    has_default = wanted.input is not None and wanted.input.default is not None
    reason = "Nothing was found that fits it" + (", so it keeps its default." if has_default else ".")
    if not has_default and (index := _unnamed_year(wanted, every)):
        reason += (
            " Each of its figures needs a year, and no heading or label names one. If words such as Current stand for"
            f' years, write its map and say which they are: `labels.{index} = {{ "Current" = … }}`.'
        )
    return Unplaced(wanted.name, reason)


def _unnamed_year(wanted: Wanted, every: list[Facets]) -> str | None:
    """The input's index of years, if there are figures and nothing in their headings or labels could be a year."""
    texts = [str(text) for facets in every for facet in (*facets.across, *facets.down) for text in facet.distinct]
    if wanted.input is None or not texts or any(re.search(r"\d\d", text) for text in texts):
        return None
    return next((slot.name for slot in wanted.input.indices if slot.type.kind in ("year", "financial_year")), None)


def refusal(problem: Problem) -> str:
    place = f" ({problem.place})" if problem.place and problem.place.is_cell else ""
    remedy = f" To mend it: {problem.remedy.rstrip('.')}." if problem.remedy else ""
    return f"The figures that fit it best cannot be read: {problem.message}{place}.{remedy}"


def _choices(tried: Iterable[Tried]) -> tuple[Choice, ...]:
    return tuple(Choice(each.candidate.about, each.way.entries, bool(each.trial.problems)) for each in tried)


def _hinted_year(wanted: Wanted, every: list[Facets], labeller: Labeller) -> tuple[int | str, str] | None:
    """The one year in the titles, for an input that is a year."""
    entry = wanted.input
    if entry is None or entry.indices or entry.columns or entry.value.type.kind not in ("year", "financial_year"):
        return None
    titles = {facet.text(0) for facets in every for facet in facets.fixed if facet.source != FILE_NAME}
    years: dict[object, tuple[int | str, str]] = {}
    for title in sorted(titles):
        if (label := labeller.period_in(title, entry.value)) and entry.value.admits(
            year := labeller.key(label.key, entry.value)
        ):
            years.setdefault(year, (label.key, excerpt(title)))
    return next(iter(years.values())) if len(years) == 1 else None


def unused_in(facets: Facets, read: Cells) -> Iterator[Unused]:
    """Whole columns that nothing reads, then what is left in the others, by runs of rows."""
    block = facets.block
    touched = [column for column in block.columns if read and any((row, column) in read for row in block.rows)]
    for is_touched, run in groupby(block.columns, touched.__contains__):
        if not is_touched:
            columns = list(run)
            yield _unused(facets, block.rows, columns, by_row=len(columns) == len(block.columns))
    yield from _unused_rows(facets, touched, read)


def _unused_rows(facets: Facets, columns: list[int], read: Cells) -> Iterator[Unused]:
    block = facets.block
    unread = {(row, c) for row in block.rows for c in columns if (row, c) not in read and block.has_figure(row, c)}
    missed = {row for row, _ in unread}
    runs = [list(run) for is_missed, run in groupby(block.rows, missed.__contains__) if is_missed]
    if len(runs) > _MOST_RUNS:
        whole = _unused(facets, sorted(missed), columns, by_row=True)
        yield whole._replace(about=f"{counted(len(missed), 'row')} among these: {whole.about}")
        return
    for rows in runs:
        left = [column for column in columns if any((row, column) in unread for row in rows)]
        yield _unused(facets, rows, left, by_row=True)


def _unused(facets: Facets, rows: list[int], columns: list[int], by_row: bool) -> Unused:
    block: Block = facets.block
    labels = [facet for facet in facets.down if facet.column is not None]
    if by_row and labels:
        differing = [facet for facet in labels if len(facet.distinct) > 1] or labels
        texts = [_row_label(block, [*differing, *labels], row) for row in rows]
    else:
        texts = [_column_label(block, facets.across, column) for column in columns]
    about = listed([excerpt(text, 40) for text in dict.fromkeys(texts) if text], most=3)
    return Unused(
        block.grid.origin.name, block.sheet, area_text(Area(rows[0], columns[0], rows[-1], columns[-1])), about
    )


def _row_label(block: Block, labels: list[Facet], row: int) -> str:
    """Its own words, before a number of its own or what a blank repeats from the row above."""
    own = [facet for facet in labels if block.grid.at(row, facet.column or 0) is not None]
    worded = [facet for facet in own if kind_of(facet.values[row]) is not CellKind.AMOUNT]
    return (worded or own or labels)[0].text(row)


def _column_label(block: Block, headers: list[Facet], column: int) -> str:
    """Its own lowest heading, before what a blank repeats from the column to the left."""
    grid = block.grid
    own = [facet for facet in headers if grid.at(*grid.anchor(facet.row or 0, column)) is not None]
    return (own or headers)[-1].text(column) if headers else ""


def unused_series(sheet: SeriesSheet, read: Cells) -> Iterator[Unused]:
    taken = {column for _, column in read}
    if left := [column for column in sheet.ids if column not in taken]:
        cells = area_text(Area(sheet.row + 1, left[0], len(sheet.grid.rows) - 1, left[-1]))
        about = counted(len(left), *["other series" if taken else "series"] * 2)
        yield Unused(sheet.grid.origin.name, sheet.grid.origin.sheet, cells, about)
