"""Evaluates a rulebook with some inputs left free, giving terms in place of the numbers that depend on them.

Sums are written out, recursion is unwound and everything else is worked out exactly, so what remains is plain
arithmetic. Solving, fitting, sweeping and exporting all start from it.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any

from annexure.engine.exact.requirements import MEASURED, Weighing, weigh
from annexure.engine.exact.run import Ref, Run
from annexure.engine.terms.closures import TermClosures, compared
from annexure.engine.terms.graph import Graph, NeedsValue, Term, demand, in_order, is_arithmetic, terms_in
from annexure.errors import Fault
from annexure.inputs.store import Inputs
from annexure.rulebook import nodes
from annexure.rulebook.closures import Variables
from annexure.rulebook.model import Declared, Input, Requirement, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.rulebook.types import is_whole
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.compare import headroom, sign_wanted
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown, unknown_among

# A recursion whose base case is not known would never end.
_DEEPEST_ON_TERMS = 2000


class Unrolling(Run):
    """`is_free` picks the inputs to leave as leaves. Each must have some value in `inputs`, so that it has a key.

    `also_needed` holds terms that the exact evaluator would work out even if no result uses them.
    """

    def __init__(
        self, rulebook: Rulebook, inputs: Inputs, is_free: Callable[[Ref], bool], graph: Graph | None = None
    ) -> None:
        super().__init__(rulebook, inputs)
        if TermClosures not in rulebook.derived:
            rulebook.derived[TermClosures] = TermClosures()
        self.closures = rulebook.derived[TermClosures]
        self.graph, self._is_free = graph or Graph(), is_free
        self.also_needed: dict[Term, None] = {}

    def leaf(self, ref: Any) -> Value:
        return self.graph.input(ref)

    def apply(self, name: str, key: Key) -> Value:
        entry = self.rulebook.declared[name]
        if free := [term for part in key for term in terms_in(part)]:
            if type(entry) is Input or key[len(entry.variables) :] or len(self._open) > _DEEPEST_ON_TERMS:
                raise NeedsValue(free[0])
            self.also_needed.update(dict.fromkeys(free))
        value = super().apply(name, key)
        return self.leaf((name, key)) if type(entry) is Input and self._is_free((name, key)) else value

    def field(self, row: Row, name: str) -> Value:
        ref = row.table, (row.number, name)
        value = super().field(row, name)
        return self.leaf(ref) if row.number and self._is_free(ref) else value

    def has(self, name: str, key: Key) -> Value:
        demand(key)
        found = super().has(name, key)
        if found is True and (step := self.steps.get((name, key))):
            self.also_needed.update(dict.fromkeys(terms_in(step.value)))
            # Whether it has its inputs depends on the branch that it takes.
            terms = in_order([step.value])
            if any(term.op is Op.FAULT for term in terms):
                demand([term.args[0] for term in terms if term.op in (Op.IF, Op.AND, Op.OR)])
        return found

    def _range_of(self, entry: Declared, prefix: Key) -> Items | Unknown:
        demand([items := super()._range_of(entry, prefix)])
        return items

    def _outside(self, entry: Declared, key: Key) -> int | Unknown | None:
        demand([part for parameter, part in zip(entry.parameters, key, strict=False) if parameter.over is not None])
        return super()._outside(entry, key)

    def _default_of(self, entry: Input, variables: Variables) -> Value:
        assert entry.default is not None
        value = self.closures.of(entry.default)(self, variables)
        if type(value) is not Term:
            return super()._default_of(entry, variables)
        tests = [compared(self.graph, bound.operator, value, bound.limit) for bound in entry.value.bounds]
        kind, found = entry.value.type, self.rulebook.checker.general(entry.name).type_of(entry.default)
        if kind.labels:
            tests.append(compared(self.graph, "in", value, Items(kind.labels)))
        elif is_whole(kind) and not is_whole(found):
            tests.append(self.graph.compare("=", value, self.graph.make(Op.ROUND, value, 1, detail="round_down")))
        fault = Fault(f"the default of `{entry.name}` is out of bounds, or not of its type", "give it in the case")
        return self.graph.choose(reduce(self.graph.both, tests or [True]), value, self.failed(fault, entry.default))

    def weigh(self, requirement: Requirement, variables: Variables) -> Weighing:
        """`applies` and `holds` may be terms too."""

        def value(node: Expr) -> Any:
            return self.closures.of(node)(self, variables)

        applies = True if requirement.when is None else value(requirement.when)
        if type(applies) is not Term and applies is not True:
            return Weighing(True, False) if applies is False else Weighing(applies)
        claim, weighing = requirement.claim, None
        if isinstance(claim, nodes.Compare) and claim.tag in MEASURED:
            parts = [*map(value, claim.operands), None if requirement.within is None else value(requirement.within)]
            if not unknown_among(parts) and Term in map(type, parts):
                weighing = self._measured(claim.tag, *parts)
            elif requirement.within is not None or not any(map(terms_in, parts)):
                weighing = weigh(self, requirement, variables, True)
        weighing = weighing or Weighing(value(claim))
        return weighing._replace(applies=applies, holds=self.graph.either(self.graph.negated(applies), weighing.holds))

    def _measured(self, operator: str, left: Value, right: Value, tolerance: Value) -> Weighing:
        if not (is_arithmetic(left) and is_arithmetic(right)):
            demand([tolerance])
        room = headroom(operator, left, right, tolerance)
        test = (operator, left, right) if tolerance is None else (sign_wanted(operator), room, 0)
        return Weighing(self.graph.compare(*test), True, left, right, tolerance, room)
