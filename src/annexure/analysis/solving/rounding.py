"""From a solver's floating-point answer to values that can be typed into a case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

from annexure.analysis.solving.problem import SolvedInput
from annexure.analysis.solving.programme import Box
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, round_down, round_half_away, round_up

_MOST_NEIGHBOURS = 3000


def decimals_near(
    varied: Sequence[SolvedInput], values: Sequence[Exact], digits: Sequence[int], box: Box | None = None
) -> Iterator[list[Exact]]:
    """With fewest digits first. An input with a step goes to its nearest step. None is rounded out of the box."""
    pairs = zip(varied, values, strict=True)
    powers = [magnitude(max(value, -value, each.size / 1000) / each.one) + 1 for each, value in pairs]
    for count in digits:
        steps = [
            each.step or each.one * Fraction(10) ** (power - count) for each, power in zip(varied, powers, strict=True)
        ]
        rounded = [round_half_away(value, step) for value, step in zip(values, steps, strict=True)]
        yield [_inside(box, at, value, steps[at]) for at, value in enumerate(rounded)] if box else rounded


def _inside(box: Box, at: int, value: Exact, step: Exact) -> Exact:
    if (edge := box.nearest(at, value)) == value:
        return value
    inwards = round_up(edge, step) if edge > value else round_down(edge, step)
    return box.nearest(at, inwards)


def steps_near(varied: Sequence[SolvedInput], values: Sequence[Exact]) -> Iterator[list[Exact]]:
    """The whole steps around a point: as many on each side as can be tried."""
    stepped = sum(each.step is not None for each in varied)
    reach = max(1, min(20, int(_MOST_NEIGHBOURS ** (1 / stepped) / 2)))
    choices = []
    for each, value, plain in zip(varied, values, next(decimals_near(varied, values, [11])), strict=True):
        below = math.floor(Fraction(value) / each.step) if each.step else 0
        around = [(below + offset) * each.step for offset in range(1 - reach, reach + 1)] if each.step else [plain]
        around = [option for option in around if each.within_limits(option) == option] or around
        choices.append(sorted(around, key=lambda option, value=value: abs(option - value)))  # type: ignore[misc]
    return map(list, islice(product(*choices), _MOST_NEIGHBOURS))
