"""Case analysis for proofs: every way that the comparisons in a formula can come out, less those that are impossible.

A comparison is reduced to the signs of polynomials. A case is dropped only when Z3 shows it to be contradictory, so
no real case is ever lost.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence, Set
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import sympy

from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs.polynomials import Unprovable, canonical, factors, in_order, terms
from annexure.analysis.diffing.proofs.symbols import Fact, substituted, unknowns_in
from annexure.rulebook.model import Slot

if TYPE_CHECKING:
    from annexure.analysis.diffing.proofs.smt import Solver

Result = TypeVar("Result")
ANY_SIGN, ZERO, NOT_ZERO, POSITIVE = (frozenset(each) for each in ((-1, 0, 1), (0,), (-1, 1), (1,)))


class _Impossible(Exception):
    pass


class Knowledge:
    """What holds in every case of one proof. `slots` says what each input's declaration allows, by its symbol."""

    def __init__(self, effort: Effort) -> None:
        self.effort = effort
        self.slots: dict[Any, Slot] = {}
        self._answers: dict[frozenset[Fact], bool] = {}
        self._met: set[Any] = set()

    @cached_property
    def solver(self) -> Solver:
        # Imported here, since most comparisons need no Z3.
        from annexure.analysis.diffing.proofs.smt import Solver

        return Solver(self.slots, self.effort)

    def charge_for(self, expression: Any) -> None:
        """By what this proof has met, and not by what a cache happens to hold, so that every run counts the same."""
        self.effort.spend(5 if expression in self._met else 60 + 20 * len(unknowns_in(expression)))
        self._met.add(expression)

    def allows(self, fact: Fact, others: Sequence[Fact] = ()) -> bool:
        """A quick test, which takes each product of unknowns for an unknown of its own."""
        linked, unknowns, grew = {fact}, set(unknowns_in(fact[0])), True
        while grew:
            fresh = {each for each in others if each not in linked and unknowns & unknowns_in(each[0])}
            linked |= fresh
            unknowns = unknowns.union(*(unknowns_in(factor) for factor, _ in fresh))
            grew = bool(fresh)
        if len(linked) == 1 and not any(each.is_integer or self._is_limited(each) for each in unknowns):
            return True
        if (key := frozenset(linked)) not in self._answers:
            self._answers[key] = self.solver.allows([each for each in (*others, fact) if each in linked])
        return self._answers[key]

    def _is_limited(self, atom: Any) -> bool:
        return (atom.func if atom.args else atom) in self.slots or bool(atom.is_nonnegative)


class Path:
    """One case. `explore` runs the same work once for each, answering its questions differently each time.

    Under a `for` over an unknown collection there is an inner path, which passes to its `outer` every question that
    does not concern its `variable`.
    """

    def __init__(self, knowledge: Knowledge, script: list[int], outer: Path | None, variable: Any) -> None:
        self.knowledge, self._script, self._outer, self.variable = knowledge, script, outer, variable
        self.taken: list[tuple[int, int]] = []
        # What was chosen, and what is known, which takes in what follows from that.
        self._chosen: dict[Any, frozenset[int]] = {}
        self._known: dict[Any, frozenset[int]] = {}
        self._picked: dict[Hashable, Any] = {}
        self._ends: dict[Any, list[Any]] = {}
        self.depth: int = outer.depth + 1 if outer else 0

    @property
    def facts(self) -> list[Fact]:
        return [(factor, self._chosen[factor]) for factor in in_order(self._chosen)]

    def _branch(self, options: Sequence[Result]) -> Result:
        if len(options) == 1:
            return options[0]
        choice = self._script[len(self.taken)] if len(self.taken) < len(self._script) else 0
        self.taken.append((choice, len(options)))
        return options[choice]

    def pick(self, what: Hashable, options: Sequence[Result]) -> Result:
        """One of a few values, the same each time that it is asked for."""
        if self._outer:
            return self._outer.pick(what, options)
        if what not in self._picked:
            self._picked[what] = self._branch(options)
        picked: Result = self._picked[what]
        return picked

    def has_sign(self, expression: Any, wanted: Set[int]) -> bool:
        self.knowledge.charge_for(expression)
        number, found = factors(expression)
        sign = int(sympy.sign(number))
        if not found or not sign:
            return sign in wanted
        for factor, power in found[:-1]:
            if self._is_among(factor, ZERO):
                return 0 in wanted
            if power % 2 and set(wanted) - {0} not in (set(), NOT_ZERO):
                sign *= 1 if self._is_among(factor, POSITIVE) else -1
        factor, power = found[-1]
        return self._is_among(factor, frozenset(each for each in ANY_SIGN if sign * each ** abs(power) in wanted))

    def _is_among(self, factor: Any, signs: frozenset[int]) -> bool:
        if self._outer and not factor.has(self.variable):
            return self._outer._is_among(factor, signs)
        known = self._known.get(factor) or _signs_by_form(factor)
        options = [each for each in (known & signs, known - signs) if each]
        if len(options) > 1:
            others = list(self._chosen.items())
            options = [each for each in options if self.knowledge.allows((factor, each), others)]
        if not options:
            raise _Impossible
        self._known[factor] = chosen = self._branch(options)
        if len(options) > 1:
            self._chosen[factor] = chosen
        return chosen <= signs

    def is_possible(self, *more: Fact) -> bool:
        """A thorough test of a whole case, with every lemma. It is false only if that is proved."""
        facts = [*self.facts, *more]
        return not facts or self.knowledge.solver.allows_thoroughly(facts)

    def ends_of(self, series: Any) -> list[Any]:
        """The points up to which this case has totalled a series, so that a nearby one can be put in their terms."""
        return [*(self._outer.ends_of(series) if self._outer else ()), *self._ends.get(series, ())]

    def note_end(self, series: Any, end: Any) -> None:
        self._ends.setdefault(series, []).append(end)

    def settled(self, expression: Any) -> Any:
        """With each unknown that this case's zeros determine put in terms of the others."""
        pending = [factor for factor, signs in self.facts if signs == ZERO]
        while pending:
            factor = canonical(pending.pop(0))
            for multiple, atom in terms(factor):
                if atom in unknowns_in(atom) and not (value := canonical(atom - factor / multiple)).has(atom):
                    expression, *pending = (substituted(each, {atom: value}) for each in (expression, *pending))
                    break
        return canonical(expression)


def _signs_by_form(factor: Any) -> frozenset[int]:
    """SymPy knows the sign of a root, of a number, and of what is made of positive inputs."""
    if not (factor.is_number or all(each.is_Atom or each.is_Function for each in sympy.Add.make_args(factor))):
        return POSITIVE if factor.is_Pow and factor.exp.is_Rational and not factor.exp.is_Integer else ANY_SIGN
    possible = {1: factor.is_positive, 0: factor.is_zero, -1: factor.is_negative}
    return frozenset(sign for sign, answer in possible.items() if answer is not False) or ANY_SIGN


def explore(
    work: Callable[[Path], Result], knowledge: Knowledge, outer: Path | None = None, variable: Any = None
) -> Iterator[tuple[Path, Result]]:
    script: list[int] = []
    while True:
        path = Path(knowledge, script, outer, variable)
        try:
            result = work(path)
        except _Impossible:
            if outer:
                raise Unprovable from None
        else:
            yield path, result
        taken = list(path.taken)
        while taken and taken[-1][0] + 1 == taken[-1][1]:
            taken.pop()
        if not taken:
            return
        script = [choice for choice, _ in taken[:-1]] + [taken[-1][0] + 1]
