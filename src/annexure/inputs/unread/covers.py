"""A sheet with no table of figures, such as a cover or a page of notes, may speak for the whole workbook."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from annexure.errors import AnnexureError, Place, Problem, counted, listed
from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.cells.cell import Cell
from annexure.inputs.formats.books import Book
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import NOT_READ
from annexure.inputs.sheets.assumptions import FRONT_SHEET
from annexure.inputs.sheets.looked_at import skip_entry
from annexure.inputs.sheets.remarks import contradicts_unit, may_state_unit
from annexure.inputs.unread.finding import Remark, Stands, is_words
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.unread.meanings import Meanings
from annexure.inputs.unread.quotation import quoted
from annexure.inputs.unread.review import ADVICE, Review

# Opening every sheet of a large model would slow each check.
_MOST_SHEETS, _FIRST_SHEETS = 15, 3
_ROWS_WEIGHED, _MOST_LINES, _LINES_FOR_EACH = 200, 10, 2
_NUMBERED = re.compile(r"(?:(?:foot)?note ?)?[\[(]?\d{1,2}[a-z]?(?:[.):\]]| \|| ?$)", re.I)


def covers(
    footprints: Sequence[Footprint], book: Book, read: Collection[str | None], told: Collection[Place | None]
) -> Review:
    """One note for the workbook, at most. What was already `told` is not quoted again."""
    found, unquoted = Review([], []), dict[str, list[Remark]]()
    for grid in _covers(footprints, book, read) if footprints else ():
        title, place = grid.origin.sheet or "", grid.origin.place
        lines = [
            line
            for line in _lines(grid)
            if not any(place((line.at[0], column)) in told for column in range(len(grid.rows[line.at[0]])))
        ]
        in_notes = _rows_of_numbered_notes(grid)
        for line in lines[:_ROWS_WEIGHED]:
            for name, message in islice(_doubts(line, footprints, line.at[0] in in_notes), 1):
                remedy = f"check which is right; if all is well, add {skip_entry(title)}"
                found.warnings.append((name, Problem(message, place(line.at), remedy)))
        warned = {warning.place for _, warning in found.warnings}
        if lines := [line for line in lines if place(line.at) not in warned]:
            unquoted[title] = lines
    if unquoted:
        found.notes.append(f"{NOT_READ} {book.name}: {'; '.join(_parts(unquoted))}. {ADVICE}")
    return found


def _covers(footprints: Sequence[Footprint], book: Book, read: Collection[str | None]) -> Iterator[Grid]:
    titles = [title for title, is_visible in book.sheets.items() if is_visible]
    if len(titles) > _MOST_SHEETS:
        titles = [title for at, title in enumerate(titles) if at < _FIRST_SHEETS or FRONT_SHEET.search(title)]
    for title in titles:
        if title not in read and not any(each.sheet.looked_at.has_text(title) for each in footprints):
            # A damaged sheet that nothing reads is no reason to refuse the rest.
            with suppress(AnnexureError):
                if not _has_table(grid := book.grid(title)):
                    yield grid


def _has_table(grid: Grid) -> bool:
    """A cover may have a figure here and there, such as its version, and a note may open with its number."""
    rows = ([value for value in row if value is not None] for row in grid.rows if row)
    counts = [sum(map(is_amount, row[1:] or row)) for row in islice(rows, _ROWS_WEIGHED)]
    return sum(count > 1 for count in counts) > 1 or 2 * sum(map(bool, counts)) >= max(len(counts), 1)


def _lines(grid: Grid) -> Iterator[Remark]:
    """A label and its answer, as in `Reporting period | Six months`, make one line."""
    for row, values in enumerate(grid.rows):
        cells = {column: value for column, value in enumerate(values) if value is not None}
        if any(map(is_words, cells.values())):
            yield Remark(" | ".join(map(_text, cells.values())), (row, min(cells)), Stands.TITLE)


def _text(value: Any) -> str:
    return " ".join(value.split()) if isinstance(value, str) else Cell(value).written.removesuffix(" 00:00:00")


def _rows_of_numbered_notes(grid: Grid) -> set[int]:
    """A note runs on in the lines of words straight under its number."""
    rows = set[int]()
    for line in islice(_lines(grid), _ROWS_WEIGHED):
        if _NUMBERED.match(line.text) or (line.at[0] - 1 in rows and " | " not in line.text):
            rows.add(line.at[0])
    return rows


def _doubts(line: Remark, footprints: Sequence[Footprint], is_numbered: bool) -> Iterator[tuple[str, str]]:
    """Each with the name of its input. The period in a numbered note is that of the figures that cite it."""
    texts = [text for text in line.text.split(" | ") if may_state_unit(text)]
    for footprint in footprints:
        name, sheet = footprint.entry.name, footprint.sheet
        if not is_numbered:
            yield from ((name, doubt.message) for doubt in Meanings(footprint).doubts([line]))
        for (_, factor), (target, header) in sheet.stated.items():
            if any(contradicts_unit(text, target, factor) for text in texts):
                given = f"`{header[:80]}`" if header else "another unit"
                yield (
                    name,
                    f"this says `{line.text[:120]}`, but {given} on sheet {sheet.grid.origin.sheet} was followed",
                )


def _parts(sheets: dict[str, list[Remark]]) -> Iterator[str]:
    """Each sheet has an equal share of the lines."""
    shown = list(sheets.items())[: _MOST_LINES // _LINES_FOR_EACH]
    shares = range(1, _MOST_LINES + 1)
    share = max(each for each in shares if sum(min(each, len(lines)) for _, lines in shown) <= _MOST_LINES)
    for title, lines in shown:
        more = [counted(len(lines) - share, "more line")] if len(lines) > share else []
        yield f"on sheet {title}, {listed([*map(quoted, lines[:share]), *more])}"
    if rest := list(sheets)[len(shown) :]:
        yield f"and the words on {listed([f'sheet {title}' for title in rest])}"
