"""Says what an override put in place of what. A shell may change a figure on its way, as bash does `$13.21`."""

from __future__ import annotations

from annexure.errors import Fault
from annexure.inputs.cells.cell import Cell
from annexure.inputs.cells.conversion import Converter
from annexure.rulebook.model import Input, Rulebook
from annexure.rulebook.nodes import Literal
from annexure.values.collections import Key, Value
from annexure.values.display import show
from annexure.values.writing import as_written


def shown_as_read(rulebook: Rulebook, entry: Input, key: Key, value: Value) -> str:
    unit, kind = rulebook.unit_shown(entry, entry.value, key), entry.value.type.kind
    return as_written(value, unit, kind) if kind == "financial_year" else show(value, unit, 15)


def override_in_words(rulebook: Rulebook, entry: Input, key: Key, old: Cell | None, new: Cell) -> str:
    """`$3.21/GJ, in place of $13.21/GJ`: each as it is read, and not as it was typed."""

    def shown(cell: Cell) -> str | None:
        try:
            # A converter of its own, so that the value replaced leaves no warning on the case.
            value = Converter(rulebook).value(cell, entry.value)
        except Fault:
            return cell.written
        return None if value is None else shown_as_read(rulebook, entry, key, value)

    now, was = shown(new) or "no value", shown(old) if old else None
    if was is None and isinstance(entry.default, Literal):
        was = f"the default of {shown_as_read(rulebook, entry, key, entry.default.value)}"
    elif was is None and entry.default is not None:
        was = "the rulebook's default"
    return f"{now}, in place of {was}" if was else f"{now}, where the case gave no value"
