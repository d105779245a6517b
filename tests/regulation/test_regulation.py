"""The regulation's curves, rates and formulas against outside figures and worked cases."""

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook
from scipy.optimize import brentq

from alm_engine import load_model
from alm_engine.market.curves import Curves, continued, from_spot, spot_rates
from alm_engine.participating.opening import opening_company
from alm_engine.participating.products.schedule import reserve_flows
from alm_engine.participating.steps.interest_reserve import next_reference_rate
from alm_engine.participating.valuation import trace_certain
from alm_engine.regulation import aggregation
from alm_engine.regulation.interest import extrapolated, last_liquid_forward, shocked_curve, shocked_rates
from alm_engine.regulation.regime import load_regime
from tests.conftest import call_step

OLD, NEW = load_regime("2016"), load_regime("2027")
WEIGHTS, UFR = [0.33, 0.12, 0.48, 0.04, 0.03], 0.033


@pytest.mark.parametrize("direction", ["up", "down"])
@pytest.mark.parametrize("adjusted", [False, True])
def test_interest_shocks_equal_the_sheets_of_2016(shared, direction, adjusted):
    book = CalamineWorkbook.from_path(shared / "data" / "eiopa" / "EIOPA_RFR_20161231_Term_Structures.xlsx")

    def euro(sheet):
        return np.array([row[2] for row in book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)[10:160]])

    basic = from_spot(euro("RFR_spot_no_VA"))
    curves = Curves(basic, from_spot(euro("RFR_spot_with_VA")) if adjusted else basic, basic)
    ours = spot_rates(curves.moved_to(shocked_curve(curves, OLD, direction, WEIGHTS, UFR)).valuation)[:150]
    published = euro(f"Spot_{'WITH' if adjusted else 'NO'}_VA_shock_{direction.upper()}")
    assert ours == pytest.approx(published, abs=0.51e-5)  # the sheets round to five decimals


def bootstrapped(maturities, par_rates):
    """Annual coupons, with constant forward rates between the liquid maturities."""
    discount = np.ones(1)
    for maturity, rate in zip(maturities, par_rates, strict=True):

        def extended(forward, known=discount, maturity=maturity):
            return np.concatenate([known, known[-1] * np.exp(-forward * np.arange(1, maturity - len(known) + 2))])

        forward = brentq(
            lambda f, r=rate, curve=extended: r * curve(f)[1:].sum() + curve(f)[-1] - 1, -0.1, 0.2, xtol=1e-15
        )
        discount = extended(forward)
    return continued(discount)


@pytest.mark.parametrize(
    ("direction", "llfr", "spot_150"),
    [(None, 3.22488713, 3.287), ("up", 4.04702331, 3.682), ("down", 1.01223960, 2.745)],
)
def test_the_extrapolation_of_2027_gives_eiopas_example(shared, direction, llfr, spot_150):
    swaps = pd.read_csv(shared / "data" / "eiopa" / "extrapolation_2027_example_input.csv")
    liquid = bootstrapped(swaps["maturity"], swaps["par_swap_before_cra"] - 0.001)
    curve = extrapolated(liquid, NEW.extrapolation, WEIGHTS, UFR)
    if direction:
        curve = shocked_curve(Curves(curve, curve, liquid), NEW, direction, WEIGHTS, UFR)
        liquid = from_spot(shocked_rates(spot_rates(liquid), np.arange(1, 201), NEW.interest, direction))
    assert 100 * last_liquid_forward(liquid, NEW.extrapolation, WEIGHTS) == pytest.approx(llfr, abs=1e-8)
    assert 100 * spot_rates(curve)[149] == pytest.approx(spot_150, abs=0.0005)


def test_the_floor_of_2027_holds_and_negative_rates_stay_in_2016():
    low = from_spot([-0.008] * 60)
    assert spot_rates(shocked_curve(Curves(low, low, low), NEW, "down", WEIGHTS, UFR))[0] == pytest.approx(-0.0125)
    assert spot_rates(shocked_curve(Curves(low, low, low), OLD, "down", WEIGHTS, UFR)) == pytest.approx(-0.008)


def test_the_corridor_gives_the_reference_rates_of_2018_to_2024(shared):
    table = pd.read_csv(shared / "regulation" / "zzr_reference_rates.csv", index_col="year").iloc[:, :3] / 100
    annual, to_september, published = (table[column] for column in table)
    rate = published[2017]
    for year in range(2018, 2025):
        mean = (annual.loc[year - 9 : year - 1].sum() + to_september[year]) / 10
        rate = call_step(next_reference_rate, rate, to_september[year], mean, 0.09)
        assert rate == pytest.approx(published[year], abs=1e-12), year


def test_the_reserve_flows_are_worth_the_reserve_at_the_contract_rate():
    years = opening_company(load_model("sample-2025")).policy_years
    discount = (1 + years["reserving_rate"][..., None]) ** -np.arange(16.0)
    assert (reserve_flows(years, 15)[:-1] * discount).sum(axis=-1) == pytest.approx(years["reserve_start"], abs=1e-7)


def test_the_interest_reserve_of_a_paid_up_savings_contract():
    """Fifteen years at the reference rate and five at the contract rate; released as rates rise."""
    tariff = {"name": "S", "product": "savings", "pricing_rate": 0.04, "alpha": 0, "beta": 0}
    point = {"policies": 1, "age": 30, "term": 30, "elapsed": 10, "sum_insured": 1e6, "premium": 0, "tariff": "S"}
    company = opening_company(
        load_model(
            "sample-2025",
            {"tariffs": [tariff], "portfolio.points": [point], "new_business": None, "costs.basis": "per-policy"},
        )
    )
    assert company.balance("zzr") == pytest.approx(1e6 * (1.0157**-15 * 1.04**-5 - 1.04**-20))
    trace = trace_certain(company)
    rate, policies = trace.markets["reference_rate"][12], trace.points["policies"][11, 0]
    assert rate > 0.0157
    assert trace.fund["zzr"][11] == pytest.approx(policies * 1e6 * ((1 + rate) ** -8 - 1.04**-8))


@pytest.mark.parametrize(
    ("regime", "name", "file"),
    [
        (OLD, "market_down", "market_down_2016"),
        (NEW, "market_down", "market_down_2027"),
        (NEW, "market_up", "market_up"),
        (NEW, "life", "life"),
        (NEW, "basic", "bscr"),
    ],
)
def test_correlations_are_those_of_the_source(shared, regime, name, file):
    ours, source = regime.correlations[name], pd.read_csv(shared / "regulation" / f"corr_{file}.csv", index_col=0)
    assert source.loc[ours.risks, ours.risks].to_numpy().tolist() == ours.matrix


def test_aggregation_by_hand():
    charges = {"interest": 30.0, "spread": 40.0, "lapse": 12.0, "mortality": 5.0}
    assert aggregation.basic_scr(charges, OLD, rates_fall=False)["basic"] == pytest.approx(
        np.sqrt(50**2 + 13**2 + 0.5 * 50 * 13)
    )
    assert aggregation.basic_scr(charges, OLD, rates_fall=True)["market"] == pytest.approx(np.sqrt(3700))
    assert aggregation.basic_scr(charges, NEW, rates_fall=True)["market"] == pytest.approx(np.sqrt(3100))
    assert [aggregation.loss_absorption(100, net, fdb) for net, fdb in ((30, 90), (30, 50), (120, 50))] == [70, 50, 0]
    assert aggregation.operational_charge(OLD, 1000, 200, 100, 1000) == pytest.approx(0.04 * (200 + 80))
    assert aggregation.operational_charge(OLD, 1000, 200, 200, 10_000) == pytest.approx(45)
    assert aggregation.operational_charge(OLD, 100, 200, 200, 10_000) == pytest.approx(30)
    assert aggregation.linear_mcr(OLD, 1000, 100, 10_000) == pytest.approx(37 - 5.2 + 7)
    assert [aggregation.combined_mcr(OLD, linear, 100) for linear in (10, 30, 60)] == [25, 30, 45]
    weights = aggregation.risk_margin_weights(NEW, 1.02 ** -np.arange(31.0), 30)
    assert weights[[0, 2, 25]] == pytest.approx(0.0475 * np.array([1, 0.96**2, 0.5]) / 1.02 ** np.array([1, 3, 26]))
