"""The sensitivities of the Going Concern Reserve (Burkhart, Reuß and Zwiesler 2014, section 6).

No case changes the past, so each starts from the same balance sheet.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.analyses.own_funds.items import acquisition_limit
from alm_engine.analyses.own_funds.runs import best_estimate_items, selling_company, value_runs
from alm_engine.analyses.result import Result, exact
from alm_engine.analyses.variations import changed, with_lower_rates
from alm_engine.analyses.warnings import company_warnings
from alm_engine.execution.runtime import report, stage
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Administration, Company
from alm_engine.participating.costs import administration_costs, planned_sales

COLUMNS = (
    "gcr", "gcr_shareholders", "gcr_policyholders", "gcr_administration", "pvfp_going_concern", "bof_run_off",
    "bof_gcr", "scr_expense_run_off", "scr_expense_gcr", "excess_capital_run_off", "excess_capital_gcr",
)  # fmt: skip
SHARES = (0.5, 0.7, 0.9)  # of the cost surplus
CHANGE, INFLATION, OVERHEAD, RATE_FALL = 0.2, 0.02, 0.1, 0.01  # the paper's steps
STEPS = np.linspace(0.0, 1.0, 21)
ACQUISITION_SPAN, ADMINISTRATION_SPAN = 0.05, 0.08


def with_acquisition_rate(company: Company, rate: float) -> Company:
    """Commission and internal costs keep their ratio. Refunds of past commission stay."""
    costs = company.model.costs
    commission = costs.commission * rate / costs.acquisition_rate if costs.acquisition_rate else 0.0
    return changed(company, "costs", acquisition_rate=rate, commission=commission)


def _overhead_share(company: Company) -> float:
    overhead, per_policy = company.administration
    return overhead / (overhead + per_policy * _first_year_policies(company)) if overhead else 0.0


def _first_year_policies(company: Company) -> float:
    plan = company.model.new_business
    return company.total("heads") + (plan.policies if plan else 0.0)


def with_administration_rate(company: Company, rate: float) -> Company:
    values = {"basis": "premium-rate", "administration_rate": rate, "overhead_share": _overhead_share(company)}
    company = changed(company, "costs", **values)
    costs = administration_costs(company.model, company.policy_years[0], company.points)
    return replace(company, administration=costs)


def _with_more_overhead(company: Company) -> Company:
    """A part of the first year's costs per policy becomes fixed."""
    overhead, per_policy = company.administration
    moved = OVERHEAD * per_policy
    return replace(
        company, administration=Administration(overhead + moved * _first_year_policies(company), per_policy - moved)
    )


def _inflated(company: Company) -> Company:
    """Costs and the sums insured of new business grow faster."""
    costs, plan = company.model.costs, company.model.new_business
    assert plan is not None
    dearer = changed(company, "costs", inflation=costs.inflation + INFLATION)
    return changed(dearer, "new_business", growth=plan.growth + INFLATION)


def cases(company: Company) -> Iterator[tuple[str, Company]]:
    """Sections 6.2 to 6.5."""
    model, sales = company.model, planned_sales(company.model)
    assert sales is not None and model.new_business is not None
    plan, costs, alpha = model.new_business, model.costs, sales.policy.tariff.alpha
    yield "Best estimate", company
    yield f"Inflation +{INFLATION * 100:g} points", _inflated(company)
    yield f"{OVERHEAD:.0%} of unit costs as overhead", _with_more_overhead(company)
    for change in (CHANGE, -CHANGE):
        yield f"New business {change:+.0%}", changed(company, "new_business", policies=plan.policies * (1 + change))
        rate = max(alpha + (costs.acquisition_rate - alpha) * (1 + change), 0.0)
        yield f"Uncovered acquisition costs {change:+.0%}", with_acquisition_rate(company, rate)
    for share in SHARES:
        if share != model.management.other_share:
            yield f"Cost surplus share {share:.0%}", changed(company, "management", other_share=share)
    yield f"Interest rates -{RATE_FALL * 100:g} point", with_lower_rates(company, RATE_FALL)


def measured(company: Company, *, certain: bool) -> dict[str, float]:
    items = best_estimate_items(company, value_runs(company, certain=certain))
    return {name: float(items[name].mean()) for name in COLUMNS}


def _sweeps(company: Company, alpha: float) -> pd.DataFrame:
    """Figures 3, 5 and 7, in the certainty-equivalent scenario. `own` marks the model's share of the cost surplus."""
    own, inflated = company.model.management.other_share, _inflated(company)
    points = [
        ("inflation", own, rate, with_administration_rate(inflated, rate)) for rate in ADMINISTRATION_SPAN * STEPS
    ]
    for share in sorted({own, *SHARES}):
        sharing = changed(company, "management", other_share=share)
        for sweep, rates, vary in (
            ("acquisition", alpha + ACQUISITION_SPAN * STEPS, with_acquisition_rate),
            ("administration", ADMINISTRATION_SPAN * STEPS, with_administration_rate),
        ):
            points += [(sweep, share, rate, vary(sharing, rate)) for rate in rates]
    rows = []
    for done, (sweep, share, rate, varied) in enumerate(points):
        report(done / len(points))
        rows.append(
            {"sweep": sweep, "share": share, "own": share == own, "rate": rate} | measured(varied, certain=True)
        )
    return pd.DataFrame(rows)


def study(model: Model) -> Result:
    company, notes = selling_company(model)
    if (sales := planned_sales(model)) is None:
        return Result({}, notes=notes)
    varied, rows = list(cases(company)), []
    for step, (name, each) in enumerate(varied):
        with stage(0.7 * step / len(varied), 0.7 * (step + 1) / len(varied), name):
            rows.append({"case": name} | measured(each, certain=False))
    with stage(0.7, 1, "Varying the cost rates"):
        sweeps = _sweeps(company, sales.policy.tariff.alpha)
    if model.management.surplus == "buffered":
        notes.append("The share of the cost surplus is a minimum: it matters only where the target return is missed.")
    limit = exact("Acquisition cost rate that a contract's charges repay", acquisition_limit(model), PERCENT)
    return Result(
        {"acquisition_limit": limit},
        {"cases": pd.DataFrame(rows), "sweeps": sweeps},
        notes=notes,
        warnings=company_warnings(company),
    )
