"""The verdict on every requirement."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from annexure.analysis.differences import Comparison, Difference, compare_submission
from annexure.analysis.figures import problems_of
from annexure.analysis.findings import Finding, Verdict, verdict_of, weigh_all
from annexure.analysis.left_out import never_read
from annexure.analysis.remarks import Note, remarks
from annexure.analysis.results import ResultTable, Worked, beside_breaches, results_after
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Problem
from annexure.files import Source
from annexure.inputs.case import Case
from annexure.rulebook.model import Reading
from annexure.stack import room_to_recurse


@dataclass(frozen=True)
class CheckResult:
    case: Case
    verdict: Verdict
    requirements: tuple[Finding, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Problem, ...]
    run: Evaluator = field(repr=False, compare=False)
    submission: Comparison = field(default_factory=Comparison)
    # It holds the results once they are worked out, and a copy of this object shares it.
    _kept: list[Worked] = field(default_factory=list, repr=False, compare=False)

    @property
    def differences(self) -> tuple[Difference, ...]:
        """Where the submission's own figures differ from ours, earliest in the calculation first."""
        return self.submission.differences

    @property
    def results(self) -> tuple[ResultTable, ...]:
        """Those that the case has the inputs for. They are worked out only if asked for, and apart from the verdict."""
        return self.worked.tables

    @property
    def worked(self) -> Worked:
        if not self._kept:
            self._kept.append(beside_breaches(results_after(self.run), self.requirements))
        return self._kept[0]

    @property
    def runs(self) -> tuple[Evaluator, ...]:
        """Those behind the verdict, the comparison with the submission's figures and, last, the results."""
        return self.run, self.submission.run or self.run, self.worked.run

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.case.rulebook.readings

    @property
    def sources(self) -> tuple[Source, ...]:
        return self.case.sources


@room_to_recurse()
def check(case: Case) -> CheckResult:
    """Test every requirement. Raises `AnnexureError`, listing them all, if inputs are missing or arithmetic fails.

    >>> rules = annexure.parse_rulebook("input price : $ let bill = 4 * price require cap: bill <= $50")
    >>> case = annexure.make_case(rules, {"price": 13})
    >>> result = annexure.check(case)
    >>> result.verdict, str(result.requirements[0].headroom)
    ('fail', '-$2')
    """
    run = Evaluator(case.rulebook, case.inputs)
    findings, causes = weigh_all(run)
    if causes:
        raise AnnexureError(*problems_of(case.rulebook, causes))
    verdict = verdict_of(finding.status for finding in findings)
    notes, warnings = remarks(case, run)
    submission = compare_submission(case, run)
    result = CheckResult(case, verdict, tuple(findings), notes, warnings, run, submission)
    return replace(result, warnings=(*warnings, *never_read(run, lambda: result.worked.run), *submission.warnings))
