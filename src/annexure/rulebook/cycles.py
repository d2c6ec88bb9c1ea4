"""Finds definitions that depend on themselves. Recursion that moves along an index is no cycle."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from annexure.errors import Problem
from annexure.rulebook import nodes
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.nodes import Expr

_MOST_SHOWN = 6


class _Use(NamedTuple):
    node: nodes.Symbol
    # The same indices are passed on, or there are none, so going round again gets no nearer a base case.
    stands_still: bool
    is_certain: bool


def _uses(rulebook: Rulebook, user: Declared) -> Iterator[_Use]:
    pending = [(formula, True, frozenset[str]()) for formula in reversed(user.formulas())]
    while pending:
        node, certain, hidden = pending.pop()
        parts = list(node.args)
        if nodes.is_name(node):
            yield _Use(node, not rulebook.declared[node.name].variables, certain)
        elif isinstance(node, nodes.Subscript | nodes.Call) and nodes.is_name(target := parts[0]):
            del parts[0]
            passed = [
                part.name if isinstance(part, nodes.Variable) and part.name not in hidden else "" for part in parts
            ]
            yield _Use(target, passed == user.variables or not rulebook.declared[target.name].variables, certain)
        elif isinstance(node, nodes.Each):
            hidden |= {loop.name for loop in node.loops}
        guarded = isinstance(node, nodes.Choice | nodes.Each | nodes.Logic | nodes.Pairs)
        pending += [(part, certain and not guarded, hidden) for part in reversed(parts)]


def find_cycles(rulebook: Rulebook) -> list[Problem]:
    uses = {name: list(_uses(rulebook, entry)) for name, entry in rulebook.declared.items()}
    still = {name: {use.node.name: use.node for use in found if use.stands_still} for name, found in uses.items()}
    cycles = list(_cycles(still))
    # A definition with no index also closes a circle through indexed ones that use it whatever their index.
    reported = {name for cycle in cycles for name in cycle}
    indexed = {name for name, entry in rulebook.declared.items() if entry.variables}
    sure = {
        name: {use.node.name: use.node for use in found if use.is_certain and use.node.name != name}
        for name, found in uses.items()
        if name not in reported
    }
    return [_problem(rulebook, cycle, still) for cycle in cycles] + [
        _problem(rulebook, cycle, sure) for cycle in _cycles(sure) if not indexed.issuperset(cycle)
    ]


def _cycles(graph: Mapping[str, Mapping[str, Expr]]) -> Iterator[list[str]]:
    remaining, position = dict(graph), {name: at for at, name in enumerate(graph)}
    for _ in range(20):
        try:
            TopologicalSorter(remaining).prepare()
            return
        except CycleError as error:
            cycle = error.args[1][:0:-1]
            start = cycle.index(min(cycle, key=position.__getitem__))
            yield cycle[start:] + cycle[:start]
            remaining.update(dict.fromkeys(cycle, {}))  # noqa: RUF024


def _problem(rulebook: Rulebook, cycle: list[str], graph: Mapping[str, Mapping[str, Expr]]) -> Problem:
    links = [
        (place, f"`{user}` needs `{used}`")
        for user, used in zip(cycle, cycle[1:] + cycle[:1], strict=True)
        if (place := rulebook.place_of(graph[user][used]))
    ]
    way = f": {' → '.join([*cycle[:_MOST_SHOWN], *['…'] * (len(cycle) > _MOST_SHOWN), cycle[0]])}" if cycle[1:] else ""
    remedy = "break the circle: make one of them an input, or refer to an earlier index such as `[y - 1]`"
    return Problem(
        f"`{cycle[0]}` depends on itself{way}", links[0][0], remedy, links[0][1], tuple(links[1:_MOST_SHOWN])
    )


def dependencies_first(rulebook: Rulebook) -> list[Declared]:
    """Every declared thing, after those that it mentions as far as recursion allows."""
    ordered: list[Declared] = []
    seen: set[str] = set()
    pending = [(entry, False) for entry in reversed(rulebook.declared.values())]
    while pending:
        entry, is_ready = pending.pop()
        if is_ready:
            ordered.append(entry)
        elif entry.name not in seen:
            seen.add(entry.name)
            pending += [(entry, True), *((rulebook.declared[name], False) for name in entry.mentions)]
    return ordered
