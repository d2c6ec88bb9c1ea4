"""The types that the checker gives to formulas."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TypeAlias

from annexure.errors import Fault
from annexure.values.collections import Value
from annexure.values.units import MONEY_UNITS, PLAIN, Unit

WHOLE_KINDS = ("integer", "year", "financial_year")
NAMED_KINDS = ("number", *WHOLE_KINDS, "quarter", "month", "date", "text", "flag")
_FAMILIES = {**dict.fromkeys((*WHOLE_KINDS, "zero"), "number"), "quarter": "month", "mid_quarter": "month"}


@dataclass(frozen=True)
class Scalar:
    """A single value.

    Beside the kinds that a drafter can name there are `zero` (a bare 0, which fits any unit), `mid_quarter` (a month
    that ends no quarter) and `unknown`. `labels` are the values that it may take, where those are known.
    """

    kind: str
    unit: Unit = PLAIN
    labels: tuple[Value, ...] | None = None
    set_name: str | None = None

    @property
    def family(self) -> str:
        return _FAMILIES.get(self.kind, self.kind)

    def __str__(self) -> str:
        return self.set_name or str(self.unit) or self.kind


@dataclass(frozen=True)
class Collection:
    item: Type
    family = "collection"


@dataclass(frozen=True)
class SeriesOf:
    """An input with indices still to give or, where it has no `name`, a `{key: value}` list."""

    indices: tuple[Type, ...]
    value: Type
    name: str = ""
    given: int = 0
    family = "series"


@dataclass(frozen=True)
class RowOf:
    name: str
    fields: tuple[tuple[str, Type], ...]
    family = "row"


@dataclass(frozen=True)
class Pending:
    """A definition with indices or arguments still to give. Its type depends on theirs."""

    name: str
    given: tuple[Type, ...] = ()
    family = "series"


Type: TypeAlias = Scalar | Collection | SeriesOf | RowOf | Pending

UNKNOWN, ZERO, NUMBER, INTEGER = Scalar("unknown"), Scalar("zero"), Scalar("number"), Scalar("integer")
YEAR, DATE, MONTH, TEXT, FLAG = (Scalar("year"), Scalar("date"), Scalar("month"), Scalar("text"), Scalar("flag"))


class Mismatch(Fault):
    """A type error. `operand` counts from 0 among those of the operation, to place the caret."""

    def __init__(self, message: str, remedy: str, operand: int | None = None, found: Type | None = None) -> None:
        super().__init__(message, remedy)
        self.operand = operand
        self.label = "" if found is None else f"this is {describe(found)}"


class WrongUnit(Mismatch):
    """A number in one unit, where another is `wanted`."""

    def __init__(self, message: str, operand: int | None, found: Scalar, wanted: Unit) -> None:
        super().__init__(message, conversion(found.unit, wanted), operand, found)
        self._wanted = wanted

    def remedy_for(self, typed: str) -> str | None:
        """An amount such as `$0.05` beside a price most likely lacks only the rest of the price's unit."""
        money, slash, rest = self._wanted.label.partition("/")
        sign = "$" if money == "c" else money[:1]
        if slash and money in MONEY_UNITS and re.fullmatch(re.escape(sign) + r"[\d_.]+(k|m|bn)?", typed):
            return f"write `{typed}/{rest}`"
        return self.remedy


def quantity(unit: Unit) -> Scalar:
    return Scalar("number", unit)


def unit_of(kind: Type) -> Unit:
    """The unit of a number, or of the numbers in a collection or series."""
    if isinstance(kind, Collection):
        return unit_of(kind.item)
    if isinstance(kind, SeriesOf):
        return unit_of(kind.value)
    return kind.unit if isinstance(kind, Scalar) else PLAIN


def kind_of(found: Type) -> str:
    """Of a single value, or of the items of a collection: `financial_year`, say."""
    found = found.item if isinstance(found, Collection) else found
    return found.kind if isinstance(found, Scalar) else ""


def is_whole(kind: Type) -> bool:
    return isinstance(kind, Scalar) and kind.kind in (*WHOLE_KINDS, "zero")


def unlabelled(kind: Type) -> Type:
    return replace(kind, labels=None, set_name=None) if isinstance(kind, Scalar) and kind.labels else kind


def describe(kind: Type) -> str:
    """To follow "this is"."""
    if kind.family == "number":
        return f"in {unit_of(kind)}" if unit_of(kind).powers else "a plain number"
    if isinstance(kind, RowOf):
        return f"a row of `{kind.name}`"
    if isinstance(kind, Pending):
        return "a definition that is still to be given its values"
    if isinstance(kind, Scalar):
        return {"text": "text", "flag": "true or false", "unknown": "unknown"}.get(kind.kind, f"a {noun(kind)}")
    return f"a {kind.family}"


def noun(kind: Type) -> str:
    if isinstance(kind, Scalar) and kind.family == "month":
        return "quarter" if kind.kind == "quarter" else "month"
    return kind.family


def named(kind: Type) -> str:
    """To stand as the object of a verb."""
    return describe(kind).removeprefix("in ").replace("true or false", "a condition")


def expect(kind: Type, family: str, what: str, operand: int | None = None) -> None:
    """`what` completes "… must be a number"."""
    if kind == UNKNOWN or kind.family == family:
        return
    wanted = {"flag": "a condition", "text": "text"}.get(family, f"a {family}")
    remedies = {
        ("flag", "number"): "compare it with something, as in `x > 0`",
        ("number", "flag"): "write `if … then 1 else 0` to count it",
        ("number", "collection"): "take its `sum`, `mean` or `count`",
        ("number", "row"): "pick one of its fields, as in `b.term`",
        ("number", "month"): "use `year_of`, `month_of` or `add_months`",
        ("number", "date"): "use `year_of`, or `days` between two dates",
        ("collection", "series"): "write `keys(…)` around it",
        ("collection", "number"): "write a range such as `1..4`, or a list in braces",
        ("month", "number"): "write a month or quarter as `Sep(2015)`",
        ("date", "number"): "write a date as 2015-10-01, or `date(y, 10, 1)`",
    }
    remedy = remedies.get((family, kind.family), f"put {wanted} here")
    raise Mismatch(f"{what} must be {wanted}", remedy, operand, kind)


def expect_plain(kind: Type, what: str, operand: int | None = None) -> None:
    expect(kind, "number", what, operand)
    if unit_of(kind).dimension:
        raise Mismatch(f"{what} cannot have a unit", f"divide it by a quantity in {unit_of(kind)}", operand, kind)


def conversion(found: Unit, wanted: Unit) -> str:
    """How to bring a quantity from one unit to another."""
    factor = wanted / found
    if not found.dimension:
        return f"give it the unit {wanted}, or multiply it by a quantity in {wanted}"
    if all(power < 0 for _, power in factor.powers):
        return f"divide it by a quantity in {factor**-1}"
    return f"multiply it by a quantity in {factor}"


def join(first: Type, second: Type, complaint: str, operand: int | None = 1) -> Type:
    """The type that covers both. `complaint` has {0} and {1} where the two are to be named."""
    if second == UNKNOWN:
        return unlabelled(first)
    if first == UNKNOWN:
        return unlabelled(second)
    if first == second:
        return first
    if isinstance(first, Collection) and isinstance(second, Collection):
        return Collection(join(first.item, second.item, complaint, operand))
    if isinstance(first, SeriesOf) and isinstance(second, SeriesOf) and len(first.indices) == len(second.indices):
        indices = tuple(join(a, b, complaint, operand) for a, b in zip(first.indices, second.indices, strict=True))
        return SeriesOf(indices, join(first.value, second.value, complaint, operand), first.name or second.name)
    message = complaint.format(named(first), named(second))
    if not (isinstance(first, Scalar) and isinstance(second, Scalar) and first.family == second.family):
        raise Mismatch(message, "make both the same kind of value", operand, second)
    if first.family == "number":
        return _join_numbers(first, second, message, operand)
    return Scalar(first.family, labels=_labels_of_both(first, second))


def _labels_of_both(first: Scalar, second: Scalar) -> tuple[Value, ...] | None:
    if first.set_name or second.set_name or not (first.labels and second.labels):
        return None
    return tuple(dict.fromkeys(first.labels + second.labels))


def _join_numbers(first: Scalar, second: Scalar, message: str, operand: int | None) -> Type:
    if ZERO in (first, second):
        return unlabelled(second if first == ZERO else first)
    if first.unit.dimension != second.unit.dimension:
        if not first.unit.dimension and operand == 1:
            raise WrongUnit(message, 0, first, second.unit)
        raise WrongUnit(message, operand, second, first.unit)
    if is_whole(first) and is_whole(second):
        return Scalar(second.kind if first.kind == "integer" else first.kind)
    return quantity(first.unit if first.unit.powers else second.unit)
