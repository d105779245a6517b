"""The figures of the standard formula for a company at one date."""

import numpy as np
import pandas as pd

from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Figure, Result, exact, sampled
from alm_engine.capital.requirement import minimum_requirement, requirement
from alm_engine.capital.standing import Standing
from alm_engine.estimates import as_batches, estimate
from alm_engine.execution.compiled import Array
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.participating.company import Company

RISKS = {
    "interest": "Interest rates",
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "equity": "Equity",
    "equity_type1": "Type 1 equities",
    "equity_type2": "Type 2 equities",
    "property": "Property",
    "spread": "Spread",
    "market": "Market risk",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "expense": "Expenses",
    "lapse": "Lapse",
    "mass": "Mass lapse",
    "up": "Lapse up",
    "down": "Lapse down",
    "catastrophe": "Catastrophe",
    "life": "Life underwriting risk",
    "basic": "Basic SCR",
}
NOT_MODELLED = (
    "Not modelled: participation in valuation reserves, bond "
    "write-downs, deferred taxes, counterparty default, currency and concentration risk, transitional measures, "
    "the tiering of own funds, and the volatility adjustment of 2027."
)


def _figure(label: str, values: Array, unit: str = EUR) -> Figure:
    return sampled(label, as_batches(values), unit) if np.ptp(values) != 0 else exact(label, np.ravel(values)[-1], unit)


def ratio_figure(label: str, own_funds: Array, required: Array) -> Figure:
    return _figure(label, own_funds / required, PERCENT) if (required > 0).all() else exact(label, None, PERCENT)


def headline(company: Company, standing: Standing) -> dict[str, Array]:
    """Replicates of the main amounts. The ratio is eligible own funds over the SCR."""
    own_funds = standing.position.own_funds - standing.margin
    scr = requirement(company, standing.position, standing.market).scr
    return {"own_funds": own_funds, "eligible_own_funds": own_funds, "scr": scr, "risk_margin": standing.margin}


def today_result(company: Company, today: Standing) -> Result:
    position, margin, required = today.position, today.margin, requirement(company, today.position, today.market)
    own_funds, minimum = position.own_funds - margin, minimum_requirement(company, position, required.scr)
    figures = {
        "ratio": ratio_figure("Solvency ratio", own_funds, required.scr),
        "own_funds": _figure("Own funds", own_funds),
        "scr": _figure("Solvency capital requirement", required.scr),
        "bscr": exact("Basic SCR, gross", required.modules["basic"].gross),
        "net_bscr": _figure("Basic SCR, net", required.modules["basic"].net),
        "loss_absorption": _figure("Loss absorption by future bonuses", required.absorption),
        "operational": _figure("Operational risk", required.operational),
        "mcr": _figure("Minimum capital requirement", minimum["mcr"]),
        "mcr_ratio": ratio_figure("MCR ratio", own_funds, minimum["mcr"]),
        "risk_margin": _figure("Risk margin", margin),
        "assets": exact("Assets at market value", position.assets),
        "bel": _figure("Best estimate", position.best_estimate),
        "be_guaranteed": exact("Guaranteed best estimate", position.guaranteed),
    }
    charges = required.modules | position.life | today.market
    rows = [(name, charges[name].gross, *estimate(as_batches(charges[name].net))) for name in RISKS]
    parts = {"fdb": position.fdb[-1], "capital_at_risk": position.capital_at_risk, "linear": minimum["linear"][-1]}
    parts |= {"combined": minimum["combined"][-1], "absolute_floor": company.regime.mcr.absolute_floor}
    tables = {
        "modules": pd.DataFrame(rows, columns=["risk", "gross", "net", "net_se"]),
        "mcr": pd.DataFrame({"item": list(parts), "value": list(parts.values())}),
    }
    notes = [f"{company.regime.title}. {NOT_MODELLED}"]
    if (method := company.model.segmentation.method) != "search":
        notes.append(f"Lapse segmentation: {METHODS[method].lower()}. The search may find a larger lapse charge.")
    if figures["ratio"].value is None:
        notes.append("No stress lowers own funds, so the SCR is zero and there is no solvency ratio.")
    if required.modules["basic"].net[-1] > required.modules["basic"].gross:
        notes.append("The net basic SCR exceeds the gross one. The regulation then takes the gross one, as here.")
    return with_remarks(company, Result(figures, tables, notes=notes))
