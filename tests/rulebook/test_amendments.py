import pytest
from support import refusal

import annexure

BASE = """
clause "1"
reading "An old reading."
## The rate.
let rate = 2%
let fee = $10
let bill = fee * (1 + rate)
require cap: bill <= $11
"""


@pytest.fixture
def amend(write):
    write("base.rule", BASE)
    return lambda text, base="base.rule", name="new.rule": write(name, f'rulebook "New" amends "{base}"\n{text}')


def bill(rules):
    return str(annexure.evaluate(annexure.make_case(rules), "bill")[0])


def test_a_chain_and_who_gave_what(amend):
    amend("replace let rate = 5%")
    last = annexure.load_rulebook(amend('clause "9" replace let fee = $20 repeal cap', "new.rule", "last.rule"))
    assert (bill(last), bill("new.rule"), bill("base.rule")) == ("$21", "$10.50", "$10.20")
    given = [(each.name, each.file, each.clause) for each in last.definitions.values()]
    assert given == [("rate", "new.rule", "1"), ("fee", "last.rule", "9"), ("bill", "base.rule", "1")]
    assert last.definitions["rate"].description == "The rate." and not last.requirements


def test_a_reading_can_be_repealed(amend):
    assert annexure.load_rulebook(amend('repeal reading "An old"')).readings == ()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("replace let fee = bill", "depends on itself"),
        ("replace let rate = $1", "cannot add $"),
        ("replace let rte = 1%", "did you mean `rate`?"),
        ("repeal fee", "repealed but still used"),
        ("let fee = $1", "put `replace` in front"),
        ("replace let fee = $1 replace let fee = $2", "keep one"),
    ],
)
def test_slips_are_caught_on_load(amend, text, said):
    assert said in refusal(annexure.load_rulebook, amend(text))


def test_replace_needs_a_base():
    assert "belong in an amendment" in refusal(annexure.parse_rulebook, "let a = 1 replace let a = 2")
