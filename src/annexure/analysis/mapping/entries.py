"""Writes a piece of a block as the entries of a case, and says what they assume."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from annexure.analysis.mapping.candidates import Way, located
from annexure.analysis.mapping.facets import FILE_NAME, Facet
from annexure.analysis.mapping.keys import KeyFinder, KeySource, Part
from annexure.analysis.mapping.labels import is_free
from annexure.analysis.mapping.near_keys import near_key_checks
from annexure.analysis.mapping.pieces import BlockLayout, Group
from annexure.analysis.mapping.results import Entry
from annexure.analysis.mapping.units import unit_sources
from annexure.analysis.mapping.wanted import Wanted
from annexure.errors import listed
from annexure.inputs.formats.areas import SHEET_ROWS, Area, area_text, cell_name
from annexure.inputs.maps.region import spelling
from annexure.inputs.unread.quotation import excerpt
from annexure.values.display import show_key

# A list this long is left open at the foot, so that it serves again when rows are added.
_LONG_ROWS = 30
_MOST_MAPS, _MOST_CELLS, _MOST_SKIPS = 60, 8, 8


def ways_to_read(layout: BlockLayout, rows: Group, columns: Group, wanted: Wanted, finder: KeyFinder) -> list[Way]:
    """They differ in where they look for the unit."""
    writer = _Writer(layout, rows, columns, wanted, finder)
    by_cell = [Way(tuple(writer.cells()), tuple(writer.key_checks()))] if writer.is_listed_by_cell else []
    maps = list(writer.maps())
    if len(maps) > _MOST_MAPS:
        return by_cell
    checks = (*writer.key_checks(), *writer.range_checks(maps))
    ways = []
    for unit in unit_sources(layout, rows, columns):
        entries = tuple(Entry(wanted.name, each | ({"units": unit.source} if unit.source else {})) for each in maps)
        ways.append(Way(entries, (*checks, *unit.checks), unit.must_be_stated))
    # A single cell is read with no help to find its unit, so it goes where a map without `units` would.
    bare = next((way for way in ways if "units" not in way.entries[0].options), None)
    must_be_stated = bare is not ways[0] or bare.must_state_unit
    return [way._replace(must_state_unit=must_be_stated) for way in by_cell] + ways


class _Writer:
    def __init__(self, layout: BlockLayout, rows: Group, columns: Group, wanted: Wanted, finder: KeyFinder) -> None:
        self._layout, self._rows, self._columns, self._wanted, self._finder = layout, rows, columns, wanted, finder
        self._block = layout.facets.block
        self._down = layout.parts("down")
        self._by_section = any(part.facet.source == "section" for part in self._down)

    @property
    def is_listed_by_cell(self) -> bool:
        """A few single figures, each with a label of its own, are plainer as cells than as a map."""
        rows, sources = self._rows.positions, self._layout.sources
        if len(self._columns.positions) > 1 or len(rows) > _MOST_CELLS or any(len(s.parts) != 1 for s in sources):
            return False
        return not sources or (not self._block.header_rows and bool(self._rows.texts) and not self._by_section)

    def cells(self) -> Iterator[Entry]:
        name, column = self._wanted.name, self._columns.positions[0]
        for row in self._rows.positions:
            options = located(self._block.path, self._block.grid) | {"cell": cell_name(row, column)}
            keys = [_key_at(source.parts[0], row, column) for source in self._layout.sources]
            if not keys:
                yield Entry(name, options)
            elif self._wanted.input:
                yield Entry(name, options | {"at": [_typed(key) for key in keys]})
            else:
                pairs = zip(keys, self._wanted.indices, strict=True)
                written = ", ".join(show_key(self._finder.labeller.key(key, slot)) for key, slot in pairs)
                yield Entry(f"{name}[{written}]", options)

    def maps(self) -> Iterator[dict[str, Any]]:
        selection = self._where()
        for rows in [self._rows.positions] if selection else self._row_runs():
            for columns in self._column_runs():
                area = self._area(rows, columns, bool(selection))
                where = selection or self._where_in_section(rows, area)
                options = {
                    **located(self._block.path, self._block.grid),
                    "values": area_text(area),
                    **self._keys(rows, columns, area),
                    "skip": self._skips(area),
                    "where": {name: values[0] if len(values) == 1 else values for name, values in where.items()},
                }
                yield {name: value for name, value in options.items() if value}

    def _where(self) -> dict[str, list[str]]:
        """Rows that are picked out by a column which is filled in all the way down."""
        rows, grid, cut_by = self._rows.positions, self._block.grid, self._rows.cut_by
        if len(rows) < 2 or len(self._layout.row_groups) < 2 or not cut_by:
            return {}
        if any(facet.column is None or any(grid.at(row, facet.column) is None for row in rows) for facet in cut_by):
            return {}
        if len(rows) < _LONG_ROWS and len(list(self._row_runs())) == 1:
            return {}
        return {self._named(facet): list(dict.fromkeys(map(facet.text, rows))) for facet in cut_by}

    def _where_in_section(self, rows: list[int], area: Area) -> dict[str, list[str]]:
        """A map starts at its section's heading, so it may take in another input's rows."""
        if self._layout.keyed_rows.isdisjoint(range(area.top, rows[0])):
            return {}
        columns = [facet for facet in self._rows.cut_by if facet.column is not None]
        return {self._named(facet): list(dict.fromkeys(map(facet.text, rows))) for facet in columns}

    def _named(self, facet: Facet) -> str:
        """By its header in a plain list, and otherwise by its letter."""
        is_plain = self._block.header_rows == [0] and self._block.grid.rows[0].count(facet.heading) == 1
        return facet.heading if is_plain and facet.heading.replace(" ", "_").isidentifier() else facet.source

    def _row_runs(self) -> Iterator[list[int]]:
        """A map ends before rows that are another's, and where the count of positions must start again."""
        mine = set(self._rows.positions)
        restarting = self._down if self._layout.is_by_position and not self._by_section else []
        rows = [row for row in self._block.rows if row in mine or not self._can_skip(row)]
        for (is_mine, *_), run in groupby(rows, lambda row: (row in mine, *(p.facet.values[row] for p in restarting))):
            if is_mine:
                yield list(run)

    def _can_skip(self, row: int) -> bool:
        return row not in self._layout.keyed_rows and bool(self._strangers(row))

    def _strangers(self, row: int) -> list[str]:
        """The row's labels that are no keys."""
        parts = [part for part in self._down if part.facet.source != "section" and not part.label(row)]
        return [text for part in parts if (text := part.facet.text(row))]

    def _column_runs(self) -> Iterator[list[int]]:
        mine, block = set(self._columns.positions), self._block
        for is_mine, run in groupby(sorted([*block.columns, *block.label_columns]), mine.__contains__):
            if is_mine:
                yield list(run)

    def _area(self, rows: list[int], columns: list[int], is_selected: bool) -> Area:
        block = self._block
        top, bottom = (block.rows[0], block.rows[-1]) if is_selected else (rows[0], rows[-1])
        if self._by_section:
            starts = [row for row in block.sections if row < top and row not in self._layout.subsections]
            top = max(starts, default=top)
        is_open = bottom - top >= _LONG_ROWS and not any(block.grid.rows[bottom + 1 :])
        return Area(top, columns[0], SHEET_ROWS - 1 if is_open else bottom, columns[-1])

    def _keys(self, rows: list[int], columns: list[int], area: Area) -> dict[str, Any]:
        at, keys, labels = [], {}, {}
        for source in self._layout.sources:
            places = [part.facet.source for part in source.parts] or ["position"]
            if places == [FILE_NAME]:
                at.append(_typed(_key_at(source.parts[0], 0, 0)))
                continue
            keys[source.slot.name] = places[0] if len(places) == 1 else places
            if own := self._labels(source, rows, columns, area):
                labels[source.slot.name] = own
        return {"at": at, "keys": keys, "labels": labels}

    def _labels(self, source: KeySource, rows: list[int], columns: list[int], area: Area) -> dict[str, Any]:
        found, sections = {}, [row for row in self._block.sections if area.top <= row <= area.bottom]
        for part in source.parts:
            positions = {"down": rows, "across": columns, "fixed": [0]}[part.facet.way]
            for position in [*sections, *rows] if part.facet.source == "section" else positions:
                if (label := part.label(position)) and label.rest is not None:
                    found[" ".join(part.facet.text(position).split())] = _typed(label.key)
        return found

    def _skips(self, area: Area) -> list[str]:
        block, layout = self._block, self._layout
        texts = [spelling(block.sections[row]) for row in layout.subsections if area.top <= row <= area.bottom]
        for row in block.rows:
            if row not in layout.keyed_rows and area.top - 1 <= row <= area.bottom + 1:
                is_inside = area.top <= row <= area.bottom
                texts += [text for text in self._strangers(row) if is_inside or self._finder.is_summary(text)]
            elif layout.is_by_position and area.top <= row <= area.bottom:
                texts += [text for facet in layout.facets.down if self._is_total(facet, text := facet.text(row))]
        beside = [part.facet.text(c) for part in layout.parts("across") for c in (area.left - 1, area.right + 1)]
        texts += filter(self._finder.is_summary, beside)
        return list(dict.fromkeys(" ".join(text.split()) for text in texts))

    def _is_total(self, facet: Facet, text: str) -> bool:
        is_named_so = facet.column is not None and "total" in text.casefold()
        return is_named_so and text in self._finder.totals(self._layout.facets, facet)

    def key_checks(self) -> Iterator[str]:
        for source in self._layout.sources:
            name = source.slot.name
            yield from near_key_checks(source, self._finder)
            if not source.parts:
                yield f"Each {name} is numbered by its position, from 1, so the rows must be in the rulebook's order."
            elif source.is_fixed and source.parts[0].facet.source != "sheet":
                facet = source.parts[0].facet
                yield f"The {name} was taken from {facet.source}, {excerpt(facet.text(0))}."
            elif is_free(source.slot):
                yield from self._free_key_checks(source)
            elif source.slot.type.kind == "financial_year" and (words := source.parts[0].facet.start_heading):
                yield f"Under {excerpt(words)}, a bare year was taken for the start of its financial year."

    def _free_key_checks(self, source: KeySource) -> Iterator[str]:
        facet, name, facets = source.parts[0].facet, source.slot.name, self._layout.facets
        used = [*(part.facet for each in self._layout.sources for part in each.parts), *self._rows.cut_by]
        others = [each for each in (*facets.down, *facets.across) if each.way == facet.way and each not in used]
        if alike := [each.source for each in others if len(each.distinct) >= len(facet.distinct) - 1 > 0]:
            yield f"Each {name} goes by its text in {facet.source}, though {listed(alike, 'or')} might name it too."
        elif not source.is_headed:
            yield f"No heading says where the {name} is. Its source is `{facet.source}`."

    def range_checks(self, maps: list[dict[str, Any]]) -> Iterator[str]:
        inner = {" ".join(spelling(self._block.sections[row]).split()) for row in self._layout.subsections}
        skipped = list(dict.fromkeys(text for each in maps for text in each.get("skip", ())))
        unkeyed = (row for row in self._block.rows if row not in self._layout.keyed_rows)
        totals = [" ".join(text.split()) for row in unkeyed for text in self._strangers(row)]
        skipped = list(dict.fromkeys([*skipped, *filter(self._finder.is_summary, totals)]))
        if headings := [excerpt(text) for text in skipped if text in inner]:
            yield f"These headings were taken to start no section: {listed(headings, most=_MOST_SKIPS)}."
        if others := [excerpt(text) for text in skipped if text not in inner]:
            yield f"The figures for {listed(others, most=len(others))} are skipped, as totals or unknown keys."


def _key_at(part: Part, row: int, column: int) -> Any:
    label = part.label({"down": row, "across": column, "fixed": 0}[part.facet.way])
    assert label is not None
    return label.key


def _typed(key: Any) -> int | str:
    """As a case would give it."""
    return key if isinstance(key, int) else spelling(key)
