"""One test or more for each point under "Meaning" in docs/language.md."""

from fractions import Fraction as F

import pytest
from support import case, figure, refusal, value

import annexure


def finding(claim, rules="", **inputs):
    return annexure.check(case(f"{rules} require r: {claim}", **inputs)).requirements[0]


def test_arithmetic_is_exact():
    assert value("20000000.01 - 20000000") == F(1, 100)
    assert value("0.1 + 0.2 = 0.3") is True
    assert value("1 / 3 * 3") == 1


@pytest.mark.parametrize("text", ["exp(1)", "ln(2)", "sqrt(2)", "2^(1/3)", "1 + 0 * exp(1)"])
def test_irrational_values_are_marked(text):
    assert not figure(text).exact


@pytest.mark.parametrize(
    "claim",
    [
        "sqrt(2)^2 = 2 + 1e-70",
        "exp(ln(3)) <= 3 - 1e-70",
        "round(sqrt(2)^2 / 4 - 1e-70, 1) = 1",
        "sqrt(2 + 1e-70)^2 in {2}",
    ],
)
def test_too_close_to_call_is_undecided(claim):
    assert finding(claim).status == "undecided"


TIES = [
    ("sqrt(2)^2", "2"),
    ("sqrt(2) * sqrt(3)", "sqrt(6)"),
    ("exp(ln(3))", "3"),
    ("ln(exp(0.07))", "0.07"),
    ("ln(6)", "ln(2) + ln(3)"),
    ("ln(1.05^10)", "10 * ln(1.05)"),
    ("ln(sqrt(1.1))", "ln(1.1) / 2"),
    ("exp(0.02) * exp(0.03)", "exp(0.05)"),
    ("(1.0637^(1/12))^12", "1.0637"),
    ("1.05^0.25 * 1.05^0.75", "1.05"),
    ("1 / (1 + sqrt(2))", "sqrt(2) - 1"),
    ("sqrt(3 + 2 * sqrt(2))", "1 + sqrt(2)"),
    ("100 * sqrt(1.06) - 100 * 1.06 / sqrt(1.06)", "0"),
    ("stdev(sqrt(2), sqrt(8) / 2)", "0"),
    ("abs(sqrt(2) - 2)", "2 - sqrt(2)"),
    ("normal_cdf(1) + normal_cdf(-1)", "1"),
]


@pytest.mark.parametrize(("left", "right"), TIES)
def test_an_exact_tie_is_shown_to_be_one(left, right):
    assert [finding(f"{left} {sign} {right}").status for sign in ("=", "<=", "<")] == ["pass", "pass", "fail"]
    assert finding(f"{left} = {right}").headroom.value == 0
    assert finding(f"{left} = {right} + 1e-60").status != "pass"


def test_an_exact_half_is_rounded_as_one():
    assert [
        value(f"{name}(sqrt(2)^2 / 4, {step})") for name, step in (("round", 1), ("round_down", 0.5), ("round_up", 0.5))
    ] == [1, F(1, 2), F(1, 2)]


def test_inexact_values_decide_what_they_can():
    assert finding("sqrt(2) > 1.41421356237309504880").status == "pass"
    assert finding("sqrt(2)^2 = 2 + 1e-70 within 1e-30").status == "pass"
    assert finding("sqrt(2)^2 = 2 + 1e-70 and false").status == "fail"


def test_nothing_is_simplified():
    rules = "input p : number input q : number input missing : number"
    assert "division by zero" in refusal(value, "p * q / q", rules, p=1, q=0)
    assert "missing input: missing" in refusal(value, "0 * missing", rules)


def test_a_missing_value_names_input_key_and_clause():
    rules = 'input X[year] : % let x = X[2016] clause "1.3" require r: x > 0'
    message = refusal(annexure.check, case(rules, X={2015: "1%"}))
    assert "X[2016]" in message and "clause 1.3" in message


def test_every_missing_input_is_listed_at_once():
    rules = "input a : number input b[year] : number input c : flag"
    rules += " require one: a + sum(b[y] for y in 2015..2016) > 0 and c"
    message = refusal(annexure.check, case(rules))
    assert all(part in message for part in ("input: a", "b[2015] and b[2016]", "input: c"))


@pytest.mark.parametrize(
    "text",
    [
        "if true then 1 else a",
        "if has(a) and a > 0 then 2 else 1",
        "if true or a > 0 then 1 else 2",
        "first(if t = 1 then 1 else a for t in 1..3)",
        "{1: 1, 2: a}[1]",
    ],
)
def test_only_what_is_needed_is_asked_for(text):
    assert value(text, "input a : number") == 1


def test_has_sees_a_missing_input_part_way_down_a_list():
    rules = "input a : number let nested = {1: (if a > 0 then {1: 2} else {1: 3})}"
    assert value("has(nested[1, 1])", rules) is False
    assert value("has(nested[1, 1])", rules, a=1) is True


def test_an_absent_series_is_missing_not_empty():
    assert "missing input" in refusal(value, "sum(s[k] for k in keys(s))", "input s[year] : number")
    assert value("sum(s[k] for k in keys(s))", "input s[year] : number", s={}) == 0


def test_an_undeclared_input_is_an_error():
    assert "did you mean `rate`?" in refusal(case, "input rate : number", rat=1)


def test_a_default_is_used_and_reported():
    result = annexure.check(case("input a : number default 2 require r: a = 2"))
    assert result.verdict == "pass" and "default" in result.warnings[0].message


def test_load_errors_come_together():
    rules = 'set C = {"A"} input P[C] : $ let a = nope let b = P["A", 1] let c = P["Z"] let d = P["A"] + 1 let e = e'
    with pytest.raises(annexure.AnnexureError) as caught:
        annexure.parse_rulebook(rules)
    assert len(caught.value.problems) == 5


def test_a_bare_zero_fits_any_unit():
    assert value("$1 > 0 and max(0, $2) = $2") is True


RECURSIVE = "let base[y] = if y = 0 then $1 else sum(base[t] for t in y - 1..y - 1) + $2"


def test_recursion_ten_thousand_deep():
    assert value("base[10000]", RECURSIVE) == 20_001
    assert value("g[10000] = 1.025^10000", "let g[y] = if y = 0 then 1 else g[y - 1] * 1.025") is True


def test_recursion_gives_the_same_in_any_order():
    orders = [("base[500]", "base[7]", "base[90]"), ("base[7]", "base[90]", "base[500]")]
    results = [annexure.evaluate(case(RECURSIVE), *order) for order in orders]
    for result in results:
        assert [result[f"base[{y}]"].value for y in (7, 90, 500)] == [15, 181, 1001]


def test_deep_recursion_with_fresh_arguments():
    rules = "let down(m, x, n) = if n = 0 then m[1] * x else down(m, x, n - 1) let top = down({1: 2}, sqrt(2), 300)"
    assert float(figure("top", rules)) == pytest.approx(2 * 2**0.5)


@pytest.mark.parametrize(
    ("claim", "status", "room"),
    [
        ("$3 <= $5", "pass", 2),
        ("$5 <= $3", "fail", -2),
        ("$5 >= $3", "pass", 2),
        ("$5 = $3", "fail", -2),
        ("$3 = $5 within $2", "pass", 0),
        ("$5 <= $3 within $0.5", "fail", F(-3, 2)),
        ("$3 < $3", "fail", 0),
        ("2015-10-01 <= 2015-10-31", "pass", 30),
    ],
)
def test_headroom(claim, status, room):
    result = finding(claim)
    assert (result.status, result.headroom.value) == (status, room)


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("require a: true require b when false: false", "pass"),
        ("require a: sqrt(2)^2 = 2 + 1e-70 require b: false", "fail"),
        ("require a: sqrt(2)^2 = 2 + 1e-70 require b: true", "undecided"),
        ("require a when false: true", "undecided"),
        ("require a[j in 2..1]: true", "undecided"),
        ("", "undecided"),
    ],
)
def test_verdicts(rules, verdict):
    assert annexure.check(case(rules)).verdict == verdict


def test_an_index_outside_its_range():
    assert "must be in 2016..2020" in refusal(value, "a[2021]", "let a[y in 2016..2020] = y")


def test_a_fraction_inside_a_range_is_not_guessed_at():
    assert "whole numbers only" in refusal(value, "2.5 in 1..3")


@pytest.mark.parametrize("formula", ["d[{}]", "has(d[{}])", "has(q[{}])", "count(keys(q[{}]))"])
def test_an_inexact_key_is_not_taken_to_miss_an_entry_that_it_equals(formula):
    rules = "input d[integer] : number default 7 input q[integer, integer] : number default 0"
    inputs = {"d": {2: 1}, "q": {2: {1: 1}}}
    assert "cannot be used as a key" in refusal(value, formula.format("sqrt(2)^2"), rules, **inputs)
    assert value(formula.format("sqrt(2)"), rules, **inputs) == value(formula.format(3), rules, **inputs)
