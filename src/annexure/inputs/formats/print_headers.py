"""The words that a sheet prints at the top and the foot of each page."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import IO
from xml.etree.ElementTree import Element

from annexure.inputs.formats.markup import attributes_of, local, streamed

# Excel's codes for a font, a size and a colour; then those of one letter, which start a section or stand for a field.
_CODE = re.compile(r'&(?:"[^"]*"|\d{1,3}|K[0-9A-Fa-f]{2}[0-9A-Fa-f+-]{4}|(.))', re.S)
_SECTIONS, _BREAK = ("L", "C", "R"), "\0"
_ODS_FIELDS = ("page-number", "page-count", "sheet-name", "date", "time", "file-name", "title")
_ODS_PART = re.compile(r"(?:header|footer)(?:-left|-first)?")
# What is left of a page's number, once its fields are gone.
_NO_WORDS = re.compile(r"(?:page|of|[^\w$£€%])*+", re.I)


def excel_texts(coded: str) -> list[str]:
    """One for each of the left, centre and right."""
    plain = _CODE.sub(lambda code: "&" if code[1] == "&" else _BREAK if code[1] in _SECTIONS else "", coded)
    return _with_words(plain.split(_BREAK))


def ods_texts(styles: IO[bytes]) -> dict[str, list[str]]:
    """By the name of the page's style."""
    return {
        attributes_of(page).get("name", ""): _with_words(_ods_sections(page))
        for _, page in streamed(styles)
        if local(page.tag) == "master-page"
    }


def _ods_sections(page: Element) -> Iterator[str]:
    for part in page:
        if _ODS_PART.fullmatch(local(part.tag)) and attributes_of(part).get("display") != "false":
            yield from map(_ods_text, part)


def _ods_text(element: Element) -> str:
    if local(element.tag) in _ODS_FIELDS:
        return ""
    text = (element.text or "") + "".join(_ods_text(child) + (child.tail or "") for child in element)
    return text if local(element.tag) == "span" else f"{text} "


def _with_words(texts: Iterable[str]) -> list[str]:
    return [" ".join(text.split()) for text in texts if not _NO_WORDS.fullmatch(text)]
