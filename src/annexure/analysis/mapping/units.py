"""Where a map might look for the unit of a piece, in the order to try them.

The reader refuses a unit that does not fit. It must not then be tried with no unit at all, unless what was refused
may well be about other figures.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from annexure.analysis.mapping.facets import Facet
from annexure.analysis.mapping.pieces import BlockLayout, Group
from annexure.analysis.mapping.words import telling
from annexure.inputs.formats.areas import cell_name
from annexure.inputs.sheets.remarks import may_state_unit
from annexure.inputs.unread.quotation import excerpt
from annexure.inputs.wording.phrases import is_unit, label_unit, read_phrase

_MONEY = re.compile(r"[$£€]|\b[cp]/")


class UnitSource(NamedTuple):
    """With no `source`, the reader goes by headers and labels. `must_be_stated` if they then have to give a unit."""

    source: str | None
    checks: tuple[str, ...] = ()
    must_be_stated: bool = False


def unit_sources(layout: BlockLayout, rows: Group, columns: Group) -> Iterator[UnitSource]:
    beside = _unit_facets(layout, rows, columns)
    yield from (UnitSource(facet.source) for facet in beside)
    if beside and (len(layout.column_groups) == 1 or beside[0].way == "across"):
        return
    passed_over = tuple(f"The units in {facet.source} were taken to be about other figures." for facet in beside[:1])
    titles = _titles(layout, rows)
    near = {source: text for source, text in titles.items() if _ends_in_unit(text, layout.facets.unit_names)}
    if near:
        yield UnitSource(None, passed_over, must_be_stated=True)
        yield from (_from_title(source, text) for source, text in near.items())
        if layout.piece_count == 1 or _is_cut_by_section(rows):
            return
        passed_over += (f"The unit in {excerpt(next(iter(near.values())))} was taken to be about other figures.",)
    yield UnitSource(None, passed_over)
    far = _title_cells(layout) | titles
    yield from (
        _from_title(source, text) for source, text in far.items() if source not in near and may_state_unit(text)
    )


def _title_cells(layout: BlockLayout) -> dict[str, str]:
    return {facet.source: facet.text(0) for facet in layout.facets.fixed if facet.source.startswith("cell")}


def is_in_money(layout: BlockLayout, rows: Group, columns: Group) -> bool:
    """Whether the figures' own labels or units have a currency in them."""
    row, column = rows.positions[0], columns.positions[0]
    units = _unit_facets(layout, rows, columns)[:1]
    if units and units[0].way == "down" and len(layout.column_groups) > 1 and any(map(telling, columns.texts)):
        units = []
    texts = [*(facet.text(row if facet.way == "down" else column) for facet in units), *rows.texts, *columns.texts]
    return any(_MONEY.search(text) for text in texts)


def _unit_facets(layout: BlockLayout, rows: Group, columns: Group) -> list[Facet]:
    """The rows and columns of units that have something for these figures, nearest first."""
    grid, first = layout.facets.block.grid, columns.positions[0]
    over = [facet for facet in layout.facets.units if facet.column is None and facet.text(first)]
    beside = {
        facet: abs(facet.column - first)
        for facet in layout.facets.units
        if facet.column is not None and any(grid.at(row, facet.column) is not None for row in rows.positions[:50])
    }
    return [*reversed(over), *sorted(beside, key=beside.__getitem__)]


def _titles(layout: BlockLayout, rows: Group) -> dict[str, str]:
    """The texts that head these figures alone, by their source: a section's heading, the corner and the title."""
    block, found = layout.facets.block, {}
    starts = [row for row in block.sections if row < rows.positions[-1]]
    if starts and starts[-1] < rows.positions[0]:
        text = block.sections[starts[-1]]
        found[f"cell {cell_name(starts[-1], block.grid.rows[starts[-1]].index(text))}"] = text
    elif starts and any(part.facet.source == "section" for part in layout.parts("down")):
        found["section"] = block.sections[starts[0]]
    found |= {f"cell {cell_name(*at)}": block.grid.at(*at) for at in (*block.corner, *block.titles[:2])}
    return {source: text for source, text in found.items() if isinstance(text, str)}


def _ends_in_unit(text: str, names: frozenset[str]) -> bool:
    unit = text if is_unit(text, names) else label_unit(text, names)
    return unit is not None and bool((phrase := read_phrase(unit, names)).above or phrase.scales)


def _is_cut_by_section(rows: Group) -> bool:
    return [facet.source for facet in rows.cut_by] == ["section"]


def _from_title(source: str, text: str) -> UnitSource:
    where = "each section's heading, such as" if source == "section" else f"{source},"
    return UnitSource(source, (f"The unit was taken from {where} {excerpt(text)}.",))
