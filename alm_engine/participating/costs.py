"""The costs of each year, in run-off and as a going concern."""

from typing import NamedTuple

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Administration, Company
from alm_engine.participating.products.policy import Experience, Policy, place_policy
from alm_engine.participating.products.schedule import Schedule, build_schedule
from alm_engine.participating.steps.layout import COST_YEAR
from alm_engine.participating.stresses import Stress


class Sales(NamedTuple):
    """One year's new business."""

    policy: Policy
    schedule: Schedule


def future_experience(model: Model) -> Experience:
    """Before the lapse level, which must not move the calibrated costs."""
    factors, lapse = model.mortality, model.lapse
    return Experience(
        lapse.rates,
        factors.best_estimate_factor,
        model.costs.commission,
        factors.annuity_best_estimate_factor,
        lapse.paid_up_rates,
    )


def planned_sales(model: Model) -> Sales | None:
    if model.new_business is None:
        return None
    policy = place_policy(model, "new_business", model.new_business, model.valuation_year + 1)
    return Sales(policy, build_schedule(model, [policy], future_experience(model)))


def administration_costs(model: Model, first_year: Records, points: Records) -> Administration:
    """A cost rate holds for the first year of the going concern: rate x premiums = overhead + unit and claims costs."""
    costs, policies = model.costs, points["policies"] * points["heads"]
    if costs.basis != "premium-rate":
        return Administration(costs.overhead, costs.per_policy) if costs.basis == "per-policy" else Administration()
    if sales := planned_sales(model):
        first_year = np.concatenate([first_year, sales.schedule.years[0]])
        policies = np.append(policies, sales.policy.contract.policies)
    if not policies @ first_year["premium"]:
        raise refuse("costs.basis", "a cost rate needs premiums, and no policy pays any; give the costs as amounts")
    exits = policies @ np.minimum(first_year["death_rate"] + first_year["lapse_rate"] + first_year["matures"], 1.0)
    total = max(float(costs.administration_rate * (policies @ first_year["premium"]) - costs.per_claim * exits), 0.0)
    return Administration(costs.overhead_share * total, (1 - costs.overhead_share) * total / float(policies.sum()))


def _price_index(company: Company, stress: Stress) -> tuple[Array, Array]:
    """Cost inflation since the first projection year, and the factor that shocks and the stress add to it."""
    growth, years = 1 + company.model.costs.inflation, np.arange(company.horizon)
    level = company.cost_level * (1 + stress.expense)
    return growth ** (company.date + years), level * (1 + stress.expense_inflation / growth) ** years


def run_off_costs(company: Company, stress: Stress) -> Records:
    inflation, stressed = _price_index(company, stress)
    table = np.zeros(company.horizon, COST_YEAR)
    table["overhead"] = company.administration.overhead * inflation * stressed
    table["per_policy"] = company.administration.per_policy * inflation * stressed
    table["per_claim"] = company.model.costs.per_claim * inflation * stressed
    table["per_charge"] = stressed * (company.model.costs.basis == "charges")
    return table


def going_concern_costs(company: Company, sales: Sales, stress: Stress, stress_sales: bool) -> Records:
    """Run-off costs plus what later sales need and contribute: run 1 of Burkhart, Reuß and Zwiesler (2014).

    Later sales are projected on the table's lapse rates. With `stress_sales`, a mass lapse cuts the first year's
    sales, and lapse up cuts all sales and raises their lapses (Burkhart 2018, section 4.4.1).
    """
    model, years, tariff = company.model, company.horizon, sales.policy.tariff
    plan = model.new_business
    assert plan is not None
    volume, lapse_factor = np.full(years, plan.policies), model.lapse.level
    if stress_sales:
        rise = max(stress.lapse_factor, 1.0)
        volume *= max(1 - (1 - plan.conclusion_rate) * rise, 0.0) / plan.conclusion_rate
        volume[0] *= 1 - stress.mass_lapse
        lapse_factor *= rise
    size = (1 + plan.growth) ** (company.date + np.arange(years))
    policy = sales.schedule.years[:, 0]
    staying = np.maximum(1 - policy["death_rate"] - lapse_factor * policy["lapse_rate"] - policy["matures"], 0.0)
    in_force = np.concatenate([[1.0], np.cumprod(staying)[:-1]]) * (policy["step"] != 0)

    inflation, stressed = _price_index(company, stress)
    internal = (model.costs.acquisition_rate - model.costs.commission) * inflation * stressed
    uncovered = volume * sales.schedule.premium_sum[0] * (internal + (model.costs.commission - tariff.alpha) * size)
    table = run_off_costs(company, stress)
    if model.own_funds.gcr_method == "premium":
        table["acquisition"] = uncovered
        table["new_policies"] = np.convolve(volume, in_force)[:years]
        table["new_premiums"] = np.convolve(volume * size, in_force * policy["premium"])[:years]
        return table
    if tariff.alpha_gamma == 0:
        raise refuse(
            "own_funds.gcr_method", f"tariff '{tariff.name}' has no amortisation charge to share by; choose premiums"
        )
    own_first_charge = volume * size * policy["amortisation_charge"][0]
    table["acquisition"] = np.maximum(uncovered - own_first_charge, 0.0)
    charges = np.convolve(volume * size, in_force * policy["amortisation_charge"])[:years]
    table["new_amortisation"] = np.maximum(charges - own_first_charge, 0.0)
    return table
