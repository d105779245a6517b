"""The policies' year: premiums, guaranteed interest, deaths, surrenders and their costs."""

from alm_engine.execution.compiled import TINY, Array, Record, step


@step
def guaranteed_interest(policy: Record, policies: float, bonus_reserve: float) -> float:
    """Account times required yield (Reuß, Ruß and Wieland 2015, equation 3).

    The account earns the yearly guarantee, and more where it would otherwise fall below the actuarial reserve.
    Where all three rates agree this is the account times that rate. A negative account bears the reserving rate.
    """
    account, reserving = policies * policy.tariff_account + bonus_reserve, policy.reserving_rate
    least = policies * (policy.tariff_account * reserving + policy.bonus_floor) - bonus_reserve
    return max(min(account * policy.guaranteed_rate, account * reserving), least)


@step
def has_fixed_yield(policy: Record) -> bool:
    return policy.guaranteed_rate == policy.reserving_rate


@step
def stressed_rate(rate: float, shock: Record) -> float:
    """An option's exercise rate under lapse up or down."""
    return max(rate * shock.lapse_factor, rate - shock.lapse_relief_limit)


@step
def stressed_death_rate(policy: Record, shock: Record, first_year: bool) -> float:
    return min(policy.death_rate * shock.death_factor + first_year * shock.death_extra, 1.0)


@step
def heads_of(point: Record, policy: Record, p: int) -> float:
    return point.heads[p] if policy.counts_heads else point.policies[p]


@step
def keep_share(point: Record, share: float, lanes: int) -> None:
    for p in range(lanes):
        point.policies[p] *= share
        point.bonus_reserve[p] *= share
        point.terminal_bonus[p] *= share
        point.heads[p] *= share
        point.unit_fund[p] *= share
        point.guaranteed_bonus[p] *= share


@step
def surrender_at_once(fund: Record, point: Record, policy: Record, rate: float, per_claim: float, lanes: int) -> None:
    """A mass lapse at t = 0. Its result joins the first year's other surplus."""
    for p in range(lanes):
        owed = point.policies[p] * (policy.surrender_value_start - policy.refund_start)
        owed = rate * (owed + per_claim * heads_of(point, policy, p))
        paid, terminal = owed + rate * point.bonus_reserve[p], rate * point.terminal_bonus[p]
        point.guaranteed_value[p] += paid
        fund.paid_out[p] += paid + terminal
        fund.guaranteed[p] += paid + terminal
        fund.first_terminal_bonuses[p] += terminal
        fund.other_surplus[p] += rate * point.policies[p] * policy.reserve_start - owed
    keep_share(point, 1 - rate, lanes)


@step
def sell_policies(fund: Record, point: Record, policy: Record, buffer: float, lanes: int) -> None:
    """New policies start with a reserve of minus the Zillmer charge, which the company earns at once."""
    entrants, zillmer_charge = policy.entrants, policy.zillmer_charge
    for p in range(lanes):
        point.policies[p] += entrants
        point.bonus_reserve[p] += entrants * buffer
        fund.charges[p] += entrants * zillmer_charge


@step
def age_policies(
    fund: Record,
    point: Record,
    policy: Record,
    shock: Record,
    per_claim: float,
    market: Record,
    last_yield: Array,
    rules: Record,
    first_year: bool,
    lanes: int,
) -> None:
    """One model point's premiums and exits from t to t + 1 (Burkhart 2018, sections 3.2 to 3.6.1).

    Lapse rate = table rate x max(0, 1 + sensitivity x e), where e is the part of (watched rate - last total
    yield) beyond the threshold. Exits fall at the year's end.
    At maturity all survivors leave with the sum insured, which is that year's surrender value.
    """
    death_rate = stressed_death_rate(policy, shock, first_year)
    table_rate = stressed_rate(policy.lapse_rate, shock)
    extra_rate = 1.0 if policy.matures else first_year * shock.mass_year_end
    threshold, response = rules.lapse_threshold, table_rate * rules.lapse_sensitivity * (1 - policy.rebates)
    least_yield = policy.reserving_rate if has_fixed_yield(policy) and not first_year else -1.0
    premium, charges, reserve, risk_key = policy.premium, policy.charges, policy.reserve, policy.risk_key
    death_cost = death_rate * (policy.death_benefit + per_claim)
    lapse_cost = policy.surrender_value + per_claim - policy.refund
    death_handling = death_rate * per_claim
    risk_margin = (policy.priced_death_rate - death_rate) * (policy.death_benefit - reserve)
    left_key, left_premium = risk_key * (1 - policy.rebates), premium * (1 - policy.rebates)
    point.death_rate = death_rate
    for p in range(lanes):
        policies = point.policies[p]
        spread = market.watched_rate[p] - max(last_yield[p], least_yield)
        excess = spread - min(max(spread, -threshold), threshold)
        lapse_rate = min(max(table_rate + response * excess, 0.0) + extra_rate, 1 - death_rate)
        lapses, exits = policies * lapse_rate, policies * (death_rate + lapse_rate)
        fund.exit_rate[p] = death_rate + lapse_rate
        fund.policies[p] += policies
        fund.premiums[p] += policies * premium
        fund.charges[p] += policies * charges
        fund.claims[p] += policies * death_cost + lapses * lapse_cost
        fund.reserves[p] += (policies - exits) * reserve
        fund.risk_keys[p] += policies * risk_key
        fund.left_keys[p] += exits * left_key
        fund.left_premiums[p] += exits * left_premium
        fund.risk_surplus[p] += policies * risk_margin
        fund.other_surplus[p] += lapses * (reserve - lapse_cost) - policies * death_handling


@step
def accrue_interest(fund: Record, point: Record, pool: Record, policy: Record, lanes: int) -> None:
    """Those who leave get their bonus reserve with the year's interest, and the opening terminal bonus fund.

    Those who stay are credited the interest together with their bonus. A negative account gets no bonus, and is left
    to `add_negative_accounts`.
    """
    reserving, left = policy.reserving_rate, 1.0 - policy.rebates
    for p in range(lanes):
        policies, bonus_reserve, terminal = point.policies[p], point.bonus_reserve[p], point.terminal_bonus[p]
        exit_rate, tariff_account = fund.exit_rate[p], policies * policy.tariff_account
        account, staying = max(tariff_account + bonus_reserve, 0.0), 1 - exit_rate
        interest = guaranteed_interest(policy, policies, bonus_reserve)
        point.policies[p] = staying * policies
        point.bonus_reserve[p] = staying * bonus_reserve
        point.terminal_bonus[p] = staying * terminal
        pool.accounts[p] += account
        pool.interest[p] += interest if account > 0 else 0.0
        pool.left_accounts[p] += left * exit_rate * account
        fund.claims[p] += exit_rate * (bonus_reserve + interest - tariff_account * reserving + terminal)
        fund.terminal_fund[p] += staying * terminal


@step
def add_negative_accounts(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    for p in range(lanes):
        account = point.policies[p] * policy.tariff_account + point.bonus_reserve[p]
        interest = guaranteed_interest(policy, point.policies[p], point.bonus_reserve[p])
        fund.accounts[p] += min(account, 0.0)
        fund.guaranteed_interest[p] += 0.0 if account > 0 else interest


@step
def count_heads(fund: Record, point: Record, per_claim: float, lanes: int) -> None:
    """After `age_policies`, which took each unit for a policy."""
    for p in range(lanes):
        more, exit_rate = point.heads[p] - point.policies[p], fund.exit_rate[p]
        point.heads[p] *= 1 - exit_rate
        fund.policies[p] += more
        fund.claims[p] += exit_rate * more * per_claim
        fund.other_surplus[p] -= exit_rate * more * per_claim


@step
def count_rebates(fund: Record, point: Record, pool: Record, policy: Record, lanes: int) -> None:
    """Term life gets its bonus at once, which sets it against the next premium."""
    for p in range(lanes):
        pool.cash_accounts[p] += point.policies[p] * max(policy.tariff_account, 0.0)
        fund.cash_keys[p] += point.policies[p] * policy.risk_key
        fund.cash_premiums[p] += point.policies[p] * policy.premium


@step
def count_ending_accounts(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """Of those who live to the end of deferment."""
    for p in range(lanes):
        fund.ending_accounts[p] += max(point.policies[p] * policy.tariff_account + point.bonus_reserve[p], 0.0)


@step
def pay_class(fund: Record, point: Record, policy: Record, lanes: int) -> None:
    """A cash-flow class's payments and margins at the start of the year."""
    for p in range(lanes):
        fund.paid_out[p] += point.policies[p] * policy.annuity
        fund.risk_surplus[p] += point.policies[p] * policy.risk_margin
        fund.other_surplus[p] += point.policies[p] * policy.other_margin


@step
def add_amortisation(fund: Record, point: Record, charge: float, lanes: int) -> None:
    for p in range(lanes):
        fund.amortisation[p] += point.policies[p] * charge


@step
def add_pool(fund: Record, pool: Record, lanes: int) -> None:
    for p in range(lanes):
        pool.accounts[p] += pool.annuity_accounts[p]
        fund.accounts[p] += pool.accounts[p]
        fund.guaranteed_interest[p] += pool.interest[p]
        fund.pooled_accounts[p] += pool.accounts[p]
        fund.pooled_interest[p] += pool.interest[p]
        fund.ending_accounts[p] += pool.left_accounts[p]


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
