"""Swaptions in the Gaussian short-rate model, and its fit to their at-the-money normal volatilities.

The nominal is 1, payments are yearly, and one curve both discounts and projects.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import specs
from alm_engine.inputs.market import Market
from alm_engine.inputs.model import Model
from alm_engine.market.curves import TERMS, loading, quoted_curves

Terms = Sequence[tuple[int, int]]  # the expiry and the tenor of each swaption, in years
NEWTON_STEPS, TOLERANCE = 100, 1e-12
FIRST_KAPPA = 0.03


def annuity(curve: Array, expiry: int, tenor: int) -> float:
    return float(curve[expiry + 1 : expiry + tenor + 1].sum())


def swap_rate(curve: Array, expiry: int, tenor: int) -> float:
    return float(curve[expiry] - curve[expiry + tenor]) / annuity(curve, expiry, tenor)


def payer_price(curve: Array, kappa: float, sigma: float, expiry: int, tenor: int, strike: float) -> float:
    """Jamshidian's formula, for payments c at dates t with b = sigma sqrt((1 - exp(-2 kappa T)) / (2 kappa)) B(t - T):

    P(T) N(-y) - sum of c P(t) N(-y - b), where y solves sum of c P(t) exp(-b y - b^2 / 2) = P(T).
    """
    values = (strike + (TERMS[1 : tenor + 1] == tenor)) * curve[expiry + 1 : expiry + tenor + 1]
    if sigma == 0:
        return max(float(curve[expiry] - values.sum()), 0.0)
    b, y = sigma * np.sqrt(loading(2 * kappa, TERMS[expiry])) * loading(kappa, TERMS[1 : tenor + 1]), 0.0
    for _ in range(NEWTON_STEPS):
        shocked = values * np.exp(-b * y - b * b / 2)
        income, outgo = np.maximum(shocked, 0.0), np.maximum(-shocked, 0.0)
        received, paid = income.sum(), curve[expiry] + outgo.sum()
        y += (step := np.log(received / paid) / (income @ b / received - outgo @ b / paid))
        if abs(step) < TOLERANCE:
            break
    return float(curve[expiry] * ndtr(-y) - values @ ndtr(-y - b))


def price_of_volatility(curve: Array, expiry: int, tenor: int) -> float:
    """At the money, the price is this times the normal volatility."""
    return annuity(curve, expiry, tenor) * float(np.sqrt(expiry / (2 * np.pi)))


def normal_volatilities(curve: Array, kappa: float, sigma: float, terms: Terms) -> Array:
    return np.array(
        [
            payer_price(curve, kappa, sigma, *each, swap_rate(curve, *each)) / price_of_volatility(curve, *each)
            for each in terms
        ]
    )


def quotes(market: Market) -> tuple[Terms, Array]:
    terms = [(each.expiry, each.tenor) for each in market.swaptions]
    return terms, np.array([each.volatility for each in market.swaptions])


def misfit(market: Market) -> float:
    """The root mean square by which the model's volatilities miss the quoted ones, on the quoted curve."""
    terms, quoted = quotes(market)
    own = normal_volatilities(quoted_curves(market).basic, market.kappa, market.sigma_r, terms)
    return float(np.sqrt(np.mean((own - quoted) ** 2)))


def best_fit(market: Market) -> Market:
    """With the mean reversion and the rate volatility that fit best by least squares, within their ranges."""
    kappa, sigma = _fit(market.model_dump_json(include={"model", "curve", "swaptions"}))
    return market.model_copy(update={"kappa": kappa, "sigma_r": sigma})


@lru_cache(maxsize=16)
def _fit(inputs: str) -> tuple[float, float]:
    from scipy.optimize import least_squares  # slow to import, and needed by few models

    market = Market.model_validate_json(inputs)
    (terms, quoted), curve = quotes(market), quoted_curves(market).basic
    kappa, sigma = specs(Market)["kappa"], specs(Market)["sigma_r"]
    found = least_squares(
        lambda trial: 1e4 * (normal_volatilities(curve, trial[0], trial[1], terms) - quoted),
        [FIRST_KAPPA, quoted.mean()],
        bounds=([kappa.low, 1e-6], [kappa.high, sigma.high]),
        x_scale=[0.01, 0.001],
    )
    return float(found.x[0]), float(found.x[1])


def calibrated(model: Model) -> Model:
    """The model with the fitted parameters in place of the typed ones, where it asks for that."""
    return model.model_copy(update={"market": best_fit(model.market)}) if model.market.fit_swaptions else model
