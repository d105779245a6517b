"""The policies' year: premiums, guaranteed interest, deaths, surrenders and their costs."""

from alm_engine.execution.compiled import TINY, Record, step
from alm_engine.participating.steps.layout import Rules


@step
def guaranteed_interest(
    tariff_account: float, bonus: float, reserving: float, guaranteed: float, floor: float
) -> float:
    """Account times required yield (Reuß, Ruß and Wieland 2015, equation 3).

    The account earns the yearly guarantee, and more where it would otherwise fall below the actuarial reserve.
    Where all three rates agree this is the account times that rate. A negative account bears the reserving rate.
    """
    account = tariff_account + bonus
    return max(min(account * guaranteed, account * reserving), tariff_account * reserving - bonus + floor)


@step
def stressed_rate(rate: float, shock: Record) -> float:
    """An option's exercise rate under lapse up or down."""
    return max(rate * shock.lapse_factor, rate - shock.lapse_relief_limit)


@step
def stressed_death_rate(policy: Record, shock: Record, first_year: bool) -> float:
    return min(policy.death_rate * shock.death_factor + first_year * shock.death_extra, 1.0)


@step
def surrender_at_once(fund: Record, point: Record, policy: Record, rate: float, per_claim: float, lanes: int) -> None:
    """A mass lapse at t = 0. Its result joins the first year's other surplus."""
    for p in range(lanes):
        leaving = rate * point.policies[p]
        guaranteed = policy.surrender_value_start + per_claim * point.heads[p] - policy.refund_start
        paid = leaving * (guaranteed + point.bonus_reserve[p])
        terminal = leaving * point.terminal_bonus[p]
        point.policies[p] -= leaving
        point.guaranteed_value[p] += paid
        fund.paid_out[p] += paid + terminal
        fund.guaranteed[p] += paid + terminal
        fund.first_terminal_bonuses[p] += terminal
        fund.other_surplus[p] += leaving * (policy.reserve_start - guaranteed)


@step
def age_policies(
    fund: Record,
    point: Record,
    policy: Record,
    shock: Record,
    costs: Record,
    market: Record,
    rules: Rules,
    first_year: bool,
    lanes: int,
) -> None:
    """Take one model point's policies from t to t + 1 (Burkhart 2018, sections 3.2 to 3.6.1).

    Lapse rate = table rate x max(0, 1 + sensitivity x e), where e is the part of (watched rate - last total
    yield) beyond the threshold. Exits fall at the year's end.
    At maturity all survivors leave with the sum insured, which is that year's surrender value.
    Stores to memory bound the speed, so the loop adds to as few of the fund's sums as it can.
    """
    death_rate = stressed_death_rate(policy, shock, first_year)
    table_rate = stressed_rate(policy.lapse_rate, shock)
    extra_rate = 1.0 if policy.matures else first_year * shock.mass_year_end
    threshold, response = rules.lapse_threshold, table_rate * rules.lapse_sensitivity * (1 - policy.rebates)
    premium, charges, reserve = policy.premium, policy.charges, policy.reserve
    death_cost = death_rate * (policy.death_benefit + costs.per_claim)
    lapse_cost = policy.surrender_value + costs.per_claim - policy.refund
    death_handling = death_rate * costs.per_claim
    risk_key = policy.risk_key
    risk_margin = (policy.priced_death_rate - death_rate) * (policy.death_benefit - reserve)
    point.death_rate = death_rate
    for p in range(lanes):
        policies = point.policies[p]
        spread = market.watched_rate[p] - point.total_yield[p]
        excess = spread - min(max(spread, -threshold), threshold)
        lapse_rate = min(max(table_rate + response * excess, 0.0) + extra_rate, 1 - death_rate)
        lapses = policies * lapse_rate
        staying = policies * (1 - death_rate - lapse_rate)
        point.opening_policies[p] = policies
        point.policies[p] = staying
        fund.policies[p] += policies
        fund.premiums[p] += policies * premium
        fund.charges[p] += policies * charges
        fund.claims[p] += policies * death_cost + lapses * lapse_cost
        fund.reserves[p] += staying * reserve
        fund.risk_keys[p] += policies * risk_key
        fund.risk_surplus[p] += policies * risk_margin
        fund.other_surplus[p] += lapses * (reserve - lapse_cost) - policies * death_handling


@step
def accrue_interest(fund: Record, point: Record, pool: Record, policy: Record, lanes: int) -> None:
    """Credit the guaranteed interest. Those who leave get their bonus reserve and the opening terminal bonus fund."""
    tariff_account, floor = policy.tariff_account, policy.bonus_floor
    reserving, guaranteed = policy.reserving_rate, policy.guaranteed_rate
    pooled = 1.0 if tariff_account > 0 else 0.0  # the others are left to `pool_positive_accounts`
    for p in range(lanes):
        policies, staying, terminal_bonus = point.opening_policies[p], point.policies[p], point.terminal_bonus[p]
        account = tariff_account + point.bonus_reserve[p]
        interest = guaranteed_interest(tariff_account, point.bonus_reserve[p], reserving, guaranteed, floor)
        bonus_reserve = point.bonus_reserve[p] + interest - tariff_account * reserving
        point.bonus_reserve[p] = bonus_reserve
        point.account[p] = account
        point.interest[p] = interest
        pool.accounts[p] += pooled * policies * account
        pool.interest[p] += pooled * policies * interest
        fund.claims[p] += (policies - staying) * (bonus_reserve + terminal_bonus)
        fund.terminal_fund[p] += staying * terminal_bonus


@step
def count_heads(fund: Record, point: Record, per_claim: float, lanes: int) -> None:
    """After `age_policies`, which took each unit for a policy."""
    for p in range(lanes):
        policies, more = point.opening_policies[p], point.heads[p] - 1
        handling = (policies - point.policies[p]) * more * per_claim
        fund.policies[p] += policies * more
        fund.claims[p] += handling
        fund.other_surplus[p] -= handling


@step
def pay_class(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """A cash-flow class's payments and margins at the start of the year."""
    for p in range(lanes):
        left = point.opening_policies[p]
        fund.paid_out[p] += left * policy.annuity
        fund.risk_surplus[p] += left * policy.risk_margin
        fund.other_surplus[p] += left * policy.other_margin


@step
def sell_policies(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """New policies start with a reserve of minus the Zillmer charge, which the company earns at once."""
    entrants, zillmer_charge = policy.entrants, policy.zillmer_charge
    for p in range(lanes):
        point.policies[p] += entrants
        fund.charges[p] += entrants * zillmer_charge


@step
def pool_positive_accounts(fund: Record, point: Record, pool: Record, lanes: int) -> None:
    """For a point whose account may be negative: that gets no investment bonus, and so stays out of the pool."""
    for p in range(lanes):
        policies, account, interest = point.opening_policies[p], point.account[p], point.interest[p]
        point.account[p] = max(account, 0.0)
        point.interest[p] = interest if account > 0 else 0.0
        pool.accounts[p] += policies * point.account[p]
        pool.interest[p] += policies * point.interest[p]
        fund.accounts[p] += policies * (account - point.account[p])
        fund.guaranteed_interest[p] += policies * (interest - point.interest[p])


@step
def add_amortisation(fund: Record, point: Record, charge: float, lanes: int) -> None:
    for p in range(lanes):
        fund.amortisation[p] += point.opening_policies[p] * charge


@step
def add_pool(fund: Record, pool: Record, lanes: int) -> None:
    for p in range(lanes):
        fund.accounts[p] += pool.accounts[p]
        fund.guaranteed_interest[p] += pool.interest[p]
        fund.pooled_accounts[p] += pool.accounts[p]
        fund.pooled_interest[p] += pool.interest[p]


@step
def incur_costs(fund: Record, costs: Record, lanes: int) -> None:
    """Administration and acquisition costs at t.

    A going concern shares its costs with later sales: by premiums (Burkhart, Reuß and Zwiesler 2014, run 3), or
    the acquisition costs alone by amortisation charges (Burkhart 2018, section 3.8.2). In run-off both shares are 1.
    """
    overhead, per_policy, per_premium = costs.overhead, costs.per_policy, costs.per_premium
    per_charge, acquisition = costs.per_charge, costs.acquisition
    new_policies, new_premiums, new_amortisation = costs.new_policies, costs.new_premiums, costs.new_amortisation
    for p in range(lanes):
        by_premium = 1 - new_premiums / max(fund.premiums[p] + new_premiums, TINY)
        by_amortisation = 1 - new_amortisation / max(fund.amortisation[p] + new_amortisation, TINY)
        shared = overhead + per_policy * (fund.policies[p] + new_policies)
        fund.administration[p] = shared * by_premium + per_premium * fund.premiums[p] + per_charge * fund.charges[p]
        fund.acquisition[p] = acquisition * by_premium * by_amortisation
        fund.cost_margin[p] = fund.charges[p] - fund.administration[p] - fund.acquisition[p]
        fund.other_surplus[p] += fund.cost_margin[p]
