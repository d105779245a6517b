"""Quantile fans."""

import numpy as np
import pandas as pd

from alm_engine.execution.compiled import Array

QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}


def fan_table(series: dict[str, Array], first_year: int) -> pd.DataFrame:
    """Quantiles over the paths of each [year, batch, path] array."""
    frames = []
    for name, values in series.items():
        levels = np.quantile(values.reshape(len(values), -1), list(QUANTILES.values()), axis=1)
        years = first_year + np.arange(len(values))
        frames.append(pd.DataFrame({"item": name, "year": years, **dict(zip(QUANTILES, levels, strict=True))}))
    return pd.concat(frames, ignore_index=True)
