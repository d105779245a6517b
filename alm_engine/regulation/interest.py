"""The regulation's curves: the extrapolation of 2027, and the interest shocks of each regime."""

from typing import Literal

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.inputs.model import Model
from alm_engine.market.curves import TERMS, Curves, from_spot, shifted, spot_rates, vasicek_curve
from alm_engine.regulation.regime import Extrapolation, InterestShocks, Regime

Direction = Literal["up", "down"]


def last_liquid_forward(discount: Array, rule: Extrapolation, weights: list[float]) -> float:
    """The weighted mean of f(15, 20) and of f(20, T) for the longer maturities, continuously compounded."""
    ends = np.array(rule.weighted_maturities)
    starts = np.where(ends > rule.first_smoothing_point, rule.first_smoothing_point, rule.last_liquid_before)
    return float(np.dot(weights, np.log(discount[starts] / discount[ends]) / (ends - starts)))


def extrapolated(discount: Array, rule: Extrapolation, weights: list[float], ufr: float) -> Array:
    """Past the liquid point T: f(T, T + h) = u + (LLFR - u) (1 - exp(-alpha h)) / (alpha h), u = ln(1 + UFR)."""
    first, ultimate = rule.first_smoothing_point, np.log1p(ufr)
    beyond = TERMS[first + 1 :] - first
    gap = last_liquid_forward(discount, rule, weights) - ultimate
    tail = discount[first] * np.exp(gap * np.expm1(-rule.alpha * beyond) / rule.alpha - ultimate * beyond)
    return np.concatenate([discount[: first + 1], tail])


def _by_maturity(shocks: InterestShocks, column: list[float], maturities: Array) -> Array:
    return np.interp(maturities, shocks.maturities, column)


def shocked_rates(spot: Array, maturities: Array, shocks: InterestShocks, direction: Direction) -> Array:
    """Annually compounded spot rates after the shock, before any extrapolation or floor."""
    relative = _by_maturity(shocks, shocks.up if direction == "up" else shocks.down, maturities)
    if shocks.floor:
        shift = _by_maturity(shocks, shocks.up_shift if direction == "up" else shocks.down_shift, maturities)
        return spot + (1 if direction == "up" else -1) * (relative * spot + shift)
    if direction == "up":
        return spot + np.maximum(relative * np.abs(spot), shocks.least_rise)
    return spot - relative * np.maximum(spot, 0.0)


def shocked_curve(curves: Curves, regime: Regime, direction: Direction, weights: list[float], ufr: float) -> Array:
    """The basic curve after the shock.

    Under the rules of 2027 the liquid rates are shocked and extrapolated again. The change that this makes is
    applied to the basic curve, which is exact where that curve is itself so extrapolated. The floor comes last and
    never lifts a rate above its unshocked level.
    """
    shocks, rule, maturities = regime.interest, regime.extrapolation, TERMS[1:]
    if not shocks.floor or rule is None:
        return from_spot(shocked_rates(spot_rates(curves.basic), maturities, shocks, direction))
    liquid = from_spot(shocked_rates(spot_rates(curves.liquid), maturities, shocks, direction))
    moved_ufr = ufr + (shocks.ufr_shift if direction == "up" else -shocks.ufr_shift)
    change = extrapolated(liquid, rule, weights, moved_ufr) / extrapolated(curves.liquid, rule, weights, ufr)
    spot = spot_rates(curves.basic * change)
    floor = np.minimum(_by_maturity(shocks, shocks.floor, maturities), spot_rates(curves.basic))
    return from_spot(np.maximum(spot, floor) if direction == "down" else spot)


def ultimate_forward_rate(model: Model) -> float:
    """The curve's own, or the limit of Vasicek's forward rates."""
    if given := model.market.given_curve:
        return given.ufr
    curve = vasicek_curve(model.market)
    return float(curve[-2] / curve[-1] - 1)


def regulatory_curves(quoted: Curves, model: Model, regime: Regime) -> Curves:
    """A given curve is extrapolated anew where the regime says so and it is not yet. Vasicek's is the model's own."""
    given = model.market.given_curve
    if regime.extrapolation is None or given is None or given.is_under_2027_rules:
        return quoted
    basic = extrapolated(quoted.basic, regime.extrapolation, model.stresses.llfr_weights, given.ufr)
    return Curves(basic, quoted.moved_to(basic).valuation, quoted.liquid)


def with_adjustment(curves: Curves, model: Model, rule: Extrapolation, adjustment: float) -> Curves:
    """Under the rules of 2027 the adjustment lifts the rates up to the first smoothing point. Beyond it, it acts
    through the last forward rate before that point, which the extrapolation weighs."""
    weights, ufr = model.stresses.llfr_weights, ultimate_forward_rate(model)
    lift = shifted(curves.liquid, adjustment) / curves.liquid
    lift[rule.first_smoothing_point :] = lift[rule.first_smoothing_point]
    change = extrapolated(curves.liquid * lift, rule, weights, ufr) / extrapolated(curves.liquid, rule, weights, ufr)
    return Curves(curves.basic, curves.basic * change, curves.liquid)
