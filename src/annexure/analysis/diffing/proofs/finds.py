"""Whether two versions of a `find` give the search the very same problem.

Equal algebra is not enough. A search goes by floating point and by the form of its formulas, so `(a - b)^2` multiplied
out can lead it to another optimum. Only a helper that is extracted or inlined leaves it exactly as it was.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from annexure.analysis.diffing.common import NEW, OLD, Common
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs.polynomials import Unprovable
from annexure.rulebook import model, nodes
from annexure.rulebook.model import is_find
from annexure.rulebook.nodes import Expr


def is_same_problem(common: Common, name: str, effort: Effort) -> bool:
    _, _, was, now, _ = common.pair(name)
    return bool(_WrittenOut(common, OLD, effort).statement(was) == _WrittenOut(common, NEW, effort).statement(now))


class _WrittenOut:
    """Formulas as nested tuples, with each helper that has been touched put in place of its name."""

    def __init__(self, common: Common, side: int, effort: Effort) -> None:
        self._common, self._side, self._effort = common, side, effort

    def statement(self, entry: model.Declared) -> Any:
        scope = {name: ("index", at) for at, name in enumerate(entry.variables)}
        ranges = [over is not None and self._of(over, scope, 0) for _, over in entry.parameters]
        return ranges, [self._of(formula, scope, 0) for formula in entry.own_formulas() if formula is not None]

    def _of(self, node: Expr, scope: Mapping[str, Any], depth: int) -> Any:
        self._effort.spend(1)
        if isinstance(node, nodes.Variable):
            return scope[node.name]
        if isinstance(node, nodes.Literal):
            return repr(node.value)
        target, *arguments = node.args if isinstance(node, nodes.Subscript | nodes.Call) else (node,)
        if nodes.is_name(target):
            return self._named(target.name, [self._of(each, scope, depth) for each in arguments], depth)
        if _is_call_of(node, ("has",)) and self._is_touched(*nodes.names_in(node)):
            raise Unprovable
        if isinstance(node, nodes.Each):
            for loop in node.loops:
                if loop.name in scope:
                    raise Unprovable
                scope, depth = {**scope, loop.name: ("item", depth)}, depth + 1
        elif isinstance(node, nodes.Optimum):
            scope = {**scope, **{each.name: ("unknown", each.name) for each in node.unknowns}}
        return type(node).__name__, [self._of(part, scope, depth) for part in node.args] or str(node)

    def _is_touched(self, *names: str) -> bool:
        return any(self._common.name(self._side, name) in self._common.touched for name in names)

    def _named(self, own: str, arguments: list[Any], depth: int) -> Any:
        common, book = self._common, self._common.books[self._side]
        entry, name = book.declared[own], common.name(self._side, own)
        if name in common.reordered:
            raise Unprovable
        is_function = isinstance(entry, model.Definition) and bool(entry.parameters)
        if name not in common.touched or (common.is_alike(name) and not is_function):
            return name, *arguments
        if not isinstance(entry, model.Definition) or len(arguments) != len(entry.parameters):
            raise Unprovable
        if is_find(entry) or own in book.upstream(*entry.mentions) or not _needs_all_it_is_given(entry):
            raise Unprovable
        return self._of(entry.expression, dict(zip(entry.variables, arguments, strict=True)), depth)


def _is_call_of(node: Expr, builtins: tuple[str, ...]) -> bool:
    return isinstance(node, nodes.BuiltinCall) and node.tag in builtins


def _needs_all_it_is_given(entry: model.Definition) -> bool:
    """A call works out every argument, and checks its ranges. Its formula, put in place, might do neither."""
    parts = list(nodes.walk(entry.expression))
    used = {part.name for part in parts if isinstance(part, nodes.Variable)}
    chooses = any(
        isinstance(part, nodes.Choice | nodes.Logic | nodes.Pairs) or _is_call_of(part, ("has", "any", "all", "first"))
        for part in parts
    )
    is_open = all(over is None for _, over in entry.parameters)
    return is_open and not (entry.parameters and chooses) and used.issuperset(entry.variables)
