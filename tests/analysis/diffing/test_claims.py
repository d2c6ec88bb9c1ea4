"""Pairs on which a claim would be false, because two features meet. `⟦old|new⟧` marks each edit."""

import subprocess
import sys

import pytest
from diffs import assert_replays, compared, texts

import annexure
from annexure.reports.diff_phrases import summary, witness_source


def kinds(result):
    return {each.name: each.kind for each in result.changes}


@pytest.fixture
def no_trial(monkeypatch):
    """The proofs must be right by themselves."""
    monkeypatch.setattr("annexure.analysis.diffing.judge.Judge._contradiction", lambda *_: None)


def status(rules, given):
    try:
        return annexure.check(annexure.make_case(annexure.parse_rulebook(rules), given)).verdict
    except annexure.AnnexureError:
        return "refused"


IRR = "$230 / (1 + r) - $132 / (1 + r)^2 = outlay"
GROWTH = "input rab[year] : $ let v = rab[2016] let growth = ⟦v - rab[2015] + rab[2017] - v|rab[2017] - rab[2015]⟧"
RAB = {"rab": {2015: 100, 2017: 120}}
# With each, inputs on which the verdict moves.
MOVES = [
    (f"input outlay : $ find irr vary r⟦ : %|⟧ subject to {IRR} require q: irr.r <= 15%", {"outlay": 100}),
    (f"{GROWTH} require q: has(growth)", RAB),
    (f"{GROWTH} let later[y] = growth let given(s) = has(s[1]) require q: given(later)", RAB),
    ("input g : % let s = ⟦2%|3%⟧ input cap : % default s require q: g <= cap - s / 10", {"g": "2.2%"}),
    (
        "input p : $ > 0 find i vary r : % from 5% subject to sum(⟦$30|$27⟧ / (1 + r)^t for t in 1..4) = p "
        "require q: i.r <= ⟦8%|7%⟧",
        {"p": 95},
    ),
    (
        "input N : year input o : $ let b[y] = if y = 2015 then o⟦| + $100⟧ else b[y - 1]⟦| - $5⟧ "
        "require q: b[N] <= $1000",
        {"N": 2017, "o": 920},
    ),
    ("input x : ⟦$|$k⟧ require q: x <= ⟦$100|$200⟧", {"x": 50}),
    ("unit GJ unit TJ = ⟦100|1000⟧ GJ input x : TJ require q: x <= ⟦500|600⟧ GJ", {"x": 1}),
    ("input t : table(a: number, b: number default ⟦1|9⟧) require q: first(t).b <= ⟦2|3⟧", {"t": [{"a": 1}]}),
    ("input c : $ let s[n in ⟦1|0⟧..4] = c / n require q: count(keys(s)) = 4", {"c": 1}),
    (
        "input P[year] : $ require r⟦[y in 2016..2017] when y > 2016|[y in 2017..2017]⟧: P[y] <= $5 "
        "require q: count(keys(r)) = 2",
        {"P": {2017: 1}},
    ),
    (
        'set S = ⟦{"A", "B"}|{"B", "A"}⟧ input P[S] : number let ok = any(P[c] > 0 for c in S) require q: has(ok)',
        {"P": {"A": 1}},
    ),
    ('set S = ⟦{"A", "B"}|{"B", "A"}⟧ let top(s) = item(s, 1) require q: top(S) = "A"', {}),
    (
        "input c : number > -0.001 find f vary a minimise (⟦a|sqrt(a)^2⟧ - c)^2 require q: f.a < -0.0001",
        {"c": "-0.0005"},
    ),
    (
        "input x : number input y : number let u = x^3 + y^3 - 1729 require q: u^600 < 1⟦| and u != 0⟧",
        {"x": 9, "y": 10},
    ),
    (
        "input T : table(a: number) let A = {r.a for r in T} let B = distinct(A) "
        "require q: ⟦(if {A} = {B} then count(A) else count(B))|count(B)⟧ = 1",
        {"T": [{"a": 1}, {"a": 1}]},
    ),
    ("input c : number let g(a) = ⟦a|sqrt(a)^2⟧ find f vary a minimise (g(a) - c)^2 require q: f.a < -1", {"c": -5}),
    (
        'use "common/units" set A = {"x", "y"} set B = {"x", "y"} unit u[A] = {"x": kWh, "y": MWh} input Q[A] : u '
        'input P[⟦i: A, j: B|i: B, j: A⟧] : $/u require q: P["x", "y"] * Q["x"] <= $1',
        {"P": {"x": {"y": "$5/MWh"}}, "Q": {"x": "1 kWh"}},
    ),
    (
        "input P[year] : $ let g(s) = ⟦s[2016] - s[2015] + s[2017] - s[2016]|s[2017] - s[2015]⟧ let z = g(P) "
        "require q: has(z)",
        {"P": {2015: 1, 2017: 2}},
    ),
    ("input a : $ input b : $ let L = {1: a, 2: b} let z = ⟦L[1] - L[1] + |⟧L[2] require q: has(z)", {"b": 1}),
    ("let s[i in 1..⟦3|2⟧, j in i..2] = i + j require q: count(keys(s)) = 3", {}),
    ("set S = ⟦{1, 2}|{2, 1}⟧ find f vary a minimise (a - first(S))^2 require q: f.a < ⟦1.5|1.6⟧", {}),
    (
        "input k : flag input x : number input m : number ⟦|let pick(c, u, v) = if c then u else v⟧ "
        "find f vary a minimise (a - ⟦(if k then x else m)|pick(k, x, m)⟧)^2 let d = f.a require q: has(d)",
        {"k": True, "x": 1},
    ),
    (
        "input c : number default 1 ⟦|let h = c⟧ find f vary a minimise (a - (if has(⟦c|h⟧) then 1 else 2))^2 "
        "require q: f.a < 1.5",
        {},
    ),
    (
        "input x : number input m : number let g(L) = L[1] let h(L) = has(g(L)) require q: h({1: x⟦| + m - m⟧})",
        {"x": 1},
    ),
    (
        "input N : year in 2016..2020 input P[year] : $ let s[y in 2016..⟦2020|max(N, 2020)⟧, i in 1..2] = P[y] / P[N] "
        "require q: has(s[2016])",
        {},
    ),
    (
        "input n : integer input m : number ⟦|let g(v) = sum(v * i for i in 1..n)⟧ "
        "find f vary a minimise (a - ⟦sum(m * i for i in 1..n)|g(m)⟧)^2 let w = f.a require q: has(w)",
        {"n": 0},
    ),
    ("unit GJ unit TJ = ⟦100|1000⟧ GJ input x : GJ require q: x <= ⟦500|600⟧ GJ", {"x": "1 TJ"}),
    ('use "common/units" ⟦|unit TJ = 100 GJ⟧ input x : GJ require q: x <= 500 GJ', {"x": "1 TJ"}),
    ("input d : date require q: d ⟦<|<=⟧ 9999-12-31", {"d": "9999-12-31"}),
    ("input d : date ⟦<=|<⟧ 9999-12-31 require q: d > 2000-01-01", {"d": "9999-12-31"}),
    ("input x : ⟦%|number⟧ require q: x > 0", {"x": 5}),
]


@pytest.mark.long
@pytest.mark.parametrize(("rules", "given"), MOVES)
def test_no_claim_goes_against_a_verdict_that_moves(rules, given, no_trial):
    old, new = (status(text, given) for text in texts(rules))
    assert old != new
    result = compared(rules)
    assert not result.same and result.can_change is not False
    against = {("fail", "pass"): "tighter", ("pass", "fail"): "looser"}.get((old, new), "neither")
    assert against not in [each.directions.get("q") for each in result.changes]


def test_a_function_that_gives_another_unit(no_trial):
    result = compared("input x : number let f(s) = s * ⟦$1|£1⟧ let z = f(x)")
    assert result.can_change is True and kinds(result) == {"f": "changed"}


def test_a_stated_unit_of_another_kind_is_no_rewording():
    assert kinds(compared("let z : ⟦$|£⟧ = 0", seconds=2)) == {"z": "undecided"}


def test_a_function_that_gives_a_list_in_another_unit():
    assert kinds(compared("input x : number let f(v) = {v * ⟦$1|£1⟧} let z = sum(f(x))"))["f"] != "equivalent"


@pytest.mark.parametrize("indices", ["⟦From, To|To, From⟧", "⟦origin: text, dest: text|dest: text, origin: text⟧"])
def test_indices_that_change_places(indices):
    result = compared(f'set From = {{"A", "B"}} set To = {{"A", "B"}} input P[{indices}] : $ let z = P["A", "B"]')
    assert result.can_change is not False and "changed places" in result.changes[0].notes[0]


def test_a_figure_that_the_two_read_differently_is_not_called_the_cases(write):
    rules = "input x : number input y : ⟦$|$k⟧ let z = if x > ⟦100|101⟧ then y else 0"
    write("r.rule", texts(rules)[0])
    write("c.toml", 'rules = "r.rule"\ninputs = { x = 3, y = 7 }')
    assert compared(rules, case="c.toml").changes[-1].witness.made_up == ("x", "y")


def test_a_rewrite_is_judged_alone_only_with_what_it_uses_held_fixed(no_trial):
    shared = "input x : integer let h = x⟦| + 1⟧ let d = h⟦| - 1⟧ "
    assert kinds(compared(shared + "let z = h + d⟦| + 1⟧"))["z"] == "changed"
    [*_, found] = compared(shared + "let z = ⟦h + h|2 * h⟧").changes
    assert found.kind == "equivalent" and "may still move with h" in found.notes[-1]


def test_a_proof_that_the_samples_contradict_is_withdrawn(monkeypatch):
    from annexure.analysis.diffing.proofs.proof import Proof

    monkeypatch.setattr("annexure.analysis.diffing.judge.prove_same", lambda *_: Proof())
    assert kinds(compared("input x : number let f = ⟦x|2 * x⟧")) == {"f": "changed"}
    monkeypatch.setattr("annexure.analysis.diffing.judge.prove_directions", lambda *_: {"tighter"})
    assert compared("input x : number require f: x <= ⟦1|3⟧").changes[0].direction is None


def test_a_changed_default_has_a_direction_where_it_is_one():
    result = compared("input g : % input cap : % default ⟦2%|3%⟧ require q: g <= cap")
    assert result.changes[0].directions == {"q": "looser"}


@pytest.mark.parametrize(
    ("rules", "kind"),
    [
        ('warn w when g > ⟦5%|15%⟧: "Above ", ⟦5%|15%⟧', "changed"),
        ('warn w when g > 5%: "⟦Above|Over⟧ ", ⟦5%|0.05⟧', "reworded"),
        ('warn w when ⟦g > 5%|not g <= 5%⟧: "⟦Above|Over⟧ ", g', "equivalent"),
        ('⟦warn|note⟧ w when g > 5%: "Above"', "changed"),
        ('note w[i in 1..⟦2|3⟧]: "Item ", i', "changed"),
        ('note w: "It is ", ⟦g|2 * g⟧', "changed"),
    ],
)
def test_a_remark(rules, kind):
    result = compared(f"input g : % {rules}")
    assert kinds(result) == {"w": kind} and result.can_change is False


def test_a_rename_goes_by_the_names_and_is_stated():
    declared = "input ⟦peak|price_peak⟧ : $ input ⟦offpeak|price_off_peak⟧ : $ "
    swapped = compared(declared + "require cap: 3 * ⟦peak + offpeak|price_off_peak + price_peak⟧ <= $10")
    assert kinds(swapped)["cap"] == "changed"
    kept = compared(declared + "require cap: 3 * ⟦peak + offpeak|price_peak + price_off_peak⟧ <= $10")
    assert kept.same and "assuming that peak is now price_peak and offpeak is now price_off_peak" in summary(kept)


@pytest.mark.parametrize(
    "names",
    [
        "peak|offpeak",
        "peak|off_peak",
        "min_fee|max_fee",
        "block1|block2",
        "realX|nominalX",
        "pretax_wacc|posttax_wacc",
        "minimum_fee|max_fee",
        "p_incl_gst|p_excl_gst",
        "cpi_june|cpi_sep",
    ],
)
def test_no_rename_is_made_against_the_names(names):
    assert "renamed" not in kinds(compared(f"input ⟦{names}⟧ : $ let f = ⟦{names}⟧")).values()


@pytest.mark.parametrize(
    ("rules", "can_change", "words"),
    [
        ("⟦|let g(v) = v * 1.1⟧ let f = ⟦x * 1.1|g(x)⟧", False, "they share; the helper g was added"),
        ("⟦let g = x + 1|⟧ let f = ⟦2 * g|2 * x + 2⟧ require q: has(f)", False, "the helper g was removed"),
        ("let f = ⟦x * x / x|x⟧", False, "wherever both give it a value"),
        ("let f(v) = ⟦max(v, 0)|v⟧ let z = f(x^2)", False, "agree on every figure and verdict"),
        ("let s[y in 1..⟦2|3⟧] = x", True, "where the other gives none"),
        ("set S = ⟦{1, 2}|{2, 1}⟧ let z = {i * x for i in S}", True, "different answers: see z"),
        ("⟦|let g(v) = v - x⟧ find f vary a minimise ⟦(a - x)|g(a)⟧^2 require q: f.a > 0", False, "the helper g"),
        ("find f vary a minimise ⟦(a - x)^2|a^2 - 2 * a * x + x^2⟧", None, "could not be settled"),
        ('result r "T": "A" x * ⟦$1|£1⟧', True, "different answers: see r"),
        ('result r "T": ⟦"Cap" x, "Floor" 0|"Floor" x, "Cap" 0⟧', True, "different answers: see r"),
        ("let f(v) = if v <= 0 then ⟦x|2 * x⟧ else g(v - 1) let g(v) = f(v)", True, "different answers: see f"),
        ("set S = ⟦{1, 2}|{2, 1}⟧ let z = {1: S}", True, "different answers: see z"),
        ('set S = ⟦{1, 2}|{2, 1}⟧ result r "T": "A" {i for i in S}', True, "different answers: see r"),
        ("let f = ⟦x|x + 1⟧", True, "different answers: see f"),
        ("let f = ⟦normal_cdf(x)|1 - normal_cdf(-x)⟧", None, "could not be settled"),
        (
            "require a: x > 0 ⟦|require b: x > 5⟧",
            True,
            "verdict on a case can change, since the requirement b was added",
        ),
        ("require a: x > 5 ⟦|require b: x > 0⟧", None, "but the verdict on a case may"),
        ("input z : number⟦| > 0⟧", True, "the other accepts: see z"),
        ("set S = {1, 2⟦|, 3⟧} let f = sum(S)", True, "different answers: see f"),
        ("set S = {1, 2⟦|, 3⟧} let f = min(S)", False, "agree on every figure and verdict"),
    ],
)
def test_the_reviewers_answer(rules, can_change, words, write, cli):
    for name, text in zip(("old", "new"), texts(f"input x : number {rules}"), strict=True):
        write(f"{name}.rule", text)
    found = cli("diff", "old.rule", "new.rule", "--json").json
    assert found["can_change"] is can_change and words in found["answer"]


@pytest.mark.parametrize(
    "rules",
    [
        "input C[quarter] : number input m : month let z = has(C[m])⟦| and month_of(m) in {3, 6, 9, 12}⟧",
        'input t : text let z = ⟦t = ""|false⟧',
    ],
)
def test_a_witness_has_only_what_a_case_could_give(rules):
    assert compared(rules, seconds=5).changes[0].witness is None


@pytest.mark.parametrize(
    "formula", ["sum(x / 1.05^t for t in 1..10^7)", "exp(exp(exp(exp(5)))) * x", "((7^2000)^2000)^2000"]
)
def test_a_number_too_long_to_work_out_is_left_alone(formula):
    assert not compared(f"input x : number let z = ⟦{formula}|20 * x⟧").same


def test_another_currency_changes_only_money():
    header = 'rulebook "R" currency "⟦AUD|NZD⟧" '
    assert [compared(header + rules).can_change for rules in ("let z = $5 / $2", 'result z "Z": "z" $1')] == [
        False,
        True,
    ]


def test_a_witness_takes_its_figures_from_the_case(write):
    rules = "input x : number input y : number input T : table(a: number) "
    rules += "let z = if x > ⟦100|101⟧ then y + sum(b.a for b in T) else 0"
    write("r.rule", texts(rules)[0])
    for x, made_up in ((3, ("x",)), (101, ())):
        write(
            "c.toml", f'rules = "r.rule"\ntitle = "Ours"\ninputs = {{ x = {x}, y = 7, T = [{{ a = 1 }}, {{ a = 2 }}] }}'
        )
        witness = compared(rules, case="c.toml").changes[0].witness
        assert (witness.made_up, witness.old.figure.value) == (made_up, 10)
        assert witness_source(witness).startswith('From the case "Ours"')
    assert witness_source(compared(rules).changes[0].witness) == "These figures are made up."


def test_made_up_rows_are_not_credited_to_the_case(write):
    rules = "input T : table(k: flag) require q: count(T) <= ⟦2|3⟧"
    write("r.rule", texts(rules)[0])
    write("c.toml", 'rules = "r.rule"\ninputs.T = [{ k = true }, { k = false }]')
    assert compared(rules, case="c.toml").changes[0].witness.made_up == ("T",)


def test_a_direction_is_said_to_be_that_of_all_the_changes():
    first, _ = compared("input x : number let a = ⟦1|2⟧ let b = ⟦10|5⟧ require q: x <= a + b").changes
    assert first.directions == {"q": "tighter"} and "all the changes together" in first.notes[0]


@pytest.mark.parametrize(
    "rules, given",
    [
        ('input s : text require q: s = "aud" note w: "⟦Dollars|AUD⟧"', {"s": "AUD"}),
        ('input T : table(s: text) require q: first(T).s = "aud" ⟦|let other = "AUD"⟧', {"T": [{"s": "AUD"}]}),
        ('input W[text] : number require q: first(W) = 1 ⟦|let other = "B"⟧', {"W": {"b": 1, "C": 2}}),
    ],
)
def test_a_label_anywhere_can_change_how_a_case_is_spelt(rules, given, no_trial):
    assert len({status(each, given) for each in texts(rules)}) == 2
    assert compared(rules).can_change is not False


def test_a_new_label_that_rivals_none_changes_nothing():
    assert compared('input s : text require q: s = "AUD" note w: "⟦Dollars|Money⟧"').same


@pytest.mark.parametrize("other", ['s = "aud"', 's in {"AUD", "#REF!"}'])
def test_no_witness_needs_text_that_a_case_would_not_keep(other):
    assert compared(f'input s : text require q: ⟦s = "AUD"|{other}⟧').can_change is not True


@pytest.mark.parametrize(
    "rules",
    [
        'input W[text] : number let z = ⟦W["a"]|W["a"] + W["A"]⟧',
        "let z[t in {$1, $2}] = ⟦$1|t⟧",
        "let z[t in {1 / 3, 1}] = ⟦1|t⟧",
        "input x : number input z : number⟦| default 2 * x⟧",
        "input P[year] : $ input z[y: year] : $⟦ default P[y - 1]|⟧",
    ],
)
def test_a_witness_can_be_typed_in(rules):
    result = compared(rules)
    witness = result.changes[0].witness
    for rulebook, given, outcome in zip(
        (result.old, result.new), witness.cases, (witness.old, witness.new), strict=True
    ):
        case = annexure.make_case(rulebook, given)
        if outcome.status == "refused":
            with pytest.raises(annexure.AnnexureError, match="missing input: z"):
                annexure.evaluate(case, witness.expression)
        else:
            assert str(annexure.evaluate(case, witness.expression)[0]) in str(outcome)


def test_a_default_that_never_works_is_not_said_to_be_accepted():
    assert kinds(compared("input x : number input z : number > 0⟦| default -x^2⟧")) == {"z": "undecided"}


@pytest.mark.parametrize(
    "formula, given",
    [
        ("⟦x in 1..3|x >= 1 and x <= 3⟧", {"x": 2.5}),
        ("x⟦| + 0 * normal_quantile(x)⟧ < 9", {"x": 2}),
        ("sum(b.a for b in T) ⟦|- sum(b.c - b.c for b in T)⟧ < 9", {"T": [{"a": 1}]}),
        (
            "⟦any(b.a > 0 or b.c > 0 for b in T)|any(b.a > 0 for b in T) or any(b.c > 0 for b in T)⟧",
            {"T": [{"a": 0}, {"a": 1}]},
        ),
        ("⟦x|days(2016-01-01, 2016-01-01 + x)⟧ < 9", {"x": 0.5}),
        ("⟦x|year_of(Jan(x))⟧ < 9", {"x": -1}),
        ("x⟦| + 0 * exp(exp(exp(exp(x))))⟧ < 9", {"x": 1}),
    ],
)
def test_the_answer_is_qualified_where_only_one_version_may_have_a_value(formula, given, no_trial):
    rules = f"input x : number input T : table(a: number, c: number) require q: {formula}"
    assert [status(each, given) for each in texts(rules)].count("refused") == 1
    result = compared(rules)
    assert result.can_change or "wherever both give it a value" in summary(result)


def test_the_answer_is_not_qualified_for_a_word_in_a_description():
    result = compared("## ⟦What it needs to earn|Undefined or undefined⟧\nlet z = 1")
    assert result.same and "wherever" not in summary(result)


@pytest.mark.parametrize(
    "rules, given, parts",
    [
        # From 2 × 100 to 3 × 1,000: the mean of the factors times the rise in x, and the reverse.
        ("unit GJ unit TJ = ⟦100|1000⟧ GJ input x : TJ let z = ⟦2|3⟧ * x", "x = 1", {"x": 2250, "z": 550}),
        ("set S = ⟦{2, 4}|{4, 2}⟧ let z = ⟦2|3⟧ * first(S)", "", {"S": 5, "z": 3}),
        ("input T : table(a: $) let k = ⟦1|3⟧ let z[b in T] = ⟦1|2⟧ * k * b.a", "T = [{ a = 1 }]", {"k": 3, "z": 2}),
    ],
)
def test_a_movement_is_split_among_all_that_cause_it(rules, given, parts, write):
    write("r.rule", texts(rules)[0])
    write("c.toml", f'rules = "r.rule"\n[inputs]\n{given}')
    moved = compared(rules, case="c.toml").impact.figures[-1]
    assert {names[0]: part.value for names, part in moved.parts} == parts


def test_a_limit_leaves_the_process_whole():
    """It falls while Z3 and SciPy are still to be imported."""
    script = f"""
import annexure
old, new = map(annexure.parse_rulebook, {texts(MOVES[0][0] + " let z = ⟦round(outlay, $1)|-round(-outlay, $1)⟧")!r})
assert annexure.diff(old, new, seconds=0.001).can_change is None
assert [each.kind for each in annexure.diff(old, new, seconds=300).changes] == ["changed", "equivalent"]
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == ""


NOTE = ' note w: "⟦Dollars|ZED⟧"'
ROWS, KEYED = "input T : table(s: text, x: number) ", "input Q[text] : number "
TWO_ROWS, TWO_KEYS = {"T": [{"s": "b", "x": 1}, {"s": "zed", "x": 2}]}, {"Q": {"b": 1, "zed": 2}}


@pytest.mark.parametrize(
    "rules, given",
    [
        ("input s : text let t = s", {"s": "zed"}),
        (KEYED + "let t = {Q[k] for k in keys(Q)}", TWO_KEYS),
        (ROWS + "let t = {b.s for b in T}", TWO_ROWS),
        (
            ROWS + "let v[k in {b.s for b in T}] = sum(b.x for b in T where b.s = k) let t = {v[k] for k in keys(v)}",
            TWO_ROWS,
        ),
    ],
)
def test_a_figure_that_takes_other_capitals_or_order_is_named(rules, given):
    cases = [annexure.make_case(annexure.parse_rulebook(each), given) for each in texts(rules + NOTE)]
    assert len({str(annexure.evaluate(case, "t")[0]) for case in cases}) == 2
    assert "may take other capitals, and so another order, in t. In all" in summary(compared(rules + NOTE))


@pytest.mark.parametrize(
    "rules",
    [
        KEYED + "let t = sum(Q) require q[k in keys(Q)]: Q[k] > 0",
        ROWS + "let v[b in T] = b.x let t = {v[b] for b in T} require q: first(t) = 1 and all(v[b] > 0 for b in T)",
        ROWS + 'let t = if first(T).s = "b" then "yes" else "no"',
    ],
)
def test_an_ordinary_edit_to_a_note_has_no_proviso(rules):
    plain = "The two versions agree on every figure and verdict that they share."
    plain += " The two calculate the same: 1 reworded."
    assert summary(compared(rules + NOTE)) == plain


@pytest.mark.parametrize(
    "rules, given",
    [
        (ROWS + "require q: first({b.s: b.x for b in T}) = 1", TWO_ROWS),
        (ROWS + "let v[k in {b.s for b in T}] = sum(b.x for b in T where b.s = k) require q: first(v) = 1", TWO_ROWS),
        (KEYED + "input z : number let ok = any(Q[k] = 1 or z > 0 for k in keys(Q)) require q: has(ok)", TWO_KEYS),
        (
            'input T : table(s: text default "zed", x: number) require q: count(distinct({b.s for b in T})) = 1',
            {"T": [{"x": 1}, {"s": "zed", "x": 2}]},
        ),
    ],
)
def test_other_capitals_can_move_a_verdict(rules, given, no_trial):
    assert {status(each, given) for each in texts(rules + NOTE)} == {"pass", "fail"}
    assert compared(rules + NOTE).can_change is not False


@pytest.mark.parametrize(
    "declared, over", [(KEYED + NOTE, "keys(Q)"), ('set S = ⟦{"b", "zed"}|{"zed", "b"}⟧ input Q[S] : number', "S")]
)
def test_another_order_can_reach_a_stop(declared, over):
    rules = f'{declared} require q: any(Q[k] = 1 or stop("Not one", k) for k in {over})'
    assert [status(each, TWO_KEYS) for each in texts(rules)] == ["pass", "refused"]
    assert "wherever both give it a value" in summary(compared(rules))


@pytest.mark.parametrize(
    "edit, verdicts, can_change",
    [('note w: "⟦Sum |Total ⟧", count(T)', ("pass", "pass"), False), ('⟦|let a = "Total"⟧', ("pass", "fail"), None)],
)
def test_only_a_formulas_label_makes_data_of_a_row_of_totals(edit, verdicts, can_change, tmp_path):
    (tmp_path / "t.csv").write_text("s,x\na,1\nb,2\nTotal,3\n")
    (case := tmp_path / "case.toml").write_text('files.T = "t.csv"')
    rules = f"{ROWS} require q: sum(b.x for b in T) <= 4 {edit}"
    assert compared(rules, case=case).impact.verdicts == verdicts
    assert compared(rules, seconds=3).can_change is can_change


def test_no_witness_repeats_a_key_in_other_capitals():
    assert (
        compared(ROWS + 'key s require q: ⟦count(b for b in T where b.s = "a") <= 1|true⟧', seconds=3).can_change
        is None
    )


def test_a_stop_that_is_now_reached_is_a_change():
    rules = 'input x : number require q: ⟦x > 0 or stop("No", x)|stop("No", x) or x > 0⟧'
    assert [status(each, {"x": 1}) for each in texts(rules)] == ["pass", "refused"]
    assert kinds(compared(rules)) == {"q": "changed"}


def test_the_words_of_a_stop_are_no_change():
    assert compared('input x : number let f = if x > 0 then x else stop("⟦No|Not so⟧", x)').same


@pytest.mark.parametrize(
    "wording",
    [
        '⟦words "First." words "Second."|words "Second." words "First."⟧',
        'words "Pay." ⟦|words "Pay."⟧',
        '⟦label band = {1: "A"} label band = {1: "B"}|label band = {1: "B"} label band = {1: "A"}⟧',
    ],
)
def test_the_order_and_repeats_of_wording_are_not_layout(wording):
    assert [each.kind for each in compared(f"input P[band: integer] : $ {wording}").changes] == ["reworded"]


def test_a_replacement_says_that_it_is_no_longer_a_safeguard(tmp_path):
    (base := tmp_path / "base.rule").write_text("input p : $ require q: p > 0 safeguard q")
    (amended := tmp_path / "new.rule").write_text('rulebook "A" amends "base.rule" replace require q: p > 0')
    assert annexure.diff(base, amended).changes[-1].notes == ("it is no longer a safeguard",)


BANDS, NAMED = "input P[band: integer] : $ require q: P[1] <= $5 ", {"P": {"Supply": 1, "Usage": 9}}
SWAPPED = '{⟦1|2⟧: "Supply", ⟦2|1⟧: "Usage"}'


@pytest.mark.parametrize(
    "rules",
    [
        f"{BANDS} label band = {SWAPPED}",
        f"{BANDS.replace('$5', '⟦$5|$6⟧')} label band = {SWAPPED}",
        f"set S = {{1, 2}} input P[S] : $ require q: P[1] <= $5 label S = {SWAPPED}",
        BANDS.replace("band", "⟦band|part⟧") + "input U[band: integer, part: integer] : $ "
        'label band = {1: "Supply", 2: "Usage"} label part = {2: "Supply", 1: "Usage"}',
    ],
)
def test_a_name_that_moves_to_another_key_changes_the_input(rules, no_trial):
    assert [status(each, NAMED) for each in texts(rules)] == ["pass", "fail"]
    result = compared(rules, seconds=3)
    assert result.can_change and not any(each.directions for each in result.changes)
    witness = next(each.witness for each in result.changes if each.name == "P")
    cases = map(annexure.make_case, map(annexure.parse_rulebook, texts(rules)), witness.cases)
    assert {key for case in cases for key in case.inputs["P"].values} == {(1,), (2,)}


@pytest.mark.parametrize(
    "rules, given",
    [
        (BANDS + 'label band = {1: "⟦Supply|Fixed⟧", 2: "Usage"}', NAMED),
        (
            'input r : text require q: count(business_days(2020-01-10, 3, r)) = 3 note w: "⟦AU-NSW|Dollars⟧"',
            {"r": "au-nsw"},
        ),
    ],
)
def test_wording_that_gets_a_case_refused_has_a_proviso(rules, given):
    assert [status(each, given) for each in texts(rules)] == ["pass", "refused"]
    assert "wherever both give it a value" in summary(compared(rules))


@pytest.mark.parametrize(
    "rules, given",
    [
        (
            'input T : table(s: text default "Row", x: number) key s input c : text require q: first(T).s = c '
            'note w: "⟦Dollars|ROW 1⟧"',
            {"T": [{"x": 1}], "c": "Row 1"},
        ),
        (
            'use "common/units" unit billed[t: text] = if t = "Fixed" then MWh else kWh input U[t: text] : billed '
            'require q: sum(U) <= 5 billed note w: "⟦Dollars|fixed⟧"',
            {"U": {"FIXED": "1 MWh"}},
        ),
        (ROWS + 'let v[xs, k in xs] = k = "b" require q: first(v[{b.s for b in T}])' + NOTE, TWO_ROWS),
    ],
)
def test_other_capitals_reach_numbered_keys_measures_and_handed_ranges(rules, given, no_trial):
    assert [status(each, given) for each in texts(rules)] == ["pass", "fail"]
    assert compared(rules, seconds=1).can_change is not False


@pytest.mark.parametrize("under", ['words "Pay."', 'reading "Pay."', "let a = 1"])
def test_a_clauses_title_is_not_layout(under):
    assert list(kinds(compared(f'input p : $ clause "1" "⟦Old|New⟧" {under}')).values()) == ["reworded"]


@pytest.mark.parametrize("index, key, name", [("integer", 1, "10"), ("financial_year", 2020, "2015-16")])
def test_a_name_that_reads_as_a_number_does_not_move_with_its_label(index, key, name):
    rules = f'input P[at: {index}] : $ require q: has(P[{key}]) label at = {{⟦{key}|{key + 1}⟧: "{name}"}}'
    assert [status(each, {"P": {name: 1}}) for each in texts(rules)] == ["fail", "fail"]
    assert compared(rules).same


@pytest.mark.parametrize(
    "rules, key",
    [
        ("unit GJ unit TJ = ⟦1000|100⟧ GJ input P[size: GJ] : $ require q: has(P[1000 GJ])", "1 TJ"),
        ("unit dozen = ⟦12|13⟧ input P[integer] : $ require q: has(P[12])", "1 dozen"),
    ],
)
def test_a_resized_unit_moves_a_key_that_is_given_in_it(rules, key, no_trial):
    assert [status(each, {"P": {key: 1}}) for each in texts(rules)] == ["pass", "fail"]
    assert compared(rules, seconds=3).can_change


PLACES, TWO_SPELLINGS = "⟦input c : text input d : text|input d : text input c : text⟧ ", {"c": "zed", "d": "Zed"}


@pytest.mark.parametrize(
    "rules, given",
    [
        (PLACES + 'require q: first({c: 1, "b": 2}) = 2', TWO_SPELLINGS),
        (PLACES + 'input T : table(s: text default "zed") require q: first(T).s = c', {**TWO_SPELLINGS, "T": [{}]}),
        (
            'input T : table(⟦c: text, d: text|d: text, c: text⟧) require q: first({first(T).c: 1, "b": 2}) = 2',
            {"T": [TWO_SPELLINGS]},
        ),
    ],
)
def test_the_order_of_inputs_decides_which_spelling_is_read_first(rules, given, no_trial):
    assert [status(each, given) for each in texts(rules)] == ["pass", "fail"]
    assert compared(rules, seconds=1).can_change is not False


def test_the_order_of_text_is_layout_only_where_no_figure_repeats_it():
    assert "may take other capitals" in summary(compared(PLACES + "let e = c"))
    assert summary(compared(PLACES + "require q: c = d")) == "The two are the same, apart from layout."


@pytest.mark.parametrize("name", ["P", "Price"])
@pytest.mark.parametrize(
    "rules, given",
    [
        (BANDS.replace("P[", "⟦P|Price⟧[") + f"label band = {SWAPPED}", "{ Supply = 1, Usage = 9 }"),
        ("unit GJ unit TJ = ⟦100|1000⟧ GJ input ⟦P|Price⟧ : GJ require q: ⟦P|Price⟧ <= 500 GJ", '"1 TJ"'),
    ],
)
def test_each_version_reads_a_renamed_input_its_own_way(rules, given, name, tmp_path):
    (case := tmp_path / "case.toml").write_text(f"inputs.{name} = {given}")
    assert compared(rules, case=case, seconds=1).impact.verdicts == ("pass", "fail")


@pytest.mark.parametrize("kinds", ["text|number", "number|date"])
def test_a_witness_has_no_cell_that_one_version_refuses(kinds):
    result = compared(f"input t : table(v: $, w: ⟦{kinds}⟧) let f = sum(r.v for r in t) * ⟦2|3⟧", seconds=3)
    assert_replays(result, result.changes[-1])


@pytest.mark.parametrize("year, moves", [("2020", False), ("2021", True)])
def test_a_year_is_not_tried_where_text_belongs(write, year, moves):
    rules = f'input t : table(w: ⟦year|text⟧) let f = count(r for r in t where r.w = ⟦2020|"{year}"⟧)'
    change = compared(rules, case=write("c.toml", 'inputs.t = [{w = "2020"}]'), seconds=1).changes[-1]
    assert (change.name, change.kind) == ("f", "undecided")
    assert ("it moves on the case" in change.notes[0]) == moves


def test_a_rulebook_that_names_no_currency_is_in_the_usual_dollars():
    witness = compared('rulebook "T" ⟦|currency "NZD"⟧ input p : $').changes[0].witness
    assert (str(witness.old), str(witness.new)) == ("AUD (by default)", "NZD")


@pytest.mark.parametrize(
    "rules",
    [
        'input w : ⟦flag|text⟧ require q: ⟦w|w = "true"⟧',
        "input p : ⟦integer|number⟧ require q: ⟦p <= 5|p < 6⟧",
        "input p⟦|[year]⟧ : $ require q: ⟦p|p[2020]⟧ <= $5",
        "unit GJ input p : ⟦$m|GJ⟧ require q: p <= ⟦$5m|5 GJ⟧",
        "input p : ⟦%|$⟧ let q = p / p * ⟦2|3⟧",
    ],
)
def test_two_different_cases_are_no_witness(rules):
    change = compared(rules, seconds=1).changes[-1]
    assert (change.name, change.kind) == ("q", "undecided")


@pytest.mark.parametrize("kinds", ["integer|number", "%|number", "number|%", "$|£"])
def test_both_versions_accept_what_a_witness_gives_for_a_retyped_input(kinds):
    result = compared(f"input p : ⟦{kinds}⟧ let f = p / p * ⟦2|3⟧", seconds=1)
    for given in result.changes[-1].witness.inputs.values():
        cases = [annexure.make_case(each, {"p": given.written}) for each in (result.old, result.new)]
        assert [annexure.evaluate(each, "f")[0].value for each in cases] == [2, 3]
