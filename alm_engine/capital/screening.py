"""Finding the largest of many losses without valuing each on all paths.

All are valued on few paths, those that may still win on more, and only the last few on all. The paths are common, so
a gap to the leader is known far better than either loss. Losses are [candidate, batch].
"""

import numpy as np

from alm_engine.estimates import BATCHES, standard_error
from alm_engine.execution.compiled import Array, Records

FIRST_ROUND, GROWTH = 32, 8  # paths, and their factor from round to round
ERRORS = 3  # a candidate is dropped when it is this many standard errors short of a gain that matters
MATTERS = 0.25  # of the standard error that the leader's loss will have on all paths


def rounds(paths: int) -> list[int]:
    """The paths of each round before the last, which has all."""
    first = max(FIRST_ROUND if paths > 2 * FIRST_ROUND else BATCHES, paths // GROWTH**2 // BATCHES * BATCHES)
    return [first] * (2 * first <= paths) + [first * GROWTH] * (4 * first * GROWTH <= paths)


def contenders(losses: Array, share_of_paths: float, slack: float, most: int | None = None) -> Records:
    """The leader, which is the first within rounding of the largest, and at most so many of those that may beat it."""
    means = losses.mean(axis=-1)
    leader = int(np.argmax(means >= means.max() - slack))
    gaps, matters = losses - losses[leader], MATTERS * standard_error(losses[leader]) * np.sqrt(share_of_paths)
    close = gaps.mean(axis=-1) + ERRORS * standard_error(gaps) > max(matters, slack)
    close[np.argsort(-np.where(close, means, -np.inf))[len(close) if most is None else most :]] = False
    return close | (np.arange(len(losses)) == leader)


def possibly_largest(losses: dict[str, Array], margin: float) -> list[str]:
    """The stresses whose largest loss, times the margin and with its error, reaches that of any other."""
    least = max((each.mean(axis=-1) - standard_error(each)).max() for each in losses.values())
    return [
        name for name, each in losses.items() if margin * (each.mean(axis=-1) + standard_error(each)).max() >= least
    ]
