"""Columns of Yes and No that nothing reads. They may say which rows are meant to count."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from annexure.errors import column_letters
from annexure.inputs.cells.cell import Cell
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.values.labels import fold

_YES = ("yes", "y", "true", "include", "included", "in")
_NO = ("no", "n", "false", "exclude", "excluded", "out")


def warn_of_flags(sheet: Sheet, name: str, header: int | None, rows: Sequence[int], taken: Iterable[int]) -> None:
    """`taken` are the columns that were read."""
    if header is None:
        return
    heeded = {*taken, *(sheet.selection.columns if sheet.selection else ())}
    inputs = set(map(heading, sheet.gathering.rulebook.inputs))
    for column, title in enumerate(sheet.rows[header]):
        if column in heeded or not isinstance(title, str) or heading(title) in inputs:
            continue
        answers = _answers(sheet, rows, column)
        if len({answer in _YES for answer in answers}) > 1 or (len(answers) > 1 and "" in answers):
            yes = next((answer for answer in answers if answer in _YES), "yes")
            message = f"nothing reads the Yes or No under `{title[:40]}`, so every row counts in `{name}`"
            where = f'`where = {{ "column {column_letters(column + 1)}" = "{yes}" }}`'
            sheet.warn(message, f"to keep some rows, add the like of {where}; to keep all, list both", header, column)


def _answers(sheet: Sheet, rows: Sequence[int], column: int) -> list[str]:
    """The different answers, with "" for a blank. There are none if the column holds anything else."""
    answers: dict[str, None] = {}
    for row in rows:
        value = sheet.grid.at(row, column)
        answer = "" if sheet.is_blank(value) else fold(Cell(value).written)
        if answer not in ("", *_YES, *_NO):
            return []
        answers[answer] = None
    return list(answers)
