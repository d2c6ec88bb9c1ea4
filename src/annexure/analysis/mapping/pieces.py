"""Cuts a block into pieces, each with one figure for each key, and with the words that say what those figures are."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, product

from annexure.analysis.mapping.facets import Facet, Facets
from annexure.analysis.mapping.keys import KeyFinder, KeySource, Part
from annexure.analysis.mapping.labels import is_free, is_period
from annexure.analysis.mapping.sections import keyed_sections
from annexure.analysis.mapping.words import split, telling
from annexure.rulebook.model import Slot

_MOST_LAYOUTS, _MOST_TRIED, _MOST_PIECES, _MOST_LABELLED = 4, 12, 5000, 2000
# A layout that has to cut the block up is the less likely for it.
_CUT_COST, _NEARLY_AS_GOOD = 0.3, 0.35

# Positions that it gives the same value belong together.
Signature = Callable[[int], Hashable]


@dataclass(frozen=True, eq=False)
class Group:
    """Rows or columns that belong together. `texts` say what they are, and `cut_by` set them apart from the rest.

    `key_texts` are what all their keys' labels add. That may be about the figures, as in `Peak price`, or only about
    the key, as in `Residential customers`.
    """

    positions: list[int]
    texts: tuple[str, ...]
    cut_by: tuple[Facet, ...] = ()
    key_texts: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class BlockLayout:
    """A source for each index. Each group of rows with each group of columns is a piece."""

    facets: Facets
    sources: tuple[KeySource, ...]
    row_groups: list[Group]
    column_groups: list[Group]
    # The rows that have a key, and the section rows that start no section.
    keyed_rows: frozenset[int]
    subsections: tuple[int, ...]

    @property
    def key_score(self) -> float:
        return sum(source.score for source in self.sources)

    @property
    def score(self) -> float:
        return self.key_score - _CUT_COST * ((len(self.row_groups) > 1) + (len(self.column_groups) > 1))

    @property
    def piece_count(self) -> int:
        return len(self.row_groups) * len(self.column_groups)

    @property
    def is_by_position(self) -> bool:
        return any(not source.parts for source in self.sources)

    def parts(self, way: str) -> list[Part]:
        return [part for source in self.sources for part in source.parts if part.facet.way == way]


def layouts_of(facets: Facets, slots: Sequence[Slot], finder: KeyFinder) -> list[BlockLayout]:
    """The likeliest. One that takes a key from a title is kept too, for columns whose headings lack that key."""
    choices = [finder.sources(facets, slot, position == 0) for position, slot in enumerate(slots)]
    ways = [way for way in islice(product(*choices), 5000) if _is_distinct(way)]
    ways.sort(key=lambda way: (-round(sum(source.score for source in way), 2), _disorder(way, facets)))
    layouts = [_layout(facets, way) for way in ways[:_MOST_TRIED]]
    layouts = sorted((each for each in layouts if 0 < each.piece_count <= _MOST_PIECES), key=lambda each: -each.score)
    best = [each for each in layouts if each.score >= layouts[0].score - _NEARLY_AS_GOOD][:_MOST_LAYOUTS]
    titled = [each for each in layouts if any(s.is_fixed and not is_free(s.slot) for s in each.sources)][:1]
    return best + [each for each in titled if each not in best]


def _is_distinct(way: Sequence[KeySource]) -> bool:
    """One text may hold two keys, as `Peak 2016` does, but not if either takes all of it."""
    seen: dict[Facet | None, KeySource] = {}
    for source in way:
        # Position is no facet, but it too can number only one index.
        facets: list[Facet | None] = [part.facet for part in source.parts]
        for facet in facets or [None]:
            other = seen.setdefault(facet, source)
            if other is not source and not (facet and _can_share(source, other)):
                return False
    return True


def _can_share(one: KeySource, other: KeySource) -> bool:
    labels = [label for source in (one, other) for part in source.parts for label in part.labels.values()]
    return one.slot.type != other.slot.type and all(label.rest is not None for label in labels)


def _disorder(way: Sequence[KeySource], facets: Facets) -> int:
    """With nothing else to go by, the indices are taken from the outside in."""
    order = [*facets.fixed, *facets.down, *facets.counters, *facets.across]
    places = [order.index(s.parts[0].facet) for s in way if s.parts and is_free(s.slot)]
    return sum(first > second for first, second in combinations(places, 2))


def _layout(facets: Facets, way: tuple[KeySource, ...]) -> BlockLayout:
    block, subsections = facets.block, tuple[int, ...]()
    is_by_position = any(not source.parts for source in way)
    down, across = _parts_running(way, "down"), _parts_running(way, "across")
    for at, (slot, part) in enumerate(down):
        if part.facet.source == "section":
            sections, subsections = keyed_sections(block, part)
            down[at] = slot, sections
    if is_by_position and not any(part.facet.source == "section" for _, part in down):
        subsections = tuple(block.sections)
    rows = block.rows
    for _, (facet, labels) in down:
        rows = [row for row in rows if facet.values[row] in labels]
    taken = {part.facet.column for _, part in down}
    columns = [c for c in block.columns if c not in taken and all(part.label(c) for _, part in across)]
    row_groups = _Cutter(down, facets.down).groups(rows, is_by_position)
    column_groups = _Cutter(across, facets.across).groups(columns, False)
    return BlockLayout(facets, way, row_groups, column_groups, frozenset(rows), subsections)


def _parts_running(sources: Sequence[KeySource], way: str) -> list[tuple[Slot, Part]]:
    return [(source.slot, part) for source in sources for part in source.parts if part.facet.way == way]


class _Cutter:
    """For the rows of a block, or its columns. `keyed` give their keys, and the other facets say what they are."""

    def __init__(self, keyed: list[tuple[Slot, Part]], facets: list[Facet]) -> None:
        self._keyed, self._parts = keyed, [part for _, part in keyed]
        used = {part.facet.source for part in self._parts}
        self._spare = [facet for facet in facets if facet.source not in used]
        self._varied = [facet for facet in self._spare if len(facet.distinct) > 1][:6]
        # Where sections give the keys, these name the items that each section lists.
        self._item_labels = tuple(self._varied) if "section" in used else ()

    def groups(self, positions: list[int], is_counted: bool) -> list[Group]:
        if not positions or is_counted:
            return [Group(positions, ())] if positions else []
        if not self._parts:
            is_few = len(positions) <= _MOST_LABELLED
            return [self._group([position]) for position in positions] if is_few else []
        keys = self._keys(positions)
        for cut_by, signature in self._cuts():
            groups = _grouped(positions, signature)
            if all(len({keys[each] for each in group}) == len(group) for group in groups):
                return [self._group(group, cut_by) for group in groups[: _MOST_PIECES + 1]]
        # The reader will say which keys are repeated.
        if not self._item_labels:
            return [self._group(positions)]
        # One item that comes twice in a section is no bar to reading the others.
        groups = _grouped(positions, _by_values(self._item_labels, lambda _: None))
        return [self._group(group, self._item_labels) for group in groups[: _MOST_PIECES + 1]]

    def _keys(self, positions: list[int]) -> dict[int, Hashable]:
        each_part = [[labels[facet.values[at]].key for at in positions] for facet, labels in self._parts]
        return dict(zip(positions, zip(*each_part, strict=True), strict=True))

    def _cuts(self) -> Iterator[tuple[tuple[Facet, ...], Signature]]:
        """Ways to set positions apart, the gentlest first."""
        worded = [part for part in self._parts if any(label.rest for label in part.labels.values())]
        about, meaning = self._cut_by_meaning(worded)
        yield about, meaning
        for count in (1, 2, 3):
            for chosen in combinations(self._varied, count):
                yield chosen, _by_values(chosen, meaning)
        if not worded:
            return

        def telling_words(at: int) -> Hashable:
            return tuple(telling(_rest(part, at)) for part in worded)

        cut_by = tuple(part.facet for part in worded)
        yield cut_by, telling_words
        yield cut_by, lambda at: tuple(split(_rest(part, at)) for part in worded)
        if self._item_labels:
            # `Standing charge` may stand under both `Measured water` and `Unmeasured water`.
            yield (*cut_by, *self._item_labels), _by_values(self._item_labels, telling_words)

    def _cut_by_meaning(self, worded: list[Part]) -> tuple[tuple[Facet, ...], Signature]:
        """`Price 2016` and `Volume 2014` have different keys, and are still different things."""
        dated = [part for slot, part in self._keyed if is_period(slot)]
        is_only_dated = len(dated) == len(self._parts)
        about = [part for part in dated if part in worded]
        over = [facet for facet in self._spare if facet.way == "across" and is_only_dated]

        def meaning(at: int) -> Hashable:
            return *(telling(_rest(part, at)) for part in about), *(telling(facet.text(at)) for facet in over)

        return tuple(part.facet for part in about), meaning

    def _group(self, positions: list[int], cut_by: tuple[Facet, ...] = ()) -> Group:
        some = positions[:: len(positions) // 50 + 1]
        texts, key_texts = list[str](), list[str]()
        for facet in self._spare:
            said = {facet.text(at) for at in some}
            # A section speaks for all the keys under it, but a lone row speaks for itself.
            is_own = facet.source != "section" or facet in cut_by or (self._parts and len(facet.distinct) > 1)
            texts += [*said] if len(said) == 1 and is_own else []
        for slot, part in self._keyed:
            if part.facet.source == "section" and part.facet not in cut_by:
                # A section's heading speaks of its key alone, unless its other words set these rows apart.
                continue
            (texts if is_period(slot) or part.facet in cut_by else key_texts).extend(_common_rest(part, some))
        return Group(positions, tuple(filter(str.strip, texts)), cut_by, tuple(filter(str.strip, key_texts)))


def _grouped(positions: list[int], signature: Signature) -> list[list[int]]:
    groups: dict[Hashable, list[int]] = {}
    for position in positions:
        groups.setdefault(signature(position), []).append(position)
    return list(groups.values())


def _by_values(facets: tuple[Facet, ...], meaning: Signature) -> Signature:
    return lambda at: (meaning(at), *(facet.values[at] for facet in facets))


def _rest(part: Part, position: int) -> str:
    label = part.label(position)
    return (label.rest or "") if label else ""


def _common_rest(part: Part, positions: list[int]) -> list[str]:
    """What these labels all say beside their keys."""
    rests = list(dict.fromkeys(_rest(part, at) for at in positions))
    if len({telling(rest) for rest in rests}) == 1:
        return rests[:4]
    return [" ".join(word for word in split(rests[0]) if all(word in split(rest) for rest in rests))]
