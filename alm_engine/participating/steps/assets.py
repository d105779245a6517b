"""The investments' year, at book and market values (Burkhart 2018, section 3.5)."""

from alm_engine.execution.compiled import TINY, Array, Record, Records, step
from alm_engine.participating.steps.layout import Rules


@step
def collect_income(fund: Record, due: Record, start: Record, end: Record, lanes: int) -> None:
    """The flows at t earn the one-year rate; at t + 1 bonds pay, and the benefits known so far are paid."""
    for p in range(lanes):
        outgo = fund.administration[p] + fund.acquisition[p] + fund.shareholder_flow[p] + fund.late_bonuses[p]
        deposit = fund.cash[p] + fund.premiums[p] - fund.paid_out[p] - outgo
        interest = deposit * start.one_year_rate[p]
        fund.invested[p] = fund.stock_book[p] + fund.bond_book[p] + deposit
        fund.book_return[p] = interest + due.cash_flow[p] - due.book_release[p]
        fund.bond_book[p] -= due.book_release[p]
        fund.cash[p] = deposit + interest + due.cash_flow[p] - fund.claims[p]
        fund.stocks[p] *= end.stock_growth[p]
        fund.bonds[p] = 0.0


@step
def value_bonds(fund: Record, ladder: Records, prices: Array, lanes: int) -> None:
    """`ladder[m]` pays m years after the date of `prices`."""
    for term in range(1, len(ladder)):
        rung, price = ladder[term], prices[term]
        for p in range(lanes):
            fund.bonds[p] += rung.cash_flow[p] * price[p]


@step
def rebalance(fund: Record, stock_ratio: float, sell_all: bool, lanes: int) -> None:
    """Restore the stock ratio by market value. A sale realises its share of the unrealised gains and losses.

    Where the benefits exceed all assets, the shortfall stays as negative cash.
    """
    for p in range(lanes):
        total = fund.cash[p] + fund.stocks[p] + fund.bonds[p]
        investable = 0.0 if sell_all else max(total, 0.0)
        stocks, bonds = stock_ratio * investable, (1 - stock_ratio) * investable
        stocks_kept = min(stocks / max(fund.stocks[p], TINY), 1.0)
        bonds_kept = min(bonds / max(fund.bonds[p], TINY), 1.0)
        bonds_bought = bonds - bonds_kept * fund.bonds[p]
        realised = (1 - stocks_kept) * (fund.stocks[p] - fund.stock_book[p])
        fund.book_return[p] += realised + (1 - bonds_kept) * (fund.bonds[p] - fund.bond_book[p])
        fund.stock_book[p] = stocks_kept * fund.stock_book[p] + stocks - stocks_kept * fund.stocks[p]
        fund.bond_book[p] = bonds_kept * fund.bond_book[p] + bonds_bought
        fund.stocks[p] = stocks
        fund.bonds[p] = bonds
        fund.bonds_kept[p] = bonds_kept
        fund.bonds_bought[p] = bonds_bought
        fund.cash[p] = total - investable


@step
def trade_bonds(fund: Record, ladder: Records, market: Record, new_term: int, lanes: int) -> None:
    """Sell pro rata, and buy par bonds of the new term."""
    for term in range(1, len(ladder)):
        rung = ladder[term]
        pays_coupon, is_repaid = 1.0 * (term <= new_term), 1.0 * (term == new_term)
        for p in range(lanes):
            kept, bought = fund.bonds_kept[p], fund.bonds_bought[p]
            rung.cash_flow[p] = kept * rung.cash_flow[p] + bought * (pays_coupon * market.par_coupon[p] + is_repaid)
            rung.book_release[p] = kept * rung.book_release[p] + bought * is_repaid


@step
def realise_stock_results(fund: Record, rules: Rules, lanes: int) -> None:
    """Realise a share of the gain beyond its threshold, or of the whole loss once that is beyond its own.

    Then, where the rule is on, realise further gains until the return covers the guaranteed interest.
    """
    for p in range(lanes):
        book = fund.stock_book[p]
        gain = fund.stocks[p] - book
        realised = rules.gain_share * max(gain - rules.gain_threshold * book, 0.0)
        realised += rules.loss_share * gain if gain < -rules.loss_threshold * book else 0.0
        shortfall = fund.guaranteed_interest[p] - fund.book_return[p] - realised
        realised += max(min(shortfall, gain - realised), 0.0) if rules.top_up else 0.0
        fund.stock_book[p] = book + realised
        fund.book_return[p] += realised
