"""The terminal layout of `history`."""

from __future__ import annotations

from annexure.analysis.diffing.changes import SAME_IN_MEANING
from annexure.analysis.history import History
from annexure.errors import cite
from annexure.reports import diff_phrases
from annexure.reports.terminal.page import Screen
from annexure.values.writing import long_date


def show_history(page: Screen, history: History) -> None:
    for version in history.versions:
        date = f"From {long_date(version.effective)}" if version.effective else "Undated"
        page.heading(f"{date}: {version.rulebook.title}")
        page.paragraph("; ".join(filter(None, [version.rulebook.name, version.rulebook.source])), "  ")
        if version.changes is None:
            continue
        page.paragraph(diff_phrases.answer(version.changes), "  ")
        for change in version.changes.changes:
            if change.kind in SAME_IN_MEANING or change.what == "reading":
                continue
            about = [
                diff_phrases.subject(change),
                cite(change.clause) if change.clause else None,
                diff_phrases.direction(change),
            ]
            page.paragraph(f"{change.kind.capitalize()}: {', '.join(filter(None, about))}", "  ")
            for sign, text in (("-", change.old), ("+", change.new)):
                if text:
                    page.paragraph(text, f"    {sign} ")
