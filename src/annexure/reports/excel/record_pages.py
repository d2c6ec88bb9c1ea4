"""The sheets that say what was fixed at export, and what the workbook rests on."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from annexure.analysis.remarks import Note
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term
from annexure.errors import Problem
from annexure.inputs.case import Case
from annexure.reports.excel.figure_pages import described
from annexure.reports.excel.pages import CHECK, INVALID, OK, STALE, UNSOLVED, Band, ErrorOf, Page, Shown, Written
from annexure.reports.excel.row_checks import headings_check
from annexure.reports.excel.sheet_xml import column_name
from annexure.reports.file_names import FileNames
from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown


def fixed_page(run: LiveRun, inputs: Sequence[Page], finds: Sequence[Page], exported: Page) -> Page:
    page = Page(
        "Fixed",
        "What was fixed at export",
        "A formula cannot refit a curve, add to a sample or choose another year's data. Those things were settled at "
        "export and are watched here. Unless every check is ok, the verdict is withheld.",
        [("What", 70), ("Now", 16), ("At export", 16), (CHECK, 14), ("Remarks", 62)],
    )
    page.rows += [Band("Inputs")] if inputs else []
    for each in inputs:
        page.rows.append(
            _summary(each, "Its grey cells and its checks are fixed, and its yellow cells must stay within bounds.")
        )
        row, (now, count) = page.next_row, _entries(each)
        check = Written(f'IF(B{row}=C{row},"{OK}","{STALE}")', OK)
        page.rows.append([f"The number of entries on sheet {each.name}", now, Shown(count, style="copy"), check])
        page.rows.append(_headings(each, exported))
    page.rows += [Band("Fitted values and roots")] if finds else []
    for each in finds:
        page.rows += [_summary(each, f"The solution of {each.title}."), _headings(each, exported)]
    add_choices(page, run, [term for term in run.graph.assumed if term.op is not Op.INPUT], run.graph.watched)
    return page


def add_choices(page: Page, run: LiveRun, assumed: Sequence[Term], watched: Iterable[Value], whose: str = "") -> None:
    """Checks that each of `assumed` has its value at export, and that each of `watched` has some value."""
    graph = run.graph
    page.rows += [Band(f"Choices: a sample's membership, an index, a date or a label{whose}")] if assumed else []
    for term in assumed:
        if isinstance(value := graph.value(term), Inexact):
            # Its inputs are fixed.
            continue
        if isinstance(value, Unknown):
            check = Written(f'IF(ISERROR(B{page.next_row}),"{OK}","{STALE}")', OK)
        else:
            is_same = (
                term if value is True else graph.negated(term) if value is False else graph.compare("=", term, value)
            )
            formula = f'IFERROR(IF(AND({{0}},{{1}}=0),"{OK}","{STALE}"),"{STALE}")'
            check = Written(formula, OK, operands=(is_same, ErrorOf(is_same)))
        about = f"It shapes {graph.fixed_for[term]}."
        page.rows.append([described(run, term), Shown(term), Shown(value, style="copy"), check, about])
    items = [item for item in watched if not isinstance(graph.value(item), Unknown)]
    page.rows += [Band(f"Items that are counted or ranked, and so must each have a value{whose}")] if items else []
    for item in items:
        formula = f'IF(ISERROR(B{page.next_row}+{{0}}),"{STALE}","{OK}")'
        check = Written(formula, OK, operands=(ErrorOf(graph.compare("=", item, item)),))
        page.rows.append([described(run, item), Shown(item), None, check])


def _entries(page: Page) -> tuple[Written, int]:
    """How many values a sheet of inputs has now, less their headings, and how many it had at export."""
    rows = [
        [cell for cell in row if isinstance(cell, Shown) and cell.style != "copy"]
        for row in page.rows
        if isinstance(row, list)
    ]
    count, width = sum(cell.value is not None and cell.value != "" for row in rows for cell in row), len(rows[0])
    return Written(f"COUNTA({page.prefix}B:{column_name(width)})-{width}", count, "figure"), count


def _headings(page: Page, exported: Page) -> list[object]:
    return [f"The headings on sheet {page.name}", None, None, headings_check(page, exported)]


def _summary(page: Page, about: str) -> list[object]:
    checks, column = page.range_of(CHECK), page.column_of(CHECK)
    count = sum(type(row[column]) is Written for row in page.rows if isinstance(row, list))
    # The sheet is not locked, so a paste can wipe out a check. ISFORMULA came with Excel 2013.
    left = f'IFERROR(SUMPRODUCT(--_xlfn.ISFORMULA({checks})),COUNTIF({checks},"{OK}"))'
    formula = f'IF({left}={count},"{OK}","{STALE}")'
    for word in (UNSOLVED, STALE, INVALID):
        formula = f'IF(COUNTIF({checks},"{word}")>0,"{word}",{formula})'
    formula = f'IF(SUMPRODUCT(--ISERROR({checks}))>0,"{INVALID}",{formula})'
    return [f"The checks on sheet {page.name}", None, None, Written(formula, OK), about]


def sources_page(case: Case, notes: Sequence[Note], warnings: Sequence[Problem]) -> Page:
    about = f"{case.rulebook.title}. {case.rulebook.source or ''}".strip()
    page = Page("Sources", "Readings, notes and files", about, [("Where", 52), ("What", 120)])
    named = FileNames(case)
    sections: dict[str, list[list[object]]] = {
        "Readings: interpretations taken where the document is silent or wrong": [
            [reading.clause or named(reading.file), reading.caption] for reading in case.rulebook.readings
        ],
        "Notes, as at export": [[note.clause, named(note.caption)] for note in notes],
        "Warnings, as at export": [[named(str(each.place or "")), named(each.message)] for each in warnings],
        "Files, with their SHA-256 hashes": [[named(source.path), source.sha256] for source in case.sources],
    }
    for heading, rows in sections.items():
        page.rows += [Band(heading), *rows] if rows else []
    return page
