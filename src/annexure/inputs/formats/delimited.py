"""CSV and TSV, with any of the usual delimiters."""

from __future__ import annotations

import csv
import io
import re

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.formats.grid import INDENTED_ROWS, Grid, too_long

_DELIMITERS = "\t;|,"


def delimiter_of(text: str) -> str:
    """The one that leaves most figures whole. Counting characters would take decimal commas for delimiters."""
    lines = [line for line in text[:100_000].split("\n")[:200] if line.strip()]

    def score(delimiter: str) -> tuple[bool, int, bool]:
        try:
            rows = [row for row in csv.reader(lines, delimiter=delimiter, skipinitialspace=True) if len(row) > 1]
        except csv.Error:
            return False, 0, False
        whole = [field.strip() for row in rows for field in row if not re.search(r"[\t;|]", field)]
        return bool(rows), sum(map(looks_numeric, whole)), 2 * len(rows) >= len(lines)

    best = max(_DELIMITERS, key=score)
    return best if score(best)[0] else ","


def read_delimited(content: bytes, name: str) -> Grid:
    text = files.decode(content, name)
    if text.count("\n") > limits.ROWS:
        raise too_long(Place(name))
    declared = re.match(r'"?sep=(.)"?.*', text, re.I)
    text = text[declared.end() :] if declared else text
    grid = Grid(name, None, declared[1] if declared and declared[1] in _DELIMITERS else delimiter_of(text))
    assert grid.delimiter is not None
    # Spaces after a closing quote are padding, which a strict reader would refuse.
    text = re.sub(rf'" +(?={re.escape(grid.delimiter)}|$)', '"', text, flags=re.M)
    unwraps = '="' in text
    try:
        for row in csv.reader(io.StringIO(text), delimiter=grid.delimiter, skipinitialspace=True, strict=True):
            grid.add_row([re.sub(r'^="(.*)"$', r"\1", field) for field in row] if unwraps else row)
    except csv.Error:
        message = "a quotation mark in this row is never closed, or has text straight after it"
        place = grid.origin.place((len(grid.rows), None))
        raise AnnexureError(
            Problem(message, place, "mend the quotes, or save the file again from a spreadsheet")
        ) from None
    _note_indents(grid, text)
    return grid


def _note_indents(grid: Grid, text: str) -> None:
    """The reader drops the spaces that start a line, so that a quote may follow them."""
    for row, line in enumerate(text[:100_000].split("\n")[:INDENTED_ROWS]):
        label, rest = grid.at(row, 0), line.lstrip(" ")
        if label and line.startswith("  ") and rest.startswith(label):
            grid.indent(row, 0, len(line) - len(rest))
