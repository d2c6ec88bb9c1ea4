"""Starting, changing and saving cases, as the page asks for it."""

import tomllib
from fractions import Fraction

import pytest
from support import PROPOSAL

import annexure
from annexure.errors import AnnexureError
from annexure.reports.phrases import caveats
from annexure.workbench.jobs import replies
from annexure.workbench.messages import Question

RULES = """
set Class = {"Home", "Shop"}
input N : year
input price[year, Class] : $
input index[quarter] : number
input bonds : table(issuer: text, rate: %)
require cap[i in Class]: price[N, i] <= 1.1 * price[N - 1, i]
"""
CASE = """# Checked twice.
rules = "cap.rule"

[inputs]
N = 2016  # the year
index = { 2015-09 = 108.0 }

[files.price]
# As lodged.
path = "first.csv"
values = "B2:C3"
keys = { year = "row 1", Class = "column A" }
labels.year = { Now = 2015, Next = 2016 }
"""


@pytest.fixture
def ask(write, folder):
    write("cap.rule", RULES)
    write("case.toml", CASE)
    write("first.csv", "Class,Now,Next\nHome,10,11\nShop,20,23\n")

    def ask(job, case="case.toml", **question):
        parts = replies(folder, job, Question.model_validate({"case": case, **question}))
        return {key: value for part in parts for key, value in part.items()}

    return ask


@pytest.fixture
def edit(ask, write):
    """Makes the edits, saves, and gives the case as the command line reads it."""

    def edit(*edits, case="case.toml"):
        return annexure.load_case(write(case, ask("edit-case", case, edits=edits)["text"]))

    return edit


def typed(name, *key, text):
    return {"kind": "value", "name": name, "key": key, "text": text}


def entry(path, name="price", **more):
    return {"kind": "entry", "section": "files", "name": name, "options": {"path": path}} | more


def test_a_typed_value_changes_in_place_however_its_key_is_spelt(edit, folder):
    edit(typed("index", "Sep 2015", text="108.5"), typed("N", text="2017"))
    assert (folder / "case.toml").read_text() == CASE.replace("108.0", "108.5").replace("N = 2016", "N = 2017")


def test_typing_over_a_file_is_an_override_that_can_be_taken_back(edit):
    case = edit(typed("price", "2016", "shop", text="$21.50"))
    assert case.inputs["price"].values[2016, "Shop"] == Fraction("21.5") and "Overridden" in caveats(case)[0]
    assert edit(typed("price", "2016", "Shop", text="")).inputs["price"].values[2016, "Shop"] == 23


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        ([typed("price", "2017", "Farm", text="1")], "not in the set"),
        ([typed("price", "2017", "Home", text="1"), typed("price", "2017", "HOME", text="2")], "two different values"),
        ([{"kind": "detail", "name": "rules", "text": "other.rule"}], "no detail"),
        ([entry("first.csv", position=3)], "no longer has"),
    ],
)
def test_an_edit_that_makes_no_sense_is_refused(ask, edits, said):
    with pytest.raises(AnnexureError, match=said):
        ask("edit-case", edits=edits)


def test_a_bad_value_is_shown_in_its_row_and_the_rest_are_still_read(ask):
    text = ask("edit-case", edits=[typed("price", "2017", "Home", text="ten"), typed("N", text="2017")])["text"]
    price = ask("figures", unsaved=[{"name": "case.toml", "text": text}])["inputs"][1]
    rows = {tuple(row["key"]): row for row in price["rows"]}
    assert "`ten`" in rows["2017", "Home"]["problem"]["message"]
    assert (rows["2016", "Shop"]["text"], rows["2017", "Shop"]["text"]) == ("23", "")


def test_rows_of_a_table_are_added_changed_and_removed(edit):
    def row(position, **fields):
        return {"kind": "row", "name": "bonds", "position": position, "fields": fields}

    edit(row(0, issuer="12", rate="4%"), row(1, issuer="B", rate="5%"))
    rows = edit(row(1, issuer="B", rate="6%"), row(0)).inputs["bonds"].rows
    assert [each.fields for each in rows] == [{"issuer": "B", "rate": Fraction(6, 100)}]
    assert "bonds" not in edit(row(0)).inputs


def test_a_file_adds_key_by_key_and_replaces_only_one_that_it_covers(ask, edit, write):
    prices = edit(entry(write("later.csv", "Class,2016,2017\nHome,11,12\nShop,23,24\n"))).inputs["price"].values
    assert [prices[year, "Home"] for year in (2015, 2016, 2017)] == [10, 11, 12]
    again = entry(write("again.csv", "Class,2016,2017\nHome,11,13\nShop,23,24\n"))
    assert "place of what was read from later.csv" in ask("edit-case", edits=[again])["notes"][0]
    assert edit(again).inputs["price"].values[2017, "Home"] == 13
    reply = ask("edit-case", edits=[entry(write("part.csv", "Class,2015\nHome,9\n"))])
    assert reply["clash"] and 'price[2015, "Home"]' in reply["errors"][0]["message"]


def test_changing_a_map_keeps_the_comments_in_it(ask, edit, folder):
    (old,) = ask("figures")["inputs"][1]["entries"]
    options = old["options"] | {"values": "C2:C3", "at": ["2016"], "keys": {"Class": "column A"}, "labels": {}}
    assert edit(entry("", position=0, options=options)).inputs["price"].values == {
        (2016, "Home"): 11,
        (2016, "Shop"): 23,
    }
    assert "# As lodged." in (folder / "case.toml").read_text()


def test_a_map_under_way_gives_the_words_to_match_and_what_is_still_missing(ask, write):
    write("new.toml", 'rules = "cap.rule"\ninputs.N = 2016')
    options = {"path": write("new.csv", "Tariff,Price for 2016\nHome users,1\nStores,2\n"), "values": "B2:B3"}
    reply = ask("trial", "new.toml", entry=entry("", options=options | {"keys": {"Class": "column A"}}))
    assert [(each["text"], each["suggested"]) for each in reply["words"]["Class"]["words"]] == [
        ("Home users", "Home"),
        ("Stores", None),
    ]
    options |= {
        "at": ["2016"],
        "keys": {"Class": "column A"},
        "labels": {"Class": {"Home users": "Home", "Stores": "Shop"}},
    }
    reply = ask("trial", "new.toml", entry=entry("", options=options))
    assert reply["read"]["first"][1] == ['price[2016, "Shop"]', "$2", "B3"]
    assert reply["missing"] == {"price": ['price[2015, "Home"]', 'price[2015, "Shop"]']}


def test_next_year_offers_last_years_map_with_its_years_moved_on(ask, edit, write):
    text = ask("new-case", new={"name": "next/2017.toml", "title": "2017", "is_next_year": True})["text"]
    assert tomllib.loads(text) == {"title": "2017", "extends": "../case.toml", "inputs": {"N": 2017}}
    write("next/2017.toml", text)
    found = ask("propose", "next/2017.toml", files=[write("next/sent.csv", "Class,Now,Next\nHome,11,12\nShop,23,25\n")])
    (again,) = [each for each in found["proposals"] if "first.csv" in each["reason"]]
    prices = edit(entry("", options=again["options"]), case="next/2017.toml").inputs["price"].values
    assert [prices[year, "Shop"] for year in (2015, 2016, 2017)] == [20, 23, 25] and not again["is_sure"]


def test_cells_pasted_with_their_headings_are_converted_by_their_unit(ask):
    values = ask("pasted", expression="price", text="Class\t2017 ($'000)\nHome\t1.5\n")["values"]
    assert values == [{"key": ["2017", "Home"], "text": "1500"}]


def test_without_a_proposed_statement_no_figure_is_passed_off_as_the_price_to_change(ask):
    reply = ask("nearest")
    assert (
        reply["are_alternatives"]
        and {"reference": 'price[2016, "Shop"]', "was": "$23", "shown": "$22", "written": "22"} in reply["values"]
    )


def test_supplied_figures_are_not_called_illustrative(write):
    write("a.rule", "input a : number\ninput b : number")
    write("base.toml", 'rules = "a.rule"\nillustrative = ["all"]\ninputs = { a = 1, b = 2 }')
    (said,) = caveats(annexure.load_case(write("part.toml", 'extends = "base.toml"\ninputs.a = 3')))
    assert "all; but not the values of a that were supplied" in said
    assert not annexure.load_case(write("whole.toml", 'extends = "part.toml"\ninputs.b = 4')).illustrative


def test_a_shipped_case_is_shown_whole(ask):
    for name in (PROPOSAL, "atco-2015/cases/2016-submission", "aemo-2017/cases/october-2016"):
        given = annexure.load_case(name).inputs
        for each in ask("figures", name)["inputs"]:
            own = given.get(each["name"])
            assert each["count"] == (0 if own is None else len(own.rows if each["is_table"] else own.values))
            assert not each["has_faults"] and not each["missing"]


def test_a_long_file_that_changes_is_read_again(ask, write):
    write("long.toml", 'rules = "cap.rule"\nfiles.bonds = "bonds.csv"')
    for count in (300, 301):
        write("bonds.csv", "issuer,rate\n" + "".join(f"B{number},4%\n" for number in range(count)))
        assert ask("figures", "long.toml")["inputs"][3]["count"] == count


def test_a_damaged_file_does_not_hold_up_those_dropped_with_it(ask, write):
    dropped = [write("bad.xlsx", b"PK\x03\x04"), write("price.csv", "Class,2017\nHome,12\n")]
    reply = ask("propose", files=dropped)
    assert "bad.xlsx" in reply["errors"][0]["message"] and reply["proposals"][0]["count"] == 1


@pytest.mark.parametrize("job", ["figures", "levers", "check"])
def test_a_description_that_predates_an_amendment_is_shown_with_a_caution(ask, write, job):
    write("base.rule", "## At most 5%.\ninput x : %\nlet m = 5%\nrequire a: x <= m")
    write("new.rule", 'rulebook "New" amends "base.rule" replace let m = 2%')
    write("new.toml", 'rules = "new.rule"\ninputs.x = "4%"')
    assert "At most 5%. [Written before the amendment of m" in str(ask(job, "new.toml"))
