"""Own funds with the Going Concern Reserve and Surplus Funds."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, View, headline, series
from alm_dashboard.views.formats import amount, share
from alm_engine import Result

PARTS = {
    "gcr_shareholders": ("Shareholders' part", palette.OWN_FUNDS),
    "gcr_policyholders": ("Policyholders' part", palette.DISCRETIONARY),
    "gcr_administration": ("Administration part", palette.GREY),
}
_LIABILITIES = {
    "equity": "Statutory equity",
    "pvfp": "Future profits",
    "prefinancing": "Pre-financing of new business",
    "gcr_shareholders": "Reserve, shareholders' part",
    "gcr_policyholders": "Reserve, policyholders' part",
    "fdb": "Discretionary benefits and time value",
    "be_guaranteed": "Guaranteed best estimate",
    "gcr_administration": "Reserve, administration part",
}
_RUNS = {"run_off": "Run-off", "going_concern": "Going concern", "solvency": "Solvency II"}
_CASES = {"best_estimate": "", "expense_stress": ", expense stress"}
_TIMED = {
    "bof_gcr": "Own funds with the reserve",
    "pvfp_going_concern": "Future profits, going concern",
    "gcr": "Going Concern Reserve",
    "surplus_funds": "Surplus Funds",
}


def _has(result: Result, name: str) -> bool:
    return abs(result[name]) >= 1


def bridge(result: Result) -> Chart:
    steps = {
        "Run-off": result["bof_run_off"],
        "Going Concern Reserve": result["gcr"],
        "Shareholders' part": -result["gcr_shareholders"],
        "Administration part": -result["gcr_administration"],
        "With the reserve": result["bof_gcr"],
        "Surplus Funds": result["surplus_funds"],
        "Overlap of the two": result["bof_both"] - result["bof_gcr"] - result["surplus_funds"],
        "With both": result["bof_both"],
    }
    optional = ("Shareholders' part", "Administration part", "Overlap of the two")
    steps = {name: step for name, step in steps.items() if name not in optional or abs(step) >= 1}
    totals = [list(steps).index(name) for name in ("Run-off", "With the reserve", "With both")]
    caption = (
        "Before the risk margin. The shareholders' part of the reserve is already in run-off profits, "
        "and a run-off would need the administration part for its own costs."
    )
    return Chart(
        "From run-off own funds to both items",
        "waterfall",
        list(steps),
        [series("Own funds", steps.values())],
        caption=caption,
        totals=totals,
        high_is_good=True,
        wide=True,
    )


def prefinancing_chart(years: pd.DataFrame) -> Chart:
    bars = [
        series("Business in force", years["prefinancing"], palette.BLUE),
        series("Later sales", years["need"] - years["prefinancing"], palette.LIGHT_GREY),
    ]
    caption = "Who bears the acquisition costs that each year's sales do not cover. Certainty equivalent."
    return Chart("Pre-financing by year", "stacked", years["year"].tolist(), bars, x_title="Year", caption=caption)


def cost_surplus_chart(years: pd.DataFrame) -> Chart:
    lines = [
        series("Run-off", years["cost_surplus_run_off"], palette.GREY),
        series("Going concern", years["cost_surplus_going_concern"], palette.BLUE),
    ]
    caption = "With the surrender surplus. Below zero, policyholders have nothing more of it to give up."
    title = "Cost surplus of the business in force"
    return Chart(title, "lines", years["year"].tolist(), lines, x_title="Year", caption=caption)


def composition_table(result: Result) -> Table:
    rows = [
        {"part": label, "total": result[name]}
        | {source: result[f"{name}_{source}"] for source in ("cost", "investment") if name != "gcr_administration"}
        for name, (label, _) in PARTS.items()
    ]
    rows.append({"part": "Going Concern Reserve", "total": result["gcr"]})
    rows.append({"part": "GDV approximation", "total": result["gdv_approximation"]})
    columns = [
        Column("part", "Part", TEXT),
        Column("total", "Total"),
        Column("cost", "Cost surplus"),
        Column("investment", "Investment surplus"),
    ]
    caption = "The GDV's one factor on the policyholders' cost surplus approximates their part alone."
    if result.figures["gdv_matching_factor"].value is not None:
        caption += f" A factor of {share(result['gdv_matching_factor'], 1)} would match it."
    return Table("Parts of the reserve", pd.DataFrame(rows), columns, caption, bold=[len(PARTS)])


def expense_table(result: Result) -> Table:
    labels = {"bof": "Own funds", "scr_expense": "Expense SCR", "excess_capital": "Excess capital"}
    rows = pd.DataFrame(
        {"item": label, "run_off": result[f"{name}_run_off"], "gcr": result[f"{name}_gcr"]}
        for name, label in labels.items()
    ).eval("change = gcr - run_off")
    columns = [
        Column("item", "Item", TEXT),
        Column("run_off", "Run-off"),
        Column("gcr", "With the reserve"),
        Column("change", "Change"),
    ]
    return Table("Expense risk", rows, columns, "Excess capital is own funds less the expense SCR alone.", bold=[2])


def balance_table(sheets: pd.DataFrame) -> Table:
    by_case = {case: rows.set_index("item").loc[list(_LIABILITIES)] for case, rows in sheets.groupby("case")}
    rows = pd.DataFrame({f"{case}_{run}": by_case[case][run] for case in _CASES for run in _RUNS})
    rows = rows.rename(index=_LIABILITIES)
    rows.loc["Assets at market value"] = rows.sum()
    columns = [
        Column(f"{case}_{run}", label + suffix) for case, suffix in _CASES.items() for run, label in _RUNS.items()
    ]
    caption = "Own funds are equity, future profits and the first two parts of the reserve; Surplus Funds are left out."
    title = "The Solvency II balance sheet from the two runs"
    return Table(title, rows.reset_index(), [Column("item", "Item", TEXT), *columns], caption, [len(rows) - 1], True)


def time_value_table(values: pd.DataFrame) -> Table:
    columns = [
        Column("item", "Item", TEXT),
        Column("certain", "Certainty equivalent"),
        Column("value", "All paths"),
        Column("time_value", "Time value"),
    ]
    return Table("Time value of options and guarantees", values.assign(item=values["item"].map(_TIMED)), columns)


def surplus_funds_table(result: Result) -> Table:
    first, cap = result["first_terminal_bonuses"], result["surplus_funds_cap"]
    amounts = {
        "Free RfB and terminal bonus fund": cap + first,
        "Terminal bonuses of the first year": -first,
        "Cap": cap,
        "Discounting and losses borne": result["surplus_funds"] - cap,
        "Surplus Funds": result["surplus_funds"],
    }
    rows = pd.DataFrame({"item": list(amounts), "amount": list(amounts.values())})
    columns = [Column("item", "Item", TEXT), Column("amount", "Amount")]
    return Table("From the undeclared RfB to Surplus Funds", rows, columns, bold=[2, 4])


def finding(result: Result) -> str:
    lead = f"Own funds before the risk margin are {amount(result['bof_run_off'])} in run-off"
    if not (_has(result, "gcr") or _has(result, "gcr_policyholders") or _has(result, "surplus_funds")):
        return f"{lead}. Neither a Going Concern Reserve nor Surplus Funds add to them."
    gain = result["gcr_policyholders"]
    reserve = (
        f"The Going Concern Reserve of {amount(result['gcr'])} {'adds' if gain >= 0 else 'takes away'} "
        f"{amount(abs(gain))}, the policyholders' part"
        if _has(result, "gcr") or _has(result, "gcr_policyholders")
        else "There is no Going Concern Reserve"
    )
    if not _has(result, "surplus_funds"):
        return f"{lead}. {reserve}, which makes {amount(result['bof_both'])}. There are no Surplus Funds."
    funds, both = amount(result["surplus_funds"]), amount(result["bof_both"])
    overlap = result["bof_gcr"] + result["surplus_funds"] - result["bof_both"]
    items = f"both items, which overlap by {amount(overlap)}" if overlap >= 1 else "both items"
    return f"{lead}. {reserve}. Surplus Funds are worth {funds}. With {items}, they are {both}."


def headlines(result: Result) -> list[Headline]:
    figures = result.figures
    return [
        headline(figures["bof_run_off"], detail="Before the risk margin"),
        headline(figures["gcr"], detail=f"{amount(result['gcr_policyholders'])} from policyholders"),
        headline(figures["surplus_funds"], detail=f"At most {amount(result['surplus_funds_cap'])}"),
        headline(figures["bof_both"], detail="Before the risk margin"),
    ]


def view(result: Result) -> View:
    blocks: list[Block] = [bridge(result)]
    if _has(result, "gcr") or _has(result, "gcr_administration"):
        years = result.tables["years"]
        blocks += [prefinancing_chart(years), cost_surplus_chart(years)]
    blocks += [
        composition_table(result),
        surplus_funds_table(result),
        expense_table(result),
        time_value_table(result.tables["time_values"]),
        balance_table(result.tables["balance_sheets"]),
    ]
    return View(finding(result), headlines(result), blocks, result.notes, result.checks)
