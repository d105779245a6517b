"""Which steps each model point takes in a year, before the surplus is known and after it."""

from alm_engine.execution.compiled import Record, Records, step
from alm_engine.participating.steps.allocation import credit_bonuses, rebate_bonuses
from alm_engine.participating.steps.annuities import (
    pay_annuities,
    raise_annuities,
    track_annuity_bonuses,
    track_annuity_guarantees,
)
from alm_engine.participating.steps.conversion import convert, set_price, set_take_up, track_conversion
from alm_engine.participating.steps.decrements import (
    accrue_interest,
    add_amortisation,
    age_policies,
    count_heads,
    pay_class,
    pool_positive_accounts,
    sell_policies,
    stressed_rate,
    surrender_at_once,
)
from alm_engine.participating.steps.interest_reserve import reserve_blended_interest, reserve_interest
from alm_engine.participating.steps.layout import CONVERTING, LINKED, PAYING, SAVING, Book, Rules, Workspace
from alm_engine.participating.steps.linked import age_linked, credit_linked
from alm_engine.participating.steps.paid_up import go_paid_up
from alm_engine.participating.steps.present_values import (
    count_first_terminal_bonuses,
    count_terminal_bonuses,
    track_cost_bonus,
    track_cost_rebate,
    track_funds_bonus,
    track_guarantees,
)


@step
def is_tracking(rules: Rules) -> bool:
    return rules.tracks_guarantees or rules.tracks_cost_bonus or rules.tracks_surplus_funds


@step
def _save(
    work: Workspace, point: Record, policy: Record, shock: Record, costs: Record, rules: Rules, year: int, lanes: int
) -> None:
    fund, start, end, pool = work.fund[0], work.markets[year], work.markets[year + 1], work.pools[policy.pool]
    age_policies(fund, point, policy, shock, costs, start, rules, year == 0, lanes)
    accrue_interest(fund, point, pool, policy, lanes)
    if policy.tariff_account <= 0:
        pool_positive_accounts(fund, point, pool, lanes)
    if policy.counts_heads:
        count_heads(fund, point, costs.per_claim, lanes)
    if policy.is_class:
        pay_class(fund, point, policy, lanes)
    if year == 0:
        count_first_terminal_bonuses(fund, point, end, lanes)
    if rules.tracks_surplus_funds:
        count_terminal_bonuses(fund, point, lanes)
    if rules.tracks_guarantees:
        track_guarantees(fund, point, policy, costs, start, end, lanes)


@step
def _end_deferment(
    book: Book, work: Workspace, k: int, shock: Record, per_claim: float, rules: Rules, year: int, lanes: int
) -> None:
    fund, point, policy, start = work.fund[0], work.points[k], book.policy_years[year, k], work.markets[year]
    column = k + policy.to_annuity
    annuity, price = work.points[column], book.policy_years[year, column].price
    set_price(annuity, book.policy_years[year:], column, start, rules, lanes)
    set_take_up(annuity, policy, shock, start, rules, year == 0, lanes)
    if is_tracking(rules):
        track_conversion(fund, point, annuity, policy, price, per_claim, start, year == 0, lanes)
    convert(fund, point, annuity, policy, per_claim, year == 0, lanes)


@step
def age_book(book: Book, work: Workspace, shocks: Records, costs: Record, rules: Rules, year: int, lanes: int) -> None:
    """A companion comes after its owner, and so takes its step with what the owner has just handed it."""
    fund, start, end = work.fund[0], work.markets[year], work.markets[year + 1]
    rows, flows, first_year = book.policy_years[year], book.zzr_flows[year], year == 0
    for k in range(len(work.points) * first_year):
        if rows[k].step and shocks[k].mass_now > 0:
            surrender_at_once(fund, work.points[k], rows[k], shocks[k].mass_now, costs.per_claim, lanes)
    for k in range(len(work.points)):
        point, shock = work.points[k], shocks[k]
        policy = rows[shock.column]
        if not policy.step:
            continue
        if policy.step == CONVERTING:
            _end_deferment(book, work, k, shock, costs.per_claim, rules, year, lanes)
            continue
        if policy.entrants > 0:
            sell_policies(fund, point, policy, lanes)
        if policy.paid_up_units > 0:
            rate = min(stressed_rate(policy.paid_up_rate, shock), 1.0)
            rate += first_year * shock.mass_paid_up * (1 - rate)
            go_paid_up(fund, point, work.points[k + 1], policy, rate, is_tracking(rules), start, lanes)
        second = rows[shock.column + policy.to_second_basis]
        if policy.step == SAVING:
            _save(work, point, policy, shock, costs, rules, year, lanes)
        elif policy.step == PAYING:
            pool = work.pools[policy.pool]
            pay_annuities(fund, point, pool, policy, second, shock, costs.per_claim, first_year, lanes)
            if rules.tracks_guarantees:
                track_annuity_guarantees(fund, point, policy, second, costs, start, end, lanes)
        else:
            age_linked(fund, point, policy, shock, costs, start, end, first_year, lanes)
        if costs.new_amortisation > 0:
            add_amortisation(fund, point, policy.amortisation_charge, lanes)
        if flows.shape[1] and policy.to_second_basis:
            reserve_blended_interest(fund, point, policy, second, flows[k], flows[k + policy.to_second_basis], lanes)
        elif flows.shape[1] and policy.step != LINKED:
            reserve_interest(fund, point, policy, flows[shock.column], end, lanes)


@step
def credit_book(book: Book, work: Workspace, shocks: Records, terminal_share: float, year: int, lanes: int) -> None:
    fund, rows = work.fund[0], book.policy_years[year]
    for k in range(len(work.points)):
        point, policy = work.points[k], rows[shocks[k].column]
        if policy.step == SAVING and policy.rebates:
            rebate_bonuses(fund, point, policy, lanes)
        elif policy.step == SAVING:
            credit_bonuses(fund, point, policy, terminal_share, lanes)
        elif policy.step == PAYING:
            raise_annuities(fund, point, policy, rows[k + policy.to_second_basis], lanes)
        elif policy.step == LINKED:
            credit_linked(fund, point, policy, lanes)


@step
def track_book(book: Book, work: Workspace, shocks: Records, rules: Rules, year: int, lanes: int) -> None:
    fund, start, end, rows = work.fund[0], work.markets[year], work.markets[year + 1], book.policy_years[year]
    for k in range(len(work.points)):
        point, policy = work.points[k], rows[shocks[k].column]
        if policy.step == PAYING:
            track_annuity_bonuses(fund, point, policy, rows[k + policy.to_second_basis], start, end, lanes)
        elif policy.step == SAVING and not policy.rebates:
            if rules.tracks_surplus_funds:
                track_funds_bonus(fund, point, policy, end, rules.terminal_share, lanes)
            if rules.tracks_cost_bonus:
                track_cost_bonus(fund, point, policy, end, lanes)
        elif policy.step in (SAVING, LINKED) and rules.tracks_cost_bonus:
            track_cost_rebate(fund, point, policy, end, lanes)
