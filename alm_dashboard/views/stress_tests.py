"""The ratio, own funds and the SCR after each stress."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, View, series
from alm_dashboard.views.formats import amount, below_zero, coverage, fixed
from alm_dashboard.views.solvency import ratio_headline
from alm_engine import Result
from alm_engine.analyses.stress_tests import PENDING, VALUED
from alm_engine.inputs.fields import PERCENT

MOST_NAMED = 3
LAPSE_GAIN = (
    " A mass lapse can raise own funds: it ends guarantees, and the reserves that it frees go to the RfB, which may "
    "count as Surplus Funds."
)


def _stresses(result: Result) -> pd.DataFrame:
    """The rows after the base that have a ratio, the lowest first."""
    return result.tables["stresses"].iloc[1:].dropna(subset="ratio").sort_values("ratio", kind="stable")


def _state(ratio: float, target: float) -> str:
    return "Below 100%" if ratio < 1 else "Below target" if ratio < target else ""


def table(result: Result, target: float) -> Table:
    rows = result.tables["stresses"].copy()
    changes = [column for column in rows if "_change" in column]
    rows.loc[0, changes] = None
    remarks = rows["remark"].where(rows["state"] != PENDING, "Calculating")
    rows = rows.assign(
        points=100 * rows["ratio_change"],
        error=100 * rows["ratio_change_se"],
        remark=[
            " ".join(filter(None, [_state(r, target), text])) for r, text in zip(rows["ratio"], remarks, strict=True)
        ],
    )
    columns = [Column("stress", "Stress", TEXT), Column("ratio", "Ratio", PERCENT)]
    columns += [Column("points", "Change, points", "", 1), Column("error", "± error", "", 1)]
    columns += [Column("own_funds", "Own funds"), Column("own_funds_change", "Own funds, change")]
    if (rows["own_funds"] - rows["eligible_own_funds"]).abs().max() >= 1:
        columns.append(Column("eligible_own_funds", "Eligible"))
    columns += [Column("scr", "SCR"), Column("scr_change", "SCR, change")]
    columns += [Column("remark", "Remark", TEXT)] * bool(rows["remark"].any())
    own = "".join(f" {row['stress']}: {row['shocks'] or 'no shock'}." for _, row in rows[rows["own"]].iterrows())
    caption = "The error is the standard error of the change, which is taken on the same paths." + own
    caption += LAPSE_GAIN * bool((rows["shocks"].str.contains("Mass lapse") & (rows["own_funds_change"] > 0)).any())
    return Table("Ratio, own funds and SCR after each stress", rows, columns, caption, bold=(0,), wide=True)


def chart(result: Result) -> Chart:
    rows = _stresses(result)
    change, bars = 100 * rows["ratio_change"], []
    for name, colour, shown in (("Lower", palette.BAD, change < 0), ("Higher", palette.GOOD, change >= 0)):
        bars.append(series(name, change.where(shown), colour))
    labels = [f"{name}: {coverage(ratio)}" for name, ratio in zip(rows["stress"], rows["ratio"], strict=True)]
    title = f"Change of the ratio from {coverage(result['ratio'])}"
    return Chart(title, "stacked", labels, bars, "points", horizontal=True, wide=True)


def _below(rows: pd.DataFrame, level: float, words: str) -> str:
    names = rows.loc[rows["ratio"] < level, "stress"].tolist()
    if len(names) == 1:
        return f" No other stress takes it below {words}."
    named = ", ".join(f"'{name}'" for name in names) if len(names) <= MOST_NAMED else f"{len(names)} stresses"
    return f" It is below {words} after {named}." * bool(names)


def finding(result: Result, target: float) -> str:
    states, rows, base = result.tables["stresses"]["state"].iloc[1:], _stresses(result), result["ratio"]
    if pending := int((states == PENDING).sum()):
        return f"{len(states) - pending} of {len(states)} stresses are valued so far."
    if rows.empty or pd.isna(base):
        return "Without a capital requirement there is no ratio to compare."
    worst = rows.iloc[0]
    if worst["ratio"] >= base:
        return f"No stress lowers the solvency ratio of {coverage(base)}.{below_zero(base)}"
    fall = f"from {coverage(base)} to {coverage(worst['ratio'])}"
    text = f"The hardest stress is '{worst['stress']}': the ratio falls {fall}."
    if worst["ratio"] < 1:
        text += _below(rows, 1, "100%") if base >= 1 else " The SCR is not covered before any stress."
    elif worst["ratio"] < target:
        text += " The SCR stays covered." + _below(rows, target, f"the target of {coverage(target)}")
    elif (states == VALUED).all():
        text += " The SCR stays covered in every stress."
    return text + below_zero(base, worst["ratio"])


def headlines(result: Result) -> list[Headline]:
    rows, found = _stresses(result), [ratio_headline(result, label="Before any stress")]
    if len(rows):
        worst, poorest = rows.iloc[0], rows.loc[rows["own_funds"].idxmin()]
        move = f"{fixed(100 * worst['ratio_change'], 0)} points"
        found.append(Headline("Lowest after a stress", coverage(worst["ratio"]), f"{worst['stress']}\n{move}"))
        move = amount(poorest["own_funds_change"], signed=True)
        found.append(Headline("Lowest own funds", amount(poorest["own_funds"]), f"{poorest['stress']}\n{move}"))
    return found


def view(result: Result, target: float | None = None) -> View:
    """`target` is the user's target ratio."""
    level = target or 1.0
    blocks: list[Chart | Table] = [table(result, level), chart(result)]
    return View(finding(result, level), headlines(result), blocks, result.notes, result.checks)
