"""`solve` reads a step, and a case's decimals, in each input's own unit and measure."""

from fractions import Fraction as F

import pytest
from support import case

import annexure

TARIFF = """use "common/units"
set Part = {"Bulk", "Fixed", "Peak"}
unit billed[Part] = {"Bulk": MWh, "Fixed": day, "Peak": kWh}
input P[Part] : $/billed >= 0
require cap: P["Peak"] <= $0.1295 / billed
require other: P["Bulk"] <= $28 / billed
"""
PRICES = {"Bulk": 30, "Fixed": 1, "Peak": "0.25"}


@pytest.mark.parametrize("vary", [("P[Bulk]", "P[Peak]"), ("P[Peak]", "P[Bulk]")])
def test_a_step_is_converted_to_each_keys_measure(vary):
    result = annexure.solve(case(TARIFF, P=PRICES), *vary, step="$0.01/kWh")
    assert {each.input: each.value.value for each in result.values} == {'P["Bulk"]': 20, 'P["Peak"]': F("0.12")}


def test_a_step_must_fit_every_keys_measure():
    with pytest.raises(annexure.AnnexureError, match="day"):
        annexure.solve(case(TARIFF, P=PRICES), "P", step="$0.01/kWh")


@pytest.mark.parametrize(
    ("given", "fix"),
    [("0.25", "0.12"), ("$0.25/kWh", "0.12"), ("25 c/kWh", "0.12"), ("25.0 c/kWh", "0.123"), ("2.5e-1", "0.12")],
)
def test_a_fix_is_as_fine_as_the_figure_given(given, fix):
    rules = 'use "common/units" input p : $/kWh require cap: p <= $0.1234567 / kWh'
    assert annexure.solve(case(rules, p=given)).fixes[0].value.written == fix


def test_a_fix_from_zero_is_ranked_in_its_declared_unit():
    rules = "input grant : $m input sales : $m require enough: grant + sales >= $0.3m"
    result = annexure.solve(case(rules, grant="0.0", sales="0.1"))
    assert [each.input for each in result.fixes] == ["grant", "sales"]


@pytest.mark.parametrize("step", ["0.05%", "5 bp", "5 bps", "0.05 per cent"])
def test_fixes_keep_to_a_rates_step_however_it_is_spelt(step):
    result = annexure.solve(case("input r : % require cap: r <= 2.537%", r="3%"), step=step)
    assert result.fixes[0].value.value == F("0.025")
