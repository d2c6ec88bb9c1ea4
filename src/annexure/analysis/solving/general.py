"""Problems that are not linear, by sequential quadratic programming from several seeded starts."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from annexure.analysis.solving.constraints import Constraint
from annexure.analysis.solving.problem import SolvingProblem, no_answer
from annexure.analysis.solving.rounding import decimals_near, steps_near
from annexure.engine.backends.floats import FloatFunction
from annexure.values.collections import Value
from annexure.values.numbers import Exact

_STARTS = 12
_MARGINS = (0, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SLACK = 1e-7
_RUNAWAY = 1e9


class GeneralSolver:
    """Works in units of the starting values. `objective` is to be made least."""

    is_proven = False

    def __init__(self, problem: SolvingProblem, constraints: list[Constraint], objective: Value) -> None:
        self._problem, self.constraints, self._has_objective = problem, constraints, objective is not None
        self._units = np.array([float(each.size) for each in problem.varied])
        self._start = np.array([float(value) for value in problem.start]) / self._units
        outputs = [
            0 if objective is None else objective,
            *(c.margin for c in constraints),
            *(c.tolerance for c in constraints),
        ]
        leaves = [each.ref for each in problem.varied]
        self._function = FloatFunction(outputs, leaves)
        # Rounding makes steps of a slope, which leaves a solver nothing to follow.
        self._smooth = FloatFunction(outputs, leaves, rounds=False)
        self._at = lru_cache(maxsize=256)(lambda point: self._smooth(np.array(point) * self._units))
        slopes = [
            np.abs(self._at(tuple(self._start + 1e-4 * way)) - self._at(tuple(self._start)))
            for way in np.eye(len(leaves))
        ]
        sizes = np.nan_to_num(np.max(slopes, axis=0) * 1e4, posinf=0)
        self._sizes = np.where(sizes > 0, sizes, 1)[: 1 + len(constraints)]

    def _cost(self, point: Any, values: Any = None) -> float:
        if not self._has_objective:
            return float(((point - self._start) ** 2).sum())
        return float(
            np.nan_to_num((self._at(tuple(point)) if values is None else values)[0] / self._sizes[0], nan=1e30)
        )

    def _margins(self, values: Any, kept: Sequence[int], is_exact: bool, margin: float) -> tuple[Any, Any]:
        """What must be zero, and what must be at least zero."""
        zero, least = [], []
        for position in kept:
            size, kind = self._sizes[1 + position], self.constraints[position].kind
            gap, tolerance = values[1 + position] / size, values[1 + len(self.constraints) + position] / size
            if kind != "=":
                least.append(gap - max(margin, 1e-9 * (kind == ">")))
            elif is_exact or self.constraints[position].tolerance == 0:
                zero.append(gap)
            else:
                least += [tolerance - gap - margin, tolerance + gap - margin]
        return np.nan_to_num(np.array(zero), nan=1e6), np.nan_to_num(np.array(least), nan=-1e6)

    def _descend(self, start: Any, kept: Sequence[int], is_exact: bool, margin: float, any_point: bool = False) -> Any:
        def margins(point: Any) -> tuple[Any, Any]:
            return self._margins(self._at(tuple(point)), kept, is_exact, margin)

        kinds = [
            {"type": kind, "fun": lambda x, side=side: margins(x)[side]} for side, kind in enumerate(("eq", "ineq"))
        ]
        with warnings.catch_warnings(action="ignore"):
            found = minimize(
                (lambda point: float(((point - start) ** 2).sum())) if any_point else self._cost,
                start,
                method="SLSQP",
                jac="3-point",
                constraints=[kind for kind, part in zip(kinds, margins(start), strict=True) if len(part)],
                options={"ftol": 1e-14, "maxiter": 200},
            )
        zero, least = margins(found.x)
        return (
            found.x
            if np.isfinite(found.x).all() and (np.abs(zero) < _SLACK).all() and (least > -_SLACK).all()
            else None
        )

    def _starts(self) -> Iterator[Any]:
        yield self._start
        random = np.random.default_rng(0)
        for count in range(_STARTS):
            yield self._start + random.normal(size=len(self._start)) * (0.3, 1, 5)[count % 3]

    def is_feasible(self, kept: Sequence[int]) -> bool:
        return any(self._descend(start, kept, False, 0, any_point=True) is not None for start in self._starts())

    def candidates(self) -> Iterator[list[Exact]]:
        everything, varied = range(len(self.constraints)), self._problem.varied
        for is_exact in (True, False):
            found = [
                point
                for start in self._starts()
                if (point := self._descend(start, everything, is_exact, 0)) is not None
            ]
            for best in sorted(found, key=self._cost)[:3]:
                if np.abs(best).max() > _RUNAWAY:
                    raise no_answer(
                        "the objective seems to have no limit under these requirements", "give the inputs bounds"
                    )
                for margin in _MARGINS:
                    point = self._descend(best, everything, is_exact, margin) if margin else best
                    if point is None:
                        continue
                    values: list[Exact] = [Fraction(float(x)) for x in point * self._units]
                    if any(each.step for each in varied):
                        yield from self._best_steps(values)
                    else:
                        yield from decimals_near(varied, values, (6, 9, 12, 15))

    def _best_steps(self, values: list[Exact]) -> list[list[Exact]]:
        scored = []
        for option in steps_near(self._problem.varied, values):
            point = np.array([float(value) for value in option])
            results = self._function(point)
            zero, least = self._margins(results, range(len(self.constraints)), False, -1e-9)
            if (np.abs(zero) < 1e-9).all() and (least > -2e-9).all():
                scored.append((self._cost(point / self._units, results), option))
        return [option for _, option in sorted(scored)[:20]]
