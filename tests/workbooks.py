"""Builds the same small sheets in each workbook format."""

import datetime
import io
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
