"""The input sheets. Each row checks that its values are allowed, and that none of those fixed at export has changed."""

from __future__ import annotations

from annexure.engine.live.live_graph import is_number
from annexure.engine.live.live_run import LiveRun
from annexure.inputs.case import Case
from annexure.reports.blank_case import sheet_names
from annexure.reports.excel.cell_numbers import is_percentage, scale_of
from annexure.reports.excel.figure_pages import as_labelled
from annexure.reports.excel.formula_text import Text, Working, binary, constant, reference, to_the_last_digit
from annexure.reports.excel.pages import CHECK, INVALID, OK, STALE, Band, Page, Shown, Written
from annexure.reports.excel.sheet_xml import column_name
from annexure.reports.file_names import FileNames
from annexure.rulebook.model import Input, Slot
from annexure.values.collections import Items, Key, Value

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


def exported_page() -> Page:
    about = "The name, fixed values and unit of each row of inputs, and each sheet's headings, to check them against."
    return Page("As exported", "The inputs as exported", about, [("Input", 40), ("Fixed value", 20)])


def _keep(exported: Page, copies: list[object]) -> None:
    exported.rows.append(copies)
    exported.columns += exported.columns[-1:] * (len(copies) - len(exported.columns))


def headings_check(page: Page, exported: Page) -> Written:
    """A table's headings say which column is which, and in what unit, but no formula reads them."""
    count, row = len(page.columns), exported.next_row
    _keep(exported, [heading for heading, _ in page.columns])
    now, then = (
        f"{each.prefix}A{at}:{column_name(count - 1)}{at}" for each, at in ((page, page.first_row - 1), (exported, row))
    )
    return Written(f'IFERROR(IF(SUMPRODUCT(--EXACT({now},{then}))={count},"{OK}","{STALE}"),"{STALE}")', OK)


def input_pages(case: Case, run: LiveRun, working: Working, exported: Page, reserved: tuple[str, ...]) -> list[Page]:
    shared = Page("Inputs", "Inputs", _LEGEND, _COLUMNS, for_typing=True)
    pages, names = [shared], sheet_names(list(case.rulebook.inputs), reserved)
    checks, named = _Checks(run, working, exported), FileNames(case)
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


def _copy(run: LiveRun, cell: Shown) -> Shown:
    return Shown(run.graph.value(cell.value), cell.unit, "copy")


def _single(
    page: Page, case: Case, run: LiveRun, checks: _Checks, at: tuple[Input, Key], value: Value, named: FileNames
) -> list[object]:
    entry, key = at
    name, (cell, reason) = run.name_of((entry.name, key)), _entered(run, entry.name, key, entry.value, value)
    is_default = (entry.name, key) in run.defaults
    unit = case.rulebook.unit_shown(entry, entry.value, key).label
    return [
        name,
        cell,
        unit,
        checks.of_next_row(page, name, [(entry.value, cell)], unit),
        _copy(run, cell),
        reason,
        "the rulebook's default" if is_default else named(str(case.inputs[entry.name].cells[key].place)),
    ]


def _table(page: Page, case: Case, run: LiveRun, checks: _Checks, entry: Input, named: FileNames) -> None:
    given, count = case.inputs[entry.name], len(entry.columns)
    for row in given.rows:
        cells = [
            _entered(run, entry.name, (row.number, slot.name), slot, row.fields.get(slot.name, slot.default))[0]
            for slot in entry.columns
        ]
        check = checks.of_next_row(page, str(row.number), list(zip(entry.columns, cells, strict=True)))
        first = next((given.cells[row.number, name] for name in row.fields if (row.number, name) in given.cells), None)
        copies = [_copy(run, cell) for cell in cells]
        # A heading cannot give a unit that differs from row to row.
        about = [
            f"{slot.name} is in {case.rulebook.unit_shown(entry, slot, entry.key_of(row)).label}"
            for slot in entry.columns
            if slot.type.unit.varies
        ]
        about += [named(str(first.place))] if first else []
        page.rows.append([str(row.number), *cells, check, "; ".join(about), *copies])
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


def _same(cell: Text, copy: Text) -> Text:
    return Text(f"AND(EXACT({cell.text},{copy.text}),{cell.text}={copy.text})")


def _all(working: Working, tests: list[Text]) -> str:
    return f"AND({working.arguments(tests, [True] * len(tests))})" if tests[1:] else tests[0].text


def _allowed(working: Working, slot: Slot, cell: Text) -> Text:
    tests = [_bound(working, slot, cell, *bound) for bound in slot.bounds]
    if slot.type.kind == "flag":
        tests.insert(0, Text(f"OR({cell.text}=TRUE,{cell.text}=FALSE)"))
        return Text(f"IF(ISBLANK({cell.text}),FALSE,{_all(working, tests)})")
    if slot.type.kind == "integer":
        tests.append(to_the_last_digit("=", cell, Text(f"INT({cell.text})"), False))
    if slot.type.labels and slot.type.set_name:
        tests.append(_bound(working, slot, cell, "in", Items(slot.type.labels)))
    if slot.type.unit.is_rate and not is_percentage(slot.type.unit):
        # Typed into a cell of basis points, 1.05% would show as that but count as 0.0105 bp.
        tests.append(Text(f'IFERROR(LEFT(CELL("format",{cell.text}),1)<>"P",TRUE)'))
    is_numeric = f"ISNUMBER({cell.text})"
    return Text(f"IF({is_numeric},{_all(working, tests)},FALSE)" if tests else is_numeric)


def _bound(working: Working, slot: Slot, cell: Text, operator: str, limit: Value) -> Text:
    def in_its_unit(value: Value) -> Value:
        return value * (1 / scale_of(slot.type.unit)) if is_number(value) else value

    if type(limit) is bool:
        return binary(operator, cell, constant(limit))
    if not isinstance(limit, Items):
        return to_the_last_digit(operator, cell, constant(in_its_unit(limit)), is_percentage(slot.type.unit))
    if not limit:
        return constant(operator != "in")
    members = [*map(in_its_unit, limit)]
    listed = Text(working.arguments([*map(constant, members)], members, as_range=True))
    matches = to_the_last_digit("=", listed, cell, is_percentage(slot.type.unit))
    return binary(">" if operator == "in" else "=", Text(f"SUMPRODUCT(--({matches.text}))"), Text("0"))


class _Checks:
    """The copies that a row is checked against are on another sheet, where Replace All does not reach them."""

    def __init__(self, run: LiveRun, working: Working, exported: Page) -> None:
        self._run, self._working, self._exported = run, working, exported

    def of_next_row(self, page: Page, name: str, cells: list[tuple[Slot, Shown]], unit: str | None = None) -> Written:
        """Formulas follow a cell that is dragged away, and do not follow one that is sorted. Either is a change.

        `unit` is what the row says after its cells. To retype it would convert nothing.
        """
        row, exported = page.next_row, self._exported
        copies: list[object] = [name]
        allowed: list[Text] = []
        same = [Text(f"EXACT({reference(page, 0, row).text},{reference(exported, 0, exported.next_row).text})")]
        placed: list[Text] = []
        for column, (slot, cell) in enumerate(cells, 1):
            here = reference(page, column, row)
            placed += [Text(f"ROW({here.text})={row}"), Text(f"COLUMN({here.text})={column + 1}")]
            if cell.style == "input":
                allowed.append(_allowed(self._working, slot, here))
            else:
                same.append(_same(here, reference(exported, len(copies), exported.next_row)))
                copies.append(_copy(self._run, cell))
        if unit is not None:
            here, copy = reference(page, len(cells) + 1, row), reference(exported, len(copies), exported.next_row)
            same.append(Text(f"EXACT({here.text},{copy.text})"))
            copies.append(unit)
        _keep(exported, copies)
        formula = f'IF({_all(self._working, same)},"{OK}","{STALE}")'
        formula = f'IF({_all(self._working, allowed)},{formula},"{INVALID}")' if allowed else formula
        is_in_place = f"AND(ROW()={row},{self._working.arguments(placed, [True] * len(placed))})"
        return Written(f'IFERROR(IF({is_in_place},{formula},"{STALE}"),"{INVALID}")', OK)
