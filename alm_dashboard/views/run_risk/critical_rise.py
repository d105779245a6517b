"""The policyholder run: the company, the given balance sheet, the table of insurers, and stay or leave."""

from dataclasses import replace

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.formats import amount, share
from alm_dashboard.views.run_risk import insurers as run_risk_insurers
from alm_dashboard.views.run_risk.insurers import SOURCES, points
from alm_engine import Result
from alm_engine.analyses.run_risk.critical_rise import NO_SHOCK
from alm_engine.analyses.run_risk.sheets import EXPOSED, NEGATIVE
from alm_engine.inputs.fields import PERCENT

_ITEMS = {
    "investments": "Investments at market value",
    "other_assets": "Other assets",
    "assets": "Assets",
    "surrender_values": "Surrender values",
    "other_liabilities": "Other liabilities",
    "buffer": "Buffer",
} | {key: f"of which {label.lower()}" for key, (label, _) in SOURCES.items()}


def _finding(row: pd.Series, subject: str) -> str:
    if row["status"] == NEGATIVE:
        return f"{subject}: {NO_SHOCK[NEGATIVE]}. The assets fall short by {amount(-row['buffer'])}."
    if row["status"] != EXPOSED:
        return f"{subject}: {NO_SHOCK[row['status']]} of {amount(row['buffer'])}."
    return (
        f"{subject}: a run becomes rational if rates rise by {points(row['critical_shock'])}, to a ten-year rate of"
        f" {share(row['critical_level'], 2)}. That would use up the buffer of {amount(row['buffer'])}."
    )


def _headlines(row: pd.Series, subject: str, method: str) -> list[Headline]:
    exposed, why = row["status"] == EXPOSED, f"The buffer is {row['status']}"
    shock, level = (points(row["critical_shock"]), share(row["critical_level"], 2)) if exposed else ("None", "None")
    return [
        Headline(f"{subject}: buffer", amount(row["buffer"]), f"{share(row['buffer_ratio'], 1)} of the assets"),
        Headline(f"{subject}: critical rise", shock, method if exposed else why),
        Headline(f"{subject}: critical level", level, f"The ten-year rate is {share(row['rate'], 2)}"),
    ]


def _sheet_blocks(row: pd.Series, subject: str) -> list[Block]:
    steps = series("Amount", [row[key] for key in (*SOURCES, "buffer")])
    labels = [*(label for label, _ in SOURCES.values()), "Buffer"]
    chart = Chart(f"{subject}: buffer by source", "waterfall", labels, [steps], totals=[3], high_is_good=True)
    rows = pd.DataFrame({"item": _ITEMS.values(), "amount": [row[key] for key in _ITEMS]})
    rows["share"] = rows["amount"] / row["assets"] if row["assets"] > 0 else None
    columns = [Column("item", "Item", TEXT), Column("amount", "Amount"), Column("share", "Of the assets", PERCENT)]
    caption = "Assets at market value against what is owed if everybody leaves."
    return [chart, Table(f"{subject}: modified balance sheet", rows, columns, caption, bold=[2, 5])]


def sheet_view(result: Result) -> View:
    row = result.tables["sheet"].iloc[0]
    headlines = _headlines(row, row["name"], f"Estimated with a duration of {row['duration']:g}")
    return View(_finding(row, row["name"]), headlines, _sheet_blocks(row, row["name"]))


def _run_off_blocks(table: pd.DataFrame) -> list[Block]:
    years = table["year"].tolist()
    lines = [
        series("By revaluation", table["critical_shock"], palette.BLUE),
        series("Duration estimate", table["duration_shock"], palette.ORANGE, dashed=True),
    ]
    gaps = [
        f"The buffer is {status} in {', '.join(map(str, rows['year']))}."
        for status, rows in table[table["status"] != EXPOSED].groupby("status")
    ]
    caption = " ".join(["In the certainty-equivalent scenario, without new business.", *gaps])
    bars = [series(label, table[key], colour) for key, (label, colour) in SOURCES.items()]
    return [
        Chart("Company: critical rise along the run-off", "lines", years, lines, PERCENT, "Year", caption=caption),
        Chart("Company: buffer along the run-off", "stacked", years, bars, x_title="Year"),
    ]


def _run_off_table(table: pd.DataFrame) -> Table:
    columns = [
        Column("year", "Year", TEXT),
        Column("assets", "Assets"),
        Column("surrender_values", "Owed on surrender"),
        Column("buffer", "Buffer"),
        Column("duration", "Duration", ""),
        Column("duration_shock", "Critical rise, estimate", PERCENT, 2),
        Column("critical_shock", "Critical rise, revalued", PERCENT, 2),
        Column("critical_level", "Critical level", PERCENT, 2),
        Column("status", "Remark", TEXT),
    ]
    return Table("Company: each year of the run-off", run_risk_insurers.with_remarks(table), columns, wide=True)


def company_view(result: Result) -> View:
    table = result.tables["company"]
    row = table.iloc[0]
    estimate = Headline("Company: duration estimate", points(row["duration_shock"]), "Of the critical rise")
    if row["duration"] > 0:
        estimate = replace(estimate, detail=f"With a duration of {row['duration']:.2f}")
    headlines = [*_headlines(row, "Company", "By revaluing the assets"), estimate]
    blocks = [*_sheet_blocks(row, "Company"), *_run_off_blocks(table), _run_off_table(table)]
    return View(_finding(row, "This scenario's company"), headlines, blocks)


def _payoff_chart(table: pd.DataFrame, title: str, lines: dict[str, tuple[str, str, bool]], caption: str) -> Chart:
    drawn = [series(label, table[key], colour, dashed=dashed) for key, (label, colour, dashed) in lines.items()]
    return Chart(title, "lines", table["rate"].tolist(), drawn, x_title="New rate", x_unit=PERCENT, caption=caption)


def game_view(result: Result) -> View:
    table, one, two = result.tables["payoffs"], result["run_rate_one"], result["run_rate_two"]
    single = {"single_stays": ("Stays", palette.BLUE, False), "single_leaves": ("Leaves", palette.RED, False)}
    caption = (
        f"From {share(one, 2)} a leaver takes all the assets, so waiting cannot pay. Between the crossing and that"
        " rate, leaving beats staying to the end, but waiting for a higher rate may be better still."
    )
    blocks = [replace(_payoff_chart(table, "One policyholder: payoff at maturity", single, caption), wide=True)]
    for who in ("first", "second"):
        pair = {
            f"{who}_both_stay": ("Both stay", palette.BLUE, True),
            f"{who}_leaves_alone": ("Leaves alone", palette.RED, True),
            f"{who}_stays_alone": ("Stays while the other leaves", palette.BLUE, False),
            f"{who}_both_leave": ("Both leave", palette.RED, False),
        }
        caption = f"Solid lines: the other leaves. From {share(two, 2)} the assets cannot pay both."
        blocks.append(_payoff_chart(table, f"The {who} of two policyholders: payoff at maturity", pair, caption))
    finding = (
        f"A run is rational from a new rate of {share(one, 2)} with one policyholder, and from {share(two, 2)} with"
        " two. Beyond that the assets are worth less than the surrender values."
    )
    headlines = [
        Headline("Run rate, one policyholder", share(one, 2), "Continuously compounded"),
        Headline("Run rate, two policyholders", share(two, 2), "Continuously compounded"),
    ]
    return View(finding, headlines, blocks)


def view(result: Result) -> View:
    """Answers for the company where there is one, and otherwise for the given balance sheet."""
    lead = company_view(result) if "company" in result.tables else sheet_view(result)
    blocks = list(lead.blocks)
    if "insurers" in result.tables:
        blocks += [*run_risk_insurers.view(result).blocks, run_risk_insurers.regression_table(result)]
    if "company" not in result.tables:
        blocks += game_view(result).blocks
    return replace(lead, blocks=blocks, notes=result.notes, checks=result.checks)
