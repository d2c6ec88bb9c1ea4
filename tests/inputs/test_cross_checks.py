"""What was read is held against the rest of the workbook: its totals, headings, formats and other sheets."""

import io
from fractions import Fraction as F

import pytest
import xlsxwriter

import annexure
from annexure.analysis.mapping.proposing import propose_maps
from annexure.inputs.formats.number_formats import displayed_number

YEARLY, TABLE = "[financial_year] : $", " : table(item: text, amount: $)"
PARTS = '[Class, part: integer] : $ label part = {1: "Peak", 2: "Off-peak"}'
COUNTED = 'values = "B2:B7", keys = { Class = "section", part = "position" }'
SWAPPED = "Charge,v\nA1,\nPeak,30\nOff-peak,11\nB2,\nOff-peak,10\nPeak,28"


def workbook(sheets, number_format="General"):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        shown = book.add_format({"num_format": number_format})
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row, shown)
    return content.getvalue()


def notes():
    return " ".join(annexure.load_case("c.toml").notes)


def said(read, words):
    return [message for message in read.warnings if words in message]


@pytest.mark.parametrize(
    ("declared", "content", "options", "words"),
    [
        (TABLE, "item,amount\na,4.2\nb,3.3\nOld,7.5\nc,5.1\nd,2\nNew,7.1\nTotal,14.6", "", "add up to 29.2"),
        (TABLE, "item,amount\nTotal,50\na,11\nb,23", "", "add up to 34"),
        (TABLE, "item,amount\na,11\nb,23\nSubtotal,34\nc,5\nd,7\nSubtotal,21\nTotal,46", "", "add up to 12"),
        (YEARLY, "Year,v\n2024-25,41\n2025-26,43\nTotal,124", "", "add up to 84"),
        ("[Class, year] : $", "Class,2025,2026,Total\nA1,11,12,23\nB2,14,17,41", "", "add up to 31"),
        ("[Class] : $", "Class,v\nA1,11\nB2,14\nTotal,52", 'values = "B2:B3", keys = { Class = "column A" }', "to 25"),
    ],
)
def test_a_total_that_contradicts_what_was_read(read, declared, content, options, words):
    read(declared, content, options)
    assert len(said(read, words)) == 1


@pytest.mark.parametrize(
    ("declared", "content", "options"),
    [
        (TABLE, "item,amount\na,120.4\nb,45.4\nc,33.4\nTotal,199.3", ""),
        (TABLE, "item,amount\na,11\nb,23\nSubtotal,34\nc,5\nd,7\nSubtotal,12\nTotal,46", ""),
        (TABLE, "item,amount\na,11\nb,23\nTotal,50", 'skip = ["cell B4"]'),
        ("[Class] : $/GJ", "Class,v\nA1,11\nB2,14\nTotal,12.1", ""),
        ("[Class] : GJ", "Class,Unit,v\nA1,TJ,2\nB2,GJ,500\nTotal,TJ,2.5", ""),
        ("[Class] : $", "Class,v\nC3,9\nA1,11\nB2,14\nTotal,34", 'values = "B3:B4", keys = { Class = "column A" }'),
    ],
)
def test_a_total_that_does_not(read, declared, content, options):
    read(declared, content, options)
    assert not said(read, "this total is")


@pytest.mark.parametrize(
    ("cover", "header", "options", "is_warned", "is_noted"),
    [
        ([["All financial values are in $'000 nominal"]], "v", "", True, False),
        ([["Version", 2], ["Units", "$ million"]], "v", "", True, False),
        ([["All financial values are in $'000"]], "v ($m)", "", False, False),
        ([["All financial values are in $'000"]], "v", 'unit = "$000"', False, False),
        ([["Capex ($m)"], ["Mains", 4.2]], "v", "", False, True),
        ([["Includes $5 million of grants"]], "v", "", False, True),
    ],
)
def test_an_assumed_unit_is_held_against_other_sheets(read, cover, header, options, is_warned, is_noted):
    read(YEARLY, workbook({"Cover": cover, "v": [["Year", header], ["2025-26", 43850]]}), options, "d.xlsx")
    assert bool(said(read, "was assumed to be in $")) == is_warned
    assert ("was assumed to be in $" in notes()) == is_noted


@pytest.mark.parametrize(
    ("number", "code", "words"),
    [
        (-41, "0.0;0.0", "without its minus sign"),
        (85, '#,##0 "Cr"', "as a credit"),
        (85, "(#,##0)", "in brackets"),
        (85, "-$0;$0", "with a minus sign"),
        (-85, "#,##0_);(#,##0)", None),
        (85, '_-"$"* #,##0_-;-"$"* #,##0_-;_-"$"* "-"_-', None),
        (-85, "0.0;[Red]0.0", None),
        (-85, '0 "Dr";0 "Cr"', None),
        (85, "[$$-C09]0", None),
    ],
)
def test_a_format_that_belies_the_sign(read, number, code, words):
    content = workbook({"v": [["Year", "v"], ["2025-26", number]]}, code)
    assert read(YEARLY, content, "", "d.xlsx") == {2026: number}
    assert [words in message for message in said(read, "format shows")] == ([True] if words else [])


@pytest.mark.parametrize(
    ("number", "text", "is_belied"),
    [(-4.5, "4.5", True), (4.5, "(4.5)", True), (-4.5, "-$4.5", False), (-0.01, "0", False)],
)
def test_shown_text_that_belies_the_sign(number, text, is_belied):
    assert bool(getattr(displayed_number(number, text, {1}, False), "other_sign", "")) == is_belied


@pytest.mark.parametrize(
    ("beneath", "count"), [("2026-27", 1), ("from FY27", 1), ("2025-26", 0), ("real 2023-24 dollars", 0)]
)
def test_a_labelled_year_is_held_against_the_header(read, beneath, count):
    options = 'values = "B3:B3", keys = { financial_year = "row 1" }, labels.financial_year = { Proposed = "2025-26" }'
    assert read(YEARLY, f"Item,Proposed\n,{beneath}\nv,12", options) == {2026: 12}
    assert len(said(read, "`labels` takes `Proposed` for 2025-26")) == count


def test_positions_are_held_against_the_rulebooks_names(read):
    read(PARTS, SWAPPED, COUNTED)
    assert len(said(read, "the rulebook gives that name to part")) == 2


def test_positions_are_held_against_other_sections(read):
    read("[Class, part: integer] : $", SWAPPED, COUNTED)
    assert len(said(read, "in row 3 it comes before `Off-peak`")) == 1
    read("[Class, part: integer] : $", SWAPPED.replace("Off-peak,10\nPeak", "Peak,10\nOff-peak"), COUNTED)
    assert not read.warnings


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (SWAPPED, COUNTED.replace("position", "column A")),
        ("Class,part,v\nA1,peak,30\nA1,Off-peak,11\nB2,Off-peak,10\nB2,1,28", ""),
        ("Class,Off-peak,Peak\nA1,11,30\nB2,10,28", ""),
    ],
)
def test_a_name_serves_as_its_key(read, content, options):
    assert read(PARTS, content, options) == {("A1", 1): 30, ("A1", 2): 11, ("B2", 1): 28, ("B2", 2): 10}


def test_a_name_for_two_keys_is_refused(read):
    declared = '[Class, part: integer] : $ label part for "A1" = {1: "Usage"} label part for "B2" = {2: "Usage"}'
    with pytest.raises(annexure.AnnexureError, match="more than one part `Usage`"):
        read(declared, "Class,part,v\nA1,1,3\nB2,Usage,4")


@pytest.mark.parametrize(
    ("content", "values", "quoted"),
    [
        ("Item,2025-26,,Before the pass-through\nv,4", "B2:B2", '"Before the pass-through" (D1)'),
        ("Item,2025-26\nUnregulated services\nSales,9\nv,4", "B4:B4", '"Unregulated services" (A2)'),
        ("Group,Item,2025-26\nUnregulated,Sales,9\n,v,4", "C3:C3", '"Unregulated" (A2)'),
        ("Item,2025-26\nv,9\n\nUnregulated services\nItem,2025-26\nv,4", "B6:B6", '"Unregulated services" (A4)'),
    ],
)
def test_side_notes_and_parent_headings_are_quoted(read, content, values, quoted):
    read(YEARLY, content, f'values = "{values}", keys = {{ financial_year = "row 1" }}')
    assert quoted in notes()


@pytest.mark.parametrize(
    "content",
    [
        "Class,Price incl. GST,,Price excl. GST,\n,2025,2026,2025,2026\nA1,11,22,10,20",
        "Class,year,Price incl. GST,Price excl. GST\nA1,2025,11,10\nA1,2026,22,20",
    ],
)
def test_the_columns_on_the_inputs_basis_are_read(read, content):
    assert read('[Class, year] : $ basis "excluding GST"', content) == {("A1", 2025): 10, ("A1", 2026): 20}
    assert '"Price incl. GST" were left out' in notes()


def test_a_raised_footnote_mark(read):
    assert read(YEARLY, "Year,v\n2024-25,43.8¹\n2025-26,$2²") == {2025: F("43.8"), 2026: 2}
    assert said(read, "footnote")
    with pytest.raises(annexure.AnnexureError):
        read(YEARLY, "Year,v\n2024-25,10³")


def test_skip_settles_a_warning_by_its_words(read):
    read(YEARLY, "Year,v\n2024-25,41\n2025-26,43\nTotal,84", 'skip = ["Total"]')
    assert not read.warnings
    content = "Prices including GST\nClass,v\nA1,11\n\nPrices excluding GST\nClass,v\nA1,10"
    options = 'values = "B7:B7", keys = { Class = "column A" }, skip = ["Prices including GST"]'
    read('[Class] : $ basis "excluding GST"', content, options)
    assert not read.warnings


@pytest.mark.parametrize("listed", ["Totals", "cell B40"])
def test_a_skip_that_matches_nothing(read, listed):
    read(YEARLY, "Year,v\n2024-25,41\n2025-26,43\nTotal,84", f'skip = ["{listed}"]')
    assert said(read, f"`skip` lists `{listed}`, which matches nothing")


def test_financial_years_are_written_in_full(write):
    write(
        "r.rule",
        "input N : financial_year input v[financial_year, text] : $ let all = sum(v[N, k] for k in keys(v[N]))",
    )
    write("old.toml", 'rules = "r.rule"\ninputs.N = "2026-27"')
    case = annexure.load_case(write("c.toml", 'extends = "old.toml"'))
    assert "N = 2026-27" in case.notes[0]
    with pytest.raises(annexure.AnnexureError, match=r"v\[2026-27, …\]"):
        annexure.evaluate(case, "all")


def proposed(write, rules, sheets):
    (placed,) = propose_maps(write("r.rule", rules), [write("d.xlsx", workbook(sheets))]).placed
    return placed.entries[0].options, " ".join(placed.checks)


@pytest.mark.parametrize("lines", [(0, 1, 2), (1, 0, 2)])
def test_map_takes_the_sheet_that_the_description_names(write, lines):
    parts = "## The distribution (DUOS) price", 'set Class = {"Home", "Shop"}', "input price[financial_year, Class] : $"
    header = ["Class", "2024-25", "2025-26"]
    sheets = {
        "NUOS": [["Network prices"], header, ["Home", 15, 16], ["Shop", 13, 14]],
        "DUOS": [["Distribution charges"], header, ["Home", 11, 12], ["Shop", 8, 9]],
    }
    options, checks = proposed(write, "\n".join(parts[at] for at in lines), sheets)
    assert options["sheet"] == "DUOS"
    assert "It could also be d.xlsx, sheet NUOS" in checks


def test_map_skips_a_tables_headings_but_not_its_blank_items(write):
    rows = [["item", "amount"], ["Old"], ["a", 4], ["b"], ["c", 3], [], ["New"], ["d", 5]]
    options, checks = proposed(write, f"input v{TABLE}", {"Sheet1": rows})
    assert options["skip"] == ["Old", "New"]
    assert '"Old" and "New"' in checks


def test_map_takes_keys_from_the_rulebooks_names(write):
    rows = [["Charge", "v ($)"], ["A1"], ["Peak", 30], ["Off-peak", 11], ["B2"], ["Off-peak", 10], ["Peak", 28]]
    options, _ = proposed(write, f'set Class = {{"A1", "B2"}} input v{PARTS}', {"Sheet1": rows})
    assert options["keys"]["part"] == "column A"


def test_a_text_file_has_no_other_sheet(read):
    read(YEARLY, "Year,v\n2025-26,4")
    assert not notes()


def test_skip_settles_a_titles_unit_by_its_cell(read):
    content = "Costs in $ million,\nYear,v ($000)\n2025,4"
    read("[year] : $", content)
    assert ["speaks of another unit" in warning for warning in read.warnings] == [True]
    assert (read("[year] : $", content, 'skip = ["cell A1"]'), read.warnings) == ({2025: 4000}, [])
