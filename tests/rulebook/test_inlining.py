import annexure
from annexure.rulebook.inlining import written_out
from annexure.rulebook.notation import notation


def in_full(rulebook, name):
    claim = written_out(rulebook, rulebook.requirements[name])
    return claim and notation(claim)


def test_the_b3_conditions_come_out_as_the_notice_has_them():
    rulebook = annexure.load_rulebook("atco-2015/tariff-variation")
    bill = 'sum(P[{}, "B3", j] * b3_quantity[j] for j in 1..4)'
    allowed = "(1 + X[N]) * CPI[Sep(N - 1)] / CPI[Sep(N - 2)]"
    assert in_full(rulebook, "b3_bill_cap") == f"{bill.format('N')} <= {allowed} * {bill.format('N - 1')}"
    assert (
        in_full(rulebook, "b3_same_growth") == 'P[N, "B3", 4] / P[N - 1, "B3", 4] = P[N, "B3", 3] / P[N - 1, "B3", 3]'
    )


def test_a_loop_never_captures_an_index():
    rules = "input v[integer] : number let s[k] = sum(v[j] * k for j in 1..2) require r[j in 1..2]: s[j] > 0"
    assert in_full(annexure.parse_rulebook(rules), "r") is None


def test_a_divisor_keeps_its_brackets():
    rulebook = annexure.parse_rulebook("input a : number let b = a * 2 require r: 1 / b - b > 0")
    assert in_full(rulebook, "r") == "1 / (a * 2) - a * 2 > 0"
