"""The solvency ratio without the transitional and the volatility adjustment, as a company must publish it."""

from dataclasses import replace

import pandas as pd

from alm_engine.analyses.result import Result
from alm_engine.analyses.solvency.figures import ratio_figure
from alm_engine.capital.cover import cover
from alm_engine.capital.modules import market_charges, underwriting
from alm_engine.capital.standing import Standing
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company

STEPS = ("As reported", "Without the transitional", "Without the volatility adjustment too")
NEEDS_MEASURES = "Without the volatility adjustment and the transitional, own funds do not cover the SCR."


def _unadjusted(model: Model, company: Company, today: Standing) -> tuple[Company, Standing]:
    """A second assessment. The risk margin never depends on the adjustment, and stays."""
    market = model.market
    if not (market.given_curve and market.volatility_adjustment):
        return company, today
    market = market.model_copy(update={"volatility_adjustment": False})
    plain = opening_company(model.model_copy(update={"market": market}))
    position = underwriting(plain)
    return plain, Standing(position, market_charges(plain, position), today.margin)


def with_measures(model: Model, company: Company, today: Standing, result: Result) -> Result:
    """For the model's opening company: adds the figure `ratio_without_measures` and the table `measures`."""
    standings = [(company, today), (company, today), _unadjusted(model, company, today)]
    rows = []
    for step, (each, standing) in zip(STEPS, standings, strict=True):
        found = cover(each, standing, with_transitional=step == STEPS[0])
        ratio = ratio_figure("Solvency ratio without measures", found.for_scr.total, found.scr)
        provisions = standing.position.best_estimate + standing.margin - found.transitional
        amounts = {"provisions": provisions, "own_funds": found.available.total, "scr": found.scr}
        amounts |= {"eligible_own_funds": found.for_scr.total, "mcr": found.minimum["mcr"]}
        rows.append({"step": step, "ratio": ratio.value} | {name: values[-1] for name, values in amounts.items()})
    table = pd.DataFrame(rows).astype({"ratio": float})
    return replace(
        result,
        figures=result.figures | {"ratio_without_measures": ratio},
        tables=result.tables | {"measures": table},
        warnings=[NEEDS_MEASURES] * bool(table["ratio"].iloc[-1] < 1 <= table["ratio"].iloc[0]) + result.warnings,
    )
