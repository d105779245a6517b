"""The solvency ratio, its largest risks and its course along the run-off."""

from alm_dashboard.views import capital, palette
from alm_dashboard.views.blocks import Chart, Headline, Table, View, headline, series
from alm_dashboard.views.capital import charged, line
from alm_dashboard.views.formats import amount, coverage, fixed, is_missing
from alm_engine import Result
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.inputs.fields import PERCENT


def modules_chart(result: Result) -> Chart:
    rows = charged(result).sort_values("net", ascending=False)
    bars = [series("Gross", rows["gross"], palette.GROSS), series("Net of future bonuses", rows["net"], palette.NET)]
    return Chart("Gross beside net", "bars", [RISKS[risk] for risk in rows.index], bars, horizontal=True)


def cover_chart(result: Result) -> Chart:
    eligible, before = result["eligible_own_funds"], result["assets"] - result["bel"]
    steps = {"Assets less best estimate": before, "Risk margin": -result["risk_margin"]}
    if abs(others := eligible - before + result["risk_margin"]) >= 1:
        steps["Taxes, debt and other items"] = others
    steps |= {"Eligible own funds": eligible, "SCR": -result["scr"], "Excess capital": eligible - result["scr"]}
    amounts, totals = [series("Amount", steps.values())], (0, len(steps) - 3, len(steps) - 1)
    return Chart("Own funds against the SCR", "waterfall", list(steps), amounts, totals=totals, high_is_good=True)


def summary_table(result: Result) -> Table:
    steps = [(label, each, None) for label, each in capital.own_funds_steps(result).items() if each]
    funds = [line(result, "assets"), line(result, "bel", -1), *steps, line(result, "own_funds")]
    scr = [line(result, "bscr"), *capital.scr_lines(result)]
    return capital.ledger(
        "Own funds, SCR and MCR", [funds, [line(result, "eligible_own_funds")], scr, [line(result, "mcr")]]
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
            caption="The risk margin is the cost of holding the dashed line's capital.",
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
    own_funds, scr, ratio = result["eligible_own_funds"], result["scr"], result["ratio"]
    funds = "Eligible own funds" if own_funds < result["own_funds"] - 1 else "Own funds"
    if is_missing(ratio):
        lead = f"{funds} are {amount(own_funds)}, and no stress gives a capital requirement."
    elif ratio >= 1:
        lead = f"{funds} of {amount(own_funds)} cover the SCR of {amount(scr)} at {coverage(ratio)}."
    else:
        gap = amount(scr - own_funds)
        lead = f"{funds} of {amount(own_funds)} fall {gap} short of the SCR: the ratio is {coverage(ratio)}."
    if result["mcr_ratio"] < 1:
        lead += f" They do not cover the MCR of {amount(result['mcr'])}."
    net = charged(result)["net"]
    largest = (
        f" The largest net risk is {RISKS[net.idxmax()].lower()}, at {amount(net.max())}." if net.max() > 0 else ""
    )
    return lead + largest


def ratio_headline(result: Result, key: str = "ratio", label: str = "", detail: str = "") -> Headline:
    figure = result.figures[key]
    error = f"± {fixed(100 * figure.se, 1)} points standard error" if figure.se else ""
    return Headline(label or figure.label, coverage(figure.value), "\n".join(filter(None, [detail, error])))


def headlines(result: Result) -> list[Headline]:
    figures, covered = result.figures, "Not covered:" if result["mcr_ratio"] < 1 else "Covered at"
    detail = "Eligible own funds over SCR"
    if (plain := figures.get("ratio_without_measures")) and plain.value != figures["ratio"].value:
        detail = f"{coverage(plain.value)} without long-term measures"
    return [
        ratio_headline(result, detail=detail),
        headline(figures["eligible_own_funds"], detail=f"After a risk margin of {amount(result['risk_margin'])}"),
        headline(figures["scr"], "SCR", f"{amount(result['bscr'])} gross basic SCR"),
        headline(figures["mcr"], "MCR", f"{covered} {coverage(result['mcr_ratio'])}"),
    ]


def view(result: Result) -> View:
    chart, *tables = capital.blocks(result)
    blocks = [chart, modules_chart(result), cover_chart(result), *tables]
    return View(finding(result), headlines(result), blocks, result.notes, result.checks)
