"""Scenario sets on their own: fans, the test that discounted prices are martingales, and swaption prices."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from alm_engine.estimates import BATCHES, standard_error
from alm_engine.execution.compiled import LANES, Array, Records
from alm_engine.execution.runtime import on_threads
from alm_engine.inputs.market import Market
from alm_engine.market.sampling import Sampler
from alm_engine.market.scenarios import dynamics, empty_block, generate_block
from alm_engine.market.swaptions import Terms, normal_volatilities, price_of_volatility, swap_rate

LONG_TERM = 10
ASSETS = {
    "cash": "Zero bond to that year",
    "stocks": "Stocks",
    "property": "Property",
    "bond": f"{LONG_TERM}-year bond held from that year",
}


def _on_paths(
    market: Market, curve: Array, sampler: Sampler, years: int, longest: int, take: Callable[[Records, Array], Array]
) -> Array:
    """[..., batch, path] for the first chunk of each batch. `take` makes [..., lane] from a block and its prices."""
    terms = np.full(years + 1, longest)
    model = dynamics(market, curve, terms, terms, LONG_TERM, certain=False)

    def batch_paths(batch: int) -> Array:
        markets, prices = empty_block(model)
        normals, blocks = next(sampler.chunks(batch)), []
        for first in range(0, normals.shape[1], LANES):
            lanes = min(LANES, normals.shape[1] - first)
            generate_block(markets, prices, model, normals, first, lanes)
            blocks.append(take(markets, prices)[..., :lanes])
        return np.concatenate(blocks, axis=-1)

    return np.stack(on_threads(batch_paths, range(BATCHES)), axis=-2)


def scenario_paths(market: Market, curve: Array, sampler: Sampler, years: int) -> dict[str, Array]:
    """[date, batch, path]: rates, the stock index and the deflated ASSETS."""

    def take(markets: Records, prices: Array) -> Array:
        names = ("discount", "stock_growth", "property_growth", "one_year_rate", "watched_rate")
        return np.array([*(markets[name][:, :LANES] for name in names), prices[:, LONG_TERM]])

    discount, growth, estate, short, long, price = _on_paths(market, curve, sampler, years, LONG_TERM, take)
    growth[0] = estate[0] = 1.0
    index, dates = np.cumprod(growth, axis=0), np.arange(years + 1)
    return {
        "one_year_rate": short,
        "ten_year_rate": long,
        "stock_index": index,
        "cash": discount / curve[dates, None, None],
        "stocks": discount * index,
        "property": discount * np.cumprod(estate, axis=0),
        "bond": discount * price / curve[dates + LONG_TERM, None, None],
    }


def _error(values: Array) -> Array:
    """By date. Batches that miss a lognormal price's long tail agree too well, so the error is at least that of
    plain sampling for the variance beyond the linear part: exp(s^2) - 1 - s^2, with s^2 the logarithm's variance."""
    variance = np.log(np.maximum(values, np.finfo(float).tiny)).var(axis=(-2, -1))
    tail = np.sqrt(np.maximum(np.expm1(variance) - variance, 0.0) / values[0].size)
    return np.maximum(standard_error(values.mean(axis=-1)), tail)


def martingale_table(paths: dict[str, Array]) -> pd.DataFrame:
    """Mean discounted value over today's price, which should be 1, by asset and year."""
    tables = (
        {
            "asset": name,
            "year": range(len(paths[name])),
            "ratio": paths[name].mean(axis=(1, 2)),
            "se": _error(paths[name]),
        }
        for name in ASSETS
    )
    return pd.concat(map(pd.DataFrame, tables)).reset_index(drop=True)


def swaption_table(market: Market, curve: Array, sampler: Sampler, terms: Terms) -> pd.DataFrame:
    """Normal volatilities at the money: by the model's `formula`, and from the mean payoff in the `scenarios`."""

    def payoffs(markets: Records, prices: Array) -> Array:
        swaps = [
            1 - prices[expiry, tenor] - swap_rate(curve, expiry, tenor) * prices[expiry, 1 : tenor + 1].sum(axis=0)
            for expiry, tenor in terms
        ]
        return markets["discount"][expiries, :LANES] * np.maximum(swaps, 0.0)

    expiries, tenors = np.array(terms).T
    prices = _on_paths(market, curve, sampler, int(expiries.max()), int(tenors.max()), payoffs).mean(axis=-1)
    implied = prices / np.array([price_of_volatility(curve, *each) for each in terms])[:, None]
    found = {
        "expiry": expiries,
        "tenor": tenors,
        "formula": normal_volatilities(curve, market.kappa, market.sigma_r, terms),
    }
    return pd.DataFrame(found | {"scenarios": implied.mean(axis=-1), "se": standard_error(implied)})
