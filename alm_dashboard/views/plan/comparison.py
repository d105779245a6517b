"""What the second of two plans changes."""

from dataclasses import replace
from itertools import cycle

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.formats import amount, coverage, fixed
from alm_dashboard.views.plan.ratios import CAPITAL, all_years, level_in_words, levels, outlook
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.plan import BASE


def _plans(result: Result) -> dict[str, Result]:
    return {
        name: replace(result, tables={key: rows[rows["plan"] == name] for key, rows in result.tables.items()})
        for name in result.tables["years"]["plan"].unique()
    }


def _summary(plan: Result, target: float | None) -> pd.DataFrame:
    last = plan.tables["years"].groupby("scenario").tail(1).set_index("scenario")
    books = plan.tables["books"].groupby("scenario")
    more = {"final": last["ratio"], "own_funds": last["own_funds"], "dividends": books["dividend"].sum()}
    return outlook(plan, target).join(pd.DataFrame(more | {"yield": books["declared_yield"].last()}), on="scenario")


def _chart(result: Result, target: float | None) -> Chart:
    table, years = result.tables["years"], all_years(result)
    colours, lines = dict(zip(table["scenario"].unique(), cycle(palette.SEQUENCE))), []
    first, second = table["plan"].unique()
    for (plan, name), rows in table.groupby(["plan", "scenario"], sort=False):
        ratios, before = rows.set_index("year")["ratio"].reindex(years), plan == first
        lines.append(series(f"{name}{', before' * before}", ratios, colours[name], dashed=before))
    caption = f"Dashed lines are those of '{first}', and solid ones those of '{second}'."
    return Chart(
        "Solvency ratio of both plans",
        "lines",
        years,
        lines + levels(years, target),
        PERCENT,
        "End of year",
        caption=caption,
        wide=True,
    )


def _table(summaries: dict[str, pd.DataFrame], target: float | None) -> Table:
    rows = pd.concat([each.assign(plan=name) for name, each in summaries.items()], ignore_index=True)
    order = {name: position for position, name in enumerate(rows["scenario"].unique())}
    rows = rows.sort_values("scenario", key=lambda names: names.map(order), kind="stable", ignore_index=True)
    columns = [Column("scenario", "Scenario", TEXT), Column("plan", "Plan", TEXT)]
    columns += [Column("lowest", "Lowest ratio", PERCENT, 0), Column("final", "Last ratio", PERCENT, 0)]
    columns += [Column("first", f"First below {coverage(target or 1.0)}", TEXT), Column("capital", "Capital needed")]
    columns += [
        Column("own_funds", "Last own funds"),
        Column("dividends", "Dividends"),
        Column("yield", "Last yield", PERCENT, 2),
    ]
    columns += [Column("remark", "Remark", TEXT)] * bool(rows["remark"].any())
    return Table("Both plans by scenario", rows, columns, CAPITAL, wide=True)


def view(result: Result, target: float | None = None) -> View:
    summaries = {name: _summary(plan, target) for name, plan in _plans(result).items()}
    (first, before), (second, after) = summaries.items()
    lowest, capital = (
        [each[key].agg(how) for each in (before, after)] for key, how in (("lowest", "min"), ("capital", "max"))
    )
    base = [each.set_index("scenario").loc[BASE] for each in (before, after)]
    finding = f"'{second}' has a lowest ratio of {coverage(lowest[1])}, against {coverage(lowest[0])} for '{first}'."
    if any(capital):
        finding += (
            f" To hold {level_in_words(target)} it needs {amount(capital[1])} of capital, against {amount(capital[0])}."
        )
    headlines = [
        Headline(
            label,
            coverage(new),
            f"{'+' * bool(new > old)}{fixed(100 * (new - old), 0)} points" if pd.notna(new - old) else "",
        )
        for label, (old, new) in {
            "Lowest ratio": lowest,
            "Base plan, last ratio": [each["final"] for each in base],
        }.items()
    ]
    for key, label in (("own_funds", "Base plan, last own funds"), ("dividends", "Base plan, dividends")):
        headlines.append(Headline(label, amount(base[1][key]), amount(base[1][key] - base[0][key], signed=True)))
    return View(finding, headlines, [_chart(result, target), _table(summaries, target)], result.notes, result.checks)
