"""Arithmetic on values not yet known: what is left of a rulebook once all that is known has been worked out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeAlias, TypeGuard, final

from annexure.errors import Fault
from annexure.rulebook.closures import is_available
from annexure.values.arithmetic import exactly
from annexure.values.collections import Row, Unsettled, Value
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.meter import Meter
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import Unknown, unknown_among


@final
class Term(Unsettled):
    """A primitive on numbers, flags and other terms. `number` counts the terms in the order that they were made."""

    __slots__ = ("args", "detail", "graph", "number", "op")

    def __init__(self, graph: Graph, op: Op, args: tuple[Operand, ...], detail: Any, number: int) -> None:
        self.graph, self.op, self.args, self.detail, self.number = graph, op, args, detail, number

    def __repr__(self) -> str:
        return f"Term({self.op.name} #{self.number})"

    def __bool__(self) -> bool:
        raise NeedsValue(self)

    def __add__(self, other: Value) -> Operand:
        return self.graph.make(Op.ADD, self, other)

    def __radd__(self, other: Value) -> Operand:
        return self.graph.make(Op.ADD, other, self)

    def __sub__(self, other: Value) -> Operand:
        return self.graph.make(Op.SUBTRACT, self, other)

    def __rsub__(self, other: Value) -> Operand:
        return self.graph.make(Op.SUBTRACT, other, self)

    def __mul__(self, other: Value) -> Operand:
        return self.graph.make(Op.MULTIPLY, self, other)

    def __rmul__(self, other: Value) -> Operand:
        return self.graph.make(Op.MULTIPLY, other, self)

    def __neg__(self) -> Operand:
        return self.graph.make(Op.NEGATE, self)

    def __abs__(self) -> Operand:
        return self.graph.make(Op.ABS, self)


# A flag is an `int` too.
Operand: TypeAlias = Term | int | Fraction | Inexact
Member: TypeAlias = tuple[Value, Value]
# The detail of a drafter's own `and` or `or`, where a later part can settle a close call, as it cannot under a `when`.
AS_DRAFTED = "as drafted"


class NeedsValue(Exception):
    """The shape of the calculation depends on this term, as where it is an index. Assume its value and try again."""

    def __init__(self, term: Term) -> None:
        self.term = term


@final
class Several(tuple[Member, ...], Unsettled):
    """A collection with terms in it: each item with the condition under which it is a member."""


class Graph:
    """Makes each distinct term once, and works out what is known. A term in `assumed` is replaced by its value."""

    def __init__(self) -> None:
        self._made: dict[tuple[Any, ...], Term] = {}
        self.assumed: dict[Term, Any] = {}

    def input(self, name: Any) -> Operand:
        return self._term(Op.INPUT, (), name)

    def operand(self, value: Any) -> Operand:
        """What has no value becomes a term, since it may lie on a branch that is never taken."""
        return self._term(Op.FAULT, (), value) if type(value) is Unknown else value

    def make(self, op: Op, *operands: Value, detail: Any = None) -> Operand:
        args = tuple(map(self.operand, operands))
        if op is Op.ADD or op is Op.MULTIPLY:
            args = self._gathered(op, args)
            if len(args) == 1:
                return args[0]
        if op is Op.CELL or Term in map(type, args):
            return self._term(op, args, detail)
        try:
            return self.operand(exactly(op, args, detail, Meter()))
        except Fault as fault:
            return self.operand(Unknown.of(fault))

    def _gathered(self, op: Op, args: tuple[Operand, ...]) -> tuple[Operand, ...]:
        """The known operands as one, where the first of them stood, unless together they change nothing."""
        known = [at for at, arg in enumerate(args) if type(arg) is not Term]
        if not known or len(known) == len(args):
            return args
        folded = self.make(op, *(args[at] for at in known)) if known[1:] else args[known[0]]
        kept: list[Operand] = [arg for arg in args if type(arg) is Term]
        if folded != (1 if op is Op.MULTIPLY else 0):
            kept.insert(known[0], folded)
        return tuple(kept)

    def _term(self, op: Op, args: tuple[Operand, ...], detail: Any) -> Operand:
        # True and 1 are equal as keys.
        key = (op, detail.causes if op is Op.FAULT else detail, *((a,) if type(a) is bool else a for a in args))
        if (term := self._made.get(key)) is None:
            term = self._made[key] = Term(self, op, args, detail, len(self._made))
            self._on_new(term)
        found: Operand = self.assumed.get(term, term)
        return found

    def _on_new(self, term: Term) -> None:
        pass

    def named(self, function: Opaque, items: Sequence[Value], value: Value) -> Value:
        """`value` is this function of the items, which a back end may have its own way to say."""
        return value

    def watch(self, members: Sequence[Member]) -> None:
        """A result rests on each of these having a value, though it may use none of them."""

    def may_lack(self, value: Value) -> bool:
        """Whether it matters to ask for it only where the exact evaluator would."""
        return type(value) is Unknown

    def compare(self, operator: str, left: Value, right: Value) -> Operand:
        return self.make(Op.COMPARE, left, right, detail=operator)

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        if type(test) is not Term:
            return value if test is True else otherwise if test is False else test
        if type(value) is Unknown and type(otherwise) is Unknown:
            if len({(each.only_too_close, is_available(each) is False) for each in (value, otherwise)}) > 1:
                # A later `or` settles only a close call, and `has` only a missing input, so the two cannot be merged.
                raise NeedsValue(test)
            return unknown_among((value, otherwise))
        if not (is_arithmetic(value) and is_arithmetic(otherwise)):
            raise NeedsValue(test)
        return self.make(Op.IF, test, value, otherwise)

    def both(self, first: Value, second: Value, detail: str | None = None) -> Value:
        if type(first) is not Term:
            return second if first is True else first
        return first if second is True else self.make(Op.AND, first, second, detail=detail)

    def either(self, first: Value, second: Value, detail: str | None = None) -> Value:
        if type(first) is not Term:
            return second if first is False else first
        return first if second is False else self.make(Op.OR, first, second, detail=detail)

    def negated(self, flag: Value) -> Value:
        return flag if type(flag) is Unknown else self.make(Op.NOT, flag)


def is_arithmetic(value: object) -> bool:
    return type(value) in (Term, int, Fraction, Inexact, bool, Unknown)


def is_a(value: object, *ops: Op) -> TypeGuard[Term]:
    return type(value) is Term and value.op in ops


def terms_in(value: object) -> list[Term]:
    """The terms that a value holds, at any depth."""
    if type(value) is Term:
        return [value]
    if type(value) is Several:
        return [term for member in value for part in member for term in terms_in(part)]
    if type(value) is Lookup:
        return [term for part in value.entries.values() for term in terms_in(part)]
    if type(value) is Row and not value.number:
        return [term for part in value.fields.values() for term in terms_in(part)]
    return []


def demand(values: Iterable[object]) -> None:
    for value in values:
        for term in terms_in(value):
            raise NeedsValue(term)


def in_order(roots: Iterable[object]) -> list[Term]:
    """Every term under these, each after its operands."""
    found: set[Term] = set()
    pending = [term for root in roots for term in terms_in(root)]
    while pending:
        if (term := pending.pop()) not in found:
            found.add(term)
            pending += [arg for arg in term.args if type(arg) is Term]
    return sorted(found, key=lambda term: term.number)
