"""Tells a table's figures from the other things in a sheet that are written in digits."""

from __future__ import annotations

from typing import Any

from annexure.inputs.cells.cell import Marked
from annexure.inputs.cells.numerals import is_scale_in_noughts, looks_numeric
from annexure.inputs.cells.periods import frequency_of


def is_amount(value: Any) -> bool:
    """A figure, as opposed to a year, a date, a flag or the unit `$000`."""
    if not looks_numeric(value) or isinstance(value, bool) or is_scale_in_noughts(value) or hasattr(value, "year"):
        return False
    return isinstance(value, Marked) or frequency_of(value) != "year"
