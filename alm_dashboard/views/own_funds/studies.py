"""The studies of own funds: lapse stresses, inheritance and sensitivities."""

import pandas as pd

from alm_dashboard.views import palette
from alm_dashboard.views.blocks import COUNT, TEXT, Block, Chart, Column, Series, Table, View, series
from alm_dashboard.views.formats import amount, share
from alm_dashboard.views.own_funds.items import PARTS
from alm_engine import Result
from alm_engine.analyses.own_funds.inheritance import SCENARIOS
from alm_engine.analyses.own_funds.stress import ITEMS, TREATMENTS
from alm_engine.capital.stresses import LAPSE_STRESSES
from alm_engine.inputs.fields import PERCENT

_SHADES = (palette.SKY, palette.BLUE, palette.NAVY)
_RATES = {"acquisition": "Acquisition cost rate", "administration": "Administration cost rate"}


def _treatment_chart(treatments: pd.DataFrame, item: str) -> Chart:
    run_off = treatments[treatments["item"] == "run_off"]
    bars = [series("Not counted", run_off["scr"], palette.LIGHT_GREY)]
    for (treatment, label), colour in zip(TREATMENTS[item].items(), _SHADES, strict=True):
        rows = treatments[(treatments["item"] == item) & (treatments["treatment"] == treatment)]
        bars.append(series(label, rows["scr"], colour))
    return Chart(f"SCR by treatment: {ITEMS[item]}", "bars", list(LAPSE_STRESSES.values()), bars)


def _prefinancing_charts(borne: pd.DataFrame) -> list[Block]:
    years, best, labels = borne["year"].tolist(), borne["best_estimate"], TREATMENTS["gcr"]
    mass = [
        series("Best estimate", best, palette.GREY),
        series(labels["in-force"], borne["mass_in-force"], palette.STRESS["mass"]),
        series(labels["combined"], borne["mass_combined"], palette.STRESS["mass"], dashed=True),
    ]
    changes = [
        series("Lapse up", borne["up_in-force"] - best, palette.STRESS["up"]),
        series("Lapse up, new business too", borne["up_combined"] - best, palette.STRESS["up"], dashed=True),
        series("Lapse down", borne["down_in-force"] - best, palette.STRESS["down"]),
    ]
    return [
        Chart("Pre-financing under mass lapse", "lines", years, mass, x_title="Year"),
        Chart("Change of pre-financing under lapse up and down", "lines", years, changes, x_title="Year"),
    ]


def _treatment_table(treatments: pd.DataFrame) -> Table:
    rows = pd.concat([treatments[treatments["stress"] == stress] for stress in LAPSE_STRESSES], ignore_index=True)
    rows = rows.assign(
        treatment=[TREATMENTS[item][name] for item, name in zip(rows["item"], rows["treatment"], strict=True)],
        item=rows["item"].map(ITEMS),
        stress=rows["stress"].map(LAPSE_STRESSES),
    )
    columns = [
        Column("stress", "Stress", TEXT),
        Column("item", "Own funds", TEXT),
        Column("treatment", "Treatment", TEXT),
        Column("groups", "Groups stressed", COUNT),
        Column("item_change", "Change of the item"),
        Column("own_funds_change", "Change of own funds"),
        Column("se", "Standard error"),
    ]
    caption = "Each item has its own segmentation, found under the model's treatment and kept for the other two."
    bold = rows.index[rows["item"] == ITEMS["run_off"]].tolist()
    return Table("Each treatment under each stress", rows, columns, caption, bold, wide=True)


def stress_view(result: Result) -> View:
    treatments = result.tables["treatments"]
    items = [item for item in ("gcr", "surplus_funds") if f"scr_lapse_{item}" in result.figures]
    counted = " and ".join(f"{amount(result[f'scr_lapse_{item}'])} with the {ITEMS[item]}" for item in items)
    finding = f"The lapse SCR is {amount(result['scr_lapse_run_off'])} on run-off own funds, against {counted}."
    blocks: list[Block] = [_treatment_chart(treatments, item) for item in items]
    if "prefinancing" in result.tables:
        blocks += _prefinancing_charts(result.tables["prefinancing"])
    return View(finding, blocks=[*blocks, _treatment_table(treatments)])


def inheritance_view(result: Result) -> View:
    if not result.tables:
        return View(result.notes[0])
    generations, adverse = result.tables["generations"], result.tables["adverse"]
    finding = (
        f"Next year's sales change the cost bonuses of the policies in force by "
        f"{amount(-result['inherited'], signed=True)}. At a book return of {share(result['book_return'], 2)} the "
        f"result on interest and costs over three years is {amount(-result['loss_i'])}; without cost bonuses it is "
        f"{amount(-result['loss_ii'])}, and without new business too {amount(-result['loss_iii'])}."
    )
    shared = [
        Column("year", "Year", TEXT),
        Column("party", "Party", TEXT),
        Column("acquisition", "Acquisition surplus"),
        Column("administration", "Administration surplus"),
        Column("cost_surplus", "Cost surplus"),
        Column("share", "Receives"),
        Column("without_sales", "Without this year's sales"),
        Column("unbalanced", "With each source split alone"),
    ]
    absorbed = [
        Column("scenario", "Management's response", TEXT),
        Column("year", "Year", TEXT),
        Column("investment_surplus", "Investment surplus"),
        Column("cost_surplus", "Cost surplus"),
        Column("to_policyholders", "Cost bonuses"),
        Column("remaining_loss", "Remaining loss"),
    ]
    earned = "Charges less costs, credited directly at the model's share, by premium."
    company = generations.index[generations["party"] == "Company"].tolist()
    losses = adverse.assign(scenario=adverse["scenario"].map(SCENARIOS))
    blocks = [
        Table("Who earns the cost surplus, and who receives it", generations, shared, earned, company, wide=True),
        Table("Absorbing a loss", losses, absorbed, "The return is half a point below the mean guarantee.", wide=True),
    ]
    return View(finding, blocks=blocks)


def _sweep_chart(title: str, rows: pd.DataFrame, sweep: str, lines: list[Series]) -> Chart:
    return Chart(title, "lines", rows["rate"].unique().tolist(), lines, x_title=_RATES[sweep], x_unit=PERCENT)


def _parts(rows: pd.DataFrame) -> list[Series]:
    return [series(label, rows[name], colour) for name, (label, colour) in PARTS.items()]


def _sweep_charts(sweeps: pd.DataFrame, sweep: str) -> list[Chart]:
    rows = sweeps[sweeps["sweep"] == sweep]
    own = rows[rows["own"]]

    def by_share(name: str) -> list[Series]:
        lines = [series(f"Share {share(key)}", each[f"{name}_gcr"]) for key, each in rows.groupby("share")]
        return [
            *lines,
            series(f"Run-off, {share(own['share'].iloc[0])}", own[f"{name}_run_off"], palette.GREY, dashed=True),
        ]

    excess = [
        series("With the reserve", own["excess_capital_gcr"], palette.BLUE),
        series("Run-off", own["excess_capital_run_off"], palette.GREY, dashed=True),
    ]
    drawn = {
        "Reserve": _parts(own),
        "Own funds": by_share("bof"),
        "Expense SCR": by_share("scr_expense"),
        "Excess capital": excess,
    }
    return [_sweep_chart(f"{title} by {sweep} costs", rows, sweep, lines) for title, lines in drawn.items()]


def sensitivities_view(result: Result) -> View:
    if not result.tables:
        return View(result.notes[0])
    cases, sweeps = result.tables["cases"], result.tables["sweeps"]
    low, high = (cases.loc[row] for row in (cases["gcr_policyholders"].idxmin(), cases["gcr_policyholders"].idxmax()))
    finding = (
        f"What the reserve adds to own funds ranges from {amount(low['gcr_policyholders'])} ({low['case'].lower()}) "
        f"to {amount(high['gcr_policyholders'])} ({high['case'].lower()})."
    )
    if result.figures["acquisition_limit"].value is not None:
        finding += f" A new contract repays acquisition costs of up to {share(result['acquisition_limit'], 1)}."
    columns = [
        Column("case", "Case", TEXT),
        Column("bof_run_off", "Own funds, run-off"),
        Column("bof_gcr", "With the reserve"),
        Column("pvfp_going_concern", "Future profits"),
        *(Column(name, label) for name, (label, _) in PARTS.items()),
        Column("scr_expense_run_off", "Expense SCR, run-off"),
        Column("scr_expense_gcr", "Expense SCR with the reserve"),
    ]
    pairs = zip(*(_sweep_charts(sweeps, sweep) for sweep in _RATES), strict=True)
    inflated = sweeps[sweeps["sweep"] == "inflation"]
    blocks: list[Block] = [
        Table("One change at a time", cases, columns, "On all paths.", bold=[0], wide=True),
        *(chart for pair in pairs for chart in pair),
        _sweep_chart("Reserve with two points more inflation", inflated, "administration", _parts(inflated)),
    ]
    scope = "The charts show the certainty-equivalent scenario. A share is the policyholders' part of the cost surplus."
    return View(finding, blocks=blocks, notes=[scope, *result.notes])
