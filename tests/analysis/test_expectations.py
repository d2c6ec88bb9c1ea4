import pytest
from support import ROOT

import annexure

RULES = """
let rate = 8.0849%
let base = $2.345m
let root = sqrt(2)
let day = 2015-03-06
let fy : financial_year = 2016
require cap[j in 1..2]: j <= 1
require idle when false: true
"""


@pytest.fixture
def audit(write, cli):
    write("r.rule", RULES)
    return lambda line, *more: cli("test", write("c.toml", f'rules = "r.rule"\n[expect]\n{line}'), *more)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ('rate = "8.08%"', "pass"),
        ('rate = "8.085%"', "pass"),
        ('rate = "8.080%"', "fail"),
        ('rate = "808 bp"', "pass"),
        ("rate = 0.0808", "pass"),
        ("rate = 8.08", "fail"),
        ('rate = { published = "8.09%", within = "1 bp" }', "pass"),
        ('rate = { published = "8.10%", within = "1 bp" }', "fail"),
        ('rate = { published = "8.24%", correct = "8.08%", why = "a slip" }', "slip"),
        ('rate = { published = "8.08%", correct = "8.24%" }', "fail"),
        ('base = "2.35"', "pass"),
        ('base = "$2.3m"', "pass"),
        ('base = "$2,345,000"', "pass"),
        ('"-base" = "(2.35)"', "pass"),
        ('root = "1.41421"', "pass"),
        ('root = "1.4e0"', "pass"),
        ("day = 2015-03-06", "pass"),
        ('day = "7 Mar 2015"', "fail"),
        ('fy = "2015-16"', "pass"),
        ('"{1, 2}" = [1, 2]', "pass"),
        ('"rate > 0" = true', "pass"),
        ('"cap[1]" = "pass"', "pass"),
        ('cap = "fail"', "pass"),
        ('cap = "pass"', "fail"),
        ('idle = "not applicable"', "pass"),
    ],
)
def test_an_expectation(audit, line, status):
    run = audit(line, "--json")
    assert (run.json["cases"][0]["expectations"][0]["status"], run.status) == (status, int(status == "fail"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('rat = "1%"', "did you mean `rate`?"),
        ('rate = { published = "8%", within = 1 }', "needs its unit"),
        ('rate = { publised = "8%" }', "did you mean `published`?"),
        ('rate = "$8"', "does not fit"),
        ('cap = "passed"', 'did you mean "pass"?'),
        ('rate = { published = "8%", origin = "mine" }', "'published', 'own' or 'input'"),
        ("", "nothing to test"),
    ],
)
def test_a_faulty_expectation(audit, line, said):
    run = audit(line)
    assert run.status == 2 and said in run.err


def test_a_failure_shows_both_figures_and_its_line(audit):
    out = " ".join(audit('rate = "8.24%"').out.split())
    assert "FAIL rate 8.24% 8.0849% at c.toml:3:8" in out


def test_published_figures_are_counted_apart(audit):
    lines = """
    rate = { published = "8.08%", source = "Table 1" }
    day = { published = 2015-03-06, origin = "published" }
    "2 * rate" = { published = "16.71%", correct = "16.17%", source = "Table 2" }
    base = { published = "$2.345m", source = "Table 3", origin = "input" }
    root = { published = "1.414", source = "a calculator", origin = "own" }
    "3 * rate" = { published = "25%", correct = "24%", origin = "own" }
    cap = { published = "fail", source = "paragraph 4" }
    "rate > 0" = { published = true, source = "paragraph 5" }
    idle = "not applicable"
    "4 * rate" = { published = "1%", origin = "own" }
    """
    assert " ".join(audit(lines).out.split()).endswith(
        "FAIL 2 published figures reproduced, 1 known slip confirmed, 6 other checks passed and 1 failed, in 1 case."
        " Not counted as published figures: 2 published verdicts, 1 repeated input, 2 own calculations and"
        " 1 unsourced expectation."
    )
    origins = [each["origin"] for each in audit(lines, "--json").json["cases"][0]["expectations"]]
    assert origins == [*["published"] * 3, "input", "own", "own", "published", "published", None, "own"]


@pytest.mark.parametrize(("said", "origin"), [("", "published"), (', origin = "own"', "own")])
def test_the_origin_of_a_figure_in_a_cell(audit, write, said, origin):
    write("claims.csv", "Rate,8.08%")
    (found,) = audit(f'rate = {{ path = "claims.csv", cell = "B1"{said} }}', "--json").json["cases"][0]["expectations"]
    assert (found["status"], found["origin"]) == ("pass", origin)


@pytest.mark.long
@pytest.mark.parametrize("folder", sorted({path.parents[1].name for path in (ROOT / "rules").glob("*/cases/*.toml")}))
def test_the_library_reproduces_its_documents(folder):
    result = annexure.audit(ROOT / "rules" / folder)
    assert not result.errors and not result.count("fail") and result.count("pass")


@pytest.mark.parametrize(
    ("kind", "first", "said"), [("year", 2006, "drp[2010]"), ("financial_year", 2006, "drp[2009-10]")]
)
def test_an_average_with_a_year_missing_names_it(write, cli, kind, first, said):
    write("r.rule", f'use "common/trailing-average" input drp[{kind}] : %')
    years = ", ".join(f'{year} = "2%"' for year in range(first, 2016) if year != 2010)
    write("c.toml", f'rules = "r.rule"\ninputs.drp = {{ {years} }}')
    assert f"missing input: {said}" in cli("eval", "c.toml", "trailing_average(drp, 2015, 10)").err
