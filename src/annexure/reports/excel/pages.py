"""A workbook as plain data: sheets of rows, whose formulas are still terms."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from xlsxwriter.utility import xl_col_to_name

from annexure.engine.terms.graph import Term
from annexure.values.collections import Value
from annexure.values.units import PLAIN, Unit

# Counted from 1, below the title, the introduction and the headings.
FIRST_ROW = 4
OK, INVALID, STALE, UNSOLVED = "ok", "invalid", "export again", "solve again"
TOO_CLOSE, NO_RESULT = "too close to call", "no result"
INAPPLICABLE, WITHHELD = "not applicable", "withheld"
CHECK, HEADROOM = "Check", "Headroom"


class Shown(NamedTuple):
    """A value or a term. With `is_home`, this is the cell by which other formulas refer to the term."""

    value: Value
    unit: Unit = PLAIN
    style: str = "figure"
    is_home: bool = False


@dataclass(frozen=True)
class ErrorOf:
    """As an operand: the most by which a value may be out. It is an error value if the sheet cannot tell."""

    value: Value


@dataclass(frozen=True)
class ChangesUnder:
    """As an operand: how many of the cells that these values rest on have changed since export."""

    values: tuple[Value, ...]


class GuardOf(NamedTuple):
    """A cell that shows the guard of a comparison."""

    comparison: Term
    unit: Unit


class Leeway(NamedTuple):
    """A cell that shows how far a figure may be out, or why the sheet cannot tell."""

    figure: Term
    unit: Unit


class Written(NamedTuple):
    """A formula, in which `{0}` and so on stand for `operands`, and the value that it has at export.

    `digits` is its number format, if that is not to follow from its value.
    """

    formula: str
    value: Any
    style: str = "status"
    operands: tuple[Value | ErrorOf | ChangesUnder, ...] = ()
    unit: Unit = PLAIN
    digits: str = ""


class Band(NamedTuple):
    """A row that is one piece of text or one formula, across the sheet."""

    content: str | Written
    style: str = "section"


@dataclass
class Page:
    """`columns` are headings with widths. `lead` goes between the title and the introduction.

    A page that is not `for_typing` is locked, since formulas know its cells by their places.
    """

    name: str
    title: str
    introduction: str
    columns: list[tuple[str, float]]
    rows: list[list[Any] | Band] = field(default_factory=list)
    lead: list[Band] = field(default_factory=list)
    printed_columns: int | None = None
    for_typing: bool = False

    @property
    def first_row(self) -> int:
        return FIRST_ROW + len(self.lead)

    @property
    def next_row(self) -> int:
        return self.first_row + len(self.rows)

    @cached_property
    def prefix(self) -> str:
        return f"'{self.name}'!"

    def column_of(self, heading: str) -> int:
        """The last with this heading, since a table's own columns come first."""
        return max(at for at, (name, _) in enumerate(self.columns) if name == heading)

    def range_of(self, heading: str) -> str:
        letter = xl_col_to_name(self.column_of(heading))
        return f"{self.prefix}{letter}{self.first_row}:{letter}{max(self.first_row, self.next_row - 1)}"
