"""The economic and the statutory balance sheet (Burkhart 2018, sections 3.7 and 3.8.1)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from alm_engine.analyses.checks import self_checks
from alm_engine.analyses.matching import cash_flow_table, durations
from alm_engine.analyses.quantiles import fan_table
from alm_engine.analyses.remarks import with_remarks
from alm_engine.analyses.result import Figure, Result, exact, sampled
from alm_engine.capital.own_funds import value_funds
from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array
from alm_engine.inputs.model import Model
from alm_engine.participating.company import Company
from alm_engine.participating.mass_lapse import HOLDINGS
from alm_engine.participating.opening import opening_company
from alm_engine.participating.statutory import opening_items, statutory_items
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import Options, sampler_for, trace_certain, trace_paths, value, value_certain

FAN_PATHS = 4096
FLOWS = (
    "policies", "premiums", "administration", "paid_out", "claims", "book_return", "guaranteed_interest",
    "risk_surplus", "other_surplus", "raw_surplus", "policyholder_share", "withdrawal", "participation", "discount",
)  # fmt: skip


def economic_figures(company: Company) -> dict[str, Figure]:
    """The best estimate is the assets less the value of the shareholder flows, which has the smaller sampling error.

    Its parts are those of the run-off. Items that the model counts as own funds move from it to them.
    """
    counted, assets = company.model.own_funds, company.assets
    certain = {name: values[0] for name, values in value_certain(company, [BASE]).items()}
    run_off = value(company, [BASE])["shareholders"][0]
    static = Options(dynamic_lapses=False)
    tvfog = certain["shareholders"] - run_off
    tvg = value_certain(company, [BASE], static)["shareholders"][0] - value(company, [BASE], static)["shareholders"][0]
    funds = value_funds(company, [BASE]).row(0) if counted.going_concern_reserve or counted.surplus_funds else None
    own_funds = run_off if funds is None else funds.total
    figures = {
        "assets": exact("Assets at market value", assets),
        "bof": sampled("Basic own funds before the risk margin", own_funds),
        "bel": sampled("Best estimate", assets - own_funds),
        "be_guaranteed": exact("Guaranteed best estimate", certain["guaranteed"]),
        "fdb": exact(
            "Future discretionary benefits, certainty equivalent", certain["best_estimate"] - certain["guaranteed"]
        ),
        "tvfog": sampled("Time value of options and guarantees", tvfog),
        "tvo": sampled("Time value of options", tvfog - tvg),
        "tvg": sampled("Time value of guarantees", tvg),
        "equity": exact("Statutory equity", company.balance("equity")),
        "pvfp": sampled("Present value of future profits", run_off - company.balance("equity")),
        "bof_ce": exact("Run-off own funds, certainty equivalent", certain["shareholders"]),
        "leakage_ce": exact(
            "Leakage, certainty equivalent", assets - certain["shareholders"] - certain["best_estimate"]
        ),
        "bonds": exact("Bonds at market value", company.bond_value),
        "stocks": exact("Stocks at market value", company.balance("stocks")),
    }
    for name, label in {"property": "Property at market value", "cash": "Cash and other items, net"}.items():
        figures |= {name: exact(label, company.balance(name))} if company.balance(name) else {}
    if "unit-linked" in company.products:
        figures["unit_funds"] = exact("Funds of unit-linked policies", company.total("unit_fund"))
    if funds is not None and counted.going_concern_reserve:
        gain = funds.shareholders + funds.gcr - run_off
        figures["gcr_counted"] = sampled("Own funds added by the Going Concern Reserve", gain)
    if funds is not None and counted.surplus_funds:
        figures["surplus_funds"] = sampled("Surplus Funds", funds.surplus_funds)
    return figures


def yearly_figures(field: Callable[[str], Array]) -> dict[str, Array]:
    hidden = field("bonds") - field("bond_book") + sum(field(name) - field(book) for name, book in HOLDINGS.items())
    return statutory_items(field) | {name: field(name) for name in FLOWS} | {"hidden_reserves": hidden}


def _year_table(company: Company, yearly: dict[str, Array]) -> pd.DataFrame:
    """Today's balance sheet, then each year's closing one with the year's flows."""
    hidden = company.bond_value - company.balance("bond_book")
    hidden += sum(company.balance(name) - company.balance(book) for name, book in HOLDINGS.items())
    today = pd.DataFrame([opening_items(company) | {"hidden_reserves": hidden}])
    table = pd.concat([today, pd.DataFrame(yearly)], ignore_index=True)
    table.insert(0, "year", company.model.valuation_year + table.index)
    return table


def _fanned(field: Callable[[str], Array]) -> dict[str, Array]:
    items = yearly_figures(field)
    invested = np.where(field("invested") > 0, field("invested"), np.inf)
    shown = (
        "free_rfb",
        "terminal_bonuses",
        "bonus_reserves",
        "zzr",
        "hidden_reserves",
        "shareholder_flow",
        "raw_surplus",
    )
    book_assets = items["bonds"] + items["stocks"] + items["property"] + items["cash"]
    return {name: items[name] for name in shown} | {
        "book_assets": book_assets,
        "net_return": items["book_return"] / invested,
    }


def balance_sheet(model: Model) -> Result:
    company = opening_company(model)
    trace = trace_certain(company).fund
    tables = {
        "years": _year_table(company, yearly_figures(trace.__getitem__)),
        "cash_flows": cash_flow_table(company, trace),
        "fans": fan_table(trace_paths(company, _fanned, most=FAN_PATHS), model.valuation_year + 1),
    }
    figures = economic_figures(company) | durations(company, trace)
    return with_remarks(company, Result(figures, tables, self_checks(company)))


def one_path(model: Model, path: int = 1) -> Result:
    """The statutory balance sheet and flows of each year on one simulated path, counted from 1."""
    company = opening_company(model)
    most = min(sampler_for(company).paths, FAN_PATHS)
    if not isinstance(path, int) or not 1 <= path <= most:
        raise refuse("path", f"must be a whole number from 1 to {most:,}")
    traced = trace_paths(company, yearly_figures, most=most)
    years = _year_table(
        company, {name: values.reshape(company.horizon, -1)[:, path - 1] for name, values in traced.items()}
    )
    worth = exact("Shareholder flows on this path, discounted", (years["shareholder_flow"] * years["discount"]).sum())
    return Result({"shareholders": worth}, {"years": years})
