"""The first page: whose case it is, the verdict, the breaches and the results."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Mapping, Sequence

from annexure.analysis.breaches import breaches_of
from annexure.analysis.check import CheckResult
from annexure.analysis.provenance import Calendar
from annexure.analysis.results import ResultTable
from annexure.errors import Problem, cite
from annexure.inputs.case import Case
from annexure.reports import phrases
from annexure.reports.breach_phrases import told
from annexure.reports.file_names import FileNames
from annexure.reports.filing.blocks import (
    Block,
    Breaches,
    Column,
    Heading,
    Paragraph,
    Row,
    Table,
    Title,
    Unmet,
    Verdict,
)
from annexure.values.writing import long_date

_MARKS = {"pass": "✓", "fail": "✗", "undecided": "?"}
_MOST_ACROSS = 6


def title(case: Case, kind: str, holidays: Calendar | None) -> Title:
    given, rulebook = case.particulars, case.rulebook
    date = long_date(given.date) if isinstance(given.date, datetime.date) else given.date
    particulars = [
        ("Business", given.business),
        ("Matter", given.matter),
        ("Date", date),
        ("Prepared by", given.prepared_by),
        ("Rules as at", long_date(rulebook.as_at) if rulebook.as_at else None),
        ("Worked out by", phrases.versions(holidays)),
    ]
    under = f"Under {rulebook.title}" + (f" ({rulebook.source})" if rulebook.source else "")
    return Title(kind, case.title or "Untitled case", under, [(label, text) for label, text in particulars if text])


def caveats(case: Case) -> list[Block]:
    overridden = [Paragraph(each, "warning") for each in phrases.overrides(case)]
    return [*overridden, *(Paragraph(each, "aside") for each in phrases.illustrative(case))]


def verdict(result: CheckResult, file_names: FileNames, anchors: Mapping[str, str]) -> Iterator[Block]:
    """`anchors` says where each requirement's working is."""
    if not phrases.is_calculation(result):
        word = f"{_MARKS[result.verdict]} {phrases.VERDICTS[result.verdict]}"
        yield Verdict(result.verdict, word, phrases.summary(result))
    yield from caveats(result.case)
    entries = []
    for breach in breaches_of(result) if result.verdict != "pass" else ():
        finding, sentences = breach.finding, told(result.case.rulebook, breach, file_names)
        entries.append(Unmet(finding.status, sentences, finding.label, anchors.get(finding.label, "")))
    if entries:
        yield Breaches(entries)
    if more := phrases.unmet_count(result) - len(entries):
        yield Paragraph(f"And {more:,} more, in the tables that follow.", "aside")
    if slip := phrases.first_slip(result):
        yield Paragraph(file_names(slip))


def results(tables: Sequence[ResultTable]) -> Iterator[Block]:
    for table in tables:
        yield Heading(table.caption, 2, f"({cite(table.clause)})" if table.clause else "")
        first = table.rows[0]
        if first.index or len(first.values) <= _MOST_ACROSS:
            columns = [*[Column()] * len(first.names), *(Column(label, "number") for label in table.labels)]
            rows = [Row([*row.names, *map(phrases.result_text, row.values)]) for row in table.rows]
        else:
            columns = [Column(), Column("", "number")]
            rows = [Row([each.label, phrases.result_text(each)]) for each in first.values]
        yield Table(columns, rows, table.name)


def not_worked_out(result: CheckResult, file_names: FileNames) -> list[Block]:
    lacking = phrases.not_worked_out(result.worked.lacks)
    return [Paragraph(file_names(lacking))] if lacking else []


def warnings(problems: Sequence[Problem], file_names: FileNames, heading: str = "Warnings") -> Iterator[Block]:
    if problems:
        yield Heading(heading)
    for problem in problems:
        remarks = [phrases.sentence(problem.remedy)] if problem.remedy else []
        remarks += [f"See {problem.place}."] if problem.place else []
        message = file_names(phrases.sentence(problem.message))
        yield Paragraph(message, "warning", remarks=[file_names(" ".join(remarks))] if remarks else [])
