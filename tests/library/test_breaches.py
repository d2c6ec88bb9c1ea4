"""A case that breaches each requirement in the library, and nothing else but what is listed with it."""

import datetime
from functools import cache, partial

import pytest
from support import PROPOSAL, ROOT

import annexure

rulebook = cache(annexure.load_rulebook)


def shipped(name, changes=None, rules=None):
    return partial(annexure.load_case, name, changes=changes, rules=rules)


def made(rules, **inputs):
    return lambda: annexure.make_case(rulebook(rules), inputs)


def amended(base, statements, **inputs):
    text = f'rulebook "Amended" amends "{base}" {statements}'
    return lambda: annexure.make_case(annexure.parse_rulebook(text), inputs)


def dbngp(name, changes=None):
    return shipped(f"dbngp-2016/cases/{name}", changes)


def rows(columns, *values):
    return [dict(zip(columns.split(), each, strict=True)) for each in values]


def weekly(weeks, firm="One"):
    returns = {datetime.date(2010, 11, 5) + datetime.timedelta(weeks=each): "1%" for each in weeks}
    by_firm = {week: {firm: rate} for week, rate in returns.items()}
    return made("dbngp-2016/beta-regression", market_return=returns, firm_return=by_firm)


def pair(second_rating, second_coupon):
    bonds = [("A", "BBB", "Fixed", False, 5, "150 bp"), ("A", second_rating, second_coupon, False, 7, "160 bp")]
    return made("jgn-2015/bond-pairs", bonds=rows("issuer rating coupon callable term spread", *bonds), outliers=[])


# The Reserve Bank's figures stand in for bonds wherever they can, so that no curve has to be fitted.
NO_BONDS = {"bloomberg_inaccessible": True}
RBA = NO_BONDS | {"rba_bbb_yield[7]": "6%", "rba_bbb_yield[10]": "6%", "rba_bbb_effective_tenor": 9}
ATCO_C, LATER = "atco-2015/cases/debt-risk-premium-contingency-c", "atco-2015/cases/2017-proposal"


def update(changes):
    return shipped("atco-2015/cases/annual-update-2016", RBA | {"average_swap_rate": "3%"} | changes)


def first_period(changes):
    return shipped("atco-2015/cases/2015-october", NO_BONDS | changes, "atco-2015/annual-update")


OCTOBER = {"determination_date": "2015-10-30"}
# Yields rise steeply at the last bond, of seven years, so the three methods part on the way to ten.
STEEP = rows(
    "rating amount term yield",
    *(("BBB", 100, term, rate) for term, rate in enumerate(["4%", "3.5%", "3.2%", "3.4%", "5%", "12%"], 2)),
)


def steep(rules, end):
    return made(rules, determination_date=end, averaged_bonds=STEEP, previous_λ1=1.6416, previous_λ2=4.5834)


ONE_BOND = {"ticker": "A", "rating": "BBB", "amount": 100, "term": 5, "yield": "4%"}
ONLY_BBB = rows("rating term yield", ("BBB", 5, "4%"))

# For each rule file: the requirements that a case breaches, and that case.
BREACHES = {
    "atco-2015/tariff-variation": [
        (['same_components["B1"]'], shipped(PROPOSAL, {"P[2016, B1, 4]": 1})),
        (["cpi_one_base"], shipped(PROPOSAL, {"CPI[2015-06]": 74.65})),
        (['initial_cap["B3", 3]'], shipped("atco-2015/cases/2015-breach-initial-cap")),
        (["basket"], shipped("atco-2015/cases/2016-breach-basket")),
        # 4.72 × 106.4 / 102.4 is 4.9044.
        (['basket_base["B1", 2]'], shipped(PROPOSAL, {"P[2015, B1, 2]": "4.92"})),
        (["b2_cap[2]"], shipped("atco-2015/cases/2016-breach-b2-cap")),
        (["b3_bill_cap"], shipped("atco-2015/cases/2016-breach-b3-bill")),
        (["b3_same_growth"], shipped(PROPOSAL, {"P[2016, B3, 4]": "5.60"})),
        # 77.97 × 108.0 / 102.4 is 82.2340.
        (["b3_standing_charge"], shipped(PROPOSAL, {"P[2016, B3, 1]": "82.22"})),
        (["b3_standing_charge_before"], shipped(LATER, {"P[2016, B3, 1]": "82.25"})),
        (["b3_free_band"], shipped(PROPOSAL, {"P[2016, B3, 2]": "0.001"})),
        (["b3_free_band_before"], shipped(LATER, {"P[2016, B3, 2]": "0.01"})),
        (["b3_bill_before"], shipped(LATER, {"P[2016, B3, 3]": "26.40", "P[2016, B3, 4]": "11.40"})),
        (["b3_annexure_a[3]"], shipped(PROPOSAL, {"P1[B3, 3]": 15})),
        (["b3_first_tariffs[1]"], shipped(PROPOSAL, {"P[2015, B3, 1]": "78.68"})),
    ],
    "atco-2015/tariff-variation-june": [
        # The basket lets these two rise by more than June's cap on each component did.
        (['price_cap["A2", 1]', 'price_cap["A2", 2]'], shipped(PROPOSAL, rules="atco-2015/tariff-variation-june"))
    ],
    "atco-2015/debt-risk-premium": [
        # Labour Day.
        (["averaging_period"], shipped(ATCO_C, {"determination_date": "2015-10-05"})),
        (["averaging_window"], shipped(ATCO_C, {"determination_date": "2015-11-02"})),
        (["robust_estimates"], steep("atco-2015/debt-risk-premium", "2015-10-30")),
    ],
    "atco-2015/annual-update": [
        (["estimate_is_current"], update({"determination_date": "2016-10-28"})),
        (['notice_given["Levy"]'], update({"event_occurred[Levy]": "2015-11-02"})),
        (['notice_before_variation["Levy"]'], update({"event_notified[Levy]": "2016-01-01"})),
        (['not_already_recovered["Levy"]'], update({"event_recovered[Levy]": True})),
        # From 2016 such a cost stops the run, since the X-factor needs it.
        (["opex_in_period"], first_period(OCTOBER | {"pass_through_opex[2015]": "$1m"})),
        (["capex_in_period"], first_period(OCTOBER | {"pass_through_capex[2020]": "$1m"})),
    ],
    "common/bond-yield-approach": [
        (["one_sample"], made("common/bond-yield-approach", averaged_bonds=[ONE_BOND], bonds=[{"ticker": "B"}])),
        (
            ["distinct_tickers"],
            amended(
                "common/bond-yield-approach",
                "replace input averaged_bonds : table(ticker: text, rating: text, amount: $m, term: number, yield: %)",
                averaged_bonds=[ONE_BOND, ONE_BOND],
            ),
        ),
    ],
    "common/revenue-cap": [
        (["revenue_cap"], shipped("common/cases/network-revenue-cap", {"collected[2025-26]": "$756m"}))
    ],
    "common/side-constraints": [
        (
            ['side_constraint["Residential"]'],
            shipped(
                "common/cases/network-revenue-cap",
                {
                    "price[2026-27, Residential, EA015, Anytime]": "20 c/kWh",
                    "price[2026-27, Sub-transmission, EA205, Anytime]": "2 c/kWh",
                },
            ),
        )
    ],
    "common/weighted-average-price-cap": [
        (["price_cap"], shipped("common/cases/network-price-cap", {"pass_through[2026-27]": "-1.1%"}))
    ],
    "cta-grain/revenue-entitlement": [
        (['ceiling["CN"]', 'ceiling["CPKC"]'], shipped("cta-grain/cases/2022-23")),
        (
            ['ceiling["CN"]', 'ceiling["CPKC"]', 'paid_in_time["CN"]'],
            shipped("cta-grain/cases/2022-23", {"order_received[CN]": "2023-12-22", "paid_on[CN]": "2024-01-22"}),
        ),
    ],
    "dbngp-2016/beta-regression": [
        (["five_years"], weekly(range(259))),
        (["weekly"], weekly([*range(260), 261])),
        (["names_differ"], weekly(range(261), "EW")),
    ],
    "dbngp-2016/bond-currencies": [
        # 178 of 198 bonds is 89.9%.
        (["covers_number"], dbngp("bond-currencies", {"bond_count[CAD]": 11})),
        (["covers_amount"], dbngp("bond-currencies", {"amount[CAD]": 10_000_000_000})),
    ],
    "dbngp-2016/debt-risk-premium": [
        # A Saturday.
        (["averaging_period"], dbngp("debt-risk-premium-contingency-c", {"determination_date": "2016-10-01"})),
        (["averaging_window"], dbngp("debt-risk-premium-contingency-c", {"determination_date": "2016-11-01"})),
        # The 40 days to 30 September 2016 start on 8 August.
        (["period_nominated_in_advance"], dbngp("debt-risk-premium-contingency-c", {"nomination_date": "2016-08-08"})),
        (["search_in_time"], dbngp("debt-risk-premium-contingency-c", {"search_date": "2016-10-04"})),
        (["robust_estimates"], steep("dbngp-2016/debt-risk-premium", "2016-09-30")),
    ],
    "dbngp-2016/equity-cross-checks": [
        (["not_below_expert_range"], dbngp("equity-cross-checks", {"ten_year_risk_free": "4.8%"})),
        (["not_above_expert_range"], dbngp("equity-cross-checks", {"expert_high": "10.7%"})),
    ],
    "dbngp-2016/equity-premium-bound": [
        (["consistent_with_debt"], dbngp("equity-premium-bound", {"return_on_equity": "11.39%"}))
    ],
    "dbngp-2016/historic-debt-risk-premium": [
        (["estimate_follows_rba"], dbngp("historic-premiums", {"estimate_date": "2015-03-02"}))
    ],
    "dbngp-2016/market-risk-premium": [
        (["not_below_range"], dbngp("market-risk-premium", {"MRP": "5.49%"})),
        (["not_above_range"], dbngp("market-risk-premium", {"MRP": "9.71%"})),
        # The top is then Wright's 8.87%.
        (["not_above_range"], dbngp("market-risk-premium", {"MRP": "8.9%", "dgm_high": "8%"})),
    ],
    "dbngp-2016/model-adequacy": [
        (['unbiased_overall["A"]'], dbngp("adequacy-black", {"t_statistic[B, 4]": -1.95, "wald[A]": 18.31})),
        (['unbiased_portfolio["B", 4]'], dbngp("adequacy-black")),
        (['unbiased_portfolio["B", 4]'], dbngp("adequacy-black", {"t_statistic[B, 4]": 1.97})),
    ],
    "dbngp-2016/rate-of-return": [
        # 1.96% + 0.42 × 7.6% is 5.152%, and the return on debt is 5.172%.
        (["equity_above_debt"], dbngp("rate-of-return-draft", {"beta": 0.42}))
    ],
    "dbngp-2016/return-on-debt": [
        (["period_long_enough"], dbngp("return-on-debt-updates", {"averaging_days": 39})),
        (["window_opens[2017]"], dbngp("return-on-debt-updates", {"averaging_end[2017]": "2016-07-15"})),
        (["window_closes[2017]"], dbngp("return-on-debt-updates", {"averaging_end[2017]": "2016-11-01"})),
        # The 40 days to 31 October 2016 start on 5 September.
        (["nominated_in_advance[2017]"], dbngp("return-on-debt-updates", {"nominated_on[2017]": "2016-09-05"})),
    ],
    "ferc-oil/index-as-first-set": [(['within_ceiling["Inland"]'], shipped("ferc-oil/cases/rates-2022"))],
    "jgn-2015/bond-pairs": [
        (['same_rating["A"]'], pair("BBB+", "Fixed")),
        (['same_coupon["A"]'], pair("BBB", "Floating")),
    ],
    "jgn-2015/rating-curves": [
        (['rating_is_sampled["BBB-"]', 'rating_is_sampled["BBB+"]'], made("jgn-2015/rating-curves", bonds=ONLY_BBB))
    ],
    "jgn-2015/rba-kernel-spreads": [(["has_a_sample"], made("jgn-2015/rba-kernel-spreads", bonds=[]))],
    "united-energy-2016/robust-curve": [
        (
            ['rating_is_sampled["BBB-"]', 'rating_is_sampled["BBB+"]'],
            made("united-energy-2016/robust-curve", bonds=ONLY_BBB),
        )
    ],
}


def name_of(label):
    return label.partition("[")[0]


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "labels", "build"),
    [pytest.param(file, *row, id=f"{file} {row[0][-1]}") for file, table in BREACHES.items() for row in table],
)
def test_the_case_breaches_just_those_requirements(file, labels, build):
    case = build()
    assert {each.label for each in annexure.check(case).requirements if each.status == "fail"} == set(labels)
    assert {case.rulebook.requirements[name_of(label)].file for label in labels} == {f"{file}.rule"}


def test_the_table_has_every_requirement_in_the_library():
    names = [path.relative_to(ROOT / "rules").with_suffix("").as_posix() for path in (ROOT / "rules").rglob("*.rule")]
    required = {(each.file, each.name) for name in names for each in rulebook(name).requirements.values()}
    assert required == {
        (f"{file}.rule", name_of(label)) for file, table in BREACHES.items() for row in table for label in row[0]
    }
