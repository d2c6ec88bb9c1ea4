"""CEG's Appendix B and test of fit, against NumPy on the illustrative series."""

import shutil

import numpy as np
import pytest
from support import ROOT

import annexure

CASES = ROOT / "rules/jgn-2015/cases"
FITS = [(curve, method) for curve in ("RBA", "BVAL", "Average") for method in ("AER", "SAPN")]


def read(folder, name):
    """The dates as day numbers, the tenors and the figures of a wide file."""
    cells = np.loadtxt(folder / f"extrapolation-{name}.csv", delimiter=",", dtype=str)
    return cells[1:, 0].astype("M8[D]").astype(int), cells[0, 1:].astype(float), cells[1:, 1:].astype(float)


def line(x, xs, ys):
    """Linear interpolation that runs on along the first and last segments."""
    i = np.clip(np.searchsorted(xs, x) - 1, 0, len(xs) - 2)
    return ys[i] + (x - xs[i]) * (ys[i + 1] - ys[i]) / (xs[i + 1] - xs[i])


def curves(folder):
    """The tenors and average spreads, in per cent, of each curve under each method."""
    ends, targets, yields = read(folder, "rba-yields")
    spreads, tenors = read(folder, "rba-spreads")[2] / 100, read(folder, "rba-tenors")[2]
    days, terms, cgs = read(folder, "cgs")
    _, bval_tenors, bval = read(folder, "bval")
    swaps = read(folder, "swaps")[2]
    at_ends = np.searchsorted(days, ends)

    def daily(month_ends):
        return np.interp(days, ends, month_ends)

    def daily_spread(month_end_yields, month_end_tenors, target):
        government = np.array([np.interp(t, terms, row) for t, row in zip(daily(month_end_tenors), cgs, strict=True)])
        return (daily(month_end_yields - government[at_ends]) + government - swaps[:, int(target) - 1])[1:].mean()

    slopes = {
        "AER": (spreads[:, 3] - spreads[:, 2]) / (tenors[:, 3] - tenors[:, 2]),
        "SAPN": np.array([np.polyfit(tenors[i], spreads[i], 1)[0] for i in (0, 1)]),
    }
    ten = {method: yields[:, 3] + (10 - tenors[:, 3]) * slope for method, slope in slopes.items()}
    longest = int(bval_tenors[-1])
    at_longest = np.array([line(longest, tenors[i], spreads[i]) for i in (0, 1)])
    if longest == 7:
        at_longest += yields[:, 2] - spreads[:, 2]
    else:
        at_longest += swaps[at_ends, longest - 1]
    bval_spreads = (bval - swaps[:, bval_tenors.astype(int) - 1])[1:].mean(axis=0)
    bval_ten = {
        "AER": (bval[:, -1] + daily(ten["AER"] - at_longest) - swaps[:, 9])[1:].mean(),
        "SAPN": bval_spreads[-1] + (10 - longest) * np.polyfit(bval_tenors, bval_spreads, 1)[0],
    }
    rba_tenors = [daily(tenors[:, i])[1:].mean() for i in range(4)]
    rba_spreads = [daily_spread(yields[:, i], tenors[:, i], targets[i]) for i in range(4)]
    result = {}
    for method in slopes:
        result["RBA", method] = np.r_[rba_tenors, 10], np.r_[rba_spreads, daily_spread(ten[method], [10, 10], 10)]
        result["BVAL", method] = np.r_[bval_tenors, 10], np.r_[bval_spreads, bval_ten[method]]
    return result


def spread(points, curve, method, term):
    names = ("RBA", "BVAL") if curve == "Average" else (curve,)
    return np.mean([line(term, *points[name, method]) for name in names], axis=0)


def figures(path, name):
    case = annexure.load_case(path)
    return [float(annexure.evaluate(case, f'{name}["{curve}", "{method}"]')[0].value) for curve, method in FITS]


@pytest.mark.parametrize("longest", [7, 8, 9])
def test_ten_year_spreads(tmp_path, longest):
    """Seven years takes Equation C. The others take footnote 82, within and beyond the effective tenors."""
    for path in CASES.glob("extrapolation-*"):
        shutil.copy(path, tmp_path)
    bval = tmp_path / "extrapolation-bval.csv"
    bval.write_text(bval.read_text().replace(",7\n", f",{longest}\n", 1))
    points = curves(tmp_path)
    expected = [spread(points, *fit, 10) / 100 for fit in FITS]
    assert figures(tmp_path / "extrapolation-daily.toml", "spread_10") == pytest.approx(expected, rel=1e-10)


def test_weighted_squared_errors():
    terms, observed = np.loadtxt(CASES / "test-of-fit-bonds.csv", delimiter=",", skiprows=1).T
    weights = np.exp(-0.5 * ((terms - 10) / 1.5) ** 2)
    points = curves(CASES)
    expected = [np.average((observed - 100 * spread(points, *fit, terms)) ** 2, weights=weights) for fit in FITS]
    assert figures(CASES / "test-of-fit.toml", "SSE") == pytest.approx(expected, rel=1e-10)
