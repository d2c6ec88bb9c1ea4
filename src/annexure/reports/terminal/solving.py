"""The terminal layout of `solve`."""

from __future__ import annotations

from annexure.analysis.figures import Figure
from annexure.analysis.solving.digits import every_digit
from annexure.analysis.solving.problem import is_given
from annexure.analysis.solving.solve import Solved, SolveResult
from annexure.errors import listed
from annexure.reports.finding_phrases import key_in_words
from annexure.reports.solving_phrases import why_nothing_complies
from annexure.reports.terminal.page import Screen, Styled
from annexure.reports.terminal.results import case_heading
from annexure.rulebook.model import Rulebook
from annexure.values.display import with_unit
from annexure.values.writing import MOST_PLACES, amount_in, as_written, in_full, places_of

_LARGEST_GROUPED = 10**40
_ROUNDED_ENDS = "Figures are rounded to ones that comply. --json has more digits."
_ROUNDED_VALUES = (
    "The values are rounded, and comply as shown. The rest is said of the full ones, in --json and --output."
)


def _whole(figure: Figure | None, kind: str = "") -> str:
    """With every digit, since rounding here could make a value fail."""
    if figure is None:
        return ""
    amount = amount_in(figure.value, figure.shown_in)
    if places_of(amount) < MOST_PLACES and abs(amount) < _LARGEST_GROUPED:
        return in_full(figure.value, figure.shown_in, kind, MOST_PLACES)
    digits = every_digit(amount)
    return with_unit(digits, figure.shown_in) if digits else f"{figure.text()} (exactly {amount})"


def _kind_of(result: SolveResult, solved: Solved) -> str:
    return result.case.rulebook.inputs[solved.ref[0]].value.type.kind


def _names(rulebook: Rulebook, solved: Solved) -> tuple[str, str]:
    """The input as a user would type it, and its keys in the words of any `label`."""
    name, key = solved.ref
    return rulebook.inputs[name].entry_name(key), key_in_words(rulebook, name, key)


def _objective(figure: Figure) -> str:
    # Rounded without a word, it could seem to reach a strict limit. A plain whole number may be a year.
    kind = "" if str(figure.shown_in) else "integer"
    text = as_written(figure.raw, figure.shown_in, kind)
    return text if figure.exact and text == _whole(figure, kind) else f"about {text}"


def _stretches(solved: Solved, kind: str) -> str:
    def stretch(low: str, high: str) -> str:
        if low and high:
            return f"at {low}" if low == high else f"from {low} to {high}"
        return f"at or above {low}" if low else f"at or below {high}" if high else "at any value"

    only = "only " if all(low and low == high for low, high in solved.ranges) else ""
    return only + listed([stretch(_whole(low, kind), _whole(high, kind)) for low, high in solved.ranges])


def _table(page: Screen, result: SolveResult, values: tuple[Solved, ...]) -> None:
    rows: list[list[str | Styled]] = [[Styled(text, "dim") for text in ("input", "was", "complies at", "")]]
    for each in values:
        kind = _kind_of(result, each)
        name, words = _names(result.case.rulebook, each)
        is_default = each.was is not None and not is_given(result.case, each.ref)
        rows.append(
            [name, _whole(each.was, kind) + " (default)" * is_default, _whole(each.value, kind), Styled(words, "dim")]
        )
    page.table(rows, (1, 2))


def _how_good(result: SolveResult) -> str:
    if result.gap is None:
        return "It is not known how much better other values could be."
    if result.objective:
        better = f"No compliant values do better by more than {_whole(result.gap)}."
        return "That is the best there is." if result.is_proven else better
    nearly = f"The total relative change is within {_whole(result.gap)} of the least that complies."
    return "No smaller total relative change complies." if result.is_proven else nearly


def _show_values(page: Screen, result: SolveResult, shown: tuple[Solved, ...], step: str | None) -> None:
    first = shown[0]
    if first.ranges:
        claim = "complies" if result.is_proven else "appears, from samples, to comply"
        name, _ = _names(result.case.rulebook, first)
        page.paragraph(f"{name} {claim} {_stretches(first, _kind_of(result, first))}.")
    _table(page, result, shown)
    if result.objective:
        page.line(f"The objective is then {_objective(result.objective)}.")
    if not first.ranges:
        page.line(_how_good(result))
    if step:
        page.paragraph(f"This is said only of values in steps of {step}.", style="dim")
    if shown != result.values:
        page.paragraph(_ROUNDED_ENDS if first.ranges else _ROUNDED_VALUES, style="dim")
    page.line(Styled("PASS", "pass"), "  The exact check passes with these values.")


def _show_fixes(page: Screen, result: SolveResult) -> None:
    """People are not advised to change what is not theirs, such as last year's prices."""
    advised = tuple(fix for fix in result.fixes if fix.is_proposed is not False)
    if advised:
        page.line("Any one of these changes makes the case comply, the smallest first:")
        _table(page, result, advised)
    else:
        page.paragraph("The search found no proposed input that makes the case comply by itself.", style="fail")
    if others := len(result.fixes) - len(advised):
        fixes = "1 fix changes" if others == 1 else f"{others} fixes change"
        page.paragraph(f"Not shown: {fixes} a figure that is not proposed. --json lists every fix.", style="dim")


def show_solution(
    page: Screen, result: SolveResult, shortened: tuple[Solved, ...] = (), step: str | None = None
) -> None:
    """`shortened` are its values with fewer digits, to be shown in their place."""
    case_heading(page, result.case)
    page.line()
    if not result.complies:
        found = (
            "Nothing complies by these changes alone."
            if result.is_certain
            else "The search found no numbers that comply."
        )
        page.paragraph(f"{found} {why_nothing_complies(result)}".rstrip(), style="fail")
    elif result.fixes:
        _show_fixes(page, result)
    elif not result.values:
        page.line("The case complies as it stands.")
    else:
        _show_values(page, result, shortened or result.values, step)
