"""Reduces terms to a straight line of simple operations on floats."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import Any, NamedTuple

from annexure.engine.backends.floats import to_float
from annexure.engine.terms.graph import Operand, Term, in_order
from annexure.values.inexact import Inexact
from annexure.values.numbers import Real, divide, midpoint
from annexure.values.primitives import Op

_LONGEST_PRODUCT = 32


class Operation(NamedTuple):
    """`operands` are positions of earlier operations.

    An INPUT has its column as its `detail`, or else is a `constant` with an `error`. ROUND is to a step of 1. Where a
    value `is_typed`, the float stands for its own shortest decimal, so two such compare exactly as their decimals do.
    """

    op: Op
    operands: tuple[int, ...] = ()
    detail: Any = None
    constant: float | None = None
    error: float = 0.0
    is_flag: bool = False
    is_typed: bool = False


class Program:
    """`results` gives the position of each output. Equal operations are made once."""

    def __init__(self, outputs: Sequence[Operand], columns: Sequence[Any]) -> None:
        self.operations: list[Operation] = []
        self._positions: dict[Operation, int] = {}
        self._columns = {ref: position for position, ref in enumerate(columns)}
        self._terms: dict[Term, int] = {}
        for term in in_order(outputs):
            self._terms[term] = self._lowered(term)
        self.results = [self._of(output) for output in outputs]

    def is_exact_comparison(self, operation: Operation) -> bool:
        return all(self.operations[at].is_typed or self.operations[at].is_flag for at in operation.operands)

    def _add(self, operation: Operation) -> int:
        if operation not in self._positions:
            self._positions[operation] = len(self.operations)
            self.operations.append(operation)
        return self._positions[operation]

    def _make(self, op: Op, *operands: int, detail: Any = None) -> int:
        chooses_flag = op is Op.IF and any(self.operations[at].is_flag for at in operands[1:])
        is_flag = chooses_flag or op in (Op.COMPARE, Op.AND, Op.OR, Op.NOT)
        operands = tuple(sorted(operands)) if op in (Op.ADD, Op.MULTIPLY) else operands
        return self._add(Operation(op, operands, detail, is_flag=is_flag))

    def _of(self, value: Operand) -> int:
        if type(value) is Term:
            return self._terms[value]
        number = float(to_float(value))
        if not math.isfinite(number) or (not number and midpoint(value)):
            return self._add(Operation(Op.FAULT))
        error = abs(Fraction(number) - midpoint(value)) + (Fraction(value.error) if isinstance(value, Inexact) else 0)
        is_typed = not isinstance(value, Inexact) and Fraction(repr(number)) == value
        bound = max(float(error) * 1.01, 1e-300) if error else 0.0
        return self._add(Operation(Op.INPUT, (), None, number, bound, isinstance(value, bool), is_typed))

    def _divided(self, top: Operand, bottom: Real) -> int:
        """Multiplying is several times quicker, and the error bound allows for the rounded reciprocal."""
        return self._of(top) if bottom == 1 else self._make(Op.MULTIPLY, self._of(top), self._of(divide(1, bottom)))

    def _lowered(self, term: Term) -> int:
        op, args = term.op, term.args
        last = args[-1] if args else term
        if op is Op.INPUT:
            return self._add(Operation(op, detail=self._columns[term.detail], is_typed=True))
        if op in (Op.FAULT, Op.CALL):
            # Floats cannot settle either, so the scenarios that reach one are worked out exactly.
            return self._add(Operation(Op.FAULT))
        if op in (Op.ADD, Op.MULTIPLY, Op.MIN, Op.MAX, Op.CELL):
            return reduce(partial(self._make, op), map(self._of, args))
        if op is Op.DIVIDE and type(last) is not Term:
            return self._divided(args[0], last)
        if op is Op.ROUND and type(last) is not Term:
            whole = self._make(op, self._divided(args[0], last), detail=term.detail)
            return whole if last == 1 else self._make(Op.MULTIPLY, whole, self._of(last))
        if op is Op.POWER and type(last) is int and 0 < abs(last) <= _LONGEST_PRODUCT:
            return self._power(self._of(args[0]), last)
        return self._make(op, *map(self._of, args), detail=term.detail)

    def _power(self, base: int, exponent: int) -> int:
        result = base
        for digit in bin(abs(exponent))[3:]:
            result = self._make(Op.MULTIPLY, result, result)
            result = self._make(Op.MULTIPLY, result, base) if digit == "1" else result
        return result if exponent > 0 else self._make(Op.DIVIDE, self._of(1), result)
