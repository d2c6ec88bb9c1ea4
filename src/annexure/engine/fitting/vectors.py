"""Compiles many terms of a few shapes, such as one residual for each bond, to NumPy code over arrays.

SymPy differentiates each operation once, and the generated code applies the chain rule. Every name in that code is
generated: a drafter's text never reaches it.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import sympy

from annexure.engine.backends.exact import sympy_operation
from annexure.engine.backends.floats import float_operation, to_float
from annexure.engine.terms.graph import COMPARISONS, Term, in_order
from annexure.values.collections import Value

_INFIX = {"+": "{} + {}", "-": "{} - {}", "*": "{} * {}", "/": "{} / {}", "^": "{} ** {}", "neg": "-{}"}
_FLAT = (*COMPARISONS, "and", "or", "not", "fault")
_NAMES = {"exp": np.exp, "log": np.log, "sqrt": np.sqrt, "sign": np.sign, "expm1": np.expm1, "where": np.where}


@cache
def _slopes(op: str, count: int) -> tuple[str, ...]:
    """The derivative by each operand, with {0}, {1}… for the operands and {value} for the result."""
    if op in ("min", "max"):
        earlier = ["".join(f" & ({{{other}}} != {{value}})" for other in range(at)) for at in range(count)]
        return tuple(f"(({{{at}}} == {{value}}){earlier[at]})" for at in range(count))
    if op in ("sum", "mean"):
        return (repr(1 / count) if op == "mean" else "1",) * count
    operands = sympy.symbols([f"{{{at}}}" for at in range(count)], real=True)
    value = sympy_operation(op, list(operands))
    # A power's own derivative divides by its base, which may be zero.
    slopes = [sympy.powsimp(sympy.diff(value, operand)) for operand in operands]
    return tuple(
        str(slope.subs(value, sympy.Symbol("{value}")) if op in ("exp", "sqrt") else slope) for slope in slopes
    )


def _shapes(values: Sequence[Value]) -> list[str]:
    """Terms have one shape if they differ only in their constants. Shapes are the same whatever the order of rows."""
    known: dict[Term, str] = {}
    for term in in_order(values):
        parts = (
            [str(term.args[0])]
            if term.op == "leaf"
            else [known[arg] if type(arg) is Term else "c" for arg in term.args]
        )
        known[term] = hashlib.sha256(" ".join([term.op, *parts]).encode()).hexdigest()[:24]
    return [known[value] if type(value) is Term else "c" for value in values]


class _Group:
    """Terms of one shape, as a list of operations whose constants are arrays."""

    def __init__(self, members: list[Value], positions: list[int], weights: list[float]) -> None:
        self.operations: list[tuple[str, Any]] = []
        self.constants: list[Any] = []
        self.result = self._zipped(tuple(members))
        varying = [each for each in self.constants if np.ndim(each)]
        order = np.lexsort([np.array(weights), *varying])
        self.constants = [each[order] if np.ndim(each) else each for each in self.constants]
        self.positions = [positions[at] for at in order]

    def _zipped(self, root: tuple[Value, ...]) -> str:
        names: dict[tuple[Value, ...], str] = {}
        pending = [root]
        while pending:
            members = pending[-1]
            first = members[0]
            if members in names:
                pending.pop()
            elif type(first) is not Term or first.op == "fault":
                numbers = np.array([np.nan if type(first) is Term else to_float(each) for each in members])
                names[members] = f"c{len(self.constants)}"
                self.constants.append(numbers[0] if (numbers == numbers[0]).all() else numbers)
            elif first.op == "leaf":
                names[members] = f"x{first.args[0]}"
            elif waiting := [each for each in zip(*(term.args for term in members), strict=True) if each not in names]:
                pending += waiting
            else:
                operands = [names[each] for each in zip(*(term.args for term in members), strict=True)]
                names[members] = f"v{len(self.operations)}"
                self.operations.append(self._stable(first.op, operands))
        return names[root]

    def _stable(self, op: str, operands: list[str]) -> tuple[str, list[str]]:
        """1 - exp(x) loses all its digits as x goes to zero, and expm1 loses none."""
        if op == "-":
            for at, stable in ((0, "expm1"), (1, "-expm1")):
                power, one = operands[at], operands[1 - at]
                if power[0] == "v" and one[0] == "c" and np.all(self.constants[int(one[1:])] == 1):
                    inner, arguments = self.operations[int(power[1:])]
                    if inner == "exp":
                        return stable, [arguments[0], power]
        return op, operands

    def compiled(self, count: int, by: Sequence[int]) -> Callable[[Any], tuple[Any, list[Any]]]:
        namespace: dict[str, Any] = {**_NAMES, **{f"c{at}": each for at, each in enumerate(self.constants)}}
        lines = [f"{''.join(f'x{at}, ' for at in range(count))}= x"]
        slopes: dict[str, dict[int, str]] = {f"x{at}": {at: "1.0"} for at in by}
        for number, (op, operands) in enumerate(self.operations):
            name = f"v{number}"
            if "expm1" in op:
                lines.append(f"{name} = {op}({operands[0]})")
                partials: Sequence[str] = [op.replace("expm1", operands[1]), "0"]
            else:
                namespace[f"f{number}"] = float_operation(op)
                lines.append(
                    f"{name} = " + _INFIX.get(op, f"f{number}({', '.join(['{}'] * len(operands))})").format(*operands)
                )
                is_flat = op in (*_FLAT, "if") or not any(each in slopes for each in operands)
                partials = (
                    ["0"] * len(operands)
                    if is_flat
                    else [s.format(*operands, value=name) for s in _slopes(op, len(operands))]
                )
            for at in by:
                own = [slopes.get(operand, {}).get(at) for operand in operands]
                if op == "if" and any(own[1:]):
                    total = f"where({operands[0]} == 1, {own[1] or 0.0}, {own[2] or 0.0})"
                else:
                    total = " + ".join(
                        _times(partial, slope)
                        for partial, slope in zip(partials, own, strict=True)
                        if slope and partial != "0"
                    )
                if total:
                    slopes.setdefault(name, {})[at] = (
                        total if total.isidentifier() or total == "1.0" else f"d{number}_{at}"
                    )
                    lines += [f"d{number}_{at} = {total}"] * (slopes[name][at] != total)
        lines.append(f"return {self.result}, [{', '.join(slopes.get(self.result, {}).get(at, '0.0') for at in by)}]")
        exec("def group(x):\n    " + "\n    ".join(lines), namespace)
        function: Callable[[Any], tuple[Any, list[Any]]] = namespace["group"]
        return function


def _times(partial: str, slope: str) -> str:
    return slope if partial == "1" else partial if slope == "1.0" else f"({partial}) * {slope}"


class VectorFunction:
    """The values of some terms, whose leaves are numbered from 0, in an order of its own: `order` gives the original
    position of each. That order does not depend on the order given, so neither does any sum over it."""

    def __init__(self, values: Sequence[Value], count: int, weights: Sequence[float] | None = None) -> None:
        self._count, self.size = count, len(values)
        by_shape: dict[str, list[int]] = {}
        for position, shape in enumerate(_shapes(values)):
            by_shape.setdefault(shape, []).append(position)
        self._groups = [
            _Group([values[at] for at in positions], positions, [weights[at] if weights else 1.0 for at in positions])
            for _, positions in sorted(by_shape.items())
        ]
        self.order = [position for group in self._groups for position in group.positions]
        self._compiled: dict[tuple[int, ...], list[tuple[slice, Any]]] = {}

    def fingerprint(self) -> tuple[Any, ...]:
        return tuple(
            (repr(g.operations), g.result, len(g.positions), *(np.asarray(c).tobytes() for c in g.constants))
            for g in self._groups
        )

    def __call__(self, point: Any, by: tuple[int, ...] = ()) -> tuple[Any, Any]:
        """The values, and a column of derivatives for each unknown in `by`."""
        if by not in self._compiled:
            ends = np.cumsum([0, *(len(group.positions) for group in self._groups)])
            self._compiled[by] = [
                (slice(ends[at], ends[at + 1]), g.compiled(self._count, by)) for at, g in enumerate(self._groups)
            ]
        values, slopes = np.empty(self.size), np.empty((self.size, len(by)))
        for rows, function in self._compiled[by]:
            values[rows], columns = function(point)
            for at, column in enumerate(columns):
                slopes[rows, at] = column
        return values, slopes
