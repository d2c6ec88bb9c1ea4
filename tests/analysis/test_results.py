"""`result` statements, and `annexure results`."""

from fractions import Fraction as F
from importlib.metadata import version

import pytest
from support import PROPOSAL, case, refusal

import annexure

RULES = """
unit GJ
set Class = {"Home", "Shop"}
input N : financial_year
input P[financial_year, Class] : $/GJ
input rate : %
clause "2"
result debt "Return on debt": "A year" rate to 0.001%, "Year" N
result tariffs[i in Class] when i != "Shop" or has(P[N, i]) "Tariffs":
  "Proposed" P[N, i], "Change" P[N, i] / P[N - 1, i] - 1 to 0.01%
"""
CASE = """
rules = "r.rule"
[inputs]
N = "2025-26"
rate = "7.7705%"
P = { 2024-25 = { Home = 12 }, 2025-26 = { Home = 13.2 } }
"""


def shown(column, rules="unit GJ"):
    return annexure.results(case(f'{rules} result r "R": "x" {column}')).results[0].rows[0].values[0].display


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("$28447666.9", "$28,447,666.90"),
        ("-$1234", "-$1,234.00"),
        ("$13.2 / GJ", "$13.20/GJ"),
        ("$0.04112 / GJ", "$0.04112/GJ"),
        ("$649 / 3", "$216.33"),
        ("7.765% to 0.01%", "7.77%"),
        ("-7.765% to 0.01%", "-7.77%"),
        ("7.7% to 0.001%", "7.700%"),
        ("1 / 8 to 0.1%", "12.5%"),
        ("-0.00001% to 0.01%", "0.00%"),
        ("0.01144 to 0.1 bp", "114.4 bp"),
        ("$28447666.9 to $0.1m", "$28.4m"),
        ("$1234.5 to $1", "$1,235"),
        ("$1.27 to $0.05", "$1.25"),
        ("sqrt(2)", "1.414"),
        ("12500 GJ", "12,500 GJ"),
        ("2015 + 1", "2016"),
        ("year_of(2016-03-01)", "2016"),
        ("2016-03-01", "1 Mar 2016"),
        ("1 < 2", "Yes"),
        ('"BBB+"', "BBB+"),
    ],
)
def test_a_figure_is_written_as_a_decision_would(column, text):
    assert shown(column) == text


@pytest.fixture
def files(write):
    write("r.rule", RULES)
    write("c.toml", CASE)


def test_the_json_keeps_every_digit(files, cli):
    run = cli("results", "c.toml", "--json")
    debt, tariffs = run.json["results"]
    assert run.status == 0 and (debt["name"], debt["title"]) == ("debt", "Return on debt")
    rate, year = debt["rows"][0]["values"]
    assert (F(rate["value"]), rate["display"], year["display"]) == (F("0.077705"), "7.771%", "2025-26")
    [row] = tariffs["rows"]
    assert row["index"] == ["Home"] and [each["display"] for each in row["values"]] == ["$13.20/GJ", "10.00%"]


def test_a_check_leads_with_them_and_keeps_its_verdict(files, cli, folder):
    run = cli("check", "c.toml", "--report", "r.html")
    assert run.status == 2 and "7.771%" in run.out and "This is a calculation" in run.out
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "7.771%" in page and "UNDECIDED" not in page + run.out
    found = cli("check", "c.toml", "--json").json
    assert found["verdict"] == "undecided" and found["results"] == cli("results", "c.toml", "--json").json["results"]


def test_a_figure_that_is_lacking_is_named_and_the_rest_are_given(files, cli, write):
    write("c.toml", CASE.replace("2024-25 = { Home = 12 }, ", ""))
    run = cli("results", "c.toml")
    assert (
        run.status == 2 and "$13.20/GJ" in run.out and "no value" in run.out and "missing input: P[2024-25" in run.err
    )


def test_a_result_has_no_effect_on_a_verdict():
    found = annexure.check(case('input x : number require r: true result a "A": "x" x, "y" 1 / 0'))
    assert (found.verdict, found.results) == ("pass", ())


def test_a_condition_can_guard_a_range():
    found = annexure.results(case('input N : year result a[y in 2016..N] when has(N) "A": "x" y result b "B": "x" 1'))
    assert ([each.name for each in found.results], found.errors) == (["b"], ())


def test_a_files_own_results_come_first(write):
    write("base.rule", 'result a "A": "x" 1')
    assert [each.name for each in annexure.results(case('use "base.rule" result b "B": "x" 2')).results] == ["b", "a"]


def test_a_page_keeps_a_label_as_text(write, cli, folder):
    write("r.rule", 'result a "<b>T</b>": "<i>" "<script>"')
    write("c.toml", 'rules = "r.rule"')
    assert cli("results", "c.toml", "--report", "r.html").status == 0
    page = (folder / "r.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;T" in page and "&lt;i&gt;" in page and "&lt;script&gt;" in page


def test_a_rulebook_with_none_says_so():
    assert "states no result" in refusal(annexure.results, case("let x = 1"))


@pytest.mark.parametrize(
    ("rules", "complaint"),
    [
        ('result a: "b" 1', "needs a name, and a title in quotes"),
        ('let x = 5\nresult a: "b" x', "needs a name, and a title in quotes"),
        ('result a "T": 5', "text in quotes must come next"),
        ('result a "T": "b" 1 to cent', "`to` takes a number"),
        ('result a "T": "b" $5 to 2', "cannot show $ to a step of a plain number"),
        ('result a "T": "b" 1 to 0', "a step must be above zero"),
        ('result a "T": "b" 1, "b" 2', "named twice"),
        ('result a[i] "T": "b" i', "has no range"),
        ('result a "T": "b" 1 let x = a', "which has no value"),
    ],
)
def test_a_slip_is_explained(rules, complaint):
    assert complaint in refusal(annexure.parse_rulebook, rules)


@pytest.mark.parametrize(
    "rules",
    [
        "let result = 5 let to = result let x = to",
        'unit result let y = 5 result reading "So." let x = y / (1 result)',
        "unit to let y = 5 to let x = y / (1 to)",
        'unit result let x = if 5 result > 1 result then 5 else 0 result a "T": "b" x',
    ],
)
def test_its_words_are_not_reserved(rules):
    assert annexure.evaluate(case(rules), "x")[0].value == 5


@pytest.mark.parametrize(
    "amendment", ["let schedule = 1", "repeal b3_bill_cap repeal b3_bill", 'result schedule "Ours": "Year" N']
)
def test_a_shipped_result_gives_way_to_an_amendment(amendment):
    rules = annexure.parse_rulebook(f'rulebook "Ours" amends "atco-2015/tariff-variation" {amendment}')
    assert annexure.check(annexure.load_case(PROPOSAL, rules=rules)).verdict == "pass"


@pytest.mark.parametrize(
    ("new", "kind", "can_change"),
    [
        ('"Rate" x to 0.1', "reworded", False),
        ('"A" x + x - x to 1', "equivalent", False),
        ('"A" 2 * x to 1', "changed", True),
    ],
)
def test_a_comparison_sees_a_result(new, kind, can_change):
    versions = (annexure.parse_rulebook(f'input x : number result r "R": {each}') for each in ('"A" x to 1', new))
    found = annexure.diff(*versions)
    assert (found.changes[0].kind, found.can_change) == (kind, can_change)


def test_eval_says_why_it_shows_nothing():
    found = annexure.evaluate(case("input x : number let f(y) = x * y", x=1))
    assert not found.values and "no figure to show" in found.warnings[0].message


def test_the_library_is_searched_by_its_words(cli):
    names = [each["name"] for each in cli("list", "trailing average", "JGN", "--json").json["rulebooks"]]
    assert "jgn-2015/cost-of-debt" in names and "atco-2015/tariff-variation" not in names
    assert "Nothing in the library" in cli("list", "zeppelin").out


def displays(rules):
    table = annexure.results(case(rules)).results[0]
    return [[each.display for each in row.values] for row in table.rows]


@pytest.mark.parametrize(
    ("columns", "texts"),
    [
        ('"a" $28.4476669m, "b" $28.447666m', ["$28.4476669m", "$28.447666m"]),
        ('"a" 1 / 3, "b" 1 / 3 + 0.00001', ["0.333333", "0.333343"]),
        ('"a" $649 / 3, "b" $100 / 3', ["$216.33", "$33.33"]),
        ('"a" $28.4476669m to $0.1m, "b" $28.447666m', ["$28.4m", "$28.447666m"]),
        ('"a" $1 / 3, "b" 0.33334', ["$0.3333", "0.33334"]),
        ('"a" sqrt(2), "b" 2 / sqrt(2)', ["1.414", "1.414"]),
    ],
)
def test_figures_in_a_row_neither_hide_nor_invent_a_gap(columns, texts):
    assert displays(f'result r "R": {columns}') == [texts]


def test_so_do_those_in_a_column_and_equal_figures_look_equal():
    rows = displays('result r[k in 0..1] "R": "a" 1 / 3 + k * 0.00001, "b" 1 / 3 + k')
    assert rows == [["0.333333", "0.333333"], ["0.333343", "1.333"]]


def test_a_check_says_which_results_it_could_not_work_out(write, cli, folder):
    results = 'result r "R": "p" p, "q" q result s "S": "q" q * 2 result t "T": "x" p / (p - $120)'
    write("r.rule", f'input p : $ input q : $ require c: p > $0 {results} result u when has(q) "U": "q" q')
    write("c.toml", 'rules = "r.rule"\ninputs.p = 120')
    said = "Could not be worked out: “S” and part of “R” (the case does not give q); “T” (division by zero"
    run = cli("check", "c.toml", "--report", "r.html")
    assert run.status == 0 and said in " ".join(run.out.split()) and "“U”" not in run.out
    assert said in (folder / "r.html").read_text(encoding="utf-8")
    assert "Could not" not in cli("check", "c.toml", "--set", "p=1", "--set", "q=1").out


@pytest.mark.parametrize("command", [annexure.check, annexure.evaluate])
def test_a_value_that_only_a_result_reads_is_read(command):
    rules = 'input p[text] : $ require c: p["a"] > $0 result r "R": "b" p["b"]'
    assert not [each for each in command(case(rules, p={"a": 1, "b": 2})).warnings if "never read" in each.message]
    warnings = command(case(rules, p={"a": 1, "b": 2, "c": 3})).warnings
    assert any(each.message.startswith('p["c"] was given and never read') for each in warnings)


@pytest.mark.parametrize("words", [("results", "c.toml"), ("eval", "c.toml", "rate")])
def test_the_terminal_names_the_version(files, cli, words):
    run = cli(*words)
    assert f"Worked out by Annexure {version('annexure')}." in run.out + run.err


@pytest.mark.parametrize(
    ("figure", "words"),
    [
        ("\n## The premium. It is doubled.\nlet twice = 2 * f.x", "twice (“The premium”) would be"),
        ('let twice = 2 * f.x result r "Debt": "Premium" twice', "twice (“Debt: Premium”) would be"),
        ('let twice = 2 * f.x result r "Debt": "Half" twice / 2', "twice would be"),
    ],
)
def test_a_fits_warning_names_a_figure_in_the_drafters_words(figure, words):
    found = annexure.evaluate(case(f"find f vary x from 2 minimise (x^2 - 1)^2 + x / 2 {figure}"), "twice")
    assert words in found.warnings[0].message


@pytest.mark.parametrize("step", ["", "to $0.01"])
@pytest.mark.parametrize(("price", "shown"), [("7.48", "$7.4798"), ("7.49", None), ("7.47", None)])
def test_a_result_is_told_from_the_figure_that_breaches_it(step, price, shown):
    rules = f'input p : $ let cap = $7.47984375 require a: p <= cap result r "R": "Cap" cap {step}'
    checked = annexure.check(annexure.make_case(annexure.parse_rulebook(rules), {"p": price}))
    assert checked.results[0].rows[0].values[0].display == (shown or ("$7.48" if step else "$7.480"))


def test_the_gap_between_two_financial_years_is_a_plain_number():
    rules = annexure.parse_rulebook('input N : financial_year input M : financial_year result o "o": "a" N - M, "b" N')
    [row] = annexure.results(annexure.make_case(rules, {"N": "2025-26", "M": "2021-22"})).results[0].rows
    assert [each.display for each in row.values] == ["4", "2025-26"]
