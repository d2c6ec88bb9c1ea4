"""A sheet for each `find`: its solution, with live residuals, objective and constraints."""

from __future__ import annotations

from annexure.engine.exact.run import Ref
from annexure.engine.live.live_graph import Label
from annexure.engine.live.live_run import LiveFind, LiveRun
from annexure.engine.terms.graph import Term, is_a
from annexure.reports.excel.figure_pages import name_of
from annexure.reports.excel.pages import CHECK, OK, STALE, UNSOLVED, Band, ErrorOf, Page, Shown, Written
from annexure.reports.excel.row_checks import RowChecks, copy_of
from annexure.rulebook import types
from annexure.rulebook.checker import sides_type
from annexure.rulebook.notation import notation
from annexure.values.collections import Value
from annexure.values.display import show
from annexure.values.numbers import midpoint
from annexure.values.primitives import Op


def find_page(run: LiveRun, ref: Ref, solved: LiveFind, sheet: str, checks: RowChecks) -> Page:
    entry, node, graph = run.rulebook.declared[ref[0]], solved.node, run.graph
    title = name_of(run, Label(*ref)) + (f" ({entry.clause})" if entry.clause else "")
    columns = [("Figure", 50.0), ("Value", 20), ("Unit", 10), (CHECK, 13), ("At export", 20), ("Remarks", 64)]
    page = Page(sheet, title, "", columns, [Band("Solution, found at export")], for_typing=True)
    first = page.next_row
    for each, leaf, start in zip(node.unknowns, solved.unknowns, solved.starts, strict=True):
        is_live = solved.objective is None and leaf not in graph.pinned
        about = "" if start is None else f"Starts from {show(graph.value(start), each.unit)}."
        cell = Shown(leaf, each.unit, "input" if is_live else "fixed", True)
        check = checks.of_next_row(page, each.name, [(None, cell)], (2, str(each.unit)))
        page.rows.append([each.name, cell, str(each.unit), check, copy_of(run, cell), about])
    changing = f"B{first}" + (f":B{page.next_row - 1}" if solved.unknowns[1:] else "")
    aim = "leave Set Objective empty"
    if node.objective is not None:
        page.rows.append(Band("Objective"))
        row, value = page.next_row, graph.value(solved.objective)
        aim = f"Set Objective B{row} To {'Max' if node.goal == 'maximise' else 'Min'}"
        base = types.unit_of(run.rulebook.checker.general(ref[0]).type_of(node.objective)).base
        cells = [Shown(solved.objective, is_home=True), base.label, None, Shown(value, style="copy")]
        page.rows.append(["objective", *cells, f"{node.goal} {notation(node.objective)}"])
    limits = _constraints(page, run, ref[0], solved)
    if residuals := _residuals(solved.objective):
        page.rows.append(Band("Residuals, in base units and in the order of the observations"))
        for at, residual in enumerate(residuals, 1):
            copy = Shown(graph.value(residual), style="copy")
            page.rows.append([f"residual {at}", Shown(residual, is_home=True), "", None, copy])
    page.introduction = (
        f"{entry.caption}\nSolver: {aim}; By Changing {changing}; "
        + (f"Subject to {', '.join(limits)}; " if limits else "")
        + f"GRG Nonlinear{' with Multistart' if node.search == 'global' else ''}; Constraint Precision 1E-10; "
        + "untick Make Unconstrained Variables Non-Negative.\n"
        + (
            f"If an input moves the root, the verdict says to {UNSOLVED} until the constraints are met once more. "
            "It then holds at this root only."
            if solved.objective is None
            else "Later figures follow these cells. A formula cannot tell whether a new fit is the best one, so "
            f"after any change to the solution or its data the verdict says to {STALE}."
        )
    ).strip()
    return page


def _constraints(page: Page, run: LiveRun, name: str, solved: LiveFind) -> list[str]:
    graph, limits, signature = run.graph, [], run.rulebook.checker.general(name)
    page.rows += [Band("Constraints: the left side less the right")] if solved.constraints else []
    for claim, (left, right) in zip(solved.node.constraints, solved.constraints, strict=True):
        gap = left if right == 0 else graph.make(Op.SUBTRACT, left, right)
        unit = types.unit_of(sides_type(signature, claim))
        # A fit's data and solution are fixed, so only a root can go stale. The error allows for its ninth digit.
        test = "ABS({0})<={1}/4" if claim.tag == "=" else "{0}<={1}" if "<" in claim.tag else "{0}>=-{1}"
        check = Written(f'IF(IFERROR({test},FALSE),"{OK}","{UNSOLVED}")', OK, operands=(gap, ErrorOf(gap)))
        limits.append(f"B{page.next_row} {claim.tag[0] + '=' if claim.tag != '=' else '='} 0")
        page.rows.append(
            [
                notation(claim),
                Shown(gap, unit, is_home=gap is not left),
                str(unit),
                check if solved.objective is None else None,
                Shown(midpoint(graph.value(gap)), unit, "copy"),
                "Taken as met while the solution is good to nine digits." if solved.objective is None else "",
            ]
        )
    return limits


def _is_total(term: Term) -> bool:
    return is_a(term, Op.ADD, Op.SUBTRACT) or (term.op is Op.CALL and term.detail.name == "mean")


def _residuals(objective: Value) -> list[Term]:
    """What is squared in each part of the objective, however the parts are weighted or chosen."""
    found, seen, pending = dict[Term, None](), set[Term](), [objective]
    while pending:
        if type(term := pending.pop()) is not Term or term in seen:
            continue
        seen.add(term)
        if term.op is Op.POWER and term.args[1] == 2 and type(term.args[0]) is Term:
            found[term.args[0]] = None
        elif term is objective or _is_total(term) or term.op in (Op.SQRT, Op.MULTIPLY, Op.DIVIDE, Op.IF):
            pending += reversed(term.args[:1] if term.op is Op.DIVIDE else term.args)
    return [term for term in found if term.op not in (Op.INPUT, Op.CELL)]
