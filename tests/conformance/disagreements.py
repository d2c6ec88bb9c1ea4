"""Where a back end is known to be wrong. Each is a strict xfail, so mending one fails until its line is removed."""

from conformance.rows import MONTH_BY_NUMBER

_FIT, _SOLVE = ["fit equation", "fit objective"], ["solve one", "solve two"]
_SWEEP, _WORKBOOK = ["sweep figure", "sweep verdict"], ["workbook edited", "workbook unedited"]

# The reason, the back ends, then the rows.
_TABLE = [
    ("the stdev of an empty `where` is 0", _SWEEP + _WORKBOOK, "stdev(v * b for v in {1, 2, 4} where v > a)"),
    ("a spreadsheet takes the cube root of a negative", _WORKBOOK, "a^(1/3)"),
    ("`count` ignores an item with no value", _WORKBOOK, "count({a / b})"),
    ("the stdev of one item is refused as a division by zero", _FIT + _SOLVE, "stdev({a})"),
    ("it is said to have no value at the start, where it is 0", _FIT, "0^a"),
    ("the search does not get past the pole", ["solve two"], "1 / (a + b - 0.3)"),
    (
        "the sampled range takes in fractions of a day, which have no value",
        ["solve one"],
        "max(2016-01-31 + a, 2016-02-02) - 2016-01-31",
        "month_of(2016-01-31 + a)",
    ),
    (
        "it holds an index, label or date as it is, and then is certain that nothing complies",
        ["solve two"],
        "round(a, 1) in 1..2",
        "{a, 2} = {b, a}",
        '(if a > b then "up" else "down") = "up"',
        "sum(t for t in a..b)",
        "sum(distinct(a, b, 2))",
        "count(distinct(v * b for v in {1, 2, 4} where v > a))",
        "sum(keys({v: b for v in {1, 2, 4} where v > a}))",
        "interpolate({1: b}, a)",
        "(2016-01-31 + a) - (2016-01-31 - b)",
        "2016-01-31 + a <= 2016-01-31 + b",
        "max(2016-01-31 + a, 2016-02-02) - 2016-01-31",
        "count(2016-01-31..2016-01-31 + a)",
        "date(2016, a, b) - 2016-01-31",
        "year_of(2016-01-31 + b)",
        "month_of(2016-01-31 + a)",
        "add_months(2016-01-31 + a, b) - 2016-01-31",
        "year_of(add_months(Dec(a), b))",
        "yearfrac(2016-01-31 + a, 2016-01-31 + b)",
        MONTH_BY_NUMBER,
        'count(business_days(2016-01-22 + a, 2016-01-22 + b, "AU-NSW"))',
        'first(business_days(2016-01-22 + a, b, "AU-NSW")) - 2016-01-22',
    ),
]
KNOWN = {(text, back_end): reason for reason, back_ends, *texts in _TABLE for text in texts for back_end in back_ends}
