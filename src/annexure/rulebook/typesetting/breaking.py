"""Breaks a formula that is too wide for a page into lines, at its loosest joints."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

from annexure.rulebook.typesetting.boxes import Atom, Box, Cases, Fenced, Large, Line, Over, Root, Scripts
from annexure.rulebook.typesetting.layout import bracketed, line, operator, parts_of, word

INDENT = Atom("\u2003", "space")
_COMMA = Atom(",", "punctuation")
_PROVISOS = (word("for"), word("when"), word("to within"))
_TIGHTNESS = {"+": 2, "−": 2, "×": 3, "÷": 3, "∈": 5}
_SCRIPT = 0.75
_NARROWEST = 20

# A part of a line, with the number of opened brackets around it.
_Piece = tuple[Box, int]


def width(box: Box | None) -> float:
    """An estimate, in letters."""
    match box:
        case None:
            return 0
        case Atom():
            letters = sum(1.45 if letter.isupper() else 1 for letter in box.text)
            return letters + {"operator": 1.6, "word": 1.4, "variable": 0.2}.get(box.role, 0)
        case Line():
            return sum(map(width, box.parts))
        case Over():
            return max(width(box.top), width(box.bottom)) + 1
        case Scripts():
            return width(box.base) + _SCRIPT * max(width(box.below), width(box.above))
        case Root() | Fenced():
            return width(box.inner) + 2.5
        case Large():
            return max(3, _SCRIPT * width(box.below), _SCRIPT * width(box.above)) + 1 + width(box.body)
        case Cases():
            return sum(max(map(width, column)) for column in zip(*box.rows, strict=True)) + 4


def broken(box: Box, room: float) -> list[Box]:
    """The lines to show. Each after the first is indented, and opens with its operator."""
    if width(box) <= room:
        return [box]
    room = max(room, _NARROWEST)
    pieces, lines = _opened(box, room - 6, 0), list[Box]()
    while pieces:
        end = _line_end(pieces, room - 2)
        lines.append(line(*[INDENT] * bool(lines), *(part for part, _ in pieces[:end])))
        pieces = pieces[end:]
    return lines


def _line_end(pieces: list[_Piece], room: float) -> int:
    reach = list(accumulate(width(part) for part, _ in pieces))
    joints = {at: cost for at in range(1, len(pieces)) if (cost := _cost(pieces, at)) is not None}
    if reach[-1] <= room or not joints:
        return len(pieces)
    fitting = [at for at in joints if reach[at - 1] <= room] or [min(joints)]
    return min(fitting, key=lambda at: joints[at] + 6 * (1 - reach[at - 1] / room))


def _cost(pieces: list[_Piece], at: int) -> int | None:
    """How much a break before this piece hurts, if one may go there."""
    (before, _), (part, depth) = pieces[at - 1 : at + 1]
    if isinstance(part, Atom) and part.role in ("operator", "word"):
        return 2 * depth + (_TIGHTNESS.get(part.text, 1) if part.role == "operator" else 0)
    if before == _COMMA:
        return 2 * depth
    return 2 * depth + 6 if at > 1 and isinstance(before, Atom) and before.role == "word" else None


def _opened(box: Box, room: float, depth: int) -> list[_Piece]:
    """Takes apart whatever cannot fit on a line, so that a break can fall inside it."""
    if isinstance(box, Line):
        return [piece for part in box.parts for piece in _opened(part, room, depth)]
    if width(box) <= room:
        return [(box, depth)]
    match box:
        case Fenced():
            opening, closing = Atom(box.opening, "text"), Atom(box.closing, "text")
            return [(opening, depth), *_opened(box.inner, room, depth + 1), (closing, depth)]
        case Root():
            return [(Atom("√", "text"), depth), *_opened(bracketed(box.inner), room, depth)]
        case Over():
            return _opened(bracketed(line(bracketed(box.top), operator("÷"), bracketed(box.bottom))), room, depth)
        case Scripts(base=Fenced() | Line()):
            *before, (last, _) = _opened(box.base, room, depth)
            return [*before, (replace(box, base=last), depth)]
        case Large():
            # Brackets show how far the Σ reaches once its body is on several lines.
            body = box.body if isinstance(box.body, Fenced | Large) else bracketed(box.body)
            left = room - width(replace(box, body=Line(())))
            (first, _), *rest = _opened(body, max(left, _NARROWEST), depth)
            return [(replace(box, body=first), depth), *rest]
        case Cases():
            return [(_narrowed(box, room), depth)]
    return [(box, depth)]


def _narrowed(cases: Cases, room: float) -> Cases:
    """A long value or condition runs on to further rows. The condition starts beside the value's last."""
    values, conditions = (max(map(width, column)) for column in zip(*cases.rows, strict=True))
    for_conditions = min(conditions, max(room - 4 - values, room * 0.4))
    rows: list[tuple[Box, Box]] = []
    for value, when in cases.rows:
        left, right = broken(value, room - 4 - for_conditions), broken(when, for_conditions)
        rows += zip([*left, *[INDENT] * (len(right) - 1)], [*[INDENT] * (len(left) - 1), *right], strict=True)
    return Cases(tuple(rows))


def page_lines(lines: tuple[Box, ...], room: float) -> list[Box]:
    """A statement's displayed lines, broken to fit. A proviso goes beside its formula where there is room."""
    if len(lines) == 2 and parts_of(lines[1])[0] in _PROVISOS and sum(map(width, lines)) + 2 <= room:
        return [line(lines[0], INDENT, lines[1])]
    return [each for box in lines for each in broken(box, room)]
