"""Evaluates many terms of a few shapes, such as one residual for each bond, as arrays, with their derivatives."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from annexure.engine.backends.floats import FloatFunction, to_float
from annexure.engine.backends.slopes import slopes_of
from annexure.engine.terms.graph import Graph, Operand, Term, in_order
from annexure.values.primitives import Op


def _shapes(values: Sequence[Operand]) -> list[str]:
    """Terms have one shape if they differ only in their constants. Shapes are the same whatever the order of rows."""
    known: dict[Term, str] = {}
    for term in in_order(values):
        parts = [known[arg] if type(arg) is Term else "c" for arg in term.args]
        detail = term.detail.excel if term.op is Op.CALL else "" if term.op is Op.FAULT else str(term.detail)
        known[term] = hashlib.sha256(" ".join([term.op.name, detail, *parts]).encode()).hexdigest()[:24]
    return [known[value] if type(value) is Term else "c" for value in values]


class _Group:
    """Terms of one shape, as one `pattern`. Where their constants differ, it has an input that is one of `columns`."""

    def __init__(self, members: list[Operand], positions: list[int], weights: list[float]) -> None:
        self.columns: dict[str, Any] = {}
        self.pattern = self._zipped(tuple(members))
        order = np.lexsort([np.array(weights), *self.columns.values()])
        self.columns = {name: column[order] for name, column in self.columns.items()}
        self.positions = [positions[at] for at in order]

    def _zipped(self, root: tuple[Any, ...]) -> Operand:
        graph, made, pending = Graph(), dict[tuple[Any, ...], Operand](), [root]
        while pending:
            members = pending[-1]
            first = members[0]
            if members in made:
                pending.pop()
            elif type(first) is not Term or first.op is Op.FAULT:
                made[members] = self._constant(graph, members)
            elif waiting := [each for each in zip(*(term.args for term in members), strict=True) if each not in made]:
                pending += waiting
            elif first.op is Op.INPUT:
                made[members] = graph.input(first.detail)
            else:
                operands = [made[each] for each in zip(*(term.args for term in members), strict=True)]
                made[members] = graph.make(first.op, *operands, detail=first.detail)
        return made[root]

    def _constant(self, graph: Graph, members: tuple[Any, ...]) -> Operand:
        if type(members[0]) is not Term and len(set(members)) == 1:
            return graph.operand(members[0])
        name = f"column {len(self.columns)}"
        self.columns[name] = np.array([np.nan if type(each) is Term else to_float(each) for each in members])
        return graph.input(name)

    def compiled(self, count: int, by: Sequence[int]) -> FloatFunction:
        slopes = [slopes_of([self.pattern], at)[0] for at in by]
        return FloatFunction([self.pattern, *slopes], range(count), given=self.columns)


class VectorFunction:
    """The values of some terms, whose inputs are numbered from 0, in an order of its own: `order` gives the original
    position of each. That order does not depend on the order given, so neither does any sum over it."""

    def __init__(self, values: Sequence[Operand], count: int, weights: Sequence[float] | None = None) -> None:
        self._count, self.size = count, len(values)
        by_shape: dict[str, list[int]] = {}
        for position, shape in enumerate(_shapes(values)):
            by_shape.setdefault(shape, []).append(position)
        self._groups = {
            shape: _Group(
                [values[at] for at in positions], positions, [weights[at] if weights else 1.0 for at in positions]
            )
            for shape, positions in sorted(by_shape.items())
        }
        self.order = [position for group in self._groups.values() for position in group.positions]
        self._compiled: dict[tuple[int, ...], list[tuple[slice, FloatFunction]]] = {}

    def fingerprint(self) -> tuple[Any, ...]:
        return tuple(
            (shape, _outline(g.pattern), len(g.positions), *(column.tobytes() for column in g.columns.values()))
            for shape, g in self._groups.items()
        )

    def __call__(self, point: Any, by: tuple[int, ...] = ()) -> tuple[Any, Any]:
        """The values, and a column of derivatives for each unknown in `by`."""
        if by not in self._compiled:
            ends = np.cumsum([0, *(len(group.positions) for group in self._groups.values())]).tolist()
            self._compiled[by] = [
                (slice(ends[at], ends[at + 1]), group.compiled(self._count, by))
                for at, group in enumerate(self._groups.values())
            ]
        values, slopes = np.empty(self.size), np.empty((self.size, len(by)))
        for rows, function in self._compiled[by]:
            values[rows], *columns = function.each(point)
            for at, column in enumerate(columns):
                slopes[rows, at] = column
        return values, slopes


def _outline(pattern: Operand) -> tuple[Any, ...]:
    """All that a pattern says, in a form that does not depend on which graph it is in."""
    return tuple(
        (
            term.op,
            term.detail if term.op is Op.INPUT else None,
            *((arg.number,) if type(arg) is Term else arg for arg in term.args),
        )
        for term in in_order([pattern])
    ) or (pattern,)
