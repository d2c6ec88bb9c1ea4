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
from annexure.rulebook.model import Result
from annexure.rulebook.notation import notation
from annexure.values.collections import Row, Value, as_number
from annexure.values.display import with_unit
from annexure.values.inexact import Inexact
from annexure.values.units import PLAIN, Unit
from annexure.values.writing import told_apart

if TYPE_CHECKING:
    from annexure.engine.fitting.find import FindRecord

_MOST_RESIDUALS = 60
_LARGEST_RATE = 10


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


def _named(run: Evaluator, ref: Ref) -> str:
    """With the first sentence of its description, or its label in a result, since `ns[20]` means little to most."""
    entry = run.rulebook.declared[ref[0]]
    about = ("" if entry.outdated_by else entry.caption.partition(". ")[0].rstrip(".")) or _label(run, ref)
    return f"{run.name_of(ref)} (“{about}”)" if about else run.name_of(ref)


def _label(run: Evaluator, ref: Ref) -> str:
    """That of the first column of a result that is this very figure, or this one at each of the result's indices."""
    for result in run.rulebook.every(Result):
        forms = run.name_of(ref), f"{ref[0]}[{', '.join(result.variables)}]"
        for label, part in zip(result.labels, result.parts, strict=True):
            if notation(part) in forms:
                return f"{result.title}: {label}"
    return ""


def fit_warnings(run: Evaluator) -> Iterator[Problem]:
    """They speak of the figures that rest on a fit. Its coefficients, which may be huge, are left to the working."""
    for ref, found in list(run.finds.items()):
        name, fit, units = _named(run, ref), found.fit, field_units(run, ref)
        place = run.rulebook.declared[ref[0]].place
        if fit.better is not None:
            effects = _effects(run, ref) or _moved_unknowns(found, units)
            sentences = [
                f"the answer for {name} is only a local optimum: it is the best near the stated start, "
                "and a better one exists elsewhere",
                f"With the better one, {'; '.join(effects)}" if effects else "",
                _scores(found, units),
            ]
            remedy = "the one from the stated start is used; `search global` in the rule would take the better"
            yield Problem(". ".join(filter(None, sentences)), place, remedy)
        if loose := [found.node.unknowns[at].name for at in fit.loose]:
            message = f"in {name}, the data does not pin down {listed(loose)}: very different values fit about as well"
            yield Problem(
                message, place, "rely on what the formula gives near the data, not on these values themselves"
            )


def _would_be(name: str, there: Value, here: Value, unit: Unit) -> list[str]:
    """Nothing, if they agree to six digits."""
    if _number(float(as_number(there)), unit) == _number(float(as_number(here)), unit):
        return []
    return ["{} would be {}, not {}".format(name, *told_apart([(there, unit, ""), (here, unit, "")]))]


def _scores(found: FindRecord, units: dict[str, Unit]) -> str:
    own, better = (found.objective_at(each) for each in (found.fit.values, found.fit.better))
    if found.residuals and _is_rate(units):
        return f"Its squared errors come to {better * 1e4:.6g}, against {own * 1e4:.6g}, with rates in per cent"
    unit = units.get("objective", PLAIN).base
    subject = "Its squared errors come" if found.residuals else "Its objective comes"
    return f"{subject} to {_number(better, unit)}, against {_number(own, unit)}"


def _moved_unknowns(found: FindRecord, units: dict[str, Unit]) -> list[str]:
    """For a fit on which nothing else rests. A rate of thousands of per cent means nothing by itself."""
    effects = []
    for each, own, better in zip(found.node.unknowns, found.fit.values, found.fit.better, strict=True):
        unit = units.get(each.name, PLAIN)
        if not unit.is_rate or max(abs(own), abs(better)) < _LARGEST_RATE:
            effects += _would_be(each.name, Fraction(float(better)), Fraction(float(own)), unit)
    return effects


def _effects(run: Evaluator, ref: Ref) -> list[str]:
    """What the furthest and the nearest figures that rest on this fit would be at the better optimum."""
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
    for each in dict.fromkeys(figures[:-3:-1] + figures[:1]):
        unit = types.unit_of(run.rulebook.checker.general(each[0]).result)
        if Figure(value := other.figure(*each)).is_number:
            effects += _would_be(_named(run, each), value, run.steps[each].value, unit)
    return effects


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
    if fit.better is not None:
        lines.append(f"a better optimum: {_point(found, units, fit.better)} ({_objective(found, units, fit.better)})")
    if found.objective is not None and (residuals := found.residual_values()):
        unit = next(unit for unit in units.values() if unit.is_rate) if _is_rate(units) else PLAIN
        typical = math.sqrt(sum(each * each for each in residuals) / len(residuals))
        shown = listed([f"{each / float(unit.scale):.3g}" for each in residuals], most=_MOST_RESIDUALS)
        lines.append(f"{counted(len(residuals), 'residual')}, with root mean square {_number(typical, unit)}: {shown}")
    return tuple(lines)
