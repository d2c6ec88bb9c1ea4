"""Unrolls a case with every number and flag left live, fixing only what the shape of the calculation depends on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, cast

from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.requirements import Weighing
from annexure.engine.exact.run import Partial, Ref, Run, rebound
from annexure.engine.live.live_graph import Label, LiveGraph, is_number
from annexure.engine.terms.builder import members_of
from annexure.engine.terms.closures import TermClosures
from annexure.engine.terms.graph import Member, NeedsValue, Several, Term, demand, in_order, is_arithmetic, terms_in
from annexure.engine.unroller import Unroller
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.checker import sides_type
from annexure.rulebook.closures import Closure, Closures, Variables, items_of
from annexure.rulebook.model import Declared, Definition, Input, Requirement, Slot, is_find
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Items, Key, Row, Series, Value
from annexure.values.compare import headroom, sign_wanted
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.numbers import midpoint
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

# Loops within loops may run over all pairs of the data. Past both of these, a definition is left out of the workbook.
_MOST_ITEMS, _MOST_ITEMS_FOR_EACH_INPUT = 5000, 5
_PLAIN_KEYS = frozenset({int, str})


class _TooManyItems(Exception):
    """The definition in hand is to keep its `value` at export, and the `leaves` that it rests on are to be fixed."""

    def __init__(self, value: Value, leaves: list[Term]) -> None:
        self.value, self.leaves = value, leaves


class LiveFind(NamedTuple):
    """A `find`: the leaves of its solution, and its formulas in terms of them.

    `data` is what the engine read to solve it, of which the formulas may show only what counts at the solution.
    """

    node: nodes.Optimum
    unknowns: list[Term]
    starts: list[Value]
    objective: Value
    constraints: list[tuple[Value, Value]]
    data: list[Term]

    @property
    def rests_on(self) -> list[Value]:
        return [*self.unknowns, self.objective, *(side for pair in self.constraints for side in pair), *self.data]


class LiveRun(Unroller):
    """`exact` has already worked out all that is exported. It supplies each fit, and the end of each recursion."""

    graph: LiveGraph

    def __init__(self, exact: Evaluator) -> None:
        super().__init__(exact.rulebook, exact.inputs, lambda ref: False, LiveGraph())
        self.closures, self.exact = _Live(), exact
        self.solved: dict[Ref, LiveFind] = {}
        self.defaults: dict[Ref, Value] = {}
        self.subject = ""
        self._weighed = Label("")
        self._names: dict[Ref, str] = {}
        # The inputs, whole or in part, of which it matters what the case leaves out, each with what asked.
        self.asked_if_given: dict[Ref, str] = {}

    @property
    def _user(self) -> str:
        return self.current[0] if self._open else self.subject

    def name_of(self, ref: Ref) -> str:
        """An input is named on its own row, and again at each step that uses it."""
        if not _is_plain(ref[1]):
            return super().name_of(ref)
        if (name := self._names.get(ref)) is None:
            name = self._names[ref] = super().name_of(ref)
        return name

    def fix(self, value: Value) -> Value:
        return self.graph.fix(value, self._user)

    def settling(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Does some work, again each time that it needs the value of a term."""
        needed: set[Term] = set()
        while True:
            try:
                return self.graph.current(work(*arguments))
            except NeedsValue as need:
                if need.term in needed:
                    raise
                needed.add(need.term)
                self.fix(need.term)

    def entry(self, ref: Ref, slot: Slot, value: Value) -> Term | None:
        """The leaf of an input's value. Years, dates and text have none, since they choose and do not measure."""
        if slot.type.kind not in ("number", "integer", "flag") or not (is_number(value) or type(value) is bool):
            return None
        return self.graph.leaf(ref, value, slot.type.kind == "integer")

    def _live(self, ref: Ref, slot: Slot, value: Value) -> Value:
        return value if (leaf := self.entry(ref, slot, value)) is None else self.graph.current(leaf)

    def field(self, row: Row, name: str) -> Value:
        value = super().field(row, name)
        if not row.number:
            return value
        return self._live((row.table, (row.number, name)), self._column(row.table, name), value)

    def _column(self, table: str, name: str) -> Slot:
        return next(slot for slot in self.rulebook.inputs[table].columns if slot.name == name)

    def apply(self, name: str, key: Key) -> Value:
        entry = self.rulebook.declared[name]
        if not _is_plain(key):
            key = tuple(self._as_index(entry, at, self.graph.current(part)) for at, part in enumerate(key))
            if unknown := next((part for part in key if type(part) is Unknown), None):
                return unknown
        if len(key) < len(entry.variables):
            # Part of a series needs its indices so far, even if none of its entries is ever read.
            return self.graph.needing(key, super().apply(name, key))
        if len(key) > len(entry.variables):
            return super().apply(name, key)
        if (name, key) not in self.steps and self._is_beyond_reach(entry, key):
            return self._left_out(name)
        # It may have been fixed since it was worked out, and a series' entries pass through no formula of their own.
        value = self.graph.current(super().apply(name, key))
        if not isinstance(entry, Input):
            return self.graph.needing(key, value)
        if entry.columns or type(value) is Unknown:
            return value
        if (name, key) in self.steps:
            if type(default := self.steps[name, key].value) is Term:
                return self.graph.cell(Label(name, key), default)
            self.defaults[name, key] = value
        return self._live((name, key), entry.value, value)

    def has(self, name: str, key: Key) -> Value:
        demand(key)
        found = Run.has(self, name, key)
        if name in self.rulebook.inputs:
            if found is False:
                self.asked_if_given.setdefault((name, key), self._user)
            return found
        # A key may go on past the definition's own indices, into a keyed list.
        step = self.steps.get((name, key[: len(self.rulebook.declared[name].variables)]))
        if step and (type(step.value) is Unknown or (name, key) in self.steps):
            return self.graph.available(step.value)
        return found

    def keys(self, name: str, prefix: Key) -> Items | Unknown:
        self.asked_if_given.setdefault((name, prefix), self._user)
        return super().keys(name, prefix)

    def has_field(self, row: Row, name: str) -> bool:
        if not (found := super().has_field(row, name)) and row.number:
            slot = self._column(row.table, name)
            self.fix(self.entry((row.table, (row.number, name)), slot, slot.default))
        return found

    def fix_defaults(self, asked: Mapping[Ref, str]) -> None:
        """To type over a default is to give the input, which would change what `has` and `keys` have said.

        `asked` is `asked_if_given` as it once stood. A default may have been read only since then.
        """
        for (name, key), value in self.defaults.items():
            for length in range(len(key) + 1):
                if user := asked.get((name, key[:length])):
                    self.graph.fix(self.entry((name, key), self.rulebook.inputs[name].value, value), user)

    def _as_index(self, entry: Declared, position: int, part: Value) -> Value:
        if not terms_in(part):
            return part
        is_argument = position < len(entry.parameters) and entry.parameters[position].over is None
        stays_live = is_argument and not is_find(entry) and not (entry.square and self.graph.is_whole(part))
        return part if stays_live else self.fix(part)

    def exact_key(self, key: Key) -> Key:
        if _is_plain(key):
            return key
        return tuple(
            Partial(self.exact, part.name, self.exact_key(part.prefix))
            if isinstance(part, Partial)
            else self.graph.exact(part)
            for part in key
        )

    def _is_beyond_reach(self, entry: Declared, key: Key) -> bool:
        """Both sides of a live branch are unrolled, so a recursion would run on past its base case."""
        if not any(name == entry.name for name, _ in reversed(self._open)):
            return False
        key = self.exact_key(key)
        if Inexact in map(type, key):
            depth = sum(name == entry.name for name, _ in self._open)
            return depth > sum(name == entry.name for name, _ in self.exact.steps)
        return (entry.name, key) not in self.exact.steps

    def _left_out(self, name: str) -> Unknown:
        return self.failed(Fault(f"`{name}` was not needed here at export", "export the case again"), self.at)

    def _range_of(self, entry: Declared, prefix: Key) -> Items | Unknown:
        items = self.fix(Evaluator._range_of(self, entry, prefix))
        if _is_too_close(items):
            self.pin_what_was_read("has a range that is too close to call")
        return cast("Items | Unknown", items)

    def _value_of(self, entry: Declared, variables: Variables) -> Any:
        if not isinstance(entry, Definition):
            return super()._value_of(entry, variables)
        name, key = self.current
        if isinstance(entry.expression, nodes.Optimum):
            return self._found(entry.expression, variables)
        try:
            value = super()._value_of(entry, variables)
        except _TooManyItems as large:
            self.graph.pin(large.leaves, f"{name} has too many items to be live")
            value = large.value
        if type(value) is Several and not all(is_arithmetic(item) for _, item in value):
            self.fix(Several((test, None) for test, _ in value))
            return self.graph.current(value)
        if not entry.square and any(terms_in(part) or isinstance(part, Partial) for part in key):
            return value
        if is_arithmetic(value) and not _is_plain(key):
            # Its own cell must show no figure at an index that has no value.
            value = self.graph.needing(key, value)
        return self._labelled(Label(name, tuple(map(self.graph.current, key))), value)

    def allow_items(self, count: int) -> None:
        """Gives up unrolling the definition in hand, if it is one number made from far more items than inputs."""
        if not self._open:
            return
        name, key = self.current
        if not isinstance(self.rulebook.declared[name], Definition) or any(map(_is_live, key)):
            return
        if (step := self.exact.steps.get((name, self.exact_key(key)))) and is_number(step.value):
            leaves = list(self._leaves_under(name, key, step.uses))
            if count > _MOST_ITEMS_FOR_EACH_INPUT * len(leaves):
                raise _TooManyItems(step.value, leaves)

    def _labelled(self, label: Label, value: Value) -> Value:
        if type(value) is Lookup:
            name, key = label.name, label.key
            return Lookup({at: self._labelled(Label(name, (*key, at)), each) for at, each in value.entries.items()})
        return self.graph.cell(label, value) if is_arithmetic(value) and type(value) is not Unknown else value

    def _found(self, node: nodes.Optimum, variables: Variables) -> Value:
        name, key = self.current
        step = self.exact.steps.get((name, self.exact_key(key)))
        if step is None:
            return self._left_out(name)
        if type(step.value) is not Row:
            self.graph.lacks_while(step.value, list(self._leaves_under(name, key, step.uses)))
            return step.value
        fields = {
            each.name: self.graph.leaf(Label(name, key, each.name), step.value.fields[each.name])
            for each in node.unknowns
        }

        exact_variables = dict(zip(variables, self.exact_key(tuple(variables.values())), strict=True))
        exact_variables |= {name: self.graph.value(leaf) for name, leaf in fields.items()}

        def value(formula: Expr | None) -> Any:
            if formula is None:
                return None
            # Solving leaves no record of how far a recursion on the unknowns goes, and this makes one.
            self.exact.evaluate(formula, exact_variables)
            return self.closures.of(formula)(self, {**variables, **fields})

        objective = value(node.objective)
        if objective is not None:
            # The formula gives its value at the point found, and the engine knows the true optimum less well than that.
            best = cast("Inexact", step.value.fields["objective"])
            doubt = best - midpoint(best)
            objective = self.graph.cell(Label(name, key, "objective"), self.graph.make(Op.ADD, objective, doubt))
        starts = [value(each.start) for each in node.unknowns]
        constraints = [(value(each.operands[0]), value(each.operands[1])) for each in node.constraints]
        data = list(self._leaves_under(name, key, step.uses))
        solved = self.solved[name, key] = LiveFind(node, list(fields.values()), starts, objective, constraints, data)
        self.graph.pin(starts, f"{name} starts from it")
        if objective is not None:
            self.graph.pin(solved.rests_on, f"{name} is fitted to it")
        return Row(name, 0, {**fields, "objective": 0 if objective is None else objective}, step.value.standard_error)

    def _uses_of_ranges(self, figure: str, arguments: Key) -> Iterator[Ref]:
        """What the ranges behind a figure rest on. A test of one key against a range does not record that."""
        upstream = self.rulebook.upstream(figure, *_series_in(arguments))
        return (ref for (name, _), step in self.exact.ranges.items() if name in upstream for ref in step.uses)

    def _leaves_under(self, figure: str, arguments: Key, uses: Sequence[Ref]) -> Iterator[Term]:
        """The live inputs and roots that the exact run read for a figure with these uses."""
        waiting = list(dict.fromkeys([*uses, *self._uses_of_ranges(figure, arguments)]))
        seen = set(waiting)
        rows: dict[str, dict[Value, Row]] = {}
        for name, key in waiting:
            if step := self.exact.steps.get((name, key)):
                waiting += [ref for ref in step.uses if ref not in seen]
                seen.update(step.uses)
                if is_find(self.rulebook.declared[name]):
                    # A root can be typed over too.
                    yield from terms_in(self.apply(name, tuple(rebound(part, self) for part in key)))
            if (entry := self.rulebook.inputs.get(name)) is None:
                continue
            if entry.columns and key:
                if name not in rows:
                    rows[name] = {row.number: row for row in self.inputs[name].rows}
                yield from terms_in(self.field(rows[name][key[0]], str(key[1])))
            elif step or (name in self.inputs and key in self.inputs[name].values):
                yield from terms_in(self.apply(name, key))
            else:
                # It was not read, so `has` or `keys` asked about it.
                self.asked_if_given.setdefault((name, key), self._user)

    def pin_what_was_read(self, reason: str, *latest: Value) -> None:
        """Fixes every input that the formula in hand has read so far, whether or not its `latest` parts show it."""
        self.graph.pin(latest, f"{self._user} {reason}")
        waiting = list(dict.fromkeys([*self._open, *self._uses]))
        seen = set(waiting)
        for ref in waiting:
            step = self.steps.get(ref)
            self.graph.pin([*ref[1], self.graph.made_leaf(ref), step and step.value], f"{self._user} {reason}")
            if step:
                waiting += [each for each in step.uses if each not in seen]
                seen.update(step.uses)

    def weigh(self, requirement: Requirement, variables: Variables) -> Weighing:
        # A side may refer to another requirement, so the label is put back afterwards.
        outer, self._weighed = self._weighed, Label(requirement.name, tuple(variables.values()))
        try:
            weighing: Weighing = self.settling(partial(super().weigh, requirement, variables))
        finally:
            self._weighed = outer
        if _is_too_close(self.graph.value(weighing.holds)) and _has_fixed_close_call(weighing.holds):
            # It has swallowed what it was combined with, so no formula would show that an edit had made that a fault.
            self.pin_what_was_read("has a part that is too close to call", weighing.holds)
        return weighing

    def _measured(self, operator: str, left: Value, right: Value, tolerance: Value) -> Weighing:
        """A headroom that is only rounding noise shows as zero."""
        graph = self.graph
        if not self._weighs_numbers(left, right):
            demand([tolerance])
            return Weighing(graph.compare(operator, left, right), True, left, right)

        def cell(part: str, value: Value) -> Value:
            return value if value is None else graph.cell(Label(self._weighed.name, self._weighed.key, part), value)

        left, right, tolerance = cell("left", left), cell("right", right), cell("tolerance", tolerance)
        room = headroom(operator, left, right, tolerance)
        sides, sign = ((left, right), operator) if tolerance is None else ((room, 0), sign_wanted(operator))
        is_nil = graph.compare("=", *sides)
        shown = cell("headroom", graph.choose(is_nil, 0, room))
        return Weighing(graph.compare(sign, *sides), True, left, right, tolerance, shown)

    def _weighs_numbers(self, *sides: Value) -> bool:
        """A side with no value at export may get one later, and only its type says whether that will be a flag."""
        name = self._weighed.name
        claim = cast("nodes.Compare", self.rulebook.requirements[name].claim)
        if sides_type(self.rulebook.checker.general(name), claim).family == "flag":
            return False
        return all(is_number(value) or type(value) is Unknown for value in map(self.graph.value, sides))


def _is_too_close(value: Value) -> bool:
    return type(value) is Unknown and value.only_too_close


def _has_fixed_close_call(value: Value) -> bool:
    faults = (term.detail for term in in_order([value]) if term.op is Op.FAULT)
    return _is_too_close(value) or any(map(_is_too_close, faults))


def _is_plain(key: Key) -> bool:
    """Most keys are whole numbers and labels, which need no looking into."""
    return _PLAIN_KEYS.issuperset(map(type, key))


def _is_live(part: Value) -> bool:
    return any(map(_is_live, part.prefix)) if isinstance(part, Partial) else bool(terms_in(part))


def _series_in(values: Iterable[Any]) -> Iterator[str]:
    """The names of the definitions and inputs that are passed as series, at any depth."""
    for value in values:
        if isinstance(value, Partial):
            yield value.name
            yield from _series_in(value.prefix)
        elif isinstance(value, Lookup | tuple):
            yield from _series_in(value.entries.values() if isinstance(value, Lookup) else value)


def _entries(series: Partial) -> Value:
    items = items_of(series)
    return items if type(items) is Unknown else Several(members_of(items))


class _WholeCollections(Closures):
    def _strict(self, node: Expr, operands: Sequence[Expr], operation: Callable[..., Value]) -> Closure:
        """What needs the value of one member needs them all, and one at a time would be slow."""
        takes_items = isinstance(node, nodes.BuiltinCall) and BUILTINS[node.tag].takes_items

        def at_once(run: Any, *values: Value) -> Value:
            try:
                return operation(run, *values)
            except NeedsValue as need:
                lists = [_entries(value) if takes_items and type(value) is Partial else value for value in values]
                run.fix(next((each for each in lists if type(each) is Several and need.term in terms_in(each)), None))
                raise

        return super()._strict(node, operands, at_once)


class _Live(TermClosures, _WholeCollections):
    """Each formula recovers from needing a value by itself, so nothing has to be unrolled twice."""

    def of(self, node: Expr) -> Closure:
        inner = super().of(node)
        return lambda run, variables: run.settling(inner, run, variables)

    def _stream_of(self, node: nodes.Each, body: Closure) -> Callable[[Any, Variables], Iterator[tuple[Value, Any]]]:
        members: Callable[[Any, Variables], Iterator[tuple[Value, Any]]] = super()._stream_of(node, body)

        def counted(run: Any, variables: Variables) -> Iterator[tuple[Value, Any]]:
            for count, member in enumerate(members(run, variables), 1):
                if count % _MOST_ITEMS == 0:
                    run.allow_items(count)
                yield member

        if not isinstance(node, nodes.EachPair):
            return counted if node.loops[1:] else members

        def pairs(run: Any, variables: Variables) -> Iterator[tuple[Value, Any]]:
            for test, pair in members(run, variables):
                if (kept := run.fix(test)) is True:
                    yield True, pair if type(pair) is Unknown else (run.fix(pair[0]), pair[1])
                elif kept is not False:
                    yield True, kept

        return pairs

    def _decide(self, run: Any, members: Iterator[Member], decisive: bool) -> Value:
        """A later part can settle a close call, but no formula would show that an edit had made it a fault.

        Nor would a formula go on past the close call, so that and its `where` are given as values.
        """

        def watched() -> Iterator[Member]:
            for test, value in members:
                exact = run.graph.value(test), run.graph.value(value)
                if any(map(_is_too_close, exact)):
                    run.pin_what_was_read("has a part that is too close to call", test, value)
                    yield exact
                else:
                    yield test, value

        return super()._decide(run, watched(), decisive)

    def _with_terms(self, run: Any, node: Expr, operation: Callable[..., Value], values: Sequence[Any]) -> Any:
        if isinstance(node, nodes.BuiltinCall) and node.tag == "stop":
            # It has no value whatever figure it names, so that need not be fixed, unless it could lack an input.
            exact = [*map(run.graph.exact, values)]
            if Unknown not in map(type, exact) and all(term.op is not Op.FAULT for term in in_order(values)):
                return operation(run, *exact)
        return super()._with_terms(run, node, operation, values)

    def _needing(self, collection: Closure, inner: Closure) -> Closure:
        """A collection has no value unless all its items have, even those that are then passed over."""
        return lambda run, variables: run.graph.needing([items_of(collection(run, variables))], inner(run, variables))

    def on_each(self, node: nodes.Each) -> Closure:
        return self._needing(self.of(node.loops[0].over), super().on_each(node))

    def on_eachpair(self, node: nodes.EachPair) -> Closure:
        return self._needing(self.of(node.loops[0].over), super().on_eachpair(node))

    def _short_circuit(self, node: nodes.BuiltinCall) -> Closure:
        inner, (each, parts, is_listed) = super()._short_circuit(node), self._lazy_parts(node)
        if each is not None:
            return self._needing(self.of(each.loops[0].over), inner)
        return inner if is_listed else self._needing(parts[0], inner)

    def _has(self, entry: Expr) -> Closure:
        if isinstance(entry, nodes.Field | nodes.Subscript | nodes.Call) or nodes.is_name(entry):
            return super()._has(entry)
        whole = self.of(entry)

        def closure(run: Any, variables: Variables) -> Any:
            value = whole(run, variables)
            return value.has(()) if isinstance(value, Series) else run.graph.available(value)

        return closure

    def _compare(self, run: Any, operator: str, sides: Sequence[Value]) -> Any:
        graph = run.graph
        if len(sides) == 2 or not all(map(graph.is_whole, sides)):
            return graph.needing(sides if "in" in operator else (), super()._compare(run, operator, sides))
        inside = graph.both(graph.compare(">=", sides[0], sides[1]), graph.compare("<=", sides[0], sides[2]))
        return inside if operator == "in" else graph.negated(inside)
