"""A bill for each of a network's customers: swept from a file beside a pandas script, and as a table, exactly."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import ANNEXURE, Result, time_and_megabytes

COUNT = 750_000
BILL = """(if {0}class = "Home" then $1.04 else $1.55) * {0}days
  + min({0}usage, 4000 kWh) * $0.265 / kWh + max({0}usage - 4000 kWh, 0) * $0.231 / kWh"""
OPENING = 'unit kWh set Class = {"Home", "Shop"}'
SWEPT = f"{OPENING} input class : Class input usage : kWh >= 0 input days : integer let bill = {BILL.format('')}"
TABLE = f"""{OPENING} input customers : table(id: text, region: text, class: Class, usage: kWh >= 0, days: integer)
let bill(c) = {BILL.format("c.")}
require cap: sum(bill(c) for c in customers) <= $1000m"""
PANDAS = """import sys, numpy, pandas
c = pandas.read_csv(sys.argv[1])
c["bill"] = (numpy.where(c["class"] == "Home", 1.04, 1.55) * c.days
             + c.usage.clip(upper=4000) * 0.265 + (c.usage - 4000).clip(lower=0) * 0.231)
print(c.groupby("region").bill.describe())"""
FRACTIONS = """import csv, sys
from fractions import Fraction as F
total, daily, first, rest = 0, {"Home": F("1.04"), "Shop": F("1.55")}, F("0.265"), F("0.231")
for c in csv.DictReader(open(sys.argv[1])):
    usage = F(c["usage"])
    total += daily[c["class"]] * int(c["days"]) + min(usage, 4000) * first + max(usage - 4000, 0) * rest"""


def customers(count):
    random = np.random.default_rng(0)
    columns = {
        "id": "C" + pd.Series(np.arange(count) + 10**7).astype(str),
        "region": random.choice(list("NSEW"), count),
        "class": random.choice(["Home", "Home", "Shop"], count),
        "usage": random.uniform(500, 20_000, count).round(1),
        "days": random.integers(300, 366, count),
    }
    return pd.DataFrame(columns)


def least(*command):
    return min(time_and_megabytes(*command) for _ in range(2))


def first_release(folder):
    """The command that runs it, taken from git's history."""
    archive, checkout = folder / "release.zip", Path(__file__).parents[1]
    subprocess.run(["git", "archive", "--output", archive, "f4939aa", "src", "rules"], cwd=checkout, check=True)
    shutil.unpack_archive(archive, folder / "release")
    source = str(folder / "release" / "src")
    return sys.executable, "-c", f"import sys; sys.path.insert(0, {source!r}); from annexure.cli.main import run; run()"


def measure(folder):
    for name, rules, more in (("swept", SWEPT, ""), ("table", TABLE, 'files.customers = "few.csv"')):
        (folder / f"{name}.rule").write_text(rules)
        (folder / f"{name}.toml").write_text(f'rules = "{name}.rule"\n{more}')
    customers(COUNT).to_csv(folder / "all.csv", index=False)
    customers(COUNT // 10).to_csv(folder / "few.csv", index=False)
    customers(10 * COUNT).to_parquet(folder / "more.parquet")
    sweep = (*ANNEXURE, "sweep", folder / "swept.toml", "bill", "--by", "region", "--scenarios")

    (own, megabytes), (peer, _) = (
        least(*sweep, folder / "all.csv"),
        least(sys.executable, "-c", PANDAS, folder / "all.csv"),
    )
    what = f"`sweep --by` over {COUNT:,} customers from CSV ({megabytes:.0f} MB)"
    yield Result(what, own, "a pandas script", peer, "ratio 3 and 500 MB", own <= 3 * peer and megabytes < 500)
    more, megabytes = time_and_megabytes(*sweep, folder / "more.parquet")
    what = f"Ten times as many, from Parquet ({megabytes:.0f} MB)"
    yield Result(what, more, "the row above", own, "ratio 10", more <= 10 * own)
    check = ("check", folder / "table.toml")
    own, peer = least(*ANNEXURE, *check)[0], least(sys.executable, "-c", FRACTIONS, folder / "few.csv")[0]
    yield Result(f"`check` on {COUNT // 10:,} customers as a table, exactly", own, "a `Fraction` script", peer)
    peer, _ = least(*first_release(folder), *check)
    yield Result("The same", own, "the first release", peer, "ratio 0.33", own <= peer / 3)
