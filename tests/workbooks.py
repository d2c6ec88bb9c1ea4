"""Builds the same small sheets in each workbook format, and recalculates exported ones."""

import datetime
import io
import re
import subprocess
import zipfile
from typing import NamedTuple

import openpyxl
import xlwt
from odf import opendocument, table, text


class Percent(NamedTuple):
    fraction: float


def xlsx(sheets, merged=()):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, value.fraction if isinstance(value, Percent) else value)
                if isinstance(value, Percent):
                    cell.number_format = "0.00%"
        for first, last, column in merged:
            sheet.merge_cells(start_row=first + 1, end_row=last + 1, start_column=column + 1, end_column=column + 1)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def xls(sheets, merged=()):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if isinstance(value, Percent):
                    sheet.write(r, c, value.fraction, xlwt.easyxf(num_format_str="0.00%"))
                elif isinstance(value, datetime.date):
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str="mmm-yyyy"))
                elif value == "#REF!":
                    sheet.row(r).set_cell_error(c, "#REF!")
                elif value is not None:
                    sheet.write(r, c, value)
        for first, last, column in merged:
            sheet.write_merge(first, last, column, column, rows[first][column])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _ods_cell(value):
    if isinstance(value, Percent):
        return table.TableCell(valuetype="percentage", value=repr(value.fraction))
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    if isinstance(value, int | float):
        return table.TableCell(valuetype="float", value=repr(value))
    if value and value.startswith("="):
        return table.TableCell(formula=f"of:{value}")
    cell = table.TableCell(valuetype="string") if value else table.TableCell()
    cell.addElement(text.P(text=value or ""))
    return cell


def ods(sheets, merged=()):
    book = opendocument.OpenDocumentSpreadsheet()
    for title, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=title))
        for r, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for c, value in enumerate(row):
                line.addElement(cell := _ods_cell(value))
                for first, last, column in merged:
                    if (first, column) == (r, c):
                        cell.setAttribute("numberrowsspanned", last - first + 1)
            line.addElement(table.TableCell(numbercolumnsrepeated=1000))
        sheet.addElement(rest := table.TableRow(numberrowsrepeated=1_048_000))
        rest.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.write(buffer := io.BytesIO())
    return buffer.getvalue()


FORMATS = {"xlsx": xlsx, "xls": xls, "ods": ods}


def recalculate(soffice, paths):
    """Gives LibreOffice's copy of each workbook. They must share a folder, and hold no stored results."""
    folder = paths[0].parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, "--headless", profile, "--convert-to", "xlsx", "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / "out" / path.name for path in paths]


def edited(content, cells):
    """With new values on the Inputs sheet, and no stored results."""
    book, left = openpyxl.load_workbook(io.BytesIO(content)), dict(cells)
    for name, cell, *_ in book["Inputs"].rows:
        if name.value in left:
            cell.value = left.pop(name.value)
    assert not left
    return book


def verdict_sheet(path):
    """The verdict, and each status."""
    book = openpyxl.load_workbook(path, data_only=True, read_only=True)
    rows = list(book["Verdict"].values)
    book.close()
    return rows[1][0], [row[2] for row in rows[5:]]


def assert_within_excels_limits(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        text = "".join(book.read(part).decode() for part in book.namelist() if "worksheets/" in part)
    for formula in re.findall(r"<f>(.*?)</f>", text):
        assert len(formula) <= 8192
        assert all(len(words) <= 255 for words in re.findall(r'"([^"]*)"', formula))
        commas = [0]
        for mark in re.findall(r"[(),]", re.sub(r'"[^"]*"', "", formula)):
            commas = [*commas, 0] if mark == "(" else commas[:-1] if mark == ")" else [*commas[:-1], commas[-1] + 1]
            assert len(commas) <= 64
            assert commas[-1] < 255
