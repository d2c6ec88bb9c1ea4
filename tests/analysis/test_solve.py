from decimal import Decimal
from fractions import Fraction as F
from itertools import product

import pytest
from support import PROPOSAL, case, refusal

import annexure

XY = "input x : number input y : number "


def values(result):
    return [each.value.value for each in result.values]


def ranges(rules, step=None, x=1):
    result = annexure.solve(case(XY + rules, x=x, y=2), "x", step=step)
    return [tuple(end and end.value for end in ends) for each in result.values for ends in each.ranges]


def test_the_best_b3_prices_in_whole_cents(cli):
    words = ["--vary", "P[2016,B3,3]", "P[2016,B3,4]", "--maximise", "b3_bill[2016]", "--step", "0.01"]
    run = cli("solve", PROPOSAL, "--set", "P[2016,B3,3]=1", *words, "--output", "best.toml", "--json")
    room = F("0.9") * 108 / F("106.4") * F("236.82") - F("82.23")
    old3, old4 = F("15.57"), F("6.72")
    cents = ((F(a, 100), F(b, 100)) for a, b in product(range(1290, 1350), range(550, 590)))
    allowed = [
        (a, b) for a, b in cents if 8 * a + 5 * b <= room and abs(a / old3 - b / old4) <= (1 / old3 + 1 / old4) / 200
    ]
    assert tuple(F(each["value"]) for each in run.json["values"]) == max(allowed, key=lambda p: 8 * p[0] + 5 * p[1])
    assert cli("check", "best.toml").status == 0


def test_without_a_step_the_equality_is_met_not_its_tolerance():
    proposal = annexure.load_case(PROPOSAL)
    third, fourth = values(annexure.solve(proposal, "P[2016,B3,3]", "P[2016,B3,4]", maximise="b3_bill[2016]"))
    assert abs(third / F("15.57") - fourth / F("6.72")) < 1e-9
    assert float(8 * third + 5 * fourth) == pytest.approx(0.9 * 108 / 106.4 * 236.82 - 82.23, abs=1e-6)


@pytest.mark.parametrize(
    ("rules", "step", "expected"),
    [
        ("require r: 4 * x <= y", None, [(None, F(1, 2))]),
        ("require r: x >= y", None, [(2, None)]),
        ("require r: x = y within 0.5", None, [(F(3, 2), F(5, 2))]),
        ("require r: 3 * x <= y and x > 0", "0.01", [(F(1, 100), F(66, 100))]),
        ("require r: x^2 >= 4", None, [(None, -2), (2, None)]),
        ("require r: y / x >= 1", "0.1", [(F(1, 10), 2)]),
        ("require r: max(x, -x) <= 3 and x != 1", 1, [(-3, 0), (2, 3)]),
        ("require r when x > 5: x >= 7", None, [(None, 5), (7, None)]),
        ("require r: exp(x) <= y", "0.001", [(None, F("0.693"))]),
        ("require r: sqrt(x) = 3 within 0.001", "0.001", [(F("8.995"), F("9.006"))]),
        ("require r: round(x * 1.1, 0.01) = 123.45", "0.001", [(F("112.223"), F("112.231"))]),
        ("require r: 1.05^x >= 2", 1, [(15, None)]),
        ("require r: round(x, 0.1) <= y", "0.01", [(None, F("2.04"))]),
    ],
)
def test_the_range_of_one_input(rules, step, expected):
    found = ranges(rules + " require always: true", step)
    assert found == expected


def test_an_end_that_no_decimal_equals_is_moved_inwards():
    ((_, highest),) = ranges("require r: 3 * x <= y")
    assert 0 < F(2, 3) - highest < 1e-14


def test_a_year_is_tried_value_by_value():
    rules = "input N : year in 2015..2019 input v[year] : number require r: v[N] > 0"
    result = annexure.solve(case(rules, N=2015, v={2015: 0, 2016: 1, 2017: 1, 2018: 0}), "N")
    assert (result.lowest.value, result.highest.value) == (2016, 2017)


@pytest.mark.parametrize(
    ("rules", "aim", "step", "expected"),
    [
        ("require a: x + 2 * y <= 10 require b: x <= 4", "x + y", None, [4, 3]),
        ("require a: x + y <= 10 require b: x = y within 1", "2 * x + y", None, [5, 5]),
        ("require a: x + y <= 10 require b: x = y within 1", "2 * x + y", "0.5", [5, 5]),
        ("require a: x >= 3 and y <= 2.5 require b: x = y within 1", "x + y", None, [3, F(5, 2)]),
        ("require a: 3 * x + 7 * y <= 20 require b: x >= 0 and y >= 0", "2 * x + 5 * y", 1, [2, 2]),
        ("require a: x < 4 and y < 2", "x + y", 1, [3, 1]),
        ("require a: x + y < 10 and x >= 0 and y >= 0", "2 * x + y", 1, [9, 0]),
        ("require a: x <= 2 or x >= 8 require b: x <= 10 and y = 1", "x", None, [10, 1]),
        ("require a: x + y <= 2.5e9 and x <= 2 * y", "2 * x + y", "0.01", [F("1666666666.66"), F("833333333.34")]),
        ("require a: x^2 + y^2 <= 25", "3 * x + 4 * y", None, [3, 4]),
        ("require a: x + y <= 10 and x >= 0 and y >= 0", "x * y", "0.01", [5, 5]),
    ],
)
def test_the_best_of_several(rules, aim, step, expected):
    result = annexure.solve(case(XY + rules, x=1, y=1), "x", "y", maximise=aim, step=step)
    assert [float(each) for each in values(result)] == pytest.approx(expected, abs=1e-6)
    assert annexure.check(result.solution).verdict == "pass"


def test_with_no_objective_the_change_is_least():
    assert values(annexure.solve(case(XY + "require a: x + y <= 10", x=10, y=1), "x", "y")) == [9, 1]


@pytest.mark.parametrize("vary", [["x"], ["x", "y"]])
def test_conflicts_are_named(vary):
    rules = XY + 'require fine: y < 9 clause "7" require low: x <= 1 require other: x > -5 require high: x >= 2'
    result = annexure.solve(case(rules, x=0, y=0), *vary)
    assert not result.complies and [tuple(each) for each in result.conflicts] == [("low", "7"), ("high", "7")]


def test_an_objective_with_no_limit():
    assert "no limit" in refusal(annexure.solve, case(XY + "require a: x <= 1", x=0, y=0), "x", "y", maximise="y")


def test_every_one_input_fix_in_one_command(cli):
    fixes = cli("solve", "atco-2015/cases/2016-breach-b2-cap", "--json").json["fixes"]
    assert ('P[2016, "B2", 2]', "7.47") in [(each["input"], each["value"]) for each in fixes]
    for each in fixes:
        value = f"{Decimal(each['value']) * 100}%" if each["input"].startswith("X") else each["value"]
        assert cli("check", "atco-2015/cases/2016-breach-b2-cap", "--set", f"{each['input']}={value}").status == 0


def test_a_fix_may_be_to_a_default_beside_a_table():
    rules = "input t : table(v: number) input cap : number default 2 require a: sum(r.v for r in t) <= cap"
    assert [(fix.input, fix.value.value) for fix in annexure.solve(case(rules, t=[{"v": 3}])).fixes] == [("cap", 3)]


def test_the_written_case_overrides_a_data_file(write, cli):
    write("in/r.rule", "input x[year] : % require r: x[2016] <= 2.5%")
    write("in/x.csv", "year,x\n2016,3%\n")
    write("in/c.toml", '# Mine\nrules = "r.rule"\n[files]\nx = { path = "x.csv" }\n')
    assert cli("solve", "in/c.toml", "--vary", "x[2016]", "--output", "fixed.toml").status == 0
    assert cli("eval", "fixed.toml", "x[2016]").out == "x[2016] = 2.5%\n"


SAMPLE = "input x : number input T : table(a: number, w: number) let mid = median(b.a for b in T where b.w > x)"
ROWS = [{"a": 1, "w": 2}, {"a": 2, "w": 5}, {"a": 8, "w": 9}]


def test_an_input_that_picks_the_members_of_a_median():
    """The median is 2 below x = 2, then 5, then 8 from x = 5, and has no value from 9."""
    low, high = (annexure.solve(case(f"{SAMPLE} require r: mid {test} 6", x=0.7, T=ROWS), "x") for test in ("<=", ">="))
    assert low.lowest is None and 4.999 < low.highest.value < 5
    assert high.lowest.value == 5 and 8.999 < high.highest.value < 9
    best = annexure.solve(case(f"{SAMPLE} require r: mid <= 6", x=0.7, T=ROWS), "x", maximise="x")
    assert best.objective.value < 5 <= best.objective.value + best.gap.value < 5.000001
