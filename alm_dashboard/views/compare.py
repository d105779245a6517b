"""Scenarios side by side."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from alm_dashboard.views import lapse
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.formats import amount, is_missing, share
from alm_dashboard.views.solvency import MODULES
from alm_engine import Result
from alm_engine.analyses.solvency import RISKS
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.editing import place_in_words
from alm_engine.inputs.fields import EUR, PERCENT

_BALANCE = {
    "assets": "Assets at market value",
    "be_guaranteed": "Guaranteed best estimate",
    "fdb": "Future discretionary benefits",
    "tvfog": "Time value of options and guarantees",
    "bel": "Best estimate, less counted own-fund items",
    "risk_margin": "Risk margin",
    "own_funds": "Own funds",
    "equity": "Statutory equity",
    "bscr": "Basic SCR, gross",
    "loss_absorption": "Loss absorption",
    "operational": "Operational risk",
    "scr": "SCR",
    "mcr": "MCR",
}


def scenario_names(result: Result) -> list[str]:
    return result.tables["figures"]["scenario"].unique().tolist()


def _by_scenario(result: Result, table: str, index: str, values: str) -> pd.DataFrame:
    return result.tables[table].pivot(index=index, columns="scenario", values=values)[scenario_names(result)]


def _figures(result: Result) -> pd.DataFrame:
    return _by_scenario(result, "figures", "name", "value")


def inputs_table(result: Result) -> Table:
    inputs = result.tables["inputs"]
    columns = [Column(f"value_{column}", name, TEXT) for column, name in enumerate(scenario_names(result))]
    rows = inputs.assign(key=[place_in_words(key) for key in inputs["key"]])
    caption = "" if len(rows) else "The scenarios have the same inputs."
    return Table("Inputs that differ", rows, [Column("key", "Input", TEXT), *columns], caption, wide=True)


def balance_table(result: Result) -> Table:
    figures = _figures(result).loc[list(_BALANCE)]
    rows, columns = pd.DataFrame({"item": list(_BALANCE.values())}), [Column("item", "Item", TEXT)]
    for position, name in enumerate(figures):
        rows[f"value_{position}"] = figures[name].to_numpy()
        columns.append(Column(f"value_{position}", name))
        if position:
            rows[f"change_{position}"] = rows[f"value_{position}"] - rows["value_0"]
            columns.append(Column(f"change_{position}", "Change" if figures.shape[1] == 2 else f"Change {position}"))
    bold = [list(_BALANCE).index(key) for key in ("assets", "own_funds", "scr")]
    return Table(
        "Balance sheets and capital", rows, columns, "Changes are against the first scenario.", bold, wide=True
    )


def modules_chart(result: Result) -> Chart:
    net = _by_scenario(result, "modules", "risk", "net").loc[list(MODULES)]
    net = net[net.max(axis=1) > 0]
    bars = [series(name, net[name]) for name in net]
    return Chart("Net SCR by module", "bars", [RISKS[risk] for risk in net.index], bars, wide=True)


def over_time_chart(result: Result, key: str, title: str, unit: str = EUR) -> Chart:
    values = _by_scenario(result, "run_off", "year", key)
    return Chart(
        title, "lines", values.index.tolist(), [series(name, values[name]) for name in values], unit, "Year end"
    )


def bridge_charts(result: Result, name: str) -> list[Chart]:
    figures, bridge = _figures(result), result.tables["bridge"]
    steps, first = bridge[bridge["scenario"] == name], figures.columns[0]
    return [
        Chart(
            f"{title}: from {first} to {name}",
            "waterfall",
            ["Before", *steps["step"], "After"],
            [series("Amount", [figures.at[key, first], *steps[key], figures.at[key, name]])],
            totals=(0, len(steps) + 1),
            high_is_good=key == "own_funds",
            wide=len(steps) > 5,
        )
        for key, title in (("own_funds", "Own funds"), ("scr", "SCR"))
    ]


def heatmap(result: Result, name: str) -> Chart:
    """Marks only what the scenario's own method selects."""
    groups = result.tables["groups"][result.tables["groups"]["scenario"] == name]
    method = groups["method_used"].iloc[0]
    own = groups[["stress", "group", "stand_alone"]].assign(chosen=groups[method])
    chart = lapse.heatmap(Result({}, {"groups": own}), f"Lapse segmentation: {name}")
    return replace(chart, caption=f"Loss when one group alone is stressed. Dots: selected by '{METHODS[method]}'.")


def _main_cause(result: Result, name: str, changes: Mapping[str, float]) -> str:
    bridge = result.tables["bridge"][result.tables["bridge"]["scenario"] == name]
    if len(bridge) < 2:
        return ""
    key = max(changes, key=lambda each: abs(changes[each]))
    return f" The largest step is {bridge.at[bridge[key].abs().idxmax(), 'step'].lower()}."


def finding(result: Result) -> str:
    figures = _figures(result)
    first, ratios = figures.columns[0], figures.loc["ratio"]
    if figures.shape[1] > 2 and not ratios.isna().any():
        low, high = ratios.idxmin(), ratios.idxmax()
        return f"The solvency ratio ranges from {share(ratios[low])} in {low} to {share(ratios[high])} in {high}."
    second = figures.columns[1]
    changes = {key: figures.at[key, second] - figures.at[key, first] for key in ("own_funds", "scr")}
    moves = [amount(change, signed=True) for change in changes.values()]
    ratio = (
        ""
        if is_missing(ratios[first] + ratios[second])
        else f", and the ratio from {share(ratios[first])} to {share(ratios[second])}"
    )
    return f"From {first} to {second}, own funds move by {moves[0]} and the SCR by {moves[1]}{ratio}." + _main_cause(
        result, second, changes
    )


def view(result: Result) -> View:
    figures, names = _figures(result), scenario_names(result)
    headlines = [
        Headline(name, share(each["ratio"]), f"Own funds {amount(each['own_funds'])}\nSCR {amount(each['scr'])}")
        for name, each in figures.items()
    ]
    blocks: list[Block] = [chart for name in names[1:] for chart in bridge_charts(result, name)]
    blocks += [modules_chart(result), over_time_chart(result, "scr", "SCR over time")]
    blocks += [over_time_chart(result, "ratio", "Solvency ratio over time", PERCENT)]
    blocks += [*(heatmap(result, name) for name in names), balance_table(result), inputs_table(result)]
    return View(finding(result), headlines, blocks, result.notes, result.checks)
