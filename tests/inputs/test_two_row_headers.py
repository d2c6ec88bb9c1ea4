import io

import pytest
import xlsxwriter
from support import refusal

REVENUE = "[Class, year] : $"
EXPECTED = {("A1", 2016): 5, ("A1", 2017): 6}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Class,Revenue,\n,2016,2017\nA1,5,6", ""),
        ("Group,Revenue,\n,2016,2017\nA1,5,6", ""),
        ("Group,Revenue,\nGroup,2016,2017\nA1,5,6", ""),
        ("Group,2016,2017\n,Actual,Forecast\nA1,5,6", ""),
        ("Class,Year,\n,2016,2017\nA1,5,6", ""),
        ("Class,Actual,Forecast\n,2016,2017\nA1,5,6", ""),
        ("Class,Revenue ($'000),\n,2016,2017\nA1,0.005,0.006", ""),
        ("Class,Cost ($m),,v,\n,2016,2017,2016,2017\nA1,1,2,5,6", ""),
        ("Class,Revenue,,Cost,\n,2016,2017,2016,2017\nA1,5,6,1,2", 'columns.v = "Revenue"'),
    ],
)
def test_two_rows(read, content, options):
    assert read(REVENUE, content, options) == EXPECTED


@pytest.mark.parametrize("merge_down", [True, False])
def test_merged_cells(read, merge_down):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        if merge_down:
            sheet.merge_range("A1:A2", "Class")
        sheet.write("A1", "Class")
        sheet.merge_range("B1:C1", "Revenue ($m)")
        sheet.write_row("B2", [2016, 2017])
        sheet.write_row("A3", ["A1", 5, 6])
    assert read(REVENUE, buffer.getvalue()) == {key: value * 10**6 for key, value in EXPECTED.items()}


def test_a_total_that_is_named_only_in_the_upper_row(read):
    content = ",Revenue ($m),,Total\nClass,2016,2017,\nA1,5,6,11"
    assert (read(REVENUE, content), read.warnings) == ({key: value * 10**6 for key, value in EXPECTED.items()}, [])
    assert "a comma may have split" in refusal(read, REVENUE, content + "\nB2,1,200,3,1203")
