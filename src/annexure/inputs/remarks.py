"""Titles and notes that speak of a unit. They may be about other figures, so their unit is never applied."""

from __future__ import annotations

import re
from fractions import Fraction

from annexure.errors import Fault, Problem
from annexure.inputs.numerals import looks_numeric
from annexure.inputs.sheets import NOTE, UNIT_HEADINGS, Sheet, heading
from annexure.inputs.unit_wording import UnknownUnit, stated_factor, unit_parts
from annexure.rulebook.model import Slot

_HINT = re.compile(r"[$€£¥¢(\[]|\b000|\bx ?10|thousand|illion|cents|dollars|\bin |AUD|\b[kmgtp](?:j|wh?)\b", re.I)
# "Includes $5 million of grants" gives an amount; `$2015 million` and `$000` give a unit.
_AMOUNT = re.compile(
    r"(?:\$ ?|(?<![\w,.'-]))(?!000|(?:19|20)\d\d[km]?\b|1,?000s?\b(?![,.]\d))\d[\d,.]*"
    r"(?: ?(?:[km]|mn|bn|thousand|[mb]illion|cents|[kmgtp](?:j|wh?))\b)?(?: dollars)?",
    re.I,
)
_ABOUT_FIGURES = re.compile(r"(?:^|\b(?:figures|amounts|values|numbers|are|expressed|stated) )in ", re.I)


def check_remarks(sheet: Sheet, slot: Slot, factor: Fraction | None, top: int, header_rows: set[int]) -> None:
    """`factor` is what the header states, if anything. The rows above `top` are titles."""
    unit = slot.type.unit
    known = {value for row in header_rows for value in sheet.rows[row]}
    if sheet.remarks is None:
        inputs = sheet.gathering.rulebook.inputs.values()
        is_list = any(entry.value is slot and not entry.indices for entry in inputs)
        sheet.remarks = _remarks(sheet, top, is_list)
    for text, (row, column) in sheet.remarks.items():
        if text in known or not _differs(sheet, text, slot, unit.scale if factor is None else factor):
            continue
        stated = f"the {slot.type} that `{slot.name}` is declared in" if factor is None else "the header"
        message = f"this {'title' if row < top else 'note'} speaks of another unit than {stated}"
        remedy = "put the unit in the column's header, or add `unit = …` beside the file's path in the case"
        # A header's bare `$` may only name the currency; one with a scale is the better witness.
        if factor in (None, 1):
            raise sheet.refusal(message, remedy, row, column)
        warning = Problem(f"{message}, which was followed", sheet.place(row, column), "check which is right")
        if warning not in sheet.gathering.warnings:
            sheet.gathering.warnings.append(warning)


def _differs(sheet: Sheet, text: str, slot: Slot, factor: Fraction) -> bool:
    unit = slot.type.unit
    # One note may give several units, as in "prices in $/GJ; revenue in $m".
    for clause in re.split(r"[;.] |,? and ", _AMOUNT.sub(" ", text[:2000])):
        parts = [part for part in unit_parts(clause, unit, sheet.units) if len(part) > 1 or not part.isalpha()]
        try:
            found = stated_factor(parts, unit, sheet.units)
        except UnknownUnit:
            return True
        except Fault:
            continue
        # "Real 2015 dollars" gives the basis of the prices, whatever their scale.
        if found not in (None, factor) and not (found == 1 and re.search(r"real|nominal|\d{4}", text, re.I)):
            return True
    return False


def _remarks(sheet: Sheet, top: int, is_list: bool) -> dict[str, tuple[int, int]]:
    """Each text that might state a unit, where it first stands outside the data. In a list, rows are other inputs."""
    texts = {
        value
        for row in sheet.rows
        for value in row
        if type(value) is str and (" " in value or not value[-1].isdigit() or value.endswith("000"))
    }
    texts = {text for text in texts if _HINT.search(text) and not (looks_numeric(text) and text.strip("$'0s"))}
    inputs = {heading(name) for name in sheet.gathering.rulebook.inputs}
    found: dict[str, tuple[int, int]] = {}
    for number, row in enumerate(sheet.rows if texts else ()):
        if texts.isdisjoint(row):
            continue
        lead = next(value for value in row if value is not None)
        has_figures = any(looks_numeric(value) for value in row if value not in texts)
        is_note = number < top or (isinstance(lead, str) and (NOTE.match(lead) or heading(lead) in UNIT_HEADINGS))
        for column, text in enumerate(row):
            if text in texts:
                # A row of a list that nobody filled in is no note.
                stands_alone = text is lead and not has_figures and not (is_list and heading(text) in inputs)
                if is_note or stands_alone or (not is_list and _ABOUT_FIGURES.search(text)):
                    found.setdefault(text, (number, column))
    return found
