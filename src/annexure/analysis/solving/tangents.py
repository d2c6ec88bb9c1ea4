"""A large piece that is not linear, as a run of linear ones. It finds values, and proves nothing."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from annexure.analysis.solving.linear import LinearSolver
from annexure.analysis.solving.pieces import Constraint, Piece
from annexure.analysis.solving.problem import SolvingProblem
from annexure.analysis.solving.rounding import decimals_near
from annexure.engine.backends.floats import FloatFunction
from annexure.engine.backends.linear import Line
from annexure.engine.terms.graph import Term, in_order
from annexure.values.numbers import Exact
from annexure.values.primitives import Op

_ROUNDS = 24
_NUDGE = 1e-6
# How far a curved row is kept from its limit, as a share of its largest part, each time that the values fall short.
_MARGINS = (0, 1e-9, 1e-7, 1e-5, 1e-3)


class TangentSolver:
    """Each round replaces curves by their tangents. An input that turns back may move only half as far after."""

    seems_unbounded = False

    def __init__(self, problem: SolvingProblem, piece: Piece, point: list[Exact]) -> None:
        self._problem, self._piece = problem, piece
        self._point = np.array([float(value) for value in point])
        self._sizes = np.array([float(each.size) for each in problem.varied])
        lines = [
            piece.cost or Line({}),
            *(line for each in piece.constraints for line in (each.margin, each.tolerance)),
        ]
        positions = {leaf: at for at, leaf in enumerate(problem.inputs)}
        self._curves: dict[Term, tuple[list[int], FloatFunction]] = {}
        for curve in dict.fromkeys(term for line in lines for term in line.slopes if term.op is not Op.INPUT):
            leaves = [term for term in in_order([curve]) if term.op is Op.INPUT]
            function = FloatFunction([curve], [leaf.detail for leaf in leaves], rounds=False)
            self._curves[curve] = [positions[leaf] for leaf in leaves], function

    def candidates(self) -> Iterator[list[Exact]]:
        reach, last = self._sizes / 2, np.zeros(len(self._sizes))
        for _ in range(_ROUNDS):
            solver = self._straightened(reach, 0)
            if solver is None or (values := solver.ideal_values()) is None:
                reach = 4 * reach
                continue
            move = np.array([float(value) for value in values]) - self._point
            self._point, reach, last = self._point + move, np.where(move * last < 0, reach / 2, reach), move
            if (np.abs(move) < 1e-7 * self._sizes).all():
                break
        yield from decimals_near(self._problem.varied, [Fraction(value) for value in self._point], [9])
        steps = np.array([float(each.step or 0) for each in self._problem.varied])
        for margin in _MARGINS:
            if solver := self._straightened(np.maximum(np.abs(last), 2 * steps) + 10 * margin * self._sizes, margin):
                yield from islice(solver.candidates(), 1)

    def _straightened(self, reach: Any, margin: float) -> LinearSolver | None:
        """None where some curve has no value or no slope at the point."""
        try:
            tangents = {curve: self._tangent(*each) for curve, each in self._curves.items()}
            ends = [[Fraction(end) for end in self._point + way * reach] for way in (-1, 1)]
        except (ValueError, OverflowError):
            return None
        piece = copy(self._piece)
        piece.cost = piece.cost and piece.cost.replaced(tangents)
        piece.constraints = [
            Constraint(Line({leaf: way}, -way * end), ">=")
            for way, side in zip((1, -1), ends, strict=True)
            for leaf, end in zip(self._problem.inputs, side, strict=True)
        ]
        sizes = dict(zip(self._problem.inputs, self._sizes, strict=True))
        for each in self._piece.constraints:
            line = each.margin.replaced(tangents)
            if margin and each.kind != "=" and not each.margin.is_straight:
                largest = max((abs(float(slope)) * sizes[leaf] for leaf, slope in line.slopes.items()), default=0)
                line = line.plus(Fraction(-margin * largest))
            piece.constraints.append(Constraint(line, each.kind, each.tolerance.replaced(tangents)))
        return LinearSolver(self._problem, piece)

    def _tangent(self, positions: list[int], function: FloatFunction) -> Line:
        here, nudges = self._point[positions], _NUDGE * self._sizes[positions]
        with np.errstate(all="ignore"):
            value = function.each(here)[0]
            above, below = (function.each(here[:, None] + way * np.diag(nudges))[0] for way in (1, -1))
            slopes = (above - below) / (2 * nudges)
        leaves = [self._problem.inputs[at] for at in positions]
        straight: dict[Term, Any] = {leaf: Fraction(a) for leaf, a in zip(leaves, slopes, strict=True) if a}
        return Line(straight, Fraction(float(value - slopes @ here)))
