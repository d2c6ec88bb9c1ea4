"""A value with its unit, as every result gives it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from annexure.errors import Problem, cite, listed
from annexure.rulebook.model import Declared, Rulebook
from annexure.values.collections import Items, Listed, Row, Value
from annexure.values.display import PLACES, show, show_entries, to_places, with_unit
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.numbers import midpoint
from annexure.values.units import PLAIN, Unit
from annexure.values.unknown import Cause

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Figure:
    """`value` is in base units: 2.5% is `Fraction(1, 40)`. `str()` shows it as the rulebook would write it."""

    raw: Value
    shown_in: Unit = PLAIN
    # The entries of a series whose unit has a measure for each key.
    parts: Mapping[Value, Figure] | None = field(default=None, compare=False)

    @property
    def value(self) -> Any:
        """A number is an `int` or a `Fraction`, a collection a tuple, and a series a dictionary."""
        return _plain(self.raw)

    @property
    def unit(self) -> str:
        """The base unit, which is empty for a plain number or a rate."""
        return str(self.shown_in.base)

    @property
    def exact(self) -> bool:
        return _is_exact(self.raw)

    @property
    def is_number(self) -> bool:
        return type(self.raw) in (int, Fraction, Inexact)

    @property
    def written(self) -> str | None:
        """As a case would give it, to the last digit; None for a fraction that no decimal equals."""
        if not self.is_number:
            return self.raw if isinstance(self.raw, str) else str(self.raw).lower()
        amount = self.value / self.shown_in.scale
        if 10**60 % amount.denominator or Decimal(digits := to_places(amount, 60)) != amount:
            return None
        return with_unit(digits, self.shown_in if self.shown_in.is_rate else PLAIN)

    def text(self, places: int = PLACES) -> str:
        if self.parts is not None:
            return show_entries(self.parts, lambda part: part.text(places))
        return show(self.raw, self.shown_in, places)

    def __str__(self) -> str:
        return self.text()

    def __float__(self) -> float:
        return float(self.raw if isinstance(self.raw, Inexact) else self.value)

    def __repr__(self) -> str:
        return f"<Figure {self}>"


def _plain(value: Value) -> Any:
    if isinstance(value, Lookup):
        return {key: _plain(each) for key, each in value.entries.items()}
    if isinstance(value, Items):
        return tuple(map(_plain, value))
    return midpoint(value) if isinstance(value, Inexact) else value


def _is_exact(value: Value) -> bool:
    if isinstance(value, Row):
        return all(map(_is_exact, value.fields.values()))
    if isinstance(value, Listed):
        return all(map(_is_exact, value.entries.values()))
    if isinstance(value, Items):
        return all(map(_is_exact, value))
    return not isinstance(value, Inexact)


def problems_of(rulebook: Rulebook, causes: Iterable[tuple[Cause, Declared | None]]) -> list[Problem]:
    """Why there is no answer, given each cause with what asked. Missing entries are grouped by input."""
    missing: dict[str, tuple[dict[str, Problem], dict[Declared, None]]] = {}
    faults: dict[Problem, None] = {}
    for cause, asker in causes:
        if cause.kind == "missing":
            entries, askers = missing.setdefault(cause.name, ({}, {}))
            entries.setdefault(cause.wanted, cause.problem)
            askers.update({asker: None} if asker else {})
        else:
            faults[_cited(cause.problem, asker)] = None
    grouped = [_missing(rulebook, name, entries, list(askers)) for name, (entries, askers) in missing.items()]
    return grouped + list(faults)[:_MOST_FAULTS]


def _cited(problem: Problem, asker: Declared | None) -> Problem:
    if problem.place and not problem.place.clause and asker:
        return replace(problem, place=replace(problem.place, clause=asker.clause))
    return problem


def _missing(rulebook: Rulebook, name: str, entries: dict[str, Problem], askers: list[Declared]) -> Problem:
    entry, first = rulebook.inputs[name], next(iter(entries.values()))
    needs = [asker.name + (f" ({cite(asker.clause)})" if asker.clause else "") for asker in askers]
    about = f" ({entry.caption.rstrip('.')})" if entry.caption else ""
    unit = entry.value.type.unit
    kind = "a table" if entry.columns else entry.type_text.replace(str(unit), unit.label)
    problem = Problem(
        f"missing input: {listed(list(entries), most=60)}",
        first.place,
        f"give {'it' if len(entries) == 1 else 'them'} in the case: `{entry.head}` is {kind}{about}",
        f"needed for {listed(needs)}" if needs else "",
        tuple(place for problem in entries.values() for place in problem.also)[:10],
    )
    return _cited(problem, askers[0] if askers else None)
