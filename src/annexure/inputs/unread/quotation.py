"""Quotes the unread texts of one sheet in a few lines, each with its cell."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from annexure.errors import counted, listed
from annexure.inputs.formats.areas import cell_name
from annexure.inputs.unread.finding import Remark, Stands, UnreadColumn

_MOST, _MOST_IN_A_GROUP, LONGEST = 30, 8, 160
_SET_APART = re.compile(r"[\d(\[;:?!*]| - ")
_LEADS = {
    Stands.COMMENT: "in comments, ",
    Stands.OVER_FIGURES: "the figures under ",
    Stands.BESIDE_FIGURES: "the figures beside ",
}


class _Group(NamedTuple):
    """Texts that are quoted together. Their column has `more` that were too many to weigh."""

    lead: str
    remarks: dict[str, Remark]
    more: int = 0


class Quotation:
    def __init__(self) -> None:
        self._groups: dict[tuple[int, int, str], _Group] = {}

    def add(self, remark: Remark) -> None:
        group = self._groups.setdefault((remark.stands.value, 0, ""), _Group(_LEADS.get(remark.stands, ""), {}))
        group.remarks.setdefault(remark.text, remark)

    def add_column(self, column: UnreadColumn, remarks: list[Remark], more: int) -> None:
        lead = f"under {excerpt(column.header, LONGEST)}, " if column.header else ""
        group = self._groups.setdefault((Stands.BESIDE.value, column.at[1], column.header), _Group(lead, {}, more))
        for remark in remarks:
            group.remarks.setdefault(remark.text, remark)

    def parts(self, has_warning: Callable[[tuple[int, int]], bool]) -> Iterator[str]:
        """Each group has an equal share, so that a long column cannot crowd out a short one."""
        groups = [
            (group, remarks)
            for _, group in sorted(self._groups.items())
            if (remarks := [each for each in group.remarks.values() if not has_warning(each.at)])
        ]
        shown, left = groups[:_MOST], groups[_MOST:]
        shares = range(1, _MOST_IN_A_GROUP + 1)
        share = max(each for each in shares if sum(min(each, len(remarks)) for _, remarks in shown) <= _MOST)
        for group, remarks in shown:
            texts = [quoted(each) for each in remarks[:share]]
            more = len(remarks) + group.more - len(texts)
            yield group.lead + listed([*texts, f"{more:,} more"] if more else texts)
        if left:
            yield f"and {counted(sum(len(remarks) for _, remarks in left), 'other text')}"


def oddest_first(remarks: Iterable[Remark]) -> list[Remark]:
    """Among many descriptions, those that are least like the others are quoted."""
    shapes = {each: re.sub(r"\d+", "0", each.text) for each in remarks}
    counts = Counter(shapes.values())
    return sorted(shapes, key=lambda each: (counts[shapes[each]], _SET_APART.search(each.text) is None))


def quoted(remark: Remark) -> str:
    return f"{excerpt(remark.text, LONGEST)} ({cell_name(*remark.at)})"


def excerpt(text: str, most: int = 60) -> str:
    """A sheet's text, in quotes, short enough for a sentence."""
    text = " ".join(text.split())
    return f'"{text}"' if len(text) <= most else f'"{text[: most - 1]}…"'
