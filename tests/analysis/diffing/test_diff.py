import re
from fractions import Fraction as F

import pytest
from diffs import assert_replays, change, compare
from formulas import INPUTS, RULES, numbers, value_or_none
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ATCO, PROPOSAL, edited

import annexure

TEN_TERMS = " + ".join(f"drp[t - {n}]" for n in range(10))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("let f = ((1 + y/200)^2 - 1) * 100", "let f = y + y^2/400"),
        ("let f[t] = mean(drp[s] for s in t - 9..t)", f"let f[t] = ({TEN_TERMS}) / 10"),
        ("let f = mean(drp[s] for s in N - 9..N)", f"let f = ({TEN_TERMS.replace('t', 'N')}) / 10"),
        ("let f = 50% * p", "let f = p / 2"),
        ("let f = p * (1 + q)", "let g = 1 + q let f = g * p"),
        ("let f = max(p, q)", "let f = if p > q then p else q"),
        ("let f = abs(p - q)", "let f = max(q - p, p - q)"),
        ("let f = min(p, min(q, y))", "let f = min(y, q, p)"),
        ("let f = exp(p) * exp(q)", "let f = exp(p + q)"),
        ("let f = sqrt(pos^2)", "let f = pos"),
        ("let f = round(p + q, 0.01)", "let f = round(q + p, 1%)"),
        ("let f = sum(2 * b.term * b.yield for b in bonds)", "let f = 2 * sum(c.yield * c.term for c in bonds)"),
        (
            "let f = mean(b.term for b in bonds where b.term >= 2)",
            "let f = mean(b.term for b in bonds where not 2 > b.term)",
        ),
        ("let f = mean(series[i] for i in keys(series))", "let f = sum(series) / count(series)"),
        ("let f = sum(price[i] for i in Class)", 'let f = price["C"] + price["B"] + price["A"]'),
        (
            "let f[t] = if t <= 0 then p else f[t - 1] * (1 + q)",
            "let f[t] = if t > 0 then f[t - 1] + q * f[t - 1] else p",
        ),
        ("let f = {1: p + q, 2: 0}", "let f = {2: 0, 1: q + p}"),
        ("require f: p <= q", "require f: q - p >= 0"),
        ("require f: p / pos <= q", "require f: p <= q * pos"),
        ("require f when N >= 2016: k > 3", "require f when N > 2015: k >= 4"),
        ("require f: p = q within 1", "require f: abs(p - q) <= 1"),
        ("require f: p <= 5 and p <= 3", "require f: p <= 3"),
        ("let f = all(b.yield > 0 for b in bonds)", "let f = not any(b.yield <= 0 for b in bonds)"),
        ("let f = interpolate({1: p, 3: q}, 2)", "let f = (p + q) / 2"),
        ("let f = (p^2)^0.5", "let f = abs(p)"),
        ("let f = (1 + p)^k", "let f = (1 + p)^(k - 1) * (1 + p)"),
        ("let f = ln(p * q)", "let f = ln(p) + ln(q)"),
        ("input f : integer > 0", "input f : integer >= 1"),
    ],
)
def test_equivalent(old, new):
    assert change(old, new).kind == "equivalent"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("let f[t] = mean(drp[s] for s in t - 9..t)", "let f[t] = mean(drp[s] for s in t - 10..t - 1)"),
        ("let f = CPI[Sep(N - 1)] / CPI[Sep(N - 2)]", "let f = CPI[Jun(N - 1)] / CPI[Jun(N - 2)]"),
        ("let f = p", "let f = if N = 2018 then 1.01 * p else p"),
        ("let f[t] = t", "let f[t] = if t = 2031 then 0 else t"),
        ("let f[i in Class] = price[i]", 'let f[i in Class] = if i = "C" then 2 * price[i] else price[i]'),
        ("let f = p", "let f = p * (1 + 1e-15)"),
        ("let f = p", "let f = if p = 123.456 then 0 else p"),
        ("let f = p", "let f = min(p, 1e9)"),
        ("let f = sqrt(p^2)", "let f = p"),
        ("let f = round(p, 0.01)", "let f = round_down(p, 0.01)"),
        ("let f(x, s) = x * s[2016]", "let f(x, s) = x * s[2015]"),
        ("let f = count(b for b in bonds where b.term >= 2.5)", "let f = count(b for b in bonds where b.term > 2.5)"),
        (
            'let f = count(b for b in bonds where b.rating = "BBB")',
            'let f = count(b for b in bonds where b.rating = "A")',
        ),
        ("let f = {2018: 1, 2019: 2}[N]", "let f = {2018: 1}[N]"),
        ("let f = $5", "let f = 5 GJ"),
        ("let f = p", "let f[t] = p"),
        ("let f = 2", "input f : number"),
        ("require f: 3 * p + 0.37 <= q * y", "require f: 3 * p + 0.37 < q * y"),
        ("require f: p = q within 0.005", "require f: p = q within 0.006"),
        ("require f when N >= 2016: p <= q", "require f when N >= 2017: p <= q"),
        ("require f[j in 1..3]: series[j] > 0", "require f[j in 1..4]: series[j] > 0"),
        ("require f: count(bonds) >= 15", "require f: count(bonds) > 15"),
        ("require f: days(day, 2020-01-01) <= 90", "require f: days(day, 2020-01-01) < 90"),
        ("require f: yearfrac(2016-01-01, day) >= 2", "require f: yearfrac(2016-01-01, day) > 2"),
        ("require f: round(p, 0.01) <= 10", "require f: p <= 10"),
        ("require f: exp(p) <= 100", "require f: exp(p) <= 101"),
        ("let f = round(round(p, 0.001), 0.01)", "let f = round(p, 0.01)"),
        ("let f = add_months(add_months(day, 1), 1)", "let f = add_months(day, 2)"),
        ("let f = p let g = has(f)", "let f = p + q - q let g = has(f)"),
        ("input f : % > 0", "input f : % >= 0"),
        ("input f : $", "input f : $m"),
        ("input f : number default 1", "input f : number default 2"),
        ("input f : number default 1", "input f : number"),
        ("input f : table(a: number)", "input f : table(a: number < 5)"),
        ('set f = {"a"}', 'set f = {"a", "b"}'),
        ("unit f = 1000 GJ", "unit f = 100 GJ"),
    ],
)
def test_changed_with_a_witness(old, new):
    found = change(old, new)
    assert found.kind == "changed" and found.witness


def test_layout_order_and_bound_names_are_no_change():
    old = 'set S = {"x", "y"} let a[t] = sum(i * t for i in 1..3) let b = (2.50)'
    assert compare(old, '# c\nlet b = 2.5\nlet a[u] =\n sum(j × u for j in 1..3) set S = {"y", "x"}').changes == ()


def test_the_order_of_a_set_matters_to_first():
    use = " let pick = first(S)"
    assert change('set S = {"x", "y"}' + use, 'set S = {"y", "x"}' + use, "S").kind == "changed"


def test_a_difference_in_where_they_are_defined_is_said():
    found = change("let f = p * q / q", "let f = p")
    assert found.kind == "equivalent" and "old formula is undefined where q = 0" in found.notes[0]


def test_agreement_on_samples_is_no_proof():
    result = compare("let f = normal_cdf(p)", "let f = 1 - normal_cdf(-p)", seconds=3)
    assert [each.kind for each in result.changes] == ["undecided"] and not result.same


def test_renames():
    old = "input a : number input b : number let gap = a - b let twice = 2 * gap require r: twice > 0"
    new = "input v : number input u : number let spread = u - v let twice = 2 * spread require r: twice > 0"
    result = compare(old, new, "")
    assert {(each.old_name, each.name, each.kind) for each in result.changes} == {
        ("a", "u", "renamed"),
        ("b", "v", "renamed"),
        ("gap", "spread", "renamed"),
    }
    assert result.same


def test_an_input_described_differently_is_no_rename():
    result = compare("## CPI\ninput a : number let f = a", "## Wages\ninput w : number let f = w", "")
    assert {each.name: each.kind for each in result.changes} == {"w": "added", "f": "changed", "a": "removed"}


def test_wording():
    result = compare(
        'clause "1"\n## A\nlet f = 1 reading "It is so."', 'clause "2"\n## B\nlet f = 1 reading "It is thus so."'
    )
    assert [each.kind for each in result.changes] == ["reworded", "reworded"] and result.same


@pytest.mark.parametrize(
    ("old", "new", "direction"),
    [
        ("p <= q", "p < q", "tighter"),
        ("p <= 1.02 * pos", "p <= 1.03 * pos", "looser"),
        ("p <= 1.02 * q", "p <= 1.03 * q", None),
        ("p = q within 2", "p = q within 1", "tighter"),
        ("p <= 1", "p <= 1 and q <= 1", "tighter"),
    ],
)
def test_direction(old, new, direction):
    assert change(f"require f: {old}", f"require f: {new}").direction == direction


def test_what_a_change_affects():
    new = annexure.parse_rulebook(edited(ATCO, "$0.005 / billed", "$0.01 / billed"))
    (found,) = annexure.diff("atco-2015/tariff-variation", new, seconds=300).changes
    assert (found.clause, found.affects) == ("1.3.3", ("b3_same_growth", "b3_standing_charge"))
    assert found.directions["b3_standing_charge"] == "looser"


def test_june_against_august(cli):
    run = cli("diff", "atco-2015/tariff-variation-june", "atco-2015/tariff-variation", "--case", PROPOSAL, "--json")
    found = {(each["name"], each["kind"], each["clause"]) for each in run.json["changes"]}
    assert {
        ("basket", "added", "1.3.1"),
        ("price_cap", "removed", "1.3.1"),
        ("b3_same_growth", "added", "1.3.3"),
    } < found
    assert (run.status, run.json["impact"]["old_verdict"], run.json["impact"]["new_verdict"]) == (1, "fail", "pass")


def test_a_shipped_case_shows_that_the_verdict_can_change():
    assert annexure.diff("atco-2015/tariff-variation-june", "atco-2015/tariff-variation").can_change is True


def test_a_movement_is_split_exactly(write, cli):
    write("old.rule", "input x : number let a = 2 * x let b = 3 let f = a * b / 7 require r: f <= 1")
    write("new.rule", "input x : number let a = 4 * x let b = 5 let f = a * b / 7 require r: f <= 1")
    write("c.toml", 'rules = "old.rule"\ninputs.x = 1')
    impact = annexure.diff("old.rule", "new.rule", case="c.toml").impact
    moved = next(each for each in impact.figures if each.expression == "f")
    # Each change, times the mean of the other factor before and after.
    assert [(names, part.value) for names, part in moved.parts] == [(("a",), F(2 * 4, 7)), (("b",), F(2 * 3, 7))]
    assert (impact.requirements[0].old_status, impact.requirements[0].new_status) == ("pass", "fail")
    for each in cli("diff", "old.rule", "new.rule", "--case", "c.toml", "--json").json["impact"]["figures"]:
        assert sum(F(part["amount"]) for part in each["parts"]) == F(each["change"])


@pytest.mark.long
@settings(max_examples=120)
@given(numbers(5), numbers(5), st.lists(INPUTS, min_size=8, max_size=8))
def test_generated_formulas_are_judged_soundly(first, second, samples):
    result = compare(f" let f = {first.text}", f" let f = {second.text}", RULES, seconds=2)
    for found in result.changes:
        if found.witness:
            assert_replays(result, found)
    for inputs in samples if result.same else ():
        values = [value_or_none(each, inputs) for each in (first, second)]
        assert None in values or values[0] == values[1]


SWAPS = {
    "<=": ["<", ">="],
    ">=": [">"],
    "+": ["-"],
    "-": ["+"],
    "*": ["/"],
    "/": ["*"],
    "Sep": ["Jun"],
    "sum": ["mean"],
}


def mutations(text):
    formulas = re.sub(r'#[^\n]*|"[^"]*"', lambda match: " " * len(match[0]), text)
    for match in re.finditer(r"<=|>=| [-+*/] |Sep|sum|(?<![\w.\"])\d+(\.\d+)?", formulas):
        word = match[0].strip()
        for other in SWAPS.get(word) or [
            str(int(word[:-1] or 0) * 10 + (int(word[-1]) + 1)) if word.isdigit() else word + "1"
        ]:
            yield f"{text[: match.start()]}{match[0].replace(word, other)}{text[match.end() :]}"


def results(rulebook, name):
    try:
        case = annexure.load_case(f"atco-2015/cases/{name}", rules=rulebook)
        statuses = [(each.label, each.status) for each in annexure.check(case).requirements]
        return statuses, [(each.expression, each.figure.value) for each in annexure.evaluate(case).values]
    except annexure.AnnexureError:
        return None


@pytest.mark.long
@settings(max_examples=10)
@given(st.sampled_from(list(mutations(ATCO))))
def test_no_mutation_that_alters_a_result_is_called_the_same(text):
    original = annexure.parse_rulebook(ATCO)
    try:
        mutant = annexure.parse_rulebook(text)
    except annexure.AnnexureError:
        return
    result = annexure.diff(original, mutant, seconds=5)
    for found in result.changes:
        if found.witness:
            assert_replays(result, found)
    for name in ("2015-october", "2016-breach-basket", "2019-proposal") if result.same else ():
        assert results(original, name) == results(mutant, name)


def test_an_input_that_becomes_a_definition_with_fewer_indices_is_changed():
    old = annexure.parse_rulebook("input x[year] : number let y = x[2016]")
    assert annexure.diff(old, annexure.parse_rulebook("let x = 1 let y = x")).can_change
