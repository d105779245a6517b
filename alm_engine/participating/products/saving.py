"""The years in which a policy builds up its reserve (Burkhart 2018, section 3.2.1; Reuß, Ruß and Wieland 2015).

V(t + 1) = ((V(t) + premium - charges)(1 + i) - q D) / (1 - q)
"""

from typing import NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import TINY, Array
from alm_engine.participating.products.basis import Basis, Terms, next_year, present_values
from alm_engine.participating.steps.layout import SAVING


class Cover(NamedTuple):
    """What a product promises. Amounts are for one policy."""

    size: Array  # what the charges are on
    priced_death_rate: Array
    death_rate: Array
    on_death: Array | float
    priced_capital: Array | float  # due to the survivors at the end of the term, at the pricing rate
    capital: Array | float  # the same at the reserving rate
    premiums_refunded: Array | float = 0.0  # on death, as a number of yearly premiums
    pays_account: Array | bool = False  # whether death pays the surrender value instead; no deaths are then priced
    zillmerised: bool = True  # if not, the acquisition charge is paid in instalments


def saving(basis: Basis, cover: Cover) -> Terms:
    """A Zillmerised reserve starts at -alpha x premium sum, and the surrender value adds back what is not amortised."""
    policies, duration, paying = basis.policies, basis.duration, basis.paying
    pricing, reserving = basis.of_tariff("pricing_rate"), basis.of_tariff("reserving")
    priced_death = np.where(cover.pays_account, 0.0, cover.priced_death_rate) * basis.running
    zillmer = basis.of_tariff("alpha") * basis.premium_term * cover.zillmerised  # per unit of premium
    loading = basis.of_tariff("beta") * paying + (0.0 if cover.zillmerised else basis.instalments)
    fixed_charges, amortisation = basis.fixed_charges(cover.size)

    def benefits(on_death: Array | float, capital: Array | float) -> Array:
        return priced_death * on_death + basis.last * (1 - priced_death) * capital

    outgo = present_values(fixed_charges, benefits(cover.on_death, cover.priced_capital), priced_death, pricing)[0]
    income = (
        present_values(paying - loading, -benefits(cover.premiums_refunded, 0.0), priced_death, pricing)[0] - zillmer
    )
    for k in np.flatnonzero((basis.premium_term > 0) & (income <= 0))[:1]:
        raise refuse(policies[k].key, f"no premium can pay for the charges of tariff '{policies[k].tariff.name}'")
    premium = np.where(np.isnan(basis.given_premium), outgo / np.maximum(income, TINY), basis.given_premium)
    premium = np.where(basis.premium_term > 0, premium, 0.0)
    charges, on_death = fixed_charges + loading * premium, cover.on_death + cover.premiums_refunded * premium

    def reserves(rate: Array, capital: Array | float) -> Array:
        ahead = present_values(charges - premium * paying, benefits(on_death, capital), priced_death, rate)
        return ahead + capital * (duration == basis.term)

    reserve, priced_reserve = reserves(reserving, cover.capital), reserves(pricing, cover.priced_capital)
    annuity = present_values(basis.spreading, np.zeros_like(priced_death), priced_death, pricing)
    unamortised = zillmer * premium * annuity / np.maximum(annuity[0], 1.0)
    surrender = reserve + unamortised + np.maximum(-(priced_reserve + unamortised), 0.0)
    columns = basis.exits(premium) | {
        "step": SAVING,
        "premium": premium * paying,
        "charges": charges,
        "zillmer_charge": zillmer * premium,
        "amortisation_charge": amortisation,
        "reserve_start": reserve,
        "tariff_account": reserve + premium * paying - charges,
        "reserve": next_year(reserve),
        "bonus_floor": np.maximum(-next_year(surrender), 0.0),
        "death_benefit": np.where(cover.pays_account, next_year(surrender), on_death),
        "surrender_value_start": surrender,
        "surrender_value": next_year(surrender),
        "priced_death_rate": priced_death,
        "death_rate": cover.death_rate,
    }
    return Terms(basis.within_term(columns), premium, priced_reserve - reserve)
