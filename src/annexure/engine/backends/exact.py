"""The value of a term: exactly, or as a SymPy expression."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import sympy

from annexure.engine.terms.graph import COMPARISONS, Term, in_order
from annexure.errors import Fault, OverLimit, TooClose
from annexure.rulebook.builtins import BUILTINS
from annexure.values import numbers
from annexure.values.collections import Items, Value
from annexure.values.compare import compare
from annexure.values.meter import Meter
from annexure.values.unknown import Cause, Unknown, unknown_among

_EXACT: dict[str, Callable[..., Value]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": numbers.divide,
    "^": numbers.power,
    "neg": lambda a: -a,
    "not": lambda a: not a,
}
_SYMPY: dict[str, Callable[..., Any]] = {
    **_EXACT,
    "/": lambda a, b: a / b,
    "^": sympy.Pow,
    "not": sympy.Not,
    "and": sympy.And,
    "or": sympy.Or,
    "if": lambda test, a, b: (
        sympy.ITE(test, a, b) if _is_flag(a) or _is_flag(b) else sympy.Piecewise((a, test), (b, True))
    ),
    **{op: (lambda a, b, op=op: sympy.Rel(a, b, "==" if op == "=" else op)) for op in COMPARISONS},
}


def exact_values(terms: Iterable[Term], leaves: Mapping[Any, Value]) -> dict[Term, Value]:
    """Of terms that are listed after their operands. What cannot be worked out is `Unknown`."""
    known: dict[Term, Value] = {}
    meter = Meter()
    for term in terms:
        args = [known[arg] if type(arg) is Term else arg for arg in term.args]
        try:
            known[term] = leaves[args[0]] if term.op == "leaf" else _exactly(term.op, args, meter)
        except Fault as fault:
            # A number too long to hold says nothing of whether a requirement is met there.
            is_close = isinstance(fault, TooClose | OverLimit)
            known[term] = Unknown(Cause("close" if is_close else "fault", fault.at(None)))
    return known


def exact_value(value: Value, leaves: Mapping[Any, Value]) -> Value:
    return exact_values(in_order([value]), leaves)[value] if type(value) is Term else value


def _exactly(op: str, args: list[Value], meter: Meter) -> Value:
    if op == "fault" or type(args[0]) is Unknown:
        return args[0]
    if op == "if":
        return args[1] if args[0] else args[2]
    if op in ("and", "or"):
        return args[0] if args[0] is (op == "or") else args[1]
    if unknown := unknown_among(args):
        return unknown
    if op in COMPARISONS:
        return compare(op, *args)
    if op in _EXACT:
        return _EXACT[op](*args)
    exact = BUILTINS[op].exact
    assert exact is not None
    return exact(meter, Items(args)) if BUILTINS[op].is_aggregate else exact(*args)


def rational(number: Value) -> Any:
    exact = numbers.midpoint(number)
    return sympy.Rational(exact.numerator, exact.denominator)


def fraction(number: Any) -> numbers.Exact:
    return numbers.tidy(Fraction(int(number.p), int(number.q)))


def _is_flag(expression: Any) -> bool:
    return not isinstance(expression, sympy.Expr)


def sympy_operation(op: str, args: list[Any]) -> Any:
    """Rounding is left out, since what solves or differentiates the result cannot see through it."""
    if op in _SYMPY:
        return _SYMPY[op](*args)
    form = BUILTINS[op].symbolic
    return args[0] if form is None else form(*args)
