"""Guarantee designs side by side."""

from itertools import cycle

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Series, Table, View, headline, series
from alm_dashboard.views.formats import amount, is_missing, share
from alm_engine import Result
from alm_engine.analyses.quantiles import QUANTILES
from alm_engine.inputs.fields import EUR, PERCENT

KEY_LABELS = {
    "pvfp_ce": "Certainty equivalent",
    "tvog": "Time value (TVOG)",
    "pvfp": "Future profits (PVFP)",
    "pvfp_stress": "After the fall in rates",
    "delta_pvfp": "Loss when rates fall",
}
DESIGN = Column("design", "Design", TEXT)
OWN_TARIFFS = "The model's own tariffs"


def by_design(rows: pd.DataFrame, column: str) -> list[Series]:
    """One series a design, in the colour of its place in the list."""
    groups = rows.groupby("design", sort=False)
    return [series(str(name), each[column], colour) for (name, each), colour in zip(groups, cycle(palette.SEQUENCE))]


def key_columns(unit: str, suffix: str = "") -> list[Column]:
    decimals = 2 if unit == PERCENT else None
    return [Column(name + suffix, label, unit, decimals) for name, label in KEY_LABELS.items()]


def _key_chart(rows: pd.DataFrame, unit: str) -> Chart:
    shown = ["pvfp", "tvog", "delta_pvfp"]
    bars = by_design(rows.melt("design", shown), "value")
    title = "Profit, time value and rate risk" + ", as a share of premiums" * (unit == PERCENT)
    return Chart(title, "bars", [KEY_LABELS[name] for name in shown], bars, unit, wide=True)


def _distribution_chart(histogram: pd.DataFrame) -> Chart:
    return Chart(
        "Distribution of future profits",
        "lines",
        histogram["pvfp"].unique().tolist(),
        by_design(histogram, "paths"),
        PERCENT,
        x_title="Present value on one path",
        x_unit=EUR,
        caption="The share of the paths in each bin. The paths are risk-neutral, so this is no forecast.",
    )


def _required_yield_chart(yields: pd.DataFrame) -> Chart:
    caption = "What must be credited to the accounts, averaged over policies and paths. Past bonuses can lower it."
    years, lines = yields["year"].unique().tolist(), by_design(yields, "required_yield")
    return Chart("Required yield", "lines", years, lines, PERCENT, x_title="Year", caption=caption)


def _key_table(result: Result, unit: str) -> Table:
    suffix, name = ("_share", "shares_of_premiums") if unit == PERCENT else ("", "designs")
    own = {key: result[key + suffix] for key in KEY_LABELS} | {"se": result.figures["pvfp" + suffix].se}
    rows = pd.concat([result.tables[name], pd.DataFrame([own | {"design": OWN_TARIFFS}])], ignore_index=True)
    error = Column("se", "Standard error of PVFP", unit, 3 if unit == PERCENT else None)
    title = "As a share of the premiums' present value" if unit == PERCENT else "The designs side by side"
    return Table(title, rows, [DESIGN, *key_columns(unit), error], bold=[len(rows) - 1], wide=True)


def _terms_table(result: Result) -> Table:
    columns = [
        DESIGN,
        Column("pricing_rate", "Pricing rate", PERCENT, 2),
        Column("reserving_rate", "Reserving rate", PERCENT, 2),
        Column("guaranteed_rate", "Yearly guarantee", PERCENT, 2),
        Column("premiums", "Next year's premiums"),
        Column("loss_probability", "Paths with a loss", PERCENT),
        *(Column(key, f"PVFP, {share(QUANTILES[key])} quantile") for key in ("p05", "median", "p95")),
    ]
    rows = result.tables["designs"].merge(result.tables["quantiles"], on="design")
    return Table("Rates, premiums and the spread of profits", rows, columns, wide=True)


def _rate_effect(loss: float) -> str:
    return f"{'loses' if loss >= 0 else 'gains'} {amount(abs(loss))}"


def finding(result: Result) -> str:
    designs = result.tables["designs"]
    first, best = designs.iloc[0], designs.loc[designs["pvfp"].idxmax()]
    lead = f"{best['design']} {'earns' if best['pvfp'] >= 0 else 'is worth'} {amount(best['pvfp'])}"
    if best["design"] == first["design"]:
        rank = "the most of these designs" if len(designs) > 1 else "in present value"
        return (
            f"{lead}, {rank}. The time value of its guarantees is "
            f"{amount(first['tvog'])}, and it {_rate_effect(first['delta_pvfp'])} when rates fall."
        )
    return (
        f"{lead}, against {amount(first['pvfp'])} for {first['design']}. "
        f"The time value of its guarantees is {amount(best['tvog'])} against {amount(first['tvog'])}. When rates fall "
        f"it {_rate_effect(best['delta_pvfp'])}, while {first['design']} {_rate_effect(first['delta_pvfp'])}."
    )


def headlines(result: Result) -> list[Headline]:
    def of_premiums(value: float) -> str:
        return "" if is_missing(value) else f"\n{share(value, 2)} of premiums"

    designs = zip(result.tables["designs"].itertuples(), result.tables["shares_of_premiums"]["pvfp"], strict=True)
    own = headline(result.figures["pvfp"], OWN_TARIFFS, "Future profits" + of_premiums(result["pvfp_share"]))
    return [
        own,
        *(Headline(row.design, amount(row.pvfp), "Future profits" + of_premiums(part)) for row, part in designs),
    ]


def view(result: Result) -> View:
    units = [EUR] if result.figures["pvfp_share"].value is None else [EUR, PERCENT]
    blocks: list[Block] = [
        _key_chart(result.tables["designs" if units[-1] == EUR else "shares_of_premiums"], units[-1]),
        _distribution_chart(result.tables["histogram"]),
        _required_yield_chart(result.tables["required_yields"]),
        *(_key_table(result, unit) for unit in units),
        _terms_table(result),
    ]
    return View(finding(result), headlines(result), blocks, result.notes, result.checks)
