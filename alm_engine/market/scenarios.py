"""Exact yearly scenarios of a Gaussian short rate with correlated stocks.

The short rate is x(t) + phi(t), where dx = -kappa x dt + sigma dW starts at 0 and phi fits the opening curve P.
With Vasicek's own curve this is the Vasicek model, with any other Hull-White, and without volatility the
certainty-equivalent scenario. With B and V as in `curves`:

    discount factor   D(t) = P(t) exp(-integral of x - V(t) / 2)
    zero bond         P(t, m) = P(t + m) / P(t) exp(-B(m) x(t) + (V(m) - V(t + m) + V(t)) / 2)
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import (
    LANES,
    Array,
    Record,
    Records,
    aligned_zeros,
    kernel,
    lane_record,
    step,
    vector_exp,
)
from alm_engine.inputs.market import Market
from alm_engine.market.curves import TERMS, integral_variance, loading
from alm_engine.market.sampling import principal_components

# Brownian increments of the rate and of the stocks, and the rate's course within the year. The rate depends so
# little on the last that it serves as property's own risk too.
FACTORS = 3

MARKET = lane_record(
    "rate_increment",  # the year's three standard normal numbers
    "stock_increment",
    "within_year",
    "deviation",  # x(t)
    "integral",  # of x, from 0 to t
    "discount",  # from t to 0
    "stock_growth",  # S(t) / S(t - 1)
    "property_growth",
    "one_year_rate",
    "watched_rate",  # the spot rate that policyholders compare with their yield
    "par_coupon",  # of a bond bought at t
    "par_duration",  # its Macaulay duration
    "swap_rate",  # for ten years, without volatility adjustment
    "reference_rate",  # of the additional interest reserve
    scalars=("lowest_swap_rate", "lowest_reference_rate"),  # of the block
)


class Dynamics(NamedTuple):
    """All that the scenarios of one valuation depend on."""

    curve: Array
    convexity: Array  # V(t) / 2
    log_price: Array  # [date, term]: log P(t, m) where x(t) = 0
    loading: Array  # B(m)
    rotation: Array  # principal components to increments
    terms: Records  # the longest price needed at each date
    bond_terms: Records  # the term of a bond bought at each date
    watched_term: int
    decay: float  # exp(-kappa)
    kappa: float
    sigma_r: float
    sigma_s: float
    rho: float
    sigma_p: float
    rho_p: float
    own_part: float  # the weight of `within_year` in the short rate's innovation


@lru_cache(maxsize=16)
def _by_term(kappa: float, sigma_r: float) -> tuple[Array, Array, float]:
    """`convexity`, `loading` and `own_part`."""
    load = loading(kappa, TERMS)
    own_part = float(np.sqrt(max(loading(2 * kappa, TERMS)[1] - load[1] ** 2, 0.0)))
    return integral_variance(kappa, sigma_r, TERMS) / 2, load, own_part


def dynamics(
    market: Market, curve: Array, bond_terms: Records, terms: Records, watched_term: int, *, certain: bool
) -> Dynamics:
    """For the dates 0 to len(terms) - 1; `certain` gives the certainty-equivalent scenario."""
    kappa = market.kappa
    sigma_r, sigma_s = (0.0, 0.0) if certain else (market.sigma_r, market.sigma_s)
    convexity, load, own_part = _by_term(kappa, sigma_r)
    level, dates, longest = np.log(curve) - convexity, len(terms), max(terms.max(), watched_term) + 1
    log_price = level[np.arange(dates)[:, None] + np.arange(longest)] - level[:dates, None] + convexity[:longest]
    return Dynamics(
        curve,
        convexity,
        log_price,
        load,
        principal_components(len(terms) - 1),
        terms,
        bond_terms,
        watched_term,
        float(np.exp(-kappa)),
        float(kappa),
        float(sigma_r),
        float(sigma_s),
        float(market.rho),
        float(market.sigma_p * (not certain)),
        float(market.rho_p),
        own_part,
    )


def empty_block(model: Dynamics) -> tuple[Records, Array]:
    """Room for one block: a MARKET record a date, and zero-bond prices [date, term, lane]."""
    dates, terms = model.log_price.shape
    return aligned_zeros(dates, MARKET), aligned_zeros((dates, terms, LANES))


@step
def _draw_increments(market: Record, weights: Array, normals: Array, first: int, lanes: int) -> None:
    for p in range(lanes):
        market.rate_increment[p] = market.stock_increment[p] = market.within_year[p] = 0.0
    for component in range(len(weights)):
        weight = weights[component]
        rate, stock, within = (
            normals[FACTORS * component, first:],
            normals[FACTORS * component + 1, first:],
            normals[FACTORS * component + 2, first:],
        )
        for p in range(lanes):
            market.rate_increment[p] += weight * rate[p]
            market.stock_increment[p] += weight * stock[p]
            market.within_year[p] += weight * within[p]


@step
def _advance(before: Record, market: Record, model: Dynamics, date: int, lanes: int) -> None:
    """One exact step of the short rate, its integral and the stock index."""
    load, price, convexity = model.loading[1], model.curve[date], model.convexity[date]
    sigma_r, sigma_s, rho = model.sigma_r, model.sigma_s, model.rho
    sigma_p, rho_p = model.sigma_p, model.rho_p
    unrelated, own_risk = np.sqrt(1 - rho * rho), np.sqrt(1 - rho_p * rho_p)
    for p in range(lanes):
        increment = market.rate_increment[p]
        innovation = load * increment + model.own_part * market.within_year[p]
        integral = before.integral[p] + load * before.deviation[p] + sigma_r * (increment - innovation) / model.kappa
        discount = price * vector_exp(-integral - convexity)
        stock_noise, interest = rho * increment + unrelated * market.stock_increment[p], before.discount[p] / discount
        property_noise = rho_p * stock_noise + own_risk * market.within_year[p]
        market.stock_growth[p] = interest * vector_exp(sigma_s * (stock_noise - sigma_s / 2))
        market.property_growth[p] = interest * vector_exp(sigma_p * (property_noise - sigma_p / 2))
        market.deviation[p] = before.deviation[p] * model.decay + sigma_r * innovation
        market.integral[p] = integral
        market.discount[p] = discount


@step
def _price_bonds(market: Record, prices: Array, model: Dynamics, date: int, lanes: int) -> None:
    """Zero-bond prices, and the rates that follow from them."""
    for term in range(1, model.terms[date] + 1):
        level, load, price = model.log_price[date, term], model.loading[term], prices[term]
        for p in range(lanes):
            price[p] = vector_exp(level - load * market.deviation[p])
    for p in range(lanes):
        market.par_coupon[p] = market.par_duration[p] = 0.0
    bond_term, watched = model.bond_terms[date], model.watched_term
    for term in range(1, bond_term + 1):
        for p in range(lanes):
            market.par_coupon[p] += prices[term, p]
            market.par_duration[p] += term * prices[term, p]
    level, load = model.log_price[date, watched] / watched, model.loading[watched] / watched
    for p in range(lanes):
        market.par_coupon[p] = (1 - prices[bond_term, p]) / market.par_coupon[p]
        market.par_duration[p] = market.par_coupon[p] * market.par_duration[p] + bond_term * prices[bond_term, p]
        market.one_year_rate[p] = 1 / prices[1, p] - 1
        market.watched_rate[p] = vector_exp(load * market.deviation[p] - level) - 1


@kernel
def generate_block(markets: Records, prices: Array, model: Dynamics, normals: Array, first: int, lanes: int) -> None:
    """Fill a block with the scenarios of the paths from `first` on."""
    for p in range(lanes):
        markets[0].discount[p], markets[0].deviation[p], markets[0].integral[p] = 1.0, 0.0, 0.0
    for date in range(len(markets)):
        if date > 0:
            _draw_increments(markets[date], model.rotation[date - 1], normals, first, lanes)
            _advance(markets[date - 1], markets[date], model, date, lanes)
        _price_bonds(markets[date], prices[date], model, date, lanes)
