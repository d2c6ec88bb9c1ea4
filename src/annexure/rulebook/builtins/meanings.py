"""The ways in which a built-in function may say what it means, and the exact reading of a decomposition."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from annexure.rulebook.types import Type
from annexure.values.arithmetic import exactly, too_few
from annexure.values.collections import Items, Value
from annexure.values.meter import Meter
from annexure.values.primitives import Op, Opaque


class Builder(Protocol):
    """What a decomposition is written with. One works exactly, one makes terms, and one makes a proof's symbols.

    Each has its own kind of number, with the usual `+`, `-` and `*`, and of `items`, whose members may be in doubt.
    """

    def make(self, op: Op, *operands: Any, detail: Any = None) -> Any: ...

    def fold(self, op: Op, items: Any, each: Callable[[Any], Any] | None = None) -> Any:
        """The ADD, MULTIPLY, MIN or MAX of the items, or of a function of each."""

    def count(self, items: Any, least: int = 0, what: str = "") -> Any:
        """It has no value if there are fewer than `least`, since they then have no `what`."""

    def listed(self, items: Any) -> Sequence[Any]:
        """The items one by one. It must be settled which are members."""

    def ranked(self, items: Any) -> Callable[[int], Any]:
        """Gives the item at each place in ascending order, counting from 0."""

    def collection(self, items: Sequence[Any]) -> Any: ...

    def settled(self, number: Any) -> Any:
        """The number itself, where the shape of the calculation depends on it."""


class Decomposed(NamedTuple):
    """In primitives, which every back end knows. A workbook uses `excel` where it can, as it is easier to read."""

    build: Callable[..., Any]
    excel: str | None = None


class Discrete(NamedTuple):
    """On dates, labels or keys, which choose and do not measure. Its arguments are settled before it is called."""

    exact: Callable[..., Value]


class Lazy:
    """The evaluator decides which of its arguments to work out."""


Meaning: TypeAlias = Decomposed | Opaque | Discrete | Lazy


class Builtin(NamedTuple):
    """`usage` shows its arguments. If the first is `items`, then `gives` sees the type of one item."""

    usage: str
    summary: str
    gives: Callable[..., Type]
    meaning: Meaning

    @property
    def name(self) -> str:
        return self.usage.partition("(")[0]

    @property
    def most_arguments(self) -> int:
        return self.usage.count(",") + 1

    @property
    def takes_items(self) -> bool:
        return "(items" in self.usage

    @property
    def is_aggregate(self) -> bool:
        """Whether its items may also be given as several arguments."""
        return self.usage.endswith("(items)")


class ExactBuilder:
    def __init__(self, meter: Meter) -> None:
        self.meter = meter

    def make(self, op: Op, *operands: Any, detail: Any = None) -> Any:
        return exactly(op, operands, detail, self.meter)

    def fold(self, op: Op, items: Items, each: Callable[[Any], Any] | None = None) -> Any:
        self.meter.charge(len(items) // 2)
        return exactly(op, list(map(each, items)) if each else items, None, self.meter)

    def count(self, items: Items, least: int = 0, what: str = "") -> int:
        if len(items) < least:
            raise too_few(len(items), what)
        return len(items)

    def listed(self, items: Items) -> Items:
        return items

    def ranked(self, items: Items) -> Callable[[int], Any]:
        self.meter.charge(len(items))
        return items.in_order.__getitem__

    def collection(self, items: Sequence[Any]) -> Items:
        return Items(items)

    def settled(self, number: Any) -> Any:
        return number
