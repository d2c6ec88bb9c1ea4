"""Keeps a figure from being labelled with a measure that an edit could take it out of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from annexure.engine.live.live_graph import Label, pending
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term
from annexure.rulebook import types
from annexure.values.collections import Value
from annexure.values.primitives import Op
from annexure.values.units import Unit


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
