"""What a reader is told about a `find`: its warnings, and its working."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from annexure.analysis.figures import Figure
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref, Step
from annexure.errors import Problem, counted, listed
from annexure.rulebook import types
from annexure.values.collections import Row, as_number
from annexure.values.display import with_unit
from annexure.values.inexact import Inexact
from annexure.values.units import PLAIN, Unit

if TYPE_CHECKING:
    from annexure.engine.fitting.find import FindRecord

_MOST_RESIDUALS = 60


def _number(value: float, unit: Unit = PLAIN) -> str:
    return with_unit(f"{value / float(unit.scale):.6g}", unit)


def field_units(run: Evaluator, ref: Ref) -> dict[str, Unit]:
    kind = run.rulebook.checker.general(ref[0]).result
    return {name: types.unit_of(each) for name, each in kind.fields} if isinstance(kind, types.RowOf) else {}


def _point(found: FindRecord, units: dict[str, Unit], values: Any) -> str:
    names = [each.name for each in found.node.unknowns]
    return ", ".join(
        f"{name} = {_number(value, units.get(name, PLAIN))}" for name, value in zip(names, values, strict=True)
    )


def _objective(found: FindRecord, units: dict[str, Unit], values: Any) -> str:
    value, unit = found.objective_at(values), units.get("objective", PLAIN)
    # Decisions quote squared errors with the yields in per cent.
    in_per_cent = f", or {value * 1e4:.6g} with rates in per cent" if found.residuals and _is_rate(units) else ""
    return f"objective {_number(value, PLAIN if in_per_cent else unit.base)}{in_per_cent}"


def _is_rate(units: dict[str, Unit]) -> bool:
    return not units.get("objective", PLAIN).dimension and any(
        unit.is_rate for name, unit in units.items() if name != "objective"
    )


def fit_warnings(run: Evaluator) -> Iterator[Problem]:
    for ref, found in list(run.finds.items()):
        name, fit, units = run.name_of(ref), found.fit, field_units(run, ref)
        place = run.rulebook.declared[ref[0]].place
        if fit.better is not None:
            own, other = (
                f"{_point(found, units, each)} ({_objective(found, units, each)})" for each in (fit.values, fit.better)
            )
            message = (
                f"{name} is a local optimum, and a better one exists. From the stated start: {own}. Better: {other}"
            )
            yield Problem(
                message + _effects(run, ref), place, "the local one is used; add `search global` to take the best"
            )
        if loose := [found.node.unknowns[at].name for at in fit.loose]:
            message = f"in {name}, the data does not pin down {listed(loose)}: very different values fit about as well"
            yield Problem(
                message, place, "rely on what the formula gives near the data, not on these values themselves"
            )


def _effects(run: Evaluator, ref: Ref) -> str:
    """What the nearest and the furthest figures that rest on this fit would be at the better optimum."""
    found, later = run.finds[ref], set(run.rulebook.downstream(ref[0]))
    fields = {each.name: Fraction(value) for each, value in zip(found.node.unknowns, found.fit.better, strict=True)}
    other = Evaluator(run.rulebook, run.inputs)
    other.steps = {each: step for each, step in run.steps.items() if each[0] not in later}
    other.steps[ref] = Step(Row(ref[0], 0, {**fields, "objective": Fraction(found.objective_at(found.fit.better))}), ())
    reached, figures = {ref}, []
    for each, step in run.steps.items():
        if not reached.isdisjoint(step.uses):
            reached.add(each)
            is_plain = run.rulebook.declared[each[0]].square and all(isinstance(part, int | str) for part in each[1])
            figures += [each] if isinstance(step.value, Inexact) and is_plain else []
    effects = []
    for each in dict.fromkeys(figures[:2] + figures[-2:]):
        unit = types.unit_of(run.rulebook.checker.general(each[0]).result)
        if Figure(value := other.figure(*each)).is_number:
            there, here = (_number(float(as_number(number)), unit) for number in (value, run.steps[each].value))
            if there != here:
                effects.append(f"{run.name_of(each)} would be {there}, not {here}")
    return f". With it, {'; '.join(effects)}" if effects else ""


def fit_details(run: Evaluator, ref: Ref) -> tuple[str, ...]:
    found, units = run.finds[ref], field_units(run, ref)
    fit = found.fit
    active = [each.text for each, is_active in zip(fit.model.constraints, fit.is_active, strict=True) if is_active]
    objective = f" ({_objective(found, units, fit.values)})" if found.objective is not None else ""
    lines = [
        f"start: {_point(found, units, fit.start)}",
        f"result of a {found.node.search} search: {_point(found, units, fit.values)}{objective}",
        f"active constraints: {listed(active) or 'none'}",
    ]
    if found.objective is not None and (residuals := found.residual_values()):
        unit = next(unit for unit in units.values() if unit.is_rate) if _is_rate(units) else PLAIN
        typical = math.sqrt(sum(each * each for each in residuals) / len(residuals))
        shown = listed([f"{each / float(unit.scale):.3g}" for each in residuals], most=_MOST_RESIDUALS)
        lines.append(f"{counted(len(residuals), 'residual')}, with root mean square {_number(typical, unit)}: {shown}")
    return tuple(lines)
