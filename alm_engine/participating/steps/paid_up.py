"""Going paid-up as a year starts: policies move to their companion, which is the same contract without premiums."""

from alm_engine.execution.compiled import Array, Record, step


@step
def move(source: Array, target: Array, rate: float, lanes: int) -> None:
    for p in range(lanes):
        target[p] += rate * source[p]
        source[p] -= rate * source[p]


@step
def settle_paid_up(fund: Record, point: Record, policy: Record, rate: float, start: Record, lanes: int) -> None:
    """At first the surrender value exceeds the reserve, and commission is refunded: both are other surplus."""
    refund, margin = policy.refund_start, policy.reserve_start - policy.surrender_value_start
    for p in range(lanes):
        moved = rate * point.policies[p]
        fund.paid_out[p] -= moved * refund
        fund.other_surplus[p] += moved * (margin + refund)
        fund.guaranteed[p] -= start.discount[p] * moved * refund
        point.guaranteed_value[p] -= start.discount[p] * moved * refund


@step
def go_paid_up(point: Record, companion: Record, units: float, rate: float, lanes: int) -> None:
    """The surrender value buys units of the companion, and the bonuses move with the policy."""
    for p in range(lanes):
        moved, bonus_reserve = rate * point.policies[p], rate * point.bonus_reserve[p]
        terminal_bonus, funds_bonus = rate * point.terminal_bonus[p], rate * point.funds_bonus[p]
        point.policies[p] -= moved
        point.bonus_reserve[p] -= bonus_reserve
        point.terminal_bonus[p] -= terminal_bonus
        point.funds_bonus[p] -= funds_bonus
        companion.policies[p] += moved * units
        companion.heads[p] += moved
        companion.bonus_reserve[p] += bonus_reserve
        companion.terminal_bonus[p] += terminal_bonus
        companion.funds_bonus[p] += funds_bonus
