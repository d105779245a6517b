import numpy as np
import pytest
from scipy.stats import norm

from alm_engine import load_model, run
from alm_engine.analyses.checks import martingale_check
from alm_engine.estimates import BATCHES, estimate, through
from alm_engine.execution.compiled import vector_exp
from alm_engine.inputs.market import Market
from alm_engine.market.curves import from_spot, quoted_curves, spot_rates, vasicek_curve
from alm_engine.market.martingale import martingale_table, scenario_paths
from alm_engine.market.sampling import Sampler, principal_components
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value

MARKET = Market(r0=-0.005, theta=0.042, kappa=0.2, sigma_r=0.02, sigma_s=0.2, rho=0.6)


def test_vasicek_yields_follow_the_printed_formula():
    m, s = MARKET, np.arange(1.0, 41)
    b = (1 - np.exp(-m.kappa * s)) / m.kappa
    exponent = b * m.r0 + (s - b) * (m.theta - m.sigma_r**2 / (2 * m.kappa**2)) + b**2 * m.sigma_r**2 / (4 * m.kappa)
    assert spot_rates(vasicek_curve(m))[:40] == pytest.approx(np.exp(exponent / s) - 1, abs=1e-14)


def test_vector_exp_is_exp():
    x = np.linspace(-15, 15, 301)
    assert [vector_exp.py_func(each) for each in x] == pytest.approx(np.exp(x), rel=1e-13)


def test_principal_components_are_orthogonal_and_ordered():
    rotation = principal_components(24)
    assert rotation @ rotation.T == pytest.approx(np.eye(24), abs=1e-13)
    assert (np.diff((np.cumsum(rotation, axis=0) ** 2).sum(axis=0)) < 0).all()


@pytest.mark.parametrize("method", ["sobol", "antithetic", "plain"])
@pytest.mark.parametrize(
    "curve", [vasicek_curve(MARKET), from_spot([0.04, 0.01, -0.005, 0.03, 0.02])], ids=["vasicek", "jagged"]
)
def test_discounted_assets_are_martingales(method, curve):
    table = martingale_table(scenario_paths(MARKET, curve, Sampler(method, 16384, 3, 60), 20))
    assert ((table["ratio"] - 1).abs() <= 5 * table["se"] + 1e-12).all()


def test_property_has_its_own_volatility_and_correlation():
    market = MARKET.model_copy(update={"sigma_p": 0.1, "rho_p": 0.3})
    paths = scenario_paths(market, vasicek_curve(market), Sampler("sobol", 4096, 3, 12), 4)
    estate, stocks = (np.log(paths[name][4]).ravel() for name in ("property", "stocks"))
    assert (np.exp(estate).mean(), estate.std()) == pytest.approx((1, 0.2), abs=0.003)
    assert np.corrcoef(estate, stocks)[0, 1] == pytest.approx(0.3, abs=0.01)


def test_a_call_on_a_zero_bond_has_jamshidians_price():
    m, curve, expiry, term = MARKET, vasicek_curve(MARKET), 5, 10
    paths = scenario_paths(m, curve, Sampler("sobol", 16384, 1, 3 * expiry), expiry)
    strike = curve[expiry + term] / curve[expiry]
    payoff = (
        paths["cash"][expiry] * curve[expiry] * np.maximum((1 + paths["ten_year_rate"][expiry]) ** -term - strike, 0)
    )
    spread = (
        m.sigma_r
        * (1 - np.exp(-m.kappa * term))
        / m.kappa
        * np.sqrt((1 - np.exp(-2 * m.kappa * expiry)) / (2 * m.kappa))
    )
    assert payoff.mean() == pytest.approx(curve[expiry + term] * (2 * norm.cdf(spread / 2) - 1), rel=2e-3)


def test_later_vasicek_curves_match_the_forward_price():
    curves = quoted_curves(MARKET)
    later = curves.at(7, MARKET, 12).basic
    assert later[12] == pytest.approx(curves.basic[19] / curves.basic[7])
    r7 = MARKET.r0 - np.log(later[1] / curves.basic[1]) * MARKET.kappa / (1 - np.exp(-MARKET.kappa))
    assert later == pytest.approx(vasicek_curve(MARKET.model_copy(update={"r0": r7})))


def own_funds(**settings):
    model = load_model("surrender-2018", {f"simulation.{key}": each for key, each in settings.items()})
    return estimate(value(opening_company(model), [BASE])["shareholders"][0])


def test_standard_errors_are_honest_and_sobol_is_the_most_precise():
    sobol = [own_funds(seed=seed, paths=1024) for seed in range(30)]
    reported = np.sqrt(np.mean([each.se**2 for each in sobol]))
    assert 0.65 < np.std([each.value for each in sobol], ddof=1) / reported < 1.45
    assert own_funds(sampling="plain", paths=1024).se > 3 * reported


def test_the_jackknife_gives_the_error_of_a_ratio():
    top, bottom = 10 + np.random.default_rng(0).normal(size=(2, BATCHES)) * 0.01
    ratio = estimate(through(np.divide, top, bottom))
    assert ratio.value == pytest.approx(top.mean() / bottom.mean(), rel=1e-12)
    assert ratio.se == pytest.approx(estimate((top - ratio.value * bottom) / bottom.mean()).se, rel=1e-3)


@pytest.mark.parametrize("paths", [768, 20480])
def test_results_are_the_same_on_any_number_of_threads(paths):
    model = load_model("surrender-2018", {"simulation.paths": paths})
    assert len({run("balance-sheet", model, threads=threads).to_json() for threads in (1, 2, 5)}) == 1


@pytest.mark.parametrize(("asset", "drift"), [("cash", 1.002), ("property", 1.02)])
def test_the_martingale_check_notices_a_drift(monkeypatch, asset, drift):
    company = opening_company(load_model("surrender-2018"))
    assert martingale_check(company).passed
    drifting = lambda *arguments: (paths := scenario_paths(*arguments)) | {asset: paths[asset] * drift}  # noqa: E731
    monkeypatch.setattr("alm_engine.analyses.checks.scenario_paths", drifting)
    assert not martingale_check(company).passed
