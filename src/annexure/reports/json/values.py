"""The JSON form of values, problems and sources, which every command's output shares."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Literal

from typing_extensions import TypedDict

from annexure.analysis.figures import Figure
from annexure.errors import Place, Problem
from annexure.files import Source
from annexure.values.calendar import Month
from annexure.values.collections import Items, Row, Value
from annexure.values.display import decimal_text
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup

# A number is a decimal string in base units. A collection is a list, and a series or a row is an object.
JsonValue = str | bool | list[Any] | dict[str, Any] | None


class PlaceJson(TypedDict):
    """In a data file, `line` and `column` are the row and column of `cell`."""

    file: str | None
    line: int | None
    column: int | None
    sheet: str | None
    cell: str | None
    clause: str | None


class ProblemJson(PlaceJson):
    message: str
    remedy: str | None
    also: list[PlaceJson]
    text: str


class SourceJson(TypedDict):
    path: str
    sha256: str


class Output(TypedDict):
    format: Literal[1]
    warnings: list[ProblemJson]


class ErrorJson(Output):
    """What any command prints in place of its result when the rules or the inputs are at fault."""

    errors: list[ProblemJson]


class FormatJson(ErrorJson):
    changed: list[str]


class WrittenJson(Output):
    """What a command prints when its result is in files."""

    written: list[str]


def written_json(paths: Iterable[object]) -> WrittenJson:
    return {**output(), "written": [str(path) for path in paths]}


def output(warnings: Iterable[Problem] = ()) -> Output:
    return {"format": 1, "warnings": [problem_json(warning, "warning") for warning in warnings]}


def error_json(errors: Iterable[Problem], warnings: Iterable[Problem] = ()) -> ErrorJson:
    return {**output(warnings), "errors": [problem_json(error) for error in errors]}


def format_json(changed: Iterable[str], errors: Iterable[Problem]) -> FormatJson:
    return {**error_json(errors), "changed": list(changed)}


def place_json(place: Place | None) -> PlaceJson:
    known = place or Place("")
    return {
        "file": known.file or None,
        "line": known.line,
        "column": known.column,
        "sheet": known.sheet,
        "cell": known.cell,
        "clause": known.clause,
    }


def problem_json(problem: Problem, severity: str = "error") -> ProblemJson:
    return {
        "message": problem.message,
        **place_json(problem.place),
        "remedy": problem.remedy,
        "also": [place_json(place) for place, _ in problem.also],
        "text": problem.render(severity),
    }


def sources_json(sources: Iterable[Source]) -> list[SourceJson]:
    return [{"path": source.path, "sha256": source.sha256} for source in sources]


def figure_json(figure: Figure | None) -> JsonValue:
    return None if figure is None else value_json(figure.raw)


def value_json(value: Value) -> JsonValue:
    if isinstance(value, bool | str):
        return value
    if isinstance(value, int | Fraction | Inexact):
        return decimal_text(value)
    if isinstance(value, datetime.date | Month):
        return str(value)
    if isinstance(value, Items):
        return [value_json(item) for item in value]
    if isinstance(value, Lookup):
        return {str(index_json(key)): value_json(each) for key, each in value.entries.items()}
    return {name: value_json(each) for name, each in value.fields.items()} if isinstance(value, Row) else None


def index_json(key: Value) -> JsonValue:
    """A row of a table goes by its number."""
    return str(key.number) if isinstance(key, Row) else value_json(key)
