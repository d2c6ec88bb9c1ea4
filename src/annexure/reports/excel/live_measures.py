"""Keeps a figure from being labelled with a measure that an edit could take it out of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

from annexure.engine.live.live_graph import Label, pending
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term
from annexure.rulebook import types
from annexure.rulebook.model import UnitDefinition
from annexure.values.collections import Value
from annexure.values.primitives import Op
from annexure.values.units import Unit


def pin_measure_keys(run: LiveRun) -> None:
    """Fixes each column of a table that chooses its rows' measures, since no label could follow it."""
    for unit in run.rulebook.every(UnitDefinition):
        for name, entry in run.rulebook.inputs.items():
            uses_it = any(named.name == unit.name for slot in entry.columns for named, _ in slot.type.unit.powers)
            if not (unit.measures and uses_it and name in run.inputs):
                continue
            positions = unit.measures.keys_in(entry, tuple(range(len(unit.measures.indices))))
            for row, position in product(run.inputs[name].rows, positions):
                slot = entry.columns[position]
                if (leaf := run.entry((name, (row.number, slot.name)), slot, entry.key_of(row)[position])) is not None:
                    run.graph.pin([leaf], f"it chooses the measure of {unit.name}")


def lasting_unit(run: LiveRun, unit: Unit, figures: Iterable[Value]) -> Unit:
    """`unit` has the figures' measure at export. It loses that if any branch of theirs draws on another."""
    if not unit.measures:
        return unit
    measures = dict(unit.measures)
    for figure in (each for each in figures if type(each) is Term):
        for term in pending(figure, (), lambda term: _measured_parts(run, term)):
            if any(measures.get(name, measure) != measure for name, measure in _measures_of(run, term).items()):
                return unit.shown_as({})
    return unit


def _measured_parts(run: LiveRun, term: Term) -> Sequence[Value]:
    """What is only tested does not count, and nor does a figure in which the measures have cancelled."""
    if term.op is Op.CELL and not term.detail.part:
        kind = run.rulebook.checker.general(term.detail.name).result
        if isinstance(kind, types.Scalar) and kind != types.UNKNOWN and not kind.unit.varies:
            return ()
    return term.args[1:] if term.op is Op.IF else term.args


def _measures_of(run: LiveRun, term: Term) -> dict[str, Unit]:
    if term.op is not Op.INPUT or isinstance(term.detail, Label):
        return {}
    name, key = term.detail
    entry = run.rulebook.inputs[name]
    slot = entry.value
    if entry.columns:
        slot = next(each for each in entry.columns if each.name == key[1])
        key = entry.key_of(next(row for row in run.inputs[name].rows if row.number == key[0]))
    return dict(run.rulebook.unit_shown(entry, slot, key).measures)
