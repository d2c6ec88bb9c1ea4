"""The report of a sweep."""

from __future__ import annotations

from markupsafe import Markup

from annexure.analysis.sweeping.summary import Spread, SweepSummary
from annexure.reports import sweep_phrases
from annexure.reports.html.charts import Bar, bar_chart, histogram
from annexure.reports.html.frame import fragment, page

_MOST_BARS = 20


def _histogram(spread: Spread) -> Markup:
    edges = [edge / float(spread.unit.scale) for edge in spread.edges]
    return histogram(spread.expression, edges, spread.counts, str(spread.unit) or "value", "scenarios")


def sweep_page(summary: SweepSummary) -> str:
    total = summary.scenarios
    bars = [
        Bar(
            each.requirement.name,
            100 * each.breached / total,
            f"breached in {sweep_phrases.share(each.breached, total)}",
            "fail",
        )
        for each in summary.binding[:_MOST_BARS]
    ]
    body = fragment(
        "sweep",
        summary=summary,
        words=sweep_phrases,
        bars=bar_chart("Breaches by requirement", bars, "share of scenarios (%)") if bars else "",
        histograms=[_histogram(spread) for spread in summary.spreads if spread.scenarios],
    )
    return page(f"Sweep: {summary.case.title}", body)
