"""The plan: the whole standard formula at each year's end of every scenario."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from alm_engine.analyses.checks import ROUNDING
from alm_engine.analyses.memo import memo_key, recall, remember, reused
from alm_engine.analyses.plan import remarks
from alm_engine.analyses.plan.course import Course, EndedError, YearEnd, books_of
from alm_engine.analyses.plan.decisions import check_decisions
from alm_engine.analyses.result import Check, Figure, Result, exact
from alm_engine.analyses.solvency.figures import today_result
from alm_engine.capital.standing import standing
from alm_engine.errors import InputError
from alm_engine.execution import runtime
from alm_engine.execution.tasks import spread
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model
from alm_engine.inputs.plan import BASE
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company

SAMPLED = ("ratio", "own_funds", "scr")
FIGURES = (*SAMPLED, "eligible_own_funds", "mcr_ratio", "risk_margin")
STEPS = {
    "unwinding": "Unwinding",
    "new_business": "New business",
    "market": "Market",
    "underwriting": "Lapses and costs",
    "management": "Management rules",
    "regulation": "Curve of 2027",
    "risk_margin": "Risk margin",
    "other": "Taxes and other items",
    "dividends": "Dividends",
}
BOOKS = (
    *("premiums", "new_premiums", "investment_surplus", "risk_surplus", "other_surplus", "raw_surplus"),
    *("to_policyholders", "withdrawal", "dividend", "distributable", "equity", "rfb", "free_rfb", "zzr"),
    *("hidden_reserves", "declared_yield", "ten_year_rate"),
)


@dataclass
class _Scenario:
    """Its dates start with today."""

    name: str
    dates: list[dict[str, Any]]  # the rules, the steps of the bridge, and the books
    results: dict[int, Result]
    ended: str = ""  # why it has no further date


def _assess(company: Company) -> Result | str:
    try:
        return today_result(company, standing(company))
    except InputError as error:
        return f"it cannot be valued ({error})"


def _key(model: Model, scenario: str, year: int) -> str:
    """Of all that a year's end depends on, so that scenarios and plans that start alike share those years."""
    plan = model.plan
    events = [each.model_copy(update={"scenario": BASE * (each.name == BASE)}) for each in plan.events(scenario)]
    so_far: dict[str, Any] = {"years": year, "scenarios": [each for each in events if each.year <= year]}
    so_far["actions"] = [each for each in plan.actions if each.year <= year]
    return memo_key("plan-year", model.model_copy(update={"plan": plan.model_copy(update=so_far)}))


def _other_items(result: Result) -> float:
    """What own funds hold beside assets less technical provisions."""
    items = result.tables["balance"].set_index("item")["value"]
    return float(items["transitional"] + items["subordinated"] - items["dividends"] - result["deferred_tax"])


def _rows(model: Model, scenario: _Scenario) -> list[dict[str, Any]]:
    rows = []
    for date, known in enumerate(scenario.dates):
        if (result := scenario.results.get(date)) is None:
            break
        row = {"scenario": scenario.name, "year": model.valuation_year + date} | {
            name: result[name] for name in FIGURES
        }
        row |= {f"{name}_se": result.figures[name].se or 0.0 for name in SAMPLED} | known
        if date:
            before, foreseen = scenario.results[date - 1], model.own_funds.foreseeable_dividends * (date == 1)
            steps = {"risk_margin": before["risk_margin"] - result["risk_margin"]}
            steps |= {"other": _other_items(result) - _other_items(before) - foreseen}
            steps |= {"dividends": known["steps"]["dividends"] + foreseen, "opening": before["own_funds"]}
            row["steps"] = known["steps"] | steps | {"closing": result["own_funds"]}
        rows.append(row | {"remark": remarks.failure(row)})
    return rows


def _adds_up(bridge: pd.DataFrame, today: Result) -> Check:
    gaps = (bridge["opening"] + bridge[list(STEPS)].sum(axis=1) - bridge["closing"]).abs()
    gap = float(gaps.max()) if len(gaps) else 0.0
    passed = gap <= ROUNDING * (abs(today["assets"]) + float(bridge["closing"].abs().sum()))
    return Check("Each year's bridge adds up", passed, f"Largest difference {gap:.1e} EUR")


def _lowest(label: str, years: pd.DataFrame) -> Figure:
    if years["ratio"].isna().all():
        return exact(label, None, PERCENT)
    row = years.loc[years["ratio"].idxmin()]
    return Figure(label, float(row["ratio"]), float(row["ratio_se"]) or None, PERCENT)


def _result(model: Model, today: Result, scenarios: Sequence[_Scenario]) -> Result:
    rows = [row for each in scenarios for row in _rows(model, each)]
    columns = ["scenario", "year", *FIGURES, *(f"{name}_se" for name in SAMPLED), "rules", "remark"]
    years, books = pd.DataFrame(rows, columns=columns), pd.DataFrame(rows, columns=["scenario", "year", *BOOKS])
    bridge = pd.DataFrame(
        [row | row["steps"] for row in rows if "steps" in row],
        columns=["scenario", "year", "opening", *STEPS, "closing"],
    )
    ended, valued = {each.name: each.ended for each in scenarios}, years["scenario"].value_counts()
    states = [(name, int(valued.get(name, 1)) - 1, model.plan.years, ended.get(name, "")) for name in model.plan.names]
    base = years[years["scenario"] == BASE]
    figures = {
        "lowest_ratio": _lowest("Lowest ratio", years),
        "lowest_base_ratio": _lowest("Lowest ratio of the base", base),
        "final_ratio": _lowest("Ratio of the base at the end", base.iloc[model.plan.years :]),
    }
    tables = {"years": years, "bridge": bridge, "books": books}
    tables["scenarios"] = pd.DataFrame(states, columns=["scenario", "valued", "planned", "ended"])
    new_rules = {row["year"] - model.valuation_year for row in rows if row["rules"] != model.regime}
    later = [
        text
        for date, each in scenarios[0].results.items()
        if date in new_rules
        for text in each.warnings
        if "2027" in text
    ]
    warnings = list(dict.fromkeys([*today.warnings, *later, *remarks.warnings(model, books), *remarks.noisy(years)]))
    return Result(figures, tables, [_adds_up(bridge, today)], [*remarks.notes(model), *today.notes], warnings)


def _walk(model: Model, today: Company, scenario: _Scenario) -> list[YearEnd]:
    ends: list[YearEnd] = []
    try:
        for end in Course(model, today, scenario.name):
            ends.append(end)
            scenario.dates.append({"rules": end.company.model.regime, "steps": end.steps} | end.books)
    except EndedError as reason:
        scenario.ended = str(reason)
    except InputError as error:
        if scenario.name == BASE:
            raise
        scenario.ended = f"it cannot be valued ({error})"
    return ends


def _follow(
    model: Model, today: Company, scenario: _Scenario, known: dict[str, Result], publish: Callable[[], None]
) -> None:
    with runtime.stage(0, 0.1, f"{scenario.name}: projecting the years"):
        ends = _walk(model, today, scenario)
    keys = {date: _key(model, scenario.name, date) for date in range(1, len(ends) + 1)}
    scenario.results |= {date: found for date, key in keys.items() if (found := known.get(key) or recall(key))}
    waiting, failed = [date for date in keys if date not in scenario.results], math.inf
    labels = [f"{scenario.name}: the end of {model.valuation_year + date}" for date in waiting]
    publish()
    with runtime.stage(0.1, 1):
        for position, result in (
            spread(_assess, [ends[date - 1].company for date in waiting], labels) if waiting else ()
        ):
            date = waiting[position]
            if not isinstance(result, str):
                scenario.results[date] = known[keys[date]] = remember(keys[date], result)
            elif date < failed:
                scenario.ended, failed = result, date
            publish()


def plan(model: Model) -> Result:
    """The result so far is published as each year finishes. Years that an earlier run has valued are reused."""
    check_decisions(model)
    company, names, on_partial = opening_company(model), model.plan.names, runtime.current().on_partial
    share = 1 / (1 + len(names) * model.plan.years)
    with runtime.stage(0, share, "Valuing today"):
        today = reused("ratio", model)
    scenarios: list[_Scenario] = []
    known: dict[str, Result] = {}

    def publish() -> None:
        if on_partial:
            on_partial(_result(model, today, scenarios))

    for position, name in enumerate(names):
        scenarios.append(_Scenario(name, [{"rules": model.regime} | books_of(company)], {0: today}))
        start = share * (1 + position * model.plan.years)
        with runtime.stage(start, start + share * model.plan.years):
            _follow(model, company, scenarios[-1], known, publish)
    return _result(model, today, scenarios)
