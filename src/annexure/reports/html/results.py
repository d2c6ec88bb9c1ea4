"""A case's results, as a page."""

from __future__ import annotations

from annexure.analysis.results import Results
from annexure.reports.html.frame import fragment, page


def results_page(result: Results) -> str:
    return page(f"Calculation: {result.case.title or 'Untitled case'}", fragment("calculation", result=result))
