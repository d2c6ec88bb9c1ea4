"""What each primitive is in SymPy's own classes."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, assert_never

import sympy

from annexure.errors import Fault
from annexure.values.primitives import Op, Rounding


def rational(number: int | Fraction) -> Any:
    return sympy.Rational(number.numerator, number.denominator)


def fraction(number: Any) -> int | Fraction:
    return int(number.p) if number.q == 1 else Fraction(int(number.p), int(number.q))


def symbolically(op: Op, args: list[Any], detail: Any = None) -> Any:  # noqa: C901
    """Raises `Fault` for a function that SymPy does not have."""
    match op:
        case Op.INPUT:
            return sympy.Symbol(str(detail))
        case Op.FAULT:
            return sympy.nan
        case Op.CELL:
            return args[0]
        case Op.ADD:
            return sympy.Add(*args)
        case Op.SUBTRACT:
            return args[0] - args[1]
        case Op.NEGATE:
            return -args[0]
        case Op.MULTIPLY:
            return sympy.Mul(*args)
        case Op.DIVIDE:
            return args[0] / args[1]
        case Op.POWER:
            return args[0] ** args[1]
        case Op.EXP:
            return sympy.exp(args[0])
        case Op.LN:
            return sympy.log(args[0])
        case Op.SQRT:
            return sympy.sqrt(args[0])
        case Op.ABS:
            # SymPy would take `Abs` of a plain symbol for that of a complex number, and not solve it.
            return abs(args[0]) if args[0].is_number else _chosen(_compared(">=", args[0], 0), args[0], -args[0])
        case Op.MIN | Op.MAX:
            return _extreme(sympy.Max if op is Op.MAX else sympy.Min, args)
        case Op.ROUND:
            return _whole(detail, args[0] / args[1]) * args[1]
        case Op.COMPARE:
            return _compared(detail, args[0], args[1])
        case Op.NOT:
            return sympy.Not(_flag(args[0]))
        case Op.AND:
            return sympy.And(*map(_flag, args))
        case Op.OR:
            return sympy.Or(*map(_flag, args))
        case Op.IF:
            return _chosen(*args)
        case Op.CALL:
            if detail.symbolic is None:
                message = f"SymPy has no form for `{detail.name}`"
                raise Fault(message, "leave free only inputs that it does not depend on")
            return detail.symbolic(*args)
        case _:
            assert_never(op)


def _flag(value: Any) -> Any:
    """SymPy's logic has no third value, and a condition with no value is not met."""
    return sympy.false if value is sympy.nan else value


def _extreme(kind: Any, args: list[Any]) -> Any:
    # Left to itself, SymPy would try to order every pair of formulas.
    return sympy.nan if sympy.nan in args else kind(*args, evaluate=all(each.is_Rational for each in args))


def _whole(way: Rounding, steps: Any) -> Any:
    match way:
        case "round":
            half = sympy.S.Half
            return _chosen(_compared(">=", steps, 0), sympy.floor(steps + half), sympy.ceiling(steps - half))
        case "round_down":
            return sympy.floor(steps)
        case "round_up":
            return sympy.ceiling(steps)
        case _:
            assert_never(way)


def _compared(operator: str, left: Any, right: Any) -> Any:
    if sympy.nan in (left, right):
        return sympy.nan
    if not isinstance(left, sympy.Expr):
        return (sympy.Equivalent if operator == "=" else sympy.Xor)(left, right)
    return sympy.Rel(left, right, "==" if operator == "=" else operator)


def _chosen(test: Any, value: Any, otherwise: Any) -> Any:
    if test is sympy.nan:
        return sympy.nan
    if isinstance(value, sympy.Expr) and isinstance(otherwise, sympy.Expr):
        return sympy.Piecewise((value, test), (otherwise, True))
    return sympy.Or(sympy.And(test, _flag(value)), sympy.And(sympy.Not(test), _flag(otherwise)))
