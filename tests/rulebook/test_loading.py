from fractions import Fraction as F

import pytest
import sympy
from support import ATCO, figure, refusal, value

import annexure
from annexure.rulebook.notation import notation


def test_a_definition_is_an_unevaluated_sympy_expression():
    rulebook = annexure.parse_rulebook("input p : number input q : number let a = p * q / q let b = q + p - 2")
    p, q = sympy.symbols("p q")
    cancelling, ordered = (rulebook.definitions[name].expression for name in "ab")
    assert isinstance(cancelling, sympy.Mul) and len(cancelling.args) == 3
    assert cancelling.doit() == p
    assert ordered.args[:2] == (q, p)
    assert ordered.doit() == p + q - 2


def test_notation_reads_back_as_the_same_formula():
    rulebook = annexure.parse_rulebook(ATCO)
    for name, definition in rulebook.definitions.items():
        copy = f"let again{definition.head.removeprefix(name)} = {notation(definition.expression)}"
        assert annexure.parse_rulebook(ATCO + copy).definitions["again"].expression == definition.expression


def test_use_takes_a_file_in_once(write):
    write("lib/base.rule", "let one = 1")
    write("lib/left.rule", 'use "base.rule" let two = one + 1')
    write("main.rule", 'use "lib/left.rule" use "lib/base.rule" let three = one + two')
    assert annexure.evaluate(annexure.make_case("main.rule"), "three")[0].value == 3


def test_a_clash_between_files_shows_both(write):
    write("a.rule", "let x = 1")
    message = refusal(annexure.load_rulebook, write("b.rule", 'use "a.rule" let x = 2'))
    assert "a.rule:1:5" in message and "b.rule:1:18" in message


def test_files_cannot_use_each_other(write):
    write("a.rule", 'use "b.rule"')
    assert "itself" in refusal(annexure.load_rulebook, write("b.rule", 'use "a.rule"'))


@pytest.mark.parametrize(
    ("text", "amount", "shown"),
    [
        ("2 TJ + 500 GJ", 2500, "2.5 TJ"),
        ("$3 / GJ * 2 TJ", 6000, "$6000"),
        ("5% * $2m", 100_000, "$0.1m"),
        ("2% + 50 bp", F(1, 40), "2.5%"),
        ("1 TJ / 1 GJ", 1000, "1000"),
        ("sqrt(9 GJ^2)", 3, "3 GJ"),
        ("0 + $1", 1, "$1"),
    ],
)
def test_units(text, amount, shown):
    result = figure(text, "unit GJ unit TJ = 1000 GJ")
    assert (result.value, str(result)) == (amount, shown)


def test_a_definition_may_state_the_unit_to_show():
    assert str(figure("annual", "let annual : % = (1 + 5% / 2)^2 - 1")) == "5.0625%"


def test_a_function_serves_any_unit():
    rules = "unit GJ let double(x) = x + x"
    assert (str(figure("double($2)", rules)), str(figure("double(2 GJ)", rules))) == ("$4", "4 GJ")


def test_a_series_or_a_definition_can_be_passed():
    rules = "input s[year] : number let d[y] = y let pair(f, y) = f[y] + f[y - 1]"
    assert value("pair(s, 2016) + pair(d, 10)", rules, s={2015: 1, 2016: 2}) == 22


def test_a_guard_lets_a_label_outside_the_set_through():
    rules = 'set C = {"A"} input P[C] : number let f[i] = if i = "B" then 0 else P[i]'
    assert value('f["B"] + f["A"]', rules, P={"A": 2}) == 2


def test_a_long_chain_of_definitions():
    rules = "\n".join(f"let a{n} = a{n + 1} + 1" for n in range(1500)) + " let a1500 = 0"
    assert value("a0", rules) == 1500
