"""What a plan says in words: its method, its failures, and what undermines it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from alm_engine.analyses.plan.decisions import sales_of
from alm_engine.analyses.shock_remarks import MISSES_CLASSES, misses_classes
from alm_engine.inputs.model import Model
from alm_engine.inputs.plan import ADVERSE

METHOD = (
    "A scenario's changes strike as a year starts, and the year then follows the forward curve. At its end the whole "
    "standard formula is applied, with the risk margin projected anew. The volatility adjustment and the symmetric "
    "adjustment do not respond to a scenario, and no valuation anticipates later sales or actions."
)
NOISY = 0.25  # a standard error of the ratio


def failure(row: Mapping[str, Any]) -> str:
    """The gravest way in which the company fails at a date, if any."""
    if row["equity"] < -1:
        return "Statutory equity is used up"
    if row["mcr_ratio"] < 1:
        return "The MCR is not covered"
    return "The SCR is not covered" if row["ratio"] < 1 else ""


def notes(model: Model) -> list[str]:
    plan, real, sales = model.plan, model.real_world, sales_of(model)
    found = [METHOD]
    if shipped := list(dict.fromkeys(f"'{each.name}'" for each in plan.scenarios if each in ADVERSE)):
        found.append(f"The sizes in {', '.join(shipped)} are our own choice, and no supervisor's.")
    if plan.risk_premiums:
        estate = real.premium_on_property(model.market)
        found.append(
            f"Equities earn {real.stock_premium:.1%} a year above the forward rates, and property {estate:.1%}."
        )
    else:
        found.append("All assets earn the forward rates, without a risk premium.")
    if not plan.sales or not sales:
        found.append("The plan sells the model's new business each year." if sales else "The plan sells nothing.")
    if not plan.capital_calls:
        found.append("Shareholders pay in only what the plan says, although each valuation counts on them.")
    if model.cash_flows and sales:
        found.append("Cash-flow classes run off, without sales.")
    firsts = [*(each.year for each in plan.actions), *(each.first_year for each in plan.sales)]
    if max(firsts, default=0) > plan.years:
        found.append(f"Sales and actions that start after plan year {plan.years} are not used.")
    return found


def warnings(model: Model, books: pd.DataFrame) -> list[str]:
    found = [MISSES_CLASSES] * any(misses_classes(model, each) for each in model.plan.scenarios)
    planned = [model.valuation_year + each.year for each in model.plan.actions if (each.dividend or 0) > 0]
    beyond = books[books["year"].isin(planned) & (books["dividend"] > books["distributable"] + 1)]
    for scenario, rows in beyond.groupby("scenario", sort=False):
        years = ", ".join(map(str, rows["year"]))
        found.append(f"{scenario}: the dividend of {years} exceeds what the management rules would pay out.")
    return found


def noisy(years: pd.DataFrame) -> list[str]:
    """One extreme path among few can swamp a year."""
    rows = years[years["ratio_se"].astype(float) > NOISY]
    named = rows.groupby("scenario", sort=False)["year"]
    places = " and ".join(f"'{name}' ({', '.join(map(str, dates))})" for name, dates in named)
    text = f"The planned ratio is rough in {places}: its standard error exceeds {100 * NOISY:.0f} points."
    return [f"{text} More paths at each year's end lower it."] * bool(len(rows))
