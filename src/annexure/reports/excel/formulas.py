"""Terms as spreadsheet formulas, within Excel's limits on length, nesting and arguments."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, assert_never

from xlsxwriter.utility import xl_col_to_name

from annexure.engine.live.live_graph import GUARD
from annexure.engine.live.precision import as_float, is_number, scale_of
from annexure.engine.terms.graph import Term, in_order
from annexure.reports.excel.pages import Page, Shown, Written
from annexure.values.collections import Value
from annexure.values.primitives import Op

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)
_LEVELS = {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}
# Excel allows 8,192 characters, 64 levels and 255 arguments. These leave room, and keep a formula readable.
_LONGEST, _DEEPEST, _MOST_ARGUMENTS = 700, 30, 100
_GUARDED = {
    "<=": "{0}<={1}",
    "<": "{0}<-{1}",
    ">=": "{0}>=-{1}",
    ">": "{0}>{1}",
    "=": "ABS({0})<={1}",
    "!=": "ABS({0})>{1}",
}
# {2} is the guard.
_ROUNDED = {
    "round": "ROUND(({0}+SIGN({0})*{2})/{1},0)*{1}",
    "round_down": "INT(({0}+{2})/{1})*{1}",
    "round_up": "-INT(({2}-{0})/{1})*{1}",
}
_SIGNS = {Op.ADD: "+", Op.SUBTRACT: "-", Op.MULTIPLY: "*", Op.DIVIDE: "/"}


class Text(NamedTuple):
    """`place` is the sheet, column and row, where it is just a reference."""

    text: str
    level: int = _ATOM
    depth: int = 0
    place: tuple[str, int, int] | None = None

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


def constant(value: Value) -> Text:
    if type(value) is bool:
        return Text(str(value).upper())
    if not is_number(value) or math.isnan(number := as_float(value)):
        return Text("NA()")
    text = repr(number).removesuffix(".0").upper()
    if type(value) is Fraction and Fraction(text) != value and max(abs(value.numerator), value.denominator) < 10**9:
        return Text(f"{value.numerator}/{value.denominator}", _SUM if value < 0 else _PRODUCT)
    return Text(text, _SUM if number < 0 else _ATOM)


def _reference(page: Page, column: int, row: int) -> Text:
    return Text(f"{page.prefix}{xl_col_to_name(column)}{row}", place=(page.prefix, column, row))


def _binary(op: str, left: Text, right: Text) -> Text:
    """A minus sign is given the level of a sum, since Excel reads -2^2 as 4."""
    level = _LEVELS[op]
    return Text(f"{left.at(level + (op == '^'))}{op}{right.at(level + 1)}", level)


def _scaled(text: Text, factor: Fraction) -> Text:
    if factor == 1:
        return text
    scaled = _binary("/", text, constant(1 / factor)) if factor < 1 else _binary("*", text, constant(factor))
    return scaled._replace(depth=text.depth)


class Formulas:
    """Guards, and the parts of a formula that is too long, are added to `working` as rows."""

    def __init__(self, pages: Sequence[Page], working: Page) -> None:
        self._working = working
        self._texts: dict[Term, Text] = {}
        self._bodies: dict[Term, Text] = {}
        self._listed: dict[tuple[Value, ...], list[str]] = {}
        self.homes: dict[Term, Text] = {}
        self._scales: dict[Term, Fraction] = {}
        roots: list[Value] = []
        for page in pages:
            for row, cells in enumerate(page.rows, page.first_row):
                for column, cell in enumerate(cells if isinstance(cells, list) else ()):
                    if isinstance(cell, Written):
                        roots += cell.operands
                    elif isinstance(cell, Shown) and type(cell.value) is Term:
                        roots.append(cell.value)
                        if cell.is_home and cell.value not in self.homes:
                            self.homes[cell.value] = _reference(page, column, row)
                            self._scales[cell.value] = scale_of(cell.unit)
        terms = in_order(roots)
        uses = Counter(arg for term in terms for arg in term.args if type(arg) is Term)
        self._whole_formulas = {
            body for term in self.homes if term.op is Op.CELL and type(body := term.args[0]) is Term and uses[body] == 1
        }
        for term in terms:
            self._texts[term] = self._placed(term)

    def of(self, shown: Shown, page: Page, column: int, row: int) -> str | None:
        """None for a cell that holds a plain value."""
        term = shown.value
        if type(term) is not Term:
            return None
        is_home = self.homes.get(term) == _reference(page, column, row)
        if is_home and term.op is Op.INPUT:
            return None
        if not is_home and self._scales.get(term) == scale_of(shown.unit):
            return self.homes[term].text
        return _scaled((self._bodies if is_home else self._texts)[term], 1 / scale_of(shown.unit)).text

    def filled(self, written: Written) -> str:
        if not written.operands:
            return written.formula
        return written.formula.format(*(self._text(each).at(_SUM) for each in written.operands))

    def _text(self, value: Value) -> Text:
        return self._texts[value] if type(value) is Term else constant(value)

    def _placed(self, term: Term) -> Text:
        if term.op is not Op.INPUT:
            self._bodies[term] = self._body(term)
        if term in self.homes:
            return _scaled(self.homes[term], self._scales[term])
        body = self._bodies[term]
        if term.detail is GUARD:
            return self._spilled(term, body, GUARD.name)
        is_long = (len(body.text) > _LONGEST or body.depth > _DEEPEST) and term not in self._whole_formulas
        return self._spilled(term, body, "Part of a long formula") if is_long else body

    def _spilled(self, value: Value, text: Text, purpose: str) -> Text:
        row = self._working.next_row
        self._working.rows.append([purpose, Written(text.text, value, "figure")])
        return _reference(self._working, 1, row)

    def _body(self, term: Term) -> Text:
        parts = [self._text(arg) for arg in term.args]
        is_nested = term.op is not Op.CELL and not (term.op in _SIGNS and len(parts) == 2)
        return self._operation(term, parts)._replace(depth=max((part.depth for part in parts), default=0) + is_nested)

    def _operation(self, term: Term, parts: list[Text]) -> Text:  # noqa: C901
        op, texts = term.op, [part.text for part in parts]
        match op:
            case Op.CELL:
                return parts[0]
            case Op.ADD | Op.MULTIPLY if len(parts) != 2:
                return Text(f"{'SUM' if op is Op.ADD else 'PRODUCT'}({self._items(term, parts)})")
            case Op.ADD | Op.SUBTRACT | Op.MULTIPLY | Op.DIVIDE:
                return _binary(_SIGNS[op], *parts)
            case Op.NEGATE:
                return Text(f"-{parts[0].at(_ATOM)}", _SUM)
            case Op.POWER:
                return _power(term, *parts)
            case Op.EXP | Op.LN | Op.SQRT | Op.ABS | Op.NOT | Op.IF:
                return Text(f"{op.name}({','.join(texts)})")
            case Op.MIN | Op.MAX:
                return Text(f"{op.name}({self._items(term, parts)})")
            case Op.ROUND:
                return Text(_ROUNDED[term.detail].format(*(part.at(_ATOM) for part in parts)), _SUM)
            case Op.COMPARE:
                return _compared(term.detail, parts)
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
        items = _ranges(parts)
        if len(items) > (1 if as_range else _MOST_ARGUMENTS) or sum(map(len, items)) > 4 * _LONGEST:
            if term.args not in self._listed:
                pairs = enumerate(zip(term.args, parts, strict=True), 1)
                self._listed[term.args] = _ranges(
                    [self._spilled(arg, part, f"Item {at} of a list") for at, (arg, part) in pairs]
                )
            items = self._listed[term.args]
        return ",".join(items)


def _power(term: Term, base: Text, exponent: Text) -> Text:
    """Excel has no value for 0^0, and LibreOffice has one for the cube root of a negative number."""
    power, fixed = _binary("^", base, exponent), term.args[1]
    if type(fixed) is int:
        return power if fixed else Text(f"IF({base.at(_SUM)}=0,1,1)")
    if type(fixed) is not Term:
        return Text(f"IF({base.at(_SUM)}<0,NA(),{power.text})")
    if type(term.args[0]) is not Term and as_float(term.args[0]) > 0:
        return power
    is_root = f"IF({base.at(_SUM)}<0,{exponent.at(_SUM)}<>INT({exponent.text}),FALSE)"
    return Text(f"IF({is_root},NA(),IF({exponent.at(_SUM)}=0,1,{power.text}))")


def _compared(operator: str, parts: list[Text]) -> Text:
    if len(parts) == 2:
        return Text(f"{parts[0].at(_SUM)}{operator.replace('!=', '<>')}{parts[1].at(_SUM)}", _COMPARISON)
    gap = parts[0] if parts[1].text == "0" else _binary("-", parts[0], parts[1])
    return Text(_GUARDED[operator].format(gap.at(_SUM), parts[2].at(_ATOM)), _COMPARISON)


def _ranges(parts: Iterable[Text]) -> list[str]:
    """References that run down a column become one range."""
    runs: list[list[Text]] = []
    for part in parts:
        above = runs[-1][-1].place if runs else None
        if above and part.place == (above[0], above[1], above[2] + 1):
            runs[-1].append(part)
        else:
            runs.append([part])
    return [f"{run[0].text}:{run[-1].text.rpartition('!')[2]}" if run[1:] else run[0].text for run in runs]
