"""The first sheet of a rulebook that states results: the verdict, and each table at its stated precision."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from annexure.analysis.results import ResultRow, ResultTable, ResultValue
from annexure.engine.live.live_graph import is_number
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, terms_in
from annexure.errors import cite
from annexure.reports.excel.cell_numbers import scale_of
from annexure.reports.excel.figure_pages import unit_of_part
from annexure.reports.excel.formula_text import constant, reference
from annexure.reports.excel.number_formats import rounded_format
from annexure.reports.excel.pages import (
    CHECK,
    INAPPLICABLE,
    OK,
    TOO_CLOSE,
    WITHHELD,
    Band,
    ErrorOf,
    Page,
    Shown,
    Written,
)
from annexure.reports.excel.verdict_page import summary_of
from annexure.rulebook.closures import settled
from annexure.rulebook.model import Result
from annexure.values.collections import Key, Value, as_exact
from annexure.values.numbers import midpoint
from annexure.values.primitives import Op
from annexure.values.units import Unit
from annexure.values.unknown import Unknown
from annexure.values.writing import places_of

_NO_VALUE = "no value"
# Excel's limit for a number format.
_MOST_PLACES = 30
# A figure with no stated precision is shown only while it is good to this share of its size.
_GOOD_TO = "1E-7"
_ABOUT = "The results follow the yellow cells of the inputs. The Notes sheet has them unrounded."
_STALE = "The results are withheld until every check on the Fixed sheet is ok."

Rows = list[list[Any] | Band]


def result_rows(run: LiveRun, tables: Sequence[ResultTable]) -> Rows:
    """`tables` are the exact engine's, which say what there is to show."""
    applying = {entry.name: (entry, _applying(run, entry)) for entry in run.rulebook.every(Result)}
    rows: Rows = []
    for table in tables:
        entry, instances = applying[table.name]
        run.subject = entry.name
        rows += [Band("", "gap")] if rows else []
        rows.append(Band(table.caption + (f" ({cite(table.clause)})" if table.clause else "")))
        lines = [_cells(run, entry, *instance, row) for instance, row in zip(instances, table.rows, strict=True)]
        if entry.parameters:
            rows.append([None, *(Shown(label, style="label") for label in table.labels)])
            rows += [[", ".join(row.names), *cells] for row, cells in zip(table.rows, lines, strict=True)]
        else:
            rows += [[label, cell] for label, cell in zip(table.labels, lines[0], strict=True)]
    return rows


def _applying(run: LiveRun, entry: Result) -> list[tuple[Key, Value]]:
    """The index of each row, with whether it applies. No row is kept for one that does not, so that is fixed."""
    run.subject, found = entry.name, []
    for index in list(run.instances(entry)):
        if isinstance(index, Unknown):
            continue
        applies = True if entry.when is None else run.evaluate(entry.when, run.variables_of(entry, index))
        if run.graph.value(applies) is True:
            found.append((index, applies))
        else:
            run.fix(applies)
    return found


def _cells(run: LiveRun, entry: Result, index: Key, applies: Value, row: ResultRow) -> list[Written]:
    cells = [_cell(run, entry, index, at, exported) for at, exported in enumerate(row.values)]
    if type(applies := run.graph.current(applies)) is not Term:
        return cells
    return [_only_if(applies, cell) for cell in cells]


def _only_if(applies: Term, cell: Written) -> Written:
    test, error = (f"{{{len(cell.operands) + at}}}" for at in range(2))
    formula = f'IF(ISERROR({error}),"{TOO_CLOSE}",IF({test},{cell.formula},"{INAPPLICABLE}"))'
    formula = f'IF(ISERROR({test}),"{_NO_VALUE}",{formula})'
    return cell._replace(formula=formula, operands=(*cell.operands, applies, ErrorOf(applies)))


def _cell(run: LiveRun, entry: Result, index: Key, at: int, exported: ResultValue) -> Written:
    value = run.settling(lambda: settled(run.evaluate(entry.parts[at], run.variables_of(entry, index))))
    kind = run.rulebook.checker.general(entry.name).type_of(entry.parts[at])
    family, is_year = getattr(kind, "family", ""), getattr(kind, "kind", "") in ("year", "financial_year")
    exact = run.graph.value(value)
    if type(value) is Term and (family == "flag" or type(exact) is bool):
        formula = f'IF(ISERROR({{0}}),"{_NO_VALUE}",IF(ISERROR({{1}}),"{TOO_CLOSE}",IF({{0}},"Yes","No")))'
        return Written(formula, exported.display or _NO_VALUE, "result", (value, ErrorOf(value)))
    if is_year or not (type(value) is Term or is_number(value)):
        # No formula could write it out, so it holds only while it is as exported.
        for term in terms_in(value):
            run.fix(term)
        words = exported.display if exported.figure else _NO_VALUE
        return Written("{0}" if words else '""', words, "result", (words,) if words else ())
    unit, step = unit_of_part(run, entry, index, at, value), entry.steps[at]
    if step is None:
        return _unrounded(run, value, unit)
    return _rounded(run, value, unit, Fraction(as_exact(run.exact.evaluate(step))))


def _rounded(run: LiveRun, value: Value, unit: Unit, step: Fraction) -> Written:
    """A number format would round 25.025 down, if the sheet's own arithmetic had left it a little short."""
    rounded = run.graph.make(Op.ROUND, midpoint(value) if is_number(value) else value, step, detail="round")
    if (places := places_of(step / unit.scale)) > _MOST_PLACES:
        # Twelfths have no last place, and a spreadsheet shows zeros for the digits that it lacks.
        return _number(run, value, rounded, unit, constant(step / 4).text, "")
    last_place = unit.scale / 10**places
    return _number(run, value, rounded, unit, constant(last_place / 4).text, rounded_format(unit, places))


def _unrounded(run: LiveRun, value: Value, unit: Unit) -> Written:
    """What is only the sheet's own rounding of zero shows as zero."""
    shown = run.graph.choose(run.graph.compare("=", value, 0), 0, value) if type(value) is Term else value
    return _number(run, value, shown, unit, f"{_GOOD_TO}*ABS({{1}})", "")


def _number(run: LiveRun, value: Value, shown: Value, unit: Unit, allowed_error: str, digits: str) -> Written:
    scale = scale_of(unit)
    figure = "{1}" if scale == 1 else f"({{1}})/({constant(scale).text})"
    formula = f'IF(ISERROR({{0}}),"{_NO_VALUE}",IF(IFERROR({{2}}<={allowed_error},FALSE),{figure},"{TOO_CLOSE}"))'
    exact = run.graph.value(shown)
    lack = TOO_CLOSE if is_number(run.graph.value(value)) else _NO_VALUE
    stored = exact if is_number(exact) else lack
    return Written(formula, stored, "result", (value, shown, ErrorOf(shown)), unit, digits)


def results_page(name: str, rows: Rows, about: Sequence[str], verdict: Page, checked: Page) -> Page:
    """Makes each result defer to the checks that are on the `checked` sheet so far."""
    width = max((len(row) for row in rows if isinstance(row, list)), default=2)
    columns = [("", 44.0), *[("", 20.0)] * max(3, width - 1)]
    page = Page(name, verdict.title, " ".join([_ABOUT, *about]), columns)
    if not rows:
        return page
    checks, is_sound = checked.range_of(CHECK), f'{reference(checked, 3, checked.next_row + 1).text}="{OK}"'
    overall = Written(f'IF(COUNTIF({checks},"{OK}")=COUNTA({checks}),"{OK}","{WITHHELD}")', OK)
    checked.rows += [Band("Overall, for the results"), ["All the checks above", None, None, overall]]
    for row in rows:
        page.rows.append(row if isinstance(row, Band) else [_deferring(cell, is_sound) for cell in row])
    page.lead = summary_of(verdict, f'IF({is_sound},"","{_STALE}")')
    return page


def _deferring(cell: Any, is_sound: str) -> Any:
    return cell._replace(formula=f'IF({is_sound},{cell.formula},"{WITHHELD}")') if isinstance(cell, Written) else cell
