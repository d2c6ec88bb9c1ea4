"""From a solver's floating-point answer to values that can be typed into a case."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice, product

from annexure.analysis.solving.problem import SolvedInput
from annexure.values.display import magnitude
from annexure.values.numbers import Exact, round_half_away

_MOST_NEIGHBOURS = 3000


def decimals_near(
    varied: Sequence[SolvedInput], values: Sequence[Exact], digits: Sequence[int] = (11, 13, 15)
) -> Iterator[list[Exact]]:
    """With fewest digits first. An input with a step goes to its nearest step."""
    for count in digits:
        yield [
            round_half_away(value, each.step or Fraction(10) ** (magnitude(max(value, -value, each.size)) + 1 - count))
            for each, value in zip(varied, values, strict=True)
        ]


def steps_near(varied: Sequence[SolvedInput], values: Sequence[Exact]) -> Iterator[list[Exact]]:
    """The whole steps around a point: as many on each side as can be tried."""
    stepped = sum(each.step is not None for each in varied)
    reach = max(1, min(20, int(_MOST_NEIGHBOURS ** (1 / stepped) / 2)))
    choices = []
    for each, value, plain in zip(varied, values, next(decimals_near(varied, values)), strict=True):
        below = math.floor(Fraction(value) / each.step) if each.step else 0
        around = [(below + offset) * each.step for offset in range(1 - reach, reach + 1)] if each.step else [plain]
        choices.append(sorted(around, key=lambda option, value=value: abs(option - value)))  # type: ignore[misc]
    return map(list, islice(product(*choices), _MOST_NEIGHBOURS))
