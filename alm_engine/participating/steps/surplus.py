"""Splitting the year's surplus between policyholders and shareholders, and declaring bonuses."""

from alm_engine.execution.compiled import TINY, Record, Records, step
from alm_engine.participating.steps.layout import Rules


@step
def share_buffered(fund: Record, last: Record, memory: Record, rules: Rules, lanes: int) -> None:
    """Policyholders get what exceeds the target return on equity, and at least the MindZV minimum.

    Only an investment loss may be set against the other sources (Burkhart 2018, section 3.6.2).
    The share is remembered by source, in proportion to the positive ones.
    """
    for p in range(lanes):
        investment = fund.book_return[p] - fund.guaranteed_interest[p]
        risk, other = max(fund.risk_surplus[p], 0.0), max(fund.other_surplus[p], 0.0)
        raw = investment + fund.risk_surplus[p] + fund.other_surplus[p]
        least = min(investment, max(rules.investment_share * fund.book_return[p] - fund.guaranteed_interest[p], 0.0))
        least = max(least + rules.risk_share * risk + rules.other_share * other, 0.0)
        share = max(raw - rules.target_return * max(fund.equity[p], 0.0), least)
        fraction = share / max(max(investment, 0.0) + risk + other, TINY)
        fund.raw_surplus[p] = raw
        fund.policyholder_share[p] = share
        fund.other_share[p] = fraction * other
        memory.investment[p] = last.investment[p] + fraction * max(investment, 0.0)
        memory.risk[p] = last.risk[p] + fraction * risk
        memory.other[p] = last.other[p] + fraction * other
        memory.raw[p] = last.raw[p] + max(raw, 0.0)


@step
def withdraw(fund: Record, oldest: Record, last: Record, allowed: bool, lanes: int) -> None:
    """Section 140 VAG: policyholders bear a loss as they shared past surplus, from the free RfB and then the
    terminal bonus fund."""
    for p in range(lanes):
        shares = (last.investment[p] - oldest.investment[p]) + (last.risk[p] - oldest.risk[p])
        shares += last.other[p] - oldest.other[p]
        surplus = last.raw[p] - oldest.raw[p]
        ratio = min(shares / surplus, 1.0) if surplus > 0 and allowed else 0.0
        wanted = ratio * max(-fund.raw_surplus[p], 0.0)
        available = fund.free_rfb[p] + fund.policyholder_share[p]
        from_rfb = min(wanted, available)
        from_terminal = min(wanted - from_rfb, fund.terminal_fund[p])
        fund.free_rfb[p] = available - from_rfb
        fund.withdrawal[p] = from_rfb + from_terminal
        fund.terminal_kept[p] = 1 - from_terminal / max(fund.terminal_fund[p], TINY)


@step
def declare(fund: Record, oldest: Record, memory: Record, rules: Rules, everything: bool, lanes: int) -> None:
    """Declare the mean of the recent shares, this year's included, moved to keep the free RfB in its corridor."""
    per_year = 1 / rules.declaration_years
    for p in range(lanes):
        risk, other = memory.risk[p] - oldest.risk[p], memory.other[p] - oldest.other[p]
        recent = memory.investment[p] - oldest.investment[p] + risk + other
        free, accounts = fund.free_rfb[p], max(fund.accounts[p], 0.0)
        planned = min(max(recent * per_year, free - rules.rfb_maximum * accounts), free - rules.rfb_minimum * accounts)
        declared = free if everything else max(planned, 0.0)
        fraction = declared / max(recent, TINY)
        fund.risk_bonus[p] = fraction * risk
        fund.other_bonus[p] = fraction * other
        fund.investment_bonus[p] = max(declared - fraction * (risk + other), 0.0)
        fund.free_rfb[p] = free - declared


@step
def share_buffered_surplus(fund: Record, memory: Records, now: int, rules: Rules, last_year: bool, lanes: int) -> None:
    """`memory[now]` takes this year's totals."""
    share_buffered(fund, memory[now - 1], memory[now], rules, lanes)
    withdraw(fund, memory[now - 1 - rules.emergency_years], memory[now - 1], rules.emergency_withdrawals, lanes)
    declare(fund, memory[now - rules.declaration_years], memory[now], rules, last_year, lanes)


@step
def share_directly(fund: Record, rules: Rules, lanes: int) -> None:
    """Credit each positive source's share at once (Burkhart, Reuß and Zwiesler 2014, section 3.4).

    The cost margin arises at t, so the book return on it belongs to the cost surplus.
    """
    for p in range(lanes):
        on_margin = fund.book_return[p] * fund.cost_margin[p] / fund.invested[p] if fund.invested[p] > 0 else 0.0
        earned = fund.book_return[p] - on_margin
        fund.other_surplus[p] += on_margin
        investment = max(rules.investment_share * earned - fund.guaranteed_interest[p], 0.0)
        risk = rules.risk_share * max(fund.risk_surplus[p], 0.0)
        other = rules.other_share * max(fund.other_surplus[p], 0.0)
        fund.raw_surplus[p] = earned - fund.guaranteed_interest[p] + fund.risk_surplus[p] + fund.other_surplus[p]
        fund.policyholder_share[p] = investment + risk + other
        fund.investment_bonus[p] = investment + fund.free_rfb[p]
        fund.risk_bonus[p] = risk
        fund.other_bonus[p] = fund.other_share[p] = other
        fund.free_rfb[p] = fund.withdrawal[p] = 0.0
        fund.terminal_kept[p] = 1.0


@step
def settle_with_shareholders(fund: Record, equity_ratio: float, last_year: bool, lanes: int) -> None:
    """Equation (3) of Burkhart (2018). An RfB that no policy is left to receive goes to the shareholders."""
    for p in range(lanes):
        equity = equity_ratio * max(fund.reserves[p], 0.0)
        unclaimed = fund.free_rfb[p] if last_year else 0.0
        profit = fund.raw_surplus[p] - fund.policyholder_share[p] + fund.withdrawal[p] + unclaimed
        fund.shareholder_flow[p] = profit + fund.equity[p] - equity
        fund.equity[p] = equity
        fund.free_rfb[p] -= unclaimed
