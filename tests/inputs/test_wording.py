"""Wording that looks like a unit, a scale, a period or a basis is understood or refused."""

import random
import re
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import refusal

import annexure

M = 10**6
UNITS = "unit GJ unit TJ = 1000 GJ unit day unit kW unit GBP unit EUR unit TEUR = 1000 EUR unit customer"


@pytest.fixture
def load(write):
    def load(declaration, content, options="", header=UNITS):
        write("r.rule", f"{header}\n{declaration}")
        return annexure.load_case(
            write(
                "c.toml",
                f'rules = "r.rule"\nfiles.v = {{ path = "{write("d.csv", content)}"{options and ", "}{options} }}',
            )
        )

    return load


@pytest.fixture
def five(load):
    """What a 5 under this header is read as, where there is no warning."""

    def five(kind, wording, index="year", key="2016", **options):
        case = load(f"input v[{index}] : {kind}", f'{index},"{wording}"\n{key},5', **options)
        assert case.warnings == ()
        return next(iter(case.inputs["v"].values.values()))

    return five


@pytest.mark.parametrize(
    ("kind", "wording", "expected"),
    [
        ("$", "Revenue ($m p.a.)", 5 * M),
        ("$", "Annual revenue ($bn per year)", 5 * 10**9),
        ("$", "Charge ($ per connection per year)", 5),
        ("$/day", "Charge (c/day)", F("0.05")),
        ("$/day", "Daily charge (cents)", F("0.05")),
        ("$/day", "Charge per day ($)", 5),
        ("$/day", "Charge ($ a day)", 5),
        ("$/day", "Fixed charge c/NMI/d", F("0.05")),
        ("$/customer/day", "Charge (c/day)", F("0.05")),
        ("$/kW/day", "Demand (c per kW per day)", F("0.05")),
        ("$/GJ", "Price per TJ ($)", F("0.005")),
        ("$/GJ", "Usage over 10 TJ per year ($/GJ)", 5),
        ("$/GJ", "Price (dollars per gigajoule)", 5),
        ("£", "Cost (£m)", 5 * M),
        ("£m", "Cost (£'000)", 5000),
        ("£", "Cost (GBPm)", 5 * M),
        ("£/day", "Fixed charge p/MPAN/day", F("0.05")),
        ("GBP/day", "Standing charge (pence)", F("0.05")),
        ("GBP/kW", "Tariff (£/kW)", 5),
        ("€", "Kosten (Mio. €)", 5 * M),
        ("€/GJ", "Preis (ct/GJ)", F("0.05")),
        ("TEUR", "Kosten (€)", 5),
        ("%", "Rate (% p.a.)", F("0.05")),
    ],
)
def test_understood(five, kind, wording, expected):
    assert five(kind, wording) == expected


def test_a_files_own_name_hides_the_usual_meaning(five):
    assert five("€", "Kosten (TEUR)", header="") == 5000
    assert five("$/GJ", "Price (c/GJ)", header="unit GJ unit c = $100") == 500


@pytest.mark.parametrize(
    ("kind", "wording"),
    [
        *(("$/day", wording) for wording in ("($ per annum)", "($ p.a.)", "($/yr)", "per month ($)", "yearly ($)")),
        *(("$", wording) for wording in ("(c/day)", "($/month)", "per week ($)", "($/GJ)", "($/MWh)", "($/widget)")),
        *(("$", wording) for wording in ("(pence)", "(£)", "(NZ$000)", "(kr)", "(GJ)", "(tonnes)", "($ milions)")),
        *(("$/GJ", wording) for wording in ("($ p.a.)", "($/100 GJ)", "($/GJ/day)", "($/customer)", "per MWh ($)")),
        *(("£", wording) for wording in ("($)", "(€m)", "(cents)", "(p)")),
        *(("GJ", wording) for wording in ("(GJ/day)", "(kW)", "(customers)", "(GJ days)", "(m3)")),
        ("$/kW/day", "($/kW/month)"),
        ("$/kW/day", "($/kW)"),
        ("TEUR", "(thousands)"),
        ("%", "(% per month)"),
    ],
)
def test_refused(five, kind, wording):
    assert "cell B1" in refusal(five, kind, f"Amount {wording}")


def test_a_period_fits_its_index_or_the_inputs_own_words(five, load):
    assert five("$", "Takings ($/day)", "date", "2016-01-01") == 5
    assert five("$", "Rent ($ per month)", "month", "2016-01") == 5
    assert "one year" in refusal(five, "$", "Rent ($ p.a.)", "month", "2016-01")
    assert load("## The daily charge.\ninput v[year] : $", "year,v (c/day)\n2016,5").inputs["v"].values == {
        (2016,): F("0.05")
    }
    assert "one day" in refusal(load, "## The charge per day.\ninput v[year] : $", "year,v ($ p.a.)\n2016,5")


def test_periods_convert_only_when_the_rulebook_says_how(five):
    assert five("$/day", "Charge ($ p.a.)", header="unit day unit year = 365 day") == F(5, 365)
    assert "never converts" in refusal(five, "$/day", "Charge ($ p.a.)", header='use "common/units"')


def test_named_dollars(five):
    header = 'rulebook "A" currency "NZD"'
    assert [five("$", f"v ({each})", header=header) for each in ("NZ$000", "$m", "NZD")] == [5000, 5 * M, 5]
    assert all("NZD" in refusal(five, "$", f"v ({each})", header=header) for each in ("US$", "A$", "AUD"))


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [("£", "£1.5m", 1_500_000), ("£", "53.68p", F("0.5368")), ("€", "12 €", 12), ("$/day", "110c/day", F("1.1"))],
)
def test_units_in_the_cell(load, kind, text, expected):
    assert load(f"input v[year] : {kind}", f"year,v\n2016,{text}").inputs["v"].values == {(2016,): expected}


@pytest.mark.parametrize(
    ("kind", "text"), [("$", "£5"), ("$", "5p"), ("$/day", "$400 p.a."), ("£", "$5"), ("$", "US$5")]
)
def test_units_in_the_cell_that_do_not_fit(load, kind, text):
    assert "cell B2" in refusal(load, f"input v[year] : {kind}", f"year,v\n2016,{text}")


def test_unit_in_the_case_overrules_only_what_it_answers(load):
    content = "year,v (c/day)\n2016,5"
    case = load("input v[year] : $", content, 'unit = "c"')
    assert (case.inputs["v"].values, len(case.notes)) == ({(2016,): F("0.05")}, 1)
    assert "disagrees" in refusal(load, "input v[year] : $", content, 'unit = "$"')
    assert "c/day" in refusal(load, "input v[year] : $/GJ", content, 'unit = "c"')


BASED = 'input v[year] : $ >= 0 basis "real June 2014", "excluding GST"'


@pytest.mark.parametrize(
    "wording",
    [
        "$ nominal",
        "$ June 2015",
        "real 2016",
        "$2013",
        "$ Dec 2014",
        "incl. GST",
        "GST inclusive",
        "inc VAT",
        "2017 prices",
        "$ of the day",
    ],
)
@pytest.mark.parametrize(
    "layout", ['year,"v ({})"\n2016,5', '"Tariffs ({})"\nyear,v\n2016,5', 'year,v\n2016,5\n"Note: ({})"']
)
@pytest.mark.parametrize("is_mapped", [False, True])
def test_another_basis_is_refused(load, layout, wording, is_mapped):
    row = 3 if layout.startswith('"') else 2
    options = f'values = "B{row}", keys.year = "column A"' if is_mapped else ""
    assert "is to be" in refusal(load, BASED, layout.format(wording), options)


@pytest.mark.parametrize("wording", ["$ June 2014", "real $2014", "$ real, ex GST", "$ 30 June 2014, plus GST", "$"])
def test_the_same_basis(load, wording):
    case = load(BASED, f'Prices do not include GST\nyear,"v ({wording})"\n2016,5')
    assert (case.warnings, case.notes) == ((), ())


def test_a_basis_that_the_input_does_not_state_goes_into_the_report(load):
    result = annexure.check(load("input v[year] : $", 'Including GST\nyear,"v ($, nominal)"\n2016,5'))
    assert [('"v ($, nominal)"' in note.text, '"Including GST"' in note.text) for note in result.notes] == [
        (True, False),
        (False, True),
    ]


def test_a_title_about_other_figures_can_be_overruled(load):
    assert load(BASED, "Nominal\nyear,v\n2016,5", 'unit = "real June 2014"').inputs["v"].values == {(2016,): 5}


CURRENCIES = ["$", "A$", "AUD", "dollars"]
SCALES = {
    "": 1,
    "m": M,
    " million": M,
    " millions": M,
    "k": 1000,
    "'000": 1000,
    " thousand": 1000,
    "bn": 10**9,
    " billion": 10**9,
}
DIVISORS = {
    "$": {"": 1, " p.a.": 1},
    "$/GJ": {"/GJ": 1, " per GJ": 1, "/TJ": F(1, 1000)},
    "$/day": {"/day": 1, " per day": 1},
}
PLACES = [
    ('year,"Amount ({})"\n2016,5', ""),
    ('year,Amount,Unit\n2016,5,"{}"', ""),
    ('year,Amount\n,"({})"\n2016,5', ""),
    ('year,"Amount ({})"\n2016,5', 'values = "B2", keys.year = "column A"'),
    ('year,Amount,Unit\n2016,5,"{}"', 'values = "B2", keys.year = "column A", units = "column C"'),
]


def wording_of(dice):
    kind = dice.choice(list(DIVISORS))
    scale, divisor = dice.choice(list(SCALES)), dice.choice(list(DIVISORS[kind]))
    money, factor = dice.choice(CURRENCIES), SCALES[scale]
    if dice.random() < 0.15:
        money, scale, factor = "cents", "", F(1, 100)
    gap = " " if money == "dollars" and scale[:1] != " " else ""
    return kind, f"{money}{gap}{scale}{divisor}", factor * DIVISORS[kind][divisor]


def mangled(text, dice):
    at = dice.randrange(len(text))
    other = dice.choice("abcdefghijklmnopqrstuvwxyz0123456789 $/.")
    head, tail = text[:at], text[at + 1 :]
    return dice.choice(
        [head + tail, head + other + tail, head + other + text[at:], head + tail[:1] + text[at] + tail[1:]]
    )


@settings(max_examples=150)
@given(st.integers(0, 10**9), st.sampled_from(PLACES))
def test_generated_wording_is_understood(load, seed, place):
    kind, wording, factor = wording_of(random.Random(seed))
    case = load(f"input v[year] : {kind}", place[0].format(wording), place[1])
    assert (case.inputs["v"].values[(2016,)], case.warnings) == (5 * factor, ())


def bare(text):
    return re.sub(r"(?<=\$)\$|(?<=aud)\$|[ .]", "", text.lower()).replace("billions", "billion")


def spellings(kind):
    """All that the generator means by wording, and what a slip can turn it into that is still good wording."""
    found = {}
    for money, unit in (
        dict.fromkeys([*CURRENCIES, "dollar", "au$", "$a"], 1) | dict.fromkeys(["cents", "cent", "c"], F(1, 100))
    ).items():
        for scale, factor in (SCALES | {"b": 10**9, "mn": M, "mm": M, "000": 1000}).items():
            for divisor, share in (DIVISORS[kind] | {"": 1}).items():
                for text in (money + scale + divisor, scale + money + divisor):
                    found[bare(text)] = unit * factor * share
    return found


@pytest.mark.long
@settings(max_examples=600)
@given(st.integers(0, 10**9), st.sampled_from(PLACES))
def test_mangled_wording_never_changes_the_scale_in_silence(load, seed, place):
    dice = random.Random(seed)
    kind, wording, factor = wording_of(dice)
    text = mangled(wording, dice)
    try:
        case = load(f"input v[year] : {kind}", place[0].format(text), place[1])
    except annexure.AnnexureError:
        return
    meant = {factor, spellings(kind).get(bare(text))}
    assert case.warnings or case.inputs["v"].values[(2016,)] / 5 in meant, f"{wording} became {text}"
