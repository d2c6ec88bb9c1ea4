"""Reads scenarios from a sheet or a Parquet file: a column for each input, and a row for each scenario."""

from __future__ import annotations

import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from annexure import files, limits
from annexure.errors import AnnexureError, Problem, missing_extra
from annexure.inputs.scenarios.columns import Scenarios
from annexure.inputs.scenarios.headers import Extras
from annexure.rulebook.model import Rulebook

# Below this, loading Arrow takes longer than it saves.
_LARGE_BYTES = 200_000
_NO_EXTRAS = Extras()
_OPTION = re.compile(r"(?:^|; if [^;]*|,? or )add `[^;]* beside the file's path.*")


def read_scenarios(rulebook: Rulebook, path: Path, extras: Extras = _NO_EXTRAS) -> Scenarios:
    try:
        return _read(rulebook, path, extras)
    except AnnexureError as error:
        raise AnnexureError(*map(_without_options, error.problems)) from None


def _without_options(problem: Problem) -> Problem:
    """The readers advise options of a case's file, which a file of scenarios cannot be given."""
    if not problem.remedy:
        return problem
    return replace(problem, remedy=_OPTION.sub("", problem.remedy) or "put the unit in the column's header")


def _read(rulebook: Rulebook, path: Path, extras: Extras) -> Scenarios:
    """Each reader is imported only when it is needed."""
    if path.suffix.lower() in (".parquet", ".pq"):
        try:
            from annexure.inputs.scenarios.parquet import read_parquet
        except ImportError:
            raise missing_extra("Parquet", "parquet") from None
        return read_parquet(rulebook, path, extras)
    content, name = files.read_bytes(path, limits.DATA_FILE_BYTES), files.shown(path)
    if len(content) > _LARGE_BYTES and find_spec("pyarrow"):
        from annexure.inputs.scenarios.columnar_csv import read_columnar

        if scenarios := read_columnar(rulebook, content, name, extras):
            return scenarios
    return read_cell_by_cell(rulebook, content, name, extras)


def read_cell_by_cell(rulebook: Rulebook, content: bytes, name: str, extras: Extras) -> Scenarios:
    from annexure.inputs.formats.books import Book
    from annexure.inputs.scenarios.sheet_reading import SheetReading

    book = Book(content, name)
    reading = SheetReading(
        rulebook, (book.grid(title) for title, is_shown in book.sheets.items() if is_shown), name, extras
    )
    roles = reading.roles
    batch = roles.batch(
        list(map(reading.column, roles.figures)), {text: reading.texts(at) for at, text in roles.carried.items()}
    )
    return Scenarios(
        list(roles.inputs.values()), len(reading.rows), [batch], (files.Source.of(name, content),), reading.warnings()
    )
