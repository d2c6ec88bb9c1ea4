"""Helpers for the tests of `diff`."""

import re

import annexure

EDIT = re.compile(r"⟦([^|]*)\|([^⟧]*)⟧")
DECLARED = """
unit GJ
set Class = {"A", "B", "C"}
input N : year in 2015..2019
input y : number
input p : number
input q : number
input k : integer
input n : integer >= 1
input day : date
input pos : number > 0
input drp[year] : %
input CPI[quarter] : number > 0
input price[Class] : $/GJ >= 0
input series[integer] : number
input bonds : table(rating: text, term: number > 0, yield: %)
"""


def texts(rules):
    """`⟦old|new⟧` marks each edit."""
    return [EDIT.sub(rf"\{side}", rules) for side in (1, 2)]


def compared(rules, **options):
    return annexure.diff(*map(annexure.parse_rulebook, texts(rules)), **options)


def compare(old, new, shared=DECLARED, seconds=120):
    return annexure.diff(annexure.parse_rulebook(shared + old), annexure.parse_rulebook(shared + new), seconds=seconds)


def change(old, new, name="f"):
    result = compare(old, new)
    found = next(each for each in result.changes if each.name == name)
    if found.witness:
        assert_replays(result, found)
    return found


def assert_replays(result, change):
    """Through the public API, from the witness's own text."""
    witness = change.witness
    for rulebook, inputs, outcome in zip(
        (result.old, result.new), witness.cases, (witness.old, witness.new), strict=True
    ):
        try:
            case = annexure.make_case(rulebook, inputs)
            if change.what == "input" and outcome.figure is None:
                assert outcome.status != "refused" or not inputs
            elif change.what == "require":
                finding = annexure.explain(case, witness.expression).working.finding
                assert finding.status == outcome.status
            elif change.what not in ("note", "warn", "result"):
                assert annexure.evaluate(case, witness.expression)[0].value == outcome.figure.value
        except annexure.AnnexureError:
            assert outcome.status in ("no value", "refused", "not applicable")
    assert str(witness.old) != str(witness.new)
