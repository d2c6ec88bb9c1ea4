"""Small rulebooks in which features meet. Each is exported at one case, edited to another and recalculated."""

import io
import re
from typing import NamedTuple

import openpyxl
import pytest
import support
from workbooks import assert_within_excels_limits, edited, recalculate, recalculated_verdicts, shown

from annexure.reports.excel.number_formats import number_format
from annexure.reports.excel.workbook import case_workbook
from annexure.values.units import PERCENT, PLAIN, Unit

PASS, FAIL, NONE, CLOSE = "PASS", "FAIL", "NO RESULT", "TOO CLOSE TO CALL"
INVALID, STALE, UNSOLVED = "INVALID INPUT", "EXPORT AGAIN", "SOLVE AGAIN"
AB = "input a : number input b : number\n"

# Fifty digits cannot settle this.
NEAR = "(sqrt(2) + 1e-70 > sqrt(2))"
SORTED = {"A5": "q", "B5": 5, "E5": 5, "A6": "p", "B6": 1, "E6": 1}
OWED = "let owed(r, y) = if y = 0 then a else owed(r, y - 1) * (1 + r) - b "


class Story(NamedTuple):
    """Each of `edits` is some cells, and the verdict that they should give."""

    rules: str
    inputs: dict
    edits: list


def on_ab(rules, a, b, *edits):
    return Story(AB + rules, {"a": a, "b": b}, [({"a": a, "b": b}, verdict) for a, b, verdict in edits])


STORIES = {
    "meter": Story(
        """input start : number input end : number input price : $ input billed : $
        require r: billed = round((end - start) * price, $0.01)""",
        {"start": 1000, "end": 1100, "price": "0.25", "billed": 25},
        [
            # 100.1 * 0.25 is 25.025, which rounds up.
            ({"start": 20000.2, "end": 20100.3, "billed": 25.03}, PASS),
            ({"start": 20000.2, "end": 20100.3, "billed": 25.02}, FAIL),
            ({"start": 9000000000.2, "end": 9000000100.3, "billed": 25.03}, PASS),
            ({"start": 20000.20000000001, "end": 20100.3, "billed": 25.03}, CLOSE),
            ({"start": None}, INVALID),
            ({"start": "1000"}, INVALID),
        ],
    ),
    "cube root": on_ab("require r: a^(1/3) <= b", 2, 2, (-8, 2, NONE), (8, 2, PASS), (8.001, 2, FAIL), (0, 0, PASS)),
    "live power": on_ab("require r: a^b <= 8", 2, 2, (-8, 1 / 3, NONE), (2, 3, PASS), (-2, 4, FAIL), (0, 0, PASS)),
    "square root": on_ab("require r: sqrt(a^2 + b^2) < 0.5", 1, 1, (0.3, 0.4, FAIL), (0, 0, PASS)),
    "empty sample": on_ab(
        "require r: stdev(v * b for v in {1, 5, 9} where v > a) <= 4",
        *(0, 2),
        *((20, 1, NONE), (6, 1, NONE), (0, 1, PASS), (0, 0, PASS), (0, 1.001, FAIL)),
    ),
    "has": on_ab(
        "input n : number let d = if a > 0 then 1 / b else n require r: has(d)",
        *(1, 1),
        *((2, 5, PASS), (-1, 1, FAIL), (1, 0, NONE), (-1, 0, FAIL)),
    ),
    "has a collection": on_ab(
        "input n : number let d = {if a > 0 then 1 / b else n, 2} require r: has(d)",
        *(1, 1),
        *((2, 5, PASS), (-1, 1, FAIL), (1, 0, NONE)),
    ),
    "unused argument": on_ab(
        "let f(x, y) = if y > 5 then x else 0 require r: (if b = 9 then 0 else f(1 / a, b)) <= 1",
        *(1, 1),
        *((0, 1, NONE), (0, 9, PASS), (0.5, 6, FAIL)),
    ),
    "unused items": on_ab(
        "let v = {b, 1 / a} require r when b > 0: first(v) = b require s when b < 0: b in v",
        1,
        1,
        (0, 1, NONE),
        (0, -1, NONE),
    ),
    "items gone through": on_ab(
        """let v = {b, 1 / a}
        require r when b = 1: any(x > 0 for x in v) require s when b = 2: sum(1 for x in v) = 2 require t: b > 0""",
        *(1, 1),
        *((0, 1, NONE), (0, 2, NONE), (0, 3, PASS), (5, 2, PASS)),
    ),
    "keyed list": on_ab(
        "let v = {1: b, 2: 1 / a} require r: v[1] = 1 require s when b > 1: first(v) > 0",
        1,
        1,
        (0, 1, PASS),
        (0, 2, NONE),
    ),
    "when": on_ab(
        "require r when a - b > 0.1: false require s: a > 0",
        *(1, 2),
        *((5000.3, 5000.2, PASS), (5000.31, 5000.2, FAIL), (5000.300000000001, 5000.2, CLOSE)),
    ),
    "untaken branch": on_ab(
        "require r: (if b > 0 then 0 else round(a / 3, 1)) < 0.5",
        1,
        1,
        (1.49999999999999, 1, PASS),
        (1.49999999999999, 0, CLOSE),
    ),
    "a breach outranks doubt": on_ab(
        "require r: a * 3 <= 1 require s: b > 0", 0, 1, (1 / 3, 1, CLOSE), (1 / 3, 0, FAIL)
    ),
    "a rounding in doubt": on_ab(
        "require r: round(a * 3, 1) <= b", 1, 1, (0.5 / 3, 5, PASS), (0.5 / 3, -5, FAIL), (0.5 / 3, 0.5, CLOSE)
    ),
    "tolerance": on_ab(
        "require r: a = b within 0.005", 1, 1, (70000.105, 70000.1, PASS), (70000.1, 70000.1050001, FAIL)
    ),
    "last digit": on_ab(
        "require r: a <= b", 1, 2, (9.00000000000001, 9, CLOSE), (9.00000000000001, 9.00000000000001, PASS)
    ),
    "underflow": on_ab("require r: a * b > 0", 1, 2, (1e-200, 1e-200, CLOSE), (0, 1e-200, FAIL), (1e-9, 1e-9, PASS)),
    "settled at export": on_ab(
        "require fine: a + 1e-20 > a require root: sqrt(a)^2 = a require other: b > 0",
        *(2, 1),
        *((2, 1, PASS), (2, 7, PASS), (3, 1, CLOSE)),
    ),
    "index": on_ab(
        "let v = {1: 5, 2: 6} require r: v[a - b] = 5",
        3,
        2,
        (70000.3, 69999.3, PASS),
        (4, 2, STALE),
        (3.00000000000001, 2, STALE),
    ),
    "units": Story(
        """use "common/units" input cost : $m input spread : bp input use : MWh input rate : $/kWh input cpi : %
        require r: cost * spread + use * rate <= $22050 * (1 + cpi) + $250""",
        {"cost": 1, "spread": "1 bp", "use": 1, "rate": 1, "cpi": "1%"},
        [
            ({"cost": 2.1567, "spread": 105, "use": 2.5, "rate": 0.1, "cpi": 0.027}, PASS),
            ({"cost": 2.1567, "spread": 105, "use": 2.5, "rate": 0.1, "cpi": 2.7 / 100}, PASS),
            ({"cost": 2.1567, "spread": 105, "use": 2.5, "rate": 0.1000001, "cpi": 0.027}, FAIL),
        ],
    ),
    "default": Story(
        "input a : number input b : number >= 0.1 default a - 7000.2 require r: b < 0.2",
        {"a": 8000},
        [({"a": 7000.3}, PASS), ({"a": 7000.4}, FAIL), ({"a": 7000.29}, NONE)],
    ),
    "recursion": on_ab(
        "let owed[y] = if y = 0 then a else round(owed[y - 1] * (1 + b), 0.01) require r: owed[3] = 115.89",
        *(1, 1),
        # 100.1 grows to 105.105, 110.3655 and 115.8885, each rounded on the way.
        *((100.1, 0.05, PASS), (100.09, 0.05, FAIL), (100.1, 0.0499999999999999, CLOSE)),
    ),
    "price cap": Story(
        """input old : $ input new : $ input before : number input after : number input x : %
        require r: new / old <= after / before * (1 - x)""",
        {"old": 1, "new": 1, "before": 100, "after": 110, "x": "1%"},
        [
            ({"old": 112.1, "new": 112.896, "before": 112.1, "after": 115.2, "x": 0.02}, PASS),
            ({"old": 112.1, "new": 112.8961, "before": 112.1, "after": 115.2, "x": 0.02}, FAIL),
        ],
    ),
    "basket": Story(
        """input old[integer] : $ input new[integer] : $ input sold[integer] : number input cap : %
        let revenue(price) = sum(price[i] * sold[i] for i in 1..2)
        require r: revenue(new) / revenue(old) <= 1 + cap""",
        {"old": {1: "75.71", 2: "3.4567"}, "new": {1: 1, 2: 1}, "sold": {1: 683417, 2: 9876543}, "cap": "2.5%"},
        [({"new[1]": 77.60275, "new[2]": 3.5431175}, PASS), ({"new[1]": 77.60275, "new[2]": 3.5431176}, FAIL)],
    ),
    "quantile": on_ab("require r: normal_quantile(a) <= b", "0.3", 0, (1e-21, 0, NONE), (1e-19, 0, PASS)),
    "a note's choices": on_ab(
        """let v = {1: 5, 2: 6}
        note n: "It is ", (if a > b then "high" else "low"), v[b], count({1 / a})
        require r: a < 10""",
        *(3, 1),
        *((0, 2, PASS), (11, 1, FAIL)),
    ),
    "flags": Story(
        "input on : flag input a : number require r: on = (a - 0.1 > 0.2) require s when on: a < 5",
        {"on": True, "a": 1},
        [({"a": 0.3}, FAIL), ({"a": 0.3, "on": False}, PASS), ({"on": "yes"}, INVALID), ({"on": None}, INVALID)],
    ),
    "bounds": Story(
        f"""set Size = {{{", ".join(map(str, range(0, 600, 2)))}}}
        input a : number > 0 and <= 9 input n : integer input size : Size input p : % in {{1%, 2.7%}}
        require r: a + n + size + p > 0""",
        {"a": 1, "n": 1, "size": 2, "p": "1%"},
        [
            ({"a": 9, "size": 598, "p": 0.027, "n": 0}, PASS),
            *(
                ({name: value}, INVALID)
                for name, value in [("a", 9.00000000000001), ("a", 0), ("size", 3), ("p", 0.02)]
            ),
            ({"n": 9.00000000000001}, INVALID),
        ],
    ),
    "root": Story(
        AB + "find f vary r from 1 subject to r^2 = a require s: f.r <= b",
        {"a": 2, "b": 2},
        [({}, PASS), ({"b": 1.4142}, FAIL), ({"b": 1.41421356237}, CLOSE), ({"a": 2.000001}, UNSOLVED)],
    ),
    # The least value is 1, which a fit knows to nine digits.
    "a fit's objective": on_ab(
        "find f vary r minimise (r - a)^2 + 1 require s: f.objective <= b",
        *(3, 3),
        *((3, 1.000001, PASS), (3, 0.999999, FAIL), (3, 1.0000000001, CLOSE), (3, 0.9999999999, CLOSE)),
    ),
    "a fit's objective, too close at export": on_ab(
        "find f vary r maximise 2 - (r - a)^2 require s: f.objective <= b",
        *(3, "2.0000000001"),
        *((3, 2.0000000001, "UNDECIDED"), (3, 3, PASS)),
    ),
    "an unknown that no equation rests on": Story(
        AB + "let nil(x) = 0 find f vary r, q subject to r = a, r + nil(q) = a require s: f.q <= b",
        {"a": 3, "b": 9},
        [({}, PASS), ({("find f", "B6"): 19}, "FAIL AT THIS ROOT")],
    ),
    "a find that lacks an input until a default is typed over": Story(
        """input m : number input c : number default 3 input d[year] : number default 3
        input t : table(x: number, y: number default 2)
        let is_given(x) = has(c) or count(keys(d)) > 0 or any(has(row.y) for row in t)
        find f vary r subject to r = (if is_given(r) then 9 else m)
        require s: not has(f) require u: c + d[2020] + sum(row.y for row in t) > 0""",
        {"t": [{"x": 1}]},
        [({("t", "B4"): 5}, PASS), ({"c": 9}, STALE), ({"d[2020]": 9}, STALE), ({("t", "C4"): 5}, STALE)],
    ),
    "another root": on_ab(
        "find f vary r from b subject to (r - 2) * (r - a) = 0 require s: f.r > 1.5",
        *(10, 1),
        # From 1, the engine finds the root at 1.1. From 11, it finds the one at 10.
        *((10, 1, PASS), (1.1, 1, "PASS AT THIS ROOT"), (10, 11, STALE)),
    ),
    "typing over a default": Story(
        """input rebate : number default 0 input extra[year] : number default 0 input spare : number default 0
        input t : table(x: number, y: number default 2)
        note n: "It is ", (if has(spare) then 1 else spare)
        require r when has(rebate): rebate <= 1
        require s: sum(extra) <= 1 and extra[2016] + rebate + spare >= 0
        require u: sum(row.y for row in t) > 0 and all(not has(row.y) or row.y < 5 for row in t)""",
        {"t": [{"x": 1}]},
        [({"rebate": 5}, STALE), ({"extra[2016]": 5}, STALE), ({("t", "C4"): 5}, STALE), ({"spare": 5}, PASS)],
    ),
    "a default that the verdict asks about and only a note reads": Story(
        """input rebate : number default 0 input a : number
        require r when has(rebate): rebate <= 1 require s: a > 0 note n: "It is ", rebate + a""",
        {"a": 1},
        [({"rebate": 5}, STALE), ({"a": 2}, PASS)],
    ),
    "a new row whose first cell is left to its default": Story(
        "input t : table(x: number default 0, y: number) require r: sum(row.y for row in t) < 5",
        {"t": [{"x": 1, "y": 1}]},
        [({("t", "C5"): 9}, STALE), ({("t", "C4"): 9}, FAIL)],
    ),
    "has, with no value either way": on_ab(
        """input m : number let d = if a > 0 then m else 1 / 0 let e = if 1 / b > 0 then m else 2 * m
        require r: not has(d + 1) and not has(e)""",
        *(1, 1),
        *((2, 2, PASS), (-1, 1, STALE), (1, 0, STALE)),
    ),
    # At a key, the checker reads no other entry.
    "interpolating at a key": on_ab(
        """input m : number let d = interpolate({0: m, 2: 5, 4: 7}, a) let e = interpolate({0: 1, 2: 1 / b, 4: 7}, a)
        require r: has(d) require s: e > 0""",
        *(2, 1),
        *((2, 1, PASS), (1, 1, FAIL), (4, 0, PASS), (0, 0, FAIL), (3, 0, NONE)),
    ),
    "a series that is fixed whole": on_ab(
        "let v[k in 1..3] = a * k^2 - 4 * k require r: count(distinct(v)) < b",
        *(1, 3),
        *((1, 3, PASS), (1, 2, FAIL), (2, 3, STALE)),
    ),
    "counting a series that lacks an input": on_ab(
        "input m : number let v[k in 1..2] = if a > 2 then m else 1 let d = count(v) require r: not has(d)",
        *(3, 1),
        *((3, 5, PASS), (1, 1, STALE)),
    ),
    "retyping a unit or a heading": Story(
        """use "common/units" input use : GJ input t : table(old: GJ, new: GJ)
        require r: use + sum(row.new for row in t) < 10 GJ""",
        {"use": 1, "t": [{"old": 20, "new": 2}]},
        [({}, PASS), ({("Inputs", "C5"): "TJ"}, STALE), ({("t", "B3"): "new (GJ)", ("t", "C3"): "old (GJ)"}, STALE)],
    ),
    "pasting over a check": Story(
        "input a : number >= 0 require r: a < 10",
        {"a": 1},
        [({"a": -1, ("Inputs", "D5"): pasted}, STALE) for pasted in (None, 7, "ok")],
    ),
    "part of a series, at an index with no value": on_ab(
        "let v[p, k in 1..2] = k require r: count(keys(v[1 / a])) = b", *(1, 2), *((5, 3, FAIL), (0, 2, STALE))
    ),
    "a close call that an edit makes a fault": on_ab(
        f"let d = (if {NEAR} then 1 else 2) + 1 / a require r: d > 0 or b > 0", 1, 1, (1, 2, PASS), (0, 1, STALE)
    ),
    "a close call in an argument's branch": on_ab(
        f"let f(x) = (if x > 0 then {NEAR} else 1 / 0 > 0) or b > 0 require r: f(a)", 1, 1, (-1, 1, STALE)
    ),
    "a close call on an input, which a later part settles": on_ab(
        "require r: sqrt(a) + 1e-70 > sqrt(a) or b > 1", *(2, 3), *((2, 3, PASS), (2, 4, PASS), (-2, 3, STALE))
    ),
    "a close call on a root, which a later part settles": on_ab(
        "find f vary r subject to r^2 = a require s: f.r <= 2 and b > 5", 4, 3, (4, 3, FAIL)
    ),
    "undecided at export, and then divided by zero": on_ab(
        "find f vary r minimise (r - a)^2 require s: f.r / b <= 2",
        *(2, 1),
        *((2, 1, "UNDECIDED"), (2, 0, NONE), (2, 2, PASS)),
    ),
    "a close call in one branch, and a fault in the other": on_ab(
        f"require r: if b > 1 then {NEAR} else 1 / 0 > 0", *(2, 2), *((2, 2, "UNDECIDED"), (2, 0, STALE))
    ),
    "a close call added to a quotient": on_ab(
        f"require r: (if {NEAR} then 1 else 2) + 1 / b <= 3", *(2, 2), *((3, 2, "UNDECIDED"), (2, 0, STALE))
    ),
    "a close call summed with a quotient, in a live branch": on_ab(
        f"require r: if a > 1 then sum(1 / b, (if {NEAR} then 1 else 2)) > 0 else true", 2, 2, (2, 0, STALE)
    ),
    "a close call under a live where": on_ab(
        f"require r: any((if k = 1 then {NEAR} else a > 1) for k in 1..2 where b > k)",
        *(2, 3),
        *((2, 3, PASS), (2, 0, STALE)),
    ),
    "a close call in a requirement's range": on_ab(
        f"require r[k in {{1 / b, (if {NEAR} then 1 else 2)}}]: a > 0", *(2, 1), *((3, 1, "UNDECIDED"), (2, 0, STALE))
    ),
    "retyping a row's measure": Story(
        """use "common/units" unit billed[part: integer] = if part = 1 then day else MWh
        input t : table(part: integer, price: $/billed) require r: sum(row.price for row in t) * 1 billed < $5""",
        {"t": [{"part": 2, "price": 30}]},
        [({("t", "C4"): 0.03}, PASS), ({("t", "C4"): 0.03, ("t", "E4"): "price is in $/kWh"}, STALE)],
    ),
    "sorting a fit's unknowns": Story(
        "find f vary p, q minimise (p - 1)^2 + (q - 5)^2 require r: f.p < 2",
        {},
        [({("find f", at): to for at, to in SORTED.items()}, STALE)],
    ),
    "retyping a root's unit or heading, or wiping it out": Story(
        "input a : $ find f vary r : $m subject to r = a require s: f.r < $3m",
        {"a": 2000000},
        [
            ({("find f", "C5"): "$bn"}, STALE),
            ({("find f", "B3"): "Value ($bn)"}, STALE),
            ({("find f", "B5"): None}, INVALID),
        ],
    ),
    "has a fit": on_ab(
        "input m : number find f vary r minimise (r - (if a > 1 then m else 1))^2 require s: not has(f)",
        *(2, 1),
        (1, 1, STALE),
    ),
    "has, through an index with no value": on_ab(
        "input m : number let v = {1: 5} let d = v[if a > 0 then m else 1 / b] require r: not has(d)",
        *(1, 1),
        (0, 0, STALE),
    ),
    # 110 repays 100 after a year at 10%, and 150 does so at 50%.
    "a fit to a recursion": on_ab(
        OWED + "find f vary r from 0.2 minimise owed(r, 1)^2 require s: f.r < 0.2",
        *(100, 110),
        *((100, 110, PASS), (100, 150, STALE), (50, 110, STALE)),
    ),
    "a root of a recursion": on_ab(
        OWED + "find f vary r from 0.2 subject to owed(r, 1) = 0 require s: f.r < 0.2",
        *(100, 110),
        *((100, 110, PASS), (100, 150, UNSOLVED), (200, 220, "PASS AT THIS ROOT")),
    ),
    # With one degree of freedom, the quantile is tan(pi * (p - 0.5)): -3.183099e11 at 1e-12, and -3.07768 at 0.1.
    "a far quantile of t": on_ab(
        "require r: t_quantile(a, 1) <= b", "0.3", 0, (1e-12, -3.18313e11, CLOSE), (0.1, -3.0776, PASS)
    ),
    "t near zero": on_ab(
        "require r when b = 0: t_cdf(a, 1000) <= 0.50000001 require s when b = 1: t_quantile(a, 10000) <= -5e-7",
        *("0.3", 0),
        # The density at zero is 0.399, so these are 0.50000004 and -2.5e-7.
        *((1e-7, 0, CLOSE), (0.4999999, 1, CLOSE), (0.001, 0, FAIL), (0.499, 1, PASS)),
    ),
    "a sample that is wholly fixed": on_ab(
        "require r: median(5 for v in {1 / a, 2} where b > 0) = 5", 1, 1, (2, 3, PASS), (0, 1, STALE), (1, 0, STALE)
    ),
    "lists within lists": on_ab("require r: count({{1 / a}, {b}}) = 2", 1, 1, (0, 1, STALE)),
    "an inner loop": on_ab("require r: any(true for u in {1, 2} for v in {1, 1 / a})", 1, 1, (0, 1, STALE)),
    "a keyed list's loop": on_ab("require r: count({1: b for v in {1 / a}}) = 1", 1, 1, (0, 1, STALE)),
    "whole numbers in millions": Story(
        """input n : integer input k : integer let cost : $m = n * $1 require r: cost - k * $1 = $1""",
        {"n": 2, "k": 1},
        [({"n": 130000003, "k": 130000002}, PASS)],
    ),
    "more digits than a cell holds": on_ab(
        "require r: a <= b", "0.30000000000000000001", 1, (0.3, 0.3, CLOSE), (0.4, 0.4, PASS)
    ),
    "long formulas": on_ab(
        f"""let total = {" + ".join(f"round(a * {n}.5, 1)" for n in range(100))}
        let band = {" else ".join(f"if b < {n} then {n}" for n in range(80))} else 0
        let nested = {"(" * 25}a{" + 1)^b" * 25}
        require r: total = 5050 and band = 71
        require s: max({", ".join(f"a + {n}" for n in range(400))}) = 400""",
        *(0, 1),
        (1, 70, PASS),
    ),
    "wide table": Story(
        f"""input a : number
        input t : table({", ".join(f"c{n}: number >= 0 and < 1000, d{n}: text" for n in range(300))})
        require r: sum(row.c299 for row in t) <= a""",
        {"a": 1, "t": [{f"{name}{n}": value for n in range(300) for name, value in (("c", 1), ("d", "x"))}]},
        [({"a": 0}, FAIL)],
    ),
}
EDITS = [(name, at) for name, story in STORIES.items() for at in range(len(story.edits))]


@pytest.fixture(scope="module")
def exports():
    return {name: case_workbook(support.case(story.rules, **story.inputs)) for name, story in STORIES.items()}


@pytest.fixture(scope="module")
def verdicts(exports, tmp_path_factory):
    soffice, folder = support.program("soffice"), tmp_path_factory.mktemp("features")
    paths = [folder / f"{number}.xlsx" for number in range(len(EDITS))]
    for (name, at), path in zip(EDITS, paths, strict=True):
        path.write_bytes(edited(exports[name], STORIES[name].edits[at][0]))
    return dict(zip(EDITS, recalculated_verdicts(soffice, paths), strict=True))


@pytest.mark.parametrize(("name", "at"), EDITS)
def test_the_verdict_after_an_edit(name, at, verdicts):
    cells, expected = STORIES[name].edits[at]
    assert verdicts[name, at][0] == expected, cells


@pytest.mark.parametrize("name", STORIES)
def test_formulas_are_within_excels_limits(name, exports):
    assert_within_excels_limits(exports[name])


def test_a_quotient_says_when_its_divisor_may_be_nothing_but_rounding(tmp_path):
    content = case_workbook(support.case(AB + "let q = 1 / (a - b - 0.2)", a=2, b=1))
    (path := tmp_path / "quotient.xlsx").write_bytes(edited(content, {"a": 20000.3, "b": 20000.1}))
    (result,) = recalculate(support.program("soffice"), [path])
    rows = openpyxl.load_workbook(result, data_only=True)["Calculations"].values
    assert [row[3] for row in rows if row[0] == "q"] == ["too close to call"]


def test_a_sum_that_loses_its_digits_says_how_far_it_may_be_out(tmp_path):
    content = case_workbook(support.case(AB + "let rest = a + b - a", a=2, b=1))
    (path := tmp_path / "sum.xlsx").write_bytes(edited(content, {"a": 1e17}))
    (result,) = recalculate(support.program("soffice"), [path])
    (row,) = (row for row in openpyxl.load_workbook(result, data_only=True)["Calculations"].values if row[0] == "rest")
    assert 0 < abs(row[1] - 1) <= row[3]


def test_sorting_a_table_withholds_the_verdict(tmp_path):
    rules = """input t : table(name: text, price: number)
    require r: sum(row.price for row in t where row.name = "peak") <= 5"""
    content = case_workbook(support.case(rules, t=[{"name": "peak", "price": 9}, {"name": "night", "price": 1}]))
    book = openpyxl.load_workbook(io.BytesIO(content))
    # As a sort does, this moves each row's own formulas with it, and leaves those of other sheets alone.
    book["t"].move_range("A4:G4", rows=2, translate=True)
    book["t"].move_range("A5:G6", rows=-1, translate=True)
    book.save(path := tmp_path / "sorted.xlsx")
    assert recalculated_verdicts(support.program("soffice"), [path]) == [(STALE, ["withheld"])]


def test_rearranging_the_inputs_withholds_the_verdict(tmp_path):
    rules = """input price[year] : number input t : table(name: text, price: number)
    require r: price[2016] + sum(row.price for row in t where row.name = "peak") <= 5"""
    content = case_workbook(support.case(rules, price={2015: 9, 2016: 1}, t=[{"name": "peak", "price": 1}]))
    books = [openpyxl.load_workbook(io.BytesIO(content)) for _ in range(3)]
    # Only the names and the values are sorted.
    books[0]["Inputs"].move_range("A5:B5", rows=2)
    books[0]["Inputs"].move_range("A6:B7", rows=-1)
    # A cell is dragged aside, which takes every reference with it, and a new value is typed in its place.
    books[1]["Inputs"]["H6"], books[1]["Inputs"]["B6"] = 1, 9
    for sheet in books[1]:
        for cell in (cell for row in sheet.rows for cell in row if cell.data_type == "f"):
            cell.value = re.sub(r"(?<!!)\bB6\b" if sheet.title == "Inputs" else "(?<='Inputs'!)B6", "H6", cell.value)
    # Replace All changes a fixed cell and the copy beside it.
    for cell in (cell for row in books[2]["t"].rows for cell in row if cell.value == "peak"):
        cell.value = "night"
    paths = [tmp_path / f"{number}.xlsx" for number in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    assert recalculated_verdicts(support.program("soffice"), paths) == [(STALE, ["withheld"])] * len(books)


def test_a_cell_that_shows_one_thing_and_counts_as_another_is_refused(tmp_path):
    # Each is a type, and what a spreadsheet makes of something typed: a number and its format.
    refused = [("pp", 0.02, "0%"), ("$m", 0.05, "0%"), ("number", 46024, "mm/dd/yy"), ("hour", 0.0625, "hh:mm:ss")]
    refused += [("integer", 46024, "mm/dd/yy"), ("bp", 46024, "mm/dd/yy")]
    allowed = [("number", 0.02, "0%"), ("pp", 2, "0.00"), ("$m", 46024, '"$"#,##0'), ("hour", 1.5, "# ?/?")]
    typed = {f"x{at}": each for at, each in enumerate([*refused, *allowed])}
    rules = "unit pp = 1% unit hour " + " ".join(f"input {name} : {kind}" for name, (kind, *_) in typed.items())
    book = openpyxl.load_workbook(io.BytesIO(case_workbook(support.case(rules, **dict.fromkeys(typed, 0)))))
    for name, (_, number, digits) in typed.items():
        cell = row_named(book["Inputs"], name)[1]
        cell.value, cell.number_format = number, digits
    book.save(path := tmp_path / "typed.xlsx")
    (result,) = recalculate(support.program("soffice"), [path])
    sheet = openpyxl.load_workbook(result, data_only=True)["Inputs"]
    assert [row_named(sheet, name)[3].value for name in typed] == ["invalid"] * len(refused) + ["ok"] * len(allowed)


def test_a_percentage_typed_among_basis_points_is_refused(tmp_path):
    content = case_workbook(support.case("input spread : bp require r: spread <= 1%", spread="90 bp"))
    book, paths = openpyxl.load_workbook(io.BytesIO(content)), [tmp_path / "plain.xlsx", tmp_path / "percent.xlsx"]
    cell = row_named(book["Inputs"], "spread")[1]
    for path, typed in zip(paths, [(105, "General"), (0.0105, "0.00%")], strict=True):
        cell.value, cell.number_format = typed
        book.save(path)
    assert [verdict for verdict, _ in recalculated_verdicts(support.program("soffice"), paths)] == [FAIL, INVALID]


def test_a_plain_number_pasted_over_a_percentage_is_refused(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(case_workbook(support.case("input c : % require r: c >= 3%", c="2%"))))
    cell, paths = row_named(book["Inputs"], "c")[1], [tmp_path / f"{number}.xlsx" for number in range(3)]
    for path, pasted in zip(paths, [(0.025, cell.number_format), (0.035, "0.0%"), (2.5, "General")], strict=True):
        cell.value, cell.number_format = pasted
        book.save(path)
    assert [verdict for verdict, _ in recalculated_verdicts(support.program("soffice"), paths)] == [FAIL, PASS, INVALID]


def test_a_figure_at_an_index_with_no_value_has_none():
    sheet = stored_book(AB + "let f[x] = b require r when a > 0: f[1 / a] > 0", a=0, b=7)["Calculations"]
    assert row_named(sheet, "f[(1 / a)]")[1].value == "#N/A"


def test_only_the_sheets_for_typing_can_be_sorted_or_typed_over():
    book = stored_book(AB + "find f vary r subject to r = a let c = f.r + b require s: c > 0", a=1, b=2)
    assert [sheet.title for sheet in book if not sheet.protection.sheet] == ["Inputs", "find f"]
    assert not book["Verdict"].protection.password


def test_a_sheet_of_figures_says_when_they_are_out_of_date(tmp_path):
    rules = """let v = {1: 5, 2: 6} let chosen = v[a] let noted[y] = y * v[b]
    note n: "It is ", a * noted[1] require r: chosen > 0"""
    content = case_workbook(support.case(AB + rules, a=1, b=1))
    paths = [tmp_path / f"{number}.xlsx" for number in range(3)]
    for path, cells in zip(paths, ({}, {"a": 2}, {"b": 2}), strict=True):
        path.write_bytes(edited(content, cells))
    books = [openpyxl.load_workbook(path, data_only=True) for path in recalculate(support.program("soffice"), paths)]
    unchanged, all_stale, notes_stale = (book["Calculations"]["A2"].value for book in books)
    assert not unchanged
    assert all_stale.startswith("Do not rely on these figures")
    assert "the figures that only they use are out of date" in notes_stale
    assert books[2]["Verdict"]["A2"].value == PASS


def test_a_figure_at_a_live_index_is_not_named_for_its_value_at_export():
    content = case_workbook(support.case(AB + "let f[x] = 2 * x require r: f[a] + f[a + b] > f[7]", a=1, b=2))
    names = [row[0] for row in openpyxl.load_workbook(io.BytesIO(content))["Calculations"].values]
    assert {name for name in names if name and name.startswith("f[")} == {"f[a]", "f[(a + b)]", "f[7]"}


@pytest.mark.parametrize(
    ("number", "unit", "is_input", "expected"),
    [
        (0.25, PLAIN, True, "#,##0.00########"),
        (0.02, Unit.of(PERCENT), False, "#,##0.00####%"),
        (20000.0, PLAIN, True, "General"),
        (20000.0, PLAIN, False, "General"),
    ],
)
def test_a_short_number_leaves_room_for_the_digits_of_a_later_one(number, unit, is_input, expected):
    assert number_format(number, unit, is_input) == expected


def test_a_figure_that_only_a_note_uses_is_exported():
    rules = """input price[year] : $ input spare : number default 3
    let rise[y] : % = price[y] / price[y - 1] - 1
    let fall[y] = price[y - 1] - price[y]
    note risen: "Up by ", rise[2016], ", or ", 2 * spare
    warn fallen when price[2016] < price[2015]: "Down by ", fall[2016]
    require r: price[2016] > $0"""
    content = case_workbook(support.case(rules, price={2015: 8, 2016: 10}))
    stored, formulas = (openpyxl.load_workbook(io.BytesIO(content), data_only=each) for each in (True, False))
    figures = {row[0]: row[1] for name in ("Calculations", "Notes") for row in stored[name].values}
    assert [figures[name] for name in ("rise[2016]", "fall[2016]", "2 * spare")] == [0.25, -2, 6]
    assert all(
        row[1].startswith("=") for row in formulas["Calculations"].values if row[0] in ("rise[2016]", "fall[2016]")
    )


MEASURES = """use "common/units" set Part = {"Fixed", "Peak"} unit billed[Part] = {"Fixed": day, "Peak": MWh}
input P[Part] : $/billed input t : table(part: Part, price: $/billed) input a : number """
PRICED = {"P": {"Fixed": 2, "Peak": 30}, "t": [{"part": "Fixed", "price": 2}, {"part": "Peak", "price": 30}], "a": 1}


def stored_book(rules, **inputs):
    return openpyxl.load_workbook(io.BytesIO(case_workbook(support.case(rules, **inputs))), data_only=True)


def row_named(sheet, name):
    return next(row for row in sheet.rows if name in (row[0].value, row[1].value))


@pytest.mark.parametrize(
    ("formula", "label"),
    [
        ('if a > 0 then P["Fixed"] else P["Peak"]', "$/unit"),
        ("sum(row.price for row in t where row.price * 1 billed < $10 * a)", "$/unit"),
        ('if P["Peak"] > 0 then P["Fixed"] else 2 * P["Fixed"]', "$/day"),
        ('P["Fixed"] * share', "$/day"),
    ],
)
def test_a_figure_is_labelled_only_with_a_measure_that_no_edit_can_change(formula, label):
    rules = f'let share = P["Peak"] / P["Peak"] let p = {formula} require r: p >= 0 note n: "It is ", p'
    book = stored_book(MEASURES + rules, **PRICED)
    assert row_named(book["Verdict"], "r")[8].value == label
    assert [row_named(book[name], "p")[2].value for name in ("Calculations", "Notes")] == [label, label]


def test_a_row_of_a_table_says_what_its_measure_is():
    sheet = stored_book(MEASURES + "require r: a > 0", **PRICED)["t"]
    assert [row_named(sheet, row)[4].value.split(";")[0] for row in "12"] == ["price is in $/day", "price is in $/MWh"]


@pytest.mark.parametrize("b", [0, 10**10])
def test_a_percentage_keeps_its_sign_if_it_has_no_value_at_export_or_a_tiny_one(b):
    book = stored_book(AB + "let g : % = a / b require r: g <= 5%", a=1, b=b)
    assert row_named(book["Verdict"], "r")[3].number_format.endswith("%")
    assert row_named(book["Calculations"], "g")[1].number_format.endswith("%")


def test_a_result_is_exported_with_its_label_and_unit_though_nothing_else_uses_its_recursion():
    rules = 'let f[y] = if y = 0 then a else f[y - 1] * b result t "Growth": "Third year" f[3] to 0.1%'
    _, value, unit, _, formula = row_named(stored_book(AB + rules, a=2, b="0.5")["Notes"], "Third year")
    assert (value.value, unit.value, formula.value) == (0.25, "%", "f[3]")


def test_how_far_a_percentage_may_be_out_is_in_the_unit_beside_it():
    sheet = stored_book(AB + "let plain = a / b let share : % = a / b", a=1, b=3)["Calculations"]
    assert row_named(sheet, "share")[3].value / row_named(sheet, "plain")[3].value == pytest.approx(100)


def test_a_negative_figure_shows_its_sign_whatever_its_size_at_export(tmp_path):
    sizes = ["0", "0.5", "7", "20000", "20000.5", "1e12", "1e16", "1e-9"]
    claims = [f"({size} * b + a) * {unit} >= 0" for size in sizes for unit in ("1", "1%", "$1")]
    rules = "".join(f"require r{at}: {claim}\n" for at, claim in enumerate(claims))
    book = openpyxl.load_workbook(io.BytesIO(case_workbook(support.case(AB + rules, a=0, b=1))))
    row_named(book["Inputs"], "a")[1].value, row_named(book["Inputs"], "b")[1].value = -5, 0
    book.save(path := tmp_path / "negative.xlsx")
    (rows,) = shown(support.program("soffice"), [path], as_formatted=True)
    assert [float(row[3].removesuffix("%")) for row in rows[5:]] == [-5] * len(claims)


@pytest.mark.parametrize("claim", ["(1 / a > 0) = (b > 0)", "(if a > 0 then b > 1 else m) = true", "up(1 / a) = up(b)"])
def test_flags_have_no_headroom_though_they_have_no_value_at_export(claim):
    book = stored_book(AB + f"input m : flag let up(x) = x > 0 require r: {claim}", a=0, b=1)
    *_, headroom, _, guard, _, _ = row_named(book["Verdict"], "r")
    assert (headroom.value, guard.value) == (None, None)


def test_a_column_that_chooses_a_rows_measure_is_fixed(tmp_path):
    rules = """use "common/units" unit billed[part: integer] = if part = 1 then day else kWh
    input t : table(part: integer, price: $/billed) require r: sum(row.price for row in t) >= 0"""
    content = case_workbook(support.case(rules, t=[{"part": 1, "price": 2}]))
    paths = [tmp_path / "part.xlsx", tmp_path / "price.xlsx"]
    for path, address in zip(paths, ("B4", "C4"), strict=True):
        path.write_bytes(edited(content, {("t", address): 3}))
    assert [verdict for verdict, _ in recalculated_verdicts(support.program("soffice"), paths)] == [STALE, PASS]


def format_for(cell, number):
    """LibreOffice applies conditional formats on screen and in print, but not in the text that it writes out."""
    rules = [
        rule for each in cell.parent.conditional_formatting if cell.coordinate in each.sqref for rule in each.rules
    ]
    fitting = (
        rule for rule in rules if rule.type == "cellIs" and float(rule.formula[0]) <= number <= float(rule.formula[1])
    )
    return next((rule.dxf.numFmt.formatCode for rule in fitting), cell.number_format)


def test_a_figure_that_was_large_at_export_does_not_show_a_small_one_as_zero():
    book = stored_book(AB + "require r: a / 3 <= b require s: a / 3 * 1% <= b * 1%", a=100000, b="200000.5")
    plain, share = (row_named(book["Verdict"], name) for name in "rs")
    assert [format_for(plain[3], number) for number in (250.5, 0.004)] == ["#,##0.00", "0.00#######"]
    assert [format_for(share[7], number) for number in (0.5, -0.00004)] == ["#,##0.00%", "0.00#######%"]
    assert format_for(plain[7], -1e-12) == "0.00####E+00"
    assert format_for(row_named(book["Inputs"], "b")[1], 1e-12).endswith("E+00")
