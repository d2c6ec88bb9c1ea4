"""What a drafter would type in a spreadsheet is answered with how to write it here."""

import pytest
from support import refusal, value

import annexure


@pytest.mark.parametrize(
    ("formula", "remedy"),
    [
        ("IF(x > 1, 2, 3)", "if condition then value else other"),
        ("if(x>1,100,200)", "if condition then value else other"),
        ("1 + if(x > 1, 2, 3)", "if condition then value else other"),
        ("IF(x > 1; 2; 3)", "if condition then value else other"),
        ("SUMPRODUCT(x, x)", "sum(price[i] * volume[i] for i in Class)"),
        ("SUM(A1:A5)", "for y in 2016..2020"),
        ("2 * VLOOKUP(x, A1:B5, 2, FALSE)", "give the key in brackets"),
        ("vlookup(x, x, 2)", "give the key in brackets"),
        ("AND(x > 1, x < 2)", "put `and` between"),
        ("ROUND(x, 2)", "a step, and not a count of decimals"),
        ("YEAR(x)", "year_of(day)"),
    ],
)
def test_each_is_answered(formula, remedy):
    assert remedy in refusal(annexure.parse_rulebook, f"input x : number let y = {formula}")


def test_a_file_may_define_such_a_name_itself():
    assert value("MOD(7, 4) + rate(1)", "let MOD(a, b) = a - round_down(a, b) let rate(y) = y") == 4
