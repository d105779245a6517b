"""The monthly steps of a block of paths. F is the fund of one policy and n the number of policies in force."""

from typing import NamedTuple

from alm_engine.execution.compiled import TINY, Array, Record, Records, kernel, step


class Terms(NamedTuple):
    """What no stress changes. Rates are for one month."""

    fund_multiple: float
    guarantee: float
    fixed_charge: float
    variable_charge: float
    kickback: float
    fund_fee: float  # as a share of the fund after it


@step
def _sum_at_risk(fund: float, terms: Terms) -> float:
    """The death benefit max(multiple x F, guarantee), less F."""
    return max(terms.fund_multiple * fund, terms.guarantee) - fund


@step
def _deductions(fund: float, month: Record, terms: Terms) -> tuple[float, float]:
    """The charge and the risk premium of one policy, both from the same F."""
    return terms.fixed_charge + terms.variable_charge * fund, _sum_at_risk(fund, terms) * month.risk_premium_rate


@step
def _lapse_rate(performance: float, month: Record) -> float:
    good, bad, usual = month.good_lapse_rate, month.bad_lapse_rate, month.lapse_rate
    rate = bad if performance < month.bad_performance else usual
    return good if performance > month.good_performance else rate


@step
def _open(book: Record, valuation: Record, lanes: int) -> None:
    for p in range(lanes):
        book.policies[p] = valuation.policies
        book.charges[p], book.lapse_fees[p] = valuation.charges, valuation.lapse_fees
        book.fund[p] = book.risk[p] = book.kickbacks[p] = 0.0


@step
def _collect(book: Record, month: Record, terms: Terms, lanes: int) -> None:
    """Start of the month: invest the premium, take charge and risk premium. A fund that cannot pay ends the policy."""
    for p in range(lanes):
        fund = book.fund[p] + month.invested
        charge, risk_premium = _deductions(fund, month, terms)
        left, in_force = fund - charge - risk_premium, book.policies[p]
        policies = in_force if left >= 0 else 0.0
        book.fund[p], book.policies[p] = max(left, 0.0), policies
        book.risk[p] += policies * risk_premium
        book.charges[p] += policies * charge + in_force * month.acquisition_margin


@step
def _settle(book: Record, market: Record, month: Record, terms: Terms, lanes: int) -> None:
    """End of the month: fund and accounts have grown; expenses and kickbacks fall due; deaths come before lapses."""
    for p in range(lanes):
        bank, policies = market.bank[p] * month.bank, book.policies[p]
        fund = book.fund[p] * market.growth[p] * month.growth
        deaths, lapse_rate = policies * month.death_rate, _lapse_rate(market.performance[p], month)
        lapses = (policies - deaths) * lapse_rate
        book.risk[p] = book.risk[p] * bank - deaths * _sum_at_risk(fund, terms)
        book.charges[p] = book.charges[p] * bank - policies * (month.fixed_expense + month.variable_expense * fund)
        book.lapse_fees[p] = book.lapse_fees[p] * bank + lapses * fund * month.lapse_fee
        book.kickbacks[p] = book.kickbacks[p] * bank + policies * fund * terms.kickback
        book.fund[p], book.policies[p] = fund, (policies - deaths) * (1 - lapse_rate)


@step
def _shares(risk: float, expense: float, valuation: Record) -> tuple[float, float]:
    """Policyholders' shares of the two results: they take part in a profit, never in a loss."""
    return valuation.risk_sharing * (risk > 0), valuation.expense_sharing * (expense > 0)


@step
def _share_profits(book: Record, market: Record, month: Record, valuation: Record, lanes: int) -> None:
    """End of the year: the survivors' funds get the policyholders' part, and the insurer takes the rest."""
    for p in range(lanes):
        risk, expense = book.risk[p], book.charges[p] + book.lapse_fees[p] + book.kickbacks[p]
        risk_share, expense_share = _shares(risk, expense, valuation)
        bonus, policies = risk_share * risk + expense_share * expense, book.policies[p]
        book.fund[p] += bonus / max(policies, TINY) * (policies > TINY)
        discount = market.discount[p] * month.discount
        kept = discount * (1 - expense_share)
        book.risk_value[p] += discount * (1 - risk_share) * risk
        book.charges_value[p] += kept * book.charges[p]
        book.lapse_fees_value[p] += kept * book.lapse_fees[p]
        book.kickbacks_value[p] += kept * book.kickbacks[p]
        book.risk[p] = book.charges[p] = book.lapse_fees[p] = book.kickbacks[p] = 0.0


@step
def _trace_stock(year: Record, book: Record, month: Record, terms: Terms, lanes: int) -> None:
    for p in range(lanes):
        fund, policies = book.fund[p] + month.invested, book.policies[p]
        year.policies[p] += policies
        year.funds[p] += policies * fund
        year.sum_at_risk[p] += policies * _sum_at_risk(fund, terms)


@step
def _trace_start(year: Record, book: Record, before: Record, month: Record, terms: Terms, lanes: int) -> None:
    """Cash flows before `_collect`. What is left in an exhausted fund is paid out."""
    for p in range(lanes):
        fund = book.fund[p] + month.invested
        charge, risk_premium = _deductions(fund, month, terms)
        ended = book.policies[p] * (fund - charge - risk_premium < 0)
        year.exhausted[p] += ended
        year.premiums[p] += before.discount[p] * book.policies[p] * (month.invested + month.acquisition_margin)
        year.benefits[p] += before.discount[p] * ended * fund


@step
def _trace_end(
    year: Record, lapse_rates: Array, book: Record, market: Record, month: Record, terms: Terms, lanes: int
) -> None:
    """Cash flows before `_settle`."""
    for p in range(lanes):
        fund, weight = book.fund[p] * market.growth[p], market.discount[p] * book.policies[p]
        lapse_rate = _lapse_rate(market.performance[p], month)
        surrender = (1 - month.death_rate) * lapse_rate * fund * (1 - month.lapse_fee)
        year.benefits[p] += weight * (month.death_rate * (fund + _sum_at_risk(fund, terms)) + surrender)
        year.expenses[p] += weight * (month.fixed_expense + month.variable_expense * fund)
        year.fund_fees[p] += weight * fund * (terms.fund_fee - terms.kickback)
        lapse_rates[p] += lapse_rate


@step
def _trace_last_bonus(year: Record, book: Record, market: Record, valuation: Record, lanes: int) -> None:
    """Where no policy is left to credit, the year's bonus goes to those who have left."""
    for p in range(lanes):
        risk, expense = book.risk[p], book.charges[p] + book.lapse_fees[p] + book.kickbacks[p]
        risk_share, expense_share = _shares(risk, expense, valuation)
        year.benefits[p] += (
            market.discount[p] * (risk_share * risk + expense_share * expense) * (book.policies[p] <= TINY)
        )


@step
def _trace_maturity(year: Record, book: Record, market: Record, lanes: int) -> None:
    for p in range(lanes):
        year.benefits[p] += market.discount[p] * book.policies[p] * book.fund[p]


@kernel
def project(
    books: Records,
    valuations: Records,
    months: Records,
    markets: Records,
    terms: Terms,
    lanes: int,
    trace: Records,
    lapse_rates: Array,
) -> None:
    """Add a block's present values to `books`, one for each valuation; `months` is [valuation, month].

    If `trace` has rows, it and `lapse_rates` [month, lane] follow the first valuation, which must be unstressed.
    All valuations pass through a year together, while its scenarios are in the processor's cache.
    """
    for run in range(len(books)):
        _open(books[run], valuations[run], lanes)
    for year in range(months.shape[1] // 12):
        start, end = 12 * year, 12 * year + 12
        for run in range(len(books)):
            book, traced = books[run], run == 0 and len(trace) > 0
            if traced:
                _trace_stock(trace[year], book, months[run, start], terms, lanes)
            for t in range(start, end):
                month = months[run, t]
                if traced:
                    _trace_start(trace[year], book, markets[t], month, terms, lanes)
                _collect(book, month, terms, lanes)
                if traced:
                    _trace_end(trace[year], lapse_rates[t], book, markets[t + 1], month, terms, lanes)
                _settle(book, markets[t + 1], month, terms, lanes)
            if traced:
                _trace_last_bonus(trace[year], book, markets[end], valuations[run], lanes)
            _share_profits(book, markets[end], months[run, end - 1], valuations[run], lanes)
    if len(trace) > 0:
        _trace_maturity(trace[len(trace) - 1], books[0], markets[len(markets) - 1], lanes)
