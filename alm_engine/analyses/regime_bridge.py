"""From the solvency ratio under the rules of 2016 to that under the rules of 2027, one change at a time."""

from dataclasses import replace

import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.projection import at_each_date
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Result
from alm_engine.analyses.solvency.figures import ratio_figure
from alm_engine.capital.modules import Position, market_charges, underwriting
from alm_engine.capital.requirement import requirement, risk_margin
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off
from alm_engine.regulation.regime import regime_of

CHANGES = {
    "Extrapolation of the curve": ("extrapolation",),
    "Interest shocks": ("interest",),
    "Interest-spread correlation": ("correlations",),
    "Symmetric adjustment": ("symmetric_adjustment_limit",),
    "Cost-of-capital rate": ("cost_of_capital",),
    "Decay of the risk margin": ("risk_margin_decay", "risk_margin_floor"),
}
ORDER = "Each change is measured after those before it, so another order would split the total differently."


def _project(company: Company) -> tuple[Position, list[Array]]:
    """Today's position and the future underwriting SCRs, on which only the extrapolation has an effect."""
    companies = run_off(company)
    positions: list[Position] = at_each_date(underwriting, companies)
    return positions[0], [requirement(each, position).scr for each, position in zip(companies, positions, strict=True)]


def regime_bridge(model: Model) -> Result:
    regime, target = regime_of(model, "2016"), regime_of(model, "2027")
    company = opening_company(model, regime)
    with stage(0, 0.45, regime.title):
        position, future_scr = _project(company)
    rows, ratios = [], []
    for step, (title, names) in enumerate({regime.title: (), **CHANGES}.items()):
        regime = regime.model_copy(update={name: getattr(target, name) for name in names})
        company = replace(company, regime=regime)
        if "extrapolation" in names and model.market.model == "hull-white":
            company = opening_company(model, regime)
            with stage(0.45, 0.9, target.title):
                position, future_scr = _project(company)
        if not step or {"extrapolation", "interest", "symmetric_adjustment_limit"} & set(names):
            market = market_charges(company, position)
        scr, margin = requirement(company, position, market).scr, risk_margin(company, future_scr)
        ratios.append(
            ratio_figure(f"Solvency ratio, rules of {'2027' if step else '2016'}", position.own_funds - margin, scr)
        )
        own_funds = position.own_funds[-1] - margin[-1]
        rows.append(
            {
                "step": title,
                "ratio": ratios[-1].value,
                "own_funds": own_funds,
                "scr": scr[-1],
                "risk_margin": margin[-1],
            }
        )
    table = pd.DataFrame(rows).astype({"ratio": float})
    table["change"] = table["ratio"].diff()
    figures = {"ratio_2016": ratios[0], "ratio_2027": ratios[-1]}
    return with_remarks(company, Result(figures, {"steps": table}, self_checks(company), [ORDER]))
