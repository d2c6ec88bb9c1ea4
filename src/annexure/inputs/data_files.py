"""Reads each file that a case lists: picks the sheet, and hands it to the reader for the input's shape."""

from __future__ import annotations

import re
from pathlib import Path

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem, listed, suggest
from annexure.inputs.case_file import FileOptions
from annexure.inputs.cells import Cell, Origin
from annexure.inputs.formats.books import Book
from annexure.inputs.gathering import Gathering
from annexure.inputs.indexed import IndexedReader, series_layout
from annexure.inputs.layouts import LayoutFinder
from annexure.inputs.sheets import Sheet, heading
from annexure.inputs.single import read_single
from annexure.inputs.tables import find_header, read_table
from annexure.rulebook.model import Input
from annexure.values.collections import Key
from annexure.values.labels import fold


class DataFiles:
    def __init__(self, gathering: Gathering) -> None:
        self._gathering = gathering
        self._books: dict[Path, Book] = {}
        self.sources: list[files.Source] = []

    def read(self, entry: Input, path: Path, options: FileOptions, asked_at: Place) -> None:
        _check_options(entry, options, asked_at)
        if path not in self._books:
            content = files.read_bytes(path, limits.DATA_FILE_BYTES, asked_at)
            self._books[path] = Book(content, files.shown(path))
            self.sources.append(files.Source.of(files.shown(path), content))
        origin = Origin(str(asked_at))
        prefix = tuple(
            self._gathering.key(entry, slot, Cell(key, origin))
            for slot, key in zip(entry.indices, options.at, strict=False)
        )
        if None not in prefix:
            _Reading(self._books[path], entry, prefix, options, self._gathering, asked_at).read()


def _check_options(entry: Input, options: FileOptions, place: Place) -> None:
    fields = [slot.name for slot in entry.columns] or [*(slot.name for slot in entry.indices), entry.name, "value"]
    problems = [
        Problem(
            f"`{entry.name}` has no column or index called `{name}`",
            place,
            suggest(name, fields, f"use {listed(fields, 'or')}"),
        )
        for name in (*options.columns, *(options.unit if isinstance(options.unit, dict) else ()))
        if name not in fields
    ]
    left = len(entry.indices) - len(options.at)
    if options.at and left < 1:
        problems.append(Problem(f"`at` leaves no index of `{entry.head}` for the file", place, "give fewer keys"))
    elif options.series and left != 1:
        remedy = (
            "give the keys of its other indices, as in `at = [10]`" if left else "use it for an input indexed by date"
        )
        problems.append(Problem(f"a series has one index, which does not fit `{entry.head}`", place, remedy))
    if options.cell and (entry.indices or entry.columns):
        problems.append(Problem(f"`{entry.name}` takes more than one cell", place, "leave out `cell`"))
    if problems:
        raise AnnexureError(*problems)


class _Reading:
    def __init__(
        self, book: Book, entry: Input, prefix: Key, options: FileOptions, gathering: Gathering, asked_at: Place
    ) -> None:
        self._book, self._entry, self._prefix = book, entry, prefix
        self._options, self._gathering, self._asked_at = options, gathering, asked_at
        self._slots = entry.indices[len(prefix) :]

    def _sheet(self, title: str) -> Sheet:
        return Sheet(self._book.grid(title), self._options, self._gathering, self._asked_at)

    def read(self) -> None:
        entry, titles = self._entry, self._titles()
        if self._options.series:
            self._read_series(titles, self._options.series)
            return
        sheet = self._only_sheet(titles)
        if entry.columns:
            read_table(sheet, entry)
        elif not entry.indices:
            read_single(sheet, entry)
        else:
            IndexedReader(sheet, entry, self._prefix, LayoutFinder(sheet, entry, self._slots).find()).read()

    def _titles(self) -> list[str]:
        asked, titles = self._options.sheet, list(self._book.sheets)
        if asked is None or titles == [""]:
            return [title for title in titles if self._book.sheets[title]] or titles
        if found := [title for title in titles if title == asked] or [t for t in titles if fold(t) == fold(asked)]:
            return found
        remedy = suggest(asked, titles, f"its sheets are {listed(titles)}", '"')
        raise AnnexureError(Problem(f'{self._book.name} has no sheet called "{asked}"', self._asked_at, remedy))

    def _only_sheet(self, titles: list[str]) -> Sheet:
        named = [title for title in titles if heading(title) == heading(self._entry.name)]
        sheets = [self._sheet(title) for title in (named if len(named) == 1 else titles)]
        sheets = [sheet for sheet in sheets if sheet.opening_rows] or sheets[:1]
        if self._entry.indices and (ids := _series_ids(sheets)) and not self._options.columns:
            remedy = f'say which, as in `series = "{ids[0]}"` beside the file\'s path in the case'
            raise AnnexureError(
                Problem(f"{self._book.name} holds statistical series, picked by id", self._asked_at, remedy)
            )
        fitting = sheets if len(sheets) == 1 else [sheet for sheet in sheets if self._could_hold(sheet)]
        if len(fitting) == 1:
            return fitting[0]
        choices = listed([f'"{sheet.grid.origin.sheet}"' for sheet in fitting or sheets], "or")
        message = f"cannot tell which sheet of {self._book.name} holds `{self._entry.name}`"
        raise AnnexureError(Problem(message, self._asked_at, f"add `sheet = …` beside its path: {choices}"))

    def _could_hold(self, sheet: Sheet) -> bool:
        entry = self._entry
        if entry.columns:
            return sum(map(bool, find_header(sheet, entry)[1].values())) * 2 > len(entry.columns)
        if not entry.indices:
            return any(sheet.columns_headed(row, entry.name) for row in sheet.opening_rows)
        return bool(LayoutFinder(sheet, entry, self._slots).candidates())

    def _read_series(self, titles: list[str], series: str) -> None:
        sheets = [self._sheet(title) for title in titles]
        found = [(sheet, layout) for sheet in sheets if (layout := series_layout(sheet, self._slots[0], series))]
        if not found:
            ids = _series_ids(sheets)
            message = f"{self._book.name} has no series `{series}` with a {self._slots[0].type} beside each value"
            remedy = suggest(
                series, ids, f"its series include {listed(ids, most=6)}" if ids else "check the id and the file"
            )
            raise AnnexureError(Problem(message, self._asked_at, remedy))
        for sheet, layout in found:
            IndexedReader(sheet, self._entry, self._prefix, layout).read()


def _series_ids(sheets: list[Sheet]) -> list[str]:
    rows = [sheet.rows[row] for sheet in sheets for row in sheet.opening_rows]
    labelled = [row for row in rows if isinstance(row[0], str) and re.fullmatch("series id|mnemonic", heading(row[0]))]
    return [value for row in labelled for value in row[1:] if isinstance(value, str)]
