"""The standard formula on whole companies, the bridge to 2027, and comparisons."""

import numpy as np
import pytest
from hypothesis import given, settings

from alm_dashboard.views import compare as compare_view
from alm_dashboard.views import solvency as solvency_view
from alm_engine import InputError, load_model, run, with_values
from alm_engine.analyses.compare import compare
from alm_engine.analyses.solvency.runs import ratio
from alm_engine.capital.exposures import spread_losses
from alm_engine.market.curves import shifted
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import Stress
from alm_engine.participating.valuation import value_certain
from tests.companies import models

SAMPLE = load_model("sample-2025", {"simulation.paths": 256, "simulation.future_paths": 256})


@pytest.fixture(scope="module")
def base():
    return run("solvency", SAMPLE)


def test_the_figures_add_up(base):
    sheet, modules = run("balance-sheet", SAMPLE), base.tables["modules"].set_index("risk")
    assert base["own_funds"] == pytest.approx(sheet["bof"] - base["risk_margin"])
    assert base["scr"] == pytest.approx(base["net_bscr"] + base["operational"])
    assert base["ratio"] == pytest.approx(base["own_funds"] / base["scr"])
    assert base["mcr"] == pytest.approx(0.45 * base["scr"])
    assert modules.at["lapse", "net"] == pytest.approx(run("lapse", SAMPLE)["scr_lapse_ordered"])
    future = base.tables["run_off"]
    discount = opening_company(SAMPLE).curves.basic[1 : len(future) + 1]
    assert base["risk_margin"] == pytest.approx(0.06 * future["underwriting_scr"] @ discount)
    assert future["ratio"].iloc[0] == pytest.approx(base["ratio"])
    assert all(base.figures[name].se > 0 for name in ("own_funds", "scr", "ratio", "risk_margin"))


def test_the_sample_shows_what_it_promises():
    company = opening_company(SAMPLE)
    assert company.bond_value < company.balance("bond_book")
    assert company.balance("zzr") > 0
    assert company.balance("stocks") / company.assets == pytest.approx(0.12, rel=1e-6)


def test_without_dynamic_lapses_a_gross_market_charge_is_the_assets_loss():
    model = with_values(SAMPLE, {"lapse.sensitivity": 0, "stresses.symmetric_adjustment": 0.12})
    company, gross = opening_company(model), ratio(model).tables["modules"].set_index("risk")["gross"]
    stocks = company.balance("stocks")
    assert gross["property"] == pytest.approx(0.4 * 0.25 * stocks)
    assert gross["equity_type1"] == pytest.approx(0.6 * 0.75 * (0.39 + 0.10) * stocks)
    assert gross["spread"] == pytest.approx(spread_losses(company) @ company.bonds.values(company.curves.valuation))


def test_spread_factors_follow_class_and_duration():
    zeros = [("government", 10), ("A", 4), ("BBB", 12), ("unrated", 1), ("B", 100)]
    bonds = [{"nominal": 1e6, "coupon": 0, "term": term, "credit_class": name} for name, term in zeros]
    flat = with_values(SAMPLE, {"assets.bonds": bonds, "market.curve": {"spot": [0.02]}})
    expected = [0, 0.014 * 4 / 1.02, 0.2 + 0.01 * (12 / 1.02 - 10), 0.03, 1]
    assert spread_losses(opening_company(flat)) == pytest.approx(expected)


def test_neither_volatility_adjustment_nor_extrapolation_changes_the_assets():
    plain = opening_company(SAMPLE)
    adjusted = opening_company(with_values(SAMPLE, {"market.volatility_adjustment": True}))
    assert adjusted.assets == pytest.approx(plain.assets, rel=1e-13)
    assert opening_company(with_values(SAMPLE, {"regime": "2027"})).assets == pytest.approx(plain.assets, rel=1e-13)
    assert value_certain(adjusted, [Stress()])["guaranteed"] < 0.995 * value_certain(plain, [Stress()])["guaranteed"]
    higher = shifted(plain.curves.basic, 0.01)
    assert adjusted.with_curve(higher).assets == pytest.approx(plain.with_curve(higher).assets, rel=1e-13)


def test_actual_holdings_never_scale_and_keep_their_market_value():
    bond = {"nominal": 6e9, "coupon": 0.02, "term": 8, "book_value": 6.1e9, "market_value": 5.5e9}
    model = with_values(SAMPLE, {"assets.basis": "actual", "assets.bonds": [bond]})
    company, generated = opening_company(model), opening_company(SAMPLE)
    liabilities = generated.balance("bond_book") + generated.balance("stock_book") - generated.balance("equity")
    assert company.assets == pytest.approx(5.5e9)
    assert company.balance("equity") == pytest.approx(6.1e9 - liabilities)
    assert opening_company(with_values(model, {"market.shift": 0.01})).assets < 5.2e9


def test_an_immediate_mass_lapse_of_everyone_costs_the_surrender_values():
    company = opening_company(SAMPLE)
    paid = sum(company.total(name) for name in ("surrender_value_start", "bonus_reserve", "terminal_bonus"))
    paid += 80 * company.points["policies"].sum() - company.total("refund_start")
    values = value_certain(company, [Stress(mass_lapse=1.0)])
    assert values["best_estimate"][0] == pytest.approx(paid)
    assert values["shareholders"][0] == pytest.approx(company.assets - paid)


def test_the_ratio_alone_has_the_figures_of_the_full_run(base):
    assert ratio(SAMPLE).figures == {key: each for key, each in base.figures.items() if key != "ratio_without_measures"}


def test_the_bridge_ends_at_the_full_runs():
    model = with_values(
        SAMPLE,
        {"stresses.symmetric_adjustment": 0.12, "portfolio.points": SAMPLE.model_dump()["portfolio"]["points"][::6]},
    )
    bridge = run("regime-bridge", model)
    for regime in ("2016", "2027"):
        assert bridge[f"ratio_{regime}"] == pytest.approx(
            run("solvency", with_values(model, {"regime": regime}))["ratio"], rel=1e-12
        )
    changes = bridge.tables["steps"].set_index("step")["change"]
    assert changes["Symmetric adjustment"] < 0 < changes["Cost-of-capital rate"]


@settings(max_examples=12)
@given(models())
def test_any_company_gets_finite_capital(model):
    result = run(
        "solvency", with_values(model, {"own_funds.going_concern_reserve": True, "own_funds.surplus_funds": True})
    )
    assert np.isfinite([result[name] for name in ("own_funds", "scr", "bscr", "mcr", "risk_margin")]).all()
    assert 0 <= result["scr"] <= result["bscr"] + result["operational"] + 1e-6


def test_a_comparison_attributes_the_whole_change():
    first = load_model("surrender-2018", {"simulation.paths": 256})
    second = with_values(
        first, {"market.r0": 0.01, "tariffs.4.pricing_rate": 0.02, "segmentation.method": "guaranteed"}
    )
    result = compare(first, [second.model_dump()])
    before, after, bridge = run("solvency", first), run("solvency", second), result.tables["bridge"].set_index("step")
    assert list(bridge.index) == ["Business", "Capital market", "Segmentation"]
    for name in ("own_funds", "scr"):
        assert bridge[name].sum() == pytest.approx(after[name] - before[name])
    assert bridge.at["Segmentation", "scr"] < 0
    assert result.tables["inputs"].to_numpy().tolist() == [
        ["market.r0", "-0.5%", "1%"],
        ["tariffs.4.pricing_rate", "2.25%", "2%"],
        ["segmentation.method", "Ordered run", "Guaranteed benefits"],
    ]
    assert [each.label for each in compare_view.view(result).headlines] == ["surrender-2018", "surrender-2018 (2)"]
    with pytest.raises(InputError, match="two to 4"):
        compare(first, [])


def test_weak_mean_reversion_gives_finite_capital_or_a_message():
    model = load_model("surrender-2018", {"simulation.paths": 256, "regime": "2027", "market.kappa": 0.001})
    assert ratio(model)["scr"] > 0
    with pytest.raises(InputError, match=r"market\.kappa: is too small for market\.sigma_r"):
        run("solvency", with_values(model, {"market.sigma_r": 0.05}))


def test_what_a_reader_could_miss_is_said():
    new = {"policies": 40, "age": 30, "term": 20, "elapsed": 0, "sum_insured": 50_000}
    model = with_values(SAMPLE, {"portfolio.points": [new, new | {"policies": 900, "elapsed": 12}]})
    result = run("solvency", model)
    assert "do not cover the MCR of €4.00m" in solvency_view.finding(result)
    assert any(note.startswith("Lapse segmentation: ordered run") for note in result.notes)
    assert any(note.startswith("The holdings are generated") for note in result.notes)
    assert any(note.startswith("40 policies have no policy year") for note in result.notes)
    with pytest.raises(InputError, match=r"costs\.basis: a cost rate needs premiums"):
        run("solvency", with_values(model, {"portfolio.points": [new | {"premium": 0}], "new_business": None}))
