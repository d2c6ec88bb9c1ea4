import io
import zipfile
from datetime import date
from fractions import Fraction as F

import pytest
import xlsxwriter
from support import refusal
from workbooks import FORMATS, Percent, ods, xlsx

from annexure import limits
from annexure.values.calendar import Month

each_format = pytest.mark.parametrize("build", FORMATS.values(), ids=FORMATS)


@each_format
def test_formats_dates_and_binary_noise(read, build):
    rows = [["Yields"], [], ["Quarter", "v"], [date(2015, 9, 1), Percent(0.009299999999999999)], ["Dec-15", "232 bp"]]
    assert read("[quarter] : %", build({"S": rows})) == {Month(2015, 9): F("0.0093"), Month(2015, 12): F("0.0232")}


@each_format
def test_merged_labels(read, build):
    rows = [["Class", "year", "v"], ["A1", 2015, 1], ["B2", None, 2], ["A1", 2016, 3]]
    found = read("[year, Class] : number", build({"S": rows}, merged=[(1, 2, 1)]))
    assert found == {(2015, "A1"): 1, (2015, "B2"): 2, (2016, "A1"): 3}


@each_format
@pytest.mark.parametrize("label", ["Series ID", "Mnemonic", None])
def test_a_series_by_its_id(read, build, label):
    index = [["Description", "Series ID", "Start"], ["Ten years", "ID10", date(2015, 1, 1)], ["© The publisher"]]
    data = [
        [None, "Two", "Ten"],
        ["Units", "Index", "Per cent per annum"],
        ["Series Start", date(2015, 1, 1), date(2015, 1, 1)],
    ]
    data += [[label, "ID2", "ID10"], [date(2015, 1, 1), 1, 2.5], [date(2015, 1, 2), 1, None]]
    book = build({"Index": index, "Data1": data})
    assert read("[date] : %", book, 'series = "ID10"') == {date(2015, 1, 1): F(1, 40)}
    assert "has no series `ID11`" in refusal(read, "[date] : %", book, 'series = "ID11"')


@each_format
def test_an_error_is_refused_with_sheet_and_cell(read, build):
    message = refusal(read, "[year] : number", build({"Prices": [["year", "v"], [2015, "#REF!"]]}), name="p.bin")
    assert "#REF!" in message and "p.bin, sheet Prices, cell B2" in message


def uncalculated_by_xlsxwriter(sheets):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(sheets["S"]):
            sheet.write_row(number, 0, row)
    return buffer.getvalue()


@pytest.mark.parametrize("build", [xlsx, ods, uncalculated_by_xlsxwriter])
def test_a_formula_with_no_stored_value(read, build):
    message = refusal(read, "[year] : number", build({"S": [["year", "v"], [2015, 1], [2016, "=B2*2"]]}))
    assert "no stored value" in message and "cell B3" in message


def test_a_formula_with_a_stored_value(read):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["year", "v"])
        sheet.write_number(1, 0, 2015)
        sheet.write_formula(1, 1, "=1+1.5", book.add_format({"num_format": '0.0"%"'}), 2.5)
    assert read("[year] : %", buffer.getvalue()) == {2015: F(1, 40)}


def test_choosing_the_sheet(read):
    one, two = [["year", "x"], [2015, 1]], [["year", "x"], [2015, 2]]
    assert read("[year] : number", xlsx({"Cover": [["Our proposal"]], "Data": one})) == {2015: 1}
    assert read("[year] : number", xlsx({"A": one, "V": two})) == {2015: 2}
    assert read("[year] : number", xlsx({"A": one, "B": two}), 'sheet = "b"') == {2015: 2}
    assert '"A" or "B"' in refusal(read, "[year] : number", xlsx({"A": one, "B": two}))


@pytest.mark.parametrize(
    "content", [b"PK\x03\x04 cut short", b"\xd0\xcf\x11\xe0 cut short", b"<html>", b"\x00\x01\x02" * 9]
)
def test_a_damaged_file(read, content):
    assert "data.xlsx" in refusal(read, "[year] : number", content, name="data.xlsx")


def test_limits(read, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1_000_000)
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", " " * 1_000_001)
    assert "unpacks to more" in refusal(read, "[year] : number", buffer.getvalue())
    monkeypatch.setattr(limits, "ROWS", 3)
    for content in ("year,v\n" * 5, *(build({"S": [["year", "v"]] * 5}) for build in FORMATS.values())):
        assert "limit of 3 rows" in refusal(read, "[year] : number", content)
