"""Turns a cell into a value of a declared type. Every input, from any source, comes through here."""

from __future__ import annotations

import datetime
import numbers
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from annexure.errors import Fault, Problem, listed, suggest
from annexure.inputs.cells import periods
from annexure.inputs.cells.cell import Broken, Cell, Marked, Style, is_blank
from annexure.inputs.cells.numerals import read_numeral
from annexure.inputs.wording.phrases import is_currency
from annexure.inputs.wording.targets import Target, target_in, target_of
from annexure.inputs.wording.understanding import exact_factor
from annexure.rulebook import nodes
from annexure.rulebook.model import Remark, Rulebook, Slot, UnitDefinition
from annexure.rulebook.types import Scalar
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.labels import fold, plain
from annexure.values.numbers import Exact, from_decimal, tidy
from annexure.values.units import MONEY_UNITS

_FIGURES = ("number", "integer")
_MOST_REMEMBERED = 100_000
_SEVERAL = (dict, list, tuple, set)
_FLAGS = dict.fromkeys(("true", "yes", "y", "t", "1"), True) | dict.fromkeys(("false", "no", "n", "f", "0"), False)
_STATUS_FLAG = re.compile(r"[(\[]?([bcdefnprsuz]{1,3})[)\]]?")
# Outside a file that is known to have flags, these could be no unit or scale.
_PLAIN_FLAG = re.compile(r"[(\[]?([efr]|rev|prov|est)\.?[)\]]?|(\*{1,3}|[†‡])")
# After a letter, a raised 2 or 3 is a power.
_FOOTNOTE = re.compile(r"(?:(?<![^\W\d])[²³]|[¹⁴-⁹])(?:,? ?[⁰¹²³⁴-⁹])*$")


class NoUnit(Fault):
    """A rate without `%` or `bp`. A file that has one has many, so they are told together."""


def broken(value: Any) -> Broken | None:
    if isinstance(value, str) and value.startswith("#") and (value[-1] in "!?" or not value.strip("#")):
        return Broken(
            f"this cell holds the spreadsheet error {value[:20]}", "mend the formula behind it, and save again"
        )
    return value if isinstance(value, Broken) else None


class _Column(NamedTuple):
    """What the texts of a column have come to so far. A long one has far fewer texts than cells."""

    slot: Slot
    style: Style
    values: dict[str, Value]


class Converter:
    """One for each case, as it remembers how free text was first spelt."""

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        self._spellings: dict[str, str] = {}
        self._sets: dict[str | None, dict[Value, Value]] = {}
        self._doubts: dict[tuple[object, ...], tuple[Problem, set[Any]]] = {}
        self._doubted = 0
        self._columns: dict[str, _Column] = {}

    @cached_property
    def rulebook_labels(self) -> set[str]:
        return self._labels(with_prose=True)

    @cached_property
    def matched_labels(self) -> set[str]:
        """Folded, and less the words that are only printed. A note's "Total" must not make data of a row of totals."""
        return set(map(fold, self._labels(with_prose=False)))

    def _labels(self, with_prose: bool) -> set[str]:
        """Kept with the rulebook, since finding them walks every formula and `diff` reads hundreds of small cases."""
        known: dict[bool, set[str]] = self.rulebook.derived.setdefault(Converter._labels, {})
        if with_prose not in known:
            known[with_prose] = self._gathered_labels(with_prose)
        return known[with_prose]

    def _gathered_labels(self, with_prose: bool) -> set[str]:
        labels: list[Value] = []
        for entry in self.rulebook.declared.values():
            parts = [part for formula in entry.formulas() for part in nodes.walk(formula)]
            prose = [part.operands[0] for part in parts if isinstance(part, nodes.BuiltinCall) and part.tag == "stop"]
            prose += entry.parts if isinstance(entry, Remark) else ()
            printed = Counter(part.value for part in prose if isinstance(part, nodes.Literal) and not with_prose)
            labels += Counter(part.value for part in parts if isinstance(part, nodes.Literal)) - printed
        for entry in self.rulebook.inputs.values():
            limits = [bound.limit for slot in (entry.value, *entry.columns) for bound in slot.bounds]
            labels += [label for limit in limits for label in (limit if isinstance(limit, tuple) else [limit])]
        for unit in self.rulebook.every(UnitDefinition):
            labels += unit.measures.mentioned if unit.measures else ()
        return {label for label in labels if isinstance(label, str)}

    @cached_property
    def _folded_labels(self) -> dict[str, str]:
        return {fold(label): label for label in sorted(self.rulebook_labels)}

    @property
    def warnings(self) -> list[Problem]:
        """Figures that were read, but that a person should look at. Those of one kind in one file are told once."""
        return [
            replace(first, message=f"{first.message} (and {len(cells) - 1:,} more like it)")
            if len(cells) > 1
            else first
            for first, cells in self._doubts.values()
        ]

    def _doubt(self, kind: str, cell: Cell, target: Target, fault: Fault) -> None:
        self._doubted += 1
        if (key := (kind, cell.origin, target.name)) not in self._doubts:
            lead = f"{target.name}: " if target.name else ""
            self._doubts[key] = Problem(lead + fault.message, cell.place, fault.remedy), set()
        self._doubts[key][1].add(cell.at)

    def is_rulebook_label(self, text: str) -> bool:
        return fold(text) in self.matched_labels

    def value(self, cell: Cell, slot: Slot) -> Value:
        """None for a blank. Raises `Fault`."""
        raw, style = cell.value, cell.style
        if type(raw) is not str or not style.in_file:
            return self._value(cell, slot)
        last = self._columns.get(slot.name)
        if last is None or last.slot is not slot or last.style is not style:
            last = self._columns[slot.name] = _Column(slot, style, {})
        if (value := last.values.get(raw)) is None:
            doubted = self._doubted
            value = self._value(cell, slot)
            # Each doubtful cell is counted, so it must come through again.
            if doubted == self._doubted and len(last.values) < _MOST_REMEMBERED:
                last.values[raw] = value
        return value

    def _value(self, cell: Cell, slot: Slot) -> Value:
        raw, kind = cell.value, slot.type
        if is_blank(raw, kind.kind == "text") and not (kind.labels and raw in kind.labels):
            return None
        value = self.typed(cell, kind, slot)
        if slot.bounds and not slot.admits(value):
            unit = cell.style.target.declared if cell.style.target else kind.unit
            limits = slot._replace(type=replace(kind, unit=unit)).bounds_text
            raise Fault(f"{show(value, unit, 15)} is out of bounds", f"the rulebook requires a value {limits}")
        return value

    def key(self, cell: Cell, slot: Slot) -> Value:
        if is_blank(cell.value, True) and cell.value not in (slot.type.labels or ()):
            raise Fault(f"there is no {slot.name} here", "fill it in, or remove the value beside it")
        try:
            return self.typed(cell, slot.type)
        except Fault:
            if (named := self.named_key(cell.value, slot)) is not None:
                return named
            if isinstance(cell.value, str) and (slot.name, fold(cell.value)) in self._named_keys:
                message = f"the rulebook calls more than one {slot.name} `{cell.written}`"
                raise Fault(message, "give its number") from None
            raise

    def named_key(self, text: object, slot: Slot) -> Value:
        """The numbered key that the rulebook's `label` statements call by this name, if there is just one."""
        keys = self._named_keys.get((slot.name, fold(text)), ()) if isinstance(text, str) else ()
        return next(iter(keys)) if len(keys) == 1 and slot.type.family == "number" else None

    @cached_property
    def _named_keys(self) -> dict[tuple[str, str], set[Value]]:
        found: dict[tuple[str, str], set[Value]] = {}
        for (index, _), names in self.rulebook.labels.items():
            for key, name in names.items():
                found.setdefault((index, fold(name)), set()).add(key)
        return found

    def typed(self, cell: Cell, kind: Scalar, slot: Slot | None = None) -> Value:
        raw = cell.value
        if type(raw) is str and raw[-1:].isdigit() and kind.kind in _FIGURES and not kind.labels:
            return self._number(cell, kind, slot)
        if flaw := broken(raw):
            raise Fault(*flaw)
        if isinstance(raw, _SEVERAL) and not isinstance(raw, Marked):
            raise Fault("a single value belongs here, not a list or a table", "check the number of indices")
        if kind.kind in periods.READERS:
            return _period(cell, kind.kind)
        if kind.kind == "flag":
            if fold(cell.written) not in _FLAGS:
                raise Fault(f"`{cell.written}` is neither true nor false", "write true, false, yes or no")
            return _FLAGS[fold(cell.written)]
        value = self._text(cell, kind) if kind.kind == "text" else self._number(cell, kind, slot)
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
        if kind.labels or text in self.rulebook_labels:
            return text
        # Otherwise "aud " in a file would silently fail to equal "AUD" in a formula.
        folded = (spelt := plain(text)).casefold()
        return self._folded_labels.get(folded) or self._spellings.setdefault(folded, spelt)

    def _target(self, cell: Cell, kind: Scalar, slot: Slot | None) -> Target:
        if cell.style.target:
            return cell.style.target
        return target_of(self.rulebook, slot) if slot else target_in(self.rulebook, kind.unit)

    def _number(self, cell: Cell, kind: Scalar, slot: Slot | None) -> Exact:
        number, written_unit = _numeral(cell)
        factor = cell.style.factor
        # 10³ is no 10 with a footnote.
        if written_unit and cell.style.in_file and number != 10 and (mark := _FOOTNOTE.search(written_unit)):
            written_unit = written_unit[: mark.start()].strip()
            fault = Fault(f"`{cell.written}` was read as a figure with a footnote mark", "see what the footnote says")
            self._doubt("footnote", cell, self._target(cell, kind, slot), fault)
        if written_unit:
            factor = self._own_factor(cell, written_unit, self._target(cell, kind, slot))
        if factor is None and kind.unit.is_rate and number:
            remedy = f'write "{cell.written}%" or "{cell.written} bp"'
            if cell.style.in_file:
                remedy += ', or put (%) in the header, or add `unit = "%"` beside the file\'s path in the case'
            raise NoUnit(f"the rate {cell.written} has no unit, so it can be read more than one way", remedy)
        factor = kind.unit.scale if factor is None else factor
        value = number if factor.numerator == factor.denominator else tidy(number * factor)
        if kind.kind == "integer" and not isinstance(value, int):
            raise Fault(f"`{cell.written}` is not a whole number", "give a whole number")
        return value

    def _own_factor(self, cell: Cell, text: str, target: Target) -> Fraction | None:
        """For a number with words of its own."""
        stated = cell.style.factor
        if cell.style.in_file and (flag := _flag(text, cell, target)):
            message = f"`{cell.written}` was read as a figure with its publisher's flag `{flag}`"
            self._doubt(
                f"flag {flag}", cell, target, Fault(message, "see what the flag means, such as an estimate or a break")
            )
            return stated
        if (
            cell.style.in_file
            and text.strip("()[]") in ("p", "c")
            and (stated or target.unit.scale) >= 1000
            and target.currency
        ):
            message = f"`{cell.written}` can be read two ways: in hundredths, or as a figure with a publisher's flag"
            raise Fault(message, "take the letter out, or write the unit in full")
        if text not in target.factors:
            doubts: list[Fault] = []
            target.factors[text] = exact_factor(text, target, doubts), doubts
        factor, doubts = target.factors[text]
        for doubt in doubts:
            self._doubt(doubt.message, cell, target, doubt)
        if is_currency(text) and target.unit.dimension:
            return self._signed_factor(cell, factor, target)
        if not target.unit.powers and factor < 1 and stated != factor:
            read = show(_numeral(cell)[0] * factor)
            message = f"`{cell.written}` is a rate, but the rulebook takes a plain number, so it was read as {read}"
            self._doubt(
                "rate",
                cell,
                target,
                Fault(message, "if an index or a count is meant, give that; otherwise write it as a decimal"),
            )
        return factor

    def _signed_factor(self, cell: Cell, own: Fraction, target: Target) -> Fraction:
        """A currency format puts `$` before figures that the header says are in thousands."""
        if cell.style.factor is not None:
            if cell.style.factor * 100 == own:
                message = f"`{cell.written}` has a currency sign, but was read in hundredths, as its header says"
                self._doubt("sign", cell, target, Fault(message, "check which is right"))
            return cell.style.factor
        for named, power in target.unit.powers if cell.style.in_file else ():
            if power > 0 and named.name in MONEY_UNITS and named.scale > 1:
                sign = named.name[0]
                message = (
                    f"`{cell.written}` can be read two ways: in {sign}, or in {named.name} like the rest of this input"
                )
                raise Fault(
                    message, f'add `unit = "{sign}"` or `unit = "{named.name}"` beside the file\'s path in the case'
                )
        return own


def _flag(text: str, cell: Cell, target: Target) -> str | None:
    if text in target.names:
        return None
    found = (_STATUS_FLAG.fullmatch(text) if cell.style.flags else None) or _PLAIN_FLAG.fullmatch(text)
    if found is None and text.strip("()[]") == "p" and not target.currency:
        return "p"
    return found and next(filter(None, found.groups()))


def _period(cell: Cell, kind: str) -> Value:
    raw, style = cell.value, cell.style
    if style.from_1904:
        raw = periods.from_1904(raw)
    if style.annual and kind in ("year", "financial_year") and (year := periods.year_ending(raw, kind, style.dates)):
        return year
    return periods.READERS[kind](raw, style.dates)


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
