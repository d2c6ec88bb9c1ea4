"""The requirements that are not met, each with what would cure it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from annexure.analysis.check import CheckResult
from annexure.analysis.cures import Cure, CureSearch, Found, inputs_behind
from annexure.analysis.findings import Finding
from annexure.analysis.proposed import proposed_by
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.rulebook import nodes, types
from annexure.rulebook.model import Rulebook, Slot
from annexure.stack import room_to_recurse
from annexure.values.collections import Items, Key, Value, as_exact

MOST_BREACHES = 20
_AMOUNTS = ("number", "integer")
_WHOLES = ("integer", "year", "financial_year")


@dataclass(frozen=True)
class Breach:
    """A finding that failed, or that is too close to call. Its limit is on the right, unless it `is_reversed`.

    `search` is None where no cure was sought, as when the rulebook does not say which inputs the business may change.
    `has_nearest` where the business can move the figure, and no such move can shift the limit, the tolerance, the
    `when` or the range of an index. Only then does the limit show the nearest figure that would comply. With `is_whole`
    it has no decimals. It must also fit the `slots`, which are those of any inputs that the figure simply repeats.
    """

    finding: Finding
    is_reversed: bool = False
    search: Found | None = None
    has_nearest: bool = False
    is_whole: bool = False
    slots: tuple[Slot, ...] = ()

    @property
    def cures(self) -> tuple[Cure, ...]:
        return self.search.cures if self.search else ()


@room_to_recurse()
def breaches_of(result: CheckResult) -> list[Breach]:
    """Up to `MOST_BREACHES`: those of the instrument, then the drafter's safeguards, then any too close to call."""
    requirements = result.case.rulebook.requirements
    unmet = [each for each in result.requirements if each.status in ("fail", "undecided")]
    unmet.sort(key=lambda each: (each.status != "fail", requirements[each.name].safeguard))
    run = result.run.carried_on()
    is_proposed = proposed_by(run)
    search = CureSearch(run, result.requirements, is_proposed) if is_proposed else None
    found = []
    for finding in unmet[:MOST_BREACHES]:
        # A safeguard that fails points to a slip in the data, which no other price would mend.
        is_curable = finding.status == "fail" and not requirements[finding.name].safeguard
        sought = search.cures(finding) if search and is_curable else None
        found.append(replace(_oriented(run, finding, is_proposed), search=sought))
    return found


def _oriented(run: Evaluator, finding: Finding, is_proposed: Callable[[str, Key], bool] | None) -> Breach:
    """Which side is the figure, since the limit may be written first, as in `$50 >= bill`."""
    rulebook, requirement = run.rulebook, run.rulebook.requirements[finding.name]
    if not isinstance(requirement.claim, nodes.Compare) or finding.headroom is None:
        return Breach(finding)
    variables = run.variables_of(requirement, finding.index)

    def behind(formula: nodes.Expr | None) -> list[Ref]:
        if formula is None:
            return []
        return inputs_behind(run, run.record(partial(run.closures.of(formula), run, variables)).uses)

    left, right = map(behind, requirement.claim.operands)
    if is_proposed and (proposed := [any(is_proposed(*ref) for ref in side) for side in (left, right)]) != [False] * 2:
        is_reversed = proposed == [False, True]
    else:
        is_reversed = bool(right) and not left
    figure, limit = (right, left) if is_reversed else (left, right)
    own = [ref for ref in figure if is_proposed is None or is_proposed(*ref)]
    # A year or a list of keys only picks the amounts, so both sides may share it.
    movable = {ref for ref in own if _is_an_amount(rulebook, ref)} or set(own)
    terms = [requirement.within, requirement.when, *(each.over for each in requirement.parameters)]
    is_limit_fixed = movable.isdisjoint([*limit, *(ref for each in terms for ref in behind(each))])
    kind = rulebook.checker.general(finding.name).type_of(requirement.claim.operands[is_reversed])
    has_nearest = is_limit_fixed and (bool(own) or is_proposed is None)
    side = finding.right if is_reversed else finding.left
    slots = tuple(slot for slot, value in _given(run, own) if side and value == side.raw) if has_nearest else ()
    return Breach(finding, is_reversed, None, has_nearest, types.kind_of(kind) in _WHOLES, slots)


def _given(run: Evaluator, refs: list[Ref]) -> Iterator[tuple[Slot, Value]]:
    """The declaration and the value of each that is a single entry, or a cell of a table."""
    for name, key in refs:
        entry = run.rulebook.inputs[name]
        if not entry.columns and len(key) == len(entry.indices):
            yield entry.value, run.figure(name, key)
        elif entry.columns and key and isinstance(rows := run.figure(name), Items):
            row = rows[int(as_exact(key[0])) - 1]
            slot = next(each for each in entry.columns if each.name == key[1])
            yield slot, row.fields.get(slot.name, slot.default)


def _is_an_amount(rulebook: Rulebook, ref: Ref) -> bool:
    entry, key = rulebook.inputs[ref[0]], ref[1]
    if entry.columns:
        return any(key[1:] == (slot.name,) and slot.type.kind in _AMOUNTS for slot in entry.columns)
    return len(key) == len(entry.indices) and entry.value.type.kind in _AMOUNTS
