"""A sweep and a comparison on a case name the versions that they rest on, as a check does."""

from importlib.metadata import version

import pytest

RULES = 'input x : $ require a: x <= ${} * count(business_days(2016-04-22, 2, "AU-NSW"))'


@pytest.mark.parametrize(
    "command",
    ["sweep c.toml --draw x=each(1,2) --report o.html", "diff old.rule new.rule --case c.toml --output o.html"],
)
def test_it_names_annexure_and_the_calendar(cli, write, folder, command):
    write("old.rule", RULES.format(5))
    write("new.rule", RULES.format(4))
    write("c.toml", 'rules = "new.rule"\ninputs.x = 3')
    for text in (cli(*command.split()).out, (folder / "o.html").read_text(encoding="utf-8")):
        said = " ".join(text.split())
        assert "Worked out by Annexure" in said and f"version {version('holidays')} of the holidays calendar" in said
