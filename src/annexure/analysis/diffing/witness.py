"""Looks for inputs on which two versions of a definition or requirement differ, and confirms them exactly."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from annexure.analysis.diffing.arguments import TableRow, argument, argument_text, argument_types
from annexure.analysis.diffing.outcomes import Outcome, Witness, differ, outcome_of, told_apart
from annexure.analysis.diffing.proof import Pair
from annexure.analysis.diffing.sampling import Hints, Records, Sampler, World
from annexure.analysis.figures import Figure
from annexure.engine.backends.crossings import Crossings, is_decimal, well_between
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import Graph, NeedsValue
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError
from annexure.inputs.case import Case
from annexure.rulebook import model, types
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.display import reference
from annexure.values.numbers import Exact
from annexure.values.unknown import Unknown

_MOST_INDICES = 200
_MOST_MOVED = 12


class _Trial(NamedTuple):
    """Made-up `arguments` come with their types. Where the indices have ranges, there are none."""

    world: World
    key: Key
    kinds: tuple[types.Type, ...] = ()


class WitnessSearch:
    def __init__(self, pair: Pair) -> None:
        self._pair, self._books, self._entries = pair, (pair.old, pair.new), (pair.was, pair.now)
        related = [
            [book.declared[name] for name in book.declared if name in book.upstream(entry.name)]
            for book, entry in zip(self._books, self._entries, strict=True)
        ]
        self._hints = Hints([*self._entries, *related[0], *related[1]])
        self._is_comparable = len(pair.was.variables) == len(pair.now.variables)
        is_open = any(parameter.over is None for entry in self._entries for parameter in entry.parameters)
        self._kinds: list[list[types.Type]] | None = None
        if inputs := [entry for entry in self._entries if isinstance(entry, model.Input)]:
            self._kinds = [[slot.type] for slot in inputs[0].indices]
        elif is_open and self._is_comparable:
            self._kinds = argument_types(self._books, self._entries)
        # A difference where one side has no value counts only once a proof has failed.
        self.fallback: Witness | None = None

    def by_sampling(self, rounds: range, on_boundaries: bool = False) -> Witness | None:
        for number in rounds:
            sampler = Sampler(self._hints, number)
            for trial in self._trials(World(self._books, self._pair.renames, sampler), sampler, on_boundaries):
                for each in (trial, *(self._moved_to_boundaries(trial) if on_boundaries else ())):
                    if found := self._confirmed(each):
                        return found
        return None

    def until_fallback(self, rounds: range) -> Witness | None:
        """As `by_sampling`, but it gives up on a witness with two values once it has one with a single value."""
        for number in rounds:
            if (found := self.by_sampling(range(number, number + 1))) or self.fallback:
                return found
        return None

    def from_case(self, side: int, case: Case) -> Witness | None:
        """With a real case's values, cut down to those that matter."""
        world = World(self._books, self._pair.renames, sampler := Sampler(self._hints, 0))
        for name, given in case.inputs.items():
            if name in self._books[side].inputs:
                for key, value in given.values.items():
                    is_table = case.rulebook.inputs[name].columns
                    held = Records(dict(row.fields) for row in given.rows) if is_table else value
                    if all(each.columns or each.value.admits(value) for each in world.versions(side, name)):
                        world.values[world.shared_name(side, name), key] = held
        return next(filter(None, map(self._confirmed, self._trials(world.copy(), sampler, False))), None)

    def _trials(self, world: World, sampler: Sampler, only_some: bool) -> Iterator[_Trial]:
        if self._kinds is not None:
            kinds = tuple(each[sampler.round // 2 % len(each)] for each in self._kinds)
            keys: list[Key] = [
                tuple(
                    argument(sampler, kind, name) for kind, name in zip(kinds, self._entries[1].variables, strict=False)
                )
            ]
        else:
            kinds, keys = (), self._indices(world)
            if len(keys) > (limit := 3 if only_some else _MOST_INDICES):
                keys = sampler.random.sample(keys, limit)
        for key in keys:
            trial = _Trial(world, key, kinds)
            # Listing the keys of an input and then reading more of it changes the list, so go round until it rests.
            for _ in range(4 if world.sampler else 0):
                before = len(world.values)
                self._outcomes(trial)
                if len(world.values) == before:
                    break
            yield trial._replace(world=world.copy())

    def _indices(self, world: World) -> list[Key]:
        found: dict[Key, None] = {}
        for side, entry in enumerate(self._entries):
            if all(parameter.over is not None for parameter in entry.parameters):
                try:
                    keys = list(Evaluator(self._books[side], world.inputs(side)).instances(entry))
                except AnnexureError:
                    continue
                found.update({tuple(map(_portable, key)): None for key in keys if not isinstance(key, Unknown)})
        return list(found) or [(1,) * len(self._entries[1].variables)] * (not self._is_comparable)

    def _own_key(self, run: Evaluator, side: int, key: Key) -> Key | None:
        own = []
        for part in key:
            if isinstance(part, TableRow):
                names = [
                    part.table,
                    self._pair.renames.get(part.table),
                    *(was for was, now in self._pair.renames.items() if now == part.table),
                ]
                name = next((each for each in names if each in run.rulebook.inputs), None)
                rows = run.figure(name) if name else None
                if not isinstance(rows, Items) or part >= len(rows):
                    return None
                part = rows[part]
            own.append(part)
        return tuple(own)

    def _outcomes(self, trial: _Trial) -> tuple[list[Outcome], list[Evaluator]] | None:
        outcomes, runs = list[Outcome | None](), []
        for side, entry in enumerate(self._entries):
            run = Evaluator(self._books[side], trial.world.inputs(side))
            try:
                if (key := self._own_key(run, side, trial.key)) is None:
                    return None
                if len(key) != len(entry.variables):
                    outcomes.append(Outcome(status="no value", detail=f"it is declared as {entry.head}"))
                else:
                    outcomes.append(outcome_of(run, entry, key, self._result_type(side, trial.kinds)))
            except (AnnexureError, TypeError, AttributeError):
                # Made-up arguments may be of a kind that the formula was never checked for.
                outcomes.append(None)
            runs.append(run)
        known = [each for each in outcomes if each is not None]
        return (known, runs) if len(known) == 2 else None

    def _result_type(self, side: int, kinds: tuple[types.Type, ...]) -> types.Type | None:
        checker, entry = self._books[side].checker, self._entries[side]
        if not kinds or not isinstance(entry, model.Definition):
            return None
        if not checker.accepts(entry.name, kinds):
            raise TypeError
        return checker.signature((entry.name, kinds)).result

    def _differs(self, trial: _Trial, allows_faults: bool) -> list[Outcome] | None:
        found = self._outcomes(trial)
        if found is None or not differ(found[0][0], found[0][1], self._pair.renames):
            return None
        return found[0] if allows_faults or all(each.status != "no value" for each in found[0]) else None

    def _confirmed(self, trial: _Trial) -> Witness | None:
        """The trial's world makes nothing up, so this is the plain evaluator on fixed inputs."""
        outcomes = self._differs(trial, True)
        has_fault = outcomes is not None and any(each.status == "no value" for each in outcomes)
        if outcomes is None or (has_fault and self.fallback):
            return None
        trial = self._smallest(trial, has_fault)
        witness = self._witness(trial, self._differs(trial, has_fault) or outcomes)
        self.fallback = witness if has_fault else self.fallback
        return None if has_fault else witness

    def _smallest(self, trial: _Trial, allows_faults: bool) -> _Trial:
        """Drops values and rows, in halves and then singly, while the difference remains."""
        budget = 60

        def fewest(items: list[Any], put: Any) -> list[Any]:
            nonlocal budget, trial
            size = len(items)
            while size and budget > 0:
                for start in range(0, len(items), size)[::-1]:
                    rest, world = items[:start] + items[start + size :], trial.world.copy()
                    put(world, rest)
                    budget -= 1
                    if budget >= 0 and self._differs(trial._replace(world=world), allows_faults):
                        items, trial = rest, trial._replace(world=world)
                size //= 2
            return items

        def keep_only(world: World, refs: list[Any]) -> None:
            world.values = {ref: world.values[ref] for ref in refs}

        read = self._read(trial)
        keep_only(
            world := trial.world.copy(),
            [ref for ref in world.values if any((ref[0], ref[1][:n]) in read for n in range(len(ref[1]) + 1))],
        )
        if self._differs(trial._replace(world=world), allows_faults):
            trial = trial._replace(world=world)
        for ref, value in list(trial.world.values.items()):
            if isinstance(value, Records):
                budget = 16
                fewest(list(value), lambda world, rows, ref=ref: world.values.update({ref: Records(rows)}))
        if any(ref not in read for ref in trial.world.values):
            budget = 24
            fewest(list(trial.world.values), keep_only)
        return trial

    def _read(self, trial: _Trial) -> set[tuple[str, Key]]:
        read: set[tuple[str, Key]] = set()
        for side, run in enumerate((self._outcomes(trial) or ([], []))[1]):
            refs = run.inputs_read()
            read |= {(trial.world.shared_name(side, name), key) for name, key in refs}
        return read

    def _moved_to_boundaries(self, trial: _Trial) -> Iterator[_Trial]:
        """One number at a time is moved onto, and between, the points at which either version changes course."""
        movable = self._movable(trial)
        for leaf in movable[:: 1 + len(movable) // _MOST_MOVED]:
            for value in _on_and_between(sorted(self._crossings(trial, leaf))):
                if moved := self._moved(trial, leaf, value.numerator if value.denominator == 1 else value):
                    yield moved

    def _movable(self, trial: _Trial) -> list[int | Ref]:
        """The numbers among the indices, by position, then among the inputs read and the first row of each table."""
        read = self._read(trial)
        held = {ref: value for ref, value in trial.world.values.items() if ref in read}
        movable: list[int | Ref] = [at for at, kind in enumerate(trial.kinds) if kind.family == "number"]
        movable += [ref for ref, value in held.items() if type(value) in (int, Fraction)]
        for (name, _), rows in held.items():
            if isinstance(rows, Records) and rows:
                movable += [(name, (1, field)) for field, value in rows[0].items() if type(value) in (int, Fraction)]
        return movable

    def _crossings(self, trial: _Trial, leaf: Any) -> set[Any]:
        graph, roots = Graph(), []
        for side, entry in enumerate(self._entries):
            world = trial.world

            def is_free(ref: Ref, side: int = side, world: World = world) -> bool:
                return bool((world.shared_name(side, ref[0]), ref[1]) == leaf)

            run = _SharedLeaf(self._books[side], world.inputs(side), is_free, graph)
            try:
                key = self._own_key(run, side, trial.key) or ()
                key = tuple(run.leaf(None) if at == leaf else part for at, part in enumerate(key))
                if len(key) == len(entry.variables) and not isinstance(entry, model.Remark):
                    weighing = run.weigh_at(entry, key) if isinstance(entry, model.Requirement) else None
                    roots += [weighing.holds] if weighing else [run.figure(entry.name, key)]
            except (NeedsValue, AnnexureError, TypeError, AttributeError):
                return set()
        return Crossings(roots, 1).points

    def _moved(self, trial: _Trial, leaf: Any, value: Value) -> _Trial | None:
        if isinstance(leaf, int):
            is_allowed = isinstance(value, int) or not types.is_whole(trial.kinds[leaf])
            return trial._replace(key=(*trial.key[:leaf], value, *trial.key[leaf + 1 :])) if is_allowed else None
        world = trial.world.copy()
        entries = [
            e
            for side, book in enumerate(self._books)
            for e in book.inputs.values()
            if world.shared_name(side, e.name) == leaf[0]
        ]
        slots = [
            slot
            for e in entries
            for slot in ([s for s in e.columns if s.name == leaf[1][1]] if e.columns else [e.value])
        ]
        if not all(
            s.admits(value) and not s.type.labels and (isinstance(value, int) or not types.is_whole(s.type))
            for s in slots
        ):
            return None
        if entries[0].columns:
            records = world.values[leaf[0], ()]
            assert isinstance(records, Records)
            world.values[leaf[0], ()] = Records(({**records[0], leaf[1][1]: value}, *records[1:]))
        else:
            world.values[leaf] = value
        return trial._replace(world=world)

    def _witness(self, trial: _Trial, outcomes: list[Outcome]) -> Witness:
        shown: dict[str, Any] = {}
        cases: tuple[dict[str, Any], dict[str, Any]] = ({}, {})
        for side, book in enumerate(self._books):
            for (name, key), shared in trial.world.own_refs(side).items():
                entry, value = book.inputs[name], trial.world.values[shared]
                if isinstance(value, Records):
                    figures: Any = [
                        {s.name: Figure(row[s.name], s.type.unit) for s in entry.columns if s.name in row}
                        for row in value
                    ]
                    cases[side][name] = [{field: each.written for field, each in row.items()} for row in figures]
                else:
                    figures, level = Figure(value, self._books[side].unit_shown(entry, entry.value, key)), cases[side]
                    *outer, last = (
                        name,
                        *(Figure(part, slot.type.unit).written for part, slot in zip(key, entry.indices, strict=True)),
                    )
                    for part in outer:
                        level = level.setdefault(str(part), {})
                    level[str(last)] = figures.written
                shown[reference(*shared)] = figures
        named, kinds = self._entries[1], trial.kinds or (types.UNKNOWN,) * len(trial.key)
        parts = [
            f"row {part + 1} of {part.table}" if isinstance(part, TableRow) else argument_text(part, kind)
            for part, kind in zip(trial.key, kinds, strict=True)
        ]
        brackets = "[{}]" if named.square else "({})"
        expression = named.name + (brackets.format(", ".join(parts)) if parts else "")
        return Witness(expression, dict(sorted(shown.items())), *told_apart(outcomes[0], outcomes[1]), cases)


class _SharedLeaf(Unroller):
    """There is one free number, which the two versions may know by different names."""

    def leaf(self, ref: Any) -> Value:
        return super().leaf("moved")


def _portable(part: Value) -> Value:
    if not isinstance(part, Row) or not part.number:
        return part
    row = TableRow(part.number - 1)
    row.table = part.table
    return row


def _on_and_between(points: list[Exact]) -> list[Exact]:
    """Those that can be typed, a simple number between each pair, and one beyond each end."""
    found = [point for point in points if is_decimal(point, 12)]
    found += [well_between(low, high) for low, high in pairwise(points)]
    if points:
        found += [int(points[0]) - 1, int(points[-1]) + 1]
    return found
