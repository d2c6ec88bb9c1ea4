import subprocess
import sys

import pytest
from support import case

import annexure
from annexure.analysis import cures
from annexure.analysis.breaches import breaches_of
from annexure.reports.breach_phrases import told
from annexure.reports.phrases import summary

SUBMISSION = "atco-2015/cases/2016-submission"
PRICES = """
input price[year] : $ >= 0
input cpi : %
clause "4.2"
## The price rises by no more than the CPI.
require cap: price[2016] <= price[2015] * (1 + cpi)
"""
GIVEN = {"price": {2015: 100, 2016: 103}, "cpi": "2.456%"}


def sentences(rules, **inputs):
    result = annexure.check(case(rules, **inputs))
    return [" ".join(told(result.case.rulebook, each)).strip() for each in breaches_of(result)]


def test_the_atco_breach_is_cured_by_a_cent_and_only_by_this_years_tariffs():
    (breach,) = breaches_of(annexure.check(annexure.load_case(SUBMISSION)))
    best = breach.cures[0]
    # 8 GJ at a cent less takes $216.41 to $216.33, under 0.9 × 108.0 / 106.4 × $236.82 = $216.343.
    assert (best.name, best.key, str(best.value), best.breaks) == ("P", (2016, "B3", 3), "$13.20/GJ", ())
    assert {(each.name, each.key[0]) for each in breach.cures} == {("P", 2016)}
    for cure in breach.cures:
        changed = annexure.load_case(SUBMISSION, changes={f"P[2016, B3, {cure.key[2]}]": cure.value.written})
        failing = [each.label for each in annexure.check(changed).requirements if each.status == "fail"]
        assert failing == [each.label for each in cure.breaks]
    assert any(each.breaks for each in breach.cures)


def test_a_breach_has_its_description_its_amount_and_its_cure():
    assert sentences(PRICES + "proposed price[2016]", **GIVEN) == [
        "Clause 4.2 is breached. The requirement is: “The price rises by no more than the CPI.” "
        "The figure is $103.00, which is $0.544 above the limit of $102.456. "
        "Lowering `price[2016]` from $103.00 to $102.45 would cure it, and every requirement would then be met."
    ]


def test_with_nothing_proposed_only_the_limit_is_given():
    (text,) = sentences(PRICES, **GIVEN)
    assert (
        text.endswith("The nearest figure that would comply, in these decimals, is $102.45.") and "price[" not in text
    )


def test_a_cure_that_breaks_or_leaves_another_requirement_says_so():
    rules = PRICES + 'proposed price[2016] clause "5" require floor: price[2016] >= $103 require low: cpi < 1%'
    cap, low = sentences(rules, **GIVEN)
    assert "but would break `floor` (clause 5) and would leave `low` (clause 5) unmet." in cap
    # The CPI is not the business's to change.
    assert "above the limit of 1" in low and "would comply" not in low


@pytest.mark.parametrize(
    ("declared", "claim", "given", "advised"),
    [
        ("$", "x < $10", "10", "$9.99"),
        ("$", "x <= $10 / 3", "3.500", "$3.333"),
        ("$", "$20 >= 3 * x", "7", "$6.66"),
        ("$", "x <= $10", "10.33333333333333", "$10.00"),
        ("$", "x = $1.2345 within $0.0001", "2", "$1.2346"),
        ("$", "round(x, $1) <= $10", "14", "$10.49"),
        ("$", "x >= $1 and x <= $50", "60", "$50.00"),
        ("%", "(1 + x)^2 <= 1.1", "9%", "4.88%"),
        ("number", "exp(x) >= 100", "0.1", "4.7"),
        ("integer", "7 * x >= 100", "3", "15"),
        ("financial_year", "x >= 2020-21", "2015-16", "2020-21"),
        ("$ >= $5", "x <= $4", "6", None),
        ("$", "3 * x = $10", "4", None),
        ("$", "x > $10 and x < $5", "7", None),
    ],
)
def test_the_value_advised_is_the_nearest_at_the_precision_given(declared, claim, given, advised):
    (text,) = sentences(f"input x : {declared} require it: {claim} proposed x", x=given)
    assert f" to {advised} would cure it" in text if advised else "would cure" not in text


def test_escaping_a_requirement_is_no_cure():
    (text,) = sentences("input x : $ require it when x > $5: x = $1 proposed x", x=7)
    assert "would cure" not in text


@pytest.mark.parametrize(
    ("claim", "said"),
    [
        ("$50 >= 4 * price", "The figure is $52.00, which is $2.00 above the limit of $50.00."),
        (
            "price > $13",
            "it must be more than $13.00. The nearest figure that would comply, in these decimals, is $13.01.",
        ),
        ("price = $12 within $0.50", "The tolerance is $0.50. The nearest figure that would comply is $12.50."),
        (
            "day < 2015-11-01",
            "must be before 1 Nov 2015. It is out by 2 days. The nearest date that would comply is 31 Oct 2015.",
        ),
        ("{1, 2} = {2, 3}", "Only the first has 1. Only the second has 3."),
        ("price in {$1, $2}", "The figure is $13.00, and it must be one of $1.00, $2.00."),
        ("year_of(day) in 2016..2019", "The value is 2015, which is not allowed."),
    ],
)
def test_each_kind_of_claim_has_its_sentence(claim, said):
    (text,) = sentences(f"input price : $ input day : date require it: {claim}", price=13, day="2015-11-03")
    assert said in text


def test_a_safeguard_is_never_called_a_breach_of_its_clause():
    rules = PRICES + "proposed price[2016] safeguard cap require positive: cpi > 0"
    (text,) = sentences(rules, **GIVEN)
    headline = summary(annexure.check(case(rules, **GIVEN)))
    assert "no part of the instrument" in text and headline.startswith("1 of the drafter's own safeguards is not met.")
    assert not any(word in text + headline for word in ("breach", "4.2", "Lowering"))


def test_the_search_stops_when_its_work_is_spent(monkeypatch):
    monkeypatch.setattr(cures, "_MOST_WORK", 10)
    (text,) = sentences(PRICES + "proposed price[2016]", **GIVEN)
    assert "would cure" not in text and "The nearest figure that would comply, in these decimals, is $102.45." in text
    assert "Not all of the business's figures" in text and "No change" not in text


def test_a_row_goes_by_its_name():
    (text,) = sentences(
        "input fees : table(name: text, fee: $) require cap[f in fees]: f.fee <= $1",
        fees=[{"name": "Reading", "fee": 2}],
    )
    assert "is breached for Reading." in text


def test_advice_needs_no_solver():
    script = "import sys; from annexure.cli.main import main; main(sys.argv[1:]); print(*sys.modules, file=sys.stderr)"
    words = [sys.executable, "-c", script, "check", "atco-2015/cases/2016-breach-b3-bill"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert "would cure it" in " ".join(done.stdout.split()) and not {"scipy", "numpy", "z3"} & set(done.stderr.split())


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        (
            "require c when p > $100: q <= $5 require d: p <= $500",
            "Lowering `p` from $120.00 to $100.00 would stop it from applying, "
            "and every other requirement would then be met.",
        ),
        (
            "require c when p > $100: q <= $5",
            "would stop it from applying, but no requirement would then apply, so there would be no verdict.",
        ),
        ("require c when p > $100: q <= $5 require d: p >= $110", "from applying, but would break `d`."),
        # The way out is the way in which the breach grows.
        ("require c when p < $200: p + q <= -$1 require d: true", "Raising `p` from $120.00 to $200.00 would stop it"),
        # To meet it is better than to escape it, even by a smaller change.
        ("require c when p < $121: p <= $50 require d: true", "Lowering `p` from $120.00 to $50.00 would cure it"),
    ],
)
def test_a_change_may_take_the_case_outside_a_requirement(rules, advice):
    (text,) = sentences(f"input p : $ >= 0 input q : $ proposed p {rules}", p=120, q=7)
    assert advice in text and "would comply is $5.00" not in text and "No change" not in text


def test_a_cure_that_brings_in_a_requirement_says_what_that_lacks():
    rules = "input p : $ input z : $ proposed p require c: p <= $100 require d when p <= $100: z <= $5"
    (text,) = sentences(rules, p=120)
    assert text.endswith("to $100.00 would cure it, but the check would then need z, which the case does not give.")


def test_a_description_written_before_an_amendment_is_not_quoted(tmp_path):
    (tmp_path / "base.rule").write_text("input p : $\n## No more than five dollars.\nrequire cap: p <= $5")
    rules = annexure.parse_rulebook('rulebook "A" amends "base.rule" replace require cap: p <= $2', tmp_path / "a.rule")
    annexure.write_report(annexure.check(annexure.make_case(rules, {"p": 4})), tmp_path / "report.html")
    assert "The requirement is" not in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "rule",
    [
        # At $30 the limit would be $24.
        "require it: fixed <= 30% * (fixed + usage)",
        "require it: 12 * fixed <= 30% * (12 * fixed + usage) proposed fixed",
        # At $45 the tolerance would be $4.50.
        "require it: fixed = $40 within 10% * fixed",
        # At $45 it would not apply.
        "require it when fixed > $45: fixed <= $10",
    ],
)
def test_no_nearest_figure_is_given_where_the_limit_moves_with_the_figure(rule):
    (text,) = sentences("input fixed : $ input usage : $ " + rule, fixed=50, usage=50)
    assert "nearest" not in text


def test_sides_may_share_a_year_or_a_figure_that_is_not_proposed():
    rules = "input N : year input p[year] : $ input q : number require it: "
    given = {"N": 2020, "p": {2019: 10, 2020: 12}, "q": 3}
    assert "would comply is $10.00." in sentences(rules + "p[N] <= p[N - 1]", **given)[0]
    assert "would comply is $30.00." in sentences(rules + "q * p[N] <= q * p[N - 1] proposed p[N]", **given)[0]


@pytest.mark.parametrize(("claim", "nearest"), [("n <= 2.5", "2"), ("4.5 <= n", "5"), ("n = 2.5", None)])
def test_the_nearest_whole_number_is_whole(claim, nearest):
    (text,) = sentences(f"input n : integer require it: {claim}", n=4)
    assert text.endswith(f"would comply is {nearest}.") if nearest else "nearest" not in text
