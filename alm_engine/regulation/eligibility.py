"""Deferred taxes, the transitional, and the limits of the tiers. Every function works element by element."""

from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array
from alm_engine.inputs.capital import Tax
from alm_engine.regulation.aggregation import Amount
from alm_engine.regulation.regime import Regime


def deferred_tax(tax: Tax, gap: Amount) -> Array:
    """Article 15: the net liability on the gap to the tax values. An asset, below 0, needs provable profit."""
    return tax.rate * np.maximum(gap, -tax.provable_profit)


def tax_absorption(tax: Tax, gap: Amount, loss: Amount) -> Array:
    """Article 207: the fall of the net liability after the loss, as a positive amount."""
    return deferred_tax(tax, gap) - deferred_tax(tax, gap - loss)


def transitional(regime: Regime, deduction: float, year: int, later_year: int) -> float:
    """Section 352 VAG: what is left in a later year of the deduction of `year`."""
    left = regime.transitional_end - later_year
    return deduction * left / (regime.transitional_end - year) if left > 0 else 0.0


class Tiered(NamedTuple):
    unrestricted: Amount  # tier 1
    restricted: Amount  # tier 1
    second: Amount
    third: Amount

    @property
    def total(self) -> Array:
        return np.asarray(self.unrestricted + self.restricted + self.second + self.third)


def _limited(regime: Regime, available: Tiered, room: Amount, room_of_third: Amount) -> Tiered:
    """Restricted items beyond their share of tier 1 move to tier 2."""
    share = regime.tiers.restricted
    restricted = np.clip(available.unrestricted * share / (1 - share), 0.0, available.restricted)
    second = np.minimum(available.second + available.restricted - restricted, room)
    third = np.minimum(np.minimum(available.third, room_of_third), room - second)
    return Tiered(available.unrestricted, restricted, second, third)


def eligible_for_scr(regime: Regime, available: Tiered, scr: Amount) -> Tiered:
    """Article 82(1) and (3)."""
    return _limited(regime, available, regime.tiers.lower * scr, regime.tiers.third * scr)


def eligible_for_mcr(regime: Regime, available: Tiered, mcr: Amount) -> Tiered:
    """Article 82(2) and (3)."""
    return _limited(regime, available, regime.tiers.second_for_mcr * mcr, 0.0)
