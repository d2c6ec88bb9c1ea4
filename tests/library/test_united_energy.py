import tomllib

import numpy as np
import pytest
from support import ROOT

import annexure

CASES = ROOT / "rules/united-energy-2016/cases"
MONTH_ENDS = np.array(["2015-10-30", "2015-11-30", "2015-12-31"], dtype="datetime64[D]")
HOLIDAYS = ["2015-12-25", "2015-12-28"]


def by_numpy(path, count):
    inputs = tomllib.loads(path.read_text(encoding="utf-8"))["inputs"]

    def grid(name, scale=100):
        """A row for each tenor and a column for each month."""
        rows = [[float(str(cell).strip("% bp")) for cell in month.values()] for month in inputs[name].values()]
        return np.array(rows).T / scale

    def clock(dates):
        if count == "calendar":
            return dates.astype(int)
        return np.busday_count(MONTH_ENDS[0], dates, holidays=HOLIDAYS)

    daily = np.loadtxt(CASES / "illustrative-daily-rates.csv", dtype=str, delimiter=",", skiprows=1)
    days = daily[:, 0].astype("datetime64[D]")
    daily_cgs, daily_swap = daily[:, 1:].astype(float).T / 100

    def average(series):
        return np.interp(clock(days), clock(MONTH_ENDS), series).mean()

    tenor, spread = grid("effective_tenor", 1), grid("rba_spread", 10_000)
    rba, swap, cgs = grid("rba_yield"), grid("swap"), grid("cgs")[-1]
    drp = rba - swap + grid("swap_at_effective") - grid("cgs_at_effective")
    short, gap = 10 - tenor[-1], tenor[-1] - tenor[-2]
    fitted = np.array([np.polyfit(x, y, 1)[0] for x, y in zip(tenor.T, spread.T, strict=True)])
    month_end_yields = {
        "Lally swap": swap[-1] + spread[-1] + short * (spread[-1] - spread[-2]) / gap,
        "Lally CGS": cgs + drp[-1] + short * (drp[-1] - drp[-2]) / gap,
        "SAPN": swap[-1] + spread[-1] + short * fitted,
    }
    base = average(rba[-1] - cgs) + daily_cgs.mean()
    figures = {"period_tenor": average(tenor[-1]), "base_spread": base - daily_swap.mean()}
    for method, yields in month_end_yields.items():
        mean = average(yields - cgs) + daily_cgs.mean()
        figures[f'increment["{method}"]'] = (mean - base) / average(short)
        figures[f'ten_year_spread["{method}"]'] = mean - daily_swap.mean()
        figures[f'ten_year_yield["{method}"]'] = mean
    three = np.mean([0.055440, 0.058528, figures['ten_year_yield["SAPN"]']])
    return figures | {"third_party_annual": (1 + three / 2) ** 2 - 1}


@pytest.mark.parametrize("count", ["business", "calendar"])
def test_the_daily_interpolation_agrees_with_numpy(count):
    path = CASES / f"illustrative-{count}-days.toml"
    case, expected = annexure.load_case(path), by_numpy(path, count)
    found = {name: float(annexure.evaluate(case, name)[0].value) for name in expected}
    assert found == pytest.approx(expected, rel=1e-10)
