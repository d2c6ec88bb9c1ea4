"""Makes a candidate of each piece of a block that has something to be said for it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from annexure.analysis.mapping.candidates import Candidate, Support, whereabouts
from annexure.analysis.mapping.entries import ways_to_read
from annexure.analysis.mapping.keys import KeyFinder
from annexure.analysis.mapping.labels import is_free, is_period
from annexure.analysis.mapping.pieces import BlockLayout, Group
from annexure.analysis.mapping.qualifiers import other_times, qualifiers, worked_on
from annexure.analysis.mapping.unexplained import unexplained
from annexure.analysis.mapping.units import is_in_money
from annexure.analysis.mapping.wanted import Wanted
from annexure.analysis.mapping.words import Match, stems, telling
from annexure.errors import listed
from annexure.inputs.formats.areas import Area, area_text
from annexure.inputs.unread.quotation import excerpt

_CONTEXT_SHARE, _CONTEXT_CODE, _QUALIFIED_COST = 0.5, 2.0, 2.5
# Models set what is given apart from what is worked out.
_GIVEN = frozenset(stems("inputs assumptions"))
_NEGATED = re.compile(r"\b(?:non|not|ex|excl\w*|without|less|net of)\b", re.I)
_ANOTHER_TIME = re.compile(r"(?:19|20)\d\d|\b(?:FY ?\d\d|current|previous|prior|last|existing|old|next)\b", re.I)


def candidates_in(layout: BlockLayout, wanted: Wanted, finder: KeyFinder, is_alone: bool) -> Iterator[Candidate]:
    """A block `is_alone` if its file has no other."""
    block, match = layout.facets.block, wanted.vocabulary.match
    for rows in layout.row_groups:
        section = _section(layout, rows)
        is_given = wanted.input is not None and any(_GIVEN.intersection(stems(text)) for text in section)
        for columns in layout.column_groups:
            texts, context = _own_texts(rows, columns), (*layout.facets.context, *section)
            if wanted.is_no_money and is_in_money(layout, rows, columns):
                continue
            support = _support(layout, wanted, texts, context, is_alone)
            if support is None or not any(block.has_figure(r, c) for r in rows.positions for c in columns.positions):
                continue
            own, labels = match(*texts), _as_written(layout, rows, columns)
            # With its keys cut out, `1 + CPI` may have lost its 1, so the labels are read in full as well.
            worked = worked_on(wanted, (*labels, *texts), context)
            qualifying = tuple(dict.fromkeys((*qualifiers(wanted, texts, context), *worked)))
            added = match(*texts, *context).word_score - own.word_score
            score = own.score + _CONTEXT_SHARE * (added + is_given) + layout.key_score
            if _has_code(wanted, context) or _is_the_twin_named(wanted, layout):
                score += _CONTEXT_CODE
            if qualifying:
                score -= _QUALIFIED_COST
            yield Candidate(
                wanted,
                block.grid,
                rows.positions,
                columns.positions,
                _about(layout, rows, columns, labels),
                _reason(wanted, labels, context),
                score,
                support,
                partial(ways_to_read, layout, rows, columns, wanted, finder),
                own,
                qualifying,
                partial(unexplained, block, columns.positions, wanted, texts),
            )


def _has_code(wanted: Wanted, texts: tuple[str, ...]) -> bool:
    """A short form in the description, such as DUOS, says more than a word like `prices` that any sheet may have."""
    codes = {word for code in wanted.vocabulary.codes for word in telling(code)} if wanted.input else set()
    return any(not codes.isdisjoint(telling(text)) and not _NEGATED.search(text) for text in texts)


def _is_the_twin_named(wanted: Wanted, layout: BlockLayout) -> bool:
    """Between sheets that are laid out alike, a short form in the rulebook's title or a set's description will do."""
    name = layout.facets.block.sheet or ""
    return "sheet" in layout.facets.twins and name.isupper() and wanted.vocabulary.is_usual(name)


def _own_texts(rows: Group, columns: Group) -> tuple[str, ...]:
    texts = (*rows.texts, *columns.texts)
    return texts if any(map(telling, texts)) else (*texts, *rows.key_texts, *columns.key_texts)


def _about(layout: BlockLayout, rows: Group, columns: Group, labels: list[str]) -> str:
    area = Area(rows.positions[0], columns.positions[0], rows.positions[-1], columns.positions[-1])
    place = whereabouts(layout.facets.block.grid, area_text(area))
    return f"{place} ({', '.join(map(excerpt, labels))})" if labels else place


def _section(layout: BlockLayout, rows: Group) -> list[str]:
    sections = [facet for facet in layout.facets.down if facet.source == "section"]
    first, last = rows.positions[0], rows.positions[-1]
    return [facet.text(first) for facet in sections if facet.text(first) == facet.text(last)]


def _support(
    layout: BlockLayout, wanted: Wanted, texts: tuple[str, ...], context: tuple[str, ...], is_alone: bool
) -> Support | None:
    """None where it is not worth a person's look."""
    if _is_dated_against_its_words(layout, texts):
        return None
    if wanted.input is None:
        return Support.ENOUGH if _names_result(wanted, texts) else None
    match = wanted.vocabulary.match
    own = match(*texts)
    is_described = own.is_mostly_shared or any(
        one.is_mostly_shared and len(one.shared) > 1 for one in map(match, texts)
    )
    if own.has_code or own.has_name or is_described:
        return Support.ENOUGH
    if all(source.is_fixed for source in layout.sources):
        # Any cell at all could hold one figure.
        return Support.TOO_LITTLE if own.score >= 1 else None
    evidence = _evidence(layout, [match(text) for text in context], is_alone)
    return _despite_labels(layout, own, evidence) if own.foreign else _by_keys_and_titles(layout, wanted, evidence)


def _names_result(wanted: Wanted, texts: tuple[str, ...]) -> bool:
    """Whether these are the labels of a figure that the rulebook works out."""
    if other_times(wanted, texts):
        # Held against this year's result, last year's figure would look like a slip.
        return False
    for one in map(wanted.vocabulary.match, texts):
        if one.has_name and (not one.foreign or len(one.shared) > 1 + len(one.foreign)):
            return True
    together = wanted.vocabulary.match(*texts)
    return len(together.shared) > 2 and not together.foreign


class _Evidence(NamedTuple):
    """What speaks for figures whose own labels do not name the input."""

    has_set: bool
    is_keyed: bool
    is_alone: bool
    title_names_it: bool
    title_describes_it: bool
    title_shares_words: bool


def _evidence(layout: BlockLayout, titles: list[Match], is_alone: bool) -> _Evidence:
    return _Evidence(
        has_set=any(source.slot.type.labels and not source.is_fixed for source in layout.sources),
        is_keyed=all(source.is_headed or (source.parts and not is_free(source.slot)) for source in layout.sources),
        is_alone=is_alone,
        title_names_it=any(title.has_name for title in titles),
        title_describes_it=any(title.is_mostly_shared or title.score >= 2 for title in titles),
        title_shares_words=any(title.shared for title in titles),
    )


def _by_keys_and_titles(layout: BlockLayout, wanted: Wanted, evidence: _Evidence) -> Support | None:
    """For figures whose labels say nothing against it."""
    if evidence.title_names_it:
        return Support.ENOUGH
    if not (evidence.is_keyed or evidence.has_set):
        return None
    if evidence.title_describes_it:
        return Support.IF_UNIT_IS_STATED if wanted.is_money else Support.ENOUGH
    # A title that shares no word with the input says that these figures are something else.
    is_untitled = not layout.facets.block.titles
    is_only_choice = evidence.is_alone and wanted.is_only_indexed
    if evidence.is_keyed and is_only_choice and is_untitled:
        return Support.ENOUGH
    if evidence.has_set and (is_untitled or evidence.title_shares_words):
        return Support.IF_UNIT_IS_STATED
    return Support.TOO_LITTLE


def _despite_labels(layout: BlockLayout, own: Match, evidence: _Evidence) -> Support | None:
    """For figures whose labels have words that the input lacks."""
    is_whole_block = layout.piece_count == 1
    if evidence.title_names_it and is_whole_block:
        return Support.ENOUGH if own.shared or len(layout.facets.block.rows) > 1 else Support.TOO_LITTLE
    if evidence.has_set and (own.shared or (evidence.title_describes_it and is_whole_block)):
        return Support.IF_UNIT_IS_STATED
    words_suggest_it = own.score >= 1 or (own.shared and evidence.is_alone)
    keys_suggest_it = evidence.is_keyed and any((evidence.has_set, evidence.is_alone, evidence.title_names_it))
    return Support.TOO_LITTLE if words_suggest_it or keys_suggest_it else None


def _is_dated_against_its_words(layout: BlockLayout, texts: tuple[str, ...]) -> bool:
    """A title's year is not that of a column which names another time."""
    is_titled = any(source.is_fixed and is_period(source.slot) for source in layout.sources)
    return is_titled and any(_ANOTHER_TIME.search(text) for text in texts)


def _as_written(layout: BlockLayout, rows: Group, columns: Group) -> list[str]:
    """The piece's own labels in full, where its texts have had their keys cut out."""
    found = []
    for group, facets, way in ((rows, layout.facets.down, "down"), (columns, layout.facets.across, "across")):
        ends = group.positions[0], group.positions[-1]
        whole = [text for facet in facets if (text := facet.text(ends[0])) in group.texts]
        keyed = [part.facet for part in layout.parts(way) if part.facet.source != "section"]
        found += whole or [facet.text(end) for facet in keyed[-1:] for end in ends if group.texts or group.key_texts]
    return list(dict.fromkeys(found))[:3]


def _reason(wanted: Wanted, labels: list[str], context: tuple[str, ...]) -> str:
    match = wanted.vocabulary.match
    titles = sorted(context, key=lambda text: -match(text).score)[:1]
    if texts := [text for text in labels if match(text).score] or [text for text in titles if match(text).score]:
        return f"Its name or description fits {listed([excerpt(text) for text in texts])}."
    return "Its keys fit, but no words here name it."
