"""Values that hold other values: collections, series and the rows of a table."""

from __future__ import annotations

import datetime
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

from annexure import limits
from annexure.errors import Fault, OverLimit
from annexure.values.calendar import Month
from annexure.values.inexact import Inexact
from annexure.values.numbers import whole

# The checker has settled each value's type before anything is evaluated.
Value: TypeAlias = Any
Key: TypeAlias = tuple[Value, ...]


class Items(tuple[Value, ...]):
    """A collection. It keeps its order and its repeats."""

    @cached_property
    def members(self) -> frozenset[Value]:
        return frozenset(self)

    @cached_property
    def ascending(self) -> Items:
        return Items(sorted(map(exact_key, self.members)))

    @cached_property
    def has_inexact(self) -> bool:
        return any(isinstance(item, Inexact) for item in self)

    @cached_property
    def _hash(self) -> int:
        return tuple.__hash__(self)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        # The hash of text differs from one process to the next.
        return Items, (tuple(self),)


class Series(ABC):
    """Values by key: an input, a definition or a `{key: value}` list, with some leading indices fixed."""

    @abstractmethod
    def keys(self) -> Value:
        """The keys of the next index, in ascending order, as `Items`."""

    @abstractmethod
    def at(self, key: Key) -> Value: ...

    @abstractmethod
    def has(self, key: Key) -> Value: ...


class Lookup(Series):
    """A `{key: value}` list."""

    def __init__(self, entries: Mapping[Value, Value]) -> None:
        self.entries = entries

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
        from annexure.values.display import show_key

        if exact_key(key[0]) not in self.entries:
            raise Fault(
                f"this list has no entry for {show_key(key[0])}",
                f"add one to the list, whose keys are {show_key(self.keys())}",
            )
        value = self.entries[key[0]]
        return value.at(key[1:]) if key[1:] and isinstance(value, Series) else value

    def has(self, key: Key) -> Value:
        if not key or exact_key(key[0]) not in self.entries:
            return not key
        return self.entries[key[0]].has(key[1:]) if key[1:] else True


class Row:
    """A row of a table, or the result of a `find`. Two rows are equal only if they are the same row."""

    __slots__ = ("fields", "number", "table")

    def __init__(self, table: str, number: int, fields: Mapping[str, Value]) -> None:
        self.table, self.number, self.fields = table, number, fields

    def __lt__(self, other: Row) -> bool:
        return (self.table, self.number) < (other.table, other.number)

    def __repr__(self) -> str:
        return f"Row({self.table} {self.number}: {dict(self.fields)})"


def exact_key(key: Value) -> Value:
    if isinstance(key, Inexact):
        raise Fault("an inexact value cannot be used as a key", "round it first, as in `round(x, 1)`")
    return key


def ordinal(value: Value) -> Value:
    """A date or month as a count of days or months; a number as itself."""
    if isinstance(value, datetime.date):
        return value.toordinal()
    return value.number if isinstance(value, Month) else value


def check_size(count: int) -> None:
    if count > limits.COLLECTION:
        raise OverLimit(
            f"this collection would hold more than the limit of {limits.COLLECTION:,} items",
            "check the ends of its range",
        )


def from_to(first: Value, last: Value) -> Items:
    """Whole numbers, days or months, with both ends."""
    start, end = (whole(ordinal(value), "each end of a range") for value in (first, last))
    check_size(end - start + 1)
    if isinstance(first, datetime.date):
        return Items(map(datetime.date.fromordinal, range(start, end + 1)))
    if isinstance(first, Month):
        return Items(map(Month.from_number, range(start, end + 1)))
    return Items(range(start, end + 1))
