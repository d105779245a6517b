"""Discounting the year's cash flows, and following parts of the bonuses until they are paid."""

from alm_engine.execution.compiled import TINY, Record, step
from alm_engine.participating.steps.decrements import guaranteed_interest


@step
def discount_flows(fund: Record, costs: Record, start: Record, end: Record, lanes: int) -> None:
    """Equations (4) and (5) of Burkhart (2018). Acquisition costs of new business are no part of the best estimate."""
    overhead, per_policy, shared = costs.overhead, costs.per_policy, costs.new_premiums > 0
    per_premium, per_charge = costs.per_premium, costs.per_charge
    for p in range(lanes):
        opening, closing = start.discount[p], end.discount[p]
        claims = fund.claims[p] + fund.late_bonuses[p]
        outgo = fund.administration[p] + fund.paid_out[p] - fund.premiums[p]
        alone = overhead + per_policy * fund.policies[p] + per_premium * fund.premiums[p] + per_charge * fund.charges[p]
        fund.shareholders[p] += closing * fund.shareholder_flow[p]
        fund.best_estimate[p] += opening * outgo + closing * claims
        fund.guaranteed[p] += opening * fund.administration[p]
        fund.premium_value[p] += opening * fund.premiums[p]
        fund.prefinancing[p] += opening * fund.acquisition[p]
        fund.administration_relief[p] += opening * (alone - fund.administration[p]) if shared else 0.0
        fund.cost_profit[p] += closing * (fund.other_surplus[p] - fund.other_share[p])


@step
def count_first_terminal_bonuses(fund: Record, point: Record, end: Record, lanes: int) -> None:
    """The first year's terminal bonuses are already declared, and so guaranteed. Call before crediting bonuses."""
    for p in range(lanes):
        paid = (point.opening_policies[p] - point.policies[p]) * point.terminal_bonus[p]
        fund.first_terminal_bonuses[p] += paid
        fund.guaranteed[p] += end.discount[p] * paid


@step
def track_guarantees(
    fund: Record, point: Record, policy: Record, costs: Record, start: Record, end: Record, lanes: int
) -> None:
    """Value the cash flows of a model point that would get no further bonus, for the policies of this run."""
    reserving = policy.reserving_rate
    own_costs = costs.per_premium * policy.premium + costs.per_charge * policy.charges
    for p in range(lanes):
        bonus = point.guaranteed_bonus[p]
        bonus += guaranteed_interest(
            policy.tariff_account, bonus, reserving, policy.guaranteed_rate, policy.bonus_floor
        )
        bonus -= policy.tariff_account * reserving
        policies = point.opening_policies[p]
        exits, deaths = policies - point.policies[p], policies * point.death_rate
        claims = deaths * policy.death_benefit + (exits - deaths) * (policy.surrender_value - policy.refund)
        value = end.discount[p] * (claims + exits * (bonus + costs.per_claim * point.heads[p]))
        value += start.discount[p] * policies * (policy.annuity - policy.premium)
        point.guaranteed_bonus[p] = bonus
        point.guaranteed_value[p] += value + start.discount[p] * policies * (
            own_costs + costs.per_policy * point.heads[p]
        )
        fund.guaranteed[p] += value


@step
def _accrual(policy: Record) -> float:
    """What a part of the bonus reserve grows by: the yearly guarantee, but a design's waived guarantee is no loss."""
    fixed = policy.guaranteed_rate == policy.reserving_rate
    return 1 + (policy.guaranteed_rate if fixed else max(policy.guaranteed_rate, 0.0))


@step
def track_cost_bonus(fund: Record, point: Record, policy: Record, end: Record, lanes: int) -> None:
    """Value the benefits that come from the bonuses on the cost surplus."""
    accrual, premium = _accrual(policy), policy.premium
    for p in range(lanes):
        point.cost_bonus[p] = point.cost_bonus[p] * accrual + fund.other_rate[p] * premium
        fund.cost_benefits[p] += end.discount[p] * (point.opening_policies[p] - point.policies[p]) * point.cost_bonus[p]


@step
def track_cost_rebate(fund: Record, point: Record, policy: Record, end: Record, lanes: int) -> None:
    """Likewise where they are paid at once."""
    for p in range(lanes):
        fund.cost_benefits[p] += end.discount[p] * point.opening_policies[p] * fund.other_rate[p] * policy.premium


@step
def use_surplus_funds(fund: Record, end: Record, terminal_share: float, first_year: bool, lanes: int) -> None:
    """Count the year's withdrawals from the RfB against today's undeclared RfB (Burkhart 2018, section 3.8.3).

    Section 140 withdrawals use the funds up but add no value. So do all terminal bonuses paid in the first year,
    the terminal part of that year's bonus on the leaving policies included.
    """
    for p in range(lanes):
        declared = fund.investment_bonus[p] + fund.risk_bonus[p] + fund.other_bonus[p]
        ongoing = (1 - terminal_share) * (declared - fund.late_bonuses[p]) + terminal_share * fund.annuity_bonuses[p]
        terminal = 0.0 if first_year else fund.terminal_paid[p]
        left = max(fund.funds_left[p] - (fund.first_terminal_bonuses[p] if first_year else 0.0), 0.0)
        taken = terminal + fund.late_bonuses[p] + ongoing + fund.withdrawal[p]
        fund.funds_share[p] = min(left / max(taken, TINY), 1.0)
        paid = terminal + fund.late_bonuses[p]
        paid -= first_year * terminal_share * (fund.late_bonuses[p] - fund.cash_bonuses[p])
        fund.funds_benefits[p] += end.discount[p] * fund.funds_share[p] * paid
        fund.funds_left[p] = max(left - taken, 0.0)


@step
def count_terminal_bonuses(fund: Record, point: Record, lanes: int) -> None:
    for p in range(lanes):
        fund.terminal_paid[p] += (point.opening_policies[p] - point.policies[p]) * point.terminal_bonus[p]


@step
def track_funds_bonus(
    fund: Record, point: Record, policy: Record, end: Record, terminal_share: float, lanes: int
) -> None:
    """Ongoing bonuses from Surplus Funds earn the guaranteed rate until they are paid."""
    accrual = _accrual(policy)
    for p in range(lanes):
        accrued = point.funds_bonus[p] * accrual
        fund.funds_benefits[p] += end.discount[p] * (point.opening_policies[p] - point.policies[p]) * accrued
        point.funds_bonus[p] = accrued + fund.funds_share[p] * (1 - terminal_share) * point.bonus[p]
