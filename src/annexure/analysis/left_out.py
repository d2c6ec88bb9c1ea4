"""Warnings of what a case gave, or listed, and the rules then left out."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from annexure.engine.evaluator import Evaluator
from annexure.errors import Problem, counted, listed
from annexure.inputs.cells.cell import NoValue
from annexure.inputs.store import Given
from annexure.rulebook.model import Input
from annexure.values.collections import Key

_MOST_NAMED = 6


def _read(run: Evaluator) -> Iterator[tuple[Input, Given, set[Key]]]:
    """Each indexed input with the keys asked of it. A short key is a listing of what follows it."""
    asked: dict[str, set[Key]] = {}
    indexed = {name: entry for name, entry in run.rulebook.inputs.items() if entry.indices and name in run.inputs}
    for name, key in run.inputs_read(indexed) if indexed else ():
        asked.setdefault(name, set()).add(key)
    for name, entry in indexed.items():
        if name in asked:
            yield entry, run.inputs[name], asked[name]


def blanks_passed_over(run: Evaluator) -> Iterator[Problem]:
    """`keys` lists only what has a value, so a sum over them takes a blank for nothing at all."""
    for entry, given, _ in _read(run):
        if len(given.cells) == len(given.values):
            continue
        lost: dict[Key, Key] = {}
        for key, cell in given.cells.items():
            if key in given.values or cell.style.series or type(cell.value) is NoValue:
                continue
            for length in range(len(key)):
                listing = given.keys_after(key[:length])
                if key[:length] in run.listed.get(entry.name, ()) and key[length] not in (
                    listing.members if listing else ()
                ):
                    lost.setdefault(key[: length + 1], key)
        if lost:
            # A grid of tariffs has many blanks by nature, and a list of them would bury other warnings.
            names = listed([entry.entry_name(key) for key in lost], most=2 if len(lost) == 2 else 1)
            verb = "was" if len(lost) == 1 else "were"
            message = f"{names} {verb} listed with no value, and so left out of the keys of `{entry.name}`"
            first = given.cells[next(iter(lost.values()))]
            remedy = "give each a figure, or 0, if it should count; in a map, list a heading under `skip`"
            yield Problem(message, first.place, remedy)


def _unread(run: Evaluator) -> dict[str, list[Key]]:
    """For each input of which some value was read, those that were not. A series may have periods to spare."""
    found = {}
    for entry, given, asked in _read(run):
        positions = [at for at, slot in enumerate(entry.indices) if slot.type.kind in ("text", "integer")]
        last = len(entry.indices) - 1
        seen = [key for key in given.values if key in asked or key[:last] in run.listed.get(entry.name, ())]
        if reached := {tuple(key[at] for at in positions) for key in seen}:
            found[entry.name] = [key for key in given.values if tuple(key[at] for at in positions) not in reached]
    return found


def never_read(run: Evaluator, results_run: Callable[[], Evaluator]) -> Iterator[Problem]:
    """A tariff that no rule reached, though its neighbours were. The results are worked out only if one is in doubt."""
    in_doubt = {name: keys for name, keys in _unread(run).items() if keys}
    by_results = _unread(results_run()) if in_doubt else {}
    for name, keys in in_doubt.items():
        entry, given, also = run.rulebook.inputs[name], run.inputs[name], set(by_results.get(name, keys))
        if unread := [key for key in keys if key in also]:
            names = listed([entry.entry_name(key) for key in unread], most=_MOST_NAMED)
            subject = f"{names} was" if len(unread) == 1 else f"{counted(len(unread), 'value')} of `{entry.name}` were"
            message = f"{subject} given and never read, though the others were" + (
                f": {names}" if len(unread) > 1 else ""
            )
            cell = given.cells.get(unread[0])
            yield Problem(
                message,
                cell.place if cell else None,
                "if the rules should cover it, check its key against the other inputs",
            )
