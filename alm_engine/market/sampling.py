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
from alm_engine.market.curves import CURVE_YEARS

CHUNK = 1024  # paths drawn at a time, which bounds memory
KEPT = 64  # paths of a batch that are drawn at least, to serve every smaller number
SOBOL_BITS = 30
WIDENING = 0.3  # of the tilted number's spread, for each standard deviation of tilt


@dataclass(frozen=True)
class Sampler:
    method: str  # sobol, antithetic or plain
    paths: int
    seed: int
    dimensions: int
    date: int = 0  # each has numbers of its own
    spare: int = 0  # the last dimensions, which a later date does not need; it shares today's scramble of them all
    tilt: float = 0.0  # the first number is drawn so much lower, and wider

    def weights(self, normals: Array) -> Array:
        """By path, the density of a standard normal over that of the draw, up to a factor. Exactly 1 without tilt."""
        drawn = (normals[0] + self.tilt) / (1 + WIDENING * self.tilt)
        return np.asarray(np.exp((drawn**2 - normals[0] ** 2) / 2))

    def chunks(self, batch: int) -> Iterator[Array]:
        """The batch's numbers as arrays [dimension, path]. Earlier dimensions are spread more evenly."""
        size = self.paths // BATCHES
        if size <= CHUNK:
            yield _whole_batch(self, batch)
        else:
            yield from _draw(self, batch)

    def joined(self, first: int, batches: int) -> Array:
        """Several small batches side by side."""
        return _joined(self, first, batches)


def _sobol(seed: int, batch: int, dimensions: int) -> qmc.Sobol:
    return qmc.Sobol(dimensions, bits=SOBOL_BITS, rng=np.random.default_rng([seed, batch]))


def _cells(sobol: qmc.Sobol, count: int) -> Array:
    return (sobol.random(1 << (count - 1).bit_length())[:count] * 2**SOBOL_BITS).astype(np.uint32)


@lru_cache(maxsize=4 * BATCHES)
def _first_cells(seed: int, batch: int, dimensions: int, count: int) -> Array:
    """Scrambling takes longer than a small valuation, so all dates share it and differ by a digital shift."""
    return _cells(_sobol(seed, batch, dimensions), count)


@lru_cache(maxsize=4)
def _shifts(seed: int, dimensions: int) -> Array:
    """[date, batch, dimension]."""
    shape = CURVE_YEARS, BATCHES, dimensions
    return np.random.default_rng([seed, BATCHES]).integers(2**SOBOL_BITS, size=shape, dtype=np.uint32)


def _shift(sampler: Sampler, batch: int) -> Array:
    return _shifts(sampler.seed, sampler.dimensions)[sampler.date, batch] if sampler.date else np.zeros(1, np.uint32)


def _normals(sampler: Sampler, cells: Array) -> Array:
    middles = cells[:, : sampler.dimensions - sampler.spare] + 0.5  # never 0
    return np.asarray(ndtri(middles / 2**SOBOL_BITS))


def _by_dimension(sampler: Sampler, normals: Array) -> Array:
    tilted = normals.T.copy()
    tilted[0] = (1 + WIDENING * sampler.tilt) * tilted[0] - sampler.tilt
    return tilted


def _draw(sampler: Sampler, batch: int) -> Iterator[Array]:
    random = np.random.default_rng([sampler.seed, batch, *[sampler.date] * bool(sampler.date)])
    size, scramble = sampler.paths // BATCHES, (sampler.seed, batch, sampler.dimensions)
    is_sobol = sampler.method == "sobol"
    sobol = _sobol(*scramble) if is_sobol and size > CHUNK else None
    for start in range(0, size, CHUNK):
        stop_if_abandoned()
        count = min(CHUNK, size - start)
        if is_sobol:
            cells = _cells(sobol, count) if sobol else _first_cells(*scramble, max(count, KEPT))[:count]
            normals = _normals(sampler, cells ^ _shift(sampler, batch))
        elif sampler.method == "antithetic":
            half = random.standard_normal((count // 2, sampler.dimensions))
            normals = np.stack([half, -half], axis=1).reshape(count, -1)
        else:
            normals = random.standard_normal((count, sampler.dimensions))
        yield _by_dimension(sampler, normals)


@lru_cache(maxsize=8 * BATCHES)
def _joined(sampler: Sampler, first: int, batches: int) -> Array:
    if sampler.method != "sobol":
        return np.hstack([next(_draw(sampler, batch)) for batch in range(first, first + batches)])
    size = sampler.paths // BATCHES
    each = [
        _first_cells(sampler.seed, batch, sampler.dimensions, KEPT)[:size] ^ _shift(sampler, batch)
        for batch in range(first, first + batches)
    ]
    return _by_dimension(sampler, _normals(sampler, np.vstack(each)))


@lru_cache(maxsize=2 * BATCHES)
def _whole_batch(sampler: Sampler, batch: int) -> Array:
    return next(_draw(sampler, batch))


@cache
def principal_components(steps: int) -> Array:
    """The orthogonal matrix [step, component] from a Brownian motion's components, largest first, to its increments."""
    step, component = np.ogrid[:steps, :steps]
    return 2 / np.sqrt(2 * steps + 1) * np.cos((2 * component + 1) * (2 * step + 1) * np.pi / (4 * steps + 2))
