"""What a result rests on besides its files. With another version of either, the same case may give another answer."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from typing import NamedTuple

from annexure.engine.evaluator import Evaluator
from annexure.rulebook import nodes
from annexure.rulebook.model import Rulebook
from annexure.values.calendar import public_holidays


class Holiday(NamedTuple):
    date: datetime.date
    name: str


@dataclass(frozen=True)
class Calendar:
    """`version` is that of the `holidays` package. `skipped` has the holidays passed over, for each region asked."""

    version: str
    skipped: dict[str, list[Holiday]]


def calendar_of(*runs: Evaluator) -> Calendar | None:
    """None if none of them counted business days."""
    regions = sorted({region for run in runs for region in run.holidays})
    if not regions:
        return None
    skipped = {}
    for region in regions:
        days = sorted({day for run in runs for day in run.holidays.get(region, ())})
        skipped[region] = [Holiday(day, public_holidays(region)[day]) for day in days]
    return Calendar(_version(), skipped)


def calendar_under(*rulebooks: Rulebook) -> Calendar | None:
    """For many runs, each with holidays of its own. None if no formula counts business days."""
    formulas = (formula for book in rulebooks for entry in book.declared.values() for formula in entry.formulas())
    parts = (part for formula in formulas for part in nodes.walk(formula))
    if any(isinstance(part, nodes.BuiltinCall) and part.tag == "business_days" for part in parts):
        return Calendar(_version(), {})
    return None


def _version() -> str:
    from importlib.metadata import version

    return version("holidays")
