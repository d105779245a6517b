"""The 0.5% quantile of next year's own funds, from revaluations of the scenarios that a regression ranks worst."""

from typing import NamedTuple

import numpy as np

from alm_engine.analyses.value_at_risk.nested import FINER, FOR_THE_QUANTILE, revalued
from alm_engine.estimates import BATCHES, standard_error
from alm_engine.execution.compiled import Array, Records
from alm_engine.execution.runtime import stage
from alm_engine.participating.company import Company

LEVEL = 0.005
FIRST_SHARE, WIDEST_SHARE = 0.01, 0.08  # of the scenarios, from which those to revalue are taken
EDGE = 0.85  # a scenario beyond the quantile that ranks behind this part of the share calls for a wider one
SLOPE_SPAN = 0.003  # either side of LEVEL


class Tail(NamedTuple):
    quantile: float
    error: float  # of today's own funds less the quantile
    positions: Records  # of the revalued scenarios, the worst first
    values: Array  # theirs
    share: float  # of all scenarios, for which they stand
    is_whole: bool  # whether none beyond the quantile ranked near the edge

    def around_quantile(self, count: int) -> Records:
        first = max(round(len(self.values) * LEVEL / self.share) - count // 2, 0)
        return self.positions[first : first + count]


def _quantile(values: Array, share: float, level: float = LEVEL) -> float:
    """`values` are an even sample of the lowest `share`."""
    return float(np.interp(level, (np.arange(len(values)) + 0.5) * share / len(values), np.sort(values)))


def _screen(
    company: Company, normals: Array, order: Records, kind: int, paths: int
) -> tuple[Records, Array, float, bool]:
    """Every so many of the worst, in the order of their rank. The share doubles until its edge is clear."""
    count = company.model.real_world.tail_scenarios
    step, share, values = len(order) * FIRST_SHARE / count, FIRST_SHARE, np.zeros(0)
    while True:
        chosen = order[((np.arange(count) + 0.5) * step).astype(int)]
        with stage(0.7 * (share > FIRST_SHARE), 0.7):
            values = np.append(values, revalued(company, normals[:, chosen[len(values) :]], paths)[kind])
        slack = 1e-9 * abs(company.assets)
        is_whole = bool((values[int(EDGE * count) :] >= _quantile(values, share) - slack).all())
        if is_whole or share >= WIDEST_SHARE:
            return chosen, values, share, is_whole
        count, share = 2 * count, 2 * share


def _sampling_error(values: Array, share: float, order: Records) -> float:
    """From drawing the scenarios, and from revaluing only some of them.

    Each is an error in the share of scenarios beyond the quantile, times the slope of the quantile function. The
    first differs between the independent sets; the second shows in how often neighbours in rank fall either side.
    """
    slope = (_quantile(values, share, LEVEL + SLOPE_SPAN) - _quantile(values, share, LEVEL - SLOPE_SPAN)) / (
        2 * SLOPE_SPAN
    )
    size = len(order) // BATCHES
    beyond = np.bincount(order[: round(LEVEL * len(order))] // size, minlength=BATCHES) / size
    switches = np.count_nonzero(np.diff(values < _quantile(values, share)))
    thinning = np.sqrt(switches / 2) * share / len(values)
    return float(slope * np.hypot(standard_error(beyond), thinning))


def tail(company: Company, normals: Array, guesses: Array, today: Array, kind: int, paths: int) -> Tail:
    """The common paths err alike in all scenarios. So the scenarios at the quantile are revalued once more, each
    on more paths of its own, and the quantile moves by their mean difference. `today` is by stream."""
    order = np.argsort(guesses, kind="stable")
    chosen, values, share, is_whole = _screen(company, normals, order, kind, paths)
    worst_first = np.argsort(values, kind="stable")
    found = Tail(0.0, 0.0, chosen[worst_first], values[worst_first], share, is_whole)
    near = found.around_quantile(len(FOR_THE_QUANTILE))
    with stage(0.7, 1):
        finer = revalued(company, normals[:, near], FINER * paths, FOR_THE_QUANTILE)[kind]
    moves = finer - found.values[np.isin(found.positions, near)]
    error = np.hypot((today - moves).std(ddof=1) / np.sqrt(len(moves)), _sampling_error(values, share, order))
    quantile = _quantile(values, share) + float(moves.mean())
    return found._replace(quantile=quantile, error=float(error), values=found.values + moves.mean())
