"""Which inputs could mend a breach by themselves."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from annexure.analysis.findings import Finding
from annexure.analysis.solving.problem import is_given, is_within
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.inputs.case import Case
from annexure.values.inexact import Inexact

# Tracing fewer of the failures only leaves more inputs to be tried.
_MOST_TRACED = 20


def suspects(case: Case, run: Evaluator, failing: Sequence[Finding]) -> list[Ref]:
    """The numbers that every failing requirement reads. With none failing, nothing applied, and any read may do."""
    if not failing:
        return [ref for ref in run.inputs_read() if _is_a_number(run, ref)]
    behind = [read_for(run, each) for each in failing[:: 1 + len(failing) // _MOST_TRACED]]
    # Giving one of these changes what `keys` lists, even for a requirement that does not read it.
    absent = [ref for ref in run.inputs_read() if not is_given(case, ref)]
    behind = [read | dict.fromkeys(ref for ref in absent if is_within(ref, read)) for read in behind]
    return [ref for ref in behind[0] if all(ref in others for others in behind[1:]) and _is_a_number(run, ref)]


def read_for(run: Evaluator, failing: Finding) -> dict[Ref, None]:
    """In a run of its own, since what is remembered, such as a definition's range, is not read again.

    What the requirement's own range reads counts too: a change there may take the failing index out of it.
    """
    fresh, requirement = Evaluator(run.rulebook, run.inputs), run.rulebook.requirements[failing.name]
    if failing.index in list(fresh.instances(requirement)):
        fresh.weigh_at(requirement, failing.index)
    return dict.fromkeys(fresh.inputs_read())


def _is_a_number(run: Evaluator, ref: Ref) -> bool:
    entry = run.rulebook.inputs.get(ref[0])
    if entry is None or entry.columns or len(entry.indices) != len(ref[1]):
        return False
    return entry.value.type.kind in ("number", "integer") and type(run.figure(*ref)) in (int, Fraction, Inexact)
