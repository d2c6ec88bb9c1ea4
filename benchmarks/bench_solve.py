"""The prices of a whole network that raise the most revenue, against a bare linear programme that proves nothing."""

import csv
import json
import random
import subprocess
import sys
from fractions import Fraction

from measuring import ANNEXURE, Result, best_of, process

RULES = """
input P[year, tariff: text, component: integer] : $ >= 0
input Q[tariff: text, component: integer] : number >= 0
let tariffs = keys(Q)
let bill[y, t] = sum(P[y, t, j] * Q[t, j] for j in 1..12)
let revenue[y] = sum(bill[y, t] for t in tariffs)
require basket: revenue[2021] / revenue[2020] <= 1.025
require side[t in tariffs]: bill[2021, t] / bill[2020, t] <= 1.045
require movement[t in tariffs, j in 1..12]: abs(P[2021, t, j] / P[2020, t, j] - 1) <= 10%
"""
CASE = 'rules = "network.rule"\n[files]\nP = { path = "P.csv" }\nQ = { path = "Q.csv" }\n'
PEER = """
import csv, sys
import numpy as np
from scipy import sparse
from scipy.optimize import linprog
old = np.array([float(row["P"]) for row in csv.DictReader(open(sys.argv[1] + "/P.csv")) if row["year"] == "2020"])
sold = np.array([float(row["Q"]) for row in csv.DictReader(open(sys.argv[1] + "/Q.csv"))])
bills = sparse.csr_array((sold, (np.arange(len(old)) // 12, np.arange(len(old)))))
rows, limits = sparse.vstack([bills, sold[None]]), [*(1.045 * (bills @ old)), 1.025 * sold @ old]
print(np.floor(linprog(-sold, rows, limits, bounds=np.column_stack([0.9 * old, 1.1 * old])).x * 1e4) @ sold / 1e4)
"""


def write_network(folder, tariffs):
    """Gives the revenue that the basket allows."""
    draw = random.Random(tariffs)
    keys = [(f"T{tariff:03}", component) for tariff in range(tariffs) for component in range(1, 13)]
    prices = {key: round(10 ** draw.uniform(-1.5, 2), 4) for key in keys}
    sold = {key: int(10 ** draw.uniform(3, 7) / prices[key]) + 1 for key in keys}
    rises = [(2020, 1), (2021, 1.06)]
    tables = {
        "P": [("year", "tariff", "component", "P")]
        + [(year, *key, f"{prices[key] * rise:.4f}") for year, rise in rises for key in keys],
        "Q": [("tariff", "component", "Q")] + [(*key, sold[key]) for key in keys],
    }
    for name, rows in tables.items():
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
    (folder / "network.rule").write_text(RULES)
    (folder / "case.toml").write_text(CASE)
    return Fraction("1.025") * sum(Fraction(f"{prices[key]:.4f}") * sold[key] for key in keys)


def measure(folder):
    for tariffs, target in ((40, 3), (400, 20)):
        allowed = write_network(folder, tariffs)
        words = [*ANNEXURE, "solve", folder / "case.toml", "--vary", "P[2021]", "--maximise", "revenue[2021]"]
        words += ["--step", "0.0001"]
        found = json.loads(subprocess.run([*words, "--json"], capture_output=True, check=True).stdout)
        assert 0 <= allowed - Fraction(found["objective"]) < Fraction(found["gap"]) + Fraction("0.0001")
        ours, peer = best_of(process(*words), process(sys.executable, "-c", PEER, folder), rounds=3)
        what = f"`solve` for {tariffs} tariffs of 12 prices in steps of $0.0001 (gap ${found['gap']})"
        yield Result(what, ours, "SciPy's `linprog`, rounded down", peer, f"{target} s", ours < target)
