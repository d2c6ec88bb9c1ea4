"""The terminal layout of `diff`."""

from __future__ import annotations

import textwrap

from annexure.analysis.diffing.changes import Change, marked
from annexure.analysis.diffing.diff import DiffResult
from annexure.analysis.diffing.impact import Impact, Movement
from annexure.errors import cite, listed
from annexure.reports import diff_phrases, phrases
from annexure.reports.terminal.page import Screen, Styled

_STYLES = {"added": "pass", "removed": "fail", "changed": "fail", "undecided": "undecided"}


def show_diff(page: Screen, result: DiffResult) -> None:
    page.line("Old: ", result.old.name)
    page.line("New: ", result.new.name)
    for change in result.changes:
        _change(page, change)
    if result.impact:
        _impact(page, result.impact)
    page.line()
    page.paragraph(diff_phrases.summary(result), style="bold")


def _old_and_new(page: Screen, old: str | None, new: str | None) -> None:
    if old and new:
        runs = marked(old, new)
        for side, sign in (("old", "-"), ("new", "+")):
            _marked_text(page, f"  {sign} ", [(text, kind == side) for kind, text in runs if kind in (side, "same")])
    elif old:
        page.paragraph(old, "  - ")
    else:
        page.paragraph(new or "", "  + ")


def _change(page: Screen, change: Change) -> None:
    page.line()
    about = [cite(change.clause) if change.clause else None, change.direction]
    page.line(
        Styled(change.kind, _STYLES.get(change.kind, "")),
        " ",
        Styled(diff_phrases.subject(change), "bold"),
        *(f", {each}" for each in about if each),
    )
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


def _impact(page: Screen, impact: Impact) -> None:
    page.heading(f"On the case: {impact.new.case.title}")
    for caveat in phrases.caveats(impact.new.case):
        page.paragraph(caveat)
    old, new = impact.verdicts
    lead: list[str | Styled] = ["stays "] if old == new else ["goes from ", Styled(old, old), " to "]
    page.line("The verdict ", *lead, Styled(new, new), ".")
    for heading, movements in (("requirement, and its headroom", impact.requirements), ("figure", impact.figures)):
        if movements:
            page.line()
            rows: list[list[str | Styled]] = [[Styled(text, "dim") for text in (heading, "old", "new", "change")]]
            page.table(rows + [row for movement in movements for row in _rows(movement)], (3,))
    if not impact.requirements and not impact.figures:
        page.line("No figure moves.")


def _rows(movement: Movement) -> list[list[str | Styled]]:
    change, parts = diff_phrases.adding_up(movement, 9)
    sides = [(movement.old_status, movement.old), (movement.new_status, movement.new)]
    cells = [Styled(" ".join(str(each) for each in side if each) or "absent", side[0] or "") for side in sides]
    rows: list[list[str | Styled]] = [[movement.expression, *cells, diff_phrases.signed(change) if change else ""]]
    return rows + [
        [f"  from {listed(names, most=3)}", "", "", Styled(diff_phrases.signed(amount), "dim")]
        for names, amount in parts
    ]
