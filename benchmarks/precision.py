"""The time to reach a standard error of own funds, by sampling method."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from alm_engine import load_model
from alm_engine.estimates import estimate
from alm_engine.participating.opening import opening_company
from alm_engine.participating.stresses import BASE
from alm_engine.participating.valuation import value
from benchmarks.timing import Row, seconds

TARGET = 10_000  # EUR, under 1% of own funds
SEEDS = 8


def _error(method: str, paths: int, seed: int) -> float:
    values = {"simulation.sampling": method, "simulation.paths": paths, "simulation.seed": seed}
    return estimate(value(opening_company(load_model("surrender-2018", values)), [BASE])["shareholders"][0]).se or 0.0


def measure() -> Iterator[Row]:
    """Paths double until the error, as the root mean square over several seeds, is at the target."""
    fresh_seeds, plain = count(SEEDS), 0.0
    for method in ("plain", "antithetic", "sobol"):
        paths = 1024
        while (error := np.sqrt(np.mean([_error(method, paths, seed) ** 2 for seed in range(SEEDS)]))) > TARGET:
            paths *= 2
        run = partial(_error, method, paths)
        taken = seconds(lambda run=run: run(next(fresh_seeds)))  # a new seed each time, so that drawing counts too
        plain = plain or taken
        yield (
            f"{method}, to {TARGET:,} EUR",
            f"{paths:,} paths, error {error:,.0f} EUR, {taken:.2f} s, {plain / taken:.0f} times as fast",
        )
