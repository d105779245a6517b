"""Sweeps, comparisons and the figures of each path, for Python users."""

from collections.abc import Mapping, Sequence

import pandas as pd

from alm_engine.analyses.registry import called
from alm_engine.analyses.result import Result
from alm_engine.errors import refuse
from alm_engine.inputs.model import Model


def sweep(
    model: Model,
    vary: Mapping[str, Sequence[float]],
    figure: str = "ratio",
    *,
    threads: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """A figure along one input or over two. `vary` gives each key `(low, high)` or `(low, high, points)`.

    The table `points` has the inputs as `x` and `y`, and the figure as `value`.
    """
    if not isinstance(vary, Mapping):
        raise refuse("vary", 'must map each key to its range, such as {"market.shift": (-0.01, 0.01, 5)}')
    for key, span in vary.items():
        if (
            not isinstance(span, Sequence)
            or len(span) not in (2, 3)
            or not all(isinstance(x, int | float) for x in span)
        ):
            raise refuse(key, "needs the numbers (low, high) or (low, high, points)")
    axes = [{"key": key} | dict(zip(("low", "high", "points"), span, strict=False)) for key, span in vary.items()]
    return called("sweep", model, {"axes": axes, "figure": figure}, threads=threads, scheduler=scheduler)


def compare(base: Model, *others: Model, threads: int | None = None, scheduler: str | None = None) -> Result:
    """Up to four models side by side. See the tables `figures`, `inputs` and `bridge`."""
    options = {"others": [each.model_dump() for each in others]}
    return called("compare", base, options, threads=threads, scheduler=scheduler)


def path_figures(model: Model, paths: int | None = None) -> pd.DataFrame:
    """A row for each simulated path and year, with the statutory balance sheet, the flows and the discount factor."""
    return called("paths", model, {"count": paths}).tables["paths"]
