"""Rows of a list that are worked out from others or are part of one, and amounts with the other sign."""

import io

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text
from workbooks import xlsx

TABLE = " : table(item: text, amount: $)"
ROWS = [["Item", "Amount"], ["Mains", 4.2], ["Cast iron", 2.9], ["Meters", 3.3]]


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ("Mains,4.2;Meters,3.3;Renewal,7.5;Estates,5.1;Industry,2;Growth,7.1", ["Renewal", "Growth"]),
        ("Renewal,7.5;Mains,4.2;Meters,3.3;Growth,7.1;Estates,5.1;Industry,2", ["Renewal", "Growth"]),
        ("Mains,4.2;Meters,8.4;Renewal,12.6;Estates,5", ["Renewal"]),
        ("Land,9;Mains,4.2;Meters,8.4;Renewal,12.6", ["Renewal"]),
        ("Mains,4;Meters,5;Gross capex,9;Contributions,-2;Net capex,7", ["Gross capex", "Net capex"]),
        ("Land,1;Works,9;Less grants,2;Less sales,3;Funded,4;Cars,20", ["Funded"]),
        ("Mains,4;Meters,3;Estates,7;Land,2", []),
        ("Mains,4.2;Safety net,3.3;Estates,5.1;Land,2.4", []),
    ],
)
def test_a_row_that_follows_from_its_neighbours_is_kept_with_a_warning(read, rows, doubted):
    assert len(read(TABLE, "Item,Amount\n" + rows.replace(";", "\n"))) == rows.count(";") + 1
    assert [warning.split("`")[1] for warning in read.warnings] == doubted


def indented_by_spaces(rows):
    return xlsx({"Data": [["   " * (at in rows) + item, amount] for at, (item, amount) in enumerate(ROWS)]})


def indented_xlsx(rows):
    book = openpyxl.Workbook()
    for at, row in enumerate(ROWS):
        book.active.append(row)
        book.active.cell(at + 1, 1).alignment = openpyxl.styles.Alignment(indent=int(at in rows))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def indented_xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for at, (item, amount) in enumerate(ROWS):
        sheet.write(at, 0, item, xlwt.easyxf(f"align: indent {int(at in rows)}"))
        sheet.write(at, 1, amount)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def indented_ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    set_in = style.Style(name="in", family="table-cell")
    set_in.addElement(style.ParagraphProperties(marginleft="0.353cm"))
    book.automaticstyles.addElement(set_in)
    for at, values in enumerate(ROWS):
        sheet.addElement(row := table.TableRow())
        for value in values:
            row.addElement(cell := table.TableCell(**({"stylename": set_in} if at in rows else {})))
            cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("written", [indented_by_spaces, indented_xlsx, indented_xls, indented_ods])
def test_a_row_indented_under_another_may_be_part_of_it(read, written):
    read(TABLE, written({2}))
    assert read.warnings == ["`Cast iron` is indented under `Mains`, so may be part of it, but was read as well"]
    read(TABLE, written({1, 2, 3}))
    assert read.warnings == []


@pytest.mark.parametrize(
    ("declared", "last", "options", "is_doubted"),
    [
        ("[year] : $", "(43)", "", True),
        ("[year] : $", "0", "", True),
        ("[year] : $", "43", "", False),
        ("[year] : $", "-43", 'skip = ["cells B2:B3"]', False),
        ("[year] : $ <= $0", "-43", "", False),
        ("[year] : GJ", "-43", "", False),
    ],
)
def test_money_that_is_all_negative(read, declared, last, options, is_doubted):
    assert read(declared, f"Year,v\n2025,-41\n2026,{last}", options)[2025] == -41
    assert ["is negative" in warning for warning in read.warnings] == [True] * is_doubted


def test_every_row_under_one_parent_is_named_until_it_is_skipped(read):
    content = "Item,v\nSubstations,9403\n  Land,2120\n  Easements,310\nLines,6559"
    options = 'values = "B2:B", keys = { item = "column A" }'
    read("[item: text] : $", content, options)
    assert ["`Land` and `Easements` are indented under `Substations`" in each for each in read.warnings] == [True]
    read("[item: text] : $", content, options + ', skip = ["Land"]')
    assert ["`Easements` is indented under `Substations`" in each for each in read.warnings] == [True]


def test_a_sum_that_is_brought_forward_has_a_warning_too(read):
    rows = "Item,Amount ($)\nLabour,4123\nMaterials,1217\nCarried forward,5340\nBrought forward,5340\nFleet,560"
    read(" : table(item: text, amount: $)", rows)
    assert [warning.split("`")[1] for warning in read.warnings] == ["Carried forward", "Brought forward"]
