"""Requirements as margins that must not be negative, in the forms that SciPy's solvers take."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import Any, NamedTuple

from annexure.analysis.solving.problem import Conflict, SolvingProblem, bounds_conflict, conflict_of
from annexure.engine.terms.graph import Graph, Term, in_order
from annexure.values.collections import Value
from annexure.values.numbers import midpoint

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
_MOST_WAYS = 32

Way = list[tuple[Value, str]]


class Constraint(NamedTuple):
    """`margin` is at least zero, or above it if strict. For an equality it is within `tolerance` of zero."""

    source: Conflict
    margin: Value
    kind: str
    tolerance: Value = 0


def alternatives_of(problem: SolvingProblem) -> list[list[Constraint]]:
    """The ways to comply: one set of constraints for each way that the `or`s and `when`s can go."""
    found: list[list[Constraint]] = [[]]
    for condition in problem.conditions:
        weighing, source = condition.weighing, conflict_of(condition)
        if weighing.applies is True and weighing.tolerance is not None and condition.requirement.claim.tag == "=":
            own = [[Constraint(source, weighing.left - weighing.right, "=", weighing.tolerance)]]
        else:
            ways = _ways(weighing.holds, True)
            ways = ways if len(ways) * len(found) <= _MOST_WAYS else _as_one(problem.graph, ways)
            own = [[Constraint(source, margin, kind) for margin, kind in way] for way in ways]
        found = [before + way for before in found for way in own]
    bounds = []
    for varied in problem.varied:
        for operator, limit in varied.slot.bounds:
            if operator[0] in "<>":
                leaf = problem.graph.make("leaf", varied.ref)
                margin = leaf - limit if operator[0] == ">" else limit - leaf
                bounds.append(Constraint(bounds_conflict(varied), margin, operator.replace("<", ">")))
    return [[split for each in way + bounds for split in _split(each)] for way in found]


def _split(constraint: Constraint) -> list[Constraint]:
    """A limit on a `max`, a `min` or an `abs` is a limit on each of its parts, and those may be linear."""
    margin = constraint.margin
    if constraint.kind != "=" and type(margin) is Term and margin.op == "-":
        left, right = margin.args
        if type(right) is Term and right.op in ("max", "abs"):
            parts = [left - each for each in (right.args if right.op == "max" else (right.args[0], -right.args[0]))]
        elif type(left) is Term and left.op == "min":
            parts = [each - right for each in left.args]
        else:
            return [constraint]
        return [split for part in parts for split in _split(constraint._replace(margin=part))]
    return [constraint]


def _ways(flag: Value, wanted: bool) -> list[Way]:
    """Any one of these sets of conditions makes the flag come out as wanted."""
    if type(flag) is not Term or flag.op == "fault":
        return [[]] if flag is wanted else [[(-1, ">=")]]
    graph, (first, *rest) = flag.graph, flag.args
    if flag.op == "not":
        return _ways(first, not wanted)
    if flag.op == ("and" if wanted else "or"):
        return _both(graph, _ways(first, wanted), _ways(rest[0], wanted))
    if flag.op in ("and", "or"):
        return _ways(first, wanted) + _ways(rest[0], wanted)
    if flag.op == "if":
        return [
            w
            for taken, then in zip((True, False), rest, strict=True)
            for w in _both(graph, _ways(first, taken), _ways(then, wanted))
        ]
    if any(isinstance(arg, bool) for arg in flag.args):
        return [[(graph.choose(flag if wanted else graph.negated(flag), 1, -1), ">=")]]
    operator = flag.op if wanted else _OPPOSITES[flag.op]
    gap = rest[0] - first if operator[0] == "<" else first - rest[0]
    return [[(gap, ">")], [(-gap, ">")]] if operator == "!=" else [[(gap, operator.replace("<", ">"))]]


def _both(graph: Graph, firsts: list[Way], seconds: list[Way]) -> list[Way]:
    if len(firsts) * len(seconds) > _MOST_WAYS:
        firsts, seconds = _as_one(graph, firsts), _as_one(graph, seconds)
    return [first + second for first in firsts for second in seconds]


def _as_one(graph: Graph, ways: list[Way]) -> list[Way]:
    """Too many alternatives become one constraint that is not linear: the best of their worst margins."""
    worst = [graph.make("min", 1, *(-abs(margin) if kind == "=" else margin for margin, kind in way)) for way in ways]
    return [[(graph.make("max", *worst), ">=")]] if ways[1:] else ways


Line = list[Fraction]


def lines_of(values: Sequence[Value], positions: Mapping[Any, int]) -> list[Line] | None:
    """Each value as a coefficient for each input and then a constant, or None if any is not linear."""
    size, known = len(positions), dict[Term, Line]()

    def line(value: Value) -> Line:
        return known[value] if type(value) is Term else [*[Fraction(0)] * size, Fraction(midpoint(value))]

    for term in in_order(values):
        if term.op == "leaf":
            known[term] = [Fraction(position == positions[term.args[0]]) for position in range(size + 1)]
            continue
        if term.op not in ("+", "-", "neg", "sum", "mean", "*", "product", "/"):
            return None
        if (found := _combined(term.op, [line(arg) for arg in term.args])) is None:
            return None
        known[term] = found
    return [line(value) for value in values]


def _combined(op: str, parts: list[Line]) -> Line | None:
    if op == "/":
        top, bottom = parts
        return None if any(bottom[:-1]) or not bottom[-1] else [each / bottom[-1] for each in top]
    if op in ("*", "product"):
        moving, *fixed = sorted(parts, key=lambda part: not any(part[:-1]))
        return (
            None
            if any(any(part[:-1]) for part in fixed)
            else [each * prod(part[-1] for part in fixed) for each in moving]
        )
    if op in ("-", "neg"):
        parts[-1] = [-each for each in parts[-1]]
    return [sum(column, Fraction(0)) / (len(parts) if op == "mean" else 1) for column in zip(*parts, strict=True)]
