import datetime
import tomllib
import zipfile
from fractions import Fraction

import openpyxl
import pytest
from support import PROPOSAL, PROPOSAL_TEXT, ROOT, edited, refusal

import annexure
from annexure.errors import AnnexureError
from annexure.workbench.dropped import Placement
from annexure.workbench.messages import Dropped

ATCO = "atco-2015/tariff-variation"
BOOK, CASE = "p/inputs.xlsx", "p/case.toml"
SHIPPED = sorted(path.relative_to(ROOT / "rules").with_suffix("").as_posix() for path in ROOT.glob("rules/*/*.rule"))
PARTS = """use "common/units"
set Part = {"Fixed", "Peak", "Capacity"}
unit billed[Part] = {"Fixed": day, "Peak": kWh, "Capacity": kVA*day}
input price[Part] : $/billed >= 0 basis "real June 2014", "excluding GST"
"""


def rows_of(nested, prefix=()):
    if not isinstance(nested, dict):
        return [[*prefix, nested]]
    return [row for key, inner in nested.items() for row in rows_of(inner, (*prefix, key))]


def listed(title):
    """The different rows under a sheet's headings."""
    return list(dict.fromkeys(openpyxl.load_workbook(BOOK)[title].values))[1:]


def keys(title):
    return [row[0] for row in listed(title)]


def fill(title, cells=(), rows=()):
    book = openpyxl.load_workbook(BOOK)
    for cell, value in dict(cells).items():
        book[title][cell] = value
    for row in rows:
        book[title].append(row)
    book.save(BOOK)


def complaints():
    """All that `check` has to say of the case, other than that inputs are missing."""
    case = annexure.load_case(CASE)
    try:
        problems = annexure.check(case).warnings
    except AnnexureError as error:
        problems = [problem for problem in error.problems if not problem.message.startswith("missing input")]
    # A row whose key the workbook could not know has no unit until one is typed.
    notes = [each for each in case.notes if "the rulebook's measure for each key" not in each]
    return [*case.warnings, *notes, *problems]


@pytest.fixture
def new(write):
    def new(rules, **changes):
        write("r.rule", rules)
        annexure.new_case("r.rule", "p", changes)

    return new


def test_rows_added_at_the_bottom_check_as_the_shipped_case(cli, folder):
    assert cli("new", ATCO, "p").status == 0
    assert "missing input: N" in cli("check", CASE).err
    assert openpyxl.load_workbook(BOOK).sheetnames == ["CPI", "X", "P1", "P", "Q"]
    for title in ("CPI", "X", "P1", "P", "Q"):
        fill(title, rows=rows_of(tomllib.loads(PROPOSAL_TEXT)["inputs"][title]))
    case = folder / CASE
    case.write_text(edited(case.read_text(), "# N = 2016", "N = 2016"))
    assert cli("check", case, "--json").json["requirements"] == cli("check", PROPOSAL, "--json").json["requirements"]


def test_its_own_rows_filled_in_check_as_the_shipped_case(cli):
    cli("new", ATCO, "p", "--set", "N=2016")
    inputs = tomllib.loads(PROPOSAL_TEXT)["inputs"]
    fill("CPI", {"B2": 102.4, "B3": 106.4, "B4": 108.0})
    fill("X", {"B2": -10})
    book = openpyxl.load_workbook(BOOK)
    for title in ("P1", "P", "Q"):
        left = {tuple(row[:-1]): row[-1] for row in rows_of(inputs[title])}
        for *group, component, value, _ in book[title].iter_rows(min_row=2):
            prefix = tuple(str(cell.value) for cell in group)
            if component.value == "?":
                component.value = next((int(key[-1]) for key in left if key[:-1] == prefix), "?")
            value.value = left.pop((*prefix, str(component.value)), None)
    book.save(BOOK)
    assert cli("check", CASE, "--json").json["requirements"] == cli("check", PROPOSAL, "--json").json["requirements"]
    assert complaints() == []


def test_the_rulebook_alone_fixes_the_classes_and_b3(folder):
    annexure.new_case(ATCO, "p")
    b3 = [("B3", 1, None, "$/year"), *(("B3", j, None, "$/GJ") for j in (2, 3, 4))]
    unfixed = [(name, "?", None, None) for name in ("A1", "A2", "B1", "B2", "B3")]
    assert listed("P1") == [*unfixed[:4], *b3, unfixed[4]]
    assert listed("X") == [] and {row[0] for row in listed("P")} == {"?"}
    assert openpyxl.load_workbook(BOOK)["P1"]["C1"].value == "P1 (real June 2014)"
    with zipfile.ZipFile(BOOK) as parts:
        assert not any(b"billed" in parts.read(name) for name in parts.namelist())
    assert "billed" not in (folder / CASE).read_text()


def test_the_year_fixes_the_periods(folder):
    annexure.new_case(ATCO, "p", {"N": 2017})
    assert tomllib.loads((folder / CASE).read_text())["inputs"] == {"N": 2017}
    assert keys("CPI") == ["Mar 2013", "Sep 2015", "Sep 2016"] and keys("X") == [2016, 2017]
    assert set(keys("P")) == {2016, 2017}
    assert listed("Q") == [(2015, name, "?", None, None) for name in ("A1", "A2", "B1")]
    assert complaints() == []
    fill("P1", {"B2": 1, "C2": 44250})
    fill("X", {"B3": -9})
    assert complaints() == []


def test_a_year_that_needs_no_quantities_lists_none(folder):
    annexure.new_case(ATCO, "p", {"N": 2015})
    assert listed("Q") == listed("X") == []
    assert [row[2] for row in listed("P") if row[1] == "B3"] == [1, 2, 3, 4, "?"]


@pytest.mark.long
@pytest.mark.parametrize("rules", SHIPPED)
def test_untouched_it_lacks_only_inputs(folder, rules):
    annexure.new_case(rules, "p")
    assert [each for each in complaints() if "no `as_at` date" not in str(each)] == []


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (["A1", 2, 3], 3),
        (["A1", 2, 3, "$/GJ/km"], 3),
        (["A1", 2, 3, "c/GJ/km"], Fraction(3, 100)),
        (["A1", 2, 3, "$/GJ"], None),
        (["A1", 2, 3, "$/year"], None),
        (["A1", "?", 3], None),
    ],
)
def test_a_row_of_ones_own_is_read_in_its_unit_or_refused(folder, row, expected):
    annexure.new_case(ATCO, "p")
    fill("P1", {"B2": 1, "C2": 5}, [row])
    if expected is None:
        with pytest.raises(AnnexureError, match="sheet P1"):
            annexure.load_case(CASE)
    else:
        assert annexure.evaluate(annexure.load_case(CASE), 'P1["A1", 2]')[0].value == expected


def test_each_label_has_its_unit_and_the_basis_reads_back(new):
    new(PARTS)
    assert listed("price") == [("Fixed", None, "$/day"), ("Peak", None, "$/kWh"), ("Capacity", None, "$/kVA/day")]
    fill("price", {"B4": 0.25})
    assert complaints() == []
    fill("price", {"B2": 1.5})
    result = annexure.evaluate(annexure.load_case(CASE), 'price["Fixed"]', 'price["Capacity"]')
    assert (str(result[0]), str(result[1]), result.warnings) == ("$1.50/day", "$0.25/kVA/day", ())


def test_a_table_has_a_unit_column_for_each_figure_that_needs_one(new):
    new(PARTS + "input sales : table(part: Part, rate: $/billed, sold: billed)")
    fill("sales", rows=[["Peak", 20, "c/kWh", 3, "MWh"]])
    assert annexure.evaluate(annexure.load_case(CASE), "sum(s.rate * s.sold for s in sales)")[0].value == 600


def test_every_kind_of_key_reads_back(new):
    indices = "financial_year, month, date, flag, n: number"
    key = "2015-16, Feb(2016), 2016-03-04, true, 0.1"
    new(f"input v[{indices}] : number\nrequire r: v[{key}] = 7 within 0")
    assert listed("v")[0][:3] == ("2015-16", "Feb 2016", datetime.datetime(2016, 3, 4))
    fill("v", {"F2": 7})
    assert annexure.check(annexure.load_case(CASE)).verdict == "pass"


@pytest.mark.parametrize(
    "rules",
    [
        "input v[t: text, year] : $ let a = sum(v[t, 2016] + v[t, 2017] for t in keys(v))",
        "input v[t: integer, year] : $ let a = sum(v[t, 2016] + v[t, 2017] for t in keys(v))",
        "input v[year, t: text] : $ let a = sum(v[2016]) + sum(v[2017])",
        "input v[year, t: text, month] : $ let a = sum(sum(v[2016, t]) for t in keys(v[2016]))",
    ],
)
def test_rows_with_keys_still_to_give_are_passed_over(new, rules):
    new(rules)
    assert complaints() == []


def test_labels_stay_text(new):
    new('set S = {"=1+1", "007", "http://a.example", "{=A1}"}\ninput v[S] : number')
    cells = [row[0] for row in openpyxl.load_workbook(BOOK)["v"].iter_rows(min_row=2)]
    assert [cell.value for cell in cells] == ["=1+1", "007", "http://a.example", "{=A1}"]
    assert all(cell.data_type == "s" and cell.hyperlink is None for cell in cells)


def test_a_branch_in_doubt_gives_no_rows(new):
    new("input first : year input v[year] : $\nlet f[y] = if y <= first then 0 else f[y - 1] + v[y]\nlet a = f[2020]")
    assert listed("v") == []


def test_a_recursion_is_followed_once_its_start_is_given(new):
    rules = "input start : year input v[year] : $\nlet f[y] = if y <= start then 0 else f[y - 1] + v[y]"
    new(rules + "\nlet a = f[2020]", start=1700)
    assert keys("v") == list(range(1701, 2021))


def test_a_fit_shows_its_keys_and_is_not_run(new, monkeypatch):
    monkeypatch.setattr("annexure.engine.fitting.find.find", None)
    new("input v[t: integer] : number\nfind fit vary a minimise sum((v[t] - a)^2 for t in 1..3)")
    assert keys("v") == [1, 2, 3]


def test_a_long_list_is_cut_short(new):
    new("input v[t: integer] : number\nlet total = sum(v[t] for t in 1..900000)")
    assert keys("v") == list(range(1, 1001))


def test_a_value_that_is_set_goes_in_the_case_and_gets_no_row(cli):
    assert cli("new", ATCO, "p", "--set", "N=2017", "--set", "X[2017]=-9%", "--set", "CPI[Mar 2013]=102.4").status == 0
    assert keys("X") == [2016] and keys("CPI") == ["Sep 2015", "Sep 2016"]
    values = annexure.evaluate(annexure.load_case(CASE), "X[2017]", "CPI[Mar(2013)]")
    assert (values[0].value, values[1].value) == (Fraction(-9, 100), Fraction("102.4"))


@pytest.mark.parametrize("setting", ["N=2030", "M=2017", "X[2016]=9", "N"])
def test_a_bad_setting_writes_nothing(cli, folder, setting):
    assert cli("new", ATCO, "p", "--set", setting).status == 2 and not (folder / "p").exists()


def dropped_on_proposal(**more):
    placement = Placement(annexure.load_rulebook(ATCO), ROOT / f"rules/{PROPOSAL}.toml")
    with open(BOOK, "rb") as file:
        placement.add(Dropped.model_construct(name="in.xlsx", content=file.read(), **more))
    return placement.read({})


def test_dropped_in_the_workbench_only_its_filled_sheets_count(folder):
    annexure.new_case(ATCO, "p", {"N": 2016})
    assert "nothing under its headings" in str(refusal(dropped_on_proposal))
    # The proposal passes at -10% with a cent to spare.
    for factor, verdict in ((-10, "pass"), (-11, "fail")):
        fill("X", {"B2": factor})
        assert annexure.check(dropped_on_proposal()).verdict == verdict
    assert "nothing under its headings" in str(refusal(dropped_on_proposal, input="P"))


def test_nothing_is_overwritten(cli, write, folder):
    write(BOOK, "mine")
    assert cli("new", ATCO, "p").status == 2
    assert [(path.name, path.read_text()) for path in (folder / "p").iterdir()] == [("inputs.xlsx", "mine")]


def test_awkward_names_and_an_unfilled_table(cli, write):
    write("own/r.rule", "input β[year] : % input p[year] : $ input P[year] : $ input history : table(a: number)")
    cli("new", "own/r.rule", "elsewhere")
    assert "missing input: history" in cli("eval", "elsewhere/case.toml", "count(history)").err
