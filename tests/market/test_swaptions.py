"""Swaption prices against QuantLib 1.44, the fit to quoted volatilities, and the scenarios' own prices."""

import pytest

from alm_dashboard.views import market as market_view
from alm_engine import InputError, load_model, with_values
from alm_engine.analyses.checks import repriced_swaptions, swaption_check
from alm_engine.analyses.market import market
from alm_engine.inputs.market import Market
from alm_engine.market import swaptions
from alm_engine.market.curves import from_spot
from alm_engine.participating.opening import opening_company

QUOTES = load_model("muster-leben-2025").model_dump()["market"]["swaptions"]
SAMPLE = load_model("sample-2025", {"simulation.paths": 1024, "market.swaptions": QUOTES})


@pytest.mark.parametrize(
    ("rate", "kappa", "sigma", "terms", "strike", "is_receiver", "price", "volatility"),
    [
        (0.03, 0.05, 0.007, (10, 10), 0.03, False, 0.03653218, 45.62),  # this price over annuity x sqrt(10 / 2 pi)
        (0.03, 0.1, 0.01, (5, 20), 0.02, True, 0.00609389, None),
        (-0.005, 0.02, 0.006, (1, 5), -0.005, False, 0.01144483, 56.24),
    ],
)
def test_prices_equal_quantlibs(rate, kappa, sigma, terms, strike, is_receiver, price, volatility):
    curve = from_spot([rate])
    swap = swaptions.annuity(curve, *terms) * (swaptions.swap_rate(curve, *terms) - strike)
    assert swaptions.payer_price(curve, kappa, sigma, *terms, strike) - is_receiver * swap == pytest.approx(
        price, abs=1e-8
    )
    if volatility:
        assert 1e4 * swaptions.normal_volatilities(curve, kappa, sigma, [terms]) == pytest.approx(volatility, abs=0.005)


def test_the_fit_to_the_public_matrix_on_a_flat_curve():
    flat = Market.model_validate({"model": "hull-white", "curve": {"spot": [0.025]}, "swaptions": QUOTES})
    best = swaptions.best_fit(flat)
    assert best.kappa == pytest.approx(0.0215, abs=5e-5) and best.sigma_r == pytest.approx(0.0081, abs=5e-6)
    assert swaptions.misfit(best) == pytest.approx(1.4e-4, abs=0.05e-4)


@pytest.mark.parametrize(("rate", "kappa", "sigma"), [(-0.01, 0.002, 0.004), (0.08, 0.4, 0.03)])
def test_the_fit_finds_the_parameters_behind_its_quotes(rate, kappa, sigma):
    terms = [(1, 1), (5, 10), (30, 30)]
    volatilities = swaptions.normal_volatilities(from_spot([rate]), kappa, sigma, terms).tolist()
    quotes = [{"expiry": e, "tenor": t, "volatility": v} for (e, t), v in zip(terms, volatilities, strict=True)]
    best = swaptions.best_fit(
        Market.model_validate({"model": "hull-white", "curve": {"spot": [rate]}, "swaptions": quotes})
    )
    assert (best.kappa, best.sigma_r) == pytest.approx((kappa, sigma), rel=1e-3)


def test_the_new_presets_parameters_are_its_best_fit():
    typed = load_model("muster-leben-2025").market
    best = swaptions.best_fit(typed)
    assert (typed.kappa, typed.sigma_r) == pytest.approx((best.kappa, best.sigma_r), rel=1e-3)


def test_the_scenarios_follow_the_fit_and_reprice_the_quotes():
    typed, fitted = market(SAMPLE), market(with_values(SAMPLE, {"market.fit_swaptions": True}))
    assert typed["misfit"] > 20e-4 and "switch on" in market_view.view(typed).finding
    assert fitted["misfit"] == typed["best_misfit"] < 2e-4 and "the best fit" in market_view.view(fitted).finding
    table = fitted.tables["swaptions"]
    assert table["scenarios"].to_numpy() == pytest.approx(table["quoted"].to_numpy(), abs=5e-4)
    assert all(check.passed for check in typed.checks + fitted.checks)


def test_the_check_fails_on_scenarios_of_another_volatility():
    table = repriced_swaptions(opening_company(SAMPLE), [(10, 10), (50, 50)])
    assert swaption_check(table).passed and not swaption_check(table.assign(formula=1.2 * table["formula"])).passed


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"market.swaptions": QUOTES[:1], "market.fit_swaptions": True}, "fit_swaptions: needs at least two"),
        ({"market.model": "vasicek", "market.fit_swaptions": True}, "fit_swaptions: needs the Hull-White"),
        ({"market.swaptions": QUOTES[:2] + QUOTES[:1]}, r"swaptions\.2\.tenor: repeats .* row 1"),
        ({"market.swaptions.0.volatility": 68.0}, r"swaptions\.0\.volatility: must be"),
    ],
)
def test_bad_quotes_are_named(values, message):
    with pytest.raises(InputError, match=message):
        with_values(SAMPLE, values)
