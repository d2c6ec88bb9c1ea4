"""What `annexure map` found, apart from how it is laid out."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from annexure.errors import Place, Problem
from annexure.rulebook.model import Rulebook


class Entry(NamedTuple):
    """One entry of a case: `name` under `[files]` or `[expect]`, and its `FileOptions`, with the path as given."""

    name: str
    options: dict[str, Any]


class Preview(NamedTuple):
    """A value as the reader gave it."""

    reference: str
    shown: str
    place: Place


@dataclass(frozen=True)
class Placed:
    """An input, or a figure of the business's own, with the entries that read it. `checks` are what was assumed."""

    name: str
    is_expectation: bool
    entries: tuple[Entry, ...]
    reason: str
    checks: tuple[str, ...]
    count: int
    first: tuple[Preview, ...]
    warnings: tuple[Problem, ...]


class Choice(NamedTuple):
    """Entries that might read an input, for a person to take or leave. If it `is_refused`, they need mending first."""

    about: str
    entries: tuple[Entry, ...]
    is_refused: bool = False


@dataclass(frozen=True)
class Unplaced:
    """`suggestion` is a value to type in, which the files hint at but do not give."""

    name: str
    reason: str
    choices: tuple[Choice, ...] = ()
    suggestion: int | str | None = None


class Unused(NamedTuple):
    """Figures that nothing reads. `cells` is empty where a sheet was not looked at."""

    file: str
    sheet: str | None
    cells: str
    about: str


@dataclass(frozen=True)
class Proposal:
    """`unread` quotes, for each sheet, the words round the figures that nothing reads."""

    rulebook: Rulebook
    placed: tuple[Placed, ...]
    unplaced: tuple[Unplaced, ...]
    unused: tuple[Unused, ...]
    warnings: tuple[Problem, ...]
    unread: tuple[str, ...]
