"""Taxes, tiers, the long-term measures and the rules of 2027 on a whole company."""

import numpy as np
import pytest

from alm_dashboard.reports.codes import coded_figures
from alm_dashboard.views import capital
from alm_engine import load_model, run, with_values
from alm_engine.market.curves import from_spot, spot_rates
from alm_engine.participating.adjustment import own_adjustment
from alm_engine.participating.opening import opening_company
from tests.capital.small import SMALL, bond, small

PORTFOLIO = load_model("muster-leben-2025").market.reference_portfolio.model_dump()
EVERY_RULE = small(
    {
        "tax.rate": 0.3,
        "market.volatility_adjustment": True,
        "market.reference_portfolio": PORTFOLIO,
        "assets.bonds": [bond(80), bond(10, issuer="Alpha", credit_class="A", currency="USD")],
        "assets.cash": 9e6,
        "assets.other_assets": 3e6,
        "assets.other_liabilities": 2e6,
        "assets.counterparties": [{"kind": "defaulted", "amount": 1e6}],
        "assets.long_term_type1": 0.3,
        "own_funds.surplus_funds": True,
        "own_funds.subordinated": [{"value": 10e6, "term": 3}],
        "own_funds.foreseeable_dividends": 0.4e6,
        "own_funds.transitional": 1.75e6,
    }
)
RISING = [0.02 + 0.0004 * year for year in range(60)]


@pytest.fixture(scope="module")
def result():
    return run("solvency", EVERY_RULE)


def test_the_tree_adds_up_with_every_rule_on(result):
    held = capital.items(result, "balance")
    excess = result["assets"] - result["bel"] - result["risk_margin"] + 1.75e6
    assert result["deferred_tax"] == pytest.approx(0.3 * (excess - held["surplus_funds"] - held["equity"]))
    assert result["own_funds"] == pytest.approx(excess - result["deferred_tax"] + 10e6 - 0.4e6)
    before_tax = result["bscr"] - result["loss_absorption"] + result["operational"]
    assert 0 < result["tax_absorption"] == pytest.approx(min(0.3 * before_tax, result["deferred_tax"]))
    assert result["scr"] == pytest.approx(before_tax - result["tax_absorption"])
    assert result["eligible_own_funds"] == pytest.approx(result["own_funds"] - 10e6 + 0.5 * result["scr"])
    assert result["ratio"] == pytest.approx(result["eligible_own_funds"] / result["scr"])
    assert result["mcr_ratio"] == pytest.approx((result["own_funds"] - 10e6) / result["mcr"] + 0.2)
    assert result.tables["run_off"]["ratio"].iloc[0] == pytest.approx(result["ratio"])
    assert all(check.passed for check in result.checks)


def test_the_pages_ledgers_add_up(result):
    for table, totals in ((capital.own_funds_table(result), 3), (capital.requirement_table(result), 2)):
        values, bold = table.rows["value"].to_numpy(), table.bold[:totals]
        assert np.cumsum(values * ~np.isin(range(len(values)), bold))[bold] == pytest.approx(values[bold])


def test_the_codes_add_up(result):
    cells = coded_figures(EVERY_RULE, result, run("balance-sheet", EVERY_RULE)).set_index(["table", "row", "column"])

    def total(table, column, rows):
        return sum(cells.at[(table, row, column), "value"] for row in rows.split())

    sheet, funds = "S.02.01.01.01", "S.23.01.01.01"
    assert total(sheet, "C0010", "R0500") == pytest.approx(total(sheet, "C0010", "R0040 R0070 R0220 R0410 R0420"))
    assert total(sheet, "C0010", "R0900") == pytest.approx(total(sheet, "C0010", "R0600 R0690 R0780 R0850 R0880"))
    assert total(sheet, "C0020", "R0500") == pytest.approx(total(sheet, "C0020", "R0900 R1000"))
    assert total(sheet, "C0010", "R0410") == pytest.approx(9e6)
    assert total(funds, "C0010", "R0290") == pytest.approx(total(sheet, "C0010", "R1000 R0850") - 0.4e6)
    assert total(funds, "C0040", "R0540") == pytest.approx(0.5 * result["scr"])
    assert total("S.25.01.01.01", "C0040", "R0010 R0020 R0030 R0040 R0060") == pytest.approx(result["bscr"])
    assert total("S.25.01.01.02", "C0100", "R0130 R0140 R0150") == pytest.approx(result["scr"] - result["bscr"])


def test_the_ratio_without_measures_is_that_of_a_run_without_them(result):
    plain = run(
        "solvency", with_values(EVERY_RULE, {"market.volatility_adjustment": False, "own_funds.transitional": 0})
    )
    assert result["risk_margin"] == pytest.approx(plain["risk_margin"], rel=1e-9)
    assert result["ratio"] > result["ratio_without_measures"] == pytest.approx(plain["ratio"], rel=1e-9)
    assert plain["ratio_without_measures"] == plain["ratio"]


def test_debt_and_the_transitional_run_off(result):
    changes = {"own_funds.subordinated.0.term": None, "own_funds.transitional_steps_early": True, "tax.rate": 0}
    longer = run("solvency", with_values(EVERY_RULE, changes))
    untaxed = run("solvency", with_values(EVERY_RULE, {"tax.rate": 0}))
    gaps = (longer.tables["run_off"]["own_funds"] - untaxed.tables["run_off"]["own_funds"]) / 1e6
    assert gaps.tolist() == pytest.approx([-0.25] * 3 + [9.75] * 4 + [10])
    assert untaxed["tax_absorption"] == 0 and untaxed["risk_margin"] == result["risk_margin"]


def test_a_tax_asset_needs_proof_and_is_tier_3():
    losing = {"tax.rate": 0.3, "assets.bonds": [bond(90, market_value=75e6)]}
    unproven, proven = run("solvency", small(losing)), run("solvency", small(losing | {"tax.provable_profit": 1e9}))
    assert unproven["deferred_tax"] == unproven["tax_absorption"] == 0
    assert proven.tables["tiers"]["available"].iloc[3] == pytest.approx(-proven["deferred_tax"])
    assert proven["deferred_tax"] < 0
    assert proven["scr"] == pytest.approx(0.7 * unproven["scr"])


def test_the_bridge_has_the_new_adjustment_and_ends_at_the_full_runs(result):
    bridge, new = run("regime-bridge", EVERY_RULE), run("solvency", with_values(EVERY_RULE, {"regime": "2027"}))
    assert (bridge["ratio_2016"], bridge["ratio_2027"]) == pytest.approx((result["ratio"], new["ratio"]), rel=1e-12)
    changes = bridge.tables["steps"].set_index("step")["change"]
    assert changes["Charge on defaulted loans"] < 0 < changes["Volatility adjustment"]


def test_the_new_adjustment_follows_the_measured_sensitivity():
    model = with_values(EVERY_RULE, {"regime": "2027"})
    matched, short = (opening_company(with_values(model, {"assets.bonds": [bond(90, term=term)]})) for term in (20, 1))
    assert short.model.market.reference_portfolio.sensitivity_ratio < 1
    assert own_adjustment(matched.model, matched.regime) == pytest.approx(0.85 * (0.33 * 31.5 + 0.38 * 37.5) * 1e-4)
    for company in (matched, short):
        lift = spot_rates(company.curves.valuation) - spot_rates(company.curves.basic)
        assert lift[:20] == pytest.approx(own_adjustment(company.model, company.regime))
        assert 0 < lift[99] < lift[39] < lift[19] and company.bond_value == pytest.approx(90e6)


@pytest.mark.parametrize(
    ("curve", "kept"),
    [
        ({}, 20),
        ({"currency": "GBP", "last_liquid_point": 50}, 50),
        ({"currency": "CHF", "last_liquid_point": 3}, 3),
        ({"currency": "USD"}, 60),
        ({"under_2027_rules": True}, 200),
        ({"date": "2027-01-31"}, 200),
    ],
)
def test_the_rules_of_2027_keep_a_curves_liquid_rates(curve, kept):
    model = with_values(SMALL, {"regime": "2027", "market.curve": {"spot": RISING} | curve})
    same = np.isclose(spot_rates(opening_company(model).curves.basic), spot_rates(from_spot(RISING)), 0, 1e-12)
    assert same[:kept].all() and not same[kept : kept + 3].any()
