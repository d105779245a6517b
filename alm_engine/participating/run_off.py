"""The company at each future date of the certainty-equivalent scenario, ready to be valued again."""

from dataclasses import replace

import numpy as np

from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company
from alm_engine.participating.steps.interest_reserve import MEAN_YEARS
from alm_engine.participating.steps.layout import BALANCES, OPENING_FUND
from alm_engine.participating.valuation import trace_certain


def run_off(company: Company) -> list[Company]:
    """Today's company and one for each later year with policies in force, after that year's shareholder flow."""
    trace, model, bonds = trace_certain(company), company.model, company.bonds
    year, companies = trace.fund, [company]
    for date in range(1, company.horizon):
        if not trace.points[date - 1]["policies"].any():
            break
        remaining = min(model.management.bond_term, company.horizon - date)
        term = remaining if model.management.cap_bond_term else model.management.bond_term
        bought = year["bonds_bought"][date - 1 : date]
        credit_class = np.array([model.assets.new_bond_class], dtype=object)
        new = Bonds(bought, trace.markets["par_coupon"][date : date + 1], np.array([term]), bought, credit_class)
        bonds = bonds.a_year_older().times(year["bonds_kept"][date - 1]).joined(new)
        fund = np.zeros(1, OPENING_FUND)
        for name in BALANCES:
            fund[name] = year[name][date - 1]
        fund["cash"] -= year["shareholder_flow"][date - 1] + year["late_bonuses"][date - 1]
        corridor = company.corridor._replace(
            reference_rate=float(trace.markets["reference_rate"][date]),
            past_rates=trace.swap_rates[date : date + MEAN_YEARS - 1].copy(),
        )
        companies.append(
            replace(
                company,
                date=company.date + date,
                policy_years=company.policy_years[date:],
                zzr_flows=company.zzr_flows[date:],
                points=trace.points[date - 1],
                fund=fund,
                bonds=bonds,
                memory=trace.memory[date : date + len(company.memory)],
                corridor=corridor,
                curves=company.curves.at(date, model.market, remaining),
            )
        )
    return companies
