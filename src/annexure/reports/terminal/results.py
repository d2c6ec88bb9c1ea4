"""The terminal layout of `check`, `results`, `eval`, `explain` and `list`."""

from __future__ import annotations

from itertools import groupby

from annexure.analysis.check import CheckResult
from annexure.analysis.evaluate import EvalResult
from annexure.analysis.explain import ExplainResult, Working
from annexure.analysis.findings import Finding
from annexure.analysis.library import Library
from annexure.analysis.results import Results, ResultTable
from annexure.errors import cite
from annexure.inputs.case import Case
from annexure.reports import phrases
from annexure.reports.terminal.page import Screen, Styled, column_widths

_STATUS = {"pass": "pass", "fail": "FAIL", "undecided": "UNDECIDED", "not applicable": "n/a"}
_MOST_INPUTS = 40
_MOST_WORKINGS = 10
_MOST_DIFFERENCES = 20


def case_heading(page: Screen, case: Case) -> None:
    rulebook = case.rulebook
    page.line(Styled(case.title or "Untitled case", "bold"))
    page.paragraph(f"under {rulebook.title}" + (f" ({rulebook.source})" if rulebook.source else ""))
    for caveat in phrases.caveats(case):
        page.paragraph(caveat)


def _cells(finding: Finding) -> list[str | Styled]:
    left, right = phrases.sides(finding)
    operator = (finding.operator or "") if right else ""
    return [
        Styled(_STATUS[finding.status], finding.status),
        finding.label,
        left,
        operator,
        right,
        phrases.headroom(finding),
    ]


def _condensed(findings: tuple[Finding, ...]) -> list[Finding]:
    """A requirement that applies at none of its indices takes one line."""
    kept: list[Finding] = []
    for name, group in groupby(findings, key=lambda finding: finding.name):
        each = list(group)
        is_idle = len(each) > 1 and all(finding.status == "not applicable" for finding in each)
        kept += [Finding(name, (), each[0].clause, "not applicable")] if is_idle else each
    return kept


def show_check(page: Screen, result: CheckResult) -> None:
    case_heading(page, result.case)
    _tables(page, result.results)
    findings = _condensed(result.requirements)
    header = [Styled(text, "dim") for text in ("", "requirement", "left", "", "right", "headroom")]
    widths, right = column_widths([header, *map(_cells, findings)]), (2, 5)
    requirements = result.case.rulebook.requirements
    if findings:
        page.line()
        page.row(header, widths, right)
    for cited, group in groupby(findings, key=lambda finding: requirements[finding.name].cited):
        page.line(Styled(f"{cite(cited.number, capital=True)}  {cited.title or ''}" if cited else "General", "bold"))
        for finding in group:
            page.row(_cells(finding), widths, right)
            tolerance = f"within {finding.tolerance}" if finding.tolerance else None
            for text in filter(None, (tolerance, phrases.aside(finding))):
                page.paragraph(text, " " * (widths[0] + 6), style="dim")
    _submission(page, result)
    page.notes(result.notes)
    page.cited("Readings", [(reading.clause, reading.text) for reading in result.readings])
    page.sources(result.sources)
    page.line()
    if phrases.is_calculation(result):
        page.paragraph(f"This is a calculation. {phrases.summary(result)} {phrases.first_slip(result) or ''}")
        return
    page.line(Styled(phrases.VERDICTS[result.verdict], result.verdict), "  ", phrases.summary(result))
    page.paragraph(phrases.first_slip(result) or "", " " * (len(phrases.VERDICTS[result.verdict]) + 2))


def show_results(page: Screen, result: Results) -> None:
    case_heading(page, result.case)
    _tables(page, result.results)


def _tables(page: Screen, tables: tuple[ResultTable, ...]) -> None:
    for table in tables:
        page.heading(table.title + (f" ({cite(table.clause)})" if table.clause else ""))
        if not (count := len(table.rows[0].index)):
            page.table([[each.label, phrases.result_text(each)] for each in table.rows[0].values], (1,))
            continue
        header: list[str | Styled] = [*[""] * count, *(Styled(label, "dim") for label in table.labels)]
        rows = [[*row.names, *map(phrases.result_text, row.values)] for row in table.rows]
        page.table([header, *rows], range(count, len(header)))


def _submission(page: Screen, result: CheckResult) -> None:
    if not result.submission.compared:
        return
    page.heading("The submission's own figures")
    page.paragraph(phrases.submission_summary(result), "  ")
    shown = result.differences[:_MOST_DIFFERENCES]
    header: list[str | Styled] = [Styled(text, "dim") for text in ("figure", "theirs", "ours", "")]
    rows: list[list[str | Styled]] = [
        [each.expression, each.published, each.shown, Styled(str(each.cell), "dim")]
        for each in (d.expectation for d in shown)
    ]
    widths = column_widths([header, *rows])
    if rows:
        page.row(header, widths, (1, 2))
    for cells, difference in zip(rows, shown, strict=True):
        page.row(cells, widths, (1, 2))
        page.paragraph(phrases.difference_remark(difference), "    ", style="dim")
    if len(result.differences) > len(shown):
        page.line(Styled(f"  … and {len(result.differences) - len(shown):,} more; --json lists them all", "dim"))


def show_values(page: Screen, result: EvalResult) -> None:
    widths = column_widths([(each.expression, "") for each in result.values] or [("", "")])
    for each in result.values:
        page.line(each.expression.ljust(widths[0]), " = ", each.figure.text(15 if each.figure.exact else 12))


def show_working(page: Screen, result: ExplainResult) -> None:
    _step(page, result.working, "", "")
    page.sources(result.sources)


def _outcome(working: Working) -> list[str | Styled]:
    if finding := working.finding:
        room = f", headroom {phrases.headroom(finding)}" if finding.headroom else ""
        return [": ", Styled(finding.status, finding.status), room]
    return (
        [f" = {working.figure}"]
        if working.figure
        else [" is not given" if working.kind == "input" else " has no value"]
    )


def _remarks_on(working: Working) -> list[str]:
    remarks = []
    if working.clause and working.kind != "input":
        remarks.append(cite(working.clause))
    if working.kind == "default":
        remarks.append("the rulebook's default")
    if working.source:
        remarks.append(f"from {working.source}")
    if working.cut == "above":
        remarks.append("as above")
    return remarks


def _step(page: Screen, working: Working, lead: str, indent: str) -> None:
    said = "; ".join(_remarks_on(working))
    page.line(lead, Styled(working.label, "bold"), *_outcome(working), Styled(f"   ({said})" if said else "", "dim"))
    inner = indent + ("│  " if working.uses else "   ")
    lines = [text for text in (working.formula, working.with_numbers) if text and text != str(working.figure)]
    for text in dict.fromkeys(lines):
        page.paragraph(text, inner + ("" if working.finding else "= "), inner + "  ")
    for text in working.details:
        page.paragraph(text, inner, inner + "  ")
    if working.cut == "depth":
        page.line(inner, Styled(f"… explain {working.label} to go further", "dim"))
    uses, hidden = _fewer_inputs(working.uses)
    for position, used in enumerate(uses, 1):
        is_last = position == len(uses) and not hidden
        _step(page, used, indent + ("└─ " if is_last else "├─ "), indent + ("   " if is_last else "│  "))
    if hidden:
        page.line(indent, "└─ ", Styled(f"… and {hidden:,} more like these; --json lists them all", "dim"))


def _fewer_inputs(uses: list[Working]) -> tuple[list[Working], int]:
    """A sum over a long table shows the first of each name's figures."""
    kept, counts = [], dict[str | None, int]()
    for used in uses:
        counts[used.name] = counts.get(used.name, 0) + 1
        if counts[used.name] <= (_MOST_WORKINGS if used.uses else _MOST_INPUTS):
            kept.append(used)
    return kept, len(uses) - len(kept)


def show_library(page: Screen, library: Library) -> None:
    if not library.rulebooks and not library.cases:
        page.line("Nothing in the library has those words. Try fewer, or none for the whole list.")
    for heading, shipped in (("Rulebooks", library.rulebooks), ("Cases", library.cases)):
        if shipped:
            page.heading(heading)
        width = max((len(each.name) for each in shipped), default=0)
        for each in shipped:
            page.paragraph(each.title, f"  {each.name:{width}}  ")
