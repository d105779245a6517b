"""One path of the capital market from the textbook formulas, and its reference rates under section 5 DeckRV."""

from math import ceil, copysign, exp, sqrt

import numpy as np
from numba.extending import register_jitable


@register_jitable
def simulate_market(normals, rotation, curve, kappa, sigma_r, sigma_s, rho, sigma_p, rho_p, longest):
    """Discount factors, the growth of stocks and property, and zero prices of one path of the Hull-White model."""
    years = len(rotation)
    terms = np.arange(years + longest + 1.0)
    b = (1 - np.exp(-kappa * terms)) / kappa
    v = (sigma_r / kappa) ** 2 * (terms - 2 * b + (1 - np.exp(-2 * kappa * terms)) / (2 * kappa))
    own_part = sqrt((1 - exp(-2 * kappa)) / (2 * kappa) - b[1] ** 2)
    discount, growth, prices = np.ones(years + 1), np.ones((years + 1, 2)), np.ones((years + 1, longest + 1))
    x = integral = 0.0
    for t in range(years + 1):
        if t > 0:
            z_rate = z_stock = z_within = 0.0
            for j in range(years):
                z_rate += rotation[t - 1, j] * normals[3 * j]
                z_stock += rotation[t - 1, j] * normals[3 * j + 1]
                z_within += rotation[t - 1, j] * normals[3 * j + 2]
            u = b[1] * z_rate + own_part * z_within
            integral += x * b[1] + sigma_r * (z_rate - u) / kappa
            x = x * exp(-kappa) + sigma_r * u
            discount[t] = curve[t] * exp(-integral - v[t] / 2)
            z_stock = rho * z_rate + sqrt(1 - rho**2) * z_stock
            z_property = rho_p * z_stock + sqrt(1 - rho_p**2) * z_within
            growth[t, 0] = discount[t - 1] / discount[t] * exp(sigma_s * z_stock - sigma_s**2 / 2)
            growth[t, 1] = discount[t - 1] / discount[t] * exp(sigma_p * z_property - sigma_p**2 / 2)
        for m in range(1, longest + 1):
            prices[t, m] = curve[t + m] / curve[t] * exp(-b[m] * x + (v[m] - v[t + m] + v[t]) / 2)
    return discount, growth, prices


@register_jitable
def reference_rates(ten_year_rates, today, past_rates, width):
    """At each date. The two differences are taken in basis points, rounded away from zero."""
    swaps = np.concatenate((past_rates, ten_year_rates[1:]))
    rates = np.full(len(ten_year_rates), today)
    for t in range(1, len(rates)):
        to_mean, to_swap = swaps[t - 1 : t + 9].mean() - rates[t - 1], width * (swaps[t + 8] - rates[t - 1])
        points = ceil(round(min(abs(to_mean), abs(to_swap)) * 10_000, 6))
        rates[t] = rates[t - 1] + (copysign(points, to_mean) / 10_000 if to_mean * to_swap > 0 else 0.0)
    return rates
