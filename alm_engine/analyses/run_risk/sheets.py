"""The modified balance sheet and the duration estimate (Feodoria and Förstemann 2015, sections 4.2, 4.3 and 5)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from alm_engine.analyses.result import Check
from alm_engine.inputs.run_risk import BALANCE_TOLERANCE, SCALES, Insurer, Sheet

SOURCES = ("hidden_reserves", "own_funds", "interest_provision")
AMOUNTS = ("investments", "other_assets", "assets", "surrender_values", "other_liabilities", "buffer", *SOURCES)
LARGEST_RISE = 1.0  # a buffer that outlasts 100 percentage points counts as never exhausted
EXPOSED, NEGATIVE, NEVER = "exposed", "already negative", "never exhausted"


def _modified(sheet: Sheet) -> dict[str, float]:
    """Assets at market value against what is owed if everybody leaves, in EUR. Own funds take any rounding."""
    investments = sheet.investments + sheet.hidden_reserves
    surrender_values = sheet.premium_reserve - sheet.interest_provision
    owed = sheet.other_liabilities + sheet.bonus_provision - sheet.eligible_bonus_provision + sheet.ineligible_equity
    buffer = investments + sheet.other_assets - surrender_values - owed
    items = {
        "investments": investments,
        "other_assets": sheet.other_assets,
        "assets": investments + sheet.other_assets,
        "surrender_values": surrender_values,
        "other_liabilities": owed,
        "buffer": buffer,
        "hidden_reserves": sheet.hidden_reserves,
        "own_funds": buffer - sheet.hidden_reserves - sheet.interest_provision,
        "interest_provision": sheet.interest_provision,
    }
    in_eur = {name: round(item * SCALES[sheet.amounts_in], 2) for name, item in items.items()}
    return in_eur | {"duration": sheet.duration, "rate": sheet.rate}


def with_estimate(table: pd.DataFrame) -> pd.DataFrame:
    """Add equation (3), shock = buffer / (assets x duration), each source's part of it, and level = rate + shock.

    The shock of a negative buffer is negative: the fall in rates that would restore it.
    """
    assets = table["assets"].where(table["assets"] > 0)
    loss_per_unit = assets * table["duration"].where(table["duration"] > 0)
    shock = table["buffer"] / loss_per_unit
    exhausted = (shock <= LARGEST_RISE) & (table["buffer"] < assets)
    return table.assign(
        buffer_ratio=table["buffer"] / assets,
        **{f"shock_{source}": table[source] / loss_per_unit for source in SOURCES},
        critical_shock=shock,
        critical_level=table["rate"] + shock,
        status=np.where(table["buffer"] < 0, NEGATIVE, np.where(exhausted, EXPOSED, NEVER)),
    )


def sheet_table(sheets: Sequence[Sheet]) -> pd.DataFrame:
    return with_estimate(pd.DataFrame([_modified(sheet) for sheet in sheets]))


def insurer_table(insurers: Sequence[Insurer]) -> pd.DataFrame:
    names = pd.DataFrame({"insurer": [each.insurer for each in insurers], "year": [each.year for each in insurers]})
    return names.join(sheet_table(insurers)).sort_values("year", kind="stable", ignore_index=True)


def aggregate_table(insurers: pd.DataFrame) -> pd.DataFrame:
    """Each year's insurers as one. Duration and rate are means weighted by the assets' market value."""
    years = insurers.groupby("year")
    totals = years[list(AMOUNTS)].sum()
    means = {
        name: (insurers[name] * insurers["assets"]).groupby(insurers["year"]).sum() / totals["assets"]
        for name in ("duration", "rate")
    }
    return with_estimate(totals.assign(insurers=years.size(), **means).reset_index())


def sources_check(sheets: Sequence[Sheet], whose: str) -> Check:
    """Own funds as the sheets state them, against those left over when the other sources are taken from the buffer."""
    table = sheet_table(sheets)
    stated = [
        (sheet.equity - sheet.ineligible_equity + sheet.eligible_bonus_provision) * SCALES[sheet.amounts_in]
        for sheet in sheets
    ]
    gap = float(((table["own_funds"] - stated).abs() / (table["assets"] - table["hidden_reserves"])).max())
    return Check(
        f"The buffer of {whose} equals the sum of its sources",
        gap <= BALANCE_TOLERANCE * 1.001,
        f"Largest difference {gap:.3%} of the balance sheet total, counted as own funds",
    )
