"""Real-world scenarios of the coming year, their revaluation, and the regression that ranks them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri
from scipy.stats import qmc

from alm_engine.capital.own_funds import value_funds
from alm_engine.estimates import BATCHES
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import on_threads
from alm_engine.execution.tasks import side_by_side
from alm_engine.market.sampling import Sampler
from alm_engine.market.scenarios import FACTORS
from alm_engine.participating.company import Company
from alm_engine.participating.first_year import FirstYear
from alm_engine.participating.stresses import BASE

TASKS = 8  # among which the revaluations of one stage are shared
COMMON = range(1, 1 + BATCHES)  # the streams of paths, which are independent of one another
FOR_THE_QUANTILE, FOR_THE_MEAN = range(20, 20 + 2 * BATCHES), range(60, 60 + 2 * BATCHES)
FINER = 8  # times the paths of a revaluation, for today and for the scenarios at the quantile
FITTED = 128
PROBES = np.array([[-2.8, 0, 0], [2.8, 0, 0], [0, -2.8, 0], [-1.8, -1.8, 0]]).T  # [factor, scenario], as in a tail
RADIUS, PROPERTY_REACH = 3.8, 3.0  # of the fitting scenarios, in standard deviations
RIDGE = 1e-7  # singular values below this share of the largest belong to regressors that repeat others


def _on_paths(company: Company, paths: int) -> Company:
    simulation = company.model.simulation.model_copy(update={"paths": paths, "future_paths": paths})
    return replace(company, model=company.model.model_copy(update={"simulation": simulation}))


def _own_funds(company: Company, stream: int) -> Array:
    """By kind: as the model counts them, and without Surplus Funds; before the risk margin and taxes."""
    if not company.horizon:
        return np.zeros(2)
    funds = value_funds(replace(company, stream=stream), [BASE])
    return np.array([funds.total, funds.total - funds.surplus_funds]).ravel()


def own_funds(company: Company, paths: int) -> Array:
    """[kind, stream] of today. The streams are those of the quantile, so that much of their error cancels in a loss."""
    value = partial(_own_funds, _on_paths(company, paths))
    return np.array(side_by_side(value, FOR_THE_QUANTILE, [1] * len(FOR_THE_QUANTILE))).T


def _revalue(company: Company, scenarios: Sequence[tuple[Array, int]]) -> list[Array]:
    year, values = FirstYear(company), []
    for normals, stream in scenarios:
        later, flow = year.after(normals)
        values.append(_own_funds(later, stream) + flow)
    return values


def revalued(company: Company, normals: Array, paths: int, streams: Sequence[int] = ()) -> Array:
    """[kind, scenario]: own funds after the year plus its flow, discounted. Without `streams`, on common paths."""
    scenarios = list(zip(normals.T, streams or [company.stream or COMMON[0]] * normals.shape[1], strict=True))
    size = -(-len(scenarios) // TASKS)
    tasks = [scenarios[first : first + size] for first in range(0, len(scenarios), size)]
    done = side_by_side(partial(_revalue, _on_paths(company, paths)), tasks, list(map(len, tasks)))
    return np.asarray(company.curves.valuation[1] * np.array([each for task in done for each in task]).T)


def on_common_paths(company: Company, paths: int) -> Company:
    """With the stream whose error differs least between the probes. One extreme path can shift all scenarios of falling
    rates against the others, and so hide them from the tail."""
    streams = [stream for stream in COMMON for _ in PROBES.T]
    values = revalued(company, np.tile(PROBES, len(COMMON)), paths, streams).reshape(-1, len(COMMON), PROBES.shape[1])
    errors = values - values.mean(axis=1, keepdims=True)
    return replace(company, stream=COMMON[int(errors.var(axis=-1).sum(axis=0).argmin())])


class Scenarios(NamedTuple):
    """BATCHES independent sets, one after another."""

    normals: Array  # [factor, scenario]
    books: Array  # [item, scenario]


def draw(company: Company, count: int) -> Scenarios:
    year, sampler = FirstYear(company), Sampler("sobol", count, company.model.simulation.seed, FACTORS)

    def batch(number: int) -> list[tuple[Array, Array]]:
        return [(normals, year.books(normals)) for normals in sampler.chunks(number)]

    chunks = [chunk for each in on_threads(batch, range(BATCHES), [1] * BATCHES) for chunk in each]
    return Scenarios(*(np.hstack(part) for part in zip(*chunks, strict=True)))


def _fitting_normals() -> Array:
    """Even over a disc of the rate and stock shocks, so that the tail weighs as much as the middle."""
    area, turn, third = qmc.Sobol(FACTORS, scramble=False).random(FITTED).T + 0.5 / FITTED
    radius, angle = RADIUS * np.sqrt(area), 2 * np.pi * turn
    return np.array(
        [radius * np.cos(angle), radius * np.sin(angle), ndtri(third) * PROPERTY_REACH / ndtri(third.max())]
    )


def _regressors(normals: Array, books: Array) -> Array:
    """A cubic in the rate and stock shocks, a square in all three, and the books, which bring the rules' kinks."""
    powers = [*combinations_with_replacement(range(FACTORS), 2), *combinations_with_replacement(range(2), 3)]
    return np.vstack([normals, *(normals[list(each)].prod(axis=0) for each in powers), books])


def regression(company: Company, scenarios: Scenarios, paths: int) -> Array:
    """[kind, scenario]: a guess at what `revalued` gives."""
    normals = _fitting_normals()
    known, values = _regressors(normals, FirstYear(company).books(normals)), revalued(company, normals, paths)
    centre, spread = known.mean(axis=1, keepdims=True), known.std(axis=1, keepdims=True)
    scale = np.where(spread > RIDGE * np.maximum(np.abs(centre), 1.0), spread, np.inf)
    level = values.mean(axis=1, keepdims=True)
    weights = np.linalg.lstsq(((known - centre) / scale).T, (values - level).T, rcond=RIDGE)[0]
    return np.asarray(level + weights.T @ ((_regressors(*scenarios) - centre) / scale))
