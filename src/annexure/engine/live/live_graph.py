"""Terms that know their exact value, with a rounding guard on each comparison and rounding."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from annexure.engine.backends.exact import outcome
from annexure.engine.live.precision import ROUNDING, as_float, drift, is_number, rounded_up
from annexure.engine.terms.graph import Graph, Member, Operand, Several, Term, demand, in_order, is_a, terms_in
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.lookups import Lookup
from annexure.values.meter import Meter
from annexure.values.numbers import Exact, midpoint
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import Unknown

_LEAST_GUARD = 2e-15
# Spreadsheets take two numbers that are this close, as a share of their size, to be equal.
_RESOLUTION = 8e-15
_MOST_ADDENDS = 12
_KEEPS_WHOLE = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.NEGATE, Op.ABS, Op.MIN, Op.MAX, Op.IF, Op.CELL, Op.FAULT)


class Label(NamedTuple):
    """Which figure a cell holds. `part` is a field, or a side of a requirement."""

    name: str
    key: Key = ()
    part: str = ""


GUARD = Label("Rounding guard")


class LiveGraph(Graph):
    """A comparison or a rounding may have a third operand, its guard, which is a CELL labelled `GUARD`.

    `pinned` holds the leaves that cannot change without a fresh export, with the reason. Each of `watched` must
    keep a value, though no formula may show that it has lost it.
    """

    def __init__(self) -> None:
        super().__init__()
        self.pinned: dict[Term, str] = {}
        self.fixed_for: dict[Term, str] = {}
        self.watched: dict[Value, None] = {}
        self._may_fail: set[Term] = set()
        self._values: dict[Term, Value] = {}
        self._drifts: dict[Term, float] = {}
        self._whole: set[Term] = set()
        self._as_typed: set[Term] = set()

    def value(self, value: Value) -> Any:
        return self._values[value] if type(value) is Term else value

    def is_whole(self, value: Value) -> bool:
        return value in self._whole if type(value) is Term else type(value) is int

    def leaf(self, label: Any, value: Value, is_whole: bool = False, is_scaled: bool = False) -> Term:
        """The term itself, even if its value has been assumed."""
        if (term := self._made.get((Op.INPUT, label))) is None:
            term = self._made[Op.INPUT, label] = Term(self, Op.INPUT, (), label, len(self._made))
            self._values[term] = value
            self._drifts[term] = 0.0 if is_whole else (1 + 2 * is_scaled) * ROUNDING * abs(as_float(value))
            self._whole.update([term] if is_whole else [])
            self._as_typed.update([] if is_scaled else [term])
        return term

    def make(self, op: Op, *operands: Value, detail: Any = None) -> Operand:
        if op in (Op.COMPARE, Op.ROUND) and Term in map(type, operands):
            return self._guarded(op, detail, *operands)
        return super().make(op, *operands, detail=detail)

    def watch(self, members: Sequence[Member]) -> None:
        for test, item in members:
            if type(item) is Term and item in self._may_fail:
                # One that has none now leaves the result with none.
                demand([test, item] if self.value(test) is True and type(self.value(item)) is Unknown else [])
                self.watched[self.choose(test, item, 0)] = None

    def cell(self, label: Label, value: Value) -> Operand:
        return self.make(Op.CELL, value, detail=label)

    def unguarded(self, op: Op, *operands: Value, detail: Any = None) -> Operand:
        return super().make(op, *operands, detail=detail)

    def named(self, function: Opaque, items: Sequence[Value], value: Value) -> Value:
        """The spreadsheet's own function, whose value and error are taken from the primitives that it stands for."""
        key = (Op.CALL, function.excel, *items)
        if type(value) is Term and key not in self._made:
            term = self._made[key] = Term(self, Op.CALL, tuple(map(self.operand, items)), function, len(self._made))
            self._values[term], self._drifts[term] = self._values[value], self._drifts[value]
            self._may_fail.update([term] if value in self._may_fail else [])
        return self.current(self._made.get(key, value))

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        if type(test) is Term and type(value) is type(otherwise) is Unknown:
            # They may stand for collections, which a term cannot.
            return super().choose(self.value(test), value, otherwise)
        return super().choose(test, value, otherwise)

    def _on_new(self, term: Term) -> None:
        op = term.op
        args = term.args[:2] if op in (Op.COMPARE, Op.ROUND) else term.args
        values = [self.value(arg) for arg in args]
        self._values[term] = result = outcome(op, values, term.detail, Meter())
        is_safe = op in (*_KEEPS_WHOLE, Op.ROUND, Op.COMPARE, Op.NOT, Op.AND, Op.OR) and op is not Op.FAULT
        if not (is_safe or (op is Op.DIVIDE and type(args[1]) is not Term)) or not self._may_fail.isdisjoint(args):
            self._may_fail.add(term)
        if op in _KEEPS_WHOLE and all(map(self.is_whole, args[1:] if op is Op.IF else args)):
            self._whole.add(term)
        if not is_number(result) or (term in self._whole and abs(midpoint(result).numerator) < 2**53):
            self._drifts[term] = 0.0
        elif op is Op.IF:
            self._drifts[term] = self.drift(args[1] if values[0] else args[2])
        else:
            self._drifts[term] = drift(op, term.detail, result, values, [*map(self.drift, args)])

    def drift(self, value: Value) -> float:
        if type(value) is Term:
            return self._drifts[value]
        return ROUNDING * abs(as_float(value)) if is_number(value) else 0.0

    def _guarded(self, op: Op, detail: str, first: Value, second: Value) -> Operand:
        a, b = self.value(first), self.value(second)
        if bool in (type(a), type(b)):
            return self.unguarded(op, first, second, detail=detail)
        sides = (first, second) if op is Op.COMPARE else (first,)
        is_plain = op is Op.COMPARE and all(
            type(side) is not Term or side in self._whole or side in self._as_typed for side in sides
        )
        guard, size = self._guard(sides)
        if is_number(a) and is_number(b):
            result, gap = outcome(op, (a, b), detail, Meter()), _gap(detail, midpoint(a), midpoint(b))
            if type(result) is Unknown or 0 < gap <= max(2 * as_float(self.value(guard)), _RESOLUTION * size):
                self.pin(sides, "it decides something too close for a spreadsheet to call")
                return self.operand(result)
        return self.unguarded(op, first, second, *([] if is_plain else [guard]), detail=detail)

    def _guard(self, sides: tuple[Value, ...]) -> tuple[Value, float]:
        """A share of the largest amount added or subtracted, so that it follows the inputs; and that amount."""
        addends = _addends(sides)
        sizes = [self.make(Op.ABS, each) for each in addends]
        largest = self.make(Op.MAX, *sizes) if sizes[1:] else sizes[0] if sizes else 0
        size, error = as_float(self.value(largest)), sum(map(self.drift, sides))
        if size > 0 and error <= 1e-12 * size:
            body = self.make(Op.MULTIPLY, rounded_up(max(error / size, _LEAST_GUARD) * 0.999), largest)
        else:
            # The error comes from a cancellation deeper down, which the addends do not show.
            body = self.make(Op.MAX, rounded_up(error), self.make(Op.MULTIPLY, Fraction(str(_LEAST_GUARD)), largest))
        return self.cell(GUARD, body), size

    def pin(self, values: Any, reason: str) -> None:
        for term in in_order(values):
            if term.op is Op.INPUT:
                self.pinned.setdefault(term, reason)

    def fix(self, value: Value, user: str) -> Value:
        """Assumes every term in a value, because the shape of `user` depends on it."""
        for term in terms_in(value):
            self.assumed[term] = self._values[term]
            self.fixed_for.setdefault(term, user)
            if term.op is Op.INPUT:
                self.pinned.setdefault(term, f"it shapes {user}")
        return self.current(value)

    def current(self, value: Value) -> Value:
        """With what has been assumed since it was made."""
        if type(value) is Term:
            return self._values[value] if value in self.assumed else value
        if (type(value) is Several or type(value) is Lookup) and any(term in self.assumed for term in terms_in(value)):
            return _mapped(value, self.current)
        return value

    def exact(self, value: Value) -> Value:
        """With every term replaced by its value."""
        if isinstance(value, Lookup | Row | Several) and terms_in(value):
            return _mapped(value, self.exact)
        return self._values[value] if type(value) is Term else value


def _mapped(value: Lookup | Row | Several, change: Callable[[Value], Value]) -> Value:
    if type(value) is Lookup:
        return Lookup({key: change(each) for key, each in value.entries.items()})
    if type(value) is Row:
        return Row(value.table, 0, {name: change(each) for name, each in value.fields.items()})
    members = Several((kept, change(item)) for test, item in value if (kept := change(test)) is not False)
    if terms_in(members):
        return members
    unknowns = [part for member in members for part in member if type(part) is Unknown]
    return unknowns[0] if unknowns else Items(item for _, item in members)


def _gap(test: str, first: Exact, second: Exact) -> Exact:
    """The distance to the nearest point at which the outcome changes."""
    if not test.startswith("round"):
        return abs(Fraction(first - second))
    past = (first + (Fraction(second) / 2 if test == "round" else 0)) % second
    return min(past, second - past)


def _addends(sides: tuple[Value, ...]) -> list[Value]:
    found, pending = list[Value](), list(sides)
    while pending:
        each = inner = pending.pop(0)
        while is_a(inner, Op.CELL, Op.NEGATE, Op.ABS):
            inner = inner.args[0]
        parts = _parts_of_total(inner)
        if parts and len(found) + len(pending) + len(parts) <= _MOST_ADDENDS:
            pending += parts
        elif type(each) is Term or (is_number(each) and each):
            found.append(each)
    return list(dict.fromkeys(found))


def is_total(value: Value) -> bool:
    return is_a(value, Op.ADD, Op.SUBTRACT) or (is_a(value, Op.CALL) and value.detail.name == "mean")


def _parts_of_total(total: Value) -> tuple[Operand, ...]:
    """None of a long sum of products, which would have to be written out again for little gain."""
    if type(total) is not Term or not is_total(total):
        return ()
    is_shallow = all(type(arg) is not Term or arg.op in (Op.INPUT, Op.CELL) for arg in total.args)
    return total.args if len(total.args) == 2 or is_shallow else ()
