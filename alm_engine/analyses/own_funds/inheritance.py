"""How cost surplus passes to new business in the next three years (Burkhart, Reuß and Zwiesler 2014, Tables 1-4).

The projection runs with the new policies in it, credits surplus directly and earns a given book return.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.analyses.own_funds.runs import NO_SALES
from alm_engine.analyses.result import Result, exact
from alm_engine.analyses.warnings import company_warnings
from alm_engine.errors import refuse
from alm_engine.execution.compiled import TINY, Array, Records
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.inputs.rules import Zzr
from alm_engine.market.curves import Curves, from_spot
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company
from alm_engine.participating.costs import future_experience, planned_sales, run_off_costs
from alm_engine.participating.opening import opening_company
from alm_engine.participating.products.schedule import build_schedule
from alm_engine.participating.steps.layout import OPENING_FUND, OPENING_POINT
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, Trace, trace_certain

YEARS = 3
SHORTFALL = 0.005  # of the adverse book return against the mean guarantee
SCENARIOS = {"I": "Sales and cost bonuses go on", "II": "Cost bonuses stop", "III": "Cost bonuses and sales stop"}


def _with_sales(company: Company, book_return: float, sells: bool, shares: bool) -> tuple[Company, Records]:
    """The company with one more model point for each year's sales and all its assets in cash, and its costs."""
    model, sales = company.model, planned_sales(company.model)
    assert sales is not None and model.new_business is not None
    if model.new_business.term < YEARS and sales.policy.product == "annuity":
        raise refuse("new_business.term", f"must be at least {YEARS} years for this study of an annuity's sales")
    plan, first_year = model.new_business, model.valuation_year + 1
    sizes = (1 + plan.growth) ** np.arange(YEARS)
    policies = company.policies + [
        sales.policy._replace(contract=plan.scaled(size), year_of_sale=first_year + year)
        for year, size in enumerate(sizes)
    ]
    schedule = build_schedule(model, policies, future_experience(model))
    policy_years = schedule.from_duration(np.array([first_year - each.year_of_sale for each in policies]), YEARS)
    policy_years["lapse_rate"] = np.minimum(policy_years["lapse_rate"] * model.lapse.level, 1.0)
    policy_years["entrants"][:, -YEARS:] = np.eye(YEARS) * plan.policies * sells
    points = np.concatenate([company.points, np.zeros(YEARS, OPENING_POINT)])
    points["bonus_reserve"][-YEARS:], points["heads"][-YEARS:] = schedule.buffer[0, -YEARS:], 1.0
    fund = np.zeros(1, OPENING_FUND)
    fund["cash"] = sum(map(company.total, ("reserve_start", "bonus_reserve", "terminal_bonus")))
    rules = {"surplus": "direct", "stock_ratio": 0.0, "bond_term": 1, "equity_ratio": 0.0}
    management = model.management.model_copy(update=rules | {"other_share": model.management.other_share * shares})
    curve = from_spot([book_return])
    selling = replace(
        company,
        model=model.model_copy(update={"management": management, "zzr": Zzr()}),
        policies=policies,
        policy_years=policy_years,
        zzr_flows=np.zeros((*policy_years.shape, 0)),
        points=points,
        owners=np.append(company.owners, len(company.owners) + np.arange(YEARS)),
        fund=fund,
        bonds=Bonds.from_inputs([], curve),
        curves=Curves(curve, curve, curve),
    )
    costs, rates = run_off_costs(selling, BASE), model.costs
    internal = (rates.acquisition_rate - rates.commission) * (1 + rates.inflation) ** np.arange(YEARS)
    paid_by_charges = costs["per_charge"] * sales.policy.tariff.alpha
    per_policy = (
        internal * sales.schedule.premium_sum[0] + (rates.commission - paid_by_charges) * schedule.premium_sum[-YEARS:]
    )
    costs["acquisition"] = plan.policies * sells * per_policy
    return selling, costs


def _trace(company: Company, costs: Records) -> Trace:
    return trace_certain(company, options=Options(lambda *_: costs, dynamic_lapses=False, winds_up=False))


def _by_generation(values: Array) -> Array:
    """[year, model point] as [year, generation]: the business in force, then each year's sales."""
    return np.column_stack([values[:, :-YEARS].sum(axis=1), values[:, -YEARS:]])


def _sources(company: Company, costs: Records) -> tuple[Array, Array, Array]:
    """Premiums, acquisition surplus and administration surplus, [year, generation]. Running costs go by premium."""
    trace, years = _trace(company, costs), company.policy_years
    policies = np.vstack([company.points["policies"], trace.points["policies"][:-1]]) + years["entrants"]
    alpha = np.array([each.tariff.alpha * each.premium_term for each in company.policies])
    spread = np.minimum(company.model.costs.spread_years, [each.premium_term for each in company.policies])
    sold = np.array([each.year_of_sale for each in company.policies])
    early = company.model.valuation_year + 1 + np.arange(YEARS)[:, None] - sold < spread
    in_parts = np.array([each.product in ("savings", "unit-linked") for each in company.policies])
    acquiring = years["amortisation_charge"] + in_parts * early * alpha * years["premium"] / np.maximum(spread, 1)
    initial = _by_generation(policies * acquiring + years["entrants"] * years["zillmer_charge"])
    running = _by_generation(policies * (years["charges"] - acquiring))
    premiums = _by_generation(policies * years["premium"])
    kept = 1 - costs["per_charge"][:, None]
    weights = premiums / np.maximum(premiums.sum(axis=1, keepdims=True), TINY)
    acquisition = kept * initial - np.eye(YEARS, YEARS + 1, 1) * costs["acquisition"][:, None]
    return premiums, acquisition, kept * (running - weights * trace.fund["administration"][:, None])


def _allocated(surplus: Array, premiums: Array, share: float) -> Array:
    """The policyholders' share of the total by premium, then the company's rest."""
    bonus = share * max(surplus.sum(), 0.0)
    return np.append(bonus * premiums / max(premiums.sum(), TINY), surplus.sum() - bonus)


def _generations(company: Company, costs: Records) -> pd.DataFrame:
    """`share` is each party's; `without_sales` leaves out the year's sales, `unbalanced` splits each source alone."""
    share, first_year = company.model.management.other_share, company.model.valuation_year + 1
    frames = []
    for year, sources in enumerate(zip(*_sources(company, costs), strict=True)):
        premiums, acquisition, administration = (each[: year + 2] for each in sources)
        total = acquisition + administration
        without_sales = np.insert(_allocated(total[:-1], premiums[:-1], share), -1, np.nan)
        parties = ["In force", *(f"Sales of {first_year + sold}" for sold in range(year + 1)), "Company"]
        surplus = {"acquisition": acquisition, "administration": administration, "cost_surplus": total}
        frames.append(
            pd.DataFrame(
                {"year": first_year + year, "party": parties}
                | {name: np.append(values, np.nan) for name, values in surplus.items()}
                | {"share": _allocated(total, premiums, share), "without_sales": without_sales}
                | {"unbalanced": _allocated(acquisition, premiums, share) + _allocated(administration, premiums, share)}
            )
        )
    return pd.concat(frames, ignore_index=True)


def _adverse(company: Company, book_return: float, scenario: str) -> pd.DataFrame:
    selling, costs = _with_sales(company, book_return, sells=scenario != "III", shares=scenario == "I")
    fund = _trace(selling, costs).fund
    investment = book_return * fund["accounts"] - fund["guaranteed_interest"]
    bonuses = selling.model.management.other_share * np.maximum(fund["cost_margin"], 0.0)
    return pd.DataFrame(
        {"scenario": scenario, "year": company.model.valuation_year + 1 + np.arange(YEARS)}
        | {"investment_surplus": investment, "cost_surplus": fund["cost_margin"], "to_policyholders": bonuses}
        | {"remaining_loss": bonuses - investment - fund["cost_margin"]}
    )


def study(model: Model) -> Result:
    """The cost surplus is charges less costs at the start of the year, without interest, claims costs or surrenders."""
    company = opening_company(model)
    if model.new_business is None:
        return Result({}, notes=[NO_SALES])
    year = trace_certain(company).fund
    accounts = year["accounts"][0]
    book_return = (year["guaranteed_interest"][0] / accounts if accounts > 0 else 0.0) - SHORTFALL
    generations = _generations(*_with_sales(company, book_return, sells=True, shares=True))
    adverse = pd.concat([_adverse(company, book_return, scenario) for scenario in SCENARIOS], ignore_index=True)
    in_force = generations.iloc[0]
    figures = {
        "inherited": exact("Cost bonuses given up in the first year", in_force["without_sales"] - in_force["share"]),
        "book_return": exact("Adverse book return", book_return, PERCENT),
    }
    for scenario, loss in adverse.groupby("scenario")["remaining_loss"].sum().items():
        figures[f"loss_{scenario.lower()}"] = exact(f"Three years' loss: {SCENARIOS[scenario].lower()}", loss)
    left_out = "Charges on the funds of unit-linked policies and the margins of cash-flow classes are left out here."
    notes = [left_out] * bool(company.products & {"unit-linked", "cash-flows"})
    return Result(
        figures, {"generations": generations, "adverse": adverse}, notes=notes, warnings=company_warnings(company)
    )
