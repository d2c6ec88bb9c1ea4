from datetime import date
from fractions import Fraction as F

import pytest
from support import refusal

BONDS = " : table(issuer: text, amount: $m > 0, yield: %)"
ROWS = [{"issuer": "Acme", "amount": 1_086_000_000, "yield": F("0.0421")}] * 2 + [
    {"issuer": "=1+1", "amount": 5_000_000}
]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('issuer,amount,yield\nAcme,"1,086",4.21%\nAcme,1086,4.21%\n=1+1,5,n/a\n', ""),
        (
            "Bonds\n\nYield (%),ISIN,Issuer,Amount\n4.21,x,Acme,1086\n4.21,y,ACME ,1086\n,z,=1+1,5\nFrom a terminal\n",
            "",
        ),
        ("issuer,amount,yield\nAcme,1086,4.21\n,1086,4.21\nissuer,amount,yield\n=1+1,5\n", 'unit = "%"'),
        (
            "issuer;Size ($'000);yield\n;;bp\nAcme;1086000;421\nAcme;1086000;421\n=1+1;5000;\n",
            "columns.amount = 'Size'",
        ),
    ],
)
def test_the_same_rows(read, content, options):
    assert read(BONDS, content, options) == ROWS


def test_a_missing_column_gets_a_suggestion(read):
    assert "is it `Average yield`?" in refusal(read, BONDS, "issuer,amount,Average yield\nA,1,1%\n")


def test_a_blank_is_missing_where_it_is_needed(write, cli):
    write("r.rule", f"input bonds{BONDS}")
    write("b.csv", "issuer,amount,yield\nA,1,1%\nB,2,n/a\n")
    write("c.toml", 'rules = "r.rule"\nfiles.bonds = "b.csv"')
    assert cli("eval", "c.toml", "sum(b.amount for b in bonds)").out.endswith("= $3m\n")
    assert "cell C3: this says `n/a`" in cli("eval", "c.toml", "mean(b.yield for b in bonds)").err


def test_the_published_bond_sample(read, published):
    columns = 'issuer = "Issuer Name", amount = "Issuance size", term = "Term to maturity", yield = "Average yield"'
    declaration = " : table(issuer: text, amount: $m, maturity: date, term: number, yield: %)"
    rows = read(declaration, (published / "pwc-bonds-2016-10-14.csv").read_bytes(), f"columns = {{ {columns} }}")
    first = ["Amcor Finance USA Inc", 787_000_000, date(2026, 4, 28), F("9.58"), F("0.0421")]
    assert len(rows) == 46 and list(rows[0].values()) == list(rows[1].values()) == first
    assert max(row["amount"] for row in rows) > 10**9


def test_the_published_yields(read, published):
    yields = read("[date] : %", (published / "f02d_jan2019.xls").read_bytes(), 'series = "FCMYGBAG10D"')
    assert yields[date(2013, 5, 21)] == F("0.03255") and date(2016, 10, 3) in yields
    assert all((each * 10**7).denominator == 1 for each in yields.values())


@pytest.mark.parametrize("options", ["", 'values = "B2:B", keys = { name = "column A" }'])
def test_a_blank_key_does_not_repeat_the_one_above(read, options):
    rows = read(' : table(name: text default "Row", amount: $) key name', "name,amount\nAcme,3\n,4", options)
    assert rows == [{"name": "Acme", "amount": 3}, {"name": "Row 2", "amount": 4}]


def test_a_repeated_key_is_cited_in_each_row(read):
    said = refusal(
        read, " : table(name: text, year: year, amount: $) key name, year", "name,year,amount\nA,2025,3\n,2025,4"
    )
    assert "cell B2" in said
    assert "cell B3" in said


def test_a_column_of_foreign_currencies_gets_one_warning(read):
    read(" : table(name: text, amount: $m)", "name,Currency,amount\nA,USD,3\nB,EUR,4\nC,GBP,5")
    assert ["unconverted" in warning for warning in read.warnings] == [True]
