"""Monthly scenarios, one block of paths at a time. With dt = 1/12 and standard normal Z and Z':

bank factor   b = exp(r dt), with r at the month's start
unit price    grows by b exp(sigma_s sqrt(dt) Z - sigma_s^2 dt / 2) (1 - fund fee)^dt
short rate    r <- max(r + kappa (theta - r) dt + sigma_r sqrt(r dt) Z', 0)
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import LANES, Array, Record, Records, kernel, step, vector_exp
from alm_engine.inputs.market import Simulation
from alm_engine.inputs.unit_linked import UnitLinked
from alm_engine.market.sampling import Sampler, principal_components

FACTORS = 2  # the fund and the short rate
DT = 1 / 12


class Dynamics(NamedTuple):
    r0: float
    theta: float
    reversion: float  # this and the volatilities are for one month
    rate_volatility: float
    fund_volatility: float
    rho: float
    after_fee: float
    window: int


def dynamics(policy: UnitLinked) -> Dynamics:
    market, root = policy.market, DT**0.5
    monthly = (market.kappa * DT, market.sigma_r * root, market.sigma_s * root)
    r0, theta, rho = float(market.r0), float(market.theta), float(market.rho)
    return Dynamics(r0, theta, *monthly, rho, (1 - market.fund_fee) ** DT, policy.lapse.window)


@kernel
def _fit_to_years(normals: Array, components: Array, rotation: Array, first: int, gap: Array) -> None:
    """Shift each year's twelve numbers by one amount, so that they add up to the yearly increment of `components`."""
    lanes, root = normals.shape[2], np.sqrt(DT)
    for year in range(len(rotation)):
        for factor in range(FACTORS):
            for p in range(lanes):
                gap[p] = 0.0
            for component in range(len(rotation)):
                weight, values = rotation[year, component] * root, components[FACTORS * component + factor, first:]
                for p in range(lanes):
                    gap[p] += weight * values[p]
            for month in range(12 * year, 12 * year + 12):
                for p in range(lanes):
                    gap[p] -= normals[month, factor, p] * DT
            for month in range(12 * year, 12 * year + 12):
                for p in range(lanes):
                    normals[month, factor, p] += gap[p]


@kernel
def _mirror(half: Array, pairs: Array) -> None:
    for i in range(len(half)):
        pairs[2 * i], pairs[2 * i + 1] = half[i], -half[i]


def normal_blocks(simulation: Simulation, years: int, batch: int) -> Iterator[Array]:
    """The batch's independent standard normal increments, as arrays [month, factor, path] of at most LANES paths.

    The sampler's points set the principal components of the yearly steps, which carry nearly all the variance.
    A pseudo-random Brownian bridge fills each year; unless sampling is plain, two paths share it with opposite signs.
    """
    sampler = Sampler(simulation.sampling, simulation.paths, simulation.seed, FACTORS * years)
    random = np.random.Generator(np.random.SFC64([simulation.seed, batch, years]))
    for components in sampler.chunks(batch):
        paths = components.shape[1]
        for first in range(0, paths, LANES):
            normals = np.empty((12 * years, FACTORS, min(LANES, paths - first)))
            if simulation.sampling == "plain":
                random.standard_normal(out=normals)
            else:
                _mirror(random.standard_normal(normals.size // 2), normals.reshape(-1))
            _fit_to_years(normals, components, principal_components(years), first, np.empty(LANES))
            yield normals


@step
def _advance(before: Record, market: Record, model: Dynamics, normals: Array, lanes: int) -> None:
    """One month on from `before`."""
    volatility, unrelated = model.fund_volatility, np.sqrt(1 - model.rho * model.rho)
    fund_noise, own_noise = normals[0], normals[1]
    for p in range(lanes):
        rate = before.short_rate[p]
        bank = vector_exp(rate * DT)
        growth = bank * vector_exp(volatility * fund_noise[p] - volatility * volatility / 2) * model.after_fee
        market.bank[p], market.growth[p] = bank, growth
        market.price[p] = before.price[p] * growth
        market.discount[p] = before.discount[p] / bank
        noise = model.rate_volatility * np.sqrt(rate) * (model.rho * fund_noise[p] + unrelated * own_noise[p])
        market.short_rate[p] = max(rate + model.reversion * (model.theta - rate) + noise, 0.0)


@step
def _compare_prices(earlier: Record, market: Record, lanes: int) -> None:
    for p in range(lanes):
        market.performance[p] = market.price[p] / earlier.price[p]


@kernel
def generate_block(markets: Records, model: Dynamics, normals: Array) -> None:
    """Fill `markets[t]` with month t, counted from 1. `markets[0]` holds the opening values."""
    opening, lanes = markets[0], normals.shape[2]
    for p in range(lanes):
        opening.short_rate[p] = model.r0
        opening.price[p] = opening.discount[p] = 1.0
    for month in range(1, len(markets)):
        _advance(markets[month - 1], markets[month], model, normals[month - 1], lanes)
        _compare_prices(markets[max(month - model.window, 0)], markets[month], lanes)
