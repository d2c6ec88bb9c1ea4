"""Words round a figure that nothing reads are warned of or quoted, and never passed over."""

import io
import re
import zipfile
from fractions import Fraction as F

import pytest
import xlsxwriter
from support import ROOT, program, refusal
from workbooks import converted

import annexure

YEARLY, TABLE = "[year] : $", " : table(item: text, amount: $)"
PRICE = '[Class] : $/GJ basis "excluding GST"'
DOWN, ACROSS = 'values = "B2:B3", keys = { year = "column A" }', 'values = "B2:C2", keys = { year = "row 1" }'
ITEMS = 'values = "B2:B", keys = { item = "column A" }'


@pytest.fixture
def told(read):
    """The warnings, and the one note if there is any."""

    def told(*given):
        read(*given)
        case = annexure.load_case("c.toml")
        notes = [note for note in case.notes if note.startswith("Not read")]
        assert len(notes) < 2
        return case.warnings, "".join(notes)

    return told


@pytest.mark.parametrize(
    ("declared", "content", "options", "said"),
    [
        (YEARLY, "Item,2025,2026\n,Full year,H1\nv,4,2", ACROSS.replace("2:C2", "3:C3"), "`H1`"),
        (YEARLY, "Item,2025,2026\nCumulative cost ($000),4,8", ACROSS, "running total"),
        (YEARLY, "Year,v,Notes\n2025,4,\n2026,3,9 months to September", DOWN, "whole year"),
        (YEARLY, "Year,v,Months covered\n2025,4,12\n2026,3,9", "", "`9` under `Months covered`"),
        (YEARLY, "Year,v\n2025,4\n2026,3\n\n* Six months to 30 June only", "", "whole year"),
        (TABLE, "Item,Amount ($)\nLicence (annual),12\nRent (monthly),3", "", "different periods"),
        (TABLE, "Item,Amount ($),Billed\nLicence,12,Monthly\nRent,3,Monthly", ITEMS, "no month in it"),
        (TABLE, "Item,Amount ($)\nPump,12\nWeir (cancelled),3", ITEMS, "still counts"),
        (PRICE, "Class,Price ($/GJ),GST\nA1,2,Yes", "", "excluding GST"),
    ],
)
def test_a_plain_doubt_is_a_warning_that_its_own_remedy_silences(read, told, declared, content, options, said):
    values = read(declared, content, options)
    [warning], _ = told(declared, content, options)
    assert said in warning.message
    looked_at = ", ".join(filter(None, (options, re.search(r"`(skip = .*)`", warning.remedy)[1])))
    assert (read(declared, content, looked_at), read.warnings) == (values, [])


@pytest.mark.parametrize(
    ("content", "options", "cell"),
    [
        ("Year,v,Notes\n2025,4,\n2026,3,@", "", "C3"),
        ("Year,v\n2025,4\n2026,3,,,@", DOWN, "E3"),
        ("Year,v,@\n2025,4,1\n2026,3,2", "", "C1"),
        ("Year,@\n2025,4\n2026,3", DOWN, "B1"),
        ("Year,v\n2025,4\n2026,3\n\n@", "", "A5"),
        ("Year,v\n2025,4\n2026,3\n\n@\n\nYear,Other\n2025,1", DOWN, "A5"),
        ("Item,2025,2026\n@,4,3", ACROSS, "A2"),
        ("Item,2025,2026\nv,4,3\nStatus,,@", ACROSS, "C3"),
        ("Item,2025,2026\n,,@\nOther,1,2\nv,4,3", ACROSS.replace("2:C2", "4:C4"), "C2"),
    ],
)
def test_any_other_wording_is_quoted_with_its_cell(told, content, options, cell):
    content = content.replace("@", "stub trading")
    assert f'"stub trading" ({cell})' in told(YEARLY, content, options)[1]
    assert "stub" not in told(YEARLY, content, ", ".join(filter(None, (options, f'skip = ["cell {cell}"]'))))[1]


@pytest.mark.parametrize(
    ("declared", "content"),
    [
        (YEARLY, "Year,Amount ($000)\n2025,4\n2026,3\n\nSource: the accounts"),
        (TABLE, "Item,Supplier name,Amount ($m)\nPump,Acme,12\nWeir,Bolt,3"),
        (PRICE, "Class,Price ($/GJ),Includes GST?\nA1,2,No"),
    ],
)
def test_a_tidy_file_is_quiet(told, declared, content):
    assert told(declared, content) == ((), "")


def test_the_shipped_submission_has_no_warning_and_two_short_notes():
    case = annexure.load_case(ROOT / "rules/atco-2015/cases/2016-submission.toml")
    assert not case.warnings
    assert [len(note) < 400 for note in case.notes if note.startswith("Not read")] == [True, True]


def test_a_long_column_is_counted_and_its_odd_text_comes_first(told):
    rows = "".join(f"P{n},{3**n},Main {n}\n" for n in range(20))
    warnings, note = told(TABLE, f"Item,Amount,Work\n{rows}Z,5,our share")
    assert not warnings and 'under "Work", "our share" (C22)' in note and "and 13 more" in note


@pytest.mark.parametrize(("header", "answer"), [("Includes GST?", "Yes"), ("Ex GST", "N"), ("GST status", "Included")])
def test_an_answer_gives_the_basis_with_its_header(read, header, answer):
    assert "excluding GST" in refusal(read, PRICE, f"Class,Price ($/GJ),{header}\nA1,2,{answer}")


def test_without_a_map_skip_cannot_leave_a_row_out(read):
    assert "only in a map" in refusal(read, TABLE, "Item,Amount\nPump,1\nWeir,2", 'skip = ["Weir"]')


@pytest.mark.parametrize(("total", "count"), [("199.3", 1), ("199.1", 1), ("199.6", 0)])
def test_a_total_may_be_out_by_rounding(read, total, count):
    read(TABLE, f"Item,Amount\nMains,120.4\nMeters,45.4\nIT,33.4\nProgramme,{total}", ITEMS)
    assert len(read.warnings) == count


def test_a_daily_charge_in_plain_dollars_loads_with_a_warning(read):
    assert read("[Class] : $", "Class,Charge ($/day)\nA1,1.1") == {"A1": F("1.1")}
    assert "has no period" in read.warnings[0]
    assert "for one day" in refusal(read, YEARLY, "Year,Charge (c/day)\n2025,110")


def marked_workbook():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, struck = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for row, cells in enumerate([("Item", "Amount"), ("Pump", 12), ("Weir", 5), ("Main", 40), ("Dam", 9)]):
            sheet.write_row(row, 0, cells)
        sheet.write_comment("B2", "our share")
        sheet.write("B3", 5, struck)
        sheet.set_row(3, None, None, {"hidden": True})
        sheet.write_rich_string("A5", "Dam ", struck, "wall")
    return content.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_comments_strikes_and_hidden_rows(told, write, folder, kind):
    path = folder / write("marked.xlsx", marked_workbook())
    if kind != "xlsx":
        [path] = converted(program("soffice"), [path], kind)
    warnings, note = told(TABLE, path.read_bytes(), "", f"data.{kind}")
    assert [(each.place.cell, each.message.partition(",")[0]) for each in warnings] == [
        ("B3", "this cell and 1 other are struck through"),
        ("B4", "this cell is hidden"),
    ]
    assert 'in comments, "our share" (B2)' in note


def test_damaged_comments_do_not_stop_the_reading(told):
    content = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(marked_workbook())) as whole, zipfile.ZipFile(content, "w") as damaged:
        for name in whole.namelist():
            damaged.writestr(name, b"<comments" if "comments" in name else whole.read(name))
    assert "its comments, which are damaged" in told(TABLE, content.getvalue(), "", "data.xlsx")[1]
