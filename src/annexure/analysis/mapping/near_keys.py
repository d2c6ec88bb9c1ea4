"""Labels that nearly spell a key which nothing else gives. They are left out, and a person is told."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from annexure.analysis.mapping.keys import KeyFinder, KeySource
from annexure.analysis.mapping.words import split
from annexure.inputs.unread.quotation import excerpt

_LEAST_LIKENESS, _MOST_COMPARED = 0.75, 50


def near_key_checks(source: KeySource, finder: KeyFinder) -> Iterator[str]:
    members = [member for member in source.slot.type.labels or () if isinstance(member, str)]
    if not members or source.is_fixed:
        return
    for facet, labels in source.parts:
        given = {finder.labeller.key(label.key, source.slot) for label in labels.values()}
        missing = [member for member in members if member not in given][:_MOST_COMPARED]
        strangers = [text for text in facet.distinct if isinstance(text, str) and text not in labels]
        for text in strangers[:_MOST_COMPARED] if missing else ():
            nearest = max(missing, key=lambda member: _likeness(split(text), member))
            if _likeness(split(text), nearest) >= _LEAST_LIKENESS and not finder.is_summary(text):
                yield (
                    f"The figures for {excerpt(text)} are left out, since the rulebook has no such {source.slot.name}."
                    f' It has "{nearest}", for which nothing was found here. If the two are the same, match them under'
                    f" `labels.{source.slot.name}`, and see that the map takes in those figures."
                )


def _likeness(words: Sequence[str], member: str) -> float:
    """Of the run of words that is most like it, since a label may say more, as in `Fertilizer (bagged)`."""
    wanted = split(member)
    runs = ["".join(words[start : start + len(wanted)]).casefold() for start in range(len(words))]
    return max((SequenceMatcher(None, run, "".join(wanted).casefold()).ratio() for run in runs), default=0)
