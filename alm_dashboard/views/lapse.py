"""Lapse risk and its segmentation."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Chart, Column, Headline, Table, View, headline, series
from alm_dashboard.views.formats import amount, share
from alm_engine import Result
from alm_engine.analyses.lapse import METHOD_NAMES
from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.inputs.fields import EUR, PERCENT

NOTHING_LAPSES = "The book holds only annuities in payment, which cannot lapse."
_MARKED = ("guaranteed", "ordered", "search", "chosen")
_RED = "Red: the stress costs own funds."
_SHORTCUTS = {"guaranteed": "Segmenting by guaranteed benefits", "all": "Not segmenting", "ordered": "The ordered run"}
_COMPONENTS = {
    "be_guaranteed": ("Guaranteed best estimate", palette.GUARANTEED),
    "fdb": ("Discretionary benefits", palette.DISCRETIONARY),
    "tvfog": ("Time value", palette.TIME_VALUE),
    "own_fund_items": ("Counted own-fund items", palette.OWN_FUNDS),
}


def _of_stress(table: pd.DataFrame, stress: str) -> pd.DataFrame:
    return table[table["stress"] == stress]


def group_names(result: Result) -> list[str]:
    return _of_stress(result.tables["groups"], "mass")["group"].tolist()


def _components(methods: pd.DataFrame) -> dict[str, tuple[str, str]]:
    return {key: each for key, each in _COMPONENTS.items() if key != "own_fund_items" or methods[key].abs().max() >= 1}


def methods_chart(result: Result) -> Chart:
    methods = result.tables["methods"]
    bars = [
        series(METHOD_NAMES[method], rows["scr"], palette.METHOD[method], rows["se"].where(rows["scr"] > 0))
        for method, rows in methods.groupby("method", sort=False)
    ]
    return Chart("SCR by stress and segmentation", "bars", list(LAPSE_STRESSES.values()), bars)


def components_chart(result: Result, method: str) -> Chart:
    rows = result.tables["methods"].query("method == @method")
    bars = [series(label, rows[key], colour) for key, (label, colour) in _components(rows).items()]
    bars.append(series("Loss of own funds", rows["loss"], palette.BAD))
    caption = f"{METHOD_NAMES[method]}. The rises of the liability's parts add up to the loss."
    return Chart("What each stress changes", "bars", list(LAPSE_STRESSES.values()), bars, caption=caption)


def _heatmap(table: pd.DataFrame, title: str, caption: str, methods: Sequence[str]) -> Chart:
    """Under each stress's losses, one row of marks for each of these methods."""
    names, rows = _of_stress(table, "mass")["group"].tolist(), []
    for stress, label in LAPSE_STRESSES.items():
        groups = _of_stress(table, stress).set_index("group").loc[names]
        rows.append(series(label, groups["stand_alone"]))
        for method in methods:
            marks = series(f"{label}: {METHOD_NAMES[method]}", groups[method], palette.METHOD[method])
            rows.append(replace(marks, selects=True))
    return Chart(title, "heatmap", names, rows, x_title="Group", caption=caption, wide=True)


def heatmap(result: Result, chosen: Sequence[str] | None = None) -> Chart:
    """`chosen` takes the place of the model's own selection."""
    groups = result.tables["groups"]
    groups = groups if chosen is None else groups.assign(chosen=groups["group"].isin(chosen))
    caption = f"{_RED} Dots: the groups that each method selects for the stress above them."
    return _heatmap(groups, "Loss when one group alone is stressed", caption, [key for key in _MARKED if key in groups])


def selection_heatmap(groups: pd.DataFrame, method: str, title: str, beside: pd.DataFrame | None = None) -> Chart:
    """Marks only what one method selects. The colours have the scale of all groups in `beside`."""
    caption = f"Loss when one group alone is stressed. {_RED} Dots: selected."
    reach = 0.0 if beside is None else float(beside["stand_alone"].abs().max())
    return replace(_heatmap(groups, title, caption, [method]), reach=reach)


def cumulative_chart(result: Result) -> Chart:
    groups = result.tables["groups"]
    lines = [
        series(label, [0, *_of_stress(groups, stress)["cumulative"]], palette.STRESS[stress])
        for stress, label in LAPSE_STRESSES.items()
    ]
    names = group_names(result)
    caption = f"Groups are added from {names[0]}; under lapse down from {names[-1]}. Each peak is the ordered run."
    return Chart(
        "Loss as groups are added",
        "lines",
        list(range(len(names) + 1)),
        lines,
        x_title="Groups stressed",
        caption=caption,
        wide=True,
    )


def methods_table(methods: pd.DataFrame, best: Result, title: str = "The methods side by side") -> Table:
    """`best` holds the SCRs of the search, against which each method is measured."""
    target = methods["stress"].map({stress: best[f"scr_{stress}_search"] for stress in LAPSE_STRESSES})
    rows = methods.assign(
        stress=methods["stress"].map(LAPSE_STRESSES),
        method=methods["method"].map(METHOD_NAMES),
        short=target - methods["scr"],
        short_share=(1 - methods["scr"] / target).where(target > 0),
    )
    columns = [
        Column("stress", "Stress", TEXT),
        Column("method", "Segmentation", TEXT),
        Column("groups", "Groups", COUNT),
        Column("scr", "SCR"),
        Column("se", "Standard error"),
        Column("short", "Understated by"),
        Column("short_share", "Understated, share", PERCENT, 0),
        Column("loss", "Loss"),
        *(Column(key, label) for key, (label, _) in _components(methods).items()),
    ]
    caption = "Understatement is measured against the search. The last columns split the loss."
    bold = [row for row, method in enumerate(methods["method"]) if method == "search"]
    return Table(title, rows, columns, caption, bold, wide=True)


def groups_table(result: Result) -> Table:
    groups = result.tables["groups"]
    rows = _of_stress(groups, "mass").set_index("group")
    columns = [
        Column("group", "Group", TEXT),
        Column("policies", "Policies", COUNT),
        Column("guaranteed_rate", "Guarantee", PERCENT, 2),
        Column("margin_per_policy", "Margin, EUR a policy", EUR, 0),
    ]
    parts: Sequence[tuple[str, str, int | None]] = (
        ("guaranteed_change_per_policy", "guarantees, EUR a policy", 0),
        ("stand_alone", "alone", None),
        ("cumulative", "cumulative", None),
    )
    for stress, label in LAPSE_STRESSES.items():
        for key, name, decimals in parts:
            rows[f"{stress}_{key}"] = _of_stress(groups, stress).set_index("group")[key]
            columns.append(Column(f"{stress}_{key}", f"{label}: {name}", EUR, decimals))
    return Table("Each group's margin and losses", rows.reset_index(), columns, wide=True)


def finding(result: Result, method: str) -> str:
    scr, best = result[f"scr_lapse_{method}"], result["scr_lapse_search"]
    if best <= 0:
        return "No lapse stress lowers own funds, whichever groups it hits."
    binding = max(LAPSE_STRESSES, key=lambda stress: result[f"scr_{stress}_{method}"])
    lead = f"The lapse SCR is {amount(scr)}" + (f", set by {LAPSE_STRESSES[binding].lower()}." if scr > 0 else ".")
    if scr < 0.995 * best:
        return f"{lead} The search finds a worse selection, at {amount(best)}."
    gaps = {other: share(1 - result[f"scr_lapse_{other}"] / best) for other in _SHORTCUTS}
    short = [f"{words} would understate it by {gaps[key]}." for key, words in _SHORTCUTS.items() if gaps[key] != "0%"]
    return " ".join([lead, *(short or ["Every segmentation gives about the same."])])


def headlines(result: Result, method: str) -> list[Headline]:
    rows, total = result.tables["methods"].query("method == @method").set_index("stress"), len(group_names(result))
    return [headline(result.figures[f"scr_lapse_{method}"], "Lapse SCR", METHOD_NAMES[method])] + [
        headline(result.figures[f"scr_{stress}_{method}"], label, f"{rows.at[stress, 'groups']} of {total} groups")
        for stress, label in LAPSE_STRESSES.items()
    ]


def view(result: Result, method: str) -> View:
    if not group_names(result):
        return View(NOTHING_LAPSES, notes=result.notes, checks=result.checks)
    blocks: list[Chart | Table] = [
        methods_chart(result),
        components_chart(result, method),
        heatmap(result),
        cumulative_chart(result),
        methods_table(result.tables["methods"], result),
        groups_table(result),
    ]
    return View(finding(result, method), headlines(result, method), blocks, result.notes, result.checks)
