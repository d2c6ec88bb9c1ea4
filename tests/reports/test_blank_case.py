import tomllib

import openpyxl
from support import PROPOSAL, PROPOSAL_TEXT, edited


def rows_of(nested, prefix=()):
    if not isinstance(nested, dict):
        return [[*prefix, nested]]
    return [row for key, inner in nested.items() for row in rows_of(inner, (*prefix, key))]


def test_filled_in_it_checks_as_the_shipped_case(cli, folder):
    assert cli("new", "atco-2015/tariff-variation", "p").status == 0
    assert "missing input: N" in cli("check", "p/case.toml").err
    book = openpyxl.load_workbook("p/inputs.xlsx")
    assert book.sheetnames == ["CPI", "X", "P1", "P", "Q"]
    for sheet in book:
        for row in rows_of(tomllib.loads(PROPOSAL_TEXT)["inputs"][sheet.title]):
            sheet.append(row)
    book.save("p/inputs.xlsx")
    case = folder / "p/case.toml"
    case.write_text(edited(case.read_text(), "# N = 2016", "N = 2016"))
    assert cli("check", case, "--json").json["requirements"] == cli("check", PROPOSAL, "--json").json["requirements"]


def test_nothing_is_overwritten(cli, write, folder):
    write("p/inputs.xlsx", "mine")
    assert cli("new", "atco-2015/tariff-variation", "p").status == 2
    assert [(path.name, path.read_text()) for path in (folder / "p").iterdir()] == [("inputs.xlsx", "mine")]


def test_awkward_names_and_an_unfilled_table(cli, write):
    write("own/r.rule", "input β[year] : % input p[year] : $ input P[year] : $ input history : table(a: number)")
    cli("new", "own/r.rule", "elsewhere")
    assert "missing input: history" in cli("eval", "elsewhere/case.toml", "count(history)").err
