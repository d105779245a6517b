"""The year of each product on one path, written plainly.

A holding counts `units` of the benefit that its policy table describes, and the `lives` that own them.
"""

import numpy as np
from numba.extending import register_jitable

from alm_engine.participating.steps.layout import CONVERTING, LINKED, PAYING, SAVING


def _record(names):
    return np.dtype([(name, float) for name in names.split()], align=True)


# Bonus, terminal bonus, fund and risk key are for one unit. `weight` is the whole account that shares in bonuses.
HOLDING = _record("units lives bonus terminal fund blend total_yield opening account weight required risk_key")
SUMS = _record(
    "lives premiums charges paid_out claims accounts interest reserves terminal_fund risk_keys risk_surplus "
    "other_surplus funds"
)


@register_jitable
def opening_holdings(points):
    held = np.zeros(len(points), HOLDING)
    for k in range(len(points)):
        own, given = held[k], points[k]
        own["units"], own["lives"] = given["policies"], given["policies"] * given["heads"]
        own["bonus"], own["terminal"], own["fund"] = given["bonus_reserve"], given["terminal_bonus"], given["unit_fund"]
        own["blend"], own["total_yield"] = given["blend"], given["total_yield"]
    return held


@register_jitable
def _stressed(rate, shock):
    if shock["lapse_factor"] >= 1:
        return rate * shock["lapse_factor"]
    return rate - min(rate * (1 - shock["lapse_factor"]), shock["lapse_relief_limit"])


@register_jitable
def _take(own, share):
    """The units and the lives that leave."""
    units, lives = share * own["units"], share * own["lives"]
    own["units"] *= 1 - share
    own["lives"] *= 1 - share
    return units, lives


@register_jitable
def _surrender_now(own, row, share, per_claim, sums):
    units, lives = _take(own, share)
    cost = units * (row["surrender_value_start"] - row["refund_start"]) + lives * per_claim
    sums["paid_out"] += cost + units * (own["bonus"] + own["terminal"])
    sums["other_surplus"] += units * row["reserve_start"] - cost


@register_jitable
def _stop_paying(own, paid_up, row, paid_up_row, share, sums):
    """The surrender value buys the paid-up benefit, and the accounts move along."""
    units, lives = _take(own, share)
    before = paid_up["units"]
    price = 1.0 if row["step"] == LINKED else paid_up_row["reserve_start"] / row["surrender_value_start"]
    paid_up["units"] += units / price
    paid_up["lives"] += lives
    each = 1 / paid_up["units"] if paid_up["units"] > 0 else 0.0
    paid_up["bonus"] = (before * paid_up["bonus"] + units * own["bonus"]) * each
    paid_up["terminal"] = (before * paid_up["terminal"] + units * own["terminal"]) * each
    paid_up["fund"] = (before * paid_up["fund"] + units * own["fund"]) * each
    sums["paid_out"] -= units * row["refund_start"]
    sums["other_surplus"] += units * (row["reserve_start"] + row["refund_start"])
    sums["other_surplus"] -= units / price * paid_up_row["reserve_start"]


@register_jitable
def _retire(table, t, k, held, shock, per_claim, rules, watched, sums):
    """Some take the capital. The others buy the annuity, at the lower of its guaranteed and its current price."""
    own, row, column = held[k], table[t, k], k + table[t, k]["to_annuity"]
    annuity, first, capital = held[column], table[t, column], row["reserve_start"] + own["bonus"] + own["terminal"]
    if row["has_lump_sum"]:
        wanted = row["lump_sum"] + rules.lump_sum_sensitivity * (watched - row["reserving_rate"])
        staying = 1 - min(_stressed(min(max(wanted, 0.0), 1.0), shock), 1.0)
        units, lives = _take(own, 1 - staying * (1 - (shock["mass_year_end"] if t == 0 else 0.0)))
        sums["paid_out"] += units * capital + lives * per_claim
        sums["other_surplus"] -= lives * per_claim
    price = first["reserve_start"]
    spread = table[t, column + first["to_second_basis"]]["reserve_start"] - price
    if spread < 0:
        rate, current = max(rules.current_factor_rate * watched, 0.0), 0.0
        for year in range(t, len(table)):
            current += table[year, column]["expected_outgo"] / (1 + rate) ** (year - t)
        price = min(current, first["price"])
        annuity["blend"] = (price - first["reserve_start"]) / spread
    units, lives = _take(own, 1.0)
    annuity["units"] += units * capital / price
    annuity["lives"] += lives


@register_jitable
def _save(own, row, death_rate, lapse_rate, sums):
    n, account = own["units"], row["tariff_account"] + own["bonus"]
    needed = row["tariff_account"] * (1 + row["reserving_rate"])
    rate = row["guaranteed_rate"] if account > 0 else row["reserving_rate"]
    credited = max(account * (1 + rate), needed + row["bonus_floor"])
    flexible = row["guaranteed_rate"] < row["reserving_rate"] and account > 0
    own["bonus"], own["account"], own["risk_key"] = credited - needed, max(account, 0.0), row["risk_key"]
    own["required"] = credited / account - 1 if flexible else row["reserving_rate"]
    deaths, lapses, staying = n * death_rate, n * lapse_rate, n * (1 - death_rate - lapse_rate)
    sums["charges"] += n * row["charges"]
    sums["paid_out"] += n * row["annuity"]
    sums["accounts"] += n * account
    sums["interest"] += n * (credited - account)
    sums["claims"] += deaths * row["death_benefit"] + lapses * (row["surrender_value"] - row["refund"])
    sums["claims"] += (deaths + lapses) * (own["bonus"] + own["terminal"])
    sums["reserves"] += staying * row["reserve"]
    sums["terminal_fund"] += staying * own["terminal"]
    sums["risk_surplus"] += (n * row["priced_death_rate"] - deaths) * (row["death_benefit"] - row["reserve"])
    sums["risk_surplus"] += n * row["risk_margin"]
    sums["other_surplus"] += lapses * (row["reserve"] - row["surrender_value"] + row["refund"])
    sums["other_surplus"] += n * row["other_margin"]


@register_jitable
def _pay_annuity(own, first, second, death_rate, sums):
    """As two holdings, one on each basis."""
    interest = account = 0.0
    for weight, row in ((1 - own["blend"], first), (own["blend"], second)):
        n = weight * own["units"]
        account += weight * row["tariff_account"]
        interest += weight * row["tariff_account"] * row["reserving_rate"]
        claims, reserves = n * death_rate * row["death_benefit"], n * (1 - death_rate) * row["reserve"]
        sums["claims"] += claims
        sums["reserves"] += reserves
        sums["risk_surplus"] += n * row["tariff_account"] * (1 + row["reserving_rate"]) - claims - reserves
    own["account"], own["required"] = account, interest / account if account > 0 else 0.0
    own["risk_key"] = first["risk_key"]
    sums["paid_out"] += own["units"] * first["annuity"]
    sums["charges"] += own["units"] * first["charges"]
    sums["accounts"] += own["units"] * account
    sums["interest"] += own["units"] * interest


@register_jitable
def _invest_in_fund(own, row, death_rate, lapse_rate, stock_growth, cash_growth, sums):
    n, fund = own["units"], own["fund"] + row["premium"]
    charges = min(row["charges"], fund)
    charges += row["fund_charge"] * (fund - charges)
    fund -= charges
    own["risk_key"] = min(row["priced_death_rate"] * max(row["death_benefit"] - fund, 0.0), fund)
    fund -= own["risk_key"]
    sums["charges"] += n * charges
    sums["paid_out"] += n * (row["premium"] - charges - own["risk_key"])
    fund *= cash_growth + row["equity_share"] * (stock_growth - cash_growth)
    own["fund"] = fund - row["fund_fee"] * fund
    sums["funds"] += n * own["fund"]
    top_ups = n * death_rate * (max(row["death_benefit"], own["fund"]) - own["fund"])
    income = n * (row["kickback"] * fund + lapse_rate * row["refund"])
    sums["claims"] += top_ups - income
    sums["risk_surplus"] += n * own["risk_key"] - top_ups
    sums["other_surplus"] += income


@register_jitable
def _exit_rates(own, row, shock, rules, watched, t):
    death_rate = min(row["death_rate"] * shock["death_factor"] + (shock["death_extra"] if t == 0 else 0), 1)
    if row["step"] == PAYING:
        return 1.0 if row["matures"] else death_rate, 0.0
    lapse_rate, spread = _stressed(row["lapse_rate"], shock), watched - own["total_yield"]
    if row["step"] == SAVING and not row["rebates"]:
        if spread > rules.lapse_threshold:
            lapse_rate *= 1 + rules.lapse_sensitivity * (spread - rules.lapse_threshold)
        elif spread < -rules.lapse_threshold:
            lapse_rate *= max(1 + rules.lapse_sensitivity * (spread + rules.lapse_threshold), 0)
    if t == 0:
        lapse_rate += shock["mass_year_end"]
    return death_rate, 1 - death_rate if row["matures"] else min(lapse_rate, 1 - death_rate)


@register_jitable
def policies_year(table, t, held, shocks, per_claim, rules, market, sums):
    """All options are exercised as the year starts; then every holding takes its product's step."""
    watched, stock_growth, cash_growth = market
    for k in range(len(held) if t == 0 else 0):
        if table[0, k]["step"] and shocks[k]["mass_now"] > 0:
            _surrender_now(held[k], table[0, k], shocks[k]["mass_now"], per_claim, sums)
    for k in range(len(held)):
        own, shock, column = held[k], shocks[k], shocks[k]["column"]
        row, own["weight"], own["account"] = table[t, column], 0.0, 0.0
        if row["step"] == CONVERTING:
            _retire(table, t, k, held, shock, per_claim, rules, watched, sums)
        if row["step"] == 0 or row["step"] == CONVERTING:
            continue
        if row["paid_up_units"] > 0:
            paying = (1 - min(_stressed(row["paid_up_rate"], shock), 1.0)) * (1 - (t == 0) * shock["mass_paid_up"])
            _stop_paying(own, held[k + 1], row, table[t, k + 1], 1 - paying, sums)
        death_rate, lapse_rate = _exit_rates(own, row, shock, rules, watched, t)
        if row["step"] == SAVING:
            _save(own, row, death_rate, lapse_rate, sums)
        elif row["step"] == PAYING:
            _pay_annuity(own, row, table[t, column + row["to_second_basis"]], death_rate, sums)
        else:
            _invest_in_fund(own, row, death_rate, lapse_rate, stock_growth, cash_growth, sums)
        own["opening"], own["weight"] = own["units"], own["units"] * own["account"]
        sums["lives"] += own["lives"]
        sums["premiums"] += own["units"] * row["premium"]
        sums["risk_keys"] += own["units"] * own["risk_key"]
        handling = _take(own, min(death_rate + lapse_rate, 1.0))[1] * per_claim
        sums["claims"] += handling
        sums["other_surplus"] -= handling


@register_jitable
def ending_share(table, t, held, shocks):
    """Of all accounts, those of savers who left in this year or whose deferment ends with it."""
    ending = 0.0
    for k in range(len(held)):
        own, row = held[k], table[t, shocks[k]["column"]]
        if row["step"] == SAVING and not row["rebates"]:
            retires = t + 1 < len(table) and table[t + 1, k]["step"] == CONVERTING
            ending += own["account"] * (own["opening"] if retires else own["opening"] - own["units"])
    return ending / held["weight"].sum() if ending > 0 else 0.0


@register_jitable
def give_bonuses(rows, held, shocks, rates, terminal_share, terminal_kept):
    """Returns what is paid at once, and what buys more annuity."""
    level, risk_rate, other_rate, fund_rate = rates
    paid = bought = 0.0
    for k in range(len(held)):
        own, row = held[k], rows[shocks[k]["column"]]
        if row["step"] == 0 or row["step"] == CONVERTING:
            continue
        each = own["account"] * max(level - own["required"], 0.0)
        each += risk_rate * own["risk_key"] + other_rate * row["premium"] + fund_rate * own["fund"]
        if row["step"] == PAYING and own["units"] > 0:
            second = rows[k + row["to_second_basis"]]
            own["units"] += (
                own["opening"] * each / ((1 - own["blend"]) * row["reserve"] + own["blend"] * second["reserve"])
            )
            bought += own["opening"] * each
        elif row["step"] == SAVING and not row["rebates"]:
            own["bonus"] += (1 - terminal_share) * each
            own["terminal"] = own["terminal"] * terminal_kept + terminal_share * each
            own["total_yield"] = max(level, own["required"])
            paid += (own["opening"] - own["units"]) * each
        else:
            own["fund"] += each if row["step"] == LINKED else 0.0
            paid += own["opening"] * each
    return paid, bought
