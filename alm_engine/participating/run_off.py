"""The company as one path leaves it at a future date, ready to be valued again."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from alm_engine.market.curves import Curves
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company
from alm_engine.participating.steps.layout import BALANCES, OPENING_FUND
from alm_engine.participating.valuation import Trace, trace_certain


def _purchases(company: Company, trace: Trace, date: int) -> Bonds:
    """What the year before `date` bought: bonds of the new term and of one year, in each credit class."""
    management, year, markets = company.model.management, trace.fund, trace.markets
    mix = {each.credit_class: each.share for each in management.new_bond_mix} or {
        company.model.assets.new_bond_class: 1
    }
    term = min(management.bond_term, company.horizon - date) if management.cap_bond_term else management.bond_term
    short, bought = year["short_share"][date - 1], year["bonds_bought"][date - 1]
    kinds = [(1 - short, markets["par_coupon"][date], max(term, 1)), (short, markets["one_year_rate"][date], 1)]
    rows = [(bought * part * share, *terms, name) for part, *terms in kinds if part for name, share in mix.items()]
    nominal, coupon, terms, classes = zip(*rows, strict=True)
    return Bonds(np.array(nominal), np.array(coupon), np.array(terms), np.array(nominal), np.array(classes, object))


def holdings(company: Company, trace: Trace) -> Iterator[Bonds]:
    """The bonds at dates 1, 2, ... of the traced path."""
    bonds = company.bonds
    for date, kept in enumerate(trace.fund["bonds_kept"], start=1):
        bonds = bonds.a_year_older().times(kept).joined(_purchases(company, trace, date))
        yield bonds


def restart(company: Company, trace: Trace, date: int, bonds: Bonds, curves: Curves) -> Company:
    """`date` years on, after that year's shareholder flow."""
    year, fund = trace.fund, np.zeros(1, OPENING_FUND)
    for name in BALANCES:
        fund[name] = year[name][date - 1]
    fund["cash"] -= year["shareholder_flow"][date - 1] + year["late_bonuses"][date - 1]
    corridor = company.corridor
    if company.model.zzr.enabled:
        rates = np.append(corridor.past_rates, trace.markets["swap_rate"][1 : date + 1])[date:]
        corridor = corridor._replace(reference_rate=float(trace.markets["reference_rate"][date]), past_rates=rates)
    return replace(
        company,
        date=company.date + date,
        policy_years=company.policy_years[date:],
        zzr_flows=company.zzr_flows[date:],
        points=trace.points[date - 1],
        fund=fund,
        bonds=bonds,
        memory=trace.memory[date : date + len(company.memory)],
        corridor=corridor,
        curves=curves,
    )


def curves_after(company: Company, date: int, horizon: int) -> Curves:
    """In the certainty-equivalent scenario, for a book that then has `horizon` years to run."""
    return company.curves.at(date, company.model.market, min(company.model.management.bond_term, horizon))


def run_off(company: Company) -> list[Company]:
    """Today's company, and that of each later date of the certainty-equivalent scenario with policies in force."""
    trace, companies = trace_certain(company), [company]
    for date, bonds in zip(range(1, company.horizon), holdings(company, trace), strict=False):
        if not trace.points[date - 1]["policies"].any():
            break
        companies.append(restart(company, trace, date, bonds, curves_after(company, date, company.horizon - date)))
    return companies
