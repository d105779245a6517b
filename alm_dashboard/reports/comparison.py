"""The contents of a report on several scenarios. The first is the base."""

from collections.abc import Callable, Iterator, Sequence

import pandas as pd

from alm_dashboard.jobs.request import Run
from alm_dashboard.reports.board import against_target, lapse_charges
from alm_dashboard.reports.report import Report, Scenario, Section
from alm_dashboard.views import capital, compare, lapse
from alm_dashboard.views.blocks import TEXT, Chart, Column, Headline, Table, series
from alm_dashboard.views.formats import amount, coverage, is_missing
from alm_dashboard.views.plan.ratios import levels
from alm_engine import Result
from alm_engine.analyses.lapse import METHOD_NAMES
from alm_engine.analyses.registry import ANALYSES
from alm_engine.analyses.solvency.figures import RISKS
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.plan import BASE

_LEADING = {"unit-linked": ("scr", "pvfp", "bscr"), "run-risk": ("buffer",)}  # amounts; the first makes the finding


def _spread(values: dict[str, float], text_of: Callable[[float], str] = amount) -> str:
    """How a figure differs, to follow "is" or "are"."""
    if undefined := [name for name, value in values.items() if is_missing(value)]:
        return "not defined in " + " and ".join(undefined)
    texts = {name: text_of(value) for name, value in values.items()}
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


def _results(scenarios: Sequence[Scenario], analysis: str) -> dict[str, Result]:
    return {each.label: each.runs[analysis].result for each in scenarios}


def _standing(scenarios: Sequence[Scenario], compared: Result) -> Iterator[Section]:
    solved = _results(scenarios, "solvency")
    finding = f"Own funds are {_spread({name: each['own_funds'] for name, each in solved.items()})}."
    for each in scenarios:
        if not is_missing(ratio := solved[each.label]["ratio"]):
            finding += f" In {each.label} the ratio is {against_target(ratio, each.model.target_ratio)}."
    yield Section("Balance sheets", finding, [compare.balance_table(compared)])


def _change(scenarios: Sequence[Scenario], compared: Result) -> Iterator[Section]:
    count = len(compared.tables["inputs"])
    differing = {0: "The scenarios have the same inputs.", 1: "The scenarios differ in one input."}
    finding = differing.get(count, f"The scenarios differ in {count} inputs.")
    yield Section("Differences", finding, [compare.inputs_table(compared)])
    for each in scenarios[1:]:
        finding = compare.bridge_finding(compared, each.label)
        yield Section("Bridge", finding, compare.bridge_charts(compared, each.label))


def _risks(scenarios: Sequence[Scenario], compared: Result) -> Iterator[Section]:
    yield Section("Risks", _modules_finding(_results(scenarios, "solvency")), [compare.modules_chart(compared)])


def _stresses(scenarios: Sequence[Scenario], _compared: Result) -> Iterator[Section]:
    results = _results(scenarios, "stress-tests")
    ratios = [each.tables["stresses"].set_index("stress")["ratio"] for each in results.values()]
    rows = pd.concat(ratios, axis=1, ignore_index=True).rename(columns=str).reset_index()
    columns = [Column("stress", "Stress", TEXT), *(Column(str(at), name, PERCENT) for at, name in enumerate(results))]
    table = Table("Solvency ratio after each stress", rows, columns, bold=[0], wide=True)
    lowest = _spread({name: each["lowest_ratio"] for name, each in results.items()}, coverage)
    yield Section("Stress tests", f"After the hardest stress, the ratio is {lowest}.", [table])


def _segmentations(scenarios: Sequence[Scenario], compared: Result) -> Iterator[Section]:
    results = {name: each for name, each in _results(scenarios, "lapse").items() if lapse.group_names(each)}
    if not results:
        return
    table = pd.DataFrame({name: lapse_charges(each) for name, each in results.items()})
    bars = [series(name, table[name]) for name in table]
    chart = Chart("The lapse SCR by segmentation", "bars", [METHOD_NAMES[key] for key in table.index], bars, wide=True)
    used = {each.label: each.runs["lapse"].result[f"scr_lapse_{each.model.segmentation.method}"] for each in scenarios}
    heatmaps = [compare.heatmap(compared, name) for name in results]
    yield Section("Lapse risk", f"The lapse SCR is {_spread(used)}.", [chart], heatmaps)


def _rules(scenarios: Sequence[Scenario], _compared: Result) -> Iterator[Section]:
    results = _results(scenarios, "regime-bridge")
    bars = [series(name, [each["ratio_2016"], each["ratio_2027"]]) for name, each in results.items()]
    chart = Chart("Solvency ratio", "bars", ["Today's rules", "Rules of 2027"], bars, PERCENT, wide=True)
    after = _spread({name: each["ratio_2027"] for name, each in results.items()}, coverage)
    yield Section("Rules of 2027", f"Under the rules of 2027 the ratio is {after}.", [chart])


def _plan(scenarios: Sequence[Scenario], _compared: Result) -> Iterator[Section]:
    results = _results(scenarios, "plan")
    years = {name: each.tables["years"] for name, each in results.items()}
    ratios = pd.DataFrame(
        {name: rows[rows["scenario"] == BASE].set_index("year")["ratio"] for name, rows in years.items()}
    )
    ends, target = ratios.index.tolist(), scenarios[0].model.target_ratio
    lines = [series(name, ratios[name]) for name in ratios] + levels(ends, target)
    chart = Chart("Solvency ratio in the base plan", "lines", ends, lines, PERCENT, "End of year", wide=True)
    lowest = _spread({name: each["lowest_ratio"] for name, each in results.items()}, coverage)
    finding = f"At its lowest in the base plan, the ratio is {_spread(ratios.min().to_dict(), coverage)}."
    yield Section("Plan", f"{finding} With the plan's other scenarios it is {lowest}.", [chart])


def _value_at_risk(scenarios: Sequence[Scenario], _compared: Result) -> Iterator[Section]:
    results = _results(scenarios, "value-at-risk")
    shown = {"var": "Value at risk, 99.5%", "standard_formula_comparable": "Standard formula, for the same risks"}
    bars = [series(name, [each[key] for key in shown]) for name, each in results.items()]
    chart = Chart("One year's loss from rates, equities and property", "bars", list(shown.values()), bars, wide=True)
    spread = _spread({name: each["var"] for name, each in results.items()})
    yield Section("Value at risk", f"The one-year value at risk is {spread}.", [chart])


def _run_off(scenarios: Sequence[Scenario], compared: Result) -> Iterator[Section]:
    solved = _results(scenarios, "solvency")
    peaks = _spread({name: each.tables["run_off"]["scr"].max() for name, each in solved.items()})
    lines = [compare.over_time_chart(compared, "scr", "SCR over time")]
    lines.append(compare.over_time_chart(compared, "ratio", "Solvency ratio over time", PERCENT))
    yield Section("Run-off", f"The peak of the SCR over time is {peaks}.", lines, in_appendix=True)


_SECTIONS: dict[str, Callable[[Sequence[Scenario], Result], Iterator[Section]]] = {
    "standing": _standing,
    "change": _change,
    "risks": _risks,
    "stresses": _stresses,
    "segmentations": _segmentations,
    "rules-2027": _rules,
    "plan": _plan,
    "value-at-risk": _value_at_risk,
    "appendix": _run_off,
}


def of_companies(scenarios: Sequence[Scenario], run: Run, parts: Sequence[str]) -> Report:
    view = compare.view(run.result)
    sections = [each for name in parts if name in _SECTIONS for each in _SECTIONS[name](scenarios, run.result)]
    return Report(scenarios, view.finding, view.headlines, sections, run)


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
    return Section(ANALYSES[analysis].title, finding, [chart, Table("Side by side", rows, columns)])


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
