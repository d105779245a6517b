"""Annuities in payment. `policy` and `second` are a unit's year on its two bases, which each path blends."""

from alm_engine.execution.compiled import Record, step


@step
def blended(first: float, second: float, blend: float) -> float:
    return first + blend * (second - first)


@step
def _interest(policy: Record, second: Record, blend: float) -> float:
    return blended(policy.tariff_account * policy.reserving_rate, second.tariff_account * second.reserving_rate, blend)


@step
def pay_annuities(
    fund: Record, point: Record, pool: Record, policy: Record, second: Record, per_claim: float, lanes: int
) -> None:
    """The payment at t, the guaranteed interest on the rest, and deaths at t + 1. Nobody can surrender."""
    death_rate, annuity, charges, risk_key = point.death_rate, policy.annuity, policy.charges, policy.risk_key
    spared, handling = policy.priced_death_rate - death_rate, death_rate * per_claim
    for p in range(lanes):
        units, heads, blend = point.policies[p], point.heads[p], point.blend[p]
        reserve = units * blended(policy.reserve, second.reserve, blend)
        on_death = units * blended(policy.death_benefit, second.death_benefit, blend)
        point.policies[p] = units * (1 - death_rate)
        point.heads[p] = heads * (1 - death_rate)
        pool.annuity_accounts[p] += units * blended(policy.tariff_account, second.tariff_account, blend)
        pool.interest[p] += units * _interest(policy, second, blend)
        fund.policies[p] += heads
        fund.paid_out[p] += units * annuity
        fund.charges[p] += units * charges
        fund.claims[p] += death_rate * on_death + heads * handling
        fund.reserves[p] += (1 - death_rate) * reserve
        fund.annuity_keys[p] += units * risk_key
        fund.risk_surplus[p] += spared * (on_death - reserve)
        fund.other_surplus[p] -= heads * handling


@step
def count_last_annuities(fund: Record, point: Record, pool: Record, policy: Record, second: Record, lanes: int) -> None:
    """Where nobody survives the year, its bonus is paid in cash and raises nothing."""
    for p in range(lanes):
        account = point.policies[p] * blended(policy.tariff_account, second.tariff_account, point.blend[p])
        pool.annuity_accounts[p] -= account
        pool.accounts[p] += account
        pool.cash_accounts[p] += account
        fund.annuity_keys[p] -= point.policies[p] * policy.risk_key
        fund.risk_keys[p] += point.policies[p] * policy.risk_key
        fund.cash_keys[p] += point.policies[p] * policy.risk_key


@step
def raise_annuities(fund: Record, point: Record, policy: Record, second: Record, locked_in: bool, lanes: int) -> None:
    """The bonus of all who started the year buys the survivors more units, which are guaranteed from then on."""
    for_each_survivor = 1 / (1 - point.death_rate)
    for p in range(lanes):
        blend = point.blend[p]
        account = blended(policy.tariff_account, second.tariff_account, blend)
        bonus = max(fund.level[p] * account - _interest(policy, second, blend), 0.0)
        bonus += fund.risk_rate[p] * policy.risk_key
        new = point.policies[p] * for_each_survivor * bonus / blended(policy.reserve, second.reserve, blend)
        point.policies[p] += new
        point.funds_bonus[p] += fund.funds_share[p] * new
        if locked_in:
            point.guaranteed_bonus[p] = point.policies[p]


@step
def _payments(policy: Record, second: Record, blend: float, death_rate: float, start: float, end: float) -> float:
    """Today's value of what one unit pays this year, with the discount factors of its start and end."""
    on_death = death_rate * blended(policy.death_benefit, second.death_benefit, blend)
    return start * policy.annuity + end * on_death


@step
def track_annuity_funds(
    fund: Record, point: Record, policy: Record, second: Record, start: Record, end: Record, lanes: int
) -> None:
    death_rate = point.death_rate
    for p in range(lanes):
        paid = _payments(policy, second, point.blend[p], death_rate, start.discount[p], end.discount[p])
        fund.funds_benefits[p] += point.funds_bonus[p] * paid
        point.funds_bonus[p] *= 1 - death_rate


@step
def track_annuity_parts(
    fund: Record, point: Record, policy: Record, second: Record, costs: Record, start: Record, end: Record, lanes: int
) -> None:
    """Before `pay_annuities`: the payments that were locked in at t = 0, and those from the cost surplus."""
    death_rate = point.death_rate
    for p in range(lanes):
        paid = _payments(policy, second, point.blend[p], death_rate, start.discount[p], end.discount[p])
        heads = point.heads[p]
        value = point.guaranteed_bonus[p] * paid + end.discount[p] * death_rate * heads * costs.per_claim
        own_costs = costs.per_policy * heads + costs.per_charge * policy.charges * point.policies[p]
        point.guaranteed_value[p] += value + start.discount[p] * own_costs
        fund.guaranteed[p] += value
        fund.cost_benefits[p] += point.cost_bonus[p] * paid
        point.guaranteed_bonus[p] *= 1 - death_rate
        point.cost_bonus[p] *= 1 - death_rate
