"""The balance sheets."""

import pandas as pd

from alm_dashboard.views import matching, palette
from alm_dashboard.views.blocks import COUNT, TEXT, Chart, Column, Table, View, headline, series
from alm_dashboard.views.formats import amount, share
from alm_engine import Result
from alm_engine.analyses.quantiles import QUANTILES
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.participating.statutory import ASSETS, LIABILITIES

FANS = {
    "book_assets": "Investments at book value",
    "net_return": "Net investment return",
    "free_rfb": "Free RfB",
    "shareholder_flow": "Flow to shareholders",
    "hidden_reserves": "Hidden reserves",
    "terminal_bonuses": "Terminal bonus fund",
    "zzr": "Additional interest reserve",
}
_FLOWS = {
    "premiums": "Premiums",
    "paid_out": "Annuities, lump sums and fund units",
    "claims": "Benefits and claims costs",
    "book_return": "Book return",
    "guaranteed_interest": "Guaranteed interest",
    "raw_surplus": "Raw surplus",
    "policyholder_share": "To policyholders",
    "withdrawal": "Section 140 withdrawal",
    "participation": "Valuation reserves to leavers",
    "shareholder_flow": "To shareholders",
}
_WHERE_PAID = ("paid_out", "participation")  # these flows are shown only where there are any
_HELD = {
    "bonds": palette.BONDS,
    "stocks": palette.STOCKS,
    "property": palette.PROPERTY,
    "cash": palette.CASH,
    "unit_funds": palette.YELLOW,
}
_COUNTED = {"surplus_funds": "Surplus Funds", "gcr_counted": "Going Concern Reserve"}


def fan_chart(fans: pd.DataFrame, item: str, title: str, unit: str = EUR) -> Chart:
    caption = "Median, with the middle 50% and 90% of risk-neutral paths."
    rows = fans[fans["item"] == item]
    quantiles = [series(f"{level:.0%} quantile", rows[key]) for key, level in QUANTILES.items()]
    return Chart(title, "fan", rows["year"].tolist(), quantiles, unit, "Year end", caption=caption)


def own_funds_bridge(result: Result) -> Chart:
    steps = {
        "Statutory equity": result["equity"],
        "Future profits, certainty equivalent": result["bof_ce"] - result["equity"],
        "Time value of guarantees": -result["tvg"],
        "Time value of options": -result["tvo"],
    }
    steps |= {label: result[key] for key, label in _COUNTED.items() if key in result.figures}
    steps["Own funds before risk margin"] = result["bof"]
    values = [series("Amount", steps.values())]
    return Chart(
        "Own funds before the risk margin",
        "waterfall",
        list(steps),
        values,
        totals=(0, len(steps) - 1),
        high_is_good=True,
    )


def _held(result: Result) -> dict[str, str]:
    return {key: ASSETS[key] for key in _HELD if key in result.figures}


def economic_chart(result: Result) -> Chart:
    counted = sum(result[key] for key in _COUNTED if key in result.figures)
    parts = [
        *(series(label, [result[key], None], _HELD[key]) for key, label in _held(result).items()),
        series("Guaranteed", [None, result["be_guaranteed"]], palette.GUARANTEED),
        series("Discretionary", [None, result["fdb"] - counted], palette.DISCRETIONARY),
        series("Time value", [None, result["tvfog"]], palette.TIME_VALUE),
        series("Own funds before the risk margin", [None, result["bof"]], palette.OWN_FUNDS),
    ]
    return Chart("Who the assets belong to", "stacked", ["Assets", "Liabilities and own funds"], parts, horizontal=True)


def economic_table(result: Result) -> Table:
    held = _held(result)
    keys = held | {"assets": "Assets"}
    keys["be_guaranteed"] = "Guaranteed best estimate" + ", with those funds" * ("unit_funds" in held)
    keys |= {"fdb": "Future discretionary benefits", "tvg": "Time value of guarantees", "tvo": "Time value of options"}
    keys |= {key: f"Less {label}" for key, label in _COUNTED.items() if key in result.figures}
    keys |= {"bel": "Best estimate", "bof": "Own funds before the risk margin"}
    rows = pd.DataFrame(
        {"item": label, "value": result[key] * (-1 if key in _COUNTED else 1), "se": result.figures[key].se}
        for key, label in keys.items()
    )
    columns = [Column("item", "Item", TEXT), Column("value", "Market value"), Column("se", "Standard error")]
    return Table("Economic balance sheet", rows, columns, bold=(len(held), len(keys) - 2, len(keys) - 1))


def _shown(years: pd.DataFrame, items: dict[str, str]) -> dict[str, str]:
    return {key: label for key, label in items.items() if key in years and years[key].abs().max() >= 0.5}


def statutory_table(result: Result) -> Table:
    today = result.tables["years"].iloc[:1]
    lines = []
    for items, total in ((ASSETS, "Assets"), (LIABILITIES, "Liabilities and equity")):
        lines += [(label, today[key].iloc[0]) for key, label in _shown(today, items).items()]
        lines.append((total, today.filter(items).to_numpy().sum()))
    rows = pd.DataFrame(lines, columns=["item", "value"])
    bold = (len(_shown(today, ASSETS)), len(lines) - 1)
    return Table(
        "Statutory balance sheet", rows, [Column("item", "Item", TEXT), Column("value", "Book value")], bold=bold
    )


def year_tables(years: pd.DataFrame, scenario: str) -> list[Table]:
    year = Column("year", "Year", TEXT)
    balances = [Column(*item) for item in _shown(years, ASSETS | LIABILITIES).items()]
    flows = [Column("policies", "Policies at the start", COUNT)]
    flows += [
        Column(key, label) for key, label in _FLOWS.items() if key not in _WHERE_PAID or _shown(years, {key: label})
    ]
    return [
        Table(f"Statutory balance sheet at each year's end, {scenario}", years, [year, *balances], wide=True),
        Table(f"Cash flows and surplus of each year, {scenario}", years.iloc[1:], [year, *flows], wide=True),
    ]


def finding(result: Result) -> str:
    own_funds, assets = result["bof"], result["assets"]
    if own_funds < 0:
        lead = f"The best estimate exceeds the assets of {amount(assets)} by {amount(-own_funds)}"
    else:
        lead = f"Assets of {amount(assets)} exceed the best estimate by {amount(own_funds)}"
    return f"{lead}, after {amount(result['tvfog'])} for the time value of options and guarantees."


def _while_invested(fans: pd.DataFrame) -> pd.DataFrame:
    """A return on the last hundredth of the investments says nothing, and would set the chart's scale."""
    held = fans[fans["item"] == "book_assets"]
    years = held["year"][held["p05"] > 0.01 * held["p05"].max()]
    return fans[(fans["item"] != "net_return") | fans["year"].isin(years)]


def view(result: Result) -> View:
    figures, fans = result.figures, _while_invested(result.tables["fans"])
    shown = {
        key: title
        for key, title in FANS.items()
        if fans.loc[fans["item"] == key, ["p05", "p95"]].abs().max().max() > 1e-4
    }
    of_assets = share(result["bof"] / result["assets"], 1) + " of assets" if result["assets"] > 0 else ""
    return View(
        finding(result),
        [
            headline(figures["bof"], "Own funds before risk margin", of_assets),
            headline(figures["assets"]),
            headline(figures["bel"]),
            headline(figures["tvfog"], "Options and guarantees", "Time value"),
        ],
        [
            statutory_table(result),
            economic_table(result),
            *matching.blocks(result),
            *(fan_chart(fans, key, title, PERCENT if key == "net_return" else EUR) for key, title in shown.items()),
        ],
        result.notes,
        result.checks,
    )
