"""The company at the valuation date: policies, holdings and the opening balance sheet."""

import numpy as np

from alm_engine.errors import refuse
from alm_engine.execution.compiled import Array, Records
from alm_engine.inputs.business import ModelPoint
from alm_engine.inputs.model import Model
from alm_engine.market.curves import Curves, quoted_curves, shifted
from alm_engine.participating.bonds import Bonds
from alm_engine.participating.company import Company
from alm_engine.participating.costs import administration_costs, future_experience
from alm_engine.participating.history import MEMORY_YEARS, roll_forward
from alm_engine.participating.products.schedule import Policy, Schedule, build_schedule, place_policy, reserve_flows
from alm_engine.participating.steps.interest_reserve import MEAN_YEARS, Corridor
from alm_engine.participating.steps.layout import OPENING_FUND, OPENING_MEMORY, OPENING_POINT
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


def _given_points(model: Model, given: list[ModelPoint], schedule: Schedule, elapsed: Records) -> Records:
    points = np.zeros(len(given), OPENING_POINT)
    for name in ("policies", "bonus_reserve", "terminal_bonus"):
        points[name] = [getattr(point, name) for point in given]
    today = elapsed, np.arange(len(given))
    points["bonus_reserve"] += schedule.buffer[today]
    points["total_yield"] = np.maximum(model.portfolio.last_yield, schedule.years[today]["guaranteed_rate"])
    return points


def _steady_memory(model: Model, reserves: float) -> Records:
    """A past in which policyholders got the same share every year, counted as investment surplus."""
    memory = np.zeros(MEMORY_YEARS + 1, OPENING_MEMORY)
    memory["investment"] = np.arange(len(memory)) * model.portfolio.past_share * max(reserves, 0.0)
    memory["raw"] = memory["investment"] / model.portfolio.past_participation
    return memory


def _interest_reserve(model: Model, policy_years: Records, policies: Array) -> tuple[Array, float]:
    """The flows that the kernel needs at each year's end, and today's reserve."""
    if not model.zzr.enabled:
        return np.zeros((*policy_years.shape, 0)), 0.0
    flows, today = reserve_flows(policy_years, model.zzr.years), policy_years[0]
    strengthened = flows[0] @ (1 + model.zzr.reference_rate) ** -np.arange(model.zzr.years + 1.0)
    extra = np.maximum(strengthened - today["reserve_start"], 0.0) * (
        model.zzr.reference_rate < today["reserving_rate"]
    )
    return flows[1:], float(policies @ extra)


def _invest(model: Model, fund: Records, bonds: Bonds, liabilities: float) -> Bonds:
    """Fill in the holdings. Generated ones follow the liabilities; beside actual ones, equity takes the difference."""
    assets = model.assets
    if assets.basis == "actual":
        fund["stock_book"], fund["stocks"] = assets.stock_book_value, assets.stock_market_value
        if not assets.bonds and assets.stock_market_value == 0:
            raise refuse("assets.bonds", "is empty and there are no stocks: enter the actual holdings")
    else:
        if not assets.bonds and assets.stock_ratio < 1:
            raise refuse("assets.bonds", "needs at least one bond to scale")
        total = max(liabilities + fund["equity"][0], 0.0)
        weight = assets.stock_ratio * assets.reference_bond_price
        fund["stock_book"] = total * weight / (weight + (1 + assets.stock_gains) * (1 - assets.stock_ratio))
        fund["stocks"] = fund["stock_book"] * (1 + assets.stock_gains)
        bonds = bonds.times((total - fund["stock_book"][0]) / bonds.book_value.sum()) if assets.bonds else bonds
    fund["bond_book"] = bonds.book_value.sum()
    fund["equity"] = fund["bond_book"] + fund["stock_book"] - liabilities
    return bonds


def opening_market(model: Model, regime: Regime) -> tuple[Curves, Bonds]:
    """Neither the volatility adjustment nor a new extrapolation changes what the bonds are worth; a shift does."""
    quoted = quoted_curves(model.market)
    bonds = Bonds.from_inputs(model.assets.bonds, quoted.basic)
    moved = quoted.moved_to(shifted(quoted.basic, model.market.shift))
    curves = regulatory_curves(moved, model, regime)
    return curves, bonds.worth(bonds.values(moved.basic), curves.valuation)


def opening_company(model: Model, regime: Regime | None = None) -> Company:
    regime = regime or regime_of(model)
    written = policies_of(model)
    next_year = model.valuation_year + 1
    in_force = [
        k for k, p in enumerate(written) if p.year_of_sale + p.contract.term > next_year and p.contract.policies > 0
    ]
    past = roll_forward(model, written) if model.portfolio.basis == "past-sales" else None
    if not in_force or (past and not past.points["policies"][in_force].any()):
        raise refuse("cohorts" if past else "portfolio.points", "no policy is in force at the valuation date")
    policies = [written[k] for k in in_force]
    elapsed = np.array([next_year - policy.year_of_sale for policy in policies])
    schedule = build_schedule(model, policies, future_experience(model))
    policy_years = schedule.from_duration(elapsed, int(max([p.contract.term for p in policies] - elapsed)))
    given = model.portfolio.points
    points = past.points[in_force] if past else _given_points(model, [given[k] for k in in_force], schedule, elapsed)
    count = points["policies"]
    administration = administration_costs(model, policy_years[0], count)
    policy_years["lapse_rate"] = np.minimum(policy_years["lapse_rate"] * model.lapse.level, 1.0)

    actuarial = float(count @ policy_years[0]["reserve_start"])
    reserves = actuarial + float(count @ points["bonus_reserve"])
    fund = np.zeros(1, OPENING_FUND)
    zzr_flows, fund["zzr"] = _interest_reserve(model, policy_years, count)
    free_rfb = model.portfolio.free_rfb
    fund["free_rfb"] = model.portfolio.free_rfb_ratio * max(reserves, 0.0) if free_rfb is None else free_rfb
    fund["equity"] = model.management.equity_ratio * max(actuarial, 0.0)
    curves, bonds = opening_market(model, regime)
    bonds = _invest(
        model, fund, bonds, reserves + count @ points["terminal_bonus"] + fund["free_rfb"][0] + fund["zzr"][0]
    )
    memory = past.memory if past else _steady_memory(model, reserves)
    corridor = Corridor(
        model.zzr.reference_rate, np.array(model.zzr.past_rates[1 - MEAN_YEARS :], dtype=float), model.zzr.corridor
    )
    return Company(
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
    )
