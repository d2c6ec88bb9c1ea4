"""How far a float result can be from the exact one. The same rules serve one scenario and a whole block of them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

# Twice the largest relative error of one operation, which also covers the arithmetic on the bounds themselves.
ULP = 2.0**-52
# Outputs are good to this share of their size, or else are worked out exactly.
ACCURACY = 1e-11


class Size(NamedTuple):
    """The least and greatest magnitude of a computed value, and its error."""

    least: Any
    most: Any
    error: Any


def _clear_of_zero(size: Size) -> Any:
    """How far the exact value must be from zero. Dividing by this gives infinity where it may be zero."""
    return np.maximum(size.least - size.error, 0.0)


def error_of(op: str, operands: list[Size], result: Any) -> Any:
    """`result` is the greatest magnitude of the computed result. An error that is not finite means no bound."""
    a, b = operands[0], operands[-1]
    own = ULP * result
    if op in ("+", "-"):
        return (a.error + b.error) * (1 + ULP) + own
    if op == "*":
        return (a.error * b.most + b.error * a.most + a.error * b.error) * (1 + 4 * ULP) + own
    if op == "/":
        return (a.error + result * b.error) / _clear_of_zero(b) * (1 + 8 * ULP) + own
    if op == "exp":
        return result * np.expm1(a.error) * 1.01 + 8 * own
    if op == "ln":
        return a.error / _clear_of_zero(a) * 1.01 + 8 * own
    if op == "sqrt":
        return np.where(a.error == 0, 0, a.error / np.sqrt(_clear_of_zero(a))) + own
    if op == "^":
        logarithm = np.maximum(np.abs(np.log(_clear_of_zero(a))), np.abs(np.log(a.most + a.error)))
        return (
            result * np.expm1((b.most + b.error) * a.error / _clear_of_zero(a) + b.error * logarithm) * 1.01 + 8 * own
        )
    # `min`, `max`, `abs` and `neg` round nothing.
    return np.maximum(a.error, b.error)


def to_whole(op: str, steps: Any) -> tuple[Any, Any]:
    """A number of steps made whole, and how far it was from coming out otherwise. A half is never trusted."""
    if op == "nearest":
        whole = np.rint(steps)
        return whole, 0.5 - np.abs(steps - whole)
    return (np.floor if op == "floor" else np.ceil)(steps), np.abs(steps - np.rint(steps))
