"""Wherever a sheet states a unit, it is applied or the sheet is refused."""

import io
import zipfile
from fractions import Fraction as F

import pytest
import xlsxwriter
import xlwt
from support import refusal

M = 10**6
YEARLY = "[year] : $"
BONDS = " : table(issuer: text, amount: $)"
TWO = " : table(issuer: text, amount: $, yield: %)"


@pytest.mark.parametrize(
    ("kind", "content", "options", "expected"),
    [
        ("$", "Name,Value ($m)\nv,5", "", 5 * M),
        ("$", "Name,Value ($m)\nv,5", 'cell = "B2"', 5 * M),
        ("$", "Name,Value ($m)\nFirm,Acme\nv,5", "", 5 * M),
        ("$", "Name,Value\n,$'000\nv,5", "", 5000),
        ("$", "Name,Value ($m)\nx,1\n\nName,Value\nv,5", "", 5),
        ("$", "Revenue ($m),5", 'cell = "B1"', 5 * M),
        ("$", "Name,Value,Unit\nx,1,%\nv,5,$m", "", 5 * M),
        ("$", "Name,Unit,Value\nv,$m,5", "", 5 * M),
        ("$", "v,5,$m", "", 5 * M),
        ("$", "v,$'000,5", "", 5000),
        ("$", "Name,Value,Page\nv,5,12", "", 5),
        ("%", "Name,Value,Unit\nv,5,%", "", F(1, 20)),
        ("%", "Name,Value ($m)\nv,5%", "", F(1, 20)),
    ],
)
def test_single_values(read, kind, content, options, expected):
    assert read(f" : {kind}", content, options) == {(): expected}


@pytest.mark.parametrize(
    ("header", "expected"),
    {
        **dict.fromkeys(["($ mil)", "(m$)", "m$", "(AUDm)", "AUDm", "($m AUD)", "(A$m)", "($) (millions)"], 5 * M),
        **dict.fromkeys(["($m real 2015)", "(millions of dollars)", "($2015 million)", "($'000'000)"], 5 * M),
        **dict.fromkeys(["(k$)", "(x1000)", "($ x 1000)", "($000s)", "in thousands of $", "($’000)"], 5000),
        **dict.fromkeys(["(nominal)", "(b)", "(real 2015)", "($ ex GST)", "($/year)", "(AUD)"], 5),
    }.items(),
)
def test_scales_in_a_header(read, header, expected):
    assert read(YEARLY, f"Year,Revenue {header}\n2016,5") == {2016: expected}


@pytest.mark.parametrize("header", ["(€)", "(US$m)", "USD", "(NZ$)", "(£m)", "(m)", "(x100)", "($2015m)", "($ real m)"])
def test_doubtful_headers(read, header):
    assert "cell B1" in refusal(read, YEARLY, f"Year,Revenue {header}\n2016,5")


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("$", "Year ($m),Value\n2016,5", 5 * M),
        ("$", "Year,Value (Table 10)\n2016,5", 5),
        ("$", "Year,Value,UoM\n2016,5,$m", 5 * M),
        ("$", "Year,Value,\n2016,5,$m", 5 * M),
        ("$", "Year,Revenue,\n2016,5,$m", 5 * M),
        ("$", "Year,Revenue\n,$m nominal\n2016,5", 5 * M),
        ("$", "Year,Value ($m),Currency\n2016,5,AUD", 5 * M),
        ("$", "Item,Unit,2016,2017\nv,$m,5,6", 5 * M),
        ("$", "Item,2014,2015\nx,1,2\n\nItem,2016,2017\nv,5,6", 5),
        ("$", "Year,Value\n2016,5\nNote: includes $2 million of grants", 5),
        ("$m", "Year,Value\n2016,5\nNote: all figures in $ million", 5 * M),
        ("$m", "Year,Revenue (millions)\n2016,5", 5 * M),
        ("$m", "Year,Revenue ('000)\n2016,5", 5000),
        ("GJ", "Year,TJ\n2016,5", 5000),
        ("GJ", "Year,TJ delivered\n2016,5", 5000),
        ("GJ", "Year,Volume thousand GJ\n2016,5", 5000),
        ("number", "Year,CPI (2011-12 = 100)\n2016,5", 5),
    ],
)
def test_units_of_indexed_values(read, kind, content, expected):
    assert read(f"[year] : {kind}", content)[2016] == expected


@pytest.mark.parametrize(
    "content",
    [
        "Issuer,Amount,Yield (%),Unit\nA,5,4,$m",
        "Issuer,Amount,,Yield (%)\nA,5,$m,4",
        "Issuer,Amount,Unit,Yield,Unit\nA,5,$m,400,bp",
        "Issuer,Yield unit,Amount unit,Amount,Yield\nA,%,$m,5,4",
    ],
)
def test_unit_columns_of_a_table(read, content):
    assert read(TWO, content) == [{"issuer": "A", "amount": 5 * M, "yield": F(1, 25)}]


@pytest.mark.parametrize(
    ("declaration", "content", "said"),
    [
        (" : $", "v,1,234", ["quotes", "cell C1"]),
        (" : $", "Name,Value,Note\nv,1,234", ["quotes", "cell C2"]),
        (" : $", "Name,2015,2016\nv,5,6", ["one value", "cell C2"]),
        (" : $", "Name,Value ($),Unit\nv,5,$m", ["disagrees"]),
        (" : $", "Figures in $m\nv,5", ["another unit", "cell A1"]),
        (YEARLY, "Year,Revenue ($)\n2016,5\n\nYear,Revenue ($m)\n2017,6", ["second block", "cell B4"]),
        (YEARLY, "Year,Revenue\n2016,5\n\nYear,Cost\n2017,6", ["second block", "cell B4"]),
        (YEARLY, "Year,Revenue\n2016,5\n\nPeriod,Cost\n2017,6", ["second block", "cell B4"]),
        (YEARLY, "Year,Revenue\n2016,5\n,$m\n2017,6", ["cell B3"]),
        (BONDS, "Issuer,Amount\nA,5\nIssuer,Amount ($m)\nB,6", ["second block", "cell B3"]),
        (YEARLY, "Year,Value\n2016,5\nNote: all figures in $ million", ["another unit", "cell A3"]),
        (YEARLY, "Year,Value ($)\n2016,5\nNote: all figures in $ million", ["another unit", "cell A3"]),
        (YEARLY, "Year,Value\n2016,5\nAmounts are in thousands of dollars\n2017,6", ["another unit", "cell A3"]),
        (YEARLY, "Year,Value\n2016,5\n$'000", ["cell A3"]),
        (YEARLY, "Year,Value,Comment\n2016,5,figures in $m from here", ["another unit", "cell C2"]),
        (YEARLY, "Year,Value\n2016,5\nNote: amounts in USD", ["another unit", "cell A3"]),
        (BONDS, "Issuer,Amount\nA,5\n* in $m", ["another unit", "cell A3"]),
        (YEARLY, "Year,Value,Unit\n2016,5,$m\n2017,6,", ["no unit", "cell C3"]),
        (YEARLY, "Year,Value\n2016,5\nUnits,$m", ["another unit", "cell B3"]),
        (YEARLY, "Year,Value\n2016,5\nNote: $2015m", ["another unit", "cell A3"]),
        (YEARLY, "Year,revenue_m\n2016,5", ["may scale", "cell B1"]),
        (YEARLY, "Year,Value,Scale\n2016,5,1000", ["may scale", "cell C2"]),
        (YEARLY, "Year,Value,Unit\n2016,5,widgets", ["not a unit", "cell C2"]),
        (BONDS, "Issuer,Amount,Unit\nA,5,TJ", ["does not fit", "cell C2"]),
        ("[year] : $/GJ", "Year,Price ($/MWh)\n2016,5", ["MWh", "cell B1"]),
        ("[year] : $/GJ", "Year,Price (c/day)\n2016,5", ["c/day", "cell B1"]),
        ("[year] : GJ", "Year,Energy (GWh)\n2016,5", ["GWh", "cell B1"]),
        ("[year] : GJ", "Year,Value\n2016,5\nVolumes are in TJ unless stated", ["another unit"]),
    ],
)
def test_refusals(read, declaration, content, said):
    message = refusal(read, declaration, content)
    assert [part for part in [*said, "data.csv"] if part not in message] == []


def test_a_currency_column_is_reported(read):
    assert len(read(BONDS, "Issuer,Currency,Amount\nA,AUD,5\nB,USD,5")) == 2
    assert "`USD`" in read.warnings[0]


def test_a_unit_in_the_label_of_a_row(read):
    found = read("[name: text, year] : $", "Item,2016,2017\nCapex ($m),5,6\nOpex ($'000),1,2")
    assert list(found.values()) == [5 * M, 6 * M, 1000, 2000]
    assert read(BONDS, "Issuer,Amount\nA ($m),5")[0]["amount"] == 5 * M


def xlsx_cell(header, number, number_format):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["Year", 2016])
        sheet.write(0, 1, header)
        sheet.write(1, 1, number, book.add_format({"num_format": number_format}))
    return buffer.getvalue()


def xls_cell(header, number, number_format):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for row, column, value in ((0, 0, "Year"), (0, 1, header), (1, 0, 2016)):
        sheet.write(row, column, value)
    sheet.write(1, 1, number, xlwt.easyxf(num_format_str=number_format))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("build", [xlsx_cell, xls_cell])
@pytest.mark.parametrize(
    ("kind", "header", "number", "number_format", "expected"),
    [
        ("$", "v", 5, '"$"0.0"m"', 5 * M),
        ("$", "v", -5, r"\$0.0\k;(\$0.0\k)", -5000),
        ("GJ", "v", 5, '0.0 "TJ"', 5000),
        ("$", "v", 5 * M, '#,##0,,"m"', 5 * M),
        ("$m", "v", 5 * M, '"$"#,##0.0,,"m"', 5 * M),
        ("number", "v", 5 * M, '#,##0,,"m"', 5 * M),
        ("$", "v ($m)", 5 * M, "#,##0,,", 5 * M),
        ("$", "v", 5000, "#,##0,", 5000),
        ("$", "v", 5000, '[>=1000000]0.0,,"m";[>=1000]0,"k";0', 5000),
        ("$", "v ($'000)", 5, '_-[$$-C09]* #,##0.00_-;-[$$-C09]* #,##0.00_-;"-"??', 5000),
        ("number", "v", 5, '0.0" years"', 5),
    ],
)
def test_number_formats(read, build, kind, header, number, number_format, expected):
    assert read(f"[year] : {kind}", build(header, number, number_format)) == {2016: expected}


@pytest.mark.parametrize(
    ("kind", "header", "number_format"),
    [("$", "v", "[$€-2] 0"), ("$", "v", '0 "TJ"'), ("$", "v ($'000)", '"$"0"m"'), ("$m", "v", '"$"0')],
)
def test_number_formats_that_are_refused(read, kind, header, number_format):
    assert "cell B2" in refusal(read, f"[year] : {kind}", xlsx_cell(header, 5, number_format))


@pytest.mark.parametrize(("number", "text", "divisor"), [(5, "$5.0m", 1), (5 * M, "$5.0m", M), (5 * M, "5,000k", 1000)])
def test_number_formats_in_ods(read, number, text, divisor):
    cells = f'<table-cell><p>2016</p></table-cell><table-cell value-type="float" value="{number}"><p>{text}</p>'
    markup = f'<d><number display-factor="{divisor}"/><table name="S"><table-row>{cells}</table-cell></table-row>'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", f"{markup}</table></d>")
    assert read(YEARLY, buffer.getvalue()) == {2016: 5 * M}
