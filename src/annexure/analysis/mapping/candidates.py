"""Something in a file that might fill an input, before the reader has tried it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from annexure.analysis.mapping.results import Entry
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.words import Match
from annexure.inputs.formats.grid import Grid


class Support(Enum):
    """Whether the sheet's words are enough to place it."""

    ENOUGH = auto()
    IF_UNIT_IS_STATED = auto()
    TOO_LITTLE = auto()


class Way(NamedTuple):
    """One way to read it, with what that assumes."""

    entries: tuple[Entry, ...]
    checks: tuple[str, ...] = ()
    must_state_unit: bool = False


@dataclass(eq=False)
class Candidate:
    """Its figures are where `rows` cross `columns`. `ways` are to be tried in turn, and are only made if needed."""

    wanted: Wanted
    grid: Grid
    rows: Sequence[int]
    columns: Sequence[int]
    about: str
    reason: str
    score: float
    support: Support
    ways: Callable[[], list[Way]]
    words: Match = field(default_factory=Match)
    # Words such as `draft` that the sheet has for it, and the rulebook does not.
    qualifiers: tuple[str, ...] = ()
    # Any other words about it that the rulebook lacks. They do not count against it, and are only sought if it wins.
    unexplained: Callable[[], list[str]] = list

    def overlaps(self, other: Candidate) -> bool:
        if self.grid is not other.grid or self.rows[0] > other.rows[-1] or other.rows[0] > self.rows[-1]:
            return False
        return not set(self.columns).isdisjoint(other.columns) and not set(self.rows).isdisjoint(other.rows)


def located(path: str, grid: Grid) -> dict[str, Any]:
    """The options that every entry starts with."""
    return {"path": path} | ({"sheet": grid.origin.sheet} if grid.origin.sheet else {})


def whereabouts(grid: Grid, cells: str) -> str:
    sheet = f", sheet {grid.origin.sheet}" if grid.origin.sheet else ""
    return f"{grid.origin.name}{sheet}, {cells}"
