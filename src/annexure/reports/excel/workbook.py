"""`export`: puts the sheets of a case's workbook together."""

from __future__ import annotations

from annexure.analysis.evaluate import every_figure
from annexure.analysis.findings import weigh_all
from annexure.analysis.remarks import remarks
from annexure.analysis.results import result_tables
from annexure.engine.evaluator import Evaluator
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, in_order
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
from annexure.reports.excel.results_page import result_rows, results_page
from annexure.reports.excel.row_checks import RowChecks, exported_page
from annexure.reports.excel.verdict_page import conclude, provenance, qualify, verdict_page
from annexure.reports.excel.writing import xlsx
from annexure.values.collections import Value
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


class _Stage:
    """What a run has assumed and asked so far."""

    def __init__(self, run: LiveRun) -> None:
        self._run, self._asked = run, dict(run.asked_if_given)
        self._counts = len(run.graph.assumed), len(run.graph.watched)

    def go_back(self) -> tuple[list[Term], list[Value]]:
        """Takes back and gives what has been assumed since, and what has been watched."""
        later = self._run.graph.withdraw(*self._counts)
        self._run.fix_defaults(self._asked)
        return later


def case_workbook(case: Case) -> bytes:
    exact, claims = Evaluator(case.rulebook, case.inputs), claimed_figures(case)
    weigh_all(exact)
    for _, formula in claims:
        exact.evaluate(formula.expression)
    # Notes and results come before the list of figures, which then has those that only they use.
    remarks(case, exact)
    tables = result_tables(exact).tables
    figures = [(entry, key) for entry, key, _ in every_figure(exact) if len(key) == len(entry.parameters)]

    run = LiveRun(exact)
    pin_measure_keys(run)
    rests_on = provenance(case, exact)
    verdict, expected = verdict_page(case, run, rests_on), expected_page(run, claims)
    for entry, key in figures:
        if all(parameter.over is not None for parameter in entry.parameters):
            run.subject = entry.name
            run.figure(entry.name, key)
    # Results and notes have no effect on the verdict, so what only they assume must not be able to withhold it.
    after_verdict = _Stage(run)
    results = result_rows(run, tables)
    after_results = _Stage(run)
    notes = notes_page(run)
    run.fix_defaults(run.asked_if_given)
    for_notes, for_results = after_results.go_back(), after_verdict.go_back()

    roots = [step.value for step in run.steps.values()]
    cells = [
        term for term in in_order([*roots, *run.graph.assumed, *for_results[0], *for_notes[0]]) if term.op is Op.CELL
    ]
    working, exported = Working(), exported_page()
    checks = RowChecks(run, working, exported)
    inputs = input_pages(case, run, checks, _OWN_SHEETS)
    finds: list[Page] = []
    for ref, solved in run.solved.items():
        taken = (*_OWN_SHEETS, *(page.name for page in (*inputs, *finds)))
        (name,) = sheet_names([f"find {ref[0]}"], taken).values()
        finds.append(find_page(run, ref, solved, name, checks))
    # It gives way to an input of the same name, which had its sheet first.
    (results_name,) = sheet_names(["Results"], (*_OWN_SHEETS, *(page.name for page in (*inputs, *finds)))).values()
    fixed = fixed_page(run, inputs, finds, exported)
    equations = [part for solved in run.solved.values() if solved.objective is None for part in solved.rests_on]
    doubt = conclude(verdict, fixed, equations, bool(tables) or not case.rulebook.requirements)
    add_choices(fixed, run, *for_results, ". Results rest on these, and the verdict does not")
    first = results_page(results_name, results, rests_on, verdict, fixed)
    add_choices(fixed, run, *for_notes, ". Only notes rest on these, and the verdict does not")

    calculations = calculations_page(run, cells)
    qualify(expected, doubt)
    for page in (calculations, notes):
        qualify(page, doubt, fixed)

    pages = [first, verdict, expected, *inputs, calculations, notes, *finds, fixed]
    guards = Formulas(run, pages, working).guards
    pages += [guards.decisions, guards.steps, working.page, exported, sources_page(case, *remarks(case, exact))]
    kept = [page for page in pages if page.rows or page is verdict]
    return xlsx(kept, verdict.title, run.graph)
