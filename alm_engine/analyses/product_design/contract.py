"""One contract from sale to maturity under a given path of returns (Reuß, Ruß and Wieland 2015, Figures 1 to 3)."""

import numpy as np
import pandas as pd

from alm_engine.analyses.product_design.books import NO_SAVERS, redesigned, takes_design
from alm_engine.analyses.result import Result
from alm_engine.errors import refuse
from alm_engine.inputs.designs import Design
from alm_engine.inputs.model import Model
from alm_engine.inputs.rules import History, PastYear
from alm_engine.participating.history import roll_forward
from alm_engine.participating.opening import policies_of
from alm_engine.participating.products.policy import Policy


def latest_policy(model: Model) -> Policy:
    """One new policy like the commonest of the latest sold that save. A paid-up one pays premiums over its term."""
    if not (saving := [policy for policy in policies_of(model) if takes_design(policy.contract, policy.tariff, 0)]):
        raise refuse("product_design", NO_SAVERS)
    latest = max(saving, key=lambda policy: (policy.year_of_sale, policy.contract.policies))
    contract = latest.contract.model_copy(
        update={"policies": 1.0, "premium_term": latest.contract.premium_term or None}
    )
    tariff = latest.tariff if contract.sex == "unisex" else latest.tariff.model_copy(update={"male_share": None})
    return Policy(latest.key, contract, tariff, model.valuation_year + 1)


def contract_years(model: Model, policy: Policy, design: Design) -> pd.DataFrame:
    """For one policy that survives. Costs and deaths are as priced, and the investment share is credited directly."""
    term, given = policy.contract.term, model.product_design.returns
    returns = np.array(given)[np.minimum(np.arange(term), len(given) - 1)]
    years = [
        PastYear.model_construct(year=policy.year_of_sale + year, net_return=rate) for year, rate in enumerate(returns)
    ]
    rules = model.management.model_copy(update={"surplus": "direct", "equity_ratio": 0.0, "risk_share": 0.0})
    history = History(years=years, costs_equal_charges=True, management=rules)
    lived = model.model_copy(update={"history": history, "valuation_year": policy.year_of_sale + term - 1})
    past = roll_forward(lived, [policy._replace(tariff=redesigned(policy.tariff, design))])
    year = past.trace
    policies, accounts = year["policies"], np.where(year["accounts"] > 0, year["accounts"], np.nan)
    held = (year["reserves"] + year["bonus_reserves"])[:-1] / np.where(policies[1:] > 0, policies[1:], np.nan)
    paid = (year["claims"] + year["late_bonuses"])[-1:] / np.where(policies[-1:] > 0, policies[-1:], np.nan)
    if policy.product == "annuity":
        paid = year["reserves"][-1:] / past.points["policies"] + past.points["bonus_reserve"]
    credited = year["guaranteed_interest"] + year["investment_bonus"]
    return pd.DataFrame(
        {"design": design.name, "year": np.arange(1, term + 1), "book_return": returns}
        | {"required_yield": year["guaranteed_interest"] / accounts, "client_yield": credited / accounts}
        | {"insurer_yield": returns - credited / accounts, "account": np.append(held, paid)}
        | {"premium": year["premiums"] / np.where(policies > 0, policies, np.nan)}
        | {"insurer_result": (returns * year["accounts"] - credited) / np.where(policies > 0, policies, np.nan)}
    )


def one_contract(model: Model) -> Result:
    policy = latest_policy(model)
    frames = [contract_years(model, policy, design) for design in model.product_design.designs]
    summary = pd.DataFrame(
        {"design": years["design"][0], "premium": years["premium"][0], "maturity_benefit": years["account"].iloc[-1]}
        | {"insurer_result": years["insurer_result"].sum(), "shortfall_years": int((years["insurer_yield"] < 0).sum())}
        | {"shortfall": -years["insurer_result"].where(years["insurer_yield"] < 0).sum() + 0.0}
        for years in frames
    )
    contract = policy.contract
    promise = (
        f"an annuity of {contract.annuity:,.0f} EUR a year, whose capital stands for the maturity benefit"
        if contract.annuity
        else f"{contract.sum_insured:,.0f} EUR insured"
    )
    note = (
        f"Like the latest contract sold: tariff {policy.tariff.name}, age {contract.age}, {contract.term} years, "
        f"{promise}. The client gets {model.management.investment_share:.0%} of the "
        "return at once, and at least the required yield. An account below zero has no yield."
    )
    return Result({}, {"contracts": summary, "years": pd.concat(frames, ignore_index=True)}, notes=[note])
