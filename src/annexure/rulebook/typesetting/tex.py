"""Boxes as TeX that needs only amsmath, so that it also sets in a notebook."""

from __future__ import annotations

import re
import unicodedata

from annexure.rulebook.typesetting.boxes import Atom, Box, Cases, Fenced, Large, Line, Over, Root, Scripts

_TEXT = {character: f"\\{character}" for character in "#$%&_{}"}
_TEXT |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEXT |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\u202f": r"\,", "…": r"\ldots{}"}
_MATH = {"−": "-", "×": r"\times", "÷": r"\div", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∈": r"\in", "∉": r"\notin"}
_MATH |= {"↦": r"\mapsto", "∑": r"\sum", "∏": r"\prod", "≈": r"\approx", "→": r"\to", "{": r"\{", "}": r"\}"}
_TEXT |= {mark: mark for mark in "“”‘’–—"} | {
    '"': r"\texttt{\char34}",
    "£": r"\textit{\char36}",
    "€": r"\mbox{C\hspace{-0.75em}=}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
}
_LIGATURES = str.maketrans({"“": "{``}", "”": "{''}", "‘": "{`}", "’": "{'}", "–": "{--}", "—": "{---}"})
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030c\u0327", "`'^~=\"vc", strict=True))
_MATH |= {"¶": r"\P", "§": r"\S", "±": r"\pm", "·": r"\cdot", "•": r"\bullet", "°": r"{}^\circ", "∞": r"\infty"}
_MATH |= {"²": "{}^2", "³": "{}^3", "√": r"\surd", "µ": r"\mu", "ς": r"\varsigma", "½": r"\frac12"}
# Capitals that TeX leaves to the Latin alphabet.
_LIKE_LATIN = dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))


def _symbol(character: str) -> str | None:
    words = unicodedata.name(character, "").split()
    if character in _LIKE_LATIN:
        return _LIKE_LATIN[character]
    if words[:1] == ["GREEK"] and len(words) == 4 and words[2] == "LETTER":
        name = words[3].lower().replace("lamda", "lambda")
        return (
            f"\\{name.capitalize() if words[1] == 'CAPITAL' else name}"
            if character in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
            else None
        )
    return None if character.isascii() else _MATH.get(character)


def _character(character: str) -> str:
    if symbol := _symbol(character):
        return f"${symbol}$"
    if character in _TEXT or " " <= character <= "~":
        return _TEXT.get(character, character)
    if character.isspace():
        return " "
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[U+{ord(character):04X}]}}"


def tex_text(text: str) -> str:
    """Text that stays text, in ASCII. A character that TeX's own fonts lack is shown by its Unicode number."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    # TeX would join these pairs into dashes, quotes and Spanish marks.
    return re.sub(r"([-!?'`])(?=[-'`])", r"\1{}", escaped).translate(_LIGATURES)


def _atom(atom: Atom) -> str:
    text, role = atom.text, atom.role
    if role in ("operator", "punctuation"):
        return _MATH.get(text, text) if role == "operator" else f"{{{_MATH.get(text, text)}}}"
    if role == "variable" and (symbol := _symbol(text) or (text.isascii() and text.isalpha() and text)):
        return symbol
    if role == "number" and re.fullmatch(r"−?[0-9.]+", text):
        return text.replace("−", "-")
    if role in ("variable", "name"):
        return rf"\textit{{{tex_text(text)}}}"
    if role == "space":
        return r"\quad" if text == "\u2003" else r"\,"
    return rf"\text{{{tex_text(f' {text} ' if role == 'word' else text)}}}"


def tex(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Line():
            return " ".join(map(tex, box.parts))
        case Over():
            return rf"\frac{{{tex(box.top)}}}{{{tex(box.bottom)}}}"
        case Scripts():
            return f"{{{tex(box.base)}}}{_scripts(box.below, box.above)}"
        case Root():
            return rf"\sqrt{{{tex(box.inner)}}}"
        case Fenced():
            opening, closing = (_MATH.get(fence, fence) for fence in (box.opening, box.closing))
            return rf"\left{opening} {tex(box.inner)} \right{closing}"
        case Large():
            return f"{_MATH[box.symbol]}{_scripts(box.below, box.above)} {tex(box.body)}"
        case Cases():
            rows = r" \\[1ex] ".join(rf"{{\displaystyle {tex(value)}}} & {tex(when)}" for value, when in box.rows)
            return rf"\begin{{cases}} {rows} \end{{cases}}"


def _scripts(below: Box | None, above: Box | None) -> str:
    return "".join(f"{sign}{{{tex(box)}}}" for sign, box in (("_", below), ("^", above)) if box)
