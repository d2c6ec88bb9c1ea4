"""Why `solve` has no values to offer, for the terminal and the workbench alike."""

from __future__ import annotations

from annexure.analysis.solving.problem import Conflict, RequirementAt
from annexure.analysis.solving.solve import SolveResult
from annexure.errors import cite, listed
from annexure.reports.finding_phrases import key_in_words, label
from annexure.rulebook.model import Rulebook


def why_nothing_complies(result: SolveResult) -> str:
    """With a proof, some of those named may be met now. Without one, some may only be too close to call."""
    names = [_conflict(result.case.rulebook, each) for each in result.conflicts]
    if not result.is_certain:
        return f"As the case stands, the check does not pass {listed(names)}." if names else ""
    if names[1:]:
        return f"These cannot all be met: {listed(names)}."
    return f"This cannot be met: {names[0]}." if names else "No requirement applies."


def _conflict(rulebook: Rulebook, conflict: Conflict) -> str:
    """A safeguard is no part of the clause under which it stands, so that is not cited."""
    if not isinstance(conflict, RequirementAt):
        return conflict.name
    name, words = label(rulebook, *conflict.ref), key_in_words(rulebook, *conflict.ref)
    is_safeguard = rulebook.requirements[conflict.ref[0]].safeguard
    source = "drafter's safeguard" if is_safeguard else conflict.clause and cite(conflict.clause)
    remarks = "; ".join(each for each in (words, source) if each)
    return f"{name} ({remarks})" if remarks else name
