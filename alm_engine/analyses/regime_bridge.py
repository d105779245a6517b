"""From the solvency ratio under the rules of 2016 to that under the rules of 2027, one change at a time."""

from dataclasses import replace

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Result
from alm_engine.analyses.solvency.figures import headline, ratio_figure
from alm_engine.capital.modules import market_charges, underwriting
from alm_engine.capital.standing import Standing, standing
from alm_engine.execution.runtime import stage
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.regulation.regime import regime_of

CHANGES = {
    "Extrapolation of the curve": ("extrapolation",),
    "Volatility adjustment": ("volatility_adjustment",),
    "Interest shocks": ("interest",),
    "Interest-spread correlation": ("correlations",),
    "Symmetric adjustment": ("symmetric_adjustment_limit",),
    "Charge on defaulted loans": ("default",),
    "Cost-of-capital rate": ("cost_of_capital",),
    "Decay of the risk margin": ("risk_margin_decay", "risk_margin_floor"),
}
FIRST_SHARE = 0.25  # of the progress bar
ORDER = "Each change is measured after those before it, so another order would split the total differently."


def _after(before: Company, found: Standing, company: Company, change: str) -> Standing:
    """Values again only what the change reaches. The volatility adjustment never reaches the risk margin."""
    if change == "risk_margin_decay" or not np.array_equal(before.curves.basic, company.curves.basic):
        return standing(company)
    if change == "cost_of_capital" and before.regime.cost_of_capital:
        return found._replace(margin=found.margin * company.regime.cost_of_capital / before.regime.cost_of_capital)
    if not np.array_equal(before.curves.valuation, company.curves.valuation):
        position = underwriting(company)
        return Standing(position, market_charges(company, position), found.margin)
    if change in ("extrapolation", "interest", "symmetric_adjustment_limit", "default"):
        return found._replace(market=market_charges(company, found.position))
    return found


def regime_bridge(model: Model) -> Result:
    regime, target = regime_of(model, "2016"), regime_of(model, "2027")
    steps, rows, ratios = {regime.title: (), **CHANGES}, [], []
    company = opening_company(model, regime)
    with stage(0, FIRST_SHARE, regime.title):
        found = standing(company)
    ends = np.linspace(FIRST_SHARE, 1, len(steps) + 1)
    for step, (title, names) in enumerate(steps.items()):
        regime = regime.model_copy(update={name: getattr(target, name) for name in names})
        new_curves = {"extrapolation", "volatility_adjustment"} & set(names)
        before, company = company, opening_company(model, regime) if new_curves else replace(company, regime=regime)
        with stage(ends[step], ends[step + 1], title):
            found = _after(before, found, company, names[0]) if step else found
        amounts, label = headline(company, found), f"Solvency ratio, rules of {'2027' if step else '2016'}"
        ratios.append(ratio_figure(label, amounts["eligible_own_funds"], amounts["scr"]))
        rows.append({"step": title, "ratio": ratios[-1].value} | {name: each[-1] for name, each in amounts.items()})
    table = pd.DataFrame(rows).astype({"ratio": float})
    table["change"] = table["ratio"].diff()
    figures = {"ratio_2016": ratios[0], "ratio_2027": ratios[-1]}
    return with_remarks(company, Result(figures, {"steps": table}, self_checks(company), [ORDER]))
