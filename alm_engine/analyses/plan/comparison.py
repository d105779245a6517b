"""Two plans side by side, to test an action."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from alm_engine.analyses.memo import reused
from alm_engine.analyses.result import Result, attributed, exact
from alm_engine.execution import runtime
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model, parse_model


def compare_plans(model: Model, other: dict[str, Any]) -> Result:
    """The tables of both, with a column `plan`. The figures are the other's less the first's."""
    second = parse_model(other)
    plans = {model.name: model, second.name + " (2)" * (second.name == model.name): second}
    results = {}
    for position, (name, each) in enumerate(plans.items()):
        with (
            runtime.using(replace(runtime.current(), on_partial=None)),
            runtime.stage(position / 2, (position + 1) / 2),
        ):
            results[name] = reused("plan", each)
    before, after = results.values()
    figures = {
        f"{name}_change": exact(f"{figure.label}, change", None if math.isnan(change) else change, PERCENT)
        for name, figure in before.figures.items()
        for change in [after[name] - before[name]]
    }
    tables = {
        key: pd.concat([each.tables[key].assign(plan=name) for name, each in results.items()], ignore_index=True)
        for key in before.tables
    }
    checks = [replace(check, name=f"{name}: {check.name}") for name, each in results.items() for check in each.checks]
    notes, warnings = (
        attributed({name: getattr(each, key) for name, each in results.items()}) for key in ("notes", "warnings")
    )
    return Result(figures, tables, checks, notes, warnings)
