"""The solvency ratio from today's rules to those of 2027."""

from alm_dashboard.views.blocks import TEXT, Chart, Column, Table, View, series
from alm_dashboard.views.formats import below_zero, coverage, fixed
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT


def view(result: Result) -> View:
    steps, before, after = result.tables["steps"], result["ratio_2016"], result["ratio_2027"]
    if steps["ratio"].isna().any():
        return View("Without an SCR there is no ratio to bridge.", notes=result.notes, checks=result.checks)
    changes = steps.iloc[1:]
    largest = changes.loc[changes["change"].abs().idxmax()]
    finding = (
        f"The rules of 2027 take the solvency ratio from {coverage(before)} to {coverage(after)}. The largest change, "
        f"{fixed(100 * largest['change'], 0)} points, comes from the {largest['step'].lower()}."
        f"{below_zero(before, after)}"
    )
    changes = changes[changes["change"].round(4) != 0]
    chart = Chart(
        "The solvency ratio, change by change",
        "waterfall",
        ["Today's rules", *changes["step"], "Rules of 2027"],
        [series("Solvency ratio", [before, *changes["change"].round(4), after])],
        PERCENT,
        totals=(0, len(changes) + 1),
        high_is_good=True,
        caption="Changes without effect are not drawn.",
        wide=True,
    )
    columns = [
        Column("step", "After the change of", TEXT),
        Column("eligible_own_funds", "Eligible own funds"),
        Column("risk_margin", "Risk margin"),
    ]
    columns += [Column("scr", "SCR"), Column("ratio", "Ratio", PERCENT), Column("points", "Change, points", "", 1)]
    table = Table("Each step", steps.assign(points=100 * steps["change"]), columns, bold=(0, len(steps) - 1), wide=True)
    return View(finding, blocks=[chart, table], notes=result.notes, checks=result.checks)
