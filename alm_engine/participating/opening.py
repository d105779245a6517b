"""The company at the valuation date: policies, holdings and the opening balance sheet."""

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Records
from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.cash_flows import CashFlowClass
from alm_engine.inputs.model import Model
from alm_engine.market.curves import Curves, quoted_curves, shifted
from alm_engine.market.swaptions import calibrated
from alm_engine.participating.adjustment import adjusted_curves, with_sensitivity_ratio
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company, opening_amounts
from alm_engine.participating.costs import administration_costs, future_experience
from alm_engine.participating.history import MEMORY_YEARS, Past, roll_forward
from alm_engine.participating.products.cash_flows import class_of
from alm_engine.participating.products.policy import Policy, owners, place_class, place_policy, with_companions
from alm_engine.participating.products.schedule import Schedule, build_schedule
from alm_engine.participating.scaling import scale_holdings, scale_points
from alm_engine.participating.shocks import shocked
from alm_engine.participating.statutory import interest_reserve
from alm_engine.participating.steps.interest_reserve import MEAN_YEARS, Corridor
from alm_engine.participating.steps.layout import DECLARED, OPENING_FUND, OPENING_MEMORY, OPENING_POINT
from alm_engine.regulation.interest import regulatory_curves
from alm_engine.regulation.regime import Regime, regime_of


def policies_of(model: Model) -> list[Policy]:
    if not model.is_participating:
        key = "cohorts" if model.portfolio.basis == "past-sales" else "portfolio.points"
        raise refuse(key, "is empty, and this analysis needs participating policies")
    if model.portfolio.basis == "past-sales":
        return [place_policy(model, f"cohorts.{row}", each, each.year) for row, each in enumerate(model.cohorts)]
    return [
        place_policy(model, f"portfolio.points.{row}", point, model.valuation_year + 1 - point.elapsed, point.premium)
        for row, point in enumerate(model.portfolio.points)
    ]


def _in_force(model: Model) -> tuple[list[Policy], Past | None]:
    """The model points with their companions, then the classes; and what the past left the former, if it was run."""
    written, today = policies_of(model), model.valuation_year + 1
    rolled = model.portfolio.basis == "past-sales" and bool(written)
    written = with_companions(model, written, None if rolled else today)
    kept = [k for k, p in enumerate(written) if p.year_of_sale + p.years > today and p.contract.policies > 0]
    past = roll_forward(model, written) if rolled else None
    if not model.cash_flows and (not kept or (past and not past.points["policies"][kept].any())):
        raise refuse("cohorts" if past else "portfolio.points", "no policy is in force at the valuation date")
    classes = [place_class(model, row) for row in range(len(model.cash_flows))]
    return [written[k] for k in kept] + classes, past and past._replace(points=past.points[kept])


def _given_points(model: Model, policies: list[Policy], schedule: Schedule, elapsed: Records) -> Records:
    """Companions start empty. The bonuses of an annuity in payment buy more of it."""
    points, today = np.zeros(len(policies), OPENING_POINT), (elapsed, np.arange(len(policies)))
    rows = schedule.years[today]
    points["heads"] = 1 - rows["is_class"]
    for k, (policy, owner) in enumerate(zip(policies, owners(policies), strict=True)):
        point, given = points[k], class_of(model, policy) if policy.role == "class" else policy.contract
        if k != owner or not isinstance(given, ModelPoint | CashFlowClass):
            continue
        point["policies"], point["unit_fund"] = policy.contract.policies, getattr(given, "fund", None) or 0.0
        if policy.role != "payout":
            point["bonus_reserve"], point["terminal_bonus"] = given.bonus_reserve, given.terminal_bonus
        elif not rows["step"][k]:
            age = policy.contract.age + elapsed[k]
            raise refuse("mortality.annuity_table", f"ends too early: the annuitant of {policy.key} is {age}")
        else:
            raised = 1 + (given.bonus_reserve + given.terminal_bonus) / rows["reserve_start"][k]
            point["policies"], point["heads"] = point["policies"] * raised, 1 / raised
    points["bonus_reserve"] += schedule.buffer[today]
    points["total_yield"] = np.maximum(model.portfolio.last_yield, rows["guaranteed_rate"])
    return points


def _steady_memory(model: Model, reserves: float) -> Records:
    """A past in which policyholders got the same share every year, counted as investment surplus."""
    memory = np.zeros(MEMORY_YEARS + 1, OPENING_MEMORY)
    memory["investment"] = np.arange(len(memory)) * model.portfolio.past_share * max(reserves, 0.0)
    memory["raw"] = memory["investment"] / model.portfolio.past_participation
    return memory


def _declare_ahead(model: Model, fund: Records, memory: Records) -> float:
    """Next year's bonuses, where the rule is on."""
    management, declared = model.management, model.portfolio.declared_bonuses
    if not (management.declares_ahead and management.surplus == "buffered"):
        return 0.0
    sources = ("investment", "risk", "other")
    recent = np.array([memory[name][-1] - memory[name][-1 - management.declaration_years] for name in sources])
    if declared is None:
        declared = min(recent.sum() / management.declaration_years, fund["free_rfb"][0])
        fund["free_rfb"] -= declared
    for name, share in zip(DECLARED, recent / recent.sum() if recent.any() else (1, 0, 0), strict=True):
        fund[name] = declared * share
    return float(declared)


def _invest(model: Model, fund: Records, bonds: Bonds, liabilities: float) -> Bonds:
    """Fill in the holdings. Generated ones follow the liabilities; beside actual ones, equity takes the difference.

    Other assets, other liabilities and subordinated debt are settled at their value, from the cash.
    """
    assets = model.assets
    fund["cash"] = -sum(debt.value for debt in model.own_funds.subordinated)
    if assets.basis == "actual":
        fund["cash"] += assets.cash + assets.other_assets - assets.other_liabilities
        fund["stock_book"], fund["stocks"] = assets.stock_book_value, assets.stock_market_value
        fund["property_book"], fund["property"] = assets.property_book_value, assets.property_market_value
        bonds = scale_holdings(fund, bonds, model.scaling)
        if not (assets.bonds or assets.stock_market_value or assets.property_market_value or assets.cash):
            raise refuse("assets.bonds", "is empty and there are no stocks: enter the actual holdings")
    else:
        if not assets.bonds and assets.stock_ratio < 1:
            raise refuse("assets.bonds", "needs at least one bond to scale")
        total = max(liabilities + fund["equity"][0] - fund["cash"][0], 0.0)
        weight = assets.stock_ratio * assets.reference_bond_price
        fund["stock_book"] = total * weight / (weight + (1 + assets.stock_gains) * (1 - assets.stock_ratio))
        fund["stocks"] = fund["stock_book"] * (1 + assets.stock_gains)
        bonds = bonds.times((total - fund["stock_book"][0]) / bonds.book_value.sum()) if assets.bonds else bonds
    fund["bond_book"] = bonds.book_value.sum()
    fund["equity"] = fund["bond_book"] + fund["stock_book"] + fund["property_book"] + fund["cash"] - liabilities
    return bonds


def _property_ratio(model: Model, fund: Records, bonds: float) -> float:
    if model.management.property_ratio is not None:
        return model.management.property_ratio
    held = float(fund["property"][0])
    return held and held / max(bonds + fund["stocks"][0] + fund["cash"][0] + held, held)


def opening_market(model: Model, regime: Regime) -> tuple[Curves, Bonds]:
    """Neither the volatility adjustment nor a new extrapolation changes what the bonds are worth; a shift does.

    A sensitivity ratio that is yet to be measured counts as 100%.
    """
    quoted = quoted_curves(model.market)
    bonds = Bonds.from_inputs(model.assets.bonds, quoted.basic)
    moved = quoted.moved_to(shifted(quoted.basic, model.market.shift))
    curves = adjusted_curves(regulatory_curves(moved, model, regime), model, regime)
    return curves, bonds.worth(bonds.values(moved.basic), curves.valuation)


def opening_company(model: Model, regime: Regime | None = None) -> Company:
    regime = regime or regime_of(model)
    model = with_sensitivity_ratio(calibrated(model), regime, opening_company)
    policies, past = _in_force(model)
    elapsed = np.array([model.valuation_year + 1 - policy.year_of_sale for policy in policies])
    schedule = build_schedule(model, policies, future_experience(model))
    points = _given_points(model, policies, schedule, elapsed)
    if past:
        points[: len(past.points)] = past.points
    scale_points(points, model.scaling)
    policy_years = schedule.from_duration(elapsed, int(max([p.years for p in policies] - elapsed)))
    last = np.flatnonzero(policy_years["step"].any(axis=1)).max(initial=0)
    policy_years = policy_years[: max([last + 1, *(p.years for p in policies if p.role == "class")])]
    count = points["policies"]
    administration = administration_costs(model, policy_years[0], points)
    for name in ("lapse_rate", "paid_up_rate"):
        policy_years[name] = np.minimum(policy_years[name] * model.lapse.level, 1.0)

    actuarial = float(count @ opening_amounts(policy_years[0], points, "reserve_start"))
    reserves = actuarial + float(count @ points["bonus_reserve"])
    fund = np.zeros(1, OPENING_FUND)
    zzr_flows, fund["zzr"] = interest_reserve(model, model.zzr.reference_rate, policy_years, points)
    free_rfb = model.portfolio.free_rfb
    fund["free_rfb"] = model.portfolio.free_rfb_ratio * max(reserves, 0.0) if free_rfb is None else free_rfb
    fund["equity"] = model.management.equity_ratio * max(actuarial, 0.0)
    memory = past.memory if past else _steady_memory(model, reserves)
    reserves += _declare_ahead(model, fund, memory)
    curves, bonds = opening_market(model, regime)
    bonds = _invest(
        model, fund, bonds, reserves + count @ points["terminal_bonus"] + fund["free_rfb"][0] + fund["zzr"][0]
    )
    corridor = Corridor(
        model.zzr.reference_rate, np.array(model.zzr.past_rates[1 - MEAN_YEARS :], dtype=float), model.zzr.corridor
    )
    company = Company(
        model,
        regime,
        0,
        policies,
        policy_years,
        zzr_flows,
        points,
        fund,
        bonds,
        memory,
        corridor,
        curves,
        administration,
        owners(policies),
        property_share=model.assets.property_share,
        property_ratio=_property_ratio(model, fund, float(bonds.values(curves.valuation).sum())),
    )
    return shocked(company, model.shock)
