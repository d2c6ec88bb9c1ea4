"""What a command says about the file that it wrote."""

import pytest

BASE = """
## The price.
input price : $
clause "1"
## The limit is $5.
let limit = $5
## The price is within the limit.
require cap: price <= limit
"""


def test_a_report_is_named_as_it_was_typed(cli, write):
    write("cap.rule", BASE)
    write("case.toml", 'rules = "cap.rule"\ninputs.price = 4')
    assert cli("check", "case.toml", "--report", "report.html").err == "Wrote report.html.\n"


@pytest.mark.parametrize(("options", "note"), [([], "[Written before"), (["--decision"], "[Drafting note")])
@pytest.mark.parametrize(("rules", "has_notes"), [("cap.rule", False), ("amended.rule", True)])
def test_render_says_when_it_has_left_notes_to_the_drafter(cli, write, options, note, rules, has_notes):
    write("cap.rule", BASE)
    write("amended.rule", 'rulebook "Amended" amends "cap.rule"\nreplace let limit = $6')
    run = cli("render", rules, "--output", "out.html", *options)
    with open("out.html", encoding="utf-8") as page:
        assert (note in page.read()) == ("drafting notes" in run.err) == has_notes
