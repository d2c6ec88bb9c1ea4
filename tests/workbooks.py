"""Builds the same small sheets in each workbook format, and recalculates exported ones."""

import csv
import datetime
import html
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


# Styles and page layout, which take LibreOffice longer to load than the formulas do.
_LOOKS = re.compile(r' s="\d+"|<(definedNames|sheetViews|cols)>.*?</\1>|(?<=</sheetData>).*(?=</worksheet>)')


def converted(soffice, paths, kind):
    folder = paths[0].parent
    profile = f"-env:UserInstallation={(folder.parent / 'libreoffice').as_uri()}"
    command = [soffice, "--headless", profile, "--convert-to", kind, "--outdir", folder / "out", *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / "out" / f"{path.stem}.{kind.partition(':')[0]}" for path in paths]


def recalculate(soffice, paths):
    """Gives LibreOffice's copy of each workbook. They must share a folder, and hold no stored results."""
    return converted(soffice, paths, "xlsx")


def shown(soffice, paths, as_formatted=False):
    """The rows of the first sheet of each, as text. To write out only that sheet is much quicker."""
    kind = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,true" if as_formatted else "csv"
    return [list(csv.reader(io.StringIO(path.read_text("latin-1")))) for path in converted(soffice, paths, kind)]


def recalculated_verdicts(soffice, paths):
    """The verdict of each, and its statuses."""
    return [(rows[1][0], [row[2] for row in rows[5:]]) for rows in shown(soffice, paths)]


def _cell_xml(address, value):
    if isinstance(value, str):
        return f'<c r="{address}" t="inlineStr"><is><t>{value}</t></is></c>'
    if isinstance(value, bool):
        return f'<c r="{address}" t="b"><v>{value:d}</v></c>'
    return "" if value is None else f'<c r="{address}"><v>{value!r}</v></c>'


def edited(content, cells):
    """With no stored results, and new values at some inputs' names or at some (sheet, address).

    It works on the XML, as openpyxl is slow and drops a fitted value's 17th digit, which Excel keeps.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    titles = re.findall(r'<sheet name="(.*?)"', parts["xl/workbook.xml"])
    part_of = {title: f"xl/worksheets/sheet{number}.xml" for number, title in enumerate(titles, 1)}
    strings = re.findall(r"<si><t[^>]*>(.*?)</t>", parts["xl/sharedStrings.xml"], re.DOTALL)
    names = re.findall(r'<c r="A(\d+)"[^>]* t="s"><v>(\d+)', parts.get(part_of.get("Inputs"), ""))
    places = {html.unescape(strings[int(string)]): ("Inputs", f"B{row}") for row, string in names}
    for where, value in cells.items():
        title, address = places[where] if isinstance(where, str) else where
        cell, part = _cell_xml(address, value), part_of[title]
        parts[part], count = re.subn(rf'<c r="{address}"[^>]*?(/>|>.*?</c>)', cell, parts[part])
        if not count:
            parts[part] = parts[part].replace("</sheetData>", f'<row r="{address[1:]}">{cell}</row></sheetData>')
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
        for name, xml in parts.items():
            xml = _LOOKS.sub("", xml) if name.endswith("workbook.xml") or name in part_of.values() else xml
            book.writestr(name, re.sub(r"</f><v>[^<]*</v>", "</f>", xml))
    return buffer.getvalue()


_OLD_FUNCTIONS = {
    *("ABS", "AND", "AVERAGE", "COLUMN", "COUNTA", "COUNTIF", "EXACT", "EXP", "GCD", "IF", "IFERROR", "INDEX", "INT"),
    *("ISBLANK", "ISERROR", "ISNUMBER", "LCM", "LN", "LOG10", "MATCH", "MAX", "MEDIAN", "MIN", "MOD", "NA"),
    *("NORMSDIST", "NORMSINV", "NOT", "OR", "PRODUCT", "ROUND", "ROW", "SIGN", "SMALL", "SQRT", "STDEV", "SUM"),
    *("SUMPRODUCT", "CELL", "LEFT", "RIGHT"),
}


def assert_within_excels_limits(content):
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        text = "".join(book.read(part).decode() for part in book.namelist() if "worksheets/" in part)
    for formula in re.findall(r"<f>(.*?)</f>", text):
        assert len(formula) <= 8192
        assert all(len(words) <= 255 for words in re.findall(r'"([^"]*)"', formula))
        # Excel knows a function newer than its 2007 edition only by a prefix, though LibreOffice does without.
        assert set(re.findall(r"(?<![\w.])([A-Z][A-Z0-9.]*)\(", formula)) <= _OLD_FUNCTIONS
        commas = [0]
        for mark in re.findall(r"[(),]", re.sub(r'"[^"]*"', "", formula)):
            commas = [*commas, 0] if mark == "(" else commas[:-1] if mark == ")" else [*commas[:-1], commas[-1] + 1]
            assert len(commas) <= 64
            assert commas[-1] < 255
