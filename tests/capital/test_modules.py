"""Each module on a whole company. Without dynamic lapses, a gross market charge is the assets' loss."""

import numpy as np
import pytest

from alm_engine import InputError, load_model
from alm_engine.analyses.checks import accounting_checks
from alm_engine.capital import exposures
from alm_engine.capital.modules import market_charges, underwriting
from alm_engine.capital.requirement import requirement
from alm_engine.capital.volumes import earned_premiums
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from tests.capital.small import MILLION, POINT, SMALL, bond, small


def charges(company):
    position = underwriting(company)
    return requirement(company, position, market_charges(company, position)).modules


def gross(values):
    return {name: each.gross / MILLION for name, each in charges(opening_company(small(values))).items()}


@pytest.mark.parametrize("adjusted", [False, True])
def test_spread_duration_is_at_the_bonds_own_yield(adjusted):
    priced = bond(100, coupon=0.04, term=20, market_value=85e6, credit_class="BBB")
    company = opening_company(small({"assets.bonds": [priced], "market.volatility_adjustment": adjusted}))
    assert company.bonds.modified_durations(company.curves.valuation) == pytest.approx(12.90, abs=0.005)
    assert exposures.spread_losses(company) == pytest.approx(0.2 + 0.01 * 2.90, abs=5e-5)


@pytest.mark.parametrize(("coupon", "price"), [(-0.02, 0.3), (-0.01, 1.5), (0.2, 0.001), (0, 4.0)])
def test_odd_bonds_have_a_duration(coupon, price):
    company = opening_company(small({"assets.bonds": [bond(1, coupon=coupon, term=30, market_value=price * MILLION)]}))
    flows = np.append(np.full(29, coupon), 1 + coupon)
    discount = max(root.real for root in np.roots([*flows[::-1], -price]) if abs(root.imag) < 1e-9)
    expected = flows * discount ** np.arange(2, 32) @ np.arange(1, 31) / price
    assert company.bonds.modified_durations(company.curves.valuation) == pytest.approx(expected)


def test_long_term_equity_bears_22_per_cent_without_the_adjustment():
    found = gross({"assets.long_term_type1": 0.4, "stresses.symmetric_adjustment": 0.05})
    assert found["equity"] == pytest.approx(3.52)


def test_currencies_add_up():
    dollars = {"assets.bonds": [bond(84), bond(6, currency="usd")], "assets.named": [{"share": 0.2, "currency": "USD"}]}
    assert gross(dollars)["currency"] == pytest.approx(8 - 6)
    pounds = {"assets.cash": 4e6, "assets.counterparties": [{"amount": 4e6, "currency": "GBP"}]}
    assert gross(dollars | pounds)["currency"] == pytest.approx(3)
    assert gross(dollars | pounds | {"market.curve.currency": "USD"})["currency"] == pytest.approx(1)


def test_concentration_joins_a_names_bonds_and_stocks_and_spares_governments():
    bonds = [bond(83.5, issuer="Bund"), bond(4, issuer="Alpha", credit_class="A")]
    bonds.append(bond(2.5, issuer="Beta", credit_class="BBB"))
    stocks = [{"share": 0.1, "issuer": "ALPHA", "credit_class": "A"}]
    assert gross({"assets.bonds": bonds, "assets.named": stocks})["concentration"] == pytest.approx(0.499, abs=5e-4)


def test_a_default_is_booked_as_a_loss_that_bonuses_share():
    banks = [{"amount": 10e6, "credit_class": "A"}, {"amount": 5e6, "credit_class": "BBB"}]
    held = {"assets.cash": 15e6, "assets.other_assets": 4.2e6, "assets.other_liabilities": 19.2e6}
    company = opening_company(small(held | {"assets.counterparties": [*banks, {"kind": "overdue", "amount": 0.2e6}]}))
    default = charges(company)["default"]
    assert default.gross / MILLION == pytest.approx(1.795, abs=5e-4)
    assert 0 < default.net[-1] < 0.9 * default.gross
    assert company.balance("equity") == opening_company(SMALL).balance("equity")
    after = exposures.after_loss(company, [exposures.Holding("cash", MILLION)], 1.0)
    assert all(check.passed for check in accounting_checks(after))


def test_issuers_and_counterparties_stay_at_future_dates():
    bonds = [bond(70), bond(20, issuer="Alpha", credit_class="A", currency="USD")]
    later = charges(run_off(opening_company(small({"assets.bonds": bonds, "assets.cash": 1e6})))[3])
    assert all(later[name].gross > 0 for name in ("concentration", "currency", "default"))


def test_a_health_class_is_in_the_health_module_alone():
    (flows,) = load_model("muster-leben-2025").model_dump()["cash_flows"]
    held = {"assets.bonds": [bond(430)], "management.emergency_withdrawals": True}
    health = gross(held | {"cash_flows": [flows]})
    plain = gross(held | {"cash_flows": [flows | {"stressed": []}]})
    life = gross(held | {"cash_flows": [flows | {"health": False, "stressed": flows["stressed"][1:]}]})
    assert health["life"] == pytest.approx(plain["life"]) and life["life"] > health["life"]
    assert health["health_disability"] > 0 and health["health_lapse"] > 0 and plain["health"] == life["health"] == 0
    assert health["health_expense"] == pytest.approx(life["expense"] - plain["expense"])


def test_operational_risk_takes_last_years_premiums():
    single = POINT | {"elapsed": 1, "premium_term": 1, "premium": 45_000}
    new = POINT | {"elapsed": 0, "premium": 3000}
    quiet = {"lapse.rates": [], "mortality.best_estimate_factor": 0}
    company = opening_company(small(quiet | {"portfolio.points": [single, new]}))
    assert earned_premiums(company) == pytest.approx(2500 * 45_000)
    assert earned_premiums(run_off(company)[1]) == pytest.approx(2500 * 3000)
    stated = opening_company(small({"stresses.earned_premiums": 12e6, "stresses.previous_premiums": 9e6}))
    position = underwriting(stated)
    assert requirement(stated, position, market_charges(stated, position)).operational == pytest.approx(0.04 * 13.2e6)


def test_unit_linked_business_adds_a_quarter_of_its_costs():
    tariffs = [{"name": "K", "product": "unit-linked", "pricing_rate": 0, "alpha": 0, "beta": 0.04}]
    company = opening_company(small({"tariffs": tariffs, "portfolio.points": [POINT | {"fund": 30_000}]}))
    position = underwriting(company)
    assert position.volumes.premiums == 0 and position.volumes.linked_expenses == pytest.approx(2500 * 25)
    others = max(position.best_estimate[-1] - position.guaranteed, 0)
    operational = requirement(company, position, market_charges(company, position)).operational[-1]
    assert operational == pytest.approx(0.25 * 2500 * 25 + 0.0045 * others)


def test_capital_at_risk_is_net_of_the_best_estimate():
    position = underwriting(opening_company(SMALL))
    assert position.volumes.capital_at_risk == pytest.approx(2500 * 60_000 - position.best_estimate[-1])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"assets.counterparties": [{"amount": 5.0}]}, r"assets\.cash: must be at least the 5 EUR"),
        ({"assets.named": [{"share": 0.6}] * 2}, r"assets\.named: .* add up to 120"),
        ({"assets.bonds.0.currency": "U$"}, r"assets\.bonds\.0\.currency: must be a code"),
        ({"market.curve.date": "31.12.2025"}, r"market\.curve\.date: must be a date"),
        ({"market.reference_portfolio.other_spread": 0.01}, r"reference_portfolio\.other_weight: must"),
    ],
)
def test_bad_input_is_named_at_its_field(values, message):
    with pytest.raises(InputError, match=message):
        small(values)
