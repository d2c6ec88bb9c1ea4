"""Folds the formulas that must be known before any data is read: sets, bounds, measures and powers of units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NoReturn

from annexure import limits
from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.closures import Closures, Variables
from annexure.rulebook.model import Definition, LabelSet, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Key, Value
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter


class NotFixed(Exception):
    """The formula depends on an input, or on a definition with indices."""


def fixed_value(rulebook: Rulebook, node: Expr, variables: Mapping[str, Value] | None = None) -> Value:
    try:
        value = _NoInputs(rulebook).value(node, dict(variables or {}))
    except (TypeError, AttributeError, LookupError, ValueError):
        # Sets are folded before types are checked, so the operands may not suit the operation.
        raise NotFixed from None
    if isinstance(value, Inexact):
        raise NotFixed
    return value


class _NoInputs:
    """Evaluates as the engine does, but stops at anything that a case would have to supply."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook, self._closures = rulebook, Closures()
        self._known: dict[str, Value] = {}
        self._height = 0
        self.meter = Meter()
        self.at: Expr | None = None

    def value(self, node: Expr, variables: Variables) -> Value:
        self._height += (height := nodes.height(node))
        if self._height > 3 * limits.NESTING:
            raise NotFixed
        value: Value = self._closures.of(node)(self, variables)
        self._height -= height
        return value

    def apply(self, name: str, key: Key) -> Value:
        declared = self._rulebook.declared[name]
        if key or declared.parameters or not isinstance(declared, Definition | LabelSet):
            raise NotFixed
        if name not in self._known:
            self._known[name] = self.value(declared.expression, {})
        return self._known[name]

    def failed(self, fault: Fault, node: Expr) -> NoReturn:
        raise fault

    def _refuse(self, *given: object) -> NoReturn:
        raise NotFixed

    has = field = has_field = find = _refuse


def must_be_fixed(rulebook: Rulebook, node: Expr, what: str, remedy: str) -> Value:
    try:
        return fixed_value(rulebook, node)
    except NotFixed:
        raise Fault(f"{what} must be a fixed value", remedy) from None
