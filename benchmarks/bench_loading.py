"""Loading a long CSV, as a whole process, beside the least that reading it exactly could take."""

import sys

from measuring import ANNEXURE, Result, time_and_megabytes

_PLAIN = """import csv, sys, fractions
rows = csv.reader(open(sys.argv[1])); next(rows)
values = {(int(a), int(b)): fractions.Fraction(c) for a, b, c in rows}"""
_SHAPES = {
    "an indexed input": ("input v[site: integer, band: integer] : $ >= 0", "v[1, 1]"),
    "a table": ("input v : table(site: integer, band: integer, price: $ >= 0)", "count(v)"),
}


def measure(folder):
    (folder / "case.toml").write_text('rules = "r.rule"\nfiles.v = "v.csv"')
    for shape, (rules, expression) in _SHAPES.items():
        (folder / "r.rule").write_text(rules)
        for rows in (100_000, 200_000):
            lines = (f"{n // 10},{n % 10},{n * 37 % 100_000 / 100:.2f}\n" for n in range(rows))
            (folder / "v.csv").write_text("site,band,price\n" + "".join(lines))
            seconds, megabytes = time_and_megabytes(*ANNEXURE, "eval", folder / "case.toml", expression)
            peer, _ = time_and_megabytes(sys.executable, "-c", _PLAIN, folder / "v.csv")
            what = f"Load {rows:,} rows as {shape} ({megabytes:.0f} MB)"
            met = seconds < 6 and megabytes < 500 if rows == 200_000 else None
            yield Result(what, seconds, "`csv` into `Fraction`", peer, "6 s and 500 MB", met)
