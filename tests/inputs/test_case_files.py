from fractions import Fraction as F

import pytest
from support import case, refusal, value

import annexure
from annexure.inputs.cases.models import input_model

RULES = """
unit GJ
set Class = {"A1", "B3"}
input N : year in 2015..2019
input X[year] : % > -100%
input P[year, Class] : $/GJ >= 0
input CPI[quarter] : number
input base : $m
input bonds : table(issuer: text, term: number > 0, called: flag default false)
"""


@pytest.fixture
def load(write):
    write("r.rule", RULES)
    return lambda text, **options: annexure.load_case(write("c.toml", f'rules = "r.rule"\n{text}'), **options)


def values(loaded, *expressions):
    return [each.figure.value for each in annexure.evaluate(loaded, *expressions).values]


def test_a_decimal_is_read_as_typed(load):
    loaded = load("[inputs]\nbase = 0.12345678901234567890123\nP.2016.A1 = 0.1")
    assert values(loaded, "base", 'P[2016, "A1"]') == [F("123456.78901234567890123"), F(1, 10)]


def test_all_problems_come_together_with_their_lines(load):
    message = refusal(load, '[inputs]\nN = 2020\nX = { 2016 = 2.5 }\nP.2016.A2 = 1\ncpi = 3\nbase = "lots"')
    for said in (
        "c.toml:3:5",
        "out of bounds",
        "c.toml:4:14",
        "has no unit",
        '"A2" is not in',
        "`CPI`?",
        "not a number",
    ):
        assert said in message


def test_one_key_spelt_two_ways(load):
    assert values(load('[inputs.CPI]\n2015-09 = 108\n"Sep 2015" = 108.0'), "CPI[Sep(2015)]") == [108]
    assert "two different values: 108 and 107" in refusal(load, "[inputs.CPI]\n2015-09 = 108\n2015Q3 = 107")


def test_a_table_keeps_order_and_repeats(load):
    loaded = load(
        '[[inputs.bonds]]\nissuer = "B"\nterm = 2\n' * 2 + '[[inputs.bonds]]\nissuer = "A"\nterm = 1\ncalled = true'
    )
    assert values(loaded, "{b.issuer for b in bonds}", "{b.called for b in bonds}") == [
        ("B", "B", "A"),
        (False, False, True),
    ]


def test_changes_override_the_case(load):
    loaded = load(
        '[inputs]\nX = { 2016 = "1%" }', changes={"X[2016]": "-9%", "CPI[Sep(2015)]": "108", "P[2016, b3]": "$2"}
    )
    assert values(loaded, "X[2016]", "CPI[Sep(2015)]", 'P[2016, "B3"]') == [F(-9, 100), 108, 2]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[inputs]\nX = { 2016 = -10% }", "in quotes"),
        ("[inputs]\nN = 2016\nN = 2017", "given twice"),
        ("titel = 'x'", "did you mean `title`?"),
        ("format = 2", "later release"),
        ("[inputs]\nX = '1%'", "takes 1 index"),
        ("[inputs]\nN = { a = 1 }", "single value"),
        ("[inputs]\nbase = nan", "not a number"),
        ("[inputs]\nbase = true", "not a number"),
        ("[inputs]\nbonds = [{ isuer = 'A' }]", "did you mean `issuer`?"),
        ("[files]\nX = 'nowhere.csv'", "no file called nowhere.csv"),
        ("[files]\nX = { path = 'a.csv', shet = 'x' }", "did you mean `sheet`?"),
    ],
)
def test_refusals(load, text, said):
    message = refusal(load, text)
    assert said in message and "c.toml:" in message


def test_python_values():
    assert value('P[2016, "A1"] + P[2017, "B3"]', RULES, P={2016: {"A1": 0.1}, (2017, "B3"): F(1, 5)}) == F(3, 10)
    assert "has no unit" in refusal(case, RULES, X={2016: 0.025})


def test_the_generated_model_stands_alone():
    model = input_model(annexure.parse_rulebook(RULES + " input model_config : number input β : number"))
    checked = model.model_validate({"X": {"2016": "2.5%"}, "β": 1, "model_config": 2})
    given = {model.model_fields[name].alias: each for name, each in checked if each is not None}
    assert given == {"X": {2016: F(1, 40)}, "β": 1, "model_config": 2}


def test_an_override_shows_a_financial_year_in_full(write, cli):
    write("r.rule", "input N : financial_year require late: N > 2015")
    write("c.toml", 'rules = "r.rule"\ninputs.N = "2024-25"')
    assert "2025-26, in place of 2024-25" in cli("check", "c.toml", "--set", "N=2025-26").out
