"""The solvency ratio and what makes up the SCR."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, View, headline, series
from alm_dashboard.views.formats import amount, coverage, fixed, is_missing
from alm_engine import Result
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.inputs.fields import PERCENT

MODULES = ("interest", "equity", "property", "spread", "lapse", "mortality", "longevity", "expense", "catastrophe")
_TOTALS = ("market", "life", "basic")


def _modules(result: Result) -> pd.DataFrame:
    """The sub-modules with a charge."""
    rows = result.tables["modules"].set_index("risk").loc[list(MODULES)]
    return rows[(rows["gross"] > 0) | (rows["net"] > 0)]


def waterfall(result: Result) -> Chart:
    gross = _modules(result)["gross"]
    steps = {RISKS[risk]: charge for risk, charge in gross.items()}
    steps |= {"Diversification": result["bscr"] - gross.sum(), "Basic SCR": result["bscr"]}
    steps |= {"Loss absorption": -result["loss_absorption"], "Operational": result["operational"], "SCR": result["scr"]}
    return Chart(
        "From the gross modules to the SCR",
        "waterfall",
        list(steps),
        [series("Amount", steps.values())],
        totals=(len(steps) - 4, len(steps) - 1),
        caption="Loss absorption is what lower future bonuses would take off the company.",
        wide=True,
    )


def modules_chart(result: Result) -> Chart:
    rows = _modules(result).sort_values("net", ascending=False)
    bars = [series("Gross", rows["gross"], palette.GROSS), series("Net of future bonuses", rows["net"], palette.NET)]
    return Chart("Gross beside net", "bars", [RISKS[risk] for risk in rows.index], bars, horizontal=True)


def cover_chart(result: Result) -> Chart:
    steps = {"Assets less best estimate": result["assets"] - result["bel"], "Risk margin": -result["risk_margin"]}
    steps |= {
        "Own funds": result["own_funds"],
        "SCR": -result["scr"],
        "Excess capital": result["own_funds"] - result["scr"],
    }
    amounts = [series("Amount", steps.values())]
    return Chart("Own funds against the SCR", "waterfall", list(steps), amounts, totals=(0, 2, 4), high_is_good=True)


def modules_table(result: Result) -> Table:
    modules = result.tables["modules"]
    indent = ["" if risk in MODULES + _TOTALS else "\u2003" for risk in modules["risk"]]
    rows = modules.assign(risk=[space + RISKS[risk] for space, risk in zip(indent, modules["risk"], strict=True)])
    rows["absorbed"] = (1 - rows["net"] / rows["gross"]).where(rows["gross"] > rows["net"])
    columns = [Column("risk", "Risk", TEXT), Column("gross", "Gross"), Column("net", "Net")]
    columns += [Column("net_se", "Standard error"), Column("absorbed", "Absorbed", PERCENT, 0)]
    return Table(
        "Capital by module", rows, columns, bold=[row for row, risk in enumerate(modules["risk"]) if risk in _TOTALS]
    )


def summary_table(result: Result) -> Table:
    keys = ("assets", "bel", "risk_margin", "own_funds", "bscr", "loss_absorption", "operational", "scr")
    lines = [(result.figures[key].label, result[key], result.figures[key].se) for key in keys]
    mcr = result.tables["mcr"].set_index("item")["value"]
    lines += [("Linear MCR", mcr["linear"], None), ("Within its corridor of the SCR", mcr["combined"], None)]
    lines += [
        ("Absolute floor", mcr["absolute_floor"], None),
        (result.figures["mcr"].label, result["mcr"], result.figures["mcr"].se),
    ]
    columns = [Column("item", "Item", TEXT), Column("value", "Amount"), Column("se", "Standard error")]
    return Table(
        "Own funds, SCR and MCR", pd.DataFrame(lines, columns=["item", "value", "se"]), columns, bold=(3, 7, 11)
    )


def run_off_charts(result: Result) -> list[Chart]:
    rows = result.tables["run_off"]
    years = rows["year"].tolist()
    lines = [
        series("Own funds", rows["own_funds"], palette.OWN_FUNDS),
        series("SCR", rows["scr"], palette.TOTAL, rows["scr_se"]),
        series("Underwriting and operational", rows["underwriting_scr"], palette.RISK_MARGIN, dashed=True),
    ]
    ratio = [
        series("Solvency ratio", rows["ratio"], palette.BLUE, rows["ratio_se"]),
        series("Required", [1.0] * len(rows), palette.BAD, dashed=True),
    ]
    caption = (
        "Certainty-equivalent run-off, with profits paid out each year and no new business. A zigzag beyond the error "
        "bars comes from policies and bonds that mature in lumps: it is smoother with finer model points and terms."
    )
    return [
        Chart(
            "Own funds and total SCR along the run-off",
            "lines",
            years,
            lines,
            x_title="Year end",
            caption="The dashed line gives the risk margin.",
        ),
        Chart("Solvency ratio along the run-off", "lines", years, ratio, PERCENT, "Year end", caption=caption),
    ]


def run_off_finding(result: Result) -> str:
    rows = result.tables["run_off"].set_index("year")
    scr, ratio = rows["scr"], rows["ratio"].dropna()
    course = "is highest today" if scr.idxmax() == scr.index[0] else f"peaks in {scr.idxmax()}"
    lowest = f" The solvency ratio is lowest in {ratio.idxmin()}, at {coverage(ratio.min())}." if len(ratio) else ""
    return f"The total SCR {course}, at {amount(scr.max())}.{lowest}"


def finding(result: Result) -> str:
    own_funds, scr, ratio = result["own_funds"], result["scr"], result["ratio"]
    if is_missing(ratio):
        lead = f"Own funds are {amount(own_funds)}, and no stress gives a capital requirement."
    elif ratio >= 1:
        lead = f"Own funds of {amount(own_funds)} cover the SCR of {amount(scr)} at {coverage(ratio)}."
    else:
        gap = amount(scr - own_funds)
        lead = f"Own funds of {amount(own_funds)} fall {gap} short of the SCR: the ratio is {coverage(ratio)}."
    if own_funds < result["mcr"]:
        lead += f" They do not cover the MCR of {amount(result['mcr'])}."
    net = _modules(result)["net"]
    largest = (
        f" The largest net risk is {RISKS[net.idxmax()].lower()}, at {amount(net.max())}." if net.max() > 0 else ""
    )
    return lead + largest


def ratio_headline(result: Result, key: str = "ratio", label: str = "", detail: str = "") -> Headline:
    figure = result.figures[key]
    error = f"± {fixed(100 * figure.se, 1)} points standard error" if figure.se else ""
    return Headline(label or figure.label, coverage(figure.value), "\n".join(filter(None, [detail, error])))


def headlines(result: Result) -> list[Headline]:
    figures, covered = result.figures, "Not covered:" if result["own_funds"] < result["mcr"] else "Covered at"
    return [
        ratio_headline(result, detail="Own funds over SCR"),
        headline(figures["own_funds"], detail=f"After a risk margin of {amount(result['risk_margin'])}"),
        headline(figures["scr"], "SCR", f"{amount(result['bscr'])} gross basic SCR"),
        headline(figures["mcr"], "MCR", f"{covered} {coverage(result['mcr_ratio'])}"),
    ]


def view(result: Result) -> View:
    blocks: list[Chart | Table] = [waterfall(result), modules_chart(result), cover_chart(result)]
    blocks += [modules_table(result), summary_table(result)]
    return View(finding(result), headlines(result), blocks, result.notes, result.checks)
