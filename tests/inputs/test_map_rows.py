"""What stands inside a map's range besides figures: headings, second headers, totals and blanks."""

import pytest
from support import refusal

import annexure

ITEMS = "[item: text, year] : $"
BY_ITEM = 'keys = { item = "column A", year = "row 1" }'
BY_SECTION = 'keys = { g = "section", item = "column A", year = "row 1" }'
GROUPS = "[g: text, item: text, year] : $"
BLOCKS = "Item,2025\nOpex ($'000),\nLabour,10\nCapex ($m),\nMains,5"
COSTS = " : table(item: text, cost: $)"


@pytest.mark.parametrize("skip", ["", ', skip = ["Opex ($\'000)", "Capex ($m)"]'])
def test_a_scale_in_a_heading_that_is_no_key_is_refused(read, skip):
    assert 'units = "section"' in refusal(read, ITEMS, BLOCKS, f'values = "B2:B", {BY_ITEM}{skip}')


def test_and_its_remedy_works(read):
    found = read(ITEMS, BLOCKS, f'values = "B2:B", {BY_ITEM}, units = "section"')
    assert found == {("Labour", 2025): 10_000, ("Mains", 2025): 5_000_000}


@pytest.mark.parametrize(
    ("declaration", "content", "options"),
    [
        (ITEMS, "Item,2025,2026\na,1,2\nCapex,$m,$m\nb,3,4", f'{BY_ITEM}, skip = ["Capex"]'),
        (GROUPS, "Item,2025,2026\nOpex ($m),,\nNorth,,\na,1,2", BY_SECTION),
        (
            f'{ITEMS} basis "excluding GST"',
            "Item,2025,2026\nPrices including GST,,\na,1,2",
            f'{BY_ITEM}, skip = ["Prices including GST"]',
        ),
    ],
)
def test_skipped_and_outer_headings_still_speak(read, declaration, content, options):
    assert "this heading" in refusal(read, declaration, content, f'values = "B2:C", {options}')


def test_an_item_left_blank_does_not_head_the_next(read):
    content = "Item,2025\nSupply ($/day),\nUsage (c/GJ),200"
    assert read("[item: text, year] : $/GJ", content, f'values = "B2:B", {BY_ITEM}') == {("Usage (c/GJ)", 2025): 2}


def test_a_second_header_with_the_same_years_is_no_data(read):
    content = "Opex,2025,2026\nLabour,10,11\n,,\nCapex,2025,2026\nParts,5,6"
    assert sum(read(ITEMS, content, f'values = "B2:C", {BY_ITEM}').values()) == 32


@pytest.mark.parametrize("second", ["Item,2026,2027", "Capex,2026,2027"])
@pytest.mark.parametrize("skip", ["", ', skip = ["Item", "Capex"]'])
def test_one_with_other_years_is_refused_even_if_skipped(read, second, skip):
    content = f"Item,2025,2026\nLabour,10,11\n{second}\nParts,5,6"
    assert "second table" in refusal(read, ITEMS, content, f'values = "B2:C", {BY_ITEM}{skip}')


def test_a_row_of_units_in_the_range_is_named(read):
    content = "Item,2025\n,$'000\na,1"
    assert 'units = "row 2"' in refusal(read, ITEMS, content, f'values = "B2:B", {BY_ITEM}')
    assert read(ITEMS, content, f'values = "B2:B", {BY_ITEM}, units = "row 2"') == {("a", 2025): 1000}


def test_units_reach_each_field_of_a_table_that_they_fit(read):
    options = 'values = "D2:D", keys = { item = "column A", other = "column C" }, units = "column B"'
    [row] = read(" : table(item: text, other: $, cost: $)", "P,Unit,Other,Cost\na,$m,9,1", options)
    assert (row["other"], row["cost"]) == (9_000_000, 1_000_000) and "was taken for the unit of" in read.warnings[0]
    [row] = read(" : table(item: text, other: GJ, cost: $)", "P,Unit,Other,Cost\na,TJ,9,1", options)
    assert (row["other"], row["cost"], read.warnings) == (9000, 1, [])


def test_a_tables_row_with_no_figure_is_kept_as_missing(read):
    rows = read(COSTS, "Item,Cost\nA,1\nB,\nD,3", 'values = "B2:B", keys = { item = "column A" }')
    assert [row["item"] for row in rows] == ["A", "B", "D"] and "cost" not in rows[1]


@pytest.mark.parametrize(
    ("declaration", "content", "options", "warning"),
    [
        (
            "[g: text, part: integer] : $",
            "Charge,Cost\nHome,\nFixed,300\nUsage,400\n,700",
            'values = "B2:B", keys = { g = "section", part = "position" }',
            "no label and may be a total",
        ),
        (
            "[g: text, part: integer] : $",
            "Charge,Cost\nHome,\nFixed,600\nBlock 1,\nBlock 2,600",
            'values = "B2:B", keys = { g = "section", part = "position" }',
            "named like an item",
        ),
        (
            "[g: text, band: text] : $",
            "G,Band,Cost\nHome,Peak,1\n,Off,2\nShop,,3",
            'values = "C2:C", keys = { g = "column A", band = "column B" }',
            "from the group above",
        ),
        (
            "[g: text, part: integer] : $",
            "Charge,Cost\nHome,\nFixed,300\n,\nShop,\nFixed,4000",
            'values = "B2:B3", keys = { g = "section", part = "position" }',
            "just below",
        ),
        (ITEMS, "T,2025\nHome,60\n,\nShop,45", f'values = "B2", {BY_ITEM}', "just below"),
        (ITEMS, "T,2025,,2026\nHome,60,,61", f'values = "B2", {BY_ITEM}', "just to the right"),
        (
            " : table(item: text, year: year, cost: $)",
            "T,2025,2026\nHome,60,",
            f'values = "B2:C", {BY_ITEM}',
            "has no row for it",
        ),
    ],
)
def test_what_may_be_misread_is_warned_of(read, declaration, content, options, warning):
    read(declaration, content, options)
    assert [each for each in read.warnings if warning in each]


def test_a_unit_is_not_carried_into_the_next_section(read):
    content = "Item,Unit,2025\nCapex,,\nMains,$m,10\nFees,,\nMeter read,,5"
    assert "there is no unit here" in refusal(
        read, GROUPS, content, f'values = "C2:C", {BY_SECTION}, units = "column B"'
    )


@pytest.mark.parametrize("mark", ["-999", "-999.00", "−999.0"])
def test_a_missing_mark_goes_by_its_value(read, mark):
    assert read(ITEMS, f"I,2025\na,{mark}\nb,1", f'values = "B2:B", {BY_ITEM}, missing = [-999]') == {("b", 2025): 1}


def test_a_table_answers_to_its_own_title(read):
    content = "Table 1 ($m),\nItem,2025\nLabour,10\n,\nTable 2 ($),\nItem,2025\nParts,5"
    options = 'values = "B7", keys = { item = "column A", year = "row 6" }'
    for units in ("", ', units = "cell A5"'):
        assert read(ITEMS, content, options + units) == {("Parts", 2025): 5}
    assert "disagrees" in refusal(read, ITEMS, content, options + ', units = "cell A1"')


def test_tables_side_by_side_each_have_their_own_corner(read):
    content = "GJ,2025,,TJ,2025\na,1,,a,2"
    options = 'values = "E2", keys = { item = "column D", year = "row 1" }'
    assert 'units = "cell D1"' in refusal(read, "[item: text, year] : GJ", content, options)


def test_skip_may_name_a_heading_that_is_no_key(read):
    content = "Item,2025,,2026,\n,Excl GST,Incl GST,Excl GST,Incl GST\nLabour,10,11,20,22"
    found = read(f'{ITEMS} basis "excluding GST"', content, f'values = "B3:E3", {BY_ITEM}, skip = ["Incl GST"]')
    assert (found, read.warnings) == ({("Labour", 2025): 10, ("Labour", 2026): 20}, [])


@pytest.mark.parametrize(
    ("own", "beneath", "warnings"),
    [
        ("v", "Capex", 0),
        ("Operating costs", "Depreciation", 0),
        ("v (nominal)", "v (real 2023)", 0),
        ("v", "Revised", 1),
        ("v", "v last year", 1),
        ("v", "", 1),
        ("Network v", "Corporate v", 1),
        ("Costs, 2024 forecast", "Costs, 2025 forecast", 1),
    ],
)
def test_only_a_row_that_is_plainly_another_item_goes_unmentioned(read, own, beneath, warnings):
    read("[year] : $", f'Item,2025,2026\n"{own}",4,5\n"{beneath}",7,9', 'values = "B2:C2", keys = { year = "row 1" }')
    assert ["just below" in warning for warning in read.warnings] == [True] * warnings


def test_a_row_that_may_be_only_a_part_has_its_own_label_quoted(read):
    read("[year] : $", "Item,2025,2026\nNetwork v,4,5\nOverheads,7,9", 'values = "B2:C2", keys = { year = "row 1" }')
    assert '"Network v" (A2)' in annexure.load_case("c.toml").notes[0]


@pytest.mark.parametrize(
    ("header", "values", "is_warned"),
    [
        ("Capex ($),Opex ($)", "B2:B3", False),
        ("2024-25 ($ each),2025-26 ($ each)", "C2:C3", False),
        ("2024-25 ($ each),2025-26 ($ each)", "B2:B3", True),
        ("Current,Proposed", "B2:B3", True),
        ("Cost,", "B2:B3", True),
    ],
)
def test_a_column_about_something_else_is_named_in_the_note(read, header, values, is_warned):
    read("[item: text] : $", f"Item,{header}\na,4,5\nb,7,9", f'values = "{values}", keys = {{ item = "column A" }}')
    assert ["no map reads" in warning for warning in read.warnings] == [True] * is_warned
    assert is_warned or "the figures under" in annexure.load_case("c.toml").notes[0]


def test_a_row_beside_one_whose_key_is_in_at_may_lack_its_map(read):
    options = 'values = "B2:C2", keys = { year = "row 1" }, at = ["Gas"]'
    read(ITEMS, "Fuel,2025,2026\nGas,4,5\nOil,7,9", options)
    assert read.warnings == ["no map reads the 2 figures just below B2:C2"]


def test_a_list_may_go_on_under_its_first_heading(read):
    read(ITEMS, "T,2025\nHome,60\n,\nLate additions,\nShop,45", f'values = "B2", {BY_ITEM}')
    assert read.warnings == ["no map reads the 1 figure just below B2"]


def test_an_unlabelled_subtotal_is_not_taken_for_a_second_value(read):
    said = refusal(read, ITEMS, "T,2025\nHome,60\nShop,45\n,105", f'values = "B2:B", {BY_ITEM}')
    assert "no label of its own" in said
    assert "row 4" in said


def test_an_index_called_quarter_divides_the_year(read):
    options = 'values = "D2:D", keys = { year = "column A", quarter = "column B" }'
    read("[year, quarter: integer] : $", "Year,Quarter,Months,v\n2025,1,April - June,40", options)
    assert read.warnings == []


ONE_ROW = 'values = "B2:C2", keys = { year = "row 1" }'


@pytest.mark.parametrize(
    ("declared", "options"), [("[year] : $", ONE_ROW), ("[year] : $", ""), (" : $", 'cell = "B2"')]
)
def test_other_rows_of_the_table_are_named_until_they_are_skipped(read, declared, options):
    content = "Item,2025,2026\nv,4,5\nRegulated share,0.8,0.8\nAs lodged in March,3,4"
    read(declared, content, options)
    assert 'the figures beside "Regulated share" (A3) and "As lodged in March" (A4)' in notes()
    read(declared, content, ", ".join(filter(None, [options, 'skip = ["Regulated share", "cell A4"]'])))
    assert ("the figures beside" not in notes(), read.warnings) == (True, [])


def notes():
    return " ".join(annexure.load_case("c.toml").notes)


@pytest.mark.parametrize(
    ("label", "figure", "count"), [("Multiplier", 1000, 1), ("Multiplier", 1.05, 0), ("Fee", 1000, 0)]
)
def test_a_row_of_scales_is_not_passed_over(read, label, figure, count):
    read("[year] : $", f"Item,2025,2026\nv,4,5\n{label},{figure},{figure}", ONE_ROW)
    assert ["no scale was taken" in warning for warning in read.warnings] == [True] * count


@pytest.mark.parametrize(
    ("between", "count"), [(",", 1), (",\nPage 1 of 2\n,\nFees", 1), (",\nFees (continued)", 1), (",\nCapex", 0)]
)
def test_a_list_may_go_on_after_a_page_break(read, between, count):
    options = 'values = "B3", keys = { item = "column A", year = "row 2" }'
    read(ITEMS, f"Fees\nT,2025\nHome,60\n{between}\nT,2025\nShop,45", options)
    assert read.warnings == ["no map reads the 1 figure just below B3"] * count
