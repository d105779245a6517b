"""Premiums, reserves and rates that other programs give. docs/validation.md names the sources."""

import numpy as np
import pandas as pd
import pytest

from alm_engine.inputs.mortality import Mortality
from alm_engine.participating.opening import opening_company
from tests.participating.books import annuitants, bare_book

TARIFF_L = {"pricing_rate": 0.005, "alpha": 0.04, "beta": 0.05, "gamma": 0.001}
ANNUITY = {"product": "annuity"}


def to_digits(printed):
    return pytest.approx(float(printed), abs=0.5 * 10 ** -len(printed.partition(".")[2]))


def columns(shared, name, heading_rows, *numbers):
    table = pd.read_csv(shared / "data" / "tables" / f"{name}.csv", skiprows=heading_rows, header=None)
    return [table[number].dropna().astype(float).to_numpy() for number in numbers]


def first_year(tariff, point, values):
    return opening_company(bare_book(tariff, {"elapsed": 0} | point, values=values)).policy_years[0, 0]


@pytest.fixture
def austrians(shared):
    return columns(shared, "Austria_Census_Unisex", 4, 13)[0].tolist()


def test_1_generation_rates_of_dav_2004_r(shared):
    second, first = columns(shared, "Germany_Annuities_DAV2004R", 4, 3, 11)
    start, target, trend = columns(shared, "Germany_Annuities_DAV2004R_Trends", 4, 1, 3, 9)
    table = {"male": first, "male_second": second, "male_trend": trend}
    table |= {"male_start_trend": start, "male_target_trend": target}
    mortality = Mortality.model_validate({"annuity_table": {name: each.tolist() for name, each in table.items()}})
    ages = np.array([65, 85])
    priced, expected = mortality.generation_rates("male", ages, 1945 + ages)
    assert [*priced, expected[1]] == [to_digits(each) for each in ("0.0066820694", "0.0459342559", "0.0684569595")]


@pytest.mark.parametrize(("sex", "column", "value"), [("male", 1, "13.6624969"), ("female", 2, "15.4872232")])
def test_2_life_annuity_on_dav_1994_r(shared, sex, column, value):
    base, trend = columns(shared, "Germany_Annuities_DAV1994R", 3, column, column + 2)
    table = {"base_year": 2000, sex: [*base.tolist(), 1.0], f"{sex}_trend": trend.tolist()}
    point = {"age": 65, "term": 0, "annuity": 1, "sex": sex}
    year = first_year(
        ANNUITY | {"pricing_rate": 0.04}, point, {"valuation_year": 1999, "mortality.annuity_table": table}
    )
    assert year["reserve_start"] == to_digits(value)


def test_3_monthly_annuity_with_a_guarantee_period():
    ages = np.arange(65, 120)
    improvement = (1 - np.interp(ages, [70, 105], [0.01875, 0])) ** (ages - 65)
    table = annuitants(*((1 - np.exp(-0.0002 - 0.000015 * 1.1**ages * 0.1 / np.log(1.1))) * improvement).tolist())
    point = {"age": 65, "term": 0, "annuity": 12, "monthly": True, "guarantee_years": 10}
    net, gross = (
        first_year(ANNUITY | {"pricing_rate": 0.01, "gamma_annuity": gamma}, point, table)["reserve_start"]
        for gamma in (0.0, 0.02)
    )
    assert (net, 0.975 * 100_000 / gross) == (to_digits("263.5711"), to_digits("362.6658"))


def test_4_deferred_annuity_of_five_payments(shared):
    base, trend = columns(shared, "Austria_Annuities_AVOe2005R", 3, 15, 17)
    rates = base[55:64] * np.exp(-trend[55:64] * 100 * np.arctan((np.arange(2020, 2029) - 2001) / 100))
    tariff = TARIFF_L | ANNUITY | {"gamma_annuity": 0.001, "death_benefit": "none"}
    year = first_year(tariff, {"age": 55, "term": 5, "annuity": 1200}, annuitants(*rates.tolist(), first_age=55))
    assert year["premium"] == to_digits("1277.47")


@pytest.mark.parametrize(("on_death", "premium"), [("premiums", "5394.49"), ("none", "4821.70")])
def test_5_premium_refund(austrians, on_death, premium):
    tariff, point = TARIFF_L | ANNUITY | {"death_benefit": on_death}, {"age": 50, "term": 20, "annuity": 100_000}
    assert first_year(tariff, point, annuitants(*austrians[:70], first_age=0))["premium"] == to_digits(premium)


def test_7_term_life():
    table = {"mortality.table": {"male": (2.25 * 0.0003 * 1.095 ** (np.arange(70) - 30.0)).tolist()}}
    net, point = {"product": "term", "pricing_rate": 0.01}, {"age": 35, "term": 25, "sum_insured": 300_000}
    premium = first_year(net | {"alpha": 0.025, "beta": 0.05, "gamma": 90 / 300_000}, point, table)["premium"]
    assert premium == to_digits("1275.4119")
    assert premium - first_year(net, point, table)["premium"] / 2 == to_digits("733.0114")
    assert first_year(net, point | {"elapsed": 15}, table)["reserve_start"] == to_digits("7553.29")


def test_8_paid_up_endowment(shared):
    (rates,) = columns(shared, "Germany_Endowments_DAV1994T", 2, 5)
    tariff = {"pricing_rate": 0.0175, "alpha": 0.025, "beta": 0.025}
    tariff |= {"gamma": 0.0008, "gamma_after": 0.00125, "gamma_paid_up": 0.0025}
    point = {"age": 45, "term": 30, "premium_term": 20, "sum_insured": 100_000, "elapsed": 0}
    values = {"mortality.table": {"male": rates.tolist()}, "lapse.paid_up_rates": [0.01]}
    years = opening_company(bare_book(tariff, point, values=values)).policy_years[:, 0]
    found = years["premium"][0], years["reserve_start"][10], *(100_000 * years["paid_up_units"][[3, 10]])
    assert list(found) == [to_digits(each) for each in ("4465.6547", "38893.34", "14495.19", "49266.35")]


@pytest.mark.parametrize(
    ("after", "added", "premium"), [(0, 10_000, "1087.878"), (1, 1000, "121.0011"), (5, 4000, "874.2175")]
)
def test_9_each_increase_as_a_contract_of_its_own(austrians, after, added, premium):
    point = {"age": 40 + after, "term": 10 - after, "sum_insured": added}
    assert first_year(TARIFF_L, point, {"mortality.table": {"male": austrians}})["premium"] == to_digits(premium)
