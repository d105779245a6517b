"""Each product and option on one policy, against values worked out by hand."""

import numpy as np
import pytest
from pytest import approx

from alm_engine import run, with_values
from alm_engine.capital.segmentation import costliest_mass_lapse
from alm_engine.capital.stresses import life_stresses
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import trace_certain, value_certain
from tests.participating.books import RIDERS, annuitants, bare_book

ANNUITY = {"product": "annuity", "pricing_rate": 0.01, "death_benefit": "account"}
IN_PAYMENT = {"age": 65, "term": 0, "elapsed": 0, "annuity": 1000}
RETIRING = {"age": 60, "term": 5, "elapsed": 4, "annuity": 1000}  # in a year
TWENTY_PAYMENTS = annuitants(*[0.0] * 24, first_age=60)  # from 65


def certain_annuity(rate, payments=20):
    return sum((1 + rate) ** -year for year in range(payments))


def yearly(model, stress=None):
    company = opening_company(model)
    return trace_certain(company, life_stresses(company.regime)[stress] if stress else BASE).fund


def charge(model, risk):
    return tuple(run("solvency", model).tables["modules"].set_index("risk").loc[risk, ["gross", "net"]])


def test_a_bonus_raises_the_annuity_for_good():
    values = annuitants(0.1, 0.2, 0.3) | {"management.investment_share": 1.0}
    years = yearly(bare_book(ANNUITY, IN_PAYMENT, (0.03, 0.0), values))
    assert years["policies"] == approx([1, 0.9, 0.72, 0.504])
    assert years["paid_out"] / years["policies"] == approx([1000, *[1000 * 1.03 / 1.01] * 3])


def test_the_risk_surplus_of_annuitants_raises_the_survivors_annuity():
    """40% die where 20% were priced, so the reserve of 800 is shared by 0.6 survivors."""
    values = annuitants(0.2) | {"management.risk_share": 1.0, "mortality.annuity_best_estimate_factor": 2.0}
    years = yearly(bare_book({"product": "annuity"}, IN_PAYMENT, values=values))
    assert (years["policies"][1], years["paid_out"][1]) == approx((0.6, 800))


def test_given_bonuses_of_an_annuity_in_payment_buy_more_of_it():
    point = IN_PAYMENT | {"bonus_reserve": 150, "terminal_bonus": 30}
    years = yearly(bare_book({"product": "annuity"}, point, values=annuitants(0.2)))
    assert (years["policies"][0], years["paid_out"][0]) == approx((1, 1000 * (1 + 180 / 1800)))


def test_the_guarantee_period_is_paid_after_death():
    point = IN_PAYMENT | {"guarantee_years": 3}
    years = yearly(bare_book({"product": "annuity"}, point, values=annuitants(0.5, 0.5, 0.5)))
    assert years["paid_out"] == approx([1000, 500, 250, 125])
    assert years["claims"] == approx([0.5 * 2000, 0.25 * 1000, 0, 0])


@pytest.mark.parametrize(
    ("factor", "market", "annuity"),
    [
        (None, 0.0, 1000),
        (None, 0.03, 1000 * certain_annuity(0.01) / certain_annuity(0.03)),
        (50.0, 0.0, 1000),
        (50.0, 0.03, 1000 * 10_000 / (12 * 50) / certain_annuity(0.03)),
        (42.0, 0.0, 1000),  # below the factor of the tariff's own basis, 45.7
    ],
)
def test_the_better_factor_never_gives_less_than_the_guaranteed_annuity(factor, market, annuity):
    tariff = ANNUITY | {"conversion": "better-factor", "guaranteed_factor": factor}
    years = yearly(bare_book(tariff, RETIRING, (market,), TWENTY_PAYMENTS | {"management.current_factor_rate": 1.0}))
    assert years["paid_out"][:11] == approx([0, *[annuity] * 10])


def test_an_annuity_that_began_in_the_past_was_bought_at_the_guaranteed_factor():
    sold = {"year": 2019, "tariff": "T", "policies": 1, "age": 60, "term": 5, "annuity": 1000}
    past = {"year": 2019, "net_return": 0.01, "administration_rate": 0.0, "acquisition_rate": 0.0}
    values = TWENTY_PAYMENTS | {"portfolio.basis": "past-sales", "cohorts": [sold], "history.years": [past]}
    values["history.management"] = {"surplus": "direct", "equity_ratio": 0.0}
    model = bare_book(ANNUITY | {"conversion": "better-factor"}, RETIRING, values=values)
    assert opening_company(model).total("annuity") == approx(1000)


@pytest.mark.parametrize(
    ("market", "stress", "take_up"),
    [(0.01, None, 0.7), (0.03, None, 0.8), (0.0, None, 0.65), (0.1, None, 1), (0.01, "up", 1), (0.01, "down", 0.5)],
)
def test_the_lump_sum_follows_rates_and_the_lapse_stresses(market, stress, take_up):
    values = TWENTY_PAYMENTS | {"lapse.lump_sum_sensitivity": 5}
    paid = yearly(bare_book(ANNUITY | {"lump_sum": 0.7}, RETIRING, (market,), values), stress)["paid_out"]
    assert paid[1:3] == approx(1000 * (np.array([take_up * certain_annuity(0.01), 0]) + 1 - take_up))


@pytest.mark.parametrize(("stress", "rate"), [(None, 0.03), ("up", 0.045), ("down", 0.015)])
def test_going_paid_up_under_the_lapse_stresses(stress, rate):
    """Half the premiums are paid, so those who stop keep half the sum insured."""
    point = {"age": 40, "term": 2, "elapsed": 1, "sum_insured": 200}
    years = yearly(bare_book({}, point, values={"lapse.paid_up_rates": [0.03]}), stress)
    assert (years["premiums"][0], years["claims"][0]) == approx((100 * (1 - rate), 200 - 100 * rate))


@pytest.mark.parametrize(("paid_up_rates", "loss"), [([0.0, 0.0, 0.01], 2.8), ([], 2.0)])
def test_a_mass_lapse_takes_the_costliest_form(paid_up_rates, loss):
    """Two years before maturity, at a market rate of 0: best estimate 90, surrender value 95, paid-up value 97."""
    growth = (97 / 95) ** 0.5
    insured = 95 * (1 + growth + growth**2)
    tariff = {"pricing_rate": growth - 1, "beta": 1 - (95 / growth) / ((insured - 90) / 2)}
    point = {"age": 40, "term": 3, "elapsed": 1, "sum_insured": insured}
    company = opening_company(bare_book(tariff, point, values={"lapse.paid_up_rates": paid_up_rates}))
    mass = costliest_mass_lapse(company, life_stresses(company.regime)["mass"])
    assert value_certain(company, [BASE, mass])["best_estimate"] == approx([90, 90 + loss])


def test_term_life_gets_its_surplus_back_at_once():
    """The premium is 1% of 100,000, half as many die, and 90% of the gain is rebated."""
    values = {"mortality.table.male": [0.01] * 121, "mortality.best_estimate_factor": 0.5, "management.risk_share": 0.9}
    point = {"age": 40, "term": 2, "elapsed": 0, "sum_insured": 100_000}
    years = yearly(bare_book({"product": "term"}, point, values=values))
    assert years["premiums"] == approx([1000, 995])
    assert years["late_bonuses"] == approx(0.45 * years["premiums"])
    assert not years["bonus_reserves"].any()


def test_the_equity_stress_costs_only_the_charges_on_a_unit_fund():
    tariff = {"product": "unit-linked", "equity_share": 0.8, "fund_charge": 0.01}
    model = bare_book(tariff, {"age": 40, "term": 10, "elapsed": 9, "premium": 0.0, "fund": 10_000})
    sheet = run("balance-sheet", model)
    assert (sheet["assets"], sheet["bel"], sheet["bof"]) == approx((10_000, 9900, 100))
    assert charge(model, "equity") == approx((100 * 0.8 * 0.39,) * 2)


def test_paid_up_unit_funds_get_their_share_of_the_surplus():
    """Half of each year's charge of 1% comes back as units, so the second charge is on 9,950."""
    point = {"age": 40, "term": 10, "elapsed": 8, "premium": 0.0, "fund": 10_000}
    model = bare_book({"product": "unit-linked", "fund_charge": 0.01}, point, values={"management.other_share": 0.5})
    assert run("balance-sheet", model)["bof"] == approx(50 + 49.75)


def test_longevity_is_a_charge_and_mortality_is_none():
    """16% die in place of 20%, so 4% more get the second payment."""
    model = bare_book({"product": "annuity"}, IN_PAYMENT, values=annuitants(0.2))
    assert charge(model, "longevity") == approx((40, 40))
    assert charge(model, "mortality") == charge(model, "lapse") == (0, 0)


@pytest.mark.parametrize(("point", "wait"), [(IN_PAYMENT, 0), (RETIRING | {"premium": 0.0}, 1)])
def test_the_interest_reserve_discounts_fifteen_years_of_an_annuity_at_the_reference_rate(point, wait):
    values = TWENTY_PAYMENTS | {"zzr": {"enabled": True, "reference_rate": 0.01, "past_rates": [0.01] * 9}}
    company = opening_company(bare_book(ANNUITY | {"pricing_rate": 0.03}, point, (0.01,), values))

    def lacking(payments, wait):
        early = 15 - wait
        strengthened = certain_annuity(0.01, early) / 1.01**wait + certain_annuity(0.03, payments - early) / 1.01**15
        return 1000 * (strengthened - certain_annuity(0.03, payments) / 1.03**wait)

    assert company.balance("zzr") == approx(lacking(20, wait))
    assert trace_certain(company).fund["zzr"][0] == approx(lacking(19 + wait, 0))


def test_a_class_bears_the_stresses_that_it_has_and_warns_of_the_others():
    stressed = {"stress": "mortality", "reserves": RIDERS["reserves"], "premiums": RIDERS["premiums"]}
    stressed["benefits"] = [4.5e5, 6e5, 5e5]
    values = {"portfolio.points": [], "cash_flows": [RIDERS | {"stressed": [stressed]}]}
    model = bare_book({"product": "annuity"}, IN_PAYMENT, values=values)
    assert run("balance-sheet", model)["bel"] == approx(1.5e6 - 5e5)
    assert charge(model, "mortality") == approx((5e4, 5e4))
    (warning,) = [each for each in run("solvency", model).warnings if "Riders" in each]
    assert "longevity, catastrophe, expense, lapse up, lapse down, mass lapse" in warning
    assert "mortality" not in warning
    health = run("solvency", with_values(model, {"cash_flows.0.health": True}))
    assert any("Riders" in each and "disability" in each for each in health.warnings)


def test_a_table_from_retirement_serves_an_annuity_in_payment():
    point = {"age": 30, "term": 35, "elapsed": 35, "annuity": 1000}
    company = opening_company(bare_book({"product": "annuity"}, point, values=annuitants(0.2)))
    assert company.total("reserve_start") == approx(1800)
