"""The sheets that say what was fixed at export, and what the workbook rests on."""

from __future__ import annotations

from collections.abc import Sequence

from annexure.analysis.remarks import Note
from annexure.engine.live.live_run import LiveRun
from annexure.errors import Problem
from annexure.inputs.case import Case
from annexure.reports.excel.figure_pages import described
from annexure.reports.excel.pages import CHECK, INVALID, OK, STALE, UNSOLVED, Band, ErrorOf, Page, Shown, Written
from annexure.values.inexact import Inexact
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown


def fixed_page(run: LiveRun, inputs: Sequence[Page], finds: Sequence[Page]) -> Page:
    page = Page(
        "Fixed",
        "What was fixed at export",
        "A formula cannot refit a curve, add to a sample or choose another year's data. Those things were settled at "
        "export and are watched here. Unless every check is ok, the verdict is withheld.",
        [("What", 70), ("Now", 16), ("At export", 16), (CHECK, 14), ("Remarks", 62)],
    )
    page.rows += [Band("Inputs")] if inputs else []
    for each in inputs:
        page.rows.append(_summary(each, "Its grey cells are fixed, and its yellow cells must stay within bounds."))
        row, count = page.next_row, sum(isinstance(cells, list) and _is_filled(cells[1]) for cells in each.rows)
        now = Written(f"COUNTA({each.prefix}B:B)-1", count, "figure")
        check = Written(f'IF(B{row}=C{row},"{OK}","{STALE}")', OK)
        page.rows.append([f"The number of entries on sheet {each.name}", now, Shown(count, style="copy"), check])
    page.rows += [Band("Fitted values and roots")] if finds else []
    page.rows += [_summary(each, f"The solution of {each.title}.") for each in finds]
    assumed = [term for term in run.graph.assumed if term.op is not Op.INPUT]
    page.rows += [Band("Choices: a sample's membership, an index, a date or a label")] if assumed else []
    for term in assumed:
        row, value = page.next_row, run.graph.value(term)
        if isinstance(value, Unknown):
            check = Written(f'IF(ISERROR(B{row}),"{OK}","{STALE}")', OK)
        elif isinstance(value, Inexact):
            # Its inputs are fixed.
            continue
        else:
            is_same = (
                term
                if value is True
                else run.graph.negated(term)
                if value is False
                else run.graph.compare("=", term, value)
            )
            check = Written(
                f'IFERROR(IF(AND({{0}},{{1}}=0),"{OK}","{STALE}"),"{STALE}")', OK, operands=(is_same, ErrorOf(is_same))
            )
        about = f"It shapes {run.graph.fixed_for[term]}."
        page.rows.append([described(run, term), Shown(term), Shown(value, style="copy"), check, about])
    watched = [term for term in run.graph.watched if not isinstance(run.graph.value(term), Unknown)]
    page.rows += [Band("Items that are counted or ranked, and so must each have a value")] if watched else []
    for item in watched:
        check = Written(
            f'IF(ISERROR(B{page.next_row}+{{0}}),"{STALE}","{OK}")',
            OK,
            operands=(ErrorOf(run.graph.compare("=", item, item)),),
        )
        page.rows.append([described(run, item), Shown(item), None, check])
    return page


def _is_filled(cell: Shown) -> bool:
    return cell.value is not None and cell.value != ""


def _summary(page: Page, about: str) -> list[object]:
    checks, formula = page.range_of(CHECK), f'"{OK}"'
    for word in (UNSOLVED, STALE, INVALID):
        formula = f'IF(COUNTIF({checks},"{word}")>0,"{word}",{formula})'
    formula = f'IF(SUMPRODUCT(--ISERROR({checks}))>0,"{INVALID}",{formula})'
    return [f"The checks on sheet {page.name}", None, None, Written(formula, OK), about]


def sources_page(case: Case, notes: Sequence[Note], warnings: Sequence[Problem]) -> Page:
    about = f"{case.rulebook.title}. {case.rulebook.source or ''}".strip()
    page = Page("Sources", "Readings, notes and files", about, [("Where", 52), ("What", 120)])
    sections: dict[str, list[list[object]]] = {
        "Readings: interpretations taken where the document is silent or wrong": [
            [reading.clause or reading.file, reading.text] for reading in case.rulebook.readings
        ],
        "Notes, as at export": [[note.clause, note.text] for note in notes],
        "Warnings, as at export": [[str(each.place or ""), each.message] for each in warnings],
        "Files, with their SHA-256 hashes": [[source.path, source.sha256] for source in case.sources],
    }
    for heading, rows in sections.items():
        page.rows += [Band(heading), *rows] if rows else []
    return page
