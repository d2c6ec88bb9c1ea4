"""A value as it was given, with where it came from and the conventions of its file."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from annexure.errors import Place
from annexure.values.labels import fold

if TYPE_CHECKING:
    from annexure.inputs.wording.targets import Target

_BLANKS = frozenset({"", "n/a", "#n/a", "#n/a n/a"})
_NO_FIGURE = _BLANKS | {"na", "n.a.", "n.a", "n/a.", "np", "n.p.", "-", "--", "..", "...", "…", "nan", "null", "none"}
# Eurostat's mark, which may have a flag after it.
_COLON = re.compile(r":(?: ?[a-z@]{1,3})?")


class Marked(NamedTuple):
    """A number that its cell's format shows with a unit, as 4.21 and `%`."""

    number: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.number:f}{self.unit}" if self.unit in ("%", "bp") else f"{self.unit}{self.number:f}"


class NoValue(str):
    """A mark that the case lists under `missing`."""


class Broken(NamedTuple):
    """A cell with no usable value, such as `#REF!`. It is an error only if it is read."""

    reason: str
    remedy: str


class Style(NamedTuple):
    """How to read what a cell leaves unsaid.

    `decimal` is the file's decimal mark: `point?` where a point is merely likely, `either` where nothing shows, and
    `both` where the file contradicts itself. `factor` turns a bare number into base units, where a header or
    `unit =` says how, and `target` is what the figure must be in, where that depends on its key. An `annual` file
    dates each year by its last month. One with `flags` puts letters after some figures. A `series` has gaps by nature.
    """

    decimal: Literal["point", "comma", "point?", "either", "both"] = "point"
    dates: Literal["day first", "month first", "both"] = "day first"
    factor: Fraction | None = None
    in_file: bool = False
    target: Target | None = None
    from_1904: bool = False
    annual: bool = False
    flags: bool = False
    series: bool = False


class Origin:
    """Where cells come from. `at` means something only to the origin."""

    def __init__(self, name: str) -> None:
        self.name = name

    def place(self, at: Any) -> Place:
        return Place(self.name)


class SheetOrigin(Origin):
    def __init__(self, name: str, sheet: str | None) -> None:
        super().__init__(name)
        self.sheet = sheet

    def place(self, at: tuple[int | None, int | None]) -> Place:
        """`at` is a row and a column, from 0."""
        row, column = (None if part is None else part + 1 for part in at)
        return Place(self.name, row, column, sheet=self.sheet, is_cell=True)


class Cell(NamedTuple):
    value: Any
    origin: Origin = Origin("the inputs")
    at: Any = None
    style: Style = Style()

    @property
    def place(self) -> Place:
        return self.origin.place(self.at)

    @property
    def written(self) -> str:
        value = self.value
        if isinstance(value, Decimal | int) and abs(Decimal(value).adjusted()) > 40:
            return f"{Decimal(value):.6e}"
        return (f"{value:f}" if isinstance(value, Decimal) else str(value))[:80]


def is_blank(value: Any, is_text: bool = False) -> bool:
    """Whether a cell says that there is no value. A dash or `NA` may be a label, so in text it is kept."""
    if isinstance(value, str):
        if type(value) is NoValue:
            return True
        if len(value) >= 12 or value[-1:].isdigit():
            return False
        return fold(value) in _BLANKS if is_text else fold(value) in _NO_FIGURE or bool(_COLON.fullmatch(value))
    return value is None or (isinstance(value, float) and value != value)
