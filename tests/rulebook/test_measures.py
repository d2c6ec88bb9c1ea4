"""Currencies, the library's units, a measure for each key, and bases."""

from fractions import Fraction as F

import pytest
from support import PROPOSAL, case, figure, refusal, value

import annexure

RULES = """
use "common/units"
set Part = {"Fixed", "Peak", "Capacity"}
unit billed[Part] = {"Fixed": day, "Peak": kWh, "Capacity": kVA*day}
input P[tariff: text, Part] : $/billed
input Q[tariff: text, Part] : billed
input rows : table(part: Part, price: $/billed)
let dearer[j] = 2 * P["a", j]
let bill = sum(P["a", j] * Q["a", j] for j in Part)
"""
GIVEN = {
    "P": {"a": {"Fixed": "50c/day", "Peak": "$200/MWh", "Capacity": 0.25}},
    "Q": {"a": {"Fixed": "365 days", "Peak": "3.6 GJ", "Capacity": "8 kVA days"}},
    "rows": [{"part": "Peak", "price": "$100/MWh"}],
}


@pytest.mark.parametrize(
    ("expression", "shown"),
    [("£2.5m + £500k", "£3m"), ("€1bn / 4", "€0.25bn"), ("$1.5k", "$1.5k"), ("£1.5", "£1.50"), ("-€2", "-€2")],
)
def test_currencies(expression, shown):
    assert str(figure(expression)) == shown


def test_currencies_do_not_mix():
    assert "£" in refusal(value, "£1 + $1")
    assert "NZD" in refusal(annexure.parse_rulebook, 'rulebook "A" currency "GBP"')


def test_a_currency_passes_to_an_amendment(write):
    write("base.rule", 'rulebook "A" currency "NZD" input x : $')
    assert value("x", 'rulebook "B" amends "base.rule"', x="NZ$5") == 5
    assert "one currency" in refusal(annexure.parse_rulebook, 'rulebook "B" amends "base.rule" currency "USD"')


def test_the_librarys_units():
    assert value("1 MWh = 3.6 GJ and 2 MW * 30 minute = 1 MWh and 1 km = 1000 m", 'use "common/units"')
    for unlike in ("1 year = 365 day", "1 year = 12 month", "1 day = 24 hour", "1 kVA = 1 kW"):
        assert "compare" in refusal(value, unlike, 'use "common/units"')


def test_a_files_own_names_hide_the_librarys():
    rules = 'use "common/units" let day = 2 unit GJ = 7 m unit basis = 1% let currency = 5 basis'
    assert value("day * currency = 10% and 1 GJ = 7 m and 1 TJ = 1000000 MJ", rules)


def test_each_figure_is_converted_to_its_measure():
    assert value("bill", RULES, **GIVEN) == F("0.5") * 365 + F("0.2") * 1000 + F("0.25") * 8


@pytest.mark.parametrize(
    ("expression", "shown"),
    [
        ('P["a", "Peak"]', "$0.20/kWh"),
        ('dearer["Capacity"]', "$0.50/kVA/day"),
        ('Q["a"]', '{"Capacity": 8 kVA*day, "Fixed": 365 day, "Peak": 1000 kWh}'),
        ('bill / Q["a", "Peak"]', "$0.3845/kWh"),
        ('if Q["a", "Fixed"] > 0 then P["a", "Peak"] else P["a", "Fixed"]', "$0.20/kWh"),
        ("max(r.price for r in rows)", "$0.10/kWh"),
        ('max(P["a"])', "$0.50/unit"),
    ],
)
def test_people_see_the_measure(expression, shown):
    assert str(figure(expression, RULES, **GIVEN)) == shown


@pytest.mark.parametrize("given", [{"Fixed": "$400 p.a."}, {"Peak": "$1/day"}, {"Capacity": "$1/kVA"}])
def test_another_measure_is_refused(given):
    assert "rulebook takes" in refusal(case, RULES, P={"a": given})


def test_atco_shows_no_billed(cli):
    for words in (["check"], ["eval"], ["solve", "--vary", "P[2016, B3, 3]"]):
        shown = cli(words[0], PROPOSAL, *words[1:], "--set", "P[2016, B3, 3]=$13200/TJ").out
        assert "/GJ" in shown or words == ["eval"]
        assert "billed" not in shown


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ('unit b[Part] = {"Fixed": day}', "no measure for"),
        ('unit b[Part] = {"Fixed": day, "Peek": kWh}', '"Peak"'),
        ('unit b[Part] = {"Fixed": day, "Peak": 2 kWh}', "plain unit"),
        ("input n : number unit b[Part] = if n > 1 then day else kWh", "only on its keys"),
        ('unit b[j in Part] = if j = "Peek" then day else kWh', "Peek"),
        ("unit b[j: integer] = day input x[Part] : b", "has the indices"),
    ],
)
def test_faulty_measures(statement, said):
    assert said in refusal(annexure.parse_rulebook, f'use "common/units" set Part = {{"Fixed", "Peak"}}\n{statement}')


def test_a_key_with_no_measure():
    assert "no measure for b[2]" in refusal(
        case, "unit day unit b[j: integer] = {1: day} input x[j: integer] : b", x={2: 1}
    )


@pytest.mark.parametrize(
    "terms", ['basis "nominal" >= 0 default $1', '>= 0 basis "nominal" default $1', '>= 0 default $1 basis "nominal"']
)
def test_a_basis_may_stand_anywhere_after_the_type(terms):
    entry = annexure.parse_rulebook(f"input x : $ {terms}").inputs["x"]
    assert (entry.basis, len(entry.value.bounds), entry.default is not None) == (("nominal",), 1, True)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("unit d unit h unit b[j: integer] = {1: d, 2: h}", "unit d unit h unit b[j: integer] = {1: d, 2: d}"),
        ('input x : $ basis "real 2014"', 'input x : $ basis "real 2015"'),
        ('rulebook "A" currency "NZD"', 'rulebook "A" currency "USD"'),
    ],
)
def test_diff_sees_them(cli, write, old, new):
    run = cli("diff", write("old.rule", old), write("new.rule", new), "--json", "--output", "d.html")
    assert (run.status, [each["kind"] for each in run.json["changes"]]) == (1, ["changed"])
    assert cli("diff", "old.rule", "new.rule", "--output", "d.docx").status == 1


@pytest.mark.parametrize("suffix", ["html", "docx", "tex"])
def test_they_render(write, folder, suffix):
    annexure.render(write("r.rule", RULES + 'input e : €k basis "nominal" let f = e + €2'), f"out.{suffix}")
    assert suffix == "docx" or "nominal" in (folder / f"out.{suffix}").read_text("utf-8")


def test_a_price_in_another_measure_has_not_moved(cli, write):
    rules = 'use "common/units" set C = {"Peak"} unit billed[C] = {"Peak": kWh} input P[C] : $/billed let p = P["Peak"]'
    write("old.rule", rules), write("new.rule", rules.replace("kWh", "MWh"))
    write("c.toml", 'rules = "old.rule"\ninputs.P.Peak = "$270/MWh"')
    run = cli("diff", "old.rule", "new.rule", "--case", "c.toml", "--json")
    assert ([each["name"] for each in run.json["changes"]], run.json["impact"]["figures"]) == (["billed"], [])
