"""What a sheet says of some figures that the input's name and description do not. It is for a person to weigh."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, takewhile

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.qualifiers import qualifiers, worked_on
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.words import split, stem, synonyms

_MOST_ROWS, _FOOTNOTE_ROWS = 500, 6
# These do not say what a figure is, and so play no part in matching. They matter where the rulebook says the other.
_RIVALS = (("real", "nominal"), ("actual|outturn|audited", "forecast|budget(?:ed)?|estimated?|allowance|projected"))
_PART_OF_A_YEAR = re.compile(
    r"\b(?:(?:[1-9]|1[013-9]|three|six|nine)[- ]months?|(?:[2-9]|10|two|three|five|ten)[- ]years?|YTD|half[- ]year\w*"
    r"|H[12])\b",
    re.I,
)
_EMPTY_WORDS = frozenset(map(stem, ("total", "schedule", "summary", "list", "item")))
_ADDED = re.compile(r"\b(?:new|additional|extra|lost)\b", re.I)
_COMPARES = re.compile(r"\b(?:up|down|from|than|was|compared|as)\b", re.I)
_MARK = re.compile(r"[(\[]\w[)\]]|[*†¹²³]+")
_BILLED = re.compile(r"(?:per )?(?:quarter|month|week|fortnight|da[iy])(?:ly)?", re.I)


def unexplained(
    block: Block, rows: Sequence[int], columns: Sequence[int], wanted: Wanted, labels: Sequence[str]
) -> list[str]:
    if wanted.input is None:
        return []
    own = f"{wanted.name.replace('_', ' ')}. {wanted.declared.description} {' '.join(wanted.input.basis)}"
    titles = _texts(block, [*block.titles, *block.corner])
    headers = _texts(block, [(row, column) for row in block.header_rows for column in columns])
    # Where the labels do not name the figures, it was a title that did.
    naming = labels if wanted.vocabulary.match(*labels).shared else [*labels, *_sharing_a_word(wanted, titles)]
    found = _foreign(wanted, naming)
    found += [words for text in (*labels, *headers, *titles) for words in _other_kinds(text, own)]
    # A new price is the one proposed, but new customers are only some of them.
    found += [] if wanted.is_money or _ADDED.search(own) else [each for text in labels for each in _ADDED.findall(text)]
    for note in (*_beside(block, rows, columns), *_beneath(block, rows, wanted)):
        is_billed_otherwise = _BILLED.fullmatch(note.strip()) and note.strip().casefold() not in own.casefold()
        says_more = (
            qualifiers(wanted, [note] * (not _COMPARES.search(note)), [note])
            or worked_on(wanted, [note], [])
            or any(_other_kinds(note, own))
        )
        if is_billed_otherwise or says_more:
            found.append(note)
    return list(dict.fromkeys(found))


def _texts(block: Block, cells: Sequence[tuple[int, int]]) -> list[str]:
    return [text for at in cells if isinstance(text := block.grid.at(*at), str)]


def _sharing_a_word(wanted: Wanted, texts: Sequence[str]) -> list[str]:
    return [text for text in texts if wanted.vocabulary.match(text).shared]


def _foreign(wanted: Wanted, texts: Sequence[str]) -> list[str]:
    words = wanted.vocabulary.match(*texts)
    foreign = {word for word in words.foreign - _EMPTY_WORDS if words.shared.isdisjoint(synonyms(word))}
    runs = (run for text in texts for run in groupby(split(text), lambda word: stem(word) in foreign))
    return [" ".join(run) for is_foreign, run in runs if is_foreign]


def _other_kinds(text: str, own: str) -> Iterator[str]:
    for pair in _RIVALS:
        for said, rival in (pair, pair[::-1]):
            found = _has(said, text)
            if found and _has(rival, own) and not _has(said, own) and not _has(rival, text):
                yield found[0]
    yield from (span for span in _PART_OF_A_YEAR.findall(text) if span.casefold() not in own.casefold())


def _has(words: str, text: str) -> re.Match[str] | None:
    return re.search(rf"\b(?:{words})\b", text, re.I)


def _is_words(value: object) -> bool:
    return isinstance(value, str) and kind_of(value) is CellKind.TEXT


def _beside(block: Block, rows: Sequence[int], columns: Sequence[int]) -> Iterator[str]:
    for row in rows[:_MOST_ROWS]:
        after = block.grid.rows[row][columns[-1] + 1 :]
        yield from map(str, filter(_is_words, takewhile(lambda value: value is not None, after)))


def _beneath(block: Block, rows: Sequence[int], wanted: Wanted) -> list[str]:
    """The lines under the table. Where it has other figures too, only those that share a word or a mark with these."""
    below = block.grid.rows[block.rows[-1] + 1 :][:_FOOTNOTE_ROWS]
    lines = ([value for value in row if value is not None] for row in below)
    notes = [str(text) for line in takewhile(lambda cells: all(map(_is_words, cells)), lines) for text in line]
    if len(rows) == len(block.rows):
        return notes
    labels = " ".join(_texts(block, [(row, column) for row in rows[:_MOST_ROWS] for column in block.label_columns]))
    marked = [note for note in notes if (mark := _MARK.match(note)) and mark[0] in labels]
    return [*marked, *_sharing_a_word(wanted, notes)]
