"""An error bound for each scenario by itself. NaN marks whatever that cannot settle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from annexure.engine.backends.arrays.program import Operation, Program
from annexure.engine.backends.float_error import ACCURACY, ULP, Size, error_of, whole_and_gap
from annexure.engine.backends.floats import float_operation
from annexure.values.primitives import Op

# Between these, no product of two values can overflow or underflow.
_SMALLEST, _LARGEST = 1e-140, 1e140
_WHOLE = 2.0**53


def _is_whole(value: Any) -> Any:
    return (value == np.rint(value)) & (np.abs(value) < _WHOLE)


def run_with_own_bounds(program: Program, accurate: Sequence[int], columns: Sequence[Any]) -> list[Any]:
    operations = program.operations
    last_use = {at: position for position, operation in enumerate(operations) for at in operation.operands}
    known: dict[int, tuple[Any, Any]] = {}
    for position, operation in enumerate(operations):
        value, error = _step(operation, program, [known[at] for at in operation.operands], columns)
        size = np.abs(value)
        is_safe = np.isfinite(error) & (size < _LARGEST) & ((size > _SMALLEST) | (size == 0))
        known[position] = (
            np.where(is_safe, value, np.nan),
            np.where(is_safe & (error > 0), np.maximum(error, _SMALLEST), 0.0),
        )
        for at in set(operation.operands) - set(program.results):
            if last_use[at] == position:
                del known[at]
    results = [known[at] for at in program.results]
    return [
        np.broadcast_to(
            np.where(error <= ACCURACY * np.abs(value), value, np.nan) if output in accurate else value, len(columns[0])
        )
        for output, (value, error) in enumerate(results)
    ]


def _step(
    operation: Operation, program: Program, operands: list[tuple[Any, Any]], columns: Sequence[Any]
) -> tuple[Any, Any]:
    op, values, errors = operation.op, [each[0] for each in operands], [each[1] for each in operands]
    if op is Op.FAULT or operation.constant is not None:
        return np.float64(np.nan if op is Op.FAULT else operation.constant), operation.error
    if op is Op.INPUT:
        column = columns[operation.detail]
        return column, np.where(_is_whole(column), 0.0, ULP * np.abs(column))
    if op is Op.ROUND:
        whole, gap = whole_and_gap(operation.detail, values[0])
        is_sure = (gap > 1.01 * errors[0]) | ((errors[0] == 0) & _is_whole(values[0]))
        return np.where(is_sure, whole, np.nan), 0.0
    value = float_operation(op, operation.detail)(*values)
    if op is Op.COMPARE and not program.is_exact_comparison(operation):
        margin = 1.01 * (errors[0] + errors[1])
        return np.where((np.abs(values[0] - values[1]) > margin) | (margin == 0), value, np.nan), 0.0
    if operation.is_flag:
        return value, 0.0
    if op is Op.IF:
        return value, np.where(values[0] == 1, errors[1], errors[2])
    error = error_of(op, [Size(np.abs(each), np.abs(each), bound) for each, bound in operands], np.abs(value))
    return value, _refined(op, values, errors, value, error)


def _refined(op: Op, values: list[Any], errors: list[Any], value: Any, error: Any) -> Any:
    """With what the values themselves show, which a bound for a whole block cannot use."""
    if op in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY):
        is_exact = (errors[0] + errors[1] == 0) & _is_whole(values[0]) & _is_whole(values[1]) & _is_whole(value)
        return np.where(is_exact, 0.0, error)
    if op in (Op.MIN, Op.MAX):
        # Where one side clearly wins, only its own error counts.
        is_clear = np.abs(values[0] - values[1]) > 1.01 * (errors[0] + errors[1])
        return np.where(is_clear, np.where(value == values[0], errors[0], errors[1]), error)
    if op in (Op.EXP, Op.POWER):
        is_real = (values[0] > 0) | (errors[-1] == 0) if op is Op.POWER else True
        return np.where(is_real & (value != 0), error, np.inf)
    return error
