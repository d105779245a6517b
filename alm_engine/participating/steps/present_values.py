"""Discounting the year's cash flows, and following parts of the bonuses until they are paid."""

from alm_engine.execution.compiled import TINY, Record, step
from alm_engine.participating.steps.allocation import bonus_of
from alm_engine.participating.steps.decrements import guaranteed_interest, has_fixed_yield, heads_of


@step
def discount_flows(fund: Record, costs: Record, start: Record, end: Record, lanes: int) -> None:
    """Equations (4) and (5) of Burkhart (2018). Acquisition costs of new business are no part of the best estimate."""
    overhead, per_policy, shared = costs.overhead, costs.per_policy, costs.new_premiums > 0
    per_premium, per_charge = costs.per_premium, costs.per_charge
    for p in range(lanes):
        opening, closing = start.discount[p], end.discount[p]
        claims = fund.claims[p] + fund.late_bonuses[p]
        paid_premiums = fund.left_premiums[p] + fund.cash_premiums[p]
        outgo = fund.administration[p] + fund.paid_out[p] - fund.premiums[p]
        alone = overhead + per_policy * fund.policies[p] + per_premium * fund.premiums[p] + per_charge * fund.charges[p]
        fund.shareholders[p] += closing * fund.shareholder_flow[p]
        fund.best_estimate[p] += opening * outgo + closing * claims
        fund.guaranteed[p] += opening * fund.administration[p]
        fund.premium_value[p] += opening * fund.premiums[p]
        fund.prefinancing[p] += opening * fund.acquisition[p]
        fund.administration_relief[p] += opening * (alone - fund.administration[p]) if shared else 0.0
        fund.cost_profit[p] += closing * (fund.other_surplus[p] - fund.other_share[p])
        fund.cost_benefits[p] += closing * fund.other_rate[p] * paid_premiums


@step
def count_first_terminal_bonuses(fund: Record, point: Record, end: Record, lanes: int) -> None:
    """The first year's terminal bonuses are already declared, and so guaranteed."""
    for p in range(lanes):
        paid = fund.exit_rate[p] * point.terminal_bonus[p]
        fund.first_terminal_bonuses[p] += paid
        fund.guaranteed[p] += end.discount[p] * paid


@step
def count_declared_bonuses(fund: Record, end: Record, locked_in: float, lanes: int) -> None:
    """What the first year's end pays of the bonuses declared ahead is guaranteed. A last year pays more than these."""
    for p in range(lanes):
        fund.guaranteed[p] += end.discount[p] * min(fund.late_bonuses[p], locked_in)


@step
def track_guarantees(
    fund: Record, point: Record, policy: Record, costs: Record, start: Record, end: Record, lanes: int
) -> None:
    """Value the cash flows of a model point that would get no further bonus, for the policies of this run."""
    own_costs = costs.per_premium * policy.premium + costs.per_charge * policy.charges
    for p in range(lanes):
        policies, heads, exit_rate = point.policies[p], heads_of(point, policy, p), fund.exit_rate[p]
        bonus = point.guaranteed_bonus[p] + guaranteed_interest(policy, policies, point.guaranteed_bonus[p])
        bonus -= policies * policy.tariff_account * policy.reserving_rate
        claims = point.death_rate * policy.death_benefit
        claims += (exit_rate - point.death_rate) * (policy.surrender_value - policy.refund)
        value = end.discount[p] * (policies * claims + exit_rate * (bonus + costs.per_claim * heads))
        value += start.discount[p] * policies * (policy.annuity - policy.premium)
        point.guaranteed_bonus[p] = (1 - exit_rate) * bonus
        point.guaranteed_value[p] += value + start.discount[p] * (policies * own_costs + costs.per_policy * heads)
        fund.guaranteed[p] += value


@step
def _accrual(policy: Record) -> float:
    """What a part of the bonus reserve grows by: the yearly guarantee, but a design's waived guarantee is no loss."""
    return 1 + (policy.guaranteed_rate if has_fixed_yield(policy) else max(policy.guaranteed_rate, 0.0))


@step
def track_cost_bonus(fund: Record, point: Record, policy: Record, end: Record, lanes: int) -> None:
    """Value the benefits that come from the bonuses on the cost surplus."""
    accrual = _accrual(policy)
    for p in range(lanes):
        accrued = point.cost_bonus[p] * accrual
        fund.cost_benefits[p] += end.discount[p] * fund.exit_rate[p] * accrued
        point.cost_bonus[p] = (1 - fund.exit_rate[p]) * accrued


@step
def track_funds_bonus(fund: Record, point: Record, policy: Record, end: Record, lanes: int) -> None:
    """Ongoing bonuses from Surplus Funds earn the guaranteed rate until they are paid."""
    accrual = _accrual(policy)
    for p in range(lanes):
        accrued, exit_rate = point.funds_bonus[p] * accrual, fund.exit_rate[p]
        fund.terminal_paid[p] += exit_rate * point.terminal_bonus[p]
        fund.funds_benefits[p] += end.discount[p] * exit_rate * accrued
        point.funds_bonus[p] = (1 - exit_rate) * accrued


@step
def track_credit(fund: Record, point: Record, policy: Record, locked_in: float, lanes: int) -> None:
    """Before `credit_bonuses`: the part of the bonus from the cost surplus, and the share that is guaranteed."""
    for p in range(lanes):
        policies, bonus_reserve = point.policies[p], point.bonus_reserve[p]
        interest = guaranteed_interest(policy, policies, bonus_reserve)
        point.cost_bonus[p] += fund.other_rate[p] * policy.premium * policies
        point.guaranteed_bonus[p] += locked_in * bonus_of(fund, policy, policies, bonus_reserve, interest, p)


@step
def use_surplus_funds(fund: Record, end: Record, rules: Record, first_year: bool, locked_in: float, lanes: int) -> None:
    """Count the year's withdrawals from the RfB against today's undeclared RfB (Burkhart 2018, section 3.8.3).

    Section 140 withdrawals use the funds up but add no value. So do all terminal bonuses paid in the first year,
    the terminal part of that year's bonus on the leaving policies included. The bonuses `locked_in` for that
    year are no part of the funds.
    """
    terminal_share = rules.terminal_share
    for p in range(lanes):
        declared, late = fund.investment_bonus[p] + fund.risk_bonus[p] + fund.other_bonus[p], fund.late_bonuses[p]
        counted = 1 - min(locked_in / max(declared, TINY), 1.0)
        ongoing = (1 - terminal_share) * (declared - late) + terminal_share * fund.annuity_bonuses[p]
        paid = fund.participation[p] + counted * late + (0.0 if first_year else fund.terminal_paid[p])
        left = max(fund.funds_left[p] - (fund.first_terminal_bonuses[p] if first_year else 0.0), 0.0)
        taken = paid + counted * ongoing + fund.withdrawal[p]
        share = min(left / max(taken, TINY), 1.0)
        paid -= first_year * counted * terminal_share * (late - fund.cash_bonuses[p])
        fund.funds_benefits[p] += end.discount[p] * share * paid
        fund.funds_share[p] = counted * share
        fund.funds_left[p] = max(left - taken, 0.0)
