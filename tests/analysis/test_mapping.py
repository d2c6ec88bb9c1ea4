"""`annexure map`. Each proposal is written, then loaded as any case is, and its values held against the sheet's."""

import datetime
import json
import time
import tomllib
from fractions import Fraction as F

import pytest
from support import ROOT, edited
from workbooks import Percent, xlsx

import annexure
from annexure.values.calendar import Month

ATCO, CASES, NETWORK = "atco-2015/tariff-variation", ROOT / "rules/atco-2015/cases", ROOT / "tests/inputs/submissions"
_ = None
SALES = """
unit kWh
unit MWh = 1000 kWh
unit GWh = 1000 MWh
set Class = {"Residential", "Business"}
## The price of energy.
input price[year, Class] : $/kWh
## Energy sold.
input volume[year, Class] : kWh
"""
KEYS = [(2024, "Residential"), (2025, "Residential"), (2024, "Business"), (2025, "Business")]
PRICES = dict(zip(KEYS, map(F, ("0.251", "0.262", "0.201", "0.212")), strict=True))
VOLUMES = dict(zip(KEYS, (1_000_000, 1_100_000, 3_000_000, 3_100_000), strict=True))


class Mapped:
    def __init__(self, run, folder):
        self.status, self.json = run.status, run.json
        self.entries = {each["name"]: each["entries"] for each in self.json["maps"]}
        self.checks = {each["name"]: " ".join(each["checks"]) for each in self.json["maps"]}
        self.unplaced = {each["name"]: each["message"] for each in self.json["unplaced"] if each["name"]}
        self.unused = " ".join(each["message"] for each in self.json["unplaced"] if not each["name"])
        self.case = annexure.load_case(folder / "case.toml") if self.json["written"] else None

    def __getitem__(self, name):
        return self.case.inputs[name].values


@pytest.fixture
def mapped(cli, write, folder):
    """A file is a path, the text of a CSV file, or a workbook's sheets."""

    def saved(number, file):
        if isinstance(file, dict):
            return write(f"file{number}.xlsx", xlsx(file))
        return write(f"file{number}.csv", file) if isinstance(file, str) else file

    def mapped(rules, *files):
        named = write("r.rule", rules) if "input " in rules else rules
        paths = [saved(number, file) for number, file in enumerate(files)]
        return Mapped(cli("map", named, *paths, "--output", "case.toml", "--json"), folder)

    return mapped


def test_a_submission_is_mapped_but_for_its_year(mapped, write, folder):
    found = mapped(ATCO, CASES / "2016-submission.xlsx", CASES / "cpi-extract.csv")
    by_hand = annexure.load_case(CASES / "2016-submission.toml")
    for name in ("P", "Q", "P1", "X", "CPI"):
        assert found[name] == by_hand.inputs[name].values
    assert (found.status, list(found.unplaced), found.unused, found.json["warnings"]) == (0, ["N"], "", [])
    claims = {claim.expression: claim.cell.place.cell for claim in found.case.claims}
    assert claims == {"allowed_change": "B4", "b3_bill[2015]": "B5", "b3_bill[2016]": "B6"}
    # The rulebook names every component as the sheet does, so none has to be counted.
    assert "position" not in found.checks["P"]
    write("case.toml", edited((folder / "case.toml").read_text("utf-8"), "# N = 2016", "N = 2016"))
    result = annexure.check(annexure.load_case("case.toml"))
    [breach] = [each for each in result.requirements if each.status == "fail"]
    assert breach.headroom.value == F("236.82") * F("0.9") * F("108.0") / F("106.4") - F("216.41")


def test_the_terminal_shows_values_beside_their_cells_and_the_case(cli, folder):
    run = cli("map", ATCO, CASES / "2016-submission.xlsx")
    words = " ".join(run.out.split())
    assert 'P[2016, "A1", 1] $42002.92/year D6' in words
    assert "36 values" in words and "CPI: Nothing was found" in words
    assert set(tomllib.loads(run.out.partition("The proposed case\n")[2])["files"]) == {"P", "Q", "P1", "X"}
    assert (run.status, list(folder.iterdir())) == (0, [])


def test_a_networks_two_workbooks(mapped):
    found = mapped(str(NETWORK / "network.rule"), NETWORK / "network-prices.xlsx", NETWORK / "network-quantities.xlsx")
    revenues = annexure.evaluate(found.case, "revenue[2025]", "revenue[2026]", "revenue[2027]")
    assert [each.figure.value for each in revenues.values] == [
        F("715069265.006785"),
        F("754721246.199245"),
        F("796571196.50538"),
    ]
    assert [len(entries) for entries in found.entries.values()] == [1, 1]


LAYOUTS = {
    "columns interleaved under years": {
        "Sheet1": [
            [_, 2024, _, 2025],
            ["Customer class", "Price (c/kWh)", "Sales (MWh)", "Price (c/kWh)", "Sales (MWh)"],
            ["Residential customers", 25.1, 1000, 26.2, 1100],
            ["Business customers", 20.1, 3000, 21.2, 3100],
            ["Total", _, 4000, _, 4200],
        ]
    },
    "tables one under another": {
        "Sheet1": [
            ["Table 1: Prices (c/kWh)"],
            ["Class", 2024, 2025],
            ["Residential", 25.1, 26.2],
            ["Business", 20.1, 21.2],
            [],
            ["Table 2: Volumes (MWh)"],
            ["Class", 2024, 2025],
            ["Residential", 1000, 1100],
            ["Business", 3000, 3100],
        ]
    },
    "tables side by side": {
        "Sheet1": [
            ["Prices", _, _, _, "Volumes"],
            ["c/kWh", "Residential", "Business", _, "MWh", "Residential", "Business"],
            [2024, 25.1, 20.1, _, 2024, 1000, 3000],
            [2025, 26.2, 21.2, _, 2025, 1100, 3100],
        ]
    },
    "a sheet for each class": {
        "Residential": [["Item", "Unit", 2024, 2025], ["Price", "c/kWh", 25.1, 26.2], ["Consumption", "GWh", 1, 1.1]],
        "Business": [["Item", "Unit", 2024, 2025], ["Price", "c/kWh", 20.1, 21.2], ["Consumption", "GWh", 3, 3.1]],
    },
    "a section for each year": {
        "Sheet1": [
            ["Class", "Price c/kWh", "Volume MWh"],
            [2024],
            ["Residential", 25.1, 1000],
            ["Business", 20.1, 3000],
            [2025],
            ["Residential", 26.2, 1100],
            ["Business", 21.2, 3100],
        ]
    },
    "a section for each class": {
        "Sheet1": [
            [_, "Unit", "2024 actual", "2025 forecast"],
            ["Residential"],
            ["Price", "c/kWh", 25.1, 26.2],
            ["Volume", "MWh", 1000, 1100],
            [],
            ["Business"],
            ["Price", "c/kWh", 20.1, 21.2],
            ["Volume", "MWh", 3000, 3100],
        ]
    },
    "a section for each input": {
        "Sheet1": [
            [_, 2024, 2025],
            ["Prices (c/kWh)"],
            ["Residential", 25.1, 26.2],
            ["Business", 20.1, 21.2],
            ["Volumes (MWh)"],
            ["Residential", 1000, 1100],
            ["Business", 3000, 3100],
        ]
    },
    "groups of years over a column of units": {
        "Sheet1": [
            ["Class", "Unit", "Prices", _, "Volumes (MWh)", "Volumes (MWh)"],
            [_, _, 2024, 2025, 2024, 2025],
            ["Residential", "c/kWh", 25.1, 26.2, 1000, 1100],
            ["Business", "c/kWh", 20.1, 21.2, 3000, 3100],
        ]
    },
    "years that carry their unit": {
        "Prices": [
            ["Class", "2024 (c/kWh)", "2025 (c/kWh)", "Increase on 2024 (c/kWh)"],
            ["Residential", 25.1, 26.2, 1.1],
            ["Business", 20.1, 21.2, 1.1],
        ],
        "Volumes": [["Class", "2024 (MWh)", "2025 (MWh)"], ["Residential", 1000, 1100], ["Business", 3000, 3100]],
    },
    "a long list": {
        "Sheet1": [
            ["Year", "Class", "Measure", "Unit", "Value"],
            *([*key, "Price", "c/kWh", float(PRICES[key] * 100)] for key in KEYS),
            *([*key, "Volume", "MWh", VOLUMES[key] // 1000] for key in KEYS),
        ]
    },
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_same_figures_however_they_are_laid_out(mapped, layout):
    found = mapped(SALES, LAYOUTS[layout])
    assert (found["price"], found["volume"], found.unplaced) == (PRICES, VOLUMES, {})


def test_a_tidy_file_needs_no_map(mapped):
    found = mapped(SALES, "year,Class,price ($/kWh),volume (kWh)\n2024,Residential,0.25,100\n2024,Business,0.2,300\n")
    assert found.entries == {"price": [{"path": "file0.csv"}], "volume": [{"path": "file0.csv"}]}


def test_a_model_with_its_scale_in_a_title_and_a_list_of_assumptions(mapped):
    rules = """
input opex[financial_year] : $m
input capex[financial_year] : $m
input tax[financial_year] : $m
input WACC : %
input start_date : date
let total_cost[y] = opex[y] + capex[y]
"""
    model = [
        ["All figures in $000"],
        [],
        [_, "2024-25", "2025-26", "Total"],
        ["Operating expenditure", 1200, 1300, 2500],
        ["Capital expenditure", 2010, 2050, 4060],
        ["Total cost", 3210, 3350, 6560],
    ]
    listed = [
        ["Weighted average cost of capital", Percent(0.055)],
        ["Gearing", Percent(0.6)],
        ["Start date", datetime.date(2024, 7, 1)],
    ]
    found = mapped(rules, {"Model": model, "Assumptions": listed})
    assert (found["opex"], found["capex"]) == (
        {(2025,): 1_200_000, (2026,): 1_300_000},
        {(2025,): 2_010_000, (2026,): 2_050_000},
    )
    assert (found["WACC"][()], found["start_date"][()]) == (F("0.055"), datetime.date(2024, 7, 1))
    assert (list(found.unplaced), annexure.audit("case.toml").count("pass")) == (["tax"], 2)
    assert "cell A1" in found.checks["opex"] and "Gearing" in found.unused


def test_a_word_in_a_keys_label_does_not_say_what_the_figures_are(mapped):
    rules = """
unit kL
set Size = {"20mm", "40mm"}
## The yearly charge by meter size.
input service_charge[financial_year, Size] : $
input usage_price[financial_year, tier: integer] : $/kL
input meters[financial_year, Size] : number
"""
    charges = [
        ["Description", "Unit", "2025-26", "Change"],
        ["Service charges"],
        ["20mm meter", "$", 205.1, "2.3%"],
        ["40 mm meter", "$", 805.1, "0.5%"],
        ["Usage charges"],
        ["Tier 1 (0-200 kL)", "$/kL", 2.2, "4%"],
        ["Tier 2 (over 200 kL)", "$/kL", 3.2, "3%"],
    ]
    demand = [["Meter numbers"], ["Meter size", "FY26"], ["20mm", 15200], ["40mm", 320], ["Total", 15520]]
    found = mapped(rules, {"Charges": charges, "Demand": demand})
    assert found["service_charge"] == {(2026, "20mm"): F("205.1"), (2026, "40mm"): F("805.1")}
    assert found["usage_price"] == {(2026, 1): F("2.2"), (2026, 2): F("3.2")}
    assert found["meters"] == {(2026, "20mm"): 15200, (2026, "40mm"): 320}


POSITIONS = 'set Class = {"A1", "B1"}\n## The tariffs.\ninput P[Class, component: integer] : $'


def test_sections_within_sections(mapped):
    text = "Item,Tariff ($)\nTariff A1,\nFixed,1.5\nDemand charge,\nFirst,2.5\nRest,3.5\nTariff B1,\nFixed,4.5\n"
    found = mapped(POSITIONS, text)
    assert found["P"] == {("A1", 1): F("1.5"), ("A1", 2): F("2.5"), ("A1", 3): F("3.5"), ("B1", 1): F("4.5")}
    assert "Demand charge" in found.checks["P"]


@pytest.mark.parametrize("lead", ["", "Tariff "])
def test_a_section_that_is_no_key_does_not_join_the_one_above(mapped, lead):
    found = mapped(POSITIONS, f"Item,Tariff ($)\n{lead}A1,\nFixed,1.5\n{lead}A9,\nFixed,2.5\n{lead}B1,\nFixed,4.5\n")
    assert (found["P"], "B5" in found.unused) == ({("A1", 1): F("1.5"), ("B1", 1): F("4.5")}, True)


def test_a_titles_year_is_not_given_to_the_current_tariffs(mapped):
    rules = edited(POSITIONS, "P[", "P[year, ")
    text = (
        "Tariffs for 2026\n\nClass,Item,Current ($),Proposed ($)\nA1,Fixed,1.5,1.6\n,Usage,2.5,2.6\nB1,Fixed,5.5,5.6\n"
    )
    found = mapped(rules, text)
    assert found["P"] == {(2026, "A1", 1): F("1.6"), (2026, "A1", 2): F("2.6"), (2026, "B1", 1): F("5.6")}
    assert "Current" in found.unused


def test_a_month_in_two_columns_of_a_long_file(mapped):
    rows = [
        f"{id},2020,M{month:02},{base + month}.5"
        for id, base in (("AB100", 100), ("CD200", 200))
        for month in (1, 2, 13)
    ]
    found = mapped("## Series CD200.\ninput CPI[month] : number", "\n".join(["series,year,period,value", *rows]))
    assert found["CPI"] == {(Month(2020, 1),): F("201.5"), (Month(2020, 2),): F("202.5")}


def test_a_tables_columns_are_matched_by_their_words(mapped):
    found = mapped("input bonds : table(issuer: text, yield: %)", "Issuer name,Average yield\nAmcor,4.21%\nAPT,3%\n")
    assert found.entries["bonds"][0]["columns"] == {"issuer": "Issuer name", "yield": "Average yield"}


@pytest.mark.parametrize(
    ("rules", "text", "said"),
    [
        ("input price[tariff: text] : $", "Tariff,Current price,Proposed price\nT1,10,11\nT2,20,22", "equally"),
        ("## Sales.\ninput b[year] : $\n## Sales.\ninput c[year] : $", "Year,Sales\n2024,1.5\n2025,2.5", "as well"),
        ("## Operating expenditure.\ninput opex[year] : $", ",2024,2025\nCapital expenditure,1.5,2.5", "do not show"),
        ("input peak_price[year] : $", ",2024,2025\nOff-peak price,1.5,2.5", "do not show"),
        ("input price[year] : $", ",2024,2025\nPrice (£),1.5,2.5", "cannot be read"),
        ("input rate[year] : %", "Year,Rate\n2024,1.5\n2025,2.5", "has no unit"),
        ("input price[year] : $", ",2023-24,2024-25\nPrice,1.5,2.5", "Nothing was found"),
        ("input price[year] : $", "Item,Price ($ June 2014)\nPrice,1.5", "Nothing was found"),
        ("input price[year] : $", "Year,Price\n2023,1.5\n2024\n2025,tbc\n2026,2.5", "`tbc` is not a number"),
        ("input price[year] : $", "", "Nothing was found"),
        ("input price[year, item: text] : $", "Item,Current,Proposed\nA,1.5,2.5\nB,3.5,4.5", "labels.year"),
    ],
)
def test_what_is_not_sure_is_not_placed(mapped, folder, rules, text, said):
    found = mapped(rules, text)
    assert (found.status, found.entries, (folder / "case.toml").exists()) == (2, {}, False)
    assert found.unplaced and all(said in reason for reason in found.unplaced.values())
    assert "files" not in tomllib.loads(found.json["case"])


def test_a_choice_works_once_it_is_uncommented(mapped, write):
    found = mapped("input price[tariff: text] : $", "Tariff,Current price,Proposed price\nT1,10,11\nT2,20,22")
    opening, _, choice = found.json["case"].rpartition("# [files.price]")
    write("case.toml", opening + "[files.price]" + choice.partition("\n\n")[0].replace("\n# ", "\n"))
    assert annexure.load_case("case.toml").inputs["price"].values == {("T1",): 11, ("T2",): 22}


def test_a_sheets_text_stays_text(cli, write):
    label = 'Residential "x" \\ \x1b[31m\u202e\n[inputs]\nN = 1'
    text = '"Price (c/kWh)",2024,2025\n"' + label.replace('"', '""') + '",25.1,26.2\nBusiness,20.1,21.2\n'
    words = ["map", write("r.rule", SALES), write("it's #1.csv", text)]
    assert not {"\x1b", "\u202e"} & set(cli(*words).out)
    assert cli(*words, "--output", "case.toml").status == 0
    assert annexure.load_case("case.toml").inputs["price"].values == PRICES


def test_the_case_is_written_once_with_paths_from_its_folder(cli, write, folder):
    words = ["map", write("r.rule", SALES), write("sent/a.xlsx", xlsx(LAYOUTS["a long list"])), "--output"]
    write("cases/other.toml", "mine")
    run = cli(*words, "cases/new.toml")
    assert (run.status, "rules =" in run.out) == (0, False)
    written = tomllib.loads((folder / "cases/new.toml").read_text("utf-8"))
    assert (written["rules"], written["files"]["price"]["path"]) == ("../r.rule", "../sent/a.xlsx")
    for target, said in [
        ("cases/other.toml", "already there"),
        ("sent/a.xlsx", ".toml"),
        ("no/c.toml", "cannot write"),
    ]:
        run = cli(*words, target)
        assert (run.status, said in run.err, run.out) == (2, True, "")
    assert (folder / "cases/other.toml").read_text() == "mine"


def test_bad_input(cli, write):
    assert "there is no file called absent.xlsx" in cli("map", ATCO, "absent.xlsx").err
    run = cli("map", ATCO, write("a.xlsx", b"PK\x03\x04 broken"), "--json")
    assert (run.status, "damaged" in run.json["errors"][0]["message"]) == (2, True)


def test_the_json_has_the_fields_of_its_schema(mapped):
    schema = json.loads((ROOT / "schemas/output/map.schema.json").read_text("utf-8"))
    found = mapped(SALES, LAYOUTS["a sheet for each class"]).json
    assert set(found) == set(schema["required"]) == {"format", "warnings", "maps", "unplaced", "case", "written"}
    first = {"reference": 'price[2024, "Residential"]', "display": "$0.251/kWh", "sheet": "Residential", "cell": "C2"}
    assert found["maps"][0]["first"][0] == first


def test_a_fault_far_down_a_long_file_is_found(mapped):
    rows = [f"T{number},{'oops' if number == 900 else 1.5}" for number in range(1000)]
    found = mapped("input price[tariff: text] : $", "\n".join(["Tariff,Price", *rows]))
    assert "`oops` is not a number" in found.unplaced["price"]


@pytest.mark.long
def test_fifty_thousand_rows(cli, write):
    days = (datetime.date(1950, 1, 1) + datetime.timedelta(number) for number in range(25_000))
    rows = [f"{day},{series},1.5" for day in days for series in ("AB100", "CD200")]
    rules = write("r.rule", "## Series CD200.\ninput level[date] : number\ninput other : number")
    start = time.process_time()
    run = cli("map", rules, write("long.csv", "\n".join(["date,series,value", *rows])), "--json")
    assert (run.json["maps"][0]["count"], time.process_time() - start < 30) == (25_000, True)


def test_a_sheet_of_very_many_blocks_is_passed_over_by_name(mapped):
    text = "".join(f"Tariff {number}\nItem,Price\nFixed,1.5\nUsage,2.5\n\n" for number in range(400))
    found = mapped("input price[tariff: text, item: text] : $", text)
    assert (found.status, "400 separate blocks" in found.unused) == (2, True)


def test_the_abs_workbook_by_id_by_words_or_not_at_all(mapped, published):
    rules = """
## ABS series A2325846C.
input by_id[quarter] : number
## All groups CPI for Perth.
input by_words[quarter] : number
## All groups CPI.
input unsure[quarter] : number
"""
    found = mapped(rules, published / "640101_jun2019.xls")
    assert found["by_id"][Month(2015, 9),] == F("108.0")
    assert (found.entries["by_words"][0]["series"], list(found.unplaced)) == ("A2325826V", ["unsure"])
    assert '# series = "A2325806K"' in found.json["case"]


def test_the_eras_tariffs(mapped, published):
    found = mapped(ATCO, published / "era-atco-tariffs-2026.csv")
    assert (len(found["P"]), found["P"][2026, "B3", 1], list(found.entries)) == (16, F("177.04"), ["P"])


def test_a_distributors_price_list(mapped, published):
    rules = """
use "common/units"
set Part = {"Unit 1", "Unit 2", "Green", "Fixed", "Capacity", "Reactive", "Exceeded"}
unit billed[p in Part] =
  if p = "Fixed" then day else if p in {"Capacity", "Exceeded"} then kVA*day else if p = "Reactive" then kVArh else kWh
## The LV and HV charges of Annex 1.
input price[tariff: text, Part] : £/billed
"""
    found = mapped(rules, published / "sepd-charges-2017.xlsx")
    assert [entry["values"] for entry in found.entries["price"]] == ["D14:J40"]
    assert found["price"]["Domestic Unrestricted", "Fixed"] == F("0.0304")


def test_a_regulators_model(mapped, published):
    rules = """
unit MWh
unit ROC
input obligation[period: text] : ROC/MWh
input buy_out[period: text] : £/ROC
input previous_buy_out[period: text] : £/ROC
## Forecast RPI for the calendar year before.
input rpi[period: text] : %
let price[p] = if has(previous_buy_out[p]) then previous_buy_out[p] * (1 + rpi[p]) else buy_out[p]
let ro_cost[period] = obligation[period] * price[period]
"""
    mapped(rules, published / "ofgem-annex-4-v1.12.xlsx")
    result = annexure.audit("case.toml")
    assert (result.errors, result.count("pass"), result.count("fail")) == ((), 17, 0)


@pytest.mark.parametrize(
    ("name", "rules", "key", "expected"),
    [
        ("bls-cpi-extract.tsv", "## CUUR0000SA0\ninput v[month] : number", Month(2010, 8), F("218.312")),
        ("abs-api-exports.csv", "## Item 1000.\ninput v[quarter] : $m", Month(2020, 6), 129_942 * 10**6),
        ("abs-5204-annual.xlsx", "## A3347982A\ninput v[financial_year] : $m", 2025, 20_941 * 10**6),
        ("statsnz-cpi.csv", "## The CPI, all groups.\ninput v[quarter] : number", Month(2024, 12), 1287),
    ],
)
def test_statistical_files(mapped, published, name, rules, key, expected):
    assert mapped(rules, published / name)["v"][key,] == expected


REVENUE = "## Allowed revenue.\ninput allowed : $m\n## Forecast revenue.\ninput forecast : $m"
FEES = "## The fee for each service.\ninput fee[year, service: text] : $"


def test_years_that_name_their_start_get_labels(mapped):
    rules = "input opex[financial_year] : $m"
    for sheet in (
        "Year commencing 1 July,2022,2023\nOpex ($m),5,6",
        "Year commencing 1 July,Opex ($m)\n2022,5\n2023,6",
    ):
        found = mapped(rules, sheet)
        assert found["opex"] == {(2023,): 5_000_000, (2024,): 6_000_000}
        assert "start of its financial year" in found.checks["opex"]
        found.case.path.unlink()


def test_an_unqualified_label_is_preferred_and_the_other_named(mapped):
    found = mapped(REVENUE, "Item,$m\nAllowed revenue before adjustments,870\nTotal allowable revenue,858")
    assert found["allowed"] == {(): 858_000_000}
    assert "That has 870 in B2, where 858 was read" in found.checks["allowed"]


def test_a_qualified_label_with_no_rival_names_its_neighbours(mapped):
    found = mapped(REVENUE, "Item,$m\nAllowed revenue (draft decision),870\nFinal decision,858")
    assert (
        'says "draft decision"' in found.checks["allowed"]
        and 'B3, "Final decision", has 858' in found.checks["allowed"]
    )


def test_a_qualifier_that_the_rulebook_has_too_is_no_doubt(mapped):
    rules = "## Revenue, excl. metering.\ninput revenue : $m"
    assert mapped(rules, "Item,$m\nRevenue excluding metering (excl. GST),830").checks["revenue"] == ""


def test_cpi_less_x_is_not_the_cpi(mapped):
    found = mapped("input cpi : %", "Parameter,Value\nInflation,3%\nCPI - X,2.5%")
    assert found["cpi"] == {(): F("0.03")} and "2.5% in B3" in found.checks["cpi"]


WORKED_ON = [
    "CPI + 2%",
    "CPI+2",
    "CPI - 0.5%",
    "1 + CPI",
    "CPI (+2%)",
    "2% + CPI",
    "1 - CPI",
    "-CPI",
    "CPI uplifted by 2%",
    "CPI * 2",
    "CPI / 2",
    "CPI/2",
    "CPI ÷ 4",
    "CPI x 1.1",
    "50% of CPI",
    "Half of CPI",
    "Twice CPI",
    "CPI^2",
    "CPI + margin",
    "CPI (monthly)",
    "CPI-X",
    "CPI (cumulative)",
    "CPI & X",
    "CPI less 50bp",
    "2 x CPI",
    "CPI factor",
    "CPI - 1",
    "CPI²",
    "CPI/(1+r)",
]
AS_NAMED = [
    "CPI",
    "CPI (%)",
    "CPI - All groups",
    "CPI (year t+1)",
    "CPI t-1",
    "CPI 2020-21",
    "CPI 2020/21",
    "CPI*",
    "CPI (1)",
    "CPI - 8 capital cities",
    "Annual CPI",
    "CPI at 30/06/2020",
]


@pytest.mark.parametrize("label", WORKED_ON)
@pytest.mark.parametrize("description", ["The CPI.", "The CPI, for the cap of CPI + 2% or CPI - X."])
def test_a_figure_that_was_worked_on_is_doubted(mapped, label, description):
    found = mapped(f"## {description}\ninput cpi : %", f"Parameter,Value\n{label},4.5%")
    assert "cpi" in found.unplaced or "says" in found.checks["cpi"]


@pytest.mark.parametrize("label", AS_NAMED)
def test_a_dash_a_year_or_a_footnote_is_no_arithmetic(mapped, label):
    rules = "## The CPI: all groups, 8 capital cities.\ninput cpi : %"
    assert "says" not in mapped(rules, f"Parameter,Value\n{label},4.5%").checks["cpi"]


@pytest.mark.parametrize(
    ("declared", "sheet"),
    [
        ("cpi[year] : %", "Year,1 + CPI\n2024,102.5%\n2025,103%"),
        ("cpi[year] : %", "Year,2% + CPI\n2024,4.5%\n2025,5%"),
        ("cpi[year] : %", "CPI + 2%\nYear,Rate\n2024,4.5%\n2025,5%"),
        ("revenue : $", "Item,Value\nRevenue + GST ($),110"),
        ("actual_capex[year] : $m", ",2024,2025\n$m,Actual,Forecast\nCapex,120,130"),
        ("price[year] : $", "Solar feed-in price\nYear,$\n2024,5\n2025,4"),
        ('gas[year, C] : number set C = {"A", "B"}', "Unaccounted for gas,2024,2025\nA,510,420\nB,500,400"),
        ("customers[year] : number", ",2024,2025\nNew customers,4100,4300"),
        ("cpi : %", "Item,Value\nCPI (6 months),1.6%"),
        ("nominal_wacc : %", "Parameter,Value\nReal WACC,3.4%\nNominal WACC pre-tax,7.4%"),
        ("cost_of_debt : %", "Parameter,Value\nCost of debt margin,1.9%"),
        ("allowed_revenue : $m", "Item,$m\nChange in allowed revenue,12"),
    ],
)
def test_a_header_or_a_title_may_say_that_it_is_another_figure(mapped, declared, sheet):
    assert "says" in "".join(mapped(f"input {declared}", sheet).checks.values())


@pytest.mark.parametrize(
    ("declared", "sheet"),
    [
        ("cpi : %", "Parameter,Value,Note\nCPI,4.5%,with a margin of 2%"),
        ("cpi : %", "Item,Value\nCPI,5.2%\nX factor,1.0%\n\nNote: CPI includes a 2% margin"),
        ("cpi[year] : %", "Year,CPI\n2025,4.3%\n2026,4.7%\n\nNote: figures are CPI plus 1.5% margin"),
        ("cpi[year] : %", "Year,CPI,Notes\n2025,4.3%,CPI + 1.5%\n2026,4.7%,CPI + 1.5%"),
        ("cpi : %", "Item,Value\nCPI (1),4.2%\nX,1.0%\n\n(1) Grossed up for the levy"),
        ("allowed_revenue : $m", "Item,Value,Notes\nAllowed revenue ($m),412.5,Prior year"),
    ],
)
def test_a_note_is_quoted_for_review(mapped, declared, sheet):
    note = sheet.split("\n")[-1].split(",")[-1]
    case = " ".join(mapped(f"input {declared}", sheet).json["case"].replace("\n#", "").split())
    assert f'"{note}"' in case.partition("CHECK: Not read")[2]


def test_a_doubt_about_unread_words_goes_with_its_input(mapped):
    found = mapped("input opex[year] : $", "Year,Opex ($000),Months covered\n2025,4100,12\n2026,3150,9")
    assert "# CHECK: this says `9` under `Months covered`" in found.json["case"]
    assert len(found.json["warnings"]) == 1


def test_a_forecast_is_doubted_as_an_actual(mapped):
    found = mapped("## Actual capital expenditure.\ninput capex : $m", "Item,$m\nForecast capital expenditure,120")
    assert '"Forecast"' in found.checks["capex"]


def test_the_name_of_a_regime_and_last_years_rate_are_no_doubt(mapped):
    sheet = "Tariff variation under the CPI-X price control\nItem,Value,Comment\nCPI,3.1%,Up from 2.8% last year"
    assert "says" not in mapped("input cpi : %", sheet).checks["cpi"]


def test_an_input_may_be_described_as_the_sum_that_the_sheet_has(mapped):
    found = mapped("## CPI + 2%, the most that prices may rise.\ninput cap : %", "Parameter,Value\nCap: CPI + 2%,4.5%")
    assert found["cap"] == {(): F("0.045")} and "says" not in found.checks["cap"]


def test_an_indicative_sheet_comes_second(mapped):
    def sheet(title, price):
        return [[title], [], ["Class", "Unit", 2025], ["Residential", "c/kWh", price], ["Business", "c/kWh", 20]]

    found = mapped(SALES, {"Later": sheet("Indicative energy prices", 25), "Now": sheet("Proposed tariffs", 26)})
    assert found["price"][2025, "Residential"] == F("0.26") and "sheet Later" in found.checks["price"]


def test_a_figure_at_another_date_comes_second(mapped):
    rules = "## The opening RAB at 1 July 2020.\ninput opening_rab : $m"
    found = mapped(rules, "Item,$m\nOpening RAB at 1 July 2025,2050\nOpening RAB 2020-21,1500")
    assert found["opening_rab"] == {(): 1_500_000_000} and "2050 in B2" in found.checks["opening_rab"]


def test_only_totals_are_skipped_and_each_is_named(mapped):
    rows = "Read,15\nTest,410\nAll other visits,62\nTotal disconnection,300\nTotal of the fees,787\nAverage,196.75"
    found = mapped(FEES, f"Fees\nService,2025\n{rows}")
    assert sorted(found["fee"].values()) == [15, 62, 300, 410]
    assert '"Total of the fees" and "Average" are skipped' in found.checks["fee"]


def test_last_years_figure_is_no_expectation(mapped):
    rules = "## Proposed cost of debt.\ninput proposed : %\n## Cost of debt.\nlet cost_of_debt : % = proposed"
    found = mapped(rules, "Item,Last year,This year\nProposed cost of debt,5.6%,5.9%")
    assert (found["proposed"], found.case.claims) == ({(): F("0.059")}, ())


def test_unused_figures_go_by_their_own_labels(mapped):
    sheet = (
        "Code,Class,2024,2025,Total\n,,Actual,Estimate,\n"
        "N1,Residential,1.5,2.5,4.0\nN2,Business,3.5,4.5,8.0\n,Subtotal,5.0,7.0,12.0"
    )
    found = mapped('set Class = {"Residential", "Business"}\ninput sales[year, Class] : number', sheet)
    assert 'E3:E5: "Total"' in found.unused and 'C5:D5: "Subtotal"' in found.unused


def test_items_under_sections_that_share_a_key(mapped):
    rules = """unit m3 set Service = {"Water", "Wastewater"}
        ## Standing charge for measured households.
        input standing[year, Service] : £
        ## Volumetric charge for measured households.
        input volumetric[year, Service] : £/m3"""
    sheet = (
        ",Unit,2025\nMeasured water\nStanding charge,£/year,30\nVolumetric charge,p/m³,180.5\n"
        "Measured wastewater\nStanding charge,£/year,60\nVolumetric charge,p/m³,201.1\n"
        "Unmeasured water\nStanding charge,£/year,90"
    )
    found = mapped(rules, sheet)
    assert found["standing"] == {(2025, "Water"): 30, (2025, "Wastewater"): 60}
    assert found["volumetric"] == {(2025, "Water"): F("1.805"), (2025, "Wastewater"): F("2.011")}


def test_an_item_that_comes_twice_does_not_hide_the_others(mapped):
    sheet = (
        "Charge,Price ($)\nTariff A1\nStanding charge,50\nFirst 10 km,2.5\nFirst 10 km,0.5\n"
        "Tariff A2\nStanding charge,28\nUsage,1.5"
    )
    found = mapped('set Class = {"A1", "A2"}\n## Standing charge.\ninput standing[Class] : $', sheet)
    assert found["standing"] == {("A1",): 50, ("A2",): 28}


def test_a_small_table_under_the_prices_is_no_part_of_them(mapped):
    sheet = "Prices\nClass,Unit,2024,2025\nResidential,c/kWh,25.1,26.2\nBusiness,c/kWh,20.1,21.2\n\n"
    assert mapped(SALES, sheet + "CPI,5%,3%\nX,1%,2%\nWACC,6%,7%")["price"] == PRICES


PORT = """
unit tonne
unit hour
set Cargo = {"Grain", "Iron ore", "Fertiliser"}
## The wharfage charge on cargo.
input wharfage[year, Cargo] : $/tonne
## The berth hire charge.
input berth_hire[year] : $/hour
"""


def port_sheet(title="Charges", table="Wharfage ($ per tonne)", corner="Cargo", last="Fertiliser"):
    wharfage = f"{table}\n{corner},2026,2027\nGrain,3.10,3.24\nIron ore,1.85,1.88\n{last},4.40,4.65"
    return f"{title}\n\n{wharfage}\n\nOther charges,2026,2027\nBerth hire ($/hour),212.50,218.30\n"


@pytest.mark.parametrize("table", ["Wharfage ($ per tonne)", "Wharfage (c/tonne)", "Throughput ('000 tonnes)"])
def test_a_row_with_its_own_rate_is_not_held_to_the_title_of_the_table_before(mapped, table):
    found = mapped(PORT, port_sheet(table=table))
    assert found["berth_hire"] == {(2026,): F("212.5"), (2027,): F("218.3")}
    assert "may be another figure" not in found.checks["berth_hire"]


def test_a_scale_for_the_whole_sheet_still_stops_it_and_both_units_are_named(mapped, folder):
    sheets = port_sheet(title="All figures in $'000"), "Year,CPI\n2026,145.1"
    said = mapped(PORT + "input CPI[year] : number", *sheets).unplaced["berth_hire"]
    assert "All figures in $'000" in said and "`Berth hire ($/hour)` that is given for `berth_hire`" in said
    assert "they will be refused" in " ".join((folder / "case.toml").read_text().replace("#", " ").split())


@pytest.mark.parametrize(("last", "is_near"), [("Fertilizer", True), ("Fertilizers (bagged)", True), ("Coal", False)])
def test_a_label_that_nearly_spells_a_key_is_named_and_not_read(mapped, last, is_near):
    found = mapped(PORT, port_sheet(last=last))
    assert {cargo for _year, cargo in found["wharfage"]} == {"Grain", "Iron ore"}
    said = found.checks["wharfage"]
    assert (f'"{last}" are left out' in said and 'It has "Fertiliser"' in said) == is_near


@pytest.mark.parametrize(
    ("words", "is_doubted"),
    [
        ({"title": "Example Port Authority - proposed charges"}, False),
        ({"title": "Charges of Example Harbours Pty Ltd"}, False),
        ({"corner": "Cargo type"}, False),
        ({"corner": "Cargo category"}, False),
        ({"title": "Example Port Authority - coastal charges"}, True),
        ({"corner": "Coastal cargo type"}, True),
    ],
)
def test_whose_sheet_it_is_and_the_heading_of_its_keys_raise_no_doubt(mapped, words, is_doubted):
    assert ("may be another figure" in mapped(PORT, port_sheet(**words)).checks["wharfage"]) == is_doubted
