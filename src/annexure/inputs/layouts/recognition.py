"""Finds how a sheet lays out an indexed input: long, with a column per index, or wide, with one across the header."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from annexure.errors import Problem, listed, suggest
from annexure.inputs.cells.conversion import broken
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.sheets.sheet import UNIT_HEADINGS, Sheet, heading
from annexure.inputs.wording.bases import bases_in
from annexure.rulebook.model import Input, Slot

_OTHER_NAMES = {
    "year": ("calendar year", "period"),
    "financial_year": ("year", "fy", "period"),
    **dict.fromkeys(("quarter", "month", "date"), ("date", "day", "period")),
}
_ASIDES = frozenset(
    ["total", "totals", "note", "notes", "comment", "comments", "source", "description", *UNIT_HEADINGS]
)


class Layout(NamedTuple):
    """`keys` gives the column of each index, by its position; the index `across` is in the header instead. With no
    `keys`, the figures are all in the row `first`. `upper` is the first row of a header that has two."""

    header: int | None
    first: int
    keys: dict[int, int]
    across: int | None
    values: list[int]
    by_name: int
    upper: int | None = None


class _Header(NamedTuple):
    """A row that may be the header. The data would `start` in the rows `below` it, and lie in the columns `used`."""

    row: int
    start: int
    used: list[int]
    below: list[int]


class LayoutFinder:
    def __init__(self, sheet: Sheet, entry: Input, slots: tuple[Slot, ...]) -> None:
        self._sheet, self._entry, self._slots = sheet, entry, slots

    def candidates(self) -> list[Layout]:
        return [layout for row in self._sheet.opening_rows for layout in self._under(row)]

    def find(self) -> Layout:
        """The layout with most indices matched by name; among equals, the highest on the sheet."""
        sheet = self._sheet
        found = self.candidates()
        if sheet.options.columns:
            self._check_columns()
            found = [each for each in found if self._has_columns(each)]
        layout = max(found, key=self._rank, default=None)
        if layout is None:
            names = listed([slot.name for slot in self._slots])
            remedy = (
                f"head a column with each of {names}, then one with {self._entry.name}; or put one index across the top"
            )
            raise sheet.unrecognised(self._entry.head, remedy=remedy)
        layout = self._on_own_basis(layout)
        if layout.across is None and len(layout.values) != 1:
            headers = [f"`{sheet.grid.at(layout.header or 0, column)}`" for column in layout.values]
            problem = f"could be {listed(headers, 'or')}" if headers else "is missing"
            remedy = (
                f'head it {self._entry.name}, or add `columns = {{ {self._entry.name} = "its header" }}` in the case'
            )
            raise sheet.refusal(
                f"the column of values for `{self._entry.name}` {problem}",
                f"{remedy}; or {sheet.map_advice}",
                layout.header,
            )
        return layout if layout.upper is None else self._own_group(layout, layout.upper)

    def _rank(self, layout: Layout) -> tuple[int, bool, int, bool]:
        """Above a table, `Period,D` names an index, but heads nothing."""
        below = next((row for row in self._sheet.opening_rows if row >= layout.first), None)
        heads_data = below is not None and all(
            self._sheet.converts(below, c, self._slots[p]) for p, c in layout.keys.items()
        )
        is_followed = (
            layout.header is None
            or len(self._sheet.rows) <= layout.header + 1
            or bool(self._sheet.rows[layout.header + 1])
        )
        return layout.by_name, heads_data or is_followed, -layout.first, layout.header is not None

    def _has_columns(self, layout: Layout) -> bool:
        sheet, rows = self._sheet, [row for row in (layout.header, layout.upper) if row is not None]
        return all(any(sheet.columns_headed(row, header) for row in rows) for header in sheet.options.columns.values())

    def _on_own_basis(self, layout: Layout) -> Layout:
        """Where some columns are headed with the input's basis, as by `excl. GST`, those on another are not read."""
        sheet, row = self._sheet, layout.header if layout.across is None else layout.upper
        wanted = [basis for text in self._entry.basis for basis in bases_in(text)]
        if row is None or not wanted or not layout.values or {self._entry.name, "value"} & sheet.options.columns.keys():
            return layout
        texts, verdicts = {}, {}
        for column in layout.values:
            over = spanning(sheet, row, min(layout.values), column)
            texts[column] = "" if over is None else str(sheet.grid.at(row, over))
            stated = bases_in(texts[column])
            verdicts[column] = {each.agrees_with(own) for each in stated for own in wanted if each.aspect == own.aspect}
        others = [column for column in layout.values if False in verdicts[column] and True not in verdicts[column]]
        kept = [column for column in layout.values if column not in others]
        if not others or not kept or any(verdicts[column] != {True} for column in kept):
            return layout
        headers = listed(list(dict.fromkeys(f'"{texts[column]}"' for column in others)))
        sheet.gathering.note(
            f"In {sheet.place()}, the figures under {headers} were left out, as {self._entry.name} is on another basis."
        )
        return layout._replace(values=kept)

    def _own_group(self, layout: Layout, upper: int) -> Layout:
        """Where the upper header divides the columns into groups, the one named for the input."""
        sheet, name = self._sheet, self._entry.name
        groups = {column: spanning(sheet, upper, min(layout.values), column) for column in layout.values}
        named = sheet.columns_headed(upper, sheet.options.columns.get(name) or sheet.options.columns.get("value", name))
        if own := [column for column, over in groups.items() if over in named]:
            return layout._replace(values=own)
        texts = {heading(str(sheet.grid.at(upper, over))) for over in groups.values() if over is not None}
        if len(texts) > 1:
            message = f"the columns under {listed([f'`{text}`' for text in sorted(texts)])} were all read as `{name}`"
            remedy = f'to read one group, add `columns = {{ {name} = "its header" }}` in the case'
            sheet.gathering.warnings.append(Problem(message, sheet.place(upper), remedy))
        return layout

    def _check_columns(self) -> None:
        sheet = self._sheet
        for header in sheet.options.columns.values():
            if not any(sheet.columns_headed(row, header) for row in sheet.opening_rows):
                texts = [
                    value for row in sheet.opening_rows[:10] for value in sheet.rows[row] if isinstance(value, str)
                ]
                raise sheet.refusal(
                    f"no column is headed `{header}`", suggest(header, texts, "check `columns` in the case")
                )

    def _named(self, row: int) -> dict[int, int]:
        """The column of each index that this row heads."""
        named = self._named_exactly(row)
        below = self._first_row(row)
        for position, slot in enumerate(self._slots):
            if position in named or below is None:
                continue
            near = [column for column in self._named_nearly(row, below, slot) if column not in named.values()]
            if len(near) == 1:
                named[position] = near[0]
        return named

    def _named_exactly(self, row: int) -> dict[int, int]:
        """Every index tries its first spelling before any tries its second."""
        named: dict[int, int] = {}
        spellings = [self._spellings(slot) for slot in self._slots]
        for rank in range(max(map(len, spellings))):
            for position, names in enumerate(spellings):
                if position in named or rank >= len(names):
                    continue
                free = [c for c in self._sheet.columns_headed(row, names[rank]) if c not in named.values()]
                if len(free) == 1:
                    named[position] = free[0]
        return named

    def _spellings(self, slot: Slot) -> list[str]:
        if slot.name in self._sheet.options.columns:
            return [self._sheet.options.columns[slot.name]]
        return [slot.name, str(slot.type), *_OTHER_NAMES.get(slot.type.kind, ())]

    def _named_nearly(self, row: int, below: int, slot: Slot) -> Iterator[int]:
        """`Tariff class` will do for `Class`, if what stands under it is of that kind."""
        for column, text in enumerate(self._sheet.rows[row]):
            has_name = isinstance(text, str) and len(text) < 40 and f" {heading(slot.name)} " in f" {heading(text)} "
            if has_name and self._sheet.converts(below, column, slot):
                yield column

    def _first_row(self, header: int) -> int | None:
        after = self._sheet.units_row(header) or header
        return next((row for row in self._sheet.opening_rows if row > after), None)

    def _under(self, row: int) -> Iterator[Layout]:
        """The layouts that have this row as their header, or start at it with none."""
        sheet, named = self._sheet, self._named(row)
        start = (sheet.units_row(row) or row) + 1
        below = [number for number in sheet.opening_rows if number >= start]
        used = sorted({column for each in (row, *below[:5]) for column in _filled(sheet, each)})
        header = _Header(row, start, used, below)
        wide = self._first_wide(header, named)
        if wide:
            yield wide
            # Two years side by side head a row of figures; they are not a key and its value.
            if len(self._slots) == 1 and not sheet.converts(wide.first, used[0], self._slots[0]):
                return
        if bare := self._without_header(header, wide):
            yield bare
        if long := self._long(header, named):
            yield long

    def _first_wide(self, header: _Header, named: dict[int, int]) -> Layout | None:
        tightest_first = sorted(range(len(self._slots)), key=lambda position: (self._is_loose(position), -position))
        return next(filter(None, (self._two_rows(header, across, named) for across in tightest_first)), None)

    def _without_header(self, header: _Header, wide: Layout | None) -> Layout | None:
        filled, count = _filled(self._sheet, header.row), len(self._slots)
        keys, values = dict(enumerate(filled[:count])), filled[count:]
        # `Item,2016,2017` could be a row of data, were it not that no row below is like it.
        if wide and wide.keys and not any(self._is_data(row, keys, values, all) for row in header.below[:5]):
            return None
        if len(values) == 1 and self._is_data(header.row, keys, values, all):
            return Layout(None, header.row, keys, None, values, 0)
        return None

    def _long(self, header: _Header, named: dict[int, int]) -> Layout | None:
        sheet, row = self._sheet, header.row
        is_named, has_several = len(named) == len(self._slots), len(_filled(sheet, row)) > 1
        is_asked = any(sheet.columns_headed(row, text) for text in sheet.options.columns.values())
        if not (is_named or is_asked) and any(map(looks_numeric, sheet.rows[row])):
            return None
        keys = self._completed(named, range(len(self._slots)), header.used)
        if keys is None or not (is_named or has_several):
            return None
        values = self._value_columns(row, [c for c in header.used if c not in keys.values()], header.below)
        if not self._holds_data(header.below, keys, values, is_named and has_several):
            return None
        return Layout(row, header.start, keys, None, values, len(named))

    def _is_loose(self, position: int) -> int:
        kind = self._slots[position].type
        return 0 if kind.labels else {"text": 2, "number": 1, "integer": 1}.get(kind.kind, 0)

    def _two_rows(self, header: _Header, across: int, named: dict[int, int]) -> Layout | None:
        """A wide layout, with whatever the row above its keys adds to the header."""
        sheet, row = self._sheet, header.row
        if not row or not sheet.rows[row - 1] or any(map(looks_numeric, sheet.rows[row - 1])):
            return self._wide(header, across, named)
        above = self._named(row - 1)
        inherited = {p: column for p, column in above.items() if p != across and sheet.grid.at(row, column) is None}
        layout = self._wide(header, across, inherited | named)
        if layout is None:
            return None
        over = [column for column in layout.values if sheet.grid.at(row - 1, column) is not None]
        if inherited and above.get(across) in over and len(over) > 1:
            # That is the whole header of a long layout, and this row is its data.
            return self._wide(header, across, named)
        if not over:
            return layout
        by_name = layout.by_name + self._is_stacked(layout, row, across) + (above.get(across) in over)
        return layout._replace(upper=row - 1, by_name=by_name)

    def _is_stacked(self, layout: Layout, row: int, across: int) -> bool:
        """Keys side by side, with the other indices headed above them, outrank the upper row read as a long header."""
        at = self._sheet.grid.at
        if not layout.keys or len(layout.values) < 2 or self._is_loose(across):
            return False
        if not all(self._heads_key(row, column, across) for column in layout.values):
            return False
        return all(at(row - 1, c) is not None and at(row, c) in (None, at(row - 1, c)) for c in layout.keys.values())

    def _heads_key(self, row: int, column: int, position: int) -> bool:
        slot = self._slots[position]
        return self._sheet.fits(self._sheet.header_key(row, column), slot)

    def _wide(self, header: _Header, across: int, named: dict[int, int]) -> Layout | None:
        keys = self._keys_beside(header, across, named)
        if keys is None:
            return None
        # A lone index may be named in the corner, with its keys beside it.
        headed, values = self._wide_columns(header, across, {*keys.values(), *named.values()})
        is_named = bool(keys) and len(named) == len(keys)
        if not headed or 2 * len(headed) < len(values) or not self._holds_data(header.below, keys, values, is_named):
            return None
        if keys:
            return Layout(header.row, header.start, keys, across, values, len(named) + is_named)
        row = self._lone_row(header, headed, values)
        return None if row is None else Layout(header.row, row, {}, across, values, len(named))

    def _keys_beside(self, header: _Header, across: int, named: dict[int, int]) -> dict[int, int] | None:
        """The columns of the indices that do not run across, unless this row cannot be their header."""
        others = [position for position in range(len(self._slots)) if position != across]
        keys = self._completed({p: column for p, column in named.items() if p != across}, others, header.used)
        if keys is None or (across in named and others):
            return None
        for position, column in keys.items():
            if self._is_loose(position) < 2 and self._sheet.converts(header.row, column, self._slots[position]):
                return None
        return keys

    def _wide_columns(self, header: _Header, across: int, taken: set[int]) -> tuple[list[int], list[int]]:
        """Those that a key heads, and those of figures."""
        rest = [column for column in header.used if column not in taken and not self._is_aside(header.row, column)]
        rest = self._asked_group(header.row, rest) or rest
        headed = [column for column in rest if self._heads_key(header.row, column, across)]
        # A misspelt key heads figures too, and must be reported, not passed over.
        return headed, [column for column in rest if column in headed or self._has_value(header.below[:5], [column])]

    def _lone_row(self, header: _Header, headed: list[int], values: list[int]) -> int | None:
        """Where the only index runs across: the row named for the input, or else the only row of figures."""
        sheet, left = self._sheet, header.used[0]
        body = [row for row in header.below if self._has_value([row], values)]
        own = [row for row in body if sheet.columns_headed(row, self._entry.name)]
        rows = own or body
        if len(rows) != 1 or self._is_in_later_block(header, rows[0], headed[0]):
            return None
        if own:
            return own[0]
        has_too_few_keys = len(headed) < 2 and self._is_loose(0)
        is_long_too = sheet.converts(rows[0], left, self._slots[0])
        return None if has_too_few_keys or is_long_too else rows[0]

    def _is_in_later_block(self, header: _Header, row: int, column: int) -> bool:
        """Whether a header with the same corner, and keys of its own, comes before this row."""
        grid, left = self._sheet.grid, header.used[0]
        corner = heading(str(grid.at(header.row, left)))
        between = [each for each in header.below if each < row and heading(str(grid.at(each, left))) == corner]
        return any(self._heads_key(each, column, 0) for each in between)

    def _asked_group(self, row: int, columns: list[int]) -> list[int]:
        """The columns under the upper header that the case names. Other groups may have keys of another kind."""
        sheet = self._sheet
        asked = sheet.options.columns.get(self._entry.name) or sheet.options.columns.get("value")
        named = sheet.columns_headed(row - 1, asked) if asked and row and columns else []
        return [column for column in columns if named and spanning(sheet, row - 1, min(columns), column) in named]

    def _is_aside(self, row: int, column: int) -> bool:
        text = self._sheet.grid.at(row, column)
        if text is None and row and column >= len(self._sheet.rows[row]):
            text = self._sheet.grid.at(row - 1, column)
        return (
            isinstance(text, str)
            and heading(text) in _ASIDES
            and not self._sheet.gathering.converter.is_rulebook_label(text)
        )

    def _completed(self, named: dict[int, int], positions: range | list[int], used: list[int]) -> dict[int, int] | None:
        """Indices that no header names take the remaining columns in order."""
        free = iter(column for column in used if column not in named.values())
        keys = {position: named[position] if position in named else next(free, -1) for position in positions}
        return None if -1 in keys.values() else keys

    def _value_columns(self, row: int, rest: list[int], below: list[int]) -> list[int]:
        sheet, name = self._sheet, self._entry.name
        asked = sheet.options.columns.get(name) or sheet.options.columns.get("value")
        for header in [asked] if asked else [name, "value"]:
            if found := [column for column in sheet.columns_headed(row, header) if column in rest]:
                return found
        rest = [column for column in rest if not self._is_aside(row, column)] or rest
        rest = [column for column in rest if sheet.grid.at(row, column) is not None] or rest
        return [column for column in rest if self._has_value(below, [column])] or rest

    def _is_value(self, row: int, column: int) -> bool:
        return is_value(self._sheet, row, column, self._entry.value)

    def _has_value(self, rows: list[int], columns: list[int]) -> bool:
        return any(self._is_value(row, column) for row in rows for column in columns)

    def _is_data(self, row: int, keys: dict[int, int], values: list[int], enough: Callable[[list[bool]], bool]) -> bool:
        fitting = [self._sheet.converts(row, column, self._slots[position]) for position, column in keys.items()]
        return (enough(fitting) or not keys) and any(self._is_value(row, column) for column in values)

    def _holds_data(self, below: list[int], keys: dict[int, int], values: list[int], is_named: bool) -> bool:
        """A header that names no index must have figures straight under it, or it is only a title."""
        if is_named:
            return True
        grid = self._sheet.grid
        rows = [row for row in below if not all(self._sheet.is_blank(grid.at(row, column)) for column in values)]
        return (
            bool(rows)
            and any(self._is_value(rows[0], column) for column in values)
            and any(self._is_data(row, keys, values, any) for row in rows[:5])
        )


def _filled(sheet: Sheet, row: int) -> list[int]:
    return [column for column, value in enumerate(sheet.rows[row]) if value is not None]


def spanning(sheet: Sheet, upper: int, first: int, column: int) -> int | None:
    """The column of the upper header that stands over this one, as a merged cell holds its text at the left."""
    return next((c for c in range(column, first - 1, -1) if sheet.grid.at(upper, c) is not None), None)


def is_value(sheet: Sheet, row: int, column: int, slot: Slot) -> bool:
    """Whether a cell is meant as a value, even a faulty one."""
    value = sheet.grid.at(row, column)
    if slot.type.kind in ("number", "integer"):
        return looks_numeric(value) or broken(value) is not None
    return sheet.converts(row, column, slot)
