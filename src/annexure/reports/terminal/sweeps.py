"""The terminal layout of a sweep's summary."""

from __future__ import annotations

from annexure.analysis.sweeping.summary import SweepSummary
from annexure.errors import listed
from annexure.reports import sweep_phrases
from annexure.reports.group_tables import change_sentences, group_tables
from annexure.reports.terminal.page import Screen, Styled
from annexure.reports.terminal.results import case_heading

_MOST_ROWS = 15


def _table(page: Screen, headers: tuple[str, ...], rows: list[list[str]], first_figure: int) -> None:
    if rows:
        page.line()
        page.table([[Styled(text, "dim") for text in headers], *rows[:_MOST_ROWS]], range(first_figure, len(headers)))
        if rows[_MOST_ROWS:]:
            page.line(f"  … and {len(rows) - _MOST_ROWS:,} more; --json lists them all")


def _show_named(page: Screen, summary: SweepSummary) -> None:
    expressions = [each.expression for each in summary.spreads]
    has_reasons = any(each.reason for each in summary.named)
    headers = ("scenario", "verdict", *expressions, sweep_phrases.unmet(summary).at_all + ", or reason" * has_reasons)
    rows: list[list[str | Styled]] = [[Styled(text, "dim") for text in headers]]
    for each, figures in zip(summary.named, sweep_phrases.named_figures(summary), strict=True):
        first, *others = sweep_phrases.breaches_or_reason(summary, each) or [""]
        rows.append([each.name, Styled(each.verdict.upper(), each.verdict), *figures, first])
        rows += [[*[""] * (len(headers) - 1), line] for line in others]
    page.line()
    page.table(rows, range(2, 2 + len(expressions)))


def _show_totals(page: Screen, summary: SweepSummary) -> None:
    binding = [
        [
            each.requirement.name,
            sweep_phrases.clause_of(summary, each),
            f"{each.breached:,}",
            sweep_phrases.share(each.breached, summary.scenarios),
            f"{each.alone:,}",
        ]
        for each in summary.binding
    ]
    unmet = sweep_phrases.unmet(summary)
    _table(page, ("requirement that binds", "clause", unmet.at_all, "share", unmet.alone), binding, 2)
    _table(page, ("reason given", "scenarios"), [[reason, f"{count:,}"] for reason, count in summary.reasons], 1)
    spreads = [[each.expression, *sweep_phrases.spread_cells(each)] for each in summary.spreads]
    _table(page, ("figure", "mean", *sweep_phrases.LEVELS.values()), [] if summary.groups else spreads, 1)
    for title, headers, rows in group_tables(summary):
        page.heading(title)
        page.table([[Styled(text, "dim") for text in headers], *rows], range(1, len(headers)))
    if spreads and summary.is_sampled:
        page.paragraph(sweep_phrases.SAMPLED, "  ", style="dim")


def show_sweep(page: Screen, summary: SweepSummary) -> None:
    case_heading(page, summary.case)
    page.paragraph(f"Varying {listed(summary.varied)}.")
    (_show_named if summary.named else _show_totals)(page, summary)
    page.line()
    page.paragraph(sweep_phrases.provenance(summary), style="dim")
    for sentence in change_sentences(summary):
        page.paragraph(sentence, style="bold")
    page.line(Styled(sweep_phrases.headline(summary), "bold"))
