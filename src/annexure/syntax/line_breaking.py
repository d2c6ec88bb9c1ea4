"""Sets the words of one statement in lines."""

from __future__ import annotations

import bisect
from itertools import accumulate
from typing import NamedTuple

from annexure.syntax.layout_plan import Box, LayoutPlan
from annexure.syntax.parser import Token

WIDTH = 110
_TOO_WIDE = WIDTH + 1


class Comment(NamedTuple):
    text: str
    is_trailing: bool
    follows_blank: bool


class _Open(NamedTuple):
    box: Box
    is_broken: bool
    indent: int
    line: int


class LineBreaker:
    """`comments[at]` are those that stand before word `at`."""

    def __init__(self, words: list[Token], plan: LayoutPlan, comments: dict[int, list[Comment]]) -> None:
        self._words, self._plan, self._comments = words, plan, comments
        self._box_at = {at: box for box in plan.boxes for at in box.breaks}
        self._stops = [*sorted({*self._box_at, *comments}), len(words)]
        self._ends = list(accumulate((len(w.text) + (at not in plan.tight) for at, w in enumerate(words)), initial=0))
        forced = {at for box in plan.boxes if box.always for at in box.breaks} | set(comments)
        self._forced = sorted(forced | {at + 0.5 for at, word in enumerate(words) if "\n" in word.text})
        self._lines, self._indent = [""], 0

    def _width(self, first: int, last: int) -> int:
        """Of these words on one line, with any that must follow them on it."""
        if bisect.bisect_left(self._forced, last + 1) > bisect.bisect_right(self._forced, first):
            return _TOO_WIDE
        stop = self._stops[bisect.bisect_right(self._stops, last)]
        return self._ends[stop] - self._ends[first] - (first not in self._plan.tight)

    @property
    def _column(self) -> int:
        return len(self._lines[-1].rpartition("\n")[2])

    def _breaks_at(self, at: int, opened: _Open) -> bool:
        box = opened.box
        if not opened.is_broken or not box.fills:
            return opened.is_broken
        later = bisect.bisect_right(box.breaks, at)
        last = box.breaks[later] - 1 if later < len(box.breaks) else box.last
        return self._indent > opened.indent or self._column + 1 + self._width(at, last) > WIDTH

    def _new_line(self, at: int, indent: int) -> None:
        for comment in self._comments.get(at, ()):
            if comment.is_trailing:
                self._lines[-1] += "  " + comment.text
            else:
                self._lines.append(" " * indent + comment.text)
        self._lines.append(" " * indent)
        self._indent = indent

    def text(self) -> str:
        waiting = self._plan.boxes[::-1]
        stack: list[_Open] = []
        for at, word in enumerate(self._words):
            while stack and stack[-1].box.last < at:
                stack.pop()
            own = next((each for each in reversed(stack) if each.box is self._box_at.get(at)), None)
            starts_line = at in self._comments or (own is not None and self._breaks_at(at, own))
            if starts_line:
                indent = own.indent if own else max([2, *(each.indent for each in stack)])
                self._new_line(at, indent - 2 * (word.text in ")]}" and bool(stack) and stack[-1].box.last == at))
            elif at and at not in self._plan.tight:
                self._lines[-1] += " "
            while waiting and waiting[-1].first == at:
                box = waiting.pop()
                stack.append(self._opened(box, stack, starts_line))
            self._lines[-1] += word.text
        return "\n".join(self._lines)

    def _opened(self, box: Box, stack: list[_Open], starts_line: bool) -> _Open:
        is_broken = self._column + self._width(box.first, box.last) > WIDTH
        # Its lines go deeper than those of a box round it that began on the same line and has yet to break.
        outer = [each.indent for each in stack if each.is_broken and each.line == len(self._lines)]
        step = 0 if box.aligns and starts_line and not outer else 2
        return _Open(box, is_broken, min(max([self._indent, *outer]) + step, WIDTH // 2), len(self._lines))
