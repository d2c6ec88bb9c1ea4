import datetime
from fractions import Fraction as F

import pytest
from support import refusal, value

import annexure


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2^-1", F(1, 2)),
        ("1 - 2 - 3", -4),
        ("12 / 2 / 3", 2),
        ("2 + 3 * 4", 14),
        ("not 1 < 2 or true", True),
        ("true or false and false", True),
        ("if false then 1 else if true then 2 else 3", 2),
        ("3 in 1..1 + 2", True),
        ("4 not in {1, 2}", True),
        ("1e-14", F(1, 10**14)),
        ("2.5%", F(1, 40)),
        ("105 bp", F(105, 10_000)),
        ("$14.99", F(1499, 100)),
        ("$2.1m", 2_100_000),
        ("1_000_000", 10**6),
        ("2015-10-01", datetime.date(2015, 10, 1)),
        ("2015-16", 2016),
        ("2015 - 16", 1999),
        ("2015-10", 2005),
        ('"BBB+"', "BBB+"),
        ("2019..2016", ()),
        ("{2015: 1, 2016: 2}[2016]", 2),
        ("{1: {2: 3}}[1, 2]", 3),
        ("{t * t for t in 1..4 where t != 2}", (1, 9, 16)),
        ("{t: 2 * t for t in 1..2}", {1: 2, 2: 4}),
        ("sum(a * b for a in 1..2, b in a..3)", 16),
        ("{1, 2} = {2, 1}", True),
    ],
)
def test_precedence_and_literals(text, expected):
    assert value(text) == expected


def test_text_pasted_from_word():
    rules = "\ufefflet\u00a0a = 6 × 2 ÷ 4 − 1 – 1\nlet b = “x” ≠ “y” and 1 ≤ 2 and 2 ≥ 1"
    assert (value("a", rules), value("b", rules)) == (1, True)


@pytest.mark.parametrize(
    "name", ["N", "E", "I", "S", "Q", "pi", "beta", "gamma", "lambda", "yield", "λ", "β0", "source", "reading", "order"]
)
def test_ordinary_names(name):
    assert value("twice", f"input {name} : number let twice = 2 * {name}", **{name: 4}) == 8


def test_a_drafters_name_hides_a_built_in():
    assert value("sum(3)", "let sum(x) = x + 100") == 103


def test_layout_carries_no_meaning():
    assert value("b", "let\na\n=\n1 let b = a # one\n+ 1") == 2


def test_descriptions_belong_to_the_next_statement():
    rulebook = annexure.parse_rulebook("## One\n## and two.\n# not this\nlet a = 1\nlet b = 2")
    assert [each.description for each in rulebook.definitions.values()] == ["One and two.", ""]


def test_a_word_is_never_split_at_a_keyword():
    assert "`order`" in refusal(annexure.parse_rulebook, "let der = true\nlet a = der order")
