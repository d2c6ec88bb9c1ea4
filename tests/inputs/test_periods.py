from datetime import date

import pytest
from support import refusal

from annexure.values.calendar import Month

SPELLINGS = {
    "quarter": (
        Month(2015, 9),
        "2015-09|Sep 2015|Sep-15|2015Q3|Q3 2015|September 2015|Sep Qtr 2015|1/08/2015|30-Sep-2015|42277",
    ),
    "month": (Month(2015, 8), "2015-08|Aug-15|08/2015|2015M08|31/08/2015"),
    "date": (
        date(2015, 9, 3),
        "2015-09-03|3/9/2015|03.09.15|3-Sep-15|3rd September 2015|Sep 3 2015|20150903|2015-09-03 00:00:00",
    ),
    "financial_year": (2016, "2015-16|2015/16|2015–2016|FY16|FY 2016|2016|30/06/2016"),
    "year": (2016, "2016|CY2016|2016.0"),
}


@pytest.mark.parametrize(
    ("kind", "text"), [(kind, text) for kind, (_, all) in SPELLINGS.items() for text in all.split("|")]
)
def test_spellings(read, kind, text):
    assert read(f"[{kind}] : number", f"{kind},v\n{text},1\n") == {SPELLINGS[kind][0]: 1}


def test_month_first_only_where_the_file_proves_it(read):
    assert list(read("[date] : number", "date,v\n01/02/2015,1\n01/30/2015,2\n")) == [
        date(2015, 1, 2),
        date(2015, 1, 30),
    ]
    assert "some with the month first" in refusal(
        read, "[date] : number", "date,v\n1/2/2015,1\n1/30/2015,2\n30/1/2016,3\n"
    )


@pytest.mark.parametrize(
    ("kind", "text"), [("quarter", "2015-16"), ("financial_year", "2015-17"), ("date", "31/02/2015")]
)
def test_what_is_no_such_period(read, kind, text):
    assert "cell A2" in refusal(read, f"[{kind}] : number", f"{kind},v\n{text},1\n")
