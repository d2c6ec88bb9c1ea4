"""A submission's own figures against ours, and what a case gave that the rules left out."""

import io
from fractions import Fraction as F

import pytest
import xlsxwriter
from support import case, refusal

import annexure

RULES = """
input cost[year] : $
input margin : %
let marked_up[y] = cost[y] * (1 + margin)
let total = marked_up[2015] + marked_up[2016]
let third = total / 3
let share = total / 7
let twice = share * 2
let half = share / 2
require cap: total <= $1000
"""
INPUTS = 'rules = "r.rule"\ninputs = { cost = { 2015 = 100, 2016 = 200 }, margin = "10%" }\n[expect]\n'


@pytest.fixture
def submit(write):
    def submit(rows, *expectations):
        with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
            sheet = book.add_worksheet()
            for at, (label, figure, *code) in enumerate(rows):
                sheet.write(at, 0, label)
                if isinstance(figure, tuple):
                    sheet.write_formula(at, 1, "=1", None, figure[0])
                else:
                    sheet.write(at, 1, figure, *(book.add_format({"num_format": each}) for each in code))
        write("r.rule", RULES), write("s.xlsx", buffer.getvalue())
        return write(
            "c.toml", INPUTS + "\n".join(f'{name} = {{ path = "s.xlsx", {rest} }}' for name, rest in expectations)
        )

    return submit


def test_the_shipped_submission(cli):
    run = cli("check", "atco-2015/cases/2016-submission", "--json")
    [breach] = [each for each in run.json["requirements"] if each["status"] == "fail"]
    assert (run.status, breach["name"], run.json["warnings"]) == (1, "b3_bill_cap", [])
    assert round(F(breach["headroom"]), 9) == F("-0.066917293")
    found = [(each["expression"], each["source"]["cell"], each["rests_on"]) for each in run.json["differences"]]
    assert found == [("allowed_change", "B4", []), ("b3_bill_cap", "B7", ["allowed_change"])]


def test_the_slip_comes_before_its_effects(submit):
    rows = [("Total", 340), ("Third", 113.33), (2015, 110), (2016, 230)]
    path = submit(
        rows, ("third", 'cell = "B2"'), ("total", 'cell = "B1"'), ("marked_up", 'values = "B3:B4", keys.y = "column A"')
    )
    result = annexure.check(annexure.load_case(path))
    found = [(each.expectation.expression, each.rests_on) for each in result.differences]
    assert found == [("marked_up[2016]", ()), ("total", ("marked_up[2016]",)), ("third", ("marked_up[2016]", "total"))]
    assert (result.verdict, result.warnings, annexure.audit(path).count("pass")) == ("pass", (), 1)


@pytest.mark.parametrize(
    ("label", "figure", "more", "matches"),
    [
        ("Share", 47.14, "", True),
        ("Share", 47, "", True),
        ("Share", 47.15, "", False),
        ("Share", "$47.10", "", False),
        ("Share", 47.15, ', within = "$0.01"', True),
        ("Share ($'000)", 0.047, "", True),
        ("Share", 47.1428571428572, "", True),
        ("Share", (47.14,), "", False),
        ("Share", (47.14285714286,), "", True),
        ("Share", (47.1428571438,), "", False),
        ("Share", (47.14,), ', within = "$0.01"', True),
    ],
)
def test_precision(submit, label, figure, more, matches):
    assert annexure.audit(submit([(label, figure)], ('"total / 7"', f'cell = "B1"{more}'))).passed is matches


@pytest.mark.parametrize(("name", "figure"), [("total", "#REF!"), ("total", None), ("totl", 330), ("cap", "Maybe")])
def test_a_claim_that_cannot_be_compared_leaves_the_verdict(submit, name, figure):
    path = submit([("Total", figure), ("End", 1)], (name, 'cell = "B1"'))
    result = annexure.check(annexure.load_case(path))
    assert (result.verdict, ["could not be compared" in each.message for each in result.warnings]) == ("pass", [True])
    assert annexure.audit(path).errors


@pytest.mark.parametrize(
    ("name", "figure", "code", "matches"),
    [
        ('"total / 7"', 47, "0.00", False),
        ('"total / 7"', 47, '"$"#,##0.00', False),
        ('"total / 7"', 47.1, '"$"#,##0.0', True),
        ('"margin + 0.49%"', 0.1, "0.00%", False),
        ('"margin + 0.49%"', 0.1, "0%", True),
    ],
)
def test_zeros_that_a_cell_shows_count(submit, name, figure, code, matches):
    assert annexure.audit(submit([("Share", figure, code)], (name, 'cell = "B1"'))).passed is matches


def test_rounding_is_not_called_the_slip(submit, cli):
    rows = [("Share", 47.14), ("Twice", (94.28,)), ("Half", (23.57,))]
    path = submit(rows, *((name, f'cell = "B{at}"') for at, name in enumerate(("share", "twice", "half"), 1)))
    found = [
        (e.expectation.expression, e.after_rounding, e.is_rounded)
        for e in annexure.check(annexure.load_case(path)).differences
    ]
    assert found == [("twice", ("share",), False), ("half", ("share",), True)]
    assert "No earlier figure" not in cli("check", path).out


def test_a_claim_under_another_units_title_leaves_the_verdict(submit):
    result = annexure.check(
        annexure.load_case(submit([("Summary ($'000)", None), ("Total", 0.33)], ("total", 'cell = "B2"')))
    )
    assert (result.verdict, ["could not be compared" in each.message for each in result.warnings]) == ("pass", [True])


def test_an_expectation_must_say_where(submit):
    assert "where its figures are" in refusal(annexure.load_case, submit([("Total", 1)], ("total", 'sheet = "Sheet1"')))


def warnings(rules, **inputs):
    return [each.message for each in annexure.check(case(rules, **inputs)).warnings]


def test_a_blank_left_out_of_a_sum():
    rules = "input x[tariff: text] : $ require cap: sum(x) <= $100"
    assert [
        'x["Shop"] was listed with no value' in each for each in warnings(rules, x={"Home": 60, "Shop": "n/a"})
    ] == [True]
    assert warnings(rules, x={"Home": 60, "Shop": 0}) == []


def test_a_tariff_that_is_never_read():
    rules = "input x[year, tariff: text] : $ input size[text] : number"
    rules += " require cap: sum(x[2016, t] for t in keys(size)) <= $100"
    given = {2015: {"Home": 1}, 2016: {"Home": 60, "Shop": 45}}
    assert [
        'x[2016, "Shop"] was given and never read' in each for each in warnings(rules, x=given, size={"Home": 1})
    ] == [True]
    assert warnings(rules, x=given, size={"Home": 1, "Shop": 1}) == []


def test_spare_quarters_need_no_warning():
    assert (
        warnings("input cpi[quarter] : number require up: cpi[Sep(2015)] > 1", cpi={"2015-06": 2, "2015-09": 3}) == []
    )


def test_a_rate_given_for_an_index():
    assert ["read as 0.02" in each for each in warnings("input cpi : number require up: cpi > 0", cpi="2%")] == [True]
