"""Going paid-up as a year starts: policies move to their companion, which is the same contract without premiums."""

from alm_engine.execution.compiled import TINY, Record, step


@step
def go_paid_up(
    fund: Record, point: Record, companion: Record, policy: Record, rate: float, tracks: bool, start: Record, lanes: int
) -> None:
    """The surrender value buys units of the companion, and bonuses and the unit fund move with the policy.

    What the surrender value exceeds the reserve by, less refunded commission, is a loss in the other surplus.
    """
    units, refund = policy.paid_up_units, policy.refund_start
    margin = policy.reserve_start - policy.surrender_value_start + refund
    if tracks:
        for p in range(lanes):
            moved, held = rate * point.policies[p], companion.policies[p]
            each = 1 / max(held + moved * units, TINY)
            companion.cost_bonus[p] = (held * companion.cost_bonus[p] + moved * point.cost_bonus[p]) * each
            companion.funds_bonus[p] = (held * companion.funds_bonus[p] + moved * point.funds_bonus[p]) * each
            locked_in = held * companion.guaranteed_bonus[p] + moved * point.guaranteed_bonus[p]
            companion.guaranteed_bonus[p] = locked_in * each
            point.guaranteed_value[p] -= start.discount[p] * moved * refund
            fund.guaranteed[p] -= start.discount[p] * moved * refund
    for p in range(lanes):
        moved, held = rate * point.policies[p], companion.policies[p]
        each = 1 / max(held + moved * units, TINY)
        point.policies[p] -= moved
        companion.policies[p] = held + moved * units
        companion.heads[p] = (held * companion.heads[p] + moved) * each
        companion.bonus_reserve[p] = (held * companion.bonus_reserve[p] + moved * point.bonus_reserve[p]) * each
        companion.terminal_bonus[p] = (held * companion.terminal_bonus[p] + moved * point.terminal_bonus[p]) * each
        companion.unit_fund[p] = (held * companion.unit_fund[p] + moved * point.unit_fund[p]) * each
        fund.paid_out[p] -= moved * refund
        fund.other_surplus[p] += moved * margin
