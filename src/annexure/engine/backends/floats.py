"""Terms in plain floating point, for solvers. Whatever they find is then confirmed exactly."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, assert_never

import numpy as np

from annexure.engine.terms.graph import Term, in_order, is_a
from annexure.errors import Fault
from annexure.values.collections import Value
from annexure.values.numbers import tidy
from annexure.values.primitives import Op, Opaque, Rounding

COMPARED = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "=": np.equal,
    "!=": np.not_equal,
}


def to_float(value: Any) -> Any:
    try:
        return np.float64(float(value))
    except OverflowError:
        return np.float64(np.nan)


def float_operation(op: Op, detail: Any = None, count: int = 2) -> Callable[..., Any]:  # noqa: C901
    """On `count` floats or arrays. A flag is 1 or 0, and a fault is NaN."""
    match op:
        case Op.ADD | Op.MULTIPLY | Op.MIN | Op.MAX:
            pair: Any = {Op.ADD: operator.add, Op.MULTIPLY: operator.mul, Op.MIN: np.minimum, Op.MAX: np.maximum}[op]
            return pair if count == 2 else lambda *items: reduce(pair, items)
        case Op.SUBTRACT:
            return operator.sub
        case Op.NEGATE:
            return operator.neg
        case Op.DIVIDE:
            return operator.truediv
        case Op.POWER:
            return operator.pow
        case Op.EXP:
            return np.exp
        case Op.LN:
            return np.log
        case Op.SQRT:
            return np.sqrt
        case Op.ABS:
            return np.abs
        case Op.ROUND:
            return lambda x, step: to_whole(detail, x / step) * step
        case Op.COMPARE:
            return lambda a, b: np.where(np.isnan(a - b), np.nan, COMPARED[detail](a, b))
        case Op.NOT:
            return lambda a: 1 - a
        case Op.AND:
            return lambda a, b: np.where(a == 1, b, a)
        case Op.OR:
            return lambda a, b: np.where(a == 0, b, a)
        case Op.IF:
            return lambda test, a, b: np.where(test == 1, a, np.where(test == 0, b, np.nan))
        case Op.CALL:
            return np.vectorize(partial(_called, detail), otypes=[float])
        case Op.INPUT | Op.CELL:
            return lambda a: a
        case Op.FAULT:
            return lambda *ignored: np.float64(np.nan)
        case _:
            assert_never(op)


def to_whole(way: Rounding, steps: Any) -> Any:
    match way:
        case "round":
            return np.trunc(steps + np.copysign(0.5, steps))
        case "round_down":
            return np.floor(steps)
        case "round_up":
            return np.ceil(steps)
        case _:
            assert_never(way)


def _called(function: Opaque, *numbers: float) -> Any:
    try:
        return to_float(function.exact(*(tidy(Fraction(number)) for number in numbers)))
    except (Fault, ValueError, OverflowError):
        return np.nan


class FloatFunction:
    """A list of steps, each a NumPy call on earlier results. `given` has inputs that are the same at every call."""

    def __init__(
        self,
        outputs: Sequence[Value],
        inputs: Sequence[Any],
        rounds: bool = True,
        given: Mapping[Any, Any] | None = None,
    ) -> None:
        self._start: list[Any] = [None] * len(inputs)
        self._steps: list[tuple[int, Callable[..., Any], Any]] = []
        self._at: dict[Term, int] = {}
        positions = {name: position for position, name in enumerate(inputs)}
        with np.errstate(all="ignore"):
            for term in in_order(outputs):
                if term.op is Op.INPUT:
                    self._at[term] = (
                        self._keep(given[term.detail]) if given and term.detail in given else positions[term.detail]
                    )
                elif term.op is Op.ROUND and not rounds:
                    self._at[term] = self._place(term.args[0])
                else:
                    self._at[term] = self._step(*_stable(term))
        self._outputs = [self._place(output) for output in outputs]

    def _keep(self, value: Any) -> int:
        self._start.append(value)
        return len(self._start) - 1

    def _place(self, value: Value) -> int:
        return self._at[value] if type(value) is Term else self._keep(to_float(value))

    def _step(self, function: Callable[..., Any], operands: Sequence[Value]) -> int:
        places = [self._place(operand) for operand in operands]
        if all(self._start[place] is not None for place in places):
            return self._keep(function(*(self._start[place] for place in places)))
        fetch = operator.itemgetter(*places) if places[1:] else operator.itemgetter(slice(places[0], places[0] + 1))
        self._steps.append((len(self._start), function, fetch))
        return self._keep(None)

    def each(self, point: Any) -> list[Any]:
        """The outputs one by one. The caller must have turned off NumPy's warnings."""
        values = self._start.copy()
        values[: len(point)] = point
        for place, function, fetch in self._steps:
            values[place] = function(*fetch(values))
        return [values[place] for place in self._outputs]

    def __call__(self, point: Any) -> Any:
        with np.errstate(all="ignore"):
            return np.array(self.each(np.asarray(point, dtype=float)), dtype=float)


def _stable(term: Term) -> tuple[Callable[..., Any], Sequence[Value]]:
    """1 - exp(x) loses all its digits as x goes to zero, and expm1 loses none."""
    if term.op is Op.SUBTRACT:
        first, second = term.args
        if is_a(first, Op.EXP) and second == 1:
            return np.expm1, first.args
        if is_a(second, Op.EXP) and first == 1:
            return lambda power: -np.expm1(power), second.args
    return float_operation(term.op, term.detail, len(term.args)), term.args
