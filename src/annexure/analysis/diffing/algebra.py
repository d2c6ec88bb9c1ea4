"""A formula as an evaluated SymPy expression over its inputs, within one case of a proof."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Any, assert_never

import sympy

from annexure.analysis.diffing.builder import NotListed, ProofBuilder, short_circuit
from annexure.analysis.diffing.signs import Path, Unprovable, canonical, explore
from annexure.analysis.diffing.symbols import Family, Unapplied, Undefined, constant, opaque
from annexure.errors import Fault
from annexure.rulebook import model, nodes, types
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.builtins.meanings import Decomposed, Discrete, Lazy
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import notation
from annexure.rulebook.visitor import Visitor
from annexure.values.calendar import MONTHS
from annexure.values.primitives import Opaque

SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}, "=": {0}, "!=": {-1, 1}}
_LONGEST_LIST = 2000
_MOST_CASES = 60
_DEEPEST = 40

Variables = Mapping[str, Any]


class Algebra(Visitor[Any, Variables]):
    """`shared` gives the name by which both versions know each thing that they have in common. Unless `expands`,
    those are left as they stand, so that only the formula itself is compared."""

    def __init__(self, rulebook: model.Rulebook, path: Path, shared: Mapping[str, str], expands: bool) -> None:
        self.rulebook, self.path, self._shared, self._expands = rulebook, path, shared, expands
        self._open: list[str] = []
        self._known: dict[Any, Any] = {}
        self.inputs_used: set[Any] = set()
        # Where a term of an unknown collection has no value.
        self.hazards: dict[Any, str] = {}

    def value(self, node: Expr, variables: Variables) -> Any:
        return self.method_for(node)(node, variables)

    def holds(self, node: Expr, variables: Variables) -> bool:
        return self.truth(self.value(node, variables))

    def truth(self, value: Any) -> bool:
        return value if isinstance(value, bool) else self.path.has_sign(value, {1})

    def coded(self, value: Any) -> Any:
        """As something that a function can take."""
        if isinstance(value, Unapplied):
            return opaque(f"series {self._name(value.name)}", *map(self.coded, value.given))
        if isinstance(value, dict):
            return opaque(
                "pairs",
                *(self.coded(part) for key in sorted(value, key=sympy.default_sort_key) for part in (key, value[key])),
            )
        if isinstance(value, tuple):
            return opaque("list", *map(self.coded, value))
        return sympy.Integer(int(value)) if isinstance(value, bool) else value

    def _name(self, name: str) -> str:
        return self._shared.get(name) or f"{name} of {id(self.rulebook)}"

    def on_literal(self, node: nodes.Literal, variables: Variables) -> Any:
        return constant(node.value)

    def on_variable(self, node: nodes.Variable, variables: Variables) -> Any:
        return variables[node.name]

    def on_symbol(self, node: nodes.Symbol, variables: Variables) -> Any:
        return self.apply(Unapplied(node.name, ()), ())

    def on_subscript(self, node: Expr, variables: Variables) -> Any:
        target, *key = (self.value(part, variables) for part in node.args)
        return self.apply(target, tuple(key))

    def apply(self, target: Any, key: tuple[Any, ...]) -> Any:
        if isinstance(target, Unapplied):
            entry, key = self.rulebook.declared[target.name], target.given + key
            if len(key) < len(entry.variables):
                return Unapplied(target.name, key)
            target, key = self._declared(entry, key[: len(entry.variables)]), key[len(entry.variables) :]
        for part in key:
            if isinstance(target, dict):
                target = next((each for known, each in target.items() if self.equal(known, part)), Undefined)
                if target is Undefined:
                    raise Undefined
            else:
                target = opaque("at", self.coded(target), self.coded(part))
        return target

    def _declared(self, entry: model.Declared, key: tuple[Any, ...]) -> Any:
        if isinstance(entry, model.LabelSet):
            return constant(entry.members)
        coded = tuple(map(self.coded, key))
        if isinstance(entry, model.Input):
            return self._input(entry, coded)
        is_recursive = self._open.count(entry.name) > (0 if any(part.free_symbols for part in coded) else _DEEPEST)
        is_closed = not isinstance(entry, model.Definition) or isinstance(entry.expression, nodes.Optimum)
        if is_recursive or is_closed or (entry.name in self._shared and not self._expands):
            return opaque(self._name(entry.name), *coded)
        assert isinstance(entry, model.Definition)
        if self.path.depth or (entry.name, coded) not in self._known:
            variables = dict(zip(entry.variables, key, strict=True))
            for name, over in entry.parameters:
                items = None if over is None else self.value(over, variables)
                if isinstance(items, tuple) and not self.contains(items, variables[name]):
                    raise Undefined
            self._open.append(entry.name)
            try:
                value = self.value(entry.expression, variables)
            finally:
                self._open.pop()
            if self.path.depth:
                return value
            self._known[entry.name, coded] = value
        return self._known[entry.name, coded]

    def _input(self, entry: model.Input, key: tuple[Any, ...]) -> Any:
        value = self.bounded(self._name(entry.name), key, entry.value)
        self.inputs_used.add((entry.name, tuple(map(canonical, key))))
        return value

    def bounded(self, name: str, key: tuple[Any, ...], slot: model.Slot) -> Any:
        """An input's value, with what its declaration says of it. A few whole values are taken one at a time."""
        kind, limits = slot.type, [(op, constant(limit)) for op, limit in slot.bounds if op[0] in "<>"]
        if not key and (options := kind.labels or _few_values(slot, limits)):
            return constant(self.path.pick(name, options))
        value = opaque(name, *key, assume=_assumptions(kind, limits))
        self.path.bounds[value] = [
            ((value - limit) * (1 if op[0] == ">" else -1), len(op) == 1) for op, limit in limits
        ]
        return value

    def on_field(self, node: nodes.Field, variables: Variables) -> Any:
        row = self.coded(self.value(node.args[1], variables))
        slots = {slot for table in self.rulebook.inputs.values() for slot in table.columns if slot.name == node.tag}
        has_finds = any(isinstance(each.expression, nodes.Optimum) for each in self.rulebook.definitions.values())
        slot = slots.pop() if len(slots) == 1 and not has_finds else model.Slot(node.tag, types.UNKNOWN)
        return self.bounded(f"field {node.tag}", (row,), slot)

    def on_add(self, node: Expr, variables: Variables) -> Any:
        return sympy.Add(*(self.value(term, variables) for term in node.args))

    def on_negative(self, node: Expr, variables: Variables) -> Any:
        return -self.value(node.args[1], variables)

    def needs_sign(self, value: Any, signs: set[int], where: str) -> None:
        if not self.path.has_sign(value, signs):
            raise Undefined(None if canonical(value).is_number else where)

    def on_mul(self, node: Expr, variables: Variables) -> Any:
        result = sympy.S.One
        for divides, factor in nodes.factors(node):
            value = self.value(factor, variables)
            if divides:
                self.needs_sign(value, {-1, 1}, f"{notation(factor)} = 0")
            result = result / value if divides else result * value
        return result

    def on_pow(self, node: Expr, variables: Variables) -> Any:
        base, exponent = (self.value(side, variables) for side in node.args)
        return ProofBuilder(self, node.args[0]).power(base, exponent)

    def equal(self, left: Any, right: Any) -> bool:
        if isinstance(left, bool) or isinstance(right, bool):
            return self.truth(left) == self.truth(right)
        if isinstance(left, tuple) and isinstance(right, tuple):
            return all(self.contains(right, each) for each in left) and all(self.contains(left, each) for each in right)
        if not (isinstance(left, sympy.Expr) and isinstance(right, sympy.Expr)):
            raise Unprovable
        return self.path.has_sign(left - right, {0})

    def contains(self, items: Any, value: Any) -> bool:
        if isinstance(items, tuple):
            return value in items or any(self.equal(item, value) for item in items)
        return self.truth(opaque("member", self.coded(value), self.coded(items)))

    def on_compare(self, node: nodes.Compare, variables: Variables) -> Any:
        left, right = (self.value(side, variables) for side in node.operands)
        if "in" in node.tag:
            return self.contains(right, left) == (node.tag == "in")
        if node.tag not in ("=", "!="):
            return self.path.has_sign(left - right, SIGNS[node.tag])
        families = self._families(node)
        if families == {"flag"}:
            return (self.truth(left) == self.truth(right)) == (node.tag == "=")
        is_plain = isinstance(left, tuple | bool) and isinstance(right, tuple | bool)
        if is_plain or (families and families <= {"number", "text", "date", "month", "row"}):
            return self.equal(left, right) == (node.tag == "=")
        # Collections can be equal without being alike in order or repeats.
        sides = sorted(map(self.coded, (left, right)), key=sympy.default_sort_key)
        return (sides[0] == sides[1] or self.truth(opaque("same", *sides))) == (node.tag == "=")

    def _families(self, node: nodes.Compare) -> set[str]:
        return {family for side in node.operands for family in self.rulebook.checker.families_of(side)}

    def on_logic(self, node: nodes.Logic, variables: Variables) -> bool:
        results = (self.holds(operand, variables) for operand in node.operands)
        return not any(results) if node.tag == "not" else any(results) if node.tag == "or" else all(results)

    def on_choice(self, node: nodes.Choice, variables: Variables) -> Any:
        taken = next((value for test, value in node.branches if self.holds(test, variables)), node.args[-1])
        return self.value(taken, variables)

    def on_range(self, node: Expr, variables: Variables) -> Any:
        first, last = (self.value(end, variables) for end in node.args)
        length = canonical(last - first + 1)
        if first.is_number and not first.is_integer:
            raise Undefined
        if length.is_Integer and length <= _LONGEST_LIST:
            return tuple(first + offset for offset in range(length))
        return opaque("range", first, last)

    def on_listing(self, node: Expr, variables: Variables) -> Any:
        return tuple(self.value(item, variables) for item in node.args)

    def _keyed(self, pairs: list[tuple[Any, Any]]) -> Any:
        if len({key for key, _ in pairs}) < len(pairs):
            raise Undefined
        if all(self.coded(key).is_number for key, _ in pairs):
            return dict(pairs)
        return opaque("unsorted pairs", *(self.coded(part) for pair in pairs for part in pair))

    def on_pairs(self, node: nodes.Pairs, variables: Variables) -> Any:
        return self._keyed([(self.value(key, variables), self.value(each, variables)) for key, each in node.entries])

    def _members(
        self, loops: tuple[nodes.Loop, ...], body: Callable[[Variables], Any], variables: Variables
    ) -> Iterator[Any]:
        """The items of a `for`. Those that come from an unknown collection are one `Family`."""
        if not loops:
            yield body(variables)
            return
        loop = loops[0]

        def under(item: Any) -> Iterator[Any]:
            inner = {**variables, loop.name: item}
            if loop.where is None or self.holds(loop.where, inner):
                yield from self._members(loops[1:], body, inner)

        items = self.value(loop.over, variables)
        if isinstance(items, tuple):
            for item in items:
                yield from under(item)
        else:
            yield self.family(items, under)

    def family(self, collection: Any, items_for: Callable[[Any], Iterator[Any]]) -> Family:
        outer, variable = self.path, opaque(f"item {self.path.depth}")

        def work(path: Path) -> tuple[Any, ...] | Undefined:
            self.path = path
            try:
                return tuple(items_for(variable))
            except Undefined as undefined:
                return undefined
            finally:
                self.path = outer

        cases = []
        for path, items in explore(work, outer, variable):
            facts = sorted(path.signs.items(), key=lambda fact: sympy.default_sort_key(fact[0]))
            condition = opaque("case", *(opaque(f"sign {sorted(signs)}", factor) for factor, signs in facts))
            if isinstance(items, Undefined):
                if items.where is None:
                    cases.append((condition, (opaque("no value"),)))
                self.hazards[collection, condition] = f"{items.where or 'a lookup fails'} for some item"
            elif items:
                cases.append((condition, items))
        return Family(variable, collection, tuple(sorted(cases, key=lambda case: sympy.default_sort_key(case[0]))))

    def gathered(self, members: list[Any]) -> Any:
        if not any(isinstance(member, Family) for member in members):
            return tuple(members)
        return opaque("joined", *map(self._member_code, members))

    def _member_code(self, member: Any) -> Any:
        if not isinstance(member, Family):
            return opaque("item", self.coded(member))
        cases = [opaque("when", condition, *map(self._member_code, items)) for condition, items in member.cases]
        return opaque("for", member.variable, member.collection, *cases)

    def on_each(self, node: nodes.Each, variables: Variables) -> Any:
        return self.gathered(list(self._members(node.loops, lambda inner: self.value(node.body, inner), variables)))

    def on_eachpair(self, node: nodes.EachPair, variables: Variables) -> Any:
        pairs = self.gathered(
            list(self._members(node.loops, lambda inner: self.on_listing(node.body, inner), variables))
        )
        return self._keyed(list(pairs)) if isinstance(pairs, tuple) else opaque("pairs of", pairs)

    def _aggregated(self, node: nodes.BuiltinCall, variables: Variables) -> Iterator[Any]:
        only, is_listed = node.operands[0], BUILTINS[node.tag].is_aggregate and len(node.operands) > 1
        if is_listed or isinstance(only, nodes.Listing):
            yield from (self.value(part, variables) for part in (node.operands if is_listed else only.args))
        elif type(only) is nodes.Each:
            yield from self._members(only.loops, lambda inner: self.value(only.body, inner), variables)
        elif isinstance(items := self.value(only, variables), Unapplied | dict):
            keys = self._keys(items)
            if isinstance(keys, tuple):
                yield from (self.apply(items, (key,)) for key in keys)
            else:
                yield self.family(keys, lambda key: iter([self.apply(items, (key,))]))
        else:
            yield from items if isinstance(items, tuple) else [self.family(items, lambda item: iter([item]))]

    def _keys(self, series: Any) -> Any:
        return (
            tuple(sorted(series, key=self.coded))
            if isinstance(series, dict) and not self._has_labels(series)
            else opaque("keys", self.coded(series))
        )

    def _has_labels(self, series: dict[Any, Any]) -> bool:
        # The codes of labels of unlike lengths are not in alphabetical order.
        return len({self.coded(key).p.bit_length() for key in series if self.coded(key) > 256}) > 1

    def on_builtincall(self, node: nodes.BuiltinCall, variables: Variables) -> Any:
        builtin = BUILTINS[node.tag]
        if isinstance(meaning := builtin.meaning, Lazy):
            if builtin.name == "has":
                return self._has(node.operands[0], variables)
            return short_circuit(self, builtin.name, self._aggregated(node, variables))
        items = [list(self._aggregated(node, variables))] if builtin.takes_items else []
        rest = [] if builtin.is_aggregate else [self.value(each, variables) for each in node.operands[len(items) :]]
        match meaning:
            case Decomposed():
                with suppress(NotListed):
                    try:
                        return meaning.build(ProofBuilder(self, node.operands[0]), *items, *rest)
                    except Fault:
                        raise Undefined from None
            case Discrete() if not items:
                return self._discrete(node, rest)
            case Discrete() | Opaque():
                pass
            case _:
                assert_never(meaning)
        return opaque(builtin.name, *map(self.coded, [*map(self.gathered, items), *rest]))

    def _discrete(self, node: nodes.BuiltinCall, args: list[Any]) -> Any:
        name = node.tag
        if name in MONTHS:
            return 12 * args[0] + MONTHS.index(name)
        if name == "keys":
            return self._keys(args[0])
        if name == "interpolate" and isinstance(args[0], dict) and not self._has_labels(args[0]):
            return self._interpolated(*args)
        if name == "days":
            return args[1] - args[0]
        if name == "date" and all(part.is_Integer for part in args):
            try:
                return constant(datetime.date(*map(int, args)))
            except (ValueError, OverflowError):
                raise Undefined from None
        # Dates and months share their codes, so the same function of each must not be taken for one.
        family = sorted(self.rulebook.checker.families_of(node.operands[0]))
        return opaque(f"{name} of {family}", *map(self.coded, args))

    def _interpolated(self, series: dict[Any, Any], at: Any) -> Any:
        for low, high in pairwise(sorted(series)):
            if self.path.has_sign(at - low, {0, 1}) and self.path.has_sign(high - at, {0, 1}):
                return series[low] + (series[high] - series[low]) * (at - low) / (high - low)
        return self.apply(series, (at,))

    def _has(self, entry: Expr, variables: Variables) -> bool:
        if isinstance(entry, nodes.Field):
            return self.truth(opaque(f"has {entry.tag}", self.coded(self.value(entry.args[1], variables))))
        target, *key = entry.args if isinstance(entry, nodes.Subscript | nodes.Call) else (entry,)
        series = Unapplied(target.name, ()) if nodes.is_name(target) else self.value(target, variables)
        if not isinstance(series, Unapplied) or (not key and not nodes.is_name(target)):
            raise Unprovable
        return self.truth(opaque("has", self.coded(series), *(self.coded(self.value(part, variables)) for part in key)))

    def on_optimum(self, node: nodes.Optimum, variables: Variables) -> Any:
        inner = {**variables, **{each.name: opaque(f"unknown {each.name}") for each in node.unknowns}}
        starts = [
            (constant(each.name), each.start is not None and self.value(each.start, variables))
            for each in node.unknowns
        ]
        rules = [
            (constant(each.tag), self.value(each.args[1], inner) - self.value(each.args[2], inner))
            for each in node.constraints
        ]
        objective = node.objective is not None and self.value(node.objective, inner)
        return constant(node.goal), constant(node.search), tuple(starts), tuple(rules), objective


def _few_values(slot: model.Slot, limits: list[tuple[str, Any]]) -> list[int]:
    """Every whole number that the limits allow, or none if there are too many."""
    lows = [limit for op, limit in limits if op[0] == ">"]
    highs = [limit for op, limit in limits if op[0] == "<"]
    if types.is_whole(slot.type) and lows and highs and min(highs) - max(lows) < _MOST_CASES:
        return [n for n in range(int(max(lows)) - 1, int(min(highs)) + 2) if slot.admits(n)]
    return []


def _assumptions(kind: types.Scalar, limits: list[tuple[str, Any]]) -> tuple[str, ...]:
    """In SymPy's words. Anything other than a number is coded as an integer."""
    found = []
    if kind != types.UNKNOWN and (kind.family != "number" or types.is_whole(kind)):
        found.append("integer")
    if (">", 0) in limits or any(op[0] == ">" and limit > 0 for op, limit in limits):
        found.append("positive")
    elif (">=", 0) in limits:
        found.append("nonnegative")
    return tuple(found)
