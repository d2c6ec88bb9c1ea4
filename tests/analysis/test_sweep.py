import csv
import math
import pickle
import random
import signal
import subprocess
import sys
import time
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest
from formulas import INPUTS, RULES, numbers, value_or_none
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PROPOSAL, case, refusal
from workbooks import Percent, xlsx

import annexure
from annexure.analysis.sweeping.plan import BLOCK
from annexure.inputs.store import with_values


def verdicts(rules, scenarios, **inputs):
    return annexure.sweep(case(rules, **inputs), scenarios)["verdict"].tolist()


def checked(loaded, values):
    changed = with_values(loaded.inputs, {ref: F(repr(float(each))) for ref, each in values.items()}, "test")
    try:
        return annexure.check(annexure.Case(loaded.rulebook, changed)).verdict
    except annexure.AnnexureError:
        return "undecided"


@pytest.mark.parametrize(
    ("claim", "a", "b", "expected"),
    [
        ("a - b <= 0.01", [20000000.01, 20000000.02], [20000000] * 2, ["pass", "fail"]),
        ("a - b < 0.01", [20000000.01], [20000000], ["fail"]),
        ("a + b = 0.3", [0.1, 0.1], [0.2, 0.20000000000000004], ["pass", "fail"]),
        ("round(a, 0.01) = b", [2.675, -2.675, 1.005], [2.68, -2.68, 1.0], ["pass", "pass", "fail"]),
        ("round_down(a * 100, 1) = b", [0.29, 4.35], [29, 435], ["pass", "pass"]),
        ("(if 3 * a > b then 1 else 0) = 0", [0.1], [0.3], ["pass"]),
        ("a / b > 0", [1, 1, -1], [0, 2, 2], ["undecided", "pass", "fail"]),
        ("b = 0 or a / b > 0", [1, -1], [0, 2], ["pass", "fail"]),
        ("0 * (1 / (a + b - 0.3)) = 0", [0.1, 1], [0.2, 1], ["undecided", "pass"]),
        ("count({a / b}) = 1", [1, 1], [0, 1], ["undecided", "pass"]),
        ("sqrt(a)^2 = b", [2, 4, -1], [2, 4, 1], ["pass", "pass", "undecided"]),
        ("sqrt(a)^2 = b + 1e-70", [2, 4], [2, 4], ["undecided", "fail"]),
        ("a * b > 0", [1e-200, 1e200], [1e-200, 1e200], ["pass", "pass"]),
        ("a^b > 0", [-2, -2, 0], [2, 0.5, -1], ["pass", "undecided", "undecided"]),
        ("{1: 5, 2: 7}[round(a, 1)] > b", [1.2, 1.5, 3] * 4, [6] * 12, ["fail", "pass", "undecided"] * 4),
        ('(if a > b then "up" else "down") = "up"', [1, 0, 0.5] * 4, [0.5] * 12, ["pass", "fail", "fail"] * 4),
        ("mean(v for v in {1, 3} where v > a) >= b", [0, 1, 3], [3] * 3, ["fail", "pass", "undecided"]),
        ("interpolate({1: 0, 2: 1, 4: 0}, a) = b", [1.1, 3, 5], [0.1, 0.5, 0], ["pass", "pass", "undecided"]),
    ],
)
def test_boundaries_and_faults(claim, a, b, expected):
    assert verdicts(f"input a : number input b : number require r: {claim}", {"a": a, "b": b}) == expected


@pytest.mark.long
@settings(max_examples=200)
@given(numbers(), st.sampled_from(["<", "<=", "=", ">="]), st.lists(INPUTS, min_size=1, max_size=6), st.booleans())
def test_generated_formulas_on_their_boundaries(formula, sign, rows, is_spread):
    """The limit is each scenario's own result, to the nearest float: on the boundary, or as near as can be."""
    if is_spread:
        rows = [{name: abs(each) + F(n + 1, 10) for n, (name, each) in enumerate(row.items())} for row in rows]
    exact = [value_or_none(formula, row) for row in rows]
    limits = [float(each or 0) for each in exact]
    scenarios = {name: [float(row[name]) for row in rows] for name in "abc"} | {"limit": limits}
    loaded = case(f"{RULES} input limit : number let f = {formula.text} require r: f {sign} limit")
    results = annexure.sweep(loaded, scenarios, "f")
    for value, limit, figure, verdict in zip(exact, limits, results["f"], results["verdict"], strict=True):
        gap = None if value is None else value - F(repr(limit))
        holds = gap is not None and {"<": gap < 0, "<=": gap <= 0, "=": gap == 0, ">=": gap >= 0}[sign]
        assert verdict == ("undecided" if gap is None else "pass" if holds else "fail")
        assert math.isnan(figure) if value is None else figure == pytest.approx(float(value), rel=1e-10, abs=0)


def one_case_for_each_rulebook():
    return sorted({each.about: each.name for each in reversed(annexure.library().cases)}.values())


@pytest.mark.long
@pytest.mark.parametrize("name", one_case_for_each_rulebook())
def test_shipped_rulebooks_agree_with_the_exact_engine(name):
    loaded, rng = annexure.load_case(name), random.Random(0)
    figures = [
        each for each in annexure.evaluate(loaded).values if each.figure.is_number and "row" not in each.expression
    ][-3:]
    given = [((n, key), v) for n, each in loaded.inputs.items() for key, v in each.values.items()]
    singles = [(ref, v) for ref, v in given if loaded.rulebook.inputs[ref[0]].value.type.kind == "number" and v]
    varied = dict(rng.sample(singles, min(3, len(singles))))
    if not varied:
        pytest.skip("all its figures are in tables, which a sweep does not vary")
    # The first scenario is the case itself, which meets its equalities exactly.
    rows = [{ref: round(float(v) * factor, 12) for ref, v in varied.items()} for factor in (1, 1.001, 0.97)]
    scenarios = {loaded.rulebook.inputs[n].entry_name(key): [row[n, key] for row in rows] for n, key in varied}
    results = annexure.sweep(loaded, scenarios, *(each.expression for each in figures))
    for at, row in enumerate(rows):
        assert results["verdict"][at] == checked(loaded, row)
        if figures and "out of bounds" not in results["reason"][at]:
            changed = annexure.Case(
                loaded.rulebook, with_values(loaded.inputs, {r: F(repr(v)) for r, v in row.items()}, "t")
            )
            for each in annexure.evaluate(changed, *(each.expression for each in figures)).values:
                assert results[each.expression][at] == pytest.approx(float(each.figure), rel=1e-9)


def test_the_atco_caps_at_and_beside_their_boundaries():
    loaded = annexure.load_case(PROPOSAL)
    for ref, label, limit in (
        (("P", (2016, "B2", 2)), "P[2016, B2, 2]", 7.88 * 1.0546875 * 0.9),
        (("P", (2016, "B3", 1)), "P[2016, B3, 1]", 82.233984375 - 0.005),
    ):
        values = [round(limit, 10), *(np.nextafter(round(limit, 10), way) for way in (0, 100))]
        found = annexure.sweep(loaded, {label: values})["verdict"].tolist()
        assert found == [checked(loaded, {ref: each}) for each in values] and set(found) == {"pass", "fail"}


def test_many_blocks_with_a_boundary_and_a_bad_row_among_them():
    a = np.linspace(1, 3, 3 * BLOCK + 7).round(6)
    a[[5, BLOCK + 1, -1]] = 2.2, -1, np.nan
    results = annexure.sweep(case("input a : number > 0 require r: a * 3 <= 6.6"), {"a": a}, "a + 1")
    assert (results.complies == ((a <= 2.2) & (a > 0))).all()
    assert results["reason"][[BLOCK + 1, -1]].tolist() == [
        "a is out of bounds: it must be number > 0",
        "missing input: a",
    ]
    assert np.allclose(results["a + 1"][:BLOCK], a[:BLOCK] + 1) and results.redone_exactly < 10


def test_years_labels_and_recursion():
    rules = """set C = {"x", "y"} input N : year input c : C input g : % input cap[year, C] : number
    let v[y] = if y = 2015 then 100 else v[y - 1] * (1 + g) require r: v[N] <= cap[N, c]"""
    scenarios = {"N": [2016, 2017, 2017, 2018] * 4, "c": ["x", "x", "Y", "x"] * 4, "g": [0.1] * 16}
    caps = {2016: {"x": 110}, 2017: {"x": 121, "y": 120}}
    assert verdicts(rules, scenarios, cap=caps) == ["pass", "pass", "fail", "undecided"] * 4


def test_a_find_is_solved_for_each_scenario():
    results = annexure.sweep(case("input c : number find f vary x subject to x^2 = c"), {"c": [4, 9, -1]}, "f.x")
    assert results["f.x"][:2] == pytest.approx([2, 3])
    assert math.isnan(results["f.x"][2])


def test_an_input_that_no_scenario_gives_is_an_error():
    assert "missing input: b" in refusal(verdicts, "input a : number input b : number require r: a < b", {"a": [1]})


def test_a_dataframe_and_a_pickle_in_another_process(write):
    compiled = annexure.Sweep(annexure.load_case(PROPOSAL), ["X[2016]"], "allowed_change")
    frame = pd.DataFrame({"X[2016]": [-0.1, -0.11]}, index=["a", "b"])
    assert compiled(frame)["verdict"].to_dict() == {"a": "pass", "b": "fail"}
    own = annexure.Sweep(case('set C = {"x"} input v[C] : number require r: "x" in C and v["x"] > 0'), ["v[x]"])
    write("s.pickle", pickle.dumps((compiled, own)))
    script = "import pickle; a, b = pickle.load(open('s.pickle', 'rb'))\n"
    script += "print(a({'X[2016]': [-0.1]}).complies, b({'v[x]': [-1]}).complies)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[ True] [False]\n"


@pytest.fixture
def swept(cli, write):
    write("r.rule", "input x : % input big : $m require r: x <= 2.5%")
    write("c.toml", 'rules = "r.rule"')

    def swept(*words):
        run = cli("sweep", "c.toml", *words, "--output", "out.csv")
        with open("out.csv" if run.status != 2 or "error" not in run.err else "c.toml", encoding="utf-8-sig") as file:
            return run, list(csv.DictReader(file))

    return swept


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("s.csv", "x\n2.5%\n251 bp\n"),
        ("s.csv", "Candidates\n\nscenario;x (%)\na;2,5\nb;2,5000000000000000001\nSource: us\n"),
        ("s.xlsx", xlsx({"Notes": [["Nothing here"]], "S": [["x"], [Percent(0.025)], [Percent(0.0251)]]})),
        ("s.parquet", pd.DataFrame({"x (%)": [2.5, 2.51]}).to_parquet()),
    ],
    ids=["csv", "long decimals", "xlsx", "parquet"],
)
def test_scenario_files(swept, write, name, content):
    run, rows = swept("2 * x", "--scenarios", write(name, content))
    assert [row["verdict"] for row in rows] == ["pass", "fail"] and run.status == 1
    assert (Decimal(rows[0]["x"]), Decimal(rows[0]["2 * x"])) == (Decimal("0.025"), Decimal("0.05"))


@pytest.mark.parametrize(
    ("content", "said"),
    [("x\n2.5\n", "has no unit"), ("x,bgi\n1%,2\n", "did you mean `big`?"), ("x\n", "no scenarios")],
)
def test_a_faulty_scenario_file_writes_nothing(swept, write, folder, content, said):
    assert said in swept("--scenarios", write("s.csv", content))[0].err and not (folder / "out.csv").exists()


def test_text_stays_text_and_units_are_stated(swept, write):
    (row,) = swept("--scenarios", write("s.csv", "name,x,big\n=1+1,-1%,2\n"))[1]
    assert (row["name"], row["x"], float(row["big ($)"])) == ("'=1+1", "-0.01", 2e6)


def test_grids_are_crossed_and_draws_are_seeded(swept):
    rows = swept("--draw", "x=grid(2%, 3%, 3)", "big=each(1, 2)")[1]
    assert [(row["x"], row["verdict"]) for row in rows[::2]] == [("0.02", "pass"), ("0.025", "pass"), ("0.03", "fail")]
    first, second, third = (swept("--draw", "x=normal(2%, 1%)", "--count", 9, "--seed", seed)[1] for seed in (1, 1, 2))
    assert first == second != third and len(first) == 9


def test_the_summary_against_numpy(cli, folder):
    words = ["allowed_change", "--draw", "X[2016]=uniform(-12%, -8%)", "--count", 5000, "--json"]
    data = cli("sweep", PROPOSAL, *words, "--output", "o.parquet", "--report", "r.html").json
    x = pd.read_parquet("o.parquet")["X[2016]"].to_numpy()
    allowed = (1 + x) * 108 / 106.4
    assert float(data["figures"][0]["percentiles"]["95"]) == pytest.approx(np.percentile(allowed, 95))
    bill = next(each for each in data["binding"] if each["name"] == "b3_bill_cap")
    assert bill["breached"] == (allowed * 236.82 < 216.33).sum()
    assert data["verdicts"]["pass"] == (309.5 * 1.0546875 * (1 + x) >= 293.78).sum()
    assert "<svg" in (folder / "r.html").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM"])
def test_an_interrupted_run_leaves_no_file(folder, stop):
    words = ["sweep", PROPOSAL, "--draw", "X[2016]=normal(-10%, 1%)", "--count", str(10**10), "--output", "o.csv"]
    with subprocess.Popen([sys.executable, "-m", "annexure", *words], stderr=subprocess.PIPE) as process:
        try:
            while not any(path.stat().st_size for path in folder.iterdir()) and process.poll() is None:
                time.sleep(0.02)
            process.send_signal(getattr(signal, stop))
            assert b"interrupted" in process.communicate(timeout=30)[1]
        finally:
            process.kill()
    assert list(folder.iterdir()) == []


def test_later_blocks_are_checked_as_the_first_is():
    rules = "input a : number >= 0 input b : number require r: a - b <= 0.01"
    compiled = annexure.Sweep(case(rules), ["a", "b"], "round(a, 0.01)")
    a, b = np.full(400_000, 1.0), np.full(400_000, 2.0)
    odd = {70_000: (np.nan, 2), 140_000: (-1, 2), 210_000: (20000000.01, 20000000), 280_000: (1.01, 1), 350_000: (4, 2)}
    for row, pair in odd.items():
        a[row], b[row] = pair
    for _ in range(2):
        results = compiled({"a": a, "b": b})
        assert list(results["verdict"][list(odd)]) == ["undecided", "undecided", "pass", "pass", "fail"]
        assert results.complies.sum() == 400_000 - 3 and results["round(a, 0.01)"][350_000] == 4


def test_has_tells_a_missing_input_from_a_fault_on_another_branch():
    rules = "input x : number input m : number let g = if x > 6 and x < 8 then 1 / 0 else m require r: not has(g)"
    found = annexure.sweep(annexure.make_case(annexure.parse_rulebook(rules)), {"x": [5, 7, 9] * 4})
    assert found["verdict"].tolist() == ["pass", "undecided", "pass"] * 4


def test_a_figure_written_in_another_unit_than_its_own_is_named(cli, write):
    write("r.rule", 'use "common/units" input a : $/kWh let b = 2 * a let c = b * 1 kWh require r: c >= $0')
    write("c.toml", 'rules = "r.rule"\ninputs.a = 0.2')
    write("s.csv", "a\n0.18\n")
    run = cli("sweep", "c.toml", "b", "c", "--scenarios", "s.csv", "--output", "o.csv")
    assert "`b` is in $/GJ and not in $/kWh" in run.err and "`c`" not in run.err
    with open("o.csv", encoding="utf-8-sig") as file:
        assert float(next(csv.DictReader(file))["b"]) == pytest.approx(0.36 / 0.0036)
