"""Words that make a figure something other than its bare name: `before adjustments`, `draft`, `last year`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from annexure.analysis.mapping.labels import is_period
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.workings import workings
from annexure.inputs.wording.bases import bases_in
from annexure.values.labels import plain


def _patterns(*alternatives: str) -> tuple[re.Pattern[str], ...]:
    return tuple(re.compile(rf"\b(?:{each})\b", re.I) for each in alternatives)


# Each pattern holds the ways to say one thing, so that a description may say it in another way than the sheet.
_STANDING = _patterns("draft", "indicative", "preliminary|provisional", "superseded|preserved|withdrawn")
_EARLIER = _patterns("last(?= year| period)|prior|previous")
_SCOPE = _patterns("before|unadjusted", "after", "excl|exclud(?:es|ing)|except|without|net of", "incl|includ(?:es|ing)")
# As in `the CPI-X price control`, where it names the rules and no figure.
_A_REGIME = re.compile(r"[A-Z]{3,4} ?[-+–] ?[XK] (?=[A-Za-z])")
_YEARS = re.compile(r"(?<![\d.,$£€])((?:19|20)\d\d)(?: ?[-/] ?(?:\d\d){1,2})?(?!\d)")


def qualifiers(wanted: Wanted, labels: Iterable[str], titles: Iterable[str]) -> tuple[str, ...]:
    """Those that the input's name and description lack. A title qualifies only by its standing."""
    own, labels = _described(wanted), list(labels)
    found = [words for text in titles for words in _lacking(text, own, _STANDING)]
    found += [words for text in labels for words in _lacking(text, own, _STANDING + _SCOPE)]
    found += other_times(wanted, labels)
    return tuple({words.casefold(): words for words in reversed(found)}.values())[::-1]


def worked_on(wanted: Wanted, labels: Iterable[str], titles: Iterable[str]) -> list[str]:
    """A title is of many figures, so it counts only if it is about this one, or this one is a rate."""
    match, is_rate = wanted.vocabulary.match, wanted.is_rate
    texts = [*labels, *(_A_REGIME.sub(" ", text) for text in titles if is_rate or match(text).shared)]
    return [words for text in texts for words in workings(text, wanted.name, wanted.declared.description, is_rate)]


def other_times(wanted: Wanted, labels: Iterable[str]) -> list[str]:
    """Such as `Last year`, or another year than the description's. Where the period is a key, any will do."""
    if any(map(is_period, wanted.indices)):
        return []
    own, found = _described(wanted), list[str]()
    for text in labels:
        found += _lacking(text, own, _EARLIER)
        if _years(own) and _years(text) and _years(own).isdisjoint(_years(text)):
            found += [match[0] for match in _YEARS.finditer(text)]
    return found


def _described(wanted: Wanted) -> str:
    return f"{wanted.name.replace('_', ' ')}. {wanted.declared.description}"


@lru_cache(maxsize=16384)
def _lacking(text: str, own: str, patterns: tuple[re.Pattern[str], ...]) -> tuple[str, ...]:
    text = plain(text[:400])
    if not any(pattern.search(text) for pattern in patterns):
        return ()
    for basis in bases_in(text):
        # The reader checks `excluding GST` for itself.
        text = re.sub(re.escape(basis.words), " ", text, flags=re.I)
    return tuple(found[0].strip() for each in patterns if (found := each.search(text)) and not each.search(own))


@lru_cache(maxsize=16384)
def _years(text: str) -> frozenset[int]:
    """A financial year counts as both of its own."""
    years = set()
    for found in _YEARS.finditer(text[:400]):
        years.add(int(found[1]))
        if found[0] != found[1]:
            years.add(int(found[1]) + 1)
    return frozenset(years)
