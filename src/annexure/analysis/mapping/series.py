"""Statistical series, which stand side by side under a row of ids and are read by id."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from annexure.analysis.mapping.candidates import Candidate, Support, Way, whereabouts
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.labels import is_period
from annexure.analysis.mapping.results import Entry
from annexure.analysis.mapping.wanted import Wanted
from annexure.inputs.formats.grid import Grid
from annexure.inputs.sheets.sheet import HEADER_SEARCH_ROWS, heading
from annexure.inputs.unread.quotation import excerpt

_ID = re.compile(r"(?=.*\d)(?=.*[A-Z])[A-Z\d]{7,}")
# A score that no words can match.
_BY_ID = 100.0


@dataclass(frozen=True, eq=False)
class SeriesSheet:
    """`ids` go by column, and stand in `row`."""

    path: str
    grid: Grid
    row: int
    ids: dict[int, str]

    def title(self, column: int) -> str:
        above = (self.grid.at(row, column) for row in range(self.row))
        return next((text for text in above if isinstance(text, str)), "")


def series_on(path: str, grid: Grid) -> SeriesSheet | None:
    for number, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        if row and isinstance(row[0], str) and heading(row[0]) in ("series id", "mnemonic"):
            below = grid.at(number + 1, 0)
            if below is not None and kind_of(below) in (CellKind.PERIOD, CellKind.YEAR):
                ids = {column: text for column, text in enumerate(row) if column and isinstance(text, str)}
                return SeriesSheet(path, grid, number, ids)
    return None


def series_candidates(sheet: SeriesSheet, wanted: Wanted) -> Iterator[Candidate]:
    if wanted.input is None or len(wanted.indices) != 1 or not is_period(wanted.indices[0]):
        return
    vocabulary = wanted.vocabulary
    # A description that gives an id wants that series, however like it another may sound.
    is_by_id = any(_ID.fullmatch(code) or code in sheet.ids.values() for code in vocabulary.codes)
    for column, series in sheet.ids.items():
        title = sheet.title(column)
        words, checks = vocabulary.match(title), tuple[str, ...]()
        if series in vocabulary.codes or series == wanted.name:
            words = words._replace(score=_BY_ID, has_code=True)
            reason, score, is_sure = f"Its description gives the id {series}.", _BY_ID, True
        elif words.shared:
            reason, score = f"Its description fits {excerpt(title, 90)}.", words.score + 1
            is_sure = not is_by_id and words.is_mostly_shared and len(words.foreign) < 2
            checks = (f"The series {series} was picked by its words, not by its id.",)
        else:
            continue
        yield Candidate(
            wanted,
            sheet.grid,
            range(sheet.row + 1, len(sheet.grid.rows)),
            [column],
            whereabouts(sheet.grid, f"series {series} ({excerpt(title, 90)})"),
            reason,
            score,
            Support.ENOUGH if is_sure else Support.TOO_LITTLE,
            partial(list, [Way((Entry(wanted.name, {"path": sheet.path, "series": series}),), checks)]),
            words,
        )
