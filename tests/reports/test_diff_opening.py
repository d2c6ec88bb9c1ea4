"""A comparison opens with the verdict, what it costs, and what took the place of what."""

import re
from pathlib import Path

import pytest

EDIT = re.compile(r"⟦([^|]*)\|([^⟧]*)⟧")


@pytest.fixture
def said(write, cli):
    def compared(rules, inputs=None, *options):
        old, new = (write(name, EDIT.sub(rf"\{side}", rules)) for side, name in ((1, "old.rule"), (2, "new.rule")))
        write("c.toml", f'rules = "old.rule"\ntitle = "Ours"\n[inputs]\n{inputs or ""}')
        return " ".join(cli("diff", old, new, *(["--case", "c.toml"] * (inputs is not None)), *options).out.split())

    return compared


CAP = """
input revenue : $
let growth = ⟦3%|2.5%⟧
let cap = $28_000_000 * (1 + growth)
clause "4.1"
## Revenue stays within the cap.
require within_cap: revenue <= cap
result answers "The answers": "Cap" cap to $0.01, "Growth" growth to 0.01%, "Year" N
let N : financial_year = ⟦2025|2026⟧
"""


def test_the_verdict_and_its_cost_come_first(said):
    # The cap falls from $28,840,000 to $28,700,000.
    out = said(CAP, "revenue = 28747666.9", "--output", "page.html")
    first = out[: out.index("changed definition")]
    assert "New: new.rule The verdict goes from pass to fail. On the case: Ours" in first
    assert "Clause 4.1: Revenue stays within the cap." in first
    assert "within_cap met, $92,333.10 to spare breached by $47,666.90 -$140,000.00" in first
    assert "Cap $28,840,000.00 $28,700,000.00 -$140,000.00" in first
    assert "Growth 3.00% 2.50% -0.5 percentage points" in first and "Year 2024-25 2025-26" in first
    page = Path("page.html").read_text(encoding="utf-8")
    assert page.index("goes from pass to fail") < page.index("breached by $47,666.90") < page.index("Each change")


@pytest.mark.parametrize(
    "rules, inputs, row",
    [
        ('input x : $ result r "R": "Bill" ⟦2|3⟧ * x', "x = 1", "Bill $2.00 $3.00 +$1.00"),
        ('input x : $ result r "R": "Bill" ⟦1|1.0001⟧ * x to $1', "x = 10", "Bill $10.000 $10.001 +$0.001"),
        ("input T : table(a: $) let z[b in T] = ⟦2|3⟧ * b.a", "T = [{ a = 1 }]", "z[row 1 of T] $2.00 $3.00"),
        ("input x : number let z = ⟦x|1 / x⟧", "x = 0", "z 0 no value"),
        ("unit GJ unit TJ = ⟦500|1000⟧ GJ input x : TJ let z = 2 * x", "x = 1", "z 1,000 GJ 2,000 GJ +1,000 GJ"),
    ],
)
def test_nothing_that_moves_is_left_out(said, rules, inputs, row):
    out = said(rules, inputs)
    assert row in out and "there is no verdict" in out and "No requirement, result" not in out


def test_a_case_that_does_not_move_is_said_not_to(said):
    out = said("input x : $ require q: x <= $5 let z = ⟦x|max(x, $0)⟧", "x = 1")
    assert "The verdict stays pass." in out and "No requirement, result or definition that both" in out


def test_only_statements_of_one_kind_and_clause_are_paired(said):
    out = said(
        'input x : $ ⟦require early: x > $0|require late: x > $1⟧ clause "1" ⟦require gone: x < $9|let helper = 2⟧ '
        'clause "2"\n## ⟦No price passes $5.|The bill is under <b>$30</b>.⟧\n'
        "require ⟦price: x <= $5|bill: 4 * x < $30⟧",
        None,
        "--output",
        "page.html",
    )
    assert (
        "under the same clause Clause 2 Removed No price passes $5. (requirement price) "
        "Added The bill is under <b>$30</b>. (requirement bill) These are paired only because"
    ) in out
    assert "<b>$30" not in Path("page.html").read_text(encoding="utf-8")


def test_a_safeguard_is_not_called_a_breach_of_its_clause(said):
    out = said('input p : $ clause "1" require cap: p <= $200 ⟦|require sane: p <= $50 safeguard sane⟧', "p = 104")
    assert "The drafter's safeguard, which is no part of the instrument: sane" in out
    assert "not met by $54.00" in out and "breach" not in out and "Clause 1:" not in out
