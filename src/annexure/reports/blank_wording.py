"""How a blank case and its workbook spell keys, types and units."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from itertools import islice, product

from annexure.analysis.figures import Figure
from annexure.errors import Fault
from annexure.rulebook.model import Rulebook, Slot, UnitDefinition
from annexure.values.calendar import MONTHS, Month
from annexure.values.collections import Value
from annexure.values.units import Unit

_EXAMPLES = {
    "year": "2016",
    "financial_year": '"2015-16"',
    "quarter": '"2015-09"',
    "month": '"2015-09"',
    "date": "2015-09-30",
    "flag": "true",
    "text": '"text"',
    "integer": "1",
}
_MOST_MEASURES = 30


def has_example(slot: Slot) -> bool:
    return slot.type.kind in _EXAMPLES


def example(slot: Slot) -> str:
    """A value of this type, as TOML."""
    if slot.type.labels:
        return json.dumps(slot.type.labels[0], ensure_ascii=False)
    return f'"2.5{slot.type.unit.label}"' if slot.type.unit.is_rate else _EXAMPLES.get(slot.type.kind, "1.5")


def without_controls(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f\ufffe\uffff]", " ", text)


def key_text(slot: Slot, part: Value) -> str:
    """One part of a key, as a person would type it."""
    if isinstance(part, Month):
        return f"{MONTHS[part.month - 1]} {part.year}"
    if slot.type.kind == "financial_year" and type(part) is int:
        return f"{part - 1}-{part % 100:02}"
    return Figure(part, slot.type.unit).written or ""


def type_text(rulebook: Rulebook, text: str) -> str:
    """The name of a unit with a measure for each key means nothing to the reader, so it gives way to `unit`."""
    varying = {name for name, named in rulebook.units.items() if named.varies}
    return re.sub(r'"[^"]*"|\w+', lambda word: "unit" if word[0] in varying else word[0], text)


def measures_of(rulebook: Rulebook, slot: Slot) -> list[str]:
    """The units that its figures can be in, where that goes by their keys. Otherwise none."""
    choices: dict[str, list[Unit]] = {}
    for named, _ in slot.type.unit.powers:
        declared = rulebook.declared.get(named.name)
        if isinstance(declared, UnitDefinition) and declared.measures:
            found: dict[Unit, None] = {}
            for key in declared.measures.sample_keys():
                with suppress(Fault):
                    found[declared.measures.of(key)] = None
            choices[named.name] = list(found)
    if not choices:
        return []
    units = (slot.type.unit.measured(dict(zip(choices, each, strict=True))) for each in product(*choices.values()))
    return list(dict.fromkeys(unit.label for unit in islice(units, _MOST_MEASURES)))
