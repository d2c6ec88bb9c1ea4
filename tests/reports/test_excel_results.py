"""The first sheet of a workbook, as LibreOffice shows it after an edit."""

import io
import zipfile
from importlib.metadata import version

import openpyxl
import pytest
import support
from workbooks import assert_within_excels_limits, edited, shown

import annexure
from annexure.engine.live import live_run
from annexure.reports.excel.workbook import case_workbook

RULES = """unit GJ
input N : financial_year input start : GJ input end : GJ >= 0 input price : $/GJ input capped : flag
let bill[y in N..N] = (end - start) * price
## The bill is no more than $30.
require cap[y in {N}] when capped: bill[y] <= $30
result bills "The bill":
  "Year" N, "Bill" bill[N] to $0.01, "Price" price, "Rise" end / start - 1 to 0.01%, "Large" bill[N] > $25.025,
  "Thousands" 1000 * bill[N] to $0.1k, "Direction" if end > start then "up" else "down"
result steps[i in 1..2] when price > i * $0.1/GJ "Steps": "Charge" i * 1000000 * price to $1/GJ
note dear: "It is ", (if price > $1/GJ then "dear" else "cheap")
"""
INPUTS = {"N": "2025-26", "start": 1000, "end": 1100, "price": "0.25", "capped": False}
EDITS = {
    "none": {},
    "tie": {"start": 20000.2, "end": 20100.3},
    "near tie": {"start": 20000.2000000001, "end": 20100.3000000001, "price": 0.250000000000001},
    "no value": {"start": 0},
    "breach": {"capped": True, "price": 2},
    "row lapses": {"price": 0.15},
    "invalid": {"end": -1},
    "other words": {"end": 900, "capped": True},
}


def book_of(rules=RULES, stored=True, **inputs):
    content = case_workbook(support.case(rules, **inputs))
    assert_within_excels_limits(content)
    return openpyxl.load_workbook(io.BytesIO(content), data_only=stored)


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    """Of each edit: the verdict, the two lines under it, and each result by its name."""
    soffice, folder = support.program("soffice"), tmp_path_factory.mktemp("results")
    book, paths = book_of(stored=False, **INPUTS), [folder / f"{number}.xlsx" for number in range(len(EDITS))]
    cells = {row[0].value: row[1] for row in book["Inputs"].rows if row[0].value in INPUTS}
    exported = {name: cell.value for name, cell in cells.items()}
    for edit, path in zip(EDITS.values(), paths, strict=True):
        for name, value in (exported | edit).items():
            cells[name].value = value
        book.save(path)
    return {
        name: {"verdict": rows[1][0], "tally": rows[2][0], "warning": rows[3][0]} | {r[0]: r[1] for r in rows[6:]}
        for name, rows in zip(EDITS, shown(soffice, paths, as_formatted=True), strict=True)
    }


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ("none", {"verdict": "CALCULATION", "tally": "", "warning": "", "Year": "2025-26", "Bill": "$25.00"}),
        ("none", {"Price": "$0.25/GJ", "Rise": "10.00%", "Thousands": "$25.0k", "2": "$500,000/GJ", "Direction": "up"}),
        # 100.1 * 0.25 is 25.025, though a spreadsheet makes it 25.0249999999996.
        ("tie", {"Bill": "$25.03", "Large": "No", "Rise": "0.50%"}),
        ("near tie", {"Bill": "too close to call", "Large": "too close to call", "Rise": "0.50%"}),
        ("no value", {"Rise": "no value", "Bill": "$275.00", "Large": "Yes"}),
        # The note's wording is now out of date, which is nothing to the results.
        ("breach", {"verdict": "FAIL", "Bill": "$200.00", "warning": ""}),
        ("row lapses", {"1": "$150,000/GJ", "2": "not applicable"}),
        ("invalid", {"verdict": "INVALID INPUT", "Bill": "withheld", "Year": "withheld", "tally": ""}),
        ("other words", {"verdict": "PASS", "Direction": "withheld"}),
    ],
)
def test_the_results_after_an_edit(edit, expected, sheets):
    assert {name: sheets[edit][name] for name in expected} == expected


def test_the_first_breach_is_given_in_the_rulebooks_words(sheets):
    assert sheets["breach"]["tally"].endswith(
        "breach is of cap[2025-26]. What it requires: The bill is no more than $30."
    )
    stored = book_of(**INPUTS | EDITS["breach"])["Results"]
    assert stored["A3"].value == sheets["breach"]["tally"]


def test_withheld_results_say_why(sheets):
    assert "An input is blank or not allowed" in sheets["invalid"]["warning"]
    assert "Fixed sheet" in sheets["other words"]["warning"]


def test_a_result_shows_no_digit_that_the_spreadsheet_lacks(tmp_path):
    rules = """input a : number input b : number
    result t "T": "Twelfths" a to 1/12, "Small" a to 1/1024, "Large" b to 1/1024"""
    book = book_of(rules, stored=False, a="7.34", b="1000000.001")
    book.save(path := tmp_path / "steps.xlsx")
    (rows,) = shown(support.program("soffice"), [path], as_formatted=True)
    # They are 88/12, 7516/1024 and 1,000,000.0009765625, which has 17 digits.
    assert [row[1] for row in rows[-3:]] == ["7.333333", "7.3398437500", "too close to call"]


def test_a_financial_year_is_written_as_one():
    book = book_of(**INPUTS)
    assert ("N", "2025-26") in [row[:2] for row in book["Inputs"].values]
    assert "bill[2025-26]" in [row[0] for row in book["Calculations"].values]


def test_a_live_side_that_is_a_financial_year_is_written_as_one(tmp_path):
    rules = "input N : financial_year input n : integer require r: N + n <= 2021-22 require s: N - 2003-04 <= n"
    content = case_workbook(support.case(rules, N="2007-08", n=1))
    stored = openpyxl.load_workbook(io.BytesIO(content), data_only=True)["Verdict"]
    assert [cell.value for cell in stored[6][2:6]] == ["pass", "2008-09", "≤", "2021-22"]
    (path := tmp_path / "years.xlsx").write_bytes(edited(content, {"n": 15}))
    (rows,) = shown(support.program("soffice"), [path])
    assert [rows[5][at] for at in (2, 3, 5, 7)] == ["fail", "2022-23", "2021-22", "-1"]
    assert rows[6][2:6:3] == ["pass", "15"]


def test_a_range_of_financial_years_is_named_as_one():
    book = book_of("input a : number require r[y in 2019-20..2020-21]: a < y", a=1)
    assert [row[1] for row in book["Verdict"].values][5:] == ["r[2019-20]", "r[2020-21]"]


def test_the_first_sheet_names_the_versions_and_the_holidays_skipped():
    rules = """input end : date result t "Days": "First" first(business_days(end, 3, "AU-NSW"))"""
    sheet = book_of(rules, end="2016-01-27").worksheets[0]
    assert sheet["B8"].value == "22 Jan 2016"
    for words in (f"Annexure {version('annexure')}", f"version {version('holidays')}", "2016-01-26 (Australia Day)"):
        assert words in sheet["A5"].value


def test_an_input_keeps_its_sheet_though_it_is_called_results():
    rules = """input results : table(x: number) result t "Total": "Sum" sum(row.x for row in results)"""
    names = book_of(rules, results=[{"x": 1}]).sheetnames
    assert names[:3] == ["Results 2", "Verdict", "results"]


def test_a_large_whole_number_has_separators_only_while_it_is_whole():
    sheet = book_of("input a : number require r: a > 0", a=1250000)["Inputs"]
    (rule,) = (rule for each in sheet.conditional_formatting if "B5" in each.sqref for rule in each.rules)
    assert (rule.formula, rule.dxf.numFmt.formatCode) == (["AND(ABS(B5)>=10000,B5=INT(B5))"], "#,##0")
    assert (sheet["B5"].number_format, sheet["E5"].number_format) == ("General", "#,##0")


FITTED = "input a : number find near(k) vary x minimise (x - k)^2 let f(k) = near(k).x "
SAFEGUARDED = """input a : number input p[band: integer] : number
clause "3"
## It is above zero.
require sane: a > 0
safeguard sane
require cap[j in 1..2]: p[j] < 5
label band = {1: "Supply", 2: "Usage"}
result t "Figures": "A" a
"""
STOPPED = 'input a : number require r: (if a < 5 then a else stop("Too large", 2 * a)) < 3 result t "T": "A" a'
PAIRS = """input x[integer] : number input a : number
let widest = max(x[i] - x[j] for i in keys(x) for j in keys(x))
require r: widest < a result t "T": "Widest" widest"""
# In each, a note is the first to ask what `extra` runs over.
RANGED = """input x[integer] : number input n : integer result t "T": "Widest" widest
let widest = max(x[i] - x[j] for i in keys(x) for j in keys(x)) + """
SUMMED = RANGED + 'sum(extra) let extra[i in 1..n] = 10 * i note k: "There are ", count(extra)'
ASKED = RANGED + '(if has(extra[2, 1]) then 50 else 0) let extra[i in 1..n, k] = k note k: "It is ", extra[1, 1]'
PASSED = """input x[integer] : number input n : integer result t "T": "Widest" widest(extra)
let widest(more) = max(x[i] - x[j] for i in keys(x) for j in keys(x)) + sum(more)
let extra[i in 1..n] = 10 * i note k: "There are ", count(extra)"""
ROOTED = RANGED + "f.r find f vary r from 1 subject to r^2 = n"
# Each is a rulebook, its inputs, and an edit.
TRIALS = {
    "a result shares it": (FITTED + 'require r: f(sqrt(a)) < 2 result t "T": "F" f(a) to 0.1', {"a": 2}, {"a": 9}),
    "a note shares it": (FITTED + 'result t "T": "F" f(sqrt(a)) to 0.1 note n: "It is ", f(a)', {"a": 2}, {"a": 9}),
    "safeguard": (SAFEGUARDED, {"a": 1, "p": {1: 1, 2: 2}}, {"a": -1}),
    "safeguard and breach": (SAFEGUARDED, {"a": 1, "p": {1: 1, 2: 2}}, {"a": -1, "p[2]": 6}),
    "short of a stop": (STOPPED, {"a": 1}, {"a": 4}),
    "at a stop": (STOPPED, {"a": 1}, {"a": 6}),
    "beside the pairs": (PAIRS, {"a": 20, "x": {n: n for n in range(12)}}, {"a": 11}),
    "among the pairs": (PAIRS, {"a": 20, "x": {n: n for n in range(12)}}, {"x[3]": 50}),
    "an empty range beside the pairs": (SUMMED, {"n": 0, "x": {n: n for n in range(12)}}, {"n": 2}),
    "the range of an argument": (PASSED, {"n": 0, "x": {n: n for n in range(12)}}, {"n": 2}),
    "another root": (ROOTED, {"n": 4, "x": {n: n for n in range(12)}}, {("find f", "B5"): -2}),
    "a range that `has` asks about": (ASKED, {"n": 1, "x": {n: n for n in range(12)}}, {"n": 2}),
}


@pytest.fixture(scope="module")
def tried(tmp_path_factory):
    soffice, folder = support.program("soffice"), tmp_path_factory.mktemp("trials")
    paths = [folder / f"{number}.xlsx" for number in range(len(TRIALS))]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(live_run, "_MOST_ITEMS", 100)
        for (rules, inputs, edit), path in zip(TRIALS.values(), paths, strict=True):
            path.write_bytes(edited(case_workbook(support.case(rules, **inputs)), edit))
    return dict(zip(TRIALS, shown(soffice, paths), strict=True))


@pytest.mark.parametrize(
    ("trial", "verdict", "figure"),
    [
        ("a result shares it", "EXPORT AGAIN", "withheld"),
        ("a note shares it", "EXPORT AGAIN", "withheld"),
        ("short of a stop", "FAIL", "4"),
        ("at a stop", "NO RESULT", "6"),
        ("beside the pairs", "FAIL", "11"),
        ("among the pairs", "EXPORT AGAIN", "withheld"),
        ("an empty range beside the pairs", "EXPORT AGAIN", "withheld"),
        ("the range of an argument", "EXPORT AGAIN", "withheld"),
        ("another root", "EXPORT AGAIN", "withheld"),
        ("a range that `has` asks about", "EXPORT AGAIN", "withheld"),
    ],
)
def test_an_input_is_fixed_only_if_no_formula_can_follow_it(trial, verdict, figure, tried):
    assert (tried[trial][1][0], tried[trial][-1][1]) == (verdict, figure)


def test_a_safeguard_is_never_called_a_breach(tried):
    unmet = (
        " Safeguards not met: 1. They are the drafter's own checks, and no part of the instrument."
        " The first is sane. What it requires: It is above zero."
    )
    assert [row[0] for row in tried["safeguard"][1:3]] == [
        "FAIL",
        "Requirements met: 2. Breached: 0. The Verdict sheet has each one." + unmet,
    ]
    both = "Requirements met: 1. Breached: 1. The Verdict sheet has each one. The first breach is of cap[2]"
    assert tried["safeguard and breach"][2][0] == f"{both} (Usage).{unmet}"
    book = book_of(SAFEGUARDED, a=-1, p={1: 1, 2: 6})
    assert book["Results"]["A3"].value == f"{both} (Usage).{unmet}"
    assert [row[0] for row in book["Verdict"].values][5:] == ["(safeguard)", "3", "3"]


def test_the_first_sheet_names_the_version_in_force(tmp_path):
    (tmp_path / "old.rule").write_text('rulebook "Old" effective 2021-07-01 input a : number require r: a < 2')
    (tmp_path / "new.rule").write_text('rulebook "New" amends "old.rule" effective 2022-03-01 replace require r: a < 1')
    (tmp_path / "case.toml").write_text('rules = "new.rule"\nas_at = 2022-01-31\ninputs.a = 1')
    content = case_workbook(annexure.load_case(tmp_path / "case.toml"))
    sheet = openpyxl.load_workbook(io.BytesIO(content), data_only=True).worksheets[0]
    assert sheet["A2"].value == "PASS"
    assert 'As at 31 January 2022, the version in force is "Old".' in sheet["A4"].value


def test_a_result_that_is_text_is_stored_as_it_is():
    rules = 'result t "T": "Empty" "", "Sum" "=1+1", "Code" "a_x0041_"'
    assert [row[1] for row in book_of(rules)["Results"].values][-3:-1] == [None, "=1+1"]
    with zipfile.ZipFile(io.BytesIO(case_workbook(support.case(rules)))) as book:
        assert "<v>a_x005F_x0041_</v>" in book.read("xl/worksheets/sheet1.xml").decode()
