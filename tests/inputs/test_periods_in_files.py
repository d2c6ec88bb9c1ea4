"""Files by another period than the input, and the marks of statistical offices."""

import io
from datetime import date, datetime
from fractions import Fraction as F

import pytest
import xlsxwriter
from support import case, refusal
from workbooks import xlsx

from annexure.values.calendar import Month

SERIES = 'series = "A1"'
BY_ROW = 'values = "B2:B", keys.{} = "column A"'


def series(frequency, *rows, unit="Index Numbers"):
    return "\n".join([",All groups", f"Unit,{unit}", f"Frequency,{frequency}", "Series ID,A1", *rows])


@pytest.mark.parametrize(
    ("index", "content", "options", "said"),
    [
        ("quarter", series("Month", "Jun-2024,1", "Sep-2024,2"), SERIES, "monthly"),
        ("quarter", series("Annual", "1/06/2024,1"), SERIES, "annual"),
        ("quarter", "When,v\nJun-2024,1\nJul-2024,2", "", "monthly"),
        ("quarter", "When,v\n2024-07-01,1\n2024-08-01,1", "", "monthly"),
        ("quarter", "Item,Jun-2024,Jul-2024\nv,1,2", "", "monthly"),
        ("quarter", "When,v\nJun-2024,1\nJul-2024,2", BY_ROW.format("quarter"), "monthly"),
        ("month", "When,v\n2024-07-01,1\n2024-07-02,1", "", "different days"),
        ("year", "When,v\n2024,1\n2024,2", "", "two different values"),
        ("year", series("Annual", "1/06/2024,1"), SERIES, "A1"),
        ("date", "At,v\n2025-07-01 00:00,1\n2025-07-01 00:30,1", "", "00:30"),
        ("date", "At,v\n1/7/2025 3:00 am,1\n1/7/2025 3:00 pm,1", BY_ROW.format("date"), "times of day"),
        ("date", xlsx({"S": [["At", "v"], *([datetime(2025, 7, 1, hour), 1] for hour in (0, 15))]}), "", "15:00"),
    ],
)
def test_rows_are_never_run_together(read, index, content, options, said):
    assert said in refusal(read, f"[{index}] : number", content, options)


def test_times_of_day_in_a_case():
    assert "times of day" in refusal(case, "input v[date] : number", v={"2025-07-01 15:00": 1, "2025-07-01 16:00": 1})


def test_quarters_dated_by_any_one_month(read):
    assert list(read("[quarter] : number", "When,v\n2024-01-01,1\n2024-04-01,2")) == [Month(2024, 3), Month(2024, 6)]
    assert list(read("[quarter] : number", "When,v\nFeb-2024,\nMar-2024,1\nApr-2024,")) == [Month(2024, 3)]


def test_an_annual_series_is_dated_by_its_last_month(read):
    content = series("Annual", "1/06/2023,10", "1/06/2024,11", unit="$ Millions")
    assert read("[financial_year] : $m", content, SERIES) == {2023: 10**7, 2024: 11 * 10**6}
    assert read("[year] : number", series("Annual", "Dec-2023,10"), SERIES) == {2023: 10}


@pytest.mark.parametrize(
    ("index", "expected"),
    [("year", {2023: 1}), ("quarter", {Month(2023, 3): 2}), ("month", {Month(2023, 1): 3, Month(2023, 3): 4})],
)
def test_one_column_with_several_frequencies(read, index, expected):
    assert (
        read(f"[{index}] : number", "CDID,A1\nUnit,Index\n2023,1\n2023 Q1,2\n2023 JAN,3\n2023 MAR,4", SERIES)
        == expected
    )


def test_serial_numbers_counted_from_1904(read):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"date_1904": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Date", "v"])
        sheet.write_row(1, 0, [(date(2015, 9, 1) - date(1904, 1, 1)).days, 1])
    assert read("[date] : number", buffer.getvalue()) == {date(2015, 9, 1): 1}


@pytest.mark.parametrize("options", ['columns = { v = "OBS_VALUE" }', BY_ROW.format("year")])
@pytest.mark.parametrize(
    ("kind", "heading", "unit", "scale", "expected"),
    [
        ("$", "UNIT_MULT", "AUD", "6", 5 * 10**6),
        ("$m", "UNIT_MULT", "AUD", "3: Thousands", 5000),
        ("$m", "UNIT_MULT", "AUD", "0", 5),
        ("GJ", "SCALAR_FACTOR", "TJ", "thousands", 5 * 10**6),
        ("number", "MAGNITUDE", "Number", "3", 5000),
    ],
)
def test_a_scale_as_a_power_of_ten(read, kind, heading, unit, scale, expected, options):
    assert read(f"[year] : {kind}", f"year,OBS_VALUE,UNIT_MEASURE,{heading}\n2020,5,{unit},{scale}", options) == {
        2020: expected
    }


def test_a_series_whose_unit_is_not_in_its_own_row(read):
    assert read("[year] : $", "Title,Revenue ($m)\nMnemonic,A1\n2020,5", SERIES) == {2020: 5 * 10**6}
    assert read("[year] : £", "CDID,A1\nPreUnit,£\nUnit,m\n2020,5", SERIES) == {2020: 5 * 10**6}
    assert "another unit" in refusal(read, "[year] : $", "F9\n$ million\n\n,Revenue\nMnemonic,A1\n2020,5", SERIES)


def test_bare_rates_get_one_error(read):
    message = refusal(read, "[date] : %", "Date,v\n2020-01-01,9.5\n2020-01-02,9.6\n2020-01-03,9.7")
    assert (message.count("error:"), 'unit = "%"' in message) == (1, True)


def test_flags(read):
    content = "geo\\TIME_PERIOD\t2022 \t2023 \nAA\t: c\t3.2 d\nBB\t2.1 b\t1.5 "
    found = read("[geo: text, year] : %", content, 'unit = "%"')
    assert found == {("AA", 2023): F("0.032"), ("BB", 2022): F("0.021"), ("BB", 2023): F("0.015")}
    assert sorted(warning[-3:] for warning in read.warnings) == ["`b`", "`d`"]
    assert "not a unit" in refusal(read, "[year] : $", "year,v\n2020,3.2 b")


@pytest.mark.parametrize(
    ("declaration", "content", "options", "expected"),
    [
        (
            "[quarter] : number",
            '"Index",""\n"","All"\n"2024Q1",1000\n""\n"Base: June 2017 quarter (=1000)."',
            "",
            [1000],
        ),
        (
            "[date] : %",
            "Security,X\nStart Date,1/09/2015\nPeriod,D\n\nDate,PX_LAST\n15/09/2015,3",
            'unit = "%"',
            [F(3, 100)],
        ),
        ("[series_id: text, year, period: text] : number", "series_id,year,period,value\nC,2020,M01,7", "", [7]),
        ("[date] : number", "years:,5,10\n2025-10-01,3,4", 'columns.v = "10"', [4]),
        (
            "[t: text, Class] : $",
            "T,Energy,,Export,\n,Peak,Off,A1,B2\nx,1,2,3,4",
            'columns = { t = "T", v = "Export" }',
            [3, 4],
        ),
    ],
)
def test_what_stands_round_a_table(read, declaration, content, options, expected):
    assert (list(read(declaration, content, options).values()), read.warnings) == (expected, [])
