"""The self-checks of a run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Check
from alm_engine.estimates import estimate
from alm_engine.market.martingale import martingale_table, scenario_paths, swaption_table
from alm_engine.market.scenarios import FACTORS
from alm_engine.market.swaptions import Terms, quotes
from alm_engine.participating.company import Company
from alm_engine.participating.statutory import imbalance, statutory_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import sampler_for, trace_paths, value, value_certain

ROUNDING = 1e-9  # relative
STANDARD_ERRORS = 6  # wide, because each error is itself estimated from 16 batches and many figures are tested
CHECKED_PATHS = 256


def _size(company: Company) -> float:
    reserves = np.abs(company.policy_years["reserve"]) + np.abs(company.policy_years["premium"])
    return abs(company.assets) + float(company.points["policies"] @ reserves.max(axis=0))


def martingale_check(company: Company) -> Check:
    paths = scenario_paths(company.model.market, company.curves.valuation, sampler_for(company), company.horizon)
    table = martingale_table(paths)
    gap = (table["ratio"] - 1).abs()
    worst = table.loc[gap.idxmax()]
    detail = f"Largest deviation {gap.max():.2%} in year {worst['year']}, with a standard error of {worst['se']:.2%}"
    return Check(
        "Discounted assets are martingales", bool((gap <= STANDARD_ERRORS * table["se"] + ROUNDING).all()), detail
    )


def repriced_swaptions(company: Company, terms: Terms) -> pd.DataFrame:
    """On the valuation's own scenarios, made longer where a swaption expires after the last policy."""
    sampler = sampler_for(company)
    needed = sampler.spare + FACTORS * max(expiry for expiry, _ in terms)
    sampler = replace(sampler, dimensions=max(sampler.dimensions, needed))
    return swaption_table(company.model.market, company.curves.valuation, sampler, terms)


def swaption_check(table: pd.DataFrame) -> Check:
    gap = (table["scenarios"] - table["formula"]).abs()
    worst = table.loc[gap.idxmax()]
    detail = (
        f"Largest deviation from the model's normal volatility {gap.max() * 1e4:.2f} bp, at {worst['expiry']:.0f} x "
        f"{worst['tenor']:.0f} years, with a standard error of {worst['se'] * 1e4:.2f} bp"
    )
    passed = bool((gap <= STANDARD_ERRORS * table["se"] + ROUNDING).all())
    return Check("The scenarios reprice the swaptions", passed, detail)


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
    terms, _ = quotes(company.model.market)
    swaptions = [swaption_check(repriced_swaptions(company, terms))] if terms else []
    return [*accounting_checks(company), martingale_check(company), *swaptions]
