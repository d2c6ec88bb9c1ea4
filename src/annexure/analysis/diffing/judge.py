"""Decides what one statement's two versions come to. Every claim that it makes is first tried in the evaluator."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from annexure.analysis.diffing import declarations
from annexure.analysis.diffing.changes import Direction, Kind
from annexure.analysis.diffing.common import NEW, Common, Pair
from annexure.analysis.diffing.currencies import in_other_currencies, rests_on_dollars
from annexure.analysis.diffing.effort import Allowance, Effort
from annexure.analysis.diffing.impact import Impact
from annexure.analysis.diffing.outcomes import Outcome, Witness
from annexure.analysis.diffing.proofs.clues import clues
from annexure.analysis.diffing.proofs.proof import Proof, prove_directions, prove_same
from annexure.analysis.diffing.proofs.unknowns import Method
from annexure.analysis.diffing.shapes import has_swapped
from annexure.analysis.diffing.shipped_cases import shipped_cases
from annexure.analysis.diffing.witness import WitnessSearch
from annexure.errors import listed
from annexure.inputs.case import Case
from annexure.rulebook import model
from annexure.rulebook.checker import Checker
from annexure.rulebook.loading import read_formula

_OPPOSITE: dict[Direction, Direction] = {"tighter": "looser", "looser": "tighter"}


@dataclass(frozen=True)
class Judgement:
    kind: Kind
    witness: Witness | None = None
    notes: tuple[str, ...] = ()


def _changed_or_else(witness: Witness | None, doubt: str) -> Judgement:
    return Judgement("changed", witness) if witness else Judgement("undecided", None, (doubt,))


def _goes_against(direction: Direction, old: object, new: object) -> bool:
    """Of two statuses."""
    failed, other = (old, new) if direction == "tighter" else (new, old)
    return failed == "fail" and other in ("pass", "not applicable", None)


class Judge:
    """The numbers given to `attempt` are shares of the usual 30 seconds."""

    def __init__(self, common: Common, effort: Effort, impact: Impact | None) -> None:
        self._common, self._effort, self._impact = common, effort, impact
        self._cases: tuple[Case, ...] = (impact.old.case, impact.new.case) if impact else ()
        self._judged: dict[str, Judgement] = {}
        self._spare_tries = 3
        self._for_long_work: Effort | Allowance = effort
        # Whether some proof leaves room for a figure to have a value in only one version.
        self.is_partial = False

    def of(self, name: str) -> Judgement:
        if name not in self._judged:
            self._judged[name] = self._statement(self._common.pair(name))
        return self._judged[name]

    def economise(self, share: float) -> None:
        """From now on, the long proofs and searches have only this much among them."""
        self._for_long_work = Allowance(self._effort, share)

    def again(self, name: str) -> Judgement:
        """For one whose rewrite alone was proved harmless: whether it moves, with all that it rests on."""
        pair = self._common.pair(name)
        return self._formulas(pair, self._search(pair))

    def _statement(self, pair: Pair) -> Judgement:
        was, now = pair.was, pair.now
        if (
            isinstance(was, model.UnitDefinition)
            and isinstance(now, model.UnitDefinition)
            and (was.measures or now.measures)
        ):
            return _changed_or_else(declarations.measure_witness(pair), "its measures are written differently")
        if any(isinstance(each, model.LabelSet | model.UnitDefinition) for each in (was, now)):
            return _changed_or_else(declarations.constant_witness(pair), "it is now another kind of statement")
        if isinstance(was, model.Input) and isinstance(now, model.Input) and (found := self._input(pair, was, now)):
            return found
        return self._rewrite_alone(pair) or self._formulas(pair, self._search(pair))

    def _input(self, pair: Pair, was: model.Input, now: model.Input) -> Judgement | None:
        """None where it comes down to their defaults."""
        if not self._common.reads_alike(now.name):
            witness = self._effort.attempt(3, partial(declarations.input_witness, pair, self._effort))
            doubt = "a case may be read differently, but no value was found that the two take differently"
            if has_swapped(was, now):
                doubt = "its indices have changed places, so a data file's columns go to other keys"
            found = _changed_or_else(witness or declarations.basis_witness(was, now), doubt)
            if names := [f'"{each}"' for each in self._common.names_moved_in(now.name)]:
                return replace(found, notes=(f"a case that gives {listed(names, 'or')} for a key gets another number",))
            return found
        if was.default is None and now.default is None:
            self._common.note_proved(now.name, True)
            return Judgement("equivalent")
        if was.default is None or now.default is None:
            witness = self._effort.attempt(1, self._search(pair).without_the_input, is_owed=True)
            return _changed_or_else(witness, "only one version has a default, and no case was found on which it works")
        return None

    def _search(self, pair: Pair, is_wanted: Callable[[Outcome, Outcome], bool] | None = None) -> WitnessSearch:
        return WitnessSearch(pair, self._effort, self._cases, is_wanted)

    def _contradiction(self, search: WitnessSearch) -> Witness | None:
        """The trial that a claim must survive: the case at hand, then samples, then their boundaries."""
        stages = (
            (3, search.in_the_case),
            (0.5, partial(search.by_sampling, range(16))),
            (0.2, partial(search.by_sampling, range(1, 3), True)),
        )
        return next(filter(None, (self._effort.attempt(share, work, is_owed=True) for share, work in stages)), None)

    def _proof(self, name: str, method: Method, share: float) -> Proof | None:
        effort = self._for_long_work if method.expands else self._effort
        return effort.attempt(share, partial(prove_same, self._common, name, method, self._effort))

    def _rewrite_alone(self, pair: Pair) -> Judgement | None:
        """Where it rests on something that has changed, the rewrite may still be harmless in itself."""
        common, name = self._common, pair.now.name
        behind = pair.new.upstream(*pair.now.mentions) - {name}
        moving = [each for each in common.names if each in behind & common.rewritten and not common.is_equal(each)]
        if not moving or name not in common.rewritten:
            return None
        proofs = (self._proof(name, Method(expands, is_local=True), 1.5) for expands in (False, True))
        if not (proof := next(filter(None, proofs), None)) or not (alone := _with_only_this_changed(pair)):
            return None
        if self._contradiction(WitnessSearch(alone, self._effort, self._cases[NEW:] * 2)):
            return None
        return Judgement("equivalent", None, (*proof.notes, f"it may still move with {listed(moving)}"))

    def _proved(self, name: str, search: WitnessSearch, method: Method, share: float) -> Judgement | None:
        if self._impact and name in self._impact.moved:
            return None
        if not (proof := self._proof(name, method, share)):
            return None
        if witness := self._contradiction(search):
            return Judgement("changed", witness)
        if (lack := search.fallback) and not proof.undefined:
            if self._common.may_stop(name):
                # The drafter means such a case to be refused, so it is no slip in the algebra.
                return Judgement("changed", lack)
            side, outcome = ("old", lack.old) if lack.old.status == "no value" else ("new", lack.new)
            proof = Proof([f"the {side} formula is undefined for some inputs: {outcome.detail}"], proof.needs, False)
        self.is_partial |= bool(proof.notes) or not proof.is_alike
        self._common.note_proved(name, proof.is_alike)
        return Judgement("equivalent", None, tuple(proof.notes))

    def _formulas(self, pair: Pair, search: WitnessSearch) -> Judgement:
        name, attempt = pair.now.name, self._effort.attempt
        if found := self._proved(name, search, Method(), 1.5):
            return found
        if witness := attempt(3, search.in_the_case) or attempt(1, partial(search.by_sampling, range(12))):
            return Judgement("changed", witness)
        if found := self._proved(name, search, Method(expands=True), 4):
            return found
        stages: list[tuple[float, Callable[[], Witness | None]]] = [
            (1.5, partial(search.by_sampling, range(1, 6), True)),
            (3, partial(self._from_clues, name, search)),
            (3, partial(self._from_shipped_cases, search)),
            (1.5, partial(search.by_sampling, range(12, 1500))),
            (3, partial(search.by_sampling, range(6, 40), True)),
        ]
        if search.is_exhausted:
            stages = []
        elif search.fallback:
            # The kind is settled. A witness on which both sides have a value would only read better.
            self._spare_tries -= 1
            stages = [(0.3, work) for _, work in stages[2::-1]] if self._spare_tries >= 0 else []
        witness = next(filter(None, (self._for_long_work.attempt(share, work) for share, work in stages)), None)
        doubt = "no difference was found, but neither was a proof that there is none"
        if retyped := [now.name for _, now in search.retyped]:
            doubt = (
                f"the two versions take {listed(retyped)} differently, and no case that both accept was seen to move it"
            )
        if self._impact and name in self._impact.moved:
            doubt = "it moves on the case, but no example was found whose inputs both versions read alike"
        return _changed_or_else(witness or search.fallback, doubt)

    def _from_clues(self, name: str, search: WitnessSearch) -> Witness | None:
        return next(filter(None, map(search.from_clue, clues(self._common, name, self._effort))), None)

    def _from_shipped_cases(self, search: WitnessSearch) -> Witness | None:
        found = (search.from_case(side, case) for side, case in shipped_cases(self._common.books, self._effort))
        return next(filter(None, found), None)

    def direction(self, name: str, share: float) -> Direction | None:
        """Of a requirement that both have. One that is proved both ways has not moved."""
        if in_other_currencies(*self._common.books) and rests_on_dollars(self._common.books[NEW], name):
            return None
        proved: set[Direction] = set()
        for method in (Method(), Method(expands=True)):
            if self._common.is_equal(name) or (proved and name in self._judged and self._judged[name].witness):
                break
            work = partial(prove_directions, self._common, name, method, self._effort)
            proved |= self._effort.attempt(share, work) or set()
        if len(proved) != 1:
            return None
        [direction] = proved
        moved = self._impact.statuses_of(name) if self._impact else []
        if any(_goes_against(direction, *statuses) for statuses in moved):
            return None
        if self._contradiction(self._search_against(name, direction)):
            return None
        return direction if self._is_seen_to_move(name, _OPPOSITE[direction], share) else None

    def never_failing(self, side: int, names: Sequence[str], share: float) -> set[str]:
        """Of the requirements that only this version has: those that are proved to fail no case."""
        book = self._common.books[side]
        judge = Judge(Common(_never_applying(book, names), book, {}), self._effort, None)
        judge._cases = self._cases[side : side + 1] * 2
        return {name for name in names if judge._is_no_tighter(name, share)}

    def _is_no_tighter(self, name: str, share: float) -> bool:
        proved = self._effort.attempt(share, partial(prove_directions, self._common, name, Method(), self._effort))
        return "looser" in (proved or ()) and not self._contradiction(self._search_against(name, "looser"))

    def _search_against(self, name: str, direction: Direction) -> WitnessSearch:
        return self._search(
            self._common.pair(name), lambda old, new: _goes_against(direction, old.status or "", new.status or "")
        )

    def _is_seen_to_move(self, name: str, against: Direction, share: float) -> bool:
        """A proof that it is no looser does not make it tighter. That takes a case which only the new one fails."""
        own = self._judged[name].witness if name in self._judged else None
        if own and _goes_against(against, own.old.status or "", own.new.status or ""):
            return True
        search = self._search_against(name, against)
        stages: tuple[Callable[[], Witness | None], ...] = (
            search.in_the_case,
            partial(search.by_sampling, range(12)),
            partial(search.by_sampling, range(1, 6), True),
            partial(self._from_clues, name, search),
            partial(self._from_shipped_cases, search),
        )
        return any(self._effort.attempt(share, work) for work in stages)


def _never_applying(book: model.Rulebook, names: Sequence[str]) -> model.Rulebook:
    """As good as one without these requirements, but with something to set beside each."""
    declared, never = dict(book.declared), read_formula(book, "1 = 0").expression
    for name in names:
        declared[name] = entry = copy.copy(book.requirements[name])
        entry.when = never
    blend = replace(book, declared=declared, derived={})
    blend.checker = Checker(blend)
    return blend


def _with_only_this_changed(pair: Pair) -> Pair | None:
    """The new rulebook against itself with the old statement put back, or None if that makes no sense there."""
    old, new = pair.old, pair.new
    declared = {**old.declared, **new.declared, pair.now.name: pair.was}
    blend = replace(new, declared=declared, spans={**old.spans, **new.spans}, derived={})
    blend.checker = Checker(blend)
    blend.checker.general(pair.now.name)
    return None if blend.checker.problems else Pair(blend, new, pair.was, pair.now, {})
