"""Linear problems, by SciPy's linear programming. With a step it is an integer programme."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
import sympy
from scipy.optimize import Bounds, LinearConstraint, milp

from annexure.analysis.solving.constraints import Constraint
from annexure.analysis.solving.problem import SolvingProblem, no_answer
from annexure.analysis.solving.rounding import decimals_near
from annexure.engine.backends.linear import Line
from annexure.values.numbers import Exact, tidy
from annexure.values.symbolic import fraction, rational

_MARGINS = (0, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SECONDS = 10


class LinearSolver:
    """Works in steps, or in units of the starting values, so that every coefficient is of a like size.

    The variables are the inputs, then the share of each equality's tolerance that is used, then each input's
    distance from where it started.
    """

    def __init__(
        self, problem: SolvingProblem, constraints: list[Constraint], lines: list[Line], objective: Line | None
    ) -> None:
        self._problem, self.constraints, self._objective = problem, constraints, objective
        self._margins, self._tolerances = lines[: len(constraints)], lines[len(constraints) :]
        varied = problem.varied
        self._count = len(varied)
        self._units = [Fraction(each.step or each.size) for each in varied]
        self._stepped = np.array([each.step is not None for each in varied])
        self._origin = [0] * self._count
        # How far each constraint is kept from its boundary. It rises only where the solver's answer fell short.
        self._tightness = [0] * len(constraints)
        self.is_proven = True

    def _scaled(self, line: Line) -> Any:
        """Measured from the origin, which is worked out exactly, so that large amounts lose no cents."""
        slopes = [a * unit for a, unit in zip(line, self._units, strict=False)]
        return np.array(
            [*map(float, slopes), float(line[-1] + sum(a * x for a, x in zip(slopes, self._origin, strict=True)))]
        )

    def _rows(self, kept: Sequence[int], reach: str) -> Iterator[tuple[Any, float]]:
        """Each row, with the share of tolerance as its last coefficient but one, and the least it may come to."""
        for position in kept:
            kind, row = self.constraints[position].kind, self._scaled(self._margins[position])
            size, margin = np.abs(row[:-1]).max() or abs(row[-1]) or 1, _MARGINS[self._tightness[position]]
            if kind != "=":
                is_stepped = self._stepped[row[:-1] != 0].all()
                yield np.insert(row, -1, 0) / size, max(margin, (1e-5 if is_stepped else 1e-9) * (kind == ">"))
                continue
            tolerance = self._scaled(self._tolerances[position])
            rounding = np.zeros_like(row)
            rounding[-1] = np.abs(row[:-1][self._stepped]).sum() / 2 if reach == "rounding" else 0
            for way in (1, -1):
                yield np.insert(tolerance + way * row, -1, 0) / size, margin * bool(tolerance.any())
                if reach == "tolerance":
                    yield np.insert(way * row, -1, abs(tolerance[-1]) or size) / size, 0
                else:
                    yield np.insert(rounding + way * row, -1, 0) / size, 0

    def _run(self, kept: Sequence[int], reach: str, aim: str, share: float = np.inf, whole: bool = True) -> Any:
        count = self._count
        rows, lows = [], []
        for row, least in self._rows(kept, reach):
            rows.append([*row[:-1], *[0] * count])
            lows.append(least - row[-1])
        start = np.array([float(value / unit) for value, unit in zip(self._problem.start, self._units, strict=True)])
        for way in (1, -1):
            rows += list(np.hstack([way * np.eye(count), np.zeros((count, 1)), np.eye(count)]))
            lows += list(way * (start - np.array(self._origin, dtype=float)))
        cost = np.zeros(2 * count + 1)
        if aim == "share":
            cost[count] = 1
        elif aim == "objective" and self._objective is not None:
            cost[:count] = self._scaled(self._objective)[:-1]
        elif aim == "objective":
            cost[count + 1 :] = 1 / np.maximum(np.abs(start), 1)
        result = milp(
            cost / (np.abs(cost).max() or 1),
            constraints=LinearConstraint(np.array(rows), lows, np.inf),
            integrality=[*(self._stepped & whole), *[0] * (count + 1)],
            bounds=Bounds([-np.inf] * count + [0] * (count + 1), [np.inf] * count + [share] + [np.inf] * count),
            options={"mip_rel_gap": 0, "time_limit": _SECONDS},
        )
        if result.status in (3, 4) and aim == "objective" and self._run(kept, reach, "any", share, whole) is not None:
            raise no_answer(
                "the objective has no limit under these requirements", "vary fewer inputs, or give them bounds"
            )
        self.is_proven &= result.status != 1
        return result.x if result.status in (0, 1) else None

    def is_feasible(self, kept: Sequence[int]) -> bool:
        return self._run(kept, "tolerance", "any") is not None

    def candidates(self) -> Iterator[list[Exact]]:
        """Equalities are met exactly if they can be; then as nearly as the step allows; then within their tolerance."""
        everything = range(len(self.constraints))
        if self._stepped.any() and (near := self._run(everything, "tolerance", "objective", whole=False)) is not None:
            self._origin = [round(float(x)) for x in near[: self._count]]
        for reach in ("exact", "rounding", "tolerance") if self._stepped.any() else ("exact", "tolerance"):
            self._tightness = [0] * len(self.constraints)
            while max(self._tightness, default=0) < len(_MARGINS):
                share = np.inf
                if reach == "tolerance":
                    if (least := self._run(everything, reach, "share")) is None:
                        break
                    share = least[self._count] + 1e-9
                point = self._run(everything, reach, "objective", share)
                if point is None or (reach == "exact" and self._costs_more_than_rounding(point)):
                    break
                yield from (tried := list(self._exact(point[: self._count])))
                if not everything:
                    return
                for position in self._unmet(tried[-1]) or everything:
                    self._tightness[position] += 1

    def _unmet(self, values: list[Exact]) -> list[int]:
        unmet = []
        for position, constraint in enumerate(self.constraints):
            lines = self._margins[position], self._tolerances[position]
            gap, tolerance = (sum((a * x for a, x in zip(line, values, strict=False)), line[-1]) for line in lines)
            if {"=": abs(gap) > tolerance, ">": gap <= 0, ">=": gap < 0}[constraint.kind]:
                unmet.append(position)
        return unmet

    def _costs_more_than_rounding(self, point: Any) -> bool:
        """Whole steps may meet an equality exactly only far from the optimum, where rounding would do better."""
        if not self._stepped.any() or not any(any(line) for line in self._tolerances):
            return False
        ideal = self._run(range(len(self.constraints)), "exact", "objective", whole=False)
        return bool(np.abs(ideal - point)[: self._count][self._stepped].max() > 1 + 1e-6)

    def _exact(self, point: Any) -> Iterator[list[Exact]]:
        values = [
            tidy(unit * (origin + (round(float(x)) if is_stepped else Fraction(float(x)))))
            for x, origin, unit, is_stepped in zip(point, self._origin, self._units, self._stepped, strict=True)
        ]
        tried = list(decimals_near(self._problem.varied, values))
        yield from tried
        for each in tried:
            yield self._on_equalities(each)

    def _on_equalities(self, values: list[Exact]) -> list[Exact]:
        """Floating point cannot land on an equality that has no tolerance, so some inputs are solved for exactly."""
        pairs = zip(self.constraints, self._margins, self._tolerances, strict=True)
        lines = [line for constraint, line, tolerance in pairs if constraint.kind == "=" and not any(tolerance)]
        free = [position for position in range(self._count) if not self._stepped[position]]
        if not lines or not free:
            return values
        gaps = [sum(a * x for a, x in zip(line, [*values, 1], strict=True)) for line in lines]
        rows = [
            [rational(line[position]) for position in free] + [rational(-gap)]
            for line, gap in zip(lines, gaps, strict=True)
        ]
        reduced, pivots = sympy.Matrix(rows).rref()
        moves = {free[column]: fraction(reduced[row, -1]) for row, column in enumerate(pivots) if column < len(free)}
        return [value + moves.get(position, 0) for position, value in enumerate(values)]
