"""The notes and warnings that belong with any figure of a participating company."""

from dataclasses import replace

from alm_engine.analyses.result import Result
from alm_engine.analyses.shock_remarks import shock_notes, shock_warnings
from alm_engine.participating.company import Company
from alm_engine.participating.statutory import opening_items

STRESS_NAMES = {"up": "lapse up", "down": "lapse down", "mass": "mass lapse"}


def with_remarks(company: Company, result: Result) -> Result:
    notes, warnings = result.notes + company_notes(company), result.warnings + company_warnings(company)
    return replace(result, notes=shock_notes(company) + notes, warnings=warnings + shock_warnings(company))


def company_warnings(company: Company) -> list[str]:
    return [
        f"Cash-flow class '{flows.name}' has no stressed version for "
        f"{', '.join(STRESS_NAMES.get(name, name) for name in missing)}, so it adds nothing to those charges."
        for flows in company.model.cash_flows
        if (missing := flows.missing_stresses)
    ]


def company_notes(company: Company) -> list[str]:
    model, notes = company.model, [remark.text for remark in company.model.portfolio.remarks]
    if model.mortality.table is None and company.products - {"annuity", "cash-flows"}:
        notes.append("Mortality is a smooth approximation of DAV 2008 T. Load your own table for exact premiums.")
    if model.mortality.annuity_table is None and "annuity" in company.products:
        notes.append("Annuitants' mortality is a smooth approximation of DAV 2004 R.")
    if model.assets.basis == "actual":
        equity = opening_items(company)["equity"]
        notes.append(
            f"Statutory equity of {equity:,.0f} EUR is the difference between the given holdings and the liabilities."
        )
    else:
        held = company.balance("bond_book") + company.balance("stock_book")
        notes.append(
            f"The holdings are generated: {held:,.0f} EUR at book value, to match the liabilities and equity. "
            "So an input that changes the reserves changes the assets too."
        )
    unsold = [p for p in company.policies if p.role == "own" and p.year_of_sale > model.valuation_year]
    if new := sum(policy.contract.policies for policy in unsold):
        notes.append(
            f"{new:,.0f} policies have no policy year behind them. Their acquisition costs count as already paid "
            "from the holdings, and their first premium as due."
        )
    if model.costs.basis == "premium-rate" and not any(company.administration):
        notes.append("The administration cost rate leaves nothing for running costs: claims costs alone use it up.")
    if company.regime.extrapolation and model.market.model == "hull-white":
        notes.append("The extrapolation of 2027 is applied to a curve of spot rates, not to market swaps: an estimate.")
    return notes
