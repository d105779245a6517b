"""The opening curve of the Cox-Ingersoll-Ross model, and what the interest shocks do to it."""

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.inputs.unit_linked import FundMarket
from alm_engine.market.curves import TERMS, Curves, spot_rates
from alm_engine.regulation.interest import Direction, shocked_curve, shocked_rates
from alm_engine.regulation.regime import Regime


def zero_prices(market: FundMarket, years: Array) -> Array:
    """P(0, m) = A(m) exp(-B(m) r0), in a form that also holds without volatility."""
    kappa, variance = market.kappa, market.sigma_r**2
    root = np.sqrt(kappa**2 + 2 * variance)
    grown = -np.expm1(-root * years) / root
    bend = variance * grown / (root + kappa)
    convexity = np.divide(-np.log1p(-bend), bend, out=np.ones_like(bend), where=bend > 0)
    log_level = 2 * kappa * market.theta / (root + kappa) * (grown * convexity - years)
    return np.exp(log_level - market.r0 * grown / (1 - bend))


def monthly_spot_rates(market: FundMarket, maturities: Array) -> Array:
    """Annually compounded, for maturities in years that need not be whole."""
    return zero_prices(market, maturities) ** (-1 / maturities) - 1


def spot_change(
    market: FundMarket, maturities: Array, regime: Regime, direction: Direction, weights: list[float]
) -> Array:
    """What the shock adds to each spot rate. Unless the table is one of steps, it is linear between whole years."""
    if regime.interest.stepwise:
        spot = monthly_spot_rates(market, maturities)
        return shocked_rates(spot, np.ceil(maturities), regime.interest, direction) - spot
    curve = zero_prices(market, TERMS)
    shocked = shocked_curve(Curves(curve, curve, curve), regime, direction, weights, ufr=curve[-2] / curve[-1] - 1)
    return np.interp(maturities, TERMS[1:], spot_rates(shocked) - spot_rates(curve))
