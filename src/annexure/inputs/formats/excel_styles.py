"""The number format of each of a workbook's cell styles, and which of them indent a cell or strike it through."""

from __future__ import annotations

import re
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import ParseError, fromstring
from xlrd.formatting import FDT, std_format_code_types, std_format_strings

from annexure.inputs.cells.cell import Broken
from annexure.inputs.formats.markup import children, local
from annexure.inputs.formats.number_formats import NumberFormat, number_format

UNKNOWN_FORMAT = Broken(
    "this cell's number format is missing or damaged, so its number may be a date, a percentage or neither",
    "open the workbook in Excel or LibreOffice, check the cell, and save it",
)
_FIRST_CUSTOM = 164
_THAI_PERCENTAGES = {67: "0%", 68: "0.00%"}


def built_in_format(number: int) -> NumberFormat | None:
    """A format that a workbook may use without spelling it out."""
    if not 0 <= number < _FIRST_CUSTOM:
        return None
    # The rest vary with the locale, but are still known to be dates or not.
    otherwise = "yyyy-mm-dd" if std_format_code_types.get(number) == FDT else "General"
    return number_format(std_format_strings.get(number) or _THAI_PERCENTAGES.get(number, otherwise))


def xlsx_formats(styles: Element | None) -> dict[int, NumberFormat]:
    """By the number of the style. One whose format cannot be told is left out."""
    if styles is None:
        return {}
    codes = {each.get("numFmtId", "").strip(): each.get("formatCode") for each in children(styles, "numFmts", "numFmt")}
    entries = _cell_styles(styles)
    formats = {} if entries else {0: number_format("General")}
    for number, entry in enumerate(entries):
        # Some programs wrap a style in `AlternateContent`.
        style = next((each for each in entry.iter() if local(each.tag) == "xf"), None)
        key = "" if style is None else style.get("numFmtId", "0").strip()
        if (code := codes.get(key)) is not None:
            formats[number] = number_format(code)
        elif key.isdecimal() and (found := built_in_format(int(key))):
            formats[number] = found
    return formats


def is_struck(font: Element) -> bool:
    return any(each.get("val", "1").strip().lower() not in ("0", "false") for each in children(font, "strike"))


def struck_styles(styles: Element | None) -> set[str]:
    """By the number of the style, as a cell gives it."""
    if styles is None:
        return set()
    fonts = [font for listing in children(styles, "fonts") for font in listing]
    struck = {str(number) for number, font in enumerate(fonts) if any(map(is_struck, font.iter()))}
    return {
        str(number)
        for number, entry in enumerate(_cell_styles(styles))
        if any(each.get("fontId") in struck for each in entry.iter())
    }


def indented_styles(styles: Element | None) -> dict[str, int]:
    """How far each sets its text in, by the number of the style."""
    if styles is None:
        return {}
    return {
        str(number): int(depth)
        for number, entry in enumerate(_cell_styles(styles))
        for each in entry.iter()
        if re.fullmatch(r"[1-9][0-9]{0,2}", depth := each.get("indent", ""))
    }


def _cell_styles(styles: Element) -> list[Element]:
    return [entry for listing in children(styles, "cellXfs") for entry in listing]


def parse_styles(markup: bytes | None) -> Element | None:
    """None if they are lost. Where the part is not well formed, the two lists that matter may still be."""
    if markup is None:
        return Element("styleSheet")
    try:
        whole: Element = fromstring(markup)
        return whole
    except ParseError:
        markup = re.sub(rb"(</?)\w+:", rb"\1", markup)
    styles = Element("styleSheet")
    for tag in (b"numFmts", b"cellXfs") if b"numFmts" in markup else (b"cellXfs",):
        found = re.match(rb"<%b[^>]*/>|<%b\b.*?</%b>" % (tag, tag, tag), markup[markup.find(b"<" + tag) :], re.S)
        try:
            styles.append(fromstring(found[0] if found else b""))
        except ParseError:
            return None
    return styles
