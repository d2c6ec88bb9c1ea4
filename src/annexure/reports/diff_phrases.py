"""Wording that every report of a diff shares."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from annexure.analysis.diffing.changes import Change
from annexure.analysis.diffing.diff import DiffResult
from annexure.analysis.diffing.impact import Group, Movement
from annexure.analysis.diffing.outcomes import Witness
from annexure.analysis.figures import Figure
from annexure.errors import listed
from annexure.values.display import magnitude
from annexure.values.numbers import round_half_away

NOUNS = {"let": "definition", "find": "definition", "require": "requirement", "warn": "warning", "rulebook": "title"}


def summary(result: DiffResult) -> str:
    counts = Counter(change.kind for change in result.changes)
    tally = listed([f"{count} {kind}" for kind, count in counts.items()])
    if result.same:
        return f"The two mean the same: {tally}." if counts else "The two are the same, apart from layout."
    is_open = not {"added", "removed", "changed"} & counts.keys()
    return f"{'It could not be settled whether the two differ' if is_open else 'The two differ in meaning'}: {tally}."


def subject(change: Change) -> str:
    noun = NOUNS.get(change.what, change.what)
    if change.what in ("reading", "rulebook"):
        return noun
    return f"{noun} {change.name}" + (f" (was {change.old_name})" if change.old_name else "")


def affected(change: Change) -> str:
    names = [name + (f" ({change.directions[name]})" if name in change.directions else "") for name in change.affects]
    return listed(names, most=200)


def witness_inputs(witness: Witness) -> list[str]:
    lines = []
    for name, given in witness.inputs.items():
        if isinstance(given, list):
            lines += [
                f"{name} row {at}: {', '.join(f'{field} {each}' for field, each in row.items())}"
                for at, row in enumerate(given, 1)
            ]
        else:
            lines.append(f"{name} = {given.text(20)}")
    return lines


def adding_up(movement: Movement, digits: int) -> tuple[Figure | None, list[tuple[Group, Figure]]]:
    """The change and its parts, rounded so that they still add up as printed."""
    change = movement.change
    if change is None or not movement.parts:
        return change, []
    largest = max(movement.parts, key=lambda part: abs(part[1].value))
    step = Fraction(10) ** (magnitude(change.value or largest[1].value) + 1 - digits)
    total = round_half_away(change.value, step)
    amounts = {names: round_half_away(part.value, step) for names, part in movement.parts}
    amounts[largest[0]] += total - sum(amounts.values())
    return Figure(total, change.shown_in), [
        (names, Figure(amount, change.shown_in)) for names, amount in amounts.items()
    ]


def signed(figure: Figure) -> str:
    return ("+" if figure.value > 0 else "") + figure.text(40)
