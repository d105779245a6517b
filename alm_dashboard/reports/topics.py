"""The sections of each analysis outside the board's outline: a company's appendix, and other kinds of business."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports.report import Section
from alm_dashboard.views import balance_sheet, capital, matching, solvency
from alm_dashboard.views.blocks import Block, Chart, View
from alm_dashboard.views.catalogue import VIEWS
from alm_dashboard.views.formats import amount
from alm_dashboard.views.own_funds import items as own_funds
from alm_dashboard.views.run_risk import critical_rise as run_risk
from alm_dashboard.views.run_risk import insurers as run_risk_insurers
from alm_dashboard.views.sensitivity import tornado
from alm_dashboard.views.unit_linked import book as unit_linked
from alm_engine import Result
from alm_engine.analyses.registry import ANALYSES


def _of_view(topic: str, view: View) -> Section:
    """The slide shows the view's first block, with the second beside it where both are narrow."""
    shown = 1 if any(block.wide for block in view.blocks[:2]) else 2
    return Section(topic, view.finding, view.blocks[:shown], view.blocks[shown:])


def _solvency(run: Run) -> Iterator[Section]:
    yield Section("Capital requirement", capital.finding(run.result), [capital.waterfall(run.result)])
    yield Section("Run-off", solvency.run_off_finding(run.result), solvency.run_off_charts(run.result))


def _balance_sheet(run: Run) -> Iterator[Section]:
    result = run.result
    shown: list[Block] = [balance_sheet.own_funds_bridge(result), balance_sheet.economic_table(result)]
    details: list[Block] = [balance_sheet.statutory_table(result), balance_sheet.economic_chart(result)]
    tie = " That is before the risk margin and deferred taxes, which the solvency ratio deducts."
    yield Section("Balance sheet", balance_sheet.finding(result) + tie, shown, details + matching.blocks(result))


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
    yield _of_view("Own-fund items", replace(view, finding=finding))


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
    yield Section("Future profits", _profits_finding(result), [unit_linked.sources_chart(result)])
    yield Section("Unit-linked capital", absorbed, charts, [unit_linked.modules_table(result)])
    net, gross = (unit_linked.stresses_table(result.tables["stresses"], basis) for basis in ("net", "gross"))
    yield Section("Stresses", worst, [net], [gross])
    yield Section("Solvency I", old_rules, [unit_linked.solvency_1_chart(result)])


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
    "tornado": _tornado,
    "own-funds": _own_funds,
    "unit-linked": _unit_linked,
    "run-risk": _run_risk,
}


def sections_of(run: Run) -> Iterator[Section]:
    return _CUTS.get(run.request.analysis, _whole)(run)
