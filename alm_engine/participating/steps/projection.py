"""The projection: the yearly steps in their order, for one block of paths."""

from typing import NamedTuple

from alm_engine.execution.compiled import LANES, Array, Record, Records, kernel, step
from alm_engine.market.scenarios import Dynamics, generate_block
from alm_engine.participating.steps.allocation import level_yields
from alm_engine.participating.steps.annuities import blended
from alm_engine.participating.steps.assets import (
    collect_income,
    realise_stock_results,
    rebalance,
    trade_bonds,
    value_bonds,
)
from alm_engine.participating.steps.decrements import add_pool, incur_costs
from alm_engine.participating.steps.interest_reserve import (
    Corridor,
    add_reference_rates,
    charge_interest_reserve,
    release_interest_reserve,
)
from alm_engine.participating.steps.layout import PAYING, Book, Rules, Workspace
from alm_engine.participating.steps.policies import age_book, credit_book, is_tracking, track_book
from alm_engine.participating.steps.present_values import discount_flows, use_surplus_funds
from alm_engine.participating.steps.surplus import settle_with_shareholders, share_buffered_surplus, share_directly


class Outputs(NamedTuple):
    """Where a block's results go. An output of length 0 is not wanted."""

    totals: Array  # [batch, valuation, value]: each of VALUES, summed over the paths; several batches share one block
    guaranteed_values: Array  # [valuation, model point], on the first path
    fund_trace: Records  # [block, year]: the FUND record at each year's end, of the last valuation
    point_trace: Records  # [year, model point]: OPENING_POINT at each year's end, likewise and on the first path


@step
def _open(book: Book, work: Workspace, rules: Rules, lanes: int) -> None:
    """Put the opening state on every lane."""
    fund, opening = work.fund[0], book.fund[0]
    undeclared, unit_funds = opening.free_rfb, 0.0
    for k in range(len(book.points)):
        point, given = work.points[k], book.points[k]
        undeclared += given.policies * given.terminal_bonus
        unit_funds += given.policies * given.unit_fund
        for p in range(lanes):
            point.policies[p], point.bonus_reserve[p] = given.policies, given.bonus_reserve
            point.terminal_bonus[p], point.total_yield[p] = given.terminal_bonus, given.total_yield
            point.heads[p], point.unit_fund[p], point.blend[p] = given.heads, given.unit_fund, given.blend
        if is_tracking(rules):
            locked_in = 1.0 if book.policy_years[0, k].step == PAYING else given.bonus_reserve
            for p in range(lanes):
                point.cost_bonus[p] = point.funds_bonus[p] = 0.0
                point.guaranteed_bonus[p], point.guaranteed_value[p] = locked_in, given.policies * given.unit_fund
    for year in range(len(book.ladder)):
        rung, cash_flow, release = work.ladder[year], book.ladder[year].cash_flow, book.ladder[year].book_release
        for p in range(lanes):
            rung.cash_flow[p], rung.book_release[p] = cash_flow, release
    for p in range(lanes):
        fund.cash[p], fund.stocks[p], fund.stock_book[p] = opening.cash, opening.stocks, opening.stock_book
        fund.bond_book[p], fund.equity[p] = opening.bond_book, opening.equity
        fund.free_rfb[p], fund.zzr[p], fund.funds_left[p] = opening.free_rfb, opening.zzr, undeclared
        fund.shareholder_flow[p] = fund.late_bonuses[p] = fund.shareholders[p] = 0.0
        fund.best_estimate[p] = fund.guaranteed[p] = unit_funds
        fund.prefinancing[p] = fund.administration_relief[p] = fund.cost_profit[p] = fund.cost_benefits[p] = 0.0
        fund.funds_benefits[p] = fund.first_terminal_bonuses[p] = fund.premium_value[p] = 0.0


@step
def _recall(book: Book, work: Workspace, lanes: int) -> None:
    """The past that the surplus rules remember. No valuation changes it."""
    for year in range(len(book.memory)):
        memory, past = work.memory[year], book.memory[year]
        for p in range(lanes):
            memory.investment[p], memory.risk[p] = past.investment, past.risk
            memory.other[p], memory.raw[p] = past.other, past.raw


@step
def _clear_sums(fund: Record, pools: Records, lanes: int) -> None:
    for p in range(lanes):
        fund.policies[p] = fund.premiums[p] = fund.charges[p] = fund.amortisation[p] = 0.0
        fund.accounts[p] = fund.guaranteed_interest[p] = fund.claims[p] = fund.reserves[p] = 0.0
        fund.terminal_fund[p] = fund.terminal_paid[p] = fund.risk_keys[p] = fund.risk_surplus[p] = 0.0
        fund.pooled_accounts[p] = fund.pooled_interest[p] = fund.other_surplus[p] = fund.paid_out[p] = 0.0
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes):
            pool.accounts[p] = pool.interest[p] = 0.0


@step
def _policies_year(
    book: Book, work: Workspace, shocks: Records, costs: Record, rules: Rules, year: int, lanes: int
) -> None:
    fund, with_zzr = work.fund[0], book.zzr_flows.shape[2] > 0
    _clear_sums(fund, work.pools, lanes)
    if with_zzr:
        release_interest_reserve(fund, work.markets[year + 1], lanes)
    age_book(book, work, shocks, costs, rules, year, lanes)
    if with_zzr:
        charge_interest_reserve(fund, lanes)
    for index in range(len(work.pools)):
        add_pool(fund, work.pools[index], lanes)
    incur_costs(fund, costs, lanes)


@step
def _investments_year(book: Book, work: Workspace, rules: Rules, year: int, last_year: bool, lanes: int) -> None:
    fund, markets, date = work.fund[0], work.markets, year + 1
    ladder = work.ladder[date : date + book.held_terms[date] + 1]
    collect_income(fund, ladder[0], markets[year], markets[date], lanes)
    value_bonds(fund, ladder, work.prices[date], lanes)
    rebalance(fund, rules.stock_ratio, last_year, lanes)
    trade_bonds(fund, ladder, markets[date], book.bond_terms[date], lanes)
    realise_stock_results(fund, rules, lanes)


@step
def _surplus_year(
    book: Book, work: Workspace, shocks: Records, rules: Rules, year: int, last_year: bool, lanes: int
) -> None:
    fund = work.fund[0]
    if rules.buffered:
        share_buffered_surplus(fund, work.memory, len(book.memory) + year, rules, last_year, lanes)
    else:
        share_directly(fund, rules, lanes)
    level_yields(fund, work.pools, rules.fixed_guarantees, lanes)
    credit_book(book, work, shocks, rules.terminal_share, year, lanes)
    settle_with_shareholders(fund, rules.equity_ratio, last_year, lanes)
    if rules.tracks_surplus_funds:
        use_surplus_funds(fund, work.markets[year + 1], rules.terminal_share, year == 0, lanes)
    if is_tracking(rules):
        track_book(book, work, shocks, rules, year, lanes)


@step
def _trace(book: Book, work: Workspace, shocks: Records, out: Outputs, block: int, year: int, lanes: int) -> None:
    fund = work.fund[0]
    for p in range(lanes):
        fund.discount[p] = work.markets[year + 1].discount[p]
        fund.booked_reserves[p] = fund.bonus_reserves[p] = fund.terminal_bonuses[p] = fund.unit_funds[p] = 0.0
    for k in range(len(work.points)):
        point, policy = work.points[k], book.policy_years[year, shocks[k].column]
        second = book.policy_years[year, shocks[k].column + policy.to_second_basis]
        for p in range(lanes):
            booked = max(blended(policy.reserve, second.reserve, point.blend[p]), policy.surrender_value)
            fund.booked_reserves[p] += point.policies[p] * booked
            fund.unit_funds[p] += point.policies[p] * point.unit_fund[p]
            fund.bonus_reserves[p] += point.policies[p] * point.bonus_reserve[p]
            fund.terminal_bonuses[p] += point.policies[p] * point.terminal_bonus[p]
        if len(out.point_trace):
            log = out.point_trace[year, k]
            log.policies, log.bonus_reserve = point.policies[0], point.bonus_reserve[0]
            log.terminal_bonus, log.total_yield = point.terminal_bonus[0], point.total_yield[0]
            log.heads, log.unit_fund, log.blend = point.heads[0], point.unit_fund[0], point.blend[0]
    out.fund_trace[block, year] = fund


@step
def _project_block(
    book: Book, rules: Rules, shocks: Records, costs: Records, work: Workspace, out: Outputs, block: int, lanes: int
) -> None:
    """One valuation on one block of scenarios."""
    years, markets = len(book.policy_years), work.markets
    _open(book, work, rules, lanes)
    for year in range(years):
        last_year = rules.winds_up and year == years - 1
        _policies_year(book, work, shocks, costs[year], rules, year, lanes)
        _investments_year(book, work, rules, year, last_year, lanes)
        _surplus_year(book, work, shocks, rules, year, last_year, lanes)
        discount_flows(work.fund[0], costs[year], markets[year], markets[year + 1], lanes)
        if len(out.fund_trace):
            _trace(book, work, shocks, out, block, year, lanes)


@step
def _add_totals(values: Array, totals: Array, run: int, lanes: int) -> None:
    width = lanes // len(totals)
    for batch in range(len(totals)):
        for value in range(len(values)):
            total = 0.0
            for p in range(batch * width, (batch + 1) * width):
                total += values[value, p]
            totals[batch, run, value] += total


@kernel
def project(
    book: Book,
    rules: Rules,
    market: Dynamics,
    corridor: Corridor,
    shocks: Records,
    costs: Records,
    normals: Array,
    work: Workspace,
    out: Outputs,
) -> None:
    """Generate the scenarios of each block once, and run every valuation on them.

    `shocks` is [valuation, model point], `costs` [valuation, year] and `normals` [dimension, path].
    """
    paths = normals.shape[1]
    _recall(book, work, LANES)
    for first in range(0, paths, LANES):
        lanes = min(LANES, paths - first)
        generate_block(work.markets, work.prices, market, normals, first, lanes)
        if book.zzr_flows.shape[2] > 0:
            add_reference_rates(work.markets, work.prices, corridor, work.swap_rates, lanes)
        for run in range(len(shocks)):
            _project_block(book, rules, shocks[run], costs[run], work, out, first // LANES, lanes)
            _add_totals(work.values, out.totals, run, lanes)
            if len(out.guaranteed_values):
                for k in range(len(work.points)):
                    out.guaranteed_values[run, k] = work.points[k].guaranteed_value[0]
