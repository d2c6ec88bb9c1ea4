"""Moves one number of a trial at a time onto, and between, the points at which either version changes course."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

from annexure.analysis.diffing.sampling import Records
from annexure.analysis.diffing.trials import Runner, Trial, charged
from annexure.engine.backends.crossings import Crossings, is_decimal, well_between
from annexure.engine.exact.run import Ref
from annexure.engine.terms.graph import Graph, NeedsValue
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError
from annexure.rulebook import model, types
from annexure.values.collections import Value
from annexure.values.numbers import Exact, tidy

_MOST_MOVED = 12
_STEPS_TO_SOLVE = 600


def moved_to_boundaries(runner: Runner, trial: Trial) -> Iterator[Trial]:
    movable = _movable(runner, trial)
    for leaf in movable[:: 1 + len(movable) // _MOST_MOVED]:
        for value in _on_and_between(sorted(_crossings(runner, trial, leaf))):
            if moved := _moved(trial, leaf, tidy(Fraction(value))):
                yield moved


def _movable(runner: Runner, trial: Trial) -> list[int | Ref]:
    """The numbers among the indices, by position, then among the inputs read and the first row of each table."""
    read = runner.read(trial)
    held = {ref: value for ref, value in trial.world.values.items() if ref in read}
    movable: list[int | Ref] = [at for at, kind in enumerate(trial.kinds) if kind.family == "number"]
    movable += [ref for ref, value in held.items() if type(value) in (int, Fraction)]
    for (name, _), rows in held.items():
        if isinstance(rows, Records) and rows:
            movable += [(name, (1, field)) for field, value in rows[0].items() if type(value) in (int, Fraction)]
    return movable


def _crossings(runner: Runner, trial: Trial, leaf: Any) -> set[Any]:
    graph, roots, world = Graph(), [], trial.world
    runner.effort.spend(_STEPS_TO_SOLVE)
    for side, entry in enumerate(runner.entries):

        def is_free(ref: Ref, side: int = side) -> bool:
            return bool((world.shared_name(side, ref[0]), ref[1]) == leaf)

        run = charged(_SharedLeaf(runner.books[side], world.inputs(side), is_free, graph), runner.effort, world)
        try:
            key = runner.own_key(run, trial.key) or ()
            key = tuple(run.leaf(None) if at == leaf else part for at, part in enumerate(key))
            if len(key) == len(entry.variables) and not isinstance(entry, model.Remark):
                weighing = run.weigh_at(entry, key) if isinstance(entry, model.Requirement) else None
                roots += [weighing.holds] if weighing else [run.figure(entry.name, key)]
        except (NeedsValue, AnnexureError, TypeError, AttributeError):
            return set()
    return Crossings(roots, 1).points


def _moved(trial: Trial, leaf: Any, value: Value) -> Trial | None:
    if isinstance(leaf, int):
        is_allowed = isinstance(value, int) or not types.is_whole(trial.kinds[leaf])
        return trial._replace(key=(*trial.key[:leaf], value, *trial.key[leaf + 1 :])) if is_allowed else None
    world, (name, key) = trial.world.copy(), leaf
    if isinstance(records := world.values.get((name, ())), Records):
        world.values[name, ()] = Records(({**records[0], key[1]: value}, *records[1:]))
        return trial._replace(world=world) if world.is_allowed((name, ())) else None
    world.values[leaf] = value
    return trial._replace(world=world) if world.is_allowed(leaf) else None


class _SharedLeaf(Unroller):
    """There is one free number, which the two versions may know by different names."""

    def leaf(self, ref: Any) -> Value:
        return super().leaf("moved")


def _on_and_between(points: list[Exact]) -> list[Exact]:
    """Those that can be typed, a simple number between each pair, and one beyond each end."""
    found = [point for point in points if is_decimal(point, 12)]
    found += [well_between(low, high) for low, high in pairwise(points)]
    if points:
        found += [int(points[0]) - 1, int(points[-1]) + 1]
    return found
