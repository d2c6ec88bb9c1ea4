"""Where `solve` unrolls the rules differently from the other back ends."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, cast

from annexure.engine.backends.exact import exact_value
from annexure.engine.exact.run import Partial, Ref
from annexure.engine.terms.closures import TermClosures
from annexure.engine.terms.graph import Graph, Member, Operand, Term, demand, in_order, is_a, is_arithmetic, terms_in
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError, Fault, Problem
from annexure.inputs.store import Inputs
from annexure.rulebook import nodes
from annexure.rulebook.closures import Closure, Variables, decide, is_available
from annexure.rulebook.model import Rulebook
from annexure.rulebook.types import is_whole
from annexure.values.collections import Items, Key, Value
from annexure.values.inexact import Inexact
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

_BETWEEN = Fault("a range holds whole numbers only", "to test an interval, write `x >= low and x <= high`")
_MAY_BE_INEXACT = (Op.POWER, Op.EXP, Op.LN, Op.SQRT, Op.CALL)


class SolvingClosures(TermClosures):
    def _with_terms(self, run: Any, node: nodes.Expr, operation: Callable[..., Value], values: Sequence[Any]) -> Any:
        """A `stop` is a fault whatever number it names, where otherwise each such number would be a branch."""
        if isinstance(node, nodes.BuiltinCall) and node.tag == "stop" and _is_plain(values[1]):
            named = run.at_present(values[1])
            return named if type(named) is Unknown else operation(run, values[0], named)
        return super()._with_terms(run, node, operation, values)

    def _gathered(self, stream: Iterator[Any]) -> list[Any]:
        members = super()._gathered(stream)
        for test, item in members:
            if type(test) is Term:
                cast(SolvingGraph, test.graph).note_need(test, item)
        return members

    def _decide(self, run: Any, members: Iterator[Member], decisive: bool) -> Value:
        """The checker reads on past a fault, and a missing input that it then meets makes `has` false."""
        read: list[Member] = []

        def reading() -> Iterator[Member]:
            for member in members:
                read.append(member)
                yield member

        whole = super()._decide(run, reading(), decisive)
        if read and any(map(_is_a_fault, read[-1])):
            for test, value in reading():
                if test is True and (value is decisive or _is_a_fault(value)):
                    break
        if read and read[-1][1] is decisive:
            run.graph.has_stopped_early = True
        parts = [part for member in read for part in member]
        if not any(map(run.graph.may_lack, parts)):
            return whole
        if tests := [part for part in parts if type(part) is Term]:
            run.graph.tests_of_need += tests
            return whole
        values = (value if test is True else test for test, value in read if test is not False)
        return decide(values, decisive)

    def _has(self, entry: nodes.Expr) -> Closure:
        """Only what is asked of an input cannot depend on which way the tests go."""
        has = super()._has(entry)
        target = entry.args[0] if isinstance(entry, nodes.Subscript | nodes.Call) else entry

        def closure(run: Any, variables: Variables) -> Value:
            found: Value = has(run, variables)
            if not (isinstance(entry, nodes.Field) or _is_an_input(target, variables, run.rulebook)):
                run.graph.may_ask_of_a_formula = True
                demand(run.graph.tests_of_need)
                if run.graph.has_stopped_early:
                    # A fault in an argument that went unused would have made the checker read on.
                    demand(term for term in run.also_needed if _can_fail(term))
            return found

        return closure

    def _compare(self, run: Any, operator: str, sides: Sequence[Value]) -> Value:
        """`n in a..b` becomes two comparisons, where otherwise each value of `n` would be a branch."""
        if len(sides) == 2 or not all(map(is_arithmetic, sides)):
            return super()._compare(run, operator, sides)
        graph, (value, first, last) = run.graph, sides
        inside = graph.both(graph.compare("<=", first, value), graph.compare("<=", value, last))
        entry = run.rulebook.inputs[value.detail[0]] if is_a(value, Op.INPUT) else None
        if entry is None or not is_whole(entry.value.type):
            is_a_member = graph.compare("=", graph.make(Op.ROUND, value, 1, detail="round_down"), value)
            inside = graph.both(inside, graph.choose(is_a_member, True, Unknown.of(_BETWEEN)))
        found: Value = inside if operator == "in" else graph.negated(inside)
        return found


def _is_an_input(target: nodes.Expr, variables: Variables, rulebook: Rulebook) -> bool:
    """By its own name, or as a series passed to a function."""
    if isinstance(target, nodes.Variable):
        return isinstance(series := variables[target.name], Partial) and series.name in rulebook.inputs
    return nodes.is_name(target) and target.name in rulebook.inputs


def _can_fail(term: Term) -> bool:
    return any(
        each.op in (Op.FAULT, *_MAY_BE_INEXACT) or (each.op is Op.DIVIDE and type(each.args[1]) is Term)
        for each in in_order([term])
    )


def _lacks_an_input(value: Value) -> bool:
    return type(value) is Unknown and is_available(value) is False


def _is_a_fault(value: Value) -> bool:
    return type(value) is Unknown and not value.only_too_close and not _lacks_an_input(value)


def _is_plain(value: Value) -> bool:
    """Whether it is a term that can never lack an input or be too close to call, which `has` and `or` would heed."""
    terms = in_order([value])
    faults = [term.detail for term in terms if term.op is Op.FAULT]
    if any(fault.only_too_close or _lacks_an_input(fault) for fault in faults):
        return False
    return type(value) is Term and not any(t.op in _MAY_BE_INEXACT or Inexact in map(type, t.args) for t in terms)


class SolvingGraph(Graph):
    """`tests_of_need` are those that decide whether a missing input is asked for."""

    def __init__(self) -> None:
        super().__init__()
        self.tests_of_need: list[Value] = []
        # Whether an `and` or an `or` was settled by a known part, so that any after it went unread.
        self.has_stopped_early = False
        # What any branch asks `has` or `keys` of. A key may be only the first of its parts.
        self.asked_if_given: set[Ref] = set()
        # Whether any may ask `has` of a formula, which is false if the formula lacks an input.
        self.may_ask_of_a_formula = False
        self._lacking: set[Term] = set()

    def _on_new(self, term: Term) -> None:
        if any(map(self.may_lack, (term.detail,) if term.op is Op.FAULT else term.args)):
            self._lacking.add(term)

    def may_lack(self, value: Value) -> bool:
        return value in self._lacking if type(value) is Term else _lacks_an_input(value)

    def note_need(self, test: Value, *outcomes: Value) -> None:
        if type(test) is Term and any(map(self.may_lack, outcomes)):
            self.tests_of_need.append(test)

    def make(self, op: Op, *operands: Value, detail: Any = None) -> Operand:
        if op in (Op.IF, Op.AND, Op.OR):
            self.note_need(*operands)
        return super().make(op, *operands, detail=detail)

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        # Even where both outcomes lack an input, the test itself may be a fault.
        self.note_need(test, value, otherwise)
        return super().choose(test, value, otherwise)


class SolvingUnroller(Unroller):
    graph: SolvingGraph
    # A limit on recursion below the checker's own, for a branch that can be done without.
    deepest: int | None = None

    def __init__(self, rulebook: Rulebook, inputs: Inputs, is_free: Callable[[Ref], bool], graph: SolvingGraph) -> None:
        super().__init__(rulebook, inputs, is_free, graph)
        graph.tests_of_need.clear()
        graph.has_stopped_early = False
        self.closures = rulebook.derived.setdefault(SolvingClosures, SolvingClosures())

    def has(self, name: str, key: Key) -> Value:
        self.graph.asked_if_given.add((name, key))
        return super().has(name, key)

    def keys(self, name: str, prefix: Key) -> Items | Unknown:
        self.graph.asked_if_given.add((name, prefix))
        return super().keys(name, prefix)

    def find(self, node: nodes.Optimum, variables: Variables) -> Value:
        # It is unrolled by a run of its own, which does not note what is asked of a formula.
        self.graph.may_ask_of_a_formula = True
        return super().find(node, variables)

    def at_present(self, term: Term) -> Any:
        refs = [each.detail for each in in_order([term]) if each.op is Op.INPUT]
        return exact_value(term, {(name, key): self.inputs[name].values[key] for name, key in refs})

    def apply(self, name: str, key: Key) -> Value:
        """A recursion in which only terms change never reaches its base case, so each start of it is a branch."""
        if self.deepest and len(self._open) > self.deepest:
            raise AnnexureError(Problem(f"`{name}` recurses too deeply to follow"))
        if any(map(terms_in, key)):
            outer = next((other for opened, other in reversed(self._open) if opened == name), ())
            changed = [before for before, now in zip(outer, key, strict=False) if before != now]
            if all(map(terms_in, changed)):
                demand(changed)
        return super().apply(name, key)
