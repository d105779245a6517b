"""From a company's charges to its SCR, MCR and risk margin. Sampled amounts are jackknife replicates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from alm_engine.capital.charges import INTEREST, Charge, binding, sub_modules
from alm_engine.capital.modules import Position
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.regulation import aggregation


@dataclass(frozen=True)
class Requirement:
    modules: dict[str, Charge]  # every stress, sub-module and module, and `basic`
    absorption: Array  # by future discretionary benefits, as a positive amount
    operational: Array

    @property
    def scr(self) -> Array:
        """Before deferred taxes absorb any of it, which `cover` adds. The risk margin gets no such relief."""
        return self.modules["basic"].gross - self.absorption + self.operational


def requirement(company: Company, position: Position, market: dict[str, Charge] | None = None) -> Requirement:
    """Without `market` charges, that of the risk margin's reference undertaking."""
    regime, charges = company.regime, sub_modules(position.life | (market or {}), company.regime)
    rates_fall = market is not None and binding(market, INTEREST) == "interest_down"
    gross = aggregation.basic_scr({name: charge.gross for name, charge in charges.items()}, regime, rates_fall)
    net = aggregation.basic_scr({name: charge.net for name, charge in charges.items()}, regime, rates_fall)
    premiums, previous, linked_expenses, linked, _ = position.volumes
    provisions = position.best_estimate - linked
    return Requirement(
        charges | {name: Charge(float(gross[name]), net[name]) for name in gross},
        aggregation.loss_absorption(gross["basic"], net["basic"], position.fdb),
        aggregation.operational_charge(regime, gross["basic"], premiums, previous, provisions, linked_expenses),
    )


def minimum_requirement(company: Company, position: Position, scr: Array) -> dict[str, Array]:
    regime, linked, at_risk = company.regime, position.volumes.linked_provisions, position.volumes.capital_at_risk
    linear = aggregation.linear_mcr(regime, position.guaranteed - linked, position.fdb, at_risk, linked)
    combined = aggregation.combined_mcr(regime, linear, scr)
    return {"linear": linear, "combined": combined, "mcr": np.maximum(combined, regime.mcr.absolute_floor)}


def risk_margin(company: Company, future_scr: Sequence[Array] | Array) -> Array:
    """From the reference undertaking's SCR at this company's date and each later one."""
    return aggregation.risk_margin_weights(company.regime, company.curves.basic, len(future_scr)) @ np.array(future_scr)
