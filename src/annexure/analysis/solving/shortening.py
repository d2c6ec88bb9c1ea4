"""An answer with fewer digits, for people to read. Whatever it shows has been passed by the exact checker."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from annexure.analysis.figures import Figure
from annexure.analysis.solving.problem import tried
from annexure.analysis.solving.solve import Solved, SolveResult, solved_inputs
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError
from annexure.inputs.store import with_values
from annexure.rulebook.loading import read_formula
from annexure.stack import room_to_recurse
from annexure.values.collections import Value
from annexure.values.numbers import Exact, round_down, round_half_away, round_up
from annexure.values.writing import amount_in, is_amount, places_of, rounded, usual_places

_MOST_VALUES = 40
_MOST_PLACES_LEFT_ALONE = 6
_EXTRA_PLACES = (0, 1, 2, 4, 6)
# An end is moved inwards by no more than this share of its stretch.
_MOST_LOST = Fraction(1, 100)

Rounder = Callable[[Exact, Exact], Exact]
Ends = tuple[Figure | None, Figure | None]


@room_to_recurse()
def shortened(result: SolveResult, objective: str | None) -> tuple[Solved, ...]:
    """Its values. Those proved to be the best are left whole, since rounded ones would not be."""
    values = result.values
    if not values or len(values) > _MOST_VALUES or (result.is_proven and not values[0].ranges):
        return values
    shortener = _Shortener(result, objective)
    if not values[0].ranges:
        return shortener.together(values)
    (solved,) = values
    ranges = tuple(shortener.stretch(solved, ends) for ends in solved.ranges)
    moved = {old: new for pair in zip(solved.ranges, ranges, strict=True) for old, new in zip(*pair, strict=True)}
    return (replace(solved, value=moved.get(solved.value) or shortener.together(values)[0].value, ranges=ranges),)


class _Shortener:
    def __init__(self, result: SolveResult, objective: str | None) -> None:
        self._case, self._reached = result.case, result.objective
        self._varied = solved_inputs(result.case, [each.ref for each in result.values], None)
        self._objective = read_formula(result.case.rulebook, objective, "objective") if objective else None

    def _will_do(self, figures: Sequence[Figure]) -> bool:
        """Whether they comply, and give an objective that reads the same."""
        case, values = self._case, [each.value for each in figures]
        if tried(case, self._varied, values).failures:
            return False
        if not (self._objective and self._reached):
            return True
        changes = {each.ref: value for each, value in zip(self._varied, values, strict=True)}
        run = Evaluator(case.rulebook, with_values(case.inputs, changes, "solve"))
        try:
            return _reads_as(run.evaluate(self._objective.expression), self._reached)
        except AnnexureError:
            return False

    def stretch(self, solved: Solved, ends: Ends) -> Ends:
        low, high = ends
        room = _MOST_LOST * (high.value - low.value) if low and high else None

        def inwards(end: Figure, rounder: Rounder) -> Figure:
            options = (_rounded(end, solved.was, rounder, extra, room) for extra in _EXTRA_PLACES)
            return next((each for each in options if each == end or self._will_do([each])), end)

        return low and inwards(low, round_up), high and inwards(high, round_down)

    def together(self, values: tuple[Solved, ...]) -> tuple[Solved, ...]:
        seen = set()
        for extra in _EXTRA_PLACES:
            for rounder in (round_half_away, round_down, round_up):
                figures = tuple(_rounded(each.value, each.was, rounder, extra, None) for each in values)
                if figures == tuple(each.value for each in values):
                    return values
                if figures not in seen and self._will_do(figures):
                    return tuple(replace(each, value=figure) for each, figure in zip(values, figures, strict=True))
                seen.add(figures)
        return values


def _reads_as(value: Value, figure: Figure) -> bool:
    amount = amount_in(figure.raw, figure.shown_in)
    places = max(2, usual_places(amount, figure.shown_in))
    return is_amount(value) and rounded(amount_in(value, figure.shown_in), places) == rounded(amount, places)


def _rounded(figure: Figure, was: Figure | None, rounder: Rounder, extra: int, room: Exact | None) -> Figure:
    """It moves by no more than `room`, nor than its distance from what it was, so a small change still looks small."""
    unit, amount = figure.shown_in, amount_in(figure.value, figure.shown_in)
    limits = [each for each in (room, abs(figure.value - was.value) if was else None) if each is not None]
    if places_of(amount) > _MOST_PLACES_LEFT_ALONE:
        for places in range(usual_places(amount, unit) + extra, places_of(amount)):
            value = rounder(figure.value, unit.scale / Fraction(10**places))
            if all(abs(value - figure.value) <= limit for limit in limits):
                return Figure(value, unit)
    return figure
