"""Allocating declared bonuses to the policies in force at the start of the year (Burkhart 2018, section 3.6.4)."""

from alm_engine.execution.compiled import TINY, Record, Records, step
from alm_engine.participating.steps.decrements import guaranteed_interest


@step
def _pool_below_level(fund: Record, pools: Records, lanes: int) -> None:
    for p in range(lanes):
        fund.pooled_accounts[p] = fund.pooled_interest[p] = 0.0
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes if pool.used else 0):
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
        for p in range(lanes if pool.used else 0):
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
    either, that goes by the unit funds, or else returns to the free RfB.
    """
    for p in range(lanes):
        fund.risk_keys[p] += fund.annuity_keys[p]
        risk = fund.risk_bonus[p] if fund.risk_keys[p] > 0 else 0.0
        other = fund.other_bonus[p] if fund.premiums[p] > 0 else 0.0
        rest = fund.investment_bonus[p] + (fund.risk_bonus[p] - risk) + (fund.other_bonus[p] - other)
        investment = rest if fund.pooled_accounts[p] > 0 else 0.0
        linked = rest - investment if fund.linked_funds[p] > 0 else 0.0
        fund.free_rfb[p] += rest - investment - linked
        fund.investment_bonus[p], fund.risk_bonus[p], fund.other_bonus[p] = investment, risk, other + linked
        fund.fund_rate[p] = linked / max(fund.linked_funds[p], TINY)
        fund.risk_rate[p] = risk / max(fund.risk_keys[p], TINY)
        fund.other_rate[p] = other / max(fund.premiums[p], TINY)
    if fixed_guarantees:
        _level_in_order(fund, pools, lanes)
    for p in range(lanes):
        fund.level[p] = (fund.investment_bonus[p] + fund.pooled_interest[p]) / max(fund.pooled_accounts[p], TINY)
    if not fixed_guarantees:
        _lower_level(fund, pools, lanes)


@step
def split_bonuses(fund: Record, pools: Records, lanes: int) -> None:
    """What is paid out, and what raises the annuities' reserves. The rest waits for `credit_bonuses`."""
    for p in range(lanes):
        risk_rate, other_rate = fund.risk_rate[p], fund.other_rate[p]
        fund.late_bonuses[p] = risk_rate * fund.left_keys[p] + other_rate * fund.left_premiums[p]
        fund.cash_bonuses[p] = risk_rate * fund.cash_keys[p] + other_rate * fund.cash_premiums[p]
        fund.cash_bonuses[p] += fund.fund_rate[p] * fund.linked_funds[p]
        fund.annuity_bonuses[p] = risk_rate * fund.annuity_keys[p]
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes if pool.used else 0):
            excess = max(fund.level[p] - pool.interest[p] / pool.accounts[p], 0.0) if pool.accounts[p] > 0 else 0.0
            fund.late_bonuses[p] += excess * pool.left_accounts[p]
            fund.cash_bonuses[p] += excess * pool.cash_accounts[p]
            fund.annuity_bonuses[p] += excess * pool.annuity_accounts[p]
    for p in range(lanes):
        fund.late_bonuses[p] += fund.cash_bonuses[p]
        fund.reserves[p] += fund.annuity_bonuses[p]


@step
def bonus_of(fund: Record, policy: Record, policies: float, bonus_reserve: float, interest: float, p: int) -> float:
    """Investment bonuses go by the level, risk bonuses by the risk key, other bonuses by premium."""
    account = policies * policy.tariff_account + bonus_reserve
    investment = max(fund.level[p] * account - interest, 0.0) if account > 0 else 0.0
    return investment + policies * (fund.risk_rate[p] * policy.risk_key + fund.other_rate[p] * policy.premium)


@step
def credit_bonuses(fund: Record, point: Record, policy: Record, terminal_share: float, lanes: int) -> None:
    """Credit a year's guaranteed interest and bonus to the policies that stayed."""
    on_reserve = policy.tariff_account * policy.reserving_rate
    for p in range(lanes):
        policies, bonus_reserve = point.policies[p], point.bonus_reserve[p]
        interest = guaranteed_interest(policy, policies, bonus_reserve)
        bonus = bonus_of(fund, policy, policies, bonus_reserve, interest, p)
        point.bonus_reserve[p] = bonus_reserve + interest - policies * on_reserve + (1 - terminal_share) * bonus
        point.terminal_bonus[p] = point.terminal_bonus[p] * fund.terminal_kept[p] + terminal_share * bonus
        point.funds_bonus[p] += fund.funds_share[p] * (1 - terminal_share) * bonus


@step
def note_total_yield(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """Before `credit_bonuses`: the level, and at least the required yield."""
    for p in range(lanes):
        account = point.policies[p] * policy.tariff_account + point.bonus_reserve[p]
        interest = guaranteed_interest(policy, point.policies[p], point.bonus_reserve[p])
        point.total_yield[p] = max(fund.level[p], interest / account if account > 0 else policy.reserving_rate)
