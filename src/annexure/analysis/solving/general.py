"""A piece that is not linear, by sequential quadratic programming. It finds values, and proves nothing."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from annexure.analysis.solving.pieces import Piece
from annexure.analysis.solving.problem import SolvingProblem
from annexure.analysis.solving.rounding import decimals_near, steps_near
from annexure.engine.backends.floats import FloatFunction, to_float
from annexure.engine.backends.linear import Line
from annexure.engine.terms.graph import Graph, Operand
from annexure.values.numbers import Exact
from annexure.values.primitives import Op

_MARGINS = (0, 1e-11, 1e-9, 1e-7, 1e-5, 1e-3)
_SLACK = 1e-7
_RUNAWAY = 1e9
_PATIENCE = 10


class _StuckError(Exception):
    """The search has never met its constraints, and is coming no nearer."""


class GeneralSolver:
    """Works in units of the starting values. `seems_unbounded` is set if the values run away."""

    def __init__(self, problem: SolvingProblem, piece: Piece, point: list[Exact]) -> None:
        constraints = piece.constraints
        self._problem, self._constraints, self._has_objective = problem, constraints, piece.cost is not None
        self._units = np.array([float(each.size) for each in problem.varied])
        self._start = np.array([to_float(value) for value in problem.start]) / self._units
        self._point = np.array([to_float(value) for value in point]) / self._units
        self.seems_unbounded = False
        lines = [piece.cost or Line({}), *(c.margin for c in constraints), *(c.tolerance for c in constraints)]
        outputs = [_term_of(problem.graph, line) for line in lines]
        leaves = [each.ref for each in problem.varied]
        self._function = FloatFunction(outputs, leaves)
        # Rounding makes steps of a slope, which leaves a solver nothing to follow.
        self._smooth = FloatFunction(outputs, leaves, rounds=False)
        self._at = lru_cache(maxsize=256)(lambda point: self._smooth(np.array(point) * self._units))
        with np.errstate(all="ignore"):
            here = self._at(tuple(self._point))
            slopes = [np.abs(self._at(tuple(self._point + 1e-4 * way)) - here) for way in np.eye(len(leaves))]
        sizes = np.nan_to_num(np.max(slopes, axis=0) * 1e4, posinf=0)
        self._sizes = np.where(sizes > 0, sizes, 1)[: 1 + len(constraints)]

    def _cost(self, point: Any, values: Any = None) -> float:
        if not self._has_objective:
            return float(((point - self._start) ** 2).sum())
        return float(
            np.nan_to_num((self._at(tuple(point)) if values is None else values)[0] / self._sizes[0], nan=1e30)
        )

    def _margins(self, values: Any, is_exact: bool, margin: float) -> tuple[Any, Any]:
        """What must be zero, and what must be at least zero."""
        zero, least = [], []
        for position, constraint in enumerate(self._constraints):
            size, kind = self._sizes[1 + position], constraint.kind
            gap, tolerance = values[1 + position] / size, values[1 + len(self._constraints) + position] / size
            if kind != "=":
                least.append(gap - max(margin, 1e-9 * (kind == ">")))
            elif is_exact or constraint.tolerance == Line({}):
                zero.append(gap)
            else:
                least += [tolerance - gap - margin, tolerance + gap - margin]
        return np.nan_to_num(np.array(zero), nan=1e6), np.nan_to_num(np.array(least), nan=-1e6)

    def _descend(self, start: Any, is_exact: bool, margin: float) -> Any:
        def margins(point: Any) -> tuple[Any, Any]:
            return self._margins(self._at(tuple(point)), is_exact, margin)

        def shortfall(point: Any) -> float:
            zero, least = margins(point)
            return float(max(np.abs(zero).max(initial=0), -least.min(initial=0)))

        least_so_far = [shortfall(start)]

        def watch(point: Any) -> None:
            least_so_far.append(min(least_so_far[-1], shortfall(point)))
            if least_so_far[_PATIENCE:] and least_so_far[-1] > max(_SLACK, 0.99 * least_so_far[-1 - _PATIENCE]):
                raise _StuckError

        kinds = [
            {"type": kind, "fun": lambda x, side=side: margins(x)[side]} for side, kind in enumerate(("eq", "ineq"))
        ]
        with warnings.catch_warnings(action="ignore"), suppress(_StuckError):
            found = minimize(
                self._cost,
                start,
                method="SLSQP",
                jac="3-point",
                constraints=[kind for kind, part in zip(kinds, margins(start), strict=True) if len(part)],
                options={"ftol": 1e-14, "maxiter": 200},
                callback=watch,
            )
            if np.isfinite(found.x).all() and shortfall(found.x) < _SLACK:
                return found.x
        return None

    def candidates(self) -> Iterator[list[Exact]]:
        """Equalities are met exactly if they can be."""
        varied = self._problem.varied
        has_tolerance = any(each.tolerance != Line({}) for each in self._constraints)
        for is_exact in (True, False) if has_tolerance else (True,):
            if (best := self._descend(self._point, is_exact, 0)) is None:
                continue
            if self._has_objective and np.abs(best).max() > _RUNAWAY * max(1, np.abs(self._point).max()):
                self.seems_unbounded = True
            for margin in _MARGINS:
                if (point := self._descend(best, is_exact, margin) if margin else best) is None:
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
            zero, least = self._margins(results, False, -1e-9)
            if (np.abs(zero) < 1e-9).all() and (least > -2e-9).all():
                scored.append((self._cost(point / self._units, results), option))
        return [option for _, option in sorted(scored)[:20]]


def _term_of(graph: Graph, line: Line) -> Operand:
    return graph.make(Op.ADD, line.constant, *(term * slope for term, slope in line.slopes.items()))
