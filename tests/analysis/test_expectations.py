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
        ("", "nothing to test"),
    ],
)
def test_a_faulty_expectation(audit, line, said):
    run = audit(line)
    assert run.status == 2 and said in run.err


def test_a_failure_shows_both_figures_and_its_line(audit):
    out = " ".join(audit('rate = "8.24%"').out.split())
    assert "FAIL rate 8.24% 8.0849% at c.toml:3:8" in out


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
