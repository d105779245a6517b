"""The board's sections on one participating company: a finding and what fits one slide."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import pandas as pd

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports.report import Scenario, Section
from alm_dashboard.views import capital, lapse, palette, regime_bridge, solvency, stress_tests, value_at_risk, why
from alm_dashboard.views.blocks import TEXT, Block, Chart, Column, Headline, Table, series
from alm_dashboard.views.formats import amount, coverage, fixed, is_missing
from alm_dashboard.views.plan import ratios as plan
from alm_engine import Result
from alm_engine.analyses.lapse import METHOD_NAMES
from alm_engine.analyses.result import attributed
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.inputs.fields import PERCENT

MOST_RISKS = 8


def against_target(ratio: float, target: float | None) -> str:
    """To follow "The ratio is"."""
    level, words = (target, f"the target of {100 * target:.4g}%") if target else (1.0, "the required 100%")
    gap = fixed(100 * abs(ratio - level), int(abs(ratio - level) < 0.015))
    return f"at {words}" if ratio == level else f"{gap} points {'above' if ratio > level else 'below'} {words}"


def headlines(run: Run) -> list[Headline]:
    """The Overview's, with the target in place of standard errors."""
    ratio, *others = (
        replace(each, detail="\n".join(line for line in each.detail.splitlines() if "standard error" not in line))
        for each in solvency.headlines(run.result)
    )
    if not (target := run.model.target_ratio):
        return [ratio, *others]
    spare = run.result["eligible_own_funds"] - target * run.result["scr"]
    detail = f"Met, with {amount(spare)} to spare" if spare >= 0 else f"Missed by {amount(-spare)}"
    return [ratio, Headline("Target", f"{100 * target:.4g}%", detail), *others]


def _standing_finding(result: Result, target: float | None) -> str:
    funds, ratio, mcr = result["eligible_own_funds"], result["ratio"], result["mcr"]

    def stance(needed: float, words: str) -> str:
        gap = amount(abs(funds - needed))
        return f"exceed {words} by {gap}" if funds >= needed else f"fall {gap} short of {words}"

    text = f"Eligible own funds {stance(result['scr'], 'the SCR')}"
    text += f" and {stance(target * result['scr'], 'the target')}." if target else "."
    if not is_missing(ratio):
        text = f"The solvency ratio of {coverage(ratio)} is {against_target(ratio, target)}. {text}"
    if (lacking := mcr - result.tables["tiers"]["for_mcr"].sum()) > 0:
        return f"{text} They fall {amount(lacking)} short of the MCR of {amount(mcr)}."
    return text + f" The MCR of {amount(mcr)} is covered at {coverage(result['mcr_ratio'])}." * bool(mcr)


def _standing(scenario: Scenario) -> Iterator[Section]:
    result, target = scenario.runs["solvency"].result, scenario.model.target_ratio
    needed = {f"Target, {100 * target:.4g}% of the SCR": target * result["scr"]} if target else {}
    needed |= {"SCR": result["scr"], "MCR": result["mcr"]}
    bars = [
        series("Held", [result["eligible_own_funds"], *[None] * len(needed)], palette.BLUE),
        series("Needed", [None, *needed.values()], palette.LIGHT_GREY),
    ]
    chart = Chart(
        "Capital held and needed", "bars", ["Eligible own funds", *needed], bars, horizontal=True, overlaid=True
    )
    details: list[Block] = [solvency.cover_chart(result), capital.tiers_table(result)]
    details += [capital.measures_table(result)] if "measures" in result.tables else []
    yield Section("Solvency", _standing_finding(result, target), [chart, solvency.summary_table(result)], details)


def _change(scenario: Scenario) -> Iterator[Section]:
    if run := scenario.runs.get("why"):
        view, base = why.view(run.result), run.request.options["base"]
        caption = f"The base is {base['name']}, valued at 31 December {base['valuation_year']}."
        shown = [replace(block, caption=caption) for block in view.blocks[:1]]
        yield Section("Change since the base", view.finding, shown, view.blocks[1:])


def _risks_finding(result: Result) -> str:
    charges = result.tables["modules"].set_index("risk")["net"]
    net = charges[list(capital.MODULES)].sort_values(ascending=False)
    named = [f"{RISKS[risk].lower()} ({amount(charge)})" for risk, charge in net.head(2).items() if charge > 0]
    if not named:
        return "No stress lowers own funds once future bonuses respond."
    return (
        f"The largest net {'risks are' if named[1:] else 'risk is'} {' and '.join(named)}. Before they diversify, "
        f"market risk comes to {amount(charges['market'])} and life underwriting risk to {amount(charges['life'])}."
    )


def _risks(scenario: Scenario) -> Iterator[Section]:
    result = scenario.runs["solvency"].result
    caption = "The largest risks. Gross is the loss with bonuses unchanged; net is what remains once they are cut."
    chart = solvency.modules_chart(result)
    bars = [replace(each, values=each.values[:MOST_RISKS]) for each in chart.series]
    chart = replace(chart, x=chart.x[:MOST_RISKS], series=bars, caption=caption)
    modules = capital.modules_table(result, title="By module", deepest=0)
    shown: list[Block] = [chart, replace(modules, bold=(), caption=capital.finding(result))]
    yield Section("Risks", _risks_finding(result), shown, [capital.modules_table(result)])


def _stresses(scenario: Scenario) -> Iterator[Section]:
    result, level = scenario.runs["stress-tests"].result, scenario.model.target_ratio or 1.0
    full = stress_tests.table(result, level)
    columns = [Column("stress", "Stress", TEXT), Column("ratio", "Ratio", PERCENT, 0)]
    columns += [Column("points", "Change, points", "", 0), Column("eligible_own_funds", "Eligible own funds")]
    columns += [each for each in full.columns if each.key in ("scr", "remark")]
    rows = full.rows.assign(ratio=[coverage(ratio) for ratio in full.rows["ratio"]])
    rows["remark"] = rows["remark"].str.replace(r"^(Below \S+) ", r"\1. ", regex=True)
    rows.loc[0, "stress"] = "Before any stress"
    caption = "Each stress strikes at once." + full.caption.partition(".")[2]
    shown = replace(full, rows=rows, columns=columns, caption=caption)
    yield Section("Stress tests", stress_tests.finding(result, level), [shown], [stress_tests.chart(result), full])


def lapse_charges(result: Result) -> pd.Series:
    """By segmentation, that of the worst stress."""
    return result.tables["methods"].groupby("method", sort=False)["scr"].max()


def _segmentations(scenario: Scenario) -> Iterator[Section]:
    result, method = scenario.runs["lapse"].result, scenario.model.segmentation.method
    if not lapse.group_names(result):
        return
    chart, charges = replace(lapse.methods_chart(result), horizontal=True), lapse_charges(result)
    rows = pd.DataFrame({"method": charges.index.map(METHOD_NAMES), "scr": charges.to_numpy()})
    rows["short"] = (1 - rows["scr"] / charges["search"]).where(rows["scr"] < charges["search"])
    columns = [Column("method", "Segmentation", TEXT), Column("scr", "Lapse SCR")]
    caption = "A lapse stress counts only for the policies on which it causes a loss. A segmentation picks them; "
    table = Table(
        "The lapse SCR by segmentation",
        rows,
        [*columns, Column("short", "Understated by", PERCENT, 0)],
        caption + "the one in bold is used in this report.",
        [list(charges.index).index(method)],
    )
    heatmap = lapse.selection_heatmap(result.tables["groups"], method, "Loss by group")
    details: list[Block] = [heatmap, lapse.methods_table(result.tables["methods"], result)]
    yield Section("Lapse risk", lapse.finding(result, method), [chart, table], details)


def _rules(scenario: Scenario) -> Iterator[Section]:
    view = regime_bridge.view(scenario.runs["regime-bridge"].result)
    yield Section("Rules of 2027", view.finding, view.blocks[:1], view.blocks[1:])


def _plan(scenario: Scenario) -> Iterator[Section]:
    """A remark that several scenarios share is made once."""
    result, target = scenario.runs["plan"].result, scenario.model.target_ratio
    view, rows = plan.view(result, target), plan.outlook(result, target)
    finding, remarks = view.finding, {}
    for name, remark in zip(rows["scenario"], rows["remark"], strict=True):
        finding = finding.replace(f" '{name}': {remark}", "") if remark else finding
        remarks[f"'{name}'"] = [f"{each.removesuffix('.')}." for each in remark.split(". ") if each]
    rows["lowest"] = rows["lowest"].map(coverage)
    columns = [Column("scenario", "Scenario", TEXT), Column("lowest", "Lowest ratio", PERCENT, 0)]
    columns += [Column("first", f"First below {coverage(target or 1.0)}", TEXT), Column("capital", "Capital needed")]
    shown: list[Block] = [replace(view.blocks[0], wide=False), Table("By scenario", rows, columns, plan.CAPITAL)]
    yield Section("Plan", " ".join([finding, *attributed(remarks)]), shown, view.blocks[1:])


def _value_at_risk(scenario: Scenario) -> Iterator[Section]:
    view = value_at_risk.view(scenario.runs["value-at-risk"].result)
    losses, moves, table = view.blocks
    shown: list[Block] = [replace(losses, caption="Share of simulated years by their loss of own funds.", wide=False)]
    yield Section("Value at risk", view.finding, [*shown, replace(table, wide=False)], [moves, table])


SECTIONS: dict[str, Callable[[Scenario], Iterator[Section]]] = {
    "standing": _standing,
    "change": _change,
    "risks": _risks,
    "stresses": _stresses,
    "segmentations": _segmentations,
    "rules-2027": _rules,
    "plan": _plan,
    "value-at-risk": _value_at_risk,
}
