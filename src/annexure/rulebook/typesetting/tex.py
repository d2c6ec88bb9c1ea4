"""Boxes as TeX that needs only amsmath, so that it also sets in a notebook."""

from __future__ import annotations

import unicodedata

from annexure.rulebook.typesetting.boxes import Atom, Box, Cases, Fenced, Large, Line, Over, Root, Scripts

_TEXT = {character: f"\\{character}" for character in "#$%&_{}"}
_TEXT |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "“": "``", "”": "''"}
_TEXT |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "\u202f": r"\,", "…": r"\ldots{}"}
_MATH = {"−": "-", "×": r"\times", "÷": r"\div", "≤": r"\le", "≥": r"\ge", "≠": r"\ne", "∈": r"\in", "∉": r"\notin"}
_MATH |= {"↦": r"\mapsto", "∑": r"\sum", "∏": r"\prod", "≈": r"\approx", "→": r"\to", "{": r"\{", "}": r"\}"}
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


def tex_text(text: str) -> str:
    """Text that stays text."""
    return "".join(
        f"${symbol}$" if (symbol := _symbol(character)) else _TEXT.get(character, character) for character in text
    )


def _atom(atom: Atom) -> str:
    text, role = atom.text, atom.role
    if role in ("operator", "punctuation"):
        return _MATH.get(text, text) if role == "operator" else f"{{{_MATH.get(text, text)}}}"
    if role == "variable" and (symbol := _symbol(text) or (text.isascii() and text.isalpha() and text)):
        return symbol
    if role == "number" and text.replace(".", "").lstrip("−").isdigit():
        return text.replace("−", "-")
    if role in ("variable", "name"):
        return rf"\textit{{{tex_text(text)}}}"
    return r"\," if role == "space" else rf"\text{{{tex_text(f' {text} ' if role == 'word' else text)}}}"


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
            return rf"\left{_MATH.get(box.opening, box.opening)} {tex(box.inner)} \right{_MATH.get(box.closing, box.closing)}"
        case Large():
            return f"{_MATH[box.symbol]}{_scripts(box.below, box.above)} {tex(box.body)}"
        case Cases():
            rows = r" \\ ".join(f"{{{tex(value)}}} & {tex(when)}" for value, when in box.rows)
            return rf"\begin{{cases}} {rows} \end{{cases}}"


def _scripts(below: Box | None, above: Box | None) -> str:
    return "".join(f"{sign}{{{tex(box)}}}" for sign, box in (("_", below), ("^", above)) if box)
