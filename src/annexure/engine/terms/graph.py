"""Arithmetic on values not yet known: what is left of a rulebook once all that is known has been worked out."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from annexure.values.collections import Lookup, Row, Value
from annexure.values.inexact import Inexact
from annexure.values.unknown import Unknown, unknown_among

COMPARISONS = ("<", "<=", ">", ">=", "=", "!=")


class Term:
    """An operation on numbers, flags and other terms.

    `op` is an operator of the language, `neg`, `if`, a built-in's name, `leaf` (whose argument says which input it
    is) or `fault` (whose argument is an `Unknown`). `if`, `and` and `or` look only at the operands that they need.
    """

    __slots__ = ("args", "graph", "number", "op")

    def __init__(self, graph: Graph, op: str, args: tuple[Value, ...], number: int) -> None:
        self.graph, self.op, self.args, self.number = graph, op, args, number

    def __repr__(self) -> str:
        return f"Term({self.op} #{self.number})"

    def __bool__(self) -> bool:
        raise NeedsValue(self)

    def __add__(self, other: Value) -> Value:
        return self.graph.make("+", self, other)

    def __radd__(self, other: Value) -> Value:
        return self.graph.make("+", other, self)

    def __sub__(self, other: Value) -> Value:
        return self.graph.make("-", self, other)

    def __rsub__(self, other: Value) -> Value:
        return self.graph.make("-", other, self)

    def __mul__(self, other: Value) -> Value:
        return self.graph.make("*", self, other)

    def __rmul__(self, other: Value) -> Value:
        return self.graph.make("*", other, self)

    def __neg__(self) -> Value:
        return self.graph.make("neg", self)

    def __abs__(self) -> Value:
        return self.graph.make("abs", self)


class NeedsValue(Exception):
    """The shape of the calculation depends on this term, as where it is an index. Assume its value and try again."""

    def __init__(self, term: Term) -> None:
        self.term = term


class Several(tuple[tuple[Value, Value], ...]):
    """A collection with terms in it: each item with the condition under which it is a member."""


class Graph:
    """Makes each distinct term once. A term in `assumed` is replaced by its value as it is made."""

    def __init__(self) -> None:
        self._made: dict[tuple[Any, ...], Term] = {}
        self.assumed: dict[Term, Value] = {}

    def make(self, op: str, *args: Value) -> Value:
        if op != "fault":
            args = tuple(self.make("fault", arg) if type(arg) is Unknown else arg for arg in args)
        key = (op, *((arg,) if type(arg) is bool else arg.causes if type(arg) is Unknown else arg for arg in args))
        if (term := self._made.get(key)) is None:
            term = self._made[key] = Term(self, op, args, len(self._made))
        return self.assumed.get(term, term)

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        if type(test) is not Term:
            return value if test is True else otherwise if test is False else test
        if type(value) is type(otherwise) is Unknown:
            return unknown_among((value, otherwise))
        if not (is_arithmetic(value) and is_arithmetic(otherwise)):
            raise NeedsValue(test)
        return self.make("if", test, value, otherwise)

    def both(self, first: Value, second: Value) -> Value:
        if type(first) is not Term:
            return second if first is True else first
        return first if second is True else self.make("and", first, second)

    def either(self, first: Value, second: Value) -> Value:
        if type(first) is not Term:
            return second if first is False else first
        return first if second is False else self.make("or", first, second)

    def negated(self, flag: Value) -> Value:
        return self.make("not", flag) if type(flag) is Term else flag if type(flag) is Unknown else not flag


def is_arithmetic(value: Value) -> bool:
    return type(value) in (Term, int, Fraction, Inexact, bool, Unknown)


def terms_in(value: Value) -> list[Term]:
    """The terms that a value holds, at any depth."""
    kind = type(value)
    if kind is Term:
        return [value]
    if kind is Several:
        return [term for entry in value for part in entry for term in terms_in(part)]
    if kind is Lookup or (kind is Row and not value.number):
        return [
            term for part in (value.entries if kind is Lookup else value.fields).values() for term in terms_in(part)
        ]
    return []


def in_order(roots: Iterable[Value]) -> list[Term]:
    """Every term under these, each after its operands."""
    found: set[Term] = set()
    pending = [term for root in roots for term in terms_in(root)]
    while pending:
        if (term := pending.pop()) not in found:
            found.add(term)
            pending += [arg for arg in term.args if type(arg) is Term]
    return sorted(found, key=lambda term: term.number)
