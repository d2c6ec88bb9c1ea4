"""Excel workbooks: .xlsx, .xlsm and their templates.

Only the parts that bear on a cell are opened, so a flaw in any other does no harm. openpyxl would refuse such
a file, and cannot read Strict Open XML or give a formula together with its value.
"""

from __future__ import annotations

import posixpath
import re
import zipfile
import zlib
from functools import cached_property
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import ParseError, fromstring

from annexure.errors import Fault
from annexure.inputs.formats.areas import DefinedName, fixed_cells, read_area, unquoted
from annexure.inputs.formats.excel_styles import indented_styles, parse_styles, struck_styles, xlsx_formats
from annexure.inputs.formats.grid import Grid, same_title
from annexure.inputs.formats.markup import attributes_of, children, local, streamed
from annexure.inputs.formats.xlsx_sheet import Shared, SheetReader, has_struck_run, string_text

_REFERENCE = re.compile(r"=?('(?:[^']|'')+'|[^'!]+)!([^!]+)")
_THREAD_NOTICE = re.compile(r"^\[Threaded comment\].*?\bComment:", re.S)


class _Link(NamedTuple):
    """From one part of the file to another."""

    kind: str
    path: str


class XlsxBook:
    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._name, self._archive = name, archive
        self._members = {_plain_path(member): member for member in archive.namelist()}
        path = self._part(self._links(""), "officeDocument", "xl/workbook.xml")
        if path.endswith(".bin") or "xl/workbook.bin" in self._members:
            raise Fault("this is an Excel binary workbook (.xlsb), which cannot be read", "save it as .xlsx")
        self._workbook: Element = fromstring(self._read(path))
        self._parts = self._links(path)
        self._paths: dict[str, str] = {}
        self.sheets: dict[str, bool] = {}
        for sheet in map(attributes_of, children(self._workbook, "sheets", "sheet")):
            # A sheet of Visual Basic has no link, and a chart has no cells.
            if sheet.get("id") and (link := self._parts[sheet["id"]]).kind == "worksheet":
                if sheet["name"] in self.sheets:
                    raise same_title(sheet["name"])
                self._paths[sheet["name"]] = link.path
                self.sheets[sheet["name"]] = sheet.get("state") not in ("hidden", "veryHidden")

    def grid(self, title: str) -> Grid:
        grid = Grid(self._name, title)
        grid.from_1904 = self._is_set("workbookPr", "date1904")
        reader = SheetReader(grid, self._shared)
        with self._open(self._paths[title]) as markup:
            reader.read(markup, awaits_calculation=self._is_set("calcPr", "fullCalcOnLoad"))
        try:
            grid.comments = self._comments(self._paths[title])
        except (ParseError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
            grid.has_lost_comments = True
        return grid

    def _comments(self, sheet: str) -> dict[tuple[int, int], str]:
        """Excel also stores each thread as a plain comment, after a notice for older programs."""
        comments = {}
        for link in (link for link in self._links(sheet).values() if link.kind == "comments"):
            for comment in children(fromstring(self._read(link.path)), "commentList", "comment"):
                text = " ".join(map(string_text, children(comment, "text")))
                if text := _THREAD_NOTICE.sub("", text).strip():
                    comments[read_area(comment.get("ref", ""))[:2]] = text
        return comments

    def defined_names(self) -> list[DefinedName]:
        sheets = children(self._workbook, "sheets", "sheet")
        scopes = {None: None} | {str(number): sheet.get("name") for number, sheet in enumerate(sheets)}
        titles = {title.casefold(): title for title in self.sheets}
        names = []
        for entry in children(self._workbook, "definedNames", "definedName"):
            name, scope = entry.get("name", "").removeprefix("_xlnm."), entry.get("localSheetId")
            if not name or scope not in scopes:
                continue
            match = _REFERENCE.fullmatch((entry.text or "").strip())
            sheet, cells = (titles.get(unquoted(match[1]).casefold()), fixed_cells(match[2])) if match else (None, None)
            names.append(DefinedName(name, scopes[scope], *((sheet, cells) if sheet and cells else ())))
        return names

    def _is_set(self, tag: str, option: str) -> bool:
        return any(each.get(option, "").strip().lower() in ("1", "true") for each in children(self._workbook, tag))

    @cached_property
    def _shared(self) -> Shared:
        path = self._part(self._parts, "styles", "xl/styles.xml")
        styles = parse_styles(self._read(path) if path in self._members else None)
        shared = Shared([], xlsx_formats(styles), set(), struck_styles(styles), indented_styles(styles))
        path = self._part(self._parts, "sharedStrings", "xl/sharedstrings.xml")
        if path in self._members:
            with self._open(path) as markup:
                for _, element in streamed(markup):
                    if local(element.tag) == "si":
                        if has_struck_run(element):
                            shared.struck_strings.add(str(len(shared.strings)))
                        shared.strings.append(string_text(element))
                        element.clear()
        return shared

    def _open(self, path: str) -> IO[bytes]:
        return self._archive.open(self._members[path])

    def _read(self, path: str) -> bytes:
        return self._archive.read(self._members[path])

    def _part(self, links: dict[str, _Link], kind: str, usual_path: str) -> str:
        return next(
            (link.path for link in links.values() if link.kind == kind and link.path in self._members), usual_path
        )

    def _links(self, path: str) -> dict[str, _Link]:
        folder, file = posixpath.split(path)
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        if listing not in self._members:
            return {}
        return {
            link.get("Id", ""): _Link(
                link.get("Type", "").rpartition("/")[2], _plain_path(posixpath.join(folder, link.get("Target", "")))
            )
            for link in fromstring(self._read(listing))
        }


def _plain_path(path: str) -> str:
    """Programs differ in how they spell the path of one part."""
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()
