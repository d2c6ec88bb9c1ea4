"""Inputs on which two versions may differ, from Z3's example of a case that a proof could not close.

They are only clues, since the example may give a sum or a logarithm a value that it cannot have.
"""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy

from annexure.analysis.diffing.common import NEW, Common
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs.cases import Case, Cases
from annexure.analysis.diffing.proofs.collections import coded
from annexure.analysis.diffing.proofs.proof import BEYOND, is_same_kind
from annexure.analysis.diffing.proofs.symbols import decoded, unknowns_in
from annexure.analysis.diffing.proofs.unknowns import Method
from annexure.rulebook import model, types
from annexure.values.collections import Key, Value
from annexure.values.display import magnitude
from annexure.values.symbolic import rational

if TYPE_CHECKING:
    from annexure.analysis.diffing.proofs.smt import Question

_YEARS = 1990, 2060
_PERIODS = {
    "year": _YEARS,
    "financial_year": _YEARS,
    "month": tuple(12 * year for year in _YEARS),
    "quarter": tuple(12 * year for year in _YEARS),
    "date": tuple(datetime.date(year, 1, 1).toordinal() for year in _YEARS),
}
_DECIMALS = (0, 2, 4, 8, 12)


@dataclass
class Clue:
    """Values go by the side and the name that it gives them; None is one that is left out.

    Each of the `indices` is a number, to be decoded once its type is known, or a table's name and a row from 0.
    """

    indices: list[Fraction | tuple[str, int]] = field(default_factory=list)
    values: dict[tuple[int, str, Key], Value] = field(default_factory=dict)
    tables: dict[tuple[int, str], list[dict[str, Value]]] = field(default_factory=dict)


def clues(common: Common, name: str, effort: Effort) -> Iterator[Clue]:
    """Tables are first of any length. If there are any, they are then given one row, then two."""
    if not is_same_kind(common.pair(name)):
        return
    has_tables = False
    for rows in range(3):
        try:
            for case in Cases(common, name, Method(expands=True, rows=rows), effort):
                has_tables |= any(each.reads.met_table for each in case.algebras)
                if has_tables and not rows:
                    break
                for facts in case.ways_to_differ():
                    if example := case.path.knowledge.solver.example([*case.path.facts, *facts]):
                        yield _Reader(common, name, case, example).clue()
        except BEYOND:
            pass
        if not has_tables:
            return


class _Reader:
    def __init__(self, common: Common, name: str, case: Case, example: Question) -> None:
        self._books, self._name, self._case, self._example = common.books, name, case, example
        self._reads = [
            (side, self._books[side].inputs[own], key, value)
            for side, algebra in enumerate(case.algebras)
            for (own, key), value in algebra.reads.figures.items()
            if own in self._books[side].inputs and not _is_of_any_item((*key, coded(value)))
        ]

    def clue(self) -> Clue:
        self._make_plain()
        clue, rows = Clue(), dict[Any, tuple[str, int]]()
        for side, entry, key, value in self._reads:
            if isinstance(value, tuple):
                rows |= {row: (entry.name, at) for at, row in enumerate(value)}
                clue.tables[side, entry.name] = [self._record(entry, row) for row in value]
            elif not entry.columns and (found := self._value(value, entry.value.type)) is not None:
                clue.values[side, entry.name, self._key(entry, key)] = found
        for side, algebra in enumerate(self._case.algebras):
            for name, key in algebra.reads.absent:
                clue.values[side, name, self._key(self._books[side].inputs[name], key)] = None
        clue.indices = [rows.get(part) or self._example.value(coded(part)) for part in self._case.key]
        return clue

    def _value(self, expression: Any, kind: types.Type) -> Value:
        return decoded(self._example.value(coded(expression)), kind)

    def _key(self, entry: model.Input, key: tuple[Any, ...]) -> Key:
        return tuple(self._value(part, slot.type) for part, slot in zip(key, entry.indices, strict=False))

    def _cells(self, entry: model.Input, row: Any) -> Mapping[model.Slot, Any]:
        fields = {ref: value for algebra in self._case.algebras for ref, value in algebra.reads.fields.items()}
        return {slot: fields[row, slot.name] for slot in entry.columns if (row, slot.name) in fields}

    def _record(self, entry: model.Input, row: Any) -> dict[str, Value]:
        return {slot.name: self._value(cell, slot.type) for slot, cell in self._cells(entry, row).items()}

    def _make_plain(self) -> None:
        """Likely sizes, and then decimals that can be typed, as far as the case allows."""
        keys, values = dict[Any, types.Scalar](), dict[Any, types.Scalar]()
        for _, entry, key, value in self._reads:
            keys |= {part: slot.type for part, slot in zip(key, entry.indices, strict=False)}
            for row in value if isinstance(value, tuple) else ():
                values |= {cell: slot.type for slot, cell in self._cells(entry, row).items()}
            values |= {} if entry.columns else {value: entry.value.type}
        is_square = self._books[NEW].declared[self._name].square
        indices = {coded(part): types.INTEGER if is_square else types.NUMBER for part in self._case.key}
        unknowns = {each: kind for each, kind in (indices | keys | values).items() if not coded(each).is_number}
        wishes = [wish for each, kind in unknowns.items() for wish in self._wishes(each, kind)]
        if not self._example.prefer(*wishes):
            for wish in wishes:
                self._example.prefer(wish)
        for each, kind in unknowns.items():
            if kind.family == "number" and not each.is_integer:
                self._fix(each, Fraction(1, 100) if kind.unit.is_rate else kind.unit.scale)

    def _wishes(self, unknown: Any, kind: types.Scalar) -> list[Any]:
        theory = self._example.theory
        value = theory.number(unknown)
        found = [value == theory.whole(unknown)] * (types.is_whole(kind) and not unknown.is_integer)
        if kind.kind in _PERIODS:
            return [*found, value >= _PERIODS[kind.kind][0], value <= _PERIODS[kind.kind][1]]
        if kind.family != "number":
            return found
        return [*found, value > 0, 5 * value <= 1] if kind.unit.is_rate else [*found, value > 0]

    def _fix(self, unknown: Any, one: Fraction) -> None:
        """A round number is tried first, as it leaves a short decimal when another unknown is divided by it."""
        example, theory = self._example, self._example.theory
        value, near = theory.number(unknown), example.value(unknown) or one
        size = Fraction(10) ** magnitude(near) * (1 if near > 0 else -1)
        rounds = sorted((size * each for each in (1, 2, 5, 10)), key=lambda each: abs(each - near))[:2]
        if any(example.prefer(value == theory.number(rational(each))) for each in rounds):
            return
        for places in _DECIMALS:
            steps = unknown * rational(10**places / one)
            if example.prefer(theory.number(steps) == theory.whole(steps)):
                break
        example.prefer(value == theory.number(rational(example.value(unknown))))


def _is_of_any_item(parts: tuple[Any, ...]) -> bool:
    symbols = (each for part in parts for each in unknowns_in(part) if isinstance(each, sympy.Symbol))
    return any(each.name.startswith("item ") for each in symbols)
