"""The input sheets. Each row checks that its values are allowed, and that none of those fixed at export has changed."""

from __future__ import annotations

from annexure.engine.live.live_graph import is_number
from annexure.engine.live.live_run import LiveRun
from annexure.inputs.case import Case
from annexure.reports.blank_case import sheet_names
from annexure.reports.excel.cell_numbers import is_percentage, scale_of
from annexure.reports.excel.formula_text import Text, Working, binary, constant, reference, to_the_last_digit
from annexure.reports.excel.pages import CHECK, INVALID, OK, STALE, Band, Page, Shown, Written
from annexure.rulebook.model import Input, Slot
from annexure.values.collections import Items, Key, Value

_MOST_SHARING_A_SHEET = 100
_LEGEND = (
    "Yellow cells are live: change one and the results follow. Grey cells in italics were fixed at export: change one "
    "and the verdict says to export again. Names and keys are only labels, and rows cannot be added or sorted."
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


def input_pages(case: Case, run: LiveRun, working: Working, reserved: tuple[str, ...]) -> list[Page]:
    shared = Page("Inputs", "Inputs", _LEGEND, _COLUMNS)
    pages, names = [shared], sheet_names(list(case.rulebook.inputs), reserved)
    for name, entry in case.rulebook.inputs.items():
        values = dict(case.inputs[name].values) if name in case.inputs else {}
        values |= {key: value for (owner, key), value in run.defaults.items() if owner == name}
        if not values:
            continue
        about = f"{entry.head} : {'table' if entry.columns else entry.type_text}. {entry.description}".strip()
        about += " Illustrative, not published." if name in case.illustrative else ""
        if entry.columns:
            pages.append(_table(Page(names[name], name, f"{about}\n{_LEGEND}", []), case, run, working, entry))
            continue
        if len(values) > _MOST_SHARING_A_SHEET:
            pages.append(page := Page(names[name], name, f"{about}\n{_LEGEND}", _COLUMNS))
        else:
            (page := shared).rows.append(Band(about))
        for key in sorted(values):
            page.rows.append(_single(page, case, run, working, (entry, key), values[key]))
    return [page for page in pages if page.rows]


def _entered(run: LiveRun, name: str, key: Key, slot: Slot, value: Value) -> tuple[Shown, str]:
    """The cell, and the reason that it is fixed, if it is."""
    leaf = run.entry((name, key), slot, value)
    if leaf is None:
        return Shown(value, slot.type.unit, "fixed"), "years, dates and text are not live"
    reason = run.graph.pinned.get(leaf, "")
    return Shown(leaf, slot.type.unit, "fixed" if reason else "input", True), reason


def _single(
    page: Page, case: Case, run: LiveRun, working: Working, at: tuple[Input, Key], value: Value
) -> list[object]:
    entry, key = at
    here, copy = (reference(page, column, page.next_row) for column in (1, 4))
    cell, reason = _entered(run, entry.name, key, entry.value, value)
    is_default = (entry.name, key) in run.defaults
    return [
        entry.entry_name(key),
        cell,
        case.rulebook.unit_shown(entry, entry.value, key).label,
        _check(page, working, [], [_same(here, copy)])
        if reason
        else _check(page, working, [_allowed(working, entry.value, here)], []),
        Shown(value, cell.unit, "copy"),
        reason,
        "the rulebook's default" if is_default else str(case.inputs[entry.name].cells[key].place),
    ]


def _table(page: Page, case: Case, run: LiveRun, working: Working, entry: Input) -> Page:
    given, count = case.inputs[entry.name], len(entry.columns)
    for row in given.rows:
        values = [row.fields.get(slot.name, slot.default) for slot in entry.columns]
        cells, allowed, same = [], [], []
        for at, (slot, value) in enumerate(zip(entry.columns, values, strict=True)):
            cell, reason = _entered(run, entry.name, (row.number, slot.name), slot, value)
            here, copy = (reference(page, column, page.next_row) for column in (at + 1, at + count + 3))
            cells.append(cell)
            if reason:
                same.append(_same(here, copy))
            else:
                allowed.append(_allowed(working, slot, here))
        first = next((given.cells[row.number, name] for name in row.fields if (row.number, name) in given.cells), None)
        copies = [Shown(value, slot.type.unit, "copy") for slot, value in zip(entry.columns, values, strict=True)]
        # A heading cannot give a unit that differs from row to row.
        about = [
            f"{slot.name} is in {case.rulebook.unit_shown(entry, slot, entry.key_of(row)).label}"
            for slot in entry.columns
            if slot.type.unit.varies
        ]
        about += [str(first.place)] if first else []
        page.rows.append([str(row.number), *cells, _check(page, working, allowed, same), "; ".join(about), *copies])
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
    return page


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


def _check(page: Page, working: Working, allowed: list[Text], same: list[Text]) -> Written:
    """Of the next row. Formulas know a row by its place, so one that is sorted would be taken for another."""
    formula = f'"{OK}"'
    for tests, otherwise in ((same, STALE), (allowed, INVALID)):
        if tests:
            formula = f'IF({_all(working, tests)},{formula},"{otherwise}")'
    return Written(f'IF(ROW()={page.next_row},IFERROR({formula},"{INVALID}"),"{STALE}")', OK)
