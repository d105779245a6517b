"""A figure along one input, or over a grid of two."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from alm_engine.analyses.result import Result
from alm_engine.analyses.sensitivity.figures import target_of
from alm_engine.analyses.sensitivity.inputs import Lever, lever_of
from alm_engine.analyses.sensitivity.points import BASE_SHARE, Point, valuer_for
from alm_engine.errors import refuse
from alm_engine.execution.runtime import stage
from alm_engine.inputs.limits import MAX_SWEEP_POINTS
from alm_engine.inputs.model import Model

LINE_POINTS, GRID_POINTS = 21, 5  # odd, so that the middle of a suggested range is the base


def checked_range(lever: Lever, low: float | None, high: float | None, widen: float = 1.0) -> tuple[float, float]:
    """An end that is not given is the suggested one."""
    suggested = lever.suggested_range(widen)
    low, high = suggested[0] if low is None else low, suggested[1] if high is None else high
    if not lever.bounds[0] <= low <= lever.bounds[1] or not lever.bounds[0] <= high <= lever.bounds[1]:
        raise refuse(lever.key, f"the range must lie within {lever.spec.range}")
    if low >= high:
        raise refuse(lever.key, "the range must end above its start")
    return low, high


def grids(model: Model, axes: Sequence[dict[str, Any]]) -> tuple[list[Lever], list[list[float]]]:
    """Each axis's input and values. This is all the checking, and it takes no time."""
    data = model.model_dump()
    levers = [lever_of(data, axis["key"]) for axis in axes]
    if len(axes) not in (1, 2) or len({lever.key for lever in levers}) < len(axes):
        raise refuse("inputs", "choose one input, or two different ones")
    counts = [axis.get("points", LINE_POINTS if len(axes) == 1 else GRID_POINTS) for axis in axes]
    if not all(isinstance(count, int) and count >= 2 for count in counts):
        raise refuse("points", "must be a whole number, at least 2")
    if math.prod(counts) > MAX_SWEEP_POINTS:
        raise refuse("points", f"a sweep has at most {MAX_SWEEP_POINTS:,}, and this one has {math.prod(counts):,}")
    return levers, [
        lever.grid(*checked_range(lever, axis.get("low"), axis.get("high")), count)
        for lever, axis, count in zip(levers, axes, counts, strict=True)
    ]


def sweep(model: Model, axes: Sequence[dict[str, Any]], figure: str = "own_funds", exact: bool = False) -> Result:
    """An axis has a `key`, and may have `low`, `high` and `points`. The table `points` has them as `x` and `y`.

    Every point is exact. Here, in the tornado and in the reverse stress, `exact` is accepted for stored runs.
    """
    levers, values = grids(model, axes)
    places = [place[::-1] for place in itertools.product(*reversed(values))]
    rows = pd.DataFrame(places, columns=["x", "y"][: len(levers)])
    changes = [{lever.key: value for lever, value in zip(levers, place, strict=True)} for place in places]
    valuer = valuer_for(model, target_of(model, figure))

    def result(points: list[Point]) -> Result:
        return valuer.result(levers, rows, points)

    with stage(BASE_SHARE, 1):
        return result(valuer.points(changes, result))
