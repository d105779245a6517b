"""The size of the volatility adjustment under the rules of 2027."""

import numpy as np

from alm_engine.inputs.market import ReferencePortfolio
from alm_engine.regulation.regime import RiskCorrection, VolatilityAdjustment


def risk_correction(rule: RiskCorrection, spread: float, average: float) -> float:
    """Article 51: the part of a spread that pays for credit risk."""
    average = max(average, 0.0)
    slices = np.clip(spread - average * np.arange(3), 0.0, [average, average, np.inf])
    return min(float(slices @ rule.slices), rule.cap * average)


def corrected_spread(rule: VolatilityAdjustment, held: ReferencePortfolio) -> float:
    parts = (
        (held.government_weight, held.government_spread, held.government_average, rule.government),
        (held.other_weight, held.other_spread, held.other_average, rule.other),
    )
    return sum(
        weight * (max(spread, 0.0) - risk_correction(correction, spread, average))
        for weight, spread, average, correction in parts
    )


def sensitivity_ratio(assets: float, liabilities: float) -> float:
    """Article 51a, from the falls in value under a notional adjustment."""
    return min(max(assets / liabilities, 0.0), 1.0) if liabilities > 0 else 1.0


def volatility_adjustment(rule: VolatilityAdjustment, held: ReferencePortfolio, ratio: float) -> float:
    """85% x the sensitivity ratio x (the risk-corrected spread + the weighted excess of a euro country's)."""
    spread = corrected_spread(rule, held)
    weight = float(np.interp(held.country_spread * held.country_debt_share, rule.country_range, [0.0, 1.0]))
    return rule.share * ratio * (spread + weight * max(held.country_spread - rule.country_multiple * spread, 0.0))
