"""The terminal layout of `solve`."""

from __future__ import annotations

from annexure.analysis.figures import Figure
from annexure.analysis.solving.solve import Solved, SolveResult
from annexure.errors import cite, listed
from annexure.reports.terminal.page import Screen, Styled
from annexure.reports.terminal.results import case_heading


def _whole(figure: Figure | None) -> str:
    # Rounding an end for display could put it outside the range.
    if figure and figure.written is None:
        return f"{figure.text()} (exactly {figure.value / figure.shown_in.scale})"
    return figure.text(60) if figure else ""


def _objective(figure: Figure) -> str:
    # Rounded without a word, it could seem to reach a strict limit.
    is_rounded = figure.exact and figure.text() != figure.text(60)
    return f"about {figure}" if is_rounded else figure.text()


def _stretch(low: Figure | None, high: Figure | None) -> str:
    if low and high:
        return f"only at {_whole(low)}" if low == high else f"from {_whole(low)} to {_whole(high)}"
    return f"at or above {_whole(low)}" if low else f"at or below {_whole(high)}" if high else "at any value"


def _table(page: Screen, values: tuple[Solved, ...]) -> None:
    rows: list[list[str | Styled]] = [[Styled(text, "dim") for text in ("input", "was", "complies at")]]
    page.table(rows + [[each.input, _whole(each.was), _whole(each.value)] for each in values], (1, 2))


def _how_good(result: SolveResult) -> str:
    if result.gap is None:
        return "It is not known how much better other values could be."
    if result.objective:
        better = f"No compliant values do better by more than {_whole(result.gap)}."
        return "That is the best there is." if result.is_proven else better
    nearly = f"The total relative change is within {_whole(result.gap)} of the least that complies."
    return "No smaller total relative change complies." if result.is_proven else nearly


def _show_values(page: Screen, result: SolveResult) -> None:
    first = result.values[0]
    if first.ranges:
        claim = "complies" if result.is_proven else "appears, from samples, to comply"
        page.paragraph(f"{first.input} {claim} {listed([_stretch(*ends) for ends in first.ranges])}.")
    _table(page, result.values)
    if result.objective:
        page.line(f"The objective is then {_objective(result.objective)}.")
    if not first.ranges:
        page.line(_how_good(result))
    page.line(Styled("PASS", "pass"), "  The exact check passes with these values.")


def show_solution(page: Screen, result: SolveResult) -> None:
    case_heading(page, result.case)
    page.line()
    if not result.complies:
        names = [each.name + (f" ({cite(each.clause)})" if each.clause else "") for each in result.conflicts]
        reason = (
            f"These cannot all be met: {listed(names)}."
            if names[1:]
            else f"This cannot be met: {names[0]}."
            if names
            else "No requirement applies."
        )
        if result.is_certain:
            page.paragraph(f"Nothing complies by these changes alone. {reason}", style="fail")
        else:
            unmet = f" The case does not meet {listed(names)} as it stands." if names else ""
            page.paragraph(f"The search found no numbers that comply.{unmet}", style="fail")
    elif result.fixes:
        page.line("Any one of these changes makes the case comply, the smallest first:")
        _table(page, result.fixes)
    elif not result.values:
        page.line("The case complies as it stands.")
    else:
        _show_values(page, result)
