"""Tells a heading within a section from a section that the rulebook does not know.

Skipping the second kind would give its rows to the section above, so a heading is skipped only on evidence.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.keys import Part
from annexure.analysis.mapping.words import stems
from annexure.inputs.maps.region import spelling


def keyed_sections(block: Block, part: Part) -> tuple[Part, tuple[int, ...]]:
    """The section of each row once the inner headings are passed over, and the rows of those headings."""
    keyed = {row for row, value in block.sections.items() if value in part.labels}
    if not keyed:
        return part, ()
    pattern = _Pattern(block, part, keyed)
    inner = {row for row in block.sections if row not in keyed and pattern.is_inner(row)}
    starts = {row: value for row, value in block.sections.items() if row not in inner}
    values, last = {}, None
    for row in part.facet.values:
        values[row] = last = starts.get(row, last)
    return Part(replace(part.facet, values=values), part.labels), tuple(sorted(inner))


class _Pattern:
    """What the headings that have a key, in the rows `keyed`, have in common."""

    def __init__(self, block: Block, part: Part, keyed: set[int]) -> None:
        self._block, self._keyed, self._last_keyed = block, keyed, max(keyed)
        self._words = set.intersection(*(set(stems(part.labels[block.sections[row]].rest or "")) for row in keyed))
        self._counts = Counter(block.sections.values())
        self._rightmost = max(_column(block, row) for row in keyed)
        self._in_capitals = all(_is_shouted(block.sections[row]) for row in keyed)

    def is_inner(self, row: int) -> bool:
        sections = self._block.sections
        touches_key = row - 1 in self._keyed or row + 1 in self._keyed
        if touches_key or self._counts[sections[row]] > 1 or _column(self._block, row) > self._rightmost:
            return True
        text = spelling(sections[row])
        if self._words:
            return self._words.isdisjoint(stems(text)) and row + 1 not in sections and row < self._last_keyed
        return self._in_capitals and not text.isupper()


def _column(block: Block, row: int) -> int:
    return block.grid.rows[row].index(block.sections[row])


def _is_shouted(value: object) -> bool:
    """A code such as `B3` is in capitals by nature."""
    return isinstance(value, str) and value.isupper() and sum(map(str.isalpha, value)) > 4
