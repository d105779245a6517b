"""One scenario of a plan: the bridge of own funds and the statutory side."""

from dataclasses import replace

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Table, series
from alm_engine import Result
from alm_engine.analyses.plan.scenarios import STEPS
from alm_engine.inputs.fields import PERCENT

ALWAYS = ("unwinding", "new_business", "market", "dividends")
SOURCES = {"investment_surplus": "Investment surplus", "risk_surplus": "Risk surplus", "other_surplus": "Other surplus"}
RESERVES = {"rfb": "RfB", "zzr": "Additional interest reserve", "hidden_reserves": "Hidden reserves"}
ACCOUNTS = {"premiums": "Premiums", "new_premiums": "of which new business"} | SOURCES
ACCOUNTS |= {"raw_surplus": "Raw surplus", "to_policyholders": "Allocated to policyholders"}
ACCOUNTS |= {"withdrawal": "Withdrawn under section 140 VAG", "dividend": "Dividend", "equity": "Equity", "rfb": "RfB"}
ACCOUNTS |= {"free_rfb": "of which free"} | RESERVES
RATES = {"declared_yield": "Declared yield", "ten_year_rate": "Ten-year rate"}
UNWINDING = (
    "Unwinding is the year itself without sales: interest, the time value that expires, new Surplus Funds, and the "
    "sampling error between two dates. Market includes any risk premiums."
)


def _of(result: Result, table: str, scenario: str) -> pd.DataFrame:
    rows = result.tables[table]
    return rows[rows["scenario"] == scenario].set_index("year")


def _by_year(title: str, rows: pd.DataFrame, labels: dict[str, str], bold: tuple[str, ...], caption: str = "") -> Table:
    turned = rows[list(labels)].T.rename(columns=str).assign(item=list(labels.values()))
    columns = [Column("item", "Item", TEXT), *(Column(str(year), str(year)) for year in rows.index)]
    return Table(
        title, turned.reset_index(drop=True), columns, caption, [list(labels).index(key) for key in bold], wide=True
    )


def _steps(bridge: pd.DataFrame) -> dict[str, str]:
    return {key: label for key, label in STEPS.items() if key in ALWAYS or bridge[key].abs().max() >= 1}


def bridge_chart(result: Result, scenario: str) -> Chart:
    bridge = _of(result, "bridge", scenario)
    steps = {label: bridge[key].sum() for key, label in _steps(bridge).items()}
    first, last = f"End of {bridge.index[0] - 1}", f"End of {bridge.index[-1]}"
    steps = {first: bridge["opening"].iloc[0]} | steps | {last: bridge["closing"].iloc[-1]}
    title, amounts = f"{scenario}: own funds over the period", [series("Amount", steps.values())]
    return Chart(title, "waterfall", list(steps), amounts, totals=(0, len(steps) - 1), high_is_good=True, wide=True)


def bridge_table(result: Result, scenario: str) -> Table:
    rows = _of(result, "bridge", scenario).join(
        _of(result, "years", scenario)[["own_funds_se", "eligible_own_funds", "scr"]]
    )
    labels = {"opening": "Own funds at the start"} | _steps(rows) | {"closing": "Own funds at the end"}
    labels |= {"own_funds_se": "± standard error", "eligible_own_funds": "Eligible own funds", "scr": "SCR"}
    return _by_year(f"{scenario}: bridge of own funds by year", rows, labels, ("opening", "closing"), UNWINDING)


def statutory_charts(result: Result, scenario: str) -> list[Chart]:
    books = _of(result, "books", scenario)
    years, colours = books.index.tolist(), (palette.BLUE, palette.ORANGE, palette.GREEN)
    sources = [
        series(label, books[key].iloc[1:], colour)
        for (key, label), colour in zip(SOURCES.items(), colours, strict=True)
    ]
    reserves = [series(label, books[key]) for key, label in RESERVES.items()]
    return [
        Chart(f"{scenario}: raw surplus by source", "stacked", years[1:], sources),
        Chart(f"{scenario}: buffers in the books", "lines", years, reserves, x_title="End of year"),
    ]


def statutory_table(result: Result, scenario: str) -> Table:
    return _by_year(f"{scenario}: statutory accounts", _of(result, "books", scenario), ACCOUNTS, ("raw_surplus",))


def yield_table(result: Result, scenario: str) -> Table:
    caption = "The declared yield is the year's total yield of the policies with the lowest guarantee."
    table = _by_year(f"{scenario}: declaration", _of(result, "books", scenario), RATES, (), caption)
    item, *years = table.columns
    return replace(table, columns=[item, *(replace(each, unit=PERCENT, decimals=2) for each in years)])


def blocks(result: Result, scenario: str) -> list[Block]:
    """None until a year's end is valued."""
    if _of(result, "bridge", scenario).empty:
        return []
    bridges: list[Block] = [bridge_chart(result, scenario), bridge_table(result, scenario)]
    return [
        *bridges,
        *statutory_charts(result, scenario),
        statutory_table(result, scenario),
        yield_table(result, scenario),
    ]
