"""Terms as spreadsheet formulas."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, assert_never

from annexure.engine.live.live_graph import pending
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, in_order
from annexure.reports.excel.cell_numbers import as_float, scale_of
from annexure.reports.excel.formula_text import (
    ATOM,
    COMPARISON,
    LONGEST,
    PRODUCT,
    SUM,
    Home,
    Text,
    Working,
    binary,
    constant,
    in_unit,
    reference,
    scaled,
)
from annexure.reports.excel.guards import Guards
from annexure.reports.excel.pages import (
    NO_RESULT,
    TOO_CLOSE,
    ChangesUnder,
    ErrorOf,
    GuardOf,
    Leeway,
    Page,
    Shown,
    Written,
)
from annexure.values.collections import Value
from annexure.values.primitives import Op
from annexure.values.units import Unit

_GUARDED = {
    "<=": "{0}<={1}",
    "<": "{0}<-{1}",
    ">=": "{0}>=-{1}",
    ">": "{0}>{1}",
    "=": "ABS({0})<={1}",
    "!=": "ABS({0})>{1}",
}
# {2} is the guard, and {3} the number without brackets.
_ROUNDED = {
    "round": "ROUND(({3}+SIGN({3})*{2})/{1},0)*{1}",
    "round_down": "INT(({3}+{2})/{1})*{1}",
    "round_up": "-INT(({2}-{0})/{1})*{1}",
}
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/"}


class Formulas:
    """Puts a formula in place of each term on the pages. That adds rows to `working`, and to the sheets of `guards`."""

    def __init__(self, run: LiveRun, pages: Sequence[Page], working: Working) -> None:
        self._graph, self._working = run.graph, working
        self._texts: dict[Term, Text] = {}
        self._bodies: dict[Term, Text] = {}
        self._homes: dict[Term, Home] = {}
        self.guards = Guards(run, self._text, self._homes, working)
        shown = []
        unwritten = list(_unwritten(pages))
        for cells, column, place in unwritten:
            if isinstance(cell := cells[column], Shown) and type(cell.value) is Term:
                shown.append(cell.value)
                if cell.is_home:
                    self._homes.setdefault(cell.value, Home(place, cell.unit))
        uses = Counter(arg for term in in_order(shown) for arg in term.args if type(arg) is Term)
        self._whole_formulas = {
            body
            for term in self._homes
            if term.op is Op.CELL and type(body := term.args[0]) is Term and uses[body] == 1
        }
        for cells, column, place in unwritten:
            cells[column] = self._written(cells[column], place)

    def _written(self, cell: Any, place: Text) -> Any:
        if isinstance(cell, Written):
            return cell._replace(formula=cell.formula.format(*map(self._operand, cell.operands)), operands=())
        if isinstance(cell, GuardOf):
            guard = self.guards.decision(cell.comparison).guard
            scale = cell.unit.scale
            return Written(in_unit(guard, scale).text, guard.value / float(scale), "error")
        if isinstance(cell, Leeway):
            return self._leeway(*cell)
        term = cell.value
        text, home = self._text(term), self._homes.get(term)
        if home and home.text == place:
            if term.op is Op.INPUT:
                return cell
            text = self._bodies[term]
        elif home and scale_of(home.unit) == scale_of(cell.unit):
            return Written(home.text.text, term, cell.style, unit=cell.unit)
        return Written(in_unit(text, scale_of(cell.unit)).text, term, cell.style, unit=cell.unit)

    def _leeway(self, figure: Term, unit: Unit) -> Written:
        # It is shown with no per cent sign of its own, so it must be in the unit written beside it.
        error, scale = self.guards.step(figure).error, unit.scale
        formula = f'IFERROR({in_unit(error, scale).text},"{TOO_CLOSE}")'
        value = TOO_CLOSE if math.isnan(error.value) else error.value / scale
        value = NO_RESULT if math.isnan(as_float(self._graph.value(figure))) else value
        return Written(f'IF(ISERROR({self._text(figure).text}),"{NO_RESULT}",{formula})', value, "error")

    def _operand(self, operand: Value | ErrorOf | ChangesUnder) -> str:
        if isinstance(operand, ChangesUnder):
            return self.guards.count_changed(operand.values)
        if isinstance(operand, str):
            return self._working.value(operand, "A result that is not live").text
        text = self.guards.step(operand.value).error if isinstance(operand, ErrorOf) else self._text(operand)
        return text.at(SUM)

    def _text(self, value: Value) -> Text:
        if type(value) is not Term:
            return constant(value)
        if value in self._texts:
            return self._texts[value]
        for term in pending(value, self._texts, lambda term: term.args):
            self._texts[term] = self._placed(term)
        return self._texts[value]

    def _placed(self, term: Term) -> Text:
        home = self._homes.get(term)
        if home and term.op is Op.INPUT:
            return scaled(home.text, scale_of(home.unit))
        body = self._bodies[term] = self._operation(term, [self._text(arg) for arg in term.args])
        if home:
            return scaled(home.text, scale_of(home.unit))
        is_whole_formula = term in self._whole_formulas and len(body.text) <= 3 * LONGEST
        return body if is_whole_formula else self._working.shortened(body, term)

    def _operation(self, term: Term, parts: list[Text]) -> Text:  # noqa: C901
        op, texts = term.op, [part.text for part in parts]
        match op:
            case Op.CELL:
                return parts[0]
            case Op.ADD | Op.MULTIPLY if len(parts) != 2:
                return Text(f"{'SUM' if op is Op.ADD else 'PRODUCT'}({self._items(term, parts)})")
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.DIVIDE:
                return binary(_SIGNS[op], *parts)
            case Op.NEGATE:
                return Text(f"-{parts[0].at(ATOM)}", SUM)
            case Op.POWER:
                return _power(term, *parts)
            case Op.EXP | Op.LN | Op.SQRT | Op.ABS | Op.NOT | Op.IF:
                return Text(f"{op.name}({','.join(texts)})")
            case Op.MIN | Op.MAX:
                return Text(f"{op.name}({self._items(term, parts)})")
            case Op.ROUND | Op.COMPARE:
                return self._guarded(term, parts)
            # AND and OR would evaluate both operands, and so raise an error that the first one guards against.
            case Op.AND:
                return Text("IF({},{},FALSE)".format(*texts))
            case Op.OR:
                return Text("IF({},TRUE,{})".format(*texts))
            case Op.CALL:
                form = term.detail.excel
                items = self._items(term, parts, "{range}" in form) if "{0}" not in form else ""
                return Text(form.format(*texts, items=items, range=items))
            case Op.FAULT | Op.INPUT:
                return Text("NA()")
            case _:
                assert_never(op)

    def _items(self, term: Term, parts: list[Text], as_range: bool = False) -> str:
        return self._working.arguments(parts, term.args, as_range)

    def _guarded(self, term: Term, parts: list[Text]) -> Text:
        decision = self.guards.decision(term)
        if term.op is Op.ROUND:
            number, step, guard = parts[0], parts[1].at(ATOM), decision.guard.at(ATOM)
            text = Text(_ROUNDED[term.detail].format(number.at(PRODUCT), step, guard, number.at(SUM)), SUM)
        elif decision.is_plain:
            text = binary(term.detail, *parts)
        else:
            gap = parts[0] if parts[1].text == "0" else binary("-", *parts)
            text = Text(_GUARDED[term.detail].format(gap.at(SUM), decision.guard.at(ATOM)), COMPARISON)
        if decision.as_exported is None:
            return text
        return Text(f"IF({decision.as_exported.text},{constant(self._graph.value(term)).text},{text.text})")


def _has_terms(cell: Any) -> bool:
    if type(cell) is Shown:
        return type(cell.value) is Term
    return bool(cell.operands) if type(cell) is Written else type(cell) in (GuardOf, Leeway)


def _unwritten(pages: Sequence[Page]) -> Iterator[tuple[list[Any], int, Text]]:
    """Each cell that still needs its formula, as its row, its place in the row, and a reference to it."""
    for page in pages:
        for row, cells in enumerate(page.rows, page.first_row):
            if isinstance(cells, list):
                for column, cell in enumerate(cells):
                    if _has_terms(cell):
                        yield cells, column, reference(page, column, row)


def _power(term: Term, base: Text, exponent: Text) -> Text:
    """Excel has no value for 0^0, and LibreOffice has one for the cube root of a negative number."""
    power, fixed = binary("^", base, exponent), term.args[1]
    if type(fixed) is int:
        return power if fixed else Text(f"IF({base.at(SUM)}=0,1,1)")
    if type(fixed) is not Term:
        return Text(f"IF({base.at(SUM)}<0,NA(),{power.text})")
    if type(term.args[0]) is not Term and as_float(term.args[0]) > 0:
        return power
    is_root = f"IF({base.at(SUM)}<0,{exponent.at(SUM)}<>INT({exponent.text}),FALSE)"
    return Text(f"IF({is_root},NA(),IF({exponent.at(SUM)}=0,1,{power.text}))")
