"""Tells a heading within a section from a section that the rulebook does not know.

Skipping the second kind would give its rows to the section above, so a heading is skipped only on evidence.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from annexure.analysis.mapping.blocks import Block
from annexure.analysis.mapping.keys import Part
from annexure.analysis.mapping.words import stems
from annexure.inputs.maps.region import spelling


def keyed_sections(block: Block, part: Part) -> tuple[Part, tuple[int, ...]]:
    """The section of each row once the inner headings are passed over, and the rows of those headings."""
    keyed = {row for row, value in block.sections.items() if value in part.labels}
    if not keyed:
        return part, ()
    pattern = set.intersection(*(set(stems(part.labels[block.sections[row]].rest or "")) for row in keyed))
    counts, columns = Counter(block.sections.values()), {_column(block, row) for row in keyed}
    last_keyed = max(keyed)
    in_capitals = all(_is_shouted(block.sections[row]) for row in keyed)

    def is_inner(row: int, value: Any) -> bool:
        if row - 1 in keyed or row + 1 in keyed or counts[value] > 1 or _column(block, row) > max(columns):
            return True
        if pattern:
            return pattern.isdisjoint(stems(spelling(value))) and row + 1 not in block.sections and row < last_keyed
        return in_capitals and not spelling(value).isupper()

    inner = {row for row, value in block.sections.items() if value not in part.labels and is_inner(row, value)}
    starts = {row: value for row, value in block.sections.items() if row not in inner}
    values, last = {}, None
    for row in part.facet.values:
        values[row] = last = starts.get(row, last)
    return Part(replace(part.facet, values=values), part.labels), tuple(sorted(inner))


def _column(block: Block, row: int) -> int:
    return block.grid.rows[row].index(block.sections[row])


def _is_shouted(value: Any) -> bool:
    """A code such as `B3` is in capitals by nature."""
    return isinstance(value, str) and value.isupper() and sum(map(str.isalpha, value)) > 4
