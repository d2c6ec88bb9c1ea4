"""Makes whole rulebooks, changes one thing, and holds every claim of `diff` against the exact engine.

Each part has several wordings. Some mean the same, some nearly, and some only given another part, so the claims are
made where features meet. The trial that `diff` gives its own claims is switched off, to test the proofs alone.
"""

import os
import random

import pytest
from diffs import assert_replays

import annexure
from annexure.engine.evaluator import Evaluator
from annexure.values.collections import Row
from annexure.values.numbers import midpoint
from annexure.values.unknown import Unknown

SEEDS = range(int(os.environ.get("ANNEXURE_DIFF_SEEDS", 24)))
YEARS = range(2014, 2020)
PARTS = [
    ("unit GJ unit TJ = {} GJ", "1000", "100"),
    ("set Class = {}", '{"A", "B", "C"}', '{"C", "A", "B"}', '{"A", "B"}'),
    ("input N : year {}", ">= 2016", "> 2015", "in 2016..2018", ">= 2015"),
    ("input cost : {}", "$ >= 0", "$", "$k >= 0", "$ > 0"),
    ("input use : {}", "GJ >= 0", "TJ >= 0"),
    ("let standard = {}", "2%", "3%", "200 bp", "1% + 1%"),
    ("input cap : % {}", "default standard", "default 2%", "default standard + 0", "default 3%", ""),
    ("input X[y: year] : % {}", "", "default 0", "default standard", "default (if y > 2016 then 0 else 0%)", "> -100%"),
    ("input price[Class] : {}", "$/GJ >= 0", "$/GJ", "$/TJ >= 0"),
    ("input rab[year] : {}", "$", "$k"),
    ("input bonds : table(term: number > 0, {})", "yield: %", "yield: % default 4%", "yield: % default 5%"),
    ("let middle = {}", "rab[2016]", "rab[2016] + 0", "rab[2017]"),
    (
        "let growth = {}",
        "rab[2017] - rab[2015]",
        "(middle - rab[2015]) + (rab[2017] - middle)",
        "-(rab[2015] - rab[2017])",
        "{1: rab[2017], 2: middle}[1] - rab[2015]",
        "if has(middle) then rab[2017] - rab[2015] else $0",
    ),
    ("let or_nil(s, y) = {}", "s[y]", "if has(s[y]) then s[y] else 0"),
    ("let twice[y] = {}", "2 * rab[y]", "rab[y] + rab[y]", "2 * rab[y] + middle - middle"),
    (
        "let allowance = {}",
        "if has(growth) then growth else $0",
        "if not has(growth) then $0 else growth",
        "max(growth, $0)",
        "or_nil(twice, 2017)",
        "if has(cap) then growth else cap * cost",
    ),
    (
        "let index[y] = {}",
        "if y = 2015 then 1 else index[y - 1] * (1 + X[y])",
        "if y <= 2015 then 1 else index[y - 1] + X[y] * index[y - 1]",
        "product(1 + X[t] for t in 2016..y)",
        "if y = 2015 then 1.01 else index[y - 1] * (1 + X[y])",
        "if y = 2015 then 1 else index[y - 1] * (1 + X[y] - standard / 10)",
        "1 + sum(X[t] for t in 2016..y)",
    ),
    ("let pick(items) = {}", "first(items)", "item(items, 1)", "item(items, 2)"),
    (
        "let rate = {}",
        "mean(price[i] for i in Class)",
        "sum(price[i] / count(Class) for i in Class)",
        "price[first(Class)]",
        "price[pick(Class)]",
        "max(price[i] for i in Class)",
    ),
    (
        "let bill = {}",
        "round(rate * use, $0.01)",
        "round_down(use * rate + $0.005, $0.01)",
        "rate * use",
        "round(rate * min(use, 1 TJ), $0.01)",
        "round(rate * min(use, 1000 GJ), $0.01)",
    ),
    (
        "let long = {}",
        "sum(b.yield for b in bonds where b.term >= 5)",
        "sum(b.yield for b in bonds) - sum(b.yield for b in bonds where b.term < 5)",
        "sum(b.yield for b in bonds where b.term > 5)",
        "max(b.yield for b in bonds)",
    ),
    (
        "require ceiling{}",
        ": cost * index[N] <= $100",
        ": cost * index[N] < $100",
        ": cost * index[N] <= $100 within $1",
        " when N > 2016: cost * index[N] <= $100",
        " when has(cap): $100 >= index[N] * cost",
    ),
    (
        "require rise[y in 2016..N]: {}",
        "X[y] <= cap",
        "X[y] <= cap - standard / 10",
        "cap - X[y] >= 0",
        "X[y] <= max(cap, standard)",
    ),
    (
        "require claim: {}",
        "cost <= allowance",
        "cost <= allowance + bill",
        "cost <= allowance or bill > $50",
        "not cost > allowance",
    ),
    (
        "require sample: {}",
        "long <= 9%",
        "long <= 9% + standard",
        "all(b.yield <= 4% for b in bonds)",
        "count(b for b in bonds where b.yield > 4%) = 0",
    ),
    (
        "warn steep when {}",
        'X[N] > 2%: "Over ", 2%',
        'X[N] > 2%: "Above ", 2%',
        'X[N] > 3%: "Over ", 3%',
        '2% < X[N]: "Up"',
    ),
]
FINDS = [
    (
        "find irr vary {}",
        "r : % subject to $230 / (1 + r) - $132 / (1 + r)^2 = $100",
        "r subject to $230 / (1 + r) - $132 / (1 + r)^2 = $100",
        "r : % from 25% subject to $230 / (1 + r) - $132 / (1 + r)^2 = $100",
        "r : % subject to $110 / (1 + r - standard) = $100",
    ),
    ("require fair: {}", "irr.r <= 12% + cap", "irr.r <= 11% + cap", "irr.r - cap <= 12%"),
]


def versions(chance):
    parts = PARTS + FINDS * (chance.random() < 0.25)
    chosen = [chance.choice([options[0], *options]) for _, *options in parts]
    altered = list(chosen)
    # Now and then two things, since one change may hide behind the proof of another.
    for at in chance.sample(range(len(parts)), chance.choice((1, 1, 2, 3))):
        altered[at] = chance.choice([each for each in parts[at][1:] if each != chosen[at]])
    texts = (
        "\n".join(part[0].replace("{}", word) for part, word in zip(parts, each, strict=True))
        for each in (chosen, altered)
    )
    return [annexure.parse_rulebook(text) for text in texts]


def inputs(chance):
    """Bare numbers, as a case gives them, and often on a boundary."""

    def some(values):
        return {key: value for key, value in values.items() if chance.random() < 0.85}

    def rate():
        return chance.choice(["0%", "1.8%", "2%", "2.5%", "3%", "4%", "4.5%", "5%", "-1%", "-150%"])

    rows = [{"term": chance.choice([2, 5, 7]), **some({"yield": rate()})} for _ in range(chance.randint(1, 3))]
    return {
        "N": chance.randint(2016, 2018),
        "cost": chance.choice(["0.1", "20", "99", "100", "100.5", "150", "0", "-5"]),
        "use": chance.choice(["0.5", "3", "500", "2000"]),
        "X": some({year: rate() for year in YEARS}),
        "price": {
            label: chance.choice(["0.005", "0.25", "1.015", "7", "0"]) for label in chance.choice(["AB", "ABC", "ABC"])
        },
        "rab": some({year: chance.choice([0, 50, 100, 120, 200]) for year in YEARS}),
        "bonds": rows,
        **({"cap": rate()} if chance.random() < 0.5 else {}),
    }


def results(rulebook, given):
    """Each figure and status that has a value, and whether the warning is given."""
    run, found = Evaluator(rulebook, annexure.make_case(rulebook, given).inputs), {}
    for name, entry in rulebook.definitions.items():
        for key in [] if not entry.square else [(year,) for year in YEARS[1:]] if entry.parameters else [()]:
            value = run.figure(name, key)
            found[name, key] = round(midpoint(value.fields["r"]), 7) if isinstance(value, Row) else value
    for name, entry in rulebook.requirements.items():
        for key in run.instances(entry):
            weighing = run.weigh_at(entry, key)
            found[name, key] = weighing.holds if weighing.applies is not False else "not applicable"
    found["steep", ()] = run.evaluate(rulebook.declared["steep"].when)
    return {ref: value for ref, value in found.items() if not isinstance(value, Unknown)}


def claims_of(result):
    """The names said not to move, and the requirements said to move one way."""
    listed = {each.name: each for each in result.changes}
    steady = {
        name
        for name, each in listed.items()
        if each.kind == "equivalent" and not any("may still move" in note for note in each.notes)
    }
    if result.can_change is False:
        steady |= {*result.new.definitions, *result.new.requirements}
    if result.same:
        steady.add("steep")
    return steady, {name: way for each in result.changes for name, way in each.directions.items()}


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_every_claim_holds(seed, monkeypatch):
    monkeypatch.setattr("annexure.analysis.diffing.judge.Judge._contradiction", lambda *_: None)
    chance = random.Random(seed)
    result = annexure.diff(*versions(chance))
    for change in result.changes:
        if change.witness and change.witness.name == change.name and change.what in ("let", "require"):
            assert_replays(result, change)
    steady, directions = claims_of(result)
    tried = 0
    for given in (inputs(chance) for _ in range(200)):
        try:
            old, new = results(result.old, given), results(result.new, given)
        except annexure.AnnexureError:
            continue
        for name, key in old.keys() & new.keys():
            was, now = old[name, key], new[name, key]
            assert name not in steady or was == now, (name, key, given)
            failed, other = (was, now) if directions.get(name) == "tighter" else (now, was)
            assert name not in directions or failed is not False or other is False, (name, key, given)
        if (tried := tried + 1) == 30:
            break
    assert tried >= 5
