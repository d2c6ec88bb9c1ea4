"""The compliant values of a single input."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from annexure.analysis.solving.problem import HAS_A_VALUE, THE_STEP, Conflict, SolvingProblem, no_answer, unmet_among
from annexure.analysis.solving.programme import clamped
from annexure.engine.backends.crossings import Crossings, changes_of, simplest_between
from annexure.engine.backends.exact import exact_value, exact_values
from annexure.engine.exact.requirements import Weighing
from annexure.engine.terms.graph import Term, in_order
from annexure.rulebook.types import is_whole
from annexure.values.collections import Items, as_exact
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, midpoint, round_half_away, tidy
from annexure.values.primitives import Op
from annexure.values.unknown import Unknown

if TYPE_CHECKING:
    from annexure.analysis.solving.proving import Answer, Prover

_MOST_CORRECTIONS = 12
_MOST_RECHECKS, _CHECKED_HALVINGS, _HALVINGS = 2, 30, 64
_MOST_STRETCHES = 20
_MOST_TRIED = 2000
_DIGITS = 15
# As a share of an inexact number, which has 50 digits.
_NOISE = Fraction(1, 10**40)
# An end is moved inwards by no more than this share of its stretch.
_MOST_LOST = Fraction(1, 1000)
_PERCENTS_AWAY = (1, 3, 10, 30, 60, 100, 200, 500, 10_000)
_UNEVEN_SHARE = Fraction(381_967, 10**6)
_BEYOND = Fraction(17, 4)


class Stretch(NamedTuple):
    """Both ends comply. None is no limit."""

    lowest: Exact | None
    highest: Exact | None

    @property
    def width(self) -> Exact | None:
        return None if self.lowest is None or self.highest is None else self.highest - self.lowest

    def nearest(self, target: Exact) -> Exact:
        return clamped(target, self.lowest, self.highest)


class RangeFinder:
    """`is_complete` says that the stretches are proved: all values in them comply, and no others do."""

    def __init__(self, problem: SolvingProblem) -> None:
        self._problem, self._varied = problem, problem.varied[0]
        branches, graph = problem.branches, problem.graph
        self._terms = [in_order([*(c.holds for c in each.conditions), *each.also_needed]) for each in branches]
        self._bounds = in_order(each.holds for each in problem.bounds)
        self._unmet_at: dict[Exact, set[Conflict]] = {}
        turns = [
            term if type(value) in (bool, Unknown) else graph.compare("=", term, value)
            for branch in branches
            for term, value in branch.path.items()
        ]
        every_term = in_order([*turns, *self._bounds, *(term for terms in self._terms for term in terms)])
        self._crossings = crossings = Crossings(every_term, self._varied.start)
        # Where one of these has no value is not a matter of any comparison.
        is_obscure = any(t.op is Op.CALL or (t.op is Op.POWER and type(t.args[1]) is Term) for t in every_term)
        self.is_complete = crossings.is_complete and problem.is_covered and not is_obscure
        self._rests_on_z3 = problem.is_covered and not self.is_complete
        self._points: list[Exact] = sorted({*map(self._as_meant, crossings.points), self._varied.start})
        if is_obscure:
            self._points = self._with_changes(self._complies, self._grid(), _HALVINGS)

    def _as_meant(self, crossing: Exact) -> Exact:
        """The digits of a limit such as `sqrt(3)^2` just miss 3, which the checker may know it to equal."""
        if self._crossings.is_complete or not crossing:
            return crossing
        one = self._varied.one
        short = round_half_away(crossing, one * Fraction(10) ** (magnitude(crossing / one) + 1 - _DIGITS))
        return short if abs(Fraction(short - crossing)) < _NOISE * abs(Fraction(crossing)) else crossing

    @property
    def _has_a_chosen_step(self) -> bool:
        return self._varied.step != (1 if is_whole(self._varied.slot.type) else None)

    def _unmet(self, at: Exact) -> set[Conflict]:
        if at not in self._unmet_at:
            self._unmet_at[at] = self._unmet_by_terms(at)
        return self._unmet_at[at]

    def _unmet_by_terms(self, at: Exact) -> set[Conflict]:
        problem, leaves = self._problem, {self._varied.ref: at}
        if problem.leaves_out([at]):
            self.is_complete = False
            return {HAS_A_VALUE}
        unmet = set(unmet_among(problem.bounds, exact_values(self._bounds, leaves)))
        for branch, terms in zip(problem.branches, self._terms, strict=True):
            if branch.contains(leaves):
                known = exact_values(terms, leaves)
                unmet.update(unmet_among(branch.conditions, known))
                # The checker can settle some of what terms find too close to call.
                verdicts = (known.get(each.holds) for each in branch.conditions)
                if any(type(holds) is Unknown and holds.only_too_close for holds in verdicts):
                    return set(problem.failures_at([at]))
                is_in_doubt = not unmet and any(type(known[term]) is Unknown for term in branch.also_needed)
                return {HAS_A_VALUE} if is_in_doubt and not problem.passes([at]) else unmet
        # If every branch is known, only a close call can leave a value on none of them.
        return unmet or (set(problem.failures_at([at])) if problem.is_covered else {HAS_A_VALUE})

    def _complies(self, at: Exact) -> bool:
        return not self._unmet(at)

    def stretches(self) -> list[Stretch]:
        if not self._problem.is_covered:
            return self._by_trying_each() if is_whole(self._varied.slot.type) else self._by_checking()
        return self.on_known_branches()

    def on_known_branches(self) -> list[Stretch]:
        found = self._proved() if self._rests_on_z3 else self._where(self._complies)
        return self._rechecked(found, lambda at: self._complies(at) and self._passes(at))

    def _passes(self, at: Exact) -> bool:
        step = self._varied.step
        return self._problem.passes([round_half_away(at, step) if step else at])

    def _rechecked(self, found: list[Stretch], holds: Callable[[Exact], bool]) -> list[Stretch]:
        """The checker has the last word. A value that it refuses joins the samples, and no stretch keeps one."""
        for _ in range(_MOST_RECHECKS):
            if not (refused := {at for each in found for at in self._trials_in(each) if not self._passes(at)}):
                return found
            self.is_complete = False
            samples = {*self._points, *refused, 0, self._varied.one, -self._varied.one}
            self._points = self._with_changes(holds, samples, _CHECKED_HALVINGS)
            found = self._where(holds)
        return [part for each in found for part in self._sound_parts(each)]

    def _sound_parts(self, stretch: Stretch) -> list[Stretch]:
        """The whole of it or, if it still has gaps, just the values tried that comply."""
        trials = self._trials_in(stretch)
        passing = set(filter(self._passes, trials))
        return [stretch] if passing.issuperset(trials) else [Stretch(at, at) for at in sorted(passing)]

    def _trials_in(self, stretch: Stretch) -> list[Exact]:
        (low, high), step = stretch, self._varied.step
        near = stretch.nearest(self._varied.start)
        inside = [] if low is None or high is None else [low + (high - low) * _UNEVEN_SHARE]
        if not self.is_complete:
            # No sample may have been taken towards an end that has no limit.
            reach = _BEYOND * max(abs(Fraction(near)), self._varied.size)
            inside += [near + way * reach for way, end in ((-1, low), (1, high)) if end is None]
        trials = (low, high, near, *(stretch.nearest(at // step * step if step else at) for at in inside))
        return [at for at in trials if at is not None and self._varied.is_on_step(at)]

    def _prover(self, keeps_to_steps: bool = True) -> Prover:
        from annexure.analysis.solving.proving import Prover

        return Prover(self._problem, keeps_to_steps)

    def holds_between_steps(self, found: list[Stretch]) -> bool:
        """Whether the values in proved stretches are known to comply off the step too."""
        if not self._has_a_chosen_step:
            return True
        if is_whole(self._varied.slot.type):
            return all(low is not None and low == high for low, high in found)
        if not self._rests_on_z3:
            return True
        prover = self._prover(keeps_to_steps=False)
        return prover.find(prover.is_misplaced(found, [(None, None)])).is_impossible

    def _proved(self) -> list[Stretch]:
        """Z3 looks for a value on the wrong side of sampled stretches. Each that it finds joins the samples."""
        prover, found = self._prover(), self._sampled()
        for _ in range(_MOST_CORRECTIONS):
            answer = prover.find(prover.is_misplaced(found, [self._widened(each) for each in found]))
            self.is_complete = answer.is_impossible
            if answer.point is None or len(found) > _MOST_STRETCHES:
                break
            (at,) = answer.point
            if self._complies(at) == any(each.nearest(at) == at for each in found):
                break
            size = abs(Fraction(at)) or self._varied.size
            around = [at + way * size * Fraction(10) ** power for power in range(-12, 4, 3) for way in (1, -1)]
            place = bisect(self._points, at)
            beside = self._points[max(place - 1, 0) : place + 1]
            self._points = sorted({*self._points, at, *changes_of(self._complies, {*beside, at, *around}, at)})
            found = self._sampled()
        return found

    def _sampled(self) -> list[Stretch]:
        """Halving closes in on an end without landing on it, so the simplest decimal there is tried too."""
        one = self._varied.one
        close = [(a, b) for a, b in pairwise(self._points) if (b - a) * 10**_DIGITS < max(-a, b)]
        self._points = sorted({*self._points, *(tidy(simplest_between(a / one, b / one) * one) for a, b in close)})
        return self._where(self._complies)

    def _widened(self, stretch: Stretch) -> Stretch:
        """By as much as an end may have been moved inwards to make a decimal."""
        if self._varied.step:
            return stretch

        def slack(end: Exact) -> Exact:
            # Twice the last digit, since an end just inside a power of ten was moved by that power's digit.
            last_digit, size, one = Fraction(10) ** (1 - _DIGITS), abs(Fraction(end)), self._varied.one
            # An end at zero was moved by the last digit of one unit.
            usual = size if size == last_digit * one else 2 * last_digit * (size or one)
            return usual if stretch.width is None else min(usual, 2 * _MOST_LOST * stretch.width)

        low, high = stretch
        return Stretch(None if low is None else low - slack(low), None if high is None else high + slack(high))

    def is_at_an_end(self, found: Sequence[Stretch], values: Sequence[Exact]) -> bool:
        """Whether the value is among those given up in moving an end inwards to make a decimal."""
        (at,) = values
        is_near = any(self._widened(each).nearest(at) == at != each.nearest(at) for each in found)
        return is_near or not self._varied.is_on_step(at)

    def _grid(self) -> set[Exact]:
        """The points so far, and a spread around the start."""
        start, size = self._varied.start, self._varied.size
        shares = [Fraction(way * percent, 100) for percent in _PERCENTS_AWAY for way in (1, -1)]
        return {*self._points, *(start + size * share for share in shares)}

    def _with_changes(self, holds: Callable[[Exact], bool], samples: set[Exact], halvings: int) -> list[Exact]:
        """The samples, and points on each side of where `holds` changes.

        Each gap will be judged by its middle, so a middle unlike both its ends has changes to be found too.
        """
        middles = {_between(low, high): (low, high) for low, high in pairwise(sorted(samples))}
        samples = samples | {at for at, (low, high) in middles.items() if holds(low) == holds(high) != holds(at)}
        return sorted(samples | changes_of(holds, samples, self._varied.start, halvings))

    def _by_checking(self) -> list[Stretch]:
        """Where the input is behind a `find` or an index, only the checker itself can say."""
        varied, passes, grid = self._varied, self._passes, self._grid()
        wholes = [at for at in set(map(round, grid)) if passes(at)]
        if wholes[1:] and not any(passes(at + way * _UNEVEN_SHARE / 10**6) for at in wholes for way in (1, -1)):
            message = f"{varied.label} seems to comply only at whole numbers, as an index or a count would"
            raise no_answer(message, "give --step 1")
        self._points = self._with_changes(passes, grid, _CHECKED_HALVINGS)
        return self._rechecked(self._where(passes), passes)

    def _each_value(self) -> list[int]:
        """Of a whole number whose branches could not all be listed."""
        varied = self._varied
        if lists := [bound.limit for bound in varied.bounds if bound.operator == "in" and type(bound.limit) is Items]:
            return sorted(filter(varied.is_on_step, {int(as_exact(each)) for each in lists[0]}))
        low, high = varied.limit(">"), varied.limit("<")
        if low is None or high is None or high - low > _MOST_TRIED:
            reason = "as an index, a date or a `find` needs"
            message = f"each value of {varied.label} must be tried in turn, {reason}, and it has no narrow bounds"
            raise no_answer(message, "try its values with --set")
        return list(filter(varied.is_on_step, range(math.ceil(low), math.floor(high) + 1)))

    def _by_trying_each(self) -> list[Stretch]:
        self.is_complete, found, step = True, list[Stretch](), self._varied.step or 1
        for value in self._each_value():
            if self._problem.passes([value]):
                start = found.pop().lowest if found and found[-1].highest == value - step else value
                found.append(Stretch(start, value))
        return found

    def _pieces(self) -> Iterator[tuple[Exact | None, Exact | None, Exact]]:
        """The crossings and the gaps between them, each with a value to try. Nothing changes within a gap."""
        step = self._varied.step
        # Samples between the steps would only break a stretch at whichever of them happened to be taken.
        is_only_steps = is_whole(self._varied.slot.type) or (step and self._rests_on_z3)
        for low, high in pairwise([None, *self._points, None]):
            if step and (on_step := _step_between(low, high, step)) is not None:
                yield low, high, on_step
            elif not is_only_steps:
                yield low, high, _between(low, high)
            if high is not None and (not is_only_steps or self._varied.is_on_step(high)):
                yield high, high, high

    def _where(self, holds: Callable[[Exact], bool]) -> list[Stretch]:
        runs: list[list[Exact | None]] = []
        was_in = False
        for start, end, trial in self._pieces():
            if is_in := holds(trial):
                runs.append([runs.pop()[0] if was_in else start, end])
            was_in = is_in
        return [found for start, end in runs if (found := self._typeable(start, end, holds))]

    def _typeable(self, low: Exact | None, high: Exact | None, holds: Callable[[Exact], bool]) -> Stretch | None:
        """Moves each end inwards, to the step or else to a decimal of 15 digits, or more in a narrow stretch."""
        ends = []
        for end, way in ((low, 1), (high, -1)):
            if end is not None and (self._varied.step or not (self._varied.is_decimal(end) and holds(end))):
                end = self._inwards(end, way, holds, Stretch(low, high))
            ends.append(end)
        if all(end is None or (holds(end) and Stretch(low, high).nearest(end) == end) for end in ends) and (
            ends[0] is None or ends[1] is None or ends[0] <= ends[1]
        ):
            return Stretch(*ends)
        if low is None or high is None or self._varied.step:
            return None
        # An end is too close to call, or an equality is met only by a fraction such as 1/3.
        inset, well_between = Fraction(high - low, 1000), self._varied.well_between
        inside = list(filter(holds, (low, well_between(low, low + inset), well_between(high - inset, high), high)))
        return Stretch(inside[0], inside[-1]) if inside else None

    def _inwards(self, end: Exact, way: int, holds: Callable[[Exact], bool], stretch: Stretch) -> Exact:
        """Next to an inexact limit, it takes fewer digits to get clear of what is too close to call.

        Zero has no digits of its own, so it goes by the other end of a narrow stretch.
        """
        one = self._varied.one
        size: Exact = abs((stretch.lowest or stretch.highest or one) / one)
        power = magnitude(end / one or min(size, 1))
        digits = max(_DIGITS, power + 1 - magnitude(stretch.width * _MOST_LOST / one)) if stretch.width else _DIGITS
        steps = (
            [self._varied.step]
            if self._varied.step
            else [one * Fraction(10) ** (power + 1 - n) for n in range(digits, 3, -1)]
        )
        nearest = [
            tidy(Fraction(way * (math.ceil(way * Fraction(end) / step) + more) * step))
            for step in steps
            for more in (0, 1)
        ]
        return next(filter(holds, nearest), nearest[0])

    def choice(self, stretches: Sequence[Stretch], places: int | None = None) -> Exact | None:
        """The value nearest the present one, unless another is found that better meets the equalities.

        `places` asks for no more decimals of the declared unit than it takes, from that many.
        """
        start, is_decimal = self._varied.start, self._varied.is_decimal
        typeable = [each for each in stretches if each[0] is None or each[0] != each[1] or is_decimal(each[0])]
        nearest = min((each.nearest(start) for each in typeable or stretches), key=lambda at: abs(Fraction(at - start)))
        equalities = self._tolerant_equalities(nearest)
        tests = [self._problem.graph.compare("=", each.left, each.right) for each in equalities]
        # Some crossings are only poles or corners, so each option is judged by what it leaves unmet.
        targets = [start, *sorted(Crossings(tests, start).points)]
        options = [(each.nearest(target), each) for target in targets for each in typeable or stretches]
        best, stretch = min(options, key=lambda each: (self._tolerance_used(equalities, each[0]), abs(each[0] - start)))
        for step in self._steps_near(best, places):
            count = Fraction(best) / step
            around = [tidy(Fraction(whole * step)) for whole in (math.floor(count), math.ceil(count))]
            for value in sorted(around, key=lambda each: abs(Fraction(each - best))):
                if stretch.nearest(value) == value and self._problem.passes([value]):
                    return value
        ends = [end for each in stretches for end in each if end is not None]
        return next((each for each in (best, *ends) if self._problem.passes([each])), None)

    def _tolerant_equalities(self, at: Exact) -> list[Weighing]:
        """Those that apply at this value."""
        branch, leaves = self._problem.branch_at([at]), {self._varied.ref: at}
        equalities = [each.equality for each in (branch or self._problem.branches[0]).conditions if each.equality]
        moved = [
            each for each in equalities if each.tolerance is not None and Term in map(type, (each.left, each.right))
        ]
        return [each for each in moved if exact_value(each.applies, leaves) is True]

    def _tolerance_used(self, equalities: Sequence[Weighing], at: Exact) -> Exact | float:
        """The shares of their tolerances, added up. It is rounded, so that two irrational roots tie."""
        if equalities and self._problem.leaves_out([at]):
            return math.inf
        total = Fraction(0)
        for each in equalities:
            parts = [exact_value(part, {self._varied.ref: at}) for part in (each.left, each.right, each.tolerance)]
            if Unknown in map(type, parts) or exact_value(each.applies, {self._varied.ref: at}) is not True:
                return math.inf
            left, right, tolerance = map(midpoint, parts)
            total += abs(Fraction(left - right) / (tolerance or 1))
        return round(total, _DIGITS)

    def _steps_near(self, value: Exact, places: int | None) -> list[Exact]:
        """What to round it to, from coarse to fine."""
        if self._varied.step:
            return [self._varied.step]
        one = self._varied.one
        if places is None:
            places = _DIGITS - 1 - (magnitude(value / one) if value else 0)
        return [one / Fraction(10) ** count for count in range(places, places + 12)]

    @cached_property
    def _among_irrationals(self) -> Answer | None:
        """No fraction lands on a root of `x^2 = 2`, so Z3 is asked whether the rules hold there."""
        if self._varied.step or not self.is_complete or not self._crossings.has_irrational:
            return None
        prover = self._prover()
        return prover.find(prover.complies(), prover.has_all_that_is_needed())

    @property
    def needs_an_irrational(self) -> bool:
        """Where no fraction complies: whether some other number would."""
        return bool(self._among_irrationals and self._among_irrationals.point)

    def conflicts(self) -> list[Conflict]:
        """Where it is proved that nothing complies: a set that cannot all be met, from which none can be spared."""
        problem = self._problem
        if not self.is_complete or self.needs_an_irrational:
            return []
        if self._rests_on_z3 or (self._among_irrationals and self._among_irrationals.is_impossible):
            return self._prover().conflicts()
        if not problem.is_covered:
            failures = [problem.failures_at([value]) for value in self._each_value()]
            kept = _fewest(list(dict.fromkeys(each for failed in failures for each in failed)), [*map(set, failures)])
            return [*dict.fromkeys([*kept, self._varied.bounds_source]), *[THE_STEP] * self._has_a_chosen_step]
        conditions = [*(each for branch in problem.branches for each in branch.conditions), *problem.bounds]
        unmet = [(trial, self._unmet(trial)) for _, _, trial in self._pieces()]
        sources = dict.fromkeys([*(each.source for each in conditions), HAS_A_VALUE])
        kept = [source for source in sources if any(source in failed for _, failed in unmet)]
        kept = _fewest(kept, [failed for trial, failed in unmet if self._varied.is_on_step(trial)])
        trials = [*self._points, *(_between(*ends) for ends in pairwise([None, *self._points, None]))]
        if is_whole(self._varied.slot.type):
            trials = [whole for trial in trials for whole in (math.floor(trial), math.ceil(trial))]
        is_met_between = self._has_a_chosen_step and any(self._unmet(trial).isdisjoint(kept) for trial in trials)
        return [*kept, THE_STEP] if is_met_between else kept


def _fewest(sources: list[Conflict], failures: Sequence[set[Conflict]]) -> list[Conflict]:
    """Spares each that it can, so long as every set of failures still has one of those left."""
    kept = set(sources)
    for spared in sources[::-1]:
        kept.remove(spared)
        if any(spared in failed and failed.isdisjoint(kept) for failed in failures):
            kept.add(spared)
    return [source for source in sources if source in kept]


def _between(low: Exact | None, high: Exact | None) -> Exact:
    if low is None or high is None:
        return (high or 0) - 1 if low is None else low + 1
    return Fraction(low + high, 2)


def _step_between(low: Exact | None, high: Exact | None, step: Exact) -> Exact | None:
    count = math.ceil(Fraction(high or 0) / step) - 1 if low is None else low // step + 1
    return tidy(Fraction(count * step)) if high is None or count * step < high else None
