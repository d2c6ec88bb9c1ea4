"""Next year's case adds to last year's."""

import pytest
from support import refusal

import annexure

RULES = """
input N : year
input price[year, part: text] : $
input rows : table(n: number)
require cap: price[N, "a"] <= 2 * price[N - 1, "a"]
"""


@pytest.fixture
def first(write):
    write("old/r.rule", RULES)
    write("old/p.csv", "year,part,price\n2015,a,10\n2016,a,11\n2016,b,1")
    text = 'title = "First"\nrules = "r.rule"\nillustrative = ["prices"]\ninputs = { N = 2016, rows = [{ n = 1 }] }\n'
    return write("old/2016.toml", text + 'files.price = "p.csv"\nset."price[2016, b]" = 2\nexpect.cap = "pass"')


def test_keys_are_added_and_the_later_case_wins(first, write):
    write("p.csv", "year,part,price\n2016,a,12\n2016,b,\n2017,a,25")
    case = annexure.load_case(write("2017.toml", f'extends = "{first}"\ninputs.N = 2017\nfiles.price = "p.csv"'))
    assert case.inputs["price"].values == {(2015, "a"): 10, (2016, "a"): 12, (2016, "b"): 2, (2017, "a"): 25}
    assert (case.title, case.claims, case.illustrative) == ("2017", (), ("prices",))
    assert {"2017.toml", "old/2016.toml", "old/p.csv", "p.csv"} <= {
        source.path.replace("\\", "/") for source in case.sources
    }
    result = annexure.check(case)
    assert result.verdict == "fail"
    assert any('price[2016, "a"] is $12' in note.text and "in place of $11" in note.text for note in result.notes)


def test_a_table_is_replaced_whole(first, write):
    case = annexure.load_case(write("2017.toml", f'extends = "{first}"\ninputs.rows = [{{ n = 5 }}]'))
    assert (annexure.evaluate(case, "sum(r.n for r in rows)")[0].value, len(case.notes)) == (5, 2)


def test_a_solution_written_elsewhere_still_extends(first, write):
    case = annexure.load_case(write("2017.toml", f'extends = "{first}"\ninputs.N = 2017\ninputs.price.2017.a = 30'))
    write("out/keep", "")
    annexure.write_case(annexure.solve(case, "price[2017, a]").solution, "out/s.toml")
    assert annexure.evaluate(annexure.load_case("out/s.toml"), 'price[2017, "a"]')[0].value == 22


def test_a_shipped_case(write):
    text = 'extends = "atco-2015/cases/2016-submission"\ninputs.P.2016.B3.3 = 13.20'
    assert annexure.check(annexure.load_case(write("c.toml", text))).verdict == "pass"


@pytest.mark.parametrize(
    ("base", "said"), [("c.toml", "itself"), ("none.toml", "no file"), ("2016", "end its name in .toml")]
)
def test_refusals(write, base, said):
    message = refusal(annexure.load_case, write("c.toml", f'extends = "{base}"'))
    assert said in message and "c.toml:1" in message
