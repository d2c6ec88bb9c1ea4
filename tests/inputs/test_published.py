"""Publishers' own files, untouched. Each expected figure was read off the file, or is printed by its publisher."""

from datetime import date
from fractions import Fraction as F

import pytest
from support import ROOT, edited

import annexure
from annexure.values.calendar import Month

SEPD_PARTS = """{ "Unit charge 1 (NHH) or red/black charge (HH) p/kWh" = "Unit 1", \
"Unit charge 2 (NHH) or amber/yellow charge (HH) p/kWh" = "Unit 2", "Green charge(HH) p/kWh" = "Green", \
"Fixed charge p/MPAN/day" = "Fixed", "Capacity charge p/kVA/day" = "Capacity", \
"Reactive power charge p/kVArh" = "Reactive", "Exceeded capacity charge p/kVA/day" = "Exceeded" }"""
SEPD_RULES = """
use "common/units"
set Part = {"Unit 1", "Unit 2", "Green", "Fixed", "Capacity", "Reactive", "Exceeded"}
unit billed[Part] = {"Unit 1": kWh, "Unit 2": kWh, "Green": kWh, "Fixed": day, "Capacity": kVA*day, "Reactive": kVArh,
  "Exceeded": kVA*day}
input v[tariff: text, Part] : £/billed
"""
ERA_CLASSES = ", ".join(f'"Reference Tariff {each}" = "{each}"' for each in ("A1", "A2", "B1", "B2", "B3"))
RO_RULES = """
unit MWh
unit ROC
input obligation[period: text] : ROC/MWh
input buy_out[period: text] : £/ROC
input previous_buy_out[period: text] : £/ROC
input rpi[period: text] : %
let price[p] = if has(previous_buy_out[p]) then previous_buy_out[p] * (1 + rpi[p]) else buy_out[p]
let ro_cost[period] = obligation[period] * price[period]
"""


@pytest.fixture
def load(write, published):
    def load(rules, name, *lines, entry="v"):
        named = rules if "/" in rules and "input" not in rules else write("r.rule", rules)
        text = "\n".join([f'rules = "{named}"', f"[files.{entry}]", f"path = '{published / name}'", *lines])
        return annexure.load_case(write("c.toml", text))

    return load


@pytest.mark.parametrize(
    ("name", "rules", "lines", "key", "expected"),
    [
        ("abs-5204-annual.xlsx", "[financial_year] : $m", ['series = "A3347982A"'], (2025,), 20_941 * 10**6),
        (
            "abs-5204-annual.xlsx",
            "[financial_year] : $",
            ['sheet = "Data1"', 'values = "B11:B"', 'keys.financial_year = "column A"', 'units = "row 2"'],
            (2025,),
            20_941 * 10**6,
        ),
        (
            "abs-api-exports.csv",
            "[q: quarter] : $m",
            ['columns = { q = "TIME_PERIOD", v = "OBS_VALUE" }', "where.DATA_ITEM = 1000"],
            (Month(2020, 6),),
            129_942 * 10**6,
        ),
        (
            "abs-api-exports.csv",
            "[item: integer, quarter] : $",
            ['values = "H2:H"', 'keys = { item = "column C", quarter = "column G" }'],
            (1000, Month(2020, 6)),
            129_942 * 10**6,
        ),
        (
            "bls-cpi-extract.tsv",
            "[month] : number",
            [
                'values = "D2:D"',
                'keys.month = ["column B", "column C"]',
                'skip = ["M13"]',
                'where.series_id = "CUUR0000SA0"',
            ],
            (Month(2010, 8),),
            F("218.312"),
        ),
        (
            "bls-cpi-extract.tsv",
            "[year, period: text] : number",
            ['where = { "column A" = "CUUR0000SA0" }'],
            (2010, "M08"),
            F("218.312"),
        ),
        ("statsnz-cpi.csv", "[quarter] : number", [], (Month(2024, 12),), 1287),
        ("eurostat-tec00118.tsv", "[year] : %", ['unit = "%"', 'where.geo = "AT"'], (2024,), F("0.029")),
        (
            "eurostat-tec00118.tsv",
            "[year] : %",
            ['unit = "%"', 'values = "B2:M"', 'keys.year = "row 1"', 'where."column A" = "A,RCH_A_AVG,CP00,AT"'],
            (2024,),
            F("0.029"),
        ),
        ("f02d_jan2019.xls", "[date] : %", ['series = "FCMYGBAG10D"'], (date(2016, 10, 3),), None),
    ],
)
def test_statistics(load, name, rules, lines, key, expected):
    case = load(f"input v{rules}", name, *lines)
    found = case.inputs["v"].values[key]
    assert found == expected if expected else 0 < found < F(1, 10)
    assert [warning.message for warning in case.warnings if "to the right of B11" not in warning.message] == []


def test_a_whole_eurostat_table(load):
    case = load("input v[geo: text, year] : %", "eurostat-tec00118.tsv", 'unit = "%"')
    assert case.inputs["v"].values["A,RCH_A_AVG,CP00,AT", 2024] == F("0.029")
    assert ["flag `d`" in warning.message for warning in case.warnings] == [True]


def test_a_distributors_price_list(load):
    lines = ['sheet = "Annex 1 LV and HV charges"', 'values = "D14:J40"', 'units = "row 13"']
    lines += ['keys = { tariff = "column A", Part = "row 13" }', f"labels.Part = {SEPD_PARTS}"]
    case = load(SEPD_RULES, "sepd-charges-2017.xlsx", *lines)
    found = annexure.evaluate(case, 'v["Domestic Unrestricted", "Unit 1"]', 'v["Domestic Unrestricted", "Fixed"]')
    assert [str(each.figure) for each in found.values] == ["£0.02251/kWh", "£0.0304/day"]


def test_sections_within_sections(load):
    lines = ['values = "C2:C"', "at = [2026]", 'keys = { Class = "section", component = "position" }']
    lines += ['units = "column B"', 'skip = ["Demand charge", "Usage charge"]', f"labels.Class = {{ {ERA_CLASSES} }}"]
    case = load("atco-2015/tariff-variation", "era-atco-tariffs-2026.csv", *lines, entry="P")
    prices = case.inputs["P"].values
    assert (len(prices), prices[2026, "A1", 5], case.warnings) == (16, F("0.02289"), ())
    assert str(annexure.evaluate(case, 'P[2026, "B3"]')[0]) == "{1: $177.04/year, 2: $6.13/GJ}"


def test_a_regulators_allowances(load):
    lines = ['sheet = "1a Policy Cost Allowance"', 'values = "G15:AA28"', 'units = "column D"']
    lines += ['keys = { region = "column C", period = "row 12" }']
    case = load("input v[region: text, period: text] : £", "ofgem-annex-4-v1.12.xlsx", *lines)
    assert case.inputs["v"].values["Eastern", "October 2021 - March 2022"] == F("120.461686278221")


def test_a_regulators_own_arithmetic(write, published):
    def entry(row):
        path, where = published / "ofgem-annex-4-v1.12.xlsx", 'keys = { period = "row 9" }, units = "column E"'
        return f"{{ path = '{path}', sheet = '3b RO', values = 'H{row}:AB{row}', {where} }}"

    inputs = zip(("obligation", "buy_out", "previous_buy_out", "rpi"), range(13, 17), strict=True)
    lines = [f'rules = "{write("ro.rule", RO_RULES)}"', "[files]", *(f"{name} = {entry(row)}" for name, row in inputs)]
    result = annexure.audit(write("ro.toml", "\n".join([*lines, "[expect]", f"ro_cost = {entry(19)}"])))
    assert (result.errors, result.count("pass"), result.count("fail")) == ((), 17, 0)
    write("ro.rule", edited(RO_RULES, "1 + rpi[p]", "1 + rpi[p] + 1e-9"))
    assert annexure.audit("ro.toml").count("fail") == 8


def test_a_submission_with_the_abs_workbook(write, published):
    cases = ROOT / "rules/atco-2015/cases"
    write("2016-submission.xlsx", (cases / "2016-submission.xlsx").read_bytes())
    text = edited(
        (cases / "2016-submission.toml").read_text("utf-8"),
        '"cpi-extract.csv"',
        f"'{published / '640101_jun2019.xls'}'",
    )
    result = annexure.check(annexure.load_case(write("c.toml", text)))
    [breach] = [each for each in result.requirements if each.status == "fail"]
    assert breach.headroom.value == F("236.82") * F("0.9") * F("108.0") / F("106.4") - F("216.41")
    assert (result.differences[0].expectation.cell.cell, result.warnings) == ("B4", ())
