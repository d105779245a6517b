"""The whole standard formula: SCR, MCR, risk margin, own funds and the solvency ratio, today and along the run-off."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.projection import at_each_date
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Figure, Result, exact, sampled
from alm_engine.capital.modules import Charge, Position, market_charges, underwriting
from alm_engine.capital.requirement import Requirement, minimum_requirement, requirement, risk_margin
from alm_engine.estimates import as_batches, estimate
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.run_off import run_off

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
SCALED = "The risk margin is scaled from the base's run-off pattern with today's underwriting SCR, not projected again."


class Assessment(NamedTuple):
    position: Position
    market: dict[str, Charge]


def assess(company: Company) -> Assessment:
    position = underwriting(company)
    return Assessment(position, market_charges(company, position))


def _figure(label: str, values: Array, unit: str = EUR) -> Figure:
    return sampled(label, as_batches(values), unit) if np.ptp(values) != 0 else exact(label, np.ravel(values)[-1], unit)


def ratio_figure(label: str, own_funds: Array, required: Array) -> Figure:
    return _figure(label, own_funds / required, PERCENT) if (required > 0).all() else exact(label, None, PERCENT)


def _today(company: Company, today: Assessment, margin: Array) -> Result:
    position, required = today.position, requirement(company, *today)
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


def _run_off_table(
    companies: Sequence[Company], dates: Sequence[Assessment], future_scr: Sequence[Array]
) -> pd.DataFrame:
    """At each date own funds are those left after the shareholder flows so far."""
    rows = []
    for date, (company, assessment) in enumerate(zip(companies, dates, strict=True)):
        required: Requirement = requirement(company, *assessment)
        margin = risk_margin(company, future_scr[date:])
        own_funds = assessment.position.own_funds - margin
        ratio, scr = ratio_figure("", own_funds, required.scr), estimate(as_batches(required.scr))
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
    today = _today(companies[0], dates[0], risk_margin(companies[0], future_scr))
    with stage(0.97, 1, "Self-checks"):
        checks = self_checks(companies[0])
    tables = today.tables | {"run_off": _run_off_table(companies, dates, future_scr)}
    return Result(today.figures, tables, checks, today.notes, today.warnings)


def run_off_pattern(base: Result) -> list[float]:
    """The underwriting and operational SCR of each year over today's, from a result of `solvency`."""
    future = base.tables["run_off"]["underwriting_scr"].to_numpy()
    return (future / future[0] if future[0] > 0 else future * 0).tolist()


def scaled_solvency(model: Model, pattern: Sequence[float]) -> Result:
    """Today's figures in full, with future SCRs that follow a base's `run_off_pattern`. Exact for the base."""
    company = opening_company(model)
    today = assess(company)
    result = _today(company, today, risk_margin(company, np.outer(pattern, requirement(company, today.position).scr)))
    return Result(result.figures, result.tables, notes=[SCALED, *result.notes])
