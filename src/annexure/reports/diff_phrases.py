"""Wording that every report of a diff shares."""

from __future__ import annotations

from collections import Counter

from annexure.analysis.diffing.changes import Change
from annexure.analysis.diffing.diff import DiffResult
from annexure.analysis.diffing.outcomes import Showing, Witness
from annexure.analysis.diffing.periods import EFFECTIVE_DATE
from annexure.errors import listed

NOUNS = {"let": "definition", "find": "definition", "require": "requirement", "warn": "warning", "rulebook": "title"}
_MOST_ROWS = 20
_DEFINING = ("let", "find")
_SHOWN = {
    Showing.MOVEMENT: "The two versions can give different answers",
    Showing.REFUSAL: "One version can refuse a case that the other accepts",
    Showing.ABSENCE: "One version can give a figure where the other gives none",
}


def summary(result: DiffResult) -> str:
    return " ".join(filter(None, (headline(result), tally(result))))


def headline(result: DiffResult) -> str:
    is_layout = result.same and not (result.changes or _limits(result))
    return "The two are the same, apart from layout." if is_layout else answer(result)


def tally(result: DiffResult) -> str:
    if not (counts := Counter(change.kind for change in result.changes)):
        return ""
    counted = listed([f"{count} {kind}" for kind, count in counts.items()])
    if result.same and not (_assumed(result) or _limits(result)):
        # Nothing here can tell whether new words, as of a reading, mean what the old did.
        return f"The two {'calculate' if 'reworded' in counts else 'mean'} the same: {counted}."
    return f"{'The two differ in meaning' if 'changed' in counts else 'In all'}: {counted}."


def answer(result: DiffResult) -> str:
    """Whether any figure or verdict that both versions have can change, in one sentence."""
    if not (not_kept := listed(result.answer.not_kept, most=4) if result.answer.not_kept else ""):
        return _as_read(result)
    if result.can_change:
        return on_condition(as_today(result), _as_read(result))
    return f"It could not be settled whether the two versions agree, since git has not kept {not_kept}."


def as_today(result: DiffResult) -> list[str]:
    """What is assumed of the files that git has not kept."""
    not_kept = result.answer.not_kept
    return [f"with today's {listed(not_kept, most=4)} in place of what git has not kept"] if not_kept else []


def on_condition(conditions: list[str], sentence: str) -> str:
    text = ", ".join((*conditions, sentence[0].lower() + sentence[1:]))
    return text[0].upper() + text[1:]


def _as_read(result: DiffResult) -> str:
    names, assumed = result.answer.names, _assumed(result)
    proviso = f", assuming that {listed(assumed, most=200)}" if assumed else ""
    rules = _requirements_that_come_and_go(result)
    if result.can_change and not names:
        return f"The verdict on a case can change, since {rules}{proviso}."
    # A moved date has a text, and goes by a name that a figure may have too. A period has none.
    periods = {each.name for each in result.changes if each.what == EFFECTIVE_DATE and each.old is None}
    if result.can_change and periods.intersection(names):
        return f"A case dated {names[0]} has rules in force under only one version."
    if result.can_change:
        return f"{_SHOWN[result.answer.showing]}{proviso}: see {listed(names, most=6)}."
    if names:
        return f"It could not be settled whether the two versions always agree: see {listed(names, most=6)}."
    limit = _limits(result)
    if result.can_change is None:
        agree = f"The two versions agree on every figure that they share{limit}{proviso}"
        return f"{agree}, but the verdict on a case may change, since {rules}."
    lone = {
        each.name: each.affects
        for each in result.changes
        if each.kind in ("added", "removed") and each.what in _DEFINING
    }
    are_helpers = all(set(affects) - lone.keys() for affects in lone.values())
    helpers = _comings_and_goings(result, _DEFINING, "the helper" if are_helpers else "the definition")
    aside = f"; {helpers}" * bool(helpers)
    return f"The two versions agree on every figure and verdict that they share{limit}{proviso}{aside}."


def _limits(result: DiffResult) -> str:
    """What the proof that nothing changes leaves open."""
    respelt = listed(result.answer.respelt, most=4) if result.answer.respelt else ""
    capitals = f", except that a case's own text may take other capitals, and so another order, in {respelt}"
    remarks = result.answer.remarks
    said = f", apart from what is said in {listed(remarks, most=4)}" if remarks else ""
    return ", wherever both give it a value" * result.answer.is_partial + said + capitals * bool(respelt)


def _assumed(result: DiffResult) -> list[str]:
    renamed = [each for each in result.changes if each.old_name and each.what in ("input", "unit")]
    return [f"{each.old_name} is now {each.name}" for each in renamed]


def _requirements_that_come_and_go(result: DiffResult) -> str:
    """One whose name has passed to another kind of statement is listed as changed."""
    parts = [_comings_and_goings(result, ("require",), "the requirement")]
    for each in result.changes:
        was, now = (text.startswith("require ") for text in (each.old or "", each.new or ""))
        if each.old and each.new and was != now and each.what != "reading":
            parts.append(f"{each.name} is {'now' if now else 'no longer'} a requirement")
    return " and ".join(filter(None, parts))


def _comings_and_goings(result: DiffResult, keywords: tuple[str, ...], noun: str) -> str:
    parts = []
    for kind in ("added", "removed"):
        if names := [each.name for each in result.changes if each.kind == kind and each.what in keywords]:
            parts.append(
                f"{noun}s {listed(names, most=4)} were {kind}" if names[1:] else f"{noun} {names[0]} was {kind}"
            )
    return " and ".join(parts)


def subject(change: Change) -> str:
    noun = NOUNS.get(change.what, change.what)
    if change.what in ("reading", "rulebook", EFFECTIVE_DATE) or " statement" in change.name:
        return "currency" if change.name.startswith("currency") else noun
    return f"{noun} {change.name}" + (f" (was {change.old_name})" if change.old_name else "")


def direction(change: Change) -> str | None:
    """Not of a requirement that is added or removed, which may only take the place of another."""
    return change.direction if change.old and change.new else None


def affected(change: Change) -> str:
    names = [name + (f" ({change.directions[name]})" if name in change.directions else "") for name in change.affects]
    return listed(names, most=200)


def witness_inputs(witness: Witness) -> list[str]:
    lines = []
    for name, given in witness.inputs.items():
        if isinstance(given, list):
            lines += [
                f"{name} row {at}: {', '.join(f'{field} {each}' for field, each in row.items())}"
                for at, row in enumerate(given[:_MOST_ROWS], 1)
            ]
            lines += [f"{name} has {len(given)} rows in all"] * (not 0 < len(given) <= _MOST_ROWS)
        else:
            lines.append(f"{name} = {given.text(20)}")
    return lines


def witness_source(witness: Witness) -> str:
    """Which of its figures are made up."""
    if witness.source is None:
        return "These figures are made up." if len(witness.inputs) > 1 else "This figure is made up."
    source = f'From the case "{witness.source}"'
    if not witness.made_up:
        return f"{source}."
    return (
        f"{source}, but for {listed(witness.made_up, most=6)}, which {'are' if witness.made_up[1:] else 'is'} made up."
    )
