"""What undermines the figures of a participating company. Each warning says what to change."""

from collections.abc import Iterator

from alm_engine.analyses.reconciliation import reconciliation_warnings
from alm_engine.inputs.capital import Stresses
from alm_engine.inputs.fields import PERCENT, specs
from alm_engine.inputs.model import Model
from alm_engine.inputs.rules import Management
from alm_engine.inputs.typed import counted
from alm_engine.market.swaptions import misfit, quotes
from alm_engine.participating.company import Company
from alm_engine.regulation.regime import overrides

STRESS_NAMES = {"up": "lapse up", "down": "lapse down", "mass": "mass lapse"}
LARGEST_MISFIT = 0.1  # of the mean quoted volatility


def _formula(company: Company) -> Iterator[str]:
    model, limit = company.model, company.regime.symmetric_adjustment_limit
    changed = []
    for key, values in overrides(model).items():
        spec = specs(Stresses)[key]
        legal, own = (f"{100 * value:g}%" if spec.unit == PERCENT else f"{value:,.0f} EUR" for value in values)
        changed.append(f"{spec.title[0].lower()}{spec.title[1:]} {own} instead of {legal}")
    if changed:
        yield f"Legal parameters are overridden, so this is not the standard formula: {'; '.join(changed)}."
    if abs(model.stresses.symmetric_adjustment) > limit:
        yield f"The symmetric adjustment is beyond the regulation's limit, and counts only up to {limit:.0%}."
    if model.stresses.mass_lapse_timing != "immediate":
        yield "The mass lapse falls at the first year's end. In the regulation it falls at once."
    if model.segmentation.method == "all":
        yield "Without segmentation, policies that gain from a lapse stress offset those that lose: the SCR is too low."
    for flows in model.cash_flows:
        if missing := ", ".join(STRESS_NAMES.get(name, name) for name in flows.missing_stresses):
            yield (
                f"Cash-flow class '{flows.name}' has no stressed version for {missing}, "
                "so it adds nothing to those charges."
            )


def _own_funds(company: Company) -> Iterator[str]:
    counted_items = company.model.own_funds
    if (equity := company.balance("equity")) < -1:
        yield (
            f"Statutory equity is negative, at {equity:,.0f} EUR: the holdings do not cover the book liabilities. "
            "Check that they are complete."
        )
    if counted_items.surplus_funds and counted_items.surplus_funds_stress == "unchanged":
        yield "Surplus Funds are held unchanged under stress, although losses use them up: the SCR is too low."
    if counted_items.going_concern_reserve and counted_items.gcr_stress == "unchanged":
        yield "The pre-financing of new business is held unchanged under the lapse stresses: the SCR may be too low."
    if counted_items.transitional and company.model.valuation_year >= company.regime.transitional_end:
        yield f"The transitional ends with {company.regime.transitional_end - 1}, so its deduction does not count."


def _surplus_rules(company: Company) -> Iterator[str]:
    management = company.model.management
    below = [
        f"{specs(Management)[name].title.lower()} {100 * share:g}% instead of {least:.0%}"
        for name, least in company.regime.minimum_shares.items()
        if (share := getattr(management, name)) < least
    ]
    if below:
        yield f"Policyholders get less than the minimum of the MindZV, which inflates own funds: {'; '.join(below)}."
    if management.surplus == "buffered" and management.emergency_withdrawals and not management.emergency_trigger:
        yield (
            "The RfB bears a part of every loss. Section 140 VAG allows such withdrawals only in an emergency, so the "
            "ratio may be too high: set an emergency trigger."
        )


def _holdings(model: Model) -> Iterator[str]:
    bonds = model.assets.bonds
    if unclassed := sum(bond.credit_class is None for bond in bonds):
        yield (
            f"No credit class is given for {counted(unclassed, 'bond')}. Such bonds are taken as government bonds, "
            "without spread risk."
        )
    home = ("", model.market.currency)
    if foreign := sum(bond.credit_class == "government" and bond.currency not in home for bond in bonds):
        yield (
            f"The credit class 'government' frees {counted(foreign, 'bond')} in foreign currency from spread risk. "
            "That holds only for member states in their own currency."
        )


def _market(company: Company) -> Iterator[str]:
    market, regime = company.model.market, company.regime
    if not market.sigma_r or (not market.sigma_s and company.model.management.stock_ratio):
        yield "A volatility is 0, so options and guarantees lack that part of their time value."
    if market.swaptions and (error := misfit(market)) > LARGEST_MISFIT * quotes(market)[1].mean():
        advice = "One factor cannot fit them better." if market.fit_swaptions else "Fit the model to them."
        yield f"The rate model misses the swaptions' volatilities by {error * 1e4:.0f} basis points. {advice}"
    if (curve := market.given_curve) is None:
        return
    if curve.is_under_2027_rules and not regime.extrapolation:
        yield "The curve is extrapolated under the rules of 2027, but the other rules are those that end before them."
    if regime.volatility_adjustment and market.volatility_adjustment and not market.reference_portfolio:
        yield "The volatility adjustment is the curve's own. That of 2027 depends on the company: give its inputs."


def company_warnings(company: Company) -> list[str]:
    model = company.model
    rules = [*_own_funds(company), *_formula(company), *_surplus_rules(company), *_holdings(model), *_market(company)]
    return reconciliation_warnings(company) + rules
