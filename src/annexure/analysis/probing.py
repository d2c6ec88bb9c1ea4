"""Runs a rulebook on a case that is still mostly empty, to learn which entries of its inputs the formulas ask for.

The exact evaluator stops at a key that it cannot work out. This one goes on with `OPEN` in that key's place, so
`Q[N - 2, i, j] for j in keys(P1[i])` still shows its year and its class. It never chooses a branch that is in doubt.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from annexure import limits
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Partial
from annexure.errors import AnnexureError, Fault, Problem
from annexure.inputs.store import Inputs
from annexure.rulebook import nodes
from annexure.rulebook.closures import Closure, Closures, Context, Variables
from annexure.rulebook.model import Declared, Definition, Input, Remark, Requirement, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.values.collections import Items, Key, Value, exact_key
from annexure.values.unknown import Cause, Unknown

# Stands for a part of a key that nothing has fixed yet.
OPEN = Unknown(Cause("missing", Problem("not fixed yet")))

_STEPS_EACH = 50_000
_STEPS_IN_ALL = 300_000


def is_whole(key: Key) -> bool:
    return all(part is not OPEN for part in key)


class Probe(Evaluator):
    """After `explore`, `needed` has the keys that each input lacked, and `optional` those that it can do without.

    `unexplored` names all that stands behind a condition or a limit, and so may be asked for at other keys too.
    """

    def __init__(self, rulebook: Rulebook, inputs: Inputs) -> None:
        super().__init__(rulebook, inputs)
        self.closures = _ProbingClosures(self)
        self.needed: dict[str, set[Key]] = {name: set() for name in rulebook.inputs}
        self.optional: dict[str, set[Key]] = {name: set() for name in rulebook.inputs}
        self.unexplored: set[str] = set()
        self._passed_by: set[int] = set()

    def explore(self) -> None:
        """Tries every requirement, then each remark and each definition that is a result in itself."""
        rulebook = self.rulebook
        used = {name for entry in rulebook.declared.values() for name in entry.mentions if name != entry.name}
        results = [entry for entry in rulebook.definitions.values() if entry.name not in used]
        starts: list[Declared] = [*rulebook.requirements.values(), *results, *rulebook.every(Remark)]
        self.unexplored |= rulebook.inputs.keys() - rulebook.upstream(*(entry.name for entry in starts))
        steps_left = _STEPS_IN_ALL
        for entry in starts:
            # The meter stops a run at its usual limit, so starting it close to that allows only a short one.
            self.meter.steps = start = limits.STEPS - min(_STEPS_EACH, steps_left)
            try:
                self.record(partial(self._try, entry, ()))
            except AnnexureError:
                self.unexplored |= rulebook.upstream(entry.name)
            steps_left -= self.meter.steps - start

    def _try(self, entry: Declared, key: Key) -> None:
        self.meter.charge(1)
        if len(key) < len(entry.parameters):
            items = OPEN if entry.parameters[len(key)].over is None else self._range_of(entry, key)
            for item in [OPEN] if isinstance(items, Unknown) else items:
                self._try(entry, (*key, item))
        elif isinstance(entry, Definition):
            self.apply(entry.name, key)
        elif isinstance(entry, Requirement | Remark):
            variables, (when, *formulas) = self.variables_of(entry, key), entry.own_formulas()
            applies = when is None or self.closures.of(when)(self, variables)
            for formula in (each for each in formulas if each is not None):
                if applies is True:
                    self.closures.of(formula)(self, variables)
                elif applies is not False:
                    self.pass_by(formula)

    def pass_by(self, formula: Expr) -> None:
        if id(formula) not in self._passed_by:
            self._passed_by.add(id(formula))
            self.unexplored |= self.rulebook.upstream(*nodes.names_in(formula))

    def _note(self, entry: Input, key: Key, is_needed: bool) -> None:
        if entry.indices and not (entry.name in self.inputs and key in self.inputs[entry.name].values):
            key = (*map(exact_key, key), *[OPEN] * (len(entry.indices) - len(key)))
            (self.needed if is_needed else self.optional)[entry.name].add(key)

    def apply(self, name: str, key: Key) -> Value:
        entry = self.rulebook.declared[name]
        count = len(entry.variables)
        if isinstance(entry, Input) and len(key) == count:
            self._note(entry, key, entry.default is None)
        if is_whole(key) or len(key) < count:
            return super().apply(name, key)
        # With an open key, each round of a recursion looks like the last, so one round is enough.
        if not isinstance(entry, Input) and (name, key[:count]) not in self._open:
            super().apply(name, key[:count])
        return OPEN

    def keys(self, name: str, prefix: Key) -> Items | Unknown:
        entry = self.rulebook.declared[name]
        if not isinstance(entry, Input):
            return super().keys(name, prefix)
        # Even where some keys are given, the workbook may add more.
        self._note(entry, prefix, True)
        return OPEN

    def has(self, name: str, key: Key) -> Value:
        entry = self.rulebook.declared[name]
        if isinstance(entry, Input) and len(key) == len(entry.indices):
            self._note(entry, key, False)
        return super().has(name, key) if is_whole(key) else OPEN

    def _outside(self, entry: Declared, key: Key) -> int | Unknown | None:
        """A key is taken to be in a range that is not known yet."""
        position = super()._outside(entry, key) if is_whole(key) else None
        return None if isinstance(position, Unknown) else position


class _ProbingClosures(Closures):
    def __init__(self, probe: Probe) -> None:
        super().__init__()
        self._probe = probe

    def on_subscript(self, node: Expr) -> Closure:
        target, parts = node.args[0], [self.of(part) for part in node.args[1:]]

        def closure(run: Evaluator, variables: Variables) -> Value:
            series = Partial(run, target.name, ()) if nodes.is_name(target) else self.of(target)(run, variables)
            values = (part(run, variables) for part in parts)
            key = tuple(OPEN if isinstance(value, Unknown) else value for value in values)
            if isinstance(series, Unknown) or not (is_whole(key) or isinstance(series, Partial)):
                return OPEN
            try:
                return series.at(key)
            except Fault as fault:
                return run.failed(fault, node)

        return closure

    def on_choice(self, node: nodes.Choice) -> Closure:
        def closure(run: Evaluator, variables: Variables) -> Any:
            for test, value in node.branches:
                holds = self.of(test)(run, variables)
                if holds is True:
                    return self.of(value)(run, variables)
                if holds is not False:
                    self._probe.pass_by(node)
                    return OPEN
            return self.of(node.args[-1])(run, variables)

        return closure

    def passes(self, node: nodes.Each) -> Callable[[Context, Variables], Iterator[Variables | Unknown]]:
        exact = super().passes(node)

        def passes(run: Context, outer: Variables) -> Iterator[Variables | Unknown]:
            is_tried = False
            for each in exact(run, outer):
                if isinstance(each, Unknown) and not is_tried:
                    is_tried = True
                    self._try_loops(node, node.loops, outer)
                yield each

        return passes

    def _try_loops(self, node: nodes.Each, loops: Sequence[nodes.Loop], outer: Variables) -> None:
        """Goes once through a loop whose collection is unknown, only to see what its body asks for."""
        run = self._probe
        run.meter.charge(1)
        if not loops:
            for formula in node.body.args if isinstance(node, nodes.EachPair) else [node.body]:
                self.of(formula)(run, outer)
            return
        items = self.of(loops[0].over)(run, outer)
        for item in [OPEN] if isinstance(items, Unknown) else items:
            variables = {**outer, loops[0].name: item}
            kept = loops[0].where is None or self.of(loops[0].where)(run, variables)
            if kept is True or (kept is not False and item is OPEN):
                self._try_loops(node, loops[1:], variables)
            elif kept is not False:
                run.pass_by(node)

    def on_optimum(self, node: nodes.Optimum) -> Closure:
        """A fit is slow, so its formulas are gone through once and nothing is solved."""
        formulas = [*(varied.start for varied in node.unknowns), node.objective, *node.constraints]

        def closure(run: Evaluator, outer: Variables) -> Value:
            variables = outer | {varied.name: OPEN for varied in node.unknowns}
            for formula in formulas:
                if formula is not None:
                    self.of(formula)(run, variables)
            return OPEN

        return closure
