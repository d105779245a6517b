"""The unit-linked book: its value, its capital requirement and Solvency I."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Table, View, headline, series
from alm_dashboard.views.formats import amount, coverage, share
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.unit_linked.capital import RISKS, STRESS_NAMES

RISK_NAMES = {risk: risk.capitalize() for risk in RISKS} | {"expense": "Expenses"}
MODULE_NAMES = RISK_NAMES | {"market": "Market risk", "life": "Life risk", "basic": "Basic SCR"}
BASIS_NAMES = {"net": "With profit sharing", "gross": "Without profit sharing"}
SOURCE_NAMES = {
    "risk": "Risk result",
    "charges": "Charges less expenses",
    "lapse_fees": "Lapse fees",
    "kickbacks": "Kickbacks",
}
_BASIS_COLOURS = {"gross": palette.GROSS, "net": palette.NET}


def _risks(result: Result) -> pd.DataFrame:
    modules = result.tables["modules"]
    return modules[modules["module"].isin(list(RISKS))]


def risks_chart(result: Result) -> Chart:
    rows = _risks(result)
    bars = [series(BASIS_NAMES[basis], rows[basis], colour) for basis, colour in _BASIS_COLOURS.items()]
    return Chart("Capital charge by risk", "bars", [RISK_NAMES[risk] for risk in rows["module"]], bars)


def scr_chart(result: Result) -> Chart:
    undiversified = _risks(result)["gross"].sum()
    steps = {
        "Sum of risks": undiversified,
        "Diversification": result["bscr"] - undiversified,
        "Basic SCR": result["bscr"],
        "Profit sharing": -result["adjustment"],
        "Operational": result["operational"],
        "SCR": result["scr"],
    }
    return Chart(
        "From the risks to the SCR", "waterfall", list(steps), [series("Capital", steps.values())], totals=(0, 2, 5)
    )


def sources_chart(result: Result) -> Chart:
    base = result.tables["stresses"].query("stress == 'base'").set_index("basis")
    bars = [
        series(BASIS_NAMES[basis], base.loc[basis, list(SOURCE_NAMES)], colour)
        for basis, colour in _BASIS_COLOURS.items()
    ]
    return Chart("PVFP by source", "bars", list(SOURCE_NAMES.values()), bars)


def solvency_1_chart(result: Result) -> Chart:
    years = result.tables["years"]
    lines = [
        series("Solvency I", years["solvency_1"], palette.NAVY),
        series("Its part on funds", years["solvency_1_funds"], palette.SKY),
        series("SCR today", [result["scr"]] * len(years), palette.RED, dashed=True),
    ]
    caption = (
        "1% of the funds plus 0.3% of the sum at risk: the risk-neutral mean at each year's start, not discounted."
    )
    return Chart(
        "Solvency I over the term", "lines", years["year"].tolist(), lines, x_title="Policy year", caption=caption
    )


def modules_table(result: Result) -> Table:
    rows = result.tables["modules"]
    columns = [
        Column("module", "Risk", TEXT),
        Column("gross", BASIS_NAMES["gross"]),
        Column("net", BASIS_NAMES["net"]),
        Column("net_se", "Its standard error, EUR", decimals=0),
        Column("mitigation", "Absorbed", PERCENT, 0),
    ]
    named = rows.assign(module=rows["module"].map(MODULE_NAMES))
    return Table("What profit sharing absorbs", named, columns, bold=[len(rows) - 1], wide=True)


def stresses_table(stresses: pd.DataFrame, basis: str) -> Table:
    rows = stresses[stresses["basis"] == basis]
    columns = [Column("stress", "Stress", TEXT), Column("pvfp", "PVFP")]
    columns += [Column(key, label) for key, label in SOURCE_NAMES.items()]
    caption, bold = "", []
    if "loss" in rows:
        columns.append(Column("loss", "Loss"))
        caption, bold = (
            "A stress in bold sets its risk's charge.",
            [row for row, binds in enumerate(rows["binding"]) if binds],
        )
    title = f"PVFP under stress, {BASIS_NAMES[basis].lower()}"
    return Table(title, rows.assign(stress=rows["stress"].map(STRESS_NAMES)), columns, caption, bold, wide=True)


def finding(result: Result) -> str:
    pvfp, scr = amount(result["pvfp"]), amount(result["scr"])
    if result.figures["ratio"].value is None:
        return f"Future profits are worth {pvfp}, and no stress lowers them."
    if result["pvfp"] < 0:
        text = f"The book is expected to lose {amount(-result['pvfp'])}, so it covers none of its SCR of {scr}."
    else:
        text = f"Future profits of {pvfp} cover {coverage(result['ratio'])} of the SCR of {scr}."
    if result["bscr"] > 0:
        net = _risks(result).set_index("module")["net"]
        subject = f"The largest net risk is {net.idxmax()} risk, and profit" if net.max() > 0 else "Profit"
        text += f" {subject} sharing absorbs {share(result['adjustment'] / result['bscr'])} of the basic SCR."
    return f"{text} Solvency I asks for {amount(result['solvency_1'])} today."


def view(result: Result) -> View:
    figures = result.figures
    headlines = [
        headline(figures["pvfp"], "PVFP", "After profit sharing"),
        headline(figures["bscr"], detail="Without profit sharing"),
        headline(figures["scr"], detail=f"Net basic SCR {amount(result['nscr'])}"),
        headline(figures["ratio"], detail="PVFP over SCR"),
        headline(figures["solvency_1"], detail="At the start"),
    ]
    blocks: list[Block] = [
        risks_chart(result),
        scr_chart(result),
        sources_chart(result),
        solvency_1_chart(result),
        modules_table(result),
        *(stresses_table(result.tables["stresses"], basis) for basis in BASIS_NAMES),
    ]
    return View(finding(result), headlines, blocks, result.notes, result.checks)
