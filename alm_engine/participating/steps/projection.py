"""The projection: the yearly steps in their order, for one block of paths."""

from typing import NamedTuple

from alm_engine.execution.compiled import LANES, Array, Record, Records, kernel, step
from alm_engine.market.scenarios import Dynamics, generate_block
from alm_engine.participating.steps.allocation import level_yields, split_bonuses
from alm_engine.participating.steps.assets import (
    collect_income,
    realise_bond_gains,
    realise_stock_results,
    rebalance,
    steer_duration,
    trade_bonds,
    value_bonds,
)
from alm_engine.participating.steps.decrements import add_pool, incur_costs
from alm_engine.participating.steps.interest_reserve import (
    SWAP_TERM,
    Corridor,
    add_reference_rates,
    charge_interest_reserve,
    release_interest_reserve,
)
from alm_engine.participating.steps.layout import Book, Workspace
from alm_engine.participating.steps.policies import age_book
from alm_engine.participating.steps.present_values import count_declared_bonuses, discount_flows, use_surplus_funds
from alm_engine.participating.steps.state import (
    FIRST_SUM,
    FIRST_VALUE,
    clear_sums,
    close_year,
    declared_today,
    open_book,
    recall_past,
)
from alm_engine.participating.steps.surplus import settle_with_shareholders, share_buffered_surplus, share_directly


class Outputs(NamedTuple):
    """Where a block's results go. An output of length 0 is not wanted."""

    totals: Array  # [batch, valuation, value]: each of VALUES, a weighted sum; several batches share one block
    guaranteed_values: Array  # [valuation, model point], on the first path
    fund_trace: Records  # [block, year]: the FUND record at each year's end, of the last valuation
    point_trace: Records  # [year, model point]: OPENING_POINT at each year's end, likewise and on the first path


@step
def _policies_year(
    book: Book, work: Workspace, shocks: Records, costs: Record, rules: Record, year: int, lanes: int
) -> None:
    fund = work.fund[0]
    clear_sums(work.fields, work.pools, lanes)
    if book.zzr_flows.shape[2]:
        release_interest_reserve(fund, work.markets[year + 1], rules, lanes)
    age_book(book, work, shocks, costs, rules, year, lanes)
    if book.zzr_flows.shape[2]:
        charge_interest_reserve(fund, lanes)
    for index in range(len(work.pools)):
        if work.pools[index].used:
            add_pool(fund, work.pools[index], lanes)
    incur_costs(fund, costs, lanes)


@step
def _investments_year(book: Book, work: Workspace, rules: Record, year: int, last_year: bool, lanes: int) -> None:
    fund, markets, date = work.fund[0], work.markets, year + 1
    ladder = work.ladder[date : date + book.held_terms[date] + 1]
    collect_income(fund, ladder[0], markets[year], markets[date], rules, lanes)
    value_bonds(fund, ladder, work.prices[date], lanes)
    rebalance(fund, rules, last_year, lanes)
    realise_stock_results(fund, rules, lanes)
    if rules.realise_bond_gains:
        realise_bond_gains(fund, lanes)
    if rules.target_duration > 0:
        steer_duration(fund, ladder, work.prices[date], markets[date], rules.target_duration, lanes)
    trade_bonds(fund, ladder, markets[date], book.bond_terms[date], lanes)


@step
def _surplus_year(book: Book, work: Workspace, rules: Record, year: int, last_year: bool, lanes: int) -> None:
    fund, end = work.fund[0], work.markets[year + 1]
    if rules.buffered:
        share_buffered_surplus(fund, work.memory, len(book.memory) + year, rules, last_year, lanes)
    else:
        share_directly(fund, rules, lanes)
    level_yields(fund, work.pools, rules.fixed_guarantees > 0, lanes)
    split_bonuses(fund, work.pools, lanes)
    locked_in = declared_today(book) if year == 0 else 0.0
    if locked_in > 0:
        count_declared_bonuses(fund, end, locked_in, lanes)
    if rules.tracks_surplus_funds:
        use_surplus_funds(fund, end, rules, year == 0, locked_in, lanes)
    settle_with_shareholders(fund, rules, last_year, lanes)


@step
def _project_block(
    book: Book, rules: Record, shocks: Records, costs: Records, work: Workspace, out: Outputs, block: int, lanes: int
) -> None:
    """One valuation on one block of scenarios."""
    years, markets = len(book.policy_years), work.markets
    open_book(book, work, rules.tracks_guarantees + rules.tracks_cost_bonus + len(out.fund_trace) > 0, lanes)
    for year in range(len(markets) - 1):
        last_year = rules.winds_up > 0 and year == years - 1
        _policies_year(book, work, shocks, costs[year], rules, year, lanes)
        _investments_year(book, work, rules, year, last_year, lanes)
        _surplus_year(book, work, rules, year, last_year, lanes)
        discount_flows(work.fund[0], costs[year], markets[year], markets[year + 1], lanes)
        if len(out.fund_trace):
            close_year(book, work, shocks, rules, out.point_trace, year, lanes)
            out.fund_trace[block, year] = work.fund[0]


@step
def _add_totals(values: Array, weights: Array, totals: Array, run: int, lanes: int) -> None:
    width = lanes // len(totals)
    for batch in range(len(totals)):
        for value in range(len(values)):
            total = 0.0
            for p in range(batch * width, (batch + 1) * width):
                total += weights[p] * values[value, p]
            totals[batch, run, value] += total


@step
def _book_of(book: Book, run: int) -> Book:
    k = min(run, len(book.points) - 1)
    opening = (book.points[k], book.balances[k], book.ladder[k])
    return Book(*(book[:-3] + opening))


@kernel
def project(
    book: Book,
    rules: Records,
    market: Dynamics,
    corridor: Corridor,
    shocks: Records,
    costs: Records,
    normals: Array,
    weights: Array,
    work: Workspace,
    out: Outputs,
) -> None:
    """Generate the scenarios of each block once, and run every valuation on them.

    `rules` is one RULES, `shocks` [valuation, model point], `costs` [valuation, year] and `normals` [dimension, path].
    """
    paths = normals.shape[1]
    recall_past(book, work, LANES)
    for first in range(0, paths, LANES):
        lanes = min(LANES, paths - first)
        generate_block(work.markets, work.prices, market, normals, first, lanes)
        if book.zzr_flows.shape[2] > 0:
            add_reference_rates(work.markets, book.swap_levels, market.loading[SWAP_TERM] / SWAP_TERM, corridor, lanes)
        for run in range(len(shocks)):
            _project_block(_book_of(book, run), rules[0], shocks[run], costs[run], work, out, first // LANES, lanes)
            _add_totals(work.fields[FIRST_VALUE:FIRST_SUM], weights[first:], out.totals, run, lanes)
            if len(out.guaranteed_values):
                for k in range(len(work.points)):
                    out.guaranteed_values[run, k] = work.points[k].guaranteed_value[0]
