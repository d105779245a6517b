"""Scenarios side by side."""

import pandas as pd

from alm_dashboard.views import lapse
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.capital import MODULES
from alm_dashboard.views.formats import amount, below_zero, coverage
from alm_engine import Result
from alm_engine.analyses.solvency.figures import RISKS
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
    "eligible_own_funds": "Eligible own funds",
    "equity": "Statutory equity",
    "bscr": "Basic SCR, gross",
    "loss_absorption": "Loss absorption by future bonuses",
    "operational": "Operational risk",
    "tax_absorption": "Loss absorption by deferred taxes",
    "scr": "SCR",
    "mcr": "MCR",
}
_BRIDGED = {"own_funds": "own funds", "scr": "the SCR"}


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
    figures.loc[["loss_absorption", "tax_absorption"]] *= -1  # deductions, as in every other table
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
    groups = result.tables["groups"][result.tables["groups"]["scenario"] == name]
    return lapse.selection_heatmap(
        groups, groups["method_used"].iloc[0], f"Lapse segmentation: {name}", result.tables["groups"]
    )


def bridge_finding(result: Result, name: str) -> str:
    """From the first scenario to this one."""
    figures, bridge = _figures(result), result.tables["bridge"]
    first, steps = figures.columns[0], bridge[bridge["scenario"] == name].set_index("step")
    moves = [amount(figures.at[key, name] - figures.at[key, first], signed=True) for key in _BRIDGED]
    text = f"From {first} to {name}, own funds move by {moves[0]} and the SCR by {moves[1]}"
    ratios = figures.loc["ratio", [first, name]]
    if ratios.notna().all():
        text += f", and the ratio from {coverage(ratios[first])} to {coverage(ratios[name])}"
    causes = [
        f"{steps[key].abs().idxmax().lower()} for {words}"
        for key, words in _BRIDGED.items()
        if len(steps) > 1 and steps[key].abs().max() >= 1
    ]
    return f"{text}." + f" The largest step is {', and '.join(causes)}." * bool(causes) + below_zero(*ratios)


def finding(result: Result) -> str:
    ratios = _figures(result).loc["ratio"]
    if len(ratios) == 2 or ratios.isna().any():
        return bridge_finding(result, ratios.index[1])
    low, high = coverage(ratios.min()), coverage(ratios.max())
    if low == high:
        return f"The solvency ratio is {low} in every scenario."
    span = f"from {low} in {ratios.idxmin()} to {high} in {ratios.idxmax()}"
    return f"The solvency ratio ranges {span}.{below_zero(*ratios)}"


def view(result: Result) -> View:
    figures, names = _figures(result), scenario_names(result)
    headlines = [
        Headline(name, coverage(each["ratio"]), f"Own funds {amount(each['own_funds'])}\nSCR {amount(each['scr'])}")
        for name, each in figures.items()
    ]
    blocks: list[Block] = [chart for name in names[1:] for chart in bridge_charts(result, name)]
    blocks += [modules_chart(result), over_time_chart(result, "scr", "SCR over time")]
    blocks += [over_time_chart(result, "ratio", "Solvency ratio over time", PERCENT)]
    blocks += [*(heatmap(result, name) for name in names), balance_table(result), inputs_table(result)]
    return View(finding(result), headlines, blocks, result.notes, result.checks)
