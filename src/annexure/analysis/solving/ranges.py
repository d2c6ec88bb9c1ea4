"""The compliant values of a single input."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from annexure.analysis.solving.problem import (
    Condition,
    Conflict,
    SolvingProblem,
    bounds_conflict,
    conflict_of,
    no_answer,
)
from annexure.engine.backends.crossings import Crossings, changes_of, is_decimal, simplest_between
from annexure.engine.backends.exact import exact_values
from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.collections import as_exact
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, tidy

_MOST_TRIED = 2000
_DIGITS = 15


class Stretch(NamedTuple):
    """Both ends comply. None is no limit."""

    lowest: Exact | None
    highest: Exact | None

    def nearest(self, target: Exact) -> Exact:
        value = target if self.lowest is None else max(target, self.lowest)
        return value if self.highest is None else min(value, self.highest)


class RangeFinder:
    def __init__(self, problem: SolvingProblem) -> None:
        self._problem, self._varied = problem, problem.varied[0]
        self._conditions = [each for each in problem.conditions if type(each.weighing.holds) is Term]
        self._tests = [each.weighing.holds for each in self._conditions if type(each.weighing.holds) is Term]
        self._terms = in_order(self._tests)
        self._verdicts: dict[Exact, list[bool]] = {}
        crossings = Crossings([*self._tests, *problem.graph.assumed], self._varied.start)
        self.is_complete = crossings.is_complete and not problem.assumed
        limits = [bound.limit for bound in self._varied.slot.bounds] + [self._varied.slot.type.labels or ()]
        declared = {as_exact(each) for limit in limits for each in (limit if isinstance(limit, tuple) else [limit])}
        self._points: list[Exact] = sorted({*crossings.points, *declared, self._varied.start})

    def _meets(self, at: Exact) -> list[bool]:
        """Each condition, then the declared bounds."""
        if at not in self._verdicts:
            known, slot = exact_values(self._terms, {self._varied.ref: at}), self._varied.slot
            allowed = slot.admits(at) and at in (slot.type.labels or (at,))
            self._verdicts[at] = [known[test] is True for test in self._tests] + [allowed]
        return self._verdicts[at]

    def stretches(self) -> list[Stretch]:
        if self._problem.assumed and self._varied.slot.type.kind != "number":
            return self._by_trying_each()
        if self._problem.assumed:
            return self._by_checking()
        if self._problem.beyond_reach:
            return []
        found = self._where(lambda at: all(self._meets(at)))
        passes = self._problem.passes
        return [
            each
            for each in found
            if all(
                passes([end])
                for end in (*each, each.nearest(self._varied.start))
                if end is not None and self._on_step(end)
            )
        ]

    def _on_step(self, value: Exact) -> bool:
        return not self._varied.step or not value % self._varied.step

    def _by_checking(self) -> list[Stretch]:
        """Where the input is behind a `find` or an index, only the checker itself can say."""
        varied = self._varied
        passes = cache(lambda at: self._problem.passes([at]))
        steps = [
            varied.size * Fraction(digits, 100) * way for digits in (1, 3, 10, 30, 60, 100, 200, 500) for way in (1, -1)
        ]
        grid = {varied.start, *self._points, *(varied.start + step for step in steps)}
        self._points = sorted({*self._points, *changes_of(passes, grid, 30)})
        return self._where(passes)

    def _by_trying_each(self) -> list[Stretch]:
        """For a whole number that the rules use as an index."""
        varied = self._varied
        labels = [as_exact(label) for label in varied.slot.type.labels or ()]
        low, high = (min(labels), max(labels)) if labels else (varied.limit(">"), varied.limit("<"))
        if low is None or high is None or high - low > _MOST_TRIED:
            raise no_answer(
                f"the rules use {varied.label} as an index, and it has no narrow bounds", "try its values with --set"
            )
        self.is_complete, found = True, list[Stretch]()
        for value in range(math.ceil(low), math.floor(high) + 1):
            if self._problem.passes([value]):
                start = found.pop().lowest if found and found[-1].highest == value - 1 else value
                found.append(Stretch(start, value))
        return found

    def _where(self, holds: Callable[[Exact], bool]) -> list[Stretch]:
        """Nothing changes between two crossings, so one trial settles each gap."""
        points = self._points
        pieces: list[tuple[Exact | None, Exact | None, Exact]] = [(None, points[0], points[0] - 1)]
        for low, high in pairwise(points):
            pieces += [(low, low, low), (low, high, Fraction(low + high, 2))]
        pieces += [(points[-1], points[-1], points[-1]), (points[-1], None, points[-1] + 1)]
        runs: list[list[Exact | None]] = []
        was_in = False
        for start, end, trial in pieces:
            if is_in := holds(trial):
                runs.append([runs.pop()[0] if was_in else start, end])
            was_in = is_in
        return [found for start, end in runs if (found := self._typeable(start, end, holds))]

    def _typeable(self, low: Exact | None, high: Exact | None, holds: Callable[[Exact], bool]) -> Stretch | None:
        """Moves each end inwards, to the step or else to a decimal of 15 digits."""
        ends = []
        for end, way in ((low, 1), (high, -1)):
            if end is not None and (self._varied.step or not (is_decimal(end) and holds(end))):
                end = self._inwards(end, way, holds)
            ends.append(end)
        if all(end is None or holds(end) for end in ends) and (
            ends[0] is None or ends[1] is None or ends[0] <= ends[1]
        ):
            return Stretch(*ends)
        # An equality may be met only by a fraction such as 1/3.
        return Stretch(low, low) if low is not None and low == high and not self._varied.step else None

    def _inwards(self, end: Exact, way: int, holds: Callable[[Exact], bool]) -> Exact:
        """Next to an inexact limit, it takes fewer digits to get clear of what is too close to call."""
        power = magnitude(end) if end else 0
        steps = (
            [self._varied.step]
            if self._varied.step
            else [Fraction(10) ** (power + 1 - n) for n in range(_DIGITS, 3, -1)]
        )
        nearest = [
            tidy(Fraction(way * (math.ceil(way * Fraction(end) / step) + more) * step))
            for step in steps
            for more in (0, 1)
        ]
        return next(filter(holds, nearest), nearest[0])

    def choice(self, stretches: Sequence[Stretch], places: int | None = None) -> Exact:
        """The value that best meets the equalities or, with none, is nearest the present one.

        `places` asks for no more decimals of the declared unit than it takes, from that many.
        """
        start = self._varied.start
        targets = Crossings(self._equalities(), start).points or {start}
        options = [(stretch.nearest(target), target, stretch) for target in targets for stretch in stretches]
        best, _, stretch = min(options, key=lambda option: (abs(option[0] - option[1]), abs(option[0] - start)))
        for step in self._steps_near(best, places):
            count = Fraction(best) / step
            around = [tidy(Fraction(whole * step)) for whole in (math.floor(count), math.ceil(count))]
            for value in sorted(around, key=lambda each: abs(Fraction(each - best))):
                if stretch.nearest(value) == value and self._problem.passes([value]):
                    return value
        return simplest_between(best, best)

    def _equalities(self) -> list[Operand]:
        """Each equality, without its tolerance."""
        sides = [(each.weighing.left, each.weighing.right) for each in self._conditions if _is_equality(each)]
        return [self._problem.graph.compare("=", *pair) for pair in sides if Term in map(type, pair)]

    def _steps_near(self, value: Exact, places: int | None) -> list[Exact]:
        """What to round it to, from coarse to fine."""
        if self._varied.step:
            return [self._varied.step]
        one = self._varied.slot.type.unit.scale
        if places is None:
            places = _DIGITS - 1 - (magnitude(value / one) if value else 0)
        return [one / Fraction(10) ** count for count in range(places, places + 12)]

    def conflicts(self) -> list[Conflict]:
        """A set that cannot all be met, from which none can be spared."""
        if beyond := self._problem.beyond_reach:
            return [conflict_of(each) for each in beyond]
        kept = list(range(len(self._conditions) + 1))
        for spared in kept[::-1]:
            rest = [position for position in kept if position != spared]
            if not self._where(lambda at, rest=rest: all(self._meets(at)[position] for position in rest)):  # type: ignore[misc]
                kept = rest
        return [
            conflict_of(self._conditions[p]) if p < len(self._conditions) else bounds_conflict(self._varied)
            for p in kept
        ]


def _is_equality(condition: Condition) -> bool:
    return condition.weighing.headroom is not None and condition.requirement.is_equality
