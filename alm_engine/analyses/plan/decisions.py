"""What the plan's inputs say for each year: sales, management rules, dividends and the solvency rules."""

from dataclasses import replace

from alm_engine.errors import InputError, Problem, refuse
from alm_engine.inputs.fields import RuleError
from alm_engine.inputs.market import NEW_RULES_FROM
from alm_engine.inputs.model import Model, parse_model
from alm_engine.inputs.plan import Sale
from alm_engine.inputs.rules import Management
from alm_engine.participating.adjustment import adjusted_curves, reference_portfolio
from alm_engine.participating.company import Company
from alm_engine.participating.opening import opening_company
from alm_engine.participating.products.policy import Policy, place_policy
from alm_engine.regulation.interest import regulatory_curves
from alm_engine.regulation.regime import regime_of

NEW_RULES = "2027"


def sales_of(model: Model) -> dict[str, Sale]:
    """By their key in the model."""
    if not model.plan.sells:
        return {}
    if model.plan.sales or model.new_business is None:
        return {f"plan.sales.{row}": sale for row, sale in enumerate(model.plan.sales)}
    return {"new_business": Sale.model_construct(**model.new_business.model_dump(exclude={"conclusion_rate"}))}


def sold_in(model: Model, year: int, level: float) -> tuple[list[Policy], list[float]]:
    """The policies of a plan year at this level of sales, and how far each has grown in size."""
    policies, sizes = [], []
    for key, sale in sales_of(model).items():
        if sale.sold_in(year) and sale.policies * level > 0:
            try:
                model.check_contract(key, "tariff", sale, model.valuation_year + year)
            except RuleError as error:
                raise refuse(error.at, str(error)) from None
            contract = sale.model_copy(update={"policies": sale.policies * level})
            policies.append(place_policy(model, key, contract, model.valuation_year + year))
            sizes.append((1 + sale.growth) ** (year - sale.first_year))
    return policies, sizes


def management_in(model: Model, year: int) -> Management:
    """The model's rules after the actions up to this plan year."""
    rules = model.management
    for row, action in sorted(enumerate(model.plan.actions), key=lambda each: each[1].year):
        if action.year <= year and action.rules():
            try:
                rules = parse_model({"management": rules.model_dump() | action.rules()}).management
            except InputError as error:
                places = [(each.place.replace("management", f"plan.actions.{row}"), each) for each in error.problems]
                raise InputError(*(Problem(place, each.message) for place, each in places)) from None
    return rules


def with_management(company: Company, rules: Management) -> Company:
    if rules == company.model.management:
        return company
    ratio = company.property_ratio if rules.property_ratio is None else rules.property_ratio
    return replace(company, model=company.model.model_copy(update={"management": rules}), property_ratio=ratio)


def check_decisions(model: Model) -> None:
    """Refuses rows that do not fit the model's tariffs or rules. Other analyses do not depend on them."""
    for year in range(1, model.plan.years + 1):
        sold_in(model, year, 1.0)
    management_in(model, model.plan.years)


def dividend_of(model: Model, year: int, by_rule: float, kept: float) -> tuple[float, float]:
    """The year's dividend, and all that has then been kept or paid in on purpose, which no later year pays out.

    `by_rule` is the shareholder flow of a valuation. Today's foreseeable dividends are paid in the first year.
    """
    plan, offered = model.plan, max(by_rule - kept, 0.0)
    called = min(by_rule, 0.0) * plan.capital_calls
    paid = next((each.dividend for each in plan.actions if each.year == year and each.dividend is not None), None)
    if paid is None:
        paid = max(plan.payout * offered, model.own_funds.foreseeable_dividends * (year == 1)) + called
    return paid, max(kept + offered + called - paid, 0.0)


def under_rules_in_force(company: Company, model: Model) -> Company:
    """On the curve of the new rules from their first year's end. The holdings keep their value."""
    is_due = model.plan.rules == "by-date" and model.valuation_year + company.date >= NEW_RULES_FROM.year
    if not is_due or company.model.regime == NEW_RULES:
        return company
    regime, market = regime_of(model, NEW_RULES), company.model.market
    if reference_portfolio(model, regime):
        market = opening_company(model, regime).model.market  # with the company's sensitivity ratio
    later = company.model.model_copy(update={"regime": NEW_RULES, "market": market})
    curves = adjusted_curves(regulatory_curves(company.curves, later, regime), later, regime)
    bonds = company.bonds.worth(company.bonds.values(company.curves.valuation), curves.valuation)
    return replace(company, model=later, regime=regime, curves=curves, bonds=bonds)
