"""A line or a heatmap of one figure, and what the views of all sensitivities share."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Series, Table, View, headline, series
from alm_dashboard.views.formats import amount, below_zero, change, is_missing
from alm_engine import Result
from alm_engine.analyses.headlines import SOLVENCY
from alm_engine.analyses.sensitivity.points import INVALID, PENDING, UNDEFINED, VALUED
from alm_engine.inputs.fields import EUR, PERCENT

NO_NUMBER = {INVALID: "invalid", UNDEFINED: "undefined", PENDING: ""}
MOST_MARKED = 13  # columns of a heatmap that has its values written in
_BETTER_LOW = re.compile(r"(SCR|MCR)(?! ratio)|requirement|Risk margin|est estimate|Time value|TVOG|Operational")


def setting(value: float, unit: str) -> str:
    """An input's value with the digits that it has."""
    if is_missing(value):
        return "left empty"
    if unit == EUR:
        return amount(value, digits=4)
    number = f"{value * 100:.4g}%" if unit == PERCENT else f"{value:.{10 if value % 1 == 0 else 4}g} {unit}"
    return number.strip().replace("-", "−")


def in_sentence(label: str) -> str:
    """Abbreviations and names keep their capitals."""
    return label[0].lower() + label[1:] if label[1:].split(" (")[0].replace("SCR", "").islower() else label


def high_is_good(result: Result) -> bool:
    return not _BETTER_LOW.search(result.figures["base"].label)


def levers(result: Result) -> list[Any]:
    return list(result.tables["inputs"].itertuples())


def valued(result: Result) -> pd.DataFrame:
    points = result.tables["points"]
    return points[points["state"] == VALUED]


def progress(result: Result) -> str:
    """Empty once every point is done."""
    pending = result.tables["points"]["state"] == PENDING
    return f"{(~pending).sum()} of {len(pending)} points so far." if pending.any() else ""


def caveats(result: Result) -> str:
    points = result.tables["points"]
    counts = {
        "invalid input, so without a number": (points["state"] == INVALID).sum(),
        "the figure is not defined": (points["state"] == UNDEFINED).sum(),
        "a self-check failed": valued(result)["remark"].str.startswith("Self-check").sum(),
    }
    text = "".join(f" At {count} of {len(points)} points: {what}." for what, count in counts.items() if count)
    return text + below_zero(result["base"]) * (result.figures["base"].label == SOLVENCY["ratio"])


def points_table(result: Result, rows: pd.DataFrame, first: Sequence[Column]) -> Table:
    base = result.figures["base"]
    rows = rows.assign(change=rows["value"] - result["base"])
    rows["remark"] = rows["remark"].where(rows["state"] != INVALID, "Invalid input. " + rows["remark"])
    decimals = 2 if base.unit == PERCENT else None
    titles = {"value": base.label, "se": "Standard error", "change": "Change against the base"}
    columns = [*first, *(Column(key, title, base.unit, decimals) for key, title in titles.items())]
    if base.unit == PERCENT:
        rows[["se", "change"]] = 100 * rows[["se", "change"]].astype(float)
        columns[-2:] = [Column(each.key, f"{each.label}, in points", "", decimals) for each in columns[-2:]]
    columns += [Column("remark", "Remark", TEXT)] * bool(rows["remark"].any())
    return Table("All points", rows[rows["state"] != PENDING], columns, wide=True)


def grid_table(result: Result) -> Table:
    columns = []
    for axis, lever in zip("xy", levers(result), strict=False):
        values = result.tables["points"][axis] * (100 if lever.unit == PERCENT else 1)
        decimals = next((digits for digits in range(4) if (values - values.round(digits)).abs().max() < 1e-9), 4)
        columns.append(Column(axis, lever.label, lever.unit, decimals))
    return points_table(result, result.tables["points"], columns)


def line_chart(result: Result, reference: Series) -> Chart:
    points, base, (lever,) = result.tables["points"], result.figures["base"], levers(result)
    errors = points["se"] if points["se"].gt(0).any() else None
    return Chart(
        f"{base.label} against {in_sentence(lever.label)}",
        "lines",
        points["x"].tolist(),
        [series(base.label, points["value"], palette.BLUE, errors), reference],
        base.unit,
        lever.label,
        x_unit=lever.unit,
        caption="No sampling error." if errors is None else "Bars, where large enough to see, are one standard error.",
        wide=True,
    )


def heatmap(result: Result) -> Chart:
    """Coloured by the change against the base, with the figure itself in each cell."""
    points, base, (across, down) = result.tables["points"], result.figures["base"], levers(result)
    rows = [(place, row) for place, row in points.groupby("y")][::-1]
    has_base = base.value is not None
    marks = [[NO_NUMBER.get(each.state, amount(each.value, base.unit)) for each in row.itertuples()] for _, row in rows]
    error = points["se"].max()
    caption = "Colours show the change against the base." * has_base
    return Chart(
        f"{base.label} by {in_sentence(across.label)} and {in_sentence(down.label)}",
        "heatmap",
        [setting(place, across.unit) for place in rows[0][1]["x"]],
        [series(setting(row["y"].iloc[0], down.unit), row["value"] - (base.value or 0.0)) for _, row in rows],
        base.unit,
        across.label,
        down.label,
        caption=caption + (f" Standard errors are at most {amount(error, base.unit, 2)}." if error > 0 else ""),
        marks=marks if len(marks[0]) <= MOST_MARKED else (),
        high_is_good=high_is_good(result),
        wide=True,
    )


def _place(result: Result, point: Any) -> str:
    parts = zip("xy", levers(result), strict=False)
    return " and ".join(f"{in_sentence(each.label)} {setting(point[axis], each.unit)}" for axis, each in parts)


def _extremes(result: Result) -> list[Any]:
    points = valued(result)
    return [points.loc[points["value"].idxmin()], points.loc[points["value"].idxmax()]] if len(points) else []


def finding(result: Result) -> str:
    base = result.figures["base"]
    if not (extremes := _extremes(result)):
        return "No point in this range has a number." + caveats(result)
    low, high = (amount(point["value"], base.unit) for point in extremes)
    if extremes[0]["value"] == extremes[1]["value"]:
        return f"{base.label}: {low} throughout this range." + caveats(result)
    lowest, highest = (_place(result, point) for point in extremes)
    return f"{base.label}: from {low} at {lowest} to {high} at {highest}." + caveats(result)


def headlines(result: Result) -> list[Headline]:
    base = result.figures["base"]
    now = " and ".join(f"{in_sentence(each.label)} {setting(each.base, each.unit)}" for each in levers(result))
    tiles = [headline(base, "Base", f"At {now}")]
    for title, point in zip(("Lowest", "Highest"), _extremes(result), strict=False):
        detail = f"At {_place(result, point)}\n{change(point['value'] - result['base'], base.unit)} against the base"
        tiles.append(Headline(title, amount(point["value"], base.unit), detail))
    return tiles


def view(result: Result) -> View:
    points = result.tables["points"]
    base = series("Base", [result["base"]] * len(points), palette.GREY, dashed=True)
    blocks: list[Block] = [heatmap(result) if "y" in points else line_chart(result, base), grid_table(result)]
    return View(progress(result) or finding(result), headlines(result), blocks, result.notes, result.checks)
