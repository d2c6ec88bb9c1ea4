"""How to write, here, what a drafter would write in a spreadsheet."""

from __future__ import annotations

_BY_NAMES = {
    "IF": "write `if condition then value else other`, in parentheses if it is part of a larger formula",
    "IFS SWITCH CHOOSE": "write `if a then x else if b then y else z`, or look it up, as in `{1: x, 2: y}[key]`",
    "IFERROR IFNA": "test first, as in `if volume = 0 then 0 else cost / volume`, or with `has(…)`",
    "ISBLANK ISNUMBER ISNA": "write `has(price[y])` for whether the case gives a value",
    "AND": "put `and` between the conditions, as in `a > 0 and b > 0`",
    "OR": "put `or` between the conditions, as in `a > 0 or b > 0`",
    "NOT": "write `not a > 0`",
    "SUM": "write `sum(a, b)`, or `sum(price[y] for y in 2016..2020)` for a range",
    "SUMPRODUCT": "write `sum(price[i] * volume[i] for i in Class)`",
    "SUMIF SUMIFS": "write `sum(b.face for b in bonds where b.term >= 2)`",
    "COUNTIF COUNTIFS COUNTA LEN": "write `count(b for b in bonds where b.term >= 2)`",
    "AVERAGE AVG": "write `mean(a, b)`, or `mean(rate[y] for y in 2016..2020)` for a range",
    "AVERAGEIF AVERAGEIFS": "write `mean(b.yield for b in bonds where b.term >= 2)`",
    "MAXIFS MINIFS": "write `max(b.yield for b in bonds where b.term >= 2)`, or the same with `min`",
    "VLOOKUP HLOOKUP XLOOKUP LOOKUP INDEX MATCH": (
        "give the key in brackets, as in `price[2016]`; "
        'in a table, write `first(b.yield for b in bonds where b.issuer = "X")`'
    ),
    "OFFSET": "work the key out, as in `price[y - 1]`",
    "PROD": "write `product(1 + rate[y] for y in 2016..2020)`",
    "POWER": "write `x^n`",
    "MOD": "write `x - round_down(x, n)`",
    "INT FLOOR": "write `round_down(x, step)`, with a step of 1 for a whole number",
    "CEILING CEIL": "write `round_up(x, step)`",
    "ROUND MROUND": "write `round(x, 0.01)` for two places: the second argument is a step, and not a count of decimals",
    "ROUNDDOWN TRUNC": "write `round_down(x, 0.01)` for two places; a negative figure then goes away from zero",
    "ROUNDUP": "write `round_up(x, 0.01)` for two places; a negative figure then goes towards zero",
    "LOG LOG10": "write `ln(x)` for the natural logarithm, or `ln(x) / ln(10)` for that to base 10",
    "NPV PV": "write `sum(cash[t] / (1 + rate)^t for t in 1..n)`",
    "IRR RATE": "write `find irr vary r : % subject to sum(cash[t] / (1 + r)^t for t in 1..n) = outlay`",
    "PMT": "write `principal * rate / (1 - (1 + rate)^-n)`",
    "GEOMEAN": "write `product(x[t] for t in 1..n)^(1 / n)`",
    "SMALL LARGE": "write `item(sorted(items), 3)` for the third lowest",
    "FORECAST TREND": "write `interpolate(series, at)` between two points, or fit a line with `find`",
    "EDATE": "write `add_months(day, count)`",
    "YEAR": "write `year_of(day)`",
    "MONTH": "write `month_of(day)`",
    "NETWORKDAYS": 'write `count(business_days(first, last, "AU-NSW"))`',
    "TODAY NOW": "declare the date as an input, so that the case gives the same answer on any day",
}
_REMEDIES = {name: remedy for names, remedy in _BY_NAMES.items() for name in names.split()}
# In small letters, these are likelier to be names of the drafter's own.
_ORDINARY_WORDS = (
    "rate",
    "index",
    "match",
    "offset",
    "power",
    "small",
    "large",
    "forecast",
    "trend",
    "npv",
    "pv",
    "irr",
)


def how_to_write(function: str) -> str | None:
    return None if function in _ORDINARY_WORDS else _REMEDIES.get(function.upper())


def complaint(function: str) -> str:
    return f"`{function}(…)` is how a spreadsheet says it, and not a rule file"
