"""How the assets match the liabilities: their cash flows by year, and their durations.

The funds of unit-linked policies match themselves, and are left out on both sides.
"""

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Figure, exact, sampled
from alm_engine.estimates import through
from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import YEARS
from alm_engine.market.curves import shifted
from alm_engine.participating.company import Company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value

SHIFT = 0.0025  # of all spot rates, up and down
SHIFTED_PATHS = 1024


def _bond_flows(company: Company) -> Array:
    """At the end of each year, until the last bond or policy has ended."""
    return company.bonds.ladder(max(company.horizon, company.bonds.term.max(initial=0)) + 1)["cash_flow"][1:]


def cash_flow_table(company: Company, trace: dict[str, Array]) -> pd.DataFrame:
    """What today's bonds pay, beside the net payments of the best estimate in this scenario."""
    flows = {"premiums": trace["premiums"], "costs": trace["administration"]}
    flows["benefits"] = trace["paid_out"] + trace["claims"] + trace["late_bonuses"]
    table = pd.DataFrame({"bonds": _bond_flows(company)}).join(pd.DataFrame(flows)).fillna(0.0)
    table["liabilities"] = table["benefits"] + table["costs"] - table["premiums"]
    table["gap"] = table["bonds"] - table["liabilities"]
    table.insert(0, "year", company.model.valuation_year + 1 + table.index)
    return table


def _mean_term(at_start: Array, at_end: Array, curve: Array) -> float | None:
    """Of yearly flows, weighted by present value. None where they are worth nothing or less."""
    flows = np.append(at_start, 0.0) + np.append(0.0, at_end)
    values = flows * curve[: len(flows)]
    return float(values @ np.arange(len(values)) / values.sum()) if values.sum() > 0 else None


def _relative_fall(at_lower_rates: Array, at_higher_rates: Array) -> Array:
    return (at_lower_rates - at_higher_rates) / (at_lower_rates + at_higher_rates) / SHIFT


def durations(company: Company, trace: dict[str, Array]) -> dict[str, Figure]:
    """Mean terms hold the cash flows fixed. In effective durations bonuses, lapses and options follow the rates."""
    bonds, curve = _bond_flows(company), company.curves.valuation
    at_start = trace["administration"] + trace["paid_out"] - trace["premiums"]
    of_liabilities = _mean_term(at_start, trace["claims"] + trace["late_bonuses"], curve)
    fewer = company.with_paths(SHIFTED_PATHS)
    moved = [fewer.with_curve(shifted(company.curves.basic, shift)) for shift in (-SHIFT, SHIFT)]
    assets = np.array([each.assets - each.total("unit_fund") for each in moved])
    owed = [held - value(each, [BASE])["shareholders"][0] for held, each in zip(assets, moved, strict=True)]
    of_assets = _relative_fall(*assets) if min(assets) > 0 else None
    label = "Effective duration of the best estimate"
    return {
        "bond_duration": exact("Mean term of the bonds", _mean_term(0 * bonds, bonds, curve), YEARS),
        "liability_duration": exact("Mean term of the best estimate", of_liabilities, YEARS),
        "effective_asset_duration": exact("Effective duration of the assets", of_assets, YEARS),
        "effective_liability_duration": (
            sampled(label, through(_relative_fall, *owed), YEARS) if np.min(owed) > 0 else exact(label, None, YEARS)
        ),
    }
