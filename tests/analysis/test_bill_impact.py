"""`sweep` with `--by`, `--weight`, `--carry` and `--against`."""

import json
import random

import numpy as np
import pandas as pd
import pytest

from annexure.cli.main import main

FILES = {
    "old.rule": 'unit GJ set Class = {"Home", "Shop"} input usage : GJ >= 0 input class : Class\n'
    'let bill = (if class = "Home" then $100 else $300) + usage * $10 / GJ',
    "new.rule": 'rulebook "New" amends "old.rule" input extra : $\n'
    'replace let bill = (if class = "Home" then $100 + extra else $300) + usage * $8 / GJ',
    "other.rule": "unit TJ input usage : TJ let bill = usage * $1 / TJ",
    "case.toml": 'rules = "new.rule"\ninputs.extra = 60',
}
SWEEP = ["sweep", "case.toml", "bill", "--scenarios", "all.csv"]


@pytest.fixture(autouse=True)
def customers(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    draw = random.Random(0)
    rows = [
        (draw.choice(["North", "<b>South"]), draw.choice(["Home", "Shop"]), draw.randrange(60), draw.randrange(5))
        for _ in range(300)
    ]
    frame = pd.DataFrame(rows, columns=["region", "class", "usage", "count"])
    frame.to_csv("all.csv", index=False)
    is_home = frame["class"] == "Home"
    old, new = np.where(is_home, 100, 300) + 10 * frame.usage, np.where(is_home, 160, 300) + 8 * frame.usage
    return frame.assign(old=old, new=new, change=new - old)


def groups(capsys, *options):
    assert main([*SWEEP, *options, "--json"]) == 0
    return {tuple(each["labels"]): each for each in json.loads(capsys.readouterr().out)["groups"]}


def test_each_group_is_as_pandas_has_it(customers, capsys):
    found = groups(capsys, "--by", "region", "--by", "class", "--carry", "count")
    for labels, rows in [*customers.groupby(["region", "class"]), ((), customers)]:
        bill = found.pop(labels)["figures"]["bill"]
        assert (float(bill["weight"]), float(bill["mean"])) == pytest.approx((len(rows), rows.new.mean()))
        assert float(bill["percentiles"]["95"]) == pytest.approx(rows.new.quantile(0.95))
    assert not found


def test_a_weight_counts_as_so_many_rows_in_who_gains_and_who_loses(customers, capsys):
    found = groups(capsys, "--by", "region", "--weight", "count", "--against", "old.rule")
    repeated = customers.loc[customers.index.repeat(customers["count"])]
    for (region,), rows in repeated.groupby(["region"]):
        change = found[region,]["changes"]["bill"]
        counts = [(rows.change < 0).sum(), (rows.change == 0).sum(), (rows.change > 0).sum()]
        assert [int(change[each]) for each in ("falls", "stays", "rises")] == counts and all(counts)
        assert [float(change["mean"]), float(change["mean_before"])] == pytest.approx(
            [rows.change.mean(), rows.old.mean()]
        )
        for level, value in change["percentiles"].items():
            assert float(value) == np.percentile(rows.change, int(level), method="inverted_cdf")


def test_the_rows_and_the_page_have_the_change(customers, tmp_path):
    options = ["--by", "region", "--carry", "count", "--against", "old.rule", "--output", "o.csv", "--report", "o.html"]
    assert main([*SWEEP, *options]) == 0
    rows = pd.read_csv("o.csv")
    assert rows["bill change"].tolist() == customers.change.tolist() and rows["count"].equals(customers["count"])
    page = (tmp_path / "o.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;South" in page and "<b>South" not in page


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--by", "region"], "can be kept with --carry"),
        (["--by", "regoin"], "did you mean `region`"),
        (["--weight", "region", "--carry", "count"], "is not a number"),
        (["--by", "region", "--carry", "count", "--against", "other.rule"], "is not in the same unit"),
    ],
)
def test_a_slip_is_refused(options, said, capsys):
    assert main([*SWEEP, *options]) == 2 and said in capsys.readouterr().err


def test_a_row_with_no_weight_is_refused(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("class,usage,count\nHome,1,2\nHome,2,\n")
    assert main([*SWEEP, "--weight", "count"]) == 2 and "scenario 2 has a blank" in capsys.readouterr().err


def test_a_row_of_totals_is_not_counted_in_silence(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("id,class,usage\n1,Home,1\n2,Home,2\nTotal,Home,3\n")
    assert main(SWEEP) == 0 and "counted as one more scenario" in capsys.readouterr().err


@pytest.mark.parametrize("options", [["--by", "id"], ["--against", "old.rule"]])
def test_among_customers_it_is_refused(tmp_path, capsys, options):
    (tmp_path / "all.csv").write_text("id,class,usage\n1,Home,1\n2,Home,2\nTotal,Home,3\n")
    assert main([*SWEEP, *options]) == 2 and "cell A4" in capsys.readouterr().err


def test_the_file_has_weights_as_read_and_no_float_noise_and_the_table_has_a_total(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("class;count;usage\nHome;1.165;0,035\nHome;2,5;29,785\n")
    assert main([*SWEEP, "--weight", "count", "--against", "old.rule", "--output", "o.csv"]) == 0
    written = pd.read_csv("o.csv", dtype=str)
    assert list(map(float, written["count"])) == [1165, 2.5]
    assert written["bill"].tolist() == ["160.28", "398.28"] and written["bill change"].tolist() == ["59.93", "0.43"]
    # 1,165 × $160.28 + 2.5 × $398.28
    assert "$187,721.90" in capsys.readouterr().out


def test_no_advice_names_an_option_that_scenarios_cannot_take(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("class,usage\nHome,1\nHome,unread\n")
    assert main(SWEEP) == 2
    said = capsys.readouterr().err
    assert "leave it blank" in said and "beside the file" not in said


def test_with_nothing_required_a_blank_is_not_called_a_failure_to_comply(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("class,usage\nHome,1\nHome,\n")
    assert main(SWEEP) == 2 and "1 of 2 scenarios worked out in full" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("usage", "count", "total"), [("0.050625", 1, "$160.41"), ("15432098620.375", 1000, "$123,456,789,123,000.00")]
)
def test_a_total_keeps_its_digits_and_rounds_a_half_up(tmp_path, capsys, usage, count, total):
    (tmp_path / "all.csv").write_text(f"class,count,usage\nHome,{count},{usage}\n")
    assert main([*SWEEP, "--weight", "count"]) == 0 and total in capsys.readouterr().out


def test_a_regions_total_is_refused_too(tmp_path, capsys):
    (tmp_path / "all.csv").write_text("id,class,usage\n1,Home,1\nNorth total,Home,1\n")
    assert main([*SWEEP, "--by", "id"]) == 2 and "cell A3" in capsys.readouterr().err
