"""Terms that know their exact value, with a rounding guard on each comparison and rounding."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from annexure.engine.backends.exact import exact_values
from annexure.engine.live.precision import ROUNDING, as_float, drift, is_number, rounded_up
from annexure.engine.terms.graph import COMPARISONS, Graph, Several, Term, in_order, terms_in
from annexure.values.collections import Items, Key, Lookup, Row, Value
from annexure.values.numbers import midpoint
from annexure.values.unknown import Unknown

_SAFETY = 2
_LEAST_GUARD = 2e-15
# Spreadsheets take two numbers that are this close, as a share of their size, to be equal.
_RESOLUTION = 8e-15
_MOST_ADDENDS = 12
_KEEPS_WHOLE = ("+", "-", "*", "neg", "abs", "sum", "product", "min", "max", "if", "cell")


class Label(NamedTuple):
    """Which figure a cell holds. `part` is a field, or a side of a requirement."""

    name: str
    key: Key = ()
    part: str = ""


class LiveGraph(Graph):
    """Adds two operations: `cell`, a label with its formula, and `guard`, the last operand of what it guards.

    `pinned` holds the leaves that cannot change without a fresh export, with the reason.
    """

    def __init__(self) -> None:
        super().__init__()
        self.pinned: dict[Term, str] = {}
        self.fixed_for: dict[Term, str] = {}
        self._values: dict[Term, Value] = {}
        self._drifts: dict[Term, float] = {}
        self._whole: set[Term] = set()
        self._as_typed: set[Term] = set()

    def value(self, value: Value) -> Value:
        return self._values[value] if type(value) is Term else value

    def is_whole(self, value: Value) -> bool:
        return value in self._whole if type(value) is Term else type(value) is int

    def leaf(self, label: Any, value: Value, is_whole: bool = False, is_scaled: bool = False) -> Term:
        """The term itself, even if its value has been assumed."""
        if (term := self._made.get(("leaf", label))) is None:
            term = self._made["leaf", label] = Term(self, "leaf", (label,), len(self._made))
            self._values[term] = value
            self._drifts[term] = 0.0 if is_whole else (1 + 2 * is_scaled) * ROUNDING * abs(as_float(value))
            self._whole.update([term] if is_whole else [])
            self._as_typed.update([] if is_scaled else [term])
        return term

    def make(self, op: str, *args: Value) -> Value:
        if op in COMPARISONS or op.startswith("round"):
            return self._guarded(op, *args)
        return self.unguarded(op, *args)

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        if type(test) is Term and type(value) is type(otherwise) is Unknown:
            # They may stand for collections, which a term cannot.
            return super().choose(self.value(test), value, otherwise)
        return super().choose(test, value, otherwise)

    def unguarded(self, op: str, *args: Value) -> Value:
        term = super().make(op, *args)
        if type(term) is Term and term not in self._values:
            self._work_out(term)
        return term

    def _work_out(self, term: Term) -> None:
        op = term.op
        args = term.args[1:] if op == "cell" else term.args[:2] if op in COMPARISONS or "round" in op else term.args
        values = [self.value(arg) for arg in args]
        self._values[term] = result = values[0] if op in ("cell", "guard") else self._exactly(op, *values)
        if op == "fault" or (op in _KEEPS_WHOLE and all(map(self.is_whole, args[1:] if op == "if" else args))):
            self._whole.add(term)
        if not is_number(result) or (term in self._whole and abs(result) < 2**53):
            self._drifts[term] = 0.0
        elif op == "if":
            self._drifts[term] = self.drift(args[1] if values[0] else args[2])
        else:
            self._drifts[term] = drift(op, as_float(result), [*map(as_float, values)], [*map(self.drift, args)])

    def _exactly(self, op: str, *values: Value) -> Value:
        term = Term(self, op, values, 0)
        return exact_values([term], {})[term]

    def drift(self, value: Value) -> float:
        if type(value) is Term:
            return self._drifts[value]
        return ROUNDING * abs(as_float(value)) if is_number(value) else 0.0

    def _guarded(self, op: str, first: Value, second: Value) -> Value:
        a, b = self.value(first), self.value(second)
        if bool in (type(a), type(b)):
            return self.unguarded(op, first, second)
        sides = (first, second) if op in COMPARISONS else (first,)
        is_plain = op in COMPARISONS and all(
            type(side) is not Term or side in self._whole or side in self._as_typed for side in sides
        )
        guard, size = self._guard(sides)
        if is_number(a) and is_number(b):
            result, gap = self._exactly(op, a, b), _gap(op, midpoint(a), midpoint(b))
            if type(result) is Unknown or 0 < gap <= max(2 * as_float(self.value(guard)), _RESOLUTION * size):
                self.pin(sides, "it decides something too close for a spreadsheet to call")
                return result
        return self.unguarded(op, first, second, *([] if is_plain else [guard]))

    def _guard(self, sides: tuple[Value, ...]) -> tuple[Value, float]:
        """A share of the largest amount added or subtracted, so that it follows the inputs; and that amount."""
        addends = _addends(sides)
        sizes = [self.make("abs", each) if type(each) is Term else abs(each) for each in addends]
        largest = self.make("max", *sizes) if sizes[1:] else sizes[0] if sizes else 0
        size, error = as_float(self.value(largest)), _SAFETY * sum(map(self.drift, sides))
        if size > 0 and error <= 1e-12 * size:
            body = self.make("*", rounded_up(max(error / size, _LEAST_GUARD) * 0.999), largest)
        else:
            # The error comes from a cancellation deeper down, which the addends do not show.
            body = self.make("max", rounded_up(error), self.make("*", Fraction(str(_LEAST_GUARD)), largest))
        return self.make("guard", body), size

    def pin(self, values: Any, reason: str) -> None:
        for term in in_order(values):
            if term.op == "leaf":
                self.pinned.setdefault(term, reason)

    def fix(self, value: Value, user: str) -> Value:
        """Assumes every term in a value, because the shape of `user` depends on it."""
        for term in terms_in(value):
            self.assumed[term] = self._values[term]
            self.fixed_for.setdefault(term, user)
            if term.op == "leaf":
                self.pinned.setdefault(term, f"it shapes {user}")
        return self.current(value)

    def current(self, value: Value) -> Value:
        """With what has been assumed since it was made."""
        if type(value) is Term:
            return self.assumed.get(value, value)
        if type(value) in (Several, Lookup) and any(term in self.assumed for term in terms_in(value)):
            return _mapped(value, self.current)
        return value

    def exact(self, value: Value) -> Value:
        """With every term replaced by its value."""
        return _mapped(value, self.exact) if type(value) is not Term and terms_in(value) else self.value(value)


def _mapped(value: Value, change: Any) -> Value:
    if type(value) is Lookup:
        return Lookup({key: change(each) for key, each in value.entries.items()})
    if type(value) is Row:
        return Row(value.table, 0, {name: change(each) for name, each in value.fields.items()})
    members = Several((kept, change(item)) for test, item in value if (kept := change(test)) is not False)
    if terms_in(members):
        return members
    unknowns = [part for member in members for part in member if type(part) is Unknown]
    return unknowns[0] if unknowns else Items(item for _, item in members)


def _gap(op: str, first: Value, second: Value) -> Value:
    """The distance to the nearest point at which the outcome changes."""
    if op in COMPARISONS:
        return abs(first - second)
    past = (first + (Fraction(second) / 2 if op == "round" else 0)) % second
    return min(past, second - past)


def _addends(sides: tuple[Value, ...]) -> list[Value]:
    found, pending = list[Value](), list(sides)
    while pending:
        each = inner = pending.pop(0)
        while type(inner) is Term and inner.op in ("cell", "neg", "abs"):
            inner = inner.args[-1]
        is_total = type(inner) is Term and inner.op in ("+", "-", "sum", "mean")
        if is_total and len(found) + len(pending) + len(inner.args) <= _MOST_ADDENDS and _is_shallow(inner):
            pending += inner.args
        elif type(each) is Term or (is_number(each) and each):
            found.append(each)
    return list(dict.fromkeys(found))


def _is_shallow(total: Term) -> bool:
    """A long sum of products would have to be written out again, for little gain."""
    return total.op in ("+", "-") or all(type(arg) is not Term or arg.op in ("leaf", "cell") for arg in total.args)
