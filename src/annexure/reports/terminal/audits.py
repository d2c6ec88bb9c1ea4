"""The terminal layout of `test`."""

from __future__ import annotations

from annexure.analysis.expectations import AuditResult
from annexure.analysis.matching import Expectation
from annexure.errors import counted, listed
from annexure.reports.terminal.page import Screen, Styled, column_widths

_STATUS = {"pass": Styled("pass", "pass"), "slip": Styled("slip", "undecided"), "fail": Styled("FAIL", "fail")}


def _cells(each: Expectation) -> list[str | Styled]:
    return [_STATUS[each.status], each.expression, each.published, each.shown, Styled(each.source or "", "dim")]


def show_audit(page: Screen, result: AuditResult) -> None:
    header: list[str | Styled] = [Styled(text, "dim") for text in ("", "figure", "published", "recomputed", "")]
    for case in result.cases:
        page.line()
        page.line(Styled(case.title, "bold"), "  ", Styled(case.name, "dim"))
        if case.illustrative:
            page.paragraph(f"Illustrative, not published: {listed(case.illustrative)}.", "  ")
        widths = column_widths([header, *map(_cells, case.expectations)])
        if case.expectations:
            page.row(header, widths, (2, 3))
        for each in case.expectations:
            page.row(_cells(each), widths, (2, 3))
            remarks = [each.correct and f"should be {each.correct}", each.within and f"within {each.within}", each.why]
            remarks.append(f"at {each.place}" if each.status == "fail" else None)
            page.paragraph("; ".join(filter(None, remarks)), " " * 10, style="dim")
        if case.errors:
            page.line("  ", Styled(f"{counted(len(case.errors), 'error')}; see below", "fail"))
    tally = [
        f"{result.count('pass'):,} reproduced",
        f"{counted(result.count('slip'), 'known slip')} confirmed",
        f"{result.count('fail'):,} failed",
    ]
    verdict = Styled("PASS", "pass") if result.passed else Styled("ERROR" if result.errors else "FAIL", "fail")
    page.line()
    page.line(verdict, f"  {listed(tally)}, in {counted(len(result.cases), 'case')}.")
