"""Which measure a figure is in, where its unit has one for each key, so that people see `$13.20/GJ`."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from itertools import islice

from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.errors import Fault
from annexure.rulebook import nodes, types
from annexure.rulebook.checker import Signature
from annexure.rulebook.closures import Variables
from annexure.rulebook.model import Definition, Input, Slot
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Key, Row
from annexure.values.units import Unit
from annexure.values.unknown import Unknown

_MOST_VISITS = 5000
_DEEPEST = 60


class _Mixed(Exception):
    """The figure draws on several measures, or on too much to follow."""


def unit_shown(run: Evaluator, unit: Unit, parts: Iterable[Expr], variables: Variables, signature: Signature) -> Unit:
    """`unit`, labelled by the one measure that the inputs behind these formulas share, if they do."""
    if not unit.varies:
        return unit
    search = _Search(run)
    try:
        for part in parts:
            search.formula(part, variables, signature, 0)
    except (_Mixed, Fault):
        return unit
    return unit.shown_as(search.found)


def unit_of_figure(run: Evaluator, unit: Unit, ref: Ref) -> Unit:
    """The same, for a declared thing at its indices."""
    if not unit.varies:
        return unit
    search = _Search(run)
    try:
        search.figure(*ref, 0)
    except (_Mixed, Fault):
        return unit
    return unit.shown_as(search.found)


class _Search:
    def __init__(self, run: Evaluator) -> None:
        self._run, self._rulebook = run, run.rulebook
        self.found: dict[str, Unit] = {}
        self._seen: set[Ref] = set()
        self._visits = 0

    def formula(self, node: Expr, variables: Variables, signature: Signature, depth: int) -> None:
        self._visits += 1
        if self._visits > _MOST_VISITS or depth > _DEEPEST:
            raise _Mixed
        kind = signature.type_of(node)
        if isinstance(kind, types.Scalar) and kind != types.UNKNOWN and not kind.unit.varies:
            return
        target = node.args[0] if isinstance(node, nodes.Subscript | nodes.Call) else node
        if nodes.is_name(target):
            key = tuple(self._run.evaluate(part, variables) for part in node.args[1:])
            self.figure(target.name, key, depth + 1)
        elif isinstance(node, nodes.Field) and isinstance(row := self._run.evaluate(node.args[1], variables), Row):
            self._field(row, node.tag)
        for part, scope in self._parts(node, variables):
            self.formula(part, scope, signature, depth + 1)

    def _parts(self, node: Expr, variables: Variables) -> list[tuple[Expr, Variables]]:
        """Those whose values make up this one's. What is only tested does not count."""
        run = self._run
        if isinstance(node, nodes.Choice):
            taken = (value for test, value in node.branches if run.evaluate(test, variables) is True)
            return [(next(taken, node.args[-1]), variables)]
        if isinstance(node, nodes.Each):
            passes = run.record(partial(self._passes, node, variables)).value
            return [] if isinstance(passes, Unknown) else [(node.body, each) for each in passes]
        if isinstance(node, nodes.Optimum | nodes.Field) or (
            isinstance(node, nodes.Subscript) and nodes.is_name(node.args[0])
        ):
            return []
        return [(part, variables) for part in node.args]

    def _passes(self, node: nodes.Each, variables: Variables) -> list[Variables]:
        passes = islice(self._run.closures.passes(node)(self._run, variables), _MOST_VISITS + 1)
        return [dict(each) for each in passes if not isinstance(each, Unknown)]

    def _keys_under(self, entry: Input, key: Key) -> list[Key]:
        """For a part of a series, every key that was given in it."""
        given = self._run.inputs.get(entry.name)
        if given is None or len(key) >= len(entry.indices):
            return [key]
        return [each for each in given.values if each[: len(key)] == key]

    def figure(self, name: str, key: Key, depth: int) -> None:
        entry = self._rulebook.declared[name]
        if (name, key) in self._seen or any(isinstance(part, Unknown) for part in key):
            return
        self._seen.add((name, key))
        if isinstance(entry, Input) and not entry.columns and entry.value.type.unit.varies:
            for whole in self._keys_under(entry, key):
                self._add(entry, entry.value, whole)
        elif isinstance(entry, Definition) and len(key) >= len(entry.parameters):
            self.formula(
                entry.expression, self._run.variables_of(entry, key), self._rulebook.checker.general(name), depth
            )
        elif isinstance(entry, Definition):
            if any(parameter.over is None for parameter in entry.parameters[len(key) :]):
                raise _Mixed
            for index in self._run.instances(entry, key):
                if not isinstance(index, Unknown):
                    self.figure(name, index, depth)

    def _field(self, row: Row, name: str) -> None:
        if table := self._rulebook.inputs.get(row.table):
            self._add(table, next(slot for slot in table.columns if slot.name == name), table.key_of(row))

    def _add(self, entry: Input, slot: Slot, key: Key) -> None:
        for name, measure in self._rulebook.measures_at(entry, slot, key).items():
            if self.found.setdefault(name, measure) != measure:
                raise _Mixed
