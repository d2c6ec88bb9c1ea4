"""Wording that every kind of report shares."""

from __future__ import annotations

from collections import Counter

from annexure.analysis.check import CheckResult
from annexure.analysis.differences import Difference
from annexure.analysis.findings import Finding
from annexure.analysis.results import ResultValue
from annexure.errors import cite, counted, listed
from annexure.inputs.case import Case
from annexure.values.collections import Items, ordinal
from annexure.values.display import PLACES, magnitude, show

VERDICTS = {"pass": "PASS", "fail": "FAIL", "undecided": "UNDECIDED"}
SIGNS = {"<=": "≤", ">=": "≥", "!=": "≠"}


def summary(result: CheckResult) -> str:
    """`1 of 12 requirements is breached.`"""
    counts = Counter(finding.status for finding in result.requirements)
    applying = len(result.requirements) - counts["not applicable"]
    if not applying:
        return "No requirement applies to this case."
    if result.verdict == "pass":
        return (
            "The one requirement that applies is met."
            if applying == 1
            else f"All {applying:,} requirements that apply are met."
        )
    status, phrase = ("fail", "breached") if counts["fail"] else ("undecided", "too close to call")
    found = [finding for finding in result.requirements if finding.status == status]
    clauses = list(dict.fromkeys(finding.clause for finding in found if finding.clause))
    are_numbers = len(clauses) > 1 and all(clause[:1].isdigit() for clause in clauses)
    cited = f"clauses {listed(clauses)}" if are_numbers else listed([cite(clause) for clause in clauses])
    where = f", in {cited}" if clauses else ""
    return f"{len(found):,} of {counted(applying, 'requirement')} {'is' if len(found) == 1 else 'are'} {phrase}{where}."


def sides(finding: Finding) -> tuple[str, str]:
    """Both sides, with enough digits to tell them apart and to account for the headroom."""
    left, right, places = finding.left, finding.right, PLACES
    if left and right and left.is_number and right.is_number and finding.status != "undecided":
        gaps = [ordinal(left.value) - ordinal(right.value), finding.headroom.value if finding.headroom else 0]
        places = max([places] + [min(1 - magnitude(gap / left.shown_in.scale), 45) for gap in gaps if gap])
    return left.text(places) if left else "", right.text(places) if right else ""


def aside(finding: Finding) -> str | None:
    """What the figures alone would not make plain."""
    left, right = finding.left, finding.right
    if finding.reason or finding.status != "fail" or not left or not right:
        return finding.reason
    if finding.headroom and not finding.headroom.value:
        return "exactly on the limit, which a strict comparison does not allow"
    if finding.operator == "=" and isinstance(left.raw, Items) and isinstance(right.raw, Items):
        odd = [
            (side, Items(item for item in own if item not in other.members))
            for side, own, other in (("left", left.raw, right.raw), ("right", right.raw, left.raw))
        ]
        return "; ".join(f"only on the {side}: {show(items, left.shown_in)}" for side, items in odd if items)
    return None


def headroom(finding: Finding) -> str:
    if finding.headroom is None:
        return ""
    return "none" if finding.status == "fail" and not finding.headroom.value else str(finding.headroom)


def result_text(value: ResultValue) -> str:
    return value.display if value.figure else "no value"


def is_calculation(result: CheckResult) -> bool:
    """Whether it has answers and nothing to comply with, so that `UNDECIDED` would only mislead."""
    return all(each.status == "not applicable" for each in result.requirements) and bool(result.results)


def caveats(case: Case) -> list[str]:
    """How this run differs from a real case as filed."""
    lines = [f"Illustrative, not published: {listed(case.illustrative)}."] if case.illustrative else []
    changed = [f"{name} = {value}" for name, value in case.changes.items()]
    return lines + ([f"Overridden: {listed(changed)}."] if changed else [])


def submission_summary(result: CheckResult) -> str:
    compared, differing = result.submission.compared, len(result.differences)
    if not differing:
        return (
            "The one figure compared agrees with ours."
            if compared == 1
            else f"All {compared:,} figures compared agree with ours."
        )
    order = ", earliest in the calculation first" if differing > 1 else ""
    verb = "differs" if differing == 1 else "differ"
    return f"{differing:,} of {counted(compared, 'figure')} compared {verb} from ours{order}."


def difference_remark(difference: Difference) -> str:
    if difference.is_rounded:
        return "This is our figure, rounded."
    if difference.rests_on:
        return f"This is worked out from {listed(difference.rests_on, most=4)}, so the slip may lie there."
    if difference.after_rounding:
        names = listed(difference.after_rounding, most=4)
        return f"This is worked out from {names}, which the submission has rounded. That may account for it."
    return "No earlier figure that was compared accounts for this."


def first_slip(result: CheckResult) -> str | None:
    if not result.differences or result.differences[0].is_rounded:
        return None
    first = result.differences[0].expectation
    theirs = f"it has {first.published} ({first.cell})"
    return f"The submission first differs from us at {first.expression}: {theirs}, and the rules give {first.shown}."
