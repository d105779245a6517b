"""The headline figures with the main levers moved, beside the base."""

from collections.abc import Mapping

import pandas as pd

from alm_engine.analyses.memo import reused
from alm_engine.analyses.result import Result
from alm_engine.analyses.sensitivity.inputs import lever_of
from alm_engine.analyses.sensitivity.points import QUICK, quick_own_funds, rough_scale
from alm_engine.analyses.solvency.runs import run_off_pattern, scaled_solvency
from alm_engine.execution import runtime
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model

LEVERS = ("market.shift", "management.stock_ratio", "management.target_return", "lapse.level")
FIGURES = ("ratio", "own_funds", "scr", "risk_margin")


def beside_base(model: Model, values: Mapping[str, float], base: Result, changed: Result) -> Result:
    """The figures that `changed` has, each also as `base_NAME`."""
    data = model.model_dump()
    figures = {name: changed.figures[name] for name in FIGURES if name in changed.figures}
    figures |= {f"base_{name}": base.figures[name] for name in FIGURES}
    inputs = pd.DataFrame([lever_of(data, key).record() | {"x": value} for key, value in values.items()])
    return Result(figures, {"inputs": inputs}, changed.checks, changed.notes)


def what_if(model: Model, values: Mapping[str, float]) -> Result:
    """With a scaled risk margin. Own funds take far less time, and are published first."""
    changed, base = with_values(model, values), reused("solvency", model)
    pattern = run_off_pattern(base)
    if (publish := runtime.current().on_partial) and (scale := rough_scale(model, base)) is not None:
        first = quick_own_funds(changed, pattern, scale)
        publish(beside_base(model, values, base, Result(first.figures, notes=[QUICK])))
    return beside_base(model, values, base, scaled_solvency(changed, pattern))


def exact_what_if(model: Model, values: Mapping[str, float]) -> Result:
    """With the risk margin projected again."""
    return beside_base(model, values, reused("solvency", model), reused("solvency", with_values(model, values)))
