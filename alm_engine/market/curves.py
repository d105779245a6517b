"""Yield curves as discount factors for 0, 1, ..., CURVE_YEARS years. Spot rates are annually compounded."""

from dataclasses import dataclass

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array
from alm_engine.inputs.market import Market

CURVE_YEARS = 200
LOWEST_FORWARD, UNFLOORED_YEARS = -0.5, 30
TERMS = np.arange(CURVE_YEARS + 1.0)


def loading(kappa: float, term: Array) -> Array:
    """B(m) = (1 - exp(-kappa m)) / kappa: how far the log price of an m-year zero bond falls with the short rate."""
    return -np.expm1(-kappa * term) / kappa


def integral_variance(kappa: float, sigma: float, term: Array) -> Array:
    """V(m): the variance of the short rate's integral over m years."""
    return (sigma / kappa) ** 2 * (term - 2 * loading(kappa, term) + loading(2 * kappa, term))


def vasicek_curve(market: Market) -> Array:
    """P(m) = exp(-theta m - (r0 - theta) B(m) + V(m) / 2).

    With weak mean reversion the forward rates fall without bound. They are held at a floor from where they reach
    it, which must be far out.
    """
    drift = market.theta * TERMS + (market.r0 - market.theta) * loading(market.kappa, TERMS)
    log_prices = integral_variance(market.kappa, market.sigma_r, TERMS) / 2 - drift
    below_floor = np.maximum(np.diff(log_prices, prepend=0.0) + LOWEST_FORWARD, 0.0)
    if below_floor[: UNFLOORED_YEARS + 1].any():
        problem = f"Vasicek's forward rates fall below {LOWEST_FORWARD:.0%} within {UNFLOORED_YEARS} years"
        raise refuse("market.kappa", f"is too small for market.sigma_r: {problem}")
    return np.exp(log_prices - np.cumsum(below_floor))


def continued(discount: Array) -> Array:
    """Fill a curve up to CURVE_YEARS with its last forward rate."""
    beyond = np.arange(1, CURVE_YEARS + 2 - len(discount))
    return np.concatenate([discount, discount[-1] * (discount[-1] / discount[-2]) ** beyond])


def from_spot(rates: Array | list[float]) -> Array:
    spot = np.concatenate([[0.0], rates])
    return continued((1 + spot) ** -TERMS[: len(spot)])


def spot_rates(discount: Array) -> Array:
    """For 1, 2, 3, ... years."""
    return discount[1:] ** (-1 / TERMS[1 : len(discount)]) - 1


def forward_rates(discount: Array) -> Array:
    """One-year forward rates for years 1, 2, 3, ..."""
    return discount[:-1] / discount[1:] - 1


def shifted(discount: Array, change: Array | float) -> Array:
    return from_spot(spot_rates(discount) + change) if np.any(change) else discount


def forward_curve(discount: Array, years: int) -> Array:
    return continued(discount[years:] / discount[years])


@dataclass(frozen=True)
class Curves:
    """The curves of one valuation date."""

    basic: Array  # without volatility adjustment: prices the assets and discounts the risk margin
    valuation: Array  # with it, where chosen: the scenarios fit this one
    liquid: Array  # the market rates from which the rules of 2027 extrapolate

    def moved_to(self, basic: Array) -> "Curves":
        """Another basic curve with the same effect of the volatility adjustment."""
        return Curves(basic, shifted(basic, spot_rates(self.valuation) - spot_rates(self.basic)), basic)

    def forward(self, years: int) -> "Curves":
        basic = forward_curve(self.basic, years)
        return Curves(basic, forward_curve(self.valuation, years), basic)

    def at(self, years: int, market: Market, remaining: int) -> "Curves":
        """The curves after `years` of the certainty-equivalent scenario.

        Hull-White takes the forward curves. Vasicek cannot, so its short rate is solved to match the
        forward price for `remaining` years (Burkhart 2018, section 4.3.1).
        """
        if market.model != "vasicek":
            return self.forward(years)
        load, price = loading(market.kappa, TERMS), forward_curve(self.basic, years)[remaining]
        basic = self.basic * (price / self.basic[remaining]) ** (load / load[remaining])
        return Curves(basic, basic, basic)


def quoted_curves(market: Market) -> Curves:
    """The market's curves as given, before any shift or new extrapolation."""
    if market.model == "vasicek" or market.curve is None:
        basic = vasicek_curve(market)
        return Curves(basic, basic, basic)
    basic = from_spot(market.curve.spot)
    adjusted = market.curve.spot_with_va if market.volatility_adjustment else None
    return Curves(basic, from_spot(adjusted) if adjusted else basic, basic)
