"""Which names were merely changed. For an input that is an assumption, since nothing but its name says what it is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from difflib import SequenceMatcher

from annexure.analysis.diffing.shapes import Name, Shape, renamed, shape_of
from annexure.rulebook import model
from annexure.rulebook.model import Declared, Rulebook

_ALIKE_IN_SPELLING = 0.6
_NEGATING = frozenset(("off", "non", "not", "un"))
# A name with one word of a group is not one with another.
_RIVALS = tuple(
    frozenset(group.split())
    for group in (
        "min max",
        "incl excl",
        "jan feb mar apr may jun jul aug sep oct nov dec",
        "daily weekly monthly quarterly annual",
        "low high",
        "lower upper",
        "floor cap ceiling",
        "old new",
        "previous current next",
        "opening closing",
        "start end",
        "pre post",
        "before after",
        "real nominal",
        "actual forecast",
        "gross net",
        "fixed variable",
        "import export",
        "peak shoulder",
        "summer winter",
        "debt equity",
        "capex opex",
    )
)


def find_renames(old: Rulebook, new: Rulebook, are_apart: Callable[[str, str], bool] | None = None) -> dict[str, str]:
    """New names by old. A rename keeps the statement as it was, apart from other renames.

    `are_apart` tells of an old and a new name that are known to be two things.
    """
    before, after = ({name: shape_of(entry) for name, entry in each.declared.items()} for each in (old, new))
    renames: dict[str, str] = {}
    while True:
        gone = [name for name in before if name not in after and name not in renames]
        come = [name for name in after if name not in before and name not in renames.values()]
        pairs = [
            (was, now)
            for was in gone
            for now in come
            if len(before[was]) == len(after[now])
            and renamed(before[was], {**renames, was: now}) == after[now]
            and _could_be_one(old.declared[was], new.declared[now])
            and not (are_apart and are_apart(was, now))
        ]
        lone = [[name for name in names if name in book.inputs] for names, book in ((gone, old), (come, new))]
        pairs = [pair for pair in pairs if pair[0] not in old.inputs or not _is_against_the_names(*pair, *lone)]
        if not pairs:
            return renames
        votes = _votes(before, after, renames, set(gone), set(come))
        rank = {
            pair: (votes[pair], old.declared[pair[0]].description == new.declared[pair[1]].description)
            for pair in pairs
        }
        was, now = max(pairs, key=rank.__getitem__)
        renames[was] = now


def _could_be_one(was: Declared, now: Declared) -> bool:
    """An input or a base unit means only what its description says, so one described differently is another thing."""
    if isinstance(was, model.UnitDefinition):
        return bool(was.description) and was.description == now.description
    return (
        not isinstance(was, model.Input)
        or was.description == now.description
        or not (was.description and now.description)
    )


def _words(name: str) -> list[str]:
    return [word.casefold() for word in re.findall(r"\d+|[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*", name)]


def _likeness(first: str, second: str) -> tuple[float, float]:
    """The share of their words that they have in common, and then how alike they are spelt, if at all."""
    ours, theirs = _words(first), _words(second)
    if "".join(ours) == "".join(theirs):
        return 1, 1
    # `offpeak` and `off_peak` are one word.
    ours, theirs = _joined_as_in(ours, theirs), _joined_as_in(theirs, ours)
    spelling = SequenceMatcher(None, "".join(ours), "".join(theirs)).ratio()
    return len({*ours} & {*theirs}) / max(len({*ours, *theirs}), 1), spelling * (spelling >= _ALIKE_IN_SPELLING)


def _joined_as_in(words: list[str], others: list[str]) -> list[str]:
    found: list[str] = []
    for word in words:
        found += [found.pop() + word] if found and found[-1] + word in others else [word]
    return found


def _is_against_the_names(was: str, now: str, gone: list[str], come: list[str]) -> bool:
    """Whether either name has a likelier partner, or the two say opposite things."""
    rivals = [_likeness(was, other) for other in come] + [_likeness(other, now) for other in gone]
    if max(rivals) > _likeness(was, now):
        return True
    ours, theirs = (set(_joined_as_in(_words(one), _words(other))) for one, other in ((was, now), (now, was)))
    for one, other in ((ours - theirs, theirs - ours), (theirs - ours, ours - theirs)):
        is_negated = any(prefix + word in other for prefix in _NEGATING for word in one)
        if is_negated or (other & _NEGATING and ours & theirs):
            return True
    is_renumbered = all(any(map(str.isdigit, words)) for words in (ours - theirs, theirs - ours))
    return is_renumbered or any(_are_rivals(ours - theirs, theirs - ours, group) for group in _RIVALS)


def _are_rivals(ours: set[str], theirs: set[str], group: frozenset[str]) -> bool:
    """By how a word starts, so that `pretax` counts as `pre`, and `minimum` as `min`."""
    own, other = ({start for start in group for word in words if word.startswith(start)} for words in (ours, theirs))
    return bool(own and other) and own != other


def _votes(
    before: dict[str, Shape], after: dict[str, Shape], renames: dict[str, str], gone: set[str], come: set[str]
) -> Counter[tuple[str, str]]:
    """How often a new name stands just where an old one stood."""

    def masked(shape: Shape, hidden: set[str]) -> Shape:
        return tuple("?" if isinstance(part, Name) and part.text in hidden else part for part in shape)

    votes: Counter[tuple[str, str]] = Counter()
    by_mask = {masked(after[name], come): name for name in come}
    for name, shape in before.items():
        shape = renamed(shape, renames)
        partner = by_mask.get(masked(shape, gone)) if name in gone else renames.get(name, name)
        if partner is not None and masked(shape, gone) == masked(after[partner], come):
            votes.update((a.text, b.text) for a, b in zip(shape, after[partner], strict=True) if a != b)
    return votes
