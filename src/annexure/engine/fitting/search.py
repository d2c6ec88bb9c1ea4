"""A seeded search for the best of many valleys."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np

from annexure.engine.fitting.descent import Descent, descend, shortfall
from annexure.engine.fitting.projection import Projection


def _seeds(land: Projection, effort: int) -> list[Any]:
    """Promising starts: on a grid, its dips; and the lowest of many seeded random places."""
    count, random = len(land.lows), np.random.default_rng(0)
    is_log = land.model.is_positive[list(land.model.searched)]
    is_boxed = (land.highs - land.lows < 1e3) & ~is_log

    def placed(spread: Any) -> Any:
        """From -1 to 1 onto each unknown's range, most densely near its start."""
        wide = np.where(is_log, 5 * spread + 4 * spread**5, np.sinh(5 * spread) / 2)
        return np.clip(
            np.where(is_boxed, land.lows + (land.highs - land.lows) * (spread + 1) / 2, wide), land.lows, land.highs
        )

    def totals(places: Any) -> Any:
        return np.array(
            [land.at(place, False).total + (1e300 if shortfall(land, place) > 0.3 else 0) for place in places]
        )

    seeds = []
    if count <= 2:
        side = (40 * effort + 1, 13 + 7 * effort)[count - 1]
        places = placed(np.array(list(product(np.linspace(-1, 1, side), repeat=count))))
        grid = totals(places).reshape((side,) * count)
        padded, is_dip = np.pad(grid, 1, constant_values=np.inf), np.isfinite(grid)
        for axis, way in product(range(count), (1, -1)):
            is_dip &= grid <= np.roll(padded, way, axis)[(slice(1, -1),) * count]
        dips = np.flatnonzero(is_dip)
        seeds += list(places[dips[np.argsort(grid.flat[dips], kind="stable")][: 4 * effort * count]])
    if count > 2 or effort > 1:
        places = placed(random.uniform(-1, 1, (60 * effort, count)) * random.choice((0.2, 0.5, 1), (60 * effort, 1)))
        seeds += list(places[np.argsort(totals(places), kind="stable")[: 4 * effort]]) + list(
            places[: 4 * (effort - 1) * count]
        )
    return seeds


def search_widely(land: Projection, effort: int) -> Descent | None:
    if not len(land.lows):
        return None
    found = [descend(land, seed, 1e-7, polishes=False) for seed in _seeds(land, effort)]
    best = sorted((each.point for each in found if each.outcome == "converged"), key=lambda point: point.total)
    finished = [descend(land, point.place) for point in best[: 2 * effort - 1]]
    return min(
        (each for each in finished if each.outcome == "converged"), key=lambda each: each.point.total, default=None
    )
