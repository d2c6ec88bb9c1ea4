"""What a case lists under `skip` to say that the checker has seen it: words, a column's header, or cells."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any

from annexure.inputs.cells.cell import Cell
from annexure.inputs.formats.areas import Area, area_text, read_area
from annexure.inputs.formats.grid import Grid
from annexure.values.labels import fold

_CELLS = re.compile(r"cells? ([a-z]{1,3}[1-9]\d{0,6}(?::[a-z]{1,3}[1-9]\d{0,6})?)")


class LookedAt:
    def __init__(self, skip: Iterable[Any]) -> None:
        self.texts = {_folded(text): text for text in skip}
        # Keys that a map put together from several cells, and left out.
        self.joined: set[str] = set()
        self._areas = [read_area(found[1].upper()) for found in map(_CELLS.fullmatch, self.texts) if found]

    def has_text(self, text: object) -> bool:
        return bool(self.texts) and isinstance(text, str) and fold(text) in self.texts

    def has_cell(self, row: int, column: int | None) -> bool:
        """With no column, any cell of the row will do."""
        return any(
            area.top <= row <= area.bottom and (column is None or area.left <= column <= area.right)
            for area in self._areas
        )

    def found_in(self, grid: Grid) -> set[str]:
        """Those of `texts` that stand for something on this sheet."""
        cells = {text: read_area(named[1].upper()) for text in self.texts if (named := _CELLS.fullmatch(text))}
        found = {text for text, area in cells.items() if any(grid.rows[area.top : area.bottom + 1])} | self.joined
        wanted = self.texts.keys() - found - cells.keys()
        for values in (grid.comments.values(), grid.printed, *grid.rows):
            if wanted <= found:
                break
            found |= wanted.intersection(_folded(value) for value in values if value is not None)
        return found


def _folded(value: Any) -> str:
    return fold(value if isinstance(value, str) else Cell(value).written)


def skip_entry(text: str) -> str:
    """What to add to a case, to list these words."""
    return f"`skip = [{json.dumps(text, ensure_ascii=False)}]`"


def cells_entry(cells: Iterable[tuple[int, int]]) -> str:
    """How to list these cells under `skip`."""
    rows, columns = zip(*cells, strict=True)
    area = area_text(Area(min(rows), min(columns), max(rows), max(columns)))
    return f"cells {area}" if ":" in area else f"cell {area}"
