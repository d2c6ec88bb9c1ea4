"""Proves two versions of a statement the same, or one requirement tighter than the other. Failing proves nothing."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import sympy

from annexure.analysis.diffing.changes import Direction
from annexure.analysis.diffing.common import NEW, OLD, SIDES, Common, Pair
from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs.cases import Case, Cases
from annexure.analysis.diffing.proofs.finds import is_same_problem
from annexure.analysis.diffing.proofs.polynomials import Unprovable
from annexure.analysis.diffing.proofs.unknowns import Method
from annexure.analysis.diffing.shapes import has_swapped, measure_alike, ranges_shape, renamed
from annexure.errors import listed
from annexure.rulebook import model, nodes, types
from annexure.rulebook.model import is_find

# What SymPy raises when a value of one kind meets an operation for another, as across a changed type.
BEYOND = (Unprovable, TypeError, AttributeError, ValueError, NotImplementedError, sympy.BasePolynomialError)


@dataclass
class Proof:
    """That the two agree wherever both have a value. The `notes` say where only one has."""

    # Notes on where one is undefined, and on the inputs that only one needs.
    undefined: list[str] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)
    # Whether they are also shown to need the same inputs, and to run the same risks of a fault.
    is_alike: bool = True

    @property
    def notes(self) -> list[str]:
        return [*dict.fromkeys(self.undefined), *dict.fromkeys(self.needs)]


def prove_same(common: Common, name: str, method: Method, effort: Effort) -> Proof | None:
    pair = common.pair(name)
    if not is_same_kind(pair):
        return None
    try:
        if is_find(pair.was) or is_find(pair.now):
            # A call needs all its arguments, even those that its formula, put in place, would not reach.
            return Proof(is_alike=False) if is_same_problem(common, name, effort) else None
        return _by_cases(common, name, method, effort)
    except BEYOND:
        return None


def _by_cases(common: Common, name: str, method: Method, effort: Effort) -> Proof | None:
    proof, has_values, now = Proof(is_alike=_has_the_same_ranges(common, name)), False, common.books[NEW].declared[name]
    # `keys` shows a range even where there is no value.
    is_listed = isinstance(now, model.Definition) or bool(common.books[NEW].downstream(name))
    for case in Cases(common, name, method, effort):
        if any(case.path.is_possible(*facts) for facts in case.ways_to_differ()):
            return None
        if is_listed and case.ranges_differ and case.path.is_possible():
            return None
        has_values |= not case.undefined
        undefined = [note for note in _where_undefined(case) if note not in proof.undefined]
        needs = [note for note in _needed_by_one(common, case) if note not in proof.needs]
        is_unlike = proof.is_alike and not _needs_the_same(common, case)
        if (undefined or needs or is_unlike) and case.path.is_possible():
            proof.undefined += undefined
            proof.needs += needs
            proof.is_alike &= not is_unlike
    return proof if has_values else None


def _has_the_same_ranges(common: Common, name: str) -> bool:
    """`has` and `keys` can ask for a range alone, so what it needs must be the same apart from the formula."""
    _, _, was, now, renames = common.pair(name)
    used = [each for _, over in now.parameters if over is not None for each in nodes.names_in(over)]
    return renamed(ranges_shape(was), renames) == ranges_shape(now) and all(map(common.is_alike, used))


def prove_directions(common: Common, name: str, method: Method, effort: Effort) -> set[Direction]:
    """`tighter` if whatever fails the old requirement fails the new, and `looser` if the reverse. Both may hold."""
    if not is_same_kind(common.pair(name)):
        return set()
    holding: set[Direction] = {"tighter", "looser"}
    try:
        for case in Cases(common, name, method, effort):
            fails = [result is False for result in case.results]
            refuted: Direction = "tighter" if fails[OLD] else "looser"
            if not case.undefined and fails[OLD] != fails[NEW] and refuted in holding and case.path.is_possible():
                holding.remove(refuted)
            if not holding:
                break
    except BEYOND:
        return set()
    return holding


def is_same_kind(pair: Pair) -> bool:
    was, now = pair.was, pair.now
    if type(was) is not type(now) or len(was.variables) != len(now.variables):
        return False
    if isinstance(was, model.Remark) and isinstance(now, model.Remark):
        before, after = pair.old.checker.general(was.name), pair.new.checker.general(now.name)
        kinds = zip(map(before.type_of, was.figures), map(after.type_of, now.figures), strict=False)
        is_alike = all(measure_alike(old, new, pair.renames) for old, new in kinds)
        return is_alike and was.keyword == now.keyword and not has_swapped(was, now)
    first, second = pair.old.checker.general(was.name).result, pair.new.checker.general(now.name).result
    if not measure_alike(first, second, pair.renames):
        return False
    is_open = isinstance(now, model.Definition) and any(over is None for _, over in now.parameters)
    return not is_open or all(_gives_alike(pair, kinds) for kinds in _uses(pair))


def _uses(pair: Pair) -> set[tuple[types.Type, ...]]:
    """A function's unit depends on those of its arguments, so it is tried with each that it is given."""
    versions = (pair.old, pair.was), (pair.new, pair.now)
    used = {kinds for book, entry in versions for name, kinds in book.checker.signatures if name == entry.name}
    return used | {(types.NUMBER,) * len(pair.now.parameters)}


def _gives_alike(pair: Pair, kinds: tuple[types.Type, ...]) -> bool:
    versions = [(pair.old, pair.was), (pair.new, pair.now)]
    if any(
        isinstance(kind, types.Pending) and kind.name not in book.declared for kind in kinds for book, _ in versions
    ):
        return True
    found = [
        book.checker.signature((entry.name, kinds)).result
        for book, entry in versions
        if book.checker.accepts(entry.name, kinds)
    ]
    return len(found) < 2 or measure_alike(found[0], found[1], pair.renames)


def _keys_read(common: Common, case: Case, side: int) -> set[tuple[str, Any]]:
    return {(common.name(side, name), key) for name, key in case.algebras[side].reads.figures}


def _needs_the_same(common: Common, case: Case) -> bool:
    if case.undefined:
        return len(case.undefined) == 2
    old, new = (each.reads for each in case.algebras)
    read = _keys_read(common, case, OLD)
    return (
        old.are_exact
        and new.are_exact
        and old.fields.keys() == new.fields.keys()
        and old.risks == new.risks
        and read == _keys_read(common, case, NEW)
        and all(common.is_alike(name) for name, _ in read)
    )


def _where_undefined(case: Case) -> Iterator[str]:
    if undefined := case.undefined:
        lacking, lack = undefined[0]
        if len(undefined) == 1 and lack.where:
            yield f"the {SIDES[lacking]} formula is undefined where {lack.where}, and the other is defined there"
        return
    hazards = [each.reads.hazards for each in case.algebras]
    for own, side in enumerate(SIDES):
        for hazard, where in hazards[own].items():
            if hazard not in hazards[1 - own]:
                yield f"the {side} formula is undefined where {where}, and the other may not be"


def _needed_by_one(common: Common, case: Case) -> Iterator[str]:
    if case.undefined:
        return
    reads = [each.reads for each in case.algebras]
    columns = [{name for _, name in each.fields} for each in reads]
    keys = [_keys_read(common, case, side) for side in (OLD, NEW)]
    inputs = [
        {common.name(side, name) for name in book.upstream(*(name for name, _ in own.figures)) if name in book.inputs}
        for side, (book, own) in enumerate(zip(common.books, reads, strict=True))
    ]
    for own, side in enumerate(SIDES):
        extra = sorted({name for name, _ in keys[own] - keys[1 - own]})
        if only := sorted(inputs[own] - inputs[1 - own]):
            yield f"the {side} formula may need a value for {listed(only)} where the other does not"
        elif extra and all(each.are_exact for each in reads):
            yield f"the {side} formula needs values of {listed(extra)} that the other may not"
        if fields := sorted(columns[own] - columns[1 - own]):
            yield f"the {side} formula needs a value under {listed(fields)} that the other may not"
