"""How well a sheet's words fit the name and description of an input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from annexure.inputs.cells.periods import frequency_of
from annexure.inputs.wording.phrases import is_unit
from annexure.values.labels import plain

_NAME_WEIGHT, _NAME_WORD_WEIGHT, _EXACT_WEIGHT, _CODE_WEIGHT, _SYNONYM_SHARE = 3.0, 0.75, 1.0, 6.0, 0.6
_STOP_WORDS = "a an and any are as at be by each for from if in into is it its of on or per that the this to with"
# These say when, or how surely, a figure holds, and not what it is.
_STATUS_WORDS = """actual annual applicable approved budget current data effective estimate estimated ex excl excluding
    existing figure final forecast gst inc incl including new nominal obs period proposal proposed real value amount
    number no vat year fy table sheet"""
# `Off-peak price` has every word of `peak_price`, and is something else.
_REVERSING = ("off", "non", "not")
_SYNONYMS = (
    "price tariff charge rate fee",
    "quantity qty volume consumption sales sold throughput",
    "customer connection",
    "revenue income",
    "cost expenditure expense spend",
    "previous prior last",
    "standing fixed",
    "inflation cpi",
    "size amount",
    "allowed allowable",
)
_SHORT_FORMS = {
    "opex": re.compile(r"operating (?:expenditure|expenses?|costs?)", re.I),
    "capex": re.compile(r"capital (?:expenditure|expenses?|costs?)", re.I),
}


def stem(word: str) -> str:
    """Enough to make `volumes` and `volume`, or `proposed` and `propose`, one word."""
    word = word.casefold()
    if len(word) < 4 or not word.isalpha():
        return word
    word = re.sub(r"ies$", "y", word)
    word = re.sub(r"(?<=ss)es$|(?<!s)s$", "", word)
    return re.sub(r"(?<=...)(?:ing|ed|e)$|(?<=....)ly$", "", word)


_STOPS = frozenset(_STOP_WORDS.split())
_STATUSES = frozenset(map(stem, _STATUS_WORDS.split()))
_ALIKE = {stem(word): frozenset(map(stem, group.split())) for group in _SYNONYMS for word in group.split()}


@lru_cache(maxsize=65536)
def split(text: str) -> tuple[str, ...]:
    """The words of a text or a name, as written."""
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", plain(text[:400]))))


def stems(text: str) -> list[str]:
    return [stem(word) for word in split(text) if word.casefold() not in _STOPS]


@lru_cache(maxsize=65536)
def telling(text: str) -> frozenset[str]:
    """The words that say what a figure is, as opposed to its unit, date or status."""
    return frozenset(stem(word) for word in split(text) if _is_telling(word))


@lru_cache(maxsize=65536)
def _is_telling(word: str) -> bool:
    if len(word) < 2 or word.isdigit() or word.casefold() in _STOPS or stem(word) in _STATUSES:
        return False
    return not (frequency_of(f"{word} 2001") or is_unit(word, frozenset()))


@lru_cache(maxsize=65536)
def _forms(text: str) -> Mapping[str, frozenset[str]]:
    """Each word that a text could be said to hold, with the text's own words that make it up."""
    words = [word for word in split(text) if word.casefold() not in _STOPS]
    forms = {stem(first + second): frozenset((stem(first), stem(second))) for first, second in pairwise(words)}
    for length in (3, 4, 5):
        for run in zip(*(words[start:] for start in range(length)), strict=False):
            if all(len(word) > 2 and word.isalpha() for word in run):
                forms["".join(word[0] for word in run).casefold()] = frozenset(map(stem, run))
    for short, long in _SHORT_FORMS.items():
        if found := long.search(text):
            forms[short] = frozenset(stems(found[0]))
    # Case is all that tells the name `P` from the `p` of `p/kWh`.
    return forms | {word if len(word) == 1 else stem(word): frozenset([stem(word)]) for word in words}


class Match(NamedTuple):
    """`shared` are a text's words that the rulebook has too, and `foreign` the telling ones that it lacks."""

    score: float = 0.0
    shared: frozenset[str] = frozenset()
    foreign: frozenset[str] = frozenset()
    has_name: bool = False
    has_code: bool = False
    # The part of the score that comes from single words.
    word_score: float = 0.0

    @property
    def is_mostly_shared(self) -> bool:
        words = {word for word in self.shared if not word.isdigit()}
        return len(words) > len(self.foreign) and bool(words - _STATUSES) and self.foreign.isdisjoint(_REVERSING)


class Vocabulary:
    """The words of one input. `rarity` weighs down those that others use too, and `usual` ones are never foreign."""

    def __init__(self, name: str, description: str, rarity: Mapping[str, float], usual: Iterable[str] = ()) -> None:
        self._name = [word if len(word) == 1 else stem(word) for word in split(name)]
        self._name = [word for word in self._name if word not in _STOPS] or self._name
        self._whole_name = stem("".join(split(name))) if len(self._name) > 1 else ""
        short_forms = [short for short, long in _SHORT_FORMS.items() if long.search(description)]
        self._described = {word: rarity.get(word, 1.0) for word in (*stems(description), *short_forms)}
        self._usual = frozenset(usual)
        self.codes = frozenset(word for word in re.findall(r"\w+", description) if _is_code(word))
        self._matches: dict[tuple[str, ...], Match] = {}

    def is_usual(self, word: str) -> bool:
        return stem(word) in self._usual

    def match(self, *texts: str) -> Match:
        if texts not in self._matches:
            self._matches[texts] = self._matched(texts)
        return self._matches[texts]

    def _matched(self, texts: tuple[str, ...]) -> Match:
        forms = {form: words for text in texts for form, words in _forms(text).items()}
        score, shared, named = 0.0, set[str](), 0
        for word in self._name:
            share, words = (1.0, forms[self._whole_name]) if self._whole_name in forms else _found(word, forms)
            score += share * (_NAME_WEIGHT / len(self._name) + _NAME_WORD_WEIGHT)
            shared |= words
            named += share > 0
        for word, weight in self._described.items():
            share, words = _found(word, forms)
            if words - shared:
                score += share * weight
                shared |= words
        foreign = frozenset[str]().union(*map(telling, texts)) - shared - self._usual
        has_name = named == len(self._name) and foreign.isdisjoint(_REVERSING)
        has_code = any(part.strip() in self.codes for text in texts for part in text.split(","))
        bonus = _EXACT_WEIGHT * (has_name and not foreign) + _CODE_WEIGHT * has_code
        return Match(score + bonus, frozenset(shared), foreign, has_name, has_code, score)


def synonyms(word: str) -> frozenset[str]:
    return _ALIKE.get(word, frozenset())


def _found(word: str, forms: Mapping[str, frozenset[str]]) -> tuple[float, frozenset[str]]:
    if word in forms:
        return 1.0, forms[word]
    alike = frozenset(other for other in synonyms(word) if other in forms)
    return (_SYNONYM_SHARE if alike else 0.0), alike


def _is_code(word: str) -> bool:
    """Such as a series id, or a country's letters."""
    return len(word) > 1 and (word.isupper() or (word.isdigit() and len(word) > 2 and frequency_of(word) != "year"))
