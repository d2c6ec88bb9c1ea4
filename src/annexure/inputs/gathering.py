"""Collects cells from every source under their keys, then validates them together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from annexure.errors import AnnexureError, Fault, Place, Problem, counted, listed, suggest
from annexure.inputs.cells import Cell, Origin, is_blank
from annexure.inputs.conversion import Converter
from annexure.inputs.models import input_model
from annexure.inputs.store import Given, TableCells
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.display import reference

MOST_PROBLEMS = 200


class Gathering:
    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self.converter = Converter(rulebook)
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.cells: dict[str, dict[Key, Cell]] = {}
        self.rows: dict[str, list[dict[str, Cell]]] = {}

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
            if is_blank(cell.value, True) and cell.value not in (slot.type.labels or ()):
                raise Fault(f"there is no {slot.name} here", "fill it in, or remove the value beside it")
            return self.converter.typed(cell, slot.type)
        except Fault as fault:
            if len(self.problems) <= MOST_PROBLEMS:
                self.problems.append(Problem(f"{entry.head}: {fault.message}", cell.place, fault.remedy))
            return None

    def add(self, entry: Input, key: Key, cell: Cell) -> None:
        cells = self.cells.setdefault(entry.name, {})
        earlier = cells.setdefault(key, cell)
        if earlier is cell or len(self.problems) > MOST_PROBLEMS:
            return
        values = []
        for each in (earlier, cell):
            try:
                values.append(self.converter.value(each, entry.value))
            except Fault as fault:
                self.problems.append(
                    Problem(f"{reference(entry.name, key)}: {fault.message}", each.place, fault.remedy)
                )
                return
        if values[0] is None:
            cells[key] = cell
        elif values[1] is not None and values[0] != values[1]:
            message = (
                f"{reference(entry.name, key)} is given two different values: {earlier.written} and {cell.written}"
            )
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
        for written, inner in given.items():
            parts, here = written if isinstance(written, tuple) else (written,), (*at, written)
            if len(key) + len(parts) > len(entry.indices):
                self._wrong_depth(entry, len(key) + len(parts), origin.place(here))
                continue
            slots = entry.indices[len(key) :]
            found = [
                self.key(entry, s, Cell(part, origin, (*here, None))) for s, part in zip(slots, parts, strict=False)
            ]
            if None not in found:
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
            rows.append(
                {field: Cell(record[field], origin, (*at, number, field)) for field in fields if field in record}
            )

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
        values = dict(zip(self.rulebook.inputs, model.__dict__.values(), strict=True))
        inputs = {
            name: Given(dict(_flat(values[name], len(self.rulebook.inputs[name].indices))) if cells else {}, cells)
            for name, cells in self.cells.items()
        }
        return inputs | {name: self._table(name, values[name]) for name in self.rows}

    def _refusals(self, error: ValidationError) -> Iterator[Problem]:
        for details in error.errors(include_url=False)[: MOST_PROBLEMS + 1]:
            name, cell = str(details["loc"][0]), details["input"]
            if name in self.rows:
                subject = f"{name}, {details['loc'][-1]}"
            else:
                subject = reference(name, next(key for key, each in self.cells[name].items() if each is cell))
            problem = details["ctx"]["error"].problem
            yield replace(problem, message=f"{subject}: {problem.message}")

    def _table(self, name: str, records: Iterable[dict[str, Value]]) -> Given:
        rows = (
            Row(name, number, {field: value for field, value in record.items() if value is not None})
            for number, record in enumerate(records, 1)
        )
        return Given({(): Items(rows)}, TableCells(self.rows[name]))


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
