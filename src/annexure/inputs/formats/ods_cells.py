"""The value of one cell of an OpenDocument spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from annexure.inputs.formats.dates import from_iso
from annexure.inputs.formats.grid import NOT_STORED
from annexure.inputs.formats.markup import attributes_of, children, local
from annexure.inputs.formats.number_formats import displayed_number
from annexure.inputs.formats.rich_text import joined


@dataclass
class Styles:
    """What the workbook's styles say that bears on reading it. `hidden`, `raised` and `struck` hold names of styles."""

    divisors: set[int] = field(default_factory=lambda: {1})
    hidden: set[str] = field(default_factory=set)
    raised: set[str] = field(default_factory=set)
    struck: set[str] = field(default_factory=set)
    indents: dict[str, float] = field(default_factory=dict)
    # The style of the page, by that of the sheet.
    pages: dict[str, str] = field(default_factory=dict)

    def add_divisor(self, factor: str) -> None:
        if match := re.fullmatch(r"([1-9][0-9]{0,15})(?:\.0*)?", factor):
            self.divisors.add(int(match[1]))

    def add(self, style: Element) -> None:
        name = attributes_of(style).get("name", "")
        if page := attributes_of(style).get("master-page-name"):
            self.pages[name] = page
        for properties in map(attributes_of, style):
            if properties.get("display") == "false":
                self.hidden.add(name)
            if margin := re.match(r"[0-9]*\.?[0-9]+", properties.get("margin-left", "")):
                self.indents[name] = float(margin[0])
            if re.match(r"super|[1-9]", properties.get("text-position", "")):
                self.raised.add(name)
            if any(properties.get(f"text-line-through-{part}", "none") != "none" for part in ("style", "type")):
                self.struck.add(name)


def _runs(element: Element, styles: Styles, is_raised: bool = False) -> Iterator[tuple[str, bool]]:
    is_raised = is_raised or attributes_of(element).get("style-name") in styles.raised
    yield element.text or "", is_raised
    for child in element:
        if local(child.tag) in ("s", "tab", "line-break"):
            yield " ", False
        elif local(child.tag) != "annotation":
            yield from _runs(child, styles, is_raised)
        yield child.tail or "", is_raised


def comment_on(cell: Element, styles: Styles) -> str:
    return " ".join(joined(_runs(paragraph, styles)) for paragraph in children(cell, "annotation", "p")).strip()


def has_struck_run(cell: Element, styles: Styles) -> bool:
    return any(attributes_of(span).get("style-name") in styles.struck for span in children(cell, "p", "span"))


def cell_value(cell: Element, attributes: dict[str, str], styles: Styles) -> Any:
    # LibreOffice gives `value-type` twice; its own, which comes last, is the one that marks an error.
    kind = attributes.get("value-type")
    paragraphs = [joined(_runs(paragraph, styles)) for paragraph in children(cell, "p")]
    text = " ".join(paragraphs)
    if kind == "error" or ("formula" in attributes and re.fullmatch(r"#[A-Z/0]+[!?]?|Err:\d+", text)):
        return text if text.startswith("#") else "#VALUE!"
    if kind in ("float", "currency", "percentage") and "value" in attributes:
        return _number(attributes, paragraphs, styles)
    if kind in ("date", "time") and f"{kind}-value" in attributes:
        return from_iso(attributes[f"{kind}-value"])
    if kind == "boolean" and "boolean-value" in attributes:
        return attributes["boolean-value"].lower() in ("true", "1")
    if "formula" in attributes and kind != "string" and not paragraphs:
        return NOT_STORED
    return next(filter(None, (text, attributes.get("string-value"), attributes.get("value"))), None)


def _number(attributes: dict[str, str], paragraphs: list[str], styles: Styles) -> Any:
    kind, number = attributes["value-type"], float(attributes["value"])
    if kind == "currency" and not paragraphs:
        return displayed_number(number, f"0 {attributes.get('currency', '')}", {1}, is_percentage=False)
    return displayed_number(number, " ".join(paragraphs), styles.divisors, is_percentage=kind == "percentage")
