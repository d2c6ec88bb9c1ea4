"""Requirements as margins that must not be negative, in the forms that SciPy's solvers take."""

from __future__ import annotations

from typing import Any, NamedTuple

from annexure.analysis.solving.problem import Conflict, SolvingProblem, bounds_conflict, conflict_of
from annexure.engine.terms.graph import Graph, Operand, Term, is_a
from annexure.values.collections import Value
from annexure.values.compare import margin
from annexure.values.primitives import Op

_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}
_MOST_WAYS = 32
_AS_IT_IS = Conflict("keeping each sample and label as it is", None)

Way = list[tuple[Any, str]]


class Constraint(NamedTuple):
    """`margin` is at least zero, or above it if strict. For an equality it is within `tolerance` of zero."""

    source: Conflict
    margin: Operand
    kind: str
    tolerance: Operand = 0


def alternatives_of(problem: SolvingProblem) -> list[list[Constraint]]:
    """The ways to comply: one set of constraints for each way that the `or`s and `when`s can go."""
    found: list[list[Constraint]] = [[]]
    for condition in problem.conditions:
        weighing, source = condition.weighing, conflict_of(condition)
        if weighing.applies is True and weighing.tolerance is not None and condition.requirement.is_equality:
            gap = margin("=", weighing.left, weighing.right)
            own = [[Constraint(source, gap, "=", problem.graph.operand(weighing.tolerance))]]
        else:
            ways = _ways(weighing.holds, True)
            ways = ways if len(ways) * len(found) <= _MOST_WAYS else _as_one(problem.graph, ways)
            own = [[Constraint(source, gap, kind) for gap, kind in way] for way in ways]
        found = [before + way for before in found for way in own]
    for term, value in problem.graph.assumed.items():
        # What was worked out for one sample holds only while its members stay the same.
        if type(value) is bool and term.op is Op.COMPARE and len(ways := _ways(term, value)) == 1:
            found = [way + [Constraint(_AS_IT_IS, gap, kind) for gap, kind in ways[0]] for way in found]
    bounds = []
    for varied in problem.varied:
        for operator, limit in varied.slot.bounds:
            if operator[0] in "<>":
                leaf = problem.graph.input(varied.ref)
                bounds.append(
                    Constraint(bounds_conflict(varied), margin(operator, leaf, limit), operator.replace("<", ">"))
                )
    return [[split for each in way + bounds for split in _split(each)] for way in found]


def _split(constraint: Constraint) -> list[Constraint]:
    """A limit on a `max`, a `min` or an `abs` is a limit on each of its parts, and those may be linear."""
    if constraint.kind != "=" and is_a(constraint.margin, Op.SUBTRACT):
        left, right = constraint.margin.args
        if is_a(right, Op.MAX, Op.ABS):
            parts = [left - each for each in (right.args if right.op is Op.MAX else (right.args[0], -right.args[0]))]
        elif is_a(left, Op.MIN):
            parts = [each - right for each in left.args]
        else:
            return [constraint]
        return [split for part in parts for split in _split(constraint._replace(margin=part))]
    return [constraint]


def _ways(flag: Value, wanted: bool) -> list[Way]:
    """Any one of these sets of conditions makes the flag come out as wanted."""
    if type(flag) is not Term or flag.op is Op.FAULT:
        return [[]] if flag is wanted else [[(-1, ">=")]]
    graph, (first, *rest) = flag.graph, flag.args or (flag,)
    if flag.op is Op.NOT:
        return _ways(first, not wanted)
    if flag.op is (Op.AND if wanted else Op.OR):
        return _both(graph, _ways(first, wanted), _ways(rest[0], wanted))
    if flag.op in (Op.AND, Op.OR):
        return _ways(first, wanted) + _ways(rest[0], wanted)
    if flag.op is Op.IF:
        return [
            w
            for taken, then in zip((True, False), rest, strict=True)
            for w in _both(graph, _ways(first, taken), _ways(then, wanted))
        ]
    if flag.op is not Op.COMPARE or any(isinstance(arg, bool) for arg in flag.args):
        return [[(graph.choose(flag if wanted else graph.negated(flag), 1, -1), ">=")]]
    operator = flag.detail if wanted else _OPPOSITES[flag.detail]
    gap = margin(operator, first, rest[0])
    return [[(gap, ">")], [(-gap, ">")]] if operator == "!=" else [[(gap, operator.replace("<", ">"))]]


def _both(graph: Graph, firsts: list[Way], seconds: list[Way]) -> list[Way]:
    if len(firsts) * len(seconds) > _MOST_WAYS:
        firsts, seconds = _as_one(graph, firsts), _as_one(graph, seconds)
    return [first + second for first in firsts for second in seconds]


def _as_one(graph: Graph, ways: list[Way]) -> list[Way]:
    """Too many alternatives become one constraint that is not linear: the best of their worst margins."""
    worst = [graph.make(Op.MIN, 1, *(-abs(gap) if kind == "=" else gap for gap, kind in way)) for way in ways]
    return [[(graph.make(Op.MAX, *worst), ">=")]] if ways[1:] else ways
