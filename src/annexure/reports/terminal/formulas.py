"""The terminal layout of `formula`."""

from __future__ import annotations

from typing import Any

import sympy

from annexure.analysis.formula import FormulaResult, Slope
from annexure.reports.terminal.page import Screen

_DIGITS = 10


def _text(formula: Any) -> str:
    """In decimals, since a case's figures make fractions of many digits."""
    if formula is None:
        return "(cannot be written out)"
    powers = {power.exp for power in formula.atoms(sympy.Pow) if power.exp.is_Rational and power.exp.q < 100}
    long = (each for each in formula.atoms(sympy.Rational, sympy.Float) - powers if not each.is_Integer)
    text: str = sympy.sstr(formula.xreplace({each: sympy.Float(each, _DIGITS) for each in long}), full_prec=False)
    return text


def _show_slope(page: Screen, result: FormulaResult, slope: Slope) -> None:
    page.heading(f"Slope of {result.subject} in {slope.input}")
    page.paragraph(_text(slope.formula), "  ")
    if slope.worth is None:
        page.paragraph("It has no slope at this case's values.", "  ")
    else:
        page.paragraph(
            f"At this case's values it changes by {slope.worth} for each {slope.step} of {slope.input}.", "  "
        )
    if slope.unrounded is not None:
        page.paragraph(f"Rounding makes it move in steps. With all rounding left out, that is {slope.unrounded}.", "  ")
    if slope.is_corner:
        page.paragraph("The case is exactly on a boundary in this formula, so a rise and a fall may differ.", "  ")


def show_formula(page: Screen, result: FormulaResult) -> None:
    page.paragraph(_text(result.formula), f"{result.expression} = ", "  ")
    page.paragraph(f"At this case's values that is {result.figure}.")
    page.paragraph(
        f"Formulas are in base units, so 2.5% is 0.025, and to {_DIGITS} digits. --json has them exactly.", style="dim"
    )
    for slope in result.slopes:
        _show_slope(page, result, slope)
