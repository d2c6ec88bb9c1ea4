"""One set of inputs for two rulebooks, taken from a case or made up as the formulas ask for them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from annexure.analysis.diffing.sampling import Records, Sampler, retyped_columns
from annexure.analysis.diffing.spellings import Speller, repeated_rows
from annexure.analysis.figures import Figure
from annexure.engine.exact.run import Ref
from annexure.errors import AnnexureError
from annexure.inputs.case import Case, make_case
from annexure.inputs.cells.cell import Cell, is_blank
from annexure.inputs.cells.conversion import broken
from annexure.inputs.cells.periods import YEARS
from annexure.inputs.store import Given, Inputs
from annexure.rulebook import types
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.unknown import Unknown

_BLANK = Unknown()


class Source(NamedTuple):
    """A real case."""

    name: str
    values: Mapping[Ref, Value | Records]


class World:
    """The inputs of two rulebooks. One that both declare alike has the same value in each."""

    def __init__(
        self, rulebooks: tuple[Rulebook, Rulebook], renames: Mapping[str, str], sampler: Sampler | None
    ) -> None:
        self.rulebooks, self.sampler, self._renames = rulebooks, sampler, renames
        self._old_names = {now: was for was, now in renames.items()}
        self.values: dict[Ref, Value | Records] = {}
        self.source: Source | None = None

    def copy(self) -> World:
        """With the same values, and no more to be made up."""
        other = World(self.rulebooks, self._renames, None)
        other.values = {ref: value for ref, value in self.values.items() if value is not _BLANK}
        other.source = self.source
        for side in range(2) if self.sampler else ():
            other._match_repeated_keys(side)
        return other

    def _match_repeated_keys(self, side: int) -> None:
        """No case can give different values under keys that are read as one."""
        inputs, speller, seen = self.rulebooks[side].inputs, Speller(self.rulebooks[side]), dict[Ref, Ref]()
        if not any(isinstance(part, str) for _, key in self.values for part in key):
            return
        for (name, key), shared in self.own_refs(side).items():
            first = seen.setdefault((name, speller.key(inputs[name], key)), shared)
            self.values[shared] = self.values[first]

    def take(self, side: int, case: Case) -> None:
        """A real case's values, where both versions allow them. One that the two read differently is not its own."""
        earlier = dict(self.values)
        for name, given in case.inputs.items():
            for key, value in given.values.items() if name in self.rulebooks[side].inputs else ():
                is_table = case.rulebook.inputs[name].columns
                self.put(side, name, key, Records(dict(row.fields) for row in given.rows) if is_table else value)
        name = case.title or (case.path.name if case.path else "at hand")
        self.source = Source(name, {ref: each for ref, each in self.values.items() if earlier.get(ref, each) == each})

    def put(self, side: int, name: str, key: Key, value: Value | Records) -> None:
        """None marks it as left out. A value that either version would refuse is not put."""
        ref, versions = (self.shared_name(side, name), key), self.versions(side, name)
        if isinstance(value, Records) and retyped_columns(versions).intersection(chain.from_iterable(value)):
            return
        if value is None or all(_allows(each, key, value) for each in versions):
            self.values[ref] = _BLANK if value is None else value

    def put_rows(self, side: int, name: str, rows: list[dict[str, Value]]) -> None:
        """The cells that are not given are made up."""
        assert self.sampler is not None
        plain = self.sampler.records(self.versions(side, name))
        known = [{field: cell for field, cell in row.items() if cell is not None} for row in rows]
        self.put(side, name, (), Records({**rest, **row} for rest, row in zip(plain, known, strict=False)))

    def is_allowed(self, ref: Ref) -> bool:
        entries = [
            entry
            for side, book in enumerate(self.rulebooks)
            for entry in book.inputs.values()
            if self.shared_name(side, entry.name) == ref[0]
        ]
        return all(_allows(entry, ref[1], self.values[ref]) for entry in entries)

    def is_real(self, ref: Ref) -> bool:
        """Whether it is the source's own value, or some of its rows."""
        own, value = self.source.values.get(ref) if self.source else None, self.values[ref]
        if isinstance(own, Records) and isinstance(value, Records):
            return all(row in own for row in value)
        return own is not None and own == value

    def versions(self, side: int, name: str) -> list[Input]:
        """This input, and its counterpart if that holds the same kind of value."""
        own, other = self.rulebooks[side].inputs[name], self._counterpart(side, name)
        return [own, other] if other and form_of(own) == form_of(other) else [own]

    def _counterpart(self, side: int, name: str) -> Input | None:
        return self.rulebooks[1 - side].inputs.get((self._old_names if side else self._renames).get(name, name))

    def shared_name(self, side: int, name: str) -> str:
        if len(self.versions(side, name)) == 1 and name in self.rulebooks[1 - side].inputs:
            return f"{name} ({('old', 'new')[side]})"
        return name if side else self._renames.get(name, name)

    def own_refs(self, side: int) -> dict[Ref, tuple[str, Key]]:
        names = {self.shared_name(side, name): name for name in self.rulebooks[side].inputs}
        found = {
            (names[name], key): (name, key)
            for (name, key), value in self.values.items()
            if name in names and value is not _BLANK
        }
        slots = {name: entry.indices for name, entry in self.rulebooks[side].inputs.items()}
        return {
            ref: shared
            for ref, shared in found.items()
            if all(part in (slot.type.labels or (part,)) for slot, part in zip(slots[ref[0]], ref[1], strict=True))
        }

    def inputs(self, side: int) -> Inputs:
        if self.sampler:
            return {name: _MadeUp(self, side, entry) for name, entry in self.rulebooks[side].inputs.items()}
        found: dict[str, dict[Key, Value]] = {}
        speller = Speller(self.rulebooks[side])
        for (name, key), shared in self.own_refs(side).items():
            entry = self.rulebooks[side].inputs[name]
            found.setdefault(name, {})[speller.key(entry, key)] = _as_read(entry, self.values[shared], speller)
        return {name: Given(values, dict.fromkeys(values, Cell(None))) for name, values in found.items()}

    def make_up(self, side: int, entry: Input, key: Key) -> Value | Records:
        assert self.sampler is not None
        sampler, ref = self.sampler, (self.shared_name(side, entry.name), key)
        if ref not in self.values:
            versions = self.versions(side, entry.name)
            can_be_given = all(all(map(_fits, each.indices, key)) for each in versions)
            if not can_be_given or sampler.leaves_out(versions):
                self.values[ref] = _BLANK
            elif entry.columns:
                self.values[ref] = sampler.records(versions)
            else:
                value = sampler.value([each.value for each in versions], key)
                self.values[ref] = value if all(_fits(each.value, value) for each in versions) else _BLANK
                self._give_to_both(side, entry, key)
        return self.values[ref]

    def _give_to_both(self, side: int, entry: Input, key: Key) -> None:
        """Where the other version holds another kind of value, it gets what it would read from the same words."""
        value, other = self.values[self.shared_name(side, entry.name), key], self._counterpart(side, entry.name)
        if value is _BLANK or isinstance(value, Records) or not other or other in self.versions(side, entry.name):
            return
        given: Any = Figure(value, entry.value.type.unit).written
        for part in reversed(key):
            given = {str(Figure(part).written): given}
        with suppress(AnnexureError):
            read = make_case(self.rulebooks[1 - side], {other.name: given}).inputs[other.name]
            for own_key, each in read.values.items() if not other.columns else ():
                self.values.setdefault((self.shared_name(1 - side, other.name), own_key), each)


def _as_read(entry: Input, value: Value | Records, speller: Speller) -> Value:
    """A table is given rows of its own in each rulebook."""
    if not isinstance(value, Records):
        return speller.value(entry.value, value)
    slots = {slot.name: slot for slot in entry.columns}
    rows = ({name: speller.value(slots[name], cell) for name, cell in row.items() if name in slots} for row in value)
    return Items(Row(entry.name, number, fields) for number, fields in enumerate(rows, 1))


def _allows(entry: Input, key: Key, value: Value | Records) -> bool:
    if isinstance(value, Records):
        fits = all(_fits(slot, row[slot.name]) for row in value for slot in entry.columns if slot.name in row)
        return fits and not repeated_rows(entry, value)
    return len(key) == len(entry.indices) and all(map(_fits, (*entry.indices, entry.value), (*key, value)))


def _fits(slot: Slot, value: Value) -> bool:
    """Whether a case could give it."""
    if isinstance(value, str) and is_blank(value, True) and value not in (slot.type.labels or ()):
        return False
    if value is None or broken(value):
        return False
    if isinstance(value, Fraction) and Figure(value, slot.type.unit).written is None:
        return False
    if slot.type.kind in ("year", "financial_year") and value not in YEARS:
        return False
    return not slot.misfit(value) and slot.admits(value)


def form_of(entry: Input) -> Any:
    return (
        [slot.type.family for slot in (*entry.indices, entry.value)],
        entry.value.type.kind in types.WHOLE_KINDS,
        bool(entry.columns),
    )


class _MadeUpValues(dict[Key, Value]):
    def __init__(self, world: World, side: int, entry: Input) -> None:
        self._world, self._side, self._entry = world, side, entry

    def __contains__(self, key: Any) -> bool:
        if not super().__contains__(key) and len(key) == len(self._entry.indices):
            value = self._world.make_up(self._side, self._entry, key)
            if value is not _BLANK:
                self[key] = _as_read(self._entry, value, Speller(self._world.rulebooks[self._side]))
        return super().__contains__(key)


class _MadeUp(Given):
    def __init__(self, world: World, side: int, entry: Input) -> None:
        super().__init__(_MadeUpValues(world, side, entry), {})
        self._world, self._side, self._entry = world, side, entry

    def keys_after(self, prefix: Key) -> Items | None:
        world, name = self._world, self._world.shared_name(self._side, self._entry.name)
        assert world.sampler is not None
        if not any(each == name and key[: len(prefix)] == prefix for each, key in world.values):
            keys = [prefix]
            for slot in self._entry.indices[len(prefix) :]:
                keys = [(*key, part) for key in keys for part in world.sampler.keys(slot)]
            for key in keys:
                world.make_up(self._side, self._entry, key)
        found = {
            key[len(prefix)]
            for (each, key), value in world.values.items()
            if each == name and key[: len(prefix)] == prefix and value is not _BLANK
        }
        return Items(sorted(found)) or None
