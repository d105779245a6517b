"""The Going Concern Reserve (Burkhart, Reuß and Zwiesler 2014) and Surplus Funds (Burkhart 2018, section 3.8.3)."""

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import ROUNDING, STANDARD_ERRORS, self_checks
from alm_engine.analyses.own_funds.runs import (
    BEST,
    STRESSED,
    Runs,
    best_estimate_items,
    going_concern_options,
    liabilities,
    selling_company,
    value_runs,
)
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Check, Figure, Result, exact, sampled
from alm_engine.estimates import estimate
from alm_engine.execution.runtime import stage
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.costs import planned_sales
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import trace_certain

LABELS = {
    "gcr": "Going Concern Reserve",
    "gcr_shareholders": "Shareholders' part",
    "gcr_policyholders": "Policyholders' part",
    "gcr_administration": "Administration part",
    "gcr_shareholders_cost": "Shareholders' part, from cost surplus",
    "gcr_shareholders_investment": "Shareholders' part, from investment surplus",
    "gcr_policyholders_cost": "Policyholders' part, from cost surplus",
    "gcr_policyholders_investment": "Policyholders' part, from investment surplus",
    "surplus_funds": "Surplus Funds",
    "bof_run_off": "Own funds in run-off",
    "bof_gcr": "Own funds with the reserve",
    "bof_both": "Own funds with both items",
    "scr_expense_run_off": "Expense SCR in run-off",
    "scr_expense_gcr": "Expense SCR with the reserve",
    "excess_capital_run_off": "Excess capital in run-off",
    "excess_capital_gcr": "Excess capital with the reserve",
}


def acquisition_limit(model: Model) -> float | None:
    """The acquisition cost rate that a new contract's own charges repay over its life, at the pricing basis."""
    sales = planned_sales(model)
    if sales is None or sales.schedule.premium_sum[0] <= 0:
        return None
    years, tariff = sales.schedule.years[:, 0], sales.policy.tariff
    alive = np.cumprod(np.append(1.0, (1 - years["priced_death_rate"][:-1]) / (1 + tariff.pricing_rate)))
    return tariff.alpha + float(alive @ years["amortisation_charge"] / sales.schedule.premium_sum[0])


def _years(company: Company) -> pd.DataFrame:
    """The certainty-equivalent scenario. `need` is all that the year's sales leave to be pre-financed."""
    options = going_concern_options(company)
    run_off, going = trace_certain(company).fund, trace_certain(company, options=options).fund
    return pd.DataFrame(
        {
            "year": company.model.valuation_year + 1 + np.arange(company.horizon),
            "need": options.costs(company, BASE)["acquisition"],
            "prefinancing": going["acquisition"],
            "cost_surplus_run_off": run_off["other_surplus"],
            "cost_surplus_going_concern": going["other_surplus"],
            "policyholders_cost_share": run_off["other_share"],
            "discount": run_off["discount"],
        }
    )


def _balance_sheets(company: Company, runs: Runs) -> pd.DataFrame:
    sheets = liabilities(company, runs)
    items = dict.fromkeys(item for sheet in sheets.values() for item in sheet)
    return pd.DataFrame(
        {"case": case, "item": item}
        | {name: sheet[item][row].mean() if item in sheet else np.nan for name, sheet in sheets.items()}
        for row, case in ((BEST, "best_estimate"), (STRESSED, "expense_stress"))
        for item in items
    )


def _gdv_figures(model: Model, years: pd.DataFrame, policyholders: float) -> dict[str, Figure]:
    """The GDV's approximation is a share of the policyholders' discounted cost surplus in run-off."""
    base = float(years["policyholders_cost_share"] @ years["discount"]) if model.new_business else 0.0
    matching = policyholders / base if base > 1 else None
    return {
        "gdv_approximation": exact("GDV approximation of the policyholders' part", model.own_funds.gdv_factor * base),
        "gdv_matching_factor": exact("GDV factor that gives the policyholders' part", matching, PERCENT),
    }


def _inheritance_check(company: Company, runs: Runs, scenario: str) -> Check:
    """What new business takes must be missing from the shareholder flows and the best estimate."""
    run_off, going = ((run["shareholders"] + run["best_estimate"])[BEST] for run in runs)
    gaps = run_off - going - runs.going["prefinancing"][BEST]
    gap, error = estimate(gaps) if len(gaps) > 1 else (float(gaps[0]), 0.0)
    slack = STANDARD_ERRORS * (error or 0.0) + ROUNDING * max(abs(company.assets), abs(run_off.mean()), 1.0)
    detail = f"Difference {gap:z,.0f} EUR" + (f", with a standard error of {error:,.0f} EUR" if error else "")
    return Check(f"The reserve equals what the business in force gives up, {scenario}", abs(gap) <= slack, detail)


def _notes(model: Model, figures: dict[str, Figure]) -> list[str]:
    notes, limit = [], acquisition_limit(model)
    if limit is not None and model.costs.acquisition_rate > limit + ROUNDING:
        notes.append(
            f"Acquisition costs of {model.costs.acquisition_rate:.2%} exceed the {limit:.2%} that a new contract's own "
            "charges repay. The excess is a lasting subsidy rather than pre-financing, and overstates the reserve."
        )
    if (figures["gcr"].value or 0.0) < 0:
        notes.append("The reserve is negative: the initial charge on new business exceeds its acquisition costs.")
    if figures["gdv_matching_factor"].value is None:
        notes.append("No GDV factor matches, as there is no new business or policyholders get no cost surplus.")
    return notes


def own_funds(model: Model) -> Result:
    """Both items are valued whether or not the model counts them. Own funds are before the risk margin."""
    company, notes = selling_company(model)
    with stage(0, 0.7, "Valuing the run-off and the going concern"):
        runs, certain = value_runs(company), value_runs(company, certain=True)
    items, years = best_estimate_items(company, runs), _years(company)
    figures = {name: sampled(label, items[name]) for name, label in LABELS.items()}
    first_bonuses = runs.run_off["first_terminal_bonuses"][BEST]
    nominal = company.balance("free_rfb") + company.total("terminal_bonus")
    figures["surplus_funds_cap"] = sampled("Cap of the Surplus Funds", nominal - first_bonuses)
    figures["first_terminal_bonuses"] = sampled("Terminal bonuses of the first year", first_bonuses)
    figures |= _gdv_figures(model, years, float(items["gcr_policyholders"].mean()))
    at_forward_rates = best_estimate_items(company, certain)
    time_values = pd.DataFrame(
        {"item": name, "value": items[name].mean(), "certain": at_forward_rates[name].mean()}
        for name in ("bof_gcr", "pvfp_going_concern", "gcr", "surplus_funds")
    ).eval("time_value = certain - value")
    with stage(0.7, 1, "Self-checks"):
        checks = self_checks(company)
    if model.new_business:
        checks.append(_inheritance_check(company, certain, "certainty equivalent"))
        checks.append(_inheritance_check(company, runs, "all paths"))
    tables = {"balance_sheets": _balance_sheets(company, runs), "time_values": time_values, "years": years}
    return with_remarks(company, Result(figures, tables, checks, notes + _notes(model, figures)))
