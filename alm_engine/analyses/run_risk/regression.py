"""The critical shock regressed on the insurers' characteristics (Feodoria and Förstemann 2015, Appendix B)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

from alm_engine.errors import refuse
from alm_engine.inputs.run_risk import MAX_REGRESSORS, SIZE, Characteristic

CONSTANT, POOLED = "Constant", "All years"
COLUMNS = ["sample", "term", "coefficient", "se", "t", "p", "observations", "r_squared", "remark"]
EXACT_FIT = 1e-20  # residual variance, relative to the mean square


def characteristic_table(insurers: pd.DataFrame, given: Sequence[Characteristic]) -> pd.DataFrame:
    """A column for each characteristic, in the rows of `insurers`; NaN where a value is not given."""
    values: dict[str, dict[tuple[str, int], float]] = {}
    for each in given:
        name = f"{CONSTANT} (column)" if each.name == CONSTANT else each.name
        values.setdefault(name, {})[each.insurer, each.year] = each.value
    keys = list(zip(insurers["insurer"], insurers["year"], strict=True))
    reserve = insurers["surrender_values"] + insurers["interest_provision"]
    columns = {name: [known.get(key, np.nan) for key in keys] for name, known in values.items()}
    return pd.DataFrame({SIZE: np.log(reserve.where(reserve > 0))} | columns)


def _fit(shock: pd.Series, regressors: pd.DataFrame) -> list[dict[str, Any]]:
    """Least squares with classical errors, on the complete rows. A regressor that does not vary is left out."""
    complete = regressors.dropna()
    design = complete.loc[:, complete.nunique() > 1].assign(**{CONSTANT: 1.0})
    count, terms = design.shape
    if count <= terms or count == 1:
        return [{"observations": count, "remark": "too few complete rows"}]
    lengths = np.linalg.norm(design.to_numpy(), axis=0)
    scaled, observed = design.to_numpy() / lengths, shock[design.index].to_numpy()
    if np.linalg.matrix_rank(scaled, rtol=1e-9) < terms:
        return [{"observations": count, "remark": "some regressors determine one another"}]
    inverse = np.linalg.pinv(scaled) / lengths[:, None]
    coefficients = inverse @ observed
    residual = float(np.square(observed - design.to_numpy() @ coefficients).sum())
    if residual <= EXACT_FIT * float(observed @ observed):
        return [{"observations": count, "remark": "the fit is exact, so nothing can be tested"}]
    errors = np.sqrt(residual / (count - terms) * np.square(inverse).sum(axis=1))
    t = coefficients / errors
    fitted = {"term": design.columns, "coefficient": coefficients, "se": errors, "t": t}
    fitted |= {"p": 2 * stdtr(count - terms, -np.abs(t)), "observations": count, "remark": ""}
    return pd.DataFrame(fitted | {"r_squared": 1 - residual / (count * observed.var())}).to_dict("records")


def regression_table(insurers: pd.DataFrame, characteristics: pd.DataFrame, chosen: Sequence[str]) -> pd.DataFrame:
    """One cross-section a year, and all years pooled. The shock is in percentage points, as in the paper."""
    names = list(dict.fromkeys(chosen or characteristics.columns[:MAX_REGRESSORS]))
    if unknown := [name for name in names if name not in characteristics]:
        known = ", ".join(characteristics.columns)
        raise refuse("run_risk.regressors", f"'{unknown[0]}' is not one of the characteristics: {known}")
    samples = {str(year): rows for year, rows in insurers.groupby("year")}
    if len(samples) > 1:
        samples[POOLED] = insurers
    fits = [
        {"sample": sample, "term": ""} | row
        for sample, rows in samples.items()
        for row in _fit(100 * rows["critical_shock"], characteristics.loc[rows.index, names])
    ]
    return pd.DataFrame(fits, columns=COLUMNS)
