"""A map says where the figures are, and guesses nothing."""

import io
import random
from fractions import Fraction as F

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, refusal
from workbooks import FORMATS

import annexure
from annexure.errors import column_letters
from annexure.values.calendar import Month

PROPOSAL = """Tariffs,,,
Component,Unit,Current (2015),Proposed (2016)
Class one,,,
Standing,$/GJ,10,11
Usage,c/GJ,200,210
Class two,,,
Standing,$/TJ,3000,3100
Total,,3210,3321
"""
BY_SECTION = (
    'keys = { year = "row 2", Class = "section", part = "position" }, units = "column B", '
    'labels.year = { "Current (2015)" = 2015, "Proposed (2016)" = 2016 }, '
    'labels.Class = { "Class one" = "A1", "class  TWO" = "B2" }'
)
PRICES = "[year, Class, part: integer] : $/GJ"
BY_COLUMN = 'keys = { name = "column A", year = "row 1" }'


def test_sections_positions_labels_and_units(read):
    found = read(PRICES, PROPOSAL, f'values = "C3:D", skip = ["Total"], {BY_SECTION}')
    assert found == {
        **{(2015, "A1", 1): 10, (2015, "A1", 2): 2, (2015, "B2", 1): 3},
        **{(2016, "A1", 1): 11, (2016, "A1", 2): F("2.1"), (2016, "B2", 1): F("3.1")},
    }
    assert read.warnings == []


def test_each_value_keeps_its_cell(read):
    read(PRICES, PROPOSAL, f'values = "C3:D7", {BY_SECTION}')
    assert annexure.explain(annexure.load_case("c.toml"), 'v[2016, "A1", 2]').working.source.cell == "D5"


def test_a_row_left_blank_keeps_its_position(read):
    found = read(PRICES, PROPOSAL.replace("10,11", ","), f'values = "C3:D7", {BY_SECTION}')
    assert [key for key in found if key[:2] == (2015, "A1")] == [(2015, "A1", 2)]


def test_a_skipped_heading_starts_no_section_and_skips_no_row(read):
    content = "Part,Price\nA1,\nUsage,\nFirst,1\nNext,2\nB2,\nUsage,3"
    options = 'values = "B2:B", keys = { Class = "section", part = "position" }, skip = ["Usage"]'
    assert read("[Class, part: integer] : $", content, options) == {("A1", 1): 1, ("A1", 2): 2, ("B2", 1): 3}


def test_blanks_repeat_the_key_above_or_to_the_left(read):
    content = ",,2015,,2016,\n,,A1,B2,A1,B2\nNorth,a,1,2,3,4\n,b,5,6,7,8"
    options = 'values = "C3:F4", keys = { zone = "column A", name = "column B", year = "row 1", Class = "row 2" }'
    found = read("[zone: text, name: text, year, Class] : number", content, options)
    assert (len(found), found["North", "b", 2016, "B2"], found["North", "b", 2015, "B2"]) == (8, 8, 6)


def test_sources_are_joined_and_an_index_may_go_by_its_type(read):
    options = 'values = "B2:C3", keys = { month = ["row 1", "column A"] }'
    found = read("[when_paid: month] : number", "Year,Jan,Feb\n2010,1,2\n2011,3,4", options)
    assert found == {Month(2010, 1): 1, Month(2010, 2): 2, Month(2011, 1): 3, Month(2011, 2): 4}


@pytest.mark.parametrize("build", FORMATS.values(), ids=FORMATS)
def test_keys_from_sheets_and_cells(read, build):
    sheets = {str(year): [["B2"], ["Item", "Cost"], ["a", year - 2000]] for year in (2015, 2016)} | {"Notes": [["x"]]}
    options = 'values = "B3", keys = { year = "sheet", Class = "cell A1" }, '
    for rest in ('sheet = ["2015", "2016"]', 'skip = ["Notes"]'):
        assert read("[year, Class] : $", build(sheets), options + rest) == {(2015, "B2"): 15, (2016, "B2"): 16}


def test_a_defined_name(read):
    with xlsxwriter.Workbook(buffer := io.BytesIO()) as book:
        book.add_worksheet("Cover").write(0, 0, "Cover")
        sheet = book.add_worksheet("The figures")
        for row, cells in enumerate([["Year", "Revenue ($m)"], [2015, 1], [2016, 2]]):
            sheet.write_row(row, 0, cells)
        book.define_name("Revenue", "='The figures'!$B$2:$B$3")
    options = 'keys.year = "column A", values = '
    assert read("[year] : $", buffer.getvalue(), options + '"revenue"') == {2015: 10**6, 2016: 2 * 10**6}
    assert '"Revenue"' in refusal(read, "[year] : $", buffer.getvalue(), options + '"Revenu"')


@pytest.mark.parametrize("map_options", ["", ', values = "C2:C", keys.year = "column B"'])
@pytest.mark.parametrize("where", ['{ id = "b" }', '{ "column A" = "B" }', '{ id = ["b", "c"] }'])
def test_where_and_missing(read, where, map_options):
    content = "id,year,v\na,2015,1\na,2016,2\nb,2015,3\nb,2016,x\nb,2017,-999"
    assert read("[year] : number", content, f'where = {where}, missing = ["x", -999]{map_options}') == {2015: 3}


def test_where_on_a_table_and_a_blank_under_a_match(read):
    rows = read(" : table(id: text, n: number)", "id,n\na,1\nb,2\n,3", 'where.id = "b"')
    assert rows == [{"id": "b", "n": 2}]
    assert ["`where` left it out" in warning for warning in read.warnings] == [True]


def test_a_table_through_a_map(read):
    content = "Name,2015,2016\na,1,\nb,3,4"
    rows = read(" : table(name: text, year: year, cost: $)", content, f'values = "B2:C3", {BY_COLUMN}')
    assert [tuple(row.values()) for row in rows] == [("a", 2015, 1), ("b", 2015, 3), ("b", 2016, 4)]
    options = 'values = "A2:B3", keys = { name = "column A", cost = "column B" }'
    assert read(" : table(name: text, cost: $)", "Who,Paid ($m)\na,1\nb,2", options)[1] == {
        "name": "b",
        "cost": 2 * 10**6,
    }


@pytest.mark.parametrize(
    ("content", "values", "said"),
    [
        ("Name,2015\na,1\nb,2\nc,3", "B2:B3", "just below B2:B3"),
        ("Name,2015\na,1\nb,2\nc,3", "B3:B4", "just above B3:B4"),
        ("Name,2015,2016\na,1,2", "B2", "just to the right of B2"),
        ("Name,2015,2016\na,1,2", "C2", "just to the left of C2"),
        ("Name,2015\na,1\nb,2\nTotal,3", "B2:B4", "may be a total"),
        ("Name,2015\na,1\na,1", "B2:B3", "counted once"),
    ],
)
def test_warnings(read, content, values, said):
    read("[name: text, year] : $", content, f'values = "{values}", {BY_COLUMN}')
    assert [said in warning for warning in read.warnings] == [True]


def test_a_new_section_under_the_range_is_noticed(read):
    read(PRICES, PROPOSAL, f'values = "C3:D5", {BY_SECTION}')
    assert ["just below C3:D5" in warning for warning in read.warnings] == [True]


@pytest.mark.parametrize(
    ("content", "options", "said"),
    [
        ("Name,2015,Next\na,1,2", "", ["next", "cell C1", "labels.year", "skip"]),
        ("Name,2015\n,1", "", ["no name", "cell A2"]),
        ("Name,2015\na,see note", "", ["not a number", "cell B2"]),
        ("Name,2015\na,1\na,2", "", ["two different values"]),
        ("Name,2015\na,1\nName,2016\nb,2", "", ["second table", "row 3"]),
        ("Name,2015\n", "", ["nothing to read"]),
        ("Name,2015\na,1", ', units = "col C"', ["not a place"]),
        ("Name,2015\na,1", ', units = "column A"', ["`a`", "cell A2"]),
        ("Name,2015\na,1", ', series = "x"', ["no meaning in a map"]),
        ("Name,2015\na,1", ", labels.yeer = { a = 1 }", ["`year`"]),
        ("Name,2015\na,1", ', where.Name = "z"', ["no row"]),
        ("Name,2015,,,,Unit\na,1,,,,$m", "", ["another unit", 'units = "column F"']),
        ("Name,2015\na,1\nAll figures are in $m", "", ["another unit", "cell A3"]),
    ],
)
def test_refusals(read, content, options, said):
    message = refusal(read, "[name: text, year] : $", content, f'values = "B2:D", {BY_COLUMN}{options}')
    assert [part for part in said if part not in message] == []


@pytest.mark.parametrize(
    ("options", "said"),
    [('keys.year = "row 1"', "belongs in a map"), ('values = "B2"', "where to find year"), ('values = "B2:"', "range")],
)
def test_options_that_do_not_make_a_map(read, options, said):
    rest = ', keys.year = "row 1"' if options.endswith(':"') else ""
    assert said in refusal(read, "[year] : $", "Name,2015\na,1", options + rest)


@pytest.mark.parametrize("content", [PROPOSAL, "a,b\nc,d", "Class,Year,Price\n" + "Zone,Soon,1\n" * 9])
def test_an_unrecognised_layout_gets_one_message(read, content):
    with pytest.raises(annexure.AnnexureError) as caught:
        read(PRICES, content)
    [problem] = caught.value.problems
    assert "annexure map r.rule data.csv" in problem.remedy


def test_a_networks_revenue():
    case = annexure.load_case(ROOT / "tests/inputs/submissions/network.toml")
    revenues = [annexure.evaluate(case, f"revenue[{year}]")[0].value for year in (2025, 2026, 2027)]
    assert revenues == [F("715069265.006785"), F("754721246.199245"), F("796571196.50538")]
    assert case.warnings == ()


KEYS = {"year": [2015, 2016, 2017], "Class": ["A1", "B2"], "name": ["North", "Off-peak 2", "x y"]}
SCALES = {"$/GJ": 1, "c/GJ": F(1, 100), "$ per TJ": F(1, 1000), "Usage charge $'000/GJ": 1000}


def laid_out(dice):
    """Random data, a sheet that holds it, and the map of that sheet."""
    order = dice.sample(list(KEYS), 3)
    section = order.pop() if dice.random() < 0.4 else None
    split = dice.randint(1 if section else 0, len(order))
    down, across = order[:split], order[split:]
    top, left = dice.randint(0, 3), dice.randint(0, 2)
    first = left + len(down) + 1
    is_sparse, is_labelled = dice.random() < 0.5, dice.random() < 0.5

    def spelt(index, key):
        return f"The {key} one" if is_labelled and index != "name" else key

    def combinations(indices):
        return (
            [{indices[0]: key} | rest for key in KEYS[indices[0]] for rest in combinations(indices[1:])]
            if indices
            else [{}]
        )

    def shown(keys, previous, index, indices):
        outer = indices[: indices.index(index) + 1]
        return (
            None if is_sparse and previous and all(keys[i] == previous[i] for i in outer) else spelt(index, keys[index])
        )

    columns = combinations(across)
    rows = [["A title"]] * min(top, 1) + [[]] * (top - 1)
    for index in across:
        rows.append(
            [None] * first
            + [shown(keys, columns[at - 1] if at else None, index, across) for at, keys in enumerate(columns)]
        )
    start, data = len(rows), {}
    for heading in combinations([section] if section else []):
        rows += [[None] * left + [spelt(section, heading[section])]] if section else []
        previous = None
        for keys in combinations(down):
            unit, figures = dice.choice(list(SCALES)), []
            for more in columns:
                figures.append(
                    dice.randint(-9999, 9999) / 100 if not data or dice.random() < 0.85 else dice.choice([None, "-"])
                )
                if isinstance(figures[-1], float):
                    whole = heading | keys | more
                    data[whole["year"], whole["Class"], whole["name"]] = F(str(figures[-1])) * SCALES[unit]
            rows.append([None] * left + [shown(keys, previous, index, down) for index in down] + [unit] + figures)
            rows += [[]] * (dice.random() < 0.1)
            previous = keys
    sources = {index: f"column {column_letters(left + at + 1)}" for at, index in enumerate(down)}
    sources |= {index: f"row {start - len(across) + at + 1}" for at, index in enumerate(across)} | (
        {section: "section"} if section else {}
    )
    end = column_letters(first + len(columns)) + dice.choice(["", str(len(rows))])
    options = [f'values = "{column_letters(first + 1)}{start + 1}:{end}"', f'units = "column {column_letters(first)}"']
    options += [f'keys.{index} = "{source}"' for index, source in sources.items()]
    for index in ("year", "Class") if is_labelled else ():
        options += [f'labels.{index}."{spelt(index, key)}" = "{key}"' for key in KEYS[index]]
    return data, [*rows, [], ["Source: made up"]], ", ".join(options)


@pytest.mark.long
@settings(max_examples=120)
@given(st.integers(0, 10**9), st.sampled_from(["csv", *FORMATS]))
def test_any_layout_reads_back(read, seed, kind):
    data, rows, options = laid_out(random.Random(seed))
    text = "\n".join(",".join("" if value is None else str(value) for value in row) for row in rows)
    content = text if kind == "csv" else FORMATS[kind]({"S": rows})
    assert read("[year, Class, name: text] : $/GJ", content, options) == data
    assert read.warnings == []


def test_every_figure_after_a_page_break_is_counted(read):
    rows = "Item,Amount ($)\nLabour,41\nParts,12\n\nPage 1 of 2\n\nItem,Amount ($)\nFleet,56\nRent,31"
    read(" : table(item: text, amount: $)", rows, 'values = "B2:B3", keys = { item = "column A" }')
    assert read.warnings == ["no map reads the 2 figures just below B2:B3"]
