"""The statutory balance sheet (Burkhart 2018, Table 1), today and at each year's end."""

from collections.abc import Callable

import numpy as np

from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.products.schedule import reserve_flows
from alm_engine.participating.steps.layout import DECLARED

ASSETS = {
    "bonds": "Bonds",
    "stocks": "Stocks",
    "property": "Property",
    "cash": "Cash and other items, net",
    "zillmer_receivable": "Zillmer receivable",
    "unit_funds": "Funds of unit-linked policies",
}
LIABILITIES = {
    "equity": "Equity",
    "shareholder_flow": "Due to shareholders",
    "surrender_values": "Reserves, at least the surrender values",
    "unit_reserves": "Unit-linked reserves",
    "zzr": "Additional interest reserve",
    "bonus_reserves": "Bonus reserves",
    "terminal_bonuses": "Terminal bonus fund",
    "declared_bonuses": "Bonuses declared for next year",
    "free_rfb": "Free RfB",
    "late_bonuses": "Bonuses due to leavers",
}


def interest_reserve(model: Model, rate: float, policy_years: Records, points: Records) -> tuple[Array, float]:
    """The flows that the kernel needs at each year's end, and today's reserve at this reference rate."""
    zzr = model.zzr
    if not (zzr.enabled or model.management.valuation_reserves or model.management.dividend_block):
        return np.zeros((*policy_years.shape, 0)), 0.0
    flows, today = reserve_flows(policy_years, zzr.years), policy_years[0]
    lacking = flows[0] @ (1 + rate) ** -np.arange(float(flows.shape[2])) - today["reserve_start"]
    lacking += points["blend"] * (lacking[np.arange(len(points)) + today["to_second_basis"]] - lacking)
    needed = (rate < today["reserving_rate"]) | (today["to_second_basis"] > 0)
    return flows[1:], float(points["policies"] @ (np.maximum(lacking, 0.0) * needed)) * zzr.enabled


def statutory_items(field: Callable[[str], Array]) -> dict[str, Array]:
    """The items from a trace's fields."""
    assets = {"bonds": field("bond_book"), "stocks": field("stock_book"), "cash": field("cash")}
    booked, linked = field("booked_reserves"), field("unit_funds")
    assets |= {
        "property": field("property_book"),
        "zillmer_receivable": booked - field("reserves"),
        "unit_funds": linked,
    }
    reserves = {
        "surrender_values": booked,
        "unit_reserves": linked,
        "declared_bonuses": np.sum([field(name) for name in DECLARED], axis=0),
    }
    return assets | {name: reserves[name] if name in reserves else field(name) for name in LIABILITIES}


def opening_items(company: Company) -> dict[str, float]:
    booked = np.maximum(company.per_unit("reserve_start"), company.per_unit("surrender_value_start"))
    totals = {
        "booked_reserves": company.points["policies"] @ booked,
        "unit_funds": company.total("unit_fund"),
        "reserves": company.total("reserve_start"),
        "bonus_reserves": company.total("bonus_reserve"),
        "terminal_bonuses": company.total("terminal_bonus"),
    }
    totals |= {name: company.balance(name) for name in company.fund.dtype.names or ()}
    return {name: float(item) for name, item in statutory_items(lambda name: np.array(totals.get(name, 0.0))).items()}


def imbalance(items: dict[str, Array]) -> Array:
    return np.asarray(sum(items[name] for name in ASSETS) - sum(items[name] for name in LIABILITIES))
