"""Boxes as Office Math (OMML), whole or with the changes between two formulas tracked."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from xml.sax.saxutils import quoteattr

from annexure.reports.word.markup import Mark, Tracker, aligned, itself, xml_text
from annexure.rulebook.typesetting.boxes import Atom, Box, Cases, Fenced, Large, Line, Over, Root, Scripts

_FONT = '<w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/>'
_TWO_COLUMNS = '<m:mcs><m:mc><m:mcPr><m:count m:val="2"/><m:mcJc m:val="left"/></m:mcPr></m:mc></m:mcs>'


@dataclass(frozen=True)
class _Structure:
    """A fraction, bracket or the like. `slots` name its arguments; a matrix has two to a row."""

    tag: str
    properties: str
    slots: tuple[tuple[str, tuple[_Structure | Atom, ...]], ...]


def _set(**values: str) -> str:
    """Properties, which must be given in the schema's order."""
    return "".join(f"<m:{name} m:val={quoteattr(value)}/>" for name, value in values.items())


def _structure(tag: str, properties: str, **slots: Box | None) -> tuple[_Structure]:
    return (_Structure(tag, properties, tuple((name, _elements(box)) for name, box in slots.items())),)


def _elements(box: Box | None) -> tuple[_Structure | Atom, ...]:
    match box:
        case None:
            return ()
        case Atom():
            return (box,)
        case Line():
            return tuple(element for part in box.parts for element in _elements(part))
        case Over():
            return _structure("f", "", num=box.top, den=box.bottom)
        case Scripts():
            scripts = {name: script for name, script in (("sub", box.below), ("sup", box.above)) if script}
            return _structure("s" + "".join(map(str.title, scripts)), "", e=box.base, **scripts)
        case Root():
            return _structure("rad", _set(degHide="1"), deg=None, e=box.inner)
        case Fenced():
            return _structure("d", _set(begChr=box.opening, endChr=box.closing), e=box.inner)
        case Large():
            properties = _set(chr=box.symbol, limLoc="undOvr") + ("" if box.above else _set(supHide="1"))
            return _structure("nary", properties, sub=box.below, sup=box.above, e=box.body)
        case Cases():
            matrix = _Structure("m", _TWO_COLUMNS, tuple(("e", _elements(cell)) for row in box.rows for cell in row))
            return (_Structure("d", _set(begChr="{", endChr=""), (("e", (matrix,)),)),)


def _run(atom: Atom) -> str:
    """Names are "normal text", so that Word keeps their letters together and no reader takes `_` for a subscript."""
    is_plain_number = atom.role == "number" and atom.text.replace(".", "").isdigit()
    is_math = is_plain_number or atom.role == "operator" or (atom.role == "variable" and atom.text.isalpha())
    # LibreOffice puts a backslash before a brace in normal text.
    style = "" if is_math or atom.text in ("{", "}") else "<m:rPr><m:nor/></m:rPr>"
    italic = "<w:i/>" if atom.role in ("name", "variable") else ""
    text = f" {atom.text} " if atom.role == "word" else atom.text
    return f"<m:r>{style}<w:rPr>{_FONT}{italic}</w:rPr>{xml_text('m:t', text)}</m:r>"


def _filled(structure: _Structure, contents: list[str], control: str) -> str:
    tag = structure.tag
    slots = [f"<m:{name}>{xml}</m:{name}>" for (name, _), xml in zip(structure.slots, contents, strict=True)]
    if tag == "m":
        slots = [f"<m:mr>{value}{when}</m:mr>" for value, when in zip(slots[::2], slots[1::2], strict=True)]
    properties = f"<m:{tag}Pr>{structure.properties}<m:ctrlPr>{control}</m:ctrlPr></m:{tag}Pr>"
    return f"<m:{tag}>{properties}{''.join(slots)}</m:{tag}>"


def _whole(element: _Structure | Atom, mark: Mark, tracker: Tracker) -> str:
    if isinstance(element, Atom):
        return tracker.marked(mark, _run(element))
    control = tracker.marked(mark, f"<w:rPr>{_FONT}</w:rPr>")
    contents = ["".join(_whole(each, mark, tracker) for each in inner) for _, inner in element.slots]
    return _filled(element, contents, control)


def _shape(element: _Structure | Atom) -> Hashable:
    """Only structures of one shape can stay in place while their contents change."""
    return element if isinstance(element, Atom) else (element.tag, element.properties, len(element.slots))


def _compared(old: tuple[_Structure | Atom, ...], new: tuple[_Structure | Atom, ...], tracker: Tracker) -> str:
    xml = []
    for was, now in aligned(old, new, itself, _shape):
        if isinstance(was, _Structure) and isinstance(now, _Structure):
            contents = [_compared(a, b, tracker) for (_, a), (_, b) in zip(was.slots, now.slots, strict=True)]
            xml.append(_filled(now, contents, f"<w:rPr>{_FONT}</w:rPr>"))
        elif now is not None:
            xml.append(_whole(now, "ins" if was is None else None, tracker))
        elif was is not None:
            xml.append(_whole(was, "del", tracker))
    return "".join(xml)


def equation(old: Box | None, new: Box | None, tracker: Tracker) -> str:
    """One equation that is `new` with its changes accepted, and `old` with them rejected."""
    return f"<m:oMath>{_compared(_elements(old), _elements(new), tracker)}</m:oMath>"
