"""The further management rules, on cases that can be worked out by hand."""

import numpy as np
import pytest

from alm_engine import with_values
from alm_engine.analyses.product_design.books import book_with, with_doubled_buffer
from alm_engine.capital.exposures import default_losses, price_shocks, real_assets
from alm_engine.inputs.designs import Design
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.steps.assets import realise_stock_results
from alm_engine.participating.steps.layout import FUND, RULES
from alm_engine.participating.steps.surplus import payable, shared_reserves
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, trace_certain, trace_paths, value_certain
from tests.conftest import call_step
from tests.participating.books import MANAGED, bare_book, mixed_book

BUFFERED = {"management.surplus": "buffered", "management.terminal_share": 0, "management.rfb_maximum": 0.5}


def paid_up(values, years=10, rate=0.0, market=0.0, held=100.0):
    """100 are due in so many years, and the company holds cash."""
    point = {"age": 40, "term": years + 1, "elapsed": 1, "premium_term": 1, "sum_insured": 100}
    assets = {"assets.basis": "actual", "assets.bonds": [], "assets.cash": held, "lapse.sensitivity": 0}
    tariff = {"pricing_rate": rate, "alpha_gamma": 0.0}
    return opening_company(bare_book(tariff, point, (market,), assets | values))


def first_year(company):
    return {name: values[0] for name, values in trace_certain(company).fund.items()}


@pytest.mark.parametrize(("market", "need"), [(0.01, 4.95), (0.026, 0.0)])
def test_the_sicherungsbedarf_is_what_the_booked_reserve_lacks_at_the_ten_year_rate(market, need):
    zzr = {"zzr": {"enabled": True, "reference_rate": 0.0157, "past_rates": [0.0157] * 9, "corridor": 0.0}}
    year = first_year(paid_up(zzr | {"management.dividend_block": True}, 11, 0.035, market))
    assert year["reserves"] + year["zzr"] == pytest.approx(85.57, abs=0.005)
    assert year["safety_need"] == pytest.approx(need, abs=0.005)


@pytest.mark.parametrize(("bonds", "others", "pool"), [(8, 6, 9.05), (3, 6, 6), (-2, 6, 4), (8, -6, 0)])
def test_bond_gains_are_shared_only_beyond_the_sicherungsbedarf(bonds, others, pool):
    assert call_step(shared_reserves, float(bonds), float(others), 4.95) == pytest.approx(pool)


@pytest.mark.parametrize(("free_rfb", "from_shareholders"), [(1.0, 0.0), (0.25, 0.2025)])
def test_leavers_with_a_tenth_of_the_accounts_get_a_twentieth_of_the_gains(free_rfb, from_shareholders):
    """A pool of 9.05, in property that rebalancing leaves as it is."""
    held = {"assets.property_book_value": 40.95, "assets.property_market_value": 50, "portfolio.free_rfb": free_rfb}
    rules = {"management.valuation_reserves": True, "management.property_ratio": 0.5, "lapse.rates": [0.1]}
    year = first_year(paid_up(BUFFERED | held | rules | {"management.rfb_minimum": 0.5}, held=60))
    assert year["participation"] == year["late_bonuses"] == pytest.approx(0.4525)
    assert year["policyholder_share"] == pytest.approx(from_shareholders)
    assert year["free_rfb"] == pytest.approx(free_rfb - 0.4525 + from_shareholders)


@pytest.mark.parametrize(("profit", "paid"), [(7, 2.05), (3, 0), (-2, -2)])
def test_only_the_profit_beyond_the_sicherungsbedarf_is_paid_out(profit, paid):
    assert call_step(payable, float(profit), 4.95) == pytest.approx(paid)


def test_the_blocked_profit_stays_in_equity():
    free, blocked = (first_year(paid_up({"management.dividend_block": on}, 11, 0.035, 0.01)) for on in (False, True))
    need = 100 / 1.01**10 - 100 / 1.035**10
    assert (blocked["equity"], free["shareholder_flow"] - blocked["shareholder_flow"]) == pytest.approx((need, need))


@pytest.mark.parametrize(("write_ups", "returns"), [(1, [-25, 15, 10]), (0, [-25, 0, 0])])
def test_stocks_are_written_down_and_up_again_to_cost(write_ups, returns):
    fund, rules, found = np.zeros(1, FUND), np.zeros(1, RULES), []
    fund["stock_book"], rules["loss_share"], rules["write_ups"] = 100, 1, write_ups
    for market_value in (75, 90, 110):
        fund["stocks"], fund["book_return"] = market_value, 0
        call_step(realise_stock_results, fund[0], rules[0], 1)
        found.append(fund["book_return"][0, 0])
    assert found == pytest.approx(returns)
    assert fund["stock_book"][0, 0] == pytest.approx(100 + sum(returns))


@pytest.mark.parametrize("surplus", ["buffered", "direct"])
@pytest.mark.parametrize(("excluded", "share"), [(True, 0.9 * 4), (False, 0.9 * 5)])
def test_the_minimum_share_leaves_out_the_return_on_equity(surplus, excluded, share):
    """Reserves of 100 and equity of 25 earn 4%."""
    rules = {"surplus": surplus, "investment_share": 0.9, "target_return": 1, "equity_return_excluded": excluded}
    company = paid_up({f"management.{name}": value for name, value in rules.items()}, market=0.04, held=125)
    assert first_year(company)["policyholder_share"] == pytest.approx(share)


def declaring(values, **book):
    ahead = {"management.declares_ahead": True, "portfolio.declared_bonuses": 3, "portfolio.free_rfb": 2}
    return paid_up(BUFFERED | ahead | values, **book)


@pytest.mark.parametrize("years", [1, 2, 10])
@pytest.mark.parametrize("lapses", [0.0, 0.2])
def test_declared_bonuses_are_guaranteed_and_no_surplus_funds(years, lapses):
    company = declaring({"lapse.rates": [lapses]}, years=years, held=105)
    values = value_certain(company, [BASE], Options(surplus_funds=True))
    found = [values[name][0] for name in ("guaranteed", "funds_benefits", "best_estimate")]
    assert found == pytest.approx([103, 2, 105])


@pytest.mark.parametrize(("trigger", "withdrawal"), [(0.0, 2.0), (0.3, 0.9 * (4.5 - 3)), (0.5, 0.0)])
def test_a_loss_beyond_the_trigger_takes_the_free_rfb_and_never_the_declared_bonuses(trigger, withdrawal):
    """Equity of 10, and a loss of 4.5 of which policyholders would bear 90%."""
    past = {"portfolio.past_share": 0.01, "portfolio.past_participation": 0.9}
    stocks = {"assets.stock_book_value": 4.5, "management.emergency_trigger": trigger}
    year = first_year(declaring(past | stocks, held=110.5))
    assert (year["raw_surplus"], year["withdrawal"]) == pytest.approx((-4.5, withdrawal))
    assert year["bonus_reserves"] == pytest.approx(3)


def test_bond_gains_are_realised_until_the_guarantee_is_earned():
    bonds = {"assets.bonds": [{"nominal": 100, "coupon": 0.02, "term": 10}]}
    kept, sold = (
        first_year(paid_up(bonds | {"management.realise_bond_gains": on}, rate=0.04, held=0)) for on in (False, True)
    )
    assert (kept["book_return"], sold["book_return"]) == pytest.approx((2, 0.04 * 100 / 1.04**10))


def test_dividends_and_rent_are_book_return():
    held = {f"assets.{kind}_{value}_value": 50 for kind in ("stock", "property") for value in ("book", "market")}
    rules = {"stock_ratio": 0.5, "property_ratio": 0.5, "dividend_yield": 0.02, "rent_yield": 0.03}
    year = first_year(paid_up(held | {f"management.{name}": value for name, value in rules.items()}, held=0))
    assert (year["book_return"], year["stocks"], year["stock_book"]) == pytest.approx((2.5, 50, 51))


def test_the_target_duration_is_reached():
    rules = {"management.bond_term": 20, "management.target_duration": 6}
    for company in run_off(paid_up(rules, rate=0.03, market=0.03, held=100 / 1.03**10))[1:]:
        values = company.bonds.ladder(21)["cash_flow"][1:] * company.curves.valuation[1:21]
        assert values @ np.arange(1, 21) / values.sum() == pytest.approx(6)


def test_the_credit_mix_reaches_the_spread_charge_at_future_dates():
    """At a duration of 4, Article 176 takes 4 x 2.5% of a BBB bond and 4 x 1.4% of an A bond."""
    mix = [{"credit_class": name, "share": share} for name, share in {"government": 0.5, "BBB": 0.3, "A": 0.2}.items()]
    later = run_off(paid_up({"management.bond_term": 4, "management.new_bond_mix": mix}))[1]
    assert later.assets - price_shocks(later)["spread"].assets == pytest.approx(30 * 0.1 + 20 * 0.056)


def test_the_interest_reserve_is_the_same_with_and_without_the_volatility_adjustment():
    """Without lapses that follow the market, only the reference rate and the ten-year rate could move it."""
    values = MANAGED | {"market.shift": -0.015, "lapse.sensitivity": 0}
    adjusted = opening_company(mixed_book(["endowment"], values))
    plain = adjusted.without_adjustment()
    assert adjusted.curves.valuation[10] < 0.99 * plain.curves.valuation[10]
    rates = [trace_certain(each).markets["reference_rate"] for each in (adjusted, plain)]
    assert rates[0] == pytest.approx(rates[1], abs=1e-12)
    assert np.ptp(rates[0]) > 0
    for name in ("zzr", "safety_need"):
        found, without = (trace_paths(each, lambda field, n=name: {n: field(n)})[name] for each in (adjusted, plain))
        assert found.max() > 0
        assert np.abs(found - without).max() < 1e-3


def test_counterparties_shrink_with_all_investments_whatever_their_kind_and_scale():
    held = {"assets.property_book_value": 30, "assets.property_market_value": 30, "scaling.stocks": 2}
    today, later, *_ = run_off(paid_up(held | {"lapse.rates": [0.1]}, held=40))
    assert default_losses(later)["default_type1"] == pytest.approx(0.9 * default_losses(today)["default_type1"])
    assert default_losses(today)["default_type1"] > 0


def test_another_design_meets_a_shock_once():
    values = {"assets.property_share": 0.4, "shock.equity": -0.5, "shock.property": -0.1}
    company = opening_company(with_values(mixed_book(["endowment"], MANAGED), values))
    same = Design(name="Same", pricing_rate=0.0275, reserving_rate=0.0275, guaranteed_rate=0.0275)
    assert real_assets(book_with(company, same, None)) == pytest.approx(real_assets(company))


def test_a_doubled_buffer_is_invested_in_property_too():
    company = opening_company(mixed_book(["endowment"], MANAGED))
    doubled = with_doubled_buffer(company)
    growth = [doubled.balance(name) / company.balance(name) for name in ("property", "stocks", "bond_book")]
    assert growth == pytest.approx([1 + 2e6 / 140e6] * 3)
