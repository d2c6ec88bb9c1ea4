"""Bare numbers are taken in the declared unit and basis. Another sheet, such as the cover, may say otherwise."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

from annexure.errors import Place, Problem
from annexure.inputs.cells.amounts import is_amount
from annexure.inputs.formats.books import Book
from annexure.inputs.formats.grid import Grid
from annexure.inputs.sheets.remarks import GENERAL, may_state_unit, states_other_unit
from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.wording.bases import answered, bases_in

_ABOUT_BASIS = re.compile(
    r"\b(?:basis|price base|terms|treatment|workbook|(?:prices|charges|tariffs) (?:are|include|exclude))\b", re.I
)
FRONT_SHEET = re.compile(r"\b(?:cover|notes|instructions?|read ?me|about|intro\w*|contents|guidance)\b", re.I)
_ROWS_AT_EACH_END = 200

_Words = tuple[int, dict[int, str], bool]


class _Statements(NamedTuple):
    """What one sheet says that may hold for the whole workbook."""

    units: list[tuple[str, Place]]
    bases: list[tuple[str, str, Place]]


# Every input asks about the same sheets.
_scanned = WeakKeyDictionary[Grid, _Statements]()


def tell_of_assumed_units(sheet: Sheet, book: Book) -> None:
    own = sheet.grid.origin.sheet or ""
    if not sheet.assumed or not any(is_visible for title, is_visible in book.sheets.items() if title != own):
        return
    statements = [each for grid in book.other_grids(own) for each in _statements(grid).units]
    for name, target in sheet.assumed.items():
        unit = "the rulebook's measure for each key" if target.declared.varies else target.declared
        assumed = f"no unit, so `{name}` was assumed to be in {unit}"
        if found := next((each for each in statements if states_other_unit(each[0], target)), None):
            message = f"this says `{found[0][:120]}`, but sheet {own} states {assumed}"
            remedy = "give the unit of its figures with `unit = …` beside the file's path in the case"
            sheet.gathering.warnings.append(Problem(message, found[1], remedy))
        else:
            sheet.gathering.note(f"In {sheet.place()}, some figures have {assumed}.")


def warn_of_assumed_bases(sheet: Sheet, book: Book) -> None:
    own = sheet.grid.origin.sheet or ""
    if not sheet.assumed_bases:
        return
    statements = [each for grid in book.other_grids(own) for each in _statements(grid).bases]
    for (name, wanted), declared in sheet.assumed_bases.items():
        for text, meaning, place in statements:
            if any(each.aspect == wanted.aspect and not each.agrees_with(wanted) for each in bases_in(meaning)):
                message = f'this says `{text[:120]}`, but `{name}` was read from sheet {own} as "{declared}"'
                remedy = "put the figures on that basis; if those words are about other figures, "
                remedy += f'add `unit = "{declared}"` beside the file\'s path'
                if (warning := Problem(message, place, remedy)) not in sheet.gathering.warnings:
                    sheet.gathering.warnings.append(warning)
                break


def _statements(grid: Grid) -> _Statements:
    if grid not in _scanned:
        rows = list(_rows_of_words(grid))
        _scanned[grid] = _Statements(list(_unit_statements(grid, rows)), list(_basis_statements(grid, rows)))
    return _scanned[grid]


def _unit_statements(grid: Grid, rows: list[_Words]) -> Iterator[tuple[str, Place]]:
    for row, texts, is_general in rows:
        for column, text in texts.items():
            if is_general and may_state_unit(text):
                yield text, grid.origin.place((row, column))


def _basis_statements(grid: Grid, rows: list[_Words]) -> Iterator[tuple[str, str, Place]]:
    """The words, what they come to, and where they start. `Includes GST?` may have its answer in the next cell."""
    is_front = FRONT_SHEET.search(grid.origin.sheet or "") is not None
    for row, texts, is_general in rows:
        words = list(texts.values())
        if len(words) == 2 and bases_in(meaning := answered(*words) or ""):
            yield " ".join(words), meaning, grid.origin.place((row, min(texts)))
        elif is_general or (len(words) < 3 and (is_front or _ABOUT_BASIS.search(" ".join(words)))):
            yield from ((text, text, grid.origin.place((row, column))) for column, text in texts.items())


def _rows_of_words(grid: Grid) -> Iterator[_Words]:
    """Each with its texts by column, and whether they seem to speak of the whole workbook."""
    count = len(grid.rows)
    rows = sorted({*range(min(count, _ROWS_AT_EACH_END)), *range(max(count - _ROWS_AT_EACH_END, 0), count)})
    with_figures = {row for row in rows if any(map(is_amount, grid.rows[row]))}
    for row in (row for row in rows if row not in with_figures):
        texts = {column: " ".join(text.split()) for column, text in enumerate(grid.rows[row]) if isinstance(text, str)}
        # On a sheet with figures of its own, other words are taken to be about those.
        yield row, texts, not with_figures or (len(texts) < 3 and bool(GENERAL.search(" ".join(texts.values()))))
