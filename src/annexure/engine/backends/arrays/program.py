"""Reduces terms to a straight line of simple operations on floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from annexure.engine.backends.floats import to_float
from annexure.engine.terms.graph import COMPARISONS, Term, in_order
from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.numbers import divide, midpoint

ROUNDINGS = {"round": "nearest", "round_down": "floor", "round_up": "ceil"}
_PAIRWISE = {"sum": "+", "product": "*", "min": "min", "max": "max"}
_LONGEST_PRODUCT = 32


class Operation(NamedTuple):
    """`operands` are positions of earlier operations.

    A `leaf` has its column as its `value`, and a `constant` its float and `error`. Where a value `is_typed`, the float
    stands for its own shortest decimal, so two such floats compare exactly as their decimals do.
    """

    op: str
    operands: tuple[int, ...] = ()
    value: Any = None
    error: float = 0.0
    is_flag: bool = False
    is_typed: bool = False


class Program:
    """`results` gives the position of each output. Equal operations are made once."""

    def __init__(self, outputs: Sequence[Value], columns: Sequence[Any]) -> None:
        self.operations: list[Operation] = []
        self._positions: dict[Operation, int] = {}
        self._columns = {ref: position for position, ref in enumerate(columns)}
        self._terms: dict[Term, int] = {}
        for term in in_order(outputs):
            self._terms[term] = self._lowered(term)
        self.results = [self._of(output) for output in outputs]

    def _add(self, operation: Operation) -> int:
        if operation not in self._positions:
            self._positions[operation] = len(self.operations)
            self.operations.append(operation)
        return self._positions[operation]

    def _make(self, op: str, *operands: int) -> int:
        is_flag = op in (*COMPARISONS, "and", "or", "not") or (
            op == "if" and any(self.operations[at].is_flag for at in operands[1:])
        )
        return self._add(Operation(op, tuple(sorted(operands)) if op in ("+", "*") else operands, is_flag=is_flag))

    def _of(self, value: Value) -> int:
        if type(value) is Term:
            return self._terms[value]
        number = float(to_float(value))
        if not math.isfinite(number) or (not number and midpoint(value)):
            return self._add(Operation("fault"))
        error = abs(Fraction(number) - midpoint(value)) + (Fraction(value.error) if isinstance(value, Inexact) else 0)
        is_typed = not isinstance(value, Inexact) and Fraction(repr(number)) == value
        bound = max(float(error) * 1.01, 1e-300) if error else 0.0
        return self._add(Operation("constant", (), number, bound, isinstance(value, bool), is_typed))

    def _gathered(self, op: str, args: Sequence[Value]) -> int:
        """What does not vary is combined exactly first."""
        fixed, operands = (
            [arg for arg in args if type(arg) is not Term],
            [self._of(arg) for arg in args if type(arg) is Term],
        )
        if op in ("+", "*"):
            neutral = int(op == "*")
            folded = sum(fixed) if op == "+" else math.prod(fixed)
            fixed = [folded] * (folded != neutral or not operands)
        return reduce(lambda a, b: self._make(op, a, b), operands + [self._of(each) for each in fixed])

    def _lowered(self, term: Term) -> int:
        op, args = term.op, term.args
        if op in ("leaf", "fault"):
            return self._add(
                Operation(op, value=self._columns[args[0]], is_typed=True) if op == "leaf" else Operation(op)
            )
        if op in ("+", "*", *_PAIRWISE):
            return self._gathered(_PAIRWISE.get(op, op), args)
        if op == "/" and type(args[1]) is not Term:
            # Multiplying is several times quicker, and the error bound allows for the rounded reciprocal.
            return self._gathered("*", (args[0], divide(1, args[1])))
        if op in ("mean", "stdev"):
            mean = self._make("*", self._gathered("+", args), self._of(Fraction(1, len(args))))
            gaps = [self._make("-", self._of(arg), mean) for arg in args] if op == "stdev" else []
            return mean if op == "mean" else self._spread(gaps)
        if op in ROUNDINGS:
            steps = self._gathered("*", (args[0], divide(1, args[1])))
            whole = self._make(ROUNDINGS[op], steps)
            return whole if args[1] == 1 else self._make("*", whole, self._of(args[1]))
        if op == "^" and type(args[1]) is int and 0 < abs(args[1]) <= _LONGEST_PRODUCT:
            return self._power(self._of(args[0]), args[1])
        return self._make(op, *map(self._of, args))

    def _spread(self, gaps: list[int]) -> int:
        squares = reduce(lambda a, b: self._make("+", a, b), [self._make("*", gap, gap) for gap in gaps])
        return self._make("sqrt", self._make("*", squares, self._of(Fraction(1, len(gaps) - 1))))

    def _power(self, base: int, exponent: int) -> int:
        result = base
        for digit in bin(abs(exponent))[3:]:
            result = self._make("*", result, result)
            result = self._make("*", result, base) if digit == "1" else result
        return result if exponent > 0 else self._make("/", self._of(1), result)
