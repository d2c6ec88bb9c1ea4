"""The sheets that say what was fixed at export, and what the workbook rests on."""

from __future__ import annotations

from collections.abc import Sequence

from annexure.analysis.remarks import remarks
from annexure.engine.live.live_graph import GUARD, Label
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term
from annexure.inputs.case import Case
from annexure.reports.excel.figure_pages import name_of
from annexure.reports.excel.find_pages import unchanged
from annexure.reports.excel.pages import CHECK, INVALID, OK, STALE, UNSOLVED, Band, Page, Shown, Written
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

_DEEPEST_DESCRIBED = 3
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/", Op.POWER: "^", Op.AND: "and", Op.OR: "or"}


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
        check = unchanged(run, term, f"B{row}", f"C{row}")
        if isinstance(value, Unknown):
            check = Written(f'IF(ISERROR(B{row}),"{OK}","{STALE}")', OK)
        about = f"It shapes {run.graph.fixed_for[term]}."
        page.rows.append([_described(run, term), Shown(term), Shown(value, style="copy"), check, about])
    watched = [term for term in run.graph.watched if not isinstance(run.graph.value(term), Unknown)]
    page.rows += [Band("Items that are counted or ranked, and so must each have a value")] if watched else []
    for item in watched:
        check = Written(f'IF(ISERROR(B{page.next_row}),"{STALE}","{OK}")', OK)
        page.rows.append([_described(run, item), Shown(item), None, check])
    return page


def _is_filled(cell: Shown) -> bool:
    return cell.value is not None and cell.value != ""


def _summary(page: Page, about: str) -> list[object]:
    checks, formula = page.range_of(CHECK), f'"{OK}"'
    for word in (UNSOLVED, STALE, INVALID):
        formula = f'IF(COUNTIF({checks},"{word}")>0,"{word}",{formula})'
    formula = f'IF(SUMPRODUCT(--ISERROR({checks}))>0,"{INVALID}",{formula})'
    return [f"The checks on sheet {page.name}", None, None, Written(formula, OK), about]


def _described(run: LiveRun, value: Value, depth: int = 0) -> str:
    if type(value) is not Term:
        return show(value)
    if value.op in (Op.INPUT, Op.CELL):
        label = value.detail
        return name_of(run, label) if isinstance(label, Label) else run.name_of(label)
    if depth == _DEEPEST_DESCRIBED or len(value.args) > 3 or value.op is Op.FAULT:
        return "…"
    parts = [_described(run, arg, depth + 1) for arg in value.args if getattr(arg, "detail", None) is not GUARD]
    if sign := value.detail if value.op is Op.COMPARE else _SIGNS.get(value.op):
        text = f" {sign} ".join(parts)
        return f"({text})" if depth else text
    name = value.detail.name if value.op is Op.CALL else value.detail or value.op.name.lower()
    return f"{name}({', '.join(parts)})"


def working_page() -> Page:
    return Page(
        "Working",
        "Working",
        "Rounding guards, and parts of formulas too long for one cell, in base units. A spreadsheet keeps about 15 "
        "digits, so a comparison or rounding treats a gap no larger than its guard as none. Each guard is a small "
        "share of the largest amount that goes into it.",
        [("Purpose", 60), ("Value", 30)],
    )


def sources_page(case: Case, run: LiveRun) -> Page:
    about = f"{case.rulebook.title}. {case.rulebook.source or ''}".strip()
    page = Page("Sources", "Readings, notes and files", about, [("Where", 52), ("What", 120)])
    notes, warnings = remarks(case, run.exact)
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
