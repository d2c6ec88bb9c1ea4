"""Looks for inputs on which two versions of a statement differ, and confirms them exactly."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, islice, product, repeat
from typing import Any

from annexure.analysis.diffing.arguments import TableRow, argument, argument_text, argument_types
from annexure.analysis.diffing.boundaries import moved_to_boundaries
from annexure.analysis.diffing.common import NEW, Pair
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.outcomes import (
    Outcome,
    Showing,
    Witness,
    differ,
    in_base_units,
    look_alike,
    showing_of,
    told_apart,
)
from annexure.analysis.diffing.proofs.clues import Clue
from annexure.analysis.diffing.proofs.symbols import decoded
from annexure.analysis.diffing.retyped import as_one_case, retyped_inputs, written_into
from annexure.analysis.diffing.sampling import Hints, Sampler
from annexure.analysis.diffing.shrinking import shrunk
from annexure.analysis.diffing.spellings import rival_spellings
from annexure.analysis.diffing.trials import Runner, Trial
from annexure.analysis.diffing.worlds import World
from annexure.analysis.figures import Figure
from annexure.inputs.case import Case
from annexure.rulebook import model, types
from annexure.values.collections import Key, Value
from annexure.values.display import reference

_MOST_INDICES = 200
_STEPS_TO_READ = 300
_MOST_KINDS, _MOST_EXCHANGED = 4, 40


class WitnessSearch:
    """`cases` are the case at hand under each version. With `is_wanted`, only such a difference counts."""

    def __init__(
        self,
        pair: Pair,
        effort: Effort,
        cases: tuple[Case, ...] = (),
        is_wanted: Callable[[Outcome, Outcome], bool] | None = None,
    ) -> None:
        self._runner, self._cases, self._is_wanted = Runner(pair, effort), cases, is_wanted
        self._pair, self._books, self._entries = pair, self._runner.books, self._runner.entries
        used = [book.upstream(entry.name) for book, entry in zip(self._books, self._entries, strict=True)]
        related = [
            each
            for book, names in zip(self._books, used, strict=True)
            for each in book.declared.values()
            if each.name in names
        ]
        self._hints = Hints([*self._entries, *related])
        self._hints.labels += rival_spellings(*self._books)
        self.retyped = retyped_inputs(pair)
        self._is_comparable = len(pair.was.variables) == len(pair.now.variables)
        # A difference where one side has no value counts only once a proof has failed.
        self.fallback: Witness | None = None

    @property
    def is_exhausted(self) -> bool:
        """With unlike numbers of indices, no witness can have a value on both sides, so the first is the best."""
        return self.fallback is not None and not self._is_comparable

    @cached_property
    def _kinds(self) -> list[list[types.Type]] | None:
        """For indices that have no range: the types to try for each."""
        if inputs := [entry for entry in self._entries if isinstance(entry, model.Input)]:
            return [[slot.type] for slot in inputs[0].indices]
        is_open = any(parameter.over is None for entry in self._entries for parameter in entry.parameters)
        return argument_types(self._books, self._entries) if is_open and self._is_comparable else None

    @cached_property
    def _ranged_kinds(self) -> list[types.Type]:
        ranged = self._books[NEW].checker.general(self._pair.now.name).variables
        return [ranged.get(name, types.UNKNOWN) for name in self._pair.now.variables]

    @cached_property
    def _at_hand(self) -> World:
        world = self._world(None)
        for side, case in enumerate(self._cases):
            world.take(side, case)
        return world

    def _world(self, sampler: Sampler | None) -> World:
        return World(self._books, self._pair.renames, sampler)

    def by_sampling(self, rounds: range, on_boundaries: bool = False) -> Witness | None:
        for number in rounds:
            if self.is_exhausted:
                break
            sampler = Sampler(self._hints, number)
            for trial in self._trials(self._world(sampler), sampler, on_boundaries):
                moved = moved_to_boundaries(self._runner, trial) if on_boundaries else ()
                if found := self._confirmed(trial) or next(filter(None, map(self._confirmed, moved)), None):
                    return found
        return None

    def without_the_input(self) -> Witness | None:
        """For an input with a default in only one version: a case that leaves it out, on which that has a value."""
        self._hints.left_out.add(self._pair.now.name)
        self._hints.left_out.add(self._pair.was.name)
        if not (witness := self.by_sampling(range(24))):
            return None
        old, new = (
            Outcome(status="accepted", detail=f"by default, as {each}") if each.figure else each
            for each in (witness.old, witness.new)
        )
        # That shows nothing of a verdict, since no requirement may need the input.
        return replace(witness, old=old, new=new, showing=Showing.ABSENCE)

    def in_the_case(self) -> Witness | None:
        return self._in(self._at_hand) if self._cases else None

    def from_case(self, side: int, case: Case) -> Witness | None:
        world = self._world(None)
        world.take(side, case)
        return self._in(world)

    def _in(self, world: World) -> Witness | None:
        return next(filter(None, map(self._confirmed, self._trials(world, Sampler(self._hints, 0), False))), None)

    def from_clue(self, clue: Clue) -> Witness | None:
        """What the clue leaves open is made up."""
        choices = self._kinds or [[kind] for kind in self._ranged_kinds]
        for kinds in islice(product(*choices), _MOST_KINDS):
            world = self._world(Sampler(self._hints, 0))
            for (side, name, key), value in clue.values.items():
                world.put(side, name, key, value)
            for (side, name), rows in clue.tables.items():
                world.put_rows(side, name, rows)
            key = tuple(map(_index, clue.indices, kinds))
            trial = Trial(world, key, kinds if self._kinds else ())
            if None not in key and (found := self._confirmed(self._filled(trial))):
                return found
        return None

    def _trials(self, world: World, sampler: Sampler, only_some: bool) -> Iterator[Trial]:
        if self._kinds is not None:
            kinds = tuple(each[sampler.round // 2 % len(each)] for each in self._kinds)
            named = zip(kinds, self._pair.now.variables, strict=False)
            keys: list[Key] = [tuple(argument(sampler, kind, name) for kind, name in named)]
        else:
            unlike: list[Key] = [] if self._is_comparable else [(1,) * len(self._pair.now.variables)]
            kinds, keys = (), self._runner.indices(world) or unlike
            if len(keys) > (limit := 3 if only_some else _MOST_INDICES):
                keys = sampler.random.sample(keys, limit)
        return (self._filled(Trial(world, key, kinds)) for key in keys)

    def _filled(self, trial: Trial) -> Trial:
        """Listing the keys of an input and then reading more of it changes the list, so go round until it rests."""
        for _ in range(4 if trial.world.sampler else 0):
            before = len(trial.world.values)
            self._runner.outcomes(trial)
            if len(trial.world.values) == before:
                break
        return trial._replace(world=trial.world.copy())

    def _differs(self, trial: Trial, allows_faults: bool) -> list[Outcome] | None:
        found = self._runner.outcomes(trial)
        if found is None or not differ(found[0], found[1], self._pair.renames):
            return None
        if self._is_wanted and not self._is_wanted(*found):
            return None
        if not allows_faults and any(each.status == "no value" for each in found):
            return None
        self._runner.effort.spend(_STEPS_TO_READ * len(self.retyped))
        return found if all(as_one_case(trial.world, each) is not None for each in self.retyped) else None

    def _confirmed(self, trial: Trial) -> Witness | None:
        """The trial's world makes nothing up, so this is the plain evaluator on fixed inputs."""
        outcomes = self._differs(trial, True)
        has_fault = outcomes is not None and any(each.status == "no value" for each in outcomes)
        if outcomes is None or (has_fault and self.fallback):
            return None
        # A difference that has been found is not to be lost for want of the work to tidy it.
        with self._runner.effort.aside():
            trial = self._nearest_the_case(self._smallest(trial, has_fault), has_fault)
            outcomes = self._differs(trial, has_fault) or outcomes
        witness = self._witness(trial, outcomes)
        self.fallback = witness if has_fault else self.fallback
        return None if has_fault else witness

    def _nearest_the_case(self, trial: Trial, allows_faults: bool) -> Trial:
        """Each made-up figure gives way to the case's own, if the difference remains."""
        if trial.world.source or not self._cases:
            return trial
        own = self._at_hand
        trial.world.source = own.source
        read = self._runner.read(trial)
        for ref in [ref for ref in own.values if ref in read or ref in trial.world.values][:_MOST_EXCHANGED]:
            world = trial.world.copy()
            world.values[ref] = own.values[ref]
            if self._differs(trial._replace(world=world), allows_faults):
                trial = trial._replace(world=world)
        if own.source:
            taken = {ref: each for ref, each in own.source.values.items() if trial.world.values.get(ref) == each}
            trial.world.source = own.source._replace(values=taken)
        if any(ref in own.values and ref not in trial.world.values for ref in self._runner.read(trial)):
            # It needs a figure of the case to be left out, so it cannot pass for the case.
            trial.world.source = None
        return self._smallest(trial, allows_faults)

    def _smallest(self, trial: Trial, allows_faults: bool) -> Trial:
        """What is said to be from a case must keep the outcomes that it has there."""
        before = trial.world.source and self._differs(trial, allows_faults)

        def still_shows(world: World) -> bool:
            found = self._differs(trial._replace(world=world), allows_faults)
            return bool(found) and (not before or list(map(str, found or ())) == list(map(str, before)))

        return trial._replace(world=shrunk(trial.world, self._runner.read(trial), still_shows))

    def _witness(self, trial: Trial, outcomes: list[Outcome]) -> Witness:
        world, shown, made_up = trial.world, dict[str, Any](), set[str]()
        cases: tuple[dict[str, Any], dict[str, Any]] = ({}, {})
        for side, book in enumerate(self._books):
            for (name, key), shared in world.own_refs(side).items():
                own = written_into(cases[side], book, book.inputs[name], key, world.values[shared])
                shown[reference(*shared)] = _for_both(shown.get(reference(*shared)), own)
                made_up |= set() if world.is_real(shared) else {reference(*shared)}
        for versions in self.retyped:
            shown |= as_one_case(world, versions) or {}
        named, kinds = self._pair.now, trial.kinds or self._ranged_kinds
        parts = [
            f"row {part + 1} of {part.table}" if isinstance(part, TableRow) else argument_text(part, kind)
            for part, kind in zip(trial.key, chain(kinds, repeat(types.UNKNOWN)), strict=False)
        ]
        brackets = "[{}]" if named.square else "({})"
        expression = named.name + (brackets.format(", ".join(parts)) if parts else "")
        source = world.source.name if world.source and len(made_up) < len(shown) else None
        old, new = told_apart(outcomes[0], outcomes[1])
        given, showing = dict(sorted(shown.items())), showing_of(old, new, self._pair.renames)
        return Witness(expression, given, old, new, cases, tuple(sorted(made_up)), source, showing)


def _for_both(old: Any, new: Any) -> Any:
    """An input as it holds for both versions. Each may read columns that the other lacks, or resize its unit."""
    if isinstance(old, list):
        rows = zip(old, new, strict=True)
        return [was | {field: _for_both(was.get(field), each) for field, each in now.items()} for was, now in rows]
    return in_base_units(new) if old is not None and look_alike(old, new) else new


def _index(found: Fraction | tuple[str, int], kind: types.Type) -> Value:
    if isinstance(found, tuple):
        return TableRow.of(*found)
    value = decoded(found, kind) if isinstance(kind, types.Scalar) else None
    return value if Figure(value).written else None
