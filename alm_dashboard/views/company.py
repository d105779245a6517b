"""How far a company has been set up."""

import pandas as pd

from alm_dashboard.views.blocks import TEXT, Column, Table
from alm_dashboard.views.formats import amount
from alm_engine.inputs.differences import value_in_words
from alm_engine.inputs.editing import Data, get_value, spec_of
from alm_engine.inputs.fields import EUR, PERCENT, specs_along
from alm_engine.inputs.model import Model
from alm_engine.inputs.typed import counted
from alm_engine.readers.company.checklist import Item
from alm_engine.readers.company.origins import Origins
from alm_engine.readers.company.steps import Step


def in_words(data: Data, key: str) -> str:
    value, unit = get_value(data, key), spec_of(key).unit
    if key == "new_business" and isinstance(value, dict) and isinstance(value.get("policies"), int | float):
        size = value.get("annuity") or value.get("sum_insured")
        each = f", {amount(size)} {'a year ' * bool(value.get('annuity'))}each" if isinstance(size, int | float) else ""
        return f"{counted(value['policies'], 'policy', 'policies')} a year{each}"
    if type(value) in (int, float) and unit in (EUR, PERCENT):
        return amount(value, unit)
    return value_in_words(data, key)


def item_in_words(data: Data, item: Item) -> str:
    """A topic of many inputs names the one that it shows."""
    spec = spec_of(item.key)
    is_named = len(item.topic.keys) > 1 and spec.section is None and spec.title != item.topic.title
    return f"{spec.title}: " * is_named + in_words(data, item.key)


def is_done(step: Step, origins: Origins, items: list[Item]) -> bool:
    """Every topic of the step is the user's; or for a step without topics, any of its inputs."""
    own = [item.source.is_own for item in items if item.topic.step == step]
    return all(own) if own else any(origins.of(key).is_own for key in step.keys)


def derived_table(data: Data) -> Table | None:
    origins = Origins(data)
    keys = [key for key, record in origins.records.items() if record["kind"] == "derived" and key != "costs.basis"]
    keys = [key for key in keys if specs_along(Model, key)]
    rows = [
        (spec_of(key).title, in_words(data, key), origins.of(key).name or "Typed over the derived value")
        for key in keys
    ]
    labels = ["Input", "Value", "From"]
    columns = [Column(label, label, TEXT) for label in labels]
    return Table("Derived from your figures", pd.DataFrame(rows, columns=labels), columns, wide=True) if rows else None
