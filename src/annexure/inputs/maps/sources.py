"""The places that a map names: the range of its figures, and the source of each key or unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from annexure import limits
from annexure.errors import Fault, column_number, listed, suggest
from annexure.inputs.formats.areas import Area, DefinedName, read_area
from annexure.inputs.formats.books import Book
from annexure.values.labels import fold

_FORMS = '"column B", "row 4", "section", "position", "sheet" or "cell A2"'
_RANGE = re.compile(r"([a-z]{1,3}[1-9][0-9]{0,6})(?::([a-z]{1,3})([1-9][0-9]{0,6})?)?")


class KeySource(NamedTuple):
    """Rows and columns count from 0."""

    kind: Literal["column", "row", "cell", "section", "position", "sheet"]
    row: int = -1
    column: int = -1


def read_sources(written: str | Sequence[str]) -> tuple[KeySource, ...]:
    if not written:
        raise Fault("no source is given here", f"give one such as {_FORMS}")
    return tuple(map(_source, [written] if isinstance(written, str) else written))


def _source(written: str) -> KeySource:
    text = fold(written).replace("$", "")
    if text == "section":
        return KeySource("section")
    if text == "position":
        return KeySource("position")
    if text == "sheet":
        return KeySource("sheet")
    if found := re.fullmatch(r"column ([a-z]{1,3})", text):
        return KeySource("column", column=column_number(found[1]) - 1)
    if found := re.fullmatch(r"row ([1-9][0-9]{0,6})", text):
        return KeySource("row", row=int(found[1]) - 1)
    if found := re.fullmatch(r"cell ([a-z]{1,3})([1-9][0-9]{0,6})", text):
        return KeySource("cell", int(found[2]) - 1, column_number(found[1]) - 1)
    raise Fault(f'"{written[:40]}" is not a place that a map knows', f"write {_FORMS}")


def locate(book: Book, values: str, sheet: str | None) -> tuple[Area, str | None]:
    """The range, and its sheet where a defined name fixes that. `sheet` is the one that the case gives."""
    if (area := _range(values)) is not None:
        return area, None
    name = _defined_name(book, values, sheet)
    if name.cells is None or (area := _range(name.cells)) is None:
        remedy = 'give the range itself, such as "C5:D27"'
        raise Fault(f'the name "{values}" is not one block of cells in {book.name}', remedy)
    if sheet and fold(sheet) != fold(name.sheet or ""):
        remedy = "mend `sheet`, or leave it out"
        raise Fault(f'the name "{values}" is on the sheet "{name.sheet}", not "{sheet}"', remedy)
    return area, name.sheet


def _defined_name(book: Book, values: str, sheet: str | None) -> DefinedName:
    names = book.defined_names()
    found = _nearest_scope([each for each in names if fold(each.name) == fold(values)], sheet)
    if not found:
        usable = [each.name for each in names if each.cells]
        otherwise = 'write a range such as "C5:D27", or "C5:D" to run to the last row'
        raise Fault(
            f'"{values[:60]}" is neither a range nor a name defined in {book.name}',
            suggest(values, usable, otherwise, '"'),
        )
    if len(found) > 1:
        sheets = listed([f'"{each.scope}"' for each in found], "or")
        raise Fault(f'several sheets of {book.name} define "{values}"', f"add `sheet = …`: {sheets}")
    return found[0]


def _nearest_scope(names: list[DefinedName], sheet: str | None) -> list[DefinedName]:
    """A sheet's own name hides the workbook's, which hides those of other sheets."""
    own = [each for each in names if sheet and fold(each.scope or "") == fold(sheet)]
    return own or [each for each in names if each.scope is None] or names


def _range(written: str) -> Area | None:
    found = _RANGE.fullmatch(re.sub(r"[$\s]", "", fold(written)))
    if found is None:
        return None
    return read_area(f"{found[1]}:{found[2]}{found[3] or limits.ROWS}" if found[2] else found[1])
