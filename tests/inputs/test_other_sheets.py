"""What the rest of a workbook says of the figures that were read from one sheet."""

import pytest
from workbooks import xlsx

import annexure

YEARS = [["Year", "v ($)"], [2025, 41], [2026, 43]]
NOMINAL, UNTAXED = '[year] : $ basis "nominal"', '[year] : $ basis "excluding GST"'
ACROSS = 'values = "C2:D2", keys = { year = "row 1" }'


@pytest.fixture
def told(read):
    """The warnings, and the notes of what was not read."""

    def told(declared, sheets, options=""):
        read(declared, xlsx(sheets), ", ".join(filter(None, (f'sheet = "{next(iter(sheets))}"', options))), "d.xlsx")
        notes = annexure.load_case("c.toml").notes
        return read.warnings, " ".join(note for note in notes if note.startswith("Not read"))

    return told


@pytest.mark.parametrize(
    ("declared", "cover", "said"),
    [
        (UNTAXED, [["All prices in this workbook include GST."]], "include GST"),
        (UNTAXED, [["Version", 3], ["Includes GST?", "Yes"]], "Includes GST? Yes"),
        (NOMINAL, [["Dollar basis", "Real June 2024"]], "Real June 2024"),
        ('[year] : $ basis "real June 2020"', [["Real June 2024 dollars"]], "June 2024"),
    ],
)
def test_another_basis_on_the_cover_is_a_warning_until_the_case_gives_one(told, declared, cover, said):
    sheets = {"Data": YEARS, "Cover": cover}
    [warning], _ = told(declared, sheets)
    assert said in warning
    assert told(declared, sheets, "unit = " + declared.partition("basis ")[2])[0] == []


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": YEARS, "Cover": [["All figures are nominal and include GST"]]},
        {"Data": [["Year", "v ($ nominal)"], *YEARS[1:]], "Cover": [["Real June 2024"]]},
        {"Data": YEARS, "Assets": [["Asset base ($ real June 2024)"], ["Pipes", 7]]},
    ],
)
def test_a_basis_that_agrees_or_is_about_other_figures_is_let_by(told, sheets):
    assert told(NOMINAL, sheets)[0] == []


@pytest.mark.parametrize("row", [["v", 3], ["v", "2, 3"], ["v (see note 3)", None], ["v [3]", None]])
@pytest.mark.parametrize(
    "note",
    [
        [["Note 3", "Nine months only."]],
        [["3. Costs"], ["Nine months only."]],
        [[3, "Nine months only."]],
        [["[3] Nine months only."]],
    ],
)
def test_a_cited_note_is_quoted_and_weighed(told, row, note):
    notes = [["Note 1", "Leases."], *note, ["Note 4", "Land."]]
    sheets = {"Data": [["Item", "Note", 2025, 2026], [*row, 41, 33]], "Notes": notes}
    [warning], quoted = told("[year] : $", sheets, ACROSS)
    assert "whole year" in warning
    assert quoted.count("Nine months only.") == 1
    cited = quoted.partition("cited in")[0]
    assert "Nine months only." in cited
    assert "Leases" not in cited
    assert "Land" not in cited
    assert told("[year] : $", sheets, ACROSS + ', skip = ["cells A2:B2"]')[0] == []


@pytest.mark.parametrize("title", [[], [["Victoria"], []]])
def test_a_sheet_with_the_same_layout_is_named(told, title):
    sheets = {"Albury": YEARS, "Vic": [*title, ["Year", "Costs ($)"], [2025, 2], [2026, 3]]}
    assert 'sheet "Vic", with other figures in the same layout as "Albury"' in told("[year] : $", sheets)[1]
    assert told("[year] : $", sheets, 'skip = ["Vic", "Albury"]') == ([], "")


@pytest.mark.parametrize(
    "sheets",
    [
        {"Data": YEARS, "Copy": YEARS},
        {"Data": YEARS, "Assets": [["Asset", "Life"], ["Pipes", 60], ["Meters", 15]]},
        {"v": YEARS, "Capex": [["Year", "Capex"], [2025, 2], [2026, 3]]},
    ],
)
def test_a_sheet_that_is_no_rival_is_not_named(told, sheets):
    assert told("[year] : $", sheets, f'skip = ["{next(iter(sheets))}"]') == ([], "")


@pytest.mark.parametrize("row", [["GST", "Inclusive"], ["Tax treatment", "Inclusive of GST"]])
def test_a_basis_among_other_assumptions_is_a_warning(told, row):
    [warning], _ = told(UNTAXED, {"Data": YEARS, "Assumptions": [["CPI", 0.024], row, ["Days", 365]]})
    assert "Inclusive" in warning


@pytest.mark.parametrize(
    ("words", "count"),
    [("Stated per month.", 1), ("These are monthly figures.", 1), ("Includes monthly meter reading.", 0)],
)
def test_a_cited_note_may_give_another_period(told, words, count):
    data = [["Item", 2025, 2026], ["v [2]", 4, 5]]
    warnings, _ = told("[year] : $", {"Data": data, "Notes": [["Note 2", words]]})
    assert ["with no month in it" in warning for warning in warnings] == [True] * count
