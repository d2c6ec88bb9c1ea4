"""Columns that give each row's scale as a power of ten, as a statistical office's `UNIT_MULT` does."""

from __future__ import annotations

import re
from collections.abc import Sequence

from annexure.inputs.cells.cell import Cell, is_blank
from annexure.inputs.sheets.figures import Statement
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.inputs.wording.lexicon import SCALES
from annexure.inputs.wording.phrases import read_phrase
from annexure.values.labels import fold

_HEADINGS = re.compile(
    r"(?:unit mult(?:iplier)?|power ?code(?: code)?|scalar (?:id|factor)|magni?tude)(?: unit (?:of )?multiplier)?"
)
_BY_POWER = {"0": "", "3": "thousand", "6": "million", "9": "billion"}
_AS_POWER = {"1000": "3", "1000000": "6", "1000000000": "9"}


def is_scale_column(header: object) -> bool:
    return isinstance(header, str) and _HEADINGS.fullmatch(heading(header)) is not None


def may_be_scale_heading(name: str) -> bool:
    """Such a column may as well hold a loss factor or a rating."""
    return re.fullmatch(r"(?:unit (?:of )?)?(?:multiplier|mult|scale|scaling|scalar)(?: factor)?", name) is not None


def series_scale(sheet: Sheet, rows: Sequence[int], column: int) -> Statement | None:
    """From a row of a series' headings, such as `Multiplier: 1000`."""
    for row in rows:
        lead = sheet.lead(row)
        is_scale = is_scale_column(lead) or may_be_scale_heading(heading(str(lead)))
        if is_scale and str(sheet.grid.at(row, column)) != "1" and (word := _scale_word(sheet, row, column)):
            return Statement(word, (row, column), "unit")
    return None


def with_scale(
    sheet: Sheet, row: int, columns: Sequence[int], units: list[Statement], has_unit: bool
) -> list[Statement]:
    """The row's own statements, each made whole by its scale. A figure that `has_unit` keeps the currency beside it."""
    words = {_scale_word(sheet, row, column) for column in columns}
    if len(words) > 1:
        raise sheet.refusal("this row states two different scales", "mend one", row, columns[0])
    if not (word := words.pop()):
        return units
    kept = [each for each in units if each.role != "unit"]
    whole = [scaled(each, word) for each in units if each.role == "unit" and has_unit]
    return (whole or [Statement(word, (row, columns[0]), "unit")]) + kept


def scaled(unit: Statement, word: str) -> Statement:
    has_scale = [int(scale.meaning) for scale in read_phrase(unit.text, frozenset()).scales] == [SCALES[word]]
    return unit if has_scale else unit._replace(text=f"{unit.text} {word}")


def _scale_word(sheet: Sheet, row: int, column: int) -> str:
    value = sheet.grid.at(row, column)
    text = "0" if is_blank(value) else fold(Cell(value).written).partition(":")[0]
    text = _AS_POWER.get(text.replace(",", ""), text)
    if text in SCALES and not text.isdigit():
        return next(word for word in _BY_POWER.values() if SCALES.get(word) == SCALES[text])
    if text in ("unit", "units", "ones"):
        return ""
    if text not in _BY_POWER:
        message = f"`{text[:30]}` is not a power of ten that Annexure knows"
        raise sheet.refusal(
            message, "give the figures in units, thousands, millions or billions: 0, 3, 6 or 9", row, column
        )
    return _BY_POWER[text]
