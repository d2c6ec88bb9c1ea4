"""What a cell seems to hold, before anything is known of what it is for."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import Any

from annexure.inputs.cells.cell import Marked, is_blank
from annexure.inputs.cells.conversion import broken
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.cells.periods import frequency_of

FINANCIAL_YEAR = re.compile(
    r"\bFYE? ?'?\d\d(?:\d\d)?(?: ?[-/] ?\d{2,4})?\b|\b(?:19|20)\d\d ?[-/] ?(?:\d\d){1,2}\b", re.I
)
_PLAIN_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
# `2016 ($m)`, `$000` and `1 + CPI` would pass for numbers with a unit.
_HEADING = re.compile(r"(?:19|20)\d\d ?[(\[A-Za-z*].*|\D*000s?\)?|\(?[\d.]+%? ?[-+×*] ?[A-Za-z].*")
# Such as `M1234`. Long lists of them are common, and trying each as a date is slow.
_CODE = re.compile(r"(?!FY|CY|Q[1-4])[A-Z]{1,2}-?\d+", re.I)


class CellKind(Enum):
    TEXT = auto()
    AMOUNT = auto()
    # A whole number that could be a year or an amount.
    YEAR = auto()
    PERIOD = auto()
    # A dash or `n/a`.
    MARK = auto()


def kind_of(value: Any) -> CellKind:
    if isinstance(value, str):
        return _kind_of_text(value)
    if isinstance(value, datetime.date):
        return CellKind.PERIOD
    if isinstance(value, Decimal | int) and not isinstance(value, bool):
        return CellKind.YEAR if 1900 <= value <= 2100 and value == int(value) else CellKind.AMOUNT
    return CellKind.AMOUNT if isinstance(value, Marked) or broken(value) else CellKind.TEXT


@lru_cache(maxsize=16384)
def _kind_of_text(text: str) -> CellKind:
    if _PLAIN_NUMBER.fullmatch(text) and text != "000":
        return CellKind.YEAR if len(text) == 4 and "1900" <= text <= "2100" and text.isdigit() else CellKind.AMOUNT
    if is_blank(text):
        return CellKind.MARK
    if broken(text):
        return CellKind.AMOUNT
    if len(text) > 40 or not any(map(str.isdigit, text)) or _CODE.fullmatch(text):
        return CellKind.TEXT
    if frequency_of(text) or FINANCIAL_YEAR.fullmatch(text):
        return CellKind.PERIOD
    return CellKind.AMOUNT if looks_numeric(text) and not _HEADING.fullmatch(text) else CellKind.TEXT


def is_size(value: Any) -> bool:
    """A number with a word after it, which may be a figure with its unit or a label."""
    return isinstance(value, str) and value[0].isdigit() and value[-1].isalpha()


def whole_number(value: Any) -> int | None:
    if isinstance(value, str):
        return int(value) if re.fullmatch(r"[0-9]{1,12}", value) else None
    is_number = isinstance(value, Decimal | int) and not isinstance(value, bool)
    return int(value) if is_number and abs(value) < 10**12 and value == int(value) else None
