"""A report from finished runs: the dashboard's views, cut into one finding a section."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import pandas as pd

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports import comparison
from alm_dashboard.reports.plan import Plan
from alm_dashboard.reports.report import Report, Scenario, Section
from alm_dashboard.views import balance_sheet, capital, lapse, matching, regime_bridge, solvency
from alm_dashboard.views.blocks import Block, Chart, View
from alm_dashboard.views.catalogue import VIEWS
from alm_dashboard.views.formats import amount, coverage
from alm_dashboard.views.own_funds import items as own_funds
from alm_dashboard.views.run_risk import critical_rise as run_risk
from alm_dashboard.views.run_risk import insurers as run_risk_insurers
from alm_dashboard.views.sensitivity import tornado
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_engine import Result
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.solvency.figures import RISKS


def _of_view(topic: str, view: View, in_summary: bool = True) -> Section:
    """The slide shows the view's first block, with the second beside it where both are narrow."""
    shown = 1 if any(block.wide for block in view.blocks[:2]) else 2
    return Section(topic, view.finding, view.blocks[:shown], view.blocks[shown:], in_summary)


def _charges(result: Result) -> pd.DataFrame:
    return result.tables["modules"].set_index("risk")


def _risks_finding(result: Result) -> str:
    charges = _charges(result)["net"]
    net = charges[list(capital.MODULES)].sort_values(ascending=False)
    named = [f"{RISKS[risk].lower()} ({amount(charge)})" for risk, charge in net.head(2).items() if charge > 0]
    if not named:
        return "No stress lowers own funds once future bonuses respond."
    return (
        f"The largest net {'risks are' if named[1:] else 'risk is'} {' and '.join(named)}. Before they diversify, "
        f"market risk comes to {amount(charges['market'])} and life underwriting risk to {amount(charges['life'])}."
    )


def _cover_finding(result: Result) -> str:
    excess, mcr = result["eligible_own_funds"] - result["scr"], result["mcr"]
    stance = f"exceed the SCR by {amount(excess)}" if excess >= 0 else f"fall {amount(-excess)} short of the SCR"
    if (lacking := mcr - result.tables["tiers"]["for_mcr"].sum()) > 0:
        return f"Own funds {stance}. They fall {amount(lacking)} short of the MCR of {amount(mcr)}."
    return f"Own funds {stance}." + f" The MCR of {amount(mcr)} is covered at {coverage(result['mcr_ratio'])}." * bool(
        mcr
    )


def _solvency(run: Run) -> Iterator[Section]:
    result = run.result
    cover: list[Block] = [solvency.cover_chart(result), solvency.summary_table(result)]
    yield Section(
        "Solvency", _cover_finding(result), cover, [capital.tiers_table(result), capital.measures_table(result)]
    )
    yield Section("Capital requirement", capital.finding(result), [capital.waterfall(result)], in_summary=True)
    yield Section("Risks", _risks_finding(result), [solvency.modules_chart(result), capital.modules_table(result)])
    yield Section("Run-off", solvency.run_off_finding(result), solvency.run_off_charts(result), in_summary=True)


def _balance_sheet(run: Run) -> Iterator[Section]:
    result = run.result
    shown: list[Block] = [balance_sheet.own_funds_bridge(result), balance_sheet.economic_table(result)]
    details: list[Block] = [balance_sheet.statutory_table(result), balance_sheet.economic_chart(result)]
    yield Section("Balance sheet", balance_sheet.finding(result), shown, details + matching.blocks(result))


def _lapse(run: Run) -> Iterator[Section]:
    result = run.result
    if not lapse.group_names(result):
        return
    method = run.model.segmentation.method
    shown = [lapse.methods_chart(result), lapse.selection_heatmap(result.tables["groups"], method, "Loss by group")]
    finding = lapse.finding(result, method)
    yield Section("Lapse risk", finding, shown, [lapse.methods_table(result.tables["methods"], result)], True)


def _tornado(run: Run) -> Iterator[Section]:
    yield _of_view("Sensitivities", tornado.view(run.result))


def _own_funds(run: Run) -> Iterator[Section]:
    result, view, counted = run.result, own_funds.view(run.result), run.model.own_funds
    items = {"the Going Concern Reserve": counted.going_concern_reserve, "Surplus Funds": counted.surplus_funds}
    finding = (
        f"Own funds before the risk margin are {amount(result['bof_run_off'])} in run-off, and "
        f"{amount(result['bof_both'])} with the Going Concern Reserve and Surplus Funds. The solvency ratio in this "
        f"report counts {' and '.join(name for name, is_counted in items.items() if is_counted) or 'neither'}."
    )
    yield _of_view("Own-fund items", replace(view, finding=finding), in_summary=False)


def _profits_finding(result: Result) -> str:
    base = result.tables["stresses"].query("stress == 'base' and basis == 'net'").iloc[0]
    pick, role = (min, "loss") if result["pvfp"] < 0 else (max, "source")
    source = pick(unit_linked.SOURCE_NAMES, key=base.__getitem__)
    largest = f" The largest {role} is {unit_linked.SOURCE_NAMES[source].lower()}, at {amount(abs(base[source]))}."
    return f"Future profits are worth {amount(result['pvfp'])} after profit sharing." + largest * bool(
        abs(base[source]) >= 1
    )


def _unit_linked(run: Run) -> Iterator[Section]:
    result, view = run.result, unit_linked.view(run.result)
    tables = [block for block in view.blocks if not isinstance(block, Chart)]
    absorbed = (
        f"Profit sharing takes {amount(result['adjustment'])} off the basic SCR of {amount(result['bscr'])}. "
        f"With {amount(result['operational'])} for operational risk, the SCR is {amount(result['scr'])}."
    )
    charts = [unit_linked.risks_chart(result), unit_linked.scr_chart(result)]
    if run.model.is_participating:
        yield Section("Unit-linked", f"{view.finding} This book is not in the solvency ratio.", charts, tables)
        return
    stresses = result.tables["stresses"].query("basis == 'net'").set_index("stress")["loss"]
    worst = (
        f"The costliest stress is {unit_linked.STRESS_NAMES[stresses.idxmax()].lower()}, at {amount(stresses.max())}."
    )
    worst = worst if stresses.max() > 0 else "No stress lowers future profits."
    old_rules = f"Solvency I asks for {amount(result['solvency_1'])} today, against an SCR of {amount(result['scr'])}."
    yield Section("Future profits", _profits_finding(result), [unit_linked.sources_chart(result)], in_summary=True)
    yield Section("Unit-linked capital", absorbed, charts, [unit_linked.modules_table(result)], True)
    net, gross = (unit_linked.stresses_table(result.tables["stresses"], basis) for basis in ("net", "gross"))
    yield Section("Stresses", worst, [net], [gross], True)
    yield Section("Solvency I", old_rules, [unit_linked.solvency_1_chart(result)], in_summary=True)


def _run_risk(run: Run) -> Iterator[Section]:
    result = run.result
    if "company" in result.tables:
        yield _of_view("Policyholder run", run_risk.company_view(result))
        return
    sheet = result.tables["sheet"].iloc[0]
    finding = f"If every policyholder left today, the assets of {amount(sheet['assets'])} would "
    finding += (
        f"{'exceed' if sheet['buffer'] >= 0 else 'fall short of'} what is owed by {amount(abs(sheet['buffer']))}."
    )
    yield _of_view("Buffer", replace(run_risk.sheet_view(result), finding=finding))
    if "insurers" in result.tables:
        yield _of_view("Insurers", run_risk_insurers.view(result))
    yield _of_view("Stay or leave", run_risk.game_view(result))


def _whole(run: Run) -> Iterator[Section]:
    analysis = run.request.analysis
    yield _of_view(ANALYSES[analysis].title, VIEWS[analysis].view(run))


_CUTS: dict[str, Callable[[Run], Iterator[Section]]] = {  # any other analysis gives its view as one section
    "solvency": _solvency,
    "balance-sheet": _balance_sheet,
    "lapse": _lapse,
    "tornado": _tornado,
    "regime-bridge": lambda run: iter([_of_view("Rules of 2027", regime_bridge.view(run.result))]),
    "own-funds": _own_funds,
    "unit-linked": _unit_linked,
    "run-risk": _run_risk,
}
_FIRST = ("Solvency", "Balance sheet", "Capital requirement", "Risks", "Lapse risk", "Sensitivities", "Run-off")


def _single(scenario: Scenario) -> Report:
    sections = [section for analysis, run in scenario.runs.items() for section in _CUTS.get(analysis, _whole)(run)]
    sections.sort(key=lambda section: (*_FIRST, section.topic).index(section.topic))
    analysis, run = next(iter(scenario.runs.items()))
    lead = VIEWS[analysis].view(run)
    return Report([scenario], lead.finding, lead.headlines, sections)


def assemble(planned: Plan, runs: Sequence[Run]) -> Report:
    """`runs` are those of the plan's steps."""
    done = list(zip(planned.steps, runs, strict=True))
    scenarios = [
        Scenario(label, model, {step.request.analysis: run for step, run in done if step.scenario == label})
        for label, model in planned.models.items()
    ]
    if len(scenarios) == 1:
        return _single(scenarios[0])
    if scenarios[0].model.is_participating:
        return comparison.of_companies(scenarios, runs[-1])
    return comparison.of_figures(scenarios)
