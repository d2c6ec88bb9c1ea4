"""What a figure must be in: its unit, and all else that says which wording fits it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

from annexure.errors import Fault
from annexure.inputs.wording import lexicon
from annexure.inputs.wording.words import Kind, Word, words_in
from annexure.rulebook.model import Declared, Input, Rulebook, Slot, UnitDefinition
from annexure.values.collections import Key
from annexure.values.units import BASIS_POINT, DOLLARS, PERCENT, NamedUnit, Unit

# The first release read `A$` and `AUD` as `$`, so a rulebook that names no currency still does.
USUAL_DOLLAR = "AUD"
_INDEX_PERIODS = {"date": "day", "month": "month", "quarter": "quarter", "year": "year", "financial_year": "year"}
_MONEY = {*lexicon.CURRENCIES.values(), *lexicon.HUNDREDTHS.values()}


@dataclass(frozen=True, eq=False)
class Target:
    """`declared` is the unit as the rulebook has it, with the measures of this figure's key."""

    rulebook: Rulebook
    declared: Unit
    name: str = ""
    description: str = ""
    indices: tuple[Slot, ...] = ()
    bases: tuple[str, ...] = ()
    # Wording already understood, for a column that repeats it.
    factors: dict[str, tuple[Fraction, list[Fault]]] = field(default_factory=dict, init=False, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Target, (self.rulebook, self.declared, self.name, self.description, self.indices, self.bases)

    @cached_property
    def unit(self) -> Unit:
        """With each measure in place of a unit that varies."""
        return self.declared.measured(dict(self.declared.measures))

    @cached_property
    def unmeasured(self) -> Target:
        return replace(self, declared=self.declared.shown_as({}))

    @cached_property
    def _bases(self) -> set[str]:
        return {base for named, _ in self.unit.powers for base, _ in named.dimension}

    @cached_property
    def _units(self) -> list[NamedUnit]:
        """Those that could be part of this unit come first."""
        units = [*(named for named, _ in self.unit.powers), *self.rulebook.units.values()]
        return sorted(dict.fromkeys(units), key=lambda named: not self.concerns(named))

    def concerns(self, named: NamedUnit) -> bool:
        return all(base in self._bases for base, _ in named.dimension)

    @cached_property
    def names(self) -> frozenset[str]:
        near = (
            named.name
            for named in self._units
            if named.name.isidentifier() and named.dimension and self.concerns(named)
        )
        return own_unit_names(self.rulebook).union(near)

    @cached_property
    def currency(self) -> NamedUnit | None:
        """The base unit of the money that the figure is in."""
        found = (base for base, power in self.unit.dimension if power > 0 and lexicon.meaning_of(base) in _MONEY)
        return next(map(NamedUnit.base, found), None)

    @cached_property
    def index_period(self) -> str | None:
        """The shortest period among the indices."""
        kinds = {slot.type.kind for slot in self.indices}
        return next((period for kind, period in _INDEX_PERIODS.items() if kind in kinds), None)

    @cached_property
    def stated_per(self) -> set[str]:
        """What its name or description says that each figure is for, as in "per day" or `daily_charge`."""
        found = self._after({"per", "/"})
        if not self.unit.is_rate:
            found |= {word.meaning for word in words_in(self.name, self.names) if word.kind is Kind.ADJECTIVE}
        return found

    @cached_property
    def could_be_per(self) -> set[str]:
        """The same, with what they or its indices only suggest."""
        adjectives = {word.meaning for word in self._words if word.kind is Kind.ADJECTIVE}
        indices = {part for slot in self.indices for part in slot.name.casefold().split("_")} - lexicon.PERIODS.keys()
        return self._after({"per", "/", "a", "an", "each", "one"}) | adjectives | indices | {self.index_period or ""}

    @cached_property
    def _words(self) -> tuple[Word, ...]:
        return words_in(f"{self.name}, {self.description[:2000]}", self.names)

    def _after(self, leads: set[str]) -> set[str]:
        pairs = zip(self._words, self._words[1:], strict=False)
        return {word.meaning for lead, word in pairs if lead.text.casefold() in leads}

    def resolve(self, word: Word) -> NamedUnit | None:
        """The rulebook's unit that a word means."""
        if word.kind is Kind.RATE and word.text not in self.rulebook.declared:
            return PERCENT if word.meaning == "%" else BASIS_POINT
        lower, meanings = word.text.casefold(), self._meanings(word)
        found = [named for named in self._units if named.name == word.text]
        found += [named for named in self._units if named.name.casefold() in (lower, lower.removesuffix("s"))]
        found += [named for named in self._units if lexicon.meaning_of(named.name) in meanings]
        if word.kind is Kind.HUNDREDTH:
            found += self._hundredths(word)
        return next((named for named in found if self.concerns(named)), found[0] if found else None)

    def _meanings(self, word: Word) -> set[str]:
        """`$` and the code of the rulebook's dollar mean one another."""
        if word.meaning == (self.rulebook.currency or USUAL_DOLLAR):
            return {word.meaning, "$"}
        if word.meaning == "$" and self.rulebook.currency:
            return {"$", self.rulebook.currency}
        return {word.meaning}

    def _hundredths(self, word: Word) -> list[NamedUnit]:
        wholes = ("GBP",) if word.meaning == "penny" else ("$", "EUR", *DOLLARS)
        return [
            NamedUnit(word.text, named.scale / 100, named.dimension)
            for named in self._units
            if lexicon.meaning_of(named.name) in wholes
        ]


def own_unit_names(rulebook: Rulebook) -> frozenset[str]:
    """The library's units are left out, so that taking them in does not make a unit of every `Year` or `m`."""
    if own_unit_names not in rulebook.derived:
        own = (entry.name for entry in rulebook.every(UnitDefinition) if not entry.file.startswith("common/"))
        rulebook.derived[own_unit_names] = frozenset(own)
    names: frozenset[str] = rulebook.derived[own_unit_names]
    return names


def target_of(rulebook: Rulebook, slot: Slot, key: Key | None = None) -> Target:
    """For one figure of an input. With no key, a unit that varies stays as declared. Raises `Fault`."""
    entry = _owner(rulebook, slot)
    if entry is None:
        return target_in(rulebook, slot.type.unit)
    measures = rulebook.measures_at(entry, slot, key) if key is not None and slot.type.unit.varies else {}
    known: dict[object, Target] = rulebook.derived.setdefault(Target, {})
    if (identity := (entry.name, slot.name, *measures.items())) not in known:
        unit, description = slot.type.unit, "" if entry.columns else entry.description
        indices = entry.columns or entry.indices
        known[identity] = Target(rulebook, unit.shown_as(measures), slot.name, description, indices, entry.basis)
    return known[identity]


def target_in(rulebook: Rulebook, unit: Unit, about: Declared | None = None, indices: tuple[Slot, ...] = ()) -> Target:
    """For a figure that is no input."""
    name, description = (about.name, about.description) if about else ("", "")
    return Target(rulebook, unit, name, description, indices)


def _owner(rulebook: Rulebook, slot: Slot) -> Input | None:
    if _owner not in rulebook.derived:
        inputs = rulebook.inputs.values()
        rulebook.derived[_owner] = {id(each): entry for entry in inputs for each in (entry.value, *entry.columns)}
    entry: Input | None = rulebook.derived[_owner].get(id(slot))
    return entry
