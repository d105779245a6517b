"""From the rates that a file gives to annually compounded spot rates for 1, 2, 3, ... years."""

import numpy as np
from scipy.optimize import brentq

from alm_engine.errors import refuse
from alm_engine.readers.tables.sheets import Cells
from alm_engine.readers.tables.table import Table


def yearly(terms: Cells, rates: Cells) -> list[float]:
    """Spot rates for 1, 2, 3, ... years, with constant forward rates between the given terms."""
    order = np.argsort(terms)
    years = np.arange(1, int(terms.max()) + 1)
    growth = np.interp(years, [0, *terms[order]], [0, *(terms * np.log1p(rates))[order]])
    return np.round(np.expm1(growth / years), 12).tolist()


def bootstrapped(table: Table, adjustment: float) -> list[float]:
    """Each swap with annual coupons is worth par; the forward rate is constant between their terms."""
    table.forbid((table["term"] % 1 != 0) | (table["term"] < 1), "term", "must be a whole number of years for a swap")
    discount = np.ones(1)

    def extended(forward: float, term: int) -> Cells:
        return np.append(discount, discount[-1] * np.exp(-forward * np.arange(1, term + 2 - len(discount))))

    def above_par(forward: float, term: int, coupon: float) -> float:
        factors = extended(forward, term)
        return float(coupon * factors[1:].sum() + factors[-1] - 1)

    for record in np.argsort(table["term"]):
        swap = int(table["term"][record]), table["swap"][record] - adjustment
        if not above_par(-0.1, *swap) > 0 > above_par(0.69, *swap):
            raise refuse(table.place("swap", record), "fits no curve through the shorter swaps")
        discount = extended(brentq(above_par, -0.1, 0.69, args=swap, xtol=1e-15), swap[0])
    return (discount[1:] ** (-1 / np.arange(1, len(discount))) - 1).tolist()


def chained(table: Table, forwards: Cells) -> list[float]:
    """From the one-year forward rate of each year. Terms that start at 0 name the year's start, and others its end."""
    terms, order = table["term"], np.argsort(table["term"])
    gaps = np.zeros(len(table), dtype=bool)
    gaps[order] = terms[order] != np.arange(len(table)) + (terms.min() > 0)
    table.forbid(gaps, "term", "leaves a gap; forward rates are read only for every single year, so give spot rates")
    years = np.arange(1, len(table) + 1)
    return yearly(years, np.expm1(np.cumsum(np.log1p(forwards[order])) / years))


def discounted(table: Table) -> list[float]:
    later = table["term"] > 0
    terms = table["term"][later]
    return yearly(terms, np.expm1(np.minimum(-np.log(table["discount"][later]) / terms, 1.0)))
