"""The key that a sheet's text stands for. A text gets one only if it spells that key out, and no other."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from annexure.analysis.mapping.cell_kinds import FINANCIAL_YEAR, CellKind, kind_of, whole_number
from annexure.analysis.mapping.words import split, stem, stems
from annexure.errors import Fault
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.cells.conversion import Converter
from annexure.inputs.cells.periods import READERS, date_order
from annexure.inputs.wording.bases import bases_in
from annexure.rulebook.model import Slot
from annexure.values.labels import fold, plain

_MOST_LABELS = 300
# After one of these, a key's word names something else: off-peak is not peak.
_REVERSING = ("non", "off", "not", "no", "ex", "excl", "excluding", "except", "without", "sub", "super", "semi", "than")
_YEAR = re.compile(r"(?<![\d.$£€])(?<!\d,)(?:19|20)\d\d(?![.,]?\d)(?! ?(?:[kMGT](?:Wh?|J|VA)|=))")


class SheetLabel(NamedTuple):
    """`rest` is what else the text says. It is None where the text is the key itself, and needs no label."""

    key: Any
    rest: str | None = None


def is_free(slot: Slot) -> bool:
    return slot.type.kind == "text" and not slot.type.labels


def is_period(slot: Slot) -> bool:
    return slot.type.kind in READERS


class Labeller:
    def __init__(self, converter: Converter) -> None:
        self._converter = converter

    def labels(self, values: Sequence[Any], slot: Slot) -> dict[Any, SheetLabel]:
        """For those of the values that stand for a key."""
        if len(values) > _MOST_LABELS and not self.labels(values[:: len(values) // 100], slot):
            return {}
        style = Style(dates=date_order(values), in_file=True)
        found = {value: SheetLabel(key) for value in values if (key := self.key(value, slot, style)) is not None}
        texts = [value for value in values if value not in found and isinstance(value, str)][:_MOST_LABELS]
        if slot.type.labels:
            return found | _members(texts, slot.type.labels, {label.key for label in found.values()})
        if is_period(slot):
            return found | {text: label for text in texts if (label := self.period_in(text, slot))}
        return found | (_numbered(texts) if slot.type.kind == "integer" else {})

    def key(self, value: Any, slot: Slot, style: Style | None = None) -> Any:
        """None unless the reader takes the value for a key as it stands."""
        if is_period(slot) and kind_of(value) is CellKind.AMOUNT:
            return None
        if slot.type.kind == "integer" and whole_number(value) is None:
            return None
        try:
            return self._converter.key(Cell(value, style=style or Style()), slot)
        except Fault:
            return None

    def period_in(self, text: str, slot: Slot) -> SheetLabel | None:
        text = plain(text[:200])
        said = _without_price_dates(text)
        if slot.type.kind == "financial_year":
            spellings = FINANCIAL_YEAR.findall(said)
            spellings = spellings if not _YEAR.search(FINANCIAL_YEAR.sub(" ", said)) else []
        elif slot.type.kind == "year":
            spellings = [] if FINANCIAL_YEAR.search(said) else _YEAR.findall(said)
        else:
            spellings = self._dated_runs(said, slot) if len(_YEAR.findall(said)) == 1 else []
        keys = {self.key(spelling, slot) for spelling in spellings}
        if len(keys) != 1 or None in keys:
            return None
        return SheetLabel(
            int(spellings[0]) if slot.type.kind == "year" else spellings[0], text.replace(spellings[0], " ")
        )

    def _dated_runs(self, text: str, slot: Slot) -> list[str]:
        """The longest runs of words that are a period."""
        words = re.findall(r"[\w/-]+", text)
        for length in (3, 2, 1):
            runs = [" ".join(words[start : start + length]) for start in range(len(words) - length + 1)]
            if found := [run for run in runs if _YEAR.search(run) and self.key(run, slot) is not None]:
                return found
        return []


def _without_price_dates(text: str) -> str:
    """The year of the money, as in `$ June 2014` or `in 2014 prices`, is not the year of the figure."""
    for basis in bases_in(text):
        # As a whole heading, `2016 prices` is far more often the prices of 2016.
        if basis.date and not re.fullmatch(r"\S+ prices", fold(text)):
            text = re.sub(re.escape(basis.words), " ", text, flags=re.I)
    return text


def _members(texts: list[str], members: Sequence[Any], taken: set[Any]) -> dict[str, SheetLabel]:
    held = {text: _members_in(text, members) for text in texts}
    taken = taken | {found[0] for found in held.values() if len(found) == 1}
    labels = {}
    for text, found in held.items():
        # `Exceeded capacity` holds two keys, but is not `Capacity` if another text is.
        found = found if len(found) == 1 else [member for member in found if member not in taken]
        if len(found) == 1:
            own = _places(split(str(found[0])), split(text))
            labels[text] = SheetLabel(found[0], " ".join(word for at, word in enumerate(split(text)) if at not in own))
    return labels


def _members_in(text: str, members: Sequence[Any]) -> list[Any]:
    """Those whose words it has, less any that is only part of another."""
    found = {member: places for member in members if (places := _places(split(str(member)), split(text)))}
    return [member for member, places in found.items() if not any(places < other for other in found.values())]


def _places(wanted: Sequence[str], words: Sequence[str]) -> set[int]:
    """Where the wanted words stand, in order."""
    places = _respaced(wanted, words) or _in_order(wanted, words)
    is_reversed = places and places[0] and words[places[0] - 1].casefold() in _REVERSING
    return set() if is_reversed else set(places)


def _respaced(wanted: Sequence[str], words: Sequence[str]) -> list[int]:
    """They may be run together or split, as `Offpeak` and `40 mm` are."""
    whole = stem("".join(wanted))
    if len(wanted) > 1:
        spelt = _spelt(words)
        return [spelt.index(whole)] if whole in spelt else []
    pairs = [stem(first + second) for first, second in pairwise(words)]
    return [pairs.index(whole), pairs.index(whole) + 1] if whole in pairs else []


def _in_order(wanted: Sequence[str], words: Sequence[str]) -> list[int]:
    spelt, places = _spelt(words), list[int]()
    for word in _spelt(wanted):
        start = places[-1] + 1 if places else 0
        if word not in spelt[start:]:
            return []
        places.append(spelt.index(word, start))
    return places


def _spelt(words: Sequence[str]) -> list[str]:
    """A single letter keeps its case."""
    return [word if len(word) == 1 else stem(word) for word in words]


def _numbered(texts: list[str]) -> dict[str, SheetLabel]:
    """`Block 1`, `Block 2`: one word and a number each. `First 10 km` is not the tenth of anything."""
    found = {text: match for text in texts if (match := re.match(r"([^\W\d]+) ?(\d{1,2})\b(?![.,]\d)(.*)", text))}
    numbers = {int(match[2]) for match in found.values()}
    words = {tuple(stems(match[1])) for match in found.values()}
    if len(words) != 1 or len(numbers) < 2 or numbers != set(range(1, len(numbers) + 1)):
        return {}
    return {text: SheetLabel(int(match[2]), match[3]) for text, match in found.items()}
