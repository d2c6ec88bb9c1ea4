"""How much work a comparison may do. It is counted in steps, so that two machines give the same answer."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NoReturn, TypeVar

Result = TypeVar("Result")

SECONDS = 30.0
# A step is about that of the exact evaluator. A slow machine takes this many in well under a second.
_STEPS_A_SECOND = 60_000


class OutOfWork(Exception):
    """Raised only by `Effort`, so it never lands inside a library or an import."""


class Effort:
    """The clock is a backstop, for a machine so slow that `seconds` pass before the steps are spent."""

    def __init__(self, seconds: float) -> None:
        self._scale = seconds / SECONDS
        self._left = seconds * _STEPS_A_SECOND
        self._ends = time.monotonic() + seconds
        self._allowed, self._is_owed = 0.0, False
        self.ran_out_of_time = False

    @property
    def seconds_left(self) -> float:
        return self._ends - time.monotonic()

    def spend(self, steps: float) -> None:
        self._left -= steps
        self._allowed -= steps
        if self._allowed < 0:
            raise OutOfWork
        if not self._is_owed and self.seconds_left < 0:
            self.time_is_up()

    def time_is_up(self) -> NoReturn:
        self.ran_out_of_time = True
        raise OutOfWork

    def attempt(self, share: float, work: Callable[[], Result], is_owed: bool = False) -> Result | None:
        """The result, or None if it needs more than its `share`, in seconds out of the usual 30.

        Work that `is_owed`, such as the trial of a claim, has its share however much has been spent.
        """
        steps = share * _STEPS_A_SECOND
        self._allowed, self._is_owed = steps if is_owed else min(steps * self._scale, self._left), is_owed
        try:
            self.spend(1)
            return work()
        except (OutOfWork, RecursionError):
            return None

    @property
    def share_left(self) -> float:
        """In seconds out of the usual 30."""
        return self._left / (_STEPS_A_SECOND * self._scale) if self._scale else 0

    @contextmanager
    def aside(self) -> Iterator[None]:
        """For work that limits itself, and must not be cut short. It still counts towards the whole."""
        outer = self._allowed, self._is_owed
        self._allowed, self._is_owed = math.inf, True
        try:
            yield
        finally:
            self._allowed, self._is_owed = outer


class Allowance:
    """A part of the whole effort, which several attempts draw on until it is gone."""

    def __init__(self, effort: Effort, share: float) -> None:
        self._effort, self._share = effort, share

    def attempt(self, share: float, work: Callable[[], Result]) -> Result | None:
        before = self._effort.share_left
        result = self._effort.attempt(min(share, self._share), work)
        self._share -= before - self._effort.share_left
        return result
