"""The text of a formula, kept within Excel's limits on length, nesting and arguments."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from annexure.reports.excel.cell_numbers import as_float
from annexure.reports.excel.pages import Page, Shown, Written
from annexure.reports.excel.sheet_xml import column_name
from annexure.values.collections import Value
from annexure.values.units import Unit

COMPARISON, SUM, PRODUCT, POWER, ATOM = range(5)
_LEVELS = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "^": POWER}
# Excel allows 8,192 characters, 64 levels and 255 arguments. These leave room, and keep a formula readable.
LONGEST, _DEEPEST, _MOST_ARGUMENTS = 700, 30, 100
# A formula of this length cannot be too deep.
SHORT = 2 * _DEEPEST
_ALL_BUT_BRACKETS = bytes(code for code in range(256) if code not in b"()")


@dataclass(slots=True)
class Text:
    """`place` is the sheet, column and row, where it is just a reference."""

    text: str
    level: int = ATOM
    place: tuple[str, int, int] | None = None

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"

    @property
    def is_long(self) -> bool:
        if len(self.text) > LONGEST:
            return True
        if self.text.count("(") <= _DEEPEST:
            return False
        return _depth(self.text.encode().translate(None, _ALL_BUT_BRACKETS)) > _DEEPEST


@lru_cache(maxsize=1000)
def _depth(brackets: bytes) -> int:
    return max(accumulate((mark == "(") - (mark == ")") for mark in brackets.decode()))


class Home(NamedTuple):
    """The cell by which formulas refer to a term, and the unit that it is in."""

    text: Text
    unit: Unit


@lru_cache(maxsize=1000, typed=True)
def constant(value: Value) -> Text:
    if type(value) is bool:
        return Text(str(value).upper())
    if math.isnan(number := as_float(value)):
        return Text("NA()")
    text = repr(number).removesuffix(".0").upper()
    if type(value) is Fraction and Fraction(text) != value and max(abs(value.numerator), value.denominator) < 10**9:
        return Text(f"{value.numerator}/{value.denominator}", SUM if value < 0 else PRODUCT)
    return Text(text, SUM if number < 0 else ATOM)


def reference(page: Page, column: int, row: int) -> Text:
    prefix = page.prefix
    return Text(f"{prefix}{column_name(column)}{row}", ATOM, (prefix, column, row))


@cache
def levels_of(sign: str) -> tuple[int, int, int]:
    """An operator's own, and the least at which its left and right operands need no brackets."""
    if (level := _LEVELS.get(sign)) is None:
        return COMPARISON, SUM, SUM
    return level, level + (sign == "^"), level + 1


def binary(sign: str, left: Text, right: Text) -> Text:
    """A minus sign is given the level of a sum, since Excel reads -2^2 as 4."""
    level, left_level, right_level = levels_of(sign)
    return Text(f"{left.at(left_level)}{'<>' if sign == '!=' else sign}{right.at(right_level)}", level)


def scaled(text: Text, factor: Fraction) -> Text:
    if factor == 1:
        return text
    return binary("/", text, constant(1 / factor)) if factor < 1 else binary("*", text, constant(factor))


def in_unit(text: Text, scale: Fraction) -> Text:
    """From base units."""
    return text if scale == 1 else scaled(text, 1 / scale)


def to_the_last_digit(sign: str, left: Text, right: Text, is_lenient: bool) -> Text:
    """A comparison that sees every digit, where a spreadsheet's own takes 9.00000000000001 for 9.

    Taking most of one side from both leaves their difference as a larger share of what is left. A lenient one still
    sees 15 digits, but not the last few bits, which are lost when a typed percentage is divided by 100.
    """
    if right.text == "0":
        return binary(sign, left, right)
    most = binary("*", Text("0.8" if is_lenient else "0.999"), right)
    return binary(sign, binary("-", left, most), binary("-", right, most))


class Working:
    """The sheet that takes whatever would make a formula too long."""

    def __init__(self) -> None:
        about = "Parts of formulas that are too long for one cell, in base units."
        self.page = Page("Working", "Working", about, [("Purpose", 60), ("Value", 30)])
        self._lists: dict[tuple[str, ...], str] = {}
        # The constants that this workbook's reckonings have met.
        self.allowances: dict[tuple[type, float], Any] = {}

    def cell(self, text: Text, value: Any, purpose: str) -> Text:
        self.page.rows.append([purpose, Written(text.text, value, "step")])
        return reference(self.page, 1, self.page.next_row - 1)

    def value(self, value: Value, purpose: str) -> Text:
        self.page.rows.append([purpose, Shown(value, style="copy")])
        return reference(self.page, 1, self.page.next_row - 1)

    def shortened(self, text: Text, value: Any) -> Text:
        return self.cell(text, value, "Part of a long formula") if text.is_long else text

    def arguments(self, parts: Sequence[Text], values: Sequence[Any], as_range: bool = False) -> str:
        """Those of a function that takes any number. Too many are listed here, and given as one range."""
        items = _ranges(parts)
        if len(items) <= (1 if as_range else _MOST_ARGUMENTS) and sum(map(len, items)) <= 3 * LONGEST:
            return ",".join(items)
        if (key := tuple(items)) not in self._lists:
            pairs = enumerate(zip(parts, values, strict=True), 1)
            (self._lists[key],) = _ranges(
                [self.cell(part, value, f"Item {at} of a list") for at, (part, value) in pairs]
            )
        return self._lists[key]


def _ranges(parts: Iterable[Text]) -> list[str]:
    """References that run down a column become one range."""
    runs: list[list[Text]] = []
    for part in parts:
        above = runs[-1][-1].place if runs else None
        if above and part.place == (above[0], above[1], above[2] + 1):
            runs[-1].append(part)
        else:
            runs.append([part])
    return [f"{run[0].text}:{run[-1].text.rpartition('!')[2]}" if run[1:] else run[0].text for run in runs]
