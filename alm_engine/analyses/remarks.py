"""The notes and warnings that belong with any figure of a participating company."""

from dataclasses import replace

from alm_engine.analyses.reconciliation import scaling_notes
from alm_engine.analyses.result import Result
from alm_engine.analyses.shock_remarks import shock_notes, shock_warnings
from alm_engine.analyses.warnings import company_warnings
from alm_engine.inputs.model import Model
from alm_engine.participating.adjustment import own_adjustment
from alm_engine.participating.company import Company
from alm_engine.participating.statutory import opening_items


def with_remarks(company: Company, result: Result) -> Result:
    notes, warnings = result.notes + company_notes(company), result.warnings + company_warnings(company)
    return replace(result, notes=shock_notes(company) + notes, warnings=warnings + shock_warnings(company))


def capital_notes(model: Model) -> list[str]:
    """What the standard formula takes on trust."""
    assets, management, notes = model.assets, model.management, []
    if management.surplus != "buffered" or not management.emergency_withdrawals:
        notes.append("Shareholders bear every loss: nothing is withdrawn from the RfB under section 140 VAG.")
    elif trigger := management.emergency_trigger:
        notes.append(f"Under section 140 VAG the RfB shares only a loss beyond {100 * trigger:g}% of statutory equity.")
    if assets.basis == "actual" and (cash := assets.unnamed("cash")) >= 1:
        notes.append(f"No bank is named for cash of {cash:,.0f} EUR, so it counts as held by one unrated bank.")
    if unnamed := sum(not bond.issuer and bond.credit_class not in (None, "government") for bond in assets.bonds):
        notes.append(f"Bonds without an issuer ({unnamed:,}) count as diversified, and bear no concentration risk.")
    if assets.long_term_type1 or assets.long_term_type2:
        notes.append("Whether the long-term equities meet the regulation's conditions is not tested.")
    if not model.tax.rate:
        notes.append("The tax rate is 0, so there are no deferred taxes.")
    elif model.tax.provable_profit:
        notes.append(
            f"Tax assets rest on future profits of {model.tax.provable_profit:,.0f} EUR, which you must prove."
        )
    return notes


def _market_notes(company: Company) -> list[str]:
    market, rule, notes = company.model.market, company.regime.extrapolation, []
    if rule and market.given_curve and not market.given_curve.is_under_2027_rules:
        notes.append(
            f"The extrapolation of 2027 is applied from {rule.first_smoothing_point} years on to a curve of spot "
            "rates, not to market swaps: an estimate."
        )
    if (adjustment := own_adjustment(company.model, company.regime)) is not None and market.reference_portfolio:
        notes.append(
            f"The volatility adjustment of 2027 is {adjustment * 1e4:.1f} basis points, with a credit spread "
            f"sensitivity ratio of {market.reference_portfolio.sensitivity_ratio:.0%}."
        )
    if market.fit_swaptions:
        notes.append(
            f"The swaptions give a mean reversion of {market.kappa:.2%} and a volatility of {market.sigma_r:.3%}."
        )
    return notes


def company_notes(company: Company) -> list[str]:
    model, notes = company.model, [remark.text for remark in company.model.portfolio.remarks]
    notes += scaling_notes(model)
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
    return notes + _market_notes(company)
