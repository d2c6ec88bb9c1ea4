"""What a sheet says of some figures that the input's name and description do not. It is for a person to weigh."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.words import split, stem, stems, synonyms

# These do not say what a figure is, and so play no part in matching. They matter where the rulebook says the other.
_RIVALS = (("real", "nominal"), ("actual|outturn|audited", "forecast|budget(?:ed)?|estimated?|allowance|projected"))
_SEVERAL_YEARS = re.compile(r"\b(?:[2-9]|10|two|three|five|ten)[- ]years?\b", re.I)
_EMPTY_WORDS = frozenset(map(stem, ("total", "schedule", "summary", "list", "item")))
# `Cargo type` heads a column of keys, and says nothing of the figures. `Type B price` does.
_KEY_HEADING = re.compile(r"\b(?:types?|kinds?|class(?:es)?|categor(?:y|ies)|names?|descriptions?)\s*$", re.I)
_ORGANISATION = re.compile(
    r"(?:(?:[A-Z][\w'’]{0,30}|&) ){1,5}(?:Authority|Corporation|Commission|Council|Company|Limited|Ltd|Inc|plc|PLC)\b"
)
_ADDED = re.compile(r"\b(?:new|additional|extra|lost)\b", re.I)


def unexplained(block: Block, columns: Sequence[int], wanted: Wanted, labels: Sequence[str]) -> list[str]:
    if wanted.input is None:
        return []
    own = f"{wanted.name.replace('_', ' ')}. {wanted.declared.description} {' '.join(wanted.input.basis)}"
    titles = _texts(block, [*block.titles, *block.corner])
    headers = _texts(block, [(row, column) for row in block.header_rows for column in columns])
    # Where the labels do not name the figures, it was a title that did.
    subjects = [_without_organisation(wanted, text) for text in _texts(block, block.titles)]
    subjects += [_KEY_HEADING.sub("", text[:400]) for text in _texts(block, block.corner)]
    naming = labels if wanted.vocabulary.match(*labels).shared else [*labels, *_sharing_a_word(wanted, subjects)]
    found = _foreign(wanted, naming)
    found += [words for text in (*labels, *headers, *titles) for words in _other_kinds(text, own)]
    # A new price is the one proposed, but new customers are only some of them.
    found += [] if wanted.is_money or _ADDED.search(own) else [each for text in labels for each in _ADDED.findall(text)]
    return list(dict.fromkeys(found))


def _texts(block: Block, cells: Sequence[tuple[int, int]]) -> list[str]:
    return [text for at in cells if isinstance(text := block.grid.at(*at), str)]


def _without_organisation(wanted: Wanted, title: str) -> str:
    """Whose sheet it is does not say what a figure is. Words that run on from the input's own may be no name."""
    return _ORGANISATION.sub(lambda name: name[0] if wanted.vocabulary.match(name[0]).has_name else " ", title[:400])


def _sharing_a_word(wanted: Wanted, texts: Sequence[str]) -> list[str]:
    return [text for text in texts if wanted.vocabulary.match(text).shared]


def _foreign(wanted: Wanted, texts: Sequence[str]) -> list[str]:
    words = wanted.vocabulary.match(*texts)
    # The reader holds a unit such as `$/hour` against the input's own.
    unit = stems(wanted.input.value.type.unit.label) if wanted.input and not wanted.input.columns else []
    foreign = {word for word in words.foreign - _EMPTY_WORDS - {*unit} if words.shared.isdisjoint(synonyms(word))}
    runs = (run for text in texts for run in groupby(split(text), lambda word: stem(word) in foreign))
    return [" ".join(run) for is_foreign, run in runs if is_foreign]


def _other_kinds(text: str, own: str) -> Iterator[str]:
    for pair in _RIVALS:
        for said, rival in (pair, pair[::-1]):
            found = _has(said, text)
            if found and _has(rival, own) and not _has(said, own) and not _has(rival, text):
                yield found[0]
    yield from (span for span in _SEVERAL_YEARS.findall(text) if span.casefold() not in own.casefold())


def _has(words: str, text: str) -> re.Match[str] | None:
    return re.search(rf"\b(?:{words})\b", text, re.I)
