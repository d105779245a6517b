"""A policy list beside what the model makes of it: its own reserves, its totals and its run-off."""

import numpy as np
import pandas as pd

from alm_engine.inputs.editing import Data
from alm_engine.inputs.model import Model
from alm_engine.inputs.records import Reconciliation, Reserves, RowReserves
from alm_engine.readers.policies.signs import number_column
from alm_engine.readers.tables.layout import Layout
from alm_engine.readers.tables.sheets import Cells, text_of

LARGEST_DIFFERENCES = 20


def _totals(book: pd.DataFrame) -> pd.DataFrame:
    each = {
        "policies": 1.0,
        "sum_insured": book["sum_insured"],
        "premiums": book["paid"] * (book["elapsed"] < book["premium_term"]),
        "reserves": book["reserve"].where(book["fund"].isna()),
        "bonus_accounts": book["bonus_reserve"] + book["terminal_bonus"],
    }
    if book["annuity"].notna().any():
        each |= {
            "annuities": book["annuity"],
            "annuities_in_payment": book["annuity"] * (book["elapsed"] >= book["term"]),
        }
    if book["fund"].notna().any():
        each["funds"] = book["fund"]
    totals = pd.DataFrame({"rows": 1} | {name: book["policies"] * value for name, value in each.items()})
    return totals.groupby(book["tariff"]).sum()


def compare(before: pd.DataFrame, after: pd.DataFrame, model: Model) -> pd.DataFrame:
    """Totals by tariff, in columns such as `reserves_before` and `reserves_after`."""
    own = _totals(before)
    totals = (
        own.add_suffix("_before").join(_totals(after).reindex(columns=own.columns).add_suffix("_after")).fillna(0.0)
    )
    return totals.rename(index=lambda position: model.tariffs[position].name).reset_index()


def run_offs(before: Cells, after: Cells, next_year: int) -> pd.DataFrame:
    """By calendar year, in columns such as `benefits_before` and `premiums_after`."""
    sides = {"before": before.sum(axis=0), "after": after.sum(axis=0)}
    frame = pd.DataFrame(
        {f"{n}_{side}": flows[k] for side, flows in sides.items() for k, n in enumerate(("benefits", "premiums"))}
    )
    years = np.flatnonzero((frame.abs() >= 0.5).any(axis=1)).max(initial=0) + 1
    return frame[:years].set_axis(next_year + np.arange(years)).reset_index(names="year")


def reconciliation(book: pd.DataFrame, model: Model, layout: Layout) -> Data | None:
    """Of the rows that have a `file_reserve`, for one policy like the book's other amounts."""
    book = book[book["file_reserve"].notna()]
    if book.empty:
        return None
    count, number = book["policies"], number_column(layout)
    rows = pd.DataFrame(
        {"policies": count, "file_reserve": count * book["file_reserve"], "model_reserve": count * book["reserve"]}
    )
    by_tariff = rows.groupby(book["tariff"]).sum()
    largest = (rows["file_reserve"] - rows["model_reserve"]).abs().nlargest(LARGEST_DIFFERENCES).index
    return Reconciliation(
        tariffs=[Reserves(tariff=model.tariffs[k].name, **by_tariff.loc[k].to_dict()) for k in by_tariff.index],
        largest=[
            RowReserves(
                tariff=model.tariffs[book["tariff"][k]].name,
                row=int(book["row"][k]),
                policy="" if number is None else text_of(layout.sheet.cells[book["row"][k] - 1, number])[:60],
                **rows.loc[k].to_dict(),
            )
            for k in largest
        ],
    ).model_dump()


def reconciliation_note(reconciled: Data) -> str:
    theirs, ours = (sum(each[name] for each in reconciled["tariffs"]) for name in ("file_reserve", "model_reserve"))
    gap = f" ({ours / theirs - 1:+.1%})" if theirs > 0 else ""
    return (
        f"The file's reserves are EUR {theirs:,.0f}, and the tariffs give EUR {ours:,.0f}{gap}, which the model uses."
    )
