"""Lines of text with a little colour. Colour only ever repeats what the words say."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from annexure.analysis.remarks import Note
from annexure.errors import cite
from annexure.files import Source
from annexure.reports.safe_text import printable

_CODES = {"bold": "1", "dim": "2", "pass": "32", "fail": "1;31", "undecided": "1;33", "not applicable": "2"}


class Styled(NamedTuple):
    text: str
    style: str = ""


class Screen:
    def __init__(self, width: int = 100, colour: bool = False) -> None:
        self.width, self._colour = width, colour
        self._lines: list[str] = []

    def __str__(self) -> str:
        return "\n".join(self._lines).strip("\n") + "\n"

    def line(self, *parts: str | Styled) -> None:
        self._lines.append("".join(map(self._painted, parts)).rstrip())

    def _painted(self, part: str | Styled) -> str:
        text, style = (part, "") if isinstance(part, str) else part
        text = printable(text).replace("\n", " ")
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self._colour and style in _CODES and text.strip() else text

    def heading(self, text: str) -> None:
        self.line()
        self.line(Styled(text, "bold"))

    def paragraph(self, text: str, lead: str = "", indent: str | None = None, style: str = "") -> None:
        indent = " " * len(lead) if indent is None else indent
        lines = textwrap.wrap(text, max(self.width - len(lead), 40), break_long_words=False, break_on_hyphens=False)
        for position, line in enumerate(lines):
            self.line(indent if position else lead, Styled(line.replace("\xa0", " "), style))

    def row(self, cells: Sequence[str | Styled], widths: Sequence[int], right: Iterable[int] = ()) -> None:
        parts: list[str | Styled] = []
        for position, (cell, width) in enumerate(zip(cells, widths, strict=True)):
            gap = " " * (width - len(cell if isinstance(cell, str) else cell.text))
            parts += ["  ", gap, cell] if position in right else ["  ", cell, gap]
        self.line(*parts)

    def table(self, rows: Sequence[Sequence[str | Styled]], right: Iterable[int] = ()) -> None:
        widths = column_widths(rows)
        for cells in rows:
            self.row(cells, widths, right)

    def notes(self, notes: Sequence[Note]) -> None:
        self.cited("Notes", [(note.clause, note.caption) for note in notes])

    def cited(self, heading: str, items: Sequence[tuple[str | None, str]]) -> None:
        if items:
            self.heading(heading)
        for clause, text in items:
            self.paragraph((f"{cite(clause, capital=True)}: " if clause else "") + text, "  - ")

    def sources(self, sources: Sequence[Source]) -> None:
        self.heading("Files used, with their SHA-256")
        for source in sources:
            self.line("  ", Styled(source.sha256, "dim"), "  ", source.path)


def column_widths(rows: Sequence[Sequence[str | Styled]], most: int = 44) -> list[int]:
    """One very long cell juts out, so that it does not spread the rest."""
    lengths = (
        [len(cell if isinstance(cell, str) else cell.text) for cell in column] for column in zip(*rows, strict=True)
    )
    return [max((length for length in column if length <= most), default=0) for column in lengths]
