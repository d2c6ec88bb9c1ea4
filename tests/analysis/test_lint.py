import pytest
from support import ROOT, edited

import annexure

CLEAN = """## The price.
input price : $
## The year.
input N : year
clause "1"
let limit = $5
require cap when N > 2015: price <= limit
"""


def warnings(write, text):
    result = annexure.lint(write("r.rule", text))
    assert result.errors == ()
    assert all(each.remedy and each.place.file == "r.rule" for each in result.warnings)
    return [(each.place.line, each.message) for each in result.warnings]


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ("## Spare.\ninput spare : $", "the input `spare` is never used"),
        ("let spare = 1", "the definition `spare` is never used"),
        ("## Spare.\nlet spare = 1", "the definition `spare` is never used"),
        ("let own[y] = if y = 0 then 1 else own[y - 1]", "the definition `own` is never used"),
        ("require same: price = limit", "exactly equal"),
        ("require same: N > 1 and price / limit = 1", "exactly equal"),
        ("require same: all(price * k = limit for k in 1..2)", "exactly equal"),
        ("require r: price <= limit * (1 + price / limit + 2)", "2 is added to a rate"),
        ("require r: 3% - 1.5 < 1", "where it means 150%"),
        ("require r: max(N,1,200) > 1", "`1,200` is read as two numbers"),
    ],
)
def test_warned(write, added, words):
    ((line, message),) = warnings(write, CLEAN + added)
    assert line == (CLEAN + added).count("\n") + 1 and words in message


@pytest.mark.parametrize(
    "added",
    [
        "",
        "let spare = 1  # used elsewhere",
        'let result = 1 note told: "It is ", result',
        "require same: price = limit within $0.005",
        "require same: price = limit within 0",
        'require r: N + 1 + 2 > 2016 - 2015 and 1 + 2% > max(1, 200) and "1,200" != "" # 1,200',
        "require free: price = 0",
        'require whole: N = 2016 and count({1}) = 1 and "a" = "a"',
    ],
)
def test_not_warned(write, added):
    assert warnings(write, CLEAN + added) == []


def test_a_missing_clause_or_description(write):
    assert warnings(write, edited(CLEAN, 'clause "1"', "")) == [(7, "the requirement `cap` has no clause")]
    assert warnings(write, edited(CLEAN, "## The year.", "# The year.")) == [(4, "the input `N` has no description")]


def test_a_described_result_is_used_where_nothing_is_required(write):
    assert warnings(write, "## The answer.\nlet a = 1\nlet b = 2") == [(3, "the definition `b` is never used")]


def test_a_file_does_not_answer_for_those_that_it_amends(write):
    write("base.rule", CLEAN + "let spare = 1")
    assert warnings(write, 'rulebook "T" amends "base.rule"\nreplace let limit = $6') == []


def test_warnings_leave_the_exit_status_alone(cli, write):
    run = cli("lint", write("r.rule", CLEAN + "let spare = 1"))
    assert (run.status, run.out) == (0, "1 rulebook checked: 0 errors, 1 warning.\n")
    assert "r.rule:8:5" in run.err


def test_the_shipped_rulebooks_are_clean():
    result = annexure.lint(*(ROOT / "rules").rglob("*.rule"))
    assert result.errors + result.warnings == ()
