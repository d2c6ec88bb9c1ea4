"""The .docx file around the paragraphs: an A4 page, styles, page numbers and comments."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.opc.part import Part
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from annexure.reports.word.markup import AUTHOR, DATE, printable

# Each style's size, then its space before and after, in points.
_STYLES = {
    "Normal": (11, 0, 6),
    "Title": (20, 0, 8),
    "Subtitle": (12, 0, 12),
    "Heading 1": (13, 20, 4),
    "Provision": (11, 10, 4),
    "Formula": (11, 2, 4),
    "Term": (11, 0, 3),
    "Reading": (11, 10, 4),
}
_LONGEST_PROPERTY = 255


def packaged(title: str, paragraphs: Iterable[str], comments: Sequence[str] = ()) -> bytes:
    document: Any = docx.Document()
    _set_page(document.sections[0])
    _set_styles(document.styles)
    properties = document.core_properties
    properties.title, properties.comments = printable(title)[:_LONGEST_PROPERTY], ""
    properties.author = properties.last_modified_by = AUTHOR
    properties.created = properties.modified = datetime.fromisoformat(DATE)
    document.element.body[:0] = list(parse_xml(f"<w:body {nsdecls('w', 'm')}>{''.join(paragraphs)}</w:body>"))
    if comments:
        xml = f"<w:comments {nsdecls('w')}>{''.join(comments)}</w:comments>".encode()
        part = Part(PackURI("/word/comments.xml"), CONTENT_TYPE.WML_COMMENTS, xml, document.part.package)
        document.part.relate_to(part, RELATIONSHIP_TYPE.COMMENTS)
    saved = io.BytesIO()
    document.save(saved)
    return _undated(saved)


def _set_page(section: Any) -> None:
    section.page_width, section.page_height = Mm(210), Mm(297)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(25)
    footer = section.footer.paragraphs[0]
    footer.alignment = 1
    footer._p.append(parse_xml(f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))


def _set_styles(styles: Any) -> None:
    for name, (size, before, after) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        font, spacing = styles[name].font, styles[name].paragraph_format
        font.name, font.size, font.color.rgb = "Times New Roman", Pt(size), RGBColor(0, 0, 0)
        # The template's theme font would win over the one named.
        for attribute in ("w:asciiTheme", "w:hAnsiTheme"):
            styles[name].element.rPr.rFonts.attrib.pop(qn(attribute), None)
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    styles["Provision"].paragraph_format.keep_with_next = True
    styles["Formula"].paragraph_format.left_indent = Mm(6)
    term = styles["Term"].paragraph_format
    term.left_indent, term.first_line_indent = Mm(52), Mm(-46)
    term.tab_stops.add_tab_stop(Mm(52))


def _undated(saved: io.BytesIO) -> bytes:
    """The same parts without the time of writing."""
    result = io.BytesIO()
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return result.getvalue()
