"""The sentences around the proofs must claim no more than was shown. `⟦old|new⟧` marks each edit."""

import pytest
from diffs import compared

import annexure
from annexure.analysis.diffing.effort import Effort
from annexure.reports.diff_movements import every_movement
from annexure.reports.diff_opening import opening
from annexure.reports.diff_phrases import answer, direction, tally, witness_inputs

MOVES = "The two versions can give different answers"
ABSENT = "One version can give a figure where the other gives none"
REFUSED = "One version can refuse a case that the other accepts"
STAYS = "The two versions agree on every figure and verdict that they share"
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
    "rules, start",
    [
        ('set S = {"A"⟦|, "B"⟧} input P[S] : $ let f = P["A"]', REFUSED),
        ("input T : table(a: number⟦|, b: number default 1⟧) let f = sum(r.a for r in T)", REFUSED),
        ('input c : $ ⟦|basis "nominal"⟧', REFUSED),
        ("input u : $ ⟦|default $1⟧ require q: u <= $5", ABSENT),
        ("input u : $ ⟦|default $1⟧ require q when has(u): u <= $5", ABSENT),
        ("input u : $ ⟦|default $1⟧ require q: p <= $5", ABSENT),
        ("input T : table(a: number ⟦|default 1⟧) let f = sum(r.a for r in T)", ABSENT),
        ("input ⟦a|b⟧ : $ let f[i in 1..⟦1|2⟧] = ⟦a|b⟧", f"{ABSENT}, assuming that a is now b"),
        ('note n: "Fee ", ⟦p|2 * p⟧', f"{STAYS}, apart from what is said in n."),
        ('note n: "Fee ", ⟦$5|$6⟧', f"{STAYS}, apart from what is said in n."),
        ('let g(x) = ⟦2|3⟧ * x note n: "⟦Fee|Toll⟧ ", g(p)', f"{STAYS}, apart from what is said in n."),
        ('warn n when p > ⟦$0|$5⟧: "High"', f"{STAYS}, apart from what is said in n."),
        ('note n: "Fee ", ⟦$5, ", cap ", p|p, ", cap ", $5⟧', f"{STAYS}, apart from what is said in n."),
        ('note n: "⟦Fee|Toll⟧ ", p', f"{STAYS}."),
        ('note n: "Fee ", ⟦p + p|2 * p⟧', f"{STAYS}."),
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
def test_the_answer_says_what_its_witness_shows(rules, start):
    assert answer(compared("input p : $ " + rules, seconds=2)).startswith(start)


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
        ('result r "T": ⟦"y" 2|"z" 3⟧ * p', "z (was y)", "$2.00", "$3.00"),
        ('result r when p > ⟦$0|$2⟧ "T": "x" p', "x", "$1.00", "no value"),
        ('result r "T": "x" p⟦|, "y" 3 * p⟧', "y", "no value", "$3.00"),
        ('unit GJ unit TJ = ⟦1000|100⟧ GJ result r "T": "x" ⟦2|4⟧ TJ', "x", "2,000 GJ", "400 GJ"),
        ("unit GJ unit TJ = ⟦1000|100⟧ GJ let f : TJ = 2 TJ", "f", "2,000 GJ", "200 GJ"),
        (
            "unit GJ unit TJ = ⟦1000|100⟧ GJ require q: 1 TJ <= 500 GJ",
            "q",
            "breached by 500 GJ",
            "met, 400 GJ to spare",
        ),
        ("unit GJ unit ⟦TJ = 1000 GJ|TJ⟧ let f = 4 TJ", "f", "4,000 GJ", "4 TJ"),
        ("require q: 2020-01-02 <= 2020-01-0⟦1|4⟧", "q", "breached by 1 day", "met, 2 days to spare"),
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


@pytest.mark.parametrize("given, value", [("v : TJ", "v"), ("T : table(v: TJ)", "first(T).v")])
def test_nor_do_its_inputs(given, value):
    rules = f"unit GJ unit TJ = ⟦1000|100⟧ GJ input {given} let f = {value} * ⟦1|2⟧"
    witness = compared(rules, seconds=2).changes[-1].witness
    assert str(witness.old).endswith(" GJ") and witness_inputs(witness)[0].endswith(f" {witness.old}")


def test_headroom_that_moves_only_in_its_scale_is_explained(on_case):
    result = on_case("input p : $ require q: ⟦p <= $5|2 * p <= $10⟧", "p = 4")
    assert result.same and "Headroom differs here" in opening(result, result.impact).caveats[-1]


@pytest.mark.parametrize("remark", ['result r "T": "x"', 'note r: "It is ",'])
def test_nor_does_the_witness_of_a_result_or_a_note(remark):
    witness = compared(f"unit GJ unit TJ = ⟦1000|100⟧ GJ {remark} ⟦2|4⟧ TJ * 1", seconds=2).changes[-1].witness
    assert "2000 GJ" in str(witness.old) and "400 GJ" in str(witness.new)


@pytest.mark.parametrize(
    "rules, directions",
    [
        ("⟦|require q: p <= $5⟧", {"q": "tighter"}),
        ("⟦require q[i in 1..2] when i > 1: p != $73.21|⟧", {"q": "looser"}),
        ("⟦|require q: p >= $0⟧", {}),
        ("⟦require q: 1 < 2|⟧", {}),
        ("require ⟦q: p <= $5|r: p >= $1⟧", {"q": "looser", "r": "tighter"}),
        ("input T : table(a: $) ⟦|require q: count(T) <= 500⟧", {"q": "tighter"}),
        ("⟦|require q: ln(p / $1 + 1) <= 50⟧", {"q": "tighter"}),
        ("⟦|require q: has(p)⟧", {"q": "tighter"}),
    ],
)
def test_a_requirement_that_comes_or_goes_has_a_direction_unless_it_cannot_fail(rules, directions):
    result = compared(f"input p : $ >= 0 {rules}", seconds=3)
    assert {name: way for each in result.changes for name, way in each.directions.items()} == directions
    assert not any(map(direction, result.changes))


def test_amounts_in_two_currencies_are_not_taken_for_one(on_case):
    result = on_case('rulebook "T" currency "⟦NZD|USD⟧" input p : $ require q: p <= ⟦$5|$4⟧', "p = 1")
    assert not any(each.directions for each in result.changes)
    assert "different currencies" in opening(result, result.impact).caveats[-1]


@pytest.mark.parametrize(
    "rules, said",
    [
        ("let f = ⟦p + p|2 * p⟧", "The two mean the same: 1 equivalent."),
        ("input n : number require q: ⟦p|p * n / n⟧ <= $5", "In all: 1 equivalent."),
        ('reading "The cap ⟦is|is not⟧ inclusive"', "The two calculate the same: 1 reworded."),
        ('note n: "Fee ", ⟦$5|$6⟧', "In all: 1 reworded."),
    ],
)
def test_the_two_are_said_to_mean_the_same_only_without_exception(rules, said):
    assert tally(compared(f"input p : $ {rules}", seconds=2)) == said


@pytest.mark.parametrize(
    "rules, untrue",
    [("input z : $ default $1 let f = ⟦p|p + z - z⟧", "to be given"), ("let f ⟦|: $⟧ = p", "another unit")],
)
def test_a_note_on_a_change_claims_no_more_than_is_known(rules, untrue):
    [change] = compared(f"input p : $ {rules}", seconds=2).changes
    assert change.notes and untrue not in " ".join(change.notes)


def test_a_resized_unit_has_its_share_of_a_cost(on_case):
    # 2 TJ goes from 200 GJ to 2,000 GJ, at a mean multiple of 2.5. The multiple gains 1, at a mean of 1,100 GJ.
    result = on_case("unit GJ unit TJ = ⟦100|1000⟧ GJ let k = ⟦2|3⟧ let f = 2 TJ * k")
    assert dict(rows(result)["f"].parts) == {"TJ and f": "+4,500 GJ", "k": "+1,100 GJ"}


def test_figures_in_doubt_do_not_each_get_a_long_search(monkeypatch):
    spent, spend = [], Effort.spend
    monkeypatch.setattr(Effort, "spend", lambda effort, steps: spent.append(steps) or spend(effort, steps))
    result = annexure.diff("atco-2015/annual-update", "atco-2015/debt-risk-premium")
    # It is allowed 1,800,000 steps, and once spent them all.
    assert result.can_change is not False and sum(spent) < 900_000
