"""A hint gives the drafter's own figure, written so that it is accepted."""

import pytest
from support import refusal

import annexure

RULES = "unit hour\nunit kW\ninput hire : $/hour\ninput demand : $/kW/hour\ninput cost : $\n"


@pytest.mark.parametrize(
    ("statement", "slip", "mended"),
    [
        ("require a: cost <= {}", "$5,000", "$5000"),
        ("let a = {}", "$1,234,567.50", "$1234567.50"),
        ("let a = {}", "$1,200m", "$1200m"),
        ("let a = {} hour", "30,500", "30500"),
        ("let a = {}", "2,5%", "2.5%"),
        ("let a = round(hire, {})", "$0.05", "$0.05/hour"),
        ("let a = round_down(demand, {})", "$0.01", "$0.01/kW/hour"),
        ("require a: hire <= {}", "$200", "$200/hour"),
        ("let a = min(hire, {})", "$200", "$200/hour"),
    ],
)
def test_the_hint_can_be_copied(write, statement, slip, mended):
    assert f"write `{mended}`" in refusal(annexure.load_rulebook, write("slip.rule", RULES + statement.format(slip)))
    annexure.load_rulebook(write("mended.rule", RULES + statement.format(mended)))


@pytest.mark.parametrize("statement", ["let a = hire + cost", "let a = hire + £5", "let a = 1.234,50"])
def test_no_figure_is_offered_where_the_meaning_is_unclear(write, statement):
    assert "write `" not in refusal(annexure.load_rulebook, write("slip.rule", RULES + statement))
