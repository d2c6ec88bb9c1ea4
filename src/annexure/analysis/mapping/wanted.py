"""What a rulebook could take from a file: its inputs, and the figures that a business may have worked out too."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

from annexure.analysis.mapping.words import Vocabulary, stems
from annexure.inputs.cases.claims import argument_types, indices_of
from annexure.inputs.wording.targets import target_of
from annexure.rulebook import types
from annexure.rulebook.model import Declared, Definition, Input, LabelSet, Rulebook, Slot


@dataclass(frozen=True, eq=False)
class Wanted:
    declared: Declared
    indices: tuple[Slot, ...]
    vocabulary: Vocabulary
    # Whether no other input has indices, so that a file with keys can only be meant for this one.
    is_only_indexed: bool
    is_money: bool
    # A plain number takes any unit. But a rulebook that gives money its unit elsewhere does not mean money by one.
    is_no_money: bool

    @property
    def name(self) -> str:
        return self.declared.name

    @property
    def input(self) -> Input | None:
        return self.declared if isinstance(self.declared, Input) else None

    @property
    def is_rate(self) -> bool:
        """A percentage, or any other number with no unit."""
        return self.input is not None and not self.input.columns and not self.input.value.type.unit.dimension

    @property
    def takes_figures(self) -> bool:
        entry = self.input
        return entry is None or (not entry.columns and entry.value.type.kind in ("number", "integer"))


def wanted_by(rulebook: Rulebook) -> list[Wanted]:
    inputs = list(rulebook.inputs.values())
    rarity, usual = _rarity(inputs), _usual_words(rulebook)
    figures = [entry for entry in rulebook.definitions.values() if _is_figure(rulebook, entry)]
    indexed = [entry for entry in inputs if entry.indices]
    money = [entry for entry in inputs if not entry.columns and target_of(rulebook, entry.value).currency]
    found = []
    for entry in (*inputs, *figures):
        indices = indices_of(rulebook, entry)
        own = [word for slot in indices for word in stems(f"{slot.name} {slot.type.set_name or ''}")]
        vocabulary = Vocabulary(entry.name, entry.description, rarity, [*usual, *own])
        is_plain = isinstance(entry, Input) and not entry.columns and not entry.value.type.unit.powers
        found.append(Wanted(entry, indices, vocabulary, indexed == [entry], entry in money, is_plain and bool(money)))
    return found


def _rarity(inputs: list[Input]) -> dict[str, float]:
    """A word that describes several inputs says less of each."""
    uses = Counter(word for entry in inputs for word in set(stems(entry.description)))
    return {word: count**-0.5 for word, count in uses.items()}


def _usual_words(rulebook: Rulebook) -> list[str]:
    subjects = [rulebook.title, *(each.description for each in rulebook.every(LabelSet))]
    return [word for text in subjects for word in stems(text)]


def _is_figure(rulebook: Rulebook, entry: Definition) -> bool:
    """A number that a sheet could hold. A function, or a library's constant, is not the business's own figure."""
    if (entry.parameters and not entry.square) or entry.file.startswith("common/"):
        return False
    kind = rulebook.checker.signature((entry.name, argument_types(entry, indices_of(rulebook, entry)))).result
    return isinstance(kind, types.Scalar) and (kind.family == "number" or kind == types.UNKNOWN)
