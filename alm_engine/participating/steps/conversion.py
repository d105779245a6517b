"""The end of deferment, as a year starts: the capital is paid as a lump sum or buys units of the annuity.

Until the annuity's own step, its `account` holds the price of a unit and its `interest` the lump-sum take-up.
"""

from alm_engine.execution.compiled import TINY, Record, Records, step
from alm_engine.participating.steps.decrements import stressed_rate
from alm_engine.participating.steps.layout import Rules


@step
def set_price(annuity: Record, rows: Records, column: int, market: Record, rules: Rules, lanes: int) -> None:
    """The guaranteed price, or the current one where the tariff grants the better factor.

    `rows` are the policy years from this one on. A unit is reserved as the blend of two bases that is worth its
    price, so that converting causes neither profit nor strain.
    """
    first = rows[0, column]
    if not first.to_second_basis:
        for p in range(lanes):
            annuity.account[p] = first.price
        return
    for p in range(lanes):
        annuity.interest[p] = 1 / (1 + max(rules.current_factor_rate * market.watched_rate[p], 0.0))
        annuity.account[p] = 0.0
    for year in range(len(rows) - 1, -1, -1):
        outgo = rows[year, column].expected_outgo
        for p in range(lanes):
            annuity.account[p] = annuity.account[p] * annuity.interest[p] + outgo
    gap = rows[0, column + first.to_second_basis].reserve_start - first.reserve_start
    for p in range(lanes):
        price = min(annuity.account[p], first.price) if gap < 0 else first.reserve_start
        annuity.account[p] = price
        annuity.blend[p] = (price - first.reserve_start) / min(gap, -TINY)


@step
def set_take_up(
    annuity: Record, policy: Record, shock: Record, market: Record, rules: Rules, first_year: bool, lanes: int
) -> None:
    """Take-up = the tariff's + sensitivity x (watched rate - pricing basis), and then the lapse stress."""
    mass = first_year * shock.mass_year_end
    for p in range(lanes):
        wanted = policy.lump_sum + rules.lump_sum_sensitivity * (market.watched_rate[p] - policy.reserving_rate)
        take_up = min(stressed_rate(min(max(wanted, 0.0), 1.0), shock), 1.0)
        annuity.interest[p] = policy.has_lump_sum * (take_up + mass * (1 - take_up))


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
    """Before `convert`: the tracked parts of the capital are paid, or become fractions of the annuity."""
    for p in range(lanes):
        policies, price, held = point.policies[p], annuity.account[p], annuity.policies[p]
        cashed = policies * annuity.interest[p]
        staying, terminal = policies - cashed, point.terminal_bonus[p]
        locked_in = policy.reserve_start + point.guaranteed_bonus[p] + first_year * terminal
        each = 1 / max(held + staying * (policy.reserve_start + point.bonus_reserve[p] + terminal) / price, TINY)
        guaranteed_units = staying * locked_in / max(guaranteed_price, price)
        annuity.guaranteed_bonus[p] = (held * annuity.guaranteed_bonus[p] + guaranteed_units) * each
        annuity.cost_bonus[p] = (held * annuity.cost_bonus[p] + staying * point.cost_bonus[p] / price) * each
        annuity.funds_bonus[p] = (held * annuity.funds_bonus[p] + staying * point.funds_bonus[p] / price) * each
        value = start.discount[p] * cashed * (locked_in + per_claim * point.heads[p])
        point.guaranteed_value[p] += value
        fund.guaranteed[p] += value
        fund.cost_benefits[p] += start.discount[p] * cashed * point.cost_bonus[p]
        fund.funds_benefits[p] += start.discount[p] * cashed * point.funds_bonus[p]


@step
def convert(
    fund: Record, point: Record, annuity: Record, policy: Record, per_claim: float, first_year: bool, lanes: int
) -> None:
    """The capital is the reserve with the bonus reserve and the terminal bonus."""
    for p in range(lanes):
        policies, heads, held = point.policies[p], point.heads[p], annuity.policies[p]
        cashed, terminal = policies * annuity.interest[p], point.terminal_bonus[p]
        capital = policy.reserve_start + point.bonus_reserve[p] + terminal
        units = held + (policies - cashed) * capital / annuity.account[p]
        annuity.heads[p] = (held * annuity.heads[p] + (policies - cashed) * heads) / max(units, TINY)
        annuity.policies[p] = units
        point.policies[p] = 0.0
        fund.paid_out[p] += cashed * (capital + per_claim * heads)
        fund.other_surplus[p] -= cashed * per_claim * heads
        fund.terminal_paid[p] += policies * terminal
        fund.first_terminal_bonuses[p] += first_year * policies * terminal
