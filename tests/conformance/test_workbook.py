"""Recalculated by LibreOffice, a workbook shows the exact engine's figure or withholds its verdict.

Starting LibreOffice is slow, so the rows share two workbooks, with a copy of the formula and its own two inputs for
each point. In one, every copy is exported at its row's first point and then edited. In the other it is exported at
its own point. A copy counts as withheld if one of the workbook's checks objects to that copy.
"""

import re
from typing import NamedTuple

import openpyxl
import pytest
import support
import workbooks as sheets
from conformance.harness import agrees, assert_declines, each_row, exact, shown, with_inputs
from conformance.rows import FIXED_INPUTS, FIXED_RULES, ROWS

import annexure

COPY = re.compile(r"\b[abf](_\d+_\d+)\b")


class Recalculated(NamedTuple):
    figures: dict
    withheld: set


def copies(*rows):
    """Each copy's suffix, row and point."""
    return [(f"_{ROWS.index(row)}_{n}", row, point) for row in rows for n, point in enumerate(row.points)]


def export(rows, path, is_edited):
    lines, inputs = [FIXED_RULES, "require r: 1 < 2"], dict(FIXED_INPUTS)
    for suffix, row, point in copies(*rows):
        a, b = f"a{suffix}", f"b{suffix}"
        lines.append(f"input {a} : number input {b} : number let f{suffix} = {with_inputs(row.text, a=a, b=b)}")
        inputs[a], inputs[b] = row.points[0] if is_edited else point
    annexure.export(annexure.make_case(annexure.parse_rulebook("\n".join(lines)), inputs), path)


def export_what_can_be(path, is_edited):
    """Returns the error of each row that cannot be exported, so that it fails alone."""
    errors = {}
    try:
        export(ROWS, path, is_edited)
    except Exception:
        for row in ROWS:
            try:
                export([row], path, is_edited)
            except Exception as error:
                errors[row] = error
        export([row for row in ROWS if row not in errors], path, is_edited)
    return errors


def move_to_points(path):
    """openpyxl also drops the stored results, so that LibreOffice has only the formulas."""
    values = {n + suffix: float(v) for suffix, _, point in copies(*ROWS) for n, v in zip("ab", point, strict=True)}
    book = openpyxl.load_workbook(path)
    for name, cell, *_ in book["Inputs"].rows:
        if name.value in values:
            cell.value = values[name.value]
    book.save(path)


def read(path):
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    checks = [line for sheet in ("Inputs", "Fixed") for line in book[sheet].values if "export again" in line]
    withheld = {suffix for line in checks for suffix in COPY.findall(str(line))}
    assert book["Verdict"]["A2"].value == ("EXPORT AGAIN" if withheld else "PASS")
    found = Recalculated({line[0]: line[1] for line in book["Calculations"].values if line[1:]}, withheld)
    book.close()
    return found


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    soffice, folder = support.program("soffice"), tmp_path_factory.mktemp("conformance")
    paths = {name: folder / f"{name}.xlsx" for name in ("edited", "unedited")}
    errors = {name: export_what_can_be(path, name == "edited") for name, path in paths.items()}
    for path in paths.values():
        move_to_points(path)
    results = sheets.recalculate(soffice, list(paths.values()))
    return {name: (read(path), errors[name]) for name, path in zip(paths, results, strict=True)}


def assert_agrees(row, workbook, errors):
    if error := errors.get(row):
        if not isinstance(error, annexure.AnnexureError):
            raise error
        assert_declines(error, row)
        return
    for suffix, _, point in copies(row):
        if suffix not in workbook.withheld:
            cell = workbook.figures[f"f{suffix}"]
            figure = None if isinstance(cell, str) else cell
            assert agrees(figure, exact(row.text, point)), f"{cell} at {shown(point)}"


@each_row("workbook edited")
def test_after_the_inputs_are_changed(row, workbooks):
    assert_agrees(row, *workbooks["edited"])


@each_row("workbook unedited")
def test_as_exported(row, workbooks):
    assert not workbooks["unedited"][0].withheld
    assert_agrees(row, *workbooks["unedited"])
