"""The standard formula's modules for a company at one date, each by revaluation on common random numbers.

A net charge is the fall in own funds. A gross charge holds future discretionary benefits constant, so it is the fall
in assets less guaranteed best estimate, on the net run's segmentation.
"""

from dataclasses import dataclass

import numpy as np

from alm_engine.capital import exposures
from alm_engine.capital.charges import NO_CHARGE, Charge, charge, summed
from alm_engine.capital.own_funds import Funds, fall, value_funds
from alm_engine.capital.own_funds import losses as losses_under
from alm_engine.capital.segmentation import Segmenter, guaranteed_changes
from alm_engine.capital.stresses import (
    BIOMETRIC,
    HEALTH_STRESSES,
    LAPSE_STRESSES,
    for_life_module,
    health_points,
    life_stresses,
)
from alm_engine.capital.volumes import Volumes, volumes
from alm_engine.estimates import BATCHES, replicates
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE, Stress
from alm_engine.participating.valuation import sampler_for, value_certain
from alm_engine.regulation.interest import shocked_curve, ultimate_forward_rate

MINOR, MINOR_FEWER = 0.15, 4  # a gross charge below this share of the largest may take this many times fewer paths
UNDERWRITING = (*BIOMETRIC, "expense", *LAPSE_STRESSES, *(f"health_{name}" for name in HEALTH_STRESSES))


@dataclass(frozen=True)
class Position:
    """The unstressed valuation and the underwriting charges."""

    assets: float
    guaranteed: float
    funds: Funds
    volumes: Volumes
    life: dict[str, Charge]  # by stress; those of the health module start with `health_`

    @property
    def own_funds(self) -> Array:
        """Before the risk margin, as replicates."""
        return replicates(self.funds.total)

    @property
    def surplus_funds(self) -> Array:
        return replicates(self.funds.surplus_funds)

    @property
    def best_estimate(self) -> Array:
        return self.assets - self.own_funds

    @property
    def fdb(self) -> Array:
        return np.maximum(self.best_estimate - self.guaranteed, 0.0)


def _hits(company: Company) -> tuple[Array, dict[str, Stress]]:
    """Each model point's guaranteed best estimate, and the stresses but those of life lapse risk that hit any point.

    Expense and disability stresses hit all. Any other hits the points whose guaranteed best estimate it raises.
    """
    stresses, health = life_stresses(company.regime), health_points(company)
    lapses = {name: Stress(health, name) for name in LAPSE_STRESSES if health.any()}
    tried = {name: stresses[name] for name in BIOMETRIC} | lapses
    guaranteed, changes = guaranteed_changes(company, list(tried.values()))
    rises = dict(zip(tried, changes > 0, strict=True)) | dict.fromkeys(("expense", "disability"), np.True_)
    hit = {name: stresses[name].on(rises[name] & ~health) for name in (*BIOMETRIC, "expense")}
    hit |= {f"health_{name}": Stress(rise & health, name) for name, rise in rises.items()}
    return guaranteed, {name: stress for name, stress in hit.items() if np.any(stress.hits) or name == "expense"}


def _on_fewer_paths(company: Company) -> Company:
    return company.with_paths(max(sampler_for(company).paths // MINOR_FEWER // BATCHES, 1) * BATCHES)


def underwriting(company: Company, *, largest_lapse_only: bool = False) -> Position:
    """With `largest_lapse_only`, only the total counts: a lapse stress that cannot be the largest has no charge, and
    every minor stress takes fewer paths. Otherwise only those of the health module do."""
    by_point, hit = _hits(company)
    segmenter, life = Segmenter(for_life_module(company), largest_only=largest_lapse_only), ~health_points(company)
    selected = segmenter.select(company.model.segmentation.method)
    losses = {name: segmenter.loss(name, selection) for name, selection in selected.items()}
    lapses = {name: segmenter.stress(name, selection) for name, selection in selected.items()}
    stresses = hit | {name: stress.on(stress.hits & life) for name, stress in lapses.items()}
    base, *stressed = value_certain(company, [BASE, *stresses.values()])["guaranteed"]
    gross = {name: guaranteed - base for name, guaranteed in zip(stresses, stressed, strict=True)}
    may_be_minor = [name for name in hit if largest_lapse_only or name.startswith("health_")]
    minor = [name for name in may_be_minor if gross[name] < MINOR * max(gross.values())]
    major = [name for name in hit if name not in minor]
    funds = value_funds(company, [BASE, *(hit[name] for name in major)])
    losses.update(zip(major, fall(company, funds.row(0), funds.row(slice(1, None))), strict=True))
    if minor:
        losses.update(zip(minor, losses_under(_on_fewer_paths(company), [hit[name] for name in minor]), strict=True))
    charges = {name: charge(gross[name], losses[name]) for name in stresses}
    fdb = max(company.assets - float(funds.row(0).total.mean()) - base, 0.0)
    return Position(
        company.assets,
        float(base),
        funds.row(0),
        volumes(company, by_point, fdb),
        {name: charges.get(name, NO_CHARGE) for name in UNDERWRITING},
    )


def market_charges(company: Company, position: Position) -> dict[str, Charge]:
    """With counterparty default, whose gross charges are the regulation's amounts (Article 206)."""

    charges: dict[str, Charge] = {}
    few: list[Funds] = []  # the base on fewer paths, once it is needed

    def net(shocked: Company, gross: float, may_be_minor: bool) -> Array:
        if not (may_be_minor and gross < MINOR * max(each.gross for each in charges.values())):
            return fall(company, position.funds, value_funds(shocked, [BASE]).row(0))
        few[:] = few or [value_funds(_on_fewer_paths(company), [BASE]).row(0)]
        return fall(company, few[0], value_funds(_on_fewer_paths(shocked), [BASE]).row(0))

    def revalued(shocked: Company, may_be_minor: bool = False) -> Charge:
        guaranteed = value_certain(shocked, [BASE])["guaranteed"][0]
        gross = (position.assets - position.guaranteed) - (shocked.assets - guaranteed)
        return charge(gross, net(shocked, gross, may_be_minor))

    model, named = company.model, exposures.named_holdings(company)
    for direction in ("up", "down"):
        weights, ufr = model.stresses.llfr_weights, ultimate_forward_rate(model)
        curve = shocked_curve(company.curves, company.regime, direction, weights, ufr)
        charges[f"interest_{direction}"] = revalued(company.with_curve(curve))
    for name, shocked in exposures.price_shocks(company).items():
        charges[name] = revalued(shocked) if shocked.assets < company.assets else NO_CHARGE
    charges["currency"] = summed([revalued(each, True) for each in exposures.currency_shocks(company, named)])
    charges["concentration"] = summed(
        [revalued(each, True) for each in exposures.concentration_shocks(company, named)], 2
    )
    for name, loss in exposures.default_losses(company).items():
        lost = [exposures.Holding("cash", loss)]
        charges[name] = charge(loss, net(exposures.after_loss(company, lost, 1.0), loss, True)) if loss else NO_CHARGE
    return charges
