"""The keys of each indexed input that a rulebook fixes, given the few values known so far."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from annexure.analysis.probing import OPEN, Probe
from annexure.inputs.store import Inputs
from annexure.rulebook import nodes
from annexure.rulebook.model import Input, Rulebook
from annexure.values.collections import Key, Value

MOST_KEYS = 1000


class FixedKeys(NamedTuple):
    """`keys` are in order, with `OPEN` for a part that only the data can give. `optional` ones may be left out."""

    keys: list[Key]
    optional: set[Key]
    is_cut_short: bool


def fixed_keys(rulebook: Rulebook, given: Inputs) -> dict[str, FixedKeys]:
    """For every input with indices. A key that already has its value is left out."""
    probe = Probe(rulebook, given)
    probe.explore()
    taken_whole = _taken_whole(rulebook)
    found = {}
    for name, entry in rulebook.inputs.items():
        if not entry.indices:
            continue
        asked = set(probe.needed[name])
        if name in probe.unexplored:
            asked.add((OPEN,) * len(entry.indices))
        # Where a formula goes through all the keys, `check` warns of a row left blank, so none is offered to spare.
        spare = set() if name in taken_whole else probe.optional[name]
        needed = _with_labels(entry, asked)
        optional = _with_labels(entry, spare) - needed
        keys = _most_specific(needed | optional) - (given[name].values.keys() if name in given else set())
        in_order = sorted(keys, key=lambda key: _rank(entry, key))
        found[name] = FixedKeys(in_order[:MOST_KEYS], optional & keys, len(keys) > MOST_KEYS)
    return found


def _taken_whole(rulebook: Rulebook) -> set[str]:
    """The inputs that some formula uses with fewer keys than they have indices, as `keys(P[N])` and `sum(P)` do."""
    found = set()
    formulas = (formula for entry in rulebook.declared.values() for formula in entry.formulas())
    for node in (node for formula in formulas for node in nodes.walk(formula)):
        if isinstance(node, nodes.BuiltinCall) and node.tag == "has":
            continue
        for position, part in enumerate(node.args):
            if nodes.is_name(part) and part.name in rulebook.inputs:
                count = len(node.args) - 1 if position == 0 and isinstance(node, nodes.Subscript | nodes.Call) else 0
                if count < len(rulebook.inputs[part.name].indices):
                    found.add(part.name)
    return found


def _with_labels(entry: Input, keys: set[Key]) -> set[Key]:
    """An open part that is of a set gives way to each of its labels. A key with nothing fixed is dropped."""
    found: set[Key] = set()
    for key in sorted(keys, key=lambda key: _rank(entry, key)):
        choices = [
            (slot.type.labels or [OPEN]) if part is OPEN else [part]
            for slot, part in zip(entry.indices, key, strict=True)
        ]
        found.update(islice(product(*choices), MOST_KEYS + 1))
        if len(found) > 10 * MOST_KEYS:
            break
    return found - {(OPEN,) * len(entry.indices)}


def _most_specific(keys: set[Key]) -> set[Key]:
    """Drops a partly open key where another says more: `[?, "B3", ?]` gives way to `[2017, "B3", 1]`.

    One that differs only in its last part stays, or `[2017, "B3", 1]` would pass for the only component.
    """
    shapes = {tuple(part is OPEN for part in key) for key in keys}

    def vaguer(key: Key) -> Iterator[Key]:
        for shape in shapes:
            other = tuple(OPEN if is_open else part for is_open, part in zip(shape, key, strict=True))
            if other[:-1] != key[:-1]:
                yield other

    return keys - {other for key in keys for other in vaguer(key)}


def _rank(entry: Input, key: Key) -> list[tuple[int, Value]]:
    """Labels go in their set's order, anything else ascending, and what is open last."""
    ranks: list[tuple[int, Value]] = []
    for slot, part in zip(entry.indices, key, strict=True):
        labels = slot.type.labels or ()
        ranks.append((2, 0) if part is OPEN else (0, labels.index(part)) if part in labels else (1, part))
    return ranks
