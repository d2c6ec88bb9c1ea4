"""What `solve` proves, and what it admits that it has not, where features meet."""

import json
import math
import subprocess
import sys
from fractions import Fraction as F
from pathlib import Path

import pytest
from support import case, refusal

import annexure

XY = "input x : number >= 0 input y : number >= 0 "
BANDS = """set Band = {"small", "large"} input x : number >= 0 input fee[Band] : $
let band = if x > 100 then "large" else "small" require affordable: fee[band] <= $20"""
CAP = """unit kWh input x : $/kWh >= 0 and <= $0.30 / kWh input y : $ >= 0 and <= $500
let revenue = x * 2_000_000_000 kWh + y * 40 require cap: revenue <= $500_012_345"""


def ends(result):
    return [tuple(end and end.value for end in each) for each in result.values[0].ranges]


def said(result):
    return " ".join(each.message for each in result.warnings)


def test_where_nothing_applies_nothing_complies():
    result = annexure.solve(case("input x : % >= 0 require cap when x > 0: x <= 5%", x="8%"), "x")
    ((lowest, highest),) = ends(result)
    assert result.is_proven and 0 < lowest < 1e-12 and highest == F(5, 100)


def test_a_label_that_the_input_picks():
    banded = case(BANDS, x=150, fee={"small": 10, "large": 30})
    best = annexure.solve(banded, "x", maximise="x")
    assert (best.objective.value, best.is_proven) == (100, True)
    assert ends(annexure.solve(banded, "x")) == [(0, 100)]
    assert ("x", 100) in [(fix.input, fix.value.value) for fix in annexure.solve(banded).fixes]


def test_a_band_with_no_data_is_named():
    result = annexure.solve(case(BANDS, x=150, fee={"large": 30}), "x")
    assert not result.complies and 'fee["small"]' in said(result)


@pytest.mark.parametrize(
    ("rules", "aim", "step", "expected"),
    [
        (CAP, "revenue", "0.01", F("500012344.80")),
        (CAP, "revenue", None, 500_012_345),
        ("input x : integer >= 0 and != 6 input y : integer in 0..3 require r: x + y <= 6", "10 * x + y", None, 51),
        ("input x : integer in {0, 5, 10} input y : integer in 0..3 require r: x + y <= 9", "2 * x + y", None, 13),
        ("set S = {0, 5, 10} input x : S input y : integer >= 0 require r: x + y <= 9", "2 * x + y", None, 14),
        ("input x : integer input y : integer require r: x in 1..3 and y in 2..5", "x + y", None, 8),
        (XY + "require r: count({1 / x, 2}) + x + y <= 5", "y", 1, 2),
        (XY + "require r: x + 0.0000000001 * y <= 5", "y", "0.01", 5 * 10**10),
        (XY + "require r: x * 1.05^0.5 + y <= 5", "2 * x + y", "0.01", F("9.74")),
        (XY + "require r: round(x + y, 10) <= 20 and y >= 1", "x", "0.5", F("23.5")),
        (XY + "require r: x / (y + 1) <= 2 and x + y <= 8", "x", None, 6),
    ],
)
def test_the_proved_best(rules, aim, step, expected):
    result = annexure.solve(case(rules, x=0, y=0), "x", "y", maximise=aim, step=step)
    assert (result.objective.value, result.gap.value, result.is_proven) == (expected, 0, True)


def test_a_strict_limit_beside_a_large_coefficient():
    rules = XY + "require cap: x * 10_000_000 + y * 20 < 2_500_000.50 require floor: x >= 0.25"
    result = annexure.solve(case(rules, x=0.26, y=1), "x", "y", step=0.01)
    assert [each.value.value for each in result.values] == [F("0.25"), F("0.02")]


def test_a_limit_that_is_never_reached_is_not_called_the_best():
    result = annexure.solve(case(XY + "require r: x + y < 10", x=1, y=1), "x", "y", maximise="2 * x + y")
    assert not result.is_proven and 20 - 1e-8 < result.objective.value < 20 <= result.objective.value + result.gap.value


def test_the_gap_counts_what_a_tolerance_would_allow():
    rules = XY + "require a: x + y <= 10 require b: x = y within 1"
    result = annexure.solve(case(rules, x=1, y=1), "x", "y", maximise="2 * x + y")
    assert result.objective.value == 15 and 0.5 <= result.gap.value < 0.52 and "tolerance" in said(result)


def test_what_is_only_searched_is_not_claimed():
    best = annexure.solve(case(XY + "require r: normal_cdf(x) + y <= 0.9", x=0, y=0), "x", "y", maximise="x")
    assert best.complies and best.gap is None and not best.is_proven and "better ones may exist" in said(best)
    none = annexure.solve(case(XY + "require r: normal_cdf(x) + y <= 0.1", x=0, y=0), "x", "y")
    assert not none.complies and not none.is_certain and "proved nothing" in said(none)


@pytest.mark.parametrize(
    ("claim", "words"), [("x <= 1 or x >= 5", "objective has no limit"), ("x * y >= 1", "seems to have no limit")]
)
def test_no_limit_is_certain_only_along_a_straight_line(claim, words):
    assert words in refusal(annexure.solve, case(f"{XY} require r: {claim}", x=1, y=1), "x", "y", maximise="x")


@pytest.mark.parametrize("vary", [["x"], ["x", "y"]])
def test_a_step_that_is_too_coarse_is_blamed(vary):
    result = annexure.solve(case(XY + "require r: x > 0.001 and x < 0.009", x=1, y=1), *vary, step=0.01)
    assert result.is_certain and [each.name for each in result.conflicts] == ["r", "keeping to whole steps"]


@pytest.mark.parametrize(
    ("claim", "step", "expected"),
    [
        ("count({1 / (x - 1), 2}) + x <= 5", 1, [(0, 0), (2, 3)]),
        ("round(x, 1) != 1234 and x <= 5000", "0.1", [(0, F("1233.4")), (F("1234.5"), 5000)]),
        ("x in 1..3", None, [(1, 1), (2, 2), (3, 3)]),
        ("sqrt(x) <= 2", None, [(0, 4)]),
    ],
)
def test_a_proved_range(claim, step, expected):
    result = annexure.solve(case(f"{XY} require r: {claim}", x=9, y=0), "x", step=step)
    assert (ends(result), result.is_proven) == (expected, True)


def test_a_stretch_too_narrow_for_fifteen_digits():
    ((low, high),) = ends(annexure.solve(case(XY + "require r: x > 1 and x < 1 + 1e-20", x=0, y=0), "x"))
    assert 1 < low < high < 1 + F(1, 10**20)


def test_a_count_of_days_asks_for_a_step():
    days = case(XY + "require r: month_of(2016-01-31 + x) = 2", x=40, y=0)
    assert "--step 1" in refusal(annexure.solve, days, "x")
    assert ends(annexure.solve(days, "x", step=1))[0] == (1, 29)


def test_a_fix_may_take_a_failing_index_out_of_range():
    rules = "input n : integer in 1..3 input v[integer] : number require r[i in 1..n]: v[i] > 0"
    result = annexure.solve(case(rules, n=3, v={1: 1, 2: 1, 3: 0}))
    assert result.is_proven and ("n", 2) in [(fix.input, fix.value.value) for fix in result.fixes]


def test_numbers_beyond_floating_point():
    result = annexure.solve(case(XY + "require r: x + y <= 5", x="1e400", y=1), "x", "y", maximise="x", step=1)
    assert (result.objective.value, result.is_proven) == (5, True)


def network(basket):
    """Sixty prices of $1 to $60, with 100 sold at each, which made $183,000."""
    rules = f"""input p[integer] : $ let revenue = sum(100 * p[j] for j in 1..60)
    require basket: revenue <= {basket} * $183_000 require side[j in 1..60]: abs(p[j] / (j * $1) - 1) <= 10%"""
    return case(rules, p={j: j for j in range(1, 61)})


def test_many_prices_are_bounded_by_multipliers():
    result = annexure.solve(network("1.025003"), "p", maximise="revenue", step=0.01)
    assert (result.objective.value, result.is_proven) == (187_575, True)


def test_many_prices_that_cannot_comply():
    result = annexure.solve(network("0.899"), "p", step=0.01)
    assert result.is_certain and {each.name for each in result.conflicts} == {
        "basket",
        *(f"side[{j}]" for j in range(1, 61)),
    }


def test_many_prices_under_a_curved_objective():
    aim = "sum((p[j] / $1 - 1.03 * j)^2 for j in 1..60)"
    result = annexure.solve(network("1.05"), "p", minimise=aim, step=0.01)
    assert [each.value.value for each in result.values] == [F(103 * j, 100) for j in range(1, 61)]


def test_the_gap_is_shown(write, cli):
    write("r.rule", XY + "require a: x + y <= 10 require b: x = y within 1")
    write("c.toml", 'rules = "r.rule"\ninputs = { x = 1, y = 1 }')
    words = ["solve", "c.toml", "--vary", "x", "y", "--step", "0.5", "--maximise"]
    assert "do better by more than 0.5." in cli(*words, "2 * x + y").out
    assert "the best there is" in cli(*words, "x + y").out
    data = cli(*words, "2 * x + y", "--json").json
    assert (data["gap"], data["proven"]) == ("0.5", False)


def test_the_solver_prints_nothing_into_the_json(write):
    """HiGHS writes a line of its own on this problem."""
    rows = "require a: 630 * x - 980 * y > 2220 require b: 50000000000 * x + 81 * y >= 250000000131"
    write("r.rule", f"input x : number in 0..6 input y : integer in 0..6 {rows}")
    write("c.toml", 'rules = "r.rule"\ninputs = { x = 3, y = 3 }')
    words = ["solve", "c.toml", "--vary", "x", "y", "--maximise", "140 * y - 120000000000 * x", "--json"]
    done = subprocess.run([Path(sys.executable).with_name("annexure"), *words], capture_output=True, check=True)
    assert json.loads(done.stdout)["complies"]


def test_a_conflict_among_more_indices_than_there_are_branches(monkeypatch):
    monkeypatch.setattr("annexure.analysis.solving.branches._MOST_BRANCHES", 2)
    rules = "input n : integer in 1..9 input v[integer] : number require a: v[n] > 6 require b: v[n] < 4"
    result = annexure.solve(case(rules, n=1, v={i: i for i in range(1, 9)}), "n")
    assert result.is_certain and {"a", "b"} <= {each.name for each in result.conflicts} and "v[9]" in said(result)


def test_a_fix_behind_a_range_that_another_requirement_read_first():
    rules = "input n : integer in 1..5 let f[i in 1..n] = i require a: f[1] > 0 require b: sum(f) <= 7"
    assert [(fix.input, fix.value.value) for fix in annexure.solve(case(rules, n=4)).fixes] == [("n", 3)]


@pytest.mark.parametrize(("later", "last"), [("b[y - 1] * 2", 5), ("b[y - 1] + b[y - 2]", 6), ("other(y)", 5)])
def test_an_input_that_is_the_length_of_a_recursion(later, last):
    rules = f"""input n : integer in 0..12 let b[y] = if y <= 1 then 1 else {later}
    let other(y) = 2 * b[y - 1] require r: b[n] <= 20"""
    result = annexure.solve(case(rules, n=10), "n")
    assert (ends(result), result.is_proven) == ([(0, last)], True)


def test_a_rounding_that_changes_without_end():
    result = annexure.solve(case("input x : number require r: round(x, 1) = x", x=1.5), "x", step=1)
    assert (ends(result), result.is_proven) == ([(None, None)], True)


def test_a_limit_that_is_merely_large():
    result = annexure.solve(case("input x : number require r: ln(x) <= 30", x=1), "x", maximise="x")
    assert float(result.objective) == pytest.approx(math.exp(30))


def test_a_narrow_stretch_beside_zero():
    ((low, high),) = ends(annexure.solve(case(XY + "require r: x > 0 and x * 1e10 <= 1e-3", x=1, y=0), "x"))
    assert 0 < low < high / 10**10 and high == F(1, 10**13)


KWH = 'use "common/units" input x : $/kWh >= 0 '


def test_an_end_is_a_decimal_in_the_declared_unit():
    capped = case(KWH + "require cap: x <= $0.25 / kWh", x=1)
    assert annexure.solve(capped, "x").highest.written == "0.25"
    best = annexure.solve(capped, "x", maximise="x")
    assert (best.values[0].value.written, best.is_proven) == ("0.25", True)


@pytest.mark.parametrize("aim", [None, "x"])
def test_a_decimal_in_base_units_may_be_none_in_the_declared_unit(aim):
    result = annexure.solve(case("unit h unit d = 24 h input x : d require cap: x <= 10 h", x=1), "x", maximise=aim)
    shown = result.values[0].value if aim else result.highest
    assert 0 < F(10, 24) - F(shown.written) < 1e-10


def test_an_irrational_root_is_no_conflict():
    rules = "input x : % require growth: (1 + x)^5 = 1.3 "
    result = annexure.solve(case(rules, x="1%"), "x")
    assert not result.complies and not result.is_certain and "tolerance" in said(result)
    result = annexure.solve(case(rules + "require cap: x <= 5%", x="1%"), "x")
    assert result.is_certain and {each.name for each in result.conflicts} == {"growth", "cap"}


def test_a_value_too_close_to_call_is_no_conflict():
    rules = "input x : integer in {1, 4, 9} find root vary a subject to a * a = x require r: root.a "
    result = annexure.solve(case(rules + "= 2", x=1), "x")
    assert not result.is_certain and "too close to call" in said(result)
    assert ends(annexure.solve(case(rules + "> 1.5", x=1), "x")) == [(4, 4), (9, 9)]


@pytest.mark.parametrize("limit", ["0.25", "0.31", "1.07", "13.33"])
def test_a_sampled_end_is_reached_where_it_complies(limit):
    result = annexure.solve(case(KWH + f"require cap: round_up(x * 1 kWh, $0.01) <= ${limit}", x=20), "x")
    assert (result.highest.written, result.is_proven) == (limit, True)


def test_a_sampled_range_that_excludes_zero_is_proved():
    result = annexure.solve(case("input x : % > 0 require cap: round_up(x, 0.01%) <= 5%", x="6%"), "x")
    assert result.is_proven and 0 < result.lowest.value < 1e-12 and result.highest.value == F(5, 100)


@pytest.mark.parametrize(
    "claim",
    [
        "CLOSE or x > 1",
        "(x > -5 and CLOSE) or x > 1",
        "(if x > 0 then CLOSE else false) or x > 1",
        "if x > 0 then (CLOSE or x > 1) else false",
        "not ((x > -5 and CLOSE) and x <= 1)",
        "any((if k = 1 then CLOSE else x > 1) for k in 1..2)",
    ],
)
def test_a_later_part_settles_what_is_too_close_to_call(claim):
    claim = claim.replace("CLOSE", "exp(ln(2) + ln(3)) + 1e-60 > 6")
    rules = f"input x : integer >= -2 and <= 3 input y : integer >= 0 and <= 4 require r: {claim}"
    assert [x for x in range(-2, 4) if annexure.check(case(rules, x=x, y=0)).verdict == "pass"] == [2, 3]
    assert ends(annexure.solve(case(rules, x=0, y=0), "x")) == [(2, 3)]
    assert annexure.solve(case(rules, x=0, y=0), "x", "y", maximise="x * y").objective.value == 12
