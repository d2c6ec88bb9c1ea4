"""The whole report, in order: the answer, the body and the appendices."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from string import ascii_uppercase

from annexure.analysis.charting import Bar, headroom_share
from annexure.analysis.check import CheckResult
from annexure.analysis.figures import Figure
from annexure.analysis.findings import Finding
from annexure.analysis.provenance import calendar_of
from annexure.analysis.remarks import remarks
from annexure.analysis.results import Results
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Problem
from annexure.reports import phrases
from annexure.reports.file_names import FileNames
from annexure.reports.filing import answer, body
from annexure.reports.filing.blocks import Bars, Block, Column, Heading, Paragraph, Row, Steps, Table, Terms
from annexure.reports.filing.figures import Figures
from annexure.reports.filing.inputs import input_tables
from annexure.reports.filing.working import DEEPEST, RunWorkings
from annexure.reports.finding_phrases import label
from annexure.reports.outline import Section, sections_of
from annexure.rulebook.model import Rulebook
from annexure.stack import room_to_recurse
from annexure.values.display import PLACES
from annexure.values.writing import amount_in, in_full

_MOST_BARS = 20
_SAFEGUARDS = "The drafter's safeguards"
_UNTESTED = "The rulebook's requirements were not tested here. `annexure check` gives their verdict."


def kind_of_report(result: CheckResult | Results) -> str:
    return "Calculation" if isinstance(result, Results) or phrases.is_calculation(result) else "Compliance report"


def full_title(result: CheckResult | Results) -> str:
    return f"{kind_of_report(result)}: {result.case.title or 'Untitled case'}"


def verdict_outline(result: CheckResult) -> list[Block]:
    """Only the answer, which takes little work beyond the check."""
    names = FileNames(result.case)
    return [
        *answer.verdict(result, names, {}),
        *answer.results(result.results),
        *answer.not_worked_out(result, names),
        *(body.submission(result, names) if result.differences else ()),
        *answer.warnings(result.warnings, names),
    ]


@room_to_recurse()
def report_outline(result: CheckResult | Results) -> list[Block]:
    case, names = result.case, FileNames(result.case)
    # A report asks for more than the check did, and must leave the check's own record as it was.
    run = result.runs[-1].carried_on()
    sections, workings = sections_of(case.rulebook), RunWorkings(run, names)
    figures = Figures(run, workings)
    findings = result.requirements if isinstance(result, CheckResult) else ()
    steps = _working(findings, workings)
    anchors = {name: each.anchor for name, each in steps.items()}
    defined = [*figures.blocks(sections), *figures.fitted_curves()]
    holidays = calendar_of(*result.runs, run)

    blocks: list[Block] = [answer.title(case, kind_of_report(result), holidays)]
    if isinstance(result, CheckResult):
        blocks += answer.verdict(result, names, anchors)
    else:
        blocks += answer.caveats(case)
        blocks += [Paragraph(_UNTESTED, "aside")] if case.rulebook.requirements else []
    blocks += answer.results(result.results)
    if isinstance(result, Results):
        blocks += answer.warnings(result.errors, names, "What could not be worked out")
    else:
        blocks += answer.not_worked_out(result, names)
        if phrases.is_calculation(result) and not result.results:
            # With no results stated, the figures are the answer.
            blocks, defined = [*blocks, Paragraph(phrases.summary(result)), *defined], []
    blocks += answer.warnings(_warnings(result, run), names)
    safeguards: list[Block] = []
    if isinstance(result, CheckResult):
        blocks += body.clauses(result, sections, anchors)
        safeguards = body.safeguards(result, sections, anchors)
        if _has_unmet_safeguard(result):
            blocks, safeguards = [*blocks, Heading(_SAFEGUARDS), *safeguards], []
        blocks += body.submission(result, names)
    blocks += body.cited("Notes", [(clause, names(text)) for clause, text in phrases.notes(result.notes)])
    blocks += body.cited("Readings", [(each.clause, each.caption) for each in case.rulebook.readings])
    blocks += body.basis(holidays)

    left_out = [
        Paragraph(f"{reason}.", "warning", "Some figures, working or charts are left out:")
        for reason in dict.fromkeys((*workings.cut_short, *figures.cut_short))
    ]
    appendices: dict[str, Sequence[Block]] = {
        "The working": [*left_out, *_headroom_chart(case.rulebook, findings), *steps.values(), *_unrounded(result)],
        _SAFEGUARDS: safeguards,
        "The figures, and their formulas": defined,
        "The symbols": list(_symbols(sections, run)),
        "The inputs": list(input_tables(case, run.inputs_read(), names)),
        "The files": [body.file_table(result.sources, names)],
    }
    filled = [(heading, content) for heading, content in appendices.items() if content]
    for letter, (heading, content) in zip(ascii_uppercase, filled, strict=False):
        blocks += [Heading(f"Appendix {letter}: {heading}", starts_page=letter == "A"), *content]
    return blocks


def _has_unmet_safeguard(result: CheckResult) -> bool:
    requirements = result.case.rulebook.requirements
    return any(
        requirements[each.name].safeguard and each.status in ("fail", "undecided") for each in result.requirements
    )


def _warnings(result: CheckResult | Results, run: Evaluator) -> tuple[Problem, ...]:
    """The result's own, and those about fits and defaults that only the report's other figures rest on."""
    try:
        further = remarks(result.case, run)[1]
    except AnnexureError:
        return result.warnings
    # A fit's warning says more once more figures rest on it, and is still the one warning.
    by_opening: dict[object, Problem] = {}
    for each in (*result.warnings, *further):
        is_of_a_fit = each.place in {run.rulebook.declared[name].place for name, _ in run.finds}
        by_opening.setdefault((each.place, each.message.partition(". ")[0]) if is_of_a_fit else each, each)
    return tuple(by_opening.values())


def _working(findings: Sequence[Finding], workings: RunWorkings) -> dict[str, Steps]:
    """Breaches go first, so that theirs are the fullest."""
    found: dict[str, Steps] = {}
    for finding in sorted(findings, key=lambda each: body.URGENCY[each.status]):
        if finding.status != "not applicable" and (step := workings.of((finding.name, finding.index))):
            levels = 1 if finding.status == "pass" else DEEPEST
            found[finding.label] = Steps(step, levels, f"working-{len(found) + 1}")
    return found


def _unrounded(result: CheckResult | Results) -> Iterator[Block]:
    rows = []
    for table in result.results:
        for row in table.rows:
            for each in row.values:
                if each.figure and _is_rounded(each.figure, each.display):
                    full = in_full(each.figure.raw, each.figure.shown_in, most_places=PLACES)
                    rows.append(Row([", ".join((table.caption, *row.names, each.label)), each.display, full]))
    if rows:
        yield Heading("The results before rounding", 2)
        yield Table([Column("Result"), Column("As shown", "number"), Column("To nine decimals", "number")], rows)


def _is_rounded(figure: Figure, display: str) -> bool:
    if not figure.is_number or not (digits := re.search(r"[0-9][0-9,]*(\.[0-9]+)?", display)):
        return False
    # A financial year is shown as 2015-16, and is no rounding of 2016.
    is_year = re.fullmatch("[0-9]+-[0-9]+", display)
    return not is_year and Fraction(digits[0].replace(",", "")) != abs(amount_in(figure.raw, figure.shown_in))


def _symbols(sections: Sequence[Section], run: Evaluator) -> Iterator[Block]:
    """The inputs and units that the formulas use. A definition is explained where its formula is given."""
    terms = {
        term.name: term for section in sections for term in section.where if term.name not in run.rulebook.definitions
    }
    if terms:
        yield Terms(list(terms.values()))


def _headroom_chart(rulebook: Rulebook, findings: Sequence[Finding]) -> Iterator[Block]:
    shares = [(share, each) for each in findings if (share := headroom_share(each)) is not None]
    bars = []
    for share, each in sorted(shares, key=lambda pair: pair[0])[:_MOST_BARS]:
        per_cent = (f"{share:,.0%}" if abs(share) >= 1 else f"{100 * share:.3g}%").replace("-", "−")
        text = f"{'✗ not met' if each.status == 'fail' else '✓ met'}, {per_cent}"
        bars.append(Bar(label(rulebook, each.name, each.index), 100 * share, text, each.status))
    if bars:
        which = f": the tightest {len(bars)} of {len(shares):,}" if len(shares) > len(bars) else ""
        remark = "Equalities that hold, and requirements with no figure or with zero on the right, have no bar."
        yield Bars(f"Headroom by requirement{which}", bars, "headroom as a share of the right-hand side (%)", remark)
