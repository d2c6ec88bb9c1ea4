"""The requirements that are not met, each with what would cure it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from annexure.analysis.check import CheckResult
from annexure.analysis.cures import Cure, CureSearch, Found, inputs_behind
from annexure.analysis.findings import Finding
from annexure.analysis.proposed import proposed_by
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.rulebook import nodes, types
from annexure.rulebook.model import Rulebook
from annexure.stack import room_to_recurse
from annexure.values.collections import Key

MOST_BREACHES = 20
_AMOUNTS = ("number", "integer")


@dataclass(frozen=True)
class Breach:
    """A finding that failed, or that is too close to call. Its limit is on the right, unless it `is_reversed`.

    `search` is None where no cure was sought, as when the rulebook does not say which inputs the business may change.
    `has_nearest` where the business can move the figure, and no such move can shift the limit, the tolerance or the
    `when`. Only then does the limit show the nearest figure that would comply. With `is_whole` it has no decimals.
    """

    finding: Finding
    is_reversed: bool = False
    search: Found | None = None
    has_nearest: bool = False
    is_whole: bool = False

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
    is_limit_fixed = movable.isdisjoint([*limit, *behind(requirement.within), *behind(requirement.when)])
    kind = rulebook.checker.general(finding.name).type_of(requirement.claim.operands[is_reversed])
    has_nearest = is_limit_fixed and (bool(own) or is_proposed is None)
    return Breach(finding, is_reversed, has_nearest=has_nearest, is_whole=types.kind_of(kind) == "integer")


def _is_an_amount(rulebook: Rulebook, ref: Ref) -> bool:
    entry, key = rulebook.inputs[ref[0]], ref[1]
    if entry.columns:
        return any(key[1:] == (slot.name,) and slot.type.kind in _AMOUNTS for slot in entry.columns)
    return len(key) == len(entry.indices) and entry.value.type.kind in _AMOUNTS
