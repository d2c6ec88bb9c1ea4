"""The input sheets."""

from __future__ import annotations

from annexure.engine.live.live_run import LiveRun
from annexure.inputs.case import Case
from annexure.reports.blank_case import sheet_names
from annexure.reports.excel.figure_pages import as_labelled
from annexure.reports.excel.pages import CHECK, Band, Page, Shown
from annexure.reports.excel.row_checks import RowChecks, copy_of
from annexure.reports.file_names import FileNames
from annexure.rulebook.model import Input, Slot
from annexure.values.collections import Key, Value

_MOST_SHARING_A_SHEET = 100
_LEGEND = (
    "Yellow cells are live: change one and the results follow. Grey cells in italics were fixed at export: change one "
    "and the verdict says to export again. So it does if a name, key or unit is changed, or a cell is moved, added "
    "or sorted."
)
_COLUMNS = [
    ("Input", 32.0),
    ("Value", 17),
    ("Unit", 11),
    (CHECK, 13),
    ("At export", 17),
    ("Fixed because", 30),
    ("Source", 72),
]


def input_pages(case: Case, run: LiveRun, checks: RowChecks, reserved: tuple[str, ...]) -> list[Page]:
    shared = Page("Inputs", "Inputs", _LEGEND, _COLUMNS, for_typing=True)
    pages, names = [shared], sheet_names(list(case.rulebook.inputs), reserved)
    named = FileNames(case)
    for name, entry in case.rulebook.inputs.items():
        values = dict(case.inputs[name].values) if name in case.inputs else {}
        values |= {key: value for (owner, key), value in run.defaults.items() if owner == name}
        if not values:
            continue
        about = f"{entry.head} : {'table' if entry.columns else entry.type_text}. {entry.caption}".strip()
        about += " Illustrative, not published." if name in case.illustrative else ""
        if entry.columns:
            pages.append(page := Page(names[name], name, f"{about}\n{_LEGEND}", [], for_typing=True))
            _table(page, case, run, checks, entry, named)
            continue
        if len(values) > _MOST_SHARING_A_SHEET:
            pages.append(page := Page(names[name], name, f"{about}\n{_LEGEND}", _COLUMNS, for_typing=True))
        else:
            (page := shared).rows.append(Band(about))
        for key in sorted(values):
            page.rows.append(_single(page, case, run, checks, (entry, key), values[key], named))
    return [page for page in pages if page.rows]


def _entered(run: LiveRun, name: str, key: Key, slot: Slot, value: Value) -> tuple[Shown, str]:
    """The cell, and the reason that it is fixed, if it is."""
    leaf = run.entry((name, key), slot, value)
    if leaf is None:
        return Shown(as_labelled(value, slot.type), slot.type.unit, "fixed"), "years, dates and text are not live"
    reason = run.graph.pinned.get(leaf, "")
    return Shown(leaf, slot.type.unit, "fixed" if reason else "input", True), reason


def _single(
    page: Page, case: Case, run: LiveRun, checks: RowChecks, at: tuple[Input, Key], value: Value, named: FileNames
) -> list[object]:
    entry, key = at
    name, (cell, reason) = run.name_of((entry.name, key)), _entered(run, entry.name, key, entry.value, value)
    is_default = (entry.name, key) in run.defaults
    unit = case.rulebook.unit_shown(entry, entry.value, key).label
    return [
        name,
        cell,
        unit,
        checks.of_next_row(page, name, [(entry.value, cell)], (2, unit)),
        copy_of(run, cell),
        reason,
        "the rulebook's default" if is_default else named(str(case.inputs[entry.name].cells[key].place)),
    ]


def _table(page: Page, case: Case, run: LiveRun, checks: RowChecks, entry: Input, named: FileNames) -> None:
    given, count = case.inputs[entry.name], len(entry.columns)
    for row in given.rows:
        cells = [
            _entered(run, entry.name, (row.number, slot.name), slot, row.fields.get(slot.name, slot.default))[0]
            for slot in entry.columns
        ]
        first = next((given.cells[row.number, name] for name in row.fields if (row.number, name) in given.cells), None)
        copies = [copy_of(run, cell) for cell in cells]
        # A heading cannot give a unit that differs from row to row.
        about = [
            f"{slot.name} is in {case.rulebook.unit_shown(entry, slot, entry.key_of(row)).label}"
            for slot in entry.columns
            if slot.type.unit.varies
        ]
        source = "; ".join([*about, named(str(first.place))] if first else about)
        units = (count + 2, source) if about else None
        check = checks.of_next_row(page, str(row.number), list(zip(entry.columns, cells, strict=True)), units)
        page.rows.append([str(row.number), *cells, check, source, *copies])
    own = [
        (
            f"{slot.name} ({slot.type.unit.label})" if slot.type.unit.powers else slot.name,
            22.0 if slot.type.kind == "text" else 14.0,
        )
        for slot in entry.columns
    ]
    page.printed_columns = count + 3
    page.columns = [
        ("Row", 7),
        *own,
        (CHECK, 13),
        ("Source", 62),
        *((f"{name} at export", width) for name, width in own),
    ]
