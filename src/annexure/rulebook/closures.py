"""Turns a SymPy formula into nested Python functions, once, so that evaluating it many times is quick."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Protocol, TypeAlias, assert_never

from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.builtins.meanings import Decomposed, Discrete, ExactBuilder, Lazy
from annexure.rulebook.nodes import Expr
from annexure.rulebook.visitor import Visitor
from annexure.values import calendar, numbers
from annexure.values.collections import Items, Kept, Key, Row, Series, Value, check_size, exact_key, from_to
from annexure.values.compare import compare, in_range
from annexure.values.display import show_key
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.meter import Meter
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import Unknown, unknown_among

Variables: TypeAlias = dict[str, Value]


class Context(Protocol):
    """What a formula needs from whatever is evaluating it. `at` is the formula last entered."""

    meter: Meter
    at: Expr | None
    holidays: dict[str, set[datetime.date]]

    def apply(self, name: str, key: Key) -> Value: ...

    def has(self, name: str, key: Key) -> Value: ...

    def field(self, row: Row, name: str) -> Value: ...

    def has_field(self, row: Row, name: str) -> bool: ...

    def find(self, node: nodes.Optimum, variables: Variables) -> Value: ...

    def failed(self, fault: Fault, node: Expr) -> Unknown: ...


# The checker has settled which kind of value each formula gives, which Python's types cannot say.
Closure: TypeAlias = Callable[[Any, Variables], Any]

# A step is about this many operations.
_NODES_PER_STEP = 6


def cost_of(node: Expr) -> int:
    return 1 + sum(1 for _ in nodes.walk(node)) // _NODES_PER_STEP


def settled(value: Value) -> Value:
    """A `{key: value}` list may hold unknowns that nothing has asked for. This asks for them all."""
    if isinstance(value, Lookup):
        return unknown_among(map(settled, value.entries.values())) or value
    return value


def add(meter: Meter, subtracted: Sequence[bool], *values: Any) -> Any:
    if not isinstance(values[0], datetime.date):
        return meter.total(values, subtracted)
    result: Any = values[0]
    for minus, value in zip(subtracted[1:], values[1:], strict=True):
        if isinstance(value, datetime.date):
            result = (result - value).days
        elif isinstance(result, datetime.date):
            result = calendar.add_days(result, numbers.whole(-value if minus else value, "a number of days"))
        else:
            result = result - value if minus else result + value
    return result


def decide(values: Iterator[Value], decisive: bool) -> Value:
    """`or` and `any` stop at the first true; `and` and `all` at the first false."""
    unknowns: list[Unknown] = []
    for value in values:
        if value is decisive:
            return decisive if all(unknown.only_too_close for unknown in unknowns) else unknown_among(unknowns)
        if type(value) is Unknown:
            # What follows an unknown may be guarded by it, so its faults are not yet faults.
            missing = [cause for cause in value.causes if cause.kind == "missing"]
            if not unknowns or missing or value.only_too_close:
                unknowns.append(value if not unknowns or not missing else Unknown(*missing))
            else:
                break
    return unknown_among(unknowns) or not decisive


class Closures(Visitor[Closure]):
    def __init__(self) -> None:
        self._made: dict[int, tuple[Expr, Closure]] = {}

    def of(self, node: Expr) -> Closure:
        if id(node) not in self._made:
            self._made[id(node)] = node, self.method_for(node)(node)
        return self._made[id(node)][1]

    def _strict(self, node: Expr, operands: Sequence[Expr], operation: Callable[..., Value]) -> Closure:
        """Evaluates every operand, even after an unknown one, to learn all that is missing."""
        parts = [self.of(operand) for operand in operands]
        # These build no list, which tells on a long table.
        if len(parts) == 1:
            return _of_one(node, operation, *parts)
        if len(parts) == 2:
            return _of_two(node, operation, *parts)

        def closure(run: Context, variables: Variables) -> Value:
            values = [part(run, variables) for part in parts]
            if Unknown in map(type, values):
                return unknown_among(values)
            run.at = node
            try:
                return operation(run, *values)
            except Fault as fault:
                return run.failed(fault, node)

        return closure

    def on_literal(self, node: nodes.Literal) -> Closure:
        value = node.value
        return lambda run, variables: value

    def on_variable(self, node: nodes.Variable) -> Closure:
        name = node.name
        return lambda run, variables: variables[name]

    def on_symbol(self, node: nodes.Symbol) -> Closure:
        name = node.name
        return self._strict(node, (), lambda run: run.apply(name, ()))

    def on_add(self, node: Expr) -> Closure:
        subtracted, operands = zip(*nodes.terms(node), strict=True)
        return self._strict(node, operands, lambda run, *values: add(run.meter, subtracted, *values))

    def on_negative(self, node: Expr) -> Closure:
        return self._strict(node, node.args[1:], lambda run, value: -value)

    def on_mul(self, node: Expr) -> Closure:
        factors = nodes.factors(node)
        later = factors[1:]

        def multiply(run: Context, result: numbers.Real, *rest: numbers.Real) -> Value:
            meter = run.meter
            for (divides, operand), value in zip(later, rest, strict=False):
                # As a unit often is, in `$0.25 / kWh`.
                if type(value) is int and value == 1:
                    continue
                try:
                    result = meter.quotient(result, value) if divides else meter.times(result, value)
                except Fault as fault:
                    return run.failed(fault, operand if divides else node)
            return result

        return self._strict(node, [operand for _, operand in factors], multiply)

    def on_pow(self, node: Expr) -> Closure:
        return self._strict(node, node.args, lambda run, base, exponent: run.meter.power(base, exponent))

    def on_subscript(self, node: Expr) -> Closure:
        if nodes.is_name(node.args[0]):
            name = node.args[0].name
            return self._strict(node, node.args[1:], lambda run, *key: run.apply(name, key))
        return self._strict(node, node.args, lambda run, series, *key: series.at(key))

    def on_field(self, node: nodes.Field) -> Closure:
        name = node.tag
        return self._strict(node, node.operands, lambda run, row: run.field(row, name))

    def on_compare(self, node: nodes.Compare) -> Closure:
        operator, (left, right) = node.tag, node.operands
        if "in" in operator and isinstance(right, nodes.Range):
            return self._strict(node, (left, *right.args), lambda run, *parts: in_range(*parts) == (operator == "in"))

        def compared(run: Context, left: Value, right: Value) -> Value:
            if type(left) is Items or type(left) is Lookup:
                run.meter.charge(len(left.keys() if isinstance(left, Lookup) else left))
                return unknown_among((settled(left), settled(right))) or compare(operator, left, right)
            return compare(operator, left, right)

        return self._strict(node, (left, right), compared)

    def on_logic(self, node: nodes.Logic) -> Closure:
        if node.tag == "not":
            return self._strict(node, node.operands, lambda run, value: not value)
        parts, decisive = [self.of(operand) for operand in node.operands], node.tag == "or"
        return lambda run, variables: decide((part(run, variables) for part in parts), decisive)

    def on_choice(self, node: nodes.Choice) -> Closure:
        branches = [(self.of(test), self.of(value)) for test, value in node.branches]
        otherwise = self.of(node.args[-1])

        def closure(run: Context, variables: Variables) -> Any:
            for test, value in branches:
                if (holds := test(run, variables)) is not False:
                    return value(run, variables) if holds is True else holds
            return otherwise(run, variables)

        return closure

    def on_range(self, node: Expr) -> Closure:
        def listed(run: Context, first: Value, last: Value) -> Items:
            items = from_to(first, last)
            run.meter.charge(len(items) // (20 if isinstance(first, int | Fraction) else 2))
            return items

        return self._strict(node, node.args, listed)

    def on_listing(self, node: Expr) -> Closure:
        return self._strict(node, node.args, lambda run, *items: Items(items))

    def _lookup(self, node: Expr, run: Context, pairs: list[Any]) -> Value:
        if unknown := unknown_among(pair if type(pair) is Unknown else pair[0] for pair in pairs):
            return unknown
        entries: dict[Value, Value] = {}
        try:
            for key, value in pairs:
                if exact_key(key) in entries:
                    raise Fault(f"the key {show_key(key)} is in this list twice", "give each key once")
                entries[key] = value
        except Fault as fault:
            return run.failed(fault, node)
        return Lookup(entries)

    def on_pairs(self, node: nodes.Pairs) -> Closure:
        pairs = [(self.of(key), self.of(value)) for key, value in node.entries]
        return lambda run, scope: self._lookup(node, run, [(k(run, scope), v(run, scope)) for k, v in pairs])

    def passes(self, node: nodes.Each) -> Callable[[Context, Variables], Iterator[Variables | Unknown]]:
        """The variables for each pass of a `for`. The same dictionary comes back each time, changed."""
        loops = [(loop.name, self.of(loop.over), loop.where is not None and self.of(loop.where)) for loop in node.loops]
        costs = [cost_of(loop.where) if loop.where is not None else 1 for loop in node.loops]
        costs[-1] += cost_of(node.body) - 1

        def loop_from(depth: int, run: Context, outer: Variables) -> Iterator[Variables | Unknown]:
            name, over, where = loops[depth]
            if type(items := over(run, outer)) is Unknown:
                yield items
                return
            variables, is_last = dict(outer), depth == len(loops) - 1
            for variables[name] in items:
                run.at = node
                run.meter.charge(costs[depth])
                kept = where(run, variables) if where else True
                if kept is True and not is_last:
                    yield from loop_from(depth + 1, run, variables)
                elif kept is not False:
                    yield variables if kept is True else kept

        return partial(loop_from, 0)

    def _stream(self, node: nodes.Each, body: Closure) -> Callable[[Context, Variables], Iterator[Value]]:
        passes = self.passes(node)
        return lambda run, outer: (each if type(each) is Unknown else body(run, each) for each in passes(run, outer))

    def _gathered(self, stream: Iterator[Kept]) -> list[Kept]:
        items = []
        for item in stream:
            items.append(item)
            if not len(items) % 1024:
                check_size(len(items))
        check_size(len(items))
        return items

    def on_each(self, node: nodes.Each) -> Closure:
        stream = self._stream(node, self.of(node.body))

        def closure(run: Context, variables: Variables) -> Value:
            items = self._gathered(stream(run, variables))
            return unknown_among(items) or Items(items)

        return closure

    def on_eachpair(self, node: nodes.EachPair) -> Closure:
        key, value = map(self.of, node.body.args)
        stream = self._stream(node, lambda run, variables: (key(run, variables), value(run, variables)))
        return lambda run, variables: self._lookup(node, run, self._gathered(stream(run, variables)))

    def on_builtincall(self, node: nodes.BuiltinCall) -> Closure:
        builtin = BUILTINS[node.tag]
        if isinstance(meaning := builtin.meaning, Lazy):
            return self._has(node.operands[0]) if builtin.name == "has" else self._short_circuit(node)
        is_listed = builtin.is_aggregate and len(node.operands) > 1
        takes_items, lists_days = builtin.takes_items, builtin.name == "business_days"
        exactly = _exact_form(meaning)

        def called(run: Context, *values: Any) -> Any:
            if takes_items:
                values = (Items(values),) if is_listed else (items_of(values[0]), *values[1:])
                if type(values[0]) is Unknown:
                    return values[0]
            result = exactly(ExactBuilder(run.meter), *values)
            run.meter.charge(20 if type(result) is Inexact else len(result) if lists_days else 1)
            if lists_days:
                run.holidays.setdefault(values[2], set()).update(calendar.holidays_skipped(result, *values))
            return result

        return self._strict(node, node.operands, called)

    def _lazy_parts(self, node: nodes.BuiltinCall) -> tuple[nodes.Each | None, list[Closure], bool]:
        """Its `for`, if it has one; its operands; and whether those are the items themselves, not one collection."""
        only = node.operands[0] if len(node.operands) == 1 else None
        parts = [self.of(part) for part in (only.args if isinstance(only, nodes.Listing) else node.operands)]
        return only if type(only) is nodes.Each else None, parts, only is None or isinstance(only, nodes.Listing)

    def _short_circuit(self, node: nodes.BuiltinCall) -> Closure:
        each, parts, is_listed = self._lazy_parts(node)
        stream = None if each is None else self._stream(each, self.of(each.body))

        def values(run: Context, variables: Variables) -> Iterator[Value]:
            if stream:
                return stream(run, variables)
            if is_listed:
                return (part(run, variables) for part in parts)
            items = items_of(parts[0](run, variables))
            run.meter.charge(1 if type(items) is Unknown or node.tag == "first" else len(items) // 8)
            return iter([items] if type(items) is Unknown else items)

        def first(run: Context, variables: Variables) -> Value:
            for value in values(run, variables):
                return value
            fault = Fault("`first` found nothing", "check the `where`, or test with `any(…)` beforehand")
            return run.failed(fault, node)

        if node.tag == "first":
            return first
        return lambda run, variables: decide(values(run, variables), node.tag == "any")

    def _has(self, entry: Expr) -> Closure:
        if isinstance(entry, nodes.Field):
            return self._strict(entry, entry.operands, lambda run, row: run.has_field(row, entry.tag))
        target, *key = entry.args if isinstance(entry, nodes.Subscript | nodes.Call) else (entry,)
        if nodes.is_name(target):
            return self._strict(entry, key, lambda run, *parts: run.has(target.name, parts))
        if key:
            return self._strict(entry, (target, *key), lambda run, series, *parts: has_entry(series, parts))
        whole = self.of(entry)
        return lambda run, variables: is_available(whole(run, variables))

    def on_optimum(self, node: nodes.Optimum) -> Closure:
        def closure(run: Context, variables: Variables) -> Value:
            try:
                return run.find(node, variables)
            except Fault as fault:
                return run.failed(fault, node)

        return closure


def _of_one(node: Expr, operation: Callable[..., Value], operand: Closure) -> Closure:
    def closure(run: Context, variables: Variables) -> Value:
        if type(value := operand(run, variables)) is Unknown:
            return value
        run.at = node
        try:
            return operation(run, value)
        except Fault as fault:
            return run.failed(fault, node)

    return closure


def _of_two(node: Expr, operation: Callable[..., Value], first: Closure, second: Closure) -> Closure:
    def closure(run: Context, variables: Variables) -> Value:
        left, right = first(run, variables), second(run, variables)
        if type(left) is Unknown or type(right) is Unknown:
            return unknown_among((left, right))
        run.at = node
        try:
            return operation(run, left, right)
        except Fault as fault:
            return run.failed(fault, node)

    return closure


def _exact_form(meaning: Decomposed | Opaque | Discrete) -> Callable[..., Any]:
    match meaning:
        case Decomposed():
            return meaning.build
        case Opaque():
            return lambda build, *values: build.make(Op.CALL, *values, detail=meaning)
        case Discrete():
            return partial(_discrete, meaning)
        case _:
            assert_never(meaning)


def _discrete(meaning: Discrete, build: ExactBuilder, *values: Any) -> Value:
    build.meter.charge(len(values[0]) // 2 if type(values[0]) is Items else 0)
    return meaning.exact(*values)


def is_available(value: Value) -> Value:
    if isinstance(value, Series):
        return value.has(())
    if type(value) is Unknown:
        return False if any(cause.kind == "missing" for cause in value.causes) else value
    return True


def has_entry(series: Series | Unknown, key: Key) -> Value:
    found = series if type(series) is Unknown else series.has(key)
    return is_available(found) if type(found) is Unknown else found


def items_of(value: Items | Series | Unknown) -> Items | Unknown:
    """A collection itself, or the values of a series."""
    if not isinstance(value, Series):
        return value
    if type(keys := value.keys()) is Unknown:
        return keys
    values = [value.at((key,)) for key in keys]
    return unknown_among(values) or Items(values)
