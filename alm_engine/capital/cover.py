"""Own funds against the requirements: after tax, with subordinated debt and the transitional, within the tiers."""

from dataclasses import dataclass

import numpy as np

from alm_engine.capital.requirement import Requirement, minimum_requirement, requirement
from alm_engine.capital.standing import Standing
from alm_engine.execution.compiled import Array
from alm_engine.participating.company import Company
from alm_engine.regulation import eligibility
from alm_engine.regulation.eligibility import Tiered


@dataclass(frozen=True)
class Cover:
    """Sampled amounts are jackknife replicates."""

    required: Requirement
    transitional: float
    deferred_tax: Array  # the net liability; an asset is negative
    dividends: float
    subordinated: float
    tax_absorption: Array
    scr: Array
    minimum: dict[str, Array]
    available: Tiered
    for_scr: Tiered
    for_mcr: Tiered


def _transitional(company: Company) -> float:
    counted, year = company.model.own_funds, company.model.valuation_year
    now = year + company.date + counted.transitional_steps_early
    return eligibility.transitional(company.regime, counted.transitional, year, now)


def _subordinated(company: Company) -> list[float]:
    """By tier, of what is not yet repaid."""
    running = [each for each in company.model.own_funds.subordinated if company.date < (each.term or np.inf)]
    return [sum(each.value for each in running if each.tier == f"tier-{tier}") for tier in (1, 2, 3)]


def cover(company: Company, standing: Standing, *, with_transitional: bool = True) -> Cover:
    """The statutory balance sheet stands for the tax one. A future date follows its year's dividend."""
    position, regime, tax = standing.position, company.regime, company.model.tax
    required, transitional = requirement(company, position, standing.market), _transitional(company) * with_transitional
    excess = position.own_funds - standing.margin + transitional
    untaxed = position.surplus_funds * (not tax.on_surplus_funds) + transitional * (not tax.on_transitional)
    gap = excess - untaxed - company.balance("equity")
    liability, absorbed = eligibility.deferred_tax(tax, gap), eligibility.tax_absorption(tax, gap, required.scr)
    dividends = 0.0 if company.date else company.model.own_funds.foreseeable_dividends
    (first, second, third), tax_asset = _subordinated(company), np.maximum(-liability, 0.0)
    available = Tiered(excess - liability - tax_asset - dividends, first, second, third + tax_asset)
    scr = required.scr - absorbed
    minimum = minimum_requirement(company, position, scr)
    return Cover(
        required,
        transitional,
        liability,
        dividends,
        first + second + third,
        absorbed,
        scr,
        minimum,
        available,
        eligibility.eligible_for_scr(regime, available, scr),
        eligibility.eligible_for_mcr(regime, available, minimum["mcr"]),
    )
