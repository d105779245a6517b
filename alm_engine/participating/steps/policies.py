"""Which steps each model point takes in a year.

A point is credited last year's interest and bonus just before its next step, so that its state is fetched once a year.
"""

from alm_engine.execution.compiled import Record, Records, prefetch, step
from alm_engine.participating.steps.allocation import credit_bonuses, note_total_yield
from alm_engine.participating.steps.annuities import (
    count_last_annuities,
    pay_annuities,
    raise_annuities,
    track_annuity_funds,
    track_annuity_parts,
)
from alm_engine.participating.steps.conversion import convert, set_price, set_take_up, track_conversion
from alm_engine.participating.steps.decrements import (
    accrue_interest,
    add_amortisation,
    add_negative_accounts,
    age_policies,
    count_ending_accounts,
    count_heads,
    count_rebates,
    has_fixed_yield,
    pay_class,
    sell_policies,
    stressed_death_rate,
    stressed_rate,
    surrender_at_once,
)
from alm_engine.participating.steps.interest_reserve import reserve_interest
from alm_engine.participating.steps.layout import CONVERTING, LINKED, PAYING, SAVING, Book, Workspace
from alm_engine.participating.steps.linked import age_linked, credit_linked
from alm_engine.participating.steps.paid_up import go_paid_up, move, settle_paid_up
from alm_engine.participating.steps.present_values import (
    count_first_terminal_bonuses,
    track_cost_bonus,
    track_credit,
    track_funds_bonus,
    track_guarantees,
)


@step
def credit(fund: Record, point: Record, policy: Record, second: Record, rules: Record, year: int, lanes: int) -> None:
    """What a point is owed for `year`, whose rows these are."""
    locked_in = year == 0 and rules.declares_ahead > 0
    point.owed = 0.0
    if policy.step == PAYING and point.death_rate < 1:
        raise_annuities(fund, point, policy, second, locked_in, lanes)
    elif policy.step == LINKED:
        credit_linked(fund, point, policy, lanes)
    elif policy.step == SAVING and not policy.rebates:
        if not has_fixed_yield(policy):
            note_total_yield(fund, point, policy, lanes)
        if rules.tracks_guarantees or rules.tracks_cost_bonus:
            track_credit(fund, point, policy, locked_in * (1 - rules.terminal_share), lanes)
        credit_bonuses(fund, point, policy, rules.terminal_share, lanes)


@step
def _stop_paying(
    fund: Record,
    point: Record,
    companion: Record,
    policy: Record,
    rate: float,
    start: Record,
    rules: Record,
    lanes: int,
) -> None:
    if policy.refund_start or policy.reserve_start != policy.surrender_value_start:
        settle_paid_up(fund, point, policy, rate, start, lanes)
    go_paid_up(point, companion, policy.paid_up_units, rate, lanes)
    if policy.step == LINKED:
        move(point.unit_fund, companion.unit_fund, rate, lanes)
    if rules.tracks_guarantees or rules.tracks_cost_bonus:
        move(point.guaranteed_bonus, companion.guaranteed_bonus, rate, lanes)
        move(point.cost_bonus, companion.cost_bonus, rate, lanes)


@step
def _save(
    fund: Record,
    point: Record,
    pool: Record,
    policy: Record,
    shock: Record,
    costs: Record,
    start: Record,
    end: Record,
    rules: Record,
    first_year: bool,
    lanes: int,
) -> None:
    last_yield = fund.level if has_fixed_yield(policy) and not first_year else point.total_yield
    age_policies(fund, point, policy, shock, costs.per_claim, start, last_yield, rules, first_year, lanes)
    if first_year:
        count_first_terminal_bonuses(fund, point, end, lanes)
    if rules.tracks_guarantees:
        track_guarantees(fund, point, policy, costs, start, end, lanes)
    if rules.tracks_cost_bonus:
        track_cost_bonus(fund, point, policy, end, lanes)
    if rules.tracks_surplus_funds and not policy.rebates:
        track_funds_bonus(fund, point, policy, end, lanes)
    if policy.counts_heads:
        count_heads(fund, point, costs.per_claim, lanes)
    if policy.is_class:
        pay_class(fund, point, policy, lanes)
    if policy.rebates:
        count_rebates(fund, point, pool, policy, lanes)
    if policy.tariff_account <= 0:
        add_negative_accounts(fund, point, policy, lanes)
    accrue_interest(fund, point, pool, policy, lanes)


@step
def _pay(
    fund: Record,
    point: Record,
    pool: Record,
    policy: Record,
    second: Record,
    costs: Record,
    start: Record,
    end: Record,
    rules: Record,
    lanes: int,
) -> None:
    if rules.tracks_guarantees or rules.tracks_cost_bonus:
        track_annuity_parts(fund, point, policy, second, costs, start, end, lanes)
    if rules.tracks_surplus_funds:
        track_annuity_funds(fund, point, policy, second, start, end, lanes)
    if point.death_rate >= 1:
        count_last_annuities(fund, point, pool, policy, second, lanes)
    pay_annuities(fund, point, pool, policy, second, costs.per_claim, lanes)


@step
def _end_deferment(
    book: Book, work: Workspace, k: int, shock: Record, per_claim: float, rules: Record, year: int, lanes: int
) -> None:
    fund, point, policy, start = work.fund[0], work.points[k], book.policy_years[year, k], work.markets[year]
    column = k + policy.to_annuity
    annuity, price = work.points[column], book.policy_years[year, column].price
    set_price(fund, annuity, book.policy_years[year:], column, start, rules, lanes)
    set_take_up(fund, policy, shock, start, rules, year == 0, lanes)
    track_conversion(fund, point, annuity, policy, price, per_claim, start, year == 0, lanes)
    convert(fund, point, annuity, policy, per_claim, year == 0, lanes)


@step
def age_book(book: Book, work: Workspace, shocks: Records, costs: Record, rules: Record, year: int, lanes: int) -> None:
    """A companion comes after its owner, and so takes its step with what the owner has just handed it."""
    fund, points, start, end = work.fund[0], work.points, work.markets[year], work.markets[year + 1]
    rows, last_rows, first_year = book.policy_years[year], book.policy_years[year - 1], year == 0
    flows, ends = book.zzr_flows[year], rules.valuation_reserves and year + 1 < len(book.policy_years)
    for k in range(len(points) * first_year):
        if rows[k].step and shocks[k].mass_now > 0:
            surrender_at_once(fund, points[k], rows[k], shocks[k].mass_now, costs.per_claim, lanes)
    agenda = book.agenda[book.agenda_starts[year] : book.agenda_starts[year + 1]]
    for turn, k in enumerate(agenda):
        prefetch(rows[agenda[min(turn + 2, len(agenda) - 1)]])
        point, shock = points[k], shocks[k]
        policy = rows[shock.column]
        if not policy.step:
            continue
        for each in range(k, k + 1 + (policy.paid_up_units > 0)):
            if points[each].owed:
                last = last_rows[shocks[each].column]
                credit(fund, points[each], last, last_rows[each + last.to_second_basis], rules, year - 1, lanes)
        if policy.step == CONVERTING:
            _end_deferment(book, work, k, shock, costs.per_claim, rules, year, lanes)
            continue
        if policy.entrants > 0:
            sell_policies(fund, point, policy, book.points[k].bonus_reserve, lanes)
        if policy.paid_up_units > 0:
            rate = min(stressed_rate(policy.paid_up_rate, shock), 1.0)
            rate += first_year * shock.mass_paid_up * (1 - rate)
            _stop_paying(fund, point, points[k + 1], policy, rate, start, rules, lanes)
        if costs.new_amortisation > 0:
            add_amortisation(fund, point, policy.amortisation_charge, lanes)
        pool, second = work.pools[policy.pool], rows[shock.column + policy.to_second_basis]
        point.owed = pool.used = 1.0
        if policy.step == SAVING:
            _save(fund, point, pool, policy, shock, costs, start, end, rules, first_year, lanes)
            if ends and policy.to_annuity and book.policy_years[year + 1, k].step == CONVERTING:
                count_ending_accounts(fund, point, policy, lanes)
        elif policy.step == PAYING:
            point.death_rate = 1.0 if policy.matures else stressed_death_rate(policy, shock, first_year)
            _pay(fund, point, pool, policy, second, costs, start, end, rules, lanes)
        else:
            age_linked(fund, point, policy, shock, costs, start, end, first_year, lanes)
        if flows.shape[1] and policy.step != LINKED:
            reserve_interest(fund, point, policy, second, flows, shock.column, end, lanes)
