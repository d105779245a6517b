"""The additional interest reserve (Zinszusatzreserve) of section 5 DeckRV, with the corridor method."""

from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array, Record, Records, kernel, step

SWAP_TERM = 10
MEAN_YEARS = 10
TERMS_AT_ONCE = 16  # the flows are padded to a multiple of this, so that their loop unrolls
RATE_STEP = 1e-4  # the statute rounds to 0.01 points
ROUNDING_SLACK = 1e-6  # of a step: a difference that is a whole step but for floating point stays one


class Corridor(NamedTuple):
    reference_rate: float  # at the valuation date
    past_rates: Array  # the last MEAN_YEARS - 1 ten-year rates, oldest first
    width: float


@step
def _away_from_zero(difference: float) -> float:
    return np.sign(difference) * np.ceil(abs(difference) / RATE_STEP - ROUNDING_SLACK) * RATE_STEP


@kernel
def next_reference_rate(last: float, swap_rate: float, mean_rate: float, width: float) -> float:
    """Move by the smaller of (mean - last) and width x (swap rate - last), if their signs agree."""
    towards_mean, limit = _away_from_zero(mean_rate - last), _away_from_zero(width * (swap_rate - last))
    if towards_mean * limit <= 0:
        return last
    return last + (towards_mean if abs(towards_mean) < abs(limit) else limit)


@kernel
def add_reference_rates(markets: Records, prices: Array, corridor: Corridor, swap_rates: Array, lanes: int) -> None:
    """Fill in each path's reference rate. `swap_rates` is room for the past rates and one more for each year."""
    past = MEAN_YEARS - 1
    for p in range(lanes):
        for year in range(past):
            swap_rates[year] = corridor.past_rates[year]
        markets[0].reference_rate[p] = corridor.reference_rate
        for date in range(1, len(markets)):
            swap_rate = swap_rates[past + date - 1] = prices[date, SWAP_TERM, p] ** (-1 / SWAP_TERM) - 1
            total = 0.0
            for year in range(date - 1, date + past):
                total += swap_rates[year]
            last = markets[date - 1].reference_rate[p]
            markets[date].reference_rate[p] = next_reference_rate(last, swap_rate, total / MEAN_YEARS, corridor.width)


@step
def release_interest_reserve(fund: Record, market: Record, lanes: int) -> None:
    """The reserve's change counts as guaranteed interest: take the old one out, and `reserve_interest` adds the new."""
    lowest = market.reference_rate[0]
    for p in range(lanes):
        fund.guaranteed_interest[p] -= fund.zzr[p]
        fund.zzr[p] = 0.0
        fund.reference_discount[p] = 1 / (1 + market.reference_rate[p])
    for p in range(lanes):
        lowest = min(lowest, market.reference_rate[p])
    fund.lowest_reference_rate = lowest


@step
def _strengthen(fund: Record, flows: Array, lanes: int) -> None:
    """`flows` are the expected net payments 0, 1, 2, ... years later; the last includes the actuarial reserve then."""
    for last in range(len(flows) - 1, 0, -TERMS_AT_ONCE):
        kept, part = 1.0 * (last < len(flows) - 1), flows[last + 1 - TERMS_AT_ONCE :]
        for p in range(lanes):
            value, discount = kept * fund.strengthened[p], fund.reference_discount[p]
            for term in range(TERMS_AT_ONCE):
                value = value * discount + part[TERMS_AT_ONCE - 1 - term]
            fund.strengthened[p] = value


@step
def reserve_interest(fund: Record, point: Record, policy: Record, flows: Array, market: Record, lanes: int) -> None:
    """Add one model point's reserve at t + 1: its cash flows at the reference rate, less the actuarial reserve."""
    rate, reserve = policy.reserving_rate, policy.reserve
    if fund.lowest_reference_rate >= rate:
        return
    _strengthen(fund, flows, lanes)
    for p in range(lanes):
        extra = point.policies[p] * max(fund.strengthened[p] - reserve, 0.0) if market.reference_rate[p] < rate else 0.0
        fund.zzr[p] += extra


@step
def reserve_blended_interest(
    fund: Record, point: Record, policy: Record, second: Record, flows: Array, second_flows: Array, lanes: int
) -> None:
    """Likewise for an annuity on two bases."""
    _strengthen(fund, second_flows, lanes)
    for p in range(lanes):
        fund.second_strengthened[p] = fund.strengthened[p] - second.reserve
    _strengthen(fund, flows, lanes)
    for p in range(lanes):
        lacking = fund.strengthened[p] - policy.reserve
        fund.zzr[p] += point.policies[p] * max(lacking + point.blend[p] * (fund.second_strengthened[p] - lacking), 0.0)


@step
def charge_interest_reserve(fund: Record, lanes: int) -> None:
    for p in range(lanes):
        fund.guaranteed_interest[p] += fund.zzr[p]
