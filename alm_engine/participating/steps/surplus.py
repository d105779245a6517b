"""Splitting the year's surplus between policyholders and shareholders, and declaring bonuses."""

from alm_engine.execution.compiled import TINY, Record, Records, step

LEAVERS_SHARE = 0.5  # of the valuation reserves, by section 153(3) VVG


@step
def _shared_part(fund: Record, rules: Record, p: int) -> float:
    """Of the investment return: section 3 MindZV leaves out what equity earned."""
    on_equity = min(max(fund.equity[p], 0.0) / max(fund.invested[p], TINY), 1.0)
    return 1 - rules.equity_return_excluded * on_equity


@step
def share_buffered(fund: Record, last: Record, memory: Record, rules: Record, lanes: int) -> None:
    """Policyholders get what exceeds the target return on equity, and at least the MindZV minimum.

    Only an investment loss may be set against the other sources (Burkhart 2018, section 3.6.2).
    The share is remembered by source, in proportion to the positive ones.
    """
    for p in range(lanes):
        investment = fund.book_return[p] - fund.guaranteed_interest[p]
        risk, other = max(fund.risk_surplus[p], 0.0), max(fund.other_surplus[p], 0.0)
        raw = investment + fund.risk_surplus[p] + fund.other_surplus[p]
        earned, guaranteed = _shared_part(fund, rules, p) * fund.book_return[p], fund.guaranteed_interest[p]
        least = min(earned - guaranteed, max(rules.investment_share * earned - guaranteed, 0.0))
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
def withdraw(fund: Record, oldest: Record, last: Record, rules: Record, lanes: int) -> None:
    """Section 140 VAG: policyholders bear a loss as they shared past surplus, from the free RfB and then the
    terminal bonus fund. With a trigger, only the loss beyond that share of equity is an emergency."""
    for p in range(lanes):
        shares = (last.investment[p] - oldest.investment[p]) + (last.risk[p] - oldest.risk[p])
        shares += last.other[p] - oldest.other[p]
        surplus = last.raw[p] - oldest.raw[p]
        ratio = min(shares / surplus, 1.0) if (surplus > 0) & (rules.emergency_withdrawals > 0) else 0.0
        wanted = ratio * max(-fund.raw_surplus[p] - rules.emergency_trigger * max(fund.equity[p], 0.0), 0.0)
        available = fund.free_rfb[p] + fund.policyholder_share[p]
        from_rfb = min(wanted, available)
        from_terminal = min(wanted - from_rfb, fund.terminal_fund[p])
        fund.free_rfb[p] = available - from_rfb
        fund.withdrawal[p] = from_rfb + from_terminal
        fund.terminal_kept[p] = 1 - from_terminal / max(fund.terminal_fund[p], TINY)


@step
def shared_reserves(bond_gains: float, other_gains: float, safety_need: float) -> float:
    """Section 139(3) VAG: gains on bonds count only beyond the Sicherungsbedarf. Hidden losses are netted."""
    return max(min(bond_gains, max(bond_gains - safety_need, 0.0)) + other_gains, 0.0)


@step
def share_valuation_reserves(fund: Record, lanes: int) -> None:
    """Contracts that end get half of their part by accounts. The free RfB pays, and shareholders what it lacks."""
    for p in range(lanes):
        other_gains = fund.stocks[p] - fund.stock_book[p] + fund.property[p] - fund.property_book[p]
        gains = shared_reserves(fund.bonds[p] - fund.bond_book[p], other_gains, fund.safety_need[p])
        paid = LEAVERS_SHARE * gains * min(fund.ending_accounts[p] / max(fund.pooled_accounts[p], TINY), 1.0)
        lacking = max(paid - fund.free_rfb[p], 0.0)
        fund.participation[p] = paid
        fund.policyholder_share[p] += lacking
        fund.free_rfb[p] += lacking - paid


@step
def declare_ahead(fund: Record, everything: bool, lanes: int) -> None:
    """This year gets what was declared a year ago, and the new declaration is locked in for the next."""
    now = 1.0 * everything
    for p in range(lanes):
        investment, risk, other = fund.investment_bonus[p], fund.risk_bonus[p], fund.other_bonus[p]
        fund.investment_bonus[p] = fund.declared_investment[p] + now * investment
        fund.risk_bonus[p] = fund.declared_risk[p] + now * risk
        fund.other_bonus[p] = fund.declared_other[p] + now * other
        fund.declared_investment[p] = (1 - now) * investment
        fund.declared_risk[p] = (1 - now) * risk
        fund.declared_other[p] = (1 - now) * other


@step
def declare(fund: Record, oldest: Record, memory: Record, rules: Record, everything: bool, lanes: int) -> None:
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
def share_buffered_surplus(fund: Record, memory: Records, now: int, rules: Record, last_year: bool, lanes: int) -> None:
    """`memory[now]` takes this year's totals."""
    share_buffered(fund, memory[now - 1], memory[now], rules, lanes)
    withdraw(fund, memory[now - 1 - rules.emergency_years], memory[now - 1], rules, lanes)
    if rules.valuation_reserves:
        share_valuation_reserves(fund, lanes)
    declare(fund, memory[now - rules.declaration_years], memory[now], rules, last_year, lanes)
    if rules.declares_ahead:
        declare_ahead(fund, last_year, lanes)


@step
def share_directly(fund: Record, rules: Record, lanes: int) -> None:
    """Credit each positive source's share at once (Burkhart, Reuß and Zwiesler 2014, section 3.4).

    The cost margin arises at t, so the book return on it belongs to the cost surplus. Any RfB that the
    company opened with, declared or free, is credited in the first year.
    """
    for p in range(lanes):
        on_margin = fund.book_return[p] * fund.cost_margin[p] / fund.invested[p] if fund.invested[p] > 0 else 0.0
        earned = fund.book_return[p] - on_margin
        fund.other_surplus[p] += on_margin
        investment = max(
            rules.investment_share * _shared_part(fund, rules, p) * earned - fund.guaranteed_interest[p], 0.0
        )
        risk = rules.risk_share * max(fund.risk_surplus[p], 0.0)
        other = rules.other_share * max(fund.other_surplus[p], 0.0)
        fund.raw_surplus[p] = earned - fund.guaranteed_interest[p] + fund.risk_surplus[p] + fund.other_surplus[p]
        fund.policyholder_share[p] = investment + risk + other
        declared = fund.declared_investment[p] + fund.declared_risk[p] + fund.declared_other[p]
        fund.declared_investment[p] = fund.declared_risk[p] = fund.declared_other[p] = 0.0
        fund.investment_bonus[p] = investment + fund.free_rfb[p] + declared
        fund.risk_bonus[p] = risk
        fund.other_bonus[p] = fund.other_share[p] = other
        fund.free_rfb[p] = fund.withdrawal[p] = 0.0
        fund.terminal_kept[p] = 1.0


@step
def payable(distributable: float, safety_need: float) -> float:
    """Section 139(2) VAG: only the profit beyond the Sicherungsbedarf may be paid out."""
    return min(distributable, max(distributable - safety_need, 0.0))


@step
def settle_with_shareholders(fund: Record, rules: Record, last_year: bool, lanes: int) -> None:
    """Equation (3) of Burkhart (2018). An RfB that no policy is left to receive goes to the shareholders."""
    blocked = 1.0 * (rules.dividend_block and not last_year)
    for p in range(lanes):
        unclaimed = fund.free_rfb[p] if last_year else 0.0
        profit = fund.raw_surplus[p] - fund.policyholder_share[p] + fund.withdrawal[p] + unclaimed
        spare = profit + fund.equity[p] - rules.equity_ratio * max(fund.reserves[p], 0.0)
        fund.shareholder_flow[p] = payable(spare, blocked * fund.safety_need[p])
        fund.equity[p] += profit - fund.shareholder_flow[p]
        fund.free_rfb[p] -= unclaimed
        fund.late_bonuses[p] += fund.participation[p]
