"""Terms in plain floating point, for solvers. Whatever they find is then confirmed exactly."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from annexure.engine.terms.graph import Term, in_order
from annexure.rulebook.builtins import BUILTINS
from annexure.values.collections import Value


def _flag(test: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, b: np.where(np.isnan(a - b), np.nan, test(a, b))


# A flag is 1 or 0, and a fault is NaN.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "not": lambda a: 1 - a,
    "and": lambda a, b: np.where(a == 1, b, a),
    "or": lambda a, b: np.where(a == 0, b, a),
    "if": lambda test, a, b: np.where(test == 1, a, np.where(test == 0, b, np.nan)),
    "<": _flag(np.less),
    "<=": _flag(np.less_equal),
    ">": _flag(np.greater),
    ">=": _flag(np.greater_equal),
    "=": _flag(np.equal),
    "!=": _flag(np.not_equal),
}


def to_float(value: Value) -> Any:
    try:
        return np.float64(float(value))
    except OverflowError:
        return np.float64(np.nan)


def float_operation(op: str) -> Callable[..., Any]:
    if op in _OPERATIONS:
        return _OPERATIONS[op]
    form = BUILTINS[op].floating
    assert form is not None
    return lambda *args: form(np, *args)


class FloatFunction:
    def __init__(self, outputs: Sequence[Value], leaves: Sequence[Any], rounds: bool = True) -> None:
        self._outputs, self._terms, self._rounds = outputs, in_order(outputs), rounds
        self._positions = {leaf: position for position, leaf in enumerate(leaves)}

    def __call__(self, point: Any) -> Any:
        known: dict[Term, Any] = {}

        def value(each: Value) -> Any:
            return known[each] if type(each) is Term else to_float(each)

        with np.errstate(all="ignore"):
            for term in self._terms:
                if term.op in ("leaf", "fault"):
                    known[term] = point[self._positions[term.args[0]]] if term.op == "leaf" else np.float64(np.nan)
                elif term.op.startswith("round") and not self._rounds:
                    known[term] = value(term.args[0])
                else:
                    known[term] = float_operation(term.op)(*map(value, term.args))
        return np.array([value(output) for output in self._outputs], dtype=float)
