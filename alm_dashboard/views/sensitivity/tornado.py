"""Which of the standard inputs move a figure most."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, View, headline, series
from alm_dashboard.views.formats import amount, change
from alm_dashboard.views.sensitivity.sweep import caveats, in_sentence, points_table, progress, setting
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT


def _ranked(result: Result) -> pd.DataFrame:
    """The points with their inputs, the widest swing first."""
    rows = result.tables["points"].merge(result.tables["inputs"], on="key")
    rows["change"] = rows["value"] - result["base"]
    changes = rows.groupby("key")["change"]
    rows["swing"] = changes.transform("max").clip(lower=0) - changes.transform("min").clip(upper=0)
    for name, column in (("moved", "x"), ("now", "base")):
        rows[name] = [setting(value, unit) for value, unit in zip(rows[column], rows["unit"], strict=True)]
    return rows.sort_values("swing", ascending=False, kind="stable").reset_index(drop=True)


def chart(result: Result) -> Chart:
    rows, base = _ranked(result), result.figures["base"]
    down, up = (rows[rows["side"] == side] for side in ("down", "up"))
    names = zip(down["label"], down["moved"], up["moved"], strict=True)
    sampled = rows["se"].gt(0).any()
    scale, unit = (100, "points") if base.unit == PERCENT else (1, base.unit)
    bars = [
        series(name, scale * side["change"], colour, scale * side["se"] if sampled else None)
        for name, side, colour in (("Input lower", down, palette.SKY), ("Input higher", up, palette.NAVY))
    ]
    return Chart(
        f"Change in {in_sentence(base.label)}",
        "bars",
        [f"{label} {low} / {high}" for label, low, high in names],
        bars,
        unit,
        caption="One input at a time." + " Whiskers are one standard error of the moved figure." * bool(sampled),
        horizontal=True,
        overlaid=True,
        wide=True,
    )


def finding(result: Result) -> str:
    rows, base = _ranked(result), result.figures["base"]
    if base.value is None:
        return f"{base.label}: not defined in the base, so there is no change to show." + caveats(result)
    if not rows["swing"].max() > 0:
        return f"{base.label}: none of the standard inputs gives a change." + caveats(result)
    first = rows[rows["key"] == rows["key"][0]].dropna(subset="change")
    moves = " and ".join(f"{change(row['change'], base.unit)} at {row['moved']}" for _, row in first.iterrows())
    subject = f"{in_sentence(base.label)} of {amount(base.value, base.unit)}"
    return f"{rows['label'][0]} moves the {subject} most: {moves}." + caveats(result)


def headlines(result: Result) -> list[Headline]:
    base, rows = result.figures["base"], _ranked(result).dropna(subset="value").sort_values("value")
    tiles = [headline(base, f"{base.label}, base")]
    for title, position in (("Lowest", 0), ("Highest", -1))[: len(rows)]:
        row = rows.iloc[position]
        detail = f"At {in_sentence(row['label'])} {row['moved']}\n{change(row['change'], base.unit)} against the base"
        tiles.append(Headline(title, amount(row["value"], base.unit), detail))
    return tiles


def view(result: Result) -> View:
    first = [Column("label", "Input", TEXT), Column("now", "Base", TEXT), Column("moved", "Moved to", TEXT)]
    return View(
        progress(result) or finding(result),
        headlines(result),
        [chart(result), points_table(result, _ranked(result), first)],
        result.notes,
        result.checks,
    )
