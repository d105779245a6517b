"""Durations and yearly cash flows of assets and liabilities, side by side."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Table, series
from alm_engine import Result

_MOST_BARS = 15  # years that a chart of half the page's width can label
_DURATIONS = {
    "bond_duration": "Bonds, mean term",
    "liability_duration": "Best estimate, mean term",
    "effective_asset_duration": "All assets, effective",
    "effective_liability_duration": "Best estimate, effective",
}
_FLOWS = {"bonds": "Today's bonds", "benefits": "Benefits", "costs": "Costs", "premiums": "Premiums"}
_FLOWS |= {"liabilities": "Net payments", "gap": "Bonds less net payments"}
_SCOPE = (
    "Net payments are benefits and costs less premiums, in the certainty-equivalent scenario. "
    "Stocks, property, cash, reinvestment and unit-linked funds are left out."
)


def _duration_table(result: Result) -> Table:
    rows = pd.DataFrame(
        {"item": label, "value": result.figures[key].value, "se": result.figures[key].se}
        for key, label in _DURATIONS.items()
    ).astype({"value": float, "se": float})
    columns = [Column("item", "Duration", TEXT), Column("value", "Years", "", 1), Column("se", "Standard error", "", 2)]
    caption = (
        "A mean term weights fixed cash flows by their present value. An effective duration is the fall in value, "
        "in per cent, for a rise of all rates by one point, with bonuses and lapses following. "
        "Unit-linked funds are left out."
    )
    return Table("Durations", rows, columns, caption)


def blocks(result: Result) -> list[Block]:
    """None for a stored run that is older than these figures."""
    if (flows := result.tables.get("cash_flows")) is None:
        return []
    sides = [
        series(_FLOWS["bonds"], flows["bonds"], palette.BONDS),
        series(_FLOWS["liabilities"], flows["liabilities"], palette.GUARANTEED),
    ]
    title, years = "Cash flows of assets and liabilities", flows["year"].tolist()
    chart = Chart(title, "bars" if len(years) <= _MOST_BARS else "lines", years, sides, x_title="Year", caption=_SCOPE)
    return [_duration_table(result), chart]


def cash_flow_table(flows: pd.DataFrame, scenario: str) -> Table:
    columns = [Column("year", "Year", TEXT), *(Column(*item) for item in _FLOWS.items())]
    return Table(f"Cash flows of assets and liabilities, {scenario}", flows, columns, _SCOPE, wide=True)
