"""The value of an input at which a figure reaches a level."""

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import Headline, View, headline, series
from alm_dashboard.views.formats import amount, is_missing
from alm_dashboard.views.sensitivity.sweep import (
    caveats,
    change,
    grid_table,
    in_sentence,
    levers,
    line_chart,
    setting,
    valued,
)
from alm_engine import Result
from alm_engine.analyses.sensitivity.reverse import REMARKS

NEAR = 0.02  # of the way from the base: a figure this close to the level has reached it


def finding(result: Result) -> str:
    if "critical" not in result.figures:
        return "Searching for the level."
    base, (lever,), points = result.figures["base"], levers(result), valued(result)
    level, name = amount(result["level"], base.unit), in_sentence(lever.label)
    if result.figures["critical"].value is not None:
        there, now = (setting(value, lever.unit) for value in (result["critical"], lever.base))
        remarks = "".join(f" {note}" for note in result.notes if note in REMARKS)
        against = "" if is_missing(lever.base) else f", against {now} in the base"
        if abs(result["reached"] - result["level"]) > NEAR * abs(result["base"] - result["level"]):
            remarks = f" The figure there is {amount(result['reached'], base.unit)}.{remarks}"
            return f"{base.label}: {level} is passed at {name} {there}{against}.{remarks}"
        return f"{base.label}: {level} is reached at {name} {there}{against}.{remarks}"
    start, end = (setting(value, lever.unit) for value in result.tables["points"]["x"].iloc[[0, -1]])
    if points["value"].min() < result["level"] < points["value"].max():
        return f"{base.label}: {level} is passed where the model cannot be valued, so there is no critical {name}."
    text = f"{base.label}: {level} is not reached at any {name} tried from {start} to {end}."
    if len(points):
        low, high = (amount(value, base.unit) for value in (points["value"].min(), points["value"].max()))
        text += f" The figure lies between {low} and {high} there."
    return text + caveats(result)


def headlines(result: Result) -> list[Headline]:
    base, (lever,) = result.figures["base"], levers(result)
    tiles = [headline(base, f"{base.label}, base", f"At {in_sentence(lever.label)} {setting(lever.base, lever.unit)}")]
    if "reached" not in result.figures:
        return tiles
    critical = result.figures["critical"]
    lines = [f"{change(result['critical'] - lever.base, lever.unit)} against the base"] * (not is_missing(lever.base))
    lines += [f"± {setting(float(f'{critical.se:.2g}'), lever.unit)} standard error"] if critical.se else []
    found = Headline(f"Critical {in_sentence(lever.label)}", setting(result["critical"], lever.unit), "\n".join(lines))
    return [found, headline(result.figures["reached"], f"{base.label} there"), *tiles]


def view(result: Result) -> View:
    level = series("Level sought", [result["level"]] * len(result.tables["points"]), palette.BAD, dashed=True)
    notes = [note for note in result.notes if note not in REMARKS]
    return View(
        finding(result), headlines(result), [line_chart(result, level), grid_table(result)], notes, result.checks
    )
