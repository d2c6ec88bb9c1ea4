"""The terminal layout of `check`, `results`, `eval`, `explain` and `list`."""

from __future__ import annotations

from itertools import groupby

from annexure.analysis.check import CheckResult
from annexure.analysis.evaluate import EvalResult
from annexure.analysis.explain import ExplainResult, Working
from annexure.analysis.findings import Finding
from annexure.analysis.library import Library
from annexure.analysis.provenance import calendar_of
from annexure.analysis.results import Results, ResultTable
from annexure.errors import cite
from annexure.inputs.case import Case
from annexure.reports import finding_phrases, phrases
from annexure.reports.terminal.page import Screen, Styled, column_widths
from annexure.rulebook.model import Rulebook

_STATUS = {"pass": "pass", "fail": "FAIL", "undecided": "UNDECIDED", "not applicable": "n/a"}
_MOST_INPUTS = 40
_MOST_WORKINGS = 10
_MOST_DIFFERENCES = 20


def case_heading(page: Screen, case: Case, with_overrides: bool = True) -> None:
    rulebook = case.rulebook
    page.line(Styled(case.title or "Untitled case", "bold"))
    page.paragraph(f"under {rulebook.title}" + (f" ({rulebook.source})" if rulebook.source else ""))
    for caveat in phrases.caveats(case) if with_overrides else phrases.illustrative(case):
        page.paragraph(caveat)


def _cells(rulebook: Rulebook, finding: Finding, shown: finding_phrases.Weighed) -> list[str | Styled]:
    named = finding_phrases.key_in_words(rulebook, finding.name, finding.index)
    safeguard = "drafter's safeguard" if rulebook.requirements[finding.name].safeguard else ""
    return [
        Styled(_STATUS[finding.status], finding.status),
        finding_phrases.label(rulebook, finding.name, finding.index),
        shown.left,
        (finding.operator or "") if shown.right else "",
        shown.right,
        shown.headroom,
        Styled("; ".join(filter(None, (named, safeguard))), "dim"),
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
    # Overrides go beside the verdict, at the foot, since the heading has scrolled away by then.
    case_heading(page, result.case, with_overrides=phrases.is_calculation(result))
    _tables(page, result.results)
    if lacking := phrases.not_worked_out(result.worked.lacks):
        page.line()
        page.paragraph(lacking)
    _requirements(page, result)
    _submission(page, result)
    page.cited("Notes", phrases.notes(result.notes))
    page.cited("Readings", [(reading.clause, reading.caption) for reading in result.readings])
    page.sources(result.sources)
    page.paragraph(phrases.provenance(calendar_of(*result.runs)))
    page.line()
    if phrases.is_calculation(result):
        page.paragraph(f"This is a calculation. {phrases.summary(result)} {phrases.first_slip(result) or ''}")
        return
    word = phrases.VERDICTS[result.verdict]
    page.line(Styled(word, result.verdict), "  ", phrases.summary(result))
    indent = " " * (len(word) + 2)
    for overridden in phrases.overrides(result.case):
        page.paragraph(overridden, indent, style="bold")
    if phrases.unmet_count(result):
        _breaches(page, result, indent)
    page.paragraph(phrases.first_slip(result) or "", indent)


def _requirements(page: Screen, result: CheckResult) -> None:
    rulebook, findings = result.case.rulebook, _condensed(result.requirements)
    weighed = [finding_phrases.weighed(finding) for finding in findings]
    rows = [_cells(rulebook, finding, shown) for finding, shown in zip(findings, weighed, strict=True)]
    header = [Styled(text, "dim") for text in ("", "requirement", "left", "", "right", "headroom", "")]
    widths, right = column_widths([header, *rows]), (2, 5)
    if findings:
        page.line()
        page.row(header, widths, right)
    lines = zip(findings, weighed, rows, strict=True)
    for cited, group in groupby(lines, key=lambda line: rulebook.requirements[line[0].name].cited):
        page.line(Styled(f"{cite(cited.number, capital=True)}  {cited.title or ''}" if cited else "General", "bold"))
        for finding, shown, cells in group:
            page.row(cells, widths, right)
            remarks = phrases.finding_remarks(finding, shown.tolerance)
            page.paragraph("; ".join(remarks), " " * (widths[0] + 6), style="dim")


def _breaches(page: Screen, result: CheckResult, indent: str) -> None:
    # Imported here, since a check that passes has no use for them.
    from annexure.analysis.breaches import breaches_of
    from annexure.reports.breach_phrases import told

    breaches = breaches_of(result)
    for breach in breaches:
        page.line()
        opening, account, advice = told(result.case.rulebook, breach)
        page.paragraph(f"{opening} {account}", indent)
        page.paragraph(advice, indent)
    if more := phrases.unmet_count(result) - len(breaches):
        page.line()
        page.paragraph(f"And {more:,} more, in the table above.", indent)
    page.line()


def show_results(page: Screen, result: Results) -> None:
    case_heading(page, result.case)
    _tables(page, result.results)
    page.line()
    page.paragraph(phrases.provenance(calendar_of(*result.runs)), style="dim")


def _tables(page: Screen, tables: tuple[ResultTable, ...]) -> None:
    for table in tables:
        page.heading(table.caption + (f" ({cite(table.clause)})" if table.clause else ""))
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
        [each.expression, *finding_phrases.theirs_and_ours(each), Styled(str(each.cell), "dim")]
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
    page.paragraph(phrases.provenance(result.calendar))


def _outcome(working: Working) -> list[str | Styled]:
    if finding := working.finding:
        room = f", headroom {finding_phrases.headroom_in_full(finding)}" if finding.headroom else ""
        return [": ", Styled(finding.status, finding.status), room]
    return (
        [f" = {working.figure}"]
        if working.figure
        else [" is not given" if working.kind == "input" else " has no value"]
    )


def _step(page: Screen, working: Working, lead: str, indent: str) -> None:
    said = "; ".join(phrases.working_remarks(working) + ["as above"] * (working.cut == "above"))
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
