"""Sampling errors.

Every Monte Carlo quantity is carried as the means of BATCHES independent batches of paths on its last axis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alm_engine.execution.compiled import Array

BATCHES = 16


class Estimate(NamedTuple):
    value: float
    se: float | None = None  # None: no sampling error


def standard_error(batches: Array) -> Array:
    return np.asarray(batches.std(axis=-1, ddof=1) / np.sqrt(BATCHES))


def estimate(batches: Array) -> Estimate:
    return Estimate(float(batches.mean()), float(standard_error(batches)))


def weighted_batches(sums: Array, weights: Array) -> Array:
    """From each batch's weighted sum and sum of weights: batches whose mean is the weighted mean of all paths, and
    whose spread gives its standard error to first order."""
    mean = sums.sum(axis=-1, keepdims=True) / weights.sum()
    return np.asarray((sums + mean * (weights.mean() - weights)) / weights.mean())


def positive_part(batches: Array) -> Array:
    """max(mean, 0) as batches: all zero where the mean is negative."""
    return np.where(batches.mean(axis=-1, keepdims=True) > 0, batches, 0.0)


def replicates(batches: Array) -> Array:
    """The jackknife: the means without each batch in turn, and last the mean of all.

    Calculate with these element by element, and `as_batches` gives the result its standard error.
    """
    mean = batches.mean(axis=-1, keepdims=True)
    return np.concatenate([(BATCHES * mean - batches) / (BATCHES - 1), mean], axis=-1)


def as_batches(values: Array | float) -> Array:
    """Batches whose mean is the last of these replicates, and whose spread is their jackknife standard error."""
    every = np.zeros(BATCHES + 1) + values
    without_one = every[..., :-1]
    return every[..., -1:] + (BATCHES - 1) * (without_one.mean(axis=-1, keepdims=True) - without_one)


def with_error(values: Array, error: float) -> Array:
    """Replicates of the same estimate, whose standard error includes this further one."""
    return values + error / np.sqrt(BATCHES - 1) * np.append(np.resize([1.0, -1.0], BATCHES), 0.0)


def through(function: Callable[..., Array], *batches: Array) -> Array:
    """Batches of function(means). The function must work element by element along the last axis."""
    return as_batches(function(*map(replicates, batches)))
