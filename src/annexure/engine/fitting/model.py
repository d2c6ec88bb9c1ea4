"""The structure of a `find`: whether it is a sum of squares, which unknowns are linear, and what bounds the rest."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from annexure.engine.backends.floats import to_float
from annexure.engine.fitting.vectors import VectorFunction
from annexure.engine.terms.graph import Term, in_order
from annexure.errors import Fault, counted
from annexure.values.collections import Value
from annexure.values.numbers import midpoint

_NOT_LINEAR = 2


class FitConstraint(NamedTuple):
    """`margin` is zero for `=`, and otherwise not below it."""

    text: str
    margin: Value
    operator: str
    sides: tuple[Value, Value]


def _summands(objective: Value, weight: Fraction) -> list[tuple[Fraction, Term]]:
    """The parts that depend on the unknowns, each with its constant factor."""
    found, pending = [], [(weight, objective)]
    while pending:
        weight, term = pending.pop()
        if type(term) is not Term or not weight:
            continue
        fixed = [arg for arg in term.args if type(arg) is not Term]
        if term.op in ("+", "sum", "mean"):
            pending += [(weight / (len(term.args) if term.op == "mean" else 1), arg) for arg in reversed(term.args)]
        elif term.op in ("-", "neg"):
            pending += [(-weight, term.args[-1]), *([(weight, term.args[0])] if term.op == "-" else [])]
        elif term.op == "*" and fixed:
            pending += [(weight * midpoint(fixed[0]), arg) for arg in term.args]
        elif term.op == "/" and type(term.args[1]) is not Term:
            pending.append((weight / midpoint(term.args[1]), term.args[0]))
        else:
            found.append((weight, term))
    return found


def _squared(term: Term) -> Term | None:
    is_square = (term.op == "^" and term.args[1] == 2) or (term.op == "*" and term.args[0] is term.args[1])
    return term.args[0] if is_square else None


def degree(values: Iterable[Value], among: set[int]) -> int:
    """0 if these terms are free of those unknowns, 1 if they are linear in them together, and otherwise 2."""
    values, known = list(values), dict[Term, int]()
    for term in in_order(values):
        parts = [known[arg] if type(arg) is Term else 0 for arg in term.args]
        if term.op == "leaf":
            known[term] = int(term.args[0] in among)
        elif term.op in ("+", "-", "neg", "sum", "mean") or (term.op == "if" and not parts[0]):
            known[term] = max(parts)
        elif term.op in ("*", "product") or (term.op == "/" and not parts[1]):
            known[term] = min(sum(parts), _NOT_LINEAR)
        else:
            known[term] = _NOT_LINEAR * any(parts)
    return max((known[value] for value in values if type(value) is Term), default=0)


def _unknowns_in(value: Value) -> set[int]:
    return {term.args[0] for term in in_order([value]) if term.op == "leaf"}


class Model:
    """Everything is turned into making a total least. With no objective, the equations are residuals.

    The `linear` unknowns are found by linear least squares for each trial of the `searched` ones, under the
    constraints `inner`. Constraints on one searched unknown become `lows` and `highs`; the rest are `outer`.
    """

    def __init__(self, count: int, objective: Value, direction: int, constraints: Sequence[FitConstraint]) -> None:
        self.count, self.is_root = count, objective is None
        self.constraints = [each for each in constraints if not (self.is_root and each.operator == "=")]
        self.equations = [each for each in constraints if self.is_root and each.operator == "="]
        if type(objective) is Term and objective.op == "sqrt":
            objective = objective.args[0]
        parts = _summands(objective, Fraction(direction))
        residuals = [_squared(term) for _, term in parts]
        self.is_least_squares = self.is_root or (
            bool(parts) and all(r is not None for r in residuals) and all(w > 0 for w, _ in parts)
        )
        values: list[Value] = [each.margin for each in self.equations] or (
            list(residuals) if self.is_least_squares else [t for _, t in parts]
        )
        weights = [1.0] * len(values) if self.is_root else [float(to_float(weight)) for weight, _ in parts]
        self._check_size(values, sum(each.operator == "=" for each in self.constraints))
        self.residuals = values if self.is_least_squares else []
        self.parts = VectorFunction(values, count, weights)
        self.weights = np.array(weights)[self.parts.order]
        self.margins = VectorFunction([each.margin for each in self.constraints], count)
        self.constraints = [self.constraints[at] for at in self.margins.order]
        self.is_equality = np.array([each.operator == "=" for each in self.constraints], dtype=bool)
        self.solvable = self._linear_in(values, respects_constraints=False)
        self.linear = self._linear_in(values, respects_constraints=True)
        self.searched = tuple(at for at in range(count) if at not in self.linear)
        self._sort_constraints()

    def _check_size(self, values: list[Value], equalities: int) -> None:
        if not any(type(value) is Term for value in values):
            what = "its equations do" if self.is_root else "its objective does"
            raise Fault(
                f"there is nothing to find: {what} not depend on the unknowns", "check that there are observations"
            )
        if self.is_least_squares and len(values) + equalities < self.count:
            have = counted(len(values), "equation" if self.is_root else "observation")
            raise Fault(
                f"there are fewer observations than unknowns: {have} for {self.count}",
                "give more data, or vary fewer unknowns",
            )

    def _linear_in(self, residuals: list[Value], respects_constraints: bool) -> tuple[int, ...]:
        linear: set[int] = set()
        for unknown in range(self.count) if self.is_least_squares else ():
            if degree(residuals, linear | {unknown}) < _NOT_LINEAR and degree(residuals, {unknown}):
                linear.add(unknown)
        everything = set(range(self.count))
        while respects_constraints and (
            spoiled := {
                unknown
                for each in self.constraints
                if each.operator == "=" or degree([each.margin], everything) > 1 or _unknowns_in(each.margin) - linear
                for unknown in _unknowns_in(each.margin) & linear
            }
        ):
            linear -= spoiled
        return tuple(sorted(linear))

    def _sort_constraints(self) -> None:
        with np.errstate(all="ignore"):
            offsets, slopes = self.margins(np.zeros(self.count), tuple(range(self.count)))
        self.lows, self.highs = np.full(self.count, -np.inf), np.full(self.count, np.inf)
        self.is_positive = np.zeros(self.count, dtype=bool)
        self.inner, self.outer = list[int](), list[int]()
        for at, each in enumerate(self.constraints):
            involved = _unknowns_in(each.margin)
            if involved & set(self.linear):
                self.inner.append(at)
            elif (
                len(involved) == 1
                and each.operator != "="
                and degree([each.margin], involved) == 1
                and slopes[at].any()
            ):
                unknown = involved.pop()
                limit = -offsets[at] / slopes[at, unknown]
                if slopes[at, unknown] > 0:
                    self.lows[unknown] = max(self.lows[unknown], limit)
                    self.is_positive[unknown] |= limit > 0 or (limit == 0 and each.operator == ">")
                else:
                    self.highs[unknown] = min(self.highs[unknown], limit)
            else:
                self.outer.append(at)
        self.inner_slopes: Any = slopes[self.inner][:, list(self.linear)]
        self.inner_offsets: Any = offsets[self.inner]

    def fingerprint(self) -> tuple[Any, ...]:
        operators = tuple(each.operator for each in self.constraints)
        return (
            self.is_root,
            self.is_least_squares,
            self.parts.fingerprint(),
            self.weights.tobytes(),
            self.margins.fingerprint(),
            operators,
        )
