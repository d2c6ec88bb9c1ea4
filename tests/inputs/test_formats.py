"""Each file format, read into a grid. Where no library writes the markup in question, it is written out here."""

import io
import struct
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal as D

import pytest
import xlsxwriter
import xlwt
from support import refusal
from xlwt.CompoundDoc import XlsDoc

from annexure.inputs.cells.cell import Broken, Marked
from annexure.inputs.formats.areas import DefinedName
from annexure.inputs.formats.books import Book
from annexure.inputs.formats.grid import NOT_STORED

SHEET, STYLES, WORKBOOK = "xl/worksheets/sheet1.xml", "xl/styles.xml", "xl/workbook.xml"


def grid(content):
    return Book(content, "book").grid("S")


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


def edited(content, part, old, new):
    parts = unzipped(content)
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new)})


def xlsx(rows, merges=(), from_1904=False, names=None):
    """A cell is a value, or a value and its format. A merge is its top, left, bottom and right."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet("S")
        book.add_worksheet("Bob's sheet")
        for merge in merges:
            sheet.merge_range(*merge, None)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                value, code = cell if isinstance(cell, tuple) else (cell, None)
                sheet.write(r, c, value, code and book.add_format({"num_format": code}))
        for name, formula in (names or {}).items():
            book.define_name(name, formula)
    return buffer.getvalue()


def xlsx_markup(rows, after=""):
    """Style 1 is a percentage, and style 2 a date."""
    sheet = f"<worksheet><sheetData>{rows}</sheetData>{after}</worksheet>"
    return zipped(unzipped(xlsx([[(1, "0%"), (1, "d/m/yyyy")]])) | {SHEET: sheet})


def xls_records(rows, merges=(), from_1904=False):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("S")
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            if isinstance(value, list):
                sheet.write_rich_text(r, c, value)
            elif value is not None:
                sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    sheet.merged_ranges.extend((top, bottom, left, right) for top, left, bottom, right in merges)
    return book.get_biff_data()


def compound(records):
    XlsDoc().save(buffer := io.BytesIO(), records)
    return buffer.getvalue()


def xls(rows, merges=(), from_1904=False):
    return compound(xls_records(rows, merges, from_1904))


def ods_markup(rows, before="", after=""):
    markup = f'<document>{before}<table name="S">{rows}</table>{after}</document>'
    return zipped({"content.xml": markup})


def ods_row(*cells):
    return f"<table-row>{''.join(cells)}</table-row>"


def ods_number(value, more="", tag="table-cell"):
    return f"<{tag} {more}/>" if value is None else f'<{tag} value-type="float" value="{value}" {more}/>'


def ods(rows, merges=()):
    def cell(r, c, value):
        for top, left, bottom, right in merges:
            if (r, c) == (top, left):
                return ods_number(
                    value, f'number-rows-spanned="{bottom - r + 1}" number-columns-spanned="{right - c + 1}"'
                )
            if top <= r <= bottom and left <= c <= right:
                return ods_number(value, tag="covered-table-cell")
        return ods_number(value)

    return ods_markup("".join(ods_row(*(cell(r, c, v) for c, v in enumerate(row))) for r, row in enumerate(rows)))


def described(value):
    return value if isinstance(value, Marked) else (value, getattr(value, "words", ""), getattr(value, "divisor", 1))


each_format = pytest.mark.parametrize("build", [xlsx, xls, ods])
each_excel = pytest.mark.parametrize("build", [xlsx, xls])


def test_a_text_file_has_none_of_a_workbooks_extras():
    book = Book(b"a,b\n1,2\n", "book")
    found = book.grid("")
    assert (found.covered, found.formulas, found.from_1904, book.defined_names()) == ({}, set(), False, [])
    assert (found.anchor(1, 1), found.at(1, 1), found.at(1, 2), found.at(2, 0)) == ((1, 1), "2", None, None)


@each_format
def test_a_merge_repeats_down_but_not_across(build):
    found = grid(build([[1, None, 2], [None, None, 3], [4, 5, None], [6]], [(0, 0, 1, 1), (2, 1, 2, 2)]))
    assert found.rows == [[1, None, 2], [1, None, 3], [4, 5], [6]]
    assert [[found.anchor(row, column) for column in range(3)] for row in range(4)] == [
        [(0, 0), (0, 0), (0, 2)],
        [(0, 0), (0, 0), (1, 2)],
        [(2, 0), (2, 1), (2, 1)],
        [(3, 0), (3, 1), (3, 2)],
    ]
    assert found.covered == {}


@each_format
def test_values_that_a_merge_hides(build):
    found = grid(build([[1, 2, 3, None], [8, None, 7, 9], [1]], [(0, 0, 2, 0), (0, 1, 0, 2), (0, 3, 1, 3)]))
    assert found.rows == [[1, 2, 3], [1, None, 7], [1]]
    assert found.covered == {(1, 0): 8, (0, 2): 3, (1, 3): 9}


@pytest.mark.parametrize(
    "content",
    [
        xlsx_markup("<row><c><v>1</v></c></row>", '<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>'),
        ods([[1]], [(0, 0, 1_048_575, 16_383)]),
    ],
    ids=["xlsx", "ods"],
)
def test_a_merge_of_the_whole_sheet(content):
    found = grid(content)
    assert (found.rows, found.anchor(1_000_000, 16_000)) == ([[1]], (0, 0))


def test_a_covered_ods_cell_under_no_merge_is_read():
    found = grid(ods_markup(ods_row(ods_number(4), ods_number(7, tag="covered-table-cell"))))
    assert (found.rows, found.covered) == ([[4, 7]], {})


def test_formulas_in_xlsx():
    found = grid(
        xlsx_markup(
            '<row><c><v>1</v></c><c><f t="shared" ref="B1:B2" si="0">A1</f><v>1</v></c>'
            '<c><f t="array" ref="C1:C2">A1:A2</f><v>1</v></c></row>'
            '<row><c><v>2</v></c><c><f t="shared" si="0"/><v>2</v></c><c><v>2</v></c></row>'
        )
    )
    assert (found.rows, found.formulas) == ([[1, 1, 1], [2, 2, 2]], {(0, 1), (1, 1), (0, 2), (1, 2)})


def test_formulas_in_xls():
    records = xls_records([[1, xlwt.Formula("A1*2")], [3, 4]])
    assert grid(compound(records)).rows == [[1, NOT_STORED], [3, 4]]
    found = grid(compound(records.replace(b"\x03\0\0\0\0\0\xff\xff", struct.pack("<d", 2))))
    assert (found.rows, found.formulas) == ([[1, 2], [3, 4]], {(0, 1)})


def test_formulas_in_ods():
    array = 'formula="of:=[.A1:.A2]" number-matrix-rows-spanned="2" number-matrix-columns-spanned="1"'
    rows = ods_row(ods_number(1), ods_number(1, array), ods_number(2, 'formula="of:=2" number-columns-repeated="2"'))
    found = grid(ods_markup(rows + ods_row(ods_number(2), ods_number(2), ods_number(5))))
    assert found.formulas == {(0, 1), (1, 1), (0, 2), (0, 3)}


def test_xlsx_formulas_that_were_never_calculated():
    cells = '<c><f>1</f></c><c t="str"><f>1</f></c><c t="str"><f>""</f><v/></c><c><f>1</f><v>1</v></c>'
    assert grid(xlsx_markup(f"<row>{cells}</row>")).rows == [[NOT_STORED, NOT_STORED, None, 1]]
    array = '<row><c><f t="array" ref="A1:B1">C1:D1</f><v>0</v></c><c><v>0</v></c><c><v>0</v></c></row>'
    assert grid(xlsx_markup(array)).rows == [[NOT_STORED, NOT_STORED, 0]]


@each_excel
@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_and_times(build, from_1904):
    row = [
        (date(2015, 9, 1), "mmm-yy"),
        (datetime(2015, 9, 1, 0, 30), "d/m/yyyy"),
        (40_000.999_999_9, "d/m/yyyy h:mm"),
        (0.5, "h:mm"),
        (1.5, "[h]:mm"),
    ]
    found = grid(build([row], from_1904=from_1904))
    rounded = date(2013, 7, 8) if from_1904 else date(2009, 7, 7)
    assert found.rows == [[date(2015, 9, 1), datetime(2015, 9, 1, 0, 30), rounded, time(12), timedelta(hours=36)]]
    assert found.from_1904 is from_1904


@each_excel
def test_a_date_beyond_the_calendar(build):
    assert isinstance(grid(build([[(5e6, "d/m/yyyy")]])).at(0, 0), Broken)


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        ("date", "2015-09-01", date(2015, 9, 1)),
        ("date", "2015-09-01T00:00:00Z", date(2015, 9, 1)),
        ("date", "2015-09-01T00:29:59.99999999", datetime(2015, 9, 1, 0, 30)),
        ("date", "2015-09-01T23:00:00+10:00", datetime(2015, 9, 1, 23)),
        ("time", "12:30:00.000", time(12, 30)),
        ("time", "PT12H30M00S", time(12, 30)),
        ("time", "PT36H00M00S", timedelta(hours=36)),
    ],
)
def test_iso_dates_and_times(kind, text, expected):
    assert grid(xlsx_markup(f'<row><c t="d" s="2"><v>{text}</v></c></row>')).rows == [[expected]]
    settings = '<calculation-settings><null-date date-value="1904-01-01"/></calculation-settings>'
    found = grid(ods_markup(ods_row(f'<table-cell value-type="{kind}" {kind}-value="{text}"/>'), settings))
    assert (found.rows, found.from_1904) == ([[expected]], True)


@pytest.mark.parametrize(
    ("formula", "sheet", "cells"),
    [
        ("S!$C$5:$D$27", "S", "C5:D27"),
        ("'Bob''s sheet'!$B$4", "Bob's sheet", "B4"),
        ("S!$C:$D", "S", "C1:D"),
        ("S!$3:$5", "S", "A3:XFD5"),
        *(
            (formula, None, None)
            for formula in ("S!#REF!", "#REF!$A$1", "0.1", "S!$A$1*2", "S!$A$1,S!$B$2", "[1]S!$A$1", "S!A1", "S:T!$A$1")
        ),
    ],
)
def test_names_in_xlsx(formula, sheet, cells):
    book = Book(xlsx([[1]], names={"prices": f"={formula}"}), "book")
    assert book.defined_names() == [DefinedName("prices", None, sheet, cells)]


def test_a_local_name_in_xlsx():
    book = Book(xlsx([[1]], names={"'Bob''s sheet'!prices": "=S!$B$4"}), "book")
    assert book.defined_names() == [DefinedName("prices", "Bob's sheet", "S", "B4")]


def test_names_in_xls():
    def record(kind, data):
        return struct.pack("<HH", kind, len(data)) + data

    def name(text, scope, formula):
        return record(0x18, struct.pack("<HBBHHH5x", 0, 0, len(text), len(formula), 0, scope) + text + formula)

    def area(top, bottom, left, right):
        return struct.pack("<B5H", 0x3B, 0, top, bottom, left, right)

    this_workbook = record(0x1AE, b"\x01\0\x01\x04") + record(0x17, struct.pack("<4H", 1, 0, 0, 0))
    added = this_workbook + name(b"prices", 0, area(4, 26, 2, 3)) + name(b"all", 1, area(0, 65_535, 2, 3))
    added += name(b"rate", 0, b"\x1e\x05\0") + name(b"two", 0, area(0, 0, 0, 0) + area(2, 2, 2, 2) + b"\x10")
    # The new records end the workbook's own, so the sheet starts later than xlwt said.
    records = xls_records([[1]])
    start = records.index(b"\x09\x08\x10\0", 4)
    head = records[: start - 4].replace(struct.pack("<I", start), struct.pack("<I", start + len(added)))
    assert Book(compound(head + added + records[start - 4 :]), "book").defined_names() == [
        DefinedName("prices", None, "S", "C5:D27"),
        DefinedName("all", "S", "S", "C1:D"),
        DefinedName("rate", None, None, None),
        DefinedName("two", None, None, None),
    ]


@pytest.mark.parametrize(
    ("address", "sheet", "cells"),
    [
        ("$S.$C$5:.$D$27", "S", "C5:D27"),
        ("$S.$C$1:$S.$D$1048576", "S", "C1:D"),
        ("$'Bob''s.sheet'.$B$4", "Bob's.sheet", "B4"),
        *((address, None, None) for address in ("$S.#REF!", "$S.$A$1:$T.$B$2", "'file:///x.ods'#$S.$A$1", "$S.A1")),
    ],
)
def test_names_in_ods(address, sheet, cells):
    after = f'<table name="Bob\'s.sheet"/><named-range name="prices" cell-range-address="{address}"/>'
    book = Book(ods_markup('<named-expression name="rate" expression="of:=0.1"/>', after=after), "book")
    assert book.defined_names() == [DefinedName("rate", "S", None, None), DefinedName("prices", None, sheet, cells)]


ORDINARY = xlsx(
    [["Rate", None], [(date(2015, 9, 1), "d/m/yyyy"), (0.025, "0.0%")]], [(0, 0, 0, 1)], names={"rate": "=S!$B$2"}
)
ORDINARY_ROWS = [["Rate"], [date(2015, 9, 1), Marked(D("2.5"), "%")]]


@pytest.mark.parametrize(
    ("part", "old", "new"),
    [
        (STYLES, "</fills>", "<fill/></fills>"),
        (STYLES, '<family val="2"/>', '<family val="99"/><color rgb="red"/>'),
        (STYLES, "Calibri", "Black & White"),
        (STYLES, "</styleSheet>", ""),
        (STYLES, '<dxfs count="0"/>', '<dxfs><dxf><numFmt numFmtId="164" formatCode="0"/></dxf></dxfs>'),
        ("docProps/core.xml", "</cp:coreProperties>", "<"),
        ("xl/theme/theme1.xml", "</a:theme>", "<"),
        ("[Content_Types].xml", "spreadsheetml.sheet.main", "spreadsheetml.template.main"),
        ("[Content_Types].xml", "openxmlformats-officedocument.spreadsheetml.sheet.", "ms-excel.sheet.macroEnabled."),
        ("xl/_rels/workbook.xml.rels", '"worksheets/sheet1', '"/xl/Worksheets\\Sheet1'),
        (WORKBOOK, "</definedNames>", '<definedName name="x" localSheetId="9">!</definedName></definedNames>'),
        (SHEET, "<pageMargins", '<dataValidations><dataValidation type="?"/></dataValidations><pageMargins'),
        (SHEET, "<pageMargins", '<conditionalFormatting><cfRule type="?"/></conditionalFormatting><pageMargins'),
        (SHEET, "</worksheet>", '<drawing r:id="rId9"/></worksheet>'),
        (SHEET, "</worksheet>", '<controls><from><row r="x">3</row></from></controls></worksheet>'),
        (SHEET, '<dimension ref="A1:B2"/>', '<dimension ref="A0"/>'),
    ],
)
def test_a_flaw_away_from_the_figures_does_no_harm(part, old, new):
    book = Book(edited(ORDINARY, part, old, new), "book")
    assert (book.grid("S").rows, book.defined_names()) == (ORDINARY_ROWS, [("rate", None, "S", "B2")])


@pytest.mark.parametrize(
    ("old", "new"), [("</cellXfs>", ""), ("</numFmts>", ""), ("<numFmt ", "<other "), ("cellXfs", "other")]
)
def test_a_number_whose_format_is_lost_is_not_guessed_at(old, new):
    assert [type(value) for value in grid(edited(ORDINARY, STYLES, old, new)).rows[1]] == [Broken, Broken]


def test_without_styles_only_plain_numbers_are_read():
    parts = unzipped(xlsx([[1.5, (0.025, "0.0%")]]))
    del parts[STYLES]
    plain, styled = grid(zipped(parts)).rows[0]
    assert plain == D("1.5") and "number format is missing" in styled.reason


def strict(text):
    text = text.replace("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml")
    text = text.replace("schemas.openxmlformats.org/officeDocument/2006", "purl.oclc.org/ooxml/officeDocument")
    return text.replace("><v>42248</v>", ' t="d"><v>2015-09-01</v>')


def prefixed(text):
    if 'xmlns="http://schemas.openxmlformats.org/spreadsheetml' not in text:
        return text
    return text.replace("<", "<x:").replace("<x:/", "</x:").replace("<x:?", "<?").replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize("dialect", [strict, prefixed])
def test_other_dialects_of_xlsx(dialect):
    book = Book(zipped({name: dialect(text) for name, text in unzipped(ORDINARY).items()}), "book")
    assert (book.grid("S").rows, book.grid("S").anchor(0, 1)) == (ORDINARY_ROWS, (0, 0))
    assert book.defined_names() == [("rate", None, "S", "B2")]


def test_xlsx_cells_out_of_order_or_with_no_place():
    rows = '<row r="3"><c r="B3"><v>1</v></c><c><v>2</v></c><c r="A3"><v>3</v></c></row>'
    rows += '<row r="1"><c/><c><v>4</v></c></row><row><c><v>5</v></c></row>'
    assert grid(xlsx_markup(rows)).rows == [[None, 4], [5], [3, 1, 2]]


@pytest.mark.parametrize(
    "cells",
    [
        '<c r="A1"><v>1</v></c><c r="A1"><v>2</v></c>',
        "<c><v>1,5</v></c>",
        "<c><v>NaN</v></c>",
        '<c t="s"><v>99</v></c>',
        '<c s="99"><v>1</v></c>',
    ],
)
def test_a_damaged_xlsx_cell(cells):
    assert isinstance(grid(xlsx_markup(f"<row>{cells}</row>")).at(0, 0), Broken)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("<is><t>Peak</t></is>", "Peak"),
        ("<v>Peak</v>", "Peak"),
        ("<is><r><t>Off </t></r><r><rPr><b/></rPr><t>peak</t></r><rPh><t>sound</t></rPh></is>", "Off peak"),
        ("<is><t>Peak_x000D_</t></is>", "Peak"),
        ("<is><t>a_x005F_x000D_</t></is>", "a_x000D_"),
    ],
)
def test_xlsx_strings(cell, expected):
    assert grid(xlsx_markup(f'<row><c t="inlineStr">{cell}</c></row>')).rows == [[expected]]


@pytest.mark.parametrize(("text", "raised", "expected"), [("12.5", "1", "12.5¹"), ("m", "3", "m3")])
def test_a_superscript_does_not_join_a_number(text, raised, expected):
    runs = f'<r><t>{text}</t></r><r><rPr><vertAlign val="superscript"/></rPr><t>{raised}</t></r>'
    style = '<style name="T1"><text-properties text-position="super 58%"/></style>'
    for content in (
        xlsx_markup(f'<row><c t="inlineStr"><is>{runs}</is></c></row>'),
        xls([[[text, (raised, xlwt.easyfont("escapement superscript"))]]]),
        ods_markup(ods_row(f'<table-cell><p>{text}<span style-name="T1">{raised}</span></p></table-cell>'), style),
    ):
        assert grid(content).rows == [[expected]]


def test_a_binary_workbook_is_refused_by_name():
    message = refusal(Book, zipped({"xl/workbook.bin": ""}), "book")
    assert ".xlsb" in message and "save it as .xlsx" in message


def test_two_sheets_of_one_name_are_refused():
    for content in (edited(xlsx([[1]]), WORKBOOK, "Bob's sheet", "S"), ods_markup("", after='<table name="S"/>')):
        assert 'two sheets called "S"' in refusal(Book, content, "book")


def test_xml_entities_are_refused():
    declared = f'<!--{" " * 100_000}--><!DOCTYPE d [<!ENTITY a "1">]>'
    for content in (
        edited(xlsx_markup("<row><c><v>&a;</v></c></row>"), SHEET, "<worksheet>", f"{declared}<worksheet>"),
        edited(ods([["&a;"]]), "content.xml", "<document>", f"{declared}<document>"),
    ):
        assert "cannot be read as a workbook" in refusal(grid, content)


def test_ods_rows_in_groups():
    rows = f"<table-header-rows>{ods_row(ods_number(1))}</table-header-rows><table-row number-rows-repeated='2'/>"
    rows += f"<table-row-group><table-row-group>{ods_row(ods_number(2))}</table-row-group></table-row-group>"
    assert grid(ods_markup(rows)).rows == [[1], [], [], [2]]


def test_which_ods_tables_are_sheets():
    style = '<style name="ta2"><table-properties display="false"/></style>'
    inner = f"<table>{ods_row(ods_number(9))}</table>"
    rows = ods_row(f"<table-cell><frame>{inner}</frame></table-cell>", ods_number(1)) + ods_row(ods_number(2))
    book = Book(ods_markup(rows, style, f'<table name="Old" style-name="ta2"/><dde-link>{inner}</dde-link>'), "book")
    assert (book.sheets, book.grid("S").rows) == ({"S": True, "Old": False}, [[None, 1], [2]])


@each_excel
@pytest.mark.parametrize(
    ("code", "number", "expected"),
    [
        ('"£"#,##0.00', 5, (5, "£", 1)),
        ("[$€-2] 0.00", 5, (5, "€", 1)),
        (r"0.00\p", 5, (5, "p", 1)),
        ('0.00"c"', 5, (5, "c", 1)),
        ('"GBP" 0.00', 5, (5, "GBP", 1)),
        ("[$GBP] 0.00", 5, (5, "GBP", 1)),
        ('0 "Mbps"', 5, (5, "Mbps", 1)),
        ('0.00"p"/"kWh"', 5, (5, "p/kWh", 1)),
        ("0.0 kWh", 5, (5, "kWh", 1)),
        ("# ?/8", 5, (5, "", 1)),
        ('0"bps"', 5, Marked(5, "bp")),
        ('0.0% "per month"', 0.05, Marked(5, "% per month")),
        ('0.0"% per month"', 5, Marked(5, "% per month")),
        ("0.0% p.a.", 0.05, Marked(5, "% p.a.")),
        ("▲0.0%;▼0.0%", -0.05, Marked(-5, "%")),
        ("0.0%;(0.0)", -0.05, Marked(-5, "%")),
        ('0.0;(0.0)"m"', -5, (-5, "m", 1)),
        ('0.0;(0.0)"m"', 5, (5, "", 1)),
        ('0.0;(0.0,"k")', -5000, (-5000, "k", 1000)),
        ('"$"0.0"m";("$"0.0)', -5, (-5, "$ m", 1)),
        ('0.00 "DR";0.00 "CR"', -5, (-5, "", 1)),
        ('0.0;-0.0;"nil"', 0, (0, "", 1)),
    ],
)
def test_what_a_number_format_shows(build, code, number, expected):
    assert described(grid(build([[(number, code)]])).at(0, 0)) == expected


@each_excel
def test_a_format_with_another_unit_for_negatives(build):
    assert "one unit for negative" in grid(build([[(-5, '0.0"m";-0.0"k"')]])).at(0, 0).reason


@pytest.mark.parametrize(("number", "expected"), [(44, (42_248, "$", 1)), (31, (date(2015, 9, 1), "", 1))])
def test_formats_that_are_not_spelt_out(number, expected):
    content = edited(xlsx([[(42_248, "0.000")]]), STYLES, '<xf numFmtId="164"', f'<xf numFmtId="{number}"')
    assert described(grid(content).at(0, 0)) == expected


@pytest.mark.parametrize(
    ("kind", "number", "text", "expected"),
    [
        ("currency", -5, "-£5.00", (-5, "£", 1)),
        ("currency", 5, "5,00 €", (5, "€", 1)),
        ("currency", 5, None, (5, "GBP", 1)),
        ("float", 5, "5.00p", (5, "p", 1)),
        ("float", 5, "5 Mbps", (5, "Mbps", 1)),
        ("float", 0.5, ".50", (0.5, "", 1)),
        ("float", 5, "5 bp", Marked(5, "bp")),
        ("percentage", 0.05, "5.0% per month", Marked(5, "% per month")),
    ],
)
def test_what_an_ods_cell_shows(kind, number, text, expected):
    cell = f'<table-cell value-type="{kind}" value="{number}" currency="GBP">{f"<p>{text}</p>" if text else ""}'
    assert described(grid(ods_markup(ods_row(f"{cell}</table-cell>"))).at(0, 0)) == expected
