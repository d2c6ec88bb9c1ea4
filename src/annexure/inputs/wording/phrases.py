"""Reads a phrase that may state a unit, such as `$'000`, `c/kW/day` or `Per cent per annum`, and finds such phrases."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from annexure.inputs.wording import lexicon
from annexure.inputs.wording.words import AMOUNTS, MONEY, UNITS, Kind, Word, without_asides, words_in

_BRACKETS = re.compile(r"(?<!/)(?<!/ )[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_BESIDE_A_UNIT = re.compile(r"as|nominal|real|in|of|ex|excl|inc|incl|gst|vat|terms|dec|june?|\d\d", re.I)


@dataclass
class Phrase:
    """What could be made of some words."""

    text: str
    above: list[Word] = field(default_factory=list)
    below: list[Word] = field(default_factory=list)
    scales: list[Word] = field(default_factory=list)
    # Periods and counted things that are tied to no unit, as in "year 1" or "small customers".
    loose: list[Word] = field(default_factory=list)
    adjectives: list[Word] = field(default_factory=list)
    # These may scale the figures, but do not say for certain how.
    unclear: list[Word] = field(default_factory=list)
    # These are not understood, and look or stand as if they belonged to the unit.
    strange: list[Word] = field(default_factory=list)
    others: list[Word] = field(default_factory=list)

    @property
    def says_something(self) -> bool:
        return bool(self.above or self.below or self.scales)

    @property
    def is_bare(self) -> bool:
        return not (self.others or self.strange)

    @property
    def unknown(self) -> list[Word]:
        return self.strange + [word for word in self.others if word.kind is Kind.UNKNOWN]


def read_phrase(text: str, names: frozenset[str]) -> Phrase:
    return _Reader(text, words_in(without_asides(text), names)).read()


class _Reader:
    def __init__(self, text: str, words: Sequence[Word]) -> None:
        self._phrase, self._words = Phrase(" ".join(text.split())), words
        self._is_below = False
        # The last word, if it was part of the unit.
        self._attached: Word | None = None

    def read(self) -> Phrase:
        at = 0
        while at < len(self._words):
            at += self._take(self._words[at], self._words[at + 1 :])
        return self._phrase

    def _take(self, word: Word, rest: Sequence[Word]) -> int:
        """Returns how many words it used."""
        phrase, attached = self._phrase, self._attached
        self._attached = None
        if word.kind is Kind.PER:
            return self._divisor(word, rest, attached)
        if word.kind in UNITS:
            self._unit(word, attached)
        elif word.kind is Kind.SCALE:
            (phrase.unclear if self._is_below and attached else phrase.scales).append(word)
            self._attached = word
        elif word.kind is Kind.UNCLEAR_SCALE:
            phrase.unclear.append(word)
        elif word.kind is Kind.ADJECTIVE:
            phrase.adjectives.append(word)
        elif word.kind is Kind.NUMBER:
            return self._number(word, rest, attached)
        elif word.kind is Kind.UNKNOWN:
            self._unknown(word, rest, attached)
        elif word.meaning == "of" and attached and attached.kind is Kind.RATE:
            # What it is a share of.
            phrase.others.append(word)
            return 1 + len(rest)
        elif word.kind is Kind.HARMLESS:
            phrase.others.append(word)
        return 1

    def _unknown(self, word: Word, rest: Sequence[Word], attached: Word | None) -> None:
        touches_unit = attached is not None or (bool(rest) and rest[0].kind in (*AMOUNTS, Kind.SCALE))
        if touches_unit or lexicon.resembles_unit(word.meaning):
            self._phrase.strange.append(word)
        else:
            self._phrase.others.append(word)

    def _unit(self, word: Word, attached: Word | None) -> None:
        phrase = self._phrase
        self._is_below = self._is_below and attached is not None and word.kind not in MONEY
        if self._is_below:
            phrase.below.append(word)
        elif word.kind in AMOUNTS:
            phrase.above.append(word)
            if attached and _cannot_follow(attached, word):
                phrase.unclear.append(word)
        elif attached is None or attached.kind is Kind.SCALE or (word.kind is Kind.COUNT and attached.kind in AMOUNTS):
            phrase.loose.append(word)
        elif attached.kind in (*MONEY, Kind.RATE):
            # `$ day` has lost its slash.
            phrase.below.append(word)
        else:
            # `kW days` and `customer days` are products.
            phrase.above += [*phrase.loose[-1:], word] if attached in phrase.loose else [word]
        self._attached = word

    def _divisor(self, per: Word, rest: Sequence[Word], attached: Word | None) -> int:
        phrase, following = self._phrase, rest[0] if rest else None
        if following is None or following.kind in (Kind.COMMA, Kind.PER):
            (phrase.strange if attached else phrase.others).append(per)
            return 1
        is_about_unit = attached is not None or following.kind in UNITS or per.text.casefold() == "per"
        if not is_about_unit and not (phrase.above and following.kind is not Kind.HARMLESS):
            # "Actual/forecast".
            return 1
        if attached in phrase.loose:
            phrase.above.append(phrase.loose.pop())
        if following.kind in (Kind.SCALE, Kind.UNCLEAR_SCALE, Kind.NUMBER):
            phrase.unclear.append(following)
        else:
            phrase.below.append(following)
        self._is_below, self._attached = True, following
        return 2

    def _number(self, word: Word, rest: Sequence[Word], attached: Word | None) -> int:
        phrase, following = self._phrase, rest[0].kind if rest else None
        digits = re.sub(r"\D", "", word.text)
        is_power = re.fullmatch(r"10+", digits) is not None
        if following in (Kind.PERIOD, Kind.RATE):
            # "10 year" and "5%" name the column.
            phrase.others.append(word)
            return 2
        if following is Kind.MEASURE and digits != "1":
            (phrase.unclear if is_power else phrase.others).append(word)
            return 2
        if (following in (*MONEY, Kind.SCALE) and digits != "1") or (attached and is_power):
            phrase.unclear.append(word)
        elif _may_be_slip(digits, attached):
            phrase.strange.append(word)
        else:
            phrase.others.append(word)
        return 1


def _may_be_slip(digits: str, attached: Word | None) -> bool:
    """Whether a number could be a mistyped scale, rather than that of a note or a block."""
    if len(digits) > 2 or digits.startswith("0"):
        return True
    return attached is not None and len(digits) == 1 and digits != "1"


def _cannot_follow(first: Word, second: Word) -> bool:
    """As in `$ c` or `$ bp`, which would compound two scales."""
    is_letter = second.kind is Kind.HUNDREDTH and len(second.text) == 1
    return first.kind in (*MONEY, Kind.SCALE) and (is_letter or second.kind is Kind.RATE)


@dataclass
class Heading:
    """The phrases of a header: each in brackets, then its tail. `prose` is the words that are left."""

    phrases: list[Phrase]
    prose: Sequence[Word]
    bracketed: int


def read_heading(text: str, names: frozenset[str]) -> Heading:
    text = without_asides(text[:500])
    phrases = [read_phrase(inner, names) for inner in _BRACKETS.findall(text)]
    bracketed, rest = len(phrases), _BRACKETS.sub(" , ", text)
    words = words_in(rest, names)
    start = next((at for at in range(len(words)) if _opens_unit(words, at)), len(words))
    if words[start:]:
        phrases.append(_Reader(_tail_text(rest, words[start]), words[start:]).read())
    return Heading(phrases, [word for word in words[:start] if word.kind is not Kind.COMMA], bracketed)


def _opens_unit(words: Sequence[Word], at: int) -> bool:
    word = words[at]
    before = words[at - 1].kind if at else None
    after = words[at + 1].kind if at + 1 < len(words) else None
    if word.kind is Kind.PER:
        return after in UNITS or word.text.casefold() == "per"
    if word.kind is Kind.UNCLEAR_SCALE:
        return word.text.casefold() not in ("k", "m", "mm", "grand", "0") or after in AMOUNTS
    if word.kind is Kind.NUMBER:
        return after in (Kind.SCALE, Kind.CURRENCY) and re.fullmatch("10+", word.text) is not None
    if word.kind is Kind.SCALE:
        # "Mill output".
        return not (_is_short(word, 5) and after is Kind.UNKNOWN)
    if after is Kind.PER:
        return _opens_rate(words[at:])
    if before is Kind.NUMBER:
        # "10% band".
        return word.kind is Kind.CURRENCY
    if word.kind is Kind.HUNDREDTH:
        return not _is_short(word, 2)
    return word.kind in (Kind.CURRENCY, Kind.RATE)


def _opens_rate(words: Sequence[Word]) -> bool:
    """Of a word before `per` or a slash. One that is not known may be a unit, as in `øre/kWh`."""
    if words[0].kind is Kind.UNKNOWN:
        return words[1].text == "/" and len(words) > 2 and words[2].kind in UNITS
    return words[0].kind in AMOUNTS


def _is_short(word: Word, letters: int) -> bool:
    return word.text.isalpha() and len(word.text) <= letters


def _tail_text(text: str, first: Word) -> str:
    """The tail as it was written, for messages."""
    found = re.search(rf"(?<![^\W\d]){re.escape(first.text)}(?![^\W\d])|[$£€]", text)
    return (text[found.start() :] if found else text).strip(" ,")


def is_unit(text: str, names: frozenset[str]) -> bool:
    """Whether the text is a unit and no more, even one that the rulebook lacks."""
    if len(text) > 40:
        return False
    phrase = read_phrase(text, names)
    own = [word for word in phrase.loose if {word.text, word.text.casefold().removesuffix("s")} & names]
    is_lone_letter = text.casefold() == "p" and "p" not in names
    is_all = not phrase.strange and all(_BESIDE_A_UNIT.fullmatch(word.text) for word in phrase.others)
    return is_all and not is_lone_letter and bool(phrase.above or phrase.scales or own)


@lru_cache(maxsize=256)
def is_currency(text: str) -> bool:
    """Whether it names a currency and no more, which leaves the scale open."""
    words = words_in(text, frozenset())
    return bool(words) and all(word.kind is Kind.CURRENCY for word in words)


def label_unit(label: str, names: frozenset[str]) -> str | None:
    """The unit that ends a row's label, as in `Capex ($m)` or `Fixed charge c/day`."""
    if match := re.search(r"\w\s*[(\[]([^()\[\]]+)[)\]]$", label[-120:]):
        phrase = read_phrase(match[1], names)
        is_footnote = len(match[1]) == 1 and match[1].isalpha()
        is_amount = re.search(r"(?<![\w'])(?!000|19|20)\d", match[1]) and not is_unit(match[1], names)
        return match[1] if (phrase.says_something or phrase.unclear) and not is_footnote and not is_amount else None
    if match := re.search(
        r"\w,? ((?:in )?(?:\S*[$£€¢%][^\s\d]*(?:000s?)?|[cp]/\S+)(?: per \w+| p\.?a\.?)?)$", label[-120:]
    ):
        return match[1] if is_unit(match[1], names) and not re.match(r"\d", match[1]) else None
    return None
