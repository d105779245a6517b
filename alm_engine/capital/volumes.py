"""The volumes that operational risk and the MCR go by (Articles 204 and 251)."""

from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import TINY, Array
from alm_engine.participating.company import Company
from alm_engine.participating.costs import future_experience, run_off_costs
from alm_engine.participating.products.schedule import product_terms
from alm_engine.participating.steps.layout import LINKED
from alm_engine.participating.stresses import BASE

LARGEST_EXIT = 0.5  # the most by which last year's leavers are taken to have thinned a model point


class Volumes(NamedTuple):
    premiums: float  # of the last twelve months, without unit-linked business
    previous_premiums: float  # of the twelve months before those
    linked_expenses: float
    linked_provisions: float
    capital_at_risk: float


def _last_premiums(company: Company) -> Array:
    """For one unit of each model point, at the start of the year just ended. A class is taken to be steady."""
    year, paid = company.model.valuation_year + company.date + 1, company.per_unit("premium").copy()
    ended = []
    for k in np.flatnonzero(company.points["policies"] > 0):
        policy = company.policies[k]
        elapsed = year - policy.year_of_sale
        if elapsed < 1 and policy.role != "class":
            paid[k] = 0.0
        elif policy.contract.term == 0 and elapsed == 1:
            paid[k] = company.per_unit("reserve_start")[k]
        elif elapsed == policy.premium_term and policy.role == "own":
            ended.append(k)
    if ended:
        policies = [company.policies[k] for k in ended]
        for positions, terms in product_terms(company.model, policies, future_experience(company.model)):
            paid[np.array(ended)[positions]] = terms.premium
    return paid


def earned_premiums(company: Company) -> float:
    """Of the policies in force, and of those that died or lapsed, at the coming year's rates. Matured ones are lost."""
    today = company.policy_years[0]
    left = np.minimum(today["death_rate"] + today["lapse_rate"], LARGEST_EXIT) * (today["is_class"] == 0)
    return float((company.points["policies"] / (1 - left) * (today["step"] != LINKED)) @ _last_premiums(company))


def linked_expenses(company: Company) -> float:
    """The administration costs of unit-linked policies with their share of the overhead, in last year's prices."""
    today, costs = company.policy_years[0], run_off_costs(company, BASE)[0]
    heads = company.points["policies"] * company.points["heads"]
    exits = np.minimum(today["death_rate"] + today["lapse_rate"] + today["matures"], 1.0)
    each = costs["per_policy"] + costs["overhead"] / max(heads.sum(), TINY) + costs["per_claim"] * exits
    charges = today["charges"] + today["fund_charge"] * company.points["unit_fund"]
    each = each / (1 + company.model.costs.inflation) + costs["per_charge"] * charges
    return float((heads * (today["step"] == LINKED)) @ each)


def capital_at_risk(company: Company, guaranteed: Array, fdb: float) -> float:
    """What death would pay less the best estimate, where that is positive; future bonuses go by the reserves."""
    count, unit = company.points["policies"], company.per_unit
    bonuses = unit("bonus_reserve") + unit("terminal_bonus")
    on_death = company.by_owner(count * (np.maximum(unit("death_benefit"), unit("unit_fund")) + bonuses))
    reserves = company.by_owner(count * np.maximum(unit("reserve_start") + bonuses, 0.0))
    at_risk = on_death - guaranteed - fdb * reserves / max(reserves.sum(), TINY)
    return float(np.maximum(at_risk, 0.0) @ [policy.role != "class" for policy in company.policies])


def volumes(company: Company, guaranteed: Array, fdb: float) -> Volumes:
    """`guaranteed` is each model point's guaranteed best estimate. Amounts from the accounts hold only today."""

    def stated(name: str, estimate: float) -> float:
        amount = getattr(company.model.stresses, name)
        return estimate if amount is None or company.date else amount

    premiums = stated("earned_premiums", earned_premiums(company))
    return Volumes(
        premiums,
        stated("previous_premiums", premiums),
        stated("unit_linked_expenses", linked_expenses(company)),
        float(guaranteed @ [policy.product == "unit-linked" for policy in company.policies]),
        capital_at_risk(company, guaranteed, fdb),
    )
