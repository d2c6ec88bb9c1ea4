"""Columns that nothing reads, which may say which rows are meant to count, or how."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from annexure.errors import column_letters
from annexure.inputs.cells.cell import Cell
from annexure.inputs.sheets.sheet import Sheet, heading
from annexure.inputs.wording.lexicon import PERIOD_ADJECTIVES, PERIODS
from annexure.values.labels import fold

_YES = ("yes", "y", "true", "include", "included", "in")
_NO = ("no", "n", "false", "exclude", "excluded", "out")
_DOES_NOT_COUNT = re.compile(
    r"cancell?ed|withdrawn|rejected|declined|disallowed|not (?:approved|allowed|eligible)|ineligible|void(?:ed)?"
    r"|reversed|deleted|superseded|duplicate|deferred"
)
_CREDITS, _DEBITS = {"cr", "credit"}, {"dr", "debit"}
_MOST_ANSWERS = 12


def warn_of_unread_columns(
    sheet: Sheet, name: str, header: int | None, rows: Sequence[int], taken: Iterable[int]
) -> None:
    """`taken` are the columns that were read."""
    if header is None:
        return
    heeded = {*taken, *(sheet.selection.columns if sheet.selection else ())}
    inputs = set(map(heading, sheet.gathering.rulebook.inputs))
    for column, title in enumerate(sheet.rows[header]):
        if column in heeded or not isinstance(title, str) or heading(title) in inputs:
            continue
        if doubt := _doubt(_answers(sheet, rows, column), f"column {column_letters(column + 1)}"):
            what, consequence, remedy = doubt
            sheet.warn(
                f"nothing reads {what} under `{title[:40]}`, so {consequence} in `{name}`", remedy, header, column
            )


def _doubt(answers: set[str], column: str) -> tuple[str, str, str] | None:
    """What the column says, what comes of passing it over, and the remedy."""

    def keeping(kept: Iterable[str]) -> str:
        answer = min(kept, default="yes")
        where = f'`where = {{ "{column}" = "{answer}" }}`'
        return f"to keep some rows, add the like of {where}; to keep all, list each answer"

    is_mixed = len({answer in _YES for answer in answers}) > 1 or (len(answers) > 1 and "" in answers)
    if is_mixed and answers <= {"", *_YES, *_NO}:
        return "the Yes or No", "every row counts", keeping(answers.intersection(_YES))
    if dropped := sorted(filter(_DOES_NOT_COUNT.fullmatch, answers)):
        return f"`{dropped[0]}`", "every row counts", keeping(answers - {"", *dropped})
    if answers & _CREDITS and answers & _DEBITS:
        return "the debits and credits", "all have one sign", "give the credits as negative figures"
    periods = {PERIOD_ADJECTIVES.get(each) or PERIODS.get(each.removeprefix("per ")) for each in answers} - {None}
    if len(periods) > 1:
        return (
            "the periods",
            "all are taken to be for one period",
            "put the figures on one period, or declare the column",
        )
    return None


def _answers(sheet: Sheet, rows: Sequence[int], column: int) -> set[str]:
    """The different answers, with "" for a blank. There are none if they are too many to be answers."""
    answers = set[str]()
    for row in rows:
        value = sheet.grid.at(row, column)
        answers.add("" if sheet.is_blank(value) else fold(Cell(value).written))
        if len(answers) > _MOST_ANSWERS:
            return set()
    return answers
