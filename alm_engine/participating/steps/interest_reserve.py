"""The additional interest reserve (Zinszusatzreserve) of section 5 DeckRV, with the corridor method, and the
Sicherungsbedarf of section 139(4) VAG, which is the same calculation at the market's ten-year rate."""

from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array, Record, Records, step, vector_exp

SWAP_TERM = 10
MEAN_YEARS = 10
TERMS_AT_ONCE = 16  # the flows are padded to a multiple of this, so that their loop unrolls
RATE_STEP = 1e-4  # the statute rounds to 0.01 points
ROUNDING_SLACK = 1e-6  # of a step: a difference that is a whole step but for floating point stays one
NEVER = 1e9  # as a lowest rate: above every tariff's


class Corridor(NamedTuple):
    reference_rate: float  # at the valuation date
    past_rates: Array  # the last MEAN_YEARS - 1 ten-year rates, oldest first
    width: float


@step
def _away_from_zero(difference: float) -> float:
    steps = np.ceil(abs(difference) / RATE_STEP - ROUNDING_SLACK)
    return (steps if difference > 0 else -steps) * RATE_STEP


@step
def next_reference_rate(last: float, swap_rate: float, mean_rate: float, width: float) -> float:
    """Move by the smaller of (mean - last) and width x (swap rate - last), if their signs agree."""
    towards_mean, limit = _away_from_zero(mean_rate - last), _away_from_zero(width * (swap_rate - last))
    move = towards_mean if abs(towards_mean) < abs(limit) else limit
    return last + (move if towards_mean * limit > 0 else 0.0)


@step
def _set_swap_rate(market: Record, level: float, load: float, past_total: float, lanes: int) -> None:
    for p in range(lanes):
        market.swap_rate[p] = vector_exp(level + load * market.deviation[p]) - 1
        market.reference_rate[p] = past_total + market.swap_rate[p]


@step
def _add_swap_rate(market: Record, earlier: Record, lanes: int) -> None:
    for p in range(lanes):
        market.reference_rate[p] += earlier.swap_rate[p]


@step
def _set_reference_rate(market: Record, before: Record, width: float, lanes: int) -> None:
    for p in range(lanes):
        mean = market.reference_rate[p] / MEAN_YEARS
        market.reference_rate[p] = next_reference_rate(before.reference_rate[p], market.swap_rate[p], mean, width)
    market.lowest_reference_rate = market.lowest_swap_rate = NEVER
    for p in range(lanes):
        market.lowest_reference_rate = min(market.lowest_reference_rate, market.reference_rate[p])
        market.lowest_swap_rate = min(market.lowest_swap_rate, market.swap_rate[p])


@step
def add_reference_rates(markets: Records, levels: Array, load: float, corridor: Corridor, lanes: int) -> None:
    """Each path's ten-year rate, exp(level + load x) - 1, and its reference rate, which first holds the sum of the
    last ten."""
    for p in range(lanes):
        markets[0].reference_rate[p] = corridor.reference_rate
    for date in range(1, len(markets)):
        past_total = 0.0
        for year in range(date - 1, len(corridor.past_rates)):
            past_total += corridor.past_rates[year]
        _set_swap_rate(markets[date], levels[date], load, past_total, lanes)
        for earlier in range(max(date + 1 - MEAN_YEARS, 1), date):
            _add_swap_rate(markets[date], markets[earlier], lanes)
        _set_reference_rate(markets[date], markets[date - 1], corridor.width, lanes)


@step
def release_interest_reserve(fund: Record, market: Record, rules: Record, lanes: int) -> None:
    """The reserve's change counts as guaranteed interest: the old one is taken out here, and the new one added."""
    for p in range(lanes):
        fund.guaranteed_interest[p] -= fund.zzr[p]
        fund.zzr[p] = 0.0
        fund.reference_discount[p] = 1 / (1 + market.reference_rate[p])
        fund.swap_discount[p] = 1 / (1 + market.swap_rate[p])
    secures = rules.valuation_reserves or rules.dividend_block
    fund.lowest_reference_rate = market.lowest_reference_rate if rules.with_zzr else NEVER
    fund.lowest_swap_rate = market.lowest_swap_rate if secures else NEVER


@step
def _value_flows(lacking: Array, discount: Array, flows: Array, reserve: float, lanes: int) -> None:
    """`flows` are the expected net payments 0, 1, 2, ... years later; the last includes the actuarial reserve then."""
    for first in range(len(flows) - TERMS_AT_ONCE, -1, -TERMS_AT_ONCE):
        is_last, part, less = first + TERMS_AT_ONCE == len(flows), flows[first:], reserve * (first == 0)
        for p in range(lanes):
            square = discount[p] * discount[p]
            even, odd = 0.0 if is_last else lacking[p], 0.0
            for pair in range(TERMS_AT_ONCE // 2):
                even = even * square + part[TERMS_AT_ONCE - 2 - 2 * pair]
                odd = odd * square + part[TERMS_AT_ONCE - 1 - 2 * pair]
            lacking[p] = even + odd * discount[p] - less


@step
def _blend(lacking: Array, on_second_basis: Array, blend: Array, lanes: int) -> None:
    for p in range(lanes):
        lacking[p] += blend[p] * (on_second_basis[p] - lacking[p])


@step
def _add_reserve(fund: Record, point: Record, rate: float, market: Record, lanes: int) -> None:
    for p in range(lanes):
        fund.strengthened[p] = max(fund.strengthened[p], 0.0) if market.reference_rate[p] < rate else 0.0
        fund.zzr[p] += point.policies[p] * fund.strengthened[p]


@step
def _add_need(fund: Record, point: Record, rate: float, market: Record, reserved: bool, lanes: int) -> None:
    for p in range(lanes):
        need = point.policies[p] * (fund.secured[p] - (fund.strengthened[p] if reserved else 0.0))
        fund.safety_need[p] += need if (market.swap_rate[p] < rate) & (fund.secured[p] > 0) else 0.0


@step
def reserve_interest(
    fund: Record, point: Record, policy: Record, second: Record, flows: Array, column: int, market: Record, lanes: int
) -> None:
    """Add what one model point's reserve at t + 1 lacks at the reference rate, and beyond that at the ten-year rate."""
    other = column + policy.to_second_basis
    rate = NEVER if policy.to_second_basis else policy.reserving_rate
    reserved = fund.lowest_reference_rate < rate
    if reserved:
        _value_flows(fund.strengthened, fund.reference_discount, flows[column], policy.reserve, lanes)
        if policy.to_second_basis:
            _value_flows(fund.on_second_basis, fund.reference_discount, flows[other], second.reserve, lanes)
            _blend(fund.strengthened, fund.on_second_basis, point.blend, lanes)
        _add_reserve(fund, point, rate, market, lanes)
    if fund.lowest_swap_rate < rate:
        _value_flows(fund.secured, fund.swap_discount, flows[column], policy.reserve, lanes)
        if policy.to_second_basis:
            _value_flows(fund.on_second_basis, fund.swap_discount, flows[other], second.reserve, lanes)
            _blend(fund.secured, fund.on_second_basis, point.blend, lanes)
        _add_need(fund, point, rate, market, reserved, lanes)


@step
def charge_interest_reserve(fund: Record, lanes: int) -> None:
    for p in range(lanes):
        fund.guaranteed_interest[p] += fund.zzr[p]
        fund.safety_need[p] = max(fund.safety_need[p], 0.0)
