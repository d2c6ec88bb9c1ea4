"""Reads each file that a case lists: picks the sheet, and hands it to the reader for the input's shape."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from annexure import files, limits
from annexure.errors import AnnexureError, Fault, Place, Problem, listed, suggest
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.cells.cell import Cell, Origin, SheetOrigin
from annexure.inputs.file_options import check_options
from annexure.inputs.formats.books import Book, open_book
from annexure.inputs.gathering import Gathering
from annexure.inputs.layouts.indexed import IndexedReader, series_layout
from annexure.inputs.layouts.recognition import LayoutFinder
from annexure.inputs.layouts.single_value import read_single
from annexure.inputs.layouts.tables import find_header, read_table
from annexure.inputs.maps.plan import Subject, plan_of
from annexure.inputs.maps.reading import MapReader
from annexure.inputs.maps.region import spelling
from annexure.inputs.maps.sources import locate
from annexure.inputs.sheets.assumptions import tell_of_assumed_units, warn_of_assumed_bases
from annexure.inputs.sheets.row_labels import warn_of_wrong_row
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.inputs.unread.cited_notes import cited_notes
from annexure.inputs.unread.covers import covers
from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.unread.review import Review, review
from annexure.inputs.unread.rival_sheets import rival_sheets
from annexure.inputs.wording.targets import target_of
from annexure.rulebook.model import Input
from annexure.values.collections import Key
from annexure.values.labels import fold

_MOST_SLIPS = 3


class DataFiles:
    """`books` are files that are already parsed."""

    def __init__(self, gathering: Gathering, books: dict[Path, Book] | None = None) -> None:
        self.gathering = gathering
        self._books = {} if books is None else books
        self._maps: list[MapReader] = []
        self._footprints: list[Footprint] = []
        self._single_cells: set[tuple[Origin, tuple[int, int]]] = set()
        self.sources: list[files.Source] = []

    def book(self, path: Path, asked_at: Place) -> Book:
        name = Path(files.shown(path))
        if name not in self._books:
            content = files.read_bytes(path, limits.DATA_FILE_BYTES, asked_at)
            self._books[name] = open_book(content, files.shown(path))
            self.sources.append(files.Source.of(files.shown(path), content, path))
        return self._books[name]

    def read(self, entry: Input, path: Path, options: FileOptions, asked_at: Place) -> None:
        gathering, origin = self.gathering, Origin(str(asked_at))
        check_options(entry, options, asked_at)
        book = self.book(path, asked_at)
        prefix = tuple(
            gathering.key(entry, slot, Cell(key, origin)) for slot, key in zip(entry.indices, options.at, strict=False)
        )
        if None in prefix:
            return
        before = len(self._footprints)
        self._read_entry(book, entry, prefix, options, asked_at)
        sheets = [footprint.sheet for footprint in self._footprints[before:]]
        for sheet in sheets:
            tell_of_assumed_units(sheet, book)
            warn_of_assumed_bases(sheet, book)
        if sheets and options.skip:
            _warn_of_idle_skips(sheets, book)

    def _read_entry(self, book: Book, entry: Input, prefix: Key, options: FileOptions, asked_at: Place) -> None:
        gathering = self.gathering
        if options.values is None:
            for footprint in _Reading(book, entry, prefix, options, self, asked_at).read():
                _refuse_skipped_keys(footprint)
                self._footprints.append(footprint)
            return
        slots, target_at = entry.columns or entry.indices[len(prefix) :], partial(target_of, gathering.rulebook)
        subject = Subject(entry.name, entry.head, slots, entry.value, target_at, prefix, bool(entry.columns))
        for reader in self.maps(book, subject, options, asked_at):
            if entry.columns:
                gathering.rows.setdefault(entry.name, []).extend(reader.records())
            else:
                for key, cell in reader.entries():
                    gathering.add(entry, key, cell)
                    if not key:
                        warn_of_wrong_row(reader.region.sheet, entry, *cell.at)
            self._footprints.append(reader.footprint(entry))

    def maps(self, book: Book, subject: Subject, options: FileOptions, asked_at: Place) -> Iterator[MapReader]:
        """A reader for each sheet that the map covers."""
        plan = plan_of(subject, options, asked_at)
        is_by_sheet = any(source.kind == "sheet" for source in plan.sources)
        for title in _mapped_titles(book, options, is_by_sheet, asked_at):
            try:
                area, fixed = locate(book, options.values or "", title)
            except Fault as fault:
                raise AnnexureError(fault.at(asked_at)) from None
            if is_by_sheet and title and fold(title) in {fold(str(text)) for text in options.skip}:
                continue
            if fixed is not None or title is not None:
                sheet = Sheet(book.grid(fixed or title or ""), options, self.gathering, asked_at)
            else:
                sheet = self.only_sheet(book, options, asked_at)
            self._maps.append(MapReader(sheet, area, plan, subject))
            yield self._maps[-1]

    def only_sheet(self, book: Book, options: FileOptions, asked_at: Place) -> Sheet:
        titles = sheet_titles(book, options, asked_at)
        titles = titles if len(titles) == 1 else [title for title in titles if any(book.grid(title).rows)] or titles[:1]
        if len(titles) > 1:
            choices = listed([f'"{title}"' for title in titles], "or")
            raise AnnexureError(
                Problem(f"{book.name} has several sheets", asked_at, f"add `sheet = …` beside its path: {choices}")
            )
        return Sheet(book.grid(titles[0]), options, self.gathering, asked_at)

    def include(self, other: DataFiles) -> None:
        """Counts what another has read, as if one case had both."""
        self._maps += other._maps
        self._footprints += other._footprints
        self._single_cells |= other._single_cells

    def note_read(self, cell: Cell) -> None:
        self._single_cells.add((cell.origin, cell.at))

    def finish(self) -> Review:
        """Tells of what was left unread. That waits for every entry, since one may take up where another stops."""
        self._warn_of_edges()
        found = review(self._footprints, self._is_claimed, self.gathering.warnings)
        self._review_other_sheets(found)
        self.gathering.warnings += [warning for _, warning in found.warnings]
        for note in found.notes:
            self.gathering.note(note)
        return found

    def _review_other_sheets(self, found: Review) -> None:
        origins = {origin for origin, _ in self._single_cells}
        origins.update(each.region.sheet.grid.origin for each in self._maps)
        origins.update(each.sheet.grid.origin for each in self._footprints)
        for book in (book for book in self._books.values() if len(book.sheets) > 1):
            footprints = [
                each
                for each in self._footprints
                if each.sheet.grid.origin.name == book.name and each.rows and each.figures
                # A series is known by its id, whatever else its publisher's file holds.
                if not each.sheet.options.series
            ]
            read = [each.sheet for each in origins if isinstance(each, SheetOrigin) and each.name == book.name]
            told = {each.place for each in self.gathering.warnings}
            cited = cited_notes(footprints, book, told)
            general = covers(footprints, book, read, told)
            found.warnings.extend([*cited.warnings, *general.warnings])
            found.notes.extend([*cited.notes, *general.notes, *rival_sheets(footprints, book, read)])

    def _warn_of_edges(self) -> None:
        told: dict[Origin, set[tuple[int, int]]] = {}
        for reader in self._maps:
            origin = reader.region.sheet.grid.origin
            cells = told.setdefault(origin, set())
            for warning, unread in reader.edges.warnings(partial(self._is_known, origin, cells)):
                self.gathering.warnings.append(warning)
                cells.update(unread)

    def _is_known(self, origin: Origin, told: set[tuple[int, int]], row: int, column: int) -> bool:
        return (row, column) in told or self._is_read(origin, row, column)

    def _is_claimed(self, origin: Origin, row: int, column: int) -> bool:
        """Whether it was read as one of the business's own figures."""
        inputs = {each.sheet for each in self._footprints}
        regions = (each.region for each in self._maps if each.region.sheet not in inputs)
        return (origin, (row, column)) in self._single_cells or any(
            region.sheet.grid.origin is origin and region.covers(row, column) for region in regions
        )

    def _is_read(self, origin: Origin, row: int, column: int) -> bool:
        regions = (each.region for each in self._maps if each.region.sheet.grid.origin is origin)
        return (origin, (row, column)) in self._single_cells or any(region.covers(row, column) for region in regions)


def _warn_of_idle_skips(sheets: Sequence[Sheet], book: Book) -> None:
    first = sheets[0]
    found = set(map(fold, book.sheets)).union(*(sheet.looked_at.found_in(sheet.grid) for sheet in sheets))
    for text in (spelling(text) for folded, text in first.looked_at.texts.items() if folded not in found):
        texts = {value for row in first.rows[:2000] for value in row if isinstance(value, str)}
        remedy = suggest(text, sorted(texts), 'give the whole text of a cell, or the like of "cell D3"', '"')
        where = first.place() if len(sheets) == 1 else f"the sheets read from {book.name}"
        first.gathering.warnings.append(
            Problem(f"`skip` lists `{text[:60]}`, which matches nothing in {where}", first.asked_at, remedy)
        )


def _refuse_skipped_keys(footprint: Footprint) -> None:
    """Without a map, `skip` leaves no data out, and must not seem to."""
    sheet = footprint.sheet
    if not sheet.looked_at.texts:
        return
    down = ((row, column) for column in footprint.keys for row in footprint.rows)
    across = ((row, column) for row in footprint.key_rows for column in footprint.figures)
    for at in (*down, *across):
        if (value := sheet.grid.at(*at)) is not None and sheet.looked_at.has_text(spelling(value)):
            remedy = 'add `values`, the range of the figures, as in `values = "C5:D27"`'
            raise sheet.refusal_in_case(f"`skip` can leave out `{spelling(value)[:60]}` only in a map", remedy)


def _mapped_titles(book: Book, options: FileOptions, is_by_sheet: bool, asked_at: Place) -> Sequence[str | None]:
    """None stands for the sheet that the case leaves unsaid."""
    if is_by_sheet and list(book.sheets) == [""]:
        remedy = "give the key with `at`"
        raise AnnexureError(Problem(f"{book.name} has no sheets to take a key from", asked_at, remedy))
    if isinstance(options.sheet, list) and len(options.sheet) > 1 and not is_by_sheet:
        remedy = 'take a key from each sheet\'s name, as in `keys = { year = "sheet" }`, or give each a map'
        raise AnnexureError(Problem("this map lists several sheets, but no key tells them apart", asked_at, remedy))
    return sheet_titles(book, options, asked_at) if options.sheet or is_by_sheet else [None]


def sheet_titles(book: Book, options: FileOptions, asked_at: Place) -> list[str]:
    """Those that the case names, or else all that are visible."""
    titles = list(book.sheets)
    if not options.sheet or titles == [""]:
        return [title for title in titles if book.sheets[title]] or titles
    found = []
    for asked in [options.sheet] if isinstance(options.sheet, str) else options.sheet:
        matching = [title for title in titles if title == asked] or [t for t in titles if fold(t) == fold(asked)]
        if not matching:
            remedy = suggest(asked, titles, f"its sheets are {listed(titles)}", '"')
            raise AnnexureError(Problem(f'{book.name} has no sheet called "{asked}"', asked_at, remedy))
        found += matching
    return list(dict.fromkeys(found))


class _Reading:
    def __init__(
        self, book: Book, entry: Input, prefix: Key, options: FileOptions, data: DataFiles, asked_at: Place
    ) -> None:
        self._data = data
        self._book, self._entry, self._prefix = book, entry, prefix
        self._options, self._gathering, self._asked_at = options, data.gathering, asked_at
        self._slots = entry.indices[len(prefix) :]

    def _sheets(self, titles: list[str]) -> list[Sheet]:
        """`where` rules out a sheet that lacks its column or its rows."""
        sheets, refusals = [], []
        for title in titles:
            grid = self._book.grid(title)
            try:
                sheets.append(Sheet(grid, self._options, self._gathering, self._asked_at))
            except AnnexureError as refusal:
                refusals.append(refusal)
        if not sheets:
            raise refusals[0]
        return sheets

    def read(self) -> list[Footprint]:
        entry, titles = self._entry, sheet_titles(self._book, self._options, self._asked_at)
        if self._options.series:
            return self._read_series(titles, self._options.series)
        sheet = self._only_sheet(titles)
        if entry.columns:
            return [read_table(sheet, entry)]
        if not self._slots:
            cell = read_single(sheet, entry, self._prefix)
            self._gathering.add(entry, self._prefix, cell)
            self._data.note_read(cell)
            if self._options.cell and not entry.indices:
                warn_of_wrong_row(sheet, entry, *cell.at)
            return [Footprint(sheet, entry, [cell.at[0]], [cell.at[1]])]
        before, footprints = len(self._gathering.problems), []
        reader = IndexedReader(sheet, entry, self._prefix, LayoutFinder(sheet, entry, self._slots).find())
        try:
            footprints.append(reader.read())
        except AnnexureError as error:
            self._gathering.problems += error.problems
        self._condense(sheet, before, reader)
        return footprints

    def _condense(self, sheet: Sheet, before: int, reader: IndexedReader) -> None:
        """Many faults in the keys mean that the layout was mistaken, and listing them would not help."""
        problems = self._gathering.problems
        if reader.bad_keys + reader.clashes > _MOST_SLIPS and 4 * (reader.bad_keys + reader.clashes) > reader.row_count:
            first = problems[before]
            tried = f"read as {reader.description}, it gives {len(problems) - before:,} errors"
            tried += f", such as: {first.message} ({first.place})"
            problems[before:] = sheet.unrecognised(self._entry.head, tried).problems
            self._gathering.cells.pop(self._entry.name, None)

    def _only_sheet(self, titles: list[str]) -> Sheet:
        named = [title for title in titles if heading(title) == heading(self._entry.name)]
        sheets = self._sheets(named if len(named) == 1 else titles)
        sheets = [sheet for sheet in sheets if sheet.opening_rows] or sheets[:1]
        self._refuse_unnamed_series(sheets)
        fitting = sheets if len(sheets) == 1 else [sheet for sheet in sheets if self._could_hold(sheet)]
        if len(fitting) == 1:
            return fitting[0]
        choices = listed([f'"{sheet.grid.origin.sheet}"' for sheet in fitting or sheets], "or")
        message = f"cannot tell which sheet of {self._book.name} holds `{self._entry.name}`"
        remedy = f"add `sheet = …` beside its path: {choices}; or {sheets[0].map_advice}"
        raise AnnexureError(Problem(message, self._asked_at, remedy))

    def _refuse_unnamed_series(self, sheets: list[Sheet]) -> None:
        if self._slots and (ids := _series_ids(sheets)) and not (self._options.columns or self._options.where):
            remedy = f'say which, as in `series = "{ids[0]}"` beside the file\'s path in the case'
            raise AnnexureError(
                Problem(f"{self._book.name} holds statistical series, picked by id", self._asked_at, remedy)
            )

    def _could_hold(self, sheet: Sheet) -> bool:
        entry = self._entry
        if entry.columns:
            return sum(map(bool, find_header(sheet, entry)[1].values())) * 2 > len(entry.columns)
        if not self._slots:
            return any(sheet.columns_headed(row, entry.name) for row in sheet.opening_rows)
        return bool(LayoutFinder(sheet, entry, self._slots).candidates())

    def _read_series(self, titles: list[str], series: str) -> list[Footprint]:
        sheets = self._sheets(titles)
        found = [(sheet, layout) for sheet in sheets if (layout := series_layout(sheet, self._slots[0], series))]
        if not found:
            ids = _series_ids(sheets)
            message = f"{self._book.name} has no series `{series}` with a {self._slots[0].type} beside each value"
            remedy = suggest(
                series, ids, f"its series include {listed(ids, most=6)}" if ids else "check the id and the file"
            )
            raise AnnexureError(Problem(message, self._asked_at, remedy))
        return [IndexedReader(sheet, self._entry, self._prefix, layout).read() for sheet, layout in found]


def _series_ids(sheets: list[Sheet]) -> list[str]:
    rows = [sheet.rows[row] for sheet in sheets for row in sheet.opening_rows]
    labelled = [row for row in rows if isinstance(row[0], str) and re.fullmatch("series id|mnemonic", heading(row[0]))]
    # In a long file, `series_id` heads a column, beside `year` and `value`.
    labelled = [
        row
        for row in labelled
        if not any(heading(str(value)) in ("value", "year", "period", "date") for value in row[1:])
    ]
    return [value for row in labelled for value in row[1:] if isinstance(value, str)]
