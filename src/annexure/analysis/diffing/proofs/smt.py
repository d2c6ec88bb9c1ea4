"""Asks Z3 whether some facts can hold together. Its work is limited by a count, and no answer is taken for a yes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import z3

from annexure.analysis.diffing.effort import Effort
from annexure.analysis.diffing.proofs import lemmas
from annexure.analysis.diffing.proofs.collection_lemmas import about_collections
from annexure.analysis.diffing.proofs.symbols import Fact
from annexure.analysis.diffing.proofs.theory import Theory
from annexure.rulebook.model import Slot

# In Z3's own count of its work.
_QUICK, _THOROUGH, _A_STEP = 100_000, 600_000, 30
# Z3 does not count all that it does on products of unknowns.
_MOST_SECONDS = 2


class Question:
    """Some facts with their lemmas, to which more may be added."""

    def __init__(self, solver: Solver, theory: Theory, facts: Sequence[Fact], is_thorough: bool) -> None:
        self.theory, self._solver, self._told = theory, solver, set[Any]()
        self._z3 = z3.SimpleSolver(theory.context)
        self._z3.set("rlimit", _THOROUGH if is_thorough else _QUICK, "ctrl_c", False)
        theory.met = {}
        self._tell([theory.holds(fact) for fact in facts])
        if is_thorough:
            self._tell(list(about_collections(theory, facts)))
            self._tell(list(lemmas.between(theory, list(theory.met))))
        self.answer = self._check()
        self._model = self._z3.model() if self.answer == z3.sat else None

    def _tell(self, claims: list[Any]) -> None:
        while untold := [atom for atom in self.theory.met if atom not in self._told]:
            self._told.update(untold)
            claims += [lemma for atom in untold for lemma in self._solver.lemmas_about(self.theory, atom)]
        self._solver.effort.spend(10 * len(claims))
        self._z3.add(claims)

    def _check(self, *supposed: Any) -> Any:
        effort = self._solver.effort
        self._z3.set("timeout", max(int(min(effort.seconds_left, _MOST_SECONDS) * 1000), 1))
        answer = self._z3.check(*supposed)
        if answer == z3.unknown and self._z3.reason_unknown() == "timeout":
            effort.time_is_up()
        statistics = self._z3.statistics()
        spent = statistics.get_key_value("rlimit count") if "rlimit count" in statistics.keys() else 0  # noqa: SIM118
        effort.spend(100 + max(spent - self._solver.spent, 0) / _A_STEP)
        self._solver.spent = max(spent, self._solver.spent)
        return answer

    @property
    def has_example(self) -> bool:
        return self._model is not None

    def prefer(self, *claims: Any) -> bool:
        """Adds them if the example can be made to meet them."""
        assert self._model is not None
        self._tell([])
        claim = self.theory.all_of(list(claims))
        if not z3.is_true(self._model.eval(claim, model_completion=True)):
            if self._check(claim) != z3.sat:
                return False
            self._model = self._z3.model()
        self._z3.add(claim)
        return True

    def value(self, expression: Any) -> Fraction:
        """In the example, or close to it for a root."""
        assert self._model is not None
        found = self._model.eval(self.theory.number(expression), model_completion=True)
        found = found.approx(20) if z3.is_algebraic_value(found) else found
        return Fraction(found.as_fraction()) if z3.is_rational_value(found) else Fraction(0)


class Solver:
    def __init__(self, slots: Mapping[Any, Slot], effort: Effort) -> None:
        self._slots, self.effort, self.spent = slots, effort, 0
        context = z3.Context()
        self._linear, self._full = Theory(context, True), Theory(context, False)
        self._lemmas: dict[tuple[bool, Any], list[Any]] = {}

    def lemmas_about(self, theory: Theory, atom: Any) -> list[Any]:
        if (theory.is_linear, atom) not in self._lemmas:
            self.effort.spend(80)
            self._lemmas[theory.is_linear, atom] = list(lemmas.about(theory, atom, self._slots))
        return self._lemmas[theory.is_linear, atom]

    def allows(self, facts: Sequence[Fact]) -> bool:
        return bool(Question(self, self._linear, facts, False).answer != z3.unsat)

    def allows_thoroughly(self, facts: Sequence[Fact]) -> bool:
        return all(Question(self, theory, facts, True).answer != z3.unsat for theory in (self._linear, self._full))

    def example(self, facts: Sequence[Fact]) -> Question | None:
        question = Question(self, self._full, facts, True)
        return question if question.has_example else None
