"""Validated inputs, each value with its source."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

from annexure.inputs.cells import Cell, Origin
from annexure.values.collections import Items, Key, Value


class Given:
    """The values of one input, by key. A table is one value, under the empty key, and its cells go by row number
    and field. `cells` also holds the blanks, to say where a missing value was looked for."""

    def __init__(self, values: dict[Key, Value], cells: dict[Key, Cell]) -> None:
        self.values, self.cells = values, cells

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
        result[name] = Given(dict(old.values), dict(old.cells))
    for (name, key), value in changes.items():
        result[name].values[key] = value
        result[name].cells[key] = Cell(value, Origin(origin))
    return result
