"""Streams a sweep's rows to CSV or Parquet. The file appears only once it is whole."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from annexure import files
from annexure.analysis.figures import Figure
from annexure.analysis.sweeping.groups import change_between
from annexure.analysis.sweeping.outcomes import Outcomes
from annexure.analysis.sweeping.summary import SweepSummary
from annexure.analysis.sweeping.sweep import Sweep
from annexure.errors import AnnexureError, Place, Problem, missing_extra
from annexure.inputs.scenarios.columns import Batch, Column, SweptInput
from annexure.inputs.scenarios.headers import is_header_of
from annexure.rulebook.types import FLAG, is_whole
from annexure.values.display import decimal_text

_ROWS_AT_A_TIME = 1 << 15

Columns = list[tuple[str, Any]]


def _header(varied: SweptInput) -> str:
    """Figures are in base units. Where the input is declared in a multiple, the header says so."""
    unit = varied.slot.type.unit
    return f"{varied.label} ({unit.base})" if unit.scale != 1 and not unit.is_rate else varied.label


def units_in_rows(summary: SweepSummary) -> Iterator[str]:
    """Programs find a figure's column by its name alone, so a change of unit cannot go in its header."""
    for spread in summary.spreads:
        if spread.unit.scale != 1 and not spread.unit.is_rate:
            yield f"In that file, `{spread.expression}` is in {spread.unit.base} and not in {spread.unit}."


def _labelled(labels: list[Any], positions: Any) -> Any:
    return np.array([*labels, None], dtype=object)[np.where(np.isnan(positions), len(labels), positions).astype(int)]


def _input_values(varied: SweptInput, column: Column, as_text: bool) -> Any:
    if not varied.is_number:
        return _labelled([Figure(label).written for label in column.labels], column.values)
    if not as_text or not (column.exact or is_whole(varied.slot.type)):
        return column.values
    texts = np.array(
        [
            None if each != each else f"{each:.17g}" if each.is_integer() else repr(each)
            for each in column.values.tolist()
        ],
        dtype=object,
    )
    for row, value in column.exact.items():
        texts[row] = _Number(decimal_text(value))
    return np.array([each if each is None else _Number(each) for each in texts], dtype=object)


class _Number(str):
    """Digits, which need no guard against being taken for a formula."""


def _without_noise(values: Any, sizes: Any) -> Any:
    """To 14 digits of `sizes`, so that a bill of 398.28 is not written as 398.28000000000003."""
    with np.errstate(all="ignore"):
        places = 13 - np.floor(np.log10(sizes))
        # Only so far is a power of ten exact.
        return np.where((places >= 0) & (places <= 22), np.rint(values * 10**places) / 10**places, values)


def _carried(batch: Batch, weight: str | None) -> Columns:
    """A weight goes as the number that was read, since its text may have been written with a decimal comma."""
    return [
        (name, batch.weights if weight and is_header_of(name, weight) else np.array(texts, dtype=object))
        for name, texts in batch.names.items()
    ]


def _columns(sweep: Sweep, batch: Batch, outcomes: Outcomes, before: dict[str, Any], as_text: bool) -> Columns:
    def shown(values: Any, sizes: Any) -> Any:
        return _without_noise(values, sizes) if as_text else values

    columns = [
        (_header(each), _input_values(each, column, as_text))
        for each, column in zip(sweep.varied, batch.columns, strict=True)
    ]
    for formula in sweep.formulas:
        values = outcomes[formula.text]
        if formula.text not in dict(columns):
            is_flag = formula.signature.result == FLAG
            columns.append(
                (formula.text, _labelled(["false", "true"], values) if is_flag else shown(values, abs(values)))
            )
        if formula.text in before:
            old = before[formula.text]
            change = shown(change_between(old, values), np.maximum(abs(old), abs(values)))
            columns += [(f"{formula.text} before", shown(old, abs(old))), (f"{formula.text} change", change)]
    return [*columns, ("verdict", outcomes["verdict"]), ("reason", outcomes["reason"])]


def _csv_cells(values: Any) -> list[Any]:
    if values.dtype != object:
        return [None if each != each else each for each in values.tolist()]
    # A spreadsheet would run text that starts like a formula.
    return [f"'{text}" if type(text) is str and text[:1] in tuple("=+-@\t\r") else text for text in values.tolist()]


@contextmanager
def _csv_writer(path: Path) -> Iterator[Callable[[Columns], None]]:
    with path.open("w", encoding="utf-8", newline="") as file:
        rows = csv.writer(file, lineterminator="\n")

        def write(columns: Columns) -> None:
            if not file.tell():
                # Without the byte-order mark, Excel takes the file for Windows-1252.
                file.write("\ufeff")
                rows.writerow(name for name, _ in columns)
            for first in range(0, len(columns[0][1]), _ROWS_AT_A_TIME):
                rows.writerows(
                    zip(*(_csv_cells(values[first : first + _ROWS_AT_A_TIME]) for _, values in columns), strict=True)
                )

        yield write


@contextmanager
def _parquet_writer(path: Path) -> Iterator[Callable[[Columns], None]]:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise missing_extra("Parquet", "parquet") from None
    writers: list[Any] = []

    def write(columns: Columns) -> None:
        arrays = [
            pyarrow.array(values, pyarrow.string() if values.dtype == object else None, from_pandas=True)
            for _, values in columns
        ]
        table = pyarrow.table(arrays, [name for name, _ in columns])
        if not writers:
            texts = [name for name, values in columns if values.dtype == object]
            writers.append(pyarrow.parquet.ParquetWriter(path, table.schema, use_dictionary=texts))
        writers[0].write_table(table)

    try:
        yield write
    finally:
        for writer in writers:
            writer.close()


@contextmanager
def row_writer(
    sweep: Sweep, output: str | None, weight: str | None
) -> Iterator[Callable[[Batch, Outcomes, dict[str, Any]], None]]:
    if output is None:
        yield lambda batch, outcomes, before: None
        return
    suffix = Path(output).suffix.lower()
    if suffix not in (".csv", ".parquet"):
        raise AnnexureError(
            Problem(f"cannot tell which format to write {output} in", Place(output), "end its name in .csv or .parquet")
        )
    with (
        files.replacing(Path(output)) as scratch,
        (_csv_writer if suffix == ".csv" else _parquet_writer)(scratch) as write,
    ):
        yield lambda batch, outcomes, before: write(
            [*_carried(batch, weight), *_columns(sweep, batch, outcomes, before, suffix == ".csv")]
        )
