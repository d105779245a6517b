"""From single capital charges to the SCR, the MCR and the risk margin. Every function works element by element."""

from collections.abc import Mapping

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.regulation.regime import Correlation, Regime

Amount = Array | float


def combine(charges: Mapping[str, Amount], correlation: Correlation) -> Array:
    """The square root of the sum of correlation x charge x charge. A risk without a charge counts as 0."""
    present = [(row, charges[risk]) for row, risk in enumerate(correlation.risks) if risk in charges]
    square = sum(first * sum(correlation.matrix[i][j] * second for j, second in present) for i, first in present)
    return np.sqrt(np.maximum(square, 0.0))


def pair(first: Amount, second: Amount, correlation: float) -> Array:
    return np.sqrt(first**2 + 2 * correlation * first * second + second**2)


def basic_scr(charges: Mapping[str, Amount], regime: Regime, rates_fall: bool) -> dict[str, Array]:
    """Each module that a correlation matrix makes, and last `basic`. `rates_fall` picks the market correlations."""
    matrices = regime.correlations | {"market": regime.correlations["market_down" if rates_fall else "market_up"]}
    modules: dict[str, Array] = {}
    for name in ("market", "life", "health_slt", "health", "basic"):
        modules[name] = combine({**charges, **modules}, matrices[name])
    return modules


def loss_absorption(gross: Amount, net: Amount, fdb: Amount) -> Array:
    """Article 206: what lower future bonuses absorb, as a positive amount, and at most their value."""
    return np.maximum(np.minimum(gross - net, fdb), 0.0)


def operational_charge(
    regime: Regime, basic: Amount, premiums: float, previous: float, provisions: Amount, linked_expenses: float = 0.0
) -> Array:
    """Article 204. Premiums and provisions are without unit-linked business, which counts by its expenses."""
    rule = regime.operational
    by_premiums = rule.premiums * (premiums + max(premiums - rule.growth_threshold * previous, 0.0))
    capped = np.minimum(rule.cap * basic, np.maximum(by_premiums, rule.provisions * np.maximum(provisions, 0.0)))
    return capped + rule.unit_linked_expenses * linked_expenses


def linear_mcr(regime: Regime, guaranteed: Amount, fdb: Amount, capital_at_risk: float, linked: float = 0.0) -> Array:
    """Article 251. The guaranteed provisions are without the unit-linked ones."""
    rule = regime.mcr
    provisions = rule.guaranteed * np.maximum(guaranteed, 0.0) + rule.discretionary * np.maximum(fdb, 0.0)
    return provisions + rule.unit_linked * max(linked, 0.0) + rule.capital_at_risk * capital_at_risk


def combined_mcr(regime: Regime, linear: Amount, scr: Amount) -> Array:
    """Article 248, before the absolute floor."""
    return np.clip(linear, regime.mcr.floor * scr, regime.mcr.cap * scr)


def risk_margin_weights(regime: Regime, discount: Array, years: int) -> Array:
    """What one euro of SCR(t) adds to the risk margin, for t = 0 to years - 1 (Article 37)."""
    decay = np.maximum(regime.risk_margin_decay ** np.arange(years), regime.risk_margin_floor)
    return regime.cost_of_capital * decay * discount[1 : years + 1]
