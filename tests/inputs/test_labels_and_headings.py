"""Labels and headings that cast doubt on figures which can be read well enough."""

from fractions import Fraction as F

import pytest
from support import refusal

import annexure

ACROSS = 'values = "B2:C2", keys = { financial_year = "row 1" }'
DOWN = 'values = "B2:B3", keys = { financial_year = "column A" }'
BONDS = " : table(issuer: text, rating: text, amount: $)"
BOND_MAP = 'values = "C2:C", keys = { issuer = "column A", rating = "column B" }'


@pytest.mark.parametrize("label", ["Less depreciation", "Deduct: disposals", "2. Minus rebates"])
def test_a_deduction_shown_as_negative(read, label):
    content = f"Item,2024-25,2025-26\n{label},-70,(74)\n"
    for options in (ACROSS, ""):
        assert read("[financial_year] : $", content, options) == {2025: -70, 2026: -74}
        assert read.warnings == [f"`{label}` is negative here, so a rule that subtracts `v` will add it"]
    assert read(" : $", content, 'cell = "B2"') == {(): -70}
    assert "will add it" in read.warnings[0]


@pytest.mark.parametrize("row", ["Less depreciation,70,74", "Less than 5 km,-1,-2", "Lessor refunds,-1,-2"])
def test_other_signs_and_labels_pass(read, row):
    read("[financial_year] : $", f"Item,2024-25,2025-26\n{row}\n", ACROSS)
    assert not any("subtracts" in warning for warning in read.warnings)


@pytest.mark.parametrize("heading", ["Year commencing 1 July", "Financial year beginning", "Years starting 1 April"])
def test_bare_years_that_name_a_start_are_refused(read, heading):
    labels = ', labels.financial_year = { 2022 = "2022-23", 2023 = 2024 }'
    for content, options in ((f"{heading},2022,2023\nv,5,6", ACROSS), (f"{heading},v\n2022,5\n2023,6", DOWN)):
        for each in (options, ""):
            assert 'labels.financial_year = { "2022" = "2022-23" }' in refusal(
                read, "[financial_year] : $", content, each
            )
        assert read("[financial_year] : $", content, options + labels) == {2023: 5, 2024: 6}


def test_years_that_leave_no_doubt_are_read(read):
    for header in ("Year commencing 1 July,2022-23,2023-24", "Year ending 30 June,2023,2024"):
        assert read("[financial_year] : $", f"{header}\nv,5,6", ACROSS) == {2023: 5, 2024: 6}
        assert read.warnings == []


def test_a_title_about_starting_years_is_a_warning(read):
    read("[financial_year] : $", "Years commencing 1 July\n\nItem,2022,2023\nv,5,6")
    assert "2022 was read as 2021-22" in read.warnings[0]


@pytest.mark.parametrize(
    ("index", "heading", "count"),
    [
        ("year", "Financial year", 1),
        ("year", "Year commencing 1 July", 1),
        ("financial_year", "Calendar year", 1),
        ("year", "Financial summary", 0),
    ],
)
def test_another_kind_of_year_across_the_top(read, index, heading, count):
    for options in (ACROSS.replace("financial_year", index), ""):
        read(f"[{index}] : $", f"{heading},2022,2023\nv,5,6", options)
        assert sum("these are headed" in each for each in read.warnings) == count


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("WACC,6%\nCPI (%),2.5%", ["`cpi` was read from the row labelled `WACC`, but row 2 is `CPI (%)`"]),
        ("X factor,1%", ["`cpi` was read from the row labelled `X factor`, which names the input `X`"]),
        ("CPI,2.5%\nX factor,1%", []),
        ("Inflation,2.5%\nCPI (previous year),4%", []),
    ],
)
def test_a_cell_in_the_wrong_row(write, content, expected):
    write("r.rule", "input cpi : %\n## The X factor.\ninput X : %")
    write("d.csv", content)
    for option in ("cell", "values"):
        case = write("c.toml", f'rules = "r.rule"\nfiles.cpi = {{ path = "d.csv", {option} = "B1" }}')
        messages = [each.message for each in annexure.load_case(case).warnings]
        assert [each for each in messages if "was read from" in each] == expected


def test_single_values_that_are_inherited_are_listed(write):
    write("r.rule", "input N : year input cpi : % input fee : $ input X[year] : %")
    write("a.toml", 'rules = "r.rule"\ninputs = { N = 2026, cpi = "3%", fee = 12, X = { 2026 = "1%" } }')
    case = annexure.load_case(write("b.toml", 'extends = "a.toml"\ninputs.N = 2027'), changes={"fee": 13})
    assert case.notes[-1] == "Taken unchanged from the case that this one extends: cpi = 3%."
    assert annexure.load_case("a.toml").notes == ()


@pytest.mark.parametrize("options", ["", BOND_MAP])
def test_a_column_of_yes_and_no_that_nothing_reads(read, options):
    content = "issuer,rating,amount,Included?\nA,BBB,500,Yes\nB,BB,400,No\n"
    assert len(read(BONDS, content, options)) == 2
    assert read.warnings == ["nothing reads the Yes or No under `Included?`, so every row counts in `v`"]
    kept = read(BONDS, content, ", ".join(filter(None, [options, 'where = { "column D" = "yes" }'])))
    assert ([row["issuer"] for row in kept], read.warnings) == (["A"], [])


@pytest.mark.parametrize("options", ["", BOND_MAP])
@pytest.mark.parametrize("label", ["Portfolio", "Benchmark sample"])
def test_a_last_row_that_is_the_sum_of_the_others(read, label, options):
    read(BONDS, f"issuer,rating,amount\nA,BBB,500\nB,BB,300\n{label},,800\n", options)
    assert label in read.warnings[0]
    assert len(read(BONDS, "issuer,rating,amount\nA,BBB,500\nB,BB,300\nC,A,800\n", options)) == 3
    assert read.warnings == []


def test_all_other_is_no_total(read):
    assert len(read("[service: text] : $", "service,v\nRead,15\nTest,410\nAll other visits,62")) == 3
    assert read.warnings == []


@pytest.mark.parametrize(("name", "written"), [("m3", "m³"), ("m3", "m^3"), ("m2", "m²")])
def test_a_power_is_read_as_the_unit_named_for_it(read, name, written):
    assert read(f"[year] : £/{name} unit {name}", f"year,v (p/{written})\n2025,180.5") == {2025: F("1.805")}
    assert "m³" in refusal(read, "[year] : £/m2 unit m2", "year,v (p/m³)\n2025,180.5")


@pytest.mark.parametrize("written", ["180p/m³", "£1.80/m^3", "£1.80/m3"])
def test_a_figure_may_carry_such_a_unit(read, written):
    assert read("[year] : £/m3 unit m3", f"year,v\n2025,{written}") == {2025: F("1.8")}


def test_a_word_for_a_figure_points_to_missing(read):
    content = "service,v\nRead,15\nMove,POA"
    assert 'missing = ["POA"]' in refusal(read, "[service: text] : $", content)
    assert read("[service: text] : $", content, 'missing = ["POA"]') == {"Read": 15}


@pytest.mark.parametrize(
    ("heading", "count"), [("Total", 0), ("Total fee", 0), ("% change", 0), ("Incl. GST", 0), ("Revised", 1)]
)
def test_columns_beside_a_map_that_are_plainly_derived(read, heading, count):
    content = f"Item,Excl. GST,{heading}\na,10,11\nb,20,22"
    read("[item: text] : $", content, 'values = "B2:B3", keys = { item = "column A" }')
    assert len(read.warnings) == count


@pytest.mark.parametrize(
    ("row", "count"), [("Subtotal,30", 0), ("Subtotal,7", 1), ("Total fees,30", 0), ("Total disconnection,300", 1)]
)
def test_rows_below_a_map_that_are_plainly_totals(read, row, count):
    read("[item: text] : $", f"Item,v\na,10\nb,20\n{row}", 'values = "B2:B3", keys = { item = "column A" }')
    assert len(read.warnings) == count


def test_figures_between_two_maps_get_one_warning(write):
    write("r.rule", "input a[year] : $ input b[year] : $")
    write("d.csv", "Item,2025,2026\na,1,2\n,3,4\nb,5,6")
    entry = 'files.{} = {{ path = "d.csv", values = "{}", keys = {{ year = "row 1" }} }}\n'
    case = write("c.toml", 'rules = "r.rule"\n' + entry.format("a", "B2:C2") + entry.format("b", "B4:C4"))
    assert [each.place.cell for each in annexure.load_case(case).warnings] == ["B3"]


def test_the_blanks_of_a_sparse_grid_get_one_short_warning(write):
    write("r.rule", "input q[item: text] : $ require some: sum(q[k] for k in keys(q)) > 0")
    case = annexure.make_case("r.rule", {"q": {"a": 1, **dict.fromkeys("bcde", "n/a")}})
    [warning] = annexure.check(case).warnings
    assert warning.message.startswith('q["b"] and 3 more were listed with no value')
