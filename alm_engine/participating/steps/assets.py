"""The investments' year, at book and market values (Burkhart 2018, section 3.5)."""

from alm_engine.execution.compiled import TINY, Array, Record, Records, step


@step
def collect_income(fund: Record, due: Record, start: Record, end: Record, rules: Record, lanes: int) -> None:
    """The flows at t earn the one-year rate; at t + 1 the holdings pay, and so are the benefits known so far."""
    for p in range(lanes):
        outgo = fund.administration[p] + fund.acquisition[p] + fund.shareholder_flow[p] + fund.late_bonuses[p]
        deposit = fund.cash[p] + fund.premiums[p] - fund.paid_out[p] - outgo
        interest = deposit * start.one_year_rate[p]
        stocks, estate = fund.stocks[p] * end.stock_growth[p], fund.property[p] * end.property_growth[p]
        income = interest + due.cash_flow[p] + rules.dividend_yield * stocks + rules.rent_yield * estate
        fund.invested[p] = fund.stock_book[p] + fund.property_book[p] + fund.bond_book[p] + deposit
        fund.book_return[p] = income - due.book_release[p]
        fund.bond_book[p] -= due.book_release[p]
        fund.cash[p] = deposit + income - fund.claims[p]
        fund.stocks[p] = (1 - rules.dividend_yield) * stocks
        fund.property[p] = (1 - rules.rent_yield) * estate
        fund.bonds[p] = fund.bond_duration[p] = fund.short_share[p] = 0.0


@step
def value_bonds(fund: Record, ladder: Records, prices: Array, lanes: int) -> None:
    """`ladder[m]` pays m years after the date of `prices`."""
    for term in range(1, len(ladder)):
        rung, price = ladder[term], prices[term]
        for p in range(lanes):
            fund.bonds[p] += rung.cash_flow[p] * price[p]


@step
def _kept(wanted: float, held: float) -> float:
    return min(wanted / max(held, TINY), 1.0)


@step
def rebalance(fund: Record, rules: Record, sell_all: bool, lanes: int) -> None:
    """Restore the ratios by market value. A sale realises its share of the unrealised gains and losses.

    Where the benefits exceed all assets, the shortfall stays as negative cash.
    """
    for p in range(lanes):
        total = fund.cash[p] + fund.stocks[p] + fund.property[p] + fund.bonds[p]
        investable = 0.0 if sell_all else max(total, 0.0)
        stocks, estate = rules.stock_ratio * investable, rules.property_ratio * investable
        bonds = (1 - rules.stock_ratio - rules.property_ratio) * investable
        stocks_kept, bonds_kept = _kept(stocks, fund.stocks[p]), _kept(bonds, fund.bonds[p])
        estate_kept, bonds_bought = _kept(estate, fund.property[p]), bonds - bonds_kept * fund.bonds[p]
        realised = (1 - stocks_kept) * (fund.stocks[p] - fund.stock_book[p])
        realised += (1 - estate_kept) * (fund.property[p] - fund.property_book[p])
        fund.book_return[p] += realised + (1 - bonds_kept) * (fund.bonds[p] - fund.bond_book[p])
        fund.stock_book[p] = stocks_kept * (fund.stock_book[p] - fund.stocks[p]) + stocks
        fund.property_book[p] = estate_kept * (fund.property_book[p] - fund.property[p]) + estate
        fund.bond_book[p] = bonds_kept * fund.bond_book[p] + bonds_bought
        fund.written_down[p] *= stocks_kept
        fund.stocks[p], fund.property[p], fund.bonds[p] = stocks, estate, bonds
        fund.bonds_kept[p], fund.bonds_bought[p] = bonds_kept, bonds_bought
        fund.cash[p] = total - investable


@step
def realise_bond_gains(fund: Record, lanes: int) -> None:
    """Where the return still falls short of the guaranteed interest, sell a share of all bonds and buy new ones."""
    for p in range(lanes):
        gain, shortfall = fund.bonds[p] - fund.bond_book[p], fund.guaranteed_interest[p] - fund.book_return[p]
        sold = min(shortfall / gain, 1.0) if (gain > 0) & (shortfall > 0) else 0.0
        fund.book_return[p] += sold * gain
        fund.bond_book[p] += sold * gain
        fund.bonds_bought[p] += sold * (fund.bonds[p] - fund.bonds_bought[p])
        fund.bonds_kept[p] *= 1 - sold


@step
def steer_duration(fund: Record, ladder: Records, prices: Array, market: Record, target: float, lanes: int) -> None:
    """Split the purchases between the new term and one year, so that the bonds come closest to the target duration."""
    for term in range(1, len(ladder)):
        for p in range(lanes):
            fund.bond_duration[p] += ladder[term].cash_flow[p] * prices[term, p] * term
    for p in range(lanes):
        all_long = fund.bonds_kept[p] * fund.bond_duration[p] + fund.bonds_bought[p] * market.par_duration[p]
        room = max(fund.bonds_bought[p] * (market.par_duration[p] - 1), TINY)
        fund.short_share[p] = min(max(all_long - target * fund.bonds[p], 0.0) / room, 1.0)


@step
def trade_bonds(fund: Record, ladder: Records, market: Record, new_term: int, lanes: int) -> None:
    """Sell pro rata, and buy par bonds of the new term and of one year."""
    for term in range(1, len(ladder)):
        rung = ladder[term]
        pays_coupon, is_repaid = 1.0 * (term <= new_term), 1.0 * (term == new_term)
        for p in range(lanes):
            kept, bought = fund.bonds_kept[p], fund.bonds_bought[p] * (1 - fund.short_share[p])
            rung.cash_flow[p] = kept * rung.cash_flow[p] + bought * (pays_coupon * market.par_coupon[p] + is_repaid)
            rung.book_release[p] = kept * rung.book_release[p] + bought * is_repaid
    for p in range(lanes):
        ladder[1].cash_flow[p] += fund.bonds_bought[p] * fund.short_share[p] * (1 + market.one_year_rate[p])
        ladder[1].book_release[p] += fund.bonds_bought[p] * fund.short_share[p]


@step
def realise_stock_results(fund: Record, rules: Record, lanes: int) -> None:
    """Realise a share of the gain beyond its threshold, or of the whole loss once that is beyond its own.

    Where those rules are on, a recovery first reverses earlier write-downs, and further gains are realised until the
    return covers the guaranteed interest.
    """
    for p in range(lanes):
        write_up = rules.write_ups * min(max(fund.stocks[p] - fund.stock_book[p], 0.0), fund.written_down[p])
        book = fund.stock_book[p] + write_up
        gain = fund.stocks[p] - book
        write_down = -rules.loss_share * gain if gain < -rules.loss_threshold * book else 0.0
        realised = rules.gain_share * max(gain - rules.gain_threshold * book, 0.0) - write_down
        shortfall = fund.guaranteed_interest[p] - fund.book_return[p] - write_up - realised
        realised += rules.top_up * max(min(shortfall, gain - realised), 0.0)
        fund.written_down[p] += write_down - write_up
        fund.stock_book[p] = book + realised
        fund.book_return[p] += write_up + realised
