"""The headline figures with the main levers moved, beside those of the model as it stands."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from alm_engine.analyses.result import Result
from alm_engine.analyses.sensitivity.inputs import lever_of
from alm_engine.analyses.solvency.change import against
from alm_engine.execution import runtime
from alm_engine.inputs.editing import with_values
from alm_engine.inputs.model import Model

LEVERS: tuple[str, ...] = ("market.shift", "management.stock_ratio", "management.target_return", "lapse.level")
LEVERS += ("shock.equity", "shock.rates", "shock.spread", "shock.mass_lapse")


def what_if(model: Model, values: Mapping[str, float]) -> Result:
    """The figures of `change`, and the table `inputs` with each lever's value as `x`."""
    changed, data, settings = with_values(model, values), model.model_dump(), runtime.current()
    inputs = pd.DataFrame([lever_of(data, key).record() | {"x": value} for key, value in values.items()])

    def labelled(result: Result) -> Result:
        return replace(result, tables={"inputs": inputs})

    if publish := settings.on_partial:
        settings = replace(settings, on_partial=lambda first: publish(labelled(first)))
    with runtime.using(settings):
        return labelled(against(changed, model))
