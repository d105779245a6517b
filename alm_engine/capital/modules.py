"""The standard formula's modules for a company at one date, each by revaluation on common random numbers.

A net charge is the fall in own funds. A gross charge holds future discretionary benefits constant, so it is the fall
in assets less guaranteed best estimate, on the net run's segmentation.
"""

from dataclasses import dataclass
from itertools import compress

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
from alm_engine.regulation.interest import Direction, shocked_curve, ultimate_forward_rate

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


def _interest_charge(company: Company, position: Position, direction: Direction) -> Charge:
    weights, ufr = company.model.stresses.llfr_weights, ultimate_forward_rate(company.model)
    shocked = company.with_curve(shocked_curve(company.curves, company.regime, direction, weights, ufr))
    gross = value_certain(shocked, [BASE])["guaranteed"][0] - position.guaranteed + position.assets - shocked.assets
    return charge(gross, fall(company, position.funds, value_funds(shocked, [BASE]).row(0)))


def market_charges(company: Company, position: Position) -> dict[str, Charge]:
    """With counterparty default, whose gross charges are the regulation's amounts (Article 206).

    All stresses but those of the curve share one pass over the scenarios, and the minor ones another on fewer paths.
    """
    charges = {f"interest_{way}": _interest_charge(company, position, way) for way in ("up", "down")}
    named, defaults = exposures.named_holdings(company), exposures.default_losses(company)
    assets = company.assets
    prices = {name: [each] * (each.assets < assets) for name, each in exposures.price_shocks(company).items()}
    shocked = prices | {
        "currency": exposures.currency_shocks(company, named),
        "concentration": exposures.concentration_shocks(company, named),
    }
    for name, loss in defaults.items():
        shocked[name] = [exposures.after_loss(company, [exposures.Holding("cash", loss)], 1.0)] if loss else []
    names = [name for name, companies in shocked.items() for _ in companies]
    openings = [each for companies in shocked.values() for each in companies]
    stresses, net = [Stress(opening=each) for each in openings], np.zeros((len(names), BATCHES))
    rises = value_certain(company, stresses)["guaranteed"] - position.guaranteed if stresses else np.zeros(0)
    gross = [
        defaults.get(name, position.assets - each.assets + rise)
        for name, each, rise in zip(names, openings, rises, strict=True)
    ]
    largest = max(*gross, *(each.gross for each in charges.values()))
    minor = np.array([name not in prices and loss < MINOR * largest for name, loss in zip(names, gross, strict=True)])
    if not minor.all():
        net[~minor] = fall(company, position.funds, value_funds(company, list(compress(stresses, ~minor))))
    if minor.any():
        net[minor] = losses_under(_on_fewer_paths(company), list(compress(stresses, minor)))
    for name in shocked:
        parts = [charge(gross[k], net[k]) for k in range(len(names)) if names[k] == name]
        charges[name] = summed(parts, 2 if name == "concentration" else 1)
    return charges
