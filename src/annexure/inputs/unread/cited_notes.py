"""A row or a header may cite a numbered note whose text is on another sheet, as in a set of accounts."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache

from annexure.errors import Place, Problem, listed
from annexure.inputs.cells.cell import Cell
from annexure.inputs.formats.books import Book
from annexure.inputs.formats.grid import Grid
from annexure.inputs.gathering import NOT_READ
from annexure.inputs.sheets.looked_at import cells_entry
from annexure.inputs.sheets.sheet import NOTE_COLUMN
from annexure.inputs.unread.finding import Remark, Stands, is_words
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.unread.meanings import Meanings
from annexure.inputs.unread.quotation import quoted
from annexure.inputs.unread.review import ADVICE, Review

_NUMBER = r"(?:\d{1,2}(?:\.\d{1,2})?[a-z]?|[a-z])(?!\w)"
_NUMBERS = rf"\(?{_NUMBER}\)?(?:(?:, ?| and | ?& ?)\(?{_NUMBER}\)?)*"
# By the word, or by a mark that ends the text, as in `Pump stations [2]`.
_CITATION = re.compile(rf"(?:\b(?:foot)?notes? ?(?=[\d(]|(?<= ))|[\[(](?={_NUMBER}[\])]$))({_NUMBERS})", re.I)
_OPENING = re.compile(rf"(?P<word>(?:foot)?note ?)?[\[(]?(?P<number>{_NUMBER})(?P<mark>[.):\]]|$)?", re.I)
_MOST_ROWS, _HEADER_ROWS, _MOST_LINES, _MOST_NOTES = 500, 60, 4, 12

_At = tuple[int, int]


def cited_notes(footprints: Sequence[Footprint], book: Book, told: set[Place | None]) -> Review:
    """Each is quoted, and has a warning too if its words plainly cast doubt on the figures. It joins those `told`."""
    found, quotes = Review([], []), dict[Grid, dict[_At, str]]()
    notes_in = cache(lambda grid: list(_notes(grid)))
    for footprint in footprints:
        origin, name, cited = footprint.sheet.grid.origin, footprint.entry.name, _citations(footprint)
        for grid in book.other_grids(origin.sheet) if cited else ():
            for number, remarks in notes_in(grid):
                if number not in cited or not remarks:
                    continue
                told.update(grid.origin.place(each.at) for each in remarks)
                citing = cells_entry([cited[number]])
                words = listed([quoted(each) for each in remarks])
                quotes.setdefault(grid, {}).setdefault(remarks[0].at, f"{words}, cited in {citing} of {origin.sheet}")
                for doubt in Meanings(footprint).doubts(remarks):
                    remedy = f'{doubt.remedy}; if all is well, add `skip = ["{citing}"]`'
                    found.warnings.append((name, Problem(doubt.message, grid.origin.place(doubt.cells[0]), remedy)))
    for grid, by_cell in quotes.items():
        parts = list(by_cell.values())
        parts[_MOST_NOTES:] = [f"and {len(parts) - _MOST_NOTES:,} more"] if len(parts) > _MOST_NOTES else []
        found.notes.append(f"{NOT_READ} {grid.origin.place((None, None))}: {'; '.join(parts)}. {ADVICE}")
    return found


def _citations(footprint: Footprint) -> dict[str, _At]:
    """By the number of the note."""
    sheet, first = footprint.sheet, footprint.rows[0]
    over = [
        (row, column, text)
        for row in range(max(first - _HEADER_ROWS, 0), first)
        for column, text in enumerate(sheet.rows[row])
        if isinstance(text, str)
    ]
    note_columns = {
        column for _, column, text in over if NOTE_COLUMN.fullmatch(text) and not sheet.looked_at.has_text(text)
    }
    texts = {
        (row, column): text for row, column, text in over if column in footprint.figures or len(sheet.rows[row]) == 1
    }
    for row in footprint.rows[:_MOST_ROWS]:
        for column, value in enumerate(sheet.rows[row]):
            if value is not None and column in note_columns and re.fullmatch(_NUMBERS, Cell(value).written, re.I):
                texts[row, column] = f"note {Cell(value).written}"
            elif isinstance(value, str):
                texts[row, column] = value
    return {
        number: at
        for at, text in reversed(texts.items())
        for numbers in _CITATION.findall(text)
        if not sheet.looked_at.has_cell(*at)
        for number in re.findall(rf"\b{_NUMBER}", numbers.lower())
    }


def _notes(grid: Grid) -> Iterator[tuple[str, list[Remark]]]:
    """Each number, with the words in its row and in the lines of words just under it."""
    numbers = {row: number for row in range(min(len(grid.rows), _MOST_ROWS)) if (number := _opens_note(grid, row))}
    for first, number in numbers.items():
        remarks = []
        for row in range(first, min(first + _MOST_LINES, len(grid.rows))):
            cells = {column: value for column, value in enumerate(grid.rows[row]) if value is not None}
            if row > first and (row in numbers or len(cells) != 1):
                break
            remarks += [
                Remark(" ".join(text.split()), (row, column), Stands.CITED)
                for column, text in cells.items()
                if isinstance(text, str) and is_words(text) and not _OPENING.fullmatch(text)
            ]
        yield number, remarks


def _opens_note(grid: Grid, row: int) -> str | None:
    """Only on a sheet of notes will a number do without the word."""
    lead = next((value for value in grid.rows[row] if value is not None), None)
    if lead is None or not (found := _OPENING.match(Cell(lead).written)):
        return None
    is_marked = found["mark"] is not None or found["number"][0].isdigit()
    return (
        found["number"].lower()
        if found["word"] or (is_marked and "note" in (grid.origin.sheet or "").lower())
        else None
    )
