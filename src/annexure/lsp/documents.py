"""A file's text as Annexure reads it, and positions in it as an editor counts them."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lsprotocol import types

from annexure import files
from annexure.errors import Place
from annexure.syntax.source import SourceText, Span

_LINE_END = re.compile(r"\r\n|\r|\n")
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


def real(path: Path) -> Path:
    return Path(os.path.realpath(path))


@dataclass(frozen=True)
class Document:
    """`raw` is the editor's text. Offsets count code points in `source`, which has plain line ends and no BOM."""

    uri: str
    path: Path
    raw: str
    encoding: str

    @cached_property
    def identity(self) -> Path:
        return real(self.path)

    @property
    def is_shipped(self) -> bool:
        return self.identity.is_relative_to(real(files.LIBRARY))

    @cached_property
    def source(self) -> SourceText:
        return SourceText(files.shown(self.path), files.plain_lines(_LINE_END.sub("\n", self.raw)))

    @property
    def text(self) -> str:
        return self.source.text

    @property
    def line_end(self) -> str:
        return first[0] if (first := _LINE_END.search(self.raw)) else "\n"

    def _units(self, text: str) -> int:
        codec, size = _CODECS[self.encoding]
        return len(text.encode(codec, "surrogatepass")) // size

    @cached_property
    def _mark_units(self) -> int:
        return self._units(self.raw[: len(self.raw) - len(self.raw.lstrip("\ufeff"))])

    def position(self, offset: int) -> types.Position:
        offset = min(offset, len(self.text))
        line, column = self.source.position(offset)
        before = self._units(self.text[offset - column + 1 : offset])
        return types.Position(line - 1, before + (self._mark_units if line == 1 else 0))

    def offset(self, position: types.Position) -> int:
        """A position beyond the end of its line, or of the text, stands for that end."""
        if position.line >= len(self.source.line_starts):
            return len(self.text)
        offset = self.source.line_starts[position.line]
        left = position.character - (self._mark_units if position.line == 0 else 0)
        while left > 0 and offset < len(self.text) and self.text[offset] != "\n":
            left -= self._units(self.text[offset])
            offset += 1
        return offset

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def range_of(self, where: Span | Place) -> types.Range:
        if isinstance(where, Span):
            return self.range(where.start, where.end)
        start = self.offset_of(where)
        return self.range(start, start + where.width)

    def offset_of(self, place: Place) -> int:
        return self.source.line_starts[min(place.line or 1, len(self.source.line_starts)) - 1] + (place.column or 1) - 1

    def location(self, where: Span | Place) -> types.Location:
        return types.Location(self.uri, self.range_of(where))
