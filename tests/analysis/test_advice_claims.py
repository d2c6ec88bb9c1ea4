"""What `check` advises, and what `solve` says beside its answer, is no more than is so."""

import pytest
from support import case, refusal

import annexure
from annexure.analysis.breaches import breaches_of
from annexure.reports.breach_phrases import told
from annexure.reports.finding_phrases import weighed
from annexure.reports.solving_phrases import why_nothing_complies

# The sides differ beyond the fiftieth digit.
TOO_CLOSE = "exp(1/3) <= exp(1/3) + 1e-70"
FEES = {"t": [{"fee": 9}, {"fee": 6}]}


def first_breach(rules, **inputs):
    result = annexure.check(case(rules, **inputs))
    return " ".join(told(result.case.rulebook, breaches_of(result)[0]))


@pytest.mark.parametrize(
    ("rules", "inputs", "nearest"),
    [
        # The input's own bounds.
        ("input a : $ >= $5 require r: a <= $4", {"a": 6}, None),
        ("input a : $ >= $4 require r: a <= $4", {"a": 6}, "$4.00"),
        ("input a : $ > 0 let b = a require r: $0 >= b", {"a": 6}, None),
        ("input a : $ <= $9 require r: 12 * a <= $60", {"a": 6}, "$60.00"),
        ("set S = {1, 3, 5} input n : S require r: n <= 4", {"n": 5}, None),
        ("input d : date < 2020-01-01 require r: d >= 2021-01-01", {"d": "2019-01-05"}, None),
        ("input t : table(fee: $ >= $5) require r[b in t]: b.fee <= $4", FEES, None),
        ("input t : table(fee: $ >= $3) require r[b in t]: b.fee <= $4", FEES, "$4.00"),
        ("input N : year require r: N < 2020.5", {"N": 2022}, "2,020"),
        # At $5 the row would leave the range.
        ("input t : table(fee: $) require r[b in {c for c in t where c.fee > $5}]: b.fee <= $3", FEES, None),
        ("input a : $ require r[v in {a}]: a <= v / 2", {"a": 6}, None),
        ("input p[integer] : $ require r[i in keys(p)]: p[i] <= $3", {"p": {1: 6}}, "$3.00"),
        # These limits are exactly 2 and 3, but their digits are a little above and a little below.
        ("input x : number require r: x < sqrt(2)^2", {"x": 3}, None),
        ("input n : integer require r: n <= sqrt(3)^2", {"n": 5}, None),
        ("input a : $ require r: a <= $1 * sqrt(2)", {"a": 3}, "$1.41"),
        # Shown to 20 digits, it would be rounded up past the limit.
        ("input x : number require r: x <= 2e45 / 3", {"x": "1e46"}, None),
    ],
)
def test_a_nearest_figure_is_given_only_where_it_is_the_nearest_and_complies(rules, inputs, nearest):
    text = first_breach(rules, **inputs)
    assert text.endswith(f" is {nearest}.") and "nearest" in text if nearest else "nearest" not in text


@pytest.mark.parametrize("when", ["", "when a <= $5"])
def test_a_cure_does_not_call_a_close_call_a_breach(when):
    text = first_breach(f"input a : $ proposed a require r: a <= $5 require s {when}: {TOO_CLOSE}", a=6)
    assert text.endswith("would cure it, but would leave `s` too close to call.")


def test_a_close_call_in_a_when_is_not_blamed_on_the_limit():
    text = first_breach(f"input x : number require r when {TOO_CLOSE}: x <= 1", x=5)
    assert "too close to call" in text and "limit" not in text


def test_a_cure_names_a_key_in_its_own_unit():
    rules = 'use "common/units" input p[size: kWh] : $ proposed p require r: p[5 kWh] <= $1'
    assert "Lowering `p[5]` from" in first_breach(rules, p={5: 3})


@pytest.mark.parametrize(("given", "room"), [("10", "$0.005"), ("10.01", "-$0.005"), ("9", "$1.005")])
def test_headroom_keeps_the_decimals_of_the_tolerance(given, room):
    (finding,) = annexure.check(case("input a : $ require r: a <= $10 within $0.005", a=given)).requirements
    assert weighed(finding).headroom == room


def test_solve_does_not_call_a_close_call_unmet():
    result = annexure.solve(case(f"input x : number require r: {TOO_CLOSE} require s: x < 1", x=0), "x")
    assert why_nothing_complies(result) == "As the case stands, the check does not pass r."


def test_a_close_call_on_one_branch_is_not_said_of_all_values():
    rules = 'input x : number input t[text] : number let k = if x > 5 then "a" else "b" '
    rules += f"require r: t[k] < 2 require s when t[k] = 2: {TOO_CLOSE}"
    result = annexure.solve(case(rules, x=7, t={"a": 3, "b": 2}), "x")
    assert not result.is_certain and "at some or all values" in result.warnings[0].message


def test_an_input_that_must_be_whole_is_not_called_an_index():
    rules = "input x : number find f vary z from 1 subject to z = x require r: x = round(x, 1) and f.z > 0.5"
    assert "x seems to comply only at whole numbers" in refusal(annexure.solve, case(rules, x=3), "x")
