"""Sampling errors.

Every Monte Carlo quantity is carried as the means of BATCHES independent batches of paths on its last axis.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from alm_engine.compiled import Array

BATCHES = 16


class Estimate(NamedTuple):
    value: float
    se: float | None = None  # None: no sampling error


def standard_error(batches: Array) -> Array:
    return np.asarray(batches.std(axis=-1, ddof=1) / np.sqrt(BATCHES))


def estimate(batches: Array) -> Estimate:
    return Estimate(float(batches.mean()), float(standard_error(batches)))


def positive_part(batches: Array) -> Array:
    """max(mean, 0) as batches: all zero where the mean is negative."""
    return np.where(batches.mean(axis=-1, keepdims=True) > 0, batches, 0.0)


def through(function: Callable[..., Array], *batches: Array) -> Array:
    """Batches of function(means): their mean is that value and their spread its jackknife standard error.

    The function must work element by element along the last axis.
    """
    means = [each.mean(axis=-1, keepdims=True) for each in batches]
    without_one = [(BATCHES * mean - each) / (BATCHES - 1) for mean, each in zip(means, batches, strict=True)]
    replicates = function(*without_one)
    return function(*means) + (BATCHES - 1) * (replicates.mean(axis=-1, keepdims=True) - replicates)
