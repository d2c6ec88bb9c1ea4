"""The sheets of definitions, of results and notes, and of expected figures."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Any

from annexure.analysis.measures import unit_of_figure, unit_shown
from annexure.engine.exact.run import Partial
from annexure.engine.live.live_graph import Label
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, terms_in
from annexure.errors import AnnexureError
from annexure.inputs.case import Case
from annexure.inputs.cases.claims import Claim
from annexure.inputs.cells.cell import Cell
from annexure.reports import finding_phrases
from annexure.reports.excel.live_measures import lasting_unit
from annexure.reports.excel.pages import Band, Leeway, Page, Shown
from annexure.rulebook import nodes, types
from annexure.rulebook.amended import caution
from annexure.rulebook.loading import Formula, read_formula
from annexure.rulebook.model import Definition, Input, Remark, Result, Rulebook
from annexure.rulebook.notation import notation
from annexure.values.collections import Key, Row, Value
from annexure.values.display import reference, show, show_key
from annexure.values.lookups import Lookup
from annexure.values.primitives import Op
from annexure.values.units import PLAIN, Unit
from annexure.values.unknown import Unknown
from annexure.values.writing import as_written

_LEEWAY = "May be out by", 16
_DEEPEST_DESCRIBED = 3
_BY_ITS_END = "A financial year goes by its end here, so 2015-16 is 2016."
# The gap between two financial years has their type, but is no year.
LEAST_YEAR = 1000
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/", Op.POWER: "^", Op.AND: "and", Op.OR: "or"}


def is_financial_year(kind: types.Type | None) -> bool:
    return isinstance(kind, types.Scalar) and kind.kind == "financial_year"


def as_labelled(value: Value, kind: types.Type | None) -> Value:
    """A financial year goes by its end in a formula, but people write 2015-16."""
    is_year = is_financial_year(kind) and type(value) is int and value >= LEAST_YEAR
    return as_written(value, PLAIN, "financial_year") if is_year else value


def indexed_name(run: LiveRun, name: str, key: Key) -> str:
    entry = run.rulebook.declared[name]
    if isinstance(entry, Input) or not key or len(key) != len(entry.variables) or not entry.square:
        return reference(name, key) if len(key) > len(entry.variables) else run.name_of((name, key))
    return finding_phrases.label(run.rulebook, name, key)


def name_of(run: LiveRun, label: Label, depth: int = 0) -> str:
    if any(terms_in(run.graph.current(part)) for part in label.key):
        # An index that is live goes by its formula, since its value at export would soon be a false name.
        parts = (_described_index(run, run.graph.current(part), depth) for part in label.key)
        return f"{label.name}[{', '.join(parts)}]"
    name = indexed_name(run, label.name, run.exact_key(label.key))
    return f"{name}.{label.part}" if label.part else name


def _described_index(run: LiveRun, index: Value, depth: int) -> str:
    if not terms_in(index):
        return show_key(index)
    return described(run, index, depth + 1) if type(index) is Term and depth < _DEEPEST_DESCRIBED else "…"


def described(run: LiveRun, value: Value, depth: int = 0) -> str:
    """A term in the rulebook's own names, cut short."""
    if type(value) is not Term:
        return _shown_constant(value)
    if type(label := value.detail) is Label:
        return name_of(run, label, depth)
    if value.op is Op.INPUT:
        return run.name_of(label)
    if depth == _DEEPEST_DESCRIBED or value.op is Op.FAULT:
        return "…"
    parts = [described(run, arg, depth + 1) for arg in value.args[: 1 if value.args[3:] else 3]]
    parts += ["…"] if value.args[3:] else []
    if sign := value.detail if value.op is Op.COMPARE else _SIGNS.get(value.op):
        text = f" {sign} ".join(parts)
        return f"({text})" if depth else text
    name = value.detail.name if value.op is Op.CALL else value.detail or value.op.name.lower()
    return f"{name}({', '.join(parts)})"


_shown_constant = lru_cache(maxsize=1000, typed=True)(show)


def unit_of(rulebook: Rulebook, name: str) -> Unit:
    """A function that serves several units is shown in base units."""
    general = rulebook.checker.general(name).result
    kinds = [each.result for use, each in rulebook.checker.signatures.items() if use[0] == name]
    units = {types.unit_of(kind) for kind in (general, *kinds) if kind not in (types.UNKNOWN, types.ZERO)}
    return units.pop() if len(units) == 1 else PLAIN


def why_unknown(unknown: Unknown) -> str:
    return f"Not worked out at export: {unknown.causes[0].problem.message}."


def calculations_page(run: LiveRun, cells: Iterable[Term]) -> Page:
    page = Page(
        "Calculations",
        "Calculations",
        "Each definition of the rulebook, as a live formula. A small function is written out where it is used. "
        "Dates, text and collections show as they were at export. Each live figure says how far the spreadsheet's "
        "own arithmetic may have put it out.",
        [("Name", 40), ("Value", 20), ("Unit", 10), _LEEWAY, ("Clause", 20), ("Description", 52), ("Rule", 62)],
    )
    figures: dict[str, list[tuple[Label, Value]]] = {}
    for cell in cells:
        if not cell.detail.part:
            figures.setdefault(cell.detail.name, []).append((cell.detail, cell))
    for (name, key), step in run.steps.items():
        if name in run.rulebook.definitions and _is_listed(run, name, key, step.value):
            figures.setdefault(name, []).append((Label(name, key), run.graph.exact(step.value)))
    cited = None
    for name, entry in run.rulebook.declared.items():
        if name not in figures or not isinstance(entry, Definition | Input):
            continue
        if entry.cited != cited:
            cited = entry.cited
            page.rows.append(Band(" ".join(filter(None, cited)) if cited else "General definitions"))
        unit, own = unit_of(run.rulebook, name), figures[name]
        with suppress(TypeError):
            own = sorted(own, key=lambda figure: run.exact_key(figure[0].key))
        formula = entry.default if isinstance(entry, Input) else entry.expression
        rule = "" if formula is None or isinstance(formula, nodes.Optimum) else f"{entry.head} = {notation(formula)}"
        for at, (label, value) in enumerate(own):
            about = [entry.caption] if entry.caption and not at else []
            kind = run.rulebook.checker.general(name).result
            about += [_BY_ITS_END] if is_financial_year(kind) and type(value) is Term else []
            shown = _figure(run, as_labelled(value, kind), unit, about, True)
            measured = lasting_unit(run, unit_of_figure(run.exact, unit, (name, run.exact_key(label.key))), [value])
            remarks = [entry.clause, " ".join(about), "" if at else rule]
            page.rows.append([name_of(run, label), shown, measured.label, _leeway(shown), *remarks])
    return page


def _is_listed(run: LiveRun, name: str, key: Any, value: Value) -> bool:
    """Of the figures that have no cell: those that the case lacks inputs for, and those that are not numbers."""
    if type(value) is Unknown:
        return not key
    is_single = type(value) not in (Term, Row, Lookup, Partial) and not any(map(terms_in, key))
    return is_single and run.rulebook.declared[name].square


def _figure(run: LiveRun, value: Value, unit: Unit, about: list[str], is_home: bool = False) -> Shown | None:
    """What does not fit in a figure's cell is added to `about`."""
    exact = run.graph.exact(value)
    if type(exact) is Unknown:
        about.append(why_unknown(exact))
        return Shown(value, unit, is_home=is_home) if type(value) is Term else None
    if isinstance(exact, tuple | Lookup | Row):
        about.append(f"At export: {show(exact, unit)}")
        return None
    return Shown(value, unit, is_home=is_home)


def _leeway(figure: Shown | None) -> Leeway | None:
    if figure is None or type(term := figure.value) is not Term:
        return None
    return Leeway(term, figure.unit)


def notes_page(run: LiveRun) -> Page:
    page = Page(
        "Notes",
        "The figures in results, notes and warnings",
        "Each is worked out live, is not rounded, and has no effect on the verdict. Those under a `when` apply only "
        "while it is TRUE. Dates, text and fixed figures are left out. The Sources sheet has the wording of notes as "
        "at export.",
        [("Figure", 56), ("Value", 20), ("Unit", 10), _LEEWAY, ("Remarks", 70)],
    )
    for remark in run.rulebook.every(Remark):
        run.subject = remark.name
        for index in list(run.instances(remark)):
            if not isinstance(index, Unknown) and (rows := _remark_rows(run, remark, index)):
                wording = remark.title if isinstance(remark, Result) else ", ".join(map(notation, remark.parts))
                wording += caution(remark.text_outdated_by)
                page.rows += [Band(f"{remark.keyword} {indexed_name(run, remark.name, index)}: {wording}"), *rows]
    return page


def _remark_rows(run: LiveRun, remark: Remark, index: Key) -> list[list[Any]]:
    variables = run.variables_of(remark, index)
    applies = True if remark.when is None else run.evaluate(remark.when, variables)
    if applies is not True and type(applies) is not Term:
        return []
    rows: list[list[Any]] = []
    if remark.when is not None and type(applies) is Term:
        rows.append(_remark_row(run, f"when {notation(remark.when)}", applies, PLAIN, []))
    for at, formula in enumerate(remark.parts):
        if type(value := run.evaluate(formula, variables)) is not Term:
            continue
        name, about = (
            (remark.labels[at], [notation(formula)]) if isinstance(remark, Result) else (notation(formula), [])
        )
        rows.append(_remark_row(run, name, value, unit_of_part(run, remark, index, at, value), about))
    return rows


def unit_of_part(run: LiveRun, remark: Remark, index: Key, at: int, value: Value) -> Unit:
    formula, signature = remark.parts[at], run.rulebook.checker.general(remark.name)
    step = remark.steps[at] if isinstance(remark, Result) else None
    # `to 0.01%` also says that a plain ratio is to be shown as a percentage.
    stated = PLAIN if step is None else types.unit_of(signature.type_of(step))
    unit = stated if stated.powers else types.unit_of(signature.type_of(formula))
    unit = unit_shown(run.exact, unit, [formula], run.variables_of(remark, run.exact_key(index)), signature)
    return lasting_unit(run, unit, [value])


def _remark_row(run: LiveRun, name: str, value: Term, unit: Unit, about: list[str]) -> list[Any]:
    shown = _figure(run, value, unit, about)
    return [name, shown, unit.label, _leeway(shown), "; ".join(about)]


def claimed_figures(case: Case) -> list[tuple[Claim, Formula]]:
    """Those under `[expect]`, less the statuses of requirements. `annexure test` reports any that cannot be read."""
    found = []
    for claim in case.claims:
        with suppress(AnnexureError):
            formula = read_formula(case.rulebook, claim.expression)
            is_status = claim.expected.published in ("pass", "fail", "undecided", "not applicable")
            is_status = is_status or claim.cell is not None
            if not (
                is_status and any(name in case.rulebook.requirements for name in nodes.names_in(formula.expression))
            ):
                found.append((claim, formula))
    return found


def expected_page(run: LiveRun, claims: list[tuple[Claim, Formula]]) -> Page:
    page = Page(
        "Expected",
        "Expected figures",
        "The figures that the case lists under [expect], worked out live, beside what it says of each.",
        [("Figure", 56), ("Value", 18), ("Unit", 10), ("Published", 18), _LEEWAY, ("Remarks", 70)],
    )
    for claim, formula in claims:
        run.subject, expected, unit = claim.expression, claim.expected, types.unit_of(formula.signature.result)
        about = [text for text in (expected.source, expected.why) if text]
        about += [] if expected.correct is None else [f"Corrected to {_published(expected.correct)}."]
        shown = _figure(run, run.evaluate(formula.expression), unit, about)
        published = Shown(_published(expected.published))
        page.rows.append([claim.expression, shown, unit.label, published, _leeway(shown), "; ".join(about)])
    return page


def _published(given: Any) -> str:
    return ", ".join(map(_published, given)) if isinstance(given, list) else Cell(given).written
