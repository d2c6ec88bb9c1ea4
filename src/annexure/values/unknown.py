"""The value of something that could not be worked out. It flows onward, so one run finds every cause."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, final

from annexure.errors import Fault, OverLimit, Problem, TooClose

_MOST_CAUSES = 1000


@dataclass(frozen=True)
class Cause:
    """Why a value is unknown. For a missing input, `name` is the input and `wanted` the entry of it."""

    kind: Literal["missing", "fault", "close"]
    problem: Problem
    name: str = ""
    wanted: str = ""


@final
class Unknown:
    __slots__ = ("causes",)

    def __init__(self, *causes: Cause) -> None:
        self.causes = causes

    @staticmethod
    def of(fault: Fault) -> Unknown:
        """With no place. A number too long to hold says nothing of whether a requirement is met."""
        return Unknown(Cause("close" if isinstance(fault, TooClose | OverLimit) else "fault", fault.at(None)))

    @property
    def only_too_close(self) -> bool:
        return all(cause.kind == "close" for cause in self.causes)

    def __repr__(self) -> str:
        return f"Unknown({'; '.join(cause.problem.message for cause in self.causes)})"


def unknown_among(values: Iterable[object]) -> Unknown | None:
    """All the causes among `values` as one, or None if every value is known."""
    found = [value for value in values if type(value) is Unknown]
    if len(found) < 2:
        return found[0] if found else None
    causes: dict[tuple[str, object], Cause] = {}
    for value in dict.fromkeys(found):
        for cause in value.causes:
            causes.setdefault((cause.kind, cause.wanted or cause.problem), cause)
        if len(causes) >= _MOST_CAUSES and any(kind != "close" for kind, _ in causes):
            break
    return Unknown(*causes.values())
