"""The verdict on every requirement."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from annexure.analysis.figures import Figure, problems_of
from annexure.analysis.fits import fit_warnings
from annexure.engine.closures import settled
from annexure.engine.evaluator import Evaluator
from annexure.engine.requirements import Weighing
from annexure.errors import AnnexureError, Problem, cite, listed
from annexure.files import Source
from annexure.inputs.case import Case
from annexure.rulebook import nodes, types
from annexure.rulebook.checker import sides_type
from annexure.rulebook.model import Declared, Reading, Remark, Requirement, Rulebook
from annexure.values.collections import Key
from annexure.values.display import reference, show
from annexure.values.units import NamedUnit, Unit
from annexure.values.unknown import Cause, Unknown

Verdict: TypeAlias = Literal["pass", "fail", "undecided"]
Status: TypeAlias = Literal["pass", "fail", "undecided", "not applicable"]

_DAYS = Unit.of(NamedUnit.base("days"))


@dataclass(frozen=True)
class Finding:
    """One requirement at one index. The sides are None unless its claim is a single comparison."""

    name: str
    index: Key
    clause: str | None
    status: Status
    operator: str | None = None
    left: Figure | None = None
    right: Figure | None = None
    tolerance: Figure | None = None
    headroom: Figure | None = None
    reason: str | None = None

    @property
    def label(self) -> str:
        return reference(self.name, self.index)


@dataclass(frozen=True)
class Note:
    """What a rulebook's `note` statement says about a case."""

    name: str
    clause: str | None
    text: str


@dataclass(frozen=True)
class CheckResult:
    case: Case
    verdict: Verdict
    requirements: tuple[Finding, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Problem, ...]
    run: Evaluator = field(repr=False, compare=False)

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.case.rulebook.readings

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.case.sources


def check(case: Case) -> CheckResult:
    """Test every requirement. Raises `AnnexureError`, listing them all, if inputs are missing or arithmetic fails."""
    run = Evaluator(case.rulebook, case.inputs)
    findings, causes = weigh_all(run)
    if causes:
        raise AnnexureError(*problems_of(case.rulebook, causes))
    verdict = verdict_of(finding.status for finding in findings)
    notes, warnings = remarks(case, run)
    return CheckResult(case, verdict, tuple(findings), notes, warnings, run)


def weigh_all(run: Evaluator) -> tuple[list[Finding], list[tuple[Cause, Declared | None]]]:
    """The findings, and the causes of any that are undecided for want of an input or by a fault."""
    findings: list[Finding] = []
    causes: list[tuple[Cause, Declared | None]] = []
    for requirement in run.rulebook.requirements.values():
        before = len(findings)
        for index in run.instances(requirement):
            weighing = Weighing(index) if isinstance(index, Unknown) else run.weigh_at(requirement, index)
            findings.append(
                finding_of(run.rulebook, requirement, () if isinstance(index, Unknown) else index, weighing)
            )
            if isinstance(weighing.holds, Unknown):
                causes += [(cause, requirement) for cause in weighing.holds.causes if cause.kind != "close"]
        if len(findings) == before:
            findings.append(
                Finding(requirement.name, (), requirement.clause, "not applicable", reason="its range is empty")
            )
    return findings, causes


def verdict_of(statuses: Iterable[Status]) -> Verdict:
    found = set(statuses)
    return "fail" if "fail" in found else "pass" if "pass" in found and "undecided" not in found else "undecided"


def finding_of(rulebook: Rulebook, requirement: Requirement, index: Key, weighing: Weighing) -> Finding:
    name, clause, claim = requirement.name, requirement.clause, requirement.claim
    if not weighing.applies:
        return Finding(name, index, clause, "not applicable")
    unknown = weighing.holds if isinstance(weighing.holds, Unknown) else None
    status: Status = "undecided" if unknown else "pass" if weighing.holds else "fail"
    reason = unknown.causes[0].problem.message if unknown else None
    if not isinstance(claim, nodes.Compare):
        return Finding(name, index, clause, status, reason=reason)
    unit = types.unit_of(sides_type(rulebook.checker.general(name), claim))
    gap_unit = _DAYS if isinstance(weighing.left, datetime.date) else unit
    left, right = (None if side is None else Figure(side, unit) for side in (weighing.left, weighing.right))
    tolerance, room = (
        None if gap is None else Figure(gap, gap_unit) for gap in (weighing.tolerance, weighing.headroom)
    )
    return Finding(name, index, clause, status, claim.tag, left, right, tolerance, room, reason)


def remarks(case: Case, run: Evaluator) -> tuple[tuple[Note, ...], tuple[Problem, ...]]:
    """The rulebook's notes, and every warning of the run. A remark whose inputs are not given is left unsaid."""
    warnings = [*case.warnings, *_defaults_used(run)]
    notes = []
    for remark in case.rulebook.every(Remark):
        for index in run.instances(remark):
            if isinstance(index, Unknown) or (text := remark_text(run, remark, index)) is None:
                continue
            if remark.keyword == "note":
                notes.append(Note(remark.name, remark.clause, text))
            else:
                warnings.append(Problem(text + (f" ({cite(remark.clause)})" if remark.clause else "")))
    return tuple(notes), tuple(dict.fromkeys([*warnings, *fit_warnings(run)]))


def remark_text(run: Evaluator, remark: Remark, index: Key) -> str | None:
    variables, signature = run.variables_of(remark, index), run.rulebook.checker.general(remark.name)
    if remark.when is not None and run.evaluate(remark.when, variables) is not True:
        return None
    values = [settled(run.evaluate(part, variables)) for part in remark.parts]
    if any(isinstance(value, Unknown) for value in values):
        return None
    units = [types.unit_of(signature.type_of(part)) for part in remark.parts]
    return "".join(
        value if isinstance(value, str) else show(value, unit) for value, unit in zip(values, units, strict=True)
    )


def _defaults_used(run: Evaluator) -> list[Problem]:
    used = [run.name_of(ref) for ref in run.steps if ref[0] in run.rulebook.inputs]
    return [Problem(f"not given, so the rulebook's default was used: {listed(used)}")] if used else []
