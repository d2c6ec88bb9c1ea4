"""The sentences around the proofs must claim no more than was shown. `⟦old|new⟧` marks each edit."""

import pytest
from diffs import compared

import annexure
from annexure.analysis.diffing.effort import Effort
from annexure.reports.diff_movements import every_movement
from annexure.reports.diff_phrases import answer, witness_inputs

MOVES = "A figure or verdict that both versions have can change"
ABSENT = "A figure that has a value under one version may have none under the other"
REFUSED = "A case that has a verdict under one version may have none under the other"
STAYS = "No figure or verdict that both versions have can change"
TABLES = "input T : table(a: number) input U : table(a: number) "


@pytest.fixture
def on_case(tmp_path):
    def compare(rules, *inputs):
        (case := tmp_path / "case.toml").write_text("\n".join(f"inputs.{each}" for each in inputs))
        return compared(rules, case=case, seconds=3)

    return compare


def rows(result):
    return {row.subject: row for table in every_movement(result, result.impact) for row in table.rows}


@pytest.mark.parametrize(
    "rules, opening",
    [
        ('set S = {"A"⟦|, "B"⟧} input P[S] : $ let f = P["A"]', REFUSED),
        ("input T : table(a: number⟦|, b: number default 1⟧) let f = sum(r.a for r in T)", REFUSED),
        ('input c : $ ⟦|basis "nominal"⟧', REFUSED),
        ("set S = {1⟦|, 2⟧} let f[i in S] = p", ABSENT),
        ('result r "T": "x" p⟦|, "y" 3 * p⟧', ABSENT),
        ('result r[i in 1..⟦2|3⟧] "T": "x" p * i', ABSENT),
        ('result r "T": "x" ⟦p|2 * p, "y" p⟧', MOVES),
        ('⟦let x = p|result x "T": "a" p⟧', STAYS),
        ('input z : $ let f = p⟦| + z - z⟧ warn w when has(f): "Given"', STAYS),
        ('⟦require q: p <= $5|warn q when p > $5: "High"⟧', "The verdict on a case can change, since q is no longer"),
        ("⟦let q = p <= $5|require q: p <= $5⟧", "The verdict on a case can change, since q is now a requirement."),
        ("find f vary ⟦a|b⟧ minimise (⟦a|b⟧ - p / $1)^2", "It could not be settled"),
    ],
)
def test_the_answer_says_what_its_witness_shows(rules, opening):
    assert answer(compared("input p : $ " + rules, seconds=2)).startswith(opening)


@pytest.mark.parametrize(
    "rules",
    [
        "input p : $ ⟦|default $2⟧ require q: p <= $1.5",
        "input p : $ ⟦default $1|⟧ require q: p <= $1.5",
        "input a : $ input b : $ >= 0 default ⟦a|abs(a)⟧ require q: b <= $5",
        "input d : date let least = ⟦0|-1⟧ require q: yearfrac(d, 2020-01-01) >= least",
    ],
)
def test_a_requirement_whose_status_never_moves_has_no_direction(rules):
    assert not any(each.directions for each in compared(rules, seconds=2).changes)


@pytest.mark.parametrize(
    "rules",
    [
        "## Energy\nunit ⟦GJ|Gj⟧ input p : ⟦GJ|Gj⟧ let f = 2 * p require q: f <= 5 ⟦GJ|Gj⟧",
        "input p : $ let f = ⟦0|$0⟧ require q: p >= f",
    ],
)
def test_a_case_does_not_move_with_the_name_of_a_unit(rules, on_case):
    result = on_case(rules, "p = 1")
    assert result.can_change is False and not rows(result)


def test_two_inputs_that_a_case_gives_different_values_are_not_one_renamed(on_case):
    rules = "input ⟦cost|costs⟧ : $ require q: ⟦cost|costs⟧ <= $3"
    result = on_case(rules, "cost = 1", "costs = 5")
    assert {each.name: each.kind for each in result.changes} == {"costs": "added", "q": "changed", "cost": "removed"}
    assert [each.kind for each in on_case(rules, "cost = 1", "costs = 1").changes] == ["renamed"]


def test_a_cost_is_not_put_down_to_a_formula_that_only_follows_a_rename(on_case):
    resized = "unit GJ unit TJ = ⟦100|1000⟧ GJ input ⟦P|Price⟧ : GJ require q: ⟦P|Price⟧ <= 500 GJ"
    assert rows(on_case(resized, 'P = "1 TJ"'))["q"].parts == (("Price", "-900 GJ"),)
    table = "input ⟦T|Tb⟧ : table(a: number) let k = ⟦2|3⟧ let g[r in ⟦T|Tb⟧] = r.a * k"
    assert rows(on_case(table, "T = [{a = 1}]"))["g[row 1 of Tb]"].parts == (("k", "+1"),)


@pytest.mark.parametrize(
    "rules, subject, old, new",
    [
        ('result r "T": ⟦"y" 2|"z" 3⟧ * p', "z", "$2.00", "$3.00"),
        ('result r when p > ⟦$0|$2⟧ "T": "x" p', "x", "$1.00", "no value"),
        ('result r "T": "x" p⟦|, "y" 3 * p⟧', "y", "no value", "$3.00"),
        ("let f = ⟦$5|5⟧", "f", "$5.00", "5"),
        ("let f = first(⟦T|U⟧)", "f", "row 1 of T", "row 1 of U"),
        ("require q[r in ⟦T|U⟧]: r.a <= 2", "q[row 1 of U]", "not in this version", "breached by 5"),
    ],
)
def test_every_movement_is_listed_as_each_version_has_it(rules, subject, old, new, on_case):
    found = rows(on_case(f"input p : $ {TABLES} {rules}", "p = 1", "T = [{a = 1}]", "U = [{a = 7}]"))[subject]
    assert (found.old, found.new) == (old, new)


def test_a_witness_shows_the_columns_that_either_version_reads():
    result = compared("input T : table(⟦a|b⟧: number) let f = sum(r.⟦a|b⟧ for r in T)", seconds=2)
    witness = result.changes[-1].witness
    assert witness_inputs(witness) == [f"T row 1: a {witness.old}, b {witness.new}"]


def test_a_witness_does_not_use_one_word_for_two_units():
    result = compared("unit GJ unit TJ = ⟦1000|100⟧ GJ let f = ⟦2|4⟧ TJ", seconds=2)
    witness = result.changes[-1].witness
    assert (str(witness.old), str(witness.new)) == ("2000 GJ", "400 GJ")


def test_figures_in_doubt_do_not_each_get_a_long_search(monkeypatch):
    spent, spend = [], Effort.spend
    monkeypatch.setattr(Effort, "spend", lambda effort, steps: spent.append(steps) or spend(effort, steps))
    result = annexure.diff("atco-2015/annual-update", "atco-2015/debt-risk-premium")
    # It is allowed 1,800,000 steps, and once spent them all.
    assert result.can_change is not False and sum(spent) < 900_000
