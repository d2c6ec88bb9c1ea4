"""The closed set of operations on numbers. Every built-in function comes down to these, or is opaque."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Literal, TypeAlias

Comparison: TypeAlias = Literal["<", "<=", ">", ">=", "=", "!="]
Rounding: TypeAlias = Literal["round", "round_down", "round_up"]


class Op(Enum):
    """Some come with a detail, which says which of their kind they are."""

    INPUT = auto()  # A value left free. The detail says which.
    FAULT = auto()  # No value. The detail is an `Unknown` that says why.
    CELL = auto()  # Its operand, which a workbook keeps in a cell. The detail is a label.
    ADD = auto()  # This, MULTIPLY, MIN and MAX take any number of operands.
    SUBTRACT = auto()
    NEGATE = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    POWER = auto()
    EXP = auto()
    LN = auto()
    SQRT = auto()
    ABS = auto()
    MIN = auto()
    MAX = auto()
    ROUND = auto()  # A number and a step. The detail is a `Rounding`.
    COMPARE = auto()  # The detail is a `Comparison`.
    NOT = auto()
    AND = auto()  # This, OR and IF need only the operands that decide them.
    OR = auto()
    IF = auto()
    CALL = auto()  # The detail is an `Opaque` function.


@dataclass(frozen=True)
class Opaque:
    """A function of numbers that no back end looks inside. Each calls `exact`, or else proves nothing about it.

    `excel` has `{0}`, `{1}`… for the operands, or `{items}` or `{range}` for them all. `symbolic` is in SymPy's terms.
    `cost` is in the steps that limit a run.
    """

    name: str
    exact: Callable[..., Any]
    excel: str
    symbolic: Callable[..., Any] | None = None
    cost: int = 1
