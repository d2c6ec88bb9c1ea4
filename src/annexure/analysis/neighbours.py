"""How many decimals a figure needs, so that the gap to those printed beside it can be read truly."""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise

from annexure.analysis.figures import Figure
from annexure.values.units import Unit
from annexure.values.writing import MOST_PLACES, amount_in, is_short, places_of, places_to_show, rounded, to_decimals

# Rounding may move a figure by this share of the gap to its nearest neighbour.
_LEEWAY = Fraction(1, 10)
# Inexact figures that agree to nine digits are not known to differ.
_NOISE = Fraction(1, 10**9)


def written_among(lines: Iterable[Iterable[Figure]]) -> dict[Figure, str]:
    """The text of each amount that has a neighbour of its unit in a row or column. Equal figures get the same text."""
    gaps: dict[tuple[Fraction, Unit], Fraction] = {}
    keys: dict[Figure, tuple[Fraction, Unit]] = {}
    for line in lines:
        by_unit: dict[Unit, list[tuple[Fraction, bool]]] = {}
        for figure in line:
            amount, unit = keys[figure] = amount_in(figure.raw, figure.shown_in), figure.shown_in
            by_unit.setdefault(unit, []).append((amount, figure.exact))
        for unit, amounts in by_unit.items():
            for (low, is_low_exact), (high, is_high_exact) in pairwise(sorted(amounts)):
                if (gap := high - low) > (0 if is_low_exact and is_high_exact else _NOISE * max(-low, high)):
                    gaps |= {(each, unit): min(gap, gaps.get((each, unit), gap)) for each in (low, high)}
    return {figure: _written(*key, gaps[key]) for figure, key in keys.items() if key in gaps}


def written_against(figure: Figure, text: str, others: Iterable[Figure]) -> str:
    """`text` is the figure as it would be written alone. It gains the decimals that tell it from the others."""
    unit = figure.shown_in
    amount = amount_in(figure.raw, unit)
    amounts = [amount_in(each.raw, unit) for each in others if each.shown_in.dimension == unit.dimension]
    rivals = [each for each in amounts if abs(each - amount) > (0 if figure.exact else _NOISE * abs(amount))]
    places = shown = len(found[1]) if (found := re.search(r"[0-9]\.([0-9]+)", text)) else 0
    while places < MOST_PLACES and any(rounded(each, places) == rounded(amount, places) for each in rivals):
        places += 1
    # A limit that was rounded up would itself be a breach.
    places = places_of(amount) if rivals and is_short(amount) else min(places, places_of(amount))
    return to_decimals(amount, unit, places) if places > shown else text


def _written(amount: Fraction, unit: Unit, gap: Fraction) -> str:
    places = places_to_show(amount)
    while places < MOST_PLACES and abs(rounded(amount, places) - amount) > _LEEWAY * gap:
        places += 1
    return to_decimals(amount, unit, places)
