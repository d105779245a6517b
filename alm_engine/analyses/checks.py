"""The self-checks of a run, and the notes that belong with any figure of a participating company."""

import numpy as np

from alm_engine.analyses.result import Check
from alm_engine.estimates import estimate
from alm_engine.market.martingale import martingale_table, scenario_paths
from alm_engine.participating.company import Company
from alm_engine.participating.statutory import imbalance, opening_items, statutory_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import sampler_for, trace_paths, value, value_certain

ROUNDING = 1e-9  # relative
STANDARD_ERRORS = 6  # wide, because each error is itself estimated from 16 batches and many figures are tested
CHECKED_PATHS = 256


def _size(company: Company) -> float:
    return abs(company.assets) + float(company.points["policies"] @ np.abs(company.policy_years["reserve"]).max(axis=0))


def martingale_check(company: Company) -> Check:
    paths = scenario_paths(company.model.market, company.curves.valuation, sampler_for(company), company.horizon)
    table = martingale_table(paths)
    gap = (table["ratio"] - 1).abs()
    worst = table.loc[gap.idxmax()]
    detail = f"Largest deviation {gap.max():.2%} in year {worst['year']}, with a standard error of {worst['se']:.2%}"
    return Check(
        "Discounted assets are martingales", bool((gap <= STANDARD_ERRORS * table["se"] + ROUNDING).all()), detail
    )


def accounting_checks(company: Company) -> list[Check]:
    rounding = ROUNDING * _size(company)
    certain, sampled = value_certain(company, [BASE]), value(company, [BASE])
    leak = company.assets - float(certain["shareholders"][0] + certain["best_estimate"][0])
    gap, error = estimate(company.assets - sampled["shareholders"][0] - sampled["best_estimate"][0])
    gaps = trace_paths(company, lambda field: {"gap": imbalance(statutory_items(field))}, most=CHECKED_PATHS)["gap"]
    worst = float(np.abs(gaps).max())
    return [
        Check(
            "Assets equal own funds plus best estimate, certainty equivalent",
            abs(leak) <= rounding,
            f"Difference {abs(leak):.1e} EUR",
        ),
        Check(
            "Assets equal own funds plus best estimate, all paths",
            abs(gap) <= STANDARD_ERRORS * (error or 0.0) + rounding,
            f"Difference {gap:,.0f} EUR, with a standard error of {error:,.0f} EUR",
        ),
        Check(
            "The statutory balance sheet balances each year",
            worst <= rounding,
            f"Largest difference {worst:.1e} EUR on {CHECKED_PATHS} paths",
        ),
    ]


def self_checks(company: Company) -> list[Check]:
    return [*accounting_checks(company), martingale_check(company)]


def company_notes(company: Company) -> list[str]:
    model, notes = company.model, []
    if model.mortality.table is None:
        notes.append("Mortality is a smooth approximation of DAV 2008 T. Load your own table for exact premiums.")
    if model.assets.basis == "actual":
        equity = opening_items(company)["equity"]
        notes.append(
            f"Statutory equity of {equity:,.0f} EUR is the difference between the given holdings and the liabilities."
        )
    else:
        held = company.balance("bond_book") + company.balance("stock_book")
        notes.append(
            f"The holdings are generated: {held:,.0f} EUR at book value, to match the liabilities and equity. "
            "So an input that changes the reserves changes the assets too."
        )
    if new := sum(p.contract.policies for p in company.policies if p.year_of_sale > model.valuation_year):
        notes.append(
            f"{new:,.0f} policies have no policy year behind them. Their acquisition costs count as already paid "
            "from the holdings, and their first premium as due."
        )
    if model.costs.basis == "premium-rate" and not any(company.administration):
        notes.append("The administration cost rate leaves nothing for running costs: claims costs alone use it up.")
    if company.regime.extrapolation and model.market.model == "hull-white":
        notes.append("The extrapolation of 2027 is applied to a curve of spot rates, not to market swaps: an estimate.")
    return notes
