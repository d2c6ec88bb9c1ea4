"""Reads a table from a sheet."""

from __future__ import annotations

from collections.abc import Sequence

from annexure import limits
from annexure.errors import AnnexureError, Problem, listed, suggest
from annexure.inputs.cells.cell import Cell
from annexure.inputs.cells.numerals import looks_numeric
from annexure.inputs.layouts.figure_columns import FigureColumn
from annexure.inputs.layouts.unit_columns import UnitColumns
from annexure.inputs.sheets.double_counting import warn_of_double_counting
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.inputs.sheets.summaries import can_be_added, without_summaries
from annexure.inputs.store import numbered_key
from annexure.inputs.unread.footprints import Footprint
from annexure.rulebook.model import Input, Slot

_LONGEST_LABEL_WORDS = 7


def find_header(sheet: Sheet, entry: Input) -> tuple[int, dict[str, list[int]]]:
    """The row that heads most of the table's columns, with the columns that it gives each."""
    headers = {slot.name: sheet.options.columns.get(slot.name, slot.name) for slot in entry.columns}
    found = [
        (row, {name: sheet.columns_headed(row, text) for name, text in headers.items()}) for row in sheet.opening_rows
    ]
    if not found:
        raise sheet.refusal(
            f"there is nothing here for the table `{entry.name}`", f"head its columns {listed(list(headers))}"
        )
    return max(found, key=lambda pair: (sum(map(bool, pair[1].values())), sum(map(bool, sheet.rows[pair[0]])) > 1))


def _columns(sheet: Sheet, entry: Input) -> tuple[int, dict[Slot, int]]:
    header, found = find_header(sheet, entry)
    problems, place = [], sheet.place(header)
    for slot in entry.columns:
        wanted = sheet.options.columns.get(slot.name, slot.name)
        if len(found[slot.name]) > 1:
            problems.append(Problem(f"more than one column is headed `{wanted}`", place, "give each its own header"))
        elif found[slot.name]:
            continue
        elif slot.default is None or slot.name in sheet.options.columns:
            remedy = _naming_advice(sheet.rows[header], slot, wanted)
            problems.append(Problem(f"the table `{entry.name}` needs a column headed `{wanted}`", place, remedy))
        elif slot != numbered_key(entry):
            message = f"no column is headed `{wanted}`, so every row of `{entry.name}` takes its default"
            sheet.gathering.warnings.append(Problem(message, place))
    if len(problems) > 1 and 2 * sum(map(bool, found.values())) < len(found):
        names = listed([slot.name for slot in entry.columns])
        raise sheet.unrecognised(entry.name, remedy=f"head its columns {names}, or name each header under `columns`")
    if problems:
        raise AnnexureError(*problems)
    return header, {slot: found[slot.name][0] for slot in entry.columns if found[slot.name]}


def _naming_advice(header: Sequence[object], slot: Slot, wanted: str) -> str:
    texts = [value for value in header if isinstance(value, str)]
    near = [text for text in texts if f" {heading(wanted)} " in f" {heading(text)} "] or texts
    hint = f"is it `{near[0]}`?" if len(near) == 1 else suggest(wanted, near, f"its headers are {listed(texts)}.")
    return f'{hint} Name it in the case, as in `columns = {{ {slot.name} = "its header" }}`'


def _share_unit(sheet: Sheet, columns: dict[Slot, int]) -> None:
    asked = sheet.options.unit
    if isinstance(asked, str):
        # One `unit` for a whole table applies to the columns that it fits.
        fitting = {slot.name: asked for slot in columns if slot.type.unit.powers and sheet.unit_fits(asked, slot)}
        if not fitting:
            remedy = f'say which column it is for, as in `unit = {{ {next(iter(columns)).name} = "{asked}" }}`'
            raise AnnexureError(Problem(f'no column of this table can be in "{asked}"', sheet.asked_at, remedy))
        sheet.options = sheet.options.model_copy(update={"unit": fitting})


def read_table(sheet: Sheet, entry: Input) -> Footprint:
    header, columns = _columns(sheet, entry)
    numeric = {column: slot for slot, column in columns.items() if slot.type.family == "number"}
    labels = [column for slot, column in columns.items() if slot.type.kind == "text" and not slot.type.labels]
    units_row = sheet.units_row(header)
    first = (units_row or header) + 1
    rows = without_summaries(sheet, list(sheet.body(header, first)), labels, list(numeric))
    rows = _without_notes(sheet, rows, columns)
    _refuse_too_many(sheet, entry, len(rows))
    warn_of_double_counting(sheet, rows, [column for column, slot in numeric.items() if can_be_added(slot)])
    style = sheet.number_style(rows, numeric)
    _share_unit(sheet, columns)
    beside = UnitColumns(sheet, header, rows, numeric, columns.values())
    beside.add_labels(rows, labels)
    readers = {
        slot.name: FigureColumn(
            sheet,
            slot,
            column,
            style,
            header,
            headers=[(header, column)],
            units=[(units_row, column)] if units_row else [],
            beside=beside,
            # A title's "thousands" are not taken to be about a plain count among other columns.
            heeds_remarks=bool(slot.type.unit.powers) or len(numeric) == 1,
        )
        for slot, column in columns.items()
    }
    # A sheet that nobody filled in leaves the table missing. An empty table is written as [] in the case.
    if rows:
        _add_records(sheet, entry, rows, readers, _grouping(sheet, entry, header, columns))
    figures = sorted(column for column, slot in numeric.items() if slot.type.kind == "number") or sorted(
        columns.values()
    )
    return Footprint(sheet, entry, rows, figures, {*columns.values(), *beside.columns} - set(figures), labels)


def _refuse_too_many(sheet: Sheet, entry: Input, count: int) -> None:
    if count > sheet.gathering.most_rows.get(entry.name, count):
        raise sheet.refusal(
            f"checking these {count:,} rows of `{entry.name}` would take more than the limit of {limits.STEPS:,} steps",
            "write the rules for one row, with each column as an input, and run `annexure sweep` with this file as "
            "its `--scenarios`",
        )


def _grouping(sheet: Sheet, entry: Input, header: int, columns: dict[Slot, int]) -> str | None:
    """Only the leftmost column groups the rows, and not if each row has its own. Elsewhere a blank is missing."""
    leftmost = next(column for column, value in enumerate(sheet.rows[header]) if value is not None)
    names = (slot.name for slot, column in columns.items() if column == leftmost and slot.type.kind == "text")
    return next((name for name in names if entry.unique != (name,)), None)


def _add_records(
    sheet: Sheet, entry: Input, rows: list[int], readers: dict[str, FigureColumn], grouping: str | None
) -> None:
    records = sheet.gathering.rows.setdefault(entry.name, [])
    # These go by the row's key, so they are read after the rest.
    measured = [name for name, reader in readers.items() if reader.slot.type.unit.varies]
    label: Cell | None = None
    carried = []
    plain = [name for name in readers if name not in measured]
    for row, *cells in zip(rows, *(readers[name].cells(rows) for name in plain), strict=True):
        record = dict(zip(plain, cells, strict=False))
        if grouping and record[grouping].value is not None:
            label = record[grouping]
        elif grouping and label:
            record[grouping] = label
            carried.append(row)
        for name in measured:
            record[name] = readers[name].cell(row, sheet.gathering.row_key(entry, record))
        records.append(record)
    if grouping and carried:
        numbers = listed([str(row + 1) for row in carried])
        message = f"a blank {grouping} was taken to repeat the one above, in row {numbers}"
        place = sheet.place(carried[0], readers[grouping].column)
        sheet.gathering.warnings.append(Problem(message, place, "write n/a where there is none"))


def _without_notes(sheet: Sheet, rows: list[int], columns: dict[Slot, int]) -> list[int]:
    """A row with one text and no figures is a note if it is prose or comes after the last full row."""
    lone = {row for row in rows if len(sheet.rows[row]) - sheet.rows[row].count(None) == 1}
    last_full = next((row for row in reversed(rows) if row not in lone), 0)
    slots = {column: slot for slot, column in columns.items()}
    return [row for row in rows if row not in lone or not _is_note(sheet, row, slots, is_at_foot=row > last_full)]


def _is_note(sheet: Sheet, row: int, slots: dict[int, Slot], is_at_foot: bool) -> bool:
    """Of a row with one cell. Where that is a judgement, it adds a warning."""
    column = len(sheet.rows[row]) - 1
    text, slot = sheet.rows[row][column], slots.get(column)
    if slot is None or (isinstance(text, str) and len(text.split()) > _LONGEST_LABEL_WORDS):
        return True
    if looks_numeric(text):
        return False
    if len(slots) > 1 and sheet.looked_at.has_text(text):
        return True
    fits = sheet.converts(row, column, slot)
    if len(slots) == 1:
        # A lone word that does not fit is a faulty value, and is refused as one.
        if fits or " " not in text:
            return False
    elif fits and not is_at_foot:
        message = f"this row has only its {slot.name}, and was kept with the rest missing"
        sheet.warn(message, "if it is a heading, list it under `skip`", row)
        return False
    sheet.gathering.warnings.append(Problem("this row was taken for a note, and left out", sheet.place(row)))
    return True
