"""Folds the formulas that must be known before any data is read: sets, bounds, measures and powers of units."""

from __future__ import annotations

from collections.abc import Mapping

from annexure import limits
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.model import Definition, LabelSet, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Items, Value, from_to
from annexure.values.compare import compare
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter
from annexure.values.numbers import power


class NotFixed(Exception):
    """The formula depends on an input, or is more than plain arithmetic."""


def fixed_value(rulebook: Rulebook, node: Expr, variables: Mapping[str, Value] | None = None) -> Value:
    try:
        value = _Folder(rulebook, variables or {}).fold(node)
    except (TypeError, AttributeError):
        # Sets are folded before types are checked, so the operands may not suit the operation.
        raise NotFixed from None
    if isinstance(value, Inexact):
        raise NotFixed
    return value


class _Folder(nodes.Dispatcher):
    def __init__(self, rulebook: Rulebook, variables: Mapping[str, Value]) -> None:
        self._rulebook, self._variables, self._meter = rulebook, variables, Meter()
        self._known: dict[str, Value] = {}
        self._depth = 0

    def fold(self, node: Expr) -> Value:
        self._depth += 1
        if self._depth > 3 * limits.NESTING:
            raise NotFixed
        value = self.method_for(node)(node)
        self._depth -= 1
        return value

    def _number(self, node: Expr) -> Value:
        value = self.fold(node)
        if isinstance(value, str | tuple):
            raise NotFixed
        return value

    def on_literal(self, node: nodes.Literal) -> Value:
        return node.value

    def on_symbol(self, node: Expr) -> Value:
        declared = self._rulebook.declared[node.name]
        if not isinstance(declared, Definition | LabelSet) or declared.parameters:
            raise NotFixed
        if node.name not in self._known:
            self._known[node.name] = self.fold(declared.expression)
        return self._known[node.name]

    def on_variable(self, node: Expr) -> Value:
        if node.name not in self._variables:
            raise NotFixed
        return self._variables[node.name]

    def on_compare(self, node: nodes.Compare) -> Value:
        return compare(node.tag, *map(self.fold, node.operands))

    def on_logic(self, node: nodes.Logic) -> Value:
        truths = [self.fold(operand) for operand in node.operands]
        return not truths[0] if node.tag == "not" else all(truths) if node.tag == "and" else any(truths)

    def on_add(self, node: Expr) -> Value:
        return self._meter.total([self._number(term) for term in node.args])

    def on_negative(self, node: Expr) -> Value:
        return -self._number(node.args[1])

    def on_mul(self, node: Expr) -> Value:
        parts = [(under, self._number(factor)) for under, factor in nodes.factors(node)]
        return self._meter.product(self._meter.quotient(1, value) if under else value for under, value in parts)

    def on_pow(self, node: Expr) -> Value:
        return power(*map(self._number, node.args))

    def on_listing(self, node: Expr) -> Value:
        return Items(map(self.fold, node.args))

    def on_range(self, node: Expr) -> Value:
        items = from_to(*map(self._number, node.args))
        self._meter.charge(len(items))
        return items

    def on_builtincall(self, node: nodes.BuiltinCall) -> Value:
        builtin = BUILTINS[node.tag]
        if builtin.exact is None or builtin.is_aggregate:
            raise NotFixed
        return builtin.exact(*map(self.fold, node.operands))

    def __getattr__(self, name: str) -> Value:
        raise NotFixed


def must_be_fixed(rulebook: Rulebook, node: Expr, what: str, remedy: str) -> Value:
    try:
        return fixed_value(rulebook, node)
    except NotFixed:
        raise Fault(f"{what} must be a fixed value", remedy) from None
