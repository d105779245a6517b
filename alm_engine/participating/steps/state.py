"""Putting the opening state on the lanes, clearing a year's sums, and copying the state out for a trace."""

from alm_engine.execution.compiled import Array, Record, Records, step
from alm_engine.participating.steps.allocation import note_total_yield
from alm_engine.participating.steps.annuities import blended
from alm_engine.participating.steps.layout import (
    BALANCES,
    DECLARED,
    PAYING,
    POLICY_SUMS,
    SAVING,
    VALUES,
    Book,
    Workspace,
)
from alm_engine.participating.steps.policies import credit

FIRST_DECLARED = BALANCES.index(DECLARED[0])
FIRST_VALUE = len(BALANCES)  # among the fields of FUND
FIRST_SUM = FIRST_VALUE + len(VALUES)
AFTER_SUMS = FIRST_SUM + len(POLICY_SUMS)


@step
def _fill(values: Array, value: float, lanes: int) -> None:
    for p in range(lanes):
        values[p] = value


@step
def _open_point(point: Record, given: Record, policy: Record, everything: bool, lanes: int) -> None:
    """Fields that the point's steps never read are left out, unless it is tracked or traced."""
    units = given.policies
    point.owed = 0.0
    for p in range(lanes):
        point.policies[p], point.total_yield[p], point.funds_bonus[p] = units, given.total_yield, 0.0
        point.bonus_reserve[p], point.terminal_bonus[p] = units * given.bonus_reserve, units * given.terminal_bonus
    if everything or policy.counts_heads or policy.to_annuity or policy.step != SAVING:
        locked_in = units if policy.step == PAYING else units * given.bonus_reserve
        for p in range(lanes):
            point.heads[p], point.blend[p] = units * given.heads, given.blend
            point.unit_fund[p] = point.guaranteed_value[p] = units * given.unit_fund
            point.guaranteed_bonus[p], point.cost_bonus[p] = locked_in, 0.0


@step
def open_book(book: Book, work: Workspace, everything: bool, lanes: int) -> None:
    terminal_fund = unit_funds = 0.0
    for k in range(len(book.points)):
        given = book.points[k]
        terminal_fund += given.policies * given.terminal_bonus
        unit_funds += given.policies * given.unit_fund
        _open_point(work.points[k], given, book.policy_years[0, k], everything, lanes)
    for year in range(len(book.ladder)):
        _fill(work.ladder[year].cash_flow, book.ladder[year].cash_flow, lanes)
        _fill(work.ladder[year].book_release, book.ladder[year].book_release, lanes)
    for field in range(len(work.fields)):
        _fill(work.fields[field], book.balances[field] if field < FIRST_VALUE else 0.0, lanes)
    fund = work.fund[0]
    for p in range(lanes):
        fund.funds_left[p] = fund.free_rfb[p] + terminal_fund
        fund.best_estimate[p] = fund.guaranteed[p] = unit_funds
    for index in range(len(work.pools)):
        work.pools[index].used = 1.0


@step
def declared_today(book: Book) -> float:
    """The bonuses that are locked in for the first year."""
    return book.balances[FIRST_DECLARED] + book.balances[FIRST_DECLARED + 1] + book.balances[FIRST_DECLARED + 2]


@step
def recall_past(book: Book, work: Workspace, lanes: int) -> None:
    """The past that the surplus rules remember. No valuation changes it."""
    for year in range(len(book.memory)):
        memory, past = work.memory[year], book.memory[year]
        for p in range(lanes):
            memory.investment[p], memory.risk[p] = past.investment, past.risk
            memory.other[p], memory.raw[p] = past.other, past.raw


@step
def clear_sums(fields: Array, pools: Records, lanes: int) -> None:
    for field in range(FIRST_SUM, AFTER_SUMS):
        _fill(fields[field], 0.0, lanes)
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes if pool.used else 0):
            pool.accounts[p] = pool.interest[p] = 0.0
            pool.left_accounts[p] = pool.cash_accounts[p] = pool.annuity_accounts[p] = 0.0
        pool.used = 0.0


@step
def _log_point(log: Record, point: Record, policy: Record, given: Record) -> None:
    """For one unit, on the first path. A point without policies keeps its opening amounts, ready for a sale."""
    units = point.policies[0]
    log.policies, log.total_yield, log.blend = units, point.total_yield[0], point.blend[0]
    log.heads = point.heads[0] / units if units > 0 and policy.counts_heads else given.heads
    log.bonus_reserve = point.bonus_reserve[0] / units if units > 0 else given.bonus_reserve
    log.terminal_bonus = point.terminal_bonus[0] / units if units > 0 else 0.0
    log.unit_fund = point.unit_fund[0] / units if units > 0 else 0.0


@step
def close_year(
    book: Book, work: Workspace, shocks: Records, rules: Record, logs: Records, year: int, lanes: int
) -> None:
    """Credit all that is owed, and add up the balance sheet. `logs` takes the model points, unless it is empty."""
    fund = work.fund[0]
    for p in range(lanes):
        fund.discount[p] = work.markets[year + 1].discount[p]
        fund.booked_reserves[p] = fund.bonus_reserves[p] = fund.terminal_bonuses[p] = fund.unit_funds[p] = 0.0
    for k in range(len(work.points)):
        point, policy = work.points[k], book.policy_years[year, shocks[k].column]
        second = book.policy_years[year, shocks[k].column + policy.to_second_basis]
        if point.owed:
            note_total_yield(fund, point, policy, lanes)
            credit(fund, point, policy, second, rules, year, lanes)
        for p in range(lanes if policy.step else 0):
            booked = max(blended(policy.reserve, second.reserve, point.blend[p]), policy.surrender_value)
            fund.booked_reserves[p] += point.policies[p] * booked
            fund.unit_funds[p] += point.unit_fund[p]
            fund.bonus_reserves[p] += point.bonus_reserve[p]
            fund.terminal_bonuses[p] += point.terminal_bonus[p]
        if len(logs):
            _log_point(logs[year, k], point, policy, book.points[k])
