"""The solvency ratio: a first answer, the final one, and its course along the run-off."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.memo import memo_key, remember
from alm_engine.analyses.result import Result
from alm_engine.analyses.solvency.figures import headline, ratio_figure, today_result
from alm_engine.analyses.solvency.measures import with_measures
from alm_engine.capital.charges import Charge
from alm_engine.capital.future import Future, effort, on_future_paths
from alm_engine.capital.modules import Position, market_charges, underwriting
from alm_engine.capital.requirement import requirement, risk_margin
from alm_engine.capital.standing import Standing, standing, standing_and_future
from alm_engine.estimates import as_batches, estimate
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.execution.tasks import side_by_side
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off

FIRST_PATHS, FIRST_FUTURE_PATHS = 64, 32


def _run_off_row(company: Company, found: Standing, reference_scr: Array) -> dict[str, Any]:
    amounts, modules = headline(company, found), requirement(company, found.position, found.market).modules
    ratio, scr = ratio_figure("", amounts["eligible_own_funds"], amounts["scr"]), estimate(as_batches(amounts["scr"]))
    return (
        {"year": company.model.valuation_year + company.date, "own_funds": amounts["own_funds"][-1]}
        | {"scr": scr.value, "scr_se": scr.se, "ratio": ratio.value, "ratio_se": ratio.se}
        | {"risk_margin": found.margin[-1], "underwriting_scr": reference_scr[-1]}
        | {name: np.ravel(modules[name].net)[-1] for name in ("market", "life")}
    )


def _assess(item: tuple[Company, Position | None]) -> tuple[Position, dict[str, Charge]]:
    company, known = item
    position = known or underwriting(company, largest_lapse_only=True)
    return position, market_charges(company, position)


def _run_off_table(company: Company, today: Standing, ahead: Future) -> pd.DataFrame:
    """At the dates of the risk margin's grid. Own funds are those left after the shareholder flows so far."""
    companies = run_off(on_future_paths(company))
    adjusted = not np.array_equal(company.curves.basic, company.curves.valuation)
    dates = [date for date in ahead.valued if 0 < date < len(companies)]
    items = [(companies[date], None if adjusted else ahead.valued[date]) for date in dates]
    rows = [_run_off_row(company, today, ahead.scr[0])]
    for date, assessed in zip(dates, side_by_side(_assess, items, [effort(each) for each, _ in items]), strict=True):
        found = Standing(*assessed, risk_margin(companies[date], ahead.scr[date:]))
        rows.append(_run_off_row(companies[date], found, ahead.scr[date]))
    return pd.DataFrame(rows).astype({"ratio": float, "ratio_se": float})


def _result(company: Company, found: Standing) -> Result:
    result = today_result(company, found)
    return replace(result, tables=result.tables | {"replicates": pd.DataFrame(headline(company, found))})


def solvency(model: Model) -> Result:
    company = opening_company(model)
    with stage(0, 0.5):
        found, ahead = standing_and_future(company)
    remember(memo_key("ratio", model), _result(company, found))
    with stage(0.5, 0.65, "Without the long-term measures"):
        today = with_measures(model, company, found, today_result(company, found))
    with stage(0.65, 0.97, "Along the run-off"):
        tables = today.tables | {"run_off": _run_off_table(company, found, ahead)}
    with stage(0.97, 1, "Self-checks"):
        return replace(today, tables=tables, checks=self_checks(company))


def rough(model: Model) -> Model:
    """The same calculation on the first few paths, for a first answer."""
    few = {"paths": FIRST_PATHS, "future_paths": FIRST_FUTURE_PATHS}
    return model.model_copy(update={"simulation": model.simulation.model_copy(update=few)})


def ratio(model: Model) -> Result:
    """Today's figures of `solvency` alone. The table `replicates` gives a difference between two its error."""
    company = opening_company(model)
    return _result(company, standing(company))
