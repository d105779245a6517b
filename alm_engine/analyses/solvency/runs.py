"""The solvency ratio: a first answer, the final one, and its course along the run-off."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.projection import at_each_date
from alm_engine.analyses.result import Result
from alm_engine.analyses.solvency.figures import headline, ratio_figure, today_result
from alm_engine.analyses.solvency.measures import with_measures
from alm_engine.capital.modules import Charge, Position, market_charges, underwriting
from alm_engine.capital.requirement import Requirement, requirement, risk_margin
from alm_engine.capital.standing import Standing, standing
from alm_engine.estimates import as_batches, estimate
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off


class Assessment(NamedTuple):
    position: Position
    market: dict[str, Charge]


def assess(company: Company) -> Assessment:
    position = underwriting(company)
    return Assessment(position, market_charges(company, position))


def _run_off_table(
    companies: Sequence[Company], dates: Sequence[Assessment], future_scr: Sequence[Array]
) -> pd.DataFrame:
    """At each date own funds are those left after the shareholder flows so far."""
    rows = []
    for date, (company, assessment) in enumerate(zip(companies, dates, strict=True)):
        required: Requirement = requirement(company, *assessment)
        margin = risk_margin(company, future_scr[date:])
        found = headline(company, Standing(*assessment, margin))
        own_funds, scr = found["own_funds"], estimate(as_batches(found["scr"]))
        ratio = ratio_figure("", found["eligible_own_funds"], found["scr"])
        rows.append(
            {
                "year": company.model.valuation_year + date,
                "own_funds": own_funds[-1],
                "scr": scr.value,
                "scr_se": scr.se,
            }
            | {
                "ratio": ratio.value,
                "ratio_se": ratio.se,
                "risk_margin": margin[-1],
                "underwriting_scr": future_scr[date][-1],
            }
            | {name: np.ravel(required.modules[name].net)[-1] for name in ("market", "life")}
        )
    return pd.DataFrame(rows).astype({"ratio": float, "ratio_se": float})


def solvency(model: Model) -> Result:
    companies = run_off(opening_company(model))
    with stage(0, 0.97):
        dates: list[Assessment] = at_each_date(assess, companies)
    future_scr = [requirement(company, date.position).scr for company, date in zip(companies, dates, strict=True)]
    found = Standing(*dates[0], risk_margin(companies[0], future_scr))
    today = with_measures(model, companies[0], found, today_result(companies[0], found))
    with stage(0.97, 1, "Self-checks"):
        checks = self_checks(companies[0])
    tables = today.tables | {"run_off": _run_off_table(companies, dates, future_scr)}
    return Result(today.figures, tables, checks, today.notes, today.warnings)


def rough(model: Model) -> Model:
    """The same calculation on few paths, for a first answer."""
    few = {"paths": PATH_MULTIPLE, "future_paths": None}
    return model.model_copy(update={"simulation": model.simulation.model_copy(update=few)})


def ratio(model: Model) -> Result:
    """Today's figures of `solvency` alone. The table `replicates` gives a difference between two its error."""
    company = opening_company(model)
    found = standing(company)
    result = today_result(company, found)
    return replace(result, tables=result.tables | {"replicates": pd.DataFrame(headline(company, found))})
