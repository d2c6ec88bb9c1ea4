from fractions import Fraction as F

import pytest
from support import refusal

PRICES = "[year, Class, component: integer] : $/GJ"
EXPECTED = {
    (2015, "A1", 1): F("1234.5"),
    (2015, "A1", 2): F("2.5"),
    (2015, "B2", 1): 3,
    (2016, "A1", 1): 4,
    (2016, "A1", 2): F("-5.25"),
}
CLEAN = "year,Class,component,v\n2015,A1,1,1234.5\n2015,A1,2,2.5\n2015,B2,1,3\n2016,A1,1,4\n2016,A1,2,-5.25\n"
BODY = CLEAN.partition("\n")[2]

SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": ("Tariffs – final\n" + CLEAN.replace("-5", "–5")).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "accounting": CLEAN.replace("1234.5", '"$1,234.50"').replace("-5.25", "(5.25)"),
    "unicode minus": CLEAN.replace("-", "−"),
    "titles and notes": f"Proposal,,\nPrepared,2015\n\n{CLEAN}\nSource: the network, June, 2015\nAll exclude GST\n",
    "page break": "Prices\n" + CLEAN.replace("2016,A1,1", "Page 1 of 2\n\nPrices\nYEAR,class,component,v\n2016,A1,1"),
    "empty columns": "".join(f",{line},,,\n" for line in CLEAN.splitlines()),
    "case and spaces": CLEAN.replace("year,Class", " YEAR , class ").replace("A1", " a1 "),
    "no header": BODY,
    "other names": "When,Tariff,Part,Price\n" + BODY,
    "longer names": "".join(
        f"{c},{a},{b},{d}\n"
        for a, b, c, d in (
            row.split(",") for row in ("Tariff year,Tariff class,Component no.,Price\n" + BODY).splitlines()
        )
    ),
    "reordered": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "extra column": CLEAN.replace(",v\n", ",Price,Comment\n").replace(",3\n", ",3,new\n"),
    "labels once": "year,Class,component,v\n2015,A1,1,1234.5\n,,2,2.5\n,B2,1,3\n2016,A1,1,4\n,,2,-5.25\n",
    "labels as headings": "year,Class,component,v\n2015\n,A1,1,1234.5\n,,2,2.5\n,B2,1,3\n2016\n,A1,1,4\n,,2,-5.25\n",
    "blanks": CLEAN + "2016,B2,1,\n2016,B2,2,n/a\n",
    "a repeat": CLEAN + "2015,B2,1,3.00\n",
    "years across": "Class,component,2015,2016\nA1,1,1234.5,4\nA1,2,2.5,-5.25\nB2,1,3,\n",
    "classes across": "component,year,A1,B2,Total\n1,2015,1234.5,3,1237.5\n2,2015,2.5,,\n1,2016,4,n/a,\n2,2016,-5.25\n",
    "components across": "year,Class,1,2\n2015,A1,1234.5,2.5\n2015,B2,3\n2016,A1,4,-5.25\n",
    "across, unnamed": "Title\n,,2015,2016\nA1,1,1234.5,4\n,2,2.5,-5.25\nB2,1,3,-\n",
    "cents": "Class,component,2015 (c/GJ),2016 (c/GJ)\nA1,1,123450,400\nA1,2,250,-525\nB2,1,300\n",
    "mixed encodings": "Café\n".encode() + CLEAN.replace("-5", "–5").encode("cp1252"),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_as_a_clean_file(read, name):
    assert read(PRICES, SAME[name]) == EXPECTED


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("year,v\n2015,4.21%\n2016,232 bp\n", ""),
        ("year,Rate (%)\n2015,4.21\n2016,2.32\n", ""),
        ("year,rate_bp\n2015,421\n2016,232\n", ""),
        ("year,v\n,Per cent\n2015,4.21\n2016,2.32\n", ""),
        ("year,v,unit\n2015,4.21,%\n2016,232,bp\n", ""),
        ("year,v\n2015,4.21\n2016,2.32\n", 'unit = "%"'),
        ("year,old,new\n2015,1%,4.21%\n2016,1%,2.32%\n", 'columns = { v = "new" }'),
        ("2015,2016\n4.21%,2.32%\n", ""),
        ("year,2015,2016\nRate (%),4.21,2.32\n", ""),
        ("Item,2015,2016\nOther,1%,1%\nv,4.21%,2.32%\n", ""),
        ("2015,4.21%\n2016,2.32%\n", ""),
    ],
)
def test_rates(read, content, options):
    assert read("[year] : %", content, options) == {2015: F("0.0421"), 2016: F("0.0232")}


@pytest.mark.parametrize(
    ("kind", "content", "expected"),
    [
        ("GJ", "year,Volume (TJ)\n2015,2\n", 2000),
        ("GJ", "year,v\n2015,2 TJ\n", 2000),
        ("$", "year,Revenue ($'000)\n2015,$2.50\n", 2500),
        ("$m", "year,v\n2015,2\n", 2_000_000),
        ("$", "year,Tariff C\n2015,2\n", 2),
        ("number", 'year,v\n2015,"1,234"\n', 1234),
        ("number", "year;v\n2015;1,234\n2016;2,5\n", F("1.234")),
        ("number", "year;v\n2015;1,234\n2016;2.5\n", 1234),
    ],
)
def test_scales(read, kind, content, expected):
    assert read(f"[year] : {kind}", content)[2015] == expected


def test_a_file_for_part_of_an_input(read):
    assert read(PRICES, "Class,1\nA1,7\n", "at = [2016]") == {(2016, "A1", 1): 7}


def test_a_single_value(read):
    assert (
        read(" : %", "name,value\nother,1\nv (%),2.5\n") == read(" : %", "x\n,2.5%\n", 'cell = "B2"') == {(): F(1, 40)}
    )


def test_totals_are_left_out_with_a_warning(read):
    assert read("[name: text] : number", "name,v\na,1\nb,2\nTotal,3\n") == {"a": 1, "b": 2}
    assert "totals" in read.warnings[0]


@pytest.mark.parametrize(
    ("declaration", "content", "said"),
    [
        (PRICES, CLEAN + "2015,B2,1,3.1\n", ["two different values: 3 and 3.1", "cell D4", "cell D7"]),
        (PRICES, CLEAN.replace("B2", "B22"), ['did you mean "B2"?', "cell B4"]),
        (PRICES, BODY.replace("2015,A1,1", "2015,A9,1"), ['"A9" is not in', "cell B1"]),
        (PRICES, "year,component,A1,B22\n2015,1,2,3\n", ['"B22" is not in', "cell D1"]),
        (PRICES, CLEAN.replace("1234.5", "1,234.5"), ["a comma may have split", "cell E2"]),
        (PRICES, CLEAN.replace("2015,B2,1", "2015,B2,"), ["no component here", "cell C4"]),
        (PRICES, CLEAN + ",,,99\n", ["no year here", "cell A7"]),
        (PRICES, CLEAN.replace(",3\n", ",#REF!\n"), ["#REF!", "cell D4"]),
        (PRICES, CLEAN.replace(",3\n", ",three\n"), ["not a number", "cell D4"]),
        (PRICES, CLEAN.replace(",3\n", ',"3\n'), ["never closed", "row 4"]),
        (PRICES, CLEAN.replace(",3\n", ",3%\n"), ["does not fit $/GJ", "cell D4"]),
        (PRICES, CLEAN.replace(",3\n", ',"3,5"\n'), ["decimal comma", "cell D4"]),
        (PRICES, "", ["cannot find the values"]),
        ("[year] : %", "year,v\n2015,2.5\n", ["has no unit", "cell B2"]),
        ("[year] : number > 0", "year,v\n2015,-1\n2016,0\n", ["out of bounds", "cell B2", "cell B3"]),
        ("[year] : number", "year;v\n2015;1,234\n", ["two ways: as 1.234 or as 1234", "cell B2"]),
        ("[year] : number", "year;v\n2015;1.234\n", ["two ways"]),
        ("[year] : number", "year,a,b\n2015,1,2\n", ["could be `a` or `b`"]),
        ("[year] : number", "year,v (%)\n2015,1\n", ["plain number"]),
        ("[year] : number", "year,v\n2015-16,1\n", ["not a calendar year"]),
        ("[year] : $", "Revenue in $'000\nyear,v\n2015,1\n", ["another unit", "cell A1"]),
        ("[year] : $m", "year,v\n2015,$787\n", ["two ways"]),
        ("[year] : GJ", "year,Volume (PJ)\n2015,1\n", ["in PJ", "cell B1"]),
    ],
)
def test_refusals(read, declaration, content, said):
    message = refusal(read, declaration, content)
    assert [part for part in [*said, "data.csv"] if part not in message] == []


def test_two_statements_of_a_unit_must_agree(read):
    assert "disagrees" in refusal(read, "[year] : %", "year,v (%)\n2015,1\n", 'unit = "bp"')


def test_the_decimal_mark_can_be_stated(read):
    assert read("[year] : number", "year;v\n2015;1.234\n", 'decimal = ","') == {2015: 1234}
