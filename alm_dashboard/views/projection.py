"""The lapse SCR over time, and the risk margin."""

from collections.abc import Sequence

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Table, View, headline, series
from alm_dashboard.views.formats import amount, share
from alm_dashboard.views.lapse import NOTHING_LAPSES
from alm_engine import Result
from alm_engine.analyses.projection import APPROXIMATIONS, STRESSES, with_grid_points
from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.inputs.fields import PERCENT

_COLOURS = dict(zip(APPROXIMATIONS, (palette.SKY, palette.PURPLE, palette.GREEN, palette.GREY), strict=True))
_SHORT = {key: label.split(":")[0] for key, label in APPROXIMATIONS.items()}


def scr_chart(scr: pd.DataFrame, stress: str) -> Chart:
    rows = scr[scr["stress"] == stress]
    lines = [series("Explicit", rows["explicit"], palette.STRESS[stress], rows["se"])]
    lines += [series(_SHORT[key], rows[key], colour, dashed=True) for key, colour in _COLOURS.items()]
    return Chart(
        f"SCR over time: {STRESSES[stress].lower()}", "lines", rows["year"].tolist(), lines, x_title="Year end"
    )


def segments_chart(result: Result, stress: str) -> Chart:
    rows = result.tables["segments"].query("stress == @stress")
    order = rows["group"].unique()
    stressed, guaranteed = (
        rows.pivot(index="group", columns="year", values=key).loc[order] for key in ("stressed", "guaranteed")
    )
    return Chart(
        f"Groups under {LAPSE_STRESSES[stress].lower()}, by future year",
        "heatmap",
        stressed.columns.tolist(),
        [series(str(group), values) for group, values in stressed.iterrows()],
        "",
        "Year end",
        "Group",
        caption="A dot marks the groups whose guaranteed benefits rise, which driver A counts. Blank: matured.",
        marks=[
            ["•" if value is True else "" for value in values] for _, values in guaranteed.astype(object).iterrows()
        ],
        legend=(("Not stressed", palette.PALE), ("Stressed", palette.STRESS[stress])),
        wide=True,
    )


def risk_margin_table(margins: pd.DataFrame) -> Table:
    values, errors = (
        margins.pivot(index="stress", columns="method", values=key).loc[list(STRESSES)]
        for key in ("risk_margin", "error")
    )
    rows = values.join(errors.add_suffix("_error")).assign(title=list(STRESSES.values()))
    columns = [Column("title", "Stress", TEXT), Column("explicit", "Explicit")]
    for key, label in APPROXIMATIONS.items():
        columns += [Column(key, label), Column(f"{key}_error", f"{_SHORT[key]}, error", PERCENT, 0)]
    return Table("Risk margin, explicit and approximated", rows, columns, bold=(len(rows) - 1,), wide=True)


def finding(result: Result, tables: dict[str, pd.DataFrame]) -> str:
    scr = tables["scr"].query("stress == 'lapse'").set_index("year")["explicit"]
    if scr.max() <= 0:
        return "With this segmentation no lapse stress lowers own funds at any date, so the lapse risk margin is zero."
    peak = scr.idxmax()
    course = "is highest today" if peak == scr.index[0] else f"rises from {amount(scr.iloc[0])} to a peak in {peak}"
    margin = amount(result["risk_margin_lapse"])
    text = f"The lapse SCR {course}, at {amount(scr.max())}, and gives a risk margin of {margin}."
    errors = tables["risk_margin"].query("stress == 'lapse' and method != 'explicit'")["error"].abs()
    return f"{text} The approximations miss it by {share(errors.min())} to {share(errors.max())}."


def view(result: Result, grid_points: Sequence[int], stresses: Sequence[str] = ("mass",)) -> View:
    """`stresses` are those whose segmentation is drawn."""
    if result.tables["segments"].empty:
        return View(NOTHING_LAPSES, notes=result.notes, checks=result.checks)
    tables = with_grid_points(result.tables["scr"], grid_points)
    blocks: list[Chart | Table] = [scr_chart(tables["scr"], stress) for stress in STRESSES]
    blocks += [risk_margin_table(tables["risk_margin"]), *(segments_chart(result, stress) for stress in stresses)]
    figures = [headline(result.figures[f"risk_margin_{stress}"]) for stress in ("lapse", *LAPSE_STRESSES)]
    return View(finding(result, tables), figures, blocks, result.notes, result.checks)
