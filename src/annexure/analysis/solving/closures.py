"""The one form that `solve` unrolls further than other back ends need to."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from annexure.engine.terms.closures import TermClosures
from annexure.engine.terms.graph import is_a, is_arithmetic
from annexure.errors import Fault
from annexure.rulebook.types import is_whole
from annexure.values.collections import Value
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
