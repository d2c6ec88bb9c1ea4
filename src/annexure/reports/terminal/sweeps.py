"""The terminal layout of a sweep's summary."""

from __future__ import annotations

from annexure.analysis.sweeping.summary import SweepSummary
from annexure.errors import listed
from annexure.reports import sweep_phrases
from annexure.reports.terminal.page import Screen, Styled
from annexure.reports.terminal.results import case_heading

_MOST_ROWS = 15


def _table(page: Screen, headers: tuple[str, ...], rows: list[list[str]], first_figure: int) -> None:
    if rows:
        page.line()
        page.table([[Styled(text, "dim") for text in headers], *rows[:_MOST_ROWS]], range(first_figure, len(headers)))
        if rows[_MOST_ROWS:]:
            page.line(f"  … and {len(rows) - _MOST_ROWS:,} more; --json lists them all")


def show_sweep(page: Screen, summary: SweepSummary) -> None:
    case_heading(page, summary.case)
    page.paragraph(f"Varying {listed(summary.varied)}.")
    binding = [
        [
            each.requirement.name,
            each.requirement.clause or "",
            f"{each.breached:,}",
            sweep_phrases.share(each.breached, summary.scenarios),
            f"{each.alone:,}",
        ]
        for each in summary.binding
    ]
    _table(page, ("requirement that binds", "clause", "breached", "share", "the only breach"), binding, 2)
    _table(page, ("reason given", "scenarios"), [[reason, f"{count:,}"] for reason, count in summary.reasons], 1)
    spreads = [[each.expression, *sweep_phrases.spread_cells(each)] for each in summary.spreads]
    _table(page, ("figure", "mean", *sweep_phrases.LEVELS.values()), spreads, 1)
    if spreads and summary.is_sampled:
        page.paragraph(sweep_phrases.SAMPLED, "  ", style="dim")
    page.line()
    page.line(Styled(sweep_phrases.headline(summary), "bold"))
