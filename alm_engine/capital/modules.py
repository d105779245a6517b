"""The standard formula's modules for a company at one date, each by revaluation on common random numbers.

A net charge is the fall in own funds. A gross charge holds future discretionary benefits constant, so it is the fall
in assets less guaranteed best estimate, on the net run's segmentation.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from alm_engine.capital.own_funds import Funds, fall, value_funds
from alm_engine.capital.segmentation import Segmenter, guaranteed_changes
from alm_engine.capital.stresses import LAPSE_STRESSES, life_stresses
from alm_engine.estimates import BATCHES, replicates
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value_certain
from alm_engine.regulation.interest import shocked_curve, ultimate_forward_rate
from alm_engine.regulation.regime import Regime

BIOMETRIC = ("mortality", "longevity", "catastrophe")


class Charge(NamedTuple):
    gross: float
    net: Array  # jackknife replicates; the last is the estimate


NO_CHARGE = Charge(0.0, np.zeros(BATCHES + 1))


def _charge(gross: float, losses: Array) -> Charge:
    return Charge(max(float(gross), 0.0), replicates(losses) * (losses.mean() > 0))


@dataclass(frozen=True)
class Position:
    """The unstressed valuation and the life underwriting charges."""

    assets: float
    guaranteed: float
    funds: Funds
    premiums: float  # of the coming year
    capital_at_risk: float
    life: dict[str, Charge]  # by stress

    @property
    def own_funds(self) -> Array:
        """Before the risk margin, as replicates."""
        return replicates(self.funds.total)

    @property
    def best_estimate(self) -> Array:
        return self.assets - self.own_funds

    @property
    def fdb(self) -> Array:
        return np.maximum(self.best_estimate - self.guaranteed, 0.0)


def underwriting(company: Company) -> Position:
    """A biometric stress hits the model points whose guaranteed best estimate it raises."""
    stresses = life_stresses(company.regime)
    _, changes = guaranteed_changes(company, [stresses[name] for name in BIOMETRIC])
    hit = {name: stresses[name].on(rise > 0) for name, rise in zip(BIOMETRIC, changes, strict=True) if rise.max() > 0}
    hit["expense"] = stresses["expense"]
    funds = value_funds(company, [BASE, *hit.values()])
    losses = dict(zip(hit, fall(company, funds.row(0), funds.row(slice(1, None))), strict=True))

    segmenter = Segmenter(company)
    for name, selection in segmenter.select(company.model.segmentation.method).items():
        hit[name], losses[name] = segmenter.stress(name, selection), segmenter.loss(name, selection)
    base, *stressed = value_certain(company, [BASE, *hit.values()])["guaranteed"]
    life = {name: _charge(guaranteed - base, losses[name]) for name, guaranteed in zip(hit, stressed, strict=True)}
    at_risk = company.per_unit("death_benefit") - company.per_unit("reserve") - company.per_unit("unit_fund")
    at_risk = np.maximum(at_risk, 0.0) * (company.policy_years[0]["is_class"] == 0)
    return Position(
        company.assets,
        float(base),
        funds.row(0),
        company.total("premium"),
        float(company.points["policies"] @ at_risk),
        {name: life.get(name, NO_CHARGE) for name in (*BIOMETRIC, "expense", *LAPSE_STRESSES)},
    )


def spread_losses(company: Company) -> Array:
    """Article 176, for each bond: min(1, a + b x (modified duration - the bracket's start)), duration at least 1."""
    durations = np.maximum(company.bonds.modified_durations(company.curves.valuation), 1.0)
    losses = np.zeros(len(durations))
    for credit_class, brackets in company.regime.spread.items():
        for start, fixed, slope in brackets:
            inside = (company.bonds.credit_class == credit_class) & (durations > start)
            losses[inside] = np.minimum(fixed + slope * (durations[inside] - start), 1.0)
    return losses


def _symmetric_adjustment(company: Company) -> float:
    limit = company.regime.symmetric_adjustment_limit
    return min(max(company.model.stresses.symmetric_adjustment, -limit), limit)


def _stock_losses(company: Company) -> dict[str, float]:
    """As fractions of the whole stock holding."""
    regime, assets, adjustment = company.regime, company.model.assets, _symmetric_adjustment(company)
    equities = 1 - assets.property_share
    return {
        "equity_type1": equities * (1 - assets.type2_share) * (regime.equity_type1 + adjustment),
        "equity_type2": equities * assets.type2_share * (regime.equity_type2 + adjustment),
        "property": assets.property_share * regime.property,
    }


def market_charges(company: Company, position: Position) -> dict[str, Charge]:
    def revalued(shocked: Company) -> Charge:
        guaranteed = value_certain(shocked, [BASE])["guaranteed"][0]
        gross = (position.assets - position.guaranteed) - (shocked.assets - guaranteed)
        return _charge(gross, fall(company, position.funds, value_funds(shocked, [BASE]).row(0)))

    model, charges = company.model, {}
    for direction in ("up", "down"):
        weights, ufr = model.stresses.llfr_weights, ultimate_forward_rate(model)
        curve = shocked_curve(company.curves, company.regime, direction, weights, ufr)
        charges[f"interest_{direction}"] = revalued(company.with_curve(curve))
    for name, loss in _stock_losses(company).items():
        shocked = company.with_stock_loss(loss)
        if name == "equity_type1":
            shocked = shocked.with_linked_loss(company.regime.equity_type1 + _symmetric_adjustment(company))
        charges[name] = revalued(shocked) if shocked.assets < company.assets else NO_CHARGE
    losses = spread_losses(company)
    charges["spread"] = revalued(company.with_bond_losses(losses)) if losses.any() else NO_CHARGE
    return charges


def binding(charges: dict[str, Charge], names: tuple[str, ...]) -> str:
    """Chosen on the net charge, and on the gross one where the net charges are equal."""
    return max(names, key=lambda name: (charges[name].net[-1], charges[name].gross))


def modules(charges: dict[str, Charge], regime: Regime) -> dict[str, Charge]:
    """The sub-modules that the correlation matrices name, from the charges by stress."""
    found = {name: charges[name] for name in (*BIOMETRIC, "expense")}
    found["lapse"] = charges[binding(charges, tuple(LAPSE_STRESSES))]
    if "spread" not in charges:
        return found
    both: list[tuple[Any, Any]] = list(zip(charges["equity_type1"], charges["equity_type2"], strict=True))
    gross, net = (np.sqrt(one**2 + 2 * regime.equity_correlation * one * two + two**2) for one, two in both)
    market = {
        "interest": charges[binding(charges, ("interest_down", "interest_up"))],
        "equity": Charge(float(gross), net),
    }
    return market | {name: charges[name] for name in ("property", "spread")} | found
