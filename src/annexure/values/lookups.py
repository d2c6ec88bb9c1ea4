"""A `{key: value}` list."""

from __future__ import annotations

from functools import cached_property
from typing import final

from annexure.errors import Fault
from annexure.values.collections import Items, Key, Listed, Series, Value, exact_key
from annexure.values.display import show_key


@final
class Lookup(Listed):
    @cached_property
    def _keys(self) -> Items:
        return Items(sorted(self.entries))

    @cached_property
    def _pairs(self) -> Items:
        return Items(self.entries.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lookup) and self._pairs == other._pairs

    def __hash__(self) -> int:
        return hash(self._pairs)

    def keys(self) -> Items:
        return self._keys

    def at(self, key: Key) -> Value:
        if exact_key(key[0]) not in self.entries:
            remedy = f"add one to the list, whose keys are {show_key(self.keys())}"
            raise Fault(f"this list has no entry for {show_key(key[0])}", remedy)
        value = self.entries[key[0]]
        return value.at(key[1:]) if key[1:] and isinstance(value, Series) else value

    def has(self, key: Key) -> Value:
        if not key or exact_key(key[0]) not in self.entries:
            return not key
        inner = self.entries[key[0]]
        return not key[1:] or (inner.has(key[1:]) if isinstance(inner, Series) else inner)
