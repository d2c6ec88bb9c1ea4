"""A sheet's name, its titles, its print header and the workbook's cover are quoted, whatever they say."""

import io
import re
import zipfile

import openpyxl
import pytest
import xlwt
from workbooks import ods, xlsx

import annexure

YEARS = [["Item", 2025, 2026], ["v ($)", 41, 43]]
BARE = [YEARS[0], ["v", 41, 43]]


@pytest.fixture
def told(read):
    """The warnings, and the notes of what was not read. The figures are in the last row of the first sheet."""

    def told(sheets, skip="", content=None, declared="[year] : $"):
        title, rows = next(iter(sheets.items()))
        last = len(rows)
        options = f'sheet = "{title}", values = "B{last}:C{last}", keys = {{ year = "row {last - 1}" }}'
        assert read(declared, content or xlsx(sheets), ", ".join(filter(None, (options, skip))), "d.xlsx")
        case = annexure.load_case("c.toml")
        return list(case.warnings), " ".join(note for note in case.notes if note.startswith("Not read"))

    return told


def skip_in(warning):
    return re.search(r"`(skip = .*)`", warning.remedy)[1]


@pytest.mark.parametrize("words", ["Savings", "Per unit", "Change on prior year", "Zorp", "Source data"])
def test_any_words_are_quoted(told, words):
    assert f'"{words}"' in told({words: YEARS})[1]
    assert f'"{words}" (A1)' in told({"v": [[words], *YEARS]})[1]
    assert f'"{words}" (B1)' in told({"v": [["Showing", words], [], YEARS[0], ["Sales", 1, 2], [], *YEARS]})[1]
    assert f'"{words}" (A1)' in told({"v": YEARS, "Front": [[words], ["Version", 3], ["By", "Finance"]]})[1]


@pytest.mark.parametrize("name", ["Sheet1", "V"])
def test_a_name_or_a_title_that_adds_nothing_is_left_out(told, name):
    assert told({name: [["v"], *YEARS]}) == ([], "")


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ({"v (half year)": YEARS}, "the sheet's name says `v (half year)`"),
        ({"v_YTD": YEARS}, "whole year"),
        ({"v": YEARS, "Cover": [["Reporting period", "Six months to 30 June"]]}, "whole year"),
        ({"v": YEARS, "Cover": [["All amounts are in $'000"]]}, "$'000"),
        ({"v": [YEARS[0], ["v ($m)", 4, 5]], "Cover": [["All amounts are in US dollars"]]}, "US dollars"),
        *(
            ({"v": [[title], YEARS[0], ["Sales", 1, 2], [], YEARS[0], ["v ($ p.a.)", 4, 5]]}, title)
            for title in ("All amounts in $'000 per month", "Tables 1 and 2 are in thousands of dollars per month")
        ),
    ],
)
def test_a_conflict_is_a_warning_that_its_own_remedy_silences(told, sheets, said):
    [warning], _ = told(sheets)
    assert said in warning.message
    assert told(sheets, skip_in(warning)) == ([], "")


@pytest.mark.parametrize("line", ["All amounts are in $'000 unless stated", "Debt of US$5 million was repaid"])
def test_a_cover_does_not_contradict_figures_with_their_own_scale(told, line):
    warnings, note = told({"v": [YEARS[0], ["v ($m)", 4, 5]], "Cover": [[line]]})
    assert not warnings
    assert line in note


def test_a_long_cover_is_cut_short_but_weighed_to_its_end(told):
    [warning], note = told({"v": YEARS, "Notes": [*([f"Remark {n}"] for n in range(40)), ["Six months only"]]})
    assert "Six months only" in warning.message
    assert '"Remark 9" (A10) and 30 more lines' in note


def printed_xlsx(words):
    book = openpyxl.load_workbook(io.BytesIO(xlsx({"v": BARE})))
    header = book.active.oddHeader
    header.center.text, header.center.size, header.center.font = words.replace("&", "&&"), 12, "Arial,Bold"
    book.active.oddFooter.right.text = "Page &P of &N"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def printed_xls(words):
    book = xlwt.Workbook()
    sheet = book.add_sheet("v")
    for row, values in enumerate(BARE):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    sheet.footer_str = f"&L&A&R&KFF0000{words.replace('&', '&&')}".encode()
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def printed_ods(words):
    with zipfile.ZipFile(io.BytesIO(ods({"v": BARE}))) as book:
        content = book.read("content.xml").decode()
    style = '<office:body><style name="ta1" master-page-name="Default"/>'
    content = content.replace('table:name="v"', 'table:name="v" table:style-name="ta1"').replace("<office:body>", style)
    page = f"<header><p>{words.replace('&', '&amp;')}</p></header>"
    page += "<footer><p>Page <page-number>1</page-number></p></footer>"
    page += '<header-left display="false"><p>Old words</p></header-left>'
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as book:
        book.writestr("content.xml", content)
        book.writestr("styles.xml", f'<styles><master-page name="Default">{page}</master-page></styles>')
    return buffer.getvalue()


@pytest.mark.parametrize("printed", [printed_xlsx, printed_xls, printed_ods])
def test_a_print_header_is_quoted_and_weighed(told, printed):
    warnings, note = told({"v": BARE}, content=printed("R&D only"))
    assert not warnings
    assert ': the print header or footer, "R&D only". Check' in note
    for words in ("All figures in $'000", "Nine months to March"):
        [warning], _ = told({"v": BARE}, content=printed(words))
        assert f"print header or footer says `{words}`" in warning.message
        assert told({"v": BARE}, skip_in(warning), printed(words)) == ([], "")
