"""A company that sells policies as its next year starts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alm_engine.inputs.shocks import Shock
from alm_engine.participating.company import Company
from alm_engine.participating.costs import future_experience
from alm_engine.participating.products.policy import Policy, owners, with_companions
from alm_engine.participating.products.schedule import build_schedule
from alm_engine.participating.shocks import shocked
from alm_engine.participating.statutory import interest_reserve
from alm_engine.participating.steps.layout import OPENING_POINT


class Selling(NamedTuple):
    company: Company  # with model points for the sales, which enter in the first year of a projection
    acquisition: float  # their costs
    premiums: float  # their first

    @property
    def unsold(self) -> Company:
        """The same model points and horizon, and so the same random numbers, but nobody enters."""
        table = self.company.policy_years.copy()
        table["entrants"] = 0.0
        return replace(self.company, policy_years=table)


def selling(company: Company, sold: Sequence[Policy], sizes: Sequence[float], shocks: Sequence[Shock]) -> Selling:
    """Each policy's amounts are multiplied by its size. Costs beside commission follow inflation, and not the size.

    Pools and risk keys depend on the whole book, so its table is built anew, with the `shocks` of the years so far.
    """
    model, year = company.model, company.model.valuation_year + company.date + 1
    grown = [each._replace(contract=each.contract.scaled(size)) for each, size in zip(sold, sizes, strict=True)]
    policies, known = company.policies + with_companions(model, grown, year), len(company.policies)
    schedule, elapsed = (
        build_schedule(model, policies, future_experience(model)),
        year - np.array([each.year_of_sale for each in policies]),
    )
    table = schedule.from_duration(elapsed, max(company.horizon, *(each.years for each in grown)))
    table = table[: max(company.horizon, np.flatnonzero(table["step"].any(axis=1)).max(initial=0) + 1)]
    for name in ("lapse_rate", "paid_up_rate"):
        table[name] = np.minimum(table[name] * model.lapse.level, 1.0)
    own = [k for k in range(known, len(policies)) if policies[k].role == "own"]
    count = table["entrants"][0, own] = np.array([each.contract.policies for each in sold])

    points = np.concatenate([company.points, np.zeros(len(policies) - known, OPENING_POINT)])
    points["heads"][known:], points["bonus_reserve"][known:] = 1.0, schedule.buffer[0, known:]
    points["total_yield"][known:] = np.maximum(declared_yield(company), table["guaranteed_rate"][0, known:])
    flows, _ = interest_reserve(model, company.corridor.reference_rate, table, points)
    company = replace(
        company, policies=policies, policy_years=table, zzr_flows=flows, points=points, owners=owners(policies)
    )
    for shock in shocks:
        company = shocked(company, Shock(**shock.model_dump(include={"lapses", "mortality", "annuity_mortality"})))

    costs, alpha = model.costs, np.array([each.tariff.alpha for each in sold])
    internal = (costs.acquisition_rate - costs.commission) * (1 + costs.inflation) ** company.date * company.cost_level
    rates = internal / np.array(sizes) + costs.commission - alpha * (costs.basis == "charges")
    return Selling(company, float(count @ (rates * schedule.premium_sum[own])), float(count @ schedule.premium[own]))


def declared_yield(company: Company) -> float:
    """Last year's total yield of the participating policies whose guarantee is lowest, and so does not lift it."""
    saves = [each.product in ("endowment", "savings", "annuity") for each in company.policies]
    yields = company.points["total_yield"][np.array(saves) & (company.points["policies"] > 0)]
    return float(yields.min()) if len(yields) else 0.0
