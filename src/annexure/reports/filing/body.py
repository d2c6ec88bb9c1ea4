"""What follows the first page: each clause, the submission's own figures, the notes and the readings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from annexure.analysis.check import CheckResult
from annexure.analysis.findings import Finding
from annexure.analysis.provenance import Calendar
from annexure.errors import cite, listed
from annexure.files import Source
from annexure.reports import finding_phrases, phrases
from annexure.reports.file_names import FileNames
from annexure.reports.filing.blocks import STATUSES, Block, Column, Formula, Heading, Paragraph, Row, Table
from annexure.reports.outline import Provision, Section
from annexure.rulebook.model import Rulebook

URGENCY = {"fail": 0, "undecided": 1, "pass": 2, "not applicable": 3}
_MOST_ROWS = 200
_HOW_TO_READ = (
    "Figures are rounded no further than still shows the true verdict, and the appendix has them in full. "
    "Headroom is how far a requirement is from failing."
)
_SAFEGUARDS = "These are the drafter's own checks. They count in the verdict, but are no part of the instrument."
_FINDING_COLUMNS = (
    Column("Status", "status"),
    Column("Requirement", "name"),
    Column("Left", "number"),
    Column("", "sign"),
    Column("Right"),
    Column("Headroom", "number"),
)
_FINDING_SHARES = (11, 33, 18, 4, 18, 16)
_SUBMISSION_SHARES = (11, 33, 15, 15, 26)


def clauses(result: CheckResult, sections: Sequence[Section], anchors: Mapping[str, str]) -> list[Block]:
    blocks = list(_by_clause(result, sections, anchors, are_safeguards=False))
    return blocks and [Heading("The requirements, clause by clause"), Paragraph(_HOW_TO_READ, "aside"), *blocks]


def safeguards(result: CheckResult, sections: Sequence[Section], anchors: Mapping[str, str]) -> list[Block]:
    """With no heading, since they go in the body only if one is not met."""
    blocks = list(_by_clause(result, sections, anchors, are_safeguards=True))
    return blocks and [Paragraph(_SAFEGUARDS, "aside"), *blocks]


def _by_clause(
    result: CheckResult, sections: Sequence[Section], anchors: Mapping[str, str], are_safeguards: bool
) -> Iterator[Block]:
    rulebook = result.case.rulebook
    findings = {name: list(group) for name, group in groupby(result.requirements, lambda each: each.name)}
    for section in sections:
        shown = [each for each in section.provisions if each.is_requirement and each.is_safeguard == are_safeguards]
        if shown:
            yield Heading(f"Beside {section.heading}" if are_safeguards and section.clause else section.heading, 2)
        idle = [each for each in shown if all(one.status == "not applicable" for one in findings[each.name])]
        for provision in shown:
            if provision not in idle:
                yield from _requirement(rulebook, provision, findings[provision.name], anchors)
        if idle:
            yield Paragraph(f"Not applicable to this case: {listed([f'`{each.name}`' for each in idle], most=99)}.")


def _requirement(
    rulebook: Rulebook, provision: Provision, findings: list[Finding], anchors: Mapping[str, str]
) -> Iterator[Block]:
    if len(findings) > _MOST_ROWS:
        findings = sorted(findings, key=lambda each: URGENCY[each.status])
    yield Formula(provision)
    rows = [_finding_row(rulebook, each, anchors.get(each.label, "")) for each in findings[:_MOST_ROWS]]
    has_sides = any(each.left for each in findings)
    columns = _FINDING_COLUMNS if has_sides else [each._replace(heading="") for each in _FINDING_COLUMNS]
    yield Table(columns, rows, shares=_FINDING_SHARES)
    if more := len(findings[_MOST_ROWS:]):
        yield Paragraph(f"And {more:,} more: `annexure check` lists them all.", "aside")


def _finding_row(rulebook: Rulebook, finding: Finding, anchor: str) -> Row:
    shown = finding_phrases.weighed(finding)
    sign = phrases.SIGNS.get(finding.operator or "", finding.operator or "") if shown.right else ""
    name = finding_phrases.label(rulebook, finding.name, finding.index)
    named = finding_phrases.key_in_words(rulebook, finding.name, finding.index)
    cells = [STATUSES[finding.status], name, shown.left, sign, shown.right, shown.headroom]
    remarks = [named] * bool(named) + phrases.finding_remarks(finding, shown.tolerance)
    return Row(cells, finding.label, finding.status, ["; ".join(remarks)] if remarks else [], anchor)


def submission(result: CheckResult, file_names: FileNames) -> Iterator[Block]:
    if not result.submission.compared:
        return
    yield Heading("The submission's own figures")
    yield Paragraph(phrases.submission_summary(result))
    compared = [(each.expectation, phrases.difference_remark(each)) for each in result.differences]
    compared += [(each, "") for each in result.submission.agreeing]
    rows = [
        Row(
            [
                "✗ Differs" if remark else "✓ Agrees",
                each.expression,
                *finding_phrases.theirs_and_ours(each),
                file_names(str(each.cell)),
            ],
            # One that agrees has its row, and its working, among the figures of the appendix.
            each.expression if remark else "",
            "fail" if remark else "pass",
            [remark] if remark else [],
        )
        for each, remark in compared[:_MOST_ROWS]
    ]
    sides = Column("Theirs", "number"), Column("Ours", "number")
    yield Table(
        [Column("", "status"), Column("Figure", "name"), *sides, Column("Where", "source")],
        rows,
        shares=_SUBMISSION_SHARES,
    )
    if more := len(compared[_MOST_ROWS:]):
        yield Paragraph(f"And {more:,} more: `annexure test` lists them all.", "aside")


def cited(heading: str, entries: Iterable[tuple[str | None, str]]) -> Iterator[Block]:
    """Notes or readings, each after its clause."""
    for position, (clause, text) in enumerate(entries):
        if not position:
            yield Heading(heading)
        yield Paragraph(text, "cited", f"{cite(clause, capital=True)}." if clause else "")


def basis(holidays: Calendar | None) -> list[Block]:
    files = "The last appendix lists the files used."
    return [Heading("What this result rests on"), Paragraph(f"{phrases.provenance(holidays)} {files}")]


def file_table(sources: Sequence[Source], file_names: FileNames) -> Table:
    rows = [Row([file_names(each.path), each.sha256]) for each in sources]
    return Table([Column("File"), Column("SHA-256", "source")], rows, shares=(35, 65))
