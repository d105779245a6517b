"""A worked case for each rule on taxes, tiers, credit risk, health and the volatility adjustment."""

import numpy as np
import pytest

from alm_engine.inputs.capital import Tax
from alm_engine.inputs.exposures import Counterparty
from alm_engine.inputs.market import ReferencePortfolio
from alm_engine.regulation import aggregation, credit, eligibility, volatility
from alm_engine.regulation.eligibility import Tiered
from alm_engine.regulation.regime import load_regime

OLD, NEW = load_regime("2016"), load_regime("2027")
HELD = ReferencePortfolio(
    government_weight=0.4,
    government_spread=0.005,
    government_average=0.004,
    other_weight=0.6,
    other_spread=0.014,
    other_average=0.012,
)


@pytest.mark.parametrize(
    ("gap", "provable", "liability", "absorbed"),
    [(60, 0, 18, 18), (60, 25, 18, 25.5), (200, 0, 60, 30), (-40, 0, 0, 0), (-40, 50, -12, 3)],
)
def test_taxes_absorb_what_can_be_reversed_or_proven(gap, provable, liability, absorbed):
    tax = Tax(rate=0.3, provable_profit=provable)
    assert eligibility.deferred_tax(tax, gap) == pytest.approx(liability)
    assert eligibility.tax_absorption(tax, gap, 100) == pytest.approx(absorbed)


def test_counterparty_default():
    banks = [Counterparty(amount=100, credit_class="A"), Counterparty(amount=50, credit_class="BBB")]
    exposures = [*banks, Counterparty(kind="overdue", amount=2), Counterparty(kind="receivable", amount=40)]
    assert credit.loss_deviation(np.array([100, 50]), np.array([0.0005, 0.0024])) == pytest.approx(3.780, abs=5e-4)
    first, second = credit.type1_loss(OLD, exposures), credit.type2_loss(OLD, exposures)
    assert (first, second) == pytest.approx((11.34, 7.80), abs=5e-3)
    assert aggregation.pair(first, second, OLD.default.correlation) == pytest.approx(17.95, abs=5e-3)


@pytest.mark.parametrize(
    ("rating", "loss"),
    [("AA", 3 * np.sqrt(1e-4 * 0.9999)), ("unrated", 5 * np.sqrt(0.005 * 0.995)), ("B", 1.0)],
)
def test_one_bank_alone_is_a_coin_toss_however_its_accounts_are_split(rating, loss):
    accounts = [Counterparty(name=name, amount=0.5, credit_class=rating) for name in ("Big Bank", "big  bank")]
    assert credit.type1_loss(OLD, accounts) == pytest.approx(loss)


def test_losses_given_default():
    reinsurer = Counterparty(kind="reinsurer", amount=100, risk_mitigation=40, collateral=10)
    assert credit.loss_given_default(OLD.default, reinsurer) == pytest.approx(0.5 * (100 + 20) - 10)
    loan = [Counterparty(kind="defaulted", amount=100, collateral=80)]
    assert (credit.type2_loss(OLD, loan), credit.type2_loss(NEW, loan)) == pytest.approx((3, 36))


def test_concentration():
    def loss(kind, values, classes):
        return credit.concentration_loss(OLD, kind, np.array(values), classes, 1000)

    names = loss("", [50], ["A"]), loss("", [25], ["BBB"])
    assert names == pytest.approx((4.2, 2.7)) and np.hypot(*names) == pytest.approx(4.99, abs=5e-3)
    assert loss("", [45, 5], ["A", "BBB"]) == pytest.approx(0.27 * 35)
    assert (loss("covered", [200], ["covered-AAA"]), loss("building", [200], ["unrated"])) == pytest.approx((6, 12))
    assert loss("", [30], ["AAA"]) == 0


def test_tiers():
    available = Tiered(80, 25, 40, 20)
    assert eligibility.eligible_for_scr(OLD, available, 100) == pytest.approx((80, 20, 45, 5))
    assert eligibility.eligible_for_scr(OLD, available, 100).total == pytest.approx(150)
    assert eligibility.eligible_for_mcr(OLD, available, 45).total == pytest.approx(109)
    assert eligibility.eligible_for_scr(OLD, Tiered(-10, 25, 0, 20), 100) == pytest.approx((-10, 0, 25, 15))


def test_the_transitional_falls_by_a_sixteenth_a_year():
    left = [eligibility.transitional(OLD, 400, 2016, year) for year in (2025, 2026, 2032, 2040)]
    assert left == [175, 150, 0, 0]
    assert eligibility.transitional(OLD, 175, 2025, 2026) == 150


def test_the_volatility_adjustment_of_2027():
    rule = NEW.volatility_adjustment
    assert volatility.risk_correction(rule.government, 50, 40) == pytest.approx(14)
    assert volatility.risk_correction(rule.other, 140, 120) == pytest.approx(68)
    assert volatility.risk_correction(rule.other, 900, 120) == pytest.approx(1.25 * 120)
    assert volatility.corrected_spread(rule, HELD) == pytest.approx(57.6e-4)
    ratio = volatility.sensitivity_ratio(32, 40)
    assert volatility.volatility_adjustment(rule, HELD, ratio) == pytest.approx(39.2e-4, abs=0.05e-4)
    assert [volatility.sensitivity_ratio(*each) for each in ((50, 40), (5, -1), (-5, 40))] == [1, 1, 0]


def test_a_country_adds_its_excess_spread_by_degrees():
    country = HELD.model_copy(update={"country_spread": 0.0125, "country_debt_share": 0.6})
    expected = 0.85 * (57.6 + 0.5 * (125 - 1.3 * 57.6)) * 1e-4
    assert volatility.volatility_adjustment(NEW.volatility_adjustment, country, 1.0) == pytest.approx(expected)


def test_health_similar_to_life():
    charges = {"health_disability": 30.0, "health_expense": 5.0, "health_lapse": 20.0}
    modules = aggregation.basic_scr(charges, OLD, rates_fall=False)
    assert modules["health"] == modules["basic"] == pytest.approx(39.69, abs=5e-3)
    assert modules["life"] == 0


def test_unit_linked_business_counts_by_its_expenses_and_at_its_own_factor():
    assert aggregation.operational_charge(OLD, 100, 200, 200, 10_000, linked_expenses=8) == pytest.approx(30 + 2)
    assert aggregation.linear_mcr(OLD, 1000, 0, 0, linked=500) == pytest.approx(37 + 3.5)
