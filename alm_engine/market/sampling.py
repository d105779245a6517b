"""Standard normal numbers in BATCHES independent batches, the same for every valuation of a run."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from alm_engine.estimates import BATCHES
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stop_if_abandoned

CHUNK = 1024  # paths drawn at a time, which bounds memory
SOBOL_BITS = 30


@dataclass(frozen=True)
class Sampler:
    method: str  # sobol, antithetic or plain
    paths: int
    seed: int
    dimensions: int

    def chunks(self, batch: int) -> Iterator[Array]:
        """The batch's numbers as arrays [dimension, path]. Earlier dimensions are spread more evenly."""
        size = self.paths // BATCHES
        if size <= CHUNK:
            yield _whole_batch(self, batch)
        else:
            yield from _draw(self, batch)


def _draw(sampler: Sampler, batch: int) -> Iterator[Array]:
    random = np.random.default_rng([sampler.seed, batch])
    size = sampler.paths // BATCHES
    sobol = qmc.Sobol(sampler.dimensions, bits=SOBOL_BITS, rng=random) if sampler.method == "sobol" else None
    for start in range(0, size, CHUNK):
        stop_if_abandoned()
        count = min(CHUNK, size - start)
        if sobol is not None:
            points = sobol.random(1 << (count - 1).bit_length())[:count]
            normals = ndtri(points + 0.5 ** (SOBOL_BITS + 1))  # the middle of each cell, never 0
        elif sampler.method == "antithetic":
            half = random.standard_normal((count // 2, sampler.dimensions))
            normals = np.stack([half, -half], axis=1).reshape(count, -1)
        else:
            normals = random.standard_normal((count, sampler.dimensions))
        yield np.ascontiguousarray(normals.T)


@lru_cache(maxsize=3 * BATCHES)
def _whole_batch(sampler: Sampler, batch: int) -> Array:
    return next(_draw(sampler, batch))


@cache
def principal_components(steps: int) -> Array:
    """The orthogonal matrix [step, component] from a Brownian motion's components, largest first, to its increments."""
    step, component = np.ogrid[:steps, :steps]
    return 2 / np.sqrt(2 * steps + 1) * np.cos((2 * component + 1) * (2 * step + 1) * np.pi / (4 * steps + 2))
