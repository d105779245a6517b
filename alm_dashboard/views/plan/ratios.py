"""The ratio of every scenario against the target, and the capital that would keep it there."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Series, Table, View, series
from alm_dashboard.views.formats import amount, coverage, fixed
from alm_dashboard.views.plan import details
from alm_engine import Result
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.plan import BASE

CAPITAL = (
    "Capital needed is the largest shortfall of eligible own funds against that level times the SCR: tier 1 capital "
    "that is held apart, shares no return and bears no risk."
)


def level_in_words(target: float | None) -> str:
    return f"the target of {coverage(target)}" if target else "100%"


def capital_needed(rows: pd.DataFrame, level: float) -> float:
    return max(float((level * rows["scr"] - rows["eligible_own_funds"]).max()), 0.0)


def outlook(result: Result, target: float | None) -> pd.DataFrame:
    """A row for each scenario. `first` is the first year below the target, or below 100% without one."""
    level, found = target or 1.0, []
    ended = result.tables["scenarios"].set_index("scenario")["ended"]
    for name, rows in result.tables["years"].groupby("scenario", sort=False):
        below, failed = rows[rows["ratio"] < level], rows[rows["remark"] != ""].drop_duplicates("remark")
        remarks = [f"{text} at the end of {year}." for text, year in zip(failed["remark"], failed["year"], strict=True)]
        remarks += [f"It ends in {rows['year'].iloc[-1] + 1}, as {ended[name]}."] * bool(ended[name])
        found.append(
            {"scenario": name, "lowest": rows["ratio"].min(), "first": "".join(map(str, below["year"].iloc[:1]))}
            | {"capital": capital_needed(rows, level), "remark": " ".join(remarks)}
        )
    return pd.DataFrame(found)


def _pending(result: Result) -> int:
    states = result.tables["scenarios"]
    return int(((states["planned"] - states["valued"]) * (states["ended"] == "")).sum())


def _breaches(rows: pd.DataFrame, target: float | None) -> str:
    level, below = level_in_words(target), rows[rows["first"] != ""].sort_values("first", kind="stable")
    if below.empty:
        worst = rows.loc[rows["lowest"].idxmin()]
        lowest = f"; its lowest is {coverage(worst['lowest'])}, in '{worst['scenario']}'" * (len(rows) > 1)
        return f"It stays at or above {level}{' in every scenario' * (len(rows) > 1)}{lowest}."
    year, capital = below["first"].iloc[0], amount(below["capital"].max())
    names = ", ".join(f"'{name}'" for name in below.loc[below["first"] == year, "scenario"])
    where = "every scenario" if (below["first"] == year).sum() == len(rows) > 1 else names
    remedy = f"About {capital} more capital would hold that level in all years and scenarios."
    return f"It is first below {level} at the end of {year}, in {where}. {remedy}"


def finding(result: Result, target: float | None = None) -> str:
    if pending := _pending(result):
        planned = int(result.tables["scenarios"]["planned"].sum())
        return f"{planned - pending} of {planned} year ends are valued so far."
    years, rows = result.tables["years"], outlook(result, target)
    base = years[years["scenario"] == BASE]
    failures = [f"'{row['scenario']}': {row['remark']}" for _, row in rows.iterrows() if row["remark"]]
    if rows["lowest"].isna().all():
        return " ".join(["Without a capital requirement there is no ratio.", *failures])
    first, last = base.iloc[0], base.iloc[-1]
    course = f"goes from {coverage(first['ratio'])} to {coverage(last['ratio'])} at the end of {last['year']}"
    course = course if len(base) > 1 else f"is {coverage(first['ratio'])} today"
    return " ".join([f"In the base plan the ratio {course}.", _breaches(rows, target), *failures])


def _ratio(label: str, row: pd.Series, detail: str = "") -> Headline:
    error = f"± {fixed(100 * row['ratio_se'], 1)} points standard error" if row["ratio_se"] else ""
    return Headline(label, coverage(row["ratio"]), "\n".join(filter(None, [detail, error])))


def headlines(result: Result, target: float | None = None) -> list[Headline]:
    years = result.tables["years"]
    last = years[years["scenario"] == BASE].iloc[-1]
    found = [_ratio("Today", years.iloc[0]), _ratio(f"Base plan, end of {last['year']}", last)]
    if years["ratio"].notna().any() and not _pending(result):
        worst, capital = years.loc[years["ratio"].idxmin()], capital_needed(years, target or 1.0)
        found.append(_ratio("Lowest ratio", worst, f"{worst['scenario']}, {worst['year']}"))
        found.append(
            Headline("Capital needed", amount(capital) if capital else "None", f"To hold {level_in_words(target)}")
        )
    return found


def all_years(result: Result) -> list[int]:
    first = int(result.tables["years"]["year"].min())
    return list(range(first, first + int(result.tables["scenarios"]["planned"].max()) + 1))


def levels(years: list[int], target: float | None) -> list[Series]:
    lines = [series("Required", [1.0] * len(years), palette.BAD, dashed=True)]
    return [series("Target", [target] * len(years), palette.INK, dashed=True)] * bool(target) + lines


def chart(result: Result, target: float | None = None) -> Chart:
    table, years, lines = result.tables["years"], all_years(result), []
    for name, rows in table.groupby("scenario", sort=False):
        dated = rows.set_index("year").reindex(years)
        lines.append(series(str(name), dated["ratio"], errors=dated["ratio_se"]))
    changed = table.loc[table["rules"] != table["rules"].iloc[0], "year"]
    caption = f"The rules of 2027 apply from the end of {changed.min()}. " * bool(len(changed))
    caption += "Each ratio follows that year's dividend; the bars are standard errors."
    lines += levels(years, target)
    return Chart(
        "Solvency ratio by scenario", "lines", years, lines, PERCENT, "End of year", caption=caption, wide=True
    )


def table(result: Result, target: float | None = None) -> Table:
    rows, years = outlook(result, target), all_years(result)
    ratios = result.tables["years"].pivot_table("ratio", "scenario", "year").reindex(rows["scenario"], columns=years)
    rows = rows.join(ratios.rename(columns=str), on="scenario")
    columns = [Column("scenario", "Scenario", TEXT), *(Column(str(year), str(year), PERCENT, 0) for year in years)]
    columns += [Column("first", f"First below {coverage(target or 1.0)}", TEXT), Column("capital", "Capital needed")]
    columns += [Column("remark", "Remark", TEXT)] * bool(rows["remark"].any())
    return Table("Ratio at each year's end", rows, columns, CAPITAL, wide=True)


def view(result: Result, target: float | None = None, scenario: str | None = BASE) -> View:
    """`target` is the user's target ratio, and `scenario` the one that is shown in detail."""
    blocks: list[Chart | Table] = [chart(result, target), table(result, target)]
    blocks += details.blocks(result, scenario) if scenario else []
    return View(finding(result, target), headlines(result, target), blocks, result.notes, result.checks)
