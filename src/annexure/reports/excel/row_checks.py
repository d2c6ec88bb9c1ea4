"""The checks on a sheet for typing: that each value is allowed, and that nothing fixed at export has changed."""

from __future__ import annotations

from collections.abc import Sequence

from annexure.engine.live.live_graph import is_number
from annexure.engine.live.live_run import LiveRun
from annexure.reports.excel.cell_numbers import is_percentage, scale_of
from annexure.reports.excel.formula_text import Text, Working, binary, constant, reference, to_the_last_digit
from annexure.reports.excel.pages import INVALID, OK, STALE, Page, Shown, Written
from annexure.reports.excel.sheet_xml import column_name
from annexure.rulebook.model import Slot
from annexure.values.collections import Items, Value
from annexure.values.units import Unit


def exported_page() -> Page:
    about = "The names, fixed values, percentages, units and headings of the sheets for typing, to check them against."
    return Page("As exported", "The inputs as exported", about, [("Input", 40), ("At export", 20)])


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


def copy_of(run: LiveRun, cell: Shown) -> Shown:
    return Shown(run.graph.value(cell.value), cell.unit, "copy")


def _same(cell: Text, copy: Text) -> Text:
    return Text(f"AND(EXACT({cell.text},{copy.text}),{cell.text}={copy.text})")


def _all(working: Working, tests: list[Text]) -> str:
    return f"AND({working.arguments(tests, [True] * len(tests))})" if tests[1:] else tests[0].text


def _format_of(cell: Text) -> str:
    """P for a percentage, and D for a date or a time. Excel for the web does not support it."""
    return f'LEFT(CELL("format",{cell.text}),1)'


def _keeps_its_sign(cell: Text, copy: Text) -> Text:
    """Pasted with a plain format, 2.5 would stand beside the unit % but count as 250%.

    `copy` has the cell's format at export, which not every spreadsheet may know for a percentage.
    """
    return Text(f'IFERROR(IF({_format_of(copy)}="P",{_format_of(cell)}="P",TRUE),TRUE)')


def _shows_its_number(cell: Text, unit: Unit) -> Text:
    """Typed as 1/2, a half becomes a date and counts as about 46,000. In basis points, 1.05% counts as 0.0105 bp."""
    test = f'{_format_of(cell)}<>"D"'
    if not is_percentage(unit) and (unit.is_rate or unit.scale != 1):
        test = f'AND({test},{_format_of(cell)}<>"P")'
    return Text(f"IFERROR({test},TRUE)")


def _allowed(working: Working, slot: Slot, cell: Text) -> Text:
    tests = [_bound(working, slot, cell, *bound) for bound in slot.bounds]
    if slot.type.kind == "flag":
        tests.insert(0, Text(f"OR({cell.text}=TRUE,{cell.text}=FALSE)"))
        return Text(f"IF(ISBLANK({cell.text}),FALSE,{_all(working, tests)})")
    if slot.type.kind == "integer":
        tests.append(to_the_last_digit("=", cell, Text(f"INT({cell.text})"), False))
    if slot.type.labels and slot.type.set_name:
        tests.append(_bound(working, slot, cell, "in", Items(slot.type.labels)))
    tests.append(_shows_its_number(cell, slot.type.unit))
    return Text(f"IF(ISNUMBER({cell.text}),{_all(working, tests)},FALSE)")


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


class RowChecks:
    """The copies that a row is checked against are on another sheet, where Replace All does not reach them."""

    def __init__(self, run: LiveRun, working: Working, exported: Page) -> None:
        self._run, self._working, self._exported = run, working, exported

    def of_next_row(
        self, page: Page, name: str, cells: Sequence[tuple[Slot | None, Shown]], unit: tuple[int, str] | None = None
    ) -> Written:
        """Formulas follow a cell that is dragged away, and do not follow one that is sorted. Either is a change.

        A root has no slot. `unit` is the column and the words that give the row's units. To retype them would convert
        nothing.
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
                allowed.append(_allowed(self._working, slot, here) if slot else Text(f"ISNUMBER({here.text})"))
                if is_percentage(cell.unit):
                    allowed.append(_keeps_its_sign(here, reference(exported, len(copies), exported.next_row)))
                    copies.append(copy_of(self._run, cell))
            else:
                same.append(_same(here, reference(exported, len(copies), exported.next_row)))
                copies.append(copy_of(self._run, cell))
        if unit is not None:
            here, copy = reference(page, unit[0], row), reference(exported, len(copies), exported.next_row)
            same.append(Text(f"EXACT({here.text},{copy.text})"))
            copies.append(unit[1])
        _keep(exported, copies)
        formula = f'IF({_all(self._working, same)},"{OK}","{STALE}")'
        formula = f'IF({_all(self._working, allowed)},{formula},"{INVALID}")' if allowed else formula
        is_in_place = f"AND(ROW()={row},{self._working.arguments(placed, [True] * len(placed))})"
        return Written(f'IFERROR(IF({is_in_place},{formula},"{STALE}"),"{INVALID}")', OK)
