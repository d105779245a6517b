"""The additional interest reserve and the Sicherungsbedarf, written plainly: first-order payments at the reference
rate or the ten-year rate, less the reserve."""

import numpy as np
from numba.extending import register_jitable

from alm_engine.participating.steps.layout import CONVERTING, LINKED


def _payments_after(table, first, column, years):
    """Follows one unit from the start of year `first`. A deferred annuity goes on as its annuity if that is on the
    tariff's basis, and otherwise ends with its capital. The last payment is the reserve that is then left."""
    payments, alive = np.zeros(years + 1), 1.0
    for j, year in enumerate(range(first, min(first + years, len(table)))):
        if (row := table[year, column])["step"] == CONVERTING:
            column += row["to_annuity"]
            capital, row = row["reserve_start"], table[year, column]
            if row["to_second_basis"]:
                payments[j] += alive * capital
                break
            alive *= capital / row["reserve_start"]
        payments[j] += alive * (row["reserve_start"] - row["tariff_account"])
        payments[j + 1] += alive * row["priced_death_rate"] * row["death_benefit"]
        alive *= 1 - row["priced_death_rate"]
        if row["matures"] or j == years - 1:
            payments[j + 1] += alive * row["reserve"]
            break
    return payments


def expected_payments(table, years):
    """[year, column, j]: what one unit in force at the year's end expects j years later."""
    payments = np.zeros((*table.shape, years + 1))
    for year, column in np.argwhere((table["reserve"] != 0) | (table["step"] > 0)) if years > 0 else ():
        if not table[year, column]["matures"] and table[year, column]["step"] not in (CONVERTING, LINKED):
            payments[year, column] = _payments_after(table, year + 1, column, years)
    return payments


@register_jitable
def _lacking(row, payments, rate):
    value, discount = 0.0, 1 / (1 + rate)
    for j in range(len(payments) - 1, -1, -1):
        value = value * discount + payments[j]
    return value - row["reserve"]


@register_jitable
def _strengthening(rows, column, blend, payments, rate):
    """Of one unit's reserve, where its own rate is higher."""
    row = rows[column]
    if row["to_second_basis"]:
        second = _lacking(rows[column + 1], payments[column + 1], rate)
        return max((1 - blend) * _lacking(row, payments[column], rate) + blend * second, 0.0)
    return max(_lacking(row, payments[column], rate), 0.0) if rate < row["reserving_rate"] else 0.0


@register_jitable
def interest_reserves(rows, held, shocks, payments, rules, reference_rate, ten_year_rate):
    """The booked reserve and the Sicherungsbedarf at the year's end, before its bonuses."""
    reserve = need = 0.0
    for k in range(len(held)):
        column, units, blend = shocks[k]["column"], held[k]["units"], held[k]["blend"]
        if rows[column]["step"] == 0 or rows[column]["step"] == LINKED or units == 0:
            continue
        booked = _strengthening(rows, column, blend, payments, reference_rate) if rules.with_zzr else 0.0
        reserve += units * booked
        if rules.valuation_reserves or rules.dividend_block:
            secured = _strengthening(rows, column, blend, payments, ten_year_rate)
            need += units * (secured - booked) if secured > 0 else 0.0
    return reserve, max(need, 0.0)
