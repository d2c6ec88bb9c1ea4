"""Collects cells from every source under their keys, then validates them together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

from pydantic import ValidationError

from annexure.errors import AnnexureError, Fault, Place, Problem, counted, listed, suggest
from annexure.inputs.cases.models import input_model
from annexure.inputs.cells.cell import Cell, Origin, is_blank
from annexure.inputs.cells.conversion import Converter, NoUnit
from annexure.inputs.cells.periods import READERS, run_together
from annexure.inputs.overrides import shown_as_read
from annexure.inputs.store import Given, TableCells, repeated_keys, with_keys
from annexure.inputs.wording.targets import target_of
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.values.collections import Items, Key, Row, Value

MOST_PROBLEMS = 200
# How a note opens that quotes the words which nothing reads.
NOT_READ = "Not read, in"
_MOST_REPLACED = 20


class Gathering:
    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.converter = Converter(rulebook)
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.cells: dict[str, dict[Key, Cell]] = {}
        self.rows: dict[str, list[dict[str, Cell]]] = {}
        # Of each table, where the case is read for a check.
        self.most_rows: dict[str, int] = {}
        self._earlier: dict[str, dict[Key, Cell]] = {}
        self._notes: dict[str, None] = {}
        self._bases: dict[tuple[str, str], tuple[dict[str, None], Place]] = {}

    def note(self, text: str) -> None:
        """Something about the reading that belongs in a report, and calls for no action."""
        self._notes[text] = None

    def note_basis(self, name: str, words: str, place: Place) -> None:
        self._bases.setdefault((place.file, " ".join(words.split())[:200]), ({}, place))[0][name] = None

    @property
    def notes(self) -> tuple[str, ...]:
        bases = (
            f'Of the basis of {listed(list(names))}, the sheet says "{words}" ({place}).'
            for (_, words), (names, place) in self._bases.items()
        )
        return (*self._notes, *bases)

    @contextmanager
    def over_earlier(self) -> Iterator[None]:
        """What is gathered meanwhile is added, key by key, to what there was. Where both have a value, it wins."""
        cells, rows = self.cells, self.rows
        self.cells, self.rows, self._earlier = {}, {}, cells
        yield
        self._earlier = {}
        for name, later in self.cells.items():
            if not (earlier := cells.setdefault(name, later)) or earlier is later:
                cells[name] = later
                continue
            entry = self.rulebook.inputs[name]
            is_text = entry.value.type.kind == "text"
            given = {
                key: cell for key, cell in later.items() if key not in earlier or not is_blank(cell.value, is_text)
            }
            self._note_replaced(entry, {key: (earlier[key], cell) for key, cell in given.items() if key in earlier})
            earlier.update(given)
        for name in self.rows.keys() & rows.keys():
            self.note(f"The table {name} replaces that of the case that this one extends.")
        self.cells, self.rows = cells, rows | self.rows

    def _note_replaced(self, entry: Input, pairs: dict[Key, tuple[Cell, Cell]]) -> None:
        changed, same = [], 0
        for key, (old, new) in pairs.items():
            values = [self._value_or_none(cell, entry.value) for cell in (old, new)]
            if values[0] == values[1]:
                same += 1
            elif not is_blank(old.value):
                was, now = (
                    cell.written if value is None else shown_as_read(self.rulebook, entry, key, value)
                    for cell, value in zip((old, new), values, strict=True)
                )
                changed.append(f"{entry.entry_name(key)} is {now} ({new.place}), in place of {was} ({old.place})")
        for text in changed[:_MOST_REPLACED]:
            self.note(f"This case overrides the one that it extends: {text}.")
        if len(changed) > _MOST_REPLACED:
            self.note(f"It also overrides {counted(len(changed) - _MOST_REPLACED, 'other value')} of {entry.name}.")
        if same:
            self.note(
                f"This case and the one that it extends both give {counted(same, 'value')} of {entry.name}, and agree."
            )

    def single_values(self) -> dict[str, Cell]:
        """The cell of each input with no index, so far."""
        return {name: cells[()] for name, cells in self.cells.items() if () in cells}

    def note_inherited(self, earlier: Mapping[str, Cell]) -> None:
        """With no year among its keys, last year's figure would pass for this year's."""
        kept = []
        for name, cell in earlier.items():
            entry = self.rulebook.inputs[name]
            if self.cells[name][()] is cell and (value := self._value_or_none(cell, entry.value)) is not None:
                kept.append(f"{name} = {shown_as_read(self.rulebook, entry, (), value)}")
        if kept:
            self.note(f"Taken unchanged from the case that this one extends: {listed(kept, most=len(kept))}.")

    def _value_or_none(self, cell: Cell, slot: Slot) -> Value:
        try:
            return self.converter.value(cell, slot)
        except Fault:
            return None

    def declared(self, name: str, place: Place) -> Input | None:
        if name in self.rulebook.inputs:
            return self.rulebook.inputs[name]
        known = list(self.rulebook.inputs)
        remedy = suggest(name, known, f"its inputs are {listed(known)}" if known else "it takes no inputs")
        if name in self.rulebook.declared:
            remedy = f"`{name}` is fixed by the rulebook itself; to change it, amend the rulebook"
        self.problems.append(Problem(f"the rulebook has no input called `{name}`", place, remedy))
        return None

    def key(self, entry: Input, slot: Slot, cell: Cell) -> Value:
        """None, with the problem noted, if the cell is no key of that index."""
        try:
            return self.converter.key(cell, slot)
        except Fault as fault:
            if len(self.problems) <= MOST_PROBLEMS:
                self.problems.append(Problem(f"{entry.head}: {fault.message}", cell.place, fault.remedy))
            return None

    def _measured(self, slot: Slot, key: Key, cell: Cell) -> Cell:
        """Where the unit has a measure for each key, the cell must be in this key's."""
        if not slot.type.unit.varies or cell.style.target or is_blank(cell.value):
            return cell
        try:
            return cell._replace(style=cell.style._replace(target=target_of(self.rulebook, slot, key)))
        except Fault as fault:
            self.problems.append(fault.at(cell.place))
            return cell

    def override(self, entry: Input, key: Key, cell: Cell) -> None:
        self.cells.setdefault(entry.name, {})[key] = self._measured(entry.value, key, cell)

    def cell_so_far(self, entry: Input, key: Key) -> Cell | None:
        """The cell that gives this value, whether in the case being read or in one that it extends."""
        found = (cells.get(entry.name, {}).get(key) for cells in (self.cells, self._earlier))
        return next(
            (cell for cell in found if cell and not is_blank(cell.value, entry.value.type.kind == "text")), None
        )

    def row_key(self, entry: Input, record: Mapping[str, Cell]) -> Key:
        """A row's labels and whole numbers, by which its measures go. A faulty one is reported with the rest."""
        key = []
        for slot in entry.columns:
            is_key = slot.name in record and slot.type.kind != "number"
            part = self._value_or_none(record[slot.name], slot) if is_key else None
            key.append(slot.default if part is None else part)
        return tuple(key)

    def add(self, entry: Input, key: Key, cell: Cell) -> None:
        cell = self._measured(entry.value, key, cell)
        cells = self.cells.setdefault(entry.name, {})
        earlier = cells.setdefault(key, cell)
        if earlier is cell or len(self.problems) > MOST_PROBLEMS:
            return
        values = []
        for each in (earlier, cell):
            try:
                values.append(self.converter.value(each, entry.value))
            except Fault as fault:
                self.problems.append(Problem(f"{entry.entry_name(key)}: {fault.message}", each.place, fault.remedy))
                return
        if values[0] is None:
            cells[key] = cell
        elif values[1] is not None and values[0] != values[1]:
            message = f"{entry.entry_name(key)} is given two different values: {earlier.written} and {cell.written}"
            other = ((cell.place, f"and {cell.written} here"),)
            self.problems.append(
                Problem(message, earlier.place, "keep the right one", f"{earlier.written} here", other)
            )

    def add_nested(self, inputs: Mapping[str, Any], origin: Origin, path: tuple[Any, ...] = ()) -> None:
        """Inputs as TOML or Python gives them: a level of keys for each index, and a list for a table."""
        for name, given in inputs.items():
            at = (*path, name)
            if (entry := self.declared(str(name), origin.place((*at, None)))) is None:
                continue
            if entry.columns:
                self._add_rows(entry, given, origin, at)
            else:
                self.cells.setdefault(entry.name, {})
                self._add_level(entry, (), given, origin, at)

    def _add_level(self, entry: Input, key: Key, given: Any, origin: Origin, at: tuple[Any, ...]) -> None:
        if len(key) == len(entry.indices):
            self.add(entry, key, Cell(given, origin, at))
            return
        if not hasattr(given, "items"):
            self._wrong_depth(entry, len(key), origin.place(at))
            return
        spelt: dict[Key, Key] = {}
        for written, inner in given.items():
            parts, here = written if isinstance(written, tuple) else (written,), (*at, written)
            if len(key) + len(parts) > len(entry.indices):
                self._wrong_depth(entry, len(key) + len(parts), origin.place(here))
                continue
            slots = entry.indices[len(key) :]
            found = [
                self.key(entry, s, Cell(part, origin, (*here, None))) for s, part in zip(slots, parts, strict=False)
            ]
            if None in found:
                continue
            earlier = spelt.setdefault(tuple(found), parts)
            pairs = zip(slots, earlier, parts, strict=False) if earlier is not parts else ()
            faults = (
                run_together(a, b, slot.type.kind, "day first") for slot, a, b in pairs if slot.type.kind in READERS
            )
            if fault := next(filter(None, faults), None):
                self.problems.append(
                    Problem(f"{entry.head}: {fault.message}", origin.place((*here, None)), fault.remedy)
                )
            else:
                self._add_level(entry, (*key, *found), inner, origin, here)

    def _wrong_depth(self, entry: Input, given: int, place: Place) -> None:
        message = (
            f"`{entry.name}` takes {counted(len(entry.indices), 'index', 'indices')}, but this has {given or 'none'}"
        )
        self.problems.append(
            Problem(message, place, f"give a key for each index of `{entry.head}`, as in {{ key = value }}")
        )

    def _add_rows(self, entry: Input, given: Any, origin: Origin, at: tuple[Any, ...]) -> None:
        records = given.to_dict("records") if hasattr(given, "columns") else given
        fields = [slot.name for slot in entry.columns]
        if not isinstance(records, list | tuple) or not all(isinstance(record, Mapping) for record in records):
            remedy = f"give a list of rows, as in [{{ {fields[0]} = … }}], or a file under [files]"
            self.problems.append(Problem(f"`{entry.name}` is a table", origin.place(at), remedy))
            return
        rows = self.rows.setdefault(entry.name, [])
        for number, record in enumerate(records):
            for field in record.keys() - set(fields):
                remedy = suggest(str(field), fields, f"its columns are {listed(fields)}")
                place = origin.place((*at, number, field, None))
                self.problems.append(Problem(f"`{entry.name}` has no column called `{field}`", place, remedy))
            cells = {field: Cell(record[field], origin, (*at, number, field)) for field in fields if field in record}
            for slot in entry.columns:
                if slot.type.unit.varies and slot.name in cells:
                    cells[slot.name] = self._measured(slot, self.row_key(entry, cells), cells[slot.name])
            rows.append(cells)

    def validated(self) -> dict[str, Given]:
        """Raises `AnnexureError` with every problem that the sources or their values have."""
        nested = {name: _nested(cells) for name, cells in self.cells.items() if cells} | self.rows
        try:
            model = input_model(self.rulebook).model_validate(nested, context=self.converter)
        except ValidationError as error:
            self.problems += self._refusals(error)
        if len(self.problems) > MOST_PROBLEMS:
            more = Problem(f"there are more problems than these {MOST_PROBLEMS}", None, "mend these, then run again")
            self.problems[MOST_PROBLEMS:] = [more]
        if self.problems:
            raise AnnexureError(*self.problems)
        self.warnings += self.converter.warnings
        values = dict(zip(self.rulebook.inputs, model.__dict__.values(), strict=True))
        inputs = {
            name: Given(dict(_flat(values[name], len(self.rulebook.inputs[name].indices))) if cells else {}, cells)
            for name, cells in self.cells.items()
        }
        tables = {name: self._table(name, values[name]) for name in self.rows}
        repeats = (each for name, table in tables.items() for each in repeated_keys(self.rulebook.inputs[name], table))
        if problems := list(islice(repeats, MOST_PROBLEMS)):
            raise AnnexureError(*problems)
        return inputs | tables

    def _refusals(self, error: ValidationError) -> list[Problem]:
        problems: list[Problem] = []
        bare_rates: dict[tuple[str, Origin], list[int]] = {}
        for details in error.errors(include_url=False):
            name, cell, refused = str(details["loc"][0]), details["input"], details["ctx"]["error"]
            subject = f"{name}, {details['loc'][-1]}" if name in self.rows else name
            if isinstance(refused.fault, NoUnit) and cell.style.in_file:
                position_and_count = bare_rates.setdefault((subject, cell.origin), [len(problems), 0])
                position_and_count[1] += 1
                if position_and_count[1] > 1:
                    continue
            elif len(problems) > MOST_PROBLEMS:
                continue
            if name not in self.rows:
                key = next(key for key, each in self.cells[name].items() if each is cell)
                subject = self.rulebook.inputs[name].entry_name(key)
            problems.append(replace(refused.problem, message=f"{subject}: {refused.problem.message}"))
        for position, count in bare_rates.values():
            if count > 1:
                remedy = (
                    'add `unit = "%"` or `unit = "bp"` beside the file\'s path in the case, or put it in the header'
                )
                message = f"{problems[position].message}; so can {counted(count - 1, 'other')} in this file"
                problems[position] = replace(problems[position], message=message, remedy=remedy)
        return problems

    def _table(self, name: str, records: Iterable[dict[str, Value]]) -> Given:
        given = [_without_blanks(record) if None in record.values() else record for record in records]
        rows = (Row(name, number, row) for number, row in enumerate(with_keys(self.rulebook.inputs[name], given), 1))
        return Given({(): Items(rows)}, TableCells(self.rows[name]))


def _without_blanks(record: dict[str, Value]) -> dict[str, Value]:
    return {field: value for field, value in record.items() if value is not None}


def _nested(cells: dict[Key, Cell]) -> Any:
    if () in cells:
        return cells[()]
    root: dict[Value, Any] = {}
    for key, cell in cells.items():
        level = root
        for part in key[:-1]:
            level = level.setdefault(part, {})
        level[key[-1]] = cell
    return root


def _flat(nested: Any, depth: int, prefix: Key = ()) -> Iterator[tuple[Key, Value]]:
    if depth:
        for part, inner in nested.items():
            yield from _flat(inner, depth - 1, (*prefix, part))
    elif nested is not None:
        yield prefix, nested
