"""Inputs that are not blocks of figures: tables, and single dates, years, flags and texts."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from annexure.analysis.mapping.candidates import Candidate, Support, Way, located, whereabouts
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.results import Entry
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.words import Vocabulary
from annexure.errors import listed
from annexure.inputs.formats.areas import cell_name
from annexure.inputs.formats.grid import Grid
from annexure.inputs.sheets.sheet import HEADER_SEARCH_ROWS, heading
from annexure.inputs.sheets.summaries import is_plain_summary
from annexure.inputs.unread.quotation import excerpt
from annexure.rulebook.model import Slot

_LIST_ROWS = 500


def record_candidates(path: str, grid: Grid, wanted: Wanted) -> Iterator[Candidate]:
    entry = wanted.input
    if entry is None or wanted.takes_figures or not grid.rows:
        return
    if entry.columns:
        yield from _table(path, grid, wanted, entry.columns)
    elif entry.indices:
        yield from _tidy(path, grid, wanted)
    else:
        yield from _labelled(path, grid, wanted)


def _one_way(wanted: Wanted, options: dict[str, Any], *checks: str) -> partial[list[Way]]:
    return partial(list, [Way((Entry(wanted.name, options),), checks)])


def _table(path: str, grid: Grid, wanted: Wanted, fields: tuple[Slot, ...]) -> Iterator[Candidate]:
    """Under the row that heads most of its fields."""
    vocabularies = {slot.name: Vocabulary(slot.name, "", {}) for slot in fields}
    rows = range(min(len(grid.rows) - 1, HEADER_SEARCH_ROWS))
    headed = {row: _headed(grid.rows[row], vocabularies) for row in rows}
    row = max(headed, key=lambda row: len(headed[row]), default=0)
    found = headed.get(row, {})
    if 2 * len(found) < len(fields) or len(found) < min(len(fields), 2):
        return
    texts = {name: " ".join(grid.at(row, column).split()) for name, column in found.items()}
    renamed = {name: text for name, text in texts.items() if heading(text) != heading(name)}
    pairs = [f"{excerpt(text)} for {name}" for name, text in renamed.items()]
    checks = [f"Columns were matched by their words: {listed(pairs)}."] if pairs else []
    if headings := _section_headings(grid, row, set(found.values())):
        names = listed([excerpt(text) for text in headings], most=len(headings))
        checks.append(f"These were taken for headings, and not for rows left blank, so they are skipped: {names}.")
    options = {"columns": renamed, "skip": headings}
    context = wanted.vocabulary.match(grid.origin.sheet or "", Path(path).stem)
    yield Candidate(
        wanted,
        grid,
        range(row + 1, len(grid.rows)),
        sorted(found.values()),
        whereabouts(grid, f"the table under row {row + 1}"),
        f"Row {row + 1} heads {len(found)} of its {len(fields)} columns.",
        8 * len(found) / len(fields) + context.score / 2,
        Support.ENOUGH,
        _one_way(wanted, located(path, grid) | {name: value for name, value in options.items() if value}, *checks),
    )


def _section_headings(grid: Grid, header: int, columns: set[int]) -> list[str]:
    """Texts alone in their rows, in a table that opens with one. Otherwise they are items left blank."""
    rows = [row for row in range(header + 1, len(grid.rows)) if grid.rows[row]]
    if len(columns) < 2 or not rows or not _is_lone_text(grid.rows[rows[0]]):
        return []
    lone = [row for row in rows[:-1] if _is_lone_text(grid.rows[row]) and len(grid.rows[row]) - 1 in columns]
    # Where a blank row or a subtotal ends a section, a lone text within one is an item.
    set_apart = [row for row in lone if row == rows[0] or _ends_section(grid.rows[row - 1])]
    headings = set_apart if len(set_apart) > 1 else lone
    items = {value for row in set(rows).difference(headings) for value in grid.rows[row]}
    return [
        " ".join(text.split()) for text in dict.fromkeys(grid.rows[row][-1] for row in headings) if text not in items
    ]


def _is_lone_text(cells: list[Any]) -> bool:
    return len(cells) - cells.count(None) == 1 and kind_of(cells[-1]) is CellKind.TEXT


def _ends_section(cells: list[Any]) -> bool:
    return not cells or any(isinstance(value, str) and is_plain_summary(value) for value in cells)


def _headed(cells: list[Any], vocabularies: dict[str, Vocabulary]) -> dict[str, int]:
    """The column of each field that one header fits better than any other does."""
    texts = {
        column: text for column, text in enumerate(cells) if isinstance(text, str) and kind_of(text) is CellKind.TEXT
    }
    fits = [
        (match.score, name, column)
        for name, vocabulary in vocabularies.items()
        for column, text in texts.items()
        if (match := vocabulary.match(text)).has_name or match.is_mostly_shared
    ]
    found: dict[str, int] = {}
    while fits:
        score, name, column = max(fits)
        touched = [fit for fit in fits if fit[1] == name or fit[2] == column]
        if sum(fit[0] == score for fit in touched) == 1:
            found[name] = column
        fits = [fit for fit in fits if fit not in touched]
    return found


def _tidy(path: str, grid: Grid, wanted: Wanted) -> Iterator[Candidate]:
    """Texts, dates or flags by key are left to the reader's usual layouts, where a header or the sheet is named so."""
    ways = []
    for row, cells in enumerate(grid.rows[:HEADER_SEARCH_ROWS][:-1]):
        ways += [
            (row, c) for c, text in enumerate(cells) if isinstance(text, str) and heading(text) == heading(wanted.name)
        ]
    if ways or heading(grid.origin.sheet or Path(path).stem) == heading(wanted.name):
        row, column = ways[0] if ways else (-1, len(grid.rows[-1]) - 1)
        rows, about = range(row + 1, len(grid.rows)), whereabouts(grid, "as a plain list")
        reason, way = "The file has it by name.", _one_way(wanted, located(path, grid))
        yield Candidate(wanted, grid, rows, [column], about, reason, 5.0, Support.ENOUGH, way)


def _labelled(path: str, grid: Grid, wanted: Wanted) -> Iterator[Candidate]:
    """The cell to the right of a label that says what it is."""
    for row, cells in enumerate(grid.rows[:_LIST_ROWS]):
        filled = [column for column, value in enumerate(cells) if value is not None]
        if not 2 <= len(filled) <= 4 or not isinstance(label := cells[filled[0]], str):
            continue
        words = wanted.vocabulary.match(label)
        # A longer row may be a header, whose next cell is another heading.
        is_pair = len(filled) == 2 or all(isinstance(cells[column], str) for column in filled[2:])
        if is_pair and not words.foreign and (words.has_name or (len(words.shared) > 1 and words.is_mostly_shared)):
            cell = cell_name(row, filled[1])
            about, reason = (
                whereabouts(grid, f"{cell} ({excerpt(label)})"),
                f"Its name or description fits {excerpt(label)}.",
            )
            way = _one_way(wanted, located(path, grid) | {"cell": cell})
            yield Candidate(wanted, grid, [row], [filled[1]], about, reason, words.score, Support.ENOUGH, way, words)
