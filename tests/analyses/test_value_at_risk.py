"""The value at risk: against closed forms and brute force, and as a martingale."""

import json

import numpy as np
import pytest

from alm_dashboard.views import value_at_risk as shown
from alm_engine import load_model, run, with_values
from alm_engine.analyses.value_at_risk import nested
from alm_engine.analyses.value_at_risk.loss import value_at_risk
from alm_engine.analyses.value_at_risk.tail import tail
from alm_engine.capital.own_funds import value_funds
from alm_engine.estimates import estimate
from alm_engine.execution import runtime
from alm_engine.participating.first_year import FirstYear
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.readers.model_files import model_to_toml
from tests.capital.small import small
from tests.participating.books import bare_book, mixed_book

RISKY = {"market.kappa": 0.05, "market.sigma_r": 0.01, "market.sigma_s": 0.2, "market.rho": 0.1}
HELD = {"assets.basis": "actual", "assets.bonds": [{"nominal": 100, "coupon": 0.0, "term": 5}]}
STOCKS = {"assets.stock_book_value": 10, "assets.stock_market_value": 10}
EXACT_TODAY = np.zeros(len(nested.FOR_THE_QUANTILE))
FUNDED = small(
    {"own_funds.surplus_funds": True, "assets.property_book_value": 4e6, "assets.property_market_value": 5e6}
)


def paid_up(term, sum_insured, rate, values):
    point = {"age": 40, "term": term + 1, "elapsed": 1, "sum_insured": sum_insured, "premium": 0}
    return bare_book({"product": "savings", "pricing_rate": rate}, point, [0.03], values | {"simulation.paths": 256})


CASES = {
    "rates": (paid_up(10, 100, 0.0, RISKY | HELD), 11.8515, 6.4577, 0.01),
    "rates and stocks": (paid_up(10, 100, 0.0, RISKY | HELD | STOCKS), 21.8515, 7.9353, 0.015),
    "yearly guarantee": (
        paid_up(
            2,
            100 * 1.01**2,
            0.01,
            STOCKS
            | {
                "market.sigma_s": 0.2,
                "assets.basis": "actual",
                "assets.bonds": [{"nominal": 90, "coupon": 0.03, "term": 1}],
            }
            | {"management.investment_share": 0.9, "management.stock_ratio": 0.1}
            | {
                f"management.{name}_{key}": size
                for name in ("gain", "loss")
                for key, size in (("threshold", 0.0), ("share", 1.0))
            },
        ),
        0.3180,
        2.1168,
        0.003,
    ),
}


@pytest.fixture(scope="module")
def result():
    return run("value-at-risk", FUNDED)


@pytest.mark.parametrize("case", CASES)
def test_closed_forms(case):
    model, own_funds, var, tolerance = CASES[case]
    result = run("value-at-risk", model)
    assert result["own_funds_before_margin"] == pytest.approx(own_funds, abs=0.005)
    assert result["var"] == pytest.approx(var, rel=tolerance)
    assert abs(result["var"] - var) < 4 * result.figures["var"].se
    assert result["var_without_surplus_funds"] == result["var"]
    if case == "rates":
        assert result["typical_rate"] == pytest.approx(-0.0251276 * (1 - np.exp(-0.5)) / 0.5 * 1.02, abs=5e-4)
        assert "In a typical year of that kind the ten-year rate falls by 2.0 points." in shown.view(result).finding
    if case == "yearly guarantee":
        assert result["typical_equity"] == pytest.approx(0.627754 - 1, abs=0.005)


@pytest.mark.slow
def test_the_screened_quantile_agrees_with_brute_force():
    """Every scenario of the same few is revalued, so what differs is the screening and the inner paths."""
    company = opening_company(with_values(FUNDED, {"real_world.tail_scenarios": 64}))
    scenarios = nested.draw(company, 6400)
    found = tail(company, scenarios.normals, nested.regression(company, scenarios, 64)[0], EXACT_TODAY, 0, 64)
    every = nested.revalued(company, scenarios.normals, 64)[0]
    assert set(np.argsort(every)[:32]) == set(found.positions[:32])
    near = np.argsort(every)[:96]
    exact = np.sort(nested.revalued(company, scenarios.normals[:, near], 4096)[0])[31:33].mean()
    assert found.quantile == pytest.approx(exact, abs=3 * found.error)


@pytest.mark.slow
def test_the_errors_are_honest_under_long_guarantees():
    """With these seeds the first stream of paths holds extreme ones, which hid the falling rates from the tail."""
    results = [run("value-at-risk", load_model("muster-leben-2025", {"simulation.seed": s})) for s in (2, 3, 8, 9, 11)]
    for name in ("var", "var_without_surplus_funds"):
        values, errors = np.array([(each[name], each.figures[name].se) for each in results]).T
        assert (np.abs(values - values.mean()) < 3 * errors).all()
        assert errors.max() < 0.04 * values.mean()


def test_a_poor_ranking_widens_the_share_and_a_useless_one_is_reported():
    company = opening_company(with_values(CASES["rates"][0], {"real_world.tail_scenarios": 64}))
    normals = nested.draw(company, 16_384).normals
    poor, useless = (tail(company, normals, normals[0] + noise * normals[1], EXACT_TODAY, 0, 32) for noise in (0.4, 50))
    assert (poor.share > 0.01, poor.is_whole, useless.share) == (True, True, 0.08)
    assert poor.quantile == pytest.approx(11.8515 - 6.4577, abs=3 * poor.error)


def test_without_premiums_and_surplus_funds_discounted_own_funds_average_todays():
    """Exactly so with each path's own discount factor, and with P(0, 1) but for their covariance."""
    model = mixed_book(("endowment", "deferred", "unit-linked"), {"real_world.stock_premium": 0.0})
    company = opening_company(with_values(model, {"market.volatility_adjustment": False}))
    year, normals = FirstYear(company), nested.draw(company, 256).normals
    discount = np.array([year.projection.trace(each).markets["discount"][1] for each in normals.T])
    values = nested.revalued(company, normals, 64, [1 + k % 128 for k in range(256)])[1]
    later = (discount / company.curves.valuation[1] * values).reshape(16, -1).mean(axis=1)
    gap = later - nested.own_funds(company, 256)[1].reshape(16, -1).mean(axis=1)
    assert abs(gap.mean()) < 3 * gap.std(ddof=1) / 4 < 0.2 * values.std()


def test_the_mean_loss_is_nil_without_premiums_and_a_gain_with_them(result):
    neutral = run("value-at-risk", with_values(FUNDED, {"real_world.stock_premium": 0.0}))
    mean = neutral.figures["mean_loss_without_surplus_funds"]
    assert abs(mean.value) < 3 * mean.se + 0.005 * neutral["var"]  # the latter for the covariance with the discount
    assert result["mean_loss"] < neutral["mean_loss"] - 5 * mean.se
    assert result["var"] < neutral["var"]


def test_todays_streams_of_paths_give_the_usual_own_funds():
    company = opening_company(with_values(FUNDED, {"simulation.paths": 4096}))
    usual, streams = estimate(value_funds(company, [BASE]).total[0]), estimate(nested.own_funds(company, 256)[0, :16])
    assert streams.value == pytest.approx(usual.value, abs=3 * np.hypot(usual.se, streams.se))


def test_the_moves_are_those_that_the_company_lives_through():
    world = {"real_world.sigma_s": 0.3, "real_world.property_premium": 0.02}
    year = FirstYear(opening_company(with_values(FUNDED, world)))
    normals = np.array([-1.5, 0.7, 2.0])
    moves, markets, (later, _) = year.moves(normals), year.projection.trace(normals).markets, year.after(normals)
    assert 1 + moves["equity"] == pytest.approx(markets["stock_growth"][1])
    assert 1 + moves["property"] == pytest.approx(markets["property_growth"][1] * year.property_factor)
    assert 0.025 + moves["rate"] == pytest.approx(later.curves.basic[10] ** -0.1 - 1)
    assert 1 / later.curves.valuation[1] - 1 == pytest.approx(markets["one_year_rate"][1])
    many = year.moves(nested.draw(year.company, 65_536).normals)
    assert 1 + many["equity"].mean() == pytest.approx(1.025 * np.exp(0.04), abs=5e-4)
    assert 1 + many["property"].mean() == pytest.approx(1.025 * np.exp(0.02), abs=5e-4)
    assert np.log1p(many["equity"]).std() == pytest.approx(0.3, abs=2e-3)


def test_the_formulas_charge_is_its_market_module_where_there_is_no_other_market_risk(result):
    modules = run("solvency", FUNDED).tables["modules"].set_index("risk")["net"]
    assert modules[["spread", "currency", "concentration"]].sum() == 0
    assert result["standard_formula_comparable"] == pytest.approx(modules["market"])


def test_the_view_marks_the_tail_and_says_what_is_left_out(result):
    view = shown.view(result)
    assert sum(view.blocks[0].series[1].values) == pytest.approx(0.005, abs=1e-5)
    assert (
        sum(int(mark[2:]) for row in view.blocks[1].marks for mark in row if mark) == 96  # half of 192
    )
    assert "equities lose" in view.finding
    assert all(word in view.notes[0] for word in ("spreads", "twists", "underwriting"))
    assert result["var"] != result["var_without_surplus_funds"]


def test_a_company_without_risk_in_its_last_year_loses_nothing():
    result = run("value-at-risk", paid_up(1, 100, 0.0, HELD))
    assert result["var"] == pytest.approx(0, abs=1e-9)
    assert [check.passed for check in shown.view(result).checks] == [True]


def test_it_can_be_swept_and_cancelled(cli, tmp_path, result):
    (file := tmp_path / "funded.toml").write_text(model_to_toml(FUNDED), encoding="utf-8")
    swept = cli("sweep", file, "--vary", "real_world.stock_premium=0.04:0.08:2", "--figure", "var", "--json")[1]
    usual, richer = json.loads(swept)["tables"]["points"]["value"]
    assert richer < usual == pytest.approx(result["var"])

    def cancel(progress, _label):
        seen.append(progress)
        if progress > 0.4:
            raise KeyboardInterrupt

    seen = []
    with pytest.raises(KeyboardInterrupt), runtime.using(runtime.Runtime(listener=cancel)):
        value_at_risk(FUNDED)
    assert max(seen) < 0.9
