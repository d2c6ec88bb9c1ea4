"""The terminal layout of `diff`."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from annexure.analysis.diffing.changes import Change, marked
from annexure.analysis.diffing.diff import DiffResult
from annexure.errors import cite
from annexure.reports import diff_opening, diff_phrases
from annexure.reports.diff_movements import MovedTable, every_movement
from annexure.reports.terminal.page import Screen, Styled

_STYLES = {"added": "pass", "removed": "fail", "changed": "fail", "undecided": "undecided"}


def show_diff(page: Screen, result: DiffResult) -> None:
    page.line("Old: ", result.old.name)
    page.line("New: ", result.new.name)
    if result.impact:
        _opening(page, diff_opening.opening(result, result.impact))
    page.line()
    page.paragraph(diff_phrases.headline(result), style="bold")
    _replacements(page, result)
    for change in diff_opening.in_order(result):
        _change(page, change, diff_opening.caption(change, result))
    if result.impact and (moved := every_movement(result, result.impact)):
        page.heading("Every movement on the case")
        _movements(page, moved)
    page.line()
    if result.impact:
        page.paragraph(diff_opening.provenance(result.impact), style="dim")
    page.paragraph(diff_phrases.tally(result), style="bold")


def _opening(page: Screen, opening: diff_opening.Opening) -> None:
    page.heading(opening.verdict)
    for text in (f"On the case: {opening.case}", *opening.caveats):
        page.paragraph(text)
    _movements(page, opening.costs)
    if opening.rest:
        page.line()
        page.paragraph(opening.rest, "  ")


def _replacements(page: Screen, result: DiffResult) -> None:
    if not (found := diff_opening.replacements(result)):
        return
    page.heading("Removed and added under the same clause")
    for each in found:
        page.line("  ", cite(each.clause, capital=True))
        for change in (*each.removed, *each.added):
            page.paragraph(diff_opening.in_its_own_words(change, result), f"    {change.kind.capitalize():9}")
    page.paragraph(diff_opening.NOT_A_CLAIM, "  ", style="dim")


def _old_and_new(page: Screen, old: str | None, new: str | None) -> None:
    if old and new:
        runs = marked(old, new)
        for side, sign in (("old", "-"), ("new", "+")):
            _marked_text(page, f"  {sign} ", [(text, kind == side) for kind, text in runs if kind in (side, "same")])
    elif old:
        page.paragraph(old, "  - ")
    else:
        page.paragraph(new or "", "  + ")


def _change(page: Screen, change: Change, description: str) -> None:
    page.line()
    about = [cite(change.clause) if change.clause else None, diff_phrases.direction(change)]
    page.line(
        Styled(change.kind, _STYLES.get(change.kind, "")),
        " ",
        Styled(diff_phrases.subject(change), "bold"),
        *(f", {each}" for each in about if each),
    )
    page.paragraph(description, "  ")
    if change.old != change.new:
        _old_and_new(page, change.old, change.new)
    for note in change.notes:
        page.paragraph(f"{note[0].upper()}{note[1:]}.", "  ")
    if witness := change.witness:
        if given := diff_phrases.witness_inputs(witness):
            page.paragraph(
                "; ".join(line.replace(" ", "\xa0") if len(line) < 60 else line for line in given), "  Given    "
            )
            page.paragraph(diff_phrases.witness_source(witness), " " * 11)
        page.paragraph(f"{witness.expression} was {witness.old}, and is {witness.new}", "  Witness  ")
    if change.affects:
        page.paragraph(diff_phrases.affected(change), "  Affects  ")


def _marked_text(page: Screen, lead: str, runs: list[tuple[str, bool]]) -> None:
    """Carets under what changed."""
    text, carets = (
        "".join(text for text, _ in runs),
        "".join(("^" if changed else " ") * len(text) for text, changed in runs),
    )
    start = 0
    for line in textwrap.wrap(text, max(page.width - 4, 40), drop_whitespace=False, break_on_hyphens=False):
        page.line(" " * len(lead) if start else lead, line)
        if (under := carets[start : start + len(line)]).strip():
            page.line(" " * len(lead), Styled(under.rstrip(), "undecided"))
        start += len(line)


def _movements(page: Screen, tables: Sequence[MovedTable]) -> None:
    for table in tables:
        page.line()
        page.paragraph(table.heading, "  ")
        has_change = any(row.change for row in table.rows)
        rows: list[list[str | Styled]] = [[Styled(text, "dim") for text in ("", "old", "new", "change" * has_change)]]
        for row in table.rows:
            sides = [Styled(text, status or "") for text, status in zip((row.old, row.new), row.statuses, strict=True)]
            rows.append([f"  {row.subject}", *sides, row.change])
            rows += [[f"    from {cause}", "", "", Styled(amount, "dim")] for cause, amount in row.parts]
        page.table(rows, (3,))
