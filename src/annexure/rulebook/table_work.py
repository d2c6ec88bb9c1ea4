"""The least work that a check does for each row of a table, so that one too long is refused before it is read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from annexure import limits
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.builtins.meanings import Lazy
from annexure.rulebook.closures import cost_of
from annexure.rulebook.model import Definition, Requirement, Rulebook
from annexure.rulebook.nodes import Expr

STEPS_FOR_AN_INSTANCE = 10


def most_rows(rulebook: Rulebook) -> dict[str, int]:
    """A check of more rows than this is certain to pass the limit on steps. One of fewer may pass it too."""
    work = _Work(rulebook)
    for requirement in rulebook.every(Requirement):
        first = requirement.claim if requirement.when is None else requirement.when
        if not requirement.parameters:
            work.do(first)
        elif table := work.table_named(requirement.parameters[0].over):
            work.steps[table] += STEPS_FOR_AN_INSTANCE
            if len(requirement.parameters) == 1:
                work.do_for_each_row(first, table, requirement.variables[0])
    return {table: limits.STEPS // steps for table, steps in work.steps.items()}


class _Work:
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self.steps: Counter[str] = Counter()
        # A figure is worked out once, however often it is used.
        self._done: set[tuple[str, str | None]] = set()

    def table_named(self, node: Expr | None) -> str | None:
        entry = self._rulebook.inputs.get(node.name) if nodes.is_name(node) else None
        return entry.name if entry and entry.columns else None

    def do(self, formula: Expr) -> None:
        for node in _always_worked_out(formula):
            if entry := self._not_yet_done(node, 0, None):
                self.do(entry.expression)
            elif type(node) is nodes.Each and (table := self.table_named((loop := node.loops[0]).over)):
                self.steps[table] += 1
                if len(node.loops) == 1 and loop.where is None:
                    self.steps[table] += cost_of(node.body) - 1
                    self.do_for_each_row(node.body, table, loop.name)

    def do_for_each_row(self, formula: Expr, table: str, row: str) -> None:
        for node in _always_worked_out(formula):
            is_of_row = isinstance(node, nodes.Call | nodes.Subscript) and node.args[1:] == (
                nodes.symbol(row, nodes.Variable),
            )
            if is_of_row and (entry := self._not_yet_done(node.args[0], 1, table)):
                self.steps[table] += 1 + cost_of(entry.expression)
                self.do_for_each_row(entry.expression, table, entry.variables[0])

    def _not_yet_done(self, node: Expr, arguments: int, table: str | None) -> Definition | None:
        entry = self._rulebook.declared.get(node.name) if nodes.is_name(node) else None
        if not isinstance(entry, Definition) or len(entry.variables) != arguments or (entry.name, table) in self._done:
            return None
        self._done.add((entry.name, table))
        return entry


def _always_worked_out(node: Expr) -> Iterator[Expr]:
    """Leaves out whatever a condition could pass over, and what is inside a `for`."""
    yield node
    match node:
        case nodes.Add() | nodes.Mul() | nodes.Pow() | nodes.Subscript() | nodes.Call() | nodes.Compare():
            parts = node.args
        case nodes.BuiltinCall() if not isinstance(BUILTINS[node.tag].meaning, Lazy):
            parts = node.operands
        case nodes.Logic():
            parts = node.operands[:1]
        case nodes.Choice():
            parts = node.args[:1]
        case _:
            parts = ()
    for part in parts:
        yield from _always_worked_out(part)
