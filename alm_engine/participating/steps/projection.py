"""The projection: the yearly steps in their order, for one block of paths."""

from typing import NamedTuple

from alm_engine.execution.compiled import LANES, Array, Record, Records, kernel, step
from alm_engine.market.scenarios import Dynamics, generate_block
from alm_engine.participating.steps.allocation import credit_bonuses, level_yields
from alm_engine.participating.steps.assets import (
    collect_income,
    realise_stock_results,
    rebalance,
    trade_bonds,
    value_bonds,
)
from alm_engine.participating.steps.decrements import (
    accrue_interest,
    add_amortisation,
    add_pool,
    age_policies,
    incur_costs,
    pool_positive_accounts,
    sell_policies,
    surrender_at_once,
)
from alm_engine.participating.steps.interest_reserve import (
    Corridor,
    add_reference_rates,
    release_interest_reserve,
    reserve_interest,
)
from alm_engine.participating.steps.layout import Book, Rules, Workspace
from alm_engine.participating.steps.present_values import (
    count_first_terminal_bonuses,
    count_terminal_bonuses,
    discount_flows,
    track_cost_bonus,
    track_funds_bonus,
    track_guarantees,
    use_surplus_funds,
)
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
    undeclared = opening.free_rfb
    for k in range(len(book.points)):
        point, given = work.points[k], book.points[k]
        policies, bonus, terminal, last_yield = (
            given.policies,
            given.bonus_reserve,
            given.terminal_bonus,
            given.total_yield,
        )
        undeclared += policies * terminal
        for p in range(lanes):
            point.policies[p], point.bonus_reserve[p] = policies, bonus
            point.terminal_bonus[p], point.total_yield[p] = terminal, last_yield
        if rules.tracks_guarantees or rules.tracks_cost_bonus or rules.tracks_surplus_funds:
            for p in range(lanes):
                point.cost_bonus[p] = point.funds_bonus[p] = point.guaranteed_value[p] = 0.0
                point.guaranteed_bonus[p] = bonus
    for year in range(len(book.ladder)):
        rung, cash_flow, release = work.ladder[year], book.ladder[year].cash_flow, book.ladder[year].book_release
        for p in range(lanes):
            rung.cash_flow[p], rung.book_release[p] = cash_flow, release
    for p in range(lanes):
        fund.cash[p], fund.stocks[p], fund.stock_book[p] = opening.cash, opening.stocks, opening.stock_book
        fund.bond_book[p], fund.equity[p] = opening.bond_book, opening.equity
        fund.free_rfb[p], fund.zzr[p], fund.funds_left[p] = opening.free_rfb, opening.zzr, undeclared
        fund.shareholder_flow[p] = fund.late_bonuses[p] = fund.other_surplus[p] = 0.0
        fund.shareholders[p] = fund.best_estimate[p] = fund.guaranteed[p] = fund.premium_value[p] = 0.0
        fund.prefinancing[p] = fund.administration_relief[p] = fund.cost_profit[p] = fund.cost_benefits[p] = 0.0
        fund.funds_benefits[p] = fund.first_terminal_bonuses[p] = 0.0


@step
def _recall(book: Book, work: Workspace, lanes: int) -> None:
    """The past that the surplus rules remember. No valuation changes it."""
    for year in range(len(book.memory)):
        memory, past = work.memory[year], book.memory[year]
        for p in range(lanes):
            memory.investment[p], memory.risk[p] = past.investment, past.risk
            memory.other[p], memory.raw[p] = past.other, past.raw


@step
def _clear_sums(fund: Record, pools: Records, first_year: bool, lanes: int) -> None:
    for p in range(lanes):
        fund.policies[p] = fund.premiums[p] = fund.charges[p] = fund.amortisation[p] = 0.0
        fund.accounts[p] = fund.guaranteed_interest[p] = fund.claims[p] = fund.reserves[p] = 0.0
        fund.terminal_fund[p] = fund.terminal_paid[p] = fund.capital_at_risk[p] = fund.risk_surplus[p] = 0.0
        fund.pooled_accounts[p] = fund.pooled_interest[p] = 0.0
        fund.other_surplus[p] = (
            fund.other_surplus[p] if first_year else 0.0
        )  # keeps the result of a mass lapse at t = 0
    for index in range(len(pools)):
        pool = pools[index]
        for p in range(lanes):
            pool.accounts[p] = pool.interest[p] = 0.0


@step
def _policies_year(
    book: Book, work: Workspace, shocks: Records, costs: Record, rules: Rules, year: int, lanes: int
) -> None:
    fund, start, end = work.fund[0], work.markets[year], work.markets[year + 1]
    with_zzr = book.zzr_flows.shape[2] > 0
    _clear_sums(fund, work.pools, year == 0, lanes)
    if with_zzr:
        release_interest_reserve(fund, lanes)
    for k in range(len(work.points)):
        point, policy = work.points[k], book.policy_years[year, k]
        if not policy.in_force:
            continue
        if year == 0 and shocks[k].mass_now > 0:
            surrender_at_once(fund, point, policy, shocks[k].mass_now, costs.per_claim, lanes)
        if policy.entrants > 0:
            sell_policies(fund, point, policy, lanes)
        age_policies(fund, point, policy, shocks[k], costs, start, rules, year == 0, lanes)
        accrue_interest(fund, point, work.pools[policy.pool], policy, lanes)
        if policy.tariff_account <= 0:
            pool_positive_accounts(fund, point, work.pools[policy.pool], lanes)
        if costs.new_amortisation > 0:
            add_amortisation(fund, point, policy.amortisation_charge, lanes)
        if with_zzr:
            reserve_interest(fund, point, policy, book.zzr_flows[year, k], end, lanes)
        if year == 0:
            count_first_terminal_bonuses(fund, point, end, lanes)
        if rules.tracks_surplus_funds:
            count_terminal_bonuses(fund, point, lanes)
        if rules.tracks_guarantees:
            track_guarantees(fund, point, policy, costs, start, end, lanes)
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
    book: Book, work: Workspace, end: Record, rules: Rules, year: int, last_year: bool, lanes: int
) -> None:
    fund = work.fund[0]
    if rules.buffered:
        share_buffered_surplus(fund, work.memory, len(book.memory) + year, rules, last_year, lanes)
    else:
        share_directly(fund, rules, lanes)
    level_yields(fund, work.pools, rules.fixed_guarantees, lanes)
    for k in range(len(work.points)):
        if book.policy_years[year, k].in_force:
            credit_bonuses(fund, work.points[k], book.policy_years[year, k], rules.terminal_share, lanes)
    settle_with_shareholders(fund, rules.equity_ratio, last_year, lanes)
    if rules.tracks_surplus_funds:
        use_surplus_funds(fund, end, rules.terminal_share, year == 0, lanes)
    if rules.tracks_surplus_funds or rules.tracks_cost_bonus:
        for k in range(len(work.points)):
            point, policy = work.points[k], book.policy_years[year, k]
            if policy.in_force and rules.tracks_surplus_funds:
                track_funds_bonus(fund, point, policy, end, rules.terminal_share, lanes)
            if policy.in_force and rules.tracks_cost_bonus:
                track_cost_bonus(fund, point, policy, end, lanes)


@step
def _trace(book: Book, work: Workspace, out: Outputs, block: int, year: int, lanes: int) -> None:
    fund = work.fund[0]
    for p in range(lanes):
        fund.discount[p] = work.markets[year + 1].discount[p]
        fund.surrender_values[p] = fund.bonus_reserves[p] = fund.terminal_bonuses[p] = 0.0
    for k in range(len(work.points)):
        point, surrender_value = work.points[k], book.policy_years[year, k].surrender_value
        for p in range(lanes):
            fund.surrender_values[p] += point.policies[p] * surrender_value
            fund.bonus_reserves[p] += point.policies[p] * point.bonus_reserve[p]
            fund.terminal_bonuses[p] += point.policies[p] * point.terminal_bonus[p]
        if len(out.point_trace):
            log = out.point_trace[year, k]
            log.policies, log.bonus_reserve = point.policies[0], point.bonus_reserve[0]
            log.terminal_bonus, log.total_yield = point.terminal_bonus[0], point.total_yield[0]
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
        _surplus_year(book, work, markets[year + 1], rules, year, last_year, lanes)
        discount_flows(work.fund[0], costs[year], markets[year], markets[year + 1], lanes)
        if len(out.fund_trace):
            _trace(book, work, out, block, year, lanes)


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
