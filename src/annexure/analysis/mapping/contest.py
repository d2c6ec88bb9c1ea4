"""Settles which figures go to which input. The best fit goes first, and an even contest places nothing."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from annexure.analysis.mapping.candidates import Candidate, Support, Way
from annexure.analysis.mapping.labels import is_free
from annexure.analysis.mapping.results import Entry
from annexure.analysis.mapping.trials import Reader, Trial
from annexure.analysis.mapping.wanted import Wanted
from annexure.errors import Problem
from annexure.values.collections import Key

# Scores closer than this are no ground for a choice.
_MARGIN = 0.4
_SAMPLE_ROWS, _MOST_REFUSALS, _MOST_RIVALS = 300, 25, 12
# A candidate with less than this share of the winner's score is not worth a person's look.
_RUNNER_UP_SHARE = 0.6


class Tried(NamedTuple):
    """`trial` is of the candidate's first rows only, where it has many."""

    candidate: Candidate
    way: Way
    trial: Trial


@dataclass
class ContestResult:
    """For one input. `tied` fit it equally, or fit the inputs in `rivals` as well as they fit it."""

    won: list[Tried] = field(default_factory=list)
    tied: list[Tried] = field(default_factory=list)
    rivals: list[str] = field(default_factory=list)
    refused: list[Tried] = field(default_factory=list)
    doubtful: list[Tried] = field(default_factory=list)
    # The next best, where it would give other figures than those that won.
    runner_up: Tried | None = None


class Contest:
    def __init__(self, candidates: list[Candidate], reader: Reader) -> None:
        self._candidates = sorted(candidates, key=lambda each: -round(each.score, 3))
        self._reader = reader
        self._tried: dict[Candidate, Tried] = {}
        self._refusals: Counter[Wanted] = Counter()
        self._taken: list[Candidate] = []
        self._outcomes: dict[Wanted, ContestResult] = {each.wanted: ContestResult() for each in candidates}

    def settled(self) -> dict[Wanted, ContestResult]:
        supported = [each for each in self._candidates if each.support is not Support.TOO_LITTLE]
        for position, candidate in enumerate(supported):
            if self._is_open(candidate):
                self._settle(candidate, supported, position)
        for candidate in self._candidates:
            self._note_if_doubtful(candidate)
        for wanted, outcome in self._outcomes.items():
            if outcome.won:
                ranked = [each for each in self._candidates if each.wanted is wanted]
                outcome.runner_up = self._runner_up(outcome.won, ranked)
        return self._outcomes

    def _runner_up(self, won: list[Tried], ranked: list[Candidate]) -> Tried | None:
        values = {key: value for each in won for key, value in each.trial.values.items()}
        plausible = (each for each in ranked if self._is_plausible(each, won))
        for tried in map(self._try, islice(plausible, _MOST_RIVALS)):
            if not tried.trial.problems and any(values.get(key) != value for key, value in tried.trial.values.items()):
                return tried
        return None

    def _is_plausible(self, other: Candidate, won: list[Tried]) -> bool:
        best = won[0].candidate
        if any(other.overlaps(each.candidate) for each in won):
            return False
        if other.support is not Support.ENOUGH or any(map(other.overlaps, self._taken)):
            # It could not have won, so it matters only if it fits as well as what did.
            return other.score > best.score - _MARGIN
        return bool(best.qualifiers or other.qualifiers) or other.score >= _RUNNER_UP_SHARE * best.score

    def _settle(self, candidate: Candidate, ranked: list[Candidate], position: int) -> None:
        tried, outcome = self._try(candidate), self._outcomes[candidate.wanted]
        if not _is_sound(tried):
            outcome.refused += [tried] if tried.trial.problems and candidate.support is Support.ENOUGH else []
            return
        if not self._adds_to(tried, outcome):
            return
        rivals = list(islice(self._rivals(tried, islice(ranked, position + 1, None)), _MOST_RIVALS))
        if not rivals:
            outcome.won.append(tried)
            self._taken.append(candidate)
            return
        for each in (tried, *rivals):
            other = self._outcomes[each.candidate.wanted]
            if not any(each.candidate.overlaps(known.candidate) for known in other.tied):
                other.tied.append(each)
            names = (rival.candidate.wanted.name for rival in (tried, *rivals))
            other.rivals += [name for name in names if name != each.candidate.wanted.name]
        self._taken += [each.candidate for each in rivals if each.candidate.wanted is not candidate.wanted]

    def _is_open(self, candidate: Candidate) -> bool:
        outcome = self._outcomes[candidate.wanted]
        if self._refusals[candidate.wanted] >= _MOST_REFUSALS or outcome.tied:
            return False
        # If what fits best cannot be read, something that fits less well is not the answer.
        if outcome.refused and _outranks(outcome.refused[0].candidate, candidate):
            return False
        # More figures for the same input must be described as the first were.
        if outcome.won and not _is_more_of(outcome.won[0].candidate, candidate):
            return False
        return not any(candidate.overlaps(other) for other in self._taken)

    def _adds_to(self, tried: Tried, outcome: ContestResult) -> bool:
        """Whether its keys are all new. New free text proves little, so then it must fit as well as the first did."""
        if not outcome.won:
            return True
        if any(_clash(tried, other) for other in outcome.won) or not tried.candidate.wanted.indices:
            return False
        if tried.candidate.score > outcome.won[0].candidate.score - _MARGIN:
            return True
        return all(_closed_keys(tried).isdisjoint(_closed_keys(other)) for other in outcome.won)

    def _rivals(self, tried: Tried, later: Iterator[Candidate]) -> Iterator[Tried]:
        candidate = tried.candidate
        for other in later:
            if other.score <= candidate.score - _MARGIN:
                return
            # The same figures for another input, or other figures for the same input.
            is_same = other.wanted is candidate.wanted
            if is_same == other.overlaps(candidate) or not self._is_open(other):
                continue
            rival = self._try(other)
            if not _is_sound(rival) or not self._adds_to(rival, self._outcomes[other.wanted]):
                continue
            if not is_same or (_clash(tried, rival) and not _are_copies(tried, rival)):
                yield rival

    def _note_if_doubtful(self, candidate: Candidate) -> None:
        outcome = self._outcomes[candidate.wanted]
        if outcome.won or outcome.tied or len(outcome.doubtful) >= _MOST_RIVALS or not self._is_open(candidate):
            return
        if any(candidate.overlaps(each.candidate) for each in (*outcome.doubtful, *outcome.refused)):
            return
        tried = self._try(candidate)
        if not tried.trial.problems:
            outcome.doubtful.append(tried)

    def _try(self, candidate: Candidate) -> Tried:
        if candidate not in self._tried:
            self._tried[candidate] = tried = self._best_way(candidate)
            self._refusals[candidate.wanted] += bool(tried.trial.problems)
        return self._tried[candidate]

    def _best_way(self, candidate: Candidate) -> Tried:
        """The first that the reader accepts, or else the first that it refuses, with its problems."""
        refused = []
        for way in candidate.ways():
            sample = filter(None, (_shortened(entry, candidate) for entry in way.entries))
            tried = Tried(candidate, way, self._reader.read(candidate.wanted, sample))
            if not tried.trial.problems and (tried.trial.states_unit or not way.must_state_unit):
                return tried
            refused += [tried] if tried.trial.problems else []
        if sure := [each for each in refused if not each.way.must_state_unit] or refused:
            return sure[0]
        nothing = self._reader.read(candidate.wanted, ())
        nothing.problems = [Problem("they are too scattered for a map")]
        return Tried(candidate, Way(()), nothing)


def _is_sound(tried: Tried) -> bool:
    return not tried.trial.problems and (tried.candidate.support is Support.ENOUGH or tried.trial.states_unit)


def _outranks(refused: Candidate, other: Candidate) -> bool:
    is_named = refused.words.has_code or (refused.words.has_name and not refused.words.foreign)
    return is_named and refused.words.score > other.words.score + _MARGIN and not refused.overlaps(other)


def _is_more_of(first: Candidate, other: Candidate) -> bool:
    return other.words.foreign <= first.words.foreign and 2 * other.words.score >= first.words.score - 1


def _clash(one: Tried, other: Tried) -> bool:
    return not one.trial.values.keys().isdisjoint(other.trial.values)


def _are_copies(one: Tried, other: Tried) -> bool:
    """Between two with the same values there is nothing to choose. Of long ones, too little was read to say so."""
    is_read_in_full = all(len(each.candidate.rows) <= _SAMPLE_ROWS for each in (one, other))
    return is_read_in_full and one.trial.values == other.trial.values


def _closed_keys(tried: Tried) -> set[Key]:
    wanted = tried.candidate.wanted
    if wanted.input is None:
        return set(tried.trial.values)
    closed = [position for position, slot in enumerate(wanted.indices) if not is_free(slot)]
    return {tuple(key[position] for position in closed) for key in tried.trial.values}


def _shortened(entry: Entry, candidate: Candidate) -> Entry | None:
    """A long map is tried on its first rows. Only the winner is read in full."""
    found = re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)(\d*)", entry.options.get("values", ""))
    if found is None or len(candidate.rows) <= _SAMPLE_ROWS:
        return entry
    last = candidate.rows[_SAMPLE_ROWS] + 1
    if int(found[2]) > last:
        return None
    values = f"{found[1]}{found[2]}:{found[3]}{min(last, int(found[4] or last))}"
    return Entry(entry.name, entry.options | {"values": values})
