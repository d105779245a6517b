"""A company after instant shocks, at any date. A move of the market leaves the statutory books as they are."""

from dataclasses import replace

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array
from alm_engine.inputs.shocks import Shock
from alm_engine.market.curves import shifted
from alm_engine.participating.company import Company
from alm_engine.participating.mass_lapse import after_mass_lapse
from alm_engine.regulation.interest import extrapolated, ultimate_forward_rate
from alm_engine.regulation.smith_wilson import EURO_LIQUID_YEARS, smith_wilson


def _extrapolated(company: Company, liquid: Array, ufr: float) -> Array:
    if rule := company.regime.extrapolation:
        return extrapolated(liquid, rule, company.model.stresses.llfr_weights, ufr)
    market = company.model.market
    given = market.curve.last_liquid_point if market.model == "hull-white" and market.curve else None
    return smith_wilson(liquid, ufr, given or EURO_LIQUID_YEARS)


def _with_rates(company: Company, rates: float, ufr_change: float) -> Company:
    """The liquid rates move and are extrapolated again; the change that this makes is applied to the basic curve.

    Bonds are traded: they follow the move at every term, and not the extrapolation.
    """
    old, bonds, ufr = company.curves, company.bonds, ultimate_forward_rate(company.model)
    liquid = shifted(old.liquid, rates)
    basic = old.basic * _extrapolated(company, liquid, ufr + ufr_change) / _extrapolated(company, old.liquid, ufr)
    if not (basic > 0).all():
        raise refuse("shock.rates" if rates else "shock.ufr", "leaves a curve that cannot be extrapolated")
    curves = replace(old.moved_to(basic), liquid=liquid)
    values = bonds.values(old.valuation) * bonds.unit_prices(liquid) / bonds.unit_prices(old.liquid)
    return replace(company, curves=curves, bonds=bonds.worth(values, curves.valuation))


def _with_spreads(company: Company, shock: Shock) -> Company:
    bonds, curve = company.bonds, company.curves.liquid
    state, other = (bonds.unit_prices(shifted(curve, spread)) for spread in (shock.government_spread, shock.spread))
    prices = np.where(bonds.credit_class == "government", state, other)
    return company.with_bond_losses(1 - prices / bonds.unit_prices(curve))


def _with_prices(company: Company, shock: Shock) -> Company:
    """Property's share of the stock holding follows, so that the standard formula charges what is left of each."""
    buildings = company.property_share * (1 + shock.property)
    left = buildings + (1 - company.property_share) * (1 + shock.equity)
    company = replace(company, property_share=buildings / left if left else 0.0)
    return company.with_stock_loss(1 - left).with_property_loss(-shock.property).with_linked_loss(-shock.equity)


def _with_decrements(company: Company, shock: Shock) -> Company:
    """Best-estimate rates only: premiums and reserves keep their bases. Cash-flow classes are given, and stay."""
    years = company.policy_years.copy()
    annuities = np.array([policy.product == "annuity" for policy in company.policies])
    deaths = (1 + shock.mortality) * (1 + shock.annuity_mortality * annuities)
    for name, factor in {
        "lapse_rate": 1 + shock.lapses,
        "paid_up_rate": 1 + shock.lapses,
        "death_rate": deaths,
    }.items():
        years[name] = np.where(years["is_class"], years[name], np.minimum(years[name] * factor, 1.0))
    return replace(company, policy_years=years)


def shocked(company: Company, shock: Shock) -> Company:
    """The mass lapse comes last, so that its benefits are paid from sales at the shocked prices."""
    if shock.rates or shock.ufr:
        company = _with_rates(company, shock.rates, shock.ufr)
    if shock.spread or shock.government_spread:
        company = _with_spreads(company, shock)
    if shock.equity or shock.property:
        company = _with_prices(company, shock)
    if shock.lapses or shock.mortality or shock.annuity_mortality:
        company = _with_decrements(company, shock)
    if shock.costs:
        company = replace(company, cost_level=company.cost_level * (1 + shock.costs))
    return after_mass_lapse(company, shock.mass_lapse) if shock.mass_lapse else company
