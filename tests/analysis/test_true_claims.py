"""Small files on which a verdict could be wrong, or could not be defended, unless something is said."""

from importlib.metadata import version

import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pytest
from support import case, refusal, value

import annexure


@pytest.mark.parametrize(
    ("declared", "complaint"),
    [
        ("input x : integer default n / 2", "comes to 3.5, which is not a whole number"),
        ("input x : year default 2000 + n / 2", "not a whole number"),
        ("set Zone = {1, 2, 3} input x : Zone default n", "comes to 7, which is not in the set `Zone`"),
        ('set Zone = {"N", "S"} input t : text default "W" input x : Zone default t', "not in the set `Zone`"),
        ("input x : quarter default add_months(Mar(2016), n)", "not the last month of a quarter"),
        ("input rows : table(a: number, b: integer default 2.5) let x = first(rows).b", "not a whole number"),
    ],
)
def test_a_default_must_be_of_its_type(declared, complaint):
    rows = {"rows": [{"a": 1}]} if "rows" in declared else {}
    assert complaint in refusal(value, "x", f"input n : integer {declared}", n=7, **rows)


def test_a_sweep_holds_a_default_to_its_type():
    rules = "set Zone = {1, 2, 3} input n : integer input half : integer default n / 2 input zone : Zone default n"
    sweep = annexure.Sweep(case(f"{rules} require r: half + zone > 0", n=2), ["n"])
    assert list(sweep({"n": [2, 3, 4]})["verdict"]) == ["pass", "undecided", "undecided"]


def test_a_definition_that_is_not_of_its_stated_type_is_warned_of():
    result = annexure.evaluate(case("input n : integer let half : integer = n / 2", n=7), "half")
    assert result[0].value == 3.5 and "half comes to 3.5, which is not a whole number" in str(result.warnings[0])


DECLARED = "input price : $ input rate : % input ratio : number input places : integer input N : year "
GIVEN = {"price": "100.90", "rate": "2%", "ratio": 1, "places": 2, "N": 2016}


def rounding_warnings(formula):
    warnings = annexure.check(case(f"{DECLARED} let two = 2 let x = {formula}", **GIVEN)).warnings
    return [each.remedy for each in warnings if "not a count of decimals" in each.message]


@pytest.mark.parametrize(
    ("formula", "remedy"),
    [
        ("round(price, $2)", "write `$0.01`; if the step is meant, write `$2.0`"),
        ("round(108.0 / 106.4 - 1, 4)", "write `0.0001`"),
        ("round_down(ratio, 3)", "write `0.001`"),
        ("round_up(rate, 2%)", "write `0.01%`"),
        ("round(rate, 1)", "write `0.1`"),
        ("round(ratio, two)", "write `0.01`"),
        ("round(ratio, places)", "`10^-places`"),
        ("to(ratio, 4) let to(v, n) = round(v, n)", "`10^-n`"),
    ],
)
def test_a_step_that_looks_like_a_count_of_decimals(formula, remedy):
    [found] = rounding_warnings(formula)
    assert remedy in found


@pytest.mark.parametrize(
    "formula", ["round(price, $0.01)", "round(price, $2.0)", "round(price, $5m)", "round(ratio, 1)", "round_down(N, 5)"]
)
def test_a_plain_step_gets_no_warning(formula):
    assert not rounding_warnings(formula)


def test_the_step_keeps_its_meaning_and_lint_says_so(write):
    assert value("round(price, $2)", DECLARED, price="100.90") == 100
    write("r.rule", "input price : $\nlet x = round(price, $2)")
    assert any("not a count of decimals" in each.message for each in annexure.lint("r.rule").warnings)
    assert "write `$0.01`" in refusal(annexure.parse_rulebook, "input price : $ let x = round(price, 2)")


@pytest.mark.parametrize("asked", ["2026-01-28, 3", "2026-01-23, 2026-01-28"])
def test_a_result_lists_the_holidays_that_it_skipped(asked):
    [note] = annexure.check(case(f'require r: count(business_days({asked}, "AU-NSW")) = 3')).notes
    assert "skipped 2026-01-26 (Australia Day)" in note.text and version("holidays") in note.text


def test_a_result_says_that_it_skipped_no_holiday():
    [note] = annexure.check(case('require r: count(business_days(2026-02-13, 5, "AU-NSW")) = 5')).notes
    assert "no public holiday" in note.text


FIT = """use "common/yield-curves" input b : table(t: number, y: %)
find f vary b0:%, b1:%, b2:%, l from {} minimise sum((r.y - nelson_siegel(r.t, b0, b1, b2, l))^2 for r in b)"""


def test_a_fit_names_the_row_at_which_it_has_no_value():
    rows = [{"t": t, "y": "4%"} for t in (1, 2, 0, 5, 10)]
    message = refusal(value, "f.l", FIT.format(1), b=rows)
    assert "no value at row 3 of b: division by zero" in message and "another start" not in message
    assert "another start" in refusal(value, "f.l", FIT.format(0), b=[{**row, "t": row["t"] + 1} for row in rows])


def verdicts(rules, given, column):
    return list(annexure.sweep(case(rules, x=given), {"x": column})["verdict"])


BIG = 2**53


@pytest.mark.parametrize(
    "column",
    [
        np.ma.array([BIG, BIG, BIG + 1], mask=[False, True, False]),
        pd.Series([BIG, None, BIG + 1], dtype="Int64"),
        pd.array([BIG, None, BIG + 1], dtype="Int64"),
        pyarrow.array([BIG, None, BIG + 1]),
        [BIG, float("nan"), BIG + 1],
        [BIG, pd.NA, BIG + 1],
    ],
)
def test_a_gap_is_a_blank_and_costs_no_digits(column):
    assert verdicts(f"input x : integer require r: x <= {BIG}", 0, column) == ["pass", "undecided", "fail"]


@pytest.mark.parametrize(
    ("rules", "given", "column"),
    [
        ("input x : flag require r: x", True, pd.Series([True, None, False], dtype="boolean")),
        ('input x : text require r: x = "a"', "a", pd.Series(["a", None, "b"], dtype="string")),
        ('input x : text require r: x = "a"', "a", pd.Series(["a", None, "b"], dtype="category")),
        ("input x : date require r: x < 2020-01-01", "2019-01-01", pd.to_datetime(["2019-05-01", None, "2021-01-01"])),
        ("input x : number require r: x <= 0.1", 0, pd.Series([0.1, None, 0.2], dtype="Float32")),
        ("input x : number require r: x <= 0.1", 0, [np.float32(0.1), None, 1]),
    ],
)
def test_a_gap_in_any_kind_of_column(rules, given, column):
    assert verdicts(rules, given, column) == ["pass", "undecided", "fail"]


@pytest.mark.parametrize(
    ("declared", "header", "column"),
    [
        ("r : % require cap: r <= 0.1%", "r (%)", pyarrow.array([0.1, None, 0.2], pyarrow.float32())),
        (f"r : integer require cap: r <= {BIG}", "r", pyarrow.array([BIG, None, BIG + 1])),
    ],
)
def test_a_parquet_column_keeps_its_figures(write, cli, declared, header, column):
    write("r.rule", f"input {declared}")
    write("c.toml", 'rules = "r.rule"\ninputs.r = 0')
    pyarrow.parquet.write_table(pyarrow.table({header: column}), "s.parquet")
    cli("sweep", "c.toml", "--scenarios", "s.parquet", "--output", "out.csv")
    assert list(pd.read_csv("out.csv")["verdict"]) == ["pass", "undecided", "fail"]
