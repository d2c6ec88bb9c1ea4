"""Hands a linear programme to SciPy's HiGHS, in floating point. Nothing that comes back is trusted."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from copy import copy
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from annexure.analysis.solving.programme import Programme, Row
from annexure.engine.backends.floats import to_float
from annexure.values.numbers import Exact, round_half_away, tidy

_MOST_NODES = 50
# Work within one node is not counted. Running out of time loses a proposal, and never makes a wrong claim.
_SECONDS = 20
# HiGHS takes a smaller coefficient for zero.
_WIDEST_RATIO = 1e14
# Up to the first number of columns, the search for whole steps is thorough. Up to the second number, it moves them all.
_FEW, _MOST_FREE = 40, 1000
_SPARE_STEPS, _NEARBY_STEPS = 1000, 10
_OPTIMAL, _UNBOUNDED = 0, 3


class Relaxed(NamedTuple):
    """The best values if steps are ignored, with a multiplier for each row."""

    values: list[Exact] | None
    multipliers: list[Exact]
    seems_unbounded: bool = False


class _Scaled:
    """Each column is measured from an origin in a unit of its own, and each row has coefficients around 1.

    What the rows come to at the origin is worked out exactly, so that large amounts lose no cents.
    """

    def __init__(
        self, programme: Programme, origin: Sequence[Exact], units: Sequence[Exact], margins: Mapping[int, float]
    ) -> None:
        self.origin, self.units = origin, units
        self._float_units = [float(to_float(unit)) for unit in units]
        scaled = [self._row(row) for row in programme.rows]
        self.sizes = np.array([size for _, size in scaled])
        positions = [position for position, row in enumerate(programme.rows) for _ in row.slopes]
        columns = [at for row in programme.rows for at in row.slopes]
        slopes = [slope for row, _ in scaled for slope in row]
        self.matrix = sparse.csr_array((slopes, (positions, columns)), shape=(len(scaled), len(units)))
        self.least = np.array([-to_float(row.at(origin)) for row in programme.rows]) / self.sizes
        self.least += [margins.get(position, 0) for position in range(len(scaled))]
        self.lows, self.highs = self._ends(programme.box.lows, -np.inf), self._ends(programme.box.highs, np.inf)
        weights = {at: column.weight for at, column in enumerate(programme.columns) if column.weight}
        cost = Row(weights) if weights else programme.cost
        self.cost = np.zeros(len(units))
        self.cost[list(cost.slopes)], self.cost_size = self._row(cost)

    def _row(self, row: Row) -> tuple[list[float], float]:
        slopes = [float(to_float(slope)) * self._float_units[at] for at, slope in row.slopes.items()]
        largest = max(map(abs, slopes), default=0) or 1
        size = math.sqrt(largest) * math.sqrt(max(min(map(abs, slopes), default=1), largest / _WIDEST_RATIO))
        return [slope / size for slope in slopes], size

    def _ends(self, ends: Sequence[Exact | None], none: float) -> Any:
        triples = zip(ends, self.origin, self.units, strict=True)
        return np.array([none if end is None else to_float(Fraction(end - at) / unit) for end, at, unit in triples])

    @property
    def is_finite(self) -> bool:
        is_sound = np.isfinite([*self.matrix.data, *self.least, *self.cost]).all()
        return bool(is_sound and not np.isnan([*self.lows, *self.highs]).any())

    def split_at(self, centre: Any) -> None:
        """A cost of moving needs a column for going up from the centre, and another for going down."""
        self.least = self.least - self.matrix @ centre
        self.matrix = sparse.hstack([self.matrix, -self.matrix], format="csr")
        self.cost = np.tile(self.cost, 2)
        self.lows, self.highs = np.zeros(len(self.cost)), np.concatenate([self.highs - centre, centre - self.lows])

    def values(self, point: Any) -> list[Exact]:
        triples = zip(point, self.origin, self.units, strict=True)
        return [tidy(at + unit * Fraction(float(x))) if x else at for x, at, unit in triples]


def relaxed(programme: Programme, margins: Mapping[int, float]) -> Relaxed:
    """`margins` keep rows away from their limits, by a share of a typical coefficient."""
    columns, count = programme.columns, len(programme.columns)
    origin = [programme.box.nearest(at, column.start) for at, column in enumerate(columns)]
    scaled = _Scaled(programme, origin, [column.size for column in columns], margins)
    if programme.is_impossible or not scaled.is_finite:
        return Relaxed(None, [])
    if is_split := any(column.weight for column in columns):
        scaled.split_at(np.zeros(count))
    result = linprog(
        scaled.cost,
        -scaled.matrix if programme.rows else None,
        -scaled.least if programme.rows else None,
        bounds=np.column_stack([scaled.lows, scaled.highs]),
        method="highs-ds",
        # Presolve is slow on a row with thousands of columns, and cannot tell "no limit" from "no solution".
        options={"presolve": False, "maxiter": 1000 + 50 * (count + len(programme.rows))},
    )
    if result.status != _OPTIMAL:
        return Relaxed(None, [], result.status == _UNBOUNDED)
    multipliers = -result.ineqlin.marginals * scaled.cost_size / scaled.sizes
    point = result.x[:count] - result.x[count:] if is_split else result.x
    return Relaxed(scaled.values(point), [Fraction(float(each)) for each in multipliers])


def on_steps(programme: Programme, near: Sequence[Exact], margins: Mapping[int, float]) -> list[Exact] | None:
    """The best values in whole steps that a short search finds. In a large programme it stays close to `near`."""
    columns = programme.columns
    origin = [round_half_away(x, column.step) if column.step else x for x, column in zip(near, columns, strict=True)]
    scaled = _Scaled(programme, origin, [column.step or column.size for column in columns], margins)
    if not scaled.is_finite:
        return None
    reaches: list[Any] = [np.inf]
    if len(columns) > _FEW:
        offsets = [float((x - at) / unit) for x, at, unit in zip(near, origin, scaled.units, strict=True)]
        is_between = np.abs(offsets) > 1e-6
        # A spread of columns, from those that one step of does least to those that it does most, can meet a narrow row.
        by_effect = np.argsort(abs(scaled.matrix).sum(axis=0), kind="stable")
        is_spare = np.isin(np.arange(len(columns)), by_effect[:: len(columns) // _FEW])
        reaches = reaches if len(columns) <= _MOST_FREE else []
        reaches += [1.0 * is_between, np.where(is_spare, _SPARE_STEPS, 1.0 * is_between), _NEARBY_STEPS]
    return next(filter(None, (_within_reach(programme, copy(scaled), reach) for reach in reaches)), None)


def _within_reach(programme: Programme, scaled: _Scaled, reach: Any) -> list[Exact] | None:
    columns, count, origin = programme.columns, len(programme.columns), scaled.origin
    is_whole = np.array([column.step is not None for column in columns])
    reach = np.where(is_whole, reach, np.inf)
    scaled.lows, scaled.highs = np.maximum(scaled.lows, -reach), np.minimum(scaled.highs, reach)
    centre = None
    if any(column.weight for column in columns):
        starts = [
            float(Fraction(c.start - at) / unit) for c, at, unit in zip(columns, origin, scaled.units, strict=True)
        ]
        centre = np.clip(np.where(is_whole, np.round(starts), starts), scaled.lows, scaled.highs)
        scaled.split_at(centre)
    result = milp(
        scaled.cost,
        constraints=[LinearConstraint(scaled.matrix, scaled.least, np.inf)] if programme.rows else None,
        integrality=np.resize(is_whole, len(scaled.cost)),
        bounds=Bounds(scaled.lows, scaled.highs),
        options={"mip_rel_gap": 0 if count <= _FEW else 0.5, "node_limit": _MOST_NODES, "time_limit": _SECONDS},
    )
    if result.x is None:
        return None
    point = result.x if centre is None else centre + result.x[:count] - result.x[count:]
    return scaled.values(np.where(is_whole, np.round(point), point))
