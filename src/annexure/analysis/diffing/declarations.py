"""Compares inputs, sets and units, whose meaning is in what they accept."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

from annexure.analysis.diffing.acceptance import bases_of, units_resized
from annexure.analysis.diffing.common import Pair
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.outcomes import Outcome, Showing, Witness, differ, showing_of
from annexure.analysis.diffing.sampling import Hints, Sampler
from annexure.analysis.diffing.spellings import moved_names
from annexure.analysis.evaluate import figure_of
from annexure.analysis.figures import Figure
from annexure.engine.backends.crossings import well_between
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Fault
from annexure.inputs.case import make_case
from annexure.rulebook import model
from annexure.rulebook.loading import read_formula
from annexure.rulebook.measures import Measures
from annexure.values.calendar import Month, add_days, add_months
from annexure.values.collections import Key, Value, as_exact
from annexure.values.display import reference, show
from annexure.values.numbers import Exact
from annexure.values.units import Unit


def constant_witness(pair: Pair) -> Witness | None:
    """For a set or a unit, or a statement that has become one."""
    was, now = pair.was, pair.now
    text = now.name
    if isinstance(was, model.LabelSet) and isinstance(now, model.LabelSet):
        odd = next(label for label in (*was.members, *now.members) if (label in was.members) != (label in now.members))
        text = f"{show(odd)} in {now.name}"
    outcomes = []
    for rulebook in pair[:2]:
        try:
            figure = figure_of(Evaluator(rulebook, {}), read_formula(rulebook, text))
            has_value = not hasattr(figure.raw, "causes")
            outcomes.append(
                Outcome(Figure(figure.raw, figure.shown_in.base)) if has_value else Outcome(status="no value")
            )
        except AnnexureError:
            outcomes.append(Outcome(status="refused"))
    return (
        Witness(text, {}, outcomes[0], outcomes[1], ({}, {}))
        if differ(outcomes[0], outcomes[1], pair.renames)
        else None
    )


def measure_witness(pair: Pair) -> Witness | None:
    """A key at which the unit stands for another measure, with a figure that the two then read differently."""
    was, now = pair.was, pair.now
    assert isinstance(was, model.UnitDefinition) and isinstance(now, model.UnitDefinition)
    for rulebook, measures in ((pair.old, was.measures), (pair.new, now.measures)):
        for key in measures.sample_keys() if measures else ():
            old, new = (_measure_at(each, key) for each in (was, now))
            if measures and old and new and old != new:
                plain = Witness(reference(now.name, key), {}, Outcome(status=old), Outcome(status=new), ({}, {}))
                return next(_read_differently(pair, rulebook, measures, key), plain)
    return None


def _read_differently(pair: Pair, rulebook: model.Rulebook, measures: Measures, key: Key) -> Iterator[Witness]:
    """A bare number is in its key's measure, so it stands for another figure once that has changed."""
    for name, entry in rulebook.inputs.items():
        fixed = measures.keys_in(entry, key)
        if not fixed or entry.columns or name not in pair.old.inputs or name not in pair.new.inputs:
            continue
        text = "1"
        given: Any = text
        for at, slot in reversed(list(enumerate(entry.indices))):
            given = {fixed[at] if at in fixed else next(_trial_values([slot]), "1"): given}
        (label, old), (other, new) = (_value_read(each, name, given) for each in (pair.old, pair.new))
        if str(old) != str(new):
            label = label or other
            cases, showing = ({name: given}, {name: given}), showing_of(old, new, pair.renames)
            yield Witness(label, {label: Figure(text)}, old, new, cases, (label,), showing=showing)


def _value_read(rulebook: model.Rulebook, name: str, given: Any) -> tuple[str, Outcome]:
    try:
        [(key, value)] = make_case(rulebook, {name: given}).inputs[name].values.items()
    except AnnexureError as error:
        return "", Outcome(status="refused", detail=error.problems[0].message)
    entry = rulebook.inputs[name]
    return reference(name, key), Outcome(Figure(value, rulebook.unit_shown(entry, entry.value, key)))


def _measure_at(entry: model.UnitDefinition, key: Key) -> str | None:
    """None for a key that is not of its indices."""
    if entry.measures is None:
        return "no measure"
    slots = entry.measures.indices
    if len(key) != len(slots) or any(
        isinstance(part, str) != (slot.type.family == "text") for slot, part in zip(slots, key, strict=True)
    ):
        return None
    try:
        return "*".join(sorted(str(Unit((power,))) for power in entry.measures.of(key).powers))
    except Fault:
        return "no measure"


def basis_witness(was: model.Input, now: model.Input) -> Witness | None:
    if bases_of(was) == bases_of(now):
        return None
    before, after = (Outcome(status=", ".join(each.basis) or "any basis") for each in (was, now))
    return Witness(f"the basis of {now.name}", {}, before, after, ({}, {}), showing=Showing.REFUSAL)


def _trial_values(slots: list[model.Slot]) -> Iterator[str]:
    """Text for a case: a plain value for each version, then each bound with its neighbours."""
    for slot in slots:
        limits = [each for other in slots if other.type.family == slot.type.family for each in _limits_of(other)]
        plain = [Sampler(Hints([]), number).value([slot]) for number in (0, 3)]
        values = [*plain, *limits, *(slot.type.labels or ())]
        if slot.type.family == "number":
            values += _numbers_around(sorted(set(map(as_exact, limits))), slot.type.unit.scale)
        else:
            # The calendar ends in 9999.
            with suppress(Fault):
                values += _periods_around(limits, plain[0])
        yield from filter(None, (Figure(value, slot.type.unit).written for value in values if value is not None))
        yield from {"financial_year": ["2015-16"], "text": ["other"]}.get(slot.type.kind, [])


def _limits_of(slot: model.Slot) -> Iterator[Value]:
    for _, limit in slot.bounds:
        yield from limit if isinstance(limit, tuple) else [limit]


def _numbers_around(ends: list[Exact], one: Fraction) -> list[Exact]:
    between = [well_between(a, b) for a, b in pairwise(ends)]
    return [*between, *(end + way * one for end in ends or [0] for way in (Fraction(1), Fraction(-1), Fraction(1, 2)))]


def _periods_around(limits: list[Value], plain: Value) -> Iterator[Value]:
    for end in limits:
        if isinstance(end, datetime.date):
            yield from (add_days(end, 1), add_days(end, -1))
        elif isinstance(end, Month):
            yield from (add_months(end, 1), add_months(end, -1))
    if isinstance(plain, datetime.date | Month):
        yield add_months(plain, 1)


def _samples(entries: tuple[model.Input, model.Input], suspects: list[str]) -> Iterator[Any]:
    """What a case might give for the input, with one thing varied at a time. Each of the `suspects` is tried too."""
    for entry in entries:
        slots = entry.columns or (*entry.indices, entry.value)
        plain = [next(_trial_values([slot]), "1") for slot in slots]
        for position, slot in enumerate(slots):
            others = [
                o
                for e in entries
                for at, o in enumerate(e.columns or (*e.indices, e.value))
                if (o.name == slot.name if e.columns else at == position)
            ]
            for text in [*dict.fromkeys(_trial_values(others)), *suspects, None]:
                texts = [*plain[:position], text, *plain[position + 1 :]]
                if entry.columns:
                    row = {column.name: each for column, each in zip(slots, texts, strict=True) if each is not None}
                    yield [row]
                    if set(entries[0].unique) != set(entries[1].unique):
                        yield [dict(zip((column.name for column in slots), plain, strict=True)), row]
                elif text is not None:
                    given: Any = texts.pop()
                    for key in reversed(texts):
                        given = {key: given}
                    yield given


def _reading(rulebook: model.Rulebook, entry: model.Input, given: Any, other: model.Input) -> Outcome:
    """A column that the `other` version lacks is no part of a difference in reading."""
    try:
        read = make_case(rulebook, {entry.name: given}).inputs[entry.name]
    except AnnexureError as error:
        return Outcome(status="refused", detail=error.problems[0].message)
    if entry.columns:
        row = read.rows[0].fields
        fields = {
            slot.name: show(row.get(slot.name, slot.default), slot.type.unit.base)
            for slot in entry.columns
            if slot.name in row or (slot.default is not None and slot.name in [each.name for each in other.columns])
        }
        cells = ", ".join(f"{name} {text}" for name, text in sorted(fields.items()))
        return Outcome(status=f"read as {cells or 'an empty row'}")
    key, value = next(iter(read.values.items()), ((), None))
    return Outcome(
        status=f"read as {show(value, entry.value.type.unit.base, 30)}"
        + (f" at {', '.join(map(show, key))}" if key else "")
    )


def input_witness(pair: Pair, effort: Effort) -> Witness | None:
    """Something that a case might give, which the two take differently."""
    was, now = pair.was, pair.now
    assert isinstance(was, model.Input) and isinstance(now, model.Input)
    amounts = [f"1 {unit}" for unit in units_resized(pair.old, pair.new, now)]
    for given in _samples((was, now), [*amounts, *moved_names(pair.old, pair.new, was, now)]):
        effort.spend(300)
        old, new = _reading(pair.old, was, given, now), _reading(pair.new, now, given, was)
        if old.status != new.status:
            cases, showing = ({was.name: given}, {now.name: given}), showing_of(old, new, pair.renames)
            if showing is Showing.MOVEMENT and _has_a_lone_default(was, now, given):
                showing = Showing.ABSENCE
            return Witness(
                now.name,
                {now.name: Figure(given if isinstance(given, str) else repr(given).replace("'", ""))},
                old,
                new,
                cases,
                (now.name,),
                showing=showing,
            )
    return None


def _has_a_lone_default(was: model.Input, now: model.Input, given: Any) -> bool:
    """Whether these rows leave out a column that only one version fills in."""
    filled = [{slot.name for slot in entry.columns if slot.default is not None} for entry in (was, now)]
    return isinstance(given, list) and any((filled[0] ^ filled[1]) - row.keys() for row in given)
