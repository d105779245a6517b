"""Allocating declared bonuses to the policies in force at the start of the year (Burkhart 2018, section 3.6.4)."""

from alm_engine.execution.compiled import TINY, Record, Records, step


@step
def _pool_below_level(fund: Record, pools: Records, lanes: int) -> None:
    for p in range(lanes):
        fund.pooled_accounts[p] = fund.pooled_interest[p] = 0.0
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes):
            below = pool.interest[p] < fund.level[p] * pool.accounts[p]
            fund.pooled_accounts[p] += pool.accounts[p] if below else 0.0
            fund.pooled_interest[p] += pool.interest[p] if below else 0.0


@step
def _level_in_order(fund: Record, pools: Records, lanes: int) -> None:
    """With fixed guarantees in rising order: take in each pool whose yield is below the level of those before it."""
    for p in range(lanes):
        fund.pooled_accounts[p] = fund.pooled_interest[p] = 0.0
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes):
            accounts, interest = fund.pooled_accounts[p], fund.pooled_interest[p]
            below = pool.interest[p] * accounts <= (fund.investment_bonus[p] + interest) * pool.accounts[p]
            fund.pooled_accounts[p] = accounts + (pool.accounts[p] if below else 0.0)
            fund.pooled_interest[p] = interest + (pool.interest[p] if below else 0.0)


@step
def _lower_level(fund: Record, pools: Records, lanes: int) -> None:
    """With required yields in any order, Newton's method from above: share the bonus among the pools below the level
    until none drops out. A lane that has arrived stays there, so its result does not depend on the others."""
    falling = True
    while falling:
        _pool_below_level(fund, pools, lanes)
        falling = False
        for p in range(lanes):
            level = (fund.investment_bonus[p] + fund.pooled_interest[p]) / max(fund.pooled_accounts[p], TINY)
            lower = (fund.pooled_accounts[p] > 0) & (level < fund.level[p])
            fund.level[p] = level if lower else fund.level[p]
            falling |= lower


@step
def level_yields(fund: Record, pools: Records, fixed_guarantees: bool, lanes: int) -> None:
    """Find the level z at which the sum of account x max(z - required yield, 0) is the investment bonus.

    A risk or other bonus without risk keys or premiums to go by joins the investment bonus; without accounts
    either, that returns to the free RfB.
    """
    for p in range(lanes):
        risk = fund.risk_bonus[p] if fund.risk_keys[p] > 0 else 0.0
        other = fund.other_bonus[p] if fund.premiums[p] > 0 else 0.0
        rest = fund.investment_bonus[p] + (fund.risk_bonus[p] - risk) + (fund.other_bonus[p] - other)
        investment = rest if fund.pooled_accounts[p] > 0 else 0.0
        fund.free_rfb[p] += rest - investment
        fund.investment_bonus[p], fund.risk_bonus[p], fund.other_bonus[p] = investment, risk, other
        fund.risk_rate[p] = risk / max(fund.risk_keys[p], TINY)
        fund.other_rate[p] = other / max(fund.premiums[p], TINY)
        fund.late_bonuses[p] = fund.cash_bonuses[p] = fund.annuity_bonuses[p] = 0.0
    if fixed_guarantees:
        _level_in_order(fund, pools, lanes)
    for p in range(lanes):
        fund.level[p] = (fund.investment_bonus[p] + fund.pooled_interest[p]) / max(fund.pooled_accounts[p], TINY)
    if not fixed_guarantees:
        _lower_level(fund, pools, lanes)


@step
def credit_bonuses(fund: Record, point: Record, policy: Record, terminal_share: float, lanes: int) -> None:
    """Investment bonuses go by the level, risk bonuses by the risk key, other bonuses by premium."""
    risk_key, premium = policy.risk_key, policy.premium
    rate = policy.reserving_rate
    for p in range(lanes):
        bonus = max(fund.level[p] * point.account[p] - point.interest[p], 0.0)
        bonus += fund.risk_rate[p] * risk_key + fund.other_rate[p] * premium
        point.bonus[p] = bonus
        point.bonus_reserve[p] += (1 - terminal_share) * bonus
        point.terminal_bonus[p] = point.terminal_bonus[p] * fund.terminal_kept[p] + terminal_share * bonus
        point.total_yield[p] = max(fund.level[p], rate)
        fund.late_bonuses[p] += (point.opening_policies[p] - point.policies[p]) * bonus
    if policy.guaranteed_rate < rate:
        for p in range(lanes):
            required = point.interest[p] / point.account[p] if point.account[p] > 0 else rate
            point.total_yield[p] = max(fund.level[p], required)


@step
def rebate_bonuses(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """Term life gets the same bonus at once, which sets it against the next premium."""
    for p in range(lanes):
        bonus = max(fund.level[p] * point.account[p] - point.interest[p], 0.0)
        bonus += fund.risk_rate[p] * policy.risk_key + fund.other_rate[p] * policy.premium
        fund.late_bonuses[p] += point.opening_policies[p] * bonus
        fund.cash_bonuses[p] += point.opening_policies[p] * bonus
