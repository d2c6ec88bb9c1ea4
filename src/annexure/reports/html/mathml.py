"""Boxes as native MathML. Browsers do not break a formula across lines, so it is handed over in pieces that fit."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from markupsafe import Markup

from annexure.rulebook.typesetting.boxes import Atom, Box, Cases, Fenced, Large, Line, Over, Root, Scripts

# In ems: what a printed page holds, and what half of one does.
WIDE, NARROW = 36, 18


def _atom(atom: Atom) -> str:
    text = escape(atom.text)
    return {
        "variable": f"<mi>{text}</mi>",
        "name": f'<mi class="name">{text}</mi>',
        "function": f'<mi mathvariant="normal">{text}</mi>',
        "number": f"<mn>{text}</mn>",
        "operator": f'<mo form="infix" stretchy="false">{text}</mo>',
        "punctuation": f'<mo lspace="0" rspace="0">{text}</mo>',
        "word": f'<mo lspace=".4em" rspace=".4em">{text}</mo>',
        "text": f"<mtext>{text}</mtext>",
        "space": '<mspace width=".25em"></mspace>',
    }[atom.role]


def _is_tall(box: Box) -> bool:
    match box:
        case Line():
            return any(map(_is_tall, box.parts))
        case Fenced() | Root():
            return _is_tall(box.inner)
        case Scripts():
            return _is_tall(box.base)
    return not isinstance(box, Atom)


def _fence(text: str, stretchy: bool) -> str:
    return f'<mo stretchy="{str(stretchy).lower()}" lspace="0" rspace="0">{escape(text)}</mo>'


def mathml(box: Box) -> str:
    """One element, to go inside `<math>`."""
    match box:
        case Atom():
            return _atom(box)
        case Line():
            return f"<mrow>{''.join(map(mathml, box.parts))}</mrow>"
        case Over():
            return f"<mfrac>{mathml(box.top)}{mathml(box.bottom)}</mfrac>"
        case Scripts():
            tag = "msubsup" if box.below and box.above else "msub" if box.below else "msup" if box.above else "mrow"
            return f"<{tag}>{''.join(mathml(part) for part in (box.base, box.below, box.above) if part)}</{tag}>"
        case Root():
            return f"<msqrt>{mathml(box.inner)}</msqrt>"
        case Fenced():
            tall = _is_tall(box.inner)
            return f"<mrow>{_fence(box.opening, tall)}{mathml(box.inner)}{_fence(box.closing, tall)}</mrow>"
        case Large():
            tag, limits = "munderover" if box.above else "munder", filter(None, (box.below, box.above))
            sign = f'<mo movablelimits="false">{box.symbol}</mo>'
            return f"<mrow><{tag}>{sign}{''.join(map(mathml, limits))}</{tag}>{mathml(box.body)}</mrow>"
        case Cases():
            rows = "".join(
                f"<mtr><mtd>{mathml(value)}</mtd><mtd>{mathml(when)}</mtd></mtr>" for value, when in box.rows
            )
            return f'<mrow>{_fence("{", True)}<mtable displaystyle="true">{rows}</mtable></mrow>'


def _width(box: Box | None) -> float:
    """Roughly, in ems."""
    match box:
        case Atom():
            return 0.52 * len(box.text) + 0.8 * (box.role in ("operator", "word"))
        case Line():
            return sum(map(_width, box.parts))
        case Over():
            return max(_width(box.top), _width(box.bottom)) + 0.3
        case Scripts():
            return _width(box.base) + 0.7 * max(_width(box.below), _width(box.above))
        case Root() | Fenced():
            return _width(box.inner) + 1
        case Large():
            return max(1.6, 0.7 * _width(box.below), 0.7 * _width(box.above)) + _width(box.body)
        case Cases():
            return 2 + sum(max(map(_width, column)) for column in zip(*box.rows, strict=True))
    return 0


def _pieces(box: Box, room: float) -> Iterator[Box]:
    """A line's parts, with any bracket or sum that is too wide opened up."""
    if isinstance(box, Line):
        for part in box.parts:
            yield from _pieces(part, room)
    elif isinstance(box, Fenced) and _width(box) > room:
        yield from (Atom(box.opening, "text"), *_pieces(box.inner, room), Atom(box.closing, "text"))
    elif isinstance(box, Large) and _width(box) > room:
        yield from (Large(box.symbol, box.below, box.above, Line(())), *_pieces(box.body, room))
    elif isinstance(box, Scripts) and isinstance(box.base, Fenced) and _width(box) > room:
        *most, closing = _pieces(box.base, 0 if _width(box.base) <= room else room)
        yield from (*most, Scripts(closing, box.below, box.above))
    else:
        yield box


def _flowed(box: Box, room: float) -> str:
    """Runs of MathML between which a line may break: before an operator or a word, and after a comma."""
    html, run = [], list[Box]()

    def finish() -> None:
        if run:
            # What cannot be broken shrinks to fit.
            width = _width(Line(tuple(run)))
            fit = f' style="font-size:min(1em,{95 / width:.2f}cqw)"' if width > room else ""
            html.append(f'<math displaystyle="true"{fit}>{"".join(map(mathml, run))}</math>')
            run.clear()

    for piece in _pieces(box, room):
        if isinstance(piece, Over) and _width(piece) > room:
            finish()
            html.append(f'<span class="over">{_spans(room, piece.top, piece.bottom)}</span>')
        elif isinstance(piece, Cases) and _width(piece) > room:
            finish()
            rows = "".join(f"<span>{_spans(room - 3, *row)}</span>" for row in piece.rows)
            html.append(f'<span class="cases">{rows}</span>')
        else:
            if (isinstance(piece, Atom) and piece.role in ("operator", "word")) or (
                run[-2:] == [Atom(",", "punctuation"), Atom(" ", "space")]
            ):
                finish()
            run.append(piece)
    finish()
    return "<wbr>".join(html)


def _spans(room: float, *boxes: Box) -> str:
    return "".join(f"<span>{_flowed(box, room)}</span>" for box in boxes)


def displayed(box: Box, room: float = WIDE) -> Markup:
    """A formula on a line of its own, or on several if it is wider than its container."""
    return Markup(f'<div class="formula">{_flowed(box, room)}</div>')


def inline(box: Box) -> Markup:
    return Markup(f"<math>{mathml(box)}</math>")
