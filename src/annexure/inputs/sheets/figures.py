"""Gives each figure the unit that its sheet states for it, wherever that is, and refuses statements that disagree."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from annexure.errors import AnnexureError, Fault
from annexure.inputs.cells.cell import Cell, Marked, NoValue, Style
from annexure.inputs.formats.number_formats import Formatted
from annexure.inputs.sheets.remarks import NearbyText, check_basis, check_units
from annexure.inputs.sheets.sheet import Sheet
from annexure.inputs.wording import understanding
from annexure.inputs.wording.bases import without_bases
from annexure.inputs.wording.conversion import OVERRULE, OtherDivisor, Unconvertible
from annexure.inputs.wording.phrases import is_currency, label_unit, read_phrase
from annexure.inputs.wording.targets import Target
from annexure.inputs.wording.words import Kind

_SCALE_WORDS = {"k": "thousand", "m": "million", "mm": "million", "b": "billion"}


class Statement(NamedTuple):
    """A cell that may give a figure's unit: a cell for units, one under the header, a header, or a label."""

    text: str
    at: tuple[int, int]
    role: Literal["unit", "under header", "header", "label"]


class FigureReader:
    """For one input on one sheet. `asked` is the unit that the case gives."""

    def __init__(self, sheet: Sheet, style: Style, asked: str | None) -> None:
        self._sheet, self.style, self._asked = sheet, style, asked
        self._formats: dict[tuple[Any, ...], Fraction | None] = {}

    def cell(self, row: int, column: int, style: Style | None = None) -> Cell:
        sheet, value = self._sheet, self._sheet.grid.at(row, column)
        if sheet.grid.covered and (row, column) in sheet.grid.covered:
            message = f"a merge hides `{Cell(sheet.grid.covered[row, column]).written}` in this cell"
            sheet.warn(
                f"{message}, which was read as `{Cell(value).written}`", "unmerge it to see what is meant", row, column
            )
        if sheet.marks and sheet.is_marked_missing(value):
            value = NoValue(Cell(value).written)
        cell = Cell(value, sheet.grid.origin, (row, column), style or self.style)
        if style is None or style.target is None:
            return cell
        if type(value) is Formatted:
            cell = self._as_formatted(cell, value, style.target)
        if cell.style.factor is None and style.target.unit.dimension and _has_no_scale(cell.value):
            sheet.assumed.setdefault(style.target.name, style.target)
        return cell

    def style_for(
        self,
        target: Target,
        statements: Sequence[Statement],
        remarks: Callable[[], Sequence[NearbyText]],
        heeds_remarks: bool = True,
    ) -> Style:
        """`statements` come nearest first. `remarks` are the titles and notes, whose unit is never applied."""
        factor = self.factor(target, statements)
        if heeds_remarks and not self._asked and not target.unit.is_rate:
            is_complete = any(re.search(r"/|\bper\b", each.text) for each in statements if each.role != "label")
            header = next((each.text for each in statements if each.text in self._sheet.unit_texts), "")
            check_units(self._sheet, target, factor, header, is_complete, remarks())
            if factor is not None:
                self._sheet.stated.setdefault((target.name, factor), (target, header))
        if target.bases or target.currency:
            near = [NearbyText(each.text, each.at, "header") for each in statements]
            near += [each for each in remarks() if each.kind in ("header", "label", "cell")]
            check_basis(self._sheet, target, self._asked, near, [each for each in remarks() if each not in near])
        return self.style._replace(factor=factor, target=target)

    def factor(self, target: Target, statements: Sequence[Statement]) -> Fraction | None:
        """For bare numbers."""
        sheet, asked = self._sheet, self._asked
        try:
            factor = (
                understanding.exact_factor(without_bases(asked), target) if asked and without_bases(asked) else None
            )
        except Fault as fault:
            raise AnnexureError(fault.at(sheet.asked_at)) from None
        source = f'`unit = "{asked}"`'
        for statement in statements:
            doubts: list[Fault] = []
            try:
                found = _stated(statement, target, doubts)
            except Fault as fault:
                found = self._overruled(fault, statement, target)
            if factor is not None and found not in (None, factor):
                message = f"`{statement.text}` here disagrees with {source}"
                raise sheet.refusal(message, "make the two state the same unit", *statement.at)
            for doubt in doubts if not asked else ():
                sheet.warn(doubt.message, doubt.remedy, *statement.at)
            if found is not None:
                sheet.unit_texts.add(statement.text)
                factor, source = found, f"`{statement.text}`"
        return factor

    def _overruled(self, fault: Fault, statement: Statement, target: Target) -> Fraction | None:
        """`unit =` overrules wording that is refused, but not a plain scale, or a divisor that it leaves out."""
        asked, place = self._asked, self._sheet.place(*statement.at)
        if not asked and isinstance(fault, OtherDivisor) and fault.doubt:
            self._sheet.warn(fault.doubt.message, fault.doubt.remedy, *statement.at)
            return fault.factor
        if asked and isinstance(fault, OtherDivisor) and any(power < 0 for _, power in target.unit.dimension):
            asked = asked if read_phrase(asked, target.names).below else None
        if not asked or not without_bases(asked):
            raise AnnexureError(fault.at(place)) from None
        self._sheet.gathering.note(
            f"{target.name} was read in `{asked}`, as the case says, under `{statement.text[:80]}` ({place})."
        )
        return fault.factor if isinstance(fault, OtherDivisor) and not read_phrase(asked, target.names).below else None

    def _as_formatted(self, cell: Cell, value: Formatted, target: Target) -> Cell:
        if value.divisor == 1 and is_currency(value.words) and (target.currency or value.words == "$"):
            # A currency format is read as the same sign typed before the figure would be.
            return (
                cell._replace(value=Marked(value, value.words))
                if self._sign_matters(cell, value.words, target)
                else cell
            )
        key = value.words, value.divisor, cell.style.factor, target
        if key not in self._formats:
            doubts: list[Fault] = []
            try:
                self._formats[key] = self._format_factor(*key, doubts)
            except Fault as fault:
                raise AnnexureError(fault.at(cell.place)) from None
            for doubt in doubts if not self._asked else ():
                self._sheet.warn(f"in this cell's format, {doubt.message}", doubt.remedy, *cell.at)
        return cell._replace(style=cell.style._replace(factor=self._formats[key]))

    def _sign_matters(self, cell: Cell, sign: str, target: Target) -> bool:
        if target.currency is None:
            return False
        try:
            factor = understanding.exact_factor(sign, target)
        except Fault:
            return not self._asked
        return cell.style.factor is None and factor != target.declared.scale

    def _format_factor(
        self, words: str, divisor: int, stated: Fraction | None, target: Target, doubts: list[Fault]
    ) -> Fraction | None:
        """For the number as stored. The format's words are about the number as shown."""
        spelt = words
        if target.currency or divisor != 1:
            spelt = " ".join(_SCALE_WORDS.get(word.lower(), word) for word in words.split())
        try:
            is_sign = is_currency(words) and (not target.currency or understanding.exact_factor(words, target))
            shown = None if is_sign else understanding.format_factor(spelt, target, doubts)
        except Fault:
            if not self._asked:
                raise
            shown = None
        if shown is not None:
            if stated in (None, shown, shown / divisor):
                return shown / divisor
            message = f"this cell's format shows `{words}`, which disagrees with the unit stated for it"
            raise Fault(message, "make the two state the same unit")
        scale = target.declared.scale if stated is None else stated
        if divisor == 1 or scale == 1 or self._asked:
            return stated
        if scale == divisor:
            # Dollars shown in thousands, under a header that says thousands.
            return Fraction(1)
        message = f"this cell's format shows its number divided by {divisor:,}, so its unit can be read two ways"
        raise Fault(message, f"give it a plain number format, {OVERRULE}")


def _has_no_scale(value: Any) -> bool:
    if isinstance(value, Marked):
        return is_currency(value.unit)
    return value.rstrip(")")[-1:].isdigit() if isinstance(value, str) else bool(value)


def _stated(statement: Statement, target: Target, doubts: list[Fault]) -> Fraction | None:
    text = statement.text
    match statement.role:
        case "unit":
            return understanding.unit_cell_factor(text, target, doubts)
        case "under header":
            return understanding.bracket_factor(text, target, doubts)
        case "header":
            return understanding.header_factor(text, target, doubts)
        case "label":
            return _labelled(text, target, doubts)


def _labelled(label: str, target: Target, doubts: list[Fault]) -> Fraction | None:
    """In `Usage (GJ)` over revenue, the unit may only name what is charged for."""
    if not target.unit.powers or (unit := label_unit(label, target.names)) is None:
        return None
    try:
        return understanding.bracket_factor(unit, target, doubts)
    except Fault as fault:
        phrase = read_phrase(unit, target.names)
        # `Meter read (per read)` only says how that row's revenue is earned.
        is_aside = not phrase.above and not phrase.scales and all(power > 0 for _, power in target.unit.dimension)
        is_aside = is_aside and all(word.kind is not Kind.PERIOD for word in phrase.below)
        if (isinstance(fault, Unconvertible) and not is_aside) or phrase.unclear or not target.currency:
            raise
        doubts.append(
            Fault(
                f"`{unit}` in this label was not taken for the unit of its figures",
                f"check that they are in {target.unit}",
            )
        )
        return None
