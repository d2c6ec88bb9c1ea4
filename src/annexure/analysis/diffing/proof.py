"""Proves two versions of a statement the same, or one requirement tighter than the other. Failing proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import sympy

from annexure.analysis.diffing.algebra import SIGNS, Algebra, Variables
from annexure.analysis.diffing.shapes import renamed, shape_of
from annexure.analysis.diffing.signs import Path, Unprovable, canonical, explore
from annexure.analysis.diffing.symbols import Undefined, opaque
from annexure.errors import listed
from annexure.rulebook import model, nodes, types
from annexure.values.compare import margin, sign_wanted

_SIDES = ("old", "new")
_NOT_APPLICABLE = "not applicable"
# What SymPy raises when a value of one kind meets an operation for another, as across a changed type.
_BEYOND = (Unprovable, TypeError, AttributeError, ValueError, NotImplementedError, sympy.BasePolynomialError)


class Pair(NamedTuple):
    """One statement in two rulebooks. `renames` gives new names by old."""

    old: model.Rulebook
    new: model.Rulebook
    was: model.Declared
    now: model.Declared
    renames: dict[str, str]


@dataclass
class _Findings:
    notes: dict[str, None] = field(default_factory=dict)
    has_values: bool = False


def prove_same(pair: Pair, expands: bool) -> list[str] | None:
    """If the two agree wherever both have a value: notes on where only one does. Otherwise None."""
    if not _same_kind(pair):
        return None
    findings = _Findings()

    def agrees(path: Path) -> bool:
        algebras, results = _both(pair, path, expands)
        undefined = [(side, each) for side, each in zip(_SIDES, results, strict=True) if isinstance(each, Undefined)]
        if len(undefined) == 1 and undefined[0][1].where:
            side, where = undefined[0][0], undefined[0][1].where
            findings.notes[f"the {side} formula is undefined where {where}, and the other is defined there"] = None
        if undefined:
            return len(undefined) == 2 or undefined[0][1].where is not None
        findings.has_values = True
        _note_differences(pair, algebras, findings)
        return _alike(algebras[0], *results)

    try:
        is_same = all(same for _, same in explore(agrees)) and findings.has_values
        return sorted(findings.notes, key=lambda note: "undefined" not in note) if is_same else None
    except _BEYOND:
        return None


def prove_direction(pair: Pair) -> str | None:
    """`tighter` if whatever fails the old requirement fails the new, `looser` if the reverse, `same` if both."""
    if not _same_kind(pair):
        return None
    for expands in (False, True) if _is_self_contained(pair) else (True,):
        possible = {"tighter", "looser"}
        try:
            for _, (_, results) in explore(partial(_both, pair, expands=expands)):
                if not any(isinstance(each, Undefined) for each in results):
                    possible -= {"tighter"} if results[0] is False and results[1] is not False else set()
                    possible -= {"looser"} if results[1] is False and results[0] is not False else set()
                if not possible:
                    break
        except _BEYOND:
            possible = set()
        if possible:
            break
    return "same" if len(possible) == 2 else next(iter(possible), None)


def _is_self_contained(pair: Pair) -> bool:
    """Whether all that the two both use is unchanged, so that it need not be looked into."""
    used = pair.old.upstream(*pair.was.mentions)
    partners = [(pair.old.declared[name], pair.new.declared.get(pair.renames.get(name, name))) for name in used]
    return all(now is None or renamed(shape_of(was), pair.renames) == shape_of(now) for was, now in partners)


def _same_kind(pair: Pair) -> bool:
    was, now = pair.was, pair.now
    if type(was) is not type(now) or len(was.variables) != len(now.variables) or isinstance(was, model.Remark):
        return False
    first, second = pair.old.checker.general(was.name).result, pair.new.checker.general(now.name).result
    dimension = {pair.renames.get(name, name): power for name, power in types.unit_of(first).dimension}
    is_open = not {first, second}.isdisjoint((types.UNKNOWN, types.ZERO))
    return is_open or (first.family == second.family and dimension == dict(types.unit_of(second).dimension))


def _shared(pair: Pair) -> tuple[dict[str, str], dict[str, str]]:
    common = {
        name: partner.name
        for name, entry in pair.old.declared.items()
        if (partner := pair.new.declared.get(pair.renames.get(name, name))) is not None
        and isinstance(entry, model.Input) == isinstance(partner, model.Input)
        and len(entry.variables) == len(partner.variables)
    }
    return common, {name: name for name in common.values()}


def _range_at(algebra: Algebra, entry: model.Declared, position: int, known: Variables | None) -> Any:
    over = entry.parameters[position].over if entry.parameters else None
    if known is None or over is None:
        return None
    return _attempt(partial(algebra.value, over, known))


def _both(pair: Pair, path: Path, expands: bool) -> tuple[list[Algebra], list[Any]]:
    """What each version gives, for the same indices."""
    algebras = [
        Algebra(rulebook, path, shared, expands) for rulebook, shared in zip(pair[:2], _shared(pair), strict=True)
    ]
    entries = pair.was, pair.now
    variables: list[dict[str, Any] | None] = [{}, {}]
    for position in range(len(pair.was.variables)):
        ranges = [
            _range_at(algebra, entry, position, known)
            for algebra, entry, known in zip(algebras, entries, variables, strict=True)
        ]
        index, inside = _index(algebras[0], position, ranges, variables)
        for side, known in enumerate(variables):
            variables[side] = (
                {**known, entries[side].variables[position]: index} if known is not None and inside[side] else None
            )
    outside = _NOT_APPLICABLE if isinstance(pair.was, model.Requirement) else Undefined()
    return algebras, [
        outside if known is None else _attempt(partial(_outcome, algebra, entry, known))
        for algebra, entry, known in zip(algebras, entries, variables, strict=True)
    ]


def _index(algebra: Algebra, position: int, ranges: list[Any], variables: list[Any]) -> tuple[Any, list[bool]]:
    live = [each for each, known in zip(ranges, variables, strict=True) if known is not None]
    if live and all(isinstance(each, tuple) for each in live):
        options = list(dict.fromkeys(item for each in live for item in each))
        index = algebra.path.pick(("index", position), options) if options else None
        return index, [
            isinstance(each, tuple) and index is not None and algebra.contains(each, index) for each in ranges
        ]
    if live[1:] and live[0] != live[1]:
        raise Unprovable
    return opaque(f"index {position}"), [True, True]


def _attempt(work: Callable[[], Any]) -> Any:
    try:
        return work()
    except Undefined as undefined:
        return undefined


def _outcome(algebra: Algebra, entry: model.Declared, variables: Variables) -> Any:
    if not isinstance(entry, model.Requirement):
        formula = entry.own_formulas()[0]
        if formula is None:
            raise Unprovable
        is_flag = algebra.rulebook.checker.general(entry.name).result == types.FLAG
        return algebra.holds(formula, variables) if is_flag else algebra.value(formula, variables)
    if entry.when is not None and not algebra.holds(entry.when, variables):
        return _NOT_APPLICABLE
    if entry.within is None:
        return algebra.holds(entry.claim, variables)
    assert isinstance(entry.claim, nodes.Compare)
    left, right, tolerance = (algebra.value(part, variables) for part in (*entry.claim.operands, entry.within))
    operator = entry.claim.tag
    gaps = [margin(operator, left, right), *([right - left] if operator == "=" else [])]
    return all(algebra.path.has_sign(gap + tolerance, SIGNS[sign_wanted(operator)]) for gap in gaps)


def _alike(algebra: Algebra, first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_alike(algebra, first[key], second[key]) for key in first)
    if isinstance(first, tuple) and isinstance(second, tuple):
        return len(first) == len(second) and all(map(partial(_alike, algebra), first, second))
    if not (isinstance(first, sympy.Expr) and isinstance(second, sympy.Expr)):
        return type(first) is type(second) and bool(first == second)
    gap = first - second
    return any(form == 0 for form in _forms(gap, algebra.path)) or algebra.path.has_sign(gap, {0})


def _forms(gap: Any, path: Path) -> Iterator[Any]:
    yield gap
    yield sympy.powsimp(gap)
    yield (gap := canonical(gap))
    if equalities := path.equalities():
        yield (gap := canonical(gap.xreplace(equalities)))
    if gap.has(sympy.exp, sympy.log) or any(not power.exp.is_Integer for power in gap.atoms(sympy.Pow)):
        above_zero = [factor for factor, signs in path.signs.items() if signs == {1} and not factor.is_Add]
        yield sympy.simplify(gap.xreplace({factor: sympy.Dummy(positive=True) for factor in above_zero}))


def _note_differences(pair: Pair, algebras: list[Algebra], findings: _Findings) -> None:
    used = [
        {pair.renames.get(name, name) for name, _ in algebras[0].inputs_used},
        {name for name, _ in algebras[1].inputs_used},
    ]
    keys = [{(pair.renames.get(name, name), key) for name, key in algebras[0].inputs_used}, algebras[1].inputs_used]
    for own, side in enumerate(_SIDES):
        if extra := sorted(used[own] - used[1 - own]):
            findings.notes[f"only the {side} formula needs {listed(extra)} to be given"] = None
        elif extra := sorted({name for name, _ in keys[own] - keys[1 - own]}):
            findings.notes[f"the {side} formula needs values of {listed(extra)} that the other does not"] = None
        for hazard, where in algebras[own].hazards.items():
            if hazard not in algebras[1 - own].hazards:
                findings.notes[f"the {side} formula is undefined where {where}, and the other may not be"] = None
