"""The contents of a report on several scenarios. The first is the base."""

from collections.abc import Iterator, Sequence

import pandas as pd

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports.report import Report, Scenario, Section
from alm_dashboard.views import capital, compare
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, series
from alm_dashboard.views.formats import amount
from alm_engine import Result
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.inputs.fields import PERCENT

_LEADING = {"unit-linked": ("scr", "pvfp", "bscr"), "run-risk": ("buffer",)}  # amounts; the first makes the finding


def _spread(values: dict[str, float]) -> str:
    """How a figure differs, to follow "is" or "are"."""
    texts = {name: amount(value) for name, value in values.items()}
    low, high = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    if texts[low] == texts[high]:
        return f"{texts[low]} in {' and '.join(values) if len(values) == 2 else 'every scenario'}"
    if len(values) == 2:
        return " and ".join(f"{text} in {name}" for name, text in texts.items())
    return f"highest in {high}, at {texts[high]}, and lowest in {low}, at {texts[low]}"


def _modules_finding(solved: dict[str, Result]) -> str:
    net = pd.DataFrame({name: each.tables["modules"].set_index("risk")["net"] for name, each in solved.items()})
    gaps = (net.max(axis=1) - net.min(axis=1))[list(capital.MODULES)]
    if gaps.max() < 0.5:
        return "The net capital charges are the same in every module."
    risk = gaps.idxmax()
    return (
        f"The net charge that differs most is {RISKS[risk].lower()}, by {amount(gaps.max())}. "
        f"It is {_spread(net.loc[risk].to_dict())}."
    )


def _company_sections(result: Result, solved: dict[str, Result]) -> Iterator[Section]:
    count = len(result.tables["inputs"])
    differing = {0: "The scenarios have the same inputs.", 1: "The scenarios differ in one input."}
    yield Section(
        "Differences", differing.get(count, f"The scenarios differ in {count} inputs."), [compare.inputs_table(result)]
    )
    funds = _spread({name: each["own_funds"] for name, each in solved.items()})
    yield Section("Balance sheets", f"Own funds are {funds}.", [compare.balance_table(result)], in_summary=True)
    for name in list(solved)[1:]:
        charts = compare.bridge_charts(result, name)
        yield Section("Bridge", compare.bridge_finding(result, name), charts, in_summary=len(solved) > 2)
    yield Section("Risks", _modules_finding(solved), [compare.modules_chart(result)], in_summary=True)
    peaks = _spread({name: each.tables["run_off"]["scr"].max() for name, each in solved.items()})
    lines = [compare.over_time_chart(result, "scr", "SCR over time")]
    lines.append(compare.over_time_chart(result, "ratio", "Solvency ratio over time", PERCENT))
    yield Section("Run-off", f"The peak of the SCR over time is {peaks}.", lines, in_summary=len(solved) == 2)
    lapses = {name: each.tables["modules"].set_index("risk").at["lapse", "net"] for name, each in solved.items()}
    names = list(solved)
    for part in [names] if len(names) <= 3 else [names[:2], names[2:]]:
        finding = f"The lapse SCR is {_spread({name: lapses[name] for name in part})}."
        yield Section("Lapse risk", finding, [compare.heatmap(result, name) for name in part])


def of_companies(scenarios: Sequence[Scenario], run: Run) -> Report:
    solved, view = {each.label: each.runs["solvency"].result for each in scenarios}, compare.view(run.result)
    return Report(scenarios, view.finding, view.headlines, list(_company_sections(run.result, solved)), run)


def _figure_section(analysis: str, results: dict[str, Result]) -> Section:
    keys, first = _LEADING[analysis], next(iter(results.values()))
    bars = [series(name, [each[key] for key in keys]) for name, each in results.items()]
    chart = Chart("The main amounts", "bars", [first.figures[key].label for key in keys], bars)
    rows = pd.DataFrame(
        [figure.label, *(amount(each.figures[key].value, figure.unit) for each in results.values())]
        for key, figure in first.figures.items()
        if all(key in each.figures for each in results.values())
    ).rename(columns=str)
    columns = [Column("0", "Figure", TEXT), *(Column(str(at), name, "") for at, name in enumerate(results, start=1))]
    spread = _spread({name: each[keys[0]] for name, each in results.items()})
    finding = f"The {'SCR' if keys[0] == 'scr' else keys[0]} is {spread}."
    if "pvfp" in keys:
        finding += f" Future profits are {_spread({name: each['pvfp'] for name, each in results.items()})}."
    return Section(ANALYSES[analysis].title, finding, [chart, Table("Side by side", rows, columns)], in_summary=True)


def of_figures(scenarios: Sequence[Scenario]) -> Report:
    """For scenarios without participating policies, which have no bridge."""
    sections = [
        _figure_section(analysis, {each.label: each.runs[analysis].result for each in scenarios})
        for analysis in scenarios[0].runs
    ]
    analysis = next(iter(scenarios[0].runs))
    figures = {each.label: each.runs[analysis].result.figures[_LEADING[analysis][0]] for each in scenarios}
    headlines = [Headline(name, amount(figure.value), figure.label) for name, figure in figures.items()]
    return Report(scenarios, sections[0].finding, headlines, sections)
