"""Each form of expression, where some of its operands are terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy

from annexure.engine.evaluator import Evaluator
from annexure.engine.terms.graph import Graph, NeedsValue, Several, Term, is_arithmetic, terms_in
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.closures import Closure, Closures, Variables, cost_of, items_of
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Items, Lookup, Series, Value
from annexure.values.compare import compare
from annexure.values.unknown import Unknown, unknown_among

_LONGEST_INTERPOLATION = 200
_SMOOTH = ("exp", "ln", "sqrt", "abs")


def demand(values: Sequence[Value]) -> None:
    for value in values:
        for term in terms_in(value):
            raise NeedsValue(term)


def _members(value: Value) -> Sequence[tuple[Value, Value]]:
    return value if type(value) is Several else [(True, item) for item in value]


def _collection(run: Any, members: Sequence[tuple[Value, Value]]) -> Value:
    if unknown := unknown_among(item for test, item in members if test is True):
        return unknown
    found = Several((test, run.graph.make("fault", item) if type(item) is Unknown else item) for test, item in members)
    if not terms_in(found):
        return Items(item for _, item in members)
    for test, item in found:
        run.also_needed.update(dict.fromkeys(terms_in(test)))
        for term in terms_in(item):
            run.also_needed.update(dict.fromkeys(terms_in(run.graph.choose(test, term, 0))))
    return found


def compared(graph: Graph, operator: str, left: Value, right: Value) -> Value:
    if "in" in operator:
        matches = (graph.both(test, compared(graph, "=", left, item)) for test, item in _members(right))
        found = reduce(graph.either, matches, False)
        return found if operator == "in" else graph.negated(found)
    if Term in (type(left), type(right)):
        return graph.make(operator, left, right)
    demand((left, right))
    return compare(operator, left, right)


class TermClosures(Closures):
    def _strict(self, node: Expr, operands: Sequence[Expr], operation: Callable[..., Value]) -> Closure:
        special = getattr(self, "_" + self.method_for(node).__name__.removeprefix("on_"), None)

        def either_way(run: Any, *values: Value) -> Value:
            if isinstance(node, nodes.BuiltinCall) and BUILTINS[node.tag].is_aggregate and not values[1:]:
                values = (_values_of(run, values[0]),)
                if type(values[0]) is Unknown:
                    return values[0]
            if not any(map(terms_in, values)):
                return operation(run, *values)
            if special is None or (result := special(run, node, operation, *values)) is None:
                raise NeedsValue(next(term for value in values for term in terms_in(value)))
            return result

        return super()._strict(node, operands, either_way)

    def _add(self, run: Any, node: Expr, operation: Any, result: Value, *rest: Value) -> Value:
        if not all(map(is_arithmetic, (result, *rest))):
            return None
        for (minus, _), value in zip(nodes.terms(node)[1:], rest, strict=True):
            result = result - value if minus else result + value
        return result

    def _negative(self, run: Any, node: Expr, operation: Any, value: Value) -> Value:
        return -value

    def _mul(self, run: Any, node: Expr, operation: Any, result: Value, *rest: Value) -> Value:
        for (divides, _), value in zip(nodes.factors(node)[1:], rest, strict=True):
            result = _quotient(run, result, value) if divides else result * value
        return result

    def _pow(self, run: Any, node: Expr, operation: Any, base: Value, exponent: Value) -> Value:
        return run.graph.make("^", base, exponent)

    def _subscript(self, run: Any, node: Expr, operation: Any, *values: Value) -> Value:
        if type(node.args[0]) is not sympy.Symbol and type(values[0]) is Lookup:
            demand(values[1:])
        return operation(run, *values)

    def _field(self, run: Any, node: Expr, operation: Any, row: Value) -> Value:
        return operation(run, row)

    def _logic(self, run: Any, node: Expr, operation: Any, flag: Value) -> Value:
        return run.graph.negated(flag)

    def _listing(self, run: Any, node: Expr, operation: Any, *items: Value) -> Value:
        return _collection(run, _members(items))

    def _compare(self, run: Any, node: Expr, operation: Any, *sides: Value) -> Value:
        return compared(run.graph, node.tag, *sides) if len(sides) == 2 else None

    def _builtincall(self, run: Any, node: Expr, operation: Any, *values: Value) -> Value:
        name = node.tag
        if BUILTINS[name].is_aggregate:
            return _aggregate(run, node, _members(values if values[1:] else values[0]))
        if name in _SMOOTH or (name.startswith("round") and type(values[1]) in (int, Fraction) and values[1] > 0):
            return run.graph.make(name, *values)
        if name == "interpolate" and type(values[1]) is Term:
            return _interpolated(run, node, *values)
        if name.startswith("round"):
            demand(values[1:])
            return operation(run, 0, values[1])
        return operation(run, *values) if name in ("interpolate", "keys") else None

    def on_logic(self, node: nodes.Logic) -> Closure:
        if node.tag == "not":
            return super().on_logic(node)
        parts, decisive = [self.of(operand) for operand in node.operands], node.tag == "or"
        return lambda run, variables: _decided(run, ((True, part(run, variables)) for part in parts), decisive)

    def on_choice(self, node: nodes.Choice) -> Closure:
        branches = [(self.of(test), self.of(value)) for test, value in node.branches]
        otherwise = self.of(node.args[-1])

        def closure(run: Any, variables: Variables) -> Value:
            open_branches = []
            for test, value in branches:
                if type(holds := test(run, variables)) is Term:
                    open_branches.append((holds, value(run, variables)))
                elif holds is not False:
                    result = value(run, variables) if holds is True else holds
                    break
            else:
                result = otherwise(run, variables)
            for holds, chosen in reversed(open_branches):
                result = run.graph.choose(holds, chosen, result)
            return result

        return closure

    def _members_of(self, node: nodes.Each, body: Closure) -> Callable[[Any, Variables], Iterator[tuple[Value, Value]]]:
        loops = [(loop.name, self.of(loop.over), loop.where is not None and self.of(loop.where)) for loop in node.loops]
        cost = cost_of(node)

        def members(
            run: Any, variables: Variables, depth: int = 0, test: Value = True
        ) -> Iterator[tuple[Value, Value]]:
            if depth == len(loops):
                yield test, body(run, variables)
                return
            name, over, where = loops[depth]
            if type(items := over(run, variables)) is Unknown:
                yield test, items
                return
            for is_member, item in _members(items):
                run.meter.charge(cost)
                inner, reached = {**variables, name: item}, run.graph.both(test, is_member)
                kept = where(run, inner) if where else True
                if type(kept) is Unknown:
                    yield reached, kept
                elif kept is not False:
                    yield from members(run, inner, depth + 1, run.graph.both(reached, kept))

        return members

    def on_each(self, node: nodes.Each) -> Closure:
        members = self._members_of(node, self.of(node.body))
        return lambda run, variables: _collection(run, self._gathered(members(run, variables)))

    def on_eachpair(self, node: nodes.EachPair) -> Closure:
        key, value = map(self.of, node.body.args)
        members = self._members_of(node, lambda run, variables: (key(run, variables), value(run, variables)))

        def closure(run: Any, variables: Variables) -> Value:
            found = self._gathered(members(run, variables))
            demand([test for test, _ in found])
            return self._lookup(node, run, [pair for _, pair in found])

        return closure

    def _lookup(self, node: Expr, run: Evaluator, pairs: list[Value]) -> Value:
        demand([pair[0] for pair in pairs if type(pair) is not Unknown])
        return super()._lookup(node, run, pairs)

    def _short_circuit(self, node: nodes.BuiltinCall) -> Closure:
        only = node.operands[0] if len(node.operands) == 1 else None
        listed = node.operands if only is None else only.args if isinstance(only, nodes.Listing) else None
        parts = [self.of(part) for part in (listed if listed is not None else [only])]
        stream = (
            self._members_of(only, self.of(only.body))
            if isinstance(only, nodes.Each) and not isinstance(only, nodes.EachPair)
            else None
        )

        def members(run: Any, variables: Variables) -> Iterator[tuple[Value, Value]]:
            if stream:
                return stream(run, variables)
            if listed is not None:
                return ((True, part(run, variables)) for part in parts)
            items = _values_of(run, parts[0](run, variables))
            return iter([(True, items)] if type(items) is Unknown else _members(items))

        if node.tag == "first":
            return lambda run, variables: _first(run, node, members(run, variables))
        return lambda run, variables: _decided(run, members(run, variables), node.tag == "any")


def _values_of(run: Any, value: Value) -> Value:
    items = items_of(value)
    return _collection(run, _members(items)) if isinstance(value, Series) and type(items) is not Unknown else items


def _quotient(run: Any, top: Value, bottom: Value) -> Value:
    if Term not in (type(top), type(bottom)):
        return run.meter.quotient(top, bottom)
    if type(bottom) is not Term:
        run.meter.quotient(1, bottom)
    return run.graph.make("/", top, bottom)


def _decided(run: Any, members: Iterator[tuple[Value, Value]], decisive: bool) -> Value:
    graph, result = run.graph, not decisive
    for test, value in members:
        part = graph.both(test, value) if decisive else graph.either(graph.negated(test), value)
        result = graph.either(result, part) if decisive else graph.both(result, part)
        if part is decisive or type(part) is Unknown:
            break
    return result


def _first(run: Any, node: Expr, members: Iterator[tuple[Value, Value]]) -> Value:
    candidates, result = [], run.failed(Fault("nothing meets the condition", "check the `where`"), node)
    for test, value in members:
        if test is True:
            result = value
            break
        candidates.append((test, value))
    for test, value in reversed(candidates):
        result = run.graph.choose(test, value, result)
    return result


def _aggregate(run: Any, node: Expr, members: Sequence[tuple[Value, Value]]) -> Value:
    graph, name = run.graph, node.tag
    is_whole = all(test is True for test, _ in members)
    count = len(members) if is_whole else graph.make("sum", *(graph.choose(test, 1, 0) for test, _ in members))
    if name == "count":
        return count
    if name == "distinct" or not all(is_arithmetic(item) for _, item in members):
        return None
    if is_whole and (name != "stdev" or len(members) > 1):
        return graph.make(name, *(item for _, item in members))
    if name in ("mean", "stdev"):
        mean = _quotient(run, graph.make("sum", *(graph.choose(test, item, 0) for test, item in members)), count)
        if name == "mean":
            return mean
        squares = (graph.choose(test, graph.make("^", item - mean, 2), 0) for test, item in members)
        return graph.make("sqrt", _quotient(run, graph.make("sum", *squares), count - 1))
    neutral = {"sum": 0, "product": 1}[name] if name in ("sum", "product") else _first(run, node, iter(members))
    return graph.make(name, *(graph.choose(test, item, neutral) for test, item in members))


def _interpolated(run: Any, node: Expr, series: Series, at: Term) -> Value:
    keys, graph = series.keys(), run.graph
    if type(keys) is Unknown or not 1 < len(keys) <= _LONGEST_INTERPOLATION:
        return keys if type(keys) is Unknown else None
    result = outside = run.failed(Fault("cannot interpolate outside the series", "give values on both sides"), node)
    for low, high in zip(keys[-2::-1], keys[::-1], strict=False):
        ends = series.at((low,)), series.at((high,))
        if (between := unknown_among(ends)) is None:
            between = ends[0] + (ends[1] - ends[0]) * _quotient(run, at - low, high - low)
        result = graph.choose(graph.make("<=", at, high), between, result)
    return graph.choose(graph.make(">=", at, keys[0]), result, outside)
