"""Scenario sets on their own: fans, and the test that discounted prices are martingales."""

import numpy as np
import pandas as pd

from alm_engine.estimates import BATCHES, standard_error
from alm_engine.execution.compiled import LANES, Array
from alm_engine.execution.runtime import on_threads
from alm_engine.inputs.market import Market
from alm_engine.market.sampling import Sampler
from alm_engine.market.scenarios import dynamics, empty_block, generate_block

LONG_TERM = 10
ASSETS = {"cash": "Zero bond to that year", "stocks": "Stocks", "bond": f"{LONG_TERM}-year bond held from that year"}


def scenario_paths(market: Market, curve: Array, sampler: Sampler, years: int) -> dict[str, Array]:
    """[date, batch, path] for the first chunk of each batch: rates, the stock index and the deflated ASSETS."""
    terms = np.full(years + 1, LONG_TERM)
    model = dynamics(market, curve, terms, terms, LONG_TERM, certain=False)

    def batch_paths(batch: int) -> Array:
        markets, prices = empty_block(model)
        normals, blocks = next(sampler.chunks(batch)), []
        for first in range(0, normals.shape[1], LANES):
            lanes = min(LANES, normals.shape[1] - first)
            generate_block(markets, prices, model, normals, first, lanes)
            names = ("discount", "stock_growth", "one_year_rate", "watched_rate")
            blocks.append(np.array([*(markets[name][:, :lanes] for name in names), prices[:, LONG_TERM, :lanes]]))
        return np.concatenate(blocks, axis=-1)

    discount, growth, short, long, price = np.stack(on_threads(batch_paths, range(BATCHES)), axis=-2)
    growth[0] = 1.0
    index, dates = np.cumprod(growth, axis=0), np.arange(years + 1)
    return {
        "one_year_rate": short,
        "ten_year_rate": long,
        "stock_index": index,
        "cash": discount / curve[dates, None, None],
        "stocks": discount * index,
        "bond": discount * price / curve[dates + LONG_TERM, None, None],
    }


def martingale_table(paths: dict[str, Array]) -> pd.DataFrame:
    """Mean discounted value over today's price, which should be 1, by asset and year."""
    means = {name: paths[name].mean(axis=-1) for name in ASSETS}
    return pd.concat(
        pd.DataFrame({"asset": name, "year": range(len(each)), "ratio": each.mean(axis=-1), "se": standard_error(each)})
        for name, each in means.items()
    ).reset_index(drop=True)
