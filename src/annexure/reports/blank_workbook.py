"""A workbook to fill in: a sheet for each input, with the keys and units that the rulebook fixes."""

from __future__ import annotations

import datetime
import io
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import xlsxwriter

from annexure.analysis.fixed_keys import MOST_KEYS, FixedKeys, fixed_keys
from annexure.analysis.probing import OPEN
from annexure.errors import Fault, listed
from annexure.inputs.cells.cell import Cell, Style
from annexure.inputs.cells.conversion import Converter
from annexure.inputs.store import Inputs
from annexure.inputs.wording.bases import without_bases
from annexure.reports.blank_wording import example, has_example, key_text, measures_of, type_text, without_controls
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.values.collections import Key, Value

# For a key that only the data can give. A blank would not do, since it is read as repeating the key above.
_TO_GIVE = "?"
# The rows for a group whose last key is open, so that few people have to add any.
_ROWS_IN_OPEN_GROUP = 6
_LAST_GUIDED_ROW = 10_000
_NOTE_LETTERS, _NOTE_WIDTH, _NOTE_LINE_HEIGHT = 52, 380, 18


class _Column(NamedTuple):
    header: str
    slot: Slot
    # Whether it holds the slot's unit, and not its value.
    is_unit: bool = False


def blank_workbook(rulebook: Rulebook, sheets: dict[str, str], given: Inputs) -> bytes:
    """`sheets` gives each input's title. `given` are the values known so far, such as the year."""
    fixed, buffer = fixed_keys(rulebook, given), io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        for name, title in sheets.items():
            keys = fixed.get(name, FixedKeys([], set(), False))
            _Sheet(book, title, rulebook, rulebook.inputs[name], keys).write()
    return buffer.getvalue()


def is_filled_in(entry: Input | None, rows: list[list[Any]]) -> bool:
    """Whether a sheet has more than its headings, and the keys and units of the input that it is named for."""
    header, *body = [row for row in rows if row] or [[]]
    if entry is None or entry.columns or header[: len(entry.indices)] != [slot.name for slot in entry.indices]:
        return bool(body)
    count = len(entry.indices)
    units = [at for at, text in enumerate(header) if at > count and text == _unit_header(entry, entry.value)]
    return any(
        value is not None and not (at in units and isinstance(value, str))
        for row in body
        for at, value in enumerate(row[count:], count)
    )


def _unit_header(entry: Input, slot: Slot) -> str:
    is_taken = any(each.name.casefold() in ("unit", "units") for each in (*entry.indices, entry.value))
    return f"{slot.name} unit" if entry.columns or is_taken else "Unit"


def _figure_header(entry: Input, slot: Slot) -> str:
    unit = slot.type.unit
    parts = [str(unit)] if unit.powers and not unit.varies else []
    if not entry.columns:
        # Other wording could be read as a unit or a scale, so it is shown only in the note.
        parts += [text for text in entry.basis if not without_bases(text)]
    return f"{slot.name} ({', '.join(parts)})" if parts else slot.name


class _Sheet:
    def __init__(self, book: Any, title: str, rulebook: Rulebook, entry: Input, fixed: FixedKeys) -> None:
        self._book, self._sheet = book, book.add_worksheet(title)
        self._rulebook, self._entry, self._fixed = rulebook, entry, fixed
        self._converter = Converter(rulebook)
        readable = [key for key in fixed.keys if self._reads_back(key)]
        self._keys = [key for key in readable if not self._has_open_text(key)]
        self._unlisted = [key for key in readable if self._has_open_text(key)]
        self._columns = [_Column(slot.name, slot) for slot in entry.indices]
        for slot in entry.columns or (entry.value,):
            self._columns.append(_Column(_figure_header(entry, slot), slot))
            if measures_of(rulebook, slot):
                self._columns.append(_Column(_unit_header(entry, slot), slot, True))

    def _reads_back(self, key: Key) -> bool:
        """A formula may ask for a key that no cell can hold, such as a third."""
        style = Style(in_file=True)
        try:
            return all(
                part is OPEN or self._converter.key(Cell(key_text(slot, part), style=style), slot) == part
                for slot, part in zip(self._entry.indices, key, strict=True)
            )
        except Fault:
            return False

    def _has_open_text(self, key: Key) -> bool:
        """No mark can stand in for free text, since it would be read as a key. Such keys go in the note."""
        parts = zip(self._entry.indices, key, strict=True)
        return any(part is OPEN and slot.type.kind == "text" for slot, part in parts)

    def write(self) -> None:
        sheet, rows = self._sheet, list(self._rows())
        heading = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        sheet.freeze_panes(1, 0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        for at, column in enumerate(self._columns):
            form = self._form(column)
            plain = self._book.add_format(form)
            to_fill = self._book.add_format(form | {"bg_color": "#FFF9DB", "border": 1, "border_color": "#D9D9D9"})
            values = [self._cell(at, key) for key in rows]
            widest = max(len(str(value)) for value in (column.header, *values))
            sheet.set_column(at, at, min(max(14, widest + 4), 60), plain)
            sheet.write_string(0, at, column.header, heading)
            sheet.data_validation(1, at, _LAST_GUIDED_ROW, at, self._guidance(column))
            for row, value in enumerate(values, 1):
                # Plain `write` would make a formula of a label that starts with `=`.
                write = sheet.write_string if isinstance(value, str) else sheet.write
                write(row, at, value, to_fill if value in (None, _TO_GIVE) else plain)
        self._write_note()

    def _form(self, column: _Column) -> dict[str, Any]:
        kind = "text" if column.is_unit else column.slot.type.kind
        # As text, so that Excel does not turn 2005-06 or Sep-15 into some other date.
        is_text = kind in ("financial_year", "quarter", "month", "text")
        form: dict[str, Any] = {"num_format": "@" if is_text else "yyyy-mm-dd" if kind == "date" else "General"}
        if column.is_unit:
            form["indent"] = 1
        if any(column.slot is slot for slot in self._entry.indices):
            form["align"] = "left"
        return form

    def _rows(self) -> Iterator[Key]:
        """A key that is open at its end is repeated to fill out its group, as far as the sheet has room."""
        groups = Counter(key[:-1] for key in self._keys)
        room = (MOST_KEYS - len(self._keys)) // max(len(groups), 1)
        for key in self._keys:
            spare = min(_ROWS_IN_OPEN_GROUP - groups[key[:-1]], room) if key[-1] is OPEN else 0
            yield from [key] * (1 + max(spare, 0))

    def _cell(self, at: int, key: Key) -> Value:
        column = self._columns[at]
        if column.is_unit:
            return self._unit_at(key)
        if at >= len(key):
            return None
        part, kind = key[at], column.slot.type
        if part is OPEN:
            return _TO_GIVE
        is_number = type(part) is int and abs(part) < 10**15 and kind.kind != "financial_year" and not kind.unit.powers
        is_date = isinstance(part, datetime.date) and part.year > 1900
        return part if is_number or is_date else key_text(column.slot, part)

    def _unit_at(self, key: Key) -> str | None:
        """None where the measure goes by a part of the key that is still open."""
        slot = self._entry.value
        with suppress(Fault):
            known = tuple(None if part is OPEN else part for part in key)
            measures = self._rulebook.measures_at(self._entry, slot, known)
            if not (unit := slot.type.unit.measured(measures)).varies:
                return str(unit)
        return None

    def _guidance(self, column: _Column) -> dict[str, Any]:
        """The tip that Excel shows beside a selected cell, with a drop-down list where there are few choices."""
        entry, slot = self._entry, column.slot
        if column.is_unit:
            choices = measures_of(self._rulebook, slot)
            message = f"The unit of this row's {slot.name}, such as {listed(choices, 'or')}."
        else:
            choices = [str(label) for label in slot.type.labels or ()]
            such_as = f", such as {example(slot)}".replace('"', "") if has_example(slot) else ""
            about = entry.caption if slot is entry.value else ""
            message = f"{type_text(self._rulebook, slot.type_text)}{such_as}. {about}"
        title = column.header if column.is_unit else slot.name
        tip = {"input_title": title[:32], "input_message": without_controls(message).strip()[:250]}
        is_awkward = any(re.search(r'[,"\x00-\x1f]|^[=+@-]', choice) for choice in choices)
        if choices and len(",".join(choices)) < 250 and not is_awkward:
            # A unit that is not listed, such as c/GJ, may still convert.
            return {"validate": "list", "source": choices, "show_error": not column.is_unit, **tip}
        return {"validate": "any", **tip}

    def _write_note(self) -> None:
        """In a text box, since words in a cell could be read as a row, a unit or a basis."""
        paragraphs = [without_controls(text)[:1000] for text in self._note()]
        lines = sum(len(textwrap.wrap(text, _NOTE_LETTERS)) + 1 for text in paragraphs)
        options = {
            "width": _NOTE_WIDTH,
            "height": _NOTE_LINE_HEIGHT * lines + 10,
            "x_offset": 20,
            "y_offset": 6,
            "font": {"size": 10},
            "fill": {"color": "#F6F8FA"},
            "line": {"color": "#B8C2CC"},
            "object_position": 3,
        }
        self._sheet.insert_textbox(1, len(self._columns), "\n\n".join(paragraphs), options)

    def _note(self) -> Iterator[str]:
        entry, keys = self._entry, self._keys
        yield f"{entry.name}: {entry.caption}" if entry.caption else entry.name
        if entry.basis:
            yield f"Basis: {', '.join(entry.basis)}."
        if not keys:
            each = listed([slot.name for slot in entry.indices]) if entry.indices else "item"
            yield f"Add a row for each {each}, under the headings."
        elif all(key in self._fixed.optional for key in keys):
            yield "Fill in the yellow cells that apply. The rules allow for any that you leave blank."
        else:
            yield "Fill in the yellow cells. You can add more rows at the bottom, in any order."
        if names := [slot.name for at, slot in enumerate(entry.indices) if any(key[at] is OPEN for key in keys)]:
            yield (
                f"Where the {listed(names, 'or')} is yellow, the rules do not fix it yet: type your own there, "
                "one to a row. Leave the rows that you do not need as they are."
            )
        for at, slot in enumerate(entry.indices):
            if parts := dict.fromkeys(key_text(slot, key[at]) for key in self._unlisted if key[at] is not OPEN):
                yield f"Under {slot.name}, the rules ask for {listed(list(parts), most=20)}."
        if self._fixed.is_cut_short:
            yield f"The rules ask for more rows than these. Only the first {MOST_KEYS:,} are listed."
        for column in self._columns:
            if column.is_unit:
                units = listed(measures_of(self._rulebook, column.slot), "or")
                yield (
                    f"The unit of {column.slot.name} depends on the row: {units}. Where {column.header} is blank, "
                    "choose it, so that it can be checked. A figure with none is taken to be in the rules' own unit "
                    "for its row."
                )
                yield from self._about_measures(column.slot)

    def _about_measures(self, slot: Slot) -> Iterator[str]:
        for named, _ in slot.type.unit.powers:
            if named.varies and (declared := self._rulebook.declared.get(named.name)) and declared.caption:
                yield declared.caption
