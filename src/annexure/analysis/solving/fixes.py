"""Which inputs could mend a breach by themselves."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction

from annexure.analysis.findings import Finding
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref


def suspects(run: Evaluator, failing: Sequence[Finding]) -> list[Ref]:
    """The numbers that every failing requirement reads. With none failing, nothing applied, and any read may do."""
    if not failing:
        return [ref for ref in run.inputs_read() if _is_a_number(run, ref)]
    ranges = {name: _read_for_indices(run, name) for name in {each.name for each in failing}}
    behind = [_read_for(run, [(each.name, each.index), *ranges[each.name]]) for each in failing]
    return [ref for ref in behind[0] if all(ref in others for others in behind[1:]) and _is_a_number(run, ref)]


def _read_for_indices(run: Evaluator, name: str) -> list[Ref]:
    """A change to one of these may take a failing index out of the requirement's range."""
    fresh = Evaluator(run.rulebook, run.inputs)
    list(fresh.instances(run.rulebook.requirements[name]))
    return fresh.inputs_read()


def _read_for(run: Evaluator, starts: Iterable[Ref]) -> dict[Ref, None]:
    seen, pending = dict[Ref, None](), list(starts)[::-1]
    run.figure(*pending[-1])
    while pending:
        if (ref := pending.pop()) not in seen:
            seen[ref] = None
            pending += reversed(run.steps[ref].uses) if ref in run.steps else ()
    return seen


def _is_a_number(run: Evaluator, ref: Ref) -> bool:
    entry = run.rulebook.inputs.get(ref[0])
    if entry is None or entry.columns or len(entry.indices) != len(ref[1]):
        return False
    return entry.value.type.kind in ("number", "integer") and type(run.figure(*ref)) in (int, Fraction)
