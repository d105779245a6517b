"""The yearly figures of each simulated path, for checks in other tools."""

import numpy as np
import pandas as pd

from alm_engine.analyses.balance_sheet import yearly_figures
from alm_engine.analyses.result import Result
from alm_engine.errors import refuse
from alm_engine.estimates import BATCHES
from alm_engine.inputs.model import Model
from alm_engine.participating.opening import opening_company
from alm_engine.participating.valuation import sampler_for, trace_paths

MOST_PATHS = 16_384


def paths(model: Model, count: int | None = None) -> Result:
    """The table `paths`: a row for each path and year, with the closing balance sheet and the year's flows.

    With fewer paths than the simulation has, they are the first of each of its batches.
    """
    company = opening_company(model)
    most = min(sampler_for(company).paths, MOST_PATHS)
    count = most if count is None else count
    if not isinstance(count, int) or not 0 < count <= most or count % BATCHES:
        raise refuse("paths", f"must be a multiple of {BATCHES}, and at most {most:,}")
    traced = trace_paths(company, yearly_figures, most=count)
    years = model.valuation_year + 1 + np.arange(company.horizon)
    places = {"path": np.repeat(np.arange(1, count + 1), len(years)), "year": np.tile(years, count)}
    columns = {name: values.reshape(len(years), count).T.ravel() for name, values in traced.items()}
    return Result({}, {"paths": pd.DataFrame(places | columns)})
