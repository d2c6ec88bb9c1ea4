"""Cuts a witness's inputs down to those that it needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from annexure.analysis.diffing.sampling import Records
from annexure.analysis.diffing.worlds import World
from annexure.engine.exact.run import Ref
from annexure.values.collections import Kept, Value

_TRIES_A_TABLE, _TRIES_FOR_VALUES = 16, 24


def shrunk(world: World, read: set[Ref], still_shows: Callable[[World], bool]) -> World:
    """`read` are the inputs that were asked for. One with keys still to come stands for all that lies under it."""
    asked = [(name, key) for name, key in world.values if any((name, key[:n]) in read for n in range(len(key) + 1))]
    if still_shows(smaller := _with_only(world, asked)):
        world = smaller
    for ref, rows in list(world.values.items()):
        if isinstance(rows, Records):
            world = _fewest(rows, partial(_with_rows, world, ref), still_shows, _TRIES_A_TABLE)
    if any(ref not in read for ref in world.values):
        world = _fewest(list(world.values), partial(_with_only, world), still_shows, _TRIES_FOR_VALUES)
    return world


def _with_only(world: World, refs: Sequence[Ref]) -> World:
    other = world.copy()
    other.values = {ref: world.values[ref] for ref in refs}
    return other


def _with_rows(world: World, ref: Ref, rows: Sequence[Mapping[str, Value]]) -> World:
    other = world.copy()
    other.values[ref] = Records(rows)
    return other


def _fewest(
    items: Sequence[Kept], world_of: Callable[[Sequence[Kept]], World], still_shows: Callable[[World], bool], tries: int
) -> World:
    """Drops them all, then in halves, and so on down to singly."""
    size = len(items)
    while size and tries > 0:
        for start in range(0, len(items), size)[::-1][:tries]:
            tries -= 1
            if still_shows(world_of(rest := [*items[:start], *items[start + size :]])):
                items = rest
        size //= 2
    return world_of(items)
