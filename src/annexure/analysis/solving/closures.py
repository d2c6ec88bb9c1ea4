"""Where `solve` unrolls the rules differently from the other back ends."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from annexure.engine.exact.run import Ref
from annexure.engine.terms.closures import TermClosures
from annexure.engine.terms.graph import Graph, demand, is_a, is_arithmetic, terms_in
from annexure.engine.unroller import Unroller
from annexure.errors import AnnexureError, Fault, Problem
from annexure.inputs.store import Inputs
from annexure.rulebook.model import Rulebook
from annexure.rulebook.types import is_whole
from annexure.values.collections import Key, Value
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

_BETWEEN = Fault("a range holds whole numbers only", "to test an interval, write `x >= low and x <= high`")


class SolvingClosures(TermClosures):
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


class SolvingUnroller(Unroller):
    # A limit on recursion below the checker's own, for a branch that can be done without.
    deepest: int | None = None

    def __init__(self, rulebook: Rulebook, inputs: Inputs, is_free: Callable[[Ref], bool], graph: Graph) -> None:
        super().__init__(rulebook, inputs, is_free, graph)
        self.closures = rulebook.derived.setdefault(SolvingClosures, SolvingClosures())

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
