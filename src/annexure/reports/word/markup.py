"""What Word's text and its equations share: escaping, and the marks of a tracked change."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import Literal, TypeAlias, TypeVar
from xml.sax.saxutils import escape

Mark: TypeAlias = Literal["ins", "del"] | None
Item = TypeVar("Item", bound=Hashable)

AUTHOR = "Annexure"
DATE = "2000-01-01T00:00:00Z"
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """XML cannot hold most control characters, so each is shown by its number."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0] in "\t\r\n" else f"[U+{ord(found[0]):04X}]", text)


def xml_text(tag: str, text: str) -> str:
    return f'<{tag} xml:space="preserve">{escape(printable(text))}</{tag}>'


class Tracker:
    """Numbers the tracked changes and comments of one document."""

    def __init__(self) -> None:
        self._numbers = itertools.count(1)

    def number(self) -> int:
        return next(self._numbers)

    def marked(self, mark: Mark, xml: str = "") -> str:
        return f"<w:{mark} {signature(self.number())}>{xml}</w:{mark}>" if mark else xml


def signature(number: int) -> str:
    return f'w:id="{number}" w:author="{AUTHOR}" w:date="{DATE}"'


def aligned(
    old: Sequence[Item], new: Sequence[Item], *likenesses: Callable[[Item], Hashable]
) -> Iterator[tuple[Item | None, Item | None]]:
    """Pairs items by the first likeness, then those left between by the next. Both orders are kept."""
    if not likenesses or not old or not new:
        yield from ((item, None) for item in old)
        yield from ((None, item) for item in new)
        return
    old_keys, keys = ([likenesses[0](item) for item in side] for side in (old, new))
    for kind, old_start, old_end, start, end in SequenceMatcher(None, old_keys, keys, autojunk=False).get_opcodes():
        before, after = old[old_start:old_end], new[start:end]
        yield from zip(before, after, strict=True) if kind == "equal" else aligned(before, after, *likenesses[1:])


def itself(item: Item) -> Item:
    return item
