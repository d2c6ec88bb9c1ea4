"""What a batch of scenarios comes to."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from annexure.analysis.solving.problem import Conflict

PASS, FAIL, UNDECIDED = 0, 1, 2
VERDICTS = ("pass", "fail", "undecided")


class Outcomes(Mapping[str, Any]):
    """An array for each expression, then `verdict` and `reason`. `complies` is the quick way to the verdicts.

    A figure that has no value is NaN, and a condition is 1 or 0.
    """

    def __init__(self, expressions: Sequence[str], count: int) -> None:
        self.figures = {expression: np.empty(count) for expression in expressions}
        self.codes = np.empty(count, dtype=np.int8)
        self.reasons: dict[str, list[Any]] = {}
        # For each requirement: in how many scenarios it is breached, and in how many it alone is.
        self.breaches: dict[Conflict, list[int]] = {}
        self.redone_exactly = 0

    @property
    def complies(self) -> Any:
        return self.codes == PASS

    @cached_property
    def _words(self) -> dict[str, Any]:
        reasons = np.full(len(self.codes), "", dtype=object)
        for reason, places in self.reasons.items():
            for rows in places:
                reasons[rows] = reason
        return {"verdict": np.array(VERDICTS, dtype=object)[self.codes], "reason": reasons}

    def __getitem__(self, name: str) -> Any:
        return self.figures[name] if name in self.figures else self._words[name]

    def __iter__(self) -> Iterator[str]:
        return iter((*self.figures, "verdict", "reason"))

    def __len__(self) -> int:
        return len(self.figures) + 2

    def give_up(self, rows: Any, reason: str) -> None:
        self.codes[rows] = UNDECIDED
        self.explain(rows, reason)
        for values in self.figures.values():
            values[rows] = np.nan

    def explain(self, rows: Any, reason: str) -> None:
        self.reasons.setdefault(reason, []).append(rows)

    def count_breach(self, requirement: Conflict, breached: Any, alone: Any) -> None:
        if breached:
            counts = self.breaches.setdefault(requirement, [0, 0])
            counts[0] += int(breached)
            counts[1] += int(alone)
