"""The Pydantic model of a rulebook's inputs, generated from its `input` statements."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainValidator, ValidationInfo, WithJsonSchema, create_model
from typing_extensions import TypedDict

from annexure.errors import Fault
from annexure.inputs.cells.cell import Cell
from annexure.inputs.cells.conversion import Converter
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.rulebook.types import INTEGER
from annexure.values.collections import Value, as_exact

_JSON_TYPES: dict[str, str | list[str]] = {
    "flag": ["boolean", "string"],
    "date": "string",
    "month": "string",
    "quarter": "string",
    "text": ["string", "number"],
    **{kind: ["integer", "string"] for kind in ("integer", "year", "financial_year")},
}


class Refused(ValueError):
    """Carries a problem out through Pydantic's `ValidationError`."""

    def __init__(self, fault: Fault, cell: Cell) -> None:
        super().__init__(fault.message)
        self.fault, self.problem = fault, fault.at(cell.place)


def _validator(rulebook: Rulebook, slot: Slot, is_key: bool) -> Callable[[Any, ValidationInfo], Value]:
    is_whole = slot.type == INTEGER and not slot.bounds

    def validate(given: Any, info: ValidationInfo) -> Value:
        if is_whole and type(given) is int:
            return given
        if is_key and slot.type.unit.scale != 1:
            # It was read as it was gathered, and a second reading would convert its unit again.
            return as_exact(given)
        cell = given if isinstance(given, Cell) else Cell(given)
        try:
            return (info.context or Converter(rulebook)).value(cell, slot)
        except Fault as fault:
            raise Refused(fault, cell) from None

    return validate


def _json_schema(slot: Slot) -> dict[str, Any]:
    kind = slot.type
    if kind.labels:
        return {"enum": list(kind.labels)}
    if kind.unit.is_rate:
        schema: dict[str, Any] = {"anyOf": [{"type": "string"}, {"const": 0}]}
    else:
        schema = {"type": _JSON_TYPES.get(kind.kind, ["number", "string"])}
        words = {">": "exclusiveMinimum", ">=": "minimum", "<": "exclusiveMaximum", "<=": "maximum"}
        for operator, limit in slot.bounds if kind.family == "number" else ():
            if operator in words:
                shown = as_exact(limit) / kind.unit.scale
                schema[words[operator]] = int(shown) if shown.denominator == 1 else float(shown)
    return schema | {"x-type": slot.type_text}


def _annotation(rulebook: Rulebook, slot: Slot, is_key: bool = False) -> Any:
    schema = _json_schema(slot)
    if is_key:
        schema = {"type": "string"} | ({"enum": [str(label) for label in schema["enum"]]} if "enum" in schema else {})
    return Annotated[Any, PlainValidator(_validator(rulebook, slot, is_key)), WithJsonSchema(schema)]


def _model(title: str, fields: list[tuple[str, Any, str]]) -> type[BaseModel]:
    # A drafter's name may be Greek, or one of Pydantic's own, so it is only ever an alias.
    definitions: dict[str, Any] = {
        f"field_{position}": (annotation, Field(None, alias=name, title=name, description=description or None))
        for position, (name, annotation, description) in enumerate(fields)
    }
    return create_model("Inputs", __config__=ConfigDict(extra="forbid", title=title), **definitions)


def _input_annotation(rulebook: Rulebook, entry: Input) -> Any:
    if entry.columns:
        fields = {slot.name: _annotation(rulebook, slot) for slot in entry.columns}
        return list[TypedDict(entry.name, fields, total=False)]  # type: ignore[misc,operator]
    annotation = _annotation(rulebook, entry.value)
    for index in reversed(entry.indices):
        annotation = dict[_annotation(rulebook, index, is_key=True), annotation]  # type: ignore[misc]
    return annotation


def input_model(rulebook: Rulebook) -> type[BaseModel]:
    """Every field may be left out, since only what a formula needs is asked for."""
    if BaseModel not in rulebook.derived:
        fields = [
            (name, _input_annotation(rulebook, entry), entry.description) for name, entry in rulebook.inputs.items()
        ]
        rulebook.derived[BaseModel] = _model(f"Inputs of {rulebook.title}", fields)
    model: type[BaseModel] = rulebook.derived[BaseModel]
    return model
