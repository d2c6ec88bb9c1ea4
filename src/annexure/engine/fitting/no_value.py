"""Says why a `find` has no value at its start, by working its formulas out exactly there."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexure.engine.exact.run import Run, rebound
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.closures import Variables
from annexure.values.collections import Key, Row, Value
from annexure.values.numbers import Real
from annexure.values.unknown import Unknown


class NoValueAtStart(Fault):
    pass


class _Watching(Run):
    """Notes the first fault, and the row or the figure of a series that had just been read."""

    def __init__(self, outer: Run) -> None:
        super().__init__(outer.rulebook, outer.inputs)
        self.meter, self._last_read = outer.meter, ""
        self.first_fault: tuple[str, str] | None = None

    def find(self, node: nodes.Optimum, variables: Variables) -> Value:
        return Unknown()

    def field(self, row: Row, name: str) -> Value:
        self._last_read = f"row {row.number} of {row.table}" if row.number else self._last_read
        return super().field(row, name)

    def apply(self, name: str, key: Key) -> Value:
        self._last_read = self.name_of((name, key)) if key and name in self.rulebook.inputs else self._last_read
        return super().apply(name, key)

    def failed(self, fault: Fault, node: nodes.Expr | None) -> Unknown:
        self.first_fault = self.first_fault or (fault.message, self._last_read)
        return super().failed(fault, node)


def why_no_value(run: Run, node: nodes.Optimum, variables: Variables, starts: Sequence[Real | None]) -> Fault | None:
    """A fault that is also met at other values of the unknowns is in the data, and no start will mend it."""
    own = [each.unit.scale if start is None else start for each, start in zip(node.unknowns, starts, strict=True)]
    moved = [
        start + each.unit.scale * Fraction(at + 3, 7)
        for at, (each, start) in enumerate(zip(node.unknowns, own, strict=True))
    ]
    if (found := _first_fault(run, node, variables, own)) is None:
        return None
    reason, place = found
    if place and found == _first_fault(run, node, variables, moved):
        message = f"the formula has no value at {place}: {reason}"
        return Fault(message, "leave that out with a `where`, or give the formula a value there with an `if`")
    message = f"the formula has no value at the start{f', at {place}' * bool(place)}: {reason}"
    return Fault(message, "give another start after `from`")


def _first_fault(run: Run, node: nodes.Optimum, variables: Variables, at: Sequence[Real]) -> tuple[str, str] | None:
    watching = _Watching(run)
    scope = {name: rebound(value, watching) for name, value in variables.items()}
    scope |= {each.name: value for each, value in zip(node.unknowns, at, strict=True)}
    for formula in (*([] if node.objective is None else [node.objective]), *node.constraints):
        watching.evaluate(formula, scope)
    return watching.first_fault
