"""Each form of expression, where some of its operands are terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, assert_never

from annexure.engine.terms.builder import TermBuilder, collection_of, members_of
from annexure.engine.terms.graph import AS_DRAFTED, Graph, Member, Term, demand, is_arithmetic, terms_in
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.builtins.meanings import Decomposed, Discrete, Lazy
from annexure.rulebook.closures import Closure, Closures, Context, Variables, cost_of, items_of
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Series, Value
from annexure.values.compare import compare
from annexure.values.lookups import Lookup
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import Unknown, unknown_among

if TYPE_CHECKING:
    from annexure.engine.terms.unrolling import Unrolling

_LONGEST_INTERPOLATION = 200
_NONE_FIRST = Fault("nothing meets the condition", "check the `where`")


def compared(graph: Graph, operator: str, left: Value, right: Value) -> Value:
    if "in" in operator:
        found: Value = False
        for test, item in members_of(right):
            found = graph.either(found, graph.both(test, compared(graph, "=", left, item)))
        return found if operator == "in" else graph.negated(found)
    if Term in (type(left), type(right)):
        return graph.compare(operator, left, right)
    demand((left, right))
    return compare(operator, left, right)


class TermClosures(Closures):
    def _strict(self, node: Expr, operands: Sequence[Expr], operation: Callable[..., Value]) -> Closure:
        builtin = BUILTINS[node.tag] if isinstance(node, nodes.BuiltinCall) else None
        takes_collection = builtin and builtin.takes_items and not (builtin.is_aggregate and len(operands) > 1)

        def either_way(run: Unrolling, *values: Any) -> Value:
            if takes_collection:
                values = (_values_of(run, values[0]), *values[1:])
                if type(values[0]) is Unknown:
                    return values[0]
            if not any(map(terms_in, values)):
                return operation(run, *values)
            result: Value = self._with_terms(run, node, operation, values)
            if result is None:
                demand(values)
            return result

        return super()._strict(node, operands, either_way)

    def _with_terms(self, run: Unrolling, node: Expr, operation: Callable[..., Value], values: Sequence[Any]) -> Any:
        """None where the form needs the values themselves."""
        match node:
            case nodes.Add() | nodes.Mul() | nodes.Pow():
                return _arithmetic(TermBuilder(run, node), node, values) if all(map(is_arithmetic, values)) else None
            case nodes.Subscript() | nodes.Call() | nodes.Field():
                if not isinstance(node, nodes.Field) and not nodes.is_name(node.args[0]) and type(values[0]) is Lookup:
                    demand(values[1:])
                return operation(run, *values)
            case nodes.Logic():
                return run.graph.negated(values[0])
            case nodes.Listing():
                return collection_of(run, members_of(values))
            case nodes.Compare():
                return self._compare(run, node.tag, values)
            case nodes.BuiltinCall():
                return _called(run, node, operation, values)
        return None

    def _compare(self, run: Any, operator: str, sides: Sequence[Value]) -> Value:
        """A test against a range has three sides."""
        return compared(run.graph, operator, *sides) if len(sides) == 2 else None

    def on_logic(self, node: nodes.Logic) -> Closure:
        if node.tag == "not":
            return super().on_logic(node)
        parts, decisive = [self.of(operand) for operand in node.operands], node.tag == "or"
        return lambda run, variables: self._decide(run, ((True, part(run, variables)) for part in parts), decisive)

    def _decide(self, run: Any, members: Iterator[Member], decisive: bool) -> Value:
        return _decided(run, members, decisive)

    def on_choice(self, node: nodes.Choice) -> Closure:
        branches = [(self.of(test), self.of(value)) for test, value in node.branches]
        otherwise = self.of(node.args[-1])

        def closure(run: Any, variables: Variables) -> Any:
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

    def _stream_of(self, node: nodes.Each, body: Closure) -> Callable[[Any, Variables], Iterator[Member]]:
        loops = [(loop.name, self.of(loop.over), loop.where is not None and self.of(loop.where)) for loop in node.loops]
        cost = cost_of(node)

        def members(run: Any, variables: Variables, depth: int = 0, test: Value = True) -> Iterator[Member]:
            if depth == len(loops):
                yield test, body(run, variables)
                return
            name, over, where = loops[depth]
            if type(items := over(run, variables)) is Unknown:
                yield test, items
                return
            if depth:
                run.graph.watch(members_of(items))
            for is_member, item in members_of(items):
                run.meter.charge(cost)
                inner, reached = {**variables, name: item}, run.graph.both(test, is_member)
                kept = where(run, inner) if where else True
                if type(kept) is Unknown:
                    yield reached, kept
                elif kept is not False:
                    yield from members(run, inner, depth + 1, run.graph.both(reached, kept))

        return members

    def on_each(self, node: nodes.Each) -> Closure:
        members = self._stream_of(node, self.of(node.body))
        return lambda run, variables: collection_of(run, self._gathered(members(run, variables)))

    def on_eachpair(self, node: nodes.EachPair) -> Closure:
        key, value = map(self.of, node.body.args)
        members = self._stream_of(node, lambda run, variables: (key(run, variables), value(run, variables)))

        def closure(run: Any, variables: Variables) -> Value:
            found = self._gathered(members(run, variables))
            demand([test for test, _ in found])
            return self._lookup(node, run, [pair for _, pair in found])

        return closure

    def _lookup(self, node: Expr, run: Context, pairs: list[Any]) -> Value:
        demand([pair[0] for pair in pairs if type(pair) is not Unknown])
        return super()._lookup(node, run, pairs)

    def _short_circuit(self, node: nodes.BuiltinCall) -> Closure:
        each, parts, is_listed = self._lazy_parts(node)
        stream = None if each is None else self._stream_of(each, self.of(each.body))

        def members(run: Any, variables: Variables) -> Iterator[Member]:
            if stream:
                return stream(run, variables)
            if is_listed:
                return ((True, part(run, variables)) for part in parts)
            items = _values_of(run, parts[0](run, variables))
            return iter([(True, items)] if type(items) is Unknown else members_of(items))

        if node.tag == "first":
            return lambda run, variables: TermBuilder(run, node).first(members(run, variables), _NONE_FIRST)
        return lambda run, variables: self._decide(run, members(run, variables), node.tag == "any")


def _values_of(run: Unrolling, value: Any) -> Value:
    items = items_of(value)
    return collection_of(run, members_of(items)) if isinstance(value, Series) and type(items) is not Unknown else items


def _arithmetic(build: TermBuilder, node: nodes.Add | nodes.Mul | nodes.Pow, values: Sequence[Any]) -> Any:
    if isinstance(node, nodes.Pow) or nodes.is_negative(node):
        return build.make(Op.POWER if isinstance(node, nodes.Pow) else Op.NEGATE, *values)
    is_sum, result = isinstance(node, nodes.Add), values[0]
    plain, inverse = (Op.ADD, Op.SUBTRACT) if is_sum else (Op.MULTIPLY, Op.DIVIDE)
    for (is_inverse, _), value in zip((nodes.terms if is_sum else nodes.factors)(node)[1:], values[1:], strict=True):
        result = build.make(inverse if is_inverse else plain, result, value)
    return result


def _called(run: Unrolling, node: nodes.BuiltinCall, operation: Callable[..., Value], values: Sequence[Any]) -> Any:
    builtin, build = BUILTINS[node.tag], TermBuilder(run, node)
    match meaning := builtin.meaning:
        case Decomposed() if builtin.takes_items:
            is_listed = builtin.is_aggregate and len(values) > 1
            members = members_of(values if is_listed else values[0])
            result = meaning.build(build, members, *(() if is_listed else values[1:]))
            if meaning.excel and all(test is True for test, _ in members):
                return run.graph.named(
                    Opaque(builtin.name, operation, meaning.excel), [item for _, item in members], result
                )
            return result
        case Decomposed():
            return meaning.build(build, *values)
        case Opaque():
            return build.make(Op.CALL, *values, detail=meaning)
        case Discrete() | Lazy():
            if builtin.name == "interpolate" and type(values[1]) is Term:
                return _interpolated(run, node, *values)
            return operation(run, *values) if "(series" in builtin.usage else None
        case _:
            assert_never(meaning)


def _decided(run: Any, members: Iterator[Member], decisive: bool) -> Value:
    graph, result = run.graph, not decisive
    join = partial(graph.either if decisive else graph.both, detail=AS_DRAFTED)
    # A part that is too close to call goes last, since a later part can still settle the whole.
    too_close: Value = not decisive
    for test, value in members:
        part = graph.both(test, value) if decisive else graph.either(graph.negated(test), value)
        if type(part) is Unknown and part.only_too_close:
            too_close = join(too_close, part)
            continue
        if type(part) is Unknown and type(too_close) is Unknown and all(c.kind != "missing" for c in part.causes):
            # The close call may guard it, so its fault is not yet a fault.
            break
        result = join(result, part)
        if part is decisive or type(part) is Unknown:
            break
    whole: Value = join(result, too_close)
    return whole


def _interpolated(run: Unrolling, node: Expr, series: Any, at: Term) -> Value:
    keys, graph = series.keys(), run.graph
    if type(keys) is Unknown or not 1 < len(keys) <= _LONGEST_INTERPOLATION:
        return keys if type(keys) is Unknown else None
    outside = run.failed(Fault("cannot interpolate outside the series", "give values on both sides"), node)
    result: Value = outside
    for low, high in zip(keys[-2::-1], keys[::-1], strict=False):
        ends = series.at((low,)), series.at((high,))
        between: Value = unknown_among(ends)
        if between is None:
            between = ends[0] + (ends[1] - ends[0]) * graph.make(Op.DIVIDE, at - low, high - low)
        # At a key, no other entry is needed.
        if graph.may_lack(ends[0]):
            between = graph.choose(graph.compare("=", at, high), ends[1], between)
        if low == keys[0] and graph.may_lack(ends[1]):
            between = graph.choose(graph.compare("=", at, low), ends[0], between)
        result = graph.choose(graph.compare("<=", at, high), between, result)
    return graph.choose(graph.compare(">=", at, keys[0]), result, outside)
