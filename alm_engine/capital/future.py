"""The SCRs behind the risk margin: the reference undertaking's, at the dates of the run-off.

A book of endowments is valued at every date. Annuities treble the horizon and late dates weigh little, so such a book
is valued on a grid that refines itself until the error of interpolating is below the margin's sampling error, or
half that of own funds.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from alm_engine.capital.modules import Position, underwriting
from alm_engine.capital.requirement import requirement
from alm_engine.estimates import as_batches, standard_error, with_error
from alm_engine.execution.compiled import Array
from alm_engine.execution.runtime import stage
from alm_engine.execution.tasks import side_by_side
from alm_engine.inputs.limits import PATH_MULTIPLE
from alm_engine.participating.agenda import agenda_of
from alm_engine.participating.company import Company
from alm_engine.participating.run_off import run_off
from alm_engine.participating.valuation import sampler_for
from alm_engine.regulation.aggregation import risk_margin_weights

FIRST_GRID = (0, 4, 9, 16, 26, 42)
FEWER = 4  # each date has its own numbers, so errors offset one another and it needs this many times fewer paths
TYPICAL_COST = 0.06  # of capital; it only scales the tolerance, so that both regimes share one grid
MISSED = 0.5  # of a date's distance from the line through its neighbours: the error expected between them


class Future(NamedTuple):
    scr: Array  # [date, replicate]
    valued: dict[int, Position]  # at the dates that were not interpolated
    error: float  # the share of the risk margin that interpolating may have missed

    def margin(self, company: Company) -> Array:
        """Replicates, whose error includes that of interpolating."""
        weights = risk_margin_weights(company.regime, company.curves.basic, len(self.scr))
        return with_error(weights @ self.scr, self.error * float(weights @ self.scr[:, -1]))


def effort(company: Company) -> float:
    return float(len(agenda_of(company.policy_years).points))


def at_each_date(function: Callable[[Company], Any], companies: Sequence[Company]) -> list[Any]:
    return side_by_side(function, companies, list(map(effort, companies)))


def on_future_paths(company: Company) -> Company:
    later = company.model.simulation.paths_later
    return company.with_paths(max(later // FEWER, min(later, PATH_MULTIPLE)))


def _position(company: Company) -> Position:
    return underwriting(company, largest_lapse_only=True)


def _interpolated(known: dict[int, Array], dates: int) -> Array:
    """The SCR falls to 0 at the end of the run-off."""
    grid = sorted(known)
    shares = np.array([np.interp(np.arange(dates), [*grid, dates], unit) for unit in np.eye(len(grid), len(grid) + 1)])
    return shares.T @ np.array([known[date] for date in grid])


def _interval_errors(known: dict[int, Array], weights: Array) -> dict[int, float]:
    """By the middle date of each interval. The part of a distance that is sampling noise is counted elsewhere."""
    grid = [*sorted(known), len(weights)]
    values, distance = [*(known[date] for date in grid[:-1]), 0 * known[0]], {}
    for k in range(1, len(grid) - 1):
        share = (grid[k] - grid[k - 1]) / (grid[k + 1] - grid[k - 1])
        gap = values[k] - (1 - share) * values[k - 1] - share * values[k + 1]
        distance[grid[k]] = np.sqrt(max(gap[-1] ** 2 - standard_error(as_batches(gap)) ** 2, 0.0))
    errors = {}
    for start, end in pairwise(grid):
        if end > start + 1:
            around = [distance[date] for date in (start, end) if date in distance] or [known[start][-1]]
            around = around if end < len(weights) else [min(around[0], known[start][-1])]
            errors[(start + end) // 2] = float(MISSED * np.mean(around) * weights[start + 1 : end].sum())
    return errors


def _call(task: Callable[[], Any]) -> Any:
    return task()


def future(company: Company, beside: Sequence[Callable[[], Any]] = ()) -> tuple[Future, list[Any]]:
    """Always without the volatility adjustment (EIOPA Q&A 2350). The tasks `beside` share the threads; their results
    come second."""
    companies = run_off(on_future_paths(company.without_adjustment()))
    weights = company.curves.basic[1 : len(companies) + 1]
    every = not company.runs_long and companies[0].model.simulation.paths >= PATH_MULTIPLE
    dates = [date for date in range(len(companies)) if every or date in FIRST_GRID]
    tasks = [*beside, *(partial(_position, companies[date]) for date in dates)]
    with stage(0, 1 if every else 0.7):
        results = side_by_side(_call, tasks, [effort(companies[date]) for date in [0] * len(beside) + dates])
    valued = dict(zip(dates, results[len(beside) :], strict=True))
    fewer_paths = companies[0].model.simulation.paths / sampler_for(company).paths
    in_own_funds = standard_error(as_batches(valued[0].own_funds)) * np.sqrt(fewer_paths) / TYPICAL_COST
    while True:
        known = {date: requirement(companies[date], position).scr for date, position in valued.items()}
        scr, errors = _interpolated(known, len(companies)), _interval_errors(known, weights)
        error, allowed = math.hypot(*errors.values()), float(standard_error(as_batches(weights @ scr)))
        if error <= max(allowed, in_own_funds / 2):
            return Future(scr, dict(sorted(valued.items())), error and error / float(weights @ scr[:, -1])), results[
                : len(beside)
            ]
        dates = [date for date, each in errors.items() if each >= max(errors.values()) / 2]
        with stage(0.7, 0.7):
            valued.update(zip(dates, at_each_date(_position, [companies[date] for date in dates]), strict=True))
