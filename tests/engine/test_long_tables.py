"""A table too long to check is refused before it is read, and no other is. Quick sums give what slow ones do."""

import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import annexure
from annexure import limits
from annexure.rulebook.table_work import most_rows
from annexure.values.arithmetic import exactly
from annexure.values.compare import ORDERINGS, compare
from annexure.values.meter import Meter
from annexure.values.primitives import Op

OPENING = """input t : table(x: number)
let twice(r) = r.x + r.x + r.x - r.x + 0 * r.x + 0 * r.x
let bill(r) = twice(r) + twice(r)
let total = sum(bill(r) for r in t)
"""
ALWAYS = [
    "require a: total >= 0",
    "require a: total + total >= 0 require b: sum(bill(q) for q in t) >= total",
    "require a[r in t]: bill(r) >= 0",
    "require a: sum(bill(r) for r in t where r.x < 0) >= 0",
    "require a: sum(bill(r) for r in t for k in 1..0) >= 0",
    "require a: sum(if r.x < 0 then bill(r) else 0 for r in t) >= 0",
    "require a[r in t] when r.x < 0: bill(r) >= 0",
]
SOMETIMES = [
    "require a: any(bill(r) >= 0 for r in t)",
    "require a: 1 < 2 or total >= 0",
    "require a: (if 1 < 2 then 1 else total) >= 0",
    "require a when 1 > 2: total >= 0",
    "require a: count(t) >= 0",
]


@pytest.mark.parametrize("requirement", ALWAYS)
def test_a_table_just_over_the_most_rows_does_pass_the_limit(requirement, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 600)
    rules = annexure.parse_rulebook(OPENING + requirement)
    case = annexure.make_case(rules, {"t": [{"x": 1}] * (most_rows(rules)["t"] + 1)})
    with pytest.raises(annexure.AnnexureError, match="limit of 600 steps"):
        annexure.check(case)


@pytest.mark.parametrize("requirement", SOMETIMES)
def test_work_that_may_be_passed_over_sets_no_most(requirement):
    assert most_rows(annexure.parse_rulebook(OPENING + requirement)) == {}


def test_check_refuses_before_it_reads_a_cell_and_eval_does_not(cli, write, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 600)
    write("r.rule", OPENING + ALWAYS[0])
    write("c.toml", 'rules = "r.rule"\nfiles.t = "t.csv"')
    write("t.csv", "x\n" + "1\n" * 500)
    assert cli("eval", "c.toml", "count(t)").out.split()[-1] == "500"
    write("t.csv", "x\n" + "1\n" * 250 + "1.2.3\n" + "1\n" * 249)
    run = cli("check", "c.toml")
    assert run.status == 2 and "1.2.3" not in run.err
    assert all(words in run.err for words in ("t.csv", "these 500 rows of `t`", "annexure sweep"))


def test_a_long_table_that_next_years_case_replaces_is_no_bar(cli, write, monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 600)
    write("r.rule", OPENING + ALWAYS[0])
    write("long.csv", "x\n" + "1\n" * 500)
    write("short.csv", "x\n1\n")
    write("old.toml", 'rules = "r.rule"\nfiles.t = "long.csv"')
    write("new.toml", 'extends = "old.toml"\nfiles.t = "short.csv"')
    assert cli("check", "new.toml").status == 0


LONG = st.integers(-(2**2100), 2**2100)
NUMBERS = st.integers() | st.fractions() | st.builds(Fraction, LONG, LONG.filter(bool)) | st.just(Fraction(3**1400, 7))


@given(st.lists(st.tuples(NUMBERS, st.booleans()), max_size=6))
def test_sums_and_products_are_those_of_fractions(signed):
    numbers, subtracted = [number for number, _ in signed], [minus for _, minus in signed]
    assert Meter().total(numbers, subtracted) == sum(-number if minus else number for number, minus in signed)
    assert Meter().product(numbers) == math.prod(numbers)


@given(NUMBERS, NUMBERS)
def test_orderings_are_those_of_fractions(left, right):
    assert all(compare(sign, left, right) == test(left, right) for sign, test in ORDERINGS.items())
    assert [exactly(op, (left, right), None, Meter()) for op in (Op.MIN, Op.MAX)] == sorted((left, right))


def test_each_figure_that_goes_through_a_range_is_shown_to_use_what_the_range_does():
    rules = annexure.parse_rulebook(
        "input n : integer let x[i in 1..n] = i let a = sum(x) let b = max(x) let c = a + b"
    )
    case = annexure.make_case(rules, {"n": 3})
    for figure in annexure.explain(case, "c").working.uses:
        assert "n" in [used.name for used in figure.uses], figure.name
