"""The end of deferment, as a year starts: the capital is paid as a lump sum or buys units of the annuity."""

from alm_engine.execution.compiled import TINY, Record, Records, step
from alm_engine.participating.steps.decrements import heads_of, stressed_rate


@step
def set_price(
    fund: Record, annuity: Record, rows: Records, column: int, market: Record, rules: Record, lanes: int
) -> None:
    """The guaranteed price, or the current one where the tariff grants the better factor.

    `rows` are the policy years from this one on. A unit is reserved as the blend of two bases that is worth its
    price, so that converting causes neither profit nor strain.
    """
    first = rows[0, column]
    if not first.to_second_basis:
        for p in range(lanes):
            fund.price[p] = first.price
        return
    for p in range(lanes):
        annuity.blend[p] = 1 / (1 + max(rules.current_factor_rate * market.watched_rate[p], 0.0))  # a year's discount
        fund.price[p] = 0.0
    for year in range(len(rows) - 1, -1, -1):
        outgo = rows[year, column].expected_outgo
        for p in range(lanes):
            fund.price[p] = fund.price[p] * annuity.blend[p] + outgo
    gap = rows[0, column + first.to_second_basis].reserve_start - first.reserve_start
    for p in range(lanes):
        fund.price[p] = min(fund.price[p], first.price) if gap < 0 else first.reserve_start
        annuity.blend[p] = (fund.price[p] - first.reserve_start) / min(gap, -TINY)


@step
def set_take_up(
    fund: Record, policy: Record, shock: Record, market: Record, rules: Record, first_year: bool, lanes: int
) -> None:
    """Take-up = the tariff's + sensitivity x (watched rate - reserving rate), and then the lapse stress."""
    mass = first_year * shock.mass_year_end
    for p in range(lanes):
        wanted = policy.lump_sum + rules.lump_sum_sensitivity * (market.watched_rate[p] - policy.reserving_rate)
        take_up = min(stressed_rate(min(max(wanted, 0.0), 1.0), shock), 1.0)
        fund.take_up[p] = policy.has_lump_sum * (take_up + mass * (1 - take_up))


@step
def track_conversion(
    fund: Record,
    point: Record,
    annuity: Record,
    policy: Record,
    guaranteed_price: float,
    per_claim: float,
    start: Record,
    first_year: bool,
    lanes: int,
) -> None:
    """Before `convert`: the tracked parts of the capital are paid, or become units of the annuity."""
    for p in range(lanes):
        cashed, staying, price = start.discount[p] * fund.take_up[p], 1 - fund.take_up[p], fund.price[p]
        locked_in = point.policies[p] * policy.reserve_start + point.guaranteed_bonus[p]
        locked_in += first_year * point.terminal_bonus[p]
        annuity.guaranteed_bonus[p] += staying * locked_in / max(guaranteed_price, price)
        annuity.cost_bonus[p] += staying * point.cost_bonus[p] / price
        annuity.funds_bonus[p] += staying * point.funds_bonus[p] / price
        value = cashed * (locked_in + per_claim * heads_of(point, policy, p))
        point.guaranteed_value[p] += value
        fund.guaranteed[p] += value
        fund.cost_benefits[p] += cashed * point.cost_bonus[p]
        fund.funds_benefits[p] += cashed * point.funds_bonus[p]


@step
def convert(
    fund: Record, point: Record, annuity: Record, policy: Record, per_claim: float, first_year: bool, lanes: int
) -> None:
    """The capital is the reserve with the bonus reserve and the terminal bonus."""
    for p in range(lanes):
        take_up, heads, terminal = fund.take_up[p], heads_of(point, policy, p), point.terminal_bonus[p]
        capital = point.policies[p] * policy.reserve_start + point.bonus_reserve[p] + terminal
        annuity.policies[p] += (1 - take_up) * capital / fund.price[p]
        annuity.heads[p] += (1 - take_up) * heads
        point.policies[p] = point.bonus_reserve[p] = point.terminal_bonus[p] = 0.0
        fund.paid_out[p] += take_up * (capital + per_claim * heads)
        fund.other_surplus[p] -= take_up * per_claim * heads
        fund.terminal_paid[p] += terminal
        fund.first_terminal_bonuses[p] += first_year * terminal
