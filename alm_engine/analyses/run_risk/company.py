"""The participating company's buffer against a run, and the parallel rise in spot rates that exhausts it."""

import math

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from alm_engine.analyses.result import Check
from alm_engine.analyses.run_risk.sheets import EXPOSED, LARGEST_RISE, NEGATIVE, NEVER, SOURCES, with_estimate
from alm_engine.market.curves import shifted, spot_rates
from alm_engine.participating.company import Company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.statutory import opening_items
from alm_engine.participating.steps.layout import PAYING

BUMP = 1e-5  # of the spot rates, for the duration
RATE_TERM = 10
ROUNDING = 1e-8  # relative


def assets_after(company: Company, rise: float) -> float:
    """Market value after all spot rates rise at once, without unit funds. Stocks and cash keep their value."""
    return company.with_curve(shifted(company.curves.basic, rise)).assets - company.total("unit_fund")


def _cannot_leave(company: Company) -> float:
    """What is held for annuities in payment, term life and cash-flow classes."""
    today, terminal = company.policy_years[0], company.model.run_risk.terminal_bonus_owed
    bound = (today["step"] == PAYING) | (today["rebates"] > 0) | (today["is_class"] > 0)
    held = np.maximum(company.per_unit("reserve_start"), 0.0) + company.per_unit("bonus_reserve")
    return float(company.points["policies"] @ (bound * (held + terminal * company.per_unit("terminal_bonus"))))


def _modified(company: Company) -> dict[str, float]:
    """The Zillmer receivable is lost when everybody leaves, so it comes off own funds."""
    items, assets, bound = opening_items(company), company.assets - company.total("unit_fund"), _cannot_leave(company)
    terminal_owed = items["terminal_bonuses"] * company.model.run_risk.terminal_bonus_owed
    owed = items["surrender_values"] + items["bonus_reserves"] + items["declared_bonuses"] + terminal_owed
    undeclared = items["free_rfb"] + items["terminal_bonuses"] - terminal_owed
    slope = (assets_after(company, -BUMP) - assets_after(company, BUMP)) / (2 * BUMP)
    return {
        "year": company.model.valuation_year + company.date,
        "investments": assets - items["cash"],
        "other_assets": items["cash"],
        "assets": assets,
        "surrender_values": owed - bound,
        "other_liabilities": bound,
        "buffer": assets - owed,
        "hidden_reserves": assets - items["bonds"] - items["stocks"] - items["property"] - items["cash"],
        "own_funds": items["equity"] + undeclared - items["zillmer_receivable"],
        "interest_provision": items["zzr"],
        "duration": slope / assets if assets > 0 else math.nan,
        "rate": spot_rates(company.curves.basic)[RATE_TERM - 1],
    }


def exact_shock(company: Company, owed: float) -> tuple[float, str]:
    """The rise at which the assets are worth what is owed, and the status. NaN where there is no such rise."""

    def buffer(rise: float) -> float:
        return assets_after(company, rise) - owed

    if buffer(0.0) < 0:
        return math.nan, NEGATIVE
    if buffer(LARGEST_RISE) >= 0:
        return math.nan, NEVER
    return brentq(buffer, 0.0, LARGEST_RISE, xtol=1e-13), EXPOSED


def company_table(company: Company) -> pd.DataFrame:
    """A row for today and for each date of the certainty-equivalent run-off. `critical_shock` is the exact one."""
    companies = run_off(company)
    table = with_estimate(pd.DataFrame([_modified(each) for each in companies]))
    owed = table["surrender_values"] + table["other_liabilities"]
    shocks, statuses = zip(*map(exact_shock, companies, owed), strict=True)
    return table.assign(
        duration_shock=table["critical_shock"].where(table["status"] == EXPOSED),
        critical_shock=shocks,
        critical_level=table["rate"] + list(shocks),
        status=statuses,
    )


def company_check(table: pd.DataFrame) -> Check:
    gap = float((table["buffer"] - table[list(SOURCES)].sum(axis=1)).abs().max())
    return Check(
        "The company's buffer equals the sum of its sources at every date",
        gap <= ROUNDING * float(table[["assets", "surrender_values"]].abs().to_numpy().max()),
        f"Largest difference {gap:.1e} EUR",
    )
