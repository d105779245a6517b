"""Annuities in payment. `policy` and `second` are a unit's year on its two bases, which each path blends."""

from alm_engine.execution.compiled import TINY, Record, step
from alm_engine.participating.steps.decrements import stressed_death_rate


@step
def blended(first: float, second: float, blend: float) -> float:
    return first + blend * (second - first)


@step
def pay_annuities(
    fund: Record,
    point: Record,
    pool: Record,
    policy: Record,
    second: Record,
    shock: Record,
    per_claim: float,
    first_year: bool,
    lanes: int,
) -> None:
    """The payment at t, the guaranteed interest on the rest, and deaths at t + 1. Nobody can surrender."""
    death_rate = 1.0 if policy.matures else stressed_death_rate(policy, shock, first_year)
    annuity, charges, risk_key = policy.annuity, policy.charges, policy.risk_key
    spared, handling = policy.priced_death_rate - death_rate, death_rate * per_claim
    low, high = policy.tariff_account * policy.reserving_rate, second.tariff_account * second.reserving_rate
    point.death_rate = death_rate
    for p in range(lanes):
        units, blend = point.policies[p], point.blend[p]
        heads, staying = units * point.heads[p], units * (1 - death_rate)
        account, interest = blended(policy.tariff_account, second.tariff_account, blend), blended(low, high, blend)
        reserve = blended(policy.reserve, second.reserve, blend)
        on_death = blended(policy.death_benefit, second.death_benefit, blend)
        point.opening_policies[p] = units
        point.policies[p] = staying
        point.account[p] = account
        point.interest[p] = interest
        pool.accounts[p] += units * account
        pool.interest[p] += units * interest
        fund.policies[p] += heads
        fund.paid_out[p] += units * annuity
        fund.charges[p] += units * charges
        fund.claims[p] += units * death_rate * on_death + heads * handling
        fund.reserves[p] += staying * reserve
        fund.risk_keys[p] += units * risk_key
        fund.risk_surplus[p] += units * spared * (on_death - reserve)
        fund.other_surplus[p] -= heads * handling


@step
def raise_annuities(fund: Record, point: Record, policy: Record, second: Record, lanes: int) -> None:
    """The bonus of all who started the year buys the survivors more units, which are guaranteed from then on.

    `point.bonus` becomes the part of the annuity that is new. Where nobody survives, the bonus is paid out.
    """
    risk_key, kept = policy.risk_key, 1.0 * (point.death_rate < 1)
    for p in range(lanes):
        bonus = max(fund.level[p] * point.account[p] - point.interest[p], 0.0) + fund.risk_rate[p] * risk_key
        bonus *= point.opening_policies[p]
        reserve, invested = blended(policy.reserve, second.reserve, point.blend[p]), kept * bonus
        new = invested / max(point.policies[p] * reserve + invested, TINY)
        point.policies[p] += invested / max(reserve, TINY)
        point.heads[p] *= 1 - new
        point.bonus[p] = new
        fund.reserves[p] += invested
        fund.annuity_bonuses[p] += invested
        fund.late_bonuses[p] += bonus - invested


@step
def track_annuity_guarantees(
    fund: Record, point: Record, policy: Record, second: Record, costs: Record, start: Record, end: Record, lanes: int
) -> None:
    """Before `raise_annuities`: the payments that were locked in at t = 0."""
    for p in range(lanes):
        units, locked_in, heads = point.opening_policies[p], point.guaranteed_bonus[p], point.heads[p]
        on_death = locked_in * blended(policy.death_benefit, second.death_benefit, point.blend[p])
        value = start.discount[p] * locked_in * policy.annuity
        value += end.discount[p] * point.death_rate * (on_death + heads * costs.per_claim)
        own_costs = costs.per_policy * heads + costs.per_charge * policy.charges
        point.guaranteed_value[p] += units * (value + start.discount[p] * own_costs)
        fund.guaranteed[p] += units * value


@step
def track_annuity_bonuses(
    fund: Record, point: Record, policy: Record, second: Record, start: Record, end: Record, lanes: int
) -> None:
    """After `raise_annuities`: value the year's payments from the tracked parts, and dilute those by the new units."""
    for p in range(lanes):
        on_death = point.death_rate * blended(policy.death_benefit, second.death_benefit, point.blend[p])
        paid = point.opening_policies[p] * (start.discount[p] * policy.annuity + end.discount[p] * on_death)
        new = point.bonus[p]
        fund.cost_benefits[p] += paid * point.cost_bonus[p]
        fund.funds_benefits[p] += paid * point.funds_bonus[p]
        point.cost_bonus[p] *= 1 - new
        point.guaranteed_bonus[p] *= 1 - new
        point.funds_bonus[p] += new * (fund.funds_share[p] - point.funds_bonus[p])
