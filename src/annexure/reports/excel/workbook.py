"""`export`: puts the sheets of a case's workbook together."""

from __future__ import annotations

from annexure.analysis.evaluate import every_figure
from annexure.analysis.findings import weigh_all
from annexure.analysis.remarks import remarks
from annexure.analysis.results import result_tables
from annexure.engine.evaluator import Evaluator
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import in_order
from annexure.inputs.case import Case
from annexure.reports.blank_case import sheet_names
from annexure.reports.excel.figure_pages import calculations_page, claimed_figures, expected_page, notes_page
from annexure.reports.excel.find_pages import find_page
from annexure.reports.excel.formula_text import Working
from annexure.reports.excel.formulas import Formulas
from annexure.reports.excel.input_pages import input_pages
from annexure.reports.excel.live_measures import pin_measure_keys
from annexure.reports.excel.pages import Page
from annexure.reports.excel.record_pages import add_choices, fixed_page, sources_page
from annexure.reports.excel.verdict_page import conclude, qualify, verdict_page
from annexure.reports.excel.writing import xlsx
from annexure.values.primitives import Op

_OWN_SHEETS = (
    "Verdict",
    "Expected",
    "Calculations",
    "Inputs",
    "Notes",
    "Fixed",
    "Guards",
    "Precision",
    "Working",
    "Sources",
)


def case_workbook(case: Case) -> bytes:
    exact, claims = Evaluator(case.rulebook, case.inputs), claimed_figures(case)
    weigh_all(exact)
    for _, formula in claims:
        exact.evaluate(formula.expression)
    # Notes and results come before the list of figures, which then has those that only they use.
    remarks(case, exact)
    result_tables(exact)
    figures = [(entry, key) for entry, key, _ in every_figure(exact) if len(key) == len(entry.parameters)]

    run = LiveRun(exact)
    pin_measure_keys(run)
    verdict, expected = verdict_page(case, run), expected_page(run, claims)
    for entry, key in figures:
        if all(parameter.over is not None for parameter in entry.parameters):
            run.subject = entry.name
            run.figure(entry.name, key)
    run.fix_defaults()
    # A note has no effect on the verdict, so what only notes assume must not be able to withhold it.
    counts = len(run.graph.assumed), len(run.graph.watched)
    notes = notes_page(run)
    run.fix_defaults()
    for_notes = run.graph.withdraw(*counts)

    roots = [step.value for step in run.steps.values()]
    cells = [term for term in in_order([*roots, *run.graph.assumed, *for_notes[0]]) if term.op is Op.CELL]
    working = Working()
    inputs = input_pages(case, run, working, _OWN_SHEETS)
    finds: list[Page] = []
    for ref, solved in run.solved.items():
        taken = (*_OWN_SHEETS, *(page.name for page in (*inputs, *finds)))
        (name,) = sheet_names([f"find {ref[0]}"], taken).values()
        finds.append(find_page(run, ref, solved, name))
    fixed = fixed_page(run, inputs, finds)
    solvable = [solved for solved in run.solved.values() if solved.objective is None]
    doubt = conclude(verdict, fixed, [part for solved in solvable for part in solved.rests_on])
    add_choices(fixed, run, *for_notes, ". Only notes rest on these, and the verdict does not")

    calculations = calculations_page(run, cells)
    qualify(expected, doubt)
    for page in (calculations, notes):
        qualify(page, doubt, fixed)

    pages = [verdict, expected, *inputs, calculations, notes, *finds, fixed]
    guards = Formulas(run, pages, working).guards
    pages += [guards.decisions, guards.steps, working.page, sources_page(case, *remarks(case, exact))]
    kept = [page for page in pages if page.rows or page is verdict]
    return xlsx(kept, verdict.title, run.graph)
