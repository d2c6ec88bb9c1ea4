"""Whether a text says anything that the rulebook, the case and the figures' own unit do not already say.

Only words that are known are let by, so that a wording which nobody foresaw is always quoted.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from annexure.inputs.unread.footprints import Footprint
from annexure.inputs.wording import lexicon
from annexure.inputs.wording.bases import bases_in, without_bases
from annexure.inputs.wording.words import Kind, words_in
from annexure.values.labels import fold

# These only say that something is a figure, or join other words.
_NEUTRAL = """
    a all an and are by for in is of per the value amount figure number quantity volume price cost charge fee tariff
    rate index level item name description input parameter unit year period date data table revenue expenditure yield
    note comment factor
"""
_SUBJECTS = {"all", "price", "amount", "figure", "are", "do"}
_YEAR = re.compile(rf"(?<![\d.,])(?:[fc]y ?)?{lexicon.YEAR}(?:[-/](?:{lexicon.YEAR}|\d\d))?\b|\b[fc]y ?\d\d\b")
_NOT_UNITS = (Kind.UNKNOWN, Kind.HARMLESS, Kind.NUMBER, Kind.ADJECTIVE)
_CREDIT = re.compile(
    r"sources?\b|prepared by|exported|generated|printed|©|page \d|\(?continued\b|(?:foot)?notes?:?$", re.I
)
_ASIDE, _ASIDE_IN_NAME = re.compile(r"[(\[,;:*]| [-–—] "), re.compile(r"[(\[]| [-–—] ")
_LIMITS = re.compile(
    rf"\d+|{lexicon.MONTH}|only|not|to|from|since|until|before|after|without|ex\w*|incl\w*|net|part|first|last|half"
)


_NAMES_ROWS = re.compile(r"(?:.* )?(?:name|id|code|ref|reference|isin|ticker|issuer|company|supplier)|no|number|#")


def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:2000])
    return [word.removesuffix("s") if len(word) > 3 else word for word in re.findall(r"[^\W_]+|[%$£€]", fold(spaced))]


def _unit_words(text: str, names: frozenset[str]) -> Iterator[str]:
    """Those that made up the unit, in a text that was read for one."""
    others = {part for word in words_in(text, names) if word.kind in _NOT_UNITS for part in _words(word.text)}
    for word in _words(text):
        is_loose_period = word in lexicon.PERIODS and not re.search(rf"(?:/|per|\ba) ?{word}", text, re.I)
        if not (word in others or word in lexicon.HARMLESS or is_loose_period or re.fullmatch(r"[1-9]\d?", word)):
            yield word


def _known_texts(footprint: Footprint) -> Iterator[str]:
    entry, sheet = footprint.entry, footprint.sheet
    options = sheet.options
    yield from (entry.name, entry.description, *entry.basis, *options.columns.values())
    for slot in (entry.value, *entry.indices, *entry.columns):
        yield from (slot.name, str(slot.type), *map(str, slot.type.labels or ()))
    yield from (str(given) for given in (*options.at, *options.where.values(), options.unit or ""))
    yield from (word for text in sheet.unit_texts for word in _unit_words(text, sheet.unit_names))


class Vocabulary:
    """That of the inputs which these footprints read."""

    def __init__(self, footprints: Sequence[Footprint]) -> None:
        texts = [_NEUTRAL, *(text for each in footprints for text in _known_texts(each))]
        self._names = [_words(text) for each in footprints for text in (each.entry.name, each.entry.description)]
        self._is_money = any(target.currency for each in footprints for target in each.targets)
        self._known = {word for text in texts for word in _words(text)}
        labels = (text for each in footprints for given in each.sheet.options.labels.values() for text in given)
        self._labels = set(map(fold, labels))
        self._label_words = {word for text in self._labels for word in _words(text)}

    def _strange(self, text: str, may_be_label: bool = True) -> list[str]:
        # A basis is held against the rulebook's, or else goes into the report, as the figures are read.
        bare = re.sub(_YEAR.pattern, " ", without_bases(text), flags=re.I)
        return [
            word
            for word in _words(bare)
            if word not in self._known and not (may_be_label and word in self._label_words)
        ]

    def explains(self, text: str) -> bool:
        """Marks with no words, such as `*` or `?`, are never explained."""
        return not self._strange(text) and any(character.isalnum() or character in "%$£€" for character in text)

    def is_an_input(self, text: str) -> bool:
        """Whether it is just the name of one, or its description."""
        return _words(text) in self._names

    def is_only_a_basis(self, text: str) -> bool:
        """As `Excluding GST` is. Over money, that was read."""
        return self._is_money and bool(bases_in(text)) and set(_words(without_bases(text))) <= _SUBJECTS

    def has_aside(self, text: str, is_name: bool = False) -> bool:
        """Whether strange words are set apart, as in `Weir (own share)`. In a name, a comma sets nothing apart."""
        _, *rest = (_ASIDE_IN_NAME if is_name else _ASIDE).split(text, maxsplit=1)
        return bool(rest) and not set(self._strange(text)).isdisjoint(_words(rest[0]))

    def limits_its_year(self, key: str) -> bool:
        """As `2026 to September` does, which `labels` makes a key."""
        if fold(key) not in self._labels or not _YEAR.search(fold(key)):
            return False
        return _are_limits(self._strange(key, may_be_label=False))


def _are_limits(words: list[str]) -> bool:
    return any(_LIMITS.fullmatch(word) or word in lexicon.PERIODS for word in words)


def names_rows(header: str) -> bool:
    """Whether a column only says which row is which."""
    return _NAMES_ROWS.fullmatch(fold(header).replace("_", " ").rstrip(".")) is not None


def is_credit(text: str) -> bool:
    """Whether it says where the sheet came from, and nothing of its figures."""
    return _CREDIT.match(text) is not None and not re.search(r"[.;] +\S+ \S+ \S", text)
