import tomllib

import numpy as np
import pytest
from support import ROOT, refusal

import annexure

CASE = ROOT / "rules/jgn-2015/cases/cost-of-debt-roll-forward.toml"
BOOKS = ["jgn-2015/cost-of-debt", "jgn-2015/cost-of-debt-calendar"]
SWAP_COST = 0.0023


def inputs():
    """The roll-forward's inputs, with each year as a whole number so that either rulebook takes them."""
    given = tomllib.loads(CASE.read_text(encoding="utf-8"))["inputs"]
    yearly = {name: {int(year[:4]) + 1: each for year, each in given[name].items()} for name in ("DRP", "swap")}
    return given | yearly | {"N": 2016, "last_year": 2026}


def rate(text):
    return float(text.removesuffix("%")) / 100


def simulate(given, new_debt_cost):
    """Holds ten tranches under each approach, and refinances the oldest each year."""
    drp = {year: rate(each) for year, each in given["DRP"].items()}
    swap = {(year, int(tenor)): rate(each) for year, row in given["swap"].items() for tenor, each in row.items()}
    premiums = np.array([drp[year] for year in range(2006, 2016)])
    trailing = premiums + [swap[year, 10] for year in range(2006, 2016)]
    synthetic = premiums + [swap[2015, tenor] for tenor in range(1, 11)] + SWAP_COST
    aer = np.full(10, trailing[-1])
    for year in range(2016, 2027):
        if year in (2016, 2021, 2026):
            on_the_day, fixed = trailing[-1], swap[year - 1, 5]
        yield (
            year,
            {
                "on_the_day": on_the_day,
                "aer_transition": aer.mean(),
                "hybrid": premiums.mean() + fixed + SWAP_COST,
                "hybrid_transition": synthetic.mean(),
                "immediate_trailing": trailing.mean(),
            },
        )
        if year < 2026:
            issued = drp[year] + swap[year, 10]
            premiums = np.append(premiums[1:], drp[year])
            trailing = np.append(trailing[1:], issued)
            synthetic = np.append(synthetic[1:], issued + new_debt_cost)
            aer = np.append(aer[1:], issued)


def value(case, expression):
    return annexure.evaluate(case, expression)[0].value


@pytest.mark.parametrize("book", BOOKS)
@pytest.mark.parametrize("new_debt_bp", [0, 18])
def test_the_roll_forward_matches_a_simulated_portfolio(book, new_debt_bp):
    given = inputs() | {"new_debt_swap_cost": f"{new_debt_bp} bp"}
    case = annexure.make_case(annexure.load_rulebook(book), given)
    for year, costs in simulate(given, new_debt_bp / 10_000):
        for name, cost in costs.items():
            annual = (1 + cost / 2) ** 2 - 1
            assert float(value(case, f"{name}_annual[{year}]")) == pytest.approx(annual, abs=1e-14), (name, year)


def test_both_transitions_end_at_the_trailing_average():
    case = annexure.load_case(CASE)
    assert value(case, "aer_transition[2023-24] != immediate_trailing[2023-24]")
    assert value(case, "aer_transition[2024-25] = immediate_trailing[2024-25]")
    assert value(case, "hybrid_transition_before_costs[2024-25] = immediate_trailing[2024-25]")
    assert value(case, "hybrid_transition[2025-26] = immediate_trailing[2025-26]")


@pytest.mark.parametrize(("book", "named"), [(BOOKS[0], "DRP[2008-09]"), (BOOKS[1], "DRP[2009]")])
def test_a_missing_year_is_named(book, named):
    given = inputs()
    del given["DRP"][2009]
    case = annexure.make_case(annexure.load_rulebook(book), given)
    assert named in refusal(value, case, "trailing_DRP[2016]")
