"""The figures of the standard formula for a company at one date."""

import numpy as np
import pandas as pd

from alm_engine.analyses.remarks import capital_notes, with_remarks
from alm_engine.analyses.result import Figure, Result, exact, sampled
from alm_engine.capital.cover import Cover, cover
from alm_engine.capital.exposures import real_assets
from alm_engine.capital.modules import Position
from alm_engine.capital.standing import Standing
from alm_engine.estimates import as_batches, estimate
from alm_engine.execution.compiled import Array
from alm_engine.inputs.capital import METHODS
from alm_engine.inputs.fields import EUR, PERCENT
from alm_engine.participating.company import Company
from alm_engine.regulation.aggregation import Amount
from alm_engine.regulation.regime import overrides

RISKS = {
    "interest": "Interest rates",
    "interest_up": "Rates up",
    "interest_down": "Rates down",
    "equity": "Equity",
    "equity_type1": "Type 1 equities",
    "equity_type2": "Type 2 equities",
    "property": "Property",
    "spread": "Spread",
    "concentration": "Concentration",
    "currency": "Currency",
    "market": "Market risk",
    "default_type1": "Banks, reinsurers and derivatives",
    "default_type2": "Receivables",
    "default": "Counterparty default risk",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "expense": "Expenses",
    "lapse": "Lapse",
    "mass": "Mass lapse",
    "up": "Lapse up",
    "down": "Lapse down",
    "catastrophe": "Catastrophe",
    "life": "Life underwriting risk",
    "health_disability": "Disability",
    "health_mortality": "Health mortality",
    "health_longevity": "Health longevity",
    "health_expense": "Health expenses",
    "health_lapse": "Health lapse",
    "health_mass": "Health mass lapse",
    "health_up": "Health lapse up",
    "health_down": "Health lapse down",
    "health_slt": "Health similar to life",
    "health_catastrophe": "Health catastrophe",
    "health": "Health underwriting risk",
    "basic": "Basic SCR",
}
NOT_MODELLED = (
    "Not modelled: reinsurance and derivatives beyond their default risk, securitisations, infrastructure, "
    "participations, revision risk, the matching adjustment and the transitional on interest rates."
)
TIERS = ("Tier 1, unrestricted", "Tier 1, restricted", "Tier 2", "Tier 3")


def _figure(label: str, values: Array, unit: str = EUR) -> Figure:
    return sampled(label, as_batches(values), unit) if np.ptp(values) != 0 else exact(label, np.ravel(values)[-1], unit)


def ratio_figure(label: str, own_funds: Array, required: Array) -> Figure:
    return _figure(label, own_funds / required, PERCENT) if (required > 0).all() else exact(label, None, PERCENT)


def headline(company: Company, standing: Standing) -> dict[str, Array]:
    """Replicates of the main amounts. The ratio is eligible own funds over the SCR."""
    found = cover(company, standing)
    own_funds = {"own_funds": found.available.total, "eligible_own_funds": found.for_scr.total}
    return own_funds | {"scr": found.scr, "risk_margin": standing.margin}


def _figures(today: Standing, found: Cover) -> dict[str, Figure]:
    position, basic = today.position, found.required.modules["basic"]
    return {
        "ratio": ratio_figure("Solvency ratio", found.for_scr.total, found.scr),
        "own_funds": _figure("Own funds", found.available.total),
        "eligible_own_funds": _figure("Eligible own funds", found.for_scr.total),
        "scr": _figure("Solvency capital requirement", found.scr),
        "bscr": exact("Basic SCR, gross", basic.gross),
        "net_bscr": _figure("Basic SCR, net", basic.net),
        "loss_absorption": _figure("Loss absorption by future bonuses", found.required.absorption),
        "tax_absorption": _figure("Loss absorption by deferred taxes", found.tax_absorption),
        "operational": _figure("Operational risk", found.required.operational),
        "mcr": _figure("Minimum capital requirement", found.minimum["mcr"]),
        "mcr_ratio": ratio_figure("MCR ratio", found.for_mcr.total, found.minimum["mcr"]),
        "risk_margin": _figure("Risk margin", today.margin),
        "deferred_tax": _figure("Deferred tax liability, net", found.deferred_tax),
        "assets": exact("Assets at market value", position.assets),
        "bel": _figure("Best estimate", position.best_estimate),
        "be_guaranteed": exact("Guaranteed best estimate", position.guaranteed),
    }


def _last(values: Amount) -> float:
    return float(np.ravel(values)[-1])


def _items(amounts: dict[str, Amount]) -> pd.DataFrame:
    return pd.DataFrame({"item": list(amounts), "value": [_last(each) for each in amounts.values()]})


def _tables(company: Company, position: Position, found: Cover) -> dict[str, pd.DataFrame]:
    charges = found.required.modules
    rows = [(name, charges[name].gross, *estimate(as_batches(charges[name].net))) for name in RISKS]
    minimum: dict[str, Amount] = {"fdb": position.fdb, "capital_at_risk": position.volumes.capital_at_risk}
    minimum |= {"linear": found.minimum["linear"], "combined": found.minimum["combined"]}
    minimum |= {"absolute_floor": company.regime.mcr.absolute_floor, "unit_linked": position.volumes.linked_provisions}
    items: dict[str, Amount] = {"surplus_funds": position.surplus_funds, "equity": company.balance("equity")}
    items |= {"transitional": found.transitional, "subordinated": found.subordinated, "dividends": found.dividends}
    bonds = company.bonds.values(company.curves.valuation)
    items |= real_assets(company) | {"bonds": bonds.sum()}
    items["government_bonds"] = bonds[company.bonds.credit_class == "government"].sum()
    tiers = {name: list(map(_last, getattr(found, name))) for name in ("available", "for_scr", "for_mcr")}
    return {
        "modules": pd.DataFrame(rows, columns=["risk", "gross", "net", "net_se"]),
        "mcr": _items(minimum),
        "balance": _items(items),
        "tiers": pd.DataFrame({"tier": TIERS} | tiers),
    }


def _notes(company: Company, position: Position, found: Cover) -> list[str]:
    model, basic, rule = company.model, found.required.modules["basic"], company.regime.operational
    notes = [f"{company.regime.title}{', with parameters of your own' * bool(overrides(model))}. {NOT_MODELLED}"]
    if (method := model.segmentation.method) != "search":
        notes.append(f"Lapse segmentation: {METHODS[method].lower()}. The search may find a larger lapse charge.")
    if not (found.scr > 0).all():
        notes.append("No stress lowers own funds, so the SCR is zero and there is no solvency ratio.")
    if basic.net[-1] > basic.gross:
        notes.append("The net basic SCR exceeds the gross one. The regulation then takes the gross one, as here.")
    premiums, provisions = position.volumes.premiums, position.best_estimate[-1] - position.volumes.linked_provisions
    if model.stresses.earned_premiums is None and rule.premiums * premiums > max(rule.provisions * provisions, 0.0):
        notes.append(f"Operational risk rests on an estimate of last year's premiums, {premiums:,.0f} EUR.")
    return notes + capital_notes(model)


def today_result(company: Company, today: Standing) -> Result:
    found = cover(company, today)
    tables, notes = _tables(company, today.position, found), _notes(company, today.position, found)
    return with_remarks(company, Result(_figures(today, found), tables, notes=notes))
