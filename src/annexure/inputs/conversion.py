"""Turns a cell into a value of a declared type. Every input, from any source, comes through here."""

from __future__ import annotations

import datetime
import numbers
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

from annexure.errors import Fault, listed, suggest
from annexure.inputs import periods
from annexure.inputs.cells import Broken, Cell, Marked, is_blank
from annexure.inputs.numerals import read_numeral
from annexure.inputs.unit_text import exact_factor
from annexure.rulebook import nodes
from annexure.rulebook.model import Rulebook, Slot
from annexure.rulebook.types import Scalar
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.labels import fold, plain
from annexure.values.numbers import Exact, from_decimal, tidy
from annexure.values.units import MILLION_DOLLARS

_FIGURES = ("number", "integer")
_SEVERAL = (dict, list, tuple, set)
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1"), True) | dict.fromkeys(("false", "no", "n", "f", "0"), False)


def broken(value: Any) -> Broken | None:
    if isinstance(value, str) and value.startswith("#") and (value[-1] in "!?" or not value.strip("#")):
        return Broken(
            f"this cell holds the spreadsheet error {value[:20]}", "mend the formula behind it, and save again"
        )
    return value if isinstance(value, Broken) else None


class Converter:
    """One for each case, as it remembers how free text was first spelt."""

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self._spellings: dict[str, str] = {}
        self._sets: dict[str | None, dict[Value, Value]] = {}
        self._factors: dict[tuple[str, str], Fraction] = {}

    @cached_property
    def _rulebook_labels(self) -> set[str]:
        formulas = [formula for entry in self.rulebook.declared.values() for formula in entry.formulas()]
        labels = [part.value for formula in formulas for part in nodes.walk(formula) if isinstance(part, nodes.Literal)]
        for entry in self.rulebook.inputs.values():
            limits = [bound.limit for slot in (entry.value, *entry.columns) for bound in slot.bounds]
            labels += [label for limit in limits for label in (limit if isinstance(limit, tuple) else [limit])]
        return {label for label in labels if isinstance(label, str)}

    @cached_property
    def _folded_labels(self) -> dict[str, str]:
        return {fold(label): label for label in sorted(self._rulebook_labels)}

    def is_rulebook_label(self, text: str) -> bool:
        return fold(text) in self._folded_labels

    def value(self, cell: Cell, slot: Slot) -> Value:
        """None for a blank. Raises `Fault`."""
        raw, kind = cell.value, slot.type
        if is_blank(raw, kind.kind == "text") and not (kind.labels and raw in kind.labels):
            return None
        value = self.typed(cell, kind)
        if slot.bounds and not slot.admits(value):
            raise Fault(
                f"{show(value, kind.unit, 15)} is out of bounds", f"the rulebook requires a value {slot.bounds_text}"
            )
        return value

    def typed(self, cell: Cell, kind: Scalar) -> Value:
        raw = cell.value
        if type(raw) is str and raw[-1:].isdigit() and kind.kind in _FIGURES and not kind.labels:
            return self._number(cell, kind)
        if flaw := broken(raw):
            raise Fault(*flaw)
        if isinstance(raw, _SEVERAL) and not isinstance(raw, Marked):
            raise Fault("a single value belongs here, not a list or a table", "check the number of indices")
        if kind.kind in periods.READERS:
            return periods.READERS[kind.kind](raw, cell.style.dates)
        if kind.kind == "flag":
            if fold(cell.written) not in _FLAGS:
                raise Fault(f"`{cell.written}` is neither true nor false", "write true, false, yes or no")
            return _FLAGS[fold(cell.written)]
        value = self._text(cell, kind) if kind.kind == "text" else self._number(cell, kind)
        return self._label(value, kind) if kind.labels else value

    def _label(self, value: Value, kind: Scalar) -> Value:
        labels = kind.labels or ()
        if kind.set_name not in self._sets:
            self._sets[kind.set_name] = {fold(label) if isinstance(label, str) else label: label for label in labels}
        found = self._sets[kind.set_name].get(fold(value) if isinstance(value, str) else value)
        if found is None:
            choices = f"use {listed([show(label) for label in labels], 'or')}"
            remedy = suggest(str(value), map(str, labels), choices, '"')
            raise Fault(f"{show(value)[:80]} is not in the set `{kind.set_name}`", remedy)
        return found

    def _text(self, cell: Cell, kind: Scalar) -> str:
        text = cell.value if isinstance(cell.value, str) else cell.written
        if kind.labels or text in self._rulebook_labels:
            return text
        # Otherwise "aud " in a file would silently fail to equal "AUD" in a formula.
        return self._folded_labels.get(fold(text)) or self._spellings.setdefault(fold(text), plain(text))

    def _number(self, cell: Cell, kind: Scalar) -> Exact:
        number, written_unit = _numeral(cell)
        unit, factor = kind.unit, cell.style.factor
        if written_unit == "$" and factor is not None and unit.dimension:
            # A currency format puts `$` before figures that the header says are in thousands.
            self._factor(written_unit, kind)
        elif written_unit == "$" and MILLION_DOLLARS in dict(unit.powers) and cell.style.in_file:
            message = f"`{cell.written}` can be read two ways: as dollars, or as millions like the rest of this input"
            raise Fault(message, 'add `unit = "$"` or `unit = "$m"` beside the file\'s path in the case')
        elif written_unit:
            factor = self._factor(written_unit, kind)
        elif factor is None and unit.is_rate and number:
            remedy = f'write "{cell.written}%" or "{cell.written} bp"'
            if cell.style.in_file:
                remedy += ', put (%) in the header, or add `unit = "%"` beside the file\'s path in the case'
            raise Fault(f"the rate {cell.written} has no unit, so it can be read more than one way", remedy)
        factor = unit.scale if factor is None else factor
        value = number if factor.numerator == factor.denominator else tidy(number * factor)
        if kind.kind == "integer" and not isinstance(value, int):
            raise Fault(f"`{cell.written}` is not a whole number", "give a whole number")
        return value

    def _factor(self, text: str, kind: Scalar) -> Fraction:
        key = text, str(kind.unit)
        if key not in self._factors:
            self._factors[key] = exact_factor(text, kind.unit, self.rulebook.units)
        return self._factors[key]


def _numeral(cell: Cell) -> tuple[Exact, str]:
    raw = cell.value
    if isinstance(raw, str):
        return read_numeral(raw, cell.style.decimal, cell.style.in_file)
    if isinstance(raw, Marked):
        return from_decimal(raw.number), raw.unit
    if isinstance(raw, bool) or not isinstance(raw, Decimal | numbers.Real):
        why = "; the spreadsheet has made a date of it" if isinstance(raw, datetime.date) and cell.style.in_file else ""
        raise Fault(f"`{cell.written}` is not a number{why}", "write it in digits, such as 1234.5")
    if isinstance(raw, numbers.Rational):
        return tidy(Fraction(int(raw.numerator), int(raw.denominator))), ""
    # A float stands for the shortest decimal that gives it, which is what was typed.
    return from_decimal(Decimal(str(raw))), ""
