"""Validated inputs, each value with its source."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from annexure.errors import Problem, listed
from annexure.inputs.cells.cell import Cell, Origin
from annexure.rulebook.model import Input, Slot
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.display import show


class TableCells(Mapping[Key, Cell]):
    """The cells of a table by row number and field, without a second copy of a long one."""

    def __init__(self, rows: list[dict[str, Cell]]) -> None:
        self._rows = rows

    def __getitem__(self, key: Key) -> Cell:
        if len(key) != 2 or not isinstance(key[0], int) or not 0 < key[0] <= len(self._rows):
            raise KeyError(key)
        return self._rows[key[0] - 1][str(key[1])]

    def __iter__(self) -> Iterator[Key]:
        return ((number, field) for number, row in enumerate(self._rows, 1) for field in row)

    def __len__(self) -> int:
        return sum(map(len, self._rows))


class Given:
    """The values of one input, by key. A table is one value, under the empty key, and its cells go by row number
    and field. `cells` also holds the blanks, to say where a missing value was looked for."""

    def __init__(self, values: dict[Key, Value], cells: Mapping[Key, Cell]) -> None:
        self.values, self.cells = values, cells

    @property
    def rows(self) -> tuple[Row, ...]:
        """Of a table."""
        rows = self.values[()]
        assert isinstance(rows, Items)
        return rows

    @cached_property
    def _next_keys(self) -> dict[Key, Items]:
        found: dict[Key, set[Value]] = {}
        for key in self.values:
            for length, part in enumerate(key):
                found.setdefault(key[:length], set()).add(part)
        return {prefix: Items(sorted(parts)) for prefix, parts in found.items()}

    def keys_after(self, prefix: Key) -> Items | None:
        """None where nothing was given under the prefix. An input given as an empty list has no keys."""
        if not prefix and not self.cells:
            return Items()
        return self._next_keys.get(prefix)


Inputs = Mapping[str, Given]


def with_values(inputs: Inputs, changes: Mapping[tuple[str, Key], Value], origin: str) -> dict[str, Given]:
    """A copy with some values changed. They are in base units, and are taken to be valid."""
    result = dict(inputs)
    for name in {name for name, _ in changes}:
        old = inputs.get(name, Given({}, {}))
        own = {key: value for (changed, key), value in changes.items() if changed == name}
        cells = {key: Cell(value, Origin(origin)) for key, value in own.items()}
        result[name] = Given(old.values | own, {**old.cells, **cells})
    return result


def numbered_key(entry: Input) -> Slot | None:
    """A key of one text column with a default. Rows could not share the default, so they are numbered after it."""
    return next((slot for slot in entry.columns if entry.unique == (slot.name,) and _is_free_text(slot)), None)


def _is_free_text(slot: Slot) -> bool:
    return isinstance(slot.default, str) and not slot.type.labels and not slot.bounds


def with_keys(entry: Input, rows: Sequence[Mapping[str, Value]]) -> Sequence[Mapping[str, Value]]:
    """Zeros in front keep the numbered keys in the order of their rows."""
    if (slot := numbered_key(entry)) is None:
        return rows
    width = len(str(len(rows)))
    return [{slot.name: f"{slot.default} {number:0{width}}", **row} for number, row in enumerate(rows, 1)]


def repeated_keys(entry: Input, table: Given) -> Iterator[Problem]:
    rows = table.rows
    for number, earlier in entry.repeats(row.fields for row in rows):
        given = {name: value for name, value in rows[number - 1].fields.items() if name in entry.unique}
        # The first of several key columns may be blank, and repeat a cell above.
        cells = [table.cells.get((at, next(reversed(given), ""))) for at in (number, earlier)]
        key = listed([f"{name} {show(value)}" for name, value in given.items()]) or "key"
        also = ((cells[1].place, "and here"),) if cells[1] else ()
        message = f"rows {earlier} and {number} of `{entry.name}` have the same {key}"
        yield Problem(message, cells[0].place if cells[0] else None, "keep one, or tell them apart", "here", also)
