"""The JSON of `formula`."""

from typing import Any

from typing_extensions import TypedDict

from annexure.analysis.formula import FormulaResult, Slope
from annexure.reports.json.results import CaseOutput, case_output
from annexure.reports.json.values import JsonValue, figure_json, output


class SlopeJson(TypedDict):
    """`slope` is at the case's values, in base units. At a `corner` it may differ on the two sides."""

    input: str
    formula: str | None
    slope: JsonValue
    corner: bool


class FormulaJson(CaseOutput):
    """A formula is exact and in base units, or else null. A requirement's slopes are those of its headroom."""

    expression: str
    formula: str | None
    value: JsonValue
    slopes: list[SlopeJson]


def _text(formula: Any) -> str | None:
    return None if formula is None else str(formula)


def _slope(slope: Slope) -> SlopeJson:
    return {
        "input": slope.input,
        "formula": _text(slope.formula),
        "slope": figure_json(slope.rate),
        "corner": slope.is_corner,
    }


def formula_json(result: FormulaResult) -> FormulaJson:
    return {
        **case_output(result.case, output(result.warnings)),
        "expression": result.expression,
        "formula": _text(result.formula),
        "value": figure_json(result.figure),
        "slopes": [_slope(each) for each in result.slopes],
    }
