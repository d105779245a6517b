"""The solvency ratio of a model beside that of a base, with the change taken on the same paths."""

from dataclasses import replace
from typing import Any

from alm_engine.analyses.memo import memo_key, recall, reused
from alm_engine.analyses.result import Figure, Result, exact, sampled
from alm_engine.analyses.solvency.runs import rough
from alm_engine.errors import InputError
from alm_engine.estimates import as_batches
from alm_engine.execution import runtime
from alm_engine.execution.compiled import Array
from alm_engine.inputs.fields import PERCENT
from alm_engine.inputs.model import Model, parse_model
from alm_engine.participating.opening import opening_company

COMPARED = ("ratio", "own_funds", "scr", "risk_margin")
NO_BASE = "The base cannot be valued, so no change is shown. Pin another."
FIRST_ANSWER = "A first answer on few paths; it is being refined."


def _replicates(result: Result, name: str) -> Array:
    table = result.tables["replicates"]
    return (table["eligible_own_funds"] / table["scr"] if name == "ratio" else table[name]).to_numpy(float)


def difference(base: Result, changed: Result, name: str) -> Figure:
    """Of one of COMPARED, between two results of `ratio`."""
    figure = changed.figures[name]
    if figure.value is None or base.figures[name].value is None:
        return exact(f"{figure.label}, change", None, PERCENT)
    gap = _replicates(changed, name) - _replicates(base, name)
    return sampled(f"{figure.label}, change", as_batches(gap), figure.unit)


def beside(base: Result, changed: Result) -> Result:
    """The changed result, with `base_NAME` and `change_NAME` for each of COMPARED."""
    figures = changed.figures | {f"base_{name}": base.figures[name] for name in COMPARED}
    return replace(changed, figures=figures | {f"change_{name}": difference(base, changed, name) for name in COMPARED})


def against(model: Model, base: Model) -> Result:
    """A first answer is published on the way, unless the final one is known or takes no more paths."""
    publish = runtime.current().on_partial
    if publish and rough(model).simulation.paths < model.simulation.paths and not recall(memo_key("ratio", model)):
        with runtime.stage(0, 0.2, "First answer"):
            first = beside(reused("ratio", rough(base)), reused("ratio", rough(model)))
        publish(replace(first, notes=[FIRST_ANSWER, *first.notes]))
    with runtime.stage(0.2, 0.6, "Refining"):
        changed = reused("ratio", model)
    with runtime.stage(0.6, 1, "Valuing the base"):
        return beside(changed if base == model else reused("ratio", base), changed)


def change(model: Model, base: dict[str, Any] | None = None) -> Result:
    """`base` is a model as plain data; without it the model is its own base."""
    try:
        start = model if base is None else parse_model(base)
        if not recall(memo_key("ratio", start)):
            opening_company(start)
    except InputError:
        result = against(model, model)
        return replace(result, warnings=[NO_BASE, *result.warnings])
    return against(model, start)
